//! The `d`, `p`, `q` and `r` functions of the distributions.

use std::sync::Arc;

use super::Call;
use super::call::match_arguments;
use crate::data::Column;
use crate::expr::Expr;
use crate::expr::eval::{apply, at};
use crate::expr::rowwise::apply_in_runs;
use crate::fault::Result;
use crate::stats::Numbers;
use crate::stats::distributions::Tails;
use crate::stats::distributions::laws::Law;

/// The name after the letter, each parameter with its default, and the law that they give.
type Family = (&'static str, &'static [(&'static str, Option<f64>)], fn(&[f64]) -> Law);

const ZERO: Option<f64> = Some(0.0);
const ONE: Option<f64> = Some(1.0);
const FAMILIES: [Family; 12] = [
    ("norm", &[("mean", ZERO), ("sd", ONE)], |p| Law::Normal(p[0], p[1])),
    ("t", &[("df", None)], |p| Law::T(p[0])),
    ("chisq", &[("df", None)], |p| Law::Gamma(p[0] / 2.0, 0.5)),
    ("f", &[("df1", None), ("df2", None)], |p| Law::F(p[0], p[1])),
    ("binom", &[("size", None), ("prob", None)], |p| Law::Binomial(p[0], p[1])),
    ("pois", &[("lambda", None)], |p| Law::Poisson(p[0])),
    ("unif", &[("min", ZERO), ("max", ONE)], |p| Law::Uniform(p[0], p[1])),
    ("exp", &[("rate", ONE)], |p| Law::Gamma(1.0, p[0])),
    ("gamma", &[("shape", None), ("rate", ONE), ("scale", ONE)], |p| Law::Gamma(p[0], p[1] / p[2])),
    ("lnorm", &[("meanlog", ZERO), ("sdlog", ONE)], |p| Law::LogNormal(p[0], p[1])),
    ("beta", &[("shape1", None), ("shape2", None)], |p| Law::Beta(p[0], p[1])),
    ("logis", &[("location", ZERO), ("scale", ONE)], |p| Law::Logistic(p[0], p[1])),
];
const LETTERS: [char; 4] = ['d', 'p', 'q', 'r'];

pub fn names() -> impl Iterator<Item = String> {
    FAMILIES.iter().flat_map(|family| LETTERS.map(|letter| format!("{letter}{}", family.0)))
}

pub fn family(function: &str) -> Option<&'static Family> {
    FAMILIES.iter().find(|family| function.strip_prefix(LETTERS) == Some(family.0))
}

/// The first argument and the parameters, with their defaults; and the flags that follow them.
pub fn arguments<'a>(name: &str, given: &'a [Expr], family: &Family) -> Result<(Vec<Expr>, Vec<Option<&'a Expr>>)> {
    let (first, flags): (_, &[&str]) = match &name[..1] {
        "d" => ("x", &["log"]),
        "p" => ("q", &["lower.tail", "log.p"]),
        "q" => ("p", &["lower.tail", "log.p"]),
        _ => ("n", &[]),
    };
    let names: Vec<&str> =
        [first].into_iter().chain(family.1.iter().map(|p| p.0)).chain(flags.iter().copied()).collect();
    let mut found = match_arguments(name, given, &names, 1 + family.1.iter().filter(|p| p.1.is_none()).count())?;
    let flags = found.split_off(1 + family.1.len());
    if family.0 == "gamma" && found[2].and(found[3]).is_some() {
        return Err(crate::fault::Fault::new("give `rate` or `scale`, not both").token(name));
    }
    let defaults = [None].into_iter().chain(family.1.iter().map(|parameter| parameter.1));
    let values =
        found.into_iter().zip(defaults).filter_map(|(given, usual)| given.cloned().or(usual.map(Expr::Number)));
    Ok((values.collect(), flags))
}

pub fn call(call: &Call, family: &Family) -> Result<Column> {
    let (values, flags) = arguments(call.name, call.arguments, family)?;
    let values: Vec<Numbers> = values.iter().map(|value| call.numbers(value)).collect::<Result<_>>()?;
    let law = |given: &[f64]| Some(family.2(&given[1..])).filter(|law| law.is_valid());
    let [first, second] = [0, 1].map(|index| flags.get(index).copied().flatten());
    if call.name.starts_with('r') {
        return draw(call, values, law);
    }
    if call.name.starts_with('d') {
        let scale = if call.flag(first, false)? { std::convert::identity } else { libm::exp };
        return apply(call.expr, call.scope, &values, |x| law(x).map_or(f64::NAN, |law| scale(law.log_density(x[0]))));
    }
    let (is_lower, is_log) = (call.flag(first, true)?, call.flag(second, false)?);
    let oriented = |a: f64, b: f64| if is_lower { (a, b) } else { (b, a) };
    if call.name.starts_with('p') {
        let area = |Tails { lower, upper }| match oriented(lower, upper) {
            (own, _) if !is_log => own,
            (own, other) if own > 0.5 => libm::log1p(-other),
            (own, _) => libm::log(own),
        };
        return apply(call.expr, call.scope, &values, |x| law(x).map_or(f64::NAN, |law| area(law.tails(x[0]))));
    }
    apply(call.expr, call.scope, &values, |x| {
        let (own, other) = if is_log { (libm::exp(x[0]), -libm::expm1(x[0])) } else { (x[0], 1.0 - x[0]) };
        let (lower, upper) = oriented(own, other);
        law(x).map_or(f64::NAN, |law| law.quantile(Tails { lower, upper }))
    })
}

/// A count of `n()` gives each row a draw, and a count of 1 gives each group one.
fn draw(call: &Call, mut values: Vec<Numbers>, law: impl Fn(&[f64]) -> Option<Law> + Sync) -> Result<Column> {
    let (stream, groups) = (call.stream()?, call.groups()?);
    let counts = std::mem::replace(&mut values[0], Arc::new(vec![1.0; groups.rows()]));
    let is_shared = counts.iter().all(|&count| count == 1.0);
    if !is_shared && !groups.iter().all(|rows| rows.iter().all(|&row| at(&counts, row) == rows.len() as f64)) {
        return Err(call
            .fault(format!("the first argument of `{}` is the number of draws", call.name))
            .hint("write `n()` for a draw in each row, or `1` for one that the rows of a group share"));
    }
    // If every row takes as many numbers from the stream, a thread can start at any row.
    let is_whole = !values[1..].iter().any(|own| own.iter().any(|value| value.is_nan()));
    let first: Option<Vec<f64>> = values.iter().map(|own| own.first().copied()).collect();
    let taken = first.filter(|_| is_whole).and_then(|given| law(&given)?.numbers_per_draw());
    let from_row = |row: usize| {
        let (mut stream, law) = (stream.skipping(row * taken.unwrap_or(0)), &law);
        move |x: &[f64]| law(x).map_or(f64::NAN, |law| law.draw(&mut stream))
    };
    let draws = apply_in_runs(call.expr, call.scope, &values, taken.is_some(), from_row)?;
    Ok(if is_shared { draws.select(&groups.firsts()).select(&groups.of_rows()) } else { draws })
}
