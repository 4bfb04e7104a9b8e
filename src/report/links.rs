//! Where links and images lead. A local file is embedded, so that the page stands alone.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use crate::catalog::Catalog;
use crate::fault::{Fault, Place, Result};
use crate::files::paths;

const LARGEST_EMBEDDED: usize = 32 << 20;
const MOST_EMBEDDED: usize = 128 << 20;

/// Something that may be on another page.
pub struct Link {
    pub sought: Sought,
    pub place: Option<Place>,
}

pub enum Sought {
    /// `@id`, which becomes a whole link.
    Id(String),
    /// `\@ref(id)`, which gives the number alone.
    Number(String),
    /// A key of the bibliography. The report settles these itself.
    Citation(String),
    /// A report and an id in it, which become an address.
    Page(PathBuf, Option<String>),
}

/// The ids that bookdown's `tab:id` may stand for.
pub fn spellings(id: &str) -> impl Iterator<Item = String> {
    let others = id.split_once(':').map(|(kind, name)| [name.to_string(), format!("{kind}-{name}")]);
    [id.to_string()].into_iter().chain(others.into_iter().flatten())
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

fn image_type(path: &Path) -> Option<&'static str> {
    Some(match &*path.extension()?.to_string_lossy().to_lowercase() {
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "avif" => "image/avif",
        "svg" => "image/svg+xml",
        _ => return None,
    })
}

/// The media type and the content of a `data:` address.
pub fn decoded(address: &str) -> (String, Arc<[u8]>) {
    let (head, content) = address.trim_start_matches("data:").split_once(',').unwrap_or_default();
    let mut bytes: Vec<u8> = percent_decode_str(content).collect();
    if head.ends_with(";base64") {
        bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
        bytes = STANDARD_NO_PAD.decode(&bytes).unwrap_or_default();
    }
    (head.split(';').next().unwrap_or_default().into(), bytes.into())
}

/// Puts files in one page, and keeps count, since a short narrative could name a large file many times.
#[derive(Default)]
pub struct Embedder {
    bytes: usize,
}

impl Embedder {
    /// Its media type and content.
    pub fn image(&mut self, catalog: &Catalog, folder: &Path, written: &str) -> Result<(String, Arc<[u8]>)> {
        let kind = image_type(&catalog.read(folder, written)?.path).ok_or_else(|| {
            Fault::new(format!("`{written}` is not an image that browsers show"))
                .hint("use PNG, JPEG, GIF, WebP, AVIF or SVG")
        })?;
        Ok((kind.into(), self.file(catalog, folder, written)?))
    }

    pub fn file(&mut self, catalog: &Catalog, folder: &Path, written: &str) -> Result<Arc<[u8]>> {
        let input = catalog.read(folder, written)?;
        if input.len() > LARGEST_EMBEDDED || self.bytes + input.len() > MOST_EMBEDDED {
            let limits =
                format!("{} MiB for a file and {} MiB for a page", LARGEST_EMBEDDED >> 20, MOST_EMBEDDED >> 20);
            let fault = Fault::new(format!("`{written}` is too large to embed: the limit is {limits}"));
            return Err(fault.hint("publish it elsewhere, and link to its full address"));
        }
        self.bytes += input.len();
        Ok(input.whole()?.into())
    }
}
