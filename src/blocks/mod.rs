//! The blocks of a narrative. Each has a file, with its options and the step from those to an [`Output`].

mod anova;
mod assumptions;
mod boxcox;
mod claim;
mod coefficients;
mod collinearity;
mod compare;
mod context;
mod contrasts;
mod correlation;
mod covariance;
mod data;
mod describe;
mod distribution;
mod ems;
mod estimable;
mod hotelling;
mod hypothesis;
mod influence;
mod lack_of_fit;
mod manova;
mod matrix;
mod means;
mod model;
mod oneway;
mod plot;
mod power;
mod predict;
mod select;
mod shared;
mod summary;
mod t_test;
mod variance_components;
mod variance_test;

use std::path::Path;
use std::sync::Arc;

pub use coefficients::table as coefficients_table;
pub use context::Context;
use serde::Deserialize;
use serde::de::DeserializeOwned;
pub use shared::equation::equations;
pub use summary::table as summary_table;

use crate::catalog::Catalog;
use crate::fault::{Concern, Fault, Log, Result, words};
use crate::model::Model;
use crate::output::{Content, Output};
use crate::spec::Spec;
use crate::spec::shapes::{Digits, List, Probability, Text};
use crate::spec::yaml::{Map, Origin, Value};

/// The options of a block, which know how to run it.
trait Run: Send + Sync {
    fn run(&self, context: &Context) -> Result<Output>;
}

type Reader = fn(&Origin, Value, &mut Log) -> Option<Box<dyn Run>>;

fn read<T: Run + DeserializeOwned + 'static>(origin: &Origin, options: Value, log: &mut Log) -> Option<Box<dyn Run>> {
    Some(Box::new(origin.read::<T>(options, &COMMON_KEYS, log)?))
}

const KINDS: &[(&str, Reader)] = &[
    ("anova", read::<anova::Options>),
    ("assumptions", read::<assumptions::Options>),
    ("boxcox", read::<boxcox::Options>),
    ("claim", read::<claim::Options>),
    ("coefficients", read::<coefficients::Options>),
    ("collinearity", read::<collinearity::Options>),
    ("compare", read::<compare::Options>),
    ("contrasts", read::<contrasts::Options>),
    ("correlation", read::<correlation::Options>),
    ("covariance", read::<covariance::Options>),
    ("data", read::<data::Options>),
    ("describe", read::<describe::Options>),
    ("distribution", read::<distribution::Options>),
    ("ems", read::<ems::Options>),
    ("estimable", read::<estimable::Options>),
    ("hotelling", read::<hotelling::Options>),
    ("hypothesis", read::<hypothesis::Options>),
    ("influence", read::<influence::Options>),
    ("lack-of-fit", read::<lack_of_fit::Options>),
    ("manova", read::<manova::Options>),
    ("matrix", read::<matrix::Options>),
    ("means", read::<means::Options>),
    ("model", read::<model::Options>),
    ("oneway", read::<oneway::Options>),
    ("plot", read::<plot::Options>),
    ("power", read::<power::Options>),
    ("predict", read::<predict::Options>),
    ("select", read::<select::Options>),
    ("summary", read::<summary::Options>),
    ("t-test", read::<t_test::Options>),
    ("variance-components", read::<variance_components::Options>),
    ("variance-test", read::<variance_test::Options>),
];

const COMMON_KEYS: [&str; 7] = ["id", "caption", "digits", "level", "hide", "echo", "allow"];

/// The options that every block takes.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Common {
    pub id: Option<Text>,
    pub caption: Option<Text>,
    pub digits: Option<Digits>,
    pub level: Option<Probability>,
    pub hide: bool,
    pub echo: bool,
    pub allow: List<Concern>,
}

pub struct Block {
    pub kind: String,
    /// The line of its fence, from 1.
    pub line: usize,
    pub origin: Origin,
    pub common: Common,
    /// None until it has run, and if it has a fault.
    pub output: Option<Output>,
    pub models_used: Vec<Arc<Model>>,
    options: Option<Box<dyn Run>>,
}

impl Block {
    /// A block with a fault is kept, so that references to it raise no more. A model that it defines joins the spec.
    pub fn read(kind: &str, line: usize, origin: Origin, spec: &mut Spec, folder: &Path, log: &mut Log) -> Self {
        let reader = KINDS.iter().find(|known| known.0 == kind).map(|known| known.1);
        if reader.is_none() {
            log.error(unknown_kind(kind).placed(origin.opening()));
        }
        let parsed = origin.parse();
        let mut options = if reader.is_some() { log.keep(parsed) } else { parsed.ok() };
        let take = |key: &&str| Some((key.to_string(), options.as_mut()?.shift_remove(*key)?));
        let common: Map<String, Value> = COMMON_KEYS.iter().filter_map(take).collect();
        let id = common.get("id").and_then(Value::as_str).map(|id| Text(id.into()));
        let common = origin.read(Value::Object(common), &[], log).unwrap_or(Common { id, ..Common::default() });
        // A body that could not be read may hold an id or a model that others name.
        spec.is_partial |= options.is_none() && (kind == "model" || origin.text().contains("id:"));
        if let Some(options) = options.as_mut().filter(|_| kind == "model") {
            model::define(options, &common, &origin, spec, folder, log);
        }
        let options = reader.zip(options).and_then(|(read, options)| read(&origin, Value::Object(options), log));
        Self { kind: kind.into(), line, origin, common, output: None, models_used: Vec::new(), options }
    }

    pub fn id(&self) -> Option<&str> {
        self.common.id.as_deref()
    }
}

fn unknown_kind(kind: &str) -> Fault {
    let kinds: Vec<&str> = KINDS.iter().map(|known| known.0).collect();
    let all = || format!("to show code, leave out the braces; the blocks are {}", kinds.join(", "));
    Fault::new(format!("there is no block `{kind}`"))
        .hint(words::nearest(kind, &kinds).map_or_else(all, |near| format!("did you mean `{near}`?")))
}

/// `level` is the confidence level of the blocks that set none.
pub fn run_all(blocks: &mut [Block], catalog: &Catalog, level: f64, log: &mut Log) {
    let mut order: Vec<usize> = (0..blocks.len()).collect();
    order.sort_by_key(|&index| blocks[index].kind == "plot");
    for index in order {
        let Block { options: Some(options), origin, common, .. } = &blocks[index] else { continue };
        let level = common.level.map_or(level, |own| own.0);
        let finished = origin.attempt(log, &common.allow, |warnings| {
            let context = Context { catalog, warnings, level, blocks, models_used: Default::default() };
            Ok((options.run(&context)?, context.models_used.into_inner()))
        });
        let Some((mut output, models_used)) = finished else { continue };
        for item in &mut output.items {
            if let Content::Table(table) = &mut item.content {
                table.record_level(level);
                if let Some(model) = models_used.last() {
                    shared::labels::apply(table, model);
                    item.notes.extend(shared::rows::gap_note(table, model));
                }
            }
        }
        (blocks[index].output, blocks[index].models_used) = (Some(output), models_used);
    }
}
