//! Numbers as people write them, with either decimal mark and perhaps with thousands separators.

use std::borrow::Cow;

/// The hyphen, and the dashes that word processors and journals put in its place.
pub const MINUS_SIGNS: [char; 8] = ['-', '−', '–', '—', '‐', '‑', '‒', '－'];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

pub fn is_missing(cell: &str) -> bool {
    matches!(cell, "" | "." | "NA" | "N/A" | "n/a" | "#N/A" | "#NV" | "NaN" | "nan" | "NAN")
}

/// Like `#REF!`, `#NOM?`, `Err:502`, or the `####` of a column that was too narrow.
pub fn is_error_value(cell: &str) -> bool {
    let is_name = |name: &str| name.chars().any(char::is_uppercase) && !name.chars().any(char::is_lowercase);
    cell.strip_prefix('#').and_then(|rest| rest.strip_suffix(['!', '?'])).is_some_and(is_name)
        || cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
        || (cell.len() > 3 && cell.bytes().all(|byte| byte == b'#'))
}

/// Whether the whole numbers of a column are so much larger than the rest that a point may mark thousands, as in `950`
/// and `1.020`. Each value comes with whether it has a mark.
pub fn dwarf_the_marked(values: impl Iterator<Item = (f64, bool)>) -> bool {
    let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
    for (value, is_marked) in values.filter(|(value, _)| value.abs() > 0.0) {
        if value.abs() >= 1000.0 {
            return false;
        }
        sums[usize::from(is_marked)] += value.abs();
        counts[usize::from(is_marked)] += 1.0;
    }
    sums[0] / counts[0] > 10.0 * sums[1] / counts[1]
}

/// What a cell is worth under each decimal mark.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reading {
    point: Option<f64>,
    comma: Option<f64>,
}

impl Reading {
    pub fn of(cell: &str) -> Self {
        if cell.len() > 400 || cell.starts_with(char::is_alphabetic) || !cell.bytes().any(|byte| byte.is_ascii_digit())
        {
            return Self::default();
        }
        let cell = if cell.is_ascii() { Cow::from(cell) } else { cell.replace(MINUS_SIGNS, "-").into() };
        Self { point: read(&cell, Mark::Point), comma: read(&cell, Mark::Comma) }
    }

    pub fn under(self, mark: Mark) -> Option<f64> {
        if mark == Mark::Point { self.point } else { self.comma }
    }

    pub fn is_number(self) -> bool {
        self.point.is_some() || self.comma.is_some()
    }

    /// The mark, if only one makes this a number.
    pub fn settles(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// Like `1,234`.
    pub fn is_ambiguous(self) -> bool {
        self.point.zip(self.comma).is_some_and(|(point, comma)| point != comma)
    }
}

fn read(cell: &str, mark: Mark) -> Option<f64> {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let (whole, rest) = unsigned.split_at(unsigned.find([mark.symbol(), 'e', 'E']).unwrap_or(unsigned.len()));
    let mut digits = Cow::from(whole);
    if let Some(separator) = whole.chars().find(|&c| c == mark.other().symbol() || matches!(c, ' ' | '\'' | '’')) {
        let groups: Vec<&str> = whole.split(separator).collect();
        let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
        if !leads || groups[1..].iter().any(|group| group.len() != 3) || rest.contains(['e', 'E']) {
            return None;
        }
        digits = groups.concat().into();
    }
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) || rest.contains(mark.other().symbol()) {
        return None;
    }
    let is_plain = digits.len() == whole.len() && !rest.contains(',');
    let size = if is_plain { unsigned.parse() } else { format!("{digits}{}", rest.replace(',', ".")).parse() };
    let size: f64 = size.ok().filter(|size: &f64| size.is_finite())?;
    Some(if cell.starts_with('-') { -size } else { size })
}

/// Digits that would lose something as a number: `007`, or a long identifier.
#[inline]
pub fn is_code(cell: &[u8]) -> bool {
    (cell.len() > 16 || (cell.len() > 1 && cell[0] == b'0')) && cell.iter().all(u8::is_ascii_digit)
}

/// Like `<0.05`.
pub fn is_censored(cell: &str) -> bool {
    cell.starts_with(['<', '>', '≤', '≥'])
        && Reading::of(cell.trim_start_matches(['<', '>', '≤', '≥', '=', ' '])).is_number()
}

/// The number that the bytes start with, and its length, for the common case of no sign of trouble.
#[inline]
pub fn plain_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial::<f64, _>(bytes)
        .ok()
        .filter(|&(number, length)| number.is_finite() && !is_code(&bytes[..length]))
}

/// A whole field as a number with no separator but the decimal mark.
pub fn plain(field: &[u8], mark: Mark) -> Option<f64> {
    let mut pointed = [0; 40];
    let pointed = pointed.get_mut(..field.len())?;
    for (copy, &byte) in pointed.iter_mut().zip(field) {
        *copy = match (byte, mark) {
            (b',', Mark::Comma) => b'.',
            (b'.', Mark::Comma) => return None,
            _ => byte,
        };
    }
    plain_prefix(pointed).filter(|found| found.1 == field.len()).map(|found| found.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_mark() {
        for (cell, point, comma) in [
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1.234,5", None, Some(1234.5)),
            ("−1 234.5", Some(-1234.5), None),
            ("1,5E-3", None, Some(0.0015)),
            ("1,23,456", None, None),
            ("2024-01-02", None, None),
            ("1.2.2024", None, None),
            ("--1", None, None),
        ] {
            assert_eq!(Reading::of(cell), Reading { point, comma }, "{cell}");
        }
    }
}
