//! From a tree to a typed value, finding every fault and wording it for an author.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::fault::{Fault, Key, words};

const MOST_FAULTS: usize = 30;
/// Each costs a reading of the whole.
const MOST_EMPTY_KEYS: usize = 500;
const NOT_ONE_VALUE: &str = "expected one word";

/// Each faulty key is taken out and the rest read again, so the value, if there is one, lacks those keys.
pub fn read<T: DeserializeOwned>(value: Value, other_keys: &[&str]) -> (Option<T>, Vec<Fault>) {
    let mut read = None;
    let mut attempt = |value: &Value| serde_path_to_error::deserialize(value).map(|found| read = Some(found)).err();
    let faults = faults_of(value, other_keys, &mut attempt);
    (read, faults)
}

type Error = serde_path_to_error::Error<serde_json::Error>;

/// It is apart from [`read`] so that it is compiled once, and not for each type.
fn faults_of(mut value: Value, other_keys: &[&str], attempt: &mut dyn FnMut(&Value) -> Option<Error>) -> Vec<Fault> {
    let (mut faults, mut empty_keys) = (Vec::new(), 0);
    while faults.len() < MOST_FAULTS
        && let Some(error) = attempt(&value)
    {
        let key = |segment: &Segment| match segment {
            Segment::Seq { index } => Some(Key::Index(*index)),
            Segment::Map { key } => Some(Key::Name(key.clone())),
            _ => None,
        };
        let path: Vec<Key> = error.path().iter().filter_map(key).collect();
        let message = error.inner().to_string();
        let removed = remove(&mut value, &path);
        // In `{y: Length, mm}` the key without a value is the rest of the text before it, and must not be passed over.
        let is_empty_key = removed.as_ref().is_some_and(Value::is_null)
            && !message.starts_with("unknown field")
            && !message.starts_with(NOT_ONE_VALUE)
            && empty_keys < MOST_EMPTY_KEYS;
        empty_keys += usize::from(is_empty_key);
        let follows_from_removal = message.starts_with("missing field") && !faults.is_empty();
        if !is_empty_key && !follows_from_removal {
            let fault = reword(&message, if path.len() == 1 { other_keys } else { &[] });
            faults.push(path.into_iter().rev().fold(fault, Fault::at));
        }
        if removed.is_none() {
            break;
        }
    }
    faults
}

/// Takes out the innermost key on the path.
fn remove(value: &mut Value, path: &[Key]) -> Option<Value> {
    let (first, rest) = path.split_first()?;
    match first {
        Key::Index(index) => remove(value.get_mut(index)?, rest),
        Key::Name(name) => remove(value.get_mut(name)?, rest).or_else(|| value.as_object_mut()?.shift_remove(name)),
    }
}

fn reword(message: &str, other_keys: &[&str]) -> Fault {
    let (found, expected) =
        message.rsplit_once(", expected ").or_else(|| message.rsplit_once(", there are no")).unwrap_or((message, ""));
    let name = found.split_once('`').map_or("", |parts| parts.1.strip_suffix('`').unwrap_or(parts.1));
    let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let fault = if found.starts_with("unknown field") {
        Fault::new(format!("unknown key `{name}`"))
            .hint(words::suggestion(name, &[&known, other_keys].concat()))
            .on_key()
    } else if found.starts_with("unknown variant") {
        Fault::new(format!("`{name}` is not one of the choices")).hint(words::suggestion(name, &known))
    } else if found.starts_with("missing field") {
        Fault::new(format!("the key `{name}` is needed here")).hint(format!("add a line `{name}: …`")).on_key()
    } else if let Some((_, found)) = found.split_once(": ").filter(|_| found.starts_with("invalid")) {
        let wanted = match expected {
            "f64" => "a number",
            "usize" | "u8" => "a whole number, not negative",
            "a boolean" => "`true` or `false`",
            "a sequence" => "a list",
            _ if expected.starts_with("struct") || expected.contains("map") => "keys with values",
            _ => "a word",
        };
        let found = [
            ("sequence", "a list"),
            ("floating point ", ""),
            ("integer ", ""),
            ("string ", "the text "),
            ("null", "nothing"),
        ]
        .iter()
        .fold(found.to_string(), |text, (theirs, ours)| text.replacen(theirs, ours, 1));
        let fault = Fault::new(format!("expected {wanted} here, but found {found}"));
        match expected {
            "struct ModelSpec" => fault.hint("a model has keys, as in `growth: {formula: y ~ x}`"),
            "a map" => fault.hint("give each entry a name, as in `data: {results: results.csv}`"),
            _ => fault,
        }
    } else if message.starts_with(NOT_ONE_VALUE) {
        Fault::new(message).hint("if the text holds a colon, comma or bracket, or is `null`, put it in quotes")
    } else {
        Fault::new(message)
    };
    if found.contains(words::CURLY_QUOTES) { fault.hint(words::STRAIGHTEN_QUOTES) } else { fault }
}
