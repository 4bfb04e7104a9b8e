//! The files that a page and the index become.

use std::path::{Path, PathBuf};

use super::linker::href;
use super::{INDEX, Page, Site, in_parallel};
use crate::document::Front;
use crate::fault::Log;
use crate::files::{Input, paths};
use crate::quietly;
use crate::spec::FileFormat;
use crate::write::html::page::{self, Checksum, Link, Navigation};
use crate::write::{FORMATS, File, Format, Publication};

/// What is written beside each page.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extras {
    pub json: bool,
    pub export: bool,
    pub pdf: bool,
    pub docx: bool,
}

impl Extras {
    pub fn with_formats(self, to: &[FileFormat]) -> Self {
        Self { pdf: to.contains(&FileFormat::Pdf), docx: to.contains(&FileFormat::Docx), ..self }
    }

    /// Those that would write any of these files of a report, and no more, since some are slow.
    pub fn writing(report: &str, files: &[&String]) -> Self {
        let has =
            |start: &str| files.iter().filter_map(|file| file.strip_prefix(report)).any(|it| it.starts_with(start));
        Self { json: has(".json"), export: has("/"), pdf: has(".pdf") && cfg!(feature = "pdf"), docx: has(".docx") }
    }

    fn wants(self, format: &Format) -> bool {
        match format.name {
            "json" => self.json,
            "export" => self.export,
            "pdf" => self.pdf,
            "docx" => self.docx,
            _ => true,
        }
    }
}

impl Site {
    /// The files of a page, which are none if its log has an error.
    pub fn outputs(&self, page: &Page, extras: Extras) -> (Vec<File>, Log) {
        let report = self.report(page);
        let mut log = report.log.clone();
        let document = self.linked(page, &report, &mut log);
        let Some(templates) = page.home.templates.as_ref().filter(|_| log.errors() == 0) else {
            return (Vec::new(), log);
        };
        let (stem, (front, navigation)) = (page.sources.stem(), self.surroundings(page, report.front.clone()));
        let folder = paths::folder_of(&stem);
        let publication = Publication {
            name: &page.name,
            front: &front,
            document: &document,
            report: &report,
            folder,
            inputs: &checksums(&report.inputs, folder),
            navigation: &self.as_book(&page.name, navigation),
            templates,
        };
        let write = |format: &&Format| {
            let mut own = log.clone();
            let written = quietly::catch(|| (format.write)(&publication, &mut own));
            (own.keep(written.unwrap_or_else(|| Err(page.failure()))), own)
        };
        let formats: Vec<&Format> = FORMATS.iter().filter(|format| extras.wants(format)).collect();
        // Only these take long enough to be worth a thread.
        let written: Vec<_> =
            if extras.pdf && extras.docx { in_parallel(&formats, write) } else { formats.iter().map(write).collect() };
        written.iter().for_each(|(_, own)| log.absorb(own));
        log.allow(&report.outputs.allowed);
        let files: Option<Vec<Vec<File>>> = written.into_iter().map(|(files, _)| files).collect();
        (files.into_iter().flatten().flatten().collect(), log)
    }

    /// The page to open first.
    pub fn entrance(&self) -> PathBuf {
        let only = self.pages.first().filter(|_| self.root.is_none() || self.is_lone_report());
        paths::with_suffix(only.map_or(Path::new(INDEX), |page| &page.name), ".html")
    }

    /// A folder with one report and no course has an index, but the report stands alone.
    fn is_lone_report(&self) -> bool {
        matches!(&self.pages[..], [only] if only.home.folder.is_none() && only.name != Path::new(INDEX))
    }

    /// Whether the site has an index that leads to its pages.
    pub(super) fn is_course(&self) -> bool {
        self.root.is_some() && !self.is_lone_report()
    }

    pub(super) fn chapters(&self) -> impl Iterator<Item = &Page> {
        self.directory.chapters.iter().map(|&position| &self.pages[position])
    }

    /// The head of a page, which for the index is that of the course, and the pages that it leads to.
    fn surroundings(&self, page: &Page, own: Front) -> (Front, Navigation) {
        let Some(root) = self.root.as_ref().filter(|_| !self.is_lone_report()) else {
            return (own, Navigation::default());
        };
        let chapters = &self.directory.chapters;
        let Some(position) = self.directory.by_name.get(&page.name).and_then(|own| chapters.binary_search(own).ok())
        else {
            let subtitle =
                own.subtitle.or_else(|| page.home.course.spec.settings.subtitle.as_deref().map(String::from));
            let pages = Some(self.chapters().map(|other| self.link_to(&page.name, other)).collect());
            return (Front { title: self.title(root), subtitle, ..own }, Navigation { pages, ..Navigation::default() });
        };
        let neighbour =
            |position: Option<usize>| Some(self.link_to(&page.name, &self.pages[*chapters.get(position?)?]));
        let course =
            Some(Link { title: self.title(root), href: href(&page.name, Path::new(INDEX)), ..Link::default() });
        let (previous, next) = (neighbour(position.checked_sub(1)), neighbour(Some(position + 1)));
        (own, Navigation { course, previous, next, ..Navigation::default() })
    }

    /// That of `index.md`, or else of the course. The folder's name would make the bytes depend on where it is.
    pub(super) fn title(&self, root: &Path) -> String {
        let of_index = self.named(Path::new(INDEX)).map(|page| self.report(page).front.title.clone());
        let of_course = || self.courses.of(root, self.files()).course.spec.settings.title.as_deref().map(String::from);
        of_index
            .filter(|title| title != INDEX && !title.is_empty())
            .or_else(of_course)
            .unwrap_or_else(|| "Reports".into())
    }

    /// The index of a folder that has no `index.md` of its own.
    pub fn index(&self, log: &mut Log) -> Option<File> {
        let root = self.root.as_ref().filter(|_| self.named(Path::new(INDEX)).is_none())?;
        let home = self.courses.of(root, self.files());
        let front = Front { title: self.title(root), ..home.course.front() };
        let pages = Some(self.pages.iter().map(|page| self.link_to(Path::new(INDEX), page)).collect());
        let (inputs, navigation) = (
            checksums(&home.course.inputs, root),
            self.as_book(Path::new(INDEX), Navigation { pages, ..Navigation::default() }),
        );
        let index = page::Page {
            front: &front,
            summary: "",
            content: "",
            contents: &[],
            inputs: &inputs,
            navigation: &navigation,
        };
        Some((format!("{INDEX}.html").into(), log.keep(home.templates.as_ref()?.render(&index))?))
    }
}

fn checksums(inputs: &[std::sync::Arc<Input>], folder: &Path) -> Vec<Checksum> {
    let distinct: indexmap::IndexMap<&Path, &Input> =
        inputs.iter().map(|input| (input.path.as_path(), &**input)).collect();
    let checksum = |input: &&Input| Checksum {
        name: paths::display(&paths::relative(folder, &input.path)),
        sha256: input.sha256().into(),
    };
    distinct.values().map(checksum).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
