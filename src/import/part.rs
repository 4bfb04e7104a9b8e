//! The keys `range`, `skip` and `names`: which part of a file to read, and what to call its columns.

use std::ops::{Range, RangeInclusive};

use super::text::DataText;
use super::{dialect, records};
use crate::data::clean_text;
use crate::fault::{Fault, Result, require, words};
use crate::spec::DataSpec;
use crate::spec::shapes::{Either, Text};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Part {
    /// The lines, from 1, and the columns, from 0.
    range: Option<(RangeInclusive<usize>, Range<usize>)>,
    skipped: Vec<RangeInclusive<usize>>,
}

/// From 0, for `A`, `B`, …, `AA`.
fn column_number(letters: &str) -> Option<usize> {
    let is_column = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_alphabetic());
    let add = |number: usize, letter: u8| 26 * number + usize::from(letter.to_ascii_uppercase() - b'@');
    is_column.then(|| letters.bytes().fold(0, add) - 1)
}

/// A corner without a row, as in `B4:F`, is at the top or the foot.
fn range(text: &str) -> Option<(RangeInclusive<usize>, Range<usize>)> {
    let corner = |cell: &str, open: usize| {
        let cell = cell.trim().replace('$', "");
        let (letters, digits) = cell.split_at(cell.find(|c: char| c.is_ascii_digit()).unwrap_or(cell.len()));
        Some((if digits.is_empty() { open } else { digits.parse().ok()? }, column_number(letters)?))
    };
    let (first, last) = text.split_once(':')?;
    let ((top, left), (bottom, right)) = (corner(first, 1)?, corner(last, usize::MAX)?);
    (0 < top && top <= bottom && left <= right).then_some((top..=bottom, left..right + 1))
}

fn lines(text: &str) -> Option<RangeInclusive<usize>> {
    let (first, last) = text.split_once(['-', ':', '–']).unwrap_or((text, text));
    let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
    (0 < first && first <= last).then_some(first..=last)
}

impl Part {
    pub fn new(spec: &DataSpec) -> Result<Self> {
        let range = |text: &str| {
            let fault = || Fault::new(format!("`{text}` is not a range of cells")).at("range");
            range(text).ok_or_else(|| fault().hint("give two corners, as in `B4:F40`; the sheet goes under `sheet`"))
        };
        let skipped = |text: &Text| {
            let fault = || Fault::new(format!("`{text}` is not the number of a line")).at("skip");
            lines(text).ok_or_else(|| fault().hint("lines are numbered from 1, as in `skip: 2` or `skip: [1-3, 5]`"))
        };
        let range = spec.range.as_deref().map(range).transpose()?;
        Ok(Self { range, skipped: spec.skip.iter().map(skipped).collect::<Result<_>>()? })
    }

    pub fn leaves_out_lines(&self) -> bool {
        *self != Self::default()
    }

    pub fn has_line(&self, line: usize) -> bool {
        self.range.as_ref().is_none_or(|range| range.0.contains(&line))
            && !self.skipped.iter().any(|lines| lines.contains(&line))
    }

    pub fn columns(&self) -> Option<Range<usize>> {
        self.range.as_ref().map(|range| range.1.clone())
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Names {
    /// For all the columns, or for just those that lack one.
    listed: Vec<String>,
    /// With each column's place in the file, from 0.
    placed: Vec<(usize, String)>,
}

impl Names {
    pub fn new(spec: &DataSpec) -> Result<Self> {
        let placed = |(key, name): (&String, &Text)| {
            let place = column_number(key).or_else(|| key.parse::<usize>().ok()?.checked_sub(1));
            let fault =
                || Fault::new(format!("`{key}` is not the letter or number of a column")).at(&**key).at("names");
            Ok((
                place.ok_or_else(|| fault().hint("as in `names: {A: row}`; see also the step `rename`"))?,
                clean_text(name),
            ))
        };
        Ok(match &spec.names {
            None => Self::default(),
            Some(Either::Plain(names)) => {
                Self { listed: names.iter().map(|name| clean_text(name)).collect(), placed: Vec::new() }
            }
            Some(Either::Compound(map)) => {
                Self { listed: Vec::new(), placed: map.iter().map(placed).collect::<Result<_>>()? }
            }
        })
    }

    /// Whether there is a name for every column, so that the file has no header.
    pub(super) fn replace_header(&self, text: &DataText, part: &Part) -> bool {
        let (bytes, delimiter) = (text.bytes(), text.delimiter);
        let first = || match part.columns() {
            Some(_) => text.record_starts(text.start).ok()?.first().copied(),
            None => dialect::find_header(bytes, text.start, delimiter).map(|line| line.start),
        };
        !self.listed.is_empty()
            && first().is_none_or(|start| records::fields(bytes, start, delimiter).count() <= self.listed.len())
    }

    pub(super) fn apply(&self, names: &mut [String], first_column: usize) -> Result<()> {
        let (count, blank) = (self.listed.len(), names.iter().filter(|name| name.is_empty()).count());
        let columns = words::count(names.len(), "column");
        let message = format!("this lists {}, and the file has {columns}", words::count(count, "name"));
        require([0, names.len(), blank].contains(&count), "names", message)?;
        let is_whole = count == names.len();
        names
            .iter_mut()
            .filter(|name| is_whole || name.is_empty())
            .zip(&self.listed)
            .for_each(|(old, new)| old.clone_from(new));
        for (place, name) in &self.placed {
            let old = place.checked_sub(first_column).and_then(|place| names.get_mut(place));
            let fault =
                || Fault::new(format!("there is no such column to call `{name}`: {columns} are read")).at("names");
            old.ok_or_else(fault)?.clone_from(name);
        }
        Ok(())
    }
}
