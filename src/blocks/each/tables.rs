//! One table from the like tables of many groups, under the label `each`.

use super::notes::Notes;
use crate::data::Split;
use crate::fault::{Fault, Result};
use crate::output::{Cell, Field, Item, Table};

const MOST_CELLS: usize = 50_000_000;
/// These describe the columns, and so a row without results has them too.
const SETTINGS: [&str; 2] = ["level", "symbol"];

pub struct Joined {
    title: String,
    table: Table,
    /// The group of each row.
    groups: Vec<usize>,
    notes: Notes,
    count: usize,
}

impl Joined {
    pub fn new(title: String, first: &Table) -> Self {
        let table = Table {
            fields: Vec::new(),
            len: 0,
            marks: Vec::new(),
            wordings: Vec::new(),
            is_list: false,
            ..first.clone()
        };
        Self { title, table, groups: Vec::new(), notes: Notes::default(), count: 0 }
    }

    pub fn add(&mut self, group: usize, own: Table, notes: Vec<String>) -> Result<()> {
        let (table, start) = (&mut self.table, self.groups.len());
        if (start + own.len) * own.fields.len() > MOST_CELLS {
            return Err(Fault::new(format!(
                "this table would have more than {} million cells",
                MOST_CELLS / 1_000_000
            )));
        }
        for (expected, mut field) in own.fields.into_iter().enumerate() {
            if field.key == "each" {
                return Err(
                    Fault::new("this table has a column `each` already").hint("give it another name with `rename`")
                );
            }
            let place =
                Some(expected).filter(|&place| table.fields.get(place).is_some_and(|it| it.has_key(&field.key)));
            match place.or_else(|| table.fields.iter().position(|other| other.key == field.key)) {
                Some(place) => {
                    let whole = &mut table.fields[place];
                    if whole.cells.len() != start {
                        whole.cells.resize(start, Cell::EMPTY);
                    }
                    whole.cells.append(&mut field.cells);
                    if !field.renamed.is_empty() {
                        whole.renamed.extend(field.renamed);
                    }
                    whole.is_shown |= field.is_shown;
                }
                None => {
                    field.cells.splice(..0, vec![Cell::EMPTY; start]);
                    table.fields.insert(expected.min(table.fields.len()), field);
                }
            }
        }
        table.marks.extend(own.marks.into_iter().map(|(row, key)| (start + row, key)));
        table.wordings.extend(own.wordings.into_iter().map(|(row, wording)| (start + row, wording)));
        table.is_shown |= own.is_shown;
        self.groups.resize(start + own.len, group);
        self.notes.add(group, notes);
        self.count += 1;
        Ok(())
    }

    pub fn finish(mut self, split: &Split, failed: &[usize]) -> Item {
        self.table.len = self.groups.len();
        self.table.fields.iter_mut().for_each(|field| field.cells.resize(self.groups.len(), Cell::EMPTY));
        if !failed.is_empty() && !self.groups.is_empty() {
            self.add_empty_rows(failed);
        }
        if !self.groups.is_empty() {
            let cells = self.groups.iter().map(|&group| Cell::from(&split.labels[group])).collect();
            let heading = Some(split.headings().join(" : "));
            self.table.fields.insert(0, Field { cells, heading, ..Field::new("each".into()) });
        }
        Item::table(self.title, self.table).notes(self.notes.worded(self.count, split))
    }

    /// A group that failed gets the rows that all the others have; if those differ, it gets one.
    fn add_empty_rows(&mut self, failed: &[usize]) {
        let labels = self.table.labels();
        let rows: Vec<usize> = (0..self.groups.len()).collect();
        let runs: Vec<&[usize]> = rows.chunk_by(|&a, &b| self.groups[a] == self.groups[b]).collect();
        let is_like_first = |run: &&[usize]| {
            run.len() == runs[0].len()
                && labels.iter().all(|it| it.cells[run[0]..run[0] + run.len()] == it.cells[..run.len()])
        };
        let is_regular = runs.iter().all(is_like_first);
        let (count, keys) =
            (if is_regular { runs[0].len() } else { 1 }, Vec::from_iter(labels.iter().map(|it| it.key.clone())));
        // Each row's group, the row that it copies, and whether it has results.
        let mut sources: Vec<(usize, usize, bool)> = rows.iter().map(|&row| (self.groups[row], row, true)).collect();
        sources.extend(failed.iter().flat_map(|&group| (0..count).map(move |row| (group, row, false))));
        sources.sort_by_key(|source| source.0);
        let cell = |field: &Field, &(_, row, has_results): &(usize, usize, bool)| match keys.contains(&field.key) {
            true if !has_results && !is_regular => "".into(),
            false if !has_results && (field.is_given || !SETTINGS.contains(&&*field.key)) => Cell::EMPTY,
            _ => field.cells[row].clone(),
        };
        for field in &mut self.table.fields {
            field.cells = sources.iter().map(|source| cell(field, source)).collect();
        }
        let places: Vec<usize> = (0..sources.len()).filter(|&place| sources[place].2).collect();
        self.table.marks.iter_mut().for_each(|mark| mark.0 = places[mark.0]);
        self.table.wordings.iter_mut().for_each(|wording| wording.0 = places[wording.0]);
        (self.table.len, self.groups) = (sources.len(), sources.iter().map(|source| source.0).collect());
    }
}
