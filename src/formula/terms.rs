//! The algebra of terms, as in R.

use indexmap::IndexSet;

use super::{RightSide, System};
use crate::data::DataSet;
use crate::expr::{Expr, Op};
use crate::fault::{Fault, Result};
use crate::stats::design::Term;

pub const MOST_TERMS: usize = 2000;

pub type Terms = IndexSet<Term, foldhash::fast::RandomState>;

/// `others` are the columns that `.` stands for. New variables are added to the system.
pub fn expand(right: &Expr, others: &[&str], system: &mut System, data: &DataSet) -> Result<RightSide> {
    let System { variables, offsets, .. } = system;
    let mut expander = Expander { others, variables, offsets, data, intercept: true, work: 0 };
    let mut terms: Vec<Term> = expander.terms(right, true)?.into_iter().collect();
    terms.sort_by_key(Vec::len);
    if terms.is_empty() && !expander.intercept {
        return Err(Fault::new("this formula has neither terms nor an intercept"));
    }
    Ok(RightSide { terms, intercept: expander.intercept })
}

/// Two spellings of one column are the same variable.
pub fn is_same(a: &Expr, b: &Expr, data: &DataSet) -> bool {
    match (a, b) {
        (Expr::Name(a), Expr::Name(b)) if a != b => {
            a.len() == b.len() && a.to_lowercase() == b.to_lowercase() && data.find(a).ok() == data.find(b).ok()
        }
        _ => a == b,
    }
}

struct Expander<'a> {
    others: &'a [&'a str],
    variables: &'a mut Vec<Expr>,
    offsets: &'a mut Vec<usize>,
    data: &'a DataSet,
    intercept: bool,
    /// Products formed so far, which bounds the time that a formula can take.
    work: usize,
}

impl Expander<'_> {
    /// `is_added` is false under a minus sign, where 1 and 0 swap their meanings.
    fn terms(&mut self, expr: &Expr, is_added: bool) -> Result<Terms> {
        let terms = match expr {
            Expr::Number(number @ (0.0 | 1.0)) => {
                self.intercept = (*number == 1.0) == is_added;
                Terms::default()
            }
            Expr::Name(name) if name == "." => self
                .others
                .iter()
                .take(MOST_TERMS + 1)
                .map(|name| self.variable(&Expr::Name(name.to_string())))
                .collect(),
            Expr::Call(name, arguments) if name == "offset" => {
                let ([offset], true) = (&arguments[..], is_added) else {
                    return Err(Fault::new("an offset is one expression, and is added")
                        .hint("as in `+ offset(log(t))`")
                        .token(name));
                };
                // It is no term, so it is kept apart from any that is written alike.
                self.offsets.push(self.variables.len());
                self.variables.push(Expr::Group(Box::new(offset.clone())));
                Terms::default()
            }
            Expr::Name(_) | Expr::Call(..) => Terms::from_iter([self.variable(expr)]),
            Expr::Group(inner) | Expr::Unary(Op::Plus, inner) => self.terms(inner, is_added)?,
            Expr::Unary(Op::Minus, inner) => self.terms(inner, !is_added).map(|_| Terms::default())?,
            Expr::Binary(Op::Power, base, power) => self.power(base, power, is_added)?,
            Expr::Binary(op @ (Op::Plus | Op::Minus | Op::Colon | Op::Times | Op::Divide | Op::In), left, right) => {
                let mut left = self.terms(left, is_added)?;
                let right = self.terms(right, is_added == (*op != Op::Minus))?;
                if !matches!(op, Op::Plus | Op::Minus) && (left.is_empty() || right.is_empty()) {
                    return Err(misplaced(expr));
                }
                match op {
                    Op::Plus => left.extend(right),
                    Op::Minus => left.retain(|term| !right.contains(term)),
                    Op::Colon => left = self.product(&left, &right)?,
                    Op::In => left = self.product(&left, &merged(&right))?,
                    Op::Divide => left.extend(self.product(&merged(&left), &right)?),
                    _ => {
                        let product = self.product(&left, &right)?;
                        left.extend(right.into_iter().chain(product));
                    }
                }
                left
            }
            Expr::Binary(Op::Or, ..) => {
                return Err(Fault::new("a random term stands in brackets, and is added to the others")
                    .hint("as in `y ~ x + (1 | subject)`")
                    .token("|"));
            }
            _ => return Err(misplaced(expr)),
        };
        if terms.len() > MOST_TERMS { Err(too_many()) } else { Ok(terms) }
    }

    fn variable(&mut self, expr: &Expr) -> Term {
        let known = self.variables.iter().position(|known| is_same(known, expr, self.data));
        vec![known.unwrap_or_else(|| {
            self.variables.push(expr.clone());
            self.variables.len() - 1
        })]
    }

    fn power(&mut self, base: &Expr, power: &Expr, is_added: bool) -> Result<Terms> {
        let terms = self.terms(base, is_added)?;
        let power = match power {
            Expr::Number(power) if *power >= 1.0 && power.fract() == 0.0 => *power as usize,
            _ => {
                return Err(Fault::new("the power of a sum of terms must be a whole number")
                    .hint("for arithmetic, use `I()`")
                    .token("^"));
            }
        };
        // R takes `x^2` for `x`, which is never what was meant.
        if terms.len() == 1 && power > 1 {
            return Err(Fault::new(format!("in a formula `{base}^{power}` crosses terms, and is just `{base}`"))
                .hint(format!("for the power, write `I({base}^{power})`"))
                .token("^"));
        }
        (1..power.min(terms.len())).try_fold(terms.clone(), |all, _| self.product(&all, &terms))
    }

    fn product(&mut self, left: &Terms, right: &Terms) -> Result<Terms> {
        let mut product = Terms::default();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            product.insert(union([a, b]));
            self.work += a.len() + b.len();
            if product.len() > MOST_TERMS || self.work > 1000 * MOST_TERMS {
                return Err(too_many());
            }
        }
        Ok(product)
    }
}

fn union<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Term {
    let mut variables: Term = terms.into_iter().flatten().copied().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

fn merged(terms: &Terms) -> Terms {
    Terms::from_iter([union(terms)])
}

fn misplaced(expr: &Expr) -> Fault {
    Fault::new(format!("`{expr}` is not a term"))
        .hint("for arithmetic or a comparison, use `I()`, as in `I(2 * x)`")
        .token(expr.to_string())
}

fn too_many() -> Fault {
    Fault::new(format!("this formula expands to more than {MOST_TERMS} terms"))
        .hint("limit the order of interactions, as in `(a + b + c)^2`")
}
