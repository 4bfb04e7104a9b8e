//! Decides what a column is from its distinct cells, when they are not all plain numbers.

use std::sync::Arc;

use rayon::prelude::*;

use super::column::{Column, sorted_factor};
use super::numerals::{Mark, Reading, is_censored, is_code};
use crate::stats::design::Factor;

/// With more distinct numbers than this for each distinct word, a column holds numbers however often the words occur.
const NUMBERS_PER_STRAY_WORD: usize = 5;

/// What the spec and the rest of the file say about the decimal mark.
#[derive(Debug, Clone, Copy)]
pub struct Context {
    pub declared: Option<Mark>,
    pub has_semicolons: bool,
    /// A workbook's true numbers have no thousands separators, so a point among them is a decimal one.
    pub is_workbook: bool,
    /// The mark that unambiguous cells in the first rows use.
    pub seen: Option<Mark>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trouble {
    StrayWord,
    /// A number, but only with the other decimal mark.
    OtherMark,
    Ambiguous,
    /// Ambiguous, but read with a point, which is far more likely.
    Doubtful,
}

#[derive(Debug, Clone)]
pub struct Parsed {
    pub column: Column,
    /// For numbers with trouble among them: the cells as typed, and the trouble with each distinct one.
    pub flawed: Option<(Factor, Vec<Option<Trouble>>)>,
}

/// `cells` holds the text of each code, or None for a missing value.
pub fn classify(cells: &[Option<String>], codes: &[u32], context: Context) -> Parsed {
    let mut counts = vec![0; cells.len()];
    codes.iter().for_each(|&code| counts[code as usize] += 1);
    let read = |cell: &Option<String>| cell.as_deref().map(Reading::of).unwrap_or_default();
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
        return Parsed { column: Column::Factor(sorted_factor(cells, codes)), flawed: None };
    }
    let [points, commas] =
        [Mark::Point, Mark::Comma].map(|mark| rows_where(&|reading| reading.settles() == Some(mark)));
    let holds = |symbol| present().any(|(cell, reading, _)| reading.is_ambiguous() && cell.contains(symbol));
    let (mark, doubt) = match context.declared {
        Some(mark) => (mark, None),
        None if context.is_workbook && holds('.') => (Mark::Point, holds(',').then_some(Trouble::Ambiguous)),
        None if points + commas > 0 => (if points >= commas { Mark::Point } else { Mark::Comma }, None),
        None if holds(',') && context.has_semicolons && !holds('.') && context.seen != Some(Mark::Point) => {
            (Mark::Comma, None)
        }
        None if holds(',') || context.seen == Some(Mark::Comma) => (Mark::Point, Some(Trouble::Ambiguous)),
        None => (Mark::Point, (context.has_semicolons && context.seen.is_none()).then_some(Trouble::Doubtful)),
    };
    // With a decimal point elsewhere in the column, `1,234` is a thousand and more. So is `1.234` beside a comma.
    let trouble = |reading: &Reading| match reading.under(mark) {
        Some(_) => doubt.filter(|_| reading.is_ambiguous()),
        None => Some(if reading.is_number() { Trouble::OtherMark } else { Trouble::StrayWord }),
    };
    let flawed = present().any(|cell| trouble(&cell.1).is_some()).then(|| {
        let typed = sorted_factor(cells, codes);
        let troubles = typed.levels.iter().map(|level| trouble(&Reading::of(level))).collect();
        (typed, troubles)
    });
    let value = |&code: &u32| readings[code as usize].under(mark).unwrap_or(f64::NAN);
    Parsed { column: Column::Numbers(Arc::new(codes.iter().map(value).collect())), flawed }
}
