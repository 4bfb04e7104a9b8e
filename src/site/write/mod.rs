//! Brings the output folder up to date, replacing and removing only what a build wrote.
//!
//! Each report's files are staged, and compared with what is in their place. Then all go in, or none does.

mod commit;
mod disk;
mod manifest;
mod owners;
mod printed;
mod unlisted;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use disk::Folder;
pub use disk::write_whole;
use manifest::{Manifest, Record};

use super::book::BOOK;
use super::{Extras, File, INDEX, Page, Site};
use crate::fault::{Fault, Log, Result};
use crate::files::{paths, sha256};
use crate::memo::Memo;
use crate::write::html::page::Templates;

/// A file of more bytes is hashed while it is written.
const LARGE_FILE: usize = 1 << 20;

pub struct Writer<'a> {
    site: &'a Site,
    folder: Folder,
    manifest: Manifest,
    /// All the files in the manifests of other folders, by the real path of the folder.
    nested: Memo<PathBuf, Arc<Record>>,
}

/// The files of one report, ready to go in.
pub struct Staged {
    report: String,
    inputs: String,
    files: Vec<StagedFile>,
    /// What earlier builds wrote for the report.
    earlier: Record,
    /// Earlier files that this build was not asked for, but would write just as they are.
    still_true: BTreeSet<String>,
    /// Exports that are not written, since a file of the user's has the name.
    yielded: Vec<PathBuf>,
}

struct StagedFile {
    name: PathBuf,
    real: PathBuf,
    sha256: String,
    staged: PathBuf,
    obstacle: Option<Obstacle>,
}

/// Why a file may not be replaced.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    Input,
    Edited,
    Foreign,
}

impl<'a> Writer<'a> {
    pub fn open(output: &Path, site: &'a Site) -> Result<Self> {
        // A link among the reports came with them, even if it is the output folder itself.
        let is_theirs = |path: &&Path| path.is_symlink() && site.files().may_read(paths::folder_of(path));
        let link = output.ancestors().filter(is_theirs).last().filter(|_| site.files().is_confined());
        if link.is_some_and(|link| !paths::real(output).starts_with(paths::real(paths::folder_of(link)))) {
            return Err(leads_out(output));
        }
        let folder = Folder::open(output)?;
        Ok(Self { site, manifest: Manifest::read(output), folder, nested: Memo::default() })
    }

    /// The page is the first of the files.
    pub fn stage(&self, page: &Page, files: &[File]) -> Result<Staged> {
        let mut staged = self.stage_as(&paths::display(&page.name), files, page.home.templates.as_ref())?;
        let written: BTreeSet<String> = files.iter().map(|file| paths::display(&file.0)).collect();
        let unwritten: Vec<&String> = staged.earlier.files.keys().filter(|name| !written.contains(*name)).collect();
        if !unwritten.is_empty() {
            let all = self.site.outputs(page, Extras::writing(&staged.report, &unwritten)).0;
            staged.still_true = staged.earlier.vouched_among(&all);
        }
        Ok(Staged { inputs: self.site.inputs_hash(page), ..staged })
    }

    pub fn stage_index(&self, index: File) -> Result<Staged> {
        self.stage_as(INDEX, &[index], self.site.root_home().as_ref().and_then(|home| home.templates.as_ref()))
    }

    /// Without a new book, an earlier one stays only if it is still true.
    pub fn stage_book(&self, book: Option<File>) -> Result<Staged> {
        let mut staged = self.stage_as(BOOK, book.as_slice(), None)?;
        let stem = Path::new(BOOK).with_extension("");
        // The file is then that of a report, whatever it looks like.
        if self.site.named(&stem).is_some() || self.manifest.reports.contains_key(&paths::display(&stem)) {
            staged.earlier = self.manifest.reports.get(BOOK).cloned().unwrap_or_default();
        }
        if book.is_none() && !staged.earlier.files.is_empty() {
            staged.still_true = staged.earlier.vouched_among(self.site.book(&mut Log::default()).as_slice());
        }
        Ok(staged)
    }

    fn stage_as(&self, report: &str, files: &[File], templates: Option<&Templates>) -> Result<Staged> {
        let page = files.first().and_then(|file| str::from_utf8(&file.1).ok()).unwrap_or_default();
        let listed = self.manifest.reports.get(report).cloned();
        let earlier = listed.unwrap_or_else(|| unlisted::files_of(&self.folder, report, page, templates));
        let stage = |(name, content): &File| {
            let (path, key) = (self.folder.path.join(name), paths::display(name));
            let real = paths::real(&path);
            if self.site.files().is_confined() && !real.starts_with(&self.folder.real) {
                return Err(leads_out(&path));
            }
            let is_built =
                |old: Vec<u8>| old == *content || earlier.vouches_for(&key, &old) || self.is_nested_output(&real, &old);
            let obstacle = match disk::read(&path).map(is_built) {
                Some(true) => None,
                None => path.symlink_metadata().is_ok().then_some(Obstacle::Foreign),
                Some(false) if earlier.files.contains_key(&key) => Some(Obstacle::Edited),
                Some(false) => (!unlisted::is_output(&path, &String::from_utf8_lossy(content), templates))
                    .then_some(Obstacle::Foreign),
            };
            let (write, hash) = (|| self.folder.stage(name, content), || sha256(content));
            let (staged, sha256) =
                if content.len() > LARGE_FILE { rayon::join(write, hash) } else { (write(), hash()) };
            Ok(StagedFile { name: name.clone(), real, sha256, staged: staged?, obstacle })
        };
        let mut files: Vec<StagedFile> = files.iter().map(stage).collect::<Result<_>>()?;
        // Users convert a figure's SVG themselves, and keep the result beside it.
        let is_theirs = |file: &mut StagedFile| {
            file.obstacle == Some(Obstacle::Foreign) && printed::is_drawn_export(report, &file.name)
        };
        let yielded = files.extract_if(.., is_theirs).map(|file| file.name).collect();
        Ok(Staged {
            report: report.into(),
            inputs: String::new(),
            files,
            earlier,
            still_true: BTreeSet::new(),
            yielded,
        })
    }

    /// Whether a build into another folder above the file wrote it, as `-o _site/labs` does within `_site`.
    fn is_nested_output(&self, real: &Path, content: &[u8]) -> bool {
        real.ancestors().skip(1).filter(|above| *above != self.folder.real).any(|above| {
            let all = self.nested.get(above.into(), || {
                let files = Manifest::read(above).reports.into_values().flat_map(|record| record.files).collect();
                Arc::new(Record { files, ..Record::default() })
            });
            all.vouches_for(&paths::display(&paths::relative(above, real)), content)
        })
    }
}

fn leads_out(path: &Path) -> Fault {
    Fault::new(format!("`{}` leads out of the output folder", paths::display(path)))
}
