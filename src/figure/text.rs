//! The size of text, and its breaking into lines.
//!
//! A text is a string. A letter in another face follows a noncharacter that says which, so styles survive any cut.

use super::fonts;
use crate::output::styled::{self, Face, Level};

/// Sizes in pixels.
pub const SMALL: f64 = 12.0;
pub const NORMAL: f64 = 13.0;
pub const LARGE: f64 = 14.0;
pub const HEADING: f64 = 15.0;
pub const LINE: f64 = 16.0;
/// The size of raised and lowered letters.
const SCRIPT: f64 = 0.72;
const FIRST_FLAG: u32 = 0xFDD0;
const LEVELS: [Level; 3] = [Level::Base, Level::Super, Level::Sub];

/// A label that the author typed, with its styles.
pub fn styled(typed: &str) -> String {
    let mut text = String::new();
    for run in styled::parse(typed) {
        let code = 2 * run.face.level as u32 + u32::from(run.face.is_italic);
        let flag = char::from_u32(FIRST_FLAG + code).filter(|_| code > 0);
        text.extend(run.text.chars().flat_map(|letter| flag.filter(|_| letter != ' ').into_iter().chain([letter])));
    }
    text
}

/// Each letter with its face, and the bytes that both take.
fn letters(text: &str) -> impl Iterator<Item = (char, Face, usize)> {
    let mut rest = text.chars();
    std::iter::from_fn(move || {
        let first = rest.next()?;
        let code = u32::from(first).wrapping_sub(FIRST_FLAG) as usize;
        let Some(&level) = LEVELS.get(code / 2) else { return Some((first, Face::default(), first.len_utf8())) };
        let letter = rest.next()?;
        Some((letter, Face { is_italic: code % 2 == 1, level }, first.len_utf8() + letter.len_utf8()))
    })
}

fn ems(letter: char, face: Face) -> f64 {
    fonts::advance(letter, face.is_italic) * if face.level == Level::Base { 1.0 } else { SCRIPT }
}

pub fn width(text: &str, size: f64) -> f64 {
    size * letters(text).map(|(letter, face, _)| ems(letter, face)).sum::<f64>()
}

/// As the content of an SVG `text` of this size.
pub fn markup(text: &str, size: f64) -> String {
    if text.is_ascii() && !text.contains('\'') {
        return escape(text);
    }
    let letters: Vec<(char, Face, usize)> = letters(text).collect();
    let (mut markup, mut height) = (String::new(), 0.0);
    for run in letters.chunk_by(|a, b| a.1 == b.1) {
        let (face, mut attributes) = (run[0].1, String::new());
        let own = (size * [0.0, -0.36, 0.18][face.level as usize]).round();
        if face.is_italic {
            attributes += " font-style=\"italic\"";
        }
        if face.level != Level::Base {
            attributes += &format!(" font-size=\"{}\"", (size * SCRIPT).round());
        }
        if own != height {
            attributes += &format!(" dy=\"{}\"", own - std::mem::replace(&mut height, own));
        }
        let text = escape(&run.iter().map(|letter| letter.0).collect::<String>()).replace('\'', "&apos;");
        markup += &if attributes.is_empty() { text } else { format!("<tspan{attributes}>{text}</tspan>") };
    }
    markup
}

pub fn widest<S: AsRef<str>>(lines: impl IntoIterator<Item = S>, size: f64) -> f64 {
    lines.into_iter().map(|line| width(line.as_ref(), size)).fold(0.0, f64::max)
}

/// The pieces between which a line may break.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive([' ', ':', '_', '/'])
}

/// How many bytes of these letters fit the room.
fn fitting(letters: impl Iterator<Item = (char, Face, usize)>, size: f64, mut room: f64) -> usize {
    let fits = |(letter, face, _): &(char, Face, usize)| {
        room -= size * ems(*letter, *face);
        room >= 0.0
    };
    letters.take_while(fits).map(|letter| letter.2).sum()
}

/// Cuts out the middle if it must, since names that begin alike often differ at the end.
pub fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let half = (room - width("…", size)) / 2.0;
    let (head, tail) =
        (fitting(letters(text), size, half), fitting(letters(text).collect::<Vec<_>>().into_iter().rev(), size, half));
    format!("{}…{}", text[..head].trim_end(), text[text.len() - tail..].trim_start())
}

/// At most `most` lines, none wider than the room.
pub fn wrap(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while lines.len() + 1 < most && width(rest, size) > room {
        let limit = fitting(letters(rest), size, room);
        let ends = words(rest).scan(0, |end, word| {
            *end += word.len();
            Some(*end)
        });
        let end = ends.take_while(|&end| rest[..end].trim_end().len() <= limit).last().unwrap_or(limit);
        lines.push(rest[..end].trim_end().to_string());
        rest = rest[end..].trim_start();
    }
    lines.extend((!rest.is_empty()).then(|| shorten(rest, size, room)));
    lines
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            // XML allows few control characters, and a label is one line.
            _ if letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}') => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// Lines of text, one under another, of which the first is centred on `y`.
pub fn stacked(lines: &[String], x: f64, y: f64) -> impl Iterator<Item = ([f64; 2], &String)> {
    lines.iter().enumerate().map(move |(index, line)| ([x, y + index as f64 * LINE], line))
}
