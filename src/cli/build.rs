//! `estimable build`.

use std::path::PathBuf;

use clap::Args;

use super::{Messages, Sources, Status};
use crate::fault::{Log, Result};
use crate::files::paths;
use crate::site::write::Writer;
use crate::site::{Extras, Site, in_parallel};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    sources: Sources,
    /// The folder to build into
    #[arg(short, long, value_name = "DIR", default_value = "_site")]
    output: PathBuf,
    /// Also write each report's results, at full precision, to NAME.json
    #[arg(long)]
    json: bool,
    /// Also write each table as CSV, Markdown and LaTeX, and each figure as SVG, under NAME/
    #[arg(long)]
    export: bool,
    /// Fail on any warning
    #[arg(long)]
    strict: bool,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let site = Site::plan(&options.sources.request(Some(options.output.clone())))?;
    messages.compile(&site)?;
    let (writer, extras) =
        (Writer::new(&options.output, site.files()), Extras { json: options.json, export: options.export });
    let logs = in_parallel(&site.pages, |page| {
        let (files, mut log) = site.outputs(page, extras);
        if !log.fails(options.strict) && log.keep(writer.write(&files)).is_some() {
            // What an earlier build wrote beside the page may hold the solutions that this one withholds.
            let withholds = !site.report(page).shows_solutions();
            if options.export || withholds {
                writer.remove_stale_exports(&page.name, &files);
            }
            if withholds && !options.json {
                writer.remove_results(&page.name);
            }
        }
        log
    });
    let mut log = Log::default();
    if logs.iter().any(|log| !log.fails(options.strict)) {
        let index = site.index(&mut log);
        log.keep(writer.write(index.as_slice()));
    }
    let place = paths::display(&options.output.join(site.entrance()));
    Ok(messages.conclude(&logs, &log, options.strict, |reports| format!("Built {reports}: {place}")))
}
