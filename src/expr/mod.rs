//! The one expression language, used by `derive`, `filter`, formulas, contrasts and hypotheses. It follows R.

mod derivative;
mod eval;
mod functions;
mod lexer;
pub mod linear;
pub mod matrices;
mod parser;
mod rowwise;
#[cfg(test)]
mod tests;

use std::fmt;

pub use derivative::derivative;
pub use eval::{Scope, as_numbers, evaluate, numbers, truths};
pub use functions::dates::is_date;
pub use functions::{freeze, summary};
pub use parser::{parse, parse_arithmetic, parse_with};

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Number(f64),
    Text(String),
    Name(String),
    /// Kept, because parentheses matter in labels and formulas.
    Group(Box<Expr>),
    Unary(Op, Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    /// A named argument is a `Binary` with [`Op::Assign`].
    Call(String, Vec<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Op {
    Assign,
    Tilde,
    Or,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Divide,
    In,
    Remainder,
    Colon,
    Power,
}

/// Each operator's spellings, the longer before those that they begin with. The first is the one that labels use.
const SPELLINGS: [(&str, Op); 26] = [
    ("%in%", Op::In),
    ("%%", Op::Remainder),
    ("==", Op::Equal),
    ("!=", Op::Unequal),
    ("<=", Op::AtMost),
    (">=", Op::AtLeast),
    ("^", Op::Power),
    ("**", Op::Power),
    ("=", Op::Assign),
    ("~", Op::Tilde),
    ("||", Op::Or),
    ("|", Op::Or),
    ("&&", Op::And),
    ("&", Op::And),
    ("!", Op::Not),
    ("<", Op::Less),
    (">", Op::Greater),
    ("+", Op::Plus),
    ("-", Op::Minus),
    ("−", Op::Minus),
    ("–", Op::Minus),
    ("*", Op::Times),
    ("/", Op::Divide),
    (":", Op::Colon),
    ("≤", Op::AtMost),
    ("≥", Op::AtLeast),
];

impl Op {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "|",
            Self::And => "&",
            _ => SPELLINGS.iter().find(|spelling| spelling.1 == self).map_or("", |spelling| spelling.0),
        }
    }
}

impl Expr {
    pub fn binary(op: Op, left: Self, right: Self) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    /// Without enclosing parentheses or `I()`.
    pub fn bare(&self) -> &Self {
        match self {
            Self::Group(inner) => inner.bare(),
            Self::Call(name, arguments) if name == "I" && arguments.len() == 1 => arguments[0].bare(),
            _ => self,
        }
    }

    /// The value of an argument that may be given with this name.
    pub fn as_argument(&self, name: &str) -> &Self {
        match self {
            Self::Binary(Op::Assign, given, value) if given.to_string() == name => value,
            _ => self,
        }
    }

    /// The names of the columns and parameters that it reads, in order of appearance.
    pub fn names<'a>(&'a self, found: &mut Vec<&'a str>) {
        match self {
            Self::Name(name) if !found.contains(&name.as_str()) => found.push(name),
            Self::Group(inner) | Self::Unary(_, inner) | Self::Binary(Op::Assign, _, inner) => inner.names(found),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|side| side.names(found)),
            Self::Call(_, arguments) => arguments.iter().for_each(|argument| argument.names(found)),
            _ => {}
        }
    }

    /// The same expression with each direct part replaced. The name of an argument is not a part.
    pub fn map_parts<E>(&self, mut replace: impl FnMut(&Self) -> Result<Self, E>) -> Result<Self, E> {
        Ok(match self {
            Self::Group(inner) => Self::Group(Box::new(replace(inner)?)),
            Self::Unary(op, inner) => Self::Unary(*op, Box::new(replace(inner)?)),
            Self::Binary(Op::Assign, name, value) => Self::binary(Op::Assign, (**name).clone(), replace(value)?),
            Self::Binary(op, left, right) => Self::binary(*op, replace(left)?, replace(right)?),
            Self::Call(name, arguments) => {
                Self::Call(name.clone(), arguments.iter().map(replace).collect::<Result<_, E>>()?)
            }
            _ => self.clone(),
        })
    }
}

/// As R prints it, but without backticks.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&crate::data::number_label(*number)),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Name(name) => f.write_str(name),
            Self::Group(inner) => write!(f, "({inner})"),
            Self::Unary(op, inner) => write!(f, "{}{inner}", op.symbol()),
            Self::Binary(op @ (Op::Power | Op::Colon | Op::Divide), left, right) => {
                write!(f, "{left}{}{right}", op.symbol())
            }
            Self::Binary(op, left, right) => write!(f, "{left} {} {right}", op.symbol()),
            Self::Call(name, arguments) => {
                let list = |all: &[Self]| all.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
                match (name.as_str(), &arguments[..]) {
                    (matrices::PRODUCT, [left, right]) => write!(f, "{left} {name} {right}"),
                    (matrices::INDEX, [whole, indices @ ..]) => write!(f, "{whole}[{}]", list(indices)),
                    (matrices::MEMBER, [whole, Self::Text(keys)]) => write!(f, "{whole}.{keys}"),
                    _ => write!(f, "{name}({})", list(arguments)),
                }
            }
        }
    }
}
