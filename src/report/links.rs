//! Where links and images lead. A local file is embedded, so that the page stands alone.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::percent_decode_str;

use crate::catalog::Catalog;
use crate::fault::{Fault, Place, Result};
use crate::files::paths;

const LARGEST_EMBEDDED: usize = 32 << 20;
const MOST_EMBEDDED: usize = 128 << 20;
/// Round the index of a link in the body. No text on a page holds these.
const PLACEHOLDER: [char; 2] = ['\u{1}', '\u{2}'];

/// Something that may be on another page.
pub struct Link {
    pub target: Target,
    pub place: Option<Place>,
}

pub enum Target {
    /// `@id`, which becomes a whole link.
    Id(String),
    /// A report and an id in it, which become an address.
    Page(PathBuf, Option<String>),
}

pub fn placeholder(index: usize) -> String {
    format!("{}{index}{}", PLACEHOLDER[0], PLACEHOLDER[1])
}

/// The body, with the HTML for each link in the place of its placeholder.
pub fn with_links(body: &str, links: &[String]) -> String {
    let mut pieces = body.split(PLACEHOLDER[0]);
    let first = pieces.next().unwrap_or_default().to_string();
    pieces.fold(first, |html, piece| {
        let (index, rest) = piece.split_once(PLACEHOLDER[1]).unwrap_or(("", piece));
        html + index.parse().ok().and_then(|index: usize| links.get(index)).map_or("", String::as_str) + rest
    })
}

pub enum Destination {
    /// Anything with a scheme. `is_harmless` if it cannot run script.
    Elsewhere {
        is_harmless: bool,
    },
    Here(String),
    Page(PathBuf, Option<String>),
    File(String),
}

pub fn destination(address: &str, folder: &Path) -> Destination {
    // Browsers pass over these in an address.
    let address = address.trim().replace(|sign: char| sign.is_control(), "");
    let scheme = address
        .split_once(':')
        .map(|parts| parts.0.to_lowercase())
        .filter(|scheme| scheme.len() > 1 && !scheme.contains(['/', '#', '?']));
    if scheme.is_some() || address.starts_with("//") {
        return Destination::Elsewhere {
            is_harmless: scheme.is_none_or(|scheme| ["http", "https", "mailto", "tel", "ftp"].contains(&&*scheme)),
        };
    }
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let (path, id) = address.split_once('#').map_or((&*address, None), |(path, id)| (path, Some(decode(id))));
    let path = decode(path.split('?').next().unwrap_or_default());
    match paths::beside(folder, &path) {
        _ if path.is_empty() => Destination::Here(id.unwrap_or_default()),
        page if paths::has_extension(&page, &["md"]) && !paths::is_readme(&page) => Destination::Page(page, id),
        page if paths::has_extension(&page, &["html"]) && (page.with_extension("md").exists() || !page.exists()) => {
            Destination::Page(page, id)
        }
        _ => Destination::File(path),
    }
}

fn mime_type(path: &Path) -> &'static str {
    match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "avif" => "image/avif",
        "svg" => "image/svg+xml",
        _ => "application/octet-stream",
    }
}

/// Puts files in one page, and keeps count, since a short narrative could name a large file many times.
#[derive(Default)]
pub struct Embedder {
    bytes: usize,
}

impl Embedder {
    /// A file as a `data:` address. One that is only linked to is never of a type that a browser would run.
    pub fn address(&mut self, catalog: &Catalog, folder: &Path, written: &str, is_image: bool) -> Result<String> {
        let input = catalog.read(folder, written)?;
        let kind = mime_type(if is_image { &input.path } else { Path::new("") });
        if is_image && !kind.starts_with("image/") {
            return Err(Fault::new(format!("`{written}` is not an image that browsers show"))
                .hint("use PNG, JPEG, GIF, WebP, AVIF or SVG"));
        }
        if input.bytes.len() > LARGEST_EMBEDDED || self.bytes + input.bytes.len() > MOST_EMBEDDED {
            let limits =
                format!("{} MiB for a file and {} MiB for a page", LARGEST_EMBEDDED >> 20, MOST_EMBEDDED >> 20);
            let fault = Fault::new(format!("`{written}` is too large to embed: the limit is {limits}"));
            return Err(fault.hint("publish it elsewhere, and link to its full address"));
        }
        self.bytes += input.bytes.len();
        Ok(format!("data:{kind};base64,{}", STANDARD.encode(&input.bytes)))
    }
}
