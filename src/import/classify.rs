//! Decides what a column is from its distinct cells, when they are not all plain numbers.

use std::sync::Arc;

use rayon::prelude::*;

use super::numerals::{Mark, Reading, dwarf_the_marked, is_censored, is_code};
use crate::data::{Column, into_sorted_factor, sorted_factor};
use crate::stats::design::Factor;

/// With more distinct numbers than this for each distinct word, a column holds numbers however often the words occur.
const NUMBERS_PER_STRAY_WORD: usize = 5;

/// What the spec and the rest of the file say about the decimal mark.
#[derive(Debug, Clone, Copy, Default)]
pub struct Context {
    pub declared: Option<Mark>,
    pub has_semicolons: bool,
    /// A workbook's true numbers have no thousands separators, so a point among them is a decimal one.
    pub is_workbook: bool,
    /// The mark that unambiguous cells in the first rows use.
    pub seen: Option<Mark>,
    /// The mark that goes with the unit of the column, if its cells settle none.
    pub usual: Option<Mark>,
}

impl Context {
    /// For amounts in this unit. Dollars and pounds are written with a decimal point.
    pub fn of(self, unit: &str) -> Self {
        let has_point = matches!(unit, "$" | "US$" | "£" | "¥" | "₹") && self.seen != Some(Mark::Comma);
        Self { usual: has_point.then_some(Mark::Point), ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trouble {
    StrayWord,
    /// A number, but only with the other decimal mark.
    OtherMark,
    Ambiguous,
    /// Ambiguous, but read with a point, which is far more likely.
    Doubtful,
    /// Ambiguous, and read with a point, though the column's whole numbers are far larger.
    Outsized,
    /// Read as negative.
    Bracketed,
}

impl Trouble {
    /// The cell has a value, though perhaps not the one that was meant.
    pub fn is_doubt(self) -> bool {
        matches!(self, Self::Doubtful | Self::Outsized | Self::Bracketed)
    }
}

/// The number in a cell such as `(120.5)`.
fn within_brackets(cell: &str) -> Option<&str> {
    cell.strip_prefix('(')?.strip_suffix(')').filter(|inner| inner.starts_with(|c: char| c.is_ascii_digit()))
}

#[derive(Debug, Clone)]
pub struct Parsed {
    pub column: Column,
    /// For numbers with trouble among them: the cells as typed, and the trouble with each distinct one.
    pub flawed: Option<(Factor, Vec<Option<Trouble>>)>,
}

/// `cells` holds the text of each code, or None for a missing value.
pub fn classify(cells: &[Option<String>], codes: Vec<u32>, context: Context) -> Parsed {
    let mut counts = vec![0; cells.len()];
    codes.iter().for_each(|&code| counts.get_mut(code as usize).into_iter().for_each(|count| *count += 1));
    // Brackets round every cell, as in `(1)` and `(2)` or `(0,5)` and `(5,10)`, make labels, unless they hold decimals.
    let are_accounts = cells.iter().flatten().any(|cell| within_brackets(cell).is_some())
        && cells.iter().flatten().any(|cell| match within_brackets(cell) {
            Some(inner) => inner.contains('.') && Reading::of(inner).is_number(),
            None => Reading::of(cell).is_number(),
        });
    let read_text = |cell: &str| match within_brackets(cell).filter(|_| are_accounts) {
        Some(inner) => Reading::of(&format!("-{inner}")),
        None => Reading::of(cell),
    };
    let read = |cell: &Option<String>| cell.as_deref().map(read_text).unwrap_or_default();
    let readings: Vec<Reading> = cells.par_iter().with_min_len(10_000).map(read).collect();
    let present = || (0..cells.len()).filter_map(|code| Some((cells[code].as_deref()?, readings[code], counts[code])));
    let rows_where =
        |test: &dyn Fn(Reading) -> bool| present().filter(|cell| test(cell.1)).map(|cell| cell.2).sum::<usize>();
    let (numbers, words) = (rows_where(&Reading::is_number), rows_where(&|reading| !reading.is_number()));
    let are_codes = present().any(|(cell, ..)| is_code(cell.as_bytes()))
        && present().all(|(cell, reading, _)| !reading.is_number() || cell.bytes().all(|byte| byte.is_ascii_digit()));
    let is_censored = numbers > 0 && present().any(|(cell, ..)| is_censored(cell));
    let distinct_numbers = present().filter(|cell| cell.1.is_number()).count();
    let are_measurements = distinct_numbers > NUMBERS_PER_STRAY_WORD * (present().count() - distinct_numbers);
    if are_codes || (words >= numbers && words > 0 && !is_censored && !are_measurements) {
        return Parsed { column: Column::Factor(into_sorted_factor(cells, codes)), flawed: None };
    }
    let [points, commas] =
        [Mark::Point, Mark::Comma].map(|mark| rows_where(&|reading| reading.settles() == Some(mark)));
    let holds = |symbol| present().any(|(cell, reading, _)| reading.is_ambiguous() && cell.contains(symbol));
    let (mark, doubt) = match context.declared {
        Some(mark) => (mark, None),
        None if context.is_workbook && holds('.') => (Mark::Point, holds(',').then_some(Trouble::Ambiguous)),
        None if points + commas > 0 => (if points >= commas { Mark::Point } else { Mark::Comma }, None),
        None if let Some(mark) = context.usual => (mark, None),
        None if holds(',') && context.has_semicolons && !holds('.') && context.seen != Some(Mark::Point) => {
            (Mark::Comma, None)
        }
        None if holds(',') || context.seen == Some(Mark::Comma) => (Mark::Point, Some(Trouble::Ambiguous)),
        None if context.has_semicolons && context.seen.is_none() => (Mark::Point, Some(Trouble::Doubtful)),
        None => {
            let values = present().filter_map(|cell| Some((cell.1.under(Mark::Point)?, cell.1.is_ambiguous())));
            (Mark::Point, dwarf_the_marked(values).then_some(Trouble::Outsized))
        }
    };
    // With a decimal point elsewhere in the column, `1,234` is a thousand and more. So is `1.234` beside a comma.
    let trouble = |cell: &str, reading: Reading| match reading.under(mark) {
        Some(_) => doubt.filter(|_| reading.is_ambiguous()).or(within_brackets(cell).map(|_| Trouble::Bracketed)),
        None => Some(if reading.is_number() { Trouble::OtherMark } else { Trouble::StrayWord }),
    };
    let flawed = present().any(|cell| trouble(cell.0, cell.1).is_some()).then(|| {
        let typed = sorted_factor(cells, &codes);
        let troubles = typed.levels.iter().map(|level| trouble(level, read_text(level))).collect();
        (typed, troubles)
    });
    let value = |&code: &u32| readings.get(code as usize).and_then(|reading| reading.under(mark)).unwrap_or(f64::NAN);
    Parsed { column: Column::Numbers(Arc::new(codes.iter().map(value).collect())), flawed }
}
