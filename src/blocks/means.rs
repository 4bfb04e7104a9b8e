//! Marginal means, or slopes.

use indexmap::IndexMap;
use serde::Deserialize;

use super::shared::adjustment::Adjust;
use super::shared::marginals::{Averaging, Marginals, Request};
use super::shared::rows::per_response;
use super::{Context, Run};
use crate::expr::{Expr, Op, numbers};
use crate::fault::{At, Fault, Result, require, words};
use crate::model::{Model, Setting};
use crate::output::{Item, Output, Row, Table, row};
use crate::spec::shapes::{List, Scalar, Text};
use crate::stats::adjust::{Adjuster, Inference, unadjusted};
use crate::stats::contrasts::{pairs, pairwise};
use crate::stats::estimator::{Estimate, Estimator, Function};
use crate::stats::letters::compact_letters;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    of: List<Text>,
    by: List<Text>,
    at: IndexMap<String, List<Scalar>>,
    average: Averaging,
    slope: Option<Text>,
    letters: bool,
    /// For the comparisons behind the letters.
    adjust: Option<Adjust>,
    scale: Scale,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Scale {
    #[default]
    Model,
    Response,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let model = context.model(&self.model)?;
        let is_undone = self.scale == Scale::Response;
        require(self.letters || self.adjust.is_none(), "adjust", "in `means`, `adjust` applies only to `letters`")?;
        require(!is_undone || self.slope.is_none(), "scale", "a slope cannot be put on the scale of the response")?;
        let adjust = self.adjust.unwrap_or(Adjust::Tukey);
        require(adjust != Adjust::Dunnett, "adjust", "letters need all pairs, and Dunnett's method is for a control")?;
        let request =
            Request { of: &self.of, by: &self.by, at: &self.at, average: self.average, slope: self.slope.as_deref() };
        let marginals = Marginals::new(&model, &request, context.warnings)?;
        let mut adjuster = adjust.adjuster(context.level);
        let mut measure = marginals.measure();
        let rows = per_response(&model, |response, start| {
            let (estimator, mut rows) = (model.estimator(response), Vec::new());
            let inverse = is_undone.then(|| Inverse::of(&model, response)).transpose().at("scale")?;
            if let Some(inverse) = inverse.as_ref().filter(|_| !model.has_several_responses()) {
                measure = model.frame.data.label(&inverse.original);
            }
            for (family, functions) in marginals.families.iter().zip(marginals.functions(response)?) {
                let estimates: Vec<Estimate> = functions.iter().map(|function| estimator.estimate(function)).collect();
                let letters = || letters(&*estimator, &functions, &estimates, &mut adjuster, context.level);
                let letters = self.letters.then(letters).transpose().at("letters")?;
                for (index, mean) in unadjusted(&estimates, context.level).iter().enumerate() {
                    let labelled =
                        start.clone().with_some("by", family.by.as_ref()).with("cell", &family.labels[index]);
                    let row = labelled.and(mean_columns(mean, inverse.as_ref()));
                    rows.push(row.with_some("letters", letters.as_ref().map(|letters| letters[index].clone())));
                }
            }
            Ok(rows)
        })?;
        let (noun, title) = match self.slope {
            Some(_) => ("Slope", format!("Estimated {measure}{}", marginals.subject())),
            None => ("Mean", format!("Marginal means of {measure}{}", marginals.subject())),
        };
        let table =
            Table::new("means", rows).heading("cell", marginals.of_heading()).heading("by", marginals.by_heading());
        let size = marginals.families.iter().map(|family| family.labels.len()).max().unwrap_or(1);
        let of_letters = format!(
            "Those that share a letter are not shown to differ at the {} level; the intervals are not adjusted. {}",
            words::percent(1.0 - context.level),
            adjust.note(size * (size - 1) / 2, "comparison", size - 1)
        );
        let item = Item::table(title, Table { measure: Some(measure), ..table.heading("estimate", noun) })
            .note("Least-squares estimates from the model.")
            .notes(marginals.notes())
            .note_if(
                is_undone,
                "Back-transformed from the scale of the model, with standard errors by the delta method.",
            )
            .note_if(self.letters, of_letters);
        Ok(Output::new([item], model.notes()))
    }
}

fn mean_columns(mean: &Inference, inverse: Option<&Inverse>) -> Row {
    let undo = |value: f64| inverse.map_or((value, 1.0), |inverse| inverse.at(value));
    let (value, derivative) = undo(mean.estimate.value);
    let row = row! { estimate: value, se: derivative * mean.estimate.se, df: mean.estimate.df };
    row! { ..row, lower: undo(mean.lower()).0, upper: undo(mean.upper()).0, estimable: mean.estimate.estimable }
}

/// A mean that cannot be compared has no letters.
fn letters(
    estimator: &dyn Estimator,
    functions: &[Function],
    means: &[Estimate],
    adjuster: &mut Adjuster,
    level: f64,
) -> Result<Vec<Option<String>>> {
    super::contrasts::check_pairwise_size(means.len())?;
    let family = pairwise(&vec![String::new(); means.len()]);
    let differences: Vec<Estimate> =
        family.iter().map(|pair| estimator.estimate(&pair.applied_to(functions))).collect();
    let tests = adjuster.simple_family(&differences, means.len() - 1);
    let p: foldhash::HashMap<(usize, usize), f64> = pairs(means.len()).zip(tests.iter().map(|test| test.p)).collect();
    let known: Vec<usize> = (0..means.len()).filter(|&index| means[index].estimable).collect();
    let p_of = |a: usize, b: usize| p[&(known[a.min(b)], known[a.max(b)])];
    let mut letters = vec![None; means.len()];
    if pairs(known.len()).all(|(a, b)| !p_of(a, b).is_nan()) {
        let values: Vec<f64> = known.iter().map(|&index| means[index].value).collect();
        let found = compact_letters(&values, |a, b| p_of(a, b) < 1.0 - level);
        let found = found.ok_or_else(|| Fault::new("these means need more than 52 letters").hint("use `contrasts`"))?;
        known.iter().zip(found).for_each(|(&index, own)| letters[index] = Some(own));
    }
    Ok(letters)
}

/// Undoes f(original + shift), for a logarithm or square root f.
struct Inverse {
    /// The natural logarithm of the base; None for a square root.
    log_base: Option<f64>,
    shift: f64,
    original: String,
}

impl Inverse {
    fn of(model: &Model, response: usize) -> Result<Self> {
        let expr = model.system.responses[response].bare();
        let refusal = || {
            Fault::new(format!(
                "the response `{expr}` is not a logarithm or a square root, so there is nothing to undo"
            ))
            .hint("write the transformation in the formula, as in `log(length) ~ sugar`")
        };
        let Expr::Call(name, arguments) = expr else { return Err(refusal()) };
        let (log_base, shift) = match (name.as_str(), arguments.len()) {
            ("sqrt", 1) => (None, 0.0),
            ("log", 1) => (Some(1.0), 0.0),
            ("log", 2) => (Some(libm::log(numbers(arguments[1].as_argument("base"), &Setting::empty(model))?[0])), 0.0),
            ("log1p", 1) => (Some(1.0), 1.0),
            ("log2", 1) => (Some(std::f64::consts::LN_2), 0.0),
            ("log10", 1) => (Some(std::f64::consts::LN_10), 0.0),
            _ => return Err(refusal()),
        };
        let (original, added) = match arguments[0].bare() {
            Expr::Binary(Op::Plus, left, right) => match (&**left, &**right) {
                (original, Expr::Number(added)) | (Expr::Number(added), original) => (original, *added),
                _ => (arguments[0].bare(), 0.0),
            },
            original => (original, 0.0),
        };
        Ok(Self { log_base, shift: shift + added, original: original.to_string() })
    }

    /// The value on the original scale, and its derivative.
    fn at(&self, value: f64) -> (f64, f64) {
        let (undone, slope) = match self.log_base {
            Some(log_base) => (libm::exp(value * log_base), log_base * libm::exp(value * log_base)),
            None if value < 0.0 => (0.0, f64::NAN),
            None => (value * value, 2.0 * value),
        };
        (undone - self.shift, slope)
    }
}
