//! The shapes that values may take in a spec or block.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Scalar {
    Flag(bool),
    Number(f64),
    Text(String),
}

impl Scalar {
    /// A value typed on the command line, if it is of the same kind as this one.
    pub fn replaced_by(&self, text: &str) -> Option<Self> {
        match self {
            Self::Flag(_) => text.trim().to_lowercase().parse().ok().map(Self::Flag),
            Self::Number(_) => text.trim().parse().ok().filter(|number: &f64| number.is_finite()).map(Self::Number),
            Self::Text(_) => Some(Self::Text(text.into())),
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Flag(_) => "`true` or `false`",
            Self::Number(_) => "a number",
            Self::Text(_) => "text",
        }
    }
}

// A derived one words an error for each kind that it tries in vain, which is half the time of reading a block.
impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let scalar = match Value::deserialize(deserializer)? {
            Value::Bool(flag) => Some(Self::Flag(flag)),
            Value::Number(number) => number.as_f64().map(Self::Number),
            Value::String(text) => Some(Self::Text(text)),
            _ => None,
        };
        scalar.ok_or_else(|| de::Error::custom("expected one word, number or text here"))
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// Tells the schema that a key with no value counts as absent.
pub fn allow_empty_keys(schema: &mut Schema) {
    let properties = schema.get_mut("properties").and_then(|properties| properties.as_object_mut());
    for property in properties.into_iter().flat_map(|properties| properties.values_mut()) {
        let description = property.as_object_mut().and_then(|property| property.shift_remove("description"));
        *property = serde_json::json!({"description": description, "anyOf": [property, {"type": "null"}]});
    }
}

/// Text, even if it looks like a number.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(from = "Scalar")]
pub struct Text(pub String);

impl From<Scalar> for Text {
    fn from(scalar: Scalar) -> Self {
        Self(scalar.to_string())
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Strictly between 0 and 1.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(extend("exclusiveMinimum" = 0, "exclusiveMaximum" = 1))]
pub struct Probability(pub f64);

impl TryFrom<f64> for Probability {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let wrong = || format!("expected a proportion between 0 and 1, such as 0.95, but found {value}");
        (value > 0.0 && value < 1.0).then_some(Self(value)).ok_or_else(wrong)
    }
}

/// From 1 to 15.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(try_from = "usize")]
#[schemars(extend("minimum" = 1, "maximum" = 15))]
pub struct Digits(pub usize);

impl TryFrom<usize> for Digits {
    type Error = &'static str;

    fn try_from(value: usize) -> Result<Self, Self::Error> {
        (1..=15).contains(&value).then_some(Self(value)).ok_or("`digits` must be from 1 to 15")
    }
}

/// One of two types, told apart by the form of the value, so that an error within keeps its place and wording.
#[derive(Debug, Clone)]
pub enum Either<A, B, const MAP: bool> {
    Plain(A),
    Compound(B),
}

/// `B` if the value is a map.
pub type ByMap<A, B> = Either<A, B, true>;
/// `B` if the value is a list.
pub type ByList<A, B> = Either<A, B, false>;

impl<A: Default, B, const MAP: bool> Default for Either<A, B, MAP> {
    fn default() -> Self {
        Self::Plain(A::default())
    }
}

struct FormVisitor<A, B, const MAP: bool>(PhantomData<(A, B)>);

macro_rules! visit_plain {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Self::Value, E> {
            A::deserialize(value.into_deserializer()).map(Either::Plain)
        }
    )*};
}

impl<'de, A: Deserialize<'de>, B: Deserialize<'de>, const MAP: bool> Visitor<'de> for FormVisitor<A, B, MAP> {
    type Value = Either<A, B, MAP>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    visit_plain!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_seq<S: SeqAccess<'de>>(self, list: S) -> Result<Self::Value, S::Error> {
        let list = SeqAccessDeserializer::new(list);
        if MAP { A::deserialize(list).map(Either::Plain) } else { B::deserialize(list).map(Either::Compound) }
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Self::Value, M::Error> {
        let map = MapAccessDeserializer::new(map);
        if MAP { B::deserialize(map).map(Either::Compound) } else { A::deserialize(map).map(Either::Plain) }
    }
}

impl<'de, A: Deserialize<'de>, B: Deserialize<'de>, const MAP: bool> Deserialize<'de> for Either<A, B, MAP> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FormVisitor(PhantomData))
    }
}

impl<A: JsonSchema, B: JsonSchema, const MAP: bool> JsonSchema for Either<A, B, MAP> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{}_or_{}", A::schema_name(), B::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [generator.subschema_for::<A>(), generator.subschema_for::<B>()]})
    }
}

/// A list, or one value alone.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(from = "ByList<T, Vec<T>>")]
#[schemars(inline)]
pub struct List<T>(pub Vec<T>);

impl<T> From<ByList<T, Vec<T>>> for List<T> {
    fn from(value: ByList<T, Vec<T>>) -> Self {
        Self(match value {
            Either::Plain(one) => vec![one],
            Either::Compound(many) => many,
        })
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> std::ops::Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}
