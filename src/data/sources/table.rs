//! A table of results, as data.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::data::{Column, DataSet, Entry, Split, clean_text, number_label};
use crate::fault::{Fault, Result, Warnings};
use crate::output::{Cell, Field, Table};
use crate::spec::shapes::Text;
use crate::stats::design::Factor;

/// What a block's labels were made from.
#[derive(Default)]
pub struct Keys {
    pub data: Option<Arc<DataSet>>,
    pub each: Option<Arc<Split>>,
    /// For a column of labels, the factors whose levels it joins.
    pub joined: Vec<(&'static str, Vec<Text>)>,
}

pub fn rows(table: &Table, keys: &Keys) -> Result<DataSet> {
    if table.len == 0 {
        return Err(Fault::new(format!("the table `{}` has no rows", table.name)));
    }
    let mut data = DataSet::of_entries(Vec::new(), table.len);
    // Its values may be made from these draws, which those of its own must not repeat.
    data.streams =
        keys.each.iter().map(|split| &split.whole).chain(&keys.data).map(|data| data.streams).max().unwrap_or(0);
    for field in &table.fields {
        let column = column(field);
        let parts = match (&*field.key, &keys.each) {
            ("each", Some(split)) => groups(&column.to_factor(), split),
            _ if field.is_given => Vec::new(),
            (key, _) => {
                let names = keys.joined.iter().filter(|joined| joined.0 == key).flat_map(|joined| &joined.1);
                keys.data
                    .as_ref()
                    .and_then(|from| factors(&column, &names.collect::<Vec<_>>(), from))
                    .unwrap_or_default()
            }
        };
        // A result wins over a factor of its name, whose levels the joined label still has.
        let is_free = |part: &Entry| part.name == "each" || table.field(&part.name).is_none();
        let is_replaced = field.key == "each" && !parts.is_empty() && parts.iter().all(is_free);
        data.entries.extend(parts.into_iter().filter(is_free));
        data.entries.extend((!is_replaced).then(|| Entry::ordered(&field.key, column)));
    }
    let mut seen = foldhash::HashSet::default();
    data.entries.retain(|entry| seen.insert(entry.name.clone()));
    Ok(data)
}

/// Labels become levels in the order of the table.
fn column(field: &Field) -> Column {
    if field.cells.iter().all(|cell| matches!(cell, Cell::Number(_))) {
        let finite = |cell: &Cell| Some(cell.number()).filter(|number| number.is_finite()).unwrap_or(f64::NAN);
        return Column::Numbers(Arc::new(field.cells.iter().map(finite).collect()));
    }
    if field.cells.iter().all(|cell| matches!(cell, Cell::Flag(_)) || cell.is_empty()) {
        return Column::truths(
            field.cells.iter().map(|cell| if let Cell::Flag(flag) = cell { f64::from(*flag) } else { f64::NAN }),
        );
    }
    let mut levels = IndexSet::<String, foldhash::fast::RandomState>::default();
    let code = |cell: &Cell| {
        let label = match cell {
            _ if cell.is_empty() => return Factor::MISSING,
            Cell::Text(text) if let Some(code) = levels.get_index_of(text) => return code as u32,
            Cell::Text(text) => text.clone(),
            Cell::Number(number) => number_label(*number),
            Cell::Flag(flag) => flag.to_string().to_uppercase(),
            Cell::Math(math) => clean_text(&math.to_text(&number_label).replace('−', "-")),
        };
        levels.insert_full(label).0 as u32
    };
    let codes = field.cells.iter().map(code).collect();
    Column::Factor(Factor::new(levels.into_iter().collect(), codes))
}

fn groups(labels: &Factor, split: &Split) -> Vec<Entry> {
    let places: Vec<Option<usize>> = labels.levels.iter().map(|label| split.labels.get_index_of(label)).collect();
    let place = |&code: &u32| places.get(code as usize).copied().flatten().unwrap_or(usize::MAX);
    let rows: Vec<usize> = labels.codes.iter().map(place).collect();
    split.keys.with_rows(&rows).entries
}

/// A column for each factor, if every label is their levels joined by colons.
fn factors(labels: &Column, names: &[&Text], from: &DataSet) -> Option<Vec<Entry>> {
    let (Column::Factor(labels), unheard) = (labels, Warnings::default()) else { return None };
    let columns: Vec<Column> = names.iter().map(|name| from.grouping(name, &unheard).ok()).collect::<Option<_>>()?;
    let factors: Vec<Factor> = columns.iter().map(Column::to_factor).collect();
    let codes: Vec<foldhash::HashMap<&str, u32>> =
        factors.iter().map(|it| it.levels.iter().map(|level| &**level).zip(0..).collect()).collect();
    let parts: Vec<Vec<u32>> = labels.levels.iter().map(|label| levels_in(label, &codes)).collect::<Option<_>>()?;
    let entry = |index: usize| {
        let targets: Vec<u32> = parts.iter().map(|codes| codes[index]).collect();
        let column = Column::Factor(labels.recode(factors[index].levels.to_vec(), &targets).without_empty_levels().0);
        let column = column.spelled_numbers().filter(|_| !columns[index].is_factor()).map_or(column, Column::Numbers);
        let made = Entry { is_date: false, ..from.entry(names[index])?.emptied() };
        Some(made.holding(Ok(crate::data::Content { column, unit: None, warnings: Vec::new() })))
    };
    (0..names.len()).map(entry).collect()
}

/// A level may hold a colon itself.
fn levels_in(label: &str, codes: &[foldhash::HashMap<&str, u32>]) -> Option<Vec<u32>> {
    match codes {
        [] => None,
        [last] => Some(vec![*last.get(label)?]),
        [first, rest @ ..] => label
            .match_indices(':')
            .find_map(|(at, _)| Some([vec![*first.get(&label[..at])?], levels_in(&label[at + 1..], rest)?].concat())),
    }
}
