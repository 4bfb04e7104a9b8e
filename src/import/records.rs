//! Splits delimited text into records and fields, in place.

use std::ops::Range;

use crate::data::clean_text;

/// A quote that opens a field does not close at the end of one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OpenQuote {
    pub quote: usize,
    /// Where its record starts.
    pub record: usize,
}

fn is_padding(byte: u8, delimiter: u8) -> bool {
    byte == b' ' || (byte == b'\t' && delimiter != b'\t')
}

pub fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The offset just past the quote that closes the one at `open`. Doubled quotes stand for themselves.
fn past_quote(text: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])? + 1;
        if text.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

/// The record that begins at `start`, without its line end. A quote is special only at the start of a field.
pub fn record(text: &[u8], start: usize, delimiter: u8) -> Result<Range<usize>, OpenQuote> {
    let mut at = start;
    while let Some(found) = memchr::memchr3(b'\n', b'\r', b'"', &text[at..]).map(|offset| at + offset) {
        if text[found] != b'"' {
            return Ok(start..found);
        }
        let is_solid = |byte: &&u8| !is_padding(**byte, delimiter);
        let open = OpenQuote { quote: found, record: start };
        at = found + 1;
        if text[start..found].iter().rfind(is_solid).is_none_or(|&before| before == delimiter) {
            at = past_quote(text, found).ok_or(open)?;
            if are_ditto_marks(&text[found + 1..at - 1], delimiter) {
                return Err(open);
            }
            let next = text[at..].iter().find(is_solid);
            if next.is_some_and(|&next| next != delimiter && !ends_line(next) && next != NO_BREAK_SPACE[0]) {
                return Err(open);
            }
        }
    }
    Ok(start..text.len())
}

/// Whether the two quotes round this text are each a whole field, on different lines. Paired, they would swallow a row.
fn are_ditto_marks(between: &[u8], delimiter: u8) -> bool {
    let mut solid = between.iter().filter(|&&byte| !is_padding(byte, delimiter));
    let is_break = |byte: Option<&u8>| byte.is_some_and(|&byte| byte == delimiter || ends_line(byte));
    is_break(solid.next())
        && is_break(solid.next_back())
        && between.contains(&delimiter)
        && between.iter().copied().any(ends_line)
}

const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

/// Where the next line starts, given the end of one.
pub fn next_line(text: &[u8], end: usize) -> usize {
    (end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 }).min(text.len())
}

/// The line that holds an offset, without its end.
pub fn line_at(text: &[u8], offset: usize) -> Range<usize> {
    let start = memchr::memrchr2(b'\n', b'\r', &text[..offset]).map_or(0, |end| end + 1);
    start..memchr::memchr2(b'\n', b'\r', &text[offset..]).map_or(text.len(), |end| offset + end)
}

/// The offset after each line's end.
pub fn line_starts(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).map(|end| end + 1)
}

/// Without a last line that may go on.
pub fn whole_lines(text: &[u8]) -> &[u8] {
    &text[..line_at(text, text.len()).start]
}

/// Adds the start of each record from `start` on that holds anything.
pub fn add_starts(text: &[u8], mut start: usize, delimiter: u8, starts: &mut Vec<usize>) -> Result<(), OpenQuote> {
    while start < text.len() {
        let end = record(text, start, delimiter)?.end;
        let is_filled = text[start..end].iter().any(u8::is_ascii_alphanumeric)
            || fields(text, start, delimiter).any(|field| !cell_text(&text[field]).is_empty());
        starts.extend(is_filled.then_some(start));
        start = next_line(text, end);
    }
    Ok(())
}

/// The end of the field that begins at `start`.
#[inline]
pub fn field_end(text: &[u8], start: usize, delimiter: u8) -> usize {
    let mut at = start;
    while text.get(at).is_some_and(|&byte| is_padding(byte, delimiter)) {
        at += 1;
    }
    if text.get(at) == Some(&b'"') {
        at = past_quote(text, at).unwrap_or(at);
    }
    while text.get(at).is_some_and(|&byte| byte != delimiter && !ends_line(byte)) {
        at += 1;
    }
    at
}

pub fn fields(text: &[u8], start: usize, delimiter: u8) -> impl Iterator<Item = Range<usize>> {
    let field = move |start: usize| start..field_end(text, start, delimiter);
    std::iter::successors(Some(field(start)), move |last| {
        (text.get(last.end) == Some(&delimiter)).then(|| field(last.end + 1))
    })
}

/// What a field says, without its quotes and padding.
pub fn cell_text(field: &[u8]) -> String {
    let text = clean_text(&String::from_utf8_lossy(field));
    match text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\"").trim().into(),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record_starts(text: &[u8]) -> Result<Vec<usize>, OpenQuote> {
        let mut starts = Vec::new();
        add_starts(text, 0, b',', &mut starts).map(|()| starts)
    }

    #[test]
    fn quotes_hold_delimiters_and_line_ends() {
        let text = b"a, \"b,\"\"c\"\"\nd\" ,5\" pot\r\n,,\rx";
        assert_eq!(record_starts(text), Ok(vec![0, text.len() - 1]));
        let cells: Vec<String> = fields(text, 0, b',').map(|field| cell_text(&text[field])).collect();
        assert_eq!(cells, ["a", "b,\"c\" d", "5\" pot"]);
    }

    #[test]
    fn a_quote_left_open_is_found_even_if_a_later_one_would_close_it() {
        assert_eq!(record_starts(b"1,\"a\n2,\"b\"\n"), Err(OpenQuote { quote: 2, record: 0 }));
    }
}
