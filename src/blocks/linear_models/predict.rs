//! Fitted means and prediction intervals at new rows.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::blocks::shared::adjustment::Adjust;
use crate::blocks::shared::scale::{Scale, undone};
use crate::blocks::{Context, Run};
use crate::data::find_name;
use crate::fault::{At, Concern, Fault, Result, require};
use crate::model::tables::per_response;
use crate::model::{BackTransform, Model, Setting, Topic};
use crate::output::{Cell, Item, Output, Row, Table, row};
use crate::spec::FamilyName;
use crate::spec::shapes::{ByMap, Either, List, Scalar, Text};
use crate::stats::adjust::{Adjuster, Inference, count_tested};
use crate::stats::design::Point;
use crate::stats::estimator::{Estimate, Function};
use crate::stats::family::Link;
use crate::stats::fit::Errors;
use crate::stats::marginal::Average;

const SCHEFFE_NOTE: &str =
    "The CIs are Working–Hotelling bands, which hold everywhere at once; the PIs are Scheffé’s for these rows.";
const MOST_ROWS: usize = 10_000;
const RESULTS: [&str; 10] =
    ["response", "estimate", "se", "df", "lower", "upper", "pred_lower", "pred_upper", "estimable", "level"];

type Values = IndexMap<String, Scalar>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    at: ByMap<Vec<Values>, IndexMap<String, List<Scalar>>>,
    #[serde(default)]
    adjust: Adjust,
    scale: Option<Scale>,
}

struct NewRow {
    given: Vec<(String, Cell)>,
    point: Point,
    /// None if its variance is not known.
    weight: Option<f64>,
    is_outside: bool,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let (model, adjust) = (context.model(&self.model)?, self.adjust.for_any_family()?);
        require(
            !matches!(adjust, Adjust::Holm | Adjust::Fdr),
            "adjust",
            "this method adjusts p-values, and a prediction has none",
        )?;
        let fixed = model.fixed_factors();
        model.require_fixed_levels(&fixed)?;
        let place = |index: usize, fault: Fault| {
            if let Either::Plain(_) = self.at { fault.at(index).at("at") } else { fault.at("at") }
        };
        let mut new_rows = Vec::new();
        for (index, values) in self.rows()?.iter().enumerate() {
            let (row, extrapolation) = NewRow::new(&model, &fixed, values).map_err(|fault| place(index, fault))?;
            if let Some(fault) = extrapolation.filter(|_| !new_rows.iter().any(|earlier: &NewRow| earlier.is_outside)) {
                context.warnings.add(Concern::Extrapolation, place(index, fault));
            }
            new_rows.push(row);
        }
        let (mut adjuster, mut tested) = (adjust.adjuster(context.level), 0);
        let is_undone = self.scale.map_or(model.spec.family.is_some(), |scale| scale == Scale::Response);
        let levels = model.levels().filter(|_| is_undone);
        require(
            levels.is_none() || model.predictor("level_name").is_none(),
            "at",
            "the results need the name `level_name`, which a predictor has",
        )?;
        let (mut measure, mut is_transformed) = (model.linear_label(0), false);
        let rows = per_response(&model, |response, start| {
            let (estimator, averager) = (model.estimator(response), model.averager(response, &fixed, Average::Equal));
            let functions: Vec<Function> = new_rows.iter().map(|row| averager.function(&row.point)).collect();
            if let Some(levels) = levels {
                let chances: Vec<Estimate> = functions.iter().flat_map(|function| levels.chances(function)).collect();
                (measure, tested) = (model.response_label(0), count_tested(&chances));
                return Ok(level_rows(&new_rows, levels.names(), &chances, &mut adjuster, estimator.rank()));
            }
            let inverse = is_undone.then(|| BackTransform::of(&model, response)).transpose().at("scale")?;
            if let Some(inverse) = &inverse {
                (measure, is_transformed) = (model.frame.data.label(&inverse.original), !inverse.is_identity());
            }
            let means = estimator.estimates(&functions);
            tested = tested.max(count_tested(&means));
            let observe = |(row, function): (&NewRow, &Function)| {
                row.weight.map_or(Estimate::NOT_ESTIMABLE, |weight| estimator.new_observation(function, weight))
            };
            let observations: Vec<Estimate> = new_rows.iter().zip(&functions).map(observe).collect();
            // New observations do not lie in the space of the model, so Scheffé's method needs a dimension for each.
            let results = adjuster
                .simple_family(&means, estimator.rank())
                .into_iter()
                .zip(adjuster.simple_family(&observations, means.len()));
            let line = |(new, (mean, observed)): (&NewRow, (Inference, Inference))| {
                let ([estimate, se, lower, upper], [.., pred_lower, pred_upper]) =
                    (undone(&mean, inverse.as_ref()), undone(&observed, inverse.as_ref()));
                row! {
                    ..new.labelled(start), estimate: estimate, se: se, df: mean.estimate.df, lower: lower, upper: upper,
                    pred_lower: pred_lower, pred_upper: pred_upper, estimable: mean.estimate.estimable,
                }
            };
            Ok(new_rows.iter().zip(results).map(line).collect())
        })?;
        let names: indexmap::IndexSet<&String> =
            new_rows.iter().flat_map(|row| row.given.iter().map(|given| &given.0)).collect();
        let table = names.iter().fold(Table::new("predictions", rows), |table, name| {
            table.given(&key_of(name), model.frame.data.label(name))
        });
        let each = levels.map_or(1, |levels| levels.names().len());
        let marks = (0..table.len).filter(|row| new_rows[row / each % new_rows.len()].is_outside);
        let table = Table { marks: marks.map(|row| (row, "estimate")).collect(), ..table };
        let title =
            if model.has_several_responses() { "Predictions".into() } else { format!("Predictions for {measure}") };
        let is_chance = is_undone && matches!(model.spec.family, Some(FamilyName::Binomial | FamilyName::Ordinal));
        let centre = if is_transformed && model.link().is_none() { "median" } else { "mean" };
        let item = Item::table(title, if is_chance { table.heading("estimate", "Probability") } else { table })
            .note_if(
                model.predicts_rows(),
                format!("The CI is for the {centre} response, and the PI for one new observation."),
            )
            .note_if(!model.predicts_rows() && !is_chance, "The CI is for the mean, not for one new observation.")
            .note_if(
                is_transformed,
                "Back-transformed from the scale of the model, with standard errors by the delta method.",
            )
            .note_if(
                levels.is_some(),
                "Standard errors are by the delta method, and the intervals are from the logit scale.",
            )
            .notes(self.notes(&model, &new_rows, tested));
        Ok(Output::new([item], model.notes()))
    }
}

/// For each new row, the probability of each level. Its interval is found on the logit scale, to stay within 0 and 1.
fn level_rows(
    rows: &[NewRow],
    names: &[String],
    chances: &[Estimate],
    adjuster: &mut Adjuster,
    rank: usize,
) -> Vec<Row> {
    let results = adjuster.simple_family(&chances.iter().map(Estimate::as_log_odds).collect::<Vec<_>>(), rank);
    let starts =
        rows.iter().flat_map(|row| names.iter().map(|name| row.labelled(&Row::default()).with("level_name", name)));
    let line = |((start, chance), result): ((Row, &Estimate), Inference)| {
        let [lower, upper] = [result.lower(), result.upper()].map(|end| Link::Logit.mean(end));
        row! { ..start, estimate: chance.value, se: chance.se, lower: lower, upper: upper, estimable: chance.estimable }
    };
    starts.zip(chances).zip(results).map(line).collect()
}

/// A predictor may not take the name of a column of results.
fn key_of(name: &str) -> String {
    if RESULTS.contains(&name) { format!("at_{name}") } else { name.into() }
}

impl Options {
    /// In a grid, the first predictor varies fastest.
    fn rows(&self) -> Result<Vec<Values>> {
        let count = match &self.at {
            Either::Plain(rows) => rows.len(),
            Either::Compound(grid) => grid.values().fold(1, |count: usize, values| count.saturating_mul(values.len())),
        };
        require((1..=MOST_ROWS).contains(&count), "at", format!("`at` must give from 1 to {MOST_ROWS} rows"))?;
        Ok(match &self.at {
            Either::Plain(rows) => rows.clone(),
            Either::Compound(grid) => {
                let row = |mut index: usize| {
                    let pick = |(name, values): (&String, &List<Scalar>)| {
                        let value = values[index % values.len()].clone();
                        index /= values.len();
                        (name.clone(), value)
                    };
                    grid.iter().map(pick).collect()
                };
                (0..count).map(row).collect()
            }
        })
    }

    fn notes(&self, model: &Model, rows: &[NewRow], tested: usize) -> Vec<String> {
        let lacks_variance = rows.iter().any(|row| row.weight.is_none());
        let adjustment = match self.adjust {
            Adjust::None => None,
            Adjust::Scheffe if model.predicts_rows() => Some(SCHEFFE_NOTE.into()),
            Adjust::Scheffe => Some("The CIs are Scheffé’s, which hold everywhere at once.".into()),
            other => Some(other.note(tested, "row", 0)),
        };
        let variance = match model.errors {
            _ if !model.predicts_rows() => None,
            Errors::Weighted(_) if lacks_variance => {
                Some("A PI needs the weight of the new row: give its columns under “at”.")
            }
            Errors::Weighted(_) => Some("Each new row has its own weight."),
            Errors::Correlated(_) if lacks_variance => {
                Some("There is no PI, since the rows differ in variance and that of a new one is not known.")
            }
            Errors::Correlated(_) => Some("A new observation is taken to be independent of the data."),
            Errors::Equal => None,
        };
        let outside = rows.iter().any(|row| row.is_outside).then_some("*\u{a0}Outside the range of the data.");
        adjustment
            .into_iter()
            .chain(variance.map(String::from))
            .chain(model.notes_on(Topic::Predictions))
            .chain(outside.map(String::from))
            .collect()
    }
}

impl NewRow {
    fn new(model: &Model, fixed: &[usize], values: &Values) -> Result<(Self, Option<Fault>)> {
        let mut known: Vec<&str> = model.frame.predictors.iter().map(|predictor| predictor.0.as_str()).collect();
        model.frame.weights.iter().for_each(|(weights, _)| weights.names(&mut known));
        let (mut setting, mut given) = (Setting::empty(model), Vec::new());
        for (name, value) in values {
            let at_key = |fault: Fault| fault.at(name.as_str()).on_key();
            let name =
                known[find_name(&known, name).ok_or_else(|| at_key(Fault::unknown("predictor", name, &known)))?];
            if model.factor(name).is_ok_and(|factor| model.is_random(factor)) {
                let fault = Fault::new(format!("`{name}` is random, so a prediction is for a new level of it"));
                return Err(at_key(fault.hint("leave it out")));
            }
            setting.set_typed(name, value).at(name)?;
            given.push((name.to_string(), setting.number(name).map_or_else(|| value.to_string().into(), Cell::Number)));
        }
        let mut point = setting.covariate_point()?;
        for &factor in fixed {
            point.levels[factor] = setting.level(factor)?;
        }
        let weight = if model.predicts_rows() { setting.weight()? } else { None };
        let extrapolation = setting.extrapolation();
        Ok((Self { given, point, weight, is_outside: extrapolation.is_some() }, extrapolation))
    }

    fn labelled(&self, start: &Row) -> Row {
        self.given.iter().fold(start.clone(), |row, (name, value)| row.with(key_of(name), value.clone()))
    }
}
