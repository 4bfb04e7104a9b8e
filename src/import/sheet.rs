//! A file of rows and named columns. A column is parsed when it is first wanted, and only once.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::classify::{self, Parsed, classify};
use super::dialect;
use super::numerals::{self, Mark, Reading};
use super::options::ReadOptions;
use super::records::{self, cell_text};
use super::scan::{Flaw, Mode, Rows, Scanned};
use super::text::DataText;
use crate::data::Column;
use crate::fault::{Fault, Place, Result, words};
use crate::files::Input;

const SAMPLED_ROWS: usize = 100;
/// The layout of a file is worked out from fewer rows than this.
const TELLING_ROWS: usize = 250;
const MOST_COLUMNS: usize = 20_000;

pub struct Sheet {
    /// A column without a name has the empty one.
    pub names: Vec<String>,
    pub text: DataText,
    /// The spec does not say which line holds the names.
    pub is_header_guessed: bool,
    header: usize,
    starts: Vec<usize>,
    missing: Vec<String>,
    pub context: classify::Context,
    /// How to read each column, judging by its first rows.
    modes: Vec<Mode>,
    /// Whether the first rows of each column leave its decimal mark open.
    is_unsettled: Vec<bool>,
    parsed: Mutex<Vec<Option<Parsed>>>,
}

impl Sheet {
    /// With no rows or columns, for a data set that is not read from text.
    pub fn blank() -> Arc<Self> {
        // One for all threads would have them contend for its count, once for each of many groups.
        thread_local!(static BLANK: Arc<Sheet> = Sheet::new_blank());
        BLANK.with(Arc::clone)
    }

    fn new_blank() -> Arc<Self> {
        let text = DataText::unread(Arc::new(Input::new(Default::default(), Vec::new())), 1);
        let (names, starts, missing, context, modes, is_unsettled, parsed) = Default::default();
        let (is_header_guessed, header) = (false, 0);
        Arc::new(Sheet {
            names,
            text,
            is_header_guessed,
            header,
            starts,
            missing,
            context,
            modes,
            is_unsettled,
            parsed,
        })
    }

    pub fn new(input: Arc<Input>, first_line: usize, options: &ReadOptions) -> Result<Self> {
        // Whatever stops a large file being read in pieces, reading it whole either gets past that or explains it.
        match DataText::on_disk(input.clone(), first_line, options).map(|text| Self::of_text(text, options)) {
            Some(Ok(sheet)) => Ok(sheet),
            _ => Self::of_text(DataText::new(input, first_line, options)?, options),
        }
    }

    fn of_text(text: DataText, options: &ReadOptions) -> Result<Self> {
        let (bytes, delimiter) = (text.bytes(), text.delimiter);
        let header_row = options.header_row.or(options.names.replace_header(&text, &options.part).then_some(0));
        let header = match header_row {
            None if options.part.columns().is_some() => Some(text.start),
            None => dialect::find_header(bytes, text.start, delimiter).map(|header| header.start),
            Some(line) => text.lines().nth(line.saturating_sub(1)).map(|start| start.max(text.start)),
        };
        let mut starts = text.record_starts(header.unwrap_or(text.len()))?;
        if bytes.len() < text.len() && starts.get(TELLING_ROWS).is_none_or(|&start| start >= bytes.len()) {
            return Err(Fault::echo());
        }
        let has_header = header_row != Some(0);
        if starts.len() <= usize::from(has_header) {
            return Err(Fault::new("there are no rows of data")
                .hint("a line of column names comes first, then a line for each row"));
        }
        let header = if has_header { starts.remove(0) } else { starts[0] };
        let cells = |start| {
            records::fields(bytes, start, delimiter).take(MOST_COLUMNS + 1).map(|field| cell_text(&bytes[field]))
        };
        let mut names: Vec<String> = cells(header).collect();
        if names.len() > MOST_COLUMNS {
            return Err(Fault::new(format!("this file has more than {MOST_COLUMNS} columns")));
        }
        let sample: Vec<Vec<String>> = starts.iter().take(SAMPLED_ROWS).map(|&start| cells(start).collect()).collect();
        let are_firsts_quoted = starts.iter().take(SAMPLED_ROWS).all(|&start| bytes[start] == b'"');
        if has_row_names(&names, &sample, are_firsts_quoted, delimiter) {
            names.insert(0, String::new());
        }
        options.names.apply(&mut names, text.first_column)?;
        let (context, modes, is_unsettled) = plan(&sample, names.len(), &text, options);
        let parsed = Mutex::new(vec![None; names.len()]);
        let (is_header_guessed, missing) = (header_row.is_none(), options.missing.clone());
        Ok(Self { names, text, is_header_guessed, header, starts, missing, context, modes, is_unsettled, parsed })
    }

    /// The line of the column names, as `header_row` counts it.
    pub fn header_line(&self) -> usize {
        self.text.lines().take_while(|&start| start <= self.header).count().max(1)
    }

    pub fn rows(&self) -> usize {
        self.starts.len()
    }

    /// Those that have not been read yet are read together, in one pass.
    pub fn columns(&self, wanted: &[usize]) -> Result<Vec<Parsed>> {
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        let unread: Vec<usize> = wanted.iter().copied().filter(|&column| parsed[column].is_none()).collect();
        let mut modes = vec![Mode::Skip; if unread.is_empty() { 0 } else { self.names.len() }];
        unread.iter().for_each(|&column| modes[column] = self.modes[column]);
        while modes.iter().any(|&mode| mode != Mode::Skip) {
            for (column, scanned) in self.scan(&modes, &[])?.into_iter().enumerate() {
                modes[column] = Mode::Skip;
                match scanned {
                    Scanned::Numbers(numbers) if !(self.is_unsettled[column] && may_have_thousands(&numbers)) => {
                        parsed[column] = Some(Parsed { column: Column::Numbers(numbers), flawed: None })
                    }
                    Scanned::Numbers(_) | Scanned::NotPlain => modes[column] = Mode::Cells,
                    Scanned::Cells(cells, codes) => parsed[column] = Some(classify(&cells, codes, self.context)),
                    Scanned::Skipped => {}
                }
            }
        }
        Ok(wanted.iter().filter_map(|&column| parsed[column].clone()).collect())
    }

    /// The distinct cells of a column, and the one in each row. The `levels` are not missing, unless the spec says so.
    pub fn typed(&self, column: usize, levels: &[String]) -> Result<(Vec<Option<String>>, Vec<u32>)> {
        let mut modes = vec![Mode::Skip; self.names.len()];
        modes[column] = Mode::Cells;
        match self.scan(&modes, levels)?.swap_remove(column) {
            Scanned::Cells(cells, codes) => Ok((cells, codes)),
            _ => Err(Fault::echo()),
        }
    }

    fn scan(&self, modes: &[Mode], levels: &[String]) -> Result<Vec<Scanned>> {
        let is_level = |cell: &str| {
            !cell.is_empty()
                && levels.iter().any(|level| level == cell)
                && !self.missing.iter().any(|word| word == cell)
        };
        let is_missing = |cell: &str| is_missing(cell, &self.missing) && !is_level(cell);
        let least_fields = self.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let rows = Rows { text: &self.text, starts: &self.starts, least_fields, is_missing: &is_missing };
        rows.scan(modes).map_err(|flaw| match flaw {
            Flaw::Ragged(row) => self.ragged(row),
            Flaw::Unreadable => Fault::echo(),
        })
    }

    /// The row of data that starts at this offset of the text.
    pub fn row_at(&self, start: usize) -> Option<usize> {
        self.starts.binary_search(&start).ok()
    }

    /// Calls `read` with the text of a row. That of a file that has changed is empty, and its input has the failure.
    fn with_row<T>(&self, row: usize, read: impl FnOnce(&[u8]) -> T) -> T {
        let span = self.starts[row]..self.starts.get(row + 1).copied().unwrap_or(self.text.len());
        read(self.text.piece(span, &mut Vec::new()).unwrap_or_default())
    }

    /// A cell as it was typed, without quotes and padding.
    pub fn cell(&self, row: usize, column: usize) -> String {
        self.with_row(row, |text| cell_text(&text[self.field(text, column).unwrap_or_default()]))
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = String> {
        let read = |text: &[u8]| self.fields(text).map(|field| cell_text(&text[field])).collect::<Vec<_>>();
        self.with_row(row, read).into_iter()
    }

    fn fields(&self, record: &[u8]) -> impl Iterator<Item = Range<usize>> {
        records::fields(record, 0, self.text.delimiter)
    }

    fn field(&self, record: &[u8], column: usize) -> Option<Range<usize>> {
        self.fields(record).nth(column)
    }

    fn ragged(&self, row: usize) -> Fault {
        self.with_row(row, |text| {
            let (found, wanted) = (self.fields(text).count(), self.names.len());
            let hint = if found > wanted {
                "quote a value that holds the delimiter; if the header was not found, set `header_row` or `delimiter`"
            } else {
                "give every row all its fields, with NA for a missing value, and remove any notes below the data"
            };
            let end = records::line_at(text, 0).end;
            Fault::new(format!("this row has {}, and the header has {wanted}", words::count(found, "field")))
                .hint(hint)
                .placed(self.text.place_in(self.starts[row], text, self.field(text, wanted).unwrap_or(end..end)))
        })
    }

    /// The place of a cell, or with no row, of the column's name.
    pub fn place(&self, row: Option<usize>, column: usize) -> Place {
        let Some(row) = row else {
            let name = records::fields(self.text.bytes(), self.header, self.text.delimiter).nth(column);
            return self.text.place(name.unwrap_or(self.header..self.header));
        };
        self.with_row(row, |text| {
            self.text.place_in(self.starts[row], text, self.field(text, column).unwrap_or_default())
        })
    }
}

fn may_have_thousands(numbers: &[f64]) -> bool {
    numerals::dwarf_the_marked(numbers.iter().map(|&number| (number, f64::from(number as i32) != number)))
}

fn is_missing(cell: &str, declared: &[String]) -> bool {
    let is_same_number = |other: &str| {
        crate::data::spelled_number(other).is_some_and(|other| {
            let reading = Reading::of(cell);
            reading.under(Mark::Point).or(reading.under(Mark::Comma)) == Some(other)
        })
    };
    numerals::is_missing(cell) || declared.iter().any(|other| other == cell || is_same_number(other))
}

/// R leaves the name of its column of row names out of the header. Such names are distinct, and are quoted, count up
/// from 1 or are words.
fn has_row_names(names: &[String], sample: &[Vec<String>], are_quoted: bool, delimiter: u8) -> bool {
    let firsts: foldhash::HashSet<&String> = sample.iter().map(|row| &row[0]).collect();
    let numbers: Vec<u64> = sample.iter().filter_map(|row| row[0].parse().ok()).collect();
    let counts_up = numbers.len() == sample.len() && numbers.is_sorted() && numbers.first() == Some(&1);
    let are_words = sample.iter().all(|row| !Reading::of(&row[0]).is_number());
    // A decimal comma in a file of commas also gives each row a field too many.
    let is_split_number = |column: usize| {
        sample.iter().all(|row| Reading::of(&format!("{},{}", row[column], row[column + 1])).is_number())
    };
    sample.iter().all(|row| row.len() == names.len() + 1)
        && sample.iter().any(|row| !row[names.len()].is_empty())
        && firsts.len() == sample.len()
        && (are_quoted || ((counts_up || are_words) && !(delimiter == b',' && (0..names.len()).any(is_split_number))))
}

fn plan(
    sample: &[Vec<String>],
    width: usize,
    text: &DataText,
    options: &ReadOptions,
) -> (classify::Context, Vec<Mode>, Vec<bool>) {
    let (has_semicolons, is_workbook) = (text.delimiter == b';', text.is_workbook);
    let is_sound = |cell: &String| is_missing(cell, &options.missing) || Reading::of(cell).is_number();
    let cells = |column: usize| sample.iter().filter_map(move |row| row.get(column));
    let is_numeric: Vec<bool> = (0..width).map(|column| cells(column).all(is_sound)).collect();
    let settled =
        |column: usize| cells(column).find_map(|cell| Reading::of(cell).settles()).filter(|_| is_numeric[column]);
    let settled: Vec<Option<Mark>> = (0..width).map(settled).collect();
    let seen = [Mark::Comma, Mark::Point].into_iter().find(|mark| settled.contains(&Some(*mark)));
    let has_numeric_missing = options.missing.iter().any(|spelling| Reading::of(spelling).is_number());
    let has_round_thousand = |column: usize| cells(column).any(|cell| cell.ends_with(".000"));
    let mode = |column: usize| match options.decimal.or(settled[column]) {
        _ if !is_numeric[column] || has_numeric_missing => Mode::Cells,
        Some(mark) => Mode::Numbers(mark),
        None if has_semicolons => Mode::Numbers(seen.unwrap_or(Mark::Comma)),
        None if seen == Some(Mark::Comma) && !is_workbook => Mode::Cells,
        // As a number, `1.000` would not show that it had a mark.
        None if has_round_thousand(column) && cells(column).any(|cell| !cell.contains('.')) => Mode::Cells,
        None => Mode::Numbers(Mark::Point),
    };
    let context = classify::Context { declared: options.decimal, has_semicolons, is_workbook, seen, usual: None };
    let is_unsettled = settled.iter().map(|mark| mark.or(options.decimal).is_none() && !is_workbook).collect();
    (context, (0..width).map(mode).collect(), is_unsettled)
}
