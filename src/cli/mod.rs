//! The command line. Each command has a file.

mod build;
mod check;
mod help;
mod messages;
mod new;
mod serve;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use messages::Messages;

use crate::site::Request;
use crate::spec::Settings;

/// Literate statistical reports: a YAML spec and a Markdown narrative in; HTML, PDF and Word out.
#[derive(Parser)]
#[command(
    name = "estimable",
    version,
    disable_help_subcommand = true,
    after_help = "Exit status: 0 built; 1 a fault in a report, its data, a claim or a lock; 2 a wrong call."
)]
struct Call {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    messages: Messages,
}

#[derive(Subcommand)]
enum Command {
    /// Build reports into HTML pages
    Build(build::Options),
    /// Build without writing pages, and compare each report with its lock file
    Check(check::Options),
    /// Preview in a browser, reloading on each save
    Serve(serve::Options),
    /// Start a report that builds as it stands
    New(new::Options),
    /// Print the flags of a command, the options of a block, or a page of the manual
    Help(help::Options),
    /// Print the JSON Schema of the spec, for editors
    Schema,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

/// The options of every command that builds.
#[derive(Args)]
struct Sources {
    /// A spec, a narrative or a folder
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Set a parameter; `solutions=false` leaves out the solutions
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// For reports from strangers: read only the folder being built, and let no script into a page
    #[arg(long)]
    safe: bool,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|parts| !parts.0.trim().is_empty());
    parts.map(|(name, value)| (name.trim().into(), value.into())).ok_or("write it as NAME=VALUE")
}

impl Sources {
    fn request(&self, output: Option<PathBuf>) -> Request {
        Request { paths: self.paths.clone(), output, is_safe: self.safe, overrides: self.set.clone() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Built = 0,
    Faulty = 1,
    WrongCall = 2,
}

/// Runs the `estimable` command, and returns its exit status. The first argument is the name of the program.
///
/// ```
/// assert_eq!(estimable::run(["estimable", "--version"]), std::process::ExitCode::SUCCESS);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let Call { command, messages } = match Call::try_parse_from(arguments.into_iter().map(Into::into)) {
        Ok(call) => call,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { Status::WrongCall } else { Status::Built } as u8);
        }
    };
    let status = crate::huge_pages::rationed(|| match command {
        Command::Build(options) => crate::parallel::beside(|| build::run(&options, &messages), warm_up),
        Command::Check(options) => crate::parallel::beside(|| check::run(&options, &messages), warm_up),
        Command::Serve(options) => serve::run(&options, &messages),
        Command::New(options) => new::run(&options, &messages),
        Command::Help(options) => help::run(&options),
        Command::Schema => Ok(print(format!("{:#}\n", schemars::schema_for!(Settings).as_value()).as_bytes())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Call::command(), "estimable", &mut script);
            Ok(print(&script))
        }
    });
    ExitCode::from(status.unwrap_or_else(|fault| messages.refuse(fault, Status::WrongCall)) as u8)
}

/// Makes what nearly every build will need. For a short report, that is a fifth of the work.
fn warm_up() {
    crate::parallel::threads();
    crate::write::html::page::Templates::warm_up();
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(bytes: &[u8]) -> Status {
    let failure =
        std::io::stdout().write_all(bytes).err().filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe);
    if failure.is_some() { Status::Faulty } else { Status::Built }
}
