//! The `estimable` command.

fn main() -> std::process::ExitCode {
    estimable::run(std::env::args_os())
}
