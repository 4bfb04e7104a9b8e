//! One report, from its files to its results and its document.

mod citations;
mod draft;
mod expansion;
mod links;
mod outline;
mod plus_minus;
mod prose;
mod setup;
mod slips;
mod tentative;
mod variables;

use std::path::PathBuf;
use std::sync::Arc;

use citations::Library;
use draft::Draft;
use indexmap::IndexMap;
pub use links::{Link, Sought, spellings};
pub use outline::{Anchor, Outline};
use prose::{Prose, Surroundings};
use serde_json::Value;
pub use setup::Course;
use setup::{Parameters, Setup};

use crate::blocks::Block;
use crate::catalog::{Catalog, Store};
use crate::document::{Document, Front, references};
use crate::fault::{Concern, Log};
use crate::files::Input;
use crate::inline::Values;
use crate::spec::{Outputs, Params};

/// What a report is compiled among.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub course: &'a Course,
    /// Parameters, as typed after `--set`.
    pub overrides: &'a [(String, String)],
    pub store: &'a Store,
    pub chapter: Option<usize>,
    /// No other report keeps the threads busy.
    pub is_alone: bool,
    /// The blocks of other pages that sentences may read, each with the name of its page.
    pub others: &'a [(&'a str, &'a Block)],
}

/// The files of a report.
#[derive(Debug, Clone, PartialEq)]
pub struct Sources {
    pub spec: Option<PathBuf>,
    pub narrative: PathBuf,
}

impl Sources {
    /// The path, less its extension, after which the report's outputs and lock are named.
    pub fn stem(&self) -> PathBuf {
        self.spec.as_ref().unwrap_or(&self.narrative).with_extension("")
    }
}

#[derive(Default)]
pub struct Report {
    pub front: Front,
    pub log: Log,
    pub document: Document,
    /// What the document seeks on other pages, which only the whole site can resolve.
    pub links: Vec<Link>,
    pub anchors: IndexMap<String, Anchor>,
    /// The id that stands for the page as a whole.
    pub title_id: Option<String>,
    /// Those of its bibliography, if it has one.
    pub keys: Option<Vec<String>>,
    /// It names a block that it does not have, and that another page may.
    pub has_missed: bool,
    pub blocks: Vec<Block>,
    /// What the sentences read from models.
    pub values_read: IndexMap<String, Value>,
    pub inputs: Vec<Arc<Input>>,
    /// The parameters that it declares, before `--set`; None if a fault hides them.
    pub declared: Option<Params>,
    pub outputs: Outputs,
}

impl Report {
    /// Goes on past faults, so that the log has them all.
    pub fn compile(sources: &Sources, setting: Setting) -> Self {
        let Setting { course, store, chapter, others, .. } = setting;
        let mut log = course.log.clone();
        let Setup { mut spec, narrative, mut inputs } = Setup::read(sources, course, &store.files, &mut log);
        let name = sources.stem().file_name().unwrap_or_default().to_string_lossy().into_owned();
        let Parameters { single: params, pass, declared } = Parameters::new(&spec, course, setting.overrides, &mut log);
        let mut front = Front { params, chapter, ..setup::front(&spec, course, &mut log) };
        let (own, shared) = (&spec.settings.defaults, &course.spec.settings.defaults);
        let level = own.level.or(shared.level).map_or(0.95, |level| level.0);
        let digits = own.digits.or(shared.digits).map_or(4, |digits| digits.0);
        let reader = draft::Reader { setting, params: &front.params, level };
        let draft = narrative.map(|text| reader.read(text, &sources.narrative, pass, &mut spec, &mut log));
        let Some(Draft { source, mut narrative, blocks, questions, folders, included, has_missed }) =
            draft.and_then(|draft| log.keep(draft))
        else {
            return Self { front: Front { title: name, ..front }, log, ..Self::default() };
        };

        let specs = [&spec, &course.spec];
        let catalog = Catalog::new(store, specs, &blocks, front.params.clone(), level);
        catalog.prepare_own();
        catalog.run_blocks();
        if setting.is_alone {
            blocks.iter().flat_map(Block::figures).for_each(|figure| figure.clone().draw_ahead());
        }
        let values = Values::new(&blocks, &catalog, digits).with_others(others);
        draft::confirm(&questions, &values, &mut log);

        let (heading, title_id) = outline::take_title(&mut narrative, &front).unwrap_or_default();
        front.title = [front.title, heading, name].into_iter().find(|title| !title.is_empty()).unwrap_or_default();
        let numbers_sections = specs.iter().find_map(|spec| spec.settings.number_sections) != Some(false);
        let outline = Outline::new(&front, title_id).of(&narrative, &blocks, numbers_sections, &source, &mut log);
        let library = Library::read(specs, &catalog, &mut log);
        let sound_library = library.as_ref().and_then(|library| library.as_ref().ok());
        tentative::settle(&mut narrative, &outline, &values, sound_library);
        slips::find(&mut narrative, &values);
        plus_minus::round(&mut narrative, &values, digits);
        for (fault, range) in narrative.warnings.drain(..) {
            log.warn(Concern::UnreadMarkup, fault.placed(source.place(range)));
        }
        let surroundings = Surroundings {
            catalog: &catalog,
            values: &values,
            outline: &outline,
            folders: &folders,
            library: library.as_ref(),
            digits,
            show: spec.settings.show.or(course.spec.settings.show),
        };
        let (mut document, links) = Prose::new(surroundings, &mut log).compose(&narrative, &source, &spec);
        if let Some(library) = sound_library {
            citations::cite(&mut document, &links, library, &front, &outline.free_id("references"), &mut log);
        }
        let keys = sound_library.map(|library| library.keys.keys().cloned().collect());
        // Else the site does this, when it has the names of what is on other pages.
        if links.is_empty() {
            document.edit_lines(&mut |line| references::fit(line));
        }
        let (has_missed, values_read) = (has_missed || values.has_missed(), values.into_read());
        let (of_entries, read) = catalog.finish();
        log.absorb(&of_entries);
        let outputs = Outputs::of(&spec.settings, &course.spec.settings);
        log.allow(&outputs.allowed);
        inputs.extend(included.into_iter().chain(read));
        let Outline { anchors, title_id, .. } = outline;
        Self {
            front,
            log,
            document,
            links,
            anchors,
            title_id,
            keys,
            blocks,
            values_read,
            has_missed,
            inputs,
            declared,
            outputs,
        }
    }

    /// What exports and locks call each block: its id, or else its kind and its place in that kind, as in `anova#2`.
    pub fn block_keys(&self) -> impl Iterator<Item = String> {
        let mut counts = foldhash::HashMap::<&str, usize>::default();
        self.blocks.iter().map(move |block| {
            if let Some(id) = block.id() {
                return id.into();
            }
            let count = counts.entry(&block.kind).or_default();
            *count += 1;
            format!("{}#{count}", block.kind)
        })
    }

    pub fn shows_solutions(&self) -> bool {
        setup::shows_solutions(&self.front.params)
    }

    /// True even if a claim or a link has failed.
    pub fn has_all_results(&self) -> bool {
        self.log.errors() == 0 || (!self.blocks.is_empty() && self.blocks.iter().all(|block| block.output().is_some()))
    }
}
