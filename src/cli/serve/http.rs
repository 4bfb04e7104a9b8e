//! Answers the browser, from memory alone.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tiny_http::{Header, Request, Response, Server};

use crate::fault::Log;
use crate::files::paths;
use crate::render::escape;

const VERSION_PATH: &str = ".version";
const RELOADER: &str = include_str!("../../../templates/preview.html");
const BLANK_PAGE: &str = "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>Estimable</title>\n";

#[derive(Default, Hash, Clone)]
struct Page {
    /// The last that built. It stays under the errors, so that the reader keeps their place.
    html: Option<String>,
    messages: String,
}

#[derive(Default)]
pub struct Preview {
    pages: BTreeMap<String, Page>,
    entrance: String,
    /// It changes when anything that is shown does.
    version: u64,
}

pub struct Built {
    /// The page to open first.
    pub entrance: PathBuf,
    pub pages: Vec<BuiltPage>,
}

pub struct BuiltPage {
    pub path: PathBuf,
    /// None if it failed.
    pub html: Option<String>,
    pub log: Log,
}

struct Answer {
    status: u16,
    header: String,
    body: String,
}

impl Answer {
    fn plain(status: u16, body: &str) -> Self {
        Self { status, header: "Content-Type: text/plain; charset=utf-8".into(), body: body.into() }
    }

    fn html(status: u16, body: String) -> Self {
        Self { status, header: "Content-Type: text/html; charset=utf-8".into(), body }
    }

    fn redirect(path: &str) -> Self {
        let path = utf8_percent_encode(path, NON_ALPHANUMERIC).to_string().replace("%2E", ".");
        Self { status: 302, header: format!("Location: /{path}"), body: String::new() }
    }
}

impl Preview {
    /// With no build at all, every page shows the general log. Returns whether anything changed.
    pub fn update(&mut self, built: Option<Built>, general: &Log) -> bool {
        let text =
            |log: &Log| log.sorted().iter().map(|diagnostic| diagnostic.to_text(false)).collect::<Vec<_>>().join("\n");
        if let Some(Built { entrance, pages }) = built {
            let mut earlier = std::mem::take(&mut self.pages);
            for BuiltPage { path, html, log } in pages {
                let path = paths::display(&path);
                let html = html.or_else(|| earlier.remove(&path)?.html);
                self.pages.insert(path, Page { html, messages: text(&log) });
            }
            self.entrance = paths::display(&entrance);
        } else {
            self.pages.values_mut().for_each(|page| page.messages = text(general));
        }
        let mut hasher = DefaultHasher::new();
        self.pages.hash(&mut hasher);
        std::mem::replace(&mut self.version, hasher.finish()) != self.version
    }

    fn html(&self, page: &Page) -> String {
        let added = RELOADER.replace("VERSION", &self.version.to_string()).replace("MESSAGES", &escape(&page.messages));
        let html = page.html.as_deref().unwrap_or(BLANK_PAGE);
        let (start, end) = html.split_at(html.rfind("</body>").unwrap_or(html.len()));
        [start, &added, end].concat()
    }

    fn answer(&self, request: &Request) -> Answer {
        // Another site could point its own name at this address, and so read the pages.
        let host = request
            .headers()
            .iter()
            .find(|header| header.field.equiv("Host"))
            .map_or("localhost", |header| header.value.as_str());
        if !["localhost", "127.0.0.1"].contains(&host.split(':').next().unwrap_or_default()) {
            return Answer::plain(403, "This preview answers only to localhost.");
        }
        let path = percent_decode_str(request.url().split('?').next().unwrap_or_default()).decode_utf8_lossy();
        let path = path.strip_prefix('/').unwrap_or(&path);
        match self.pages.get(if path.is_empty() { self.entrance.as_str() } else { path }) {
            _ if path == VERSION_PATH => Answer::plain(200, &self.version.to_string()),
            Some(_) if path.is_empty() && self.entrance != "index.html" => Answer::redirect(&self.entrance),
            Some(page) => Answer::html(200, self.html(page)),
            // It reloads too, since the page may be about to come back.
            None => Answer::html(404, self.html(&Page { html: None, messages: "There is no such page.".into() })),
        }
    }
}

pub fn answer_all(server: &Server, preview: &Mutex<Preview>) {
    for request in server.incoming_requests() {
        let Answer { status, header, body } = preview.lock().unwrap_or_else(PoisonError::into_inner).answer(&request);
        let headers =
            [&header, "Cache-Control: no-store"].into_iter().filter_map(|header| header.parse::<Header>().ok());
        let response = Response::from_data(body).with_status_code(status).with_chunked_threshold(usize::MAX);
        // A browser that has gone away needs no answer.
        let _ = request.respond(headers.fold(response, Response::with_header));
    }
}
