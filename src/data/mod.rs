//! Data sets: files as people save them, read into columns and prepared as the spec says.

mod classify;
mod column;
mod dialect;
mod doubts;
mod numerals;
mod options;
mod prepare;
mod records;
mod scan;
mod sheet;
mod short_decimal;
mod subset;
#[cfg(test)]
pub mod tests;
mod text;
mod workbook;

use std::sync::{Arc, OnceLock};

use classify::{Parsed, Trouble};
pub use column::{Column, clean_text, find_level, find_name, natural_order, number_label, spelled_number};
pub use options::ReadOptions;
pub use sheet::Sheet;
pub use subset::Subset;
use unicode_normalization::UnicodeNormalization;

use crate::fault::{Concern, Fault, Result, Warning, Warnings, words};
use crate::spec::Params;
use crate::stats::design::Factor;

pub struct DataSet {
    pub name: String,
    pub params: Params,
    sheet: Arc<Sheet>,
    entries: Vec<Entry>,
    /// The sheet's row for each row, once those differ.
    sheet_rows: Option<Vec<usize>>,
    allowed: Vec<Concern>,
}

#[derive(Clone)]
struct Entry {
    name: String,
    label: Option<String>,
    /// Its column in the sheet, if it has one.
    source: Option<usize>,
    is_declared_factor: bool,
    /// Set from the start for a column that is not the sheet's own.
    content: OnceLock<Result<(Column, Vec<Warning>)>>,
}

impl DataSet {
    pub fn len(&self) -> usize {
        self.sheet_rows.as_ref().map_or(self.sheet.rows(), Vec::len)
    }

    pub fn names(&self) -> Vec<&str> {
        self.entries.iter().map(|entry| entry.name.as_str()).collect()
    }

    /// The index of a column.
    pub fn find(&self, name: &str) -> Result<usize> {
        let names = self.names();
        let Some(index) = find_name(&names, name) else { return Err(self.unknown_column(name)) };
        match self.entries[index + 1..].iter().find(|other| other.name == names[index]) {
            Some(Entry { source: Some(again), .. }) => {
                Err(Fault::new(format!("the column name `{}` is repeated", names[index]))
                    .hint("give each column that the report uses a name of its own")
                    .placed(self.sheet.place(None, *again)))
            }
            _ => Ok(index),
        }
    }

    fn unknown_column(&self, name: &str) -> Fault {
        let known: Vec<&str> = self.names().into_iter().chain(self.params.keys().map(String::as_str)).collect();
        let fault = Fault::new(format!("`{}` has no column `{name}`", self.name)).token(name);
        match words::did_you_mean(name, &known) {
            Some(question) => fault.hint(question),
            None => fault.hint(format!(
                "its columns are {}; a level goes in quotes; if the file was misread, set `header_row` or `delimiter`",
                words::quoted(&self.names())
            )),
        }
    }

    /// What to call a column, or an expression, on the page.
    pub fn label(&self, name: &str) -> String {
        self.find(name).ok().and_then(|index| self.entries[index].label.clone()).unwrap_or_else(|| name.into())
    }

    pub fn is_declared_factor(&self, name: &str) -> bool {
        self.find(name).is_ok_and(|index| self.entries[index].is_declared_factor)
    }

    /// Reads these columns in one pass over the file. Names that are no columns are passed over.
    pub fn prefetch(&self, names: &[&str]) -> Result<()> {
        let sources: Vec<usize> = names.iter().filter_map(|name| self.entries[self.find(name).ok()?].source).collect();
        self.sheet.columns(&sources).map(drop)
    }

    pub fn column(&self, name: &str, warnings: &Warnings) -> Result<Column> {
        let entry = &self.entries[self.find(name)?];
        let (column, own) = entry.content.get_or_init(|| self.read(entry)).clone()?;
        for (concern, fault) in own.into_iter().filter(|warning| !self.allowed.contains(&warning.0)) {
            warnings.add(concern, fault);
        }
        Ok(column)
    }

    fn sheet_row(&self, row: usize) -> usize {
        self.sheet_rows.as_ref().map_or(row, |rows| rows[row])
    }

    pub fn describe_row(&self, row: usize) -> String {
        let place = self.sheet.place(Some(self.sheet_row(row)), 0);
        format!("row {} ({}, line {})", row + 1, place.file, place.line)
    }

    fn at_cell(&self, fault: Fault, entry: &Entry, row: usize) -> Fault {
        match entry.source {
            Some(column) => fault.placed(self.sheet.place(Some(self.sheet_row(row)), column)),
            None => fault,
        }
    }

    fn read(&self, entry: &Entry) -> Result<(Column, Vec<Warning>)> {
        let parsed = self.sheet.columns(entry.source.as_slice())?.pop().ok_or_else(Fault::echo)?;
        let own_rows = |column: Column| self.sheet_rows.as_ref().map_or(column.clone(), |rows| column.select(rows));
        let (Parsed { mut column, flawed }, mut warnings) = (parsed, Vec::new());
        if let Some((typed, troubles)) = flawed {
            let cells = own_rows(Column::Factor(typed.clone())).to_factor();
            let trouble = |(row, &code): (usize, &u32)| Some((row, (*troubles.get(code as usize)?)?));
            let found: Vec<(usize, Trouble)> = cells.codes.iter().enumerate().filter_map(trouble).collect();
            if let Some(&(row, trouble)) = found.iter().find(|found| found.1 != Trouble::Doubtful).or(found.first()) {
                let fault = explain(trouble, &entry.name, cells.label(row).unwrap_or_default(), found.len());
                match trouble {
                    _ if entry.is_declared_factor => column = Column::Factor(typed),
                    Trouble::Doubtful => warnings.push((Concern::AmbiguousNumber, self.at_cell(fault, entry, row))),
                    _ => return Err(self.at_cell(fault, entry, row)),
                }
            }
        }
        let mut column = own_rows(column);
        if let Column::Factor(factor) = &mut column {
            *factor = factor.without_empty_levels().0;
            warnings.extend(self.case_clash(entry, factor));
        }
        Ok((column, warnings))
    }

    fn case_clash(&self, entry: &Entry, factor: &Factor) -> Option<Warning> {
        let mut seen = foldhash::HashMap::default();
        let clash = |(code, level): (usize, &String)| seen.insert(likeness(level), code).map(|other| [other, code]);
        let mut pair = factor.levels.iter().enumerate().find_map(clash)?;
        let counts = factor.counts();
        pair.sort_by_key(|&code| counts[code]);
        let [rare, common] = pair.map(|code| &factor.levels[code]);
        let fault = Fault::new(format!(
            "`{rare}` and `{common}` are separate levels of `{}`, and differ only in case or form",
            entry.name
        ))
        .hint("if they are one level, spell them alike");
        let row = factor.codes.iter().position(|&code| code as usize == pair[0])?;
        Some((Concern::LevelCase, self.at_cell(fault, entry, row)))
    }
}

/// What is left of a label without its case, the width of its letters or a final full stop.
fn likeness(label: &str) -> String {
    let folded = if label.is_ascii() { label.to_lowercase() } else { label.nfkc().collect::<String>().to_lowercase() };
    folded.trim_end_matches('.').into()
}

fn explain(trouble: Trouble, column: &str, cell: &str, cells: usize) -> Fault {
    let settle = "say which mark is the decimal one, with `decimal: \",\"` or `decimal: \".\"`";
    match trouble {
        Trouble::StrayWord => {
            let others = if cells > 1 {
                format!(" (nor can {} be read)", words::count(cells - 1, "more cell"))
            } else {
                String::new()
            };
            let remedy = if numerals::is_censored(cell) {
                "decide what value a reading beyond a limit should have"
            } else {
                "correct it"
            };
            Fault::new(format!("`{cell}` is not a number, but the column `{column}` holds numbers{others}")).hint(
                format!(
                    "{remedy}; or list it under `missing`; or, if the column holds labels, list that under `factors`"
                ),
            )
        }
        Trouble::OtherMark => Fault::new(format!("`{cell}` does not have the decimal mark of the column `{column}`"))
            .hint("use one mark throughout the column, and check `decimal` if it is set"),
        Trouble::Ambiguous => Fault::new(format!(
            "`{cell}` in the column `{column}` is ambiguous: its mark could be a decimal mark or a thousands separator"
        ))
        .hint(settle),
        Trouble::Doubtful => Fault::new(format!(
            "`{cell}` is read with a decimal point, though in a file with semicolons it may mark thousands"
        ))
        .hint(settle),
    }
}
