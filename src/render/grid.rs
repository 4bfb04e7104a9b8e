//! A table or matrix laid out for reading, before it is written as HTML, Markdown or LaTeX.

use super::digits::{self, Style};
use super::numeral::Numeral;
use super::vocabulary::{self, Runs};
use crate::fault::words;
use crate::output::{Cell, Field, Math, NamedMatrix, Table};

/// They qualify other columns, and have none of their own on the page.
const UNSHOWN: [&str; 2] = ["estimable", "symbol"];

#[derive(Clone)]
pub enum Piece {
    Empty,
    Text(Runs),
    Number(Numeral),
    Math(Math),
    /// A remark in place of a value.
    Remark(&'static str),
}

#[derive(Clone)]
pub struct Entry {
    pub piece: Piece,
    pub mark: &'static str,
    /// The columns that it covers. Those after the first have entries of span 0.
    pub span: usize,
}

impl From<Piece> for Entry {
    fn from(piece: Piece) -> Self {
        Self { piece, mark: "", span: 1 }
    }
}

fn text(text: impl Into<String>) -> Entry {
    Piece::Text(vec![text.into()]).into()
}

pub struct Column {
    pub heading: Runs,
    pub spanner: Option<String>,
    pub is_numeric: bool,
    /// Its entries name their rows.
    pub is_header: bool,
    pub entries: Vec<Entry>,
}

#[derive(Default)]
pub struct Grid {
    pub columns: Vec<Column>,
    /// Headings for groups of rows, each with the row that it stands before.
    pub groups: Vec<(usize, String)>,
    pub notes: Vec<String>,
    pub digits: usize,
    pub is_matrix: bool,
}

impl Grid {
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |column| column.entries.len())
    }

    pub fn has_values(&self) -> bool {
        let mut entries = self.columns.iter().filter(|column| !column.is_header).flat_map(|column| &column.entries);
        entries.any(|entry| !matches!(entry.piece, Piece::Empty))
    }

    pub fn has_headings(&self) -> bool {
        self.columns.iter().flat_map(|column| &column.heading).any(|run| !run.is_empty())
    }

    /// The table's first `most_rows` rows.
    pub fn of_table(table: &Table, digits: usize, most_rows: usize) -> Self {
        let mut grid = Self { digits, ..Self::default() };
        let is_wanted = |field: &&Field| {
            let has_values = !field.cells.iter().all(Cell::is_empty) || ["estimate", "p"].contains(&&*field.key);
            field.is_given || (field.is_shown && has_values && !UNSHOWN.contains(&&*field.key))
        };
        let fields: Vec<&Field> = table.fields.iter().filter(is_wanted).collect();
        if table.is_list {
            grid.list(table, &fields);
            return grid;
        }
        let (rows, labels) = (table.len.min(most_rows), table.labels());
        let names_rows = |field: &Field| field.key == "hypothesis" || labels.iter().any(|label| label.key == field.key);
        let heads_groups = |pair: &&[&Field]| {
            let is_outer = names_rows(pair[0]) && ["response", "variable", "by", "term"].contains(&&*pair[0].key);
            is_outer && (names_rows(pair[1]) || pair[1].is_given)
        };
        let (grouping, fields) = fields.split_at(fields.windows(2).take_while(heads_groups).count());
        grid.group(grouping, rows);
        let numbers = |field: &Field| field.cells[..rows].iter().map(Cell::number).collect::<Vec<_>>();
        let errors = table.field("se").map(numbers);
        for &field in fields {
            // Sums of squares and their mean squares share their decimals.
            let partner = [("ss", "ms"), ("ms", "ss")]
                .iter()
                .find(|pair| pair.0 == field.key && !field.is_given)
                .and_then(|pair| table.field(pair.1));
            let values = [numbers(field), partner.map(numbers).unwrap_or_default()].concat();
            let numerals = digits::column(vocabulary::style(table, field), &values, errors.as_deref(), digits);
            let is_numeric = field.cells.iter().all(|cell| matches!(cell, Cell::Number(_)));
            let mut entries: Vec<Entry> =
                field.cells.iter().zip(numerals).map(|(cell, numeral)| entry(field, cell, numeral)).collect();
            table
                .marks
                .iter()
                .filter(|mark| mark.1 == field.key && mark.0 < rows)
                .for_each(|mark| entries[mark.0].mark = "*");
            let (heading, spanner) = (vocabulary::heading(table, field), vocabulary::spanner(table, field));
            grid.columns.push(Column { heading, spanner, is_numeric, is_header: names_rows(field), entries });
        }
        if fields.iter().any(|field| field.key == "critical" && !field.is_given) {
            grid.notes.push("The interval excludes zero where the estimate exceeds the critical size.".into());
        }
        if let Some(first) = fields.iter().position(|field| field.key == "estimate" && !field.is_given) {
            grid.mark_inestimable(table, first);
        }
        grid.notes.extend(
            (rows < table.len)
                .then(|| format!("The page shows {rows} of {} rows; the JSON and exports have all.", table.len)),
        );
        grid
    }

    fn group(&mut self, fields: &[&Field], rows: usize) {
        let part = |field: &&Field, row: usize| {
            let label = vocabulary::label(field, field.cells[row].text().unwrap_or_default());
            field.heading.as_ref().map_or(label.clone(), |heading| format!("{heading}: {label}"))
        };
        self.groups = (0..rows)
            .map(|row| (row, fields.iter().map(|field| part(field, row)).collect::<Vec<_>>().join(", ")))
            .collect();
        self.groups.dedup_by(|later, earlier| later.1 == earlier.1);
        if self.groups.len() == 1 && fields.iter().all(|field| field.key == "variable") {
            self.groups.clear();
        }
    }

    fn mark_inestimable(&mut self, table: &Table, first: usize) {
        let (span, mut is_marked) = (self.columns.len() - first, false);
        for row in (0..self.len()).filter(|&row| !table.is_estimable(row)) {
            if table.number("estimate", row).is_nan() {
                self.columns[first..]
                    .iter_mut()
                    .for_each(|column| column.entries[row] = Entry { span: 0, ..Piece::Empty.into() });
                self.columns[first].entries[row] = Entry { span, ..Piece::Remark("not estimable").into() };
            } else {
                (self.columns[first].entries[row].mark, is_marked) = ("†", true);
            }
        }
        let note = "†\u{a0}Not estimable: the value, and its test, belong to this solution alone, and another would give others.";
        self.notes.extend(is_marked.then(|| note.into()));
    }

    /// Names down the side and a column for each row; a single row is folded in two.
    fn list(&mut self, table: &Table, fields: &[&Field]) {
        let measures: Vec<&Field> = fields.iter().copied().filter(|field| field.key != "response").collect();
        let (left, right) =
            measures.split_at(if table.len == 1 && measures.len() > 6 { measures.len() / 2 } else { 0 });
        let height = right.len();
        for part in [left, right].into_iter().filter(|part| !part.is_empty()) {
            let column = |heading: &str, is_header: bool, entry: &dyn Fn(&Field) -> Entry| {
                let mut entries: Vec<Entry> = part.iter().map(|field| entry(field)).collect();
                entries.resize(height, Piece::Empty.into());
                Column { heading: vec![heading.into()], spanner: None, is_numeric: !is_header, is_header, entries }
            };
            self.columns.push(column("", true, &|field| Piece::Text(vocabulary::heading(table, field)).into()));
            for row in 0..table.len {
                let value = |field: &Field| {
                    let numerals = digits::column(
                        vocabulary::style(table, field),
                        &[field.cells[row].number()],
                        None,
                        self.digits,
                    );
                    entry(field, &field.cells[row], numerals.into_iter().flatten().next())
                };
                self.columns.push(column(table.text("response", row).unwrap_or_default(), false, &value));
            }
        }
    }

    /// Rows and columns past the given numbers are elided from the middle.
    pub fn of_matrix(matrix: &NamedMatrix, digits: usize, most: [usize; 2]) -> Self {
        let kept = |count: usize, most: usize| -> Vec<Option<usize>> {
            let is_kept = |index: usize| count <= most || index < most * 2 / 3 || index + 2 >= count;
            let mut kept: Vec<Option<usize>> = (0..count).map(|index| is_kept(index).then_some(index)).collect();
            kept.dedup();
            kept
        };
        let (rows, columns) = (kept(matrix.rows.len(), most[0]), kept(matrix.columns.len(), most[1]));
        let value = |row: &Option<usize>, column: &Option<usize>| {
            row.zip(*column).map_or(f64::NAN, |place| matrix.values[place])
        };
        // The columns of X are in different units; elsewhere one scale reads better.
        let groups = columns.chunks(if matrix.name == "x" { 1 } else { columns.len().max(1) });
        let numerals = groups.flat_map(|group| {
            let values: Vec<f64> = group.iter().flat_map(|column| rows.iter().map(|row| value(row, column))).collect();
            digits::column(
                if matrix.name.starts_with("dfbetas") { Style::Proportion } else { Style::Measure },
                &values,
                None,
                digits,
            )
        });
        let (mut numerals, mut grid) = (numerals.into_iter(), Self { digits, is_matrix: true, ..Self::default() });
        let entries = rows.iter().map(|row| text(row.map_or("⋮", |row| &matrix.rows[row]))).collect();
        grid.columns.push(Column { heading: Vec::new(), spanner: None, is_numeric: false, is_header: true, entries });
        for column in &columns {
            let entry = |(row, numeral): (&Option<usize>, Option<Numeral>)| match (row, column) {
                (None, None) => text("⋱"),
                (None, _) => text("⋮"),
                (_, None) => text("⋯"),
                _ => numeral.map_or(Piece::Remark("–"), Piece::Number).into(),
            };
            let heading = vec![column.map_or("⋯", |column| &matrix.columns[column]).into()];
            let entries = rows.iter().zip(&mut numerals).map(entry).collect();
            grid.columns.push(Column { heading, spanner: None, is_numeric: true, is_header: false, entries });
        }
        if rows.contains(&None) || columns.contains(&None) {
            grid.notes.push(format!(
                "The matrix is {} × {}; the JSON and exports have all of it.",
                matrix.rows.len(),
                matrix.columns.len()
            ));
        }
        grid
    }
}

fn entry(field: &Field, cell: &Cell, numeral: Option<Numeral>) -> Entry {
    match cell {
        Cell::Text(label) => text(vocabulary::label(field, label)),
        Cell::Flag(flag) => text(if *flag { "yes" } else { "no" }),
        Cell::Math(math) if field.key == "hypothesis" => text(math.to_text(&words::rounded)),
        Cell::Math(math) => Piece::Math(math.renamed(&field.renamed)).into(),
        Cell::Number(_) => {
            numeral.map_or(if field.is_given { Piece::Remark("NA") } else { Piece::Empty }, Piece::Number).into()
        }
    }
}
