//! Results as JSON, at full precision.

use std::path::Path;

use indexmap::IndexMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::{File, Publication};
use crate::blocks::Block;
use crate::data::number_label;
use crate::fault::{Fault, Log, Result};
use crate::files::paths;
use crate::output::{Cell, Content, NamedMatrix, Table};
use crate::stats::to_digits;

const FORMAT: u32 = 1;
/// The bytes of a key and a number.
const USUAL_CELL: usize = 28;

/// How the text of a report begins, so that a later build knows the file for its own.
pub fn opening() -> String {
    format!("{{\"format\":{FORMAT},\"title\":")
}

#[derive(Serialize)]
struct Results<'a> {
    format: u32,
    title: &'a str,
    warnings: Vec<Value>,
    blocks: Vec<OfBlock<'a>>,
}

#[derive(Serialize)]
struct OfBlock<'a> {
    kind: &'a str,
    id: Option<&'a str>,
    line: usize,
    notes: Vec<&'a String>,
    tables: IndexMap<&'a str, Rows<'a>>,
    matrices: IndexMap<&'a str, OfMatrix<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    claim: Option<OfClaim<'a>>,
}

#[derive(Serialize)]
struct OfMatrix<'a> {
    rows: &'a [String],
    columns: &'a [String],
    values: Values<'a>,
}

#[derive(Serialize)]
struct OfClaim<'a> {
    that: &'a str,
    text: &'a str,
}

// Tables and matrices are written straight from their cells, since a tree of values takes many times their room.
struct Rows<'a>(&'a Table);
struct Row<'a>(&'a IndexMap<&'a str, &'a [Cell]>, usize);
struct Entry<'a>(&'a Cell);
struct Values<'a>(&'a NamedMatrix);

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        let columns = self.0.fields.iter().map(|field| (&*field.key, &field.cells[..])).collect();
        out.collect_seq((0..self.0.len).map(|row| Row(&columns, row)))
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(key, cells)| (key, Entry(&cells[self.1]))))
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0 {
            Cell::Text(text) => out.serialize_str(text),
            Cell::Number(number) if is_whole(*number) => out.serialize_i64(*number as i64),
            Cell::Number(number) => out.serialize_f64(*number),
            other => cell(other).serialize(out),
        }
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        out.collect_seq(self.0.values.row_iter().map(|row| Vec::from_iter(row.iter().copied().map(number))))
    }
}

pub fn write(publication: &Publication, log: &mut Log) -> Result<Vec<File>> {
    let Publication { name, report, folder, .. } = *publication;
    let blocks = report.blocks.iter().filter_map(block).collect();
    let results = Results { format: FORMAT, title: &report.front.title, warnings: warnings(log, folder), blocks };
    let tables = results.blocks.iter().flat_map(|block| block.tables.values());
    let cells: usize = tables.map(|rows| rows.0.len * rows.0.fields.len()).sum();
    let mut text = Vec::with_capacity(USUAL_CELL * cells);
    serde_json::to_writer(&mut text, &results).map_err(|error| Fault::new(format!("cannot write JSON: {error}")))?;
    text.push(b'\n');
    Ok(vec![(paths::with_suffix(name, ".json"), text)])
}

/// A warning names its file from `folder`, so that the bytes do not depend on where the build was run.
fn warnings(log: &Log, folder: &Path) -> Vec<Value> {
    let mut warnings: Vec<Value> = log.sorted().iter().map(|warning| warning.to_json()).collect();
    for file in warnings.iter_mut().map(|warning| &mut warning["file"]) {
        *file = file.as_str().map(|name| paths::display(&paths::relative(folder, Path::new(name)))).into();
    }
    warnings
}

fn block(block: &Block) -> Option<OfBlock<'_>> {
    let output = block.output()?;
    let matrices = output.matrices().map(|matrix| {
        (&*matrix.name, OfMatrix { rows: &matrix.rows, columns: &matrix.columns, values: Values(matrix) })
    });
    let claim = match output.items.first().map(|item| &item.content) {
        Some(Content::Claim(claim)) => Some(OfClaim { that: &claim.that, text: &claim.text }),
        _ => None,
    };
    Some(OfBlock {
        kind: &block.kind,
        id: block.id(),
        line: block.line,
        notes: output.all_notes().collect(),
        tables: output.tables().map(|table| (table.name, Rows(table))).collect(),
        matrices: matrices.collect(),
        claim,
    })
}

/// A whole number has no decimal point, and what is not finite is null.
pub fn number(number: f64) -> Value {
    if is_whole(number) { (number as i64).into() } else { number.into() }
}

fn is_whole(number: f64) -> bool {
    number.abs() < 1e15 && number as i64 as f64 == number
}

pub fn cell(cell: &Cell) -> Value {
    match cell {
        Cell::Number(value) => number(*value),
        Cell::Text(text) => text.as_str().into(),
        Cell::Flag(flag) => (*flag).into(),
        Cell::Math(math) => {
            let weight = |weight: f64| number_label(to_digits(weight, 10));
            math.to_text(&weight).replace('−', "-").into()
        }
    }
}

pub fn rows(table: &Table) -> impl Iterator<Item = Map<String, Value>> {
    (0..table.len)
        .map(|row| table.fields.iter().map(|field| (field.key.to_string(), cell(&field.cells[row]))).collect())
}
