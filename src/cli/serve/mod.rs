//! `estimable serve`: a build in a loop, kept in memory.

mod http;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use clap::Args;
use http::Preview;
use notify::{RecursiveMode, Watcher};

use super::{Messages, Sources, Status};
use crate::fault::{Fault, Log, Result};
use crate::files::paths;
use crate::site::{Extras, Request, Site, in_parallel};

const USUAL_PORT: u16 = 4747;
/// An editor saves in several steps, so a build waits for this much quiet.
const QUIET: Duration = Duration::from_millis(40);
/// A file that is written all the time, such as a log, must not hold up the preview.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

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
    Site::plan(&request)?.compile(|| {})?;
    let bind = |port: u16| tiny_http::Server::http(("127.0.0.1", port));
    let server = options.port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind);
    let server = server.map_err(|error| {
        Fault::new(format!("cannot listen on that port: {error}")).hint("choose another with `--port`")
    })?;
    let (sender, changes) = mpsc::channel();
    let on_event = move |event: notify::Result<notify::Event>| {
        if event.is_ok_and(|event| !event.kind.is_access()) {
            let _ = sender.send(());
        }
    };
    let mut watcher = notify::recommended_watcher(on_event)
        .map_err(|error| Fault::new(format!("cannot watch for changes: {error}")))?;
    let mut watched = foldhash::HashSet::default();
    let mut watch = |folder: &Path, mode| {
        let folder = paths::real(folder);
        if !watched.contains(&folder) && watcher.watch(&folder, mode).is_ok() {
            watched.insert(folder);
        }
    };
    request.paths.iter().filter(|path| path.is_dir()).for_each(|folder| watch(folder, RecursiveMode::Recursive));
    let roots: Vec<PathBuf> =
        request.paths.iter().filter(|path| path.is_dir()).map(|folder| paths::real(folder)).collect();
    let (preview, address) = (Arc::new(Mutex::new(Preview::default())), server.server_addr());
    let mut server = Some(server);
    loop {
        // Folders are watched, not files, since an editor may save by replacing the file.
        let inputs = rebuild(&request, &preview, messages).into_iter().map(|input| paths::real(&input));
        inputs
            .filter(|input| !roots.iter().any(|root| input.starts_with(root)))
            .for_each(|input| watch(paths::folder_of(&input), RecursiveMode::NonRecursive));
        if let Some(server) = server.take() {
            let preview = preview.clone();
            std::thread::spawn(move || http::answer_all(&server, &preview));
            let _ = super::print(format!("Serving at http://{address}/ (Ctrl+C stops)\n").as_bytes());
        }
        if changes.recv().is_err() {
            return Ok(Status::Faulty);
        }
        let first = Instant::now();
        while first.elapsed() < LONGEST_WAIT && changes.recv_timeout(QUIET).is_ok() {}
        changes.try_iter().for_each(drop);
    }
}

/// Returns the files that the build read or looked for.
fn rebuild(request: &Request, preview: &Mutex<Preview>, messages: &Messages) -> Vec<PathBuf> {
    let mut general = Log::default();
    let site = general.keep(Site::plan(request).and_then(|site| site.compile(|| {}).map(|()| site)));
    let pages = site.as_ref().map(|site| {
        let build = |page: &crate::site::Page| {
            let (mut files, log) = site.outputs(page, Extras::default());
            (paths::with_suffix(&page.name, ".html"), files.pop().map(|file| file.1), log)
        };
        let mut pages = in_parallel(&site.pages, build);
        pages.iter().for_each(|page| general.absorb(&page.2));
        let index = site.index(&mut general).map(|file| file.1);
        if !pages.iter().any(|page| page.0 == site.entrance()) {
            pages.push((site.entrance(), index, general.clone()));
        }
        (site.entrance(), pages)
    });
    if preview.lock().unwrap_or_else(PoisonError::into_inner).update(pages, &general) {
        messages.show(&general);
        messages.say(if general.errors() > 0 {
            "The build has errors; waiting for a change."
        } else {
            "Built; waiting for a change."
        });
    }
    site.map_or_else(|| request.paths.clone(), |site| site.files().requested())
}
