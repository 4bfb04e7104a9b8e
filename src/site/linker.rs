//! Resolves the links and references that lead to other pages.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Page, Site, plan};
use crate::fault::{Fault, Log, Result, words};
use crate::files::{Files, paths};
use crate::render::escape;
use crate::report::{Report, Target};

const UNSAFE_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The address of a page from another, both by their names in the site.
pub fn href(from: &Path, to: &Path) -> String {
    let path = paths::relative(paths::folder_of(from), &paths::with_suffix(to, ".html"));
    utf8_percent_encode(&paths::display(&path), UNSAFE_IN_PATH).to_string()
}

impl Site {
    /// The HTML for each of a report's links.
    pub(super) fn links(&self, page: &Page, report: &Report, log: &mut Log) -> Vec<String> {
        let mut others = None;
        let mut resolve = |target: &Target| match target {
            Target::Id(id) => self.reference(page, report, others.get_or_insert_with(|| self.neighbours(page)), id),
            Target::Page(path, id) => self.address(page, path, id.as_deref()),
        };
        let html = report.links.iter().map(|link| {
            let placed = |fault| link.place.clone().into_iter().fold(fault, Fault::placed);
            log.keep(resolve(&link.target).map_err(placed)).unwrap_or_default()
        });
        html.collect()
    }

    /// A report that is not being built, named as it would be beside `page`.
    fn outsider(&self, page: &Page, sources: crate::report::Sources) -> Page {
        let other = self.page(sources, paths::folder_of(&page.sources.stem()));
        Page { name: paths::tidy(&paths::folder_of(&page.name).join(&other.name)), ..other }
    }

    /// The other pages of the site; or, if only part of a course is being built, those of the course too.
    fn neighbours(&self, page: &Page) -> Vec<Page> {
        let mut others = self.pages.clone();
        if let Some(folder) = page.home.folder.as_ref().filter(|folder| Some(*folder) != self.root.as_ref()) {
            let built: Vec<_> = others.iter().map(|other| paths::absolute(&other.sources.stem())).collect();
            let unbuilt = plan::reports_in(folder, None, self.files())
                .into_iter()
                .filter(|sources| !built.contains(&paths::absolute(&sources.stem())));
            others.extend(unbuilt.map(|sources| self.outsider(page, sources)));
        }
        others.retain(|other| other.name != page.name);
        others
    }

    fn reference(&self, page: &Page, report: &Report, others: &[Page], id: &str) -> Result<String> {
        let reports: Vec<_> = others.iter().map(|other| self.report(other)).collect();
        let found =
            others.iter().zip(&reports).filter_map(|(other, its)| Some((other, its, its.anchors.get(id)?.as_ref()?)));
        match found.collect::<Vec<_>>()[..] {
            [(other, its, text)] => {
                let (address, title) = (href(&page.name, &other.name), escape(&its.front.title));
                Ok(format!("<a href=\"{address}#{}\">{} of <cite>{title}</cite></a>", escape(id), escape(text)))
            }
            [] => {
                let known = report.anchors.keys().chain(reports.iter().flat_map(|its| its.anchors.keys()));
                let known = Vec::from_iter(known);
                let advice = words::did_you_mean(id, &known);
                Err(Fault::unknown("table, figure, section or equation with the id", id, known)
                    .hint(advice.unwrap_or_else(|| "give a block that `id`; or, for a plain @, write `\\@`".into())))
            }
            [(first, ..), (second, ..), ..] => {
                let [first, second] = [first, second].map(|other| paths::display(&other.sources.narrative));
                Err(Fault::new(format!("`@{id}` is ambiguous: both `{first}` and `{second}` have that id"))
                    .hint(format!("rename one, or link to its page, as in `[text](page.md#{id})`")))
            }
        }
    }

    fn address(&self, page: &Page, path: &Path, id: Option<&str>) -> Result<String> {
        let (stem, narrative) = (paths::absolute(&path.with_extension("")), path.with_extension("md"));
        let is_it = |other: &&Page| {
            [other.sources.stem(), other.sources.narrative.with_extension("")]
                .iter()
                .any(|own| paths::absolute(own) == stem)
        };
        let target = match self.pages.iter().find(is_it) {
            Some(other) => other.clone(),
            None if self.root.as_ref().is_some_and(|root| paths::absolute(&root.join("index")) == stem) => {
                return Ok(href(&page.name, Path::new("index")));
            }
            None if !narrative.is_file() || !self.files().may_read(&narrative) => {
                return Err(self.files().read(&narrative).err().unwrap_or_else(|| Files::not_found(&narrative)));
            }
            None if self.root.is_some()
                && page.home.folder.as_ref().is_none_or(|folder| Some(folder) == self.root.as_ref()) =>
            {
                return Err(Fault::new(format!("`{}` is not among the pages being built", paths::display(path))));
            }
            None => self.outsider(page, plan::reports_of_file(&narrative, self.files())?.remove(0)),
        };
        let Some(id) = id else { return Ok(href(&page.name, &target.name)) };
        let its = self.report(&target);
        if its.anchors.contains_key(id) || its.log.errors() > 0 {
            return Ok(format!("{}#{}", href(&page.name, &target.name), escape(id)));
        }
        Err(Fault::unknown(&format!("id in `{}` named", paths::display(path)), id, its.anchors.keys()))
    }
}
