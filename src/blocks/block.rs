//! One block of a narrative: read from its fence, and then run.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::Deserialize;

use super::each::Choice;
use super::late::Late;
use super::linear_models::model;
use super::presentation::{Notes, PerItem, Stars};
use super::{Context, Run, reader_of, shared, unknown_kind};
use crate::catalog::{Catalog, View};
use crate::data::sources::table::Keys;
use crate::fault::{Concern, Log};
use crate::figure::Figure;
use crate::model::{Model, Topic};
use crate::output::{Content, Output};
use crate::spec::Spec;
use crate::spec::shapes::{Digits, List, Probability, Text};
use crate::spec::yaml::{Map, Origin, Value};

pub const COMMON_KEYS: [&str; 11] =
    ["id", "caption", "digits", "level", "hide", "echo", "allow", "keep", "headings", "notes", "stars"];

/// The options that every block takes.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct Common {
    pub id: Option<Text>,
    pub caption: Option<PerItem<Text>>,
    pub digits: Option<Digits>,
    pub level: Option<Probability>,
    pub hide: bool,
    pub echo: bool,
    pub allow: List<Concern>,
    pub keep: Option<PerItem<List<Text>>>,
    pub headings: indexmap::IndexMap<String, Text>,
    pub notes: Option<PerItem<Notes>>,
    pub stars: Stars,
}

pub struct Block {
    pub kind: String,
    /// The line of its fence, from 1.
    pub line: usize,
    pub origin: Origin,
    pub common: Common,
    /// In the place of its options, if they read results.
    late: Option<Late>,
    /// Empty until it has run, and then None if it has a fault.
    finished: OnceLock<Option<Finished>>,
    options: Option<Box<dyn Run>>,
    choice: Choice,
    /// Columns of labels, each with the factors that its options name for it.
    joined: Vec<(&'static str, Vec<Text>)>,
}

struct Finished {
    output: Output,
    models_used: Vec<Arc<Model>>,
    view: View,
}

impl Block {
    /// A block with a fault is kept, so that references to it raise no more. A model that it defines joins the spec.
    pub fn read(kind: &str, line: usize, origin: Origin, spec: &mut Spec, folder: &Path, log: &mut Log) -> Self {
        let reader = reader_of(kind);
        if reader.is_none() {
            log.error(unknown_kind(kind).placed(origin.opening()));
        }
        let parsed = origin.parse();
        let mut options = if reader.is_some() { log.keep(parsed) } else { parsed.ok() };
        let bound = options.as_mut().map(|options| Late::bind(kind, options, &origin));
        let bound = bound.and_then(|bound| log.keep(bound.map_err(|fault| origin.locate(fault))));
        let take = |key: &&str| Some((key.to_string(), options.as_mut()?.shift_remove(*key)?));
        let common: Map<String, Value> = COMMON_KEYS.iter().filter_map(take).collect();
        let id = common.get("id").and_then(Value::as_str).map(|id| Text(id.into()));
        let common = origin.read(Value::Object(common), &[], log).unwrap_or(Common { id, ..Common::default() });
        let mut options = options.filter(|_| bound.is_some());
        // A body that could not be read may hold an id or a model that others name.
        spec.is_partial |= options.is_none() && (kind == "model" || origin.text().contains("id:"));
        if let Some(options) = options.as_mut().filter(|_| kind == "model") {
            model::define(options, &common, &origin, spec, folder, log);
        }
        let late = bound.flatten().and_then(|late| Some(late.with(options.take()?)));
        let joined = late.as_ref().map(|late| joined_labels(&late.options));
        let block = Self::with_options(kind, line, origin, common, options, log);
        Self { late, joined: joined.unwrap_or_else(|| block.joined.clone()), ..block }
    }

    fn with_options(
        kind: &str,
        line: usize,
        origin: Origin,
        common: Common,
        mut options: Option<Map<String, Value>>,
        log: &mut Log,
    ) -> Self {
        let take = |key: &&str| Some((key.to_string(), options.as_mut()?.shift_remove(*key)?));
        let choice = origin.read(Choice::keys(kind).iter().filter_map(take).collect(), &[], log);
        let joined = options.as_ref().map(joined_labels).unwrap_or_default();
        let options =
            reader_of(kind).zip(options).and_then(|(read, options)| read(&origin, Value::Object(options), log));
        let (options, choice) = (options.filter(|_| choice.is_some()), choice.unwrap_or_default());
        Self { kind: kind.into(), line, origin, common, late: None, finished: OnceLock::new(), options, choice, joined }
    }

    pub fn id(&self) -> Option<&str> {
        self.common.id.as_deref()
    }

    /// None until it has run, and if it has a fault.
    pub fn output(&self) -> Option<&Output> {
        Some(&self.finished.get()?.as_ref()?.output)
    }

    /// Those that the page shows.
    pub fn figures(&self) -> impl Iterator<Item = &Arc<Figure>> {
        let items = self.output().filter(|_| !self.common.hide).into_iter().flat_map(|output| &output.items);
        items.filter_map(|item| if let Content::Figure(figure) = &item.content { Some(figure) } else { None })
    }

    pub fn models_used(&self) -> &[Arc<Model>] {
        self.finished.get().and_then(Option::as_ref).map_or(&[], |finished| &finished.models_used)
    }

    /// What the labels of its tables were made from.
    pub fn keys(&self) -> Keys {
        let Some(Some(Finished { view, models_used, .. })) = self.finished.get() else { return Keys::default() };
        let (model, mut joined) = (models_used.last(), self.joined.clone());
        // Without `of`, means are those of the model's one factor.
        if let Some(model) = model.filter(|_| joined.iter().all(|joined| joined.0 != "cell")) {
            joined.push(("cell", model.layout().factors().into_iter().map(|it| Text(model.plain_name(it))).collect()));
        }
        let whole = view.split.as_ref().map(|split| split.whole.clone());
        let data = whole.or(model.map(|model| model.frame.data.clone())).or(view.data.clone());
        Keys { data, each: view.split.clone(), joined }
    }

    /// Only the first call does the work.
    pub fn run(&self, catalog: &Catalog, log: &mut Log) -> Option<&Output> {
        self.finished.get_or_init(|| {
            if let Some(late) = &self.late {
                let options = self.origin.attempt(log, &self.common.allow, |warnings| late.resolved(catalog, warnings));
                let (origin, common) = (self.origin.clone(), self.common.clone());
                let block = Self::with_options(&self.kind, self.line, origin, common, options, log);
                block.run(catalog, log);
                return block.finished.into_inner()?;
            }
            let (options, level) = (self.options.as_ref()?, self.common.level.map_or(catalog.level, |own| own.0));
            self.origin.attempt(log, &self.common.allow, |warnings| {
                let ((output, models_used), view) = self.choice.run(catalog, warnings, |catalog, warnings| {
                    let context = Context { catalog, warnings, level, models_used: Default::default() };
                    let (mut output, models_used) = (options.run(&context)?, context.models_used.into_inner());
                    finish_tables(&mut output, level, models_used.last());
                    Ok((output, models_used))
                })?;
                Ok(Finished { output, models_used, view })
            })
        });
        self.output()
    }
}

fn joined_labels(options: &Map<String, Value>) -> Vec<(&'static str, Vec<Text>)> {
    let named = |(label, option): (&'static str, &str)| {
        let names = List::<Text>::deserialize(options.get(option)?).ok()?;
        Some((
            label,
            names.iter().flat_map(|name| name.split([':', '*'])).map(|name| Text(name.trim().into())).collect(),
        ))
    };
    [("cell", "of"), ("by", "by"), ("row", "rows"), ("column", "columns")].into_iter().filter_map(named).collect()
}

/// Adds what every table has: its level, and the labels and notes that come from its model.
fn finish_tables(output: &mut Output, level: f64, model: Option<&Arc<Model>>) {
    for item in &mut output.items {
        if let Content::Table(table) = &mut item.content {
            table.record_level(level);
            table.mark_normal_tests();
            if let Some(model) = model {
                shared::labels::apply(table, model);
                item.notes.extend(model.notes_on(Topic::Gaps(table)));
            }
        }
    }
}
