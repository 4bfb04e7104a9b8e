//! The blocks of a narrative. Each has a file, with its options and the step from those to an [`Output`].

mod boxcox;
mod context;
mod distribution;
mod plot;

use std::sync::Arc;

pub use context::Context;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::catalog::Catalog;
use crate::fault::{Concern, Fault, Log, Result};
use crate::model::Model;
use crate::output::Output;
use crate::spec::shapes::{Digits, List, Probability, Text};
use crate::spec::yaml::{Map, Origin, Value};

/// The options of a block, which know how to run it.
trait Run {
    fn run(&self, context: &Context) -> Result<Output>;
}

type Reader = fn(&Origin, Value, &mut Log) -> Option<Box<dyn Run>>;

fn read<T: Run + DeserializeOwned + 'static>(origin: &Origin, options: Value, log: &mut Log) -> Option<Box<dyn Run>> {
    Some(Box::new(origin.read::<T>(options, &COMMON_KEYS, log)?))
}

const KINDS: &[(&str, Reader)] = &[
    ("boxcox", read::<boxcox::Options>),
    ("distribution", read::<distribution::Options>),
    ("plot", read::<plot::Options>),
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
    pub fn id(&self) -> Option<&str> {
        self.common.id.as_deref()
    }
}
