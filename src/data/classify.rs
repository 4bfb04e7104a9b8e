//! Decides what a column is from its distinct cells, when they are not all plain numbers.

use std::sync::Arc;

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
    let typed = sorted_factor(cells, codes);
    let readings: Vec<Reading> = typed.levels.iter().map(|level| Reading::of(level)).collect();
    let counts = typed.counts();
    let rows_where = |test: &dyn Fn(Reading) -> bool| {
        readings.iter().zip(&counts).filter(|(r, _)| test(**r)).map(|found| found.1).sum::<usize>()
    };
    let (numbers, words) = (rows_where(&Reading::is_number), rows_where(&|reading| !reading.is_number()));
    let is_whole =
        |(level, reading): (&String, &Reading)| !reading.is_number() || level.bytes().all(|byte| byte.is_ascii_digit());
    let are_codes =
        typed.levels.iter().any(|level| is_code(level.as_bytes())) && typed.levels.iter().zip(&readings).all(is_whole);
    let is_censored = numbers > 0 && typed.levels.iter().any(|level| is_censored(level));
    let distinct_numbers = readings.iter().filter(|reading| reading.is_number()).count();
    let are_measurements = distinct_numbers > NUMBERS_PER_STRAY_WORD * (readings.len() - distinct_numbers);
    if are_codes || (words >= numbers && words > 0 && !is_censored && !are_measurements) {
        return Parsed { column: Column::Factor(typed), flawed: None };
    }
    let [points, commas] =
        [Mark::Point, Mark::Comma].map(|mark| rows_where(&|reading| reading.settles() == Some(mark)));
    let holds = |symbol| {
        typed.levels.iter().zip(&readings).any(|(level, reading)| reading.is_ambiguous() && level.contains(symbol))
    };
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
    let troubles: Vec<Option<Trouble>> = readings.iter().map(trouble).collect();
    let value = |&code: &u32| readings.get(code as usize).and_then(|reading| reading.under(mark)).unwrap_or(f64::NAN);
    let column = Column::Numbers(Arc::new(typed.codes.iter().map(value).collect()));
    Parsed { column, flawed: troubles.iter().any(Option::is_some).then_some((typed, troubles)) }
}
