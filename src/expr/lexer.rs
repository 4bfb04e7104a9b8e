//! Splits an expression into tokens.

use super::{Op, SPELLINGS};
use crate::data::clean_text;
use crate::fault::{Fault, Result};

pub const MOST_TOKENS: usize = 4000;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(f64),
    Text(String),
    Name(String),
    Op(Op),
    Open,
    Close,
    Comma,
}

/// Each token with its text. The `known` names are single tokens whatever signs they hold, such as `a[b]:x`.
pub fn tokens<'a>(text: &'a str, known: Option<&[String]>) -> Result<Vec<(Token, &'a str)>> {
    let (mut rest, mut found) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        if found.len() == MOST_TOKENS {
            return Err(Fault::new(format!("this expression has more than {MOST_TOKENS} parts")));
        }
        let (token, length) = match known.and_then(|known| known_name(rest, known)) {
            Some((name, length)) => (Token::Name(name.clone()), length),
            None => next_token(rest, first, known.is_some())?,
        };
        found.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(found)
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.') || unicode_normalization::char::is_combining_mark(c)
}

/// The longest known name that the text starts with, whatever its spaces and inner backticks, and its length there.
fn known_name<'a>(text: &str, known: &'a [String]) -> Option<(&'a String, usize)> {
    let is_kept = |c: &char| !c.is_whitespace() && *c != '`';
    let length_of = |name: &String| {
        let mut typed = text.char_indices().filter(|(_, c)| is_kept(c));
        let mut end = 0;
        for wanted in name.chars().filter(is_kept) {
            end = typed.next().filter(|found| found.1 == wanted)?.0 + wanted.len_utf8();
        }
        if text[..end].matches('`').count() % 2 == 1 {
            return text[end..].starts_with('`').then_some(end + 1);
        }
        let is_cut_short = text[end..].starts_with(|c| is_name_part(c) || matches!(c, '[' | ':'));
        (end > 0 && !is_cut_short && text[..end].parse::<f64>().is_err()).then_some(end)
    };
    let matches = known.iter().filter_map(|name| Some((name, length_of(name)?)));
    matches.max_by_key(|&(name, length)| (length, text[..length].trim_matches('`') == name))
}

fn next_token(text: &str, first: char, is_linear: bool) -> Result<(Token, usize)> {
    if let Some((spelling, op)) = SPELLINGS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        return Ok((Token::Op(*op), spelling.len()));
    }
    if first.is_ascii_digit() || (first == '.' && text[1..].starts_with(|c: char| c.is_ascii_digit())) {
        let parsed = fast_float2::parse_partial::<f64, _>(text).ok().filter(|found| found.0.is_finite());
        let (number, length) = parsed.ok_or_else(|| Fault::new("this number is too large"))?;
        return Ok((Token::Number(number), length));
    }
    Ok(match first {
        '(' => (Token::Open, 1),
        ')' => (Token::Close, 1),
        ',' => (Token::Comma, 1),
        '"' | '\'' | '`' => {
            let unclosed = || Fault::new(format!("this {first} is never closed")).token(text.trim_end());
            let inner = text[1..].split_once(first).ok_or_else(unclosed)?.0;
            (
                if first == '`' { Token::Name(clean_text(inner)) } else { Token::Text(clean_text(inner)) },
                inner.len() + 2,
            )
        }
        _ if is_name_part(first) => {
            let mut depth = 0;
            let ends = |c: char| {
                let is_part = is_name_part(c) || (is_linear && (depth > 0 || matches!(c, '[' | ':')));
                depth += i32::from(c == '[') - i32::from(c == ']');
                !is_part
            };
            let length = text.find(ends).unwrap_or(text.len());
            (Token::Name(clean_text(&text[..length])), length)
        }
        _ => {
            let hint = match first {
                '“' | '”' | '‘' | '’' => "replace the curly quotes with straight ones",
                _ => "put backticks round a name that holds spaces or signs",
            };
            return Err(Fault::new(format!("`{first}` has no meaning in an expression")).hint(hint).token(first));
        }
    })
}
