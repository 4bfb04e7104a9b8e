//! Tests of the data readers, and helpers for the tests of what is built on data sets.

mod amounts;
mod doubts;
mod files;
mod large;
mod properties;
mod steps;
mod workbooks;

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::de::DeserializeOwned;

use super::{Column, DataSet};
use crate::fault::{Concern, Fault, Result, Source, Warnings};
use crate::files::Input;
use crate::import::{ReadOptions, Sheet};
use crate::spec::shapes::Scalar;
use crate::spec::yaml::{self, Fragment, Origin, Value};
use crate::spec::{DataSpec, Params};

pub fn from_yaml<T: DeserializeOwned>(text: &str) -> T {
    let origin = Origin::root(Fragment::whole(&Arc::new(Source::new("spec.yaml".into(), text.into()))));
    let (value, faults) = yaml::read(Value::Object(origin.parse().unwrap()), &[]);
    assert!(faults.is_empty(), "{faults:?}");
    value.unwrap()
}

/// The data set `d`, from the bytes of `d.csv` and the keys of its spec. The parameter `cutoff` is 2.
pub fn load(bytes: impl AsRef<[u8]>, keys: &str) -> Result<DataSet> {
    load_with(bytes, keys, &Warnings::default())
}

fn load_with(bytes: impl AsRef<[u8]>, keys: &str, warnings: &Warnings) -> Result<DataSet> {
    let spec: DataSpec = from_yaml(keys);
    let input = Arc::new(Input::new("d.csv".into(), bytes.as_ref().to_vec()));
    let sheet = Sheet::new(input, 1, &ReadOptions::new(&spec)?)?;
    let params = Params::from([("cutoff".into(), Scalar::Number(2.0))]);
    DataSet::new("d", Arc::new(sheet), &spec, &params, warnings)
}

/// Numbers in round brackets, or labels in square ones.
pub fn show(column: &Column) -> String {
    let factor = column.to_factor();
    let cells = (0..column.len()).map(|row| factor.label(row).unwrap_or("NA")).collect::<Vec<_>>().join("|");
    if column.is_factor() { format!("[{cells}]") } else { format!("({cells})") }
}

/// Every column, as in `g[a|b] y(1|NA)`.
pub fn table(bytes: impl AsRef<[u8]>, keys: &str) -> Result<String> {
    let data = load(bytes, keys)?;
    let shown = |name: &&str| Ok(format!("{name}{}", show(&data.column(name, &Warnings::default())?)));
    Ok(data.names().iter().map(shown).collect::<Result<Vec<_>>>()?.join(" "))
}

/// One column, with its warnings.
fn column_of(bytes: impl AsRef<[u8]>, keys: &str, name: &str) -> Result<(String, Vec<Concern>)> {
    let warnings = Warnings::default();
    Ok((show(&load(bytes, keys)?.column(name, &warnings)?), concerns(warnings)))
}

pub fn concerns(warnings: Warnings) -> Vec<Concern> {
    warnings.except(&[]).map(|warning| warning.0).collect()
}

/// The fault, whose message or hint must hold these words.
#[track_caller]
pub fn refused<T>(result: Result<T>, words: &str) -> Fault {
    let Err(fault) = result else { panic!("no fault, where one with `{words}` was expected") };
    assert!(format!("{} {}", fault.message, fault.hint.as_deref().unwrap_or_default()).contains(words), "{fault:?}");
    fault
}

fn line_and_column(fault: &Fault) -> (usize, usize) {
    fault.place.as_ref().map(|place| (place.line, place.column)).unwrap()
}

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Text that is mostly made of these pieces, which gets much further into a reader than random characters do.
pub fn text_from(pieces: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        30 => prop::sample::select(pieces).prop_map(String::from),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..most).prop_map(|pieces| pieces.concat())
}
