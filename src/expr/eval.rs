//! Evaluates an expression on columns. A column of one value stands for that value in every row.

use std::cmp::Ordering;

pub(super) use super::rowwise::apply;
use super::rowwise::arithmetic;
use super::{Expr, Op, functions};
use crate::data::{Column, Groups, find_level};
use crate::fault::{Concern, Fault, Result};
use crate::stats::Numbers;
use crate::stats::design::Factor;
use crate::stats::random::Stream;
use crate::stats::rounding::{are_equal, sum, tidied};

pub trait Scope {
    /// A column, a parameter or a constant such as `pi`.
    fn column(&self, name: &str) -> Result<Column>;
    /// A column that sorts rows into groups, whatever it holds.
    fn factor(&self, name: &str) -> Result<Factor> {
        Ok(self.column(name)?.to_factor())
    }
    /// Says which row is meant, as in "row 3 (peas.csv, line 4)".
    fn describe_row(&self, row: usize) -> String;
    fn warn(&self, concern: Concern, fault: Fault);
    /// The rows, in the groups that summaries and the like keep within. None where rows are made up, as in a prediction.
    fn groups(&self) -> Option<&Groups> {
        None
    }
    /// A fresh stream at each call. None where nothing may be random.
    fn stream(&self) -> Option<Stream> {
        None
    }
    fn is_date(&self, _name: &str) -> bool {
        false
    }
}

pub fn evaluate(expr: &Expr, scope: &dyn Scope) -> Result<Column> {
    match expr {
        Expr::Number(number) => Ok(Column::number(*number)),
        Expr::Text(text) => Ok(Column::text(text)),
        Expr::Name(name) => scope.column(name),
        Expr::Group(inner) | Expr::Unary(Op::Plus, inner) => evaluate(inner, scope),
        Expr::Unary(Op::Not, inner) => Ok(Column::truths(truths(inner, scope)?.iter().map(|truth| 1.0 - truth))),
        Expr::Unary(_, inner) => apply(expr, scope, &[numbers(inner, scope)?], |x| -x[0]),
        Expr::Call(name, arguments) => functions::call(expr, name, arguments, scope),
        Expr::Binary(op, left, right) => binary(expr, *op, left, right, scope),
    }
}

pub fn numbers(expr: &Expr, scope: &dyn Scope) -> Result<Numbers> {
    as_numbers(expr, &evaluate(expr, scope)?)
}

pub fn as_numbers(expr: &Expr, value: &Column) -> Result<Numbers> {
    match value {
        Column::Numbers(numbers) => Ok(numbers.clone()),
        column => column.as_truths().or_else(|| column.amounts()).ok_or_else(|| column.not_numbers(&expr.to_string())),
    }
}

/// 1 for true, 0 for false and NaN for missing.
pub fn truths(expr: &Expr, scope: &dyn Scope) -> Result<Numbers> {
    let fault =
        || Fault::new(format!("`{expr}` is not true or false")).hint("compare it with something, as in `x > 0`");
    evaluate(expr, scope)?.as_truths().ok_or_else(fault)
}

pub(super) fn at<T: Copy>(values: &[T], row: usize) -> T {
    values[if values.len() == 1 { 0 } else { row }]
}

pub(super) fn common_length(lengths: impl IntoIterator<Item = usize>) -> usize {
    lengths.into_iter().find(|&length| length != 1).unwrap_or(1)
}

fn binary(expr: &Expr, op: Op, left: &Expr, right: &Expr, scope: &dyn Scope) -> Result<Column> {
    let sides = || Ok::<_, Fault>([numbers(left, scope)?, numbers(right, scope)?]);
    match op {
        Op::Plus => arithmetic(expr, scope, sides()?, sum),
        Op::Minus => arithmetic(expr, scope, sides()?, |a, b| sum(a, -b)),
        Op::Times => arithmetic(expr, scope, sides()?, |a, b| tidied(a * b)),
        Op::Divide => arithmetic(expr, scope, sides()?, |a, b| tidied(a / b)),
        Op::Power => arithmetic(expr, scope, sides()?, |a, b| if b == 2.0 { a * a } else { libm::pow(a, b) }),
        Op::Remainder => arithmetic(expr, scope, sides()?, |a, b| sum(a, -tidied(b * tidied(a / b).floor()))),
        Op::And | Op::Or => Ok(connect(op, &truths(left, scope)?, &truths(right, scope)?)),
        Op::In => is_among(left, right, scope),
        Op::Assign => Err(misplaced(op, "to compare, write `==`")),
        Op::Tilde | Op::Colon | Op::Not => Err(misplaced(op, "it belongs between the terms of a formula")),
        _ => compare(op, [left, right], [&evaluate(left, scope)?, &evaluate(right, scope)?], scope).map(Column::truths),
    }
}

fn misplaced(op: Op, hint: &str) -> Fault {
    Fault::new(format!("`{}` cannot be used here", op.symbol())).hint(hint).token(op.symbol())
}

/// As in R, the answer is never missing.
fn is_among(left: &Expr, right: &Expr, scope: &dyn Scope) -> Result<Column> {
    let options = match right {
        Expr::Call(name, options) if name == "c" => &options[..],
        other => std::slice::from_ref(other),
    };
    let values = evaluate(left, scope)?;
    let mut found = vec![0.0; values.len()];
    for option in options {
        let value = evaluate(option, scope)?;
        if value.len() != 1 {
            return Err(misplaced(Op::In, "list single values after it, as in `x %in% c(1, 2)`"));
        }
        let equal = if value.is_missing(0) {
            (0..values.len()).map(|row| f64::from(values.is_missing(row))).collect()
        } else {
            compare(Op::Equal, [left, option], [&values, &value], scope)?
        };
        found.iter_mut().zip(equal).for_each(|(found, equal)| *found = equal.max(*found));
    }
    Ok(Column::truths(found))
}

/// As in R, a missing value does not matter where the other side decides.
fn connect(op: Op, left: &[f64], right: &[f64]) -> Column {
    let deciding = f64::from(op == Op::Or);
    Column::truths((0..common_length([left.len(), right.len()])).map(|row| match (at(left, row), at(right, row)) {
        (a, b) if a == deciding || b == deciding => deciding,
        (a, b) => a * b,
    }))
}

fn compare(op: Op, [left, right]: [&Expr; 2], [a, b]: [&Column; 2], scope: &dyn Scope) -> Result<Vec<f64>> {
    // Beside a date, text is a date too.
    for (date, text, value) in [(left, right, b), (right, left, a)] {
        if value.is_factor() && functions::dates::is_date(date, scope) {
            let days = functions::dates::read(value, None, scope)?;
            return compare(op, [left, right], if std::ptr::eq(text, right) { [a, &days] } else { [&days, b] }, scope);
        }
    }
    let truth = |order: Option<Ordering>| {
        order.map_or(f64::NAN, |order| {
            f64::from(match op {
                Op::Equal => order.is_eq(),
                Op::Unequal => order.is_ne(),
                Op::Less => order.is_lt(),
                Op::AtMost => order.is_le(),
                Op::Greater => order.is_gt(),
                _ => order.is_ge(),
            })
        })
    };
    let rows = 0..common_length([a.len(), b.len()]);
    // Beside a number, true and false are 1 and 0, and `5 mg` is 5.
    let are_labels = match (a.is_factor(), b.is_factor()) {
        (true, false) => a.as_truths().is_none() && a.amounts().is_none(),
        (false, true) => b.as_truths().is_none() && b.amounts().is_none(),
        (both, _) => both,
    };
    if matches!(op, Op::Equal | Op::Unequal) && are_labels {
        let (mut a, mut b) = (a.to_factor(), b.to_factor());
        if a.codes.len() < b.codes.len() || matches!(left, Expr::Text(_) | Expr::Number(_)) {
            std::mem::swap(&mut a, &mut b);
        }
        let codes = codes_in(&a, &b, [left, right], scope);
        let order = |row| {
            Some(at(&a.codes, row)).filter(|&code| code != Factor::MISSING).zip(codes.get(at(&b.codes, row) as usize))
        };
        return Ok(rows.map(|row| truth(order(row).map(|(a, b)| a.cmp(b)))).collect());
    }
    let (a, b) = (as_numbers(left, a)?, as_numbers(right, b)?);
    let order = |a: f64, b: f64| if are_equal(a, b) { Some(Ordering::Equal) } else { a.partial_cmp(&b) };
    Ok(rows.map(|row| truth(order(at(&a, row), at(&b, row)))).collect())
}

/// The code in `a` of each level of `b`. A single value that is no level at all is most likely a slip.
fn codes_in(a: &Factor, b: &Factor, sides: [&Expr; 2], scope: &dyn Scope) -> Vec<u32> {
    if let [Expr::Name(name), Expr::Text(_) | Expr::Number(_)] | [Expr::Text(_) | Expr::Number(_), Expr::Name(name)] =
        sides
        && let (2.., [value]) = (a.codes.len(), &b.levels[..])
        && find_level(&a.levels, value).is_none()
    {
        scope.warn(Concern::UnmatchedLevel, Column::unknown_level(name, value, &a.levels));
    }
    if let [level] = &b.levels[..] {
        return vec![find_level(&a.levels, level).map_or(Factor::MISSING, |code| code as u32)];
    }
    let codes: foldhash::HashMap<&String, u32> = a.levels.iter().zip(0..).collect();
    b.levels.iter().map(|level| codes.get(level).copied().unwrap_or(Factor::MISSING)).collect()
}
