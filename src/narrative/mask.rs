//! Lifts maths, `{{ … }}`, `@id` and callout markers out of the text before it is parsed as Markdown, and leaves a
//! placeholder for each. Markdown would read their `|`, `*`, `_` and `[` as its own.

use std::ops::Range;

use pulldown_cmark::{Event, Parser, Tag};

use super::Placed;

const OPEN: char = '\u{e000}';
const CLOSE: char = '\u{e001}';
/// How far to look for the end of a span. It keeps the scan linear on text that is full of openings.
const REACH: usize = 20_100;

#[derive(Debug, Clone, PartialEq)]
pub enum Span {
    Value(String),
    Math {
        latex: String,
        is_display: bool,
        id: Option<String>,
    },
    Reference(String),
    Callout(String),
    /// An opening that is never closed.
    Unclosed(&'static str),
    /// Text that stands for itself.
    Literal,
}

pub struct Masked<'a> {
    source: &'a str,
    pub text: String,
    pub spans: Vec<Placed<Span>>,
    /// Where each placeholder ends in `text`.
    ends: Vec<usize>,
}

impl<'a> Masked<'a> {
    pub fn new(source: &'a str) -> Self {
        let mut masked = Self { source, text: String::new(), spans: Vec::new(), ends: Vec::new() };
        let is_verbatim = |(event, range): &(Event, Range<usize>)| match event {
            Event::Start(Tag::CodeBlock(_)) => true,
            Event::Start(Tag::HtmlBlock) => source[range.clone()].trim_start().starts_with("<!--"),
            _ => false,
        };
        let verbatim =
            Parser::new_ext(source, super::extensions()).into_offset_iter().filter(is_verbatim).map(|found| found.1);
        let mut position = 0;
        for range in verbatim.chain(std::iter::once(source.len()..source.len())) {
            masked.scan(position..range.start.max(position), true);
            masked.scan(range.start.max(position)..range.end.max(position), false);
            position = position.max(range.end);
        }
        masked
    }

    fn scan(&mut self, range: Range<usize>, is_prose: bool) {
        let (mut position, mut paragraph_end) = (range.start, 0);
        while let Some(offset) =
            self.source[position..range.end].find(|sign| sign == OPEN || (is_prose && "\\`${@[&".contains(sign)))
        {
            let start = position + offset;
            self.text += &self.source[position..start];
            if paragraph_end <= start {
                paragraph_end = start + paragraph_length(&self.source[start..range.end]);
            }
            let rest = &self.source[start..self.source.floor_char_boundary(paragraph_end.min(start + REACH))];
            let (span, length) = read(&self.source[..start], rest);
            position = start + length;
            let Some(span) = span else {
                self.text += &self.source[start..position];
                continue;
            };
            // As a heading, the marker's line is a block of its own, whatever follows it.
            let is_callout = matches!(span, Span::Callout(_));
            self.text += &format!("{}{OPEN}{}{CLOSE}", if is_callout { "###### " } else { "" }, self.spans.len());
            self.spans.push((span, start..position));
            self.ends.push(self.text.len());
        }
        self.text += &self.source[position..range.end];
    }

    /// The offset in the source of an offset in the masked text.
    pub fn unmasked(&self, offset: usize) -> usize {
        let passed = self.ends.partition_point(|&end| end <= offset);
        let moved = passed.checked_sub(1).map_or(offset, |last| self.spans[last].1.end + offset - self.ends[last]);
        self.source.floor_char_boundary(self.spans.get(passed).map_or(moved, |next| moved.min(next.1.start)))
    }

    /// Cuts parsed text into runs of plain text, each with the span that follows it, if one does.
    pub fn split<'t>(&self, text: &'t str) -> Vec<(&'t str, Option<&Placed<Span>>)> {
        let (mut parts, mut pieces) = (Vec::new(), text.split(OPEN));
        let mut plain = pieces.next().unwrap_or_default();
        for piece in pieces {
            let found = piece
                .split_once(CLOSE)
                .and_then(|(index, rest)| Some((self.spans.get(index.parse::<usize>().ok()?)?, rest)));
            parts.push((plain, found.map(|found| found.0)));
            plain = found.map_or(piece, |found| found.1);
        }
        parts.push((plain, None));
        parts
    }

    pub fn typed(&self, range: Range<usize>) -> &'a str {
        &self.source[range]
    }

    /// Parsed text with its spans as they were typed, for code, addresses and raw HTML.
    pub fn restored(&self, text: &str) -> String {
        self.split(text)
            .into_iter()
            .flat_map(|(plain, span)| [plain, span.map_or("", |span| &self.source[span.1.clone()])])
            .collect()
    }
}

/// Up to the next line that opens a callout, or is blank but for the marks of a quotation.
fn paragraph_length(text: &str) -> usize {
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().map_or(0, str::len);
    let goes_on = |line: &&str| {
        let (margin, rest) = line.split_at(line.len() - line.trim_start_matches(is_margin).len());
        let opens_callout = ends_in_quote_mark(margin) && rest.starts_with("[!") && callout(rest).is_some();
        !opens_callout && !line.trim_matches([' ', '\t', '>', '\n']).is_empty()
    };
    first + lines.take_while(goes_on).map(str::len).sum::<usize>()
}

/// What quotations and list items put at the start of a line.
fn is_margin(sign: char) -> bool {
    sign.is_ascii_digit() || " \t>-+*.)".contains(sign)
}

/// Whether the last line is all margin, and has just opened a quotation.
fn ends_in_quote_mark(text: &str) -> bool {
    let above = text.trim_end_matches(is_margin);
    text.trim_end_matches([' ', '\t']).ends_with('>') && (above.is_empty() || above.ends_with('\n'))
}

/// The span that `rest` starts with, if any, and how much of it to pass over.
fn read(before: &str, rest: &str) -> (Option<Span>, usize) {
    let starts_line = || {
        let kept = before.trim_end_matches([' ', '\t', '>']);
        kept.is_empty() || kept.ends_with('\n')
    };
    let found = match rest.as_bytes() {
        [b'\\', next, ..] if next.is_ascii_punctuation() => return (None, 2),
        [b'`', ..] => return code_span(rest),
        [b'{', b'{', ..] => Some(value(rest)),
        [b'$', b'$', ..] => match display_math(rest) {
            None if starts_line() => Some((Span::Unclosed("$$"), 2)),
            None => return (None, 2),
            found => found,
        },
        [b'$', ..] => inline_math(rest),
        [b'@', ..]
            if before
                .chars()
                .next_back()
                .is_none_or(|sign| sign.is_whitespace() || "([{,;*_\"'“‘>|—–".contains(sign)) =>
        {
            reference(rest)
        }
        [b'[', b'!', ..] if ends_in_quote_mark(before) => callout(rest),
        [b'&', b'#', ..] => forged_placeholder(rest),
        _ if rest.starts_with(OPEN) => Some((Span::Literal, OPEN.len_utf8())),
        _ => None,
    };
    found.map_or((None, 1), |(span, length)| (Some(span), length))
}

/// Markdown would turn such a character reference into the opening of a placeholder, of a span or of a link.
fn forged_placeholder(rest: &str) -> Option<(Span, usize)> {
    let end = rest.bytes().take(12).position(|sign| sign == b';')?;
    let digits = &rest[2..end];
    let code = digits.strip_prefix(['x', 'X']).map_or(digits.parse(), |hex| u32::from_str_radix(hex, 16)).ok()?;
    (code == u32::from(OPEN) || code == 1).then_some((Span::Literal, end + 1))
}

fn code_span(rest: &str) -> (Option<Span>, usize) {
    let ticks = |text: &str| text.len() - text.trim_start_matches('`').len();
    let mut position = ticks(rest);
    while let Some(offset) = rest[position..].find('`') {
        let run = ticks(&rest[position + offset..]);
        position += offset + run;
        if run == ticks(rest) {
            return (rest[..position].contains(OPEN).then_some(Span::Literal), position);
        }
    }
    (None, ticks(rest))
}

/// A span over several lines of a callout has the callout's marks in it.
fn without_margins(text: &str) -> String {
    let lines: Vec<&str> = text.split('\n').collect();
    let is_quoted = lines[1..].iter().all(|line| line.trim_start().starts_with('>'));
    let bare = |(index, line): (usize, &&'_ str)| {
        if index > 0 && is_quoted { line.trim_start_matches([' ', '\t', '>']) } else { line }.to_string()
    };
    lines.iter().enumerate().map(bare).collect::<Vec<_>>().join("\n")
}

fn value(rest: &str) -> (Span, usize) {
    let Some(first_end) = memchr::memmem::find(rest.as_bytes(), b"}}") else { return (Span::Unclosed("{{"), 2) };
    let mut quote = None;
    let is_end = |&(offset, sign): &(usize, char)| {
        match quote {
            None if sign == '"' || sign == '\'' => quote = Some(sign),
            Some(open) if open == sign => quote = None,
            _ => {}
        }
        quote.is_none() && rest[offset..].starts_with("}}")
    };
    let end = rest.char_indices().find(is_end).map_or(first_end, |found| found.0);
    // In a table, an author may have escaped the bar of a filter.
    (Span::Value(without_margins(&rest[2..end]).replace("\\|", "|")), end + 2)
}

fn display_math(rest: &str) -> Option<(Span, usize)> {
    let end = 2 + rest[2..].find("$$")?;
    let after = rest[end + 2..].trim_start_matches(' ');
    let label = after
        .strip_prefix("{#")
        .and_then(|label| label.split_once('}'))
        .filter(|label| !label.0.contains(char::is_whitespace));
    let length = label.map_or(end + 2, |label| rest.len() - label.1.len());
    Some((
        Span::Math { latex: without_margins(&rest[2..end]), is_display: true, id: label.map(|label| label.0.into()) },
        length,
    ))
}

/// No space may follow the opening or precede the closing, nor a digit follow that. So two prices are no formula.
fn inline_math(rest: &str) -> Option<(Span, usize)> {
    let end = 1 + super::find_unescaped(&rest[1..], &['$', '`'])?;
    let (latex, after) = (&rest[1..end], rest[end..].strip_prefix('$')?);
    let is_price =
        after.starts_with(|sign: char| sign.is_ascii_digit()) || (latex.starts_with("{{") && after.starts_with("{{"));
    (latex.trim() == latex && !is_price)
        .then(|| (Span::Math { latex: without_margins(latex), is_display: false, id: None }, end + 1))
}

fn reference(rest: &str) -> Option<(Span, usize)> {
    let id = rest[1..].split(|sign| !super::is_id_character(sign) && sign != ':').next()?;
    let id = id.split("--").next()?.trim_end_matches(['-', '_', ':']);
    id.starts_with(char::is_alphabetic).then(|| (Span::Reference(id.into()), 1 + id.len()))
}

fn callout(rest: &str) -> Option<(Span, usize)> {
    let kind = rest[2..].split(|sign: char| !sign.is_ascii_alphabetic()).next().filter(|kind| !kind.is_empty())?;
    rest[2 + kind.len()..].starts_with(']').then(|| (Span::Callout(kind.to_ascii_uppercase()), kind.len() + 3))
}
