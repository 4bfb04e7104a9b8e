//! The `distribution` block: tail areas, quantiles, and a picture of the density with its tails shaded.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Context, Run};
use crate::fault::{Fault, Result, require, words};
use crate::output::{Item, Output, Table, row};
use crate::plot::{Axis, Colour, Figure, Legend, Mark, Panel, Point, Shape, Style, short_number};
use crate::spec::shapes::{List, Probability};
use crate::stats::distributions::Distribution;

const DEGREES: RangeInclusive<f64> = 0.1..=1e9;
const MOST_VALUES: usize = 200;
const MOST_SHADED: usize = 4;
/// A count with a wider range than this is drawn as a curve.
const MOST_BARS: f64 = 120.0;
const STEPS: u32 = 160;

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Family {
    Normal,
    T,
    Chisq,
    F,
    Range,
    Binomial,
    Poisson,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Tail {
    Lower,
    Upper,
    Both,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Options {
    name: Family,
    mean: Option<f64>,
    sd: Option<f64>,
    df: Option<f64>,
    df_error: Option<f64>,
    groups: Option<f64>,
    n: Option<f64>,
    prob: Option<Probability>,
    /// Values whose tail areas are wanted.
    #[serde(default)]
    at: List<f64>,
    /// Probabilities whose quantiles are wanted.
    #[serde(default)]
    quantiles: List<Probability>,
    /// Whether to draw the density; by default, only if there is no table.
    plot: Option<bool>,
    /// Which side of each value to shade; by default, the smaller.
    tail: Option<Tail>,
}

/// A distribution, with the words for it.
struct Named {
    distribution: Distribution,
    /// As in "the t distribution with 5 df".
    phrase: String,
    symbol: &'static str,
}

impl Run for Options {
    fn run(&self, _: &Context) -> Result<Output> {
        let named = self.distribution()?;
        for (key, count) in [("at", self.at.len()), ("quantiles", self.quantiles.len())] {
            require(count <= MOST_VALUES, key, format!("`{key}` takes at most {MOST_VALUES} values"))?;
        }
        let (distribution, symbol, mut items) = (named.distribution, named.symbol, Vec::new());
        if !self.at.is_empty() {
            let tails = self.at.iter().map(|&x| (x, distribution.tails(x)));
            let rows = tails.map(|(x, tails)| row! { x: x, lower_tail: tails.lower, upper_tail: tails.upper });
            let note = format!("The lower tail is P({symbol} ≤ x), and the upper tail is P({symbol} > x).");
            items.push(Item::table(format!("Tail areas of {}", named.phrase), Table::new("points", rows)).note(note));
        }
        let quantiles: Vec<f64> = self.quantiles.iter().map(|prob| distribution.quantile(prob.0)).collect();
        if !quantiles.is_empty() {
            let rows = self.quantiles.iter().zip(&quantiles).map(|(prob, &x)| row! { prob: prob.0, x: x });
            let note = format!("A quantile is the least x for which P({symbol} ≤ x) reaches the probability.");
            items.push(Item::table(format!("Quantiles of {}", named.phrase), Table::new("quantiles", rows)).note(note));
        }
        let is_drawn = self.plot.unwrap_or(items.is_empty() || self.tail.is_some());
        require(is_drawn || !items.is_empty(), "plot", "with no `at`, `quantiles` or plot, there is nothing to show")?;
        let cuts: Vec<f64> = self.at.iter().copied().chain(quantiles).filter(|cut| cut.is_finite()).collect();
        let has_shading = is_drawn && !cuts.is_empty();
        require(has_shading || self.tail.is_none(), "tail", "`tail` applies only to a plot with `at` or `quantiles`")?;
        let is_symmetric = matches!(self.name, Family::Normal | Family::T);
        require(
            is_symmetric || self.tail != Some(Tail::Both),
            "tail",
            "`tail: both` applies only to `normal` and `t`",
        )?;
        items.extend(is_drawn.then(|| named.picture(&cuts, self.tail)));
        Ok(Output::new(items, []))
    }
}

impl Options {
    fn parameters(&self) -> [(&'static str, Option<f64>); 7] {
        let Self { mean, sd, df, df_error, groups, n, prob, .. } = *self;
        let prob = prob.map(|prob| prob.0);
        [("mean", mean), ("sd", sd), ("df", df), ("df_error", df_error), ("groups", groups), ("n", n), ("prob", prob)]
    }

    fn distribution(&self) -> Result<Named> {
        let mut taken = Vec::new();
        let mut take = |key: &'static str, default: Option<f64>, range: RangeInclusive<f64>| {
            taken.push(key);
            let given = self.parameters().into_iter().find(|parameter| parameter.0 == key).and_then(|found| found.1);
            let value =
                given.or(default).ok_or_else(|| Fault::new(format!("this distribution needs `{key}`")).at("name"))?;
            let [least, most] = [*range.start(), *range.end()].map(short_number);
            require(range.contains(&value), key, format!("`{key}` must be from {least} to {most}"))?;
            let is_count = matches!(key, "groups" | "n");
            require(!is_count || value.fract() == 0.0, key, format!("`{key}` must be a whole number")).map(|()| value)
        };
        let (distribution, symbol) = match self.name {
            Family::Normal => {
                let (mean, sd) = (take("mean", Some(0.0), -1e300..=1e300)?, take("sd", Some(1.0), 1e-300..=1e300)?);
                (Distribution::Normal { mean, sd }, if (mean, sd) == (0.0, 1.0) { "Z" } else { "X" })
            }
            Family::T => (Distribution::T(take("df", None, DEGREES)?), "T"),
            Family::Chisq => (Distribution::ChiSquared(take("df", None, DEGREES)?), "χ²"),
            Family::F => (Distribution::F(take("df", None, DEGREES)?, take("df_error", None, DEGREES)?), "F"),
            Family::Range => {
                let groups = take("groups", None, 2.0..=1000.0)? as usize;
                (Distribution::Range { groups, df: take("df", None, 1.0..=*DEGREES.end())? }, "Q")
            }
            Family::Binomial => {
                (Distribution::Binomial { n: take("n", None, 1.0..=1e9)?, prob: take("prob", None, 0.0..=1.0)? }, "X")
            }
            Family::Poisson => (Distribution::Poisson(take("mean", None, 1e-300..=1e9)?), "X"),
        };
        match self.parameters().into_iter().find(|(key, value)| value.is_some() && !taken.contains(key)) {
            Some((key, _)) => Err(Fault::new(format!("`{key}` does not apply to this distribution"))
                .hint(format!("it takes {}", words::quoted(&taken)))
                .at(key)
                .on_key()),
            None => Ok(Named { distribution, phrase: phrase(distribution), symbol }),
        }
    }
}

fn phrase(distribution: Distribution) -> String {
    // A parameter is shown in full, unless it is very long.
    let exact = |value: f64| Some(value.to_string().replace('-', "−")).filter(|text| text.len() <= 12);
    let shown = |value: f64| exact(value).unwrap_or_else(|| short_number(value));
    let (family, parameters) = match distribution {
        Distribution::Normal { mean: 0.0, sd: 1.0 } => return "the standard normal distribution".into(),
        Distribution::Normal { mean, sd } => {
            ("normal", format!("mean {} and standard deviation {}", shown(mean), shown(sd)))
        }
        Distribution::T(df) => ("t", format!("{} df", shown(df))),
        Distribution::ChiSquared(df) => ("χ²", format!("{} df", shown(df))),
        Distribution::F(df, df_error) => ("F", format!("{} and {} df", shown(df), shown(df_error))),
        Distribution::Range { groups, df } => ("studentised range", format!("{groups} groups and {} df", shown(df))),
        Distribution::Binomial { n, prob } => ("binomial", format!("n = {} and p = {}", shown(n), shown(prob))),
        Distribution::Poisson(mean) => ("Poisson", format!("mean {}", shown(mean))),
    };
    format!("the {family} distribution with {parameters}")
}

impl Named {
    fn is_symmetric(&self) -> bool {
        matches!(self.distribution, Distribution::Normal { .. } | Distribution::T(_))
    }

    /// The body of the distribution, which heavy tails must not squeeze, and the cuts that lie near it.
    fn window(&self, cuts: &[f64]) -> (f64, f64) {
        let [least, q1, median, q3, most] = [2e-4, 0.25, 0.5, 0.75, 1.0 - 2e-4].map(|p| self.distribution.quantile(p));
        let reach = if self.distribution.is_discrete() { f64::INFINITY } else { 3.5 * (q3 - q1) };
        let (mut low, mut high) = (least.max(q1 - reach), most.min(q3 + reach));
        let span = high - low;
        for &cut in cuts.iter().filter(|&&cut| (cut - median).abs() <= 2.0 * span) {
            (low, high) = (low.min(cut - span / 10.0), high.max(cut + span / 10.0));
        }
        match self.distribution {
            _ if self.is_symmetric() => (low.min(2.0 * median - high), high.max(2.0 * median - low)),
            Distribution::Binomial { n, .. } if n <= 20.0 => (0.0, n),
            Distribution::Binomial { n, .. } => (low.max(0.0), high.min(n)),
            _ => (if low < span / 3.0 { 0.0 } else { low }, high),
        }
    }

    /// The density over a range. Where it rises without bound at zero, the curve starts just beside it.
    fn curve(&self, low: f64, high: f64) -> Vec<Point> {
        let along = (0..=STEPS).map(|step| low + (high - low) * (f64::from(step) / f64::from(STEPS)));
        let xs: Vec<f64> = along.map(|x| if self.distribution.is_discrete() { x.round() } else { x }).collect();
        let mut points: Vec<Point> = xs.iter().zip(self.distribution.densities(&xs)).map(|(&x, y)| [x, y]).collect();
        points.retain(|point| point[1].is_finite());
        points.dedup();
        points
    }

    /// The stretches that a cut shades, each from above its first end, and the statement of their probability.
    fn shading(&self, cut: f64, tail: Option<Tail>) -> (Vec<(f64, f64)>, String) {
        let (tails, symbol, shown) = (self.distribution.tails(cut), self.symbol, short_number(cut));
        let (below, above) = (|x| (f64::NEG_INFINITY, x), |x| (x, f64::INFINITY));
        let smaller = if tails.lower < tails.upper { Tail::Lower } else { Tail::Upper };
        let (stretches, event, area) = match tail.unwrap_or(smaller) {
            Tail::Lower => (vec![below(cut)], format!("{symbol} ≤ {shown}"), tails.lower),
            Tail::Upper => (vec![above(cut)], format!("{symbol} > {shown}"), tails.upper),
            Tail::Both => {
                let mirror = 2.0 * self.distribution.quantile(0.5) - cut;
                let (low, high) = (cut.min(mirror), cut.max(mirror));
                let event = format!("{symbol} ≤ {} or {symbol} > {}", short_number(low), short_number(high));
                (vec![below(low), above(high)], event, tails.two_sided())
            }
        };
        (stretches, format!("P({event}) {} {}", if area == 0.0 { "≈" } else { "=" }, short_number(area)))
    }

    fn picture(&self, cuts: &[f64], tail: Option<Tail>) -> Item {
        let shaded = &cuts[..cuts.len().min(MOST_SHADED)];
        let ((low, high), is_discrete) = (self.window(shaded), self.distribution.is_discrete());
        let (curve, has_bars) = (self.curve(low, high), is_discrete && high - low <= MOST_BARS);
        let (mut marks, mut legend, mut statements) = (Vec::new(), Legend::default(), Vec::new());
        let mut is_unshaded = vec![true; curve.len()];
        for (series, &cut) in shaded.iter().enumerate() {
            let ((stretches, statement), style) =
                (self.shading(cut, tail), Style::series(series).solid().with_width(1.0));
            for (from, to) in stretches {
                let is_inside = |point: &Point| from < point[0] && point[0] <= to;
                is_unshaded.iter_mut().zip(&curve).for_each(|(is_unshaded, point)| *is_unshaded &= !is_inside(point));
                if has_bars {
                    marks.push(bars(style, curve.iter().copied().filter(is_inside)));
                } else if from.max(low) < to.min(high) {
                    marks.extend(self.area(style, (from, to), &curve));
                }
            }
            legend.add(&statement, &[Shape::Outlined], style);
            statements.push(statement);
        }
        let plain = Style::plain(if shaded.is_empty() { Style::DATA.colour } else { Colour::Muted });
        marks.push(match has_bars {
            true => bars(plain, curve.iter().zip(is_unshaded).filter(|bar| bar.1).map(|bar| *bar.0)),
            false => Mark::new(Shape::Line, Style::plain(Colour::Ink).with_width(1.5), curve),
        });
        let (x, height) = (Axis::numbers(self.symbol), if is_discrete { "Probability" } else { "Density" });
        let panel = Panel::new(if is_discrete { x.whole() } else { x }, Axis::numbers(height).grounded(), marks);
        let title = format!("{} of {}", if is_discrete { "Probabilities" } else { height }, self.phrase);
        let shading = if shaded.is_empty() { String::new() } else { format!(" Shaded: {}.", statements.join("; ")) };
        let beyond = shaded.iter().filter(|cut| !(low..=high).contains(cut)).map(|&cut| short_number(cut));
        let beyond: Vec<String> = beyond.collect();
        Item::figure(&title, Figure::new(format!("{title}.{shading}"), [panel]).with_legend(legend))
            .note_if(!beyond.is_empty(), format!("Beyond the range drawn: {}.", words::list(&beyond)))
            .note_if(cuts.len() > shaded.len(), format!("Only the first {MOST_SHADED} values are shaded."))
    }

    /// The area under a curve between two ends, and a line at each end that tells where it is even if it is thin.
    fn area(&self, style: Style, (from, to): (f64, f64), curve: &[Point]) -> Vec<Mark> {
        let (Some(first), Some(last)) = (curve.first(), curve.last()) else { return Vec::new() };
        let ends = [from.max(first[0]), to.min(last[0])];
        let heights =
            self.distribution.densities(&ends.map(|x| if self.distribution.is_discrete() { x.round() } else { x }));
        let between = curve.iter().copied().filter(|point| ends[0] < point[0] && point[0] < ends[1]);
        let outline = [[ends[0], 0.0], [ends[0], heights[0]]].into_iter().chain(between);
        let outline = outline.chain([[ends[1], heights[1]], [ends[1], 0.0]]).filter(|point| point[1].is_finite());
        let least = curve.iter().map(|point| point[1]).fold(0.0, f64::max) / 12.0;
        let cuts = (0..2).filter(|&end| ends[end] == [from, to][end]).map(|end| [ends[end], heights[end].max(least)]);
        vec![
            Mark::new(Shape::Outlined, style.with_width(0.0), outline),
            Mark::new(Shape::Stems, style.with_width(1.5), cuts),
        ]
    }
}

fn bars(style: Style, tops: impl Iterator<Item = Point>) -> Mark {
    Mark::rectangles(Shape::Outlined, style, tops.map(|[x, height]| [[x - 0.36, 0.0], [x + 0.36, height]]))
}
