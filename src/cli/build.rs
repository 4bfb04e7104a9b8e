//! `estimable build`.

use std::path::PathBuf;

use clap::Args;

use super::{Messages, Sources, Status};
use crate::fault::{Log, Result};
use crate::files::paths;
use crate::site::write::Writer;
use crate::site::{Extras, Page, Site, in_parallel};
use crate::spec::FileFormat;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    sources: Sources,
    /// The folder to build into
    #[arg(short, long, value_name = "DIR", default_value = "_site")]
    output: PathBuf,
    /// The formats to write, such as html,pdf,docx; the page is always written
    #[arg(long, value_name = "FORMATS", value_delimiter = ',')]
    to: Vec<FileFormat>,
    /// Also write each report's results, at full precision, to NAME.json
    #[arg(long)]
    json: bool,
    /// Also write each table as CSV, Markdown and LaTeX, and each figure as SVG, PDF and PNG, under NAME/
    #[arg(long)]
    export: bool,
    /// Fail on any warning
    #[arg(long)]
    strict: bool,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let site = Site::plan(&options.sources.request(Some(options.output.clone())))?;
    let status = build(&site, options, messages);
    site.discard();
    status
}

fn build(site: &Site, options: &Options, messages: &Messages) -> Result<Status> {
    messages.compile(site)?;
    let mut log = Log::default();
    let writer = log.keep(Writer::open(&options.output, site));
    let extras = Extras { json: options.json, export: options.export, ..Extras::default() };
    let stage = |page: &Page| {
        let report = site.report(page);
        let to = if options.to.is_empty() { &report.outputs.to } else { &options.to };
        let (files, mut log) = site.outputs(page, extras.with_formats(to));
        let writer = writer.as_ref().filter(|_| !log.fails(options.strict));
        (writer.and_then(|writer| log.keep(writer.stage(page, &files))), log)
    };
    let staged = messages.watch("Writing", site.pages.len(), |advance| {
        in_parallel(&site.pages, |page| {
            let staged = stage(page);
            advance();
            staged
        })
    });
    let (staged, logs): (Vec<_>, Vec<Log>) = staged.into_iter().unzip();
    let mut staged: Vec<_> = staged.into_iter().flatten().collect();
    let Some(writer) = writer else { return Ok(messages.give_up(&logs, &log)) };
    // An earlier book is better than one that lacks a chapter.
    if staged.len() == site.pages.len() && site.has_folder() {
        let mut own = Log::default();
        let set_book = || messages.watch("Setting the book", 1, |_| site.book(&mut own));
        let book = site.wants_book(&options.to).then(set_book).flatten();
        staged.extend((!own.fails(options.strict)).then(|| own.keep(writer.stage_book(book))).flatten());
        log.absorb(&own);
    }
    if !staged.is_empty() {
        staged.extend(site.index(&mut log).and_then(|index| log.keep(writer.stage_index(index))));
    }
    match writer.commit(&staged, &mut log) {
        Ok(remarks) => remarks.iter().for_each(|remark| messages.say(remark)),
        Err(refusals) => {
            refusals.into_iter().for_each(|fault| log.error(fault));
            return Ok(messages.give_up(&logs, &log));
        }
    }
    let place = paths::display(&options.output.join(site.entrance()));
    Ok(messages.conclude(&logs, &log, options.strict, |reports| format!("Built {reports}: {place}")))
}
