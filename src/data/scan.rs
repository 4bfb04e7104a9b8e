//! One parallel pass over the rows of a file, reading only the columns that are wanted.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::numerals::{self, Mark};
use super::records::{self, cell_text, ends_line};
use crate::stats::Numbers;

const BATCH: usize = 8192;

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

pub struct Rows<'a> {
    pub text: &'a [u8],
    pub starts: &'a [usize],
    pub delimiter: u8,
    /// A row may stop short after this many fields, since the columns beyond have no name.
    pub least_fields: usize,
    pub is_missing: &'a (dyn Fn(&str) -> bool + Sync),
}

/// A batch's share of one column.
enum Sink<'a, 'out> {
    Skip,
    Numbers { out: &'out mut [f64], mark: Mark, is_plain: bool },
    Cells { out: &'out mut [u32], distinct: IndexSet<&'a [u8], RandomState> },
}

impl<'a> Rows<'a> {
    /// There is a mode for each column of the file. Fails with the first row that has the wrong number of fields.
    pub fn scan(&self, modes: &[Mode]) -> Result<Vec<Scanned>, usize> {
        let length = |wanted: bool| if wanted { self.starts.len() } else { 0 };
        let mut numbers: Vec<Vec<f64>> =
            modes.iter().map(|mode| vec![0.0; length(matches!(mode, Mode::Numbers(_)))]).collect();
        let mut codes: Vec<Vec<u32>> = modes.iter().map(|mode| vec![0; length(*mode == Mode::Cells)]).collect();
        let mut shares: Vec<_> =
            numbers.iter_mut().zip(&mut codes).map(|(n, c)| (n.chunks_mut(BATCH), c.chunks_mut(BATCH))).collect();
        let mut next_sinks = || -> Vec<Sink> {
            (shares.iter_mut().zip(modes))
                .map(|((numbers, codes), mode)| match (mode, numbers.next(), codes.next()) {
                    (&Mode::Numbers(mark), Some(out), _) => Sink::Numbers { out, mark, is_plain: true },
                    (_, _, Some(out)) => Sink::Cells { out, distinct: IndexSet::default() },
                    _ => Sink::Skip,
                })
                .collect()
        };
        let mut batches: Vec<Vec<Sink>> = self.starts.chunks(BATCH).map(|_| next_sinks()).collect();
        let read = |(index, sinks): (usize, &mut Vec<Sink<'a, '_>>)| {
            let mut starts = self.starts[index * BATCH..].iter().take(BATCH).enumerate();
            starts.position(|(row, &start)| !self.read_row(start, row, sinks)).map(|row| index * BATCH + row)
        };
        let ragged = match &mut batches[..] {
            [only] => read((0, only)),
            batches => batches.par_iter_mut().enumerate().filter_map(read).min(),
        };
        if let Some(row) = ragged {
            return Err(row);
        }
        let merged: Vec<_> =
            (0..modes.len()).map(|column| merge(batches.iter_mut().map(|sinks| &mut sinks[column]))).collect();
        drop(batches);
        let cell = |field: &&[u8]| Some(cell_text(field)).filter(|cell| !(self.is_missing)(cell));
        let finish =
            |(((mode, (is_plain, distinct)), numbers), codes): (((&Mode, (bool, IndexSet<_, _>)), _), _)| match mode {
                Mode::Skip => Scanned::Skipped,
                Mode::Numbers(_) if is_plain => Scanned::Numbers(Arc::new(numbers)),
                Mode::Numbers(_) => Scanned::NotPlain,
                Mode::Cells => Scanned::Cells(distinct.iter().map(cell).collect(), codes),
            };
        Ok(modes.iter().zip(merged).zip(numbers).zip(codes).map(finish).collect())
    }

    /// False if the row is ragged.
    #[inline]
    fn read_row(&self, mut at: usize, row: usize, sinks: &mut [Sink<'a, '_>]) -> bool {
        let (text, delimiter, mut has_ended) = (self.text, self.delimiter, false);
        for (column, sink) in sinks.iter_mut().enumerate() {
            if has_ended && column < self.least_fields {
                return false;
            }
            let end = match sink {
                Sink::Numbers { out, mark, is_plain } if *is_plain => {
                    let (value, end) = self.number_at(at, *mark);
                    *is_plain = value.is_some();
                    out[row] = value.unwrap_or_default();
                    end
                }
                Sink::Cells { out, distinct } => {
                    let end = records::field_end(text, at, delimiter);
                    out[row] = distinct.insert_full(&text[at..end]).0 as u32;
                    end
                }
                _ => records::field_end(text, at, delimiter),
            };
            has_ended = text.get(end) != Some(&delimiter);
            at = end + usize::from(!has_ended);
        }
        has_ended || records::fields(text, at, delimiter).all(|field| cell_text(&text[field]).is_empty())
    }

    /// The value of the field, NaN if it is missing and None if it is no plain number, and the field's end.
    #[inline]
    fn number_at(&self, at: usize, mark: Mark) -> (Option<f64>, usize) {
        if mark == Mark::Point
            && let Some((number, length)) = numerals::plain_prefix(&self.text[at..])
            && self.text.get(at + length).is_none_or(|&next| next == self.delimiter || ends_line(next))
        {
            return (Some(number), at + length);
        }
        let end = records::field_end(self.text, at, self.delimiter);
        let field = self.text[at..end].trim_ascii();
        let unquoted = field.strip_prefix(b"\"").and_then(|inner| inner.strip_suffix(b"\"")).unwrap_or(field);
        (numerals::plain(unquoted, mark).or_else(|| (self.is_missing)(&cell_text(field)).then_some(f64::NAN)), end)
    }
}

/// Whether every batch was plain, and the distinct cells of all, to which each batch's codes are changed.
fn merge<'a: 's, 'out: 's, 's>(
    sinks: impl Iterator<Item = &'s mut Sink<'a, 'out>>,
) -> (bool, IndexSet<&'a [u8], RandomState>) {
    let (mut all_plain, mut all) = (true, IndexSet::default());
    for sink in sinks {
        match sink {
            Sink::Skip => {}
            Sink::Numbers { is_plain, .. } => all_plain &= *is_plain,
            Sink::Cells { out, distinct } => {
                let targets: Vec<u32> = distinct.iter().map(|&cell| all.insert_full(cell).0 as u32).collect();
                out.iter_mut().for_each(|code| *code = targets[*code as usize]);
            }
        }
    }
    (all_plain, all)
}
