//! Everything that a command says, which all goes to standard error.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::Status;
use crate::fault::{Fault, Log, Result, words};
use crate::files::paths;
use crate::site::Site;

#[derive(Args)]
pub struct Messages {
    /// Print only errors and warnings
    #[arg(short, long, global = true)]
    quiet: bool,
    /// How to write errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// With the source line and a hint
    Human,
    /// One JSON object to a line
    Json,
    /// Annotations for GitHub Actions
    Github,
}

impl Messages {
    /// Colours are dropped where the stream is no terminal, or `NO_COLOR` is set. A closed stream loses the message.
    fn emit(text: &str) {
        let _ = writeln!(anstream::stderr(), "{text}");
    }

    pub fn show(&self, log: &Log) {
        for diagnostic in log.sorted() {
            Self::emit(&match self.message_format {
                Format::Human => diagnostic.to_text(true),
                Format::Json => diagnostic.to_json().to_string(),
                Format::Github => {
                    let mut annotation = diagnostic.clone();
                    annotation.place.iter_mut().for_each(|place| place.file = from_repository_root(&place.file));
                    annotation.to_github()
                }
            });
        }
    }

    pub fn refuse(&self, fault: Fault, status: Status) -> Status {
        let mut log = Log::default();
        log.error(fault);
        self.show(&log);
        status
    }

    pub fn say(&self, text: &str) {
        if !self.quiet && self.message_format != Format::Json {
            Self::emit(text);
        }
    }

    pub fn compile(&self, site: &Site) -> Result<()> {
        self.watch("Building", site.pages.len(), |advance| site.compile(advance))
    }

    /// Does some work for so many reports, with a line of progress if a person is watching.
    pub fn watch<T>(&self, verb: &str, reports: usize, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
        if self.quiet || self.message_format != Format::Human || !std::io::stderr().is_terminal() {
            return work(&|| {});
        }
        let count = if reports > 1 { " {pos} of {len} reports," } else { "" };
        let style = ProgressStyle::with_template(&format!("{{spinner}} {verb}:{count} {{elapsed}}{{prefix}}{{msg}}"));
        let bar = ProgressBar::with_draw_target(Some(reports as u64), ProgressDrawTarget::stderr_with_hz(10));
        let bar = style.into_iter().fold(bar, ProgressBar::with_style).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        crate::progress::show_on(&bar);
        work(&|| bar.inc(1))
    }

    /// Shows the logs of the pages and `other`, as one.
    fn show_all(&self, logs: &[Log], other: &Log) -> Log {
        let mut all = other.clone();
        logs.iter().for_each(|log| all.absorb(log));
        self.show(&all);
        all
    }

    /// Ends a build that could not use its output folder.
    pub fn give_up(&self, logs: &[Log], other: &Log) -> Status {
        self.show_all(logs, other);
        self.say("Nothing was written.");
        Status::Faulty
    }

    /// Shows the logs, and sums up. `done` words the success of some number of reports.
    pub fn conclude(&self, logs: &[Log], other: &Log, strict: bool, done: impl Fn(&str) -> String) -> Status {
        let all = self.show_all(logs, other);
        let failed = logs.iter().filter(|log| log.fails(strict)).count();
        let counts = [(all.errors(), "error"), (all.warnings(), "warning")].into_iter().filter(|count| count.0 > 0);
        let counts = words::list(&counts.map(|(count, noun)| words::count(count, noun)).collect::<Vec<_>>());
        let success = (failed < logs.len()).then(|| done(&words::count(logs.len() - failed, "report")));
        let failure = (failed > 0).then(|| format!("{} failed", words::count(failed, "report")));
        let outcome = success.into_iter().chain(failure).collect::<Vec<_>>().join("; ");
        let reason = if strict && all.errors() == 0 { ", which `--strict` does not allow" } else { "" };
        self.say(&if counts.is_empty() { format!("{outcome}.") } else { format!("{outcome}, with {counts}{reason}.") });
        if all.fails(strict) { Status::Faulty } else { Status::Built }
    }
}

/// GitHub places an annotation only by such a path. Within the workspace, the outermost repository is the one that
/// was checked out, and any other is a submodule.
fn from_repository_root(file: &str) -> String {
    let path = paths::real(Path::new(file));
    let workspace = std::env::var_os("GITHUB_WORKSPACE").map(|folder| paths::real(Path::new(&folder)));
    let mut repositories = path.ancestors().filter(|above| above.join(".git").exists());
    let root = match workspace.as_deref().filter(|workspace| path.starts_with(workspace)) {
        Some(workspace) => repositories.filter(|root| root.starts_with(workspace)).last().or(Some(workspace)),
        None => repositories.next(),
    };
    root.map_or_else(|| file.into(), |root| paths::display(&paths::relative(root, &path)))
}
