//! The data sets, models and blocks that a report may name. Each is computed once, when it is first needed, and the
//! reports of a build share their data sets and models.

mod blocks;
mod chain;
mod data;
pub mod each;
mod fits;
mod models;
mod view;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chain::{Chain, Node};
use indexmap::IndexMap;
use models::{Fitted, Unreported};
pub use view::View;

use crate::blocks::Block;
use crate::data::{DataSet, Split};
use crate::fault::{Concern, Fault, Log, Result, Warning, Warnings, words};
use crate::files::{Files, Input, paths};
use crate::import::{ReadOptions, Sheet};
use crate::memo::Memo;
use crate::spec::{DataSpec, Entry, ModelSpec, Params, Spec};

/// Its faults have no place in a spec yet, since several specs may ask for the same thing.
struct Prepared<T> {
    result: Result<Arc<T>>,
    warnings: Vec<Warning>,
}

impl<T> Prepared<T> {
    fn by(work: impl FnOnce(&Warnings) -> Result<T>) -> Self {
        let warnings = Warnings::default();
        Self { result: work(&warnings).map(Arc::new), warnings: warnings.except(&[]).collect() }
    }

    fn failed(fault: Fault) -> Self {
        Self { result: Err(fault), warnings: Vec::new() }
    }

    fn replay(self, sink: &Warnings) -> Result<Arc<T>> {
        self.warnings.into_iter().for_each(|(concern, fault)| sink.add(concern, fault));
        self.result
    }
}

// A derived `Clone` would ask it of `T` too.
impl<T> Clone for Prepared<T> {
    fn clone(&self) -> Self {
        Self { result: self.result.clone(), warnings: self.warnings.clone() }
    }
}

/// What all the reports of a build share. The keys spell out everything that a value depends on.
#[derive(Default)]
pub struct Store {
    pub files: Files,
    sheets: Memo<(PathBuf, ReadOptions), Result<Arc<Sheet>>>,
    data: Memo<String, Prepared<DataSet>>,
    splits: Memo<String, Prepared<Split>>,
    models: Memo<String, Prepared<Fitted>>,
    /// How many catalogs have been made.
    catalogs: AtomicUsize,
}

impl Store {
    pub fn new(files: Files) -> Self {
        Self { files, ..Self::default() }
    }
}

pub struct Catalog<'a> {
    store: &'a Store,
    /// The report's own spec, then that of its course.
    specs: [&'a Spec; 2],
    pub blocks: &'a [Block],
    pub params: Params,
    /// The confidence level of the blocks that set none.
    pub level: f64,
    /// Tells it from the others of its store.
    number: usize,
    chain: Chain,
    known_data: Known<DataSet>,
    known_models: Known<Fitted>,
    unreported: RefCell<Vec<Unreported>>,
    view: RefCell<View>,
    log: RefCell<Log>,
    inputs: RefCell<Vec<Arc<Input>>>,
}

type Known<T> = RefCell<foldhash::HashMap<Node, Result<Arc<T>>>>;

/// The index of the report's own spec in [`Catalog::specs`].
const OWN: usize = 0;

/// A part of the spec that holds named entries, and the words for it in messages.
struct Section<T> {
    noun: &'static str,
    /// The key that the entries stand under.
    key: &'static str,
    /// The option that names one of them.
    option: &'static str,
    entries: fn(&Spec) -> &IndexMap<String, Entry<T>>,
}

const DATA: Section<DataSpec> = Section { noun: "data set", key: "data", option: "data", entries: |spec| &spec.data };
const MODELS: Section<ModelSpec> =
    Section { noun: "model", key: "models", option: "model", entries: |spec| &spec.models };

struct Found<'a, T> {
    /// The index of the spec that defines it.
    home: usize,
    name: &'a str,
    entry: &'a Entry<T>,
}

impl<'a> Catalog<'a> {
    pub fn new(store: &'a Store, specs: [&'a Spec; 2], blocks: &'a [Block], params: Params, level: f64) -> Self {
        let (chain, known_data, known_models, unreported, view, log, inputs) = Default::default();
        let number = store.catalogs.fetch_add(1, Ordering::Relaxed);
        Self {
            store,
            specs,
            blocks,
            params,
            level,
            number,
            chain,
            known_data,
            known_models,
            unreported,
            view,
            log,
            inputs,
        }
    }

    /// A fault in a data set or model is one even if no block uses it. Those of the course wait until one does.
    pub fn prepare_own(&self) {
        self.specs[OWN].data.keys().for_each(|name| drop(self.data(Some(name))));
        self.specs[OWN].models.keys().for_each(|name| drop(self.fitted_from(OWN, Some(name))));
    }

    /// The faults of all that was computed, and the files that were read.
    pub fn finish(self) -> (Log, Vec<Arc<Input>>) {
        self.report_remaining_fits();
        let (mut log, inputs) = (self.log.into_inner(), self.inputs.into_inner());
        for fault in inputs.iter().filter_map(|input| input.failure()) {
            if !log.sorted().iter().any(|told| told.message.contains(&fault.message)) {
                log.error(fault.clone());
            }
        }
        (log, inputs)
    }

    pub fn read(&self, folder: &Path, written: &str) -> Result<Arc<Input>> {
        self.read_path(&paths::beside(folder, written))
    }

    fn read_path(&self, path: &Path) -> Result<Arc<Input>> {
        let input = self.store.files.read(path)?;
        self.inputs.borrow_mut().push(input.clone());
        Ok(input)
    }

    /// The course's, and then the report's own.
    pub fn defaults(&self) -> Vec<(crate::spec::yaml::Origin, &'a crate::spec::Defaults)> {
        self.specs
            .iter()
            .rev()
            .filter_map(|spec| Some((spec.origin_of("defaults")?.child("defaults"), &spec.settings.defaults)))
            .collect()
    }

    pub fn model_names(&self) -> impl Iterator<Item = &'a String> {
        self.specs.into_iter().flat_map(|spec| spec.models.keys())
    }

    pub fn data_names(&self) -> impl Iterator<Item = &'a String> {
        self.specs.into_iter().flat_map(|spec| spec.data.keys())
    }

    /// Whether this is a `--safe` build.
    pub fn is_confined(&self) -> bool {
        self.store.files.is_confined()
    }

    pub fn is_partial(&self) -> bool {
        self.specs.iter().any(|spec| spec.is_partial)
    }

    /// The entry of this name, or else the only one in the nearest spec that has any. Specs before `from` are skipped.
    fn find<T>(&self, section: &Section<T>, from: usize, name: Option<&str>) -> Result<Found<'a, T>> {
        let in_spec = |home: usize| {
            (section.entries)(self.specs[home]).iter().map(move |(name, entry)| Found { home, name, entry })
        };
        let mut all: Vec<_> = (from..self.specs.len()).flat_map(in_spec).collect();
        let position = match name {
            Some(name) => all.iter().position(|found| found.name == name),
            None => (all.iter().filter(|found| found.home == all[0].home).count() == 1).then_some(0),
        };
        if let Some(position) = position {
            return Ok(all.swap_remove(position));
        }
        let names: Vec<&str> = all.iter().map(|found| found.name).collect();
        let Section { noun, key, option, .. } = *section;
        Err(match name {
            _ if self.is_partial() => Fault::echo(),
            Some(name) => Fault::unknown(noun, name, names).at(option),
            None if names.is_empty() => Fault::new(format!("this needs a {noun}, and the report has none"))
                .hint(format!("define one in the spec, under `{key}:`")),
            None => Fault::new(format!("there are several {noun}s, so this must name one"))
                .hint(format!("add `{option}:` with one of {}", words::quoted(&names))),
        })
    }

    /// Logs what is wrong at the entry itself. Its users get an echo, so that one fault gives one error.
    fn report<S, T>(&self, entry: &Entry<S>, allowed: &[Concern], prepared: Prepared<T>) -> Result<Arc<T>> {
        entry.origin.attempt(&mut self.log.borrow_mut(), allowed, |sink| prepared.replay(sink)).ok_or_else(Fault::echo)
    }

    /// Does the work of a node the first time that it is asked for.
    fn once<T>(&self, known: &Known<T>, node: Node, work: impl FnOnce() -> Result<Arc<T>>) -> Result<Arc<T>> {
        if let Some(found) = known.borrow().get(&node) {
            return found.clone();
        }
        self.chain.follow(node.clone(), || {
            let result = work();
            known.borrow_mut().insert(node, result.clone());
            result
        })
    }

    /// A copy for another thread, whose faults and inputs are to be absorbed.
    pub fn fork(&self) -> Self {
        let (params, chain) = (self.params.clone(), self.chain.clone());
        let (known_data, known_models) = (self.known_data.clone(), self.known_models.clone());
        let (unreported, view, log, inputs) = Default::default();
        Self { params, chain, known_data, known_models, unreported, view, log, inputs, ..*self }
    }

    pub fn absorb(&self, fork: Self) {
        self.log.borrow_mut().absorb(&fork.log.into_inner());
        self.unreported.borrow_mut().extend(fork.unreported.into_inner());
        self.inputs.borrow_mut().extend(fork.inputs.into_inner());
    }
}
