//! Data sets: the columns of a sheet, prepared as the spec says.

pub mod calendar;
mod column;
mod dates;
mod doubts;
mod each;
mod groups;
mod order;
mod parts;
mod prepare;
mod read;
mod scales;
pub mod sources;
mod steps;
mod subset;
mod summaries;
#[cfg(test)]
pub mod tests;

use std::sync::{Arc, OnceLock};

pub use column::{
    Column, clean_text, find_level, find_name, into_sorted_factor, number_label, sorted_factor, spelled_number,
};
pub use each::Split;
pub use groups::Groups;
pub use order::natural_order;
pub use scales::{Reliance, trend_places};
pub use steps::{Others, Record, needed_by};
pub use subset::{Subset, constant};

use crate::fault::{Concern, Fault, Place, Result, Warning, Warnings, words};
use crate::import::Sheet;
use crate::spec::Params;

/// No source or step may give more rows, nor more cells.
const MOST_ROWS: usize = 100_000_000;
const MOST_CELLS: usize = 1_000_000_000;
/// So few columns are found by looking at each.
const FEW_COLUMNS: usize = 16;

#[derive(Clone)]
pub struct DataSet {
    pub name: String,
    pub params: Params,
    /// Its rows come from a sheet, from other data sets end to end, or from neither. Without one, the sheet is blank.
    sheet: Arc<Sheet>,
    parts: Vec<Arc<DataSet>>,
    /// It is one of many groups of its one part, whose reading of the cells it takes as it is.
    is_group: bool,
    len: usize,
    entries: Vec<Entry>,
    /// The entries that have each name, in lower case. Whatever changes the entries must clear it.
    by_name: OnceLock<Arc<foldhash::HashMap<String, Vec<usize>>>>,
    /// The row of the sheet, or of the parts, for each row, once those differ.
    sheet_rows: Option<Arc<Vec<usize>>>,
    allowed: Vec<Concern>,
    /// It has been searched for rows of totals.
    is_vetted: bool,
    seed: u64,
    /// How many random streams it, and what it was made from, have used.
    streams: u64,
    /// What the source and each step left.
    pub history: Vec<Record>,
}

#[derive(Clone)]
struct Entry {
    name: String,
    label: Option<String>,
    /// Its column in the sheet, if it has one.
    source: Option<usize>,
    /// Its name in the parts, if it comes from those.
    in_parts: Option<String>,
    /// Its content is no longer just a reading of its source.
    is_made: bool,
    is_date: bool,
    is_declared_factor: bool,
    declared_levels: Vec<String>,
    /// Set from the start for a column that is not the sheet's own.
    content: OnceLock<Result<Content>>,
    /// A column of numbers, as read when it sorts rows into groups.
    as_grouping: OnceLock<Result<Content>>,
}

#[derive(Clone)]
struct Content {
    column: Column,
    /// What stood beside the numbers in the cells.
    unit: Option<String>,
    warnings: Vec<Warning>,
}

impl DataSet {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn names(&self) -> Vec<&str> {
        self.entries.iter().map(|entry| entry.name.as_str()).collect()
    }

    /// The index of a column.
    pub fn find(&self, name: &str) -> Result<usize> {
        if let Some(index) = self.plainly_named(name) {
            return Ok(index);
        }
        let alike = self.named_like(name);
        let names: Vec<&str> = alike.iter().map(|&index| self.entries[index].name.as_str()).collect();
        let Some(found) = find_name(&names, name) else { return Err(self.unknown_column(name)) };
        let index = alike[found];
        match alike[found + 1..].iter().map(|&other| &self.entries[other]).find(|other| other.name == names[found]) {
            Some(Entry { source: Some(again), .. }) => {
                Err(Fault::new(format!("the column name `{}` is repeated", names[found]))
                    .hint("give each column that the report uses a name of its own")
                    .placed(self.sheet.place(None, *again)))
            }
            _ => Ok(index),
        }
    }

    fn plainly_named(&self, name: &str) -> Option<usize> {
        let few = if self.entries.len() <= FEW_COLUMNS { &self.entries[..] } else { &[] };
        let mut found = (0..few.len()).filter(|&index| few[index].name == name);
        found.next().filter(|_| found.next().is_none())
    }

    /// The entries that have this name in any case.
    fn named_like(&self, name: &str) -> &[usize] {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name = foldhash::HashMap::<_, Vec<_>>::default();
            for (index, entry) in self.entries.iter().enumerate() {
                by_name.entry(entry.name.to_lowercase()).or_default().push(index);
            }
            Arc::new(by_name)
        });
        by_name.get(&clean_text(name).to_lowercase()).map_or(&[], Vec::as_slice)
    }

    /// As `find`, without the cost of a hint for a name that is no column.
    fn entry(&self, name: &str) -> Option<&Entry> {
        self.plainly_named(name).or_else(|| self.named_like(name).first().copied())?;
        self.find(name).ok().map(|index| &self.entries[index])
    }

    fn unknown_column(&self, name: &str) -> Fault {
        let known: Vec<&str> = self.names().into_iter().chain(self.params.keys().map(String::as_str)).collect();
        let fault = Fault::new(format!("`{}` has no column `{name}`", self.name)).token(name);
        match words::did_you_mean(name, &known) {
            Some(question) => fault.hint(question),
            None if self.entries.is_empty() => fault.hint("it has no columns yet; a level goes in quotes"),
            None if self.sheet.rows() == 0 => {
                fault.hint(format!("its columns are {}; a level goes in quotes", words::quoted(&self.names())))
            }
            None => fault.hint(format!(
                "its columns are {}; a level goes in quotes; if the file was misread, set `header_row` or `delimiter`",
                words::quoted(&self.names())
            )),
        }
    }

    /// What to call a column, or an expression, on the page.
    pub fn label(&self, name: &str) -> String {
        let Some(entry) = self.entry(name) else { return name.into() };
        entry.label.clone().unwrap_or_else(|| match self.unit(entry) {
            Some(unit) if !name.split([' ', '_', '(', ')', '[', ']']).any(|word| word == unit) => {
                format!("{name} ({unit})")
            }
            _ => name.into(),
        })
    }

    /// The labels that columns have been given.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter_map(|entry| entry.label.as_deref())
    }

    fn content<'a>(&self, entry: &'a Entry) -> &'a Result<Content> {
        entry.content.get_or_init(|| if entry.in_parts.is_some() { self.read_parts(entry) } else { self.read(entry) })
    }

    fn unit<'a>(&self, entry: &'a Entry) -> Option<&'a str> {
        self.content(entry).as_ref().ok()?.unit.as_deref()
    }

    /// Labels such as `62.5%` as numbers, and any other column as it is.
    fn with_amounts(&self, column: &Column) -> Column {
        column.amounts_in(self.sheet.context).map_or_else(|| column.clone(), Column::Numbers)
    }

    pub fn is_declared_factor(&self, name: &str) -> bool {
        self.entry(name).is_some_and(|entry| entry.is_declared_factor)
    }

    /// Whether a column's numbers are days since 1970-01-01.
    pub fn is_date(&self, name: &str) -> bool {
        self.entry(name).is_some_and(|entry| entry.is_date)
    }

    /// Reads these columns in one pass over the file. Names that are no columns are passed over.
    pub fn prefetch(&self, names: &[&str]) -> Result<()> {
        let sources: Vec<usize> = names.iter().filter_map(|name| self.entry(name)?.source).collect();
        if !self.parts.is_empty() && !self.is_group {
            let names: Vec<&str> = names.iter().filter_map(|name| self.entry(name)?.in_parts.as_deref()).collect();
            self.parts.iter().try_for_each(|part| part.prefetch(&names))?;
        }
        if sources.is_empty() { Ok(()) } else { self.sheet.columns(&sources).map(drop) }
    }

    pub fn column(&self, name: &str, warnings: &Warnings) -> Result<Column> {
        Ok(self.warned(self.content(&self.entries[self.find(name)?]).clone()?, warnings))
    }

    fn warned(&self, Content { column, warnings: own, .. }: Content, warnings: &Warnings) -> Column {
        for (concern, fault) in own.into_iter().filter(|warning| !self.allowed.contains(&warning.0)) {
            warnings.add(concern, fault);
        }
        column
    }

    fn sheet_row(&self, row: usize) -> usize {
        self.sheet_rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// The file and line that a row came from, if any.
    fn place_of(&self, row: usize) -> Option<Place> {
        match self.part_of(row) {
            Some((part, row)) => part.place_of(row),
            None => (self.sheet.rows() > 0).then(|| self.sheet.place(Some(self.sheet_row(row)), 0)),
        }
    }

    pub fn describe_row(&self, row: usize) -> String {
        let place = self.place_of(row).map(|place| format!(" ({}, line {})", place.file, place.line));
        format!("row {}{}", row + 1, place.unwrap_or_default())
    }

    fn at_cell(&self, fault: Fault, entry: &Entry, row: usize) -> Fault {
        let in_part = |(part, row): (&DataSet, usize)| {
            Some(part.at_cell(fault.clone(), part.entry(entry.in_parts.as_ref()?)?, row))
        };
        match entry.source {
            Some(column) => fault.placed(self.sheet.place(Some(self.sheet_row(row)), column)),
            None => self.part_of(row).and_then(in_part).unwrap_or(fault),
        }
    }
}

/// Refuses at once what would be too large.
fn require_size(rows: usize, columns: usize) -> Result<()> {
    let limit = match rows.saturating_mul(columns) {
        _ if rows > MOST_ROWS => format!("{} million rows", MOST_ROWS / 1_000_000),
        cells if cells > MOST_CELLS => format!("{} million cells", MOST_CELLS / 1_000_000),
        _ => return Ok(()),
    };
    Err(Fault::new(format!("this would give more than {limit}")))
}
