//! Finds where a value is written. The parser's values carry no place but its errors do, so we fail on purpose there.

use std::fmt;
use std::ops::Range;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::fault::Key;

/// The value at `path`, or its key, or `token` within the value. If the path leads nowhere, as much of it as is there.
pub fn span(text: &str, path: &[Key], on_key: bool, token: Option<&str>) -> Option<Range<usize>> {
    let start_of = |length: usize| {
        let seek = Seek { path: &path[..length], on_key: on_key || length < path.len() };
        let error = seek.deserialize(serde_yaml::Deserializer::from_str(text)).err()?;
        Some((
            text.floor_char_boundary(error.location()?.index()),
            seek.on_key && matches!(path[length - 1], Key::Name(_)),
        ))
    };
    let found = (1..=path.len()).rev().find_map(start_of);
    let start = found.map_or(0, |found| found.0);
    if let Some(token) = token.filter(|token| !token.is_empty())
        && let Some(offset) = find_token(extent(text, start, found.is_none()), token)
    {
        return Some(start + offset..start + offset + token.len());
    }
    let line = text[start..].lines().next().unwrap_or_default();
    let length = if found?.1 { line.find(':').unwrap_or(line.len()) } else { line.trim_end().len() };
    Some(start..start + length)
}

/// The text from `start` to the next line that is indented less, or no more if `start` is not first on its line.
fn extent(text: &str, start: usize, whole: bool) -> &str {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '-']).len();
    let own = indent(&text[text[..start].rfind('\n').map_or(0, |end| end + 1)..]);
    let mut lines = text[start..].split_inclusive('\n');
    let first = lines.next().map_or(0, str::len);
    let rest: usize = lines.take_while(|line| whole || indent(line) >= own.max(1)).map(str::len).sum();
    &text[start..start + first + rest]
}

fn find_token(text: &str, token: &str) -> Option<usize> {
    let is_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
    let stands_alone =
        |&at: &usize| !is_word(text[..at].chars().next_back()) && !is_word(text[at + token.len()..].chars().next());
    text.match_indices(token).map(|found| found.0).find(stands_alone).or_else(|| text.find(token))
}

/// Succeeds if the path is absent. At its end, every visit fails.
#[derive(Clone, Copy)]
struct Seek<'a> {
    path: &'a [Key],
    on_key: bool,
}

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Some((&Key::Index(index), path)) = self.path.split_first() else { return Err(de::Error::custom("")) };
        for _ in 0..index {
            list.next_element::<IgnoredAny>()?;
        }
        list.next_element_seed(Self { path, ..self })?;
        IgnoredAny.visit_seq(list).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (name, path) = match self.path {
            [Key::Name(name), path @ ..] => (name, path),
            // One value alone stands for a list of one.
            [Key::Index(0), path @ ..] => return Self { path, ..self }.visit_map(map),
            _ => return Err(de::Error::custom("")),
        };
        while let Some(is_wanted) = map.next_key_seed(Match { name, fail: self.on_key && path.is_empty() })? {
            if is_wanted {
                map.next_value_seed(Self { path, ..self })?
            } else {
                map.next_value::<IgnoredAny>().map(drop)?
            }
        }
        Ok(())
    }
}

struct Match<'a> {
    name: &'a str,
    fail: bool,
}

impl<'de> DeserializeSeed<'de> for Match<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Match<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<bool, E> {
        if self.fail && key == self.name { Err(E::custom("")) } else { Ok(key == self.name) }
    }
}
