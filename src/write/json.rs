//! Results as JSON, at full precision.

use std::path::Path;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Map, Value};

use super::{File, Publication};
use crate::blocks::Block;
use crate::data::number_label;
use crate::fault::{Log, Result};
use crate::files::paths;
use crate::output::{Cell, Content, NamedMatrix, Output, Table};
use crate::stats::{map_indices, to_digits};

const FORMAT: u32 = 1;
/// A thread writes about so many cells at a time.
const RUN: usize = 8192;
/// Enough for most numbers, and a comma.
const CELL_BYTES: usize = 20;

/// How the text of a report begins, so that a later build knows the file for its own.
pub fn opening() -> String {
    format!("{{\"format\":{FORMAT},\"title\":")
}

/// JSON under way. Tables are written straight from their cells, since a tree of values takes many times their room.
#[derive(Default)]
struct Text(Vec<u8>);

impl Text {
    fn raw(&mut self, punctuation: &str) -> &mut Self {
        self.0.extend_from_slice(punctuation.as_bytes());
        self
    }

    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> &mut Self {
        // Text, numbers and lists of them cannot fail to be written to memory.
        serde_json::to_writer(&mut self.0, value).unwrap_or_default();
        self
    }

    /// The items, with commas between them.
    fn each<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            write(self.raw(if index == 0 { "" } else { "," }), item);
        }
        self
    }

    fn block(&mut self, (block, output): (&Block, &Output)) {
        self.raw(r#"{"kind":"#).value(&block.kind).raw(r#","id":"#).value(&block.id());
        self.raw(r#","line":"#).value(&block.line).raw(r#","notes":"#).value(&Vec::from_iter(output.all_notes()));
        let tables: IndexMap<_, _> = output.tables().map(|table| (table.name, table)).collect();
        self.raw(r#","tables":{"#).each(tables, |text, (name, table)| text.value(name).raw(":").table(table));
        let matrices: IndexMap<_, _> = output.matrices().map(|matrix| (&matrix.name, matrix)).collect();
        self.raw(r#"},"matrices":{"#).each(matrices, |text, (name, matrix)| text.value(name).raw(":").matrix(matrix));
        self.raw("}");
        if let Some(Content::Claim(claim)) = output.items.first().map(|item| &item.content) {
            self.raw(r#","claim":{"that":"#).value(&claim.that).raw(r#","text":"#).value(&claim.text).raw("}");
        }
        self.raw("}");
    }

    fn table(&mut self, table: &Table) {
        let columns: IndexMap<_, _> = table.fields.iter().map(|field| (&*field.key, &field.cells)).collect();
        let columns = Vec::from_iter(columns.into_iter().map(|(key, cells)| (format!("{}:", Value::from(key)), cells)));
        let (rows, cells) = (RUN.div_ceil(columns.len().max(1)), table.len * columns.len());
        let row_bytes: usize = columns.iter().map(|(key, _)| key.len() + CELL_BYTES).sum();
        let of_run = |run: usize| {
            let own = run * rows..table.len.min((run + 1) * rows);
            let mut text = Self(Vec::with_capacity(own.len() * row_bytes));
            text.each(own, |text, row| {
                text.raw("{").each(&columns, |text, (key, cells)| text.raw(key).cell(&cells[row])).raw("}");
            });
            text.0
        };
        let runs = map_indices(table.len.div_ceil(rows), cells, of_run);
        // With room for the small blocks that may follow, lest they make a large table be copied.
        let bytes: usize = runs.iter().map(|run| run.len() + 1).sum();
        self.0.reserve(bytes + bytes / 4);
        self.raw("[").each(runs, |text, run| text.0.extend(run)).raw("]");
    }

    fn cell(&mut self, own: &Cell) {
        match own {
            Cell::Text(text) => self.value(text),
            Cell::Number(number) if is_whole(*number) => self.value(&(*number as i64)),
            Cell::Number(number) => self.value(number),
            _ => self.value(&cell(own)),
        };
    }

    fn matrix(&mut self, matrix: &NamedMatrix) {
        self.raw(r#"{"rows":"#).value(&matrix.rows).raw(r#","columns":"#).value(&matrix.columns);
        self.raw(r#","values":["#).each(matrix.values.row_iter(), |text, row| {
            text.raw("[").each(row, |text, &value| text.cell(&value.into())).raw("]");
        });
        self.raw("]}");
    }
}

pub fn write(publication: &Publication, log: &mut Log) -> Result<Vec<File>> {
    let Publication { name, report, folder, .. } = *publication;
    let mut text = Text::default();
    text.raw(&opening()).value(&report.front.title).raw(r#","warnings":"#).value(&warnings(log, folder));
    let blocks = report.blocks.iter().filter_map(|block| Some((block, block.output()?)));
    text.raw(r#","blocks":["#).each(blocks, Text::block).raw("]}\n");
    Ok(vec![(paths::with_suffix(name, ".json"), text.0)])
}

/// A warning names its file from `folder`, so that the bytes do not depend on where the build was run.
fn warnings(log: &Log, folder: &Path) -> Vec<Value> {
    let mut warnings: Vec<Value> = log.sorted().iter().map(|warning| warning.to_json()).collect();
    for file in warnings.iter_mut().map(|warning| &mut warning["file"]) {
        *file = file.as_str().map(|name| paths::display(&paths::relative(folder, Path::new(name)))).into();
    }
    warnings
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
