//! A column of a data set, and the rules for labels.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::order;
use crate::fault::{Fault, words};
use crate::import::classify::{Context, Parsed, classify};
use crate::import::units;
use crate::stats::design::Factor;
use crate::stats::{Numbers, to_digits};

/// A missing number is NaN. True and false are a factor with the levels FALSE and TRUE.
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    Numbers(Numbers),
    Factor(Factor),
}

impl Column {
    pub fn number(number: f64) -> Self {
        Self::Numbers(Arc::new(vec![number]))
    }

    pub fn text(text: &str) -> Self {
        Self::Factor(Factor::new(vec![clean_text(text)], vec![0]))
    }

    pub fn truths(truths: impl IntoIterator<Item = f64>) -> Self {
        let codes = truths.into_iter().map(|truth| if truth.is_nan() { Factor::MISSING } else { truth as u32 });
        Self::Factor(Factor::new(vec!["FALSE".into(), "TRUE".into()], codes.collect()))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Factor(factor) => factor.codes.len(),
        }
    }

    pub fn is_factor(&self) -> bool {
        matches!(self, Self::Factor(_))
    }

    pub fn is_missing(&self, row: usize) -> bool {
        match self {
            Self::Numbers(numbers) => numbers[row].is_nan(),
            Self::Factor(factor) => factor.codes[row] == Factor::MISSING,
        }
    }

    pub fn has_missing(&self) -> bool {
        match self {
            Self::Numbers(numbers) => numbers.iter().fold(false, |found, number| found | number.is_nan()),
            Self::Factor(factor) => factor.codes.contains(&Factor::MISSING),
        }
    }

    pub fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Numbers(numbers) => Self::Numbers(Arc::new(rows.iter().map(|&row| numbers[row]).collect())),
            Self::Factor(Factor { levels, codes }) => Self::Factor(Factor {
                levels: levels.clone(),
                codes: Arc::new(rows.iter().map(|&row| codes[row]).collect()),
            }),
        }
    }

    /// A column of one value, repeated; any other as it is.
    pub fn spread(self, rows: usize) -> Self {
        if self.len() == rows { self } else { self.select(&vec![0; rows]) }
    }

    /// End to end. The result is a factor if any part is.
    pub fn joined(parts: &[Self]) -> Self {
        let (mut numbers, mut labels, mut codes) = (Vec::new(), Vec::new(), Vec::new());
        let is_numeric = !parts.iter().any(Self::is_factor);
        for part in parts {
            match part {
                Self::Numbers(own) if is_numeric => numbers.extend_from_slice(own),
                _ => {
                    let own = part.to_factor();
                    codes.extend(own.codes.iter().map(|code| code.saturating_add(labels.len() as u32)));
                    labels.extend(own.levels.iter().cloned().map(Some));
                }
            }
        }
        if is_numeric { Self::Numbers(Arc::new(numbers)) } else { Self::Factor(sorted_factor(&labels, &codes)) }
    }

    /// As `joined`, but an order of levels that is not the usual one is kept, with new levels after it.
    pub fn end_to_end(parts: &[Self]) -> Self {
        let sorted = match Self::joined(parts) {
            Self::Factor(sorted) => sorted,
            numbers => return numbers,
        };
        let codes: foldhash::HashMap<&String, usize> = sorted.levels.iter().zip(0..).collect();
        let of_part = |part: &Self| match part {
            Self::Factor(own) => own.levels.iter().filter_map(|level| codes.get(level).copied()).collect(),
            Self::Numbers(_) => Vec::new(),
        };
        let orders: Vec<Vec<usize>> = parts.iter().map(of_part).collect();
        let declared = orders.into_iter().filter(|order| !order.is_sorted()).flatten();
        let order: indexmap::IndexSet<usize> = declared.chain(0..sorted.levels.len()).collect();
        let targets: Vec<u32> = (0..order.len()).filter_map(|code| Some(order.get_index_of(&code)? as u32)).collect();
        Self::Factor(sorted.recode(order.iter().map(|&code| sorted.levels[code].clone()).collect(), &targets))
    }

    /// These rows, without the levels that they lack. A row beyond the last is missing.
    pub fn subset(&self, rows: &[usize]) -> Self {
        let factor = match self {
            Self::Factor(factor) => factor,
            Self::Numbers(all) => {
                return Self::Numbers(Arc::new(rows.iter().map(|&row| *all.get(row).unwrap_or(&f64::NAN)).collect()));
            }
        };
        let codes: Vec<u32> = rows.iter().map(|&row| *factor.codes.get(row).unwrap_or(&Factor::MISSING)).collect();
        if factor.levels.len() <= codes.len() {
            return Self::Factor(
                Factor { levels: factor.levels.clone(), codes: Arc::new(codes) }.without_empty_levels().0,
            );
        }
        // A small group must not cost as much as all the levels do.
        let mut kept: Vec<u32> = codes.iter().copied().filter(|&code| code != Factor::MISSING).collect();
        kept.sort_unstable();
        kept.dedup();
        let codes = codes.iter().map(|code| kept.binary_search(code).map_or(Factor::MISSING, |place| place as u32));
        Self::Factor(Factor::new(
            kept.iter().map(|&code| factor.levels[code as usize].clone()).collect(),
            codes.collect(),
        ))
    }

    /// Numbers become levels in order of value.
    /// Those that agree to 15 digits are one level, as a spreadsheet shows them.
    pub fn to_factor(&self) -> Factor {
        let numbers = match self {
            Self::Factor(factor) => return factor.clone(),
            Self::Numbers(numbers) => numbers,
        };
        let mut distinct = indexmap::IndexSet::<u64, foldhash::fast::RandomState>::default();
        let codes: Vec<u32> = numbers.iter().map(|number| distinct.insert_full(number.to_bits()).0 as u32).collect();
        let label = |&bits: &u64| Some(f64::from_bits(bits)).filter(|number| !number.is_nan()).map(number_label);
        sorted_factor(&distinct.iter().map(label).collect::<Vec<_>>(), &codes)
    }

    fn read_levels(&self, read: impl Fn(&str) -> Option<f64>) -> Option<Numbers> {
        let Self::Factor(factor) = self else { return None };
        let values: Vec<f64> = factor.levels.iter().map(|level| read(level)).collect::<Option<_>>()?;
        Some(Arc::new(
            factor.codes.iter().map(|&code| values.get(code as usize).copied().unwrap_or(f64::NAN)).collect(),
        ))
    }

    pub fn as_truths(&self) -> Option<Numbers> {
        self.read_levels(|level| level.to_lowercase().parse::<bool>().ok().map(f64::from))
    }

    pub fn spelled_numbers(&self) -> Option<Numbers> {
        self.read_levels(spelled_number)
    }

    /// The numbers in labels such as `62.5%`, if all have one unit and their decimal mark is not in doubt.
    pub fn amounts(&self) -> Option<Numbers> {
        self.amounts_in(Context::default())
    }

    pub(super) fn amounts_in(&self, context: Context) -> Option<Numbers> {
        let Self::Factor(factor) = self else { return None };
        let (unit, cells) = units::amounts(&factor.levels)?;
        match classify(&cells, factor.codes.to_vec(), context.of(&unit)) {
            Parsed { column: Self::Numbers(numbers), flawed: None } => Some(numbers),
            _ => None,
        }
    }

    pub fn not_numbers(&self, name: &str) -> Fault {
        let factor = self.to_factor();
        let fault = Fault::new(format!("`{name}` is a factor, and numbers are needed here")).token(name);
        let words = || factor.levels.iter().filter(|level| spelled_number(level).is_none());
        match words().find(|level| units::amount(level).is_none()).or(words().next()) {
            Some(word) if units::amount(word).is_some() && self.amounts().is_none() => {
                fault.hint(format!("its cells, such as `{word}`, need one unit and a clear decimal mark"))
            }
            Some(word) => fault.hint(format!("it holds text, such as `{word}`")),
            None => fault.hint(format!("to use its labels as numbers, write `as.numeric({name})`")),
        }
    }

    pub fn unknown_level(factor: &str, level: &str, levels: &[String]) -> Fault {
        let near = words::did_you_mean(level, levels).map(|question| question + " ").unwrap_or_default();
        Fault::new(format!("`{factor}` has no level `{level}`"))
            .hint(format!("{near}its levels are {}", words::quoted(levels)))
            .token(level)
    }
}

/// A factor from a label for each code. Equal labels merge, and None is missing.
pub fn sorted_factor(labels: &[Option<String>], codes: &[u32]) -> Factor {
    into_sorted_factor(labels, codes.to_vec())
}

/// The same, in the room of the codes.
pub fn into_sorted_factor(labels: &[Option<String>], mut codes: Vec<u32>) -> Factor {
    let present = labels.iter().enumerate().filter_map(|(code, label)| Some((label.as_deref()?, code)));
    let (present, own_codes): (Vec<&str>, Vec<usize>) = present.unzip();
    let (mut levels, mut targets) = (Vec::<String>::new(), vec![Factor::MISSING; labels.len()]);
    for (label, code) in order::sorted(&present).into_iter().map(|index| (present[index], own_codes[index])) {
        if levels.last().is_none_or(|last| last != label) {
            levels.push(label.into());
        }
        targets[code] = levels.len() as u32 - 1;
    }
    codes.iter_mut().for_each(|code| *code = targets.get(*code as usize).copied().unwrap_or(Factor::MISSING));
    Factor::new(levels, codes)
}

pub fn spelled_number(label: &str) -> Option<f64> {
    label.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A number to at most 15 significant digits.
pub fn number_label(number: f64) -> String {
    // Rounding is slow, and most numbers were typed with few digits.
    let is_short = number.abs() < 1e8 && (number * 1e6).round() / 1e6 == number;
    let rounded = if is_short { number } else { to_digits(number, 15) } + 0.0;
    if rounded == 0.0 || (1e-7..1e21).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// Text without padding, with ordinary spaces, and with its accents composed.
pub fn clean_text(text: &str) -> String {
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.trim().into();
    }
    // Soft hyphens, spaces of no width, and marks of the direction of writing.
    let is_invisible = |c: char| {
        matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
            || matches!(c, '\u{feff}' | '\r')
            || (c.is_control() && !c.is_whitespace())
    };
    let spaced: String =
        text.nfc().filter(|&c| !is_invisible(c)).map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
    spaced.trim().into()
}

/// The one name that is `wanted`, or else the one that differs from it only in case.
pub fn find_name<S: AsRef<str>>(names: &[S], wanted: &str) -> Option<usize> {
    let wanted = clean_text(wanted);
    names.iter().position(|name| name.as_ref() == wanted).or_else(|| {
        let wanted = wanted.to_lowercase();
        only(names.iter().map(|name| name.as_ref().to_lowercase() == wanted))
    })
}

/// The level that is `wanted`, or else the one that spells the same number or truth.
pub fn find_level(levels: &[String], wanted: &str) -> Option<usize> {
    let wanted = clean_text(wanted);
    let meaning = |label: &str| (spelled_number(label), label.to_lowercase().parse::<bool>().ok());
    levels.iter().position(|level| *level == wanted).or_else(|| {
        let wanted = Some(meaning(&wanted)).filter(|meaning| *meaning != (None, None))?;
        only(levels.iter().map(|level| meaning(level) == wanted))
    })
}

fn only(matches: impl Iterator<Item = bool>) -> Option<usize> {
    let mut found = matches.enumerate().filter(|found| found.1).map(|found| found.0);
    found.next().filter(|_| found.next().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_look_alike_are_one_level() {
        let factor = Column::Numbers(Arc::new(vec![0.1 + 0.2, 10.0, f64::NAN, 0.3, -2.0])).to_factor();
        assert_eq!(*factor.levels, ["-2", "0.3", "10"]);
        assert_eq!(*factor.codes, [1, 2, Factor::MISSING, 1, 0]);
    }
}
