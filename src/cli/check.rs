//! `estimable check`.

use clap::Args;

use super::{Messages, Sources, Status};
use crate::fault::{Log, Result};
use crate::site::lock::{self, Lock};
use crate::site::write::write_whole;
use crate::site::{Extras, Site, in_parallel};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    sources: Sources,
    /// Write each report's lock file from its present results
    #[arg(long)]
    update: bool,
    /// Fail on any warning
    #[arg(long)]
    strict: bool,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let site = Site::plan(&options.sources.request(None))?;
    let status = check(&site, options, messages);
    site.discard();
    status
}

fn check(site: &Site, options: &Options, messages: &Messages) -> Result<Status> {
    messages.compile(site)?;
    let logs = in_parallel(&site.pages, |page| {
        let (_, mut log) = site.outputs(page, Extras::default());
        let (report, path) = (site.report(page), lock::path_of(&page.sources));
        if options.update {
            if !log.fails(options.strict) {
                log.keep(write_whole(&path, &Lock::of(&report).to_text()));
            }
        } else if path.exists()
            && report.has_all_results()
            && let Some(stored) = log.keep(site.files().read(&path).and_then(|input| input.source()))
        {
            Lock::of(&report).compare(&stored, &mut log);
        }
        log
    });
    let mut log = Log::default();
    site.index(&mut log);
    let locked = site.pages.iter().filter(|page| lock::path_of(&page.sources).exists()).count();
    let done = |reports: &str| match locked {
        _ if options.update => format!("Wrote the lock of {reports}"),
        0 => format!("Checked {reports} (no lock files; `--update` writes them)"),
        _ if locked < site.pages.len() => {
            format!("Checked {reports} ({} without a lock file)", site.pages.len() - locked)
        }
        _ => format!("Checked {reports}"),
    };
    Ok(messages.conclude(&logs, &log, options.strict, done))
}
