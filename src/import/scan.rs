//! One parallel pass over the rows of a file, reading only the columns that are wanted.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::numerals::{self, Mark};
use super::records::{self, cell_text, ends_line};
use super::short_decimal::{self, Prefixes};
use super::text::DataText;
use crate::files::PIECE;
use crate::huge_pages;
use crate::progress::Progress;
use crate::stats::Numbers;

/// Rows that are read together, a column at a time:
/// their fields do not wait for one another, and their text stays in cache.
const BAND: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Skip,
    /// Plain numbers, with this decimal mark.
    Numbers(Mark),
    Cells,
}

pub enum Scanned {
    Skipped,
    Numbers(Numbers),
    /// Some cell was no plain number, so the column must be read again as cells.
    NotPlain,
    /// The distinct cells, with None for those that are missing, and the one in each row.
    Cells(Vec<Option<String>>, Vec<u32>),
}

/// What stops a scan.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    /// The input has the reason.
    Unreadable,
    /// The row has the wrong number of fields.
    Ragged(usize),
}

pub struct Rows<'a> {
    pub text: &'a DataText,
    pub starts: &'a [usize],
    /// A row may stop short after this many fields, since the columns beyond have no name.
    pub least_fields: usize,
    pub is_missing: &'a (dyn Fn(&str) -> bool + Sync),
}

/// Some of the rows, in memory.
struct Batch<'a> {
    rows: &'a Rows<'a>,
    text: &'a [u8],
    /// Where the text stands in the whole.
    offset: usize,
    delimiter: u8,
}

/// A batch's share of one column.
enum Sink<'out> {
    Skip,
    Numbers { out: &'out mut [f64], mark: Mark, is_plain: bool, are_short: bool },
    Cells { out: &'out mut [u32], distinct: Packed },
}

/// Cells end to end, which outlast the text of their batch.
#[derive(Default)]
struct Packed {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Packed {
    fn push(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }

    fn cells(&self) -> impl Iterator<Item = &[u8]> {
        [&0].into_iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}

/// How far a row has been read. At the row's end it stays there, and finds empty fields.
#[derive(Clone, Copy, Default)]
struct Cursor {
    at: usize,
    delimiters: usize,
}

impl Cursor {
    #[inline(always)]
    fn pass_field(&mut self, text: &[u8], end: usize, delimiter: u8) {
        let step = usize::from(text.get(end) == Some(&delimiter));
        (self.at, self.delimiters) = (end + step, self.delimiters + step);
    }
}

/// Numbers the distinct cells of a batch. Most labels are short, and are found again without hashing their bytes.
#[derive(Default)]
struct Distinct<'a> {
    cells: IndexSet<&'a [u8], RandomState>,
    /// By a cell's bytes as one number, with a bit set above them that tells its length.
    short: foldhash::HashMap<u64, u32>,
}

impl<'a> Distinct<'a> {
    /// The code of the cell that is the first `length` bytes of `rest`.
    #[inline(always)]
    fn code(&mut self, rest: &'a [u8], length: usize) -> u32 {
        let mut look_up = || self.cells.insert_full(&rest[..length]).0 as u32;
        let Some(word) = rest.first_chunk().filter(|_| length < 8) else { return look_up() };
        let end = 1 << (8 * length);
        let key = u64::from_le_bytes(*word) & (end - 1) | end;
        self.short.get(&key).copied().unwrap_or_else(|| *self.short.entry(key).or_insert_with(look_up))
    }
}

impl Rows<'_> {
    /// There is a mode for each column of the file. Fails with the first flaw.
    pub fn scan(&self, modes: &[Mode]) -> Result<Vec<Scanned>, Flaw> {
        let cells = self.starts.len() * modes.iter().filter(|&&mode| mode != Mode::Skip).count();
        huge_pages::filling(cells * size_of::<f64>(), || self.columns(modes))
    }

    fn columns(&self, modes: &[Mode]) -> Result<Vec<Scanned>, Flaw> {
        let length = |wanted: bool| if wanted { self.starts.len() } else { 0 };
        let mut numbers: Vec<Vec<f64>> =
            modes.iter().map(|mode| vec![0.0; length(matches!(mode, Mode::Numbers(_)))]).collect();
        let mut codes: Vec<Vec<u32>> = modes.iter().map(|mode| vec![0; length(*mode == Mode::Cells)]).collect();
        let size = (PIECE / self.text.len().div_ceil(self.starts.len().max(1)).max(1) + 1).next_multiple_of(BAND);
        let mut shares: Vec<_> =
            numbers.iter_mut().zip(&mut codes).map(|(n, c)| (n.chunks_mut(size), c.chunks_mut(size))).collect();
        // The columns after the last that is wanted are only counted.
        let wanted = modes.iter().rposition(|&mode| mode != Mode::Skip).map_or(0, |last| last + 1);
        let mut next_sinks = || -> Vec<Sink> {
            (shares.iter_mut().zip(&modes[..wanted]))
                .map(|((numbers, codes), mode)| match (mode, numbers.next(), codes.next()) {
                    (&Mode::Numbers(mark), Some(out), _) => {
                        Sink::Numbers { out, mark, is_plain: true, are_short: true }
                    }
                    (_, _, Some(out)) => Sink::Cells { out, distinct: Packed::default() },
                    _ => Sink::Skip,
                })
                .collect()
        };
        let mut batches: Vec<Vec<Sink>> = self.starts.chunks(size).map(|_| next_sinks()).collect();
        let progress = Progress::new("reading the data", batches.len());
        let read = |buffer: &mut Vec<u8>, (index, sinks): (usize, &mut Vec<Sink>)| {
            progress.advance();
            let rows = index * size..self.starts.len().min((index + 1) * size);
            let span = self.starts[rows.start]..self.starts.get(rows.end).copied().unwrap_or(self.text.len());
            let Ok(text) = self.text.piece(span.clone(), buffer) else { return Some(Flaw::Unreadable) };
            let batch = Batch { rows: self, text, offset: span.start, delimiter: self.text.delimiter };
            batch.read(&self.starts[rows.clone()], sinks, modes.len()).map(|row| Flaw::Ragged(rows.start + row))
        };
        let flaw = match &mut batches[..] {
            [only] => read(&mut Vec::new(), (0, only)),
            batches => batches.par_iter_mut().enumerate().map_init(Vec::new, read).flatten_iter().min(),
        };
        flaw.map_or(Ok(()), Err)?;
        let cell = |field: &[u8]| Some(cell_text(field)).filter(|cell| !(self.is_missing)(cell));
        let merge_column = |column: usize| {
            let (is_plain, distinct) = merge(batches.iter_mut().filter_map(|sinks| sinks.get_mut(column)));
            (is_plain, distinct.into_iter().map(cell).collect::<Vec<_>>())
        };
        let merged: Vec<_> = (0..modes.len()).map(merge_column).collect();
        drop(batches);
        let finish = |(((mode, (is_plain, cells)), numbers), codes): (((&Mode, (bool, _)), _), _)| match mode {
            Mode::Skip => Scanned::Skipped,
            Mode::Numbers(_) if is_plain => Scanned::Numbers(Arc::new(numbers)),
            Mode::Numbers(_) => Scanned::NotPlain,
            Mode::Cells => Scanned::Cells(cells, codes),
        };
        Ok(modes.iter().zip(merged).zip(numbers).zip(codes).map(finish).collect())
    }
}

impl<'a> Batch<'a> {
    /// Fills the sinks, which are for the first of so many columns. Returns the first row that is ragged.
    fn read(&self, starts: &[usize], sinks: &mut [Sink], width: usize) -> Option<usize> {
        let mut seen: Vec<Distinct> = sinks.iter().map(|_| Distinct::default()).collect();
        for (first, band) in (0..).step_by(BAND).zip(starts.chunks(BAND)) {
            let mut cursors = [Cursor::default(); BAND];
            let cursors = &mut cursors[..band.len()];
            cursors.iter_mut().zip(band).for_each(|(cursor, start)| cursor.at = start - self.offset);
            sinks.iter_mut().zip(&mut seen).for_each(|(sink, seen)| self.read_column(cursors, first, sink, seen));
            let end = |row: usize| starts.get(first + row + 1).map_or(self.text.len(), |next| next - self.offset);
            if let Some(row) = (0..band.len()).find(|&row| self.is_ragged(cursors[row], end(row), width)) {
                return Some(first + row);
            }
        }
        for (sink, seen) in sinks.iter_mut().zip(seen) {
            if let Sink::Cells { distinct, .. } = sink {
                seen.cells.into_iter().for_each(|cell| distinct.push(cell));
            }
        }
        None
    }

    /// Writes to the sink from row `first` on.
    fn read_column(&self, cursors: &mut [Cursor], first: usize, sink: &mut Sink, seen: &mut Distinct<'a>) {
        let (text, delimiter) = (self.text, self.delimiter);
        match sink {
            Sink::Numbers { out, mark, is_plain, are_short } if *is_plain => {
                let out = &mut out[first..first + cursors.len()];
                let mut lengths = [0; BAND];
                // In a file of commas, a comma ends the field even in a column of decimal commas.
                if *are_short && mark.symbol() as u8 != delimiter {
                    let word =
                        |cursor: &Cursor| text[cursor.at..].first_chunk().map_or(0, |&it| u64::from_le_bytes(it));
                    let mut words = [0; BAND];
                    words.iter_mut().zip(&*cursors).for_each(|(own, cursor)| *own = word(cursor));
                    let prefixes =
                        Prefixes { words: &words, mark: mark.symbol() as u8, values: out, lengths: &mut lengths };
                    pulp::Arch::new().dispatch(prefixes);
                }
                let mut others = 0;
                for ((cursor, out), length) in cursors.iter_mut().zip(out).zip(lengths) {
                    let end = cursor.at + length as usize;
                    match text.get(end) {
                        Some(&next) if length > 0 && next == delimiter => {
                            (cursor.at, cursor.delimiters) = (end + 1, cursor.delimiters + 1);
                        }
                        Some(&next) if length > 0 && ends_line(next) => cursor.at = end,
                        _ => {
                            let (value, end) = self.number_at(cursor.at, *mark);
                            (*out, *is_plain, others) =
                                (value.unwrap_or(0.0), *is_plain && value.is_some(), others + 1);
                            cursor.pass_field(text, end, delimiter);
                        }
                    }
                }
                *are_short &= 4 * others < 3 * BAND;
            }
            Sink::Cells { out, .. } => {
                for (cursor, out) in cursors.iter_mut().zip(&mut out[first..]) {
                    let end = records::field_end(text, cursor.at, delimiter);
                    *out = seen.code(&text[cursor.at..], end - cursor.at);
                    cursor.pass_field(text, end, delimiter);
                }
            }
            _ => {
                for cursor in cursors.iter_mut() {
                    cursor.pass_field(text, records::field_end(text, cursor.at, delimiter), delimiter);
                }
            }
        }
    }

    /// Whether the rest of a row leaves it with too few fields or too many. The next row starts at `end`.
    #[inline]
    fn is_ragged(&self, cursor: Cursor, end: usize, width: usize) -> bool {
        let (text, delimiter) = (self.text, self.delimiter);
        let rest = &text[cursor.at..end];
        let is_sound = |delimiters: usize| (self.rows.least_fields..=width).contains(&(delimiters + 1));
        if rest.first().is_none_or(|&next| ends_line(next)) {
            return cursor.delimiters + 1 < self.rows.least_fields;
        }
        if let Some(end) = memchr::memchr3(b'\n', b'\r', b'"', rest).filter(|&end| rest[end] != b'"')
            && is_sound(cursor.delimiters + memchr::memchr_iter(delimiter, &rest[..end]).count())
        {
            return false;
        }
        let fields = || records::fields(text, cursor.at, delimiter);
        cursor.delimiters + fields().count() < self.rows.least_fields
            || fields().skip(width - cursor.delimiters).any(|field| !cell_text(&text[field]).is_empty())
    }

    /// The value of the field, NaN if it is missing and None if it is no plain number, and the field's end.
    #[inline(never)]
    fn number_at(&self, at: usize, mark: Mark) -> (Option<f64>, usize) {
        match short_decimal::prefix(&self.text[at..], mark.symbol() as u8) {
            // In a file of commas, a comma ends the field even in a column of decimal commas.
            Some((number, length)) if self.ends_field(at + length) && mark.symbol() as u8 != self.delimiter => {
                (Some(number), at + length)
            }
            _ => self.any_number_at(at, mark),
        }
    }

    #[inline(always)]
    fn ends_field(&self, at: usize) -> bool {
        self.text.get(at).is_none_or(|&next| next == self.delimiter || ends_line(next))
    }

    fn any_number_at(&self, at: usize, mark: Mark) -> (Option<f64>, usize) {
        if mark == Mark::Point
            && let Some((number, length)) = numerals::plain_prefix(&self.text[at..])
            && self.ends_field(at + length)
        {
            return (Some(number), at + length);
        }
        let end = records::field_end(self.text, at, self.delimiter);
        let field = self.text[at..end].trim_ascii();
        let unquoted = field.strip_prefix(b"\"").and_then(|inner| inner.strip_suffix(b"\"")).unwrap_or(field);
        (numerals::plain(unquoted, mark).or_else(|| (self.rows.is_missing)(&cell_text(field)).then_some(f64::NAN)), end)
    }
}

/// Whether every batch was plain, and the distinct cells of all, to which each batch's codes are changed.
fn merge<'s, 'out: 's>(sinks: impl Iterator<Item = &'s mut Sink<'out>>) -> (bool, IndexSet<&'s [u8], RandomState>) {
    let (mut all_plain, mut all) = (true, IndexSet::default());
    for sink in sinks {
        match sink {
            Sink::Skip => {}
            Sink::Numbers { is_plain, .. } => all_plain &= *is_plain,
            Sink::Cells { out, distinct } => {
                let targets: Vec<u32> = distinct.cells().map(|cell| all.insert_full(cell).0 as u32).collect();
                out.iter_mut().for_each(|code| *code = targets[*code as usize]);
            }
        }
    }
    (all_plain, all)
}
