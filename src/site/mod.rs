//! Many reports at once: found, compiled in parallel, linked to one another and turned into files.

mod book;
mod chapters;
mod courses;
mod directory;
mod linker;
pub mod lock;
mod outputs;
mod plan;
pub mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use courses::{Courses, Home};
use directory::{Directory, Drafts, Ids};
pub use outputs::Extras;

use crate::blocks::Block;
use crate::catalog::Store;
use crate::fault::{Fault, Log, Result, words};
use crate::files::{Files, paths, sha256};
use crate::memo::Memo;
pub use crate::parallel::map as in_parallel;
use crate::report::{Report, Setting, Sources};
use crate::spec::Params;
pub use crate::write::File;
use crate::{parallel, quietly};

const INDEX: &str = "index";

/// What to build.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub paths: Vec<PathBuf>,
    /// It is not searched for reports.
    pub output: Option<PathBuf>,
    pub is_safe: bool,
    /// Parameters, as typed after `--set`.
    pub overrides: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct Page {
    pub sources: Sources,
    /// Its path in the site, less the extension.
    pub name: PathBuf,
    /// The folder that its name is a path from.
    folder: PathBuf,
    home: Arc<Home>,
    /// The title of its part of the course.
    part: Option<String>,
}

impl Page {
    /// For a panic.
    fn failure(&self) -> Fault {
        Fault::new(format!("Estimable failed while building `{}`", paths::display(&self.sources.narrative)))
            .hint("this is a bug in Estimable; please report it")
    }
}

pub struct Site {
    pub pages: Vec<Page>,
    /// The first folder that was asked for. A site that has one has an index.
    root: Option<PathBuf>,
    /// All the folders that were asked for.
    folders: Vec<PathBuf>,
    directory: Directory,
    /// By the folder of a course that is being built only in part.
    ids: Memo<Option<PathBuf>, Arc<Ids>>,
    specs: plan::Specs,
    overrides: Vec<(String, String)>,
    store: Store,
    courses: Courses,
    /// By stem. A report that is not being built is compiled if a page refers to it.
    reports: Memo<PathBuf, Arc<Report>>,
    /// The same, compiled without the blocks of other pages, so that two pages may read each other.
    drafts: Memo<PathBuf, Arc<Report>>,
    /// By the folder of a course, as the ids are.
    all_drafts: Memo<Option<PathBuf>, Arc<Drafts>>,
    chapter_numbers: Memo<PathBuf, Arc<chapters::Numbers>>,
}

impl Site {
    /// A fault here is one of the call, not of a report.
    pub fn plan(request: &Request) -> Result<Self> {
        let is_folder = |path: &Path| paths::or_here(path).is_dir();
        let course_or_self = |path: PathBuf| {
            if path.ends_with(plan::COURSE_FILE) && path.exists() { paths::folder_of(&path).into() } else { path }
        };
        let asked: Vec<PathBuf> =
            request.paths.iter().map(|path| course_or_self(path.strip_prefix(".").unwrap_or(path).into())).collect();
        let folders: Vec<&Path> =
            asked.iter().map(|path| if is_folder(path) { path } else { paths::folder_of(path) }).collect();
        let mut site = Self {
            pages: Vec::new(),
            root: asked.iter().find(|path| is_folder(path)).cloned(),
            folders: asked.iter().filter(|path| is_folder(path)).cloned().collect(),
            directory: Directory::default(),
            ids: Memo::default(),
            specs: plan::Specs::default(),
            overrides: request.overrides.clone(),
            store: Store::new(if request.is_safe { Files::confined_to(&folders) } else { Files::default() }),
            courses: Courses::default(),
            reports: Memo::default(),
            drafts: Memo::default(),
            all_drafts: Memo::default(),
            chapter_numbers: Memo::default(),
        };
        for (path, folder) in asked.iter().zip(folders) {
            let reports = if is_folder(path) {
                plan::reports_in(path, request.output.as_deref().map(paths::real).as_deref(), site.files())
            } else if path.exists() {
                site.specs.reports_of_file(path, site.files())?
            } else if paths::with_suffix(path, ".md").is_file() {
                site.specs.reports_of_file(&paths::with_suffix(path, ".md"), site.files())?
            } else {
                return Err(Files::not_found(path));
            };
            if reports.is_empty() {
                return Err(Fault::new(format!("there is no report in `{}`", paths::display(path)))
                    .hint("start one with `estimable new DIR`"));
            }
            site.add(reports, folder)?;
        }
        Ok(site)
    }

    fn add(&mut self, mut reports: Vec<Sources>, folder: &Path) -> Result<()> {
        let home = self.courses.of(folder, self.files());
        if let Some(course_folder) = home.folder.as_ref().filter(|_| reports.len() > 1) {
            plan::sort(&mut reports, course_folder, &home.course.spec.settings.listed_pages());
        }
        for page in reports.into_iter().map(|sources| self.page(sources, folder)).collect::<Vec<_>>() {
            match self.named(&page.name) {
                None => {
                    self.directory.add(&page);
                    self.pages.push(page);
                }
                Some(other) if paths::real(&other.sources.narrative) == paths::real(&page.sources.narrative) => {}
                Some(other) => {
                    let [first, second] = [other, &page].map(|page| paths::display(&page.sources.narrative));
                    let fault = Fault::new(format!(
                        "`{first}` and `{second}` would both be `{}.html`",
                        paths::display(&page.name)
                    ));
                    return Err(fault.hint("build the folder that holds both, or rename one"));
                }
            }
        }
        Ok(())
    }

    fn page(&self, sources: Sources, folder: &Path) -> Page {
        let stem = sources.stem();
        let name = stem.strip_prefix(folder).map_or_else(|_| paths::relative(folder, &stem), Path::to_path_buf);
        let home = self.courses.of(paths::folder_of(&stem), self.files());
        let page = Page { name, folder: folder.into(), home, sources, part: None };
        Page { part: Self::part_of(&page), ..page }
    }

    fn named(&self, name: &Path) -> Option<&Page> {
        self.directory.by_name.get(name).map(|&position| &self.pages[position])
    }

    fn root_home(&self) -> Option<Arc<Home>> {
        self.root.as_ref().map(|root| self.courses.of(root, self.files()))
    }

    /// Of the content of all that a report read, whatever the files are called.
    fn inputs_hash(&self, page: &Page) -> String {
        let report = self.report(page);
        let hashes: std::collections::BTreeSet<&str> = report.inputs.iter().map(|input| input.sha256()).collect();
        sha256(String::from_iter(hashes).as_bytes())
    }

    fn withholds_solutions(&self) -> bool {
        self.pages.iter().map(|page| self.report(page)).any(|its| its.declared.is_some() && !its.shows_solutions())
    }

    pub fn files(&self) -> &Files {
        &self.store.files
    }

    /// The folder of a page's course, if only part of that is being built.
    fn wider_course(&self, page: &Page) -> Option<PathBuf> {
        page.home.folder.clone().filter(|folder| Some(folder) != self.root.as_ref())
    }

    pub fn report(&self, page: &Page) -> Arc<Report> {
        self.reports.get(page.sources.stem(), || {
            let (draft, course) = (self.draft(page), self.wider_course(page));
            if !draft.has_missed {
                return draft;
            }
            let drafts = self.all_drafts.get(course.clone(), || self.gather_drafts(course.as_deref()).into());
            let others = drafts.iter().filter(|other| !Arc::ptr_eq(&other.1, &draft));
            let others = Vec::from_iter(
                others.flat_map(|(name, other)| other.blocks.iter().map(move |block| (&name[..], block))),
            );
            if others.is_empty() { draft } else { self.compiled(page, &others) }
        })
    }

    fn draft(&self, page: &Page) -> Arc<Report> {
        self.drafts.get(page.sources.stem(), || self.compiled(page, &[]))
    }

    fn compiled(&self, page: &Page, others: &[(&str, &Block)]) -> Arc<Report> {
        let (course, chapter) = (&page.home.course, self.chapter_number(page));
        let is_alone = self.pages.len() == 1;
        let setting = Setting { course, overrides: &self.overrides, store: &self.store, chapter, is_alone, others };
        Arc::new(quietly::catch(|| Report::compile(&page.sources, setting)).unwrap_or_else(|| {
            let mut log = Log::default();
            log.error(page.failure());
            Report { log, ..Report::default() }
        }))
    }

    /// Frees it on another thread, since that takes a tenth of the time of a large build and nobody need wait for it.
    pub fn discard(self) {
        drop(std::thread::Builder::new().stack_size(parallel::STACK).spawn(move || drop(self)));
    }

    /// Compiles every page, calling `progress` after each. Fails if a parameter from the command line fits no report.
    pub fn compile(&self, progress: impl Fn() + Sync) -> Result<()> {
        let reports = in_parallel(&self.pages, |page| {
            let report = self.report(page);
            progress();
            report
        });
        self.overrides.iter().try_for_each(|(name, text)| check_override(name, text, &reports))
    }
}

fn check_override(name: &str, text: &str, reports: &[Arc<Report>]) -> Result<()> {
    let declared: Vec<&Params> = reports.iter().filter_map(|report| report.declared.as_ref()).collect();
    let values: Vec<_> = declared.iter().filter_map(|params| params.get(name)).collect();
    if let Some(value) = values.iter().find(|value| value.replaced_by(text).is_none()) {
        return Err(Fault::new(format!("`--set {name}={text}`: the parameter `{name}` takes {}", value.kind())));
    }
    // A report whose parameters a fault hides may have this one.
    if !values.is_empty() || declared.len() < reports.len() {
        return Ok(());
    }
    let known: indexmap::IndexSet<&String> = declared.iter().flat_map(|params| params.keys()).collect();
    let suggestion = words::suggestion(name, &Vec::from_iter(known));
    let hint = format!("{suggestion}; a report declares its parameters under `params`").replace("?;", "?");
    Err(Fault::new(format!("`--set`: no report has a parameter `{name}`")).hint(hint))
}
