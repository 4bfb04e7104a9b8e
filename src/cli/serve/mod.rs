//! `estimable serve`: a build in a loop, kept in memory.

mod http;
mod preview;
mod watch;

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use clap::Args;
use preview::{Built, BuiltPage, Preview};
use watch::Watch;

use super::{Messages, Sources, Status};
use crate::fault::{Fault, Log, Result};
use crate::files::paths;
use crate::site::{Extras, Request, Site, in_parallel};

const USUAL_PORT: u16 = 4747;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    sources: Sources,
    /// The port on 127.0.0.1; 0 takes any that is free [default: 4747, or any if that is taken]
    #[arg(short, long)]
    port: Option<u16>,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let request = options.sources.request(None);
    let (started, first) = (SystemTime::now(), compiled(&request, messages)?);
    let (mut inputs, mut first) = (first.files().requested(), Some(first));
    let bind = |port: u16| TcpListener::bind(("127.0.0.1", port));
    let server = options.port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind);
    let (address, server) = server.and_then(|server| Ok((server.local_addr()?, server))).map_err(|error| {
        Fault::new(format!("cannot listen on that port: {error}")).hint("choose another with `--port`")
    })?;
    let mut watch = Watch::new(&request.paths)?;
    let preview = Arc::new(Mutex::new(Preview::default()));
    let mut server = Some(server);
    loop {
        watch.follow(&inputs);
        // Nothing was watching during the first build, so it serves only if no input can have changed since it began.
        let is_current = |_: &Site| !inputs.iter().chain(&request.paths).any(|path| may_be_newer(path, started));
        let site = first.take().filter(is_current).map_or_else(|| compiled(&request, messages), Ok);
        inputs = show(site, &preview, messages).unwrap_or_else(|| request.paths.clone());
        if let Some(server) = server.take() {
            let preview = preview.clone();
            let answer =
                move |request: &http::Request| preview.lock().unwrap_or_else(PoisonError::into_inner).answer(request);
            std::thread::spawn(move || http::answer_all(&server, &answer));
            let _ = super::print(format!("Serving at http://{address}/ (Ctrl+C stops)\n").as_bytes());
        }
        if !watch.wait(&inputs) {
            return Ok(Status::Faulty);
        }
    }
}

fn compiled(request: &Request, messages: &Messages) -> Result<Site> {
    Site::plan(request).and_then(|site| messages.compile(&site).map(|()| site))
}

/// Of the file, or of the folder in which it may have come or gone. Some file systems keep times to two seconds.
fn may_be_newer(path: &Path, time: SystemTime) -> bool {
    let changed =
        [path, paths::or_here(paths::folder_of(path))].map(|own| own.metadata().and_then(|own| own.modified()));
    changed.into_iter().flatten().any(|changed| changed + Duration::from_secs(2) >= time)
}

/// Returns the files that the build read or looked for, if there was one.
fn show(site: Result<Site>, preview: &Mutex<Preview>, messages: &Messages) -> Option<Vec<PathBuf>> {
    let mut general = Log::default();
    let site = general.keep(site);
    let built = site.as_ref().map(|site| build_pages(site, &mut general));
    if preview.lock().unwrap_or_else(PoisonError::into_inner).update(built, &general) {
        messages.show(&general);
        messages.say(if general.errors() > 0 {
            "The build has errors; waiting for a change."
        } else {
            "Built; waiting for a change."
        });
    }
    site.map(|site| site.files().requested())
}

/// The faults of every page join `general`, which the index shows.
fn build_pages(site: &Site, general: &mut Log) -> Built {
    let mut pages = in_parallel(&site.pages, |page| {
        let (mut files, log) = site.outputs(page, Extras::default());
        BuiltPage { path: paths::with_suffix(&page.name, ".html"), html: files.pop().map(text_of), log }
    });
    pages.iter().for_each(|page| general.absorb(&page.log));
    let (entrance, index) = (site.entrance(), site.index(general).map(text_of));
    if !pages.iter().any(|page| page.path == entrance) {
        pages.push(BuiltPage { path: entrance.clone(), html: index, log: general.clone() });
    }
    Built { entrance, pages }
}

fn text_of((_, content): crate::site::File) -> String {
    String::from_utf8_lossy(&content).into()
}
