//! Applies a function row by row, in parallel where it can. A missing argument gives a missing result; any other result
//! that is not finite is a fault.

use std::sync::Arc;

use rayon::prelude::*;

use super::eval::{at, common_length};
use super::{Expr, Scope};
use crate::data::{Column, number_label};
use crate::fault::{Fault, Result, words};
use crate::stats::Numbers;

const RUN: usize = 8192;

/// Fills the results of the rows from some first one on, and stops at a row that has none.
type Fill<'a> = &'a (dyn Fn(usize, &mut [f64]) -> Option<usize> + Sync);

pub fn apply(
    expr: &Expr,
    scope: &dyn Scope,
    arguments: &[Numbers],
    f: impl Fn(&[f64]) -> f64 + Sync,
) -> Result<Column> {
    apply_in_runs(expr, scope, arguments, true, |_| &f)
}

/// For a function whose results depend on the calls before. `from_row` makes it as it would be at a row. That is
/// always the first, unless `may_skip`.
pub fn apply_in_runs<F: FnMut(&[f64]) -> f64>(
    expr: &Expr,
    scope: &dyn Scope,
    arguments: &[Numbers],
    may_skip: bool,
    from_row: impl Fn(usize) -> F + Sync,
) -> Result<Column> {
    filled(expr, scope, arguments, if may_skip { RUN } else { usize::MAX }, &|first, results| {
        let (mut given, mut f) = (vec![0.0; arguments.len()], from_row(first));
        fill(first, results, |row| {
            given.iter_mut().zip(arguments).for_each(|(value, values)| *value = at(values, row));
            (!given.iter().any(|value| value.is_nan())).then(|| f(&given))
        })
    })
}

pub fn arithmetic(
    expr: &Expr,
    scope: &dyn Scope,
    sides: [Numbers; 2],
    f: impl Fn(f64, f64) -> f64 + Sync,
) -> Result<Column> {
    let (left, right) = (&sides[0][..], &sides[1][..]);
    let of_row = |row| Some((at(left, row), at(right, row))).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    filled(expr, scope, &sides, RUN, &|first, results| fill(first, results, |row| of_row(row).map(|(a, b)| f(a, b))))
}

/// `of_row` gives None where an argument is missing.
fn fill(first: usize, results: &mut [f64], mut of_row: impl FnMut(usize) -> Option<f64>) -> Option<usize> {
    for (row, result) in (first..).zip(results) {
        match of_row(row) {
            Some(value) if !value.is_finite() => return Some(row),
            value => *result = value.unwrap_or(f64::NAN),
        }
    }
    None
}

fn filled(expr: &Expr, scope: &dyn Scope, arguments: &[Numbers], run: usize, fill: Fill) -> Result<Column> {
    let mut results = vec![0.0; common_length(arguments.iter().map(|values| values.len()))];
    let failed = match results.len() <= run {
        true => fill(0, &mut results),
        false => results.par_chunks_mut(run).enumerate().filter_map(|(index, own)| fill(index * run, own)).min(),
    };
    let Some(row) = failed else { return Ok(Column::Numbers(Arc::new(results))) };
    let given = words::list(&arguments.iter().map(|values| number_label(at(values, row))).collect::<Vec<_>>());
    let token = if let Expr::Call(name, _) = expr { name.clone() } else { expr.to_string() };
    Err(Fault::new(format!("`{expr}` has no value in {}, where it is given {given}", scope.describe_row(row)))
        .hint("correct the value, or leave such rows out with `filter` and use the expression in the formula")
        .token(token))
}
