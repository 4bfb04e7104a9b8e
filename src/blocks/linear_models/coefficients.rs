//! The coefficients of a model.

use serde::Deserialize;

use crate::blocks::shared::adjustment::Adjust;
use crate::blocks::shared::scale::{self, Alternative, Scale};
use crate::blocks::{Context, Run};
use crate::data::Reliance;
use crate::fault::{At, Result, require};
use crate::model::tables::{per_response, titled};
use crate::model::{Model, Topic};
use crate::output::{Item, Output, Row, Table, Wording};
use crate::spec::CodingName;
use crate::spec::shapes::Text;
use crate::stats::design::INTERCEPT;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    adjust: Adjust,
    scale: Scale,
    interval: Interval,
    standardize: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Interval {
    #[default]
    Wald,
    Profile,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let (model, is_profile) = (context.model(&self.model)?, self.interval == Interval::Profile);
        self.adjust.for_any_family()?;
        require(!is_profile || self.adjust == Adjust::None, "adjust", "profile intervals cannot be adjusted")?;
        let (table, ratios) = (self.table(&model, context.level)?, self.scale.ratios(&model)?);
        for factor in model.layout().factors().into_iter().filter(|_| model.spec.coding == CodingName::Polynomial) {
            model.doubt_order(factor, Reliance::Position, context.warnings);
        }
        let tested = || (0..table.len).filter(|&row| table.number("se", row) > 0.0).count();
        let adjustment =
            (self.adjust != Adjust::None).then(|| self.adjust.note(tested(), "coefficient", scheffe_rank(&model)));
        let is_open = |row: usize| {
            table.number("se", row) > 0.0 && (table.number("lower", row) + table.number("upper", row)).is_nan()
        };
        let has_open_end = is_profile && (0..table.len).any(is_open);
        let has_intercept = model.layout().intercept && model.levels().is_none();
        let item = Item::table(
            ratios.first().map_or_else(|| titled("Coefficients", &model), |ratio| ratio.title_for(&model)),
            table,
        )
        .notes(model.notes_on(Topic::Coefficients))
        .notes(ratios.iter().map(|ratio| ratio.note()).collect::<indexmap::IndexSet<_>>())
        .notes(
            ratios
                .first()
                .filter(|_| has_intercept)
                .map(|ratio| format!("The intercept is not a ratio, but {}.", ratio.base)),
        )
        .note_if(is_profile, "The intervals are from the profile of the likelihood, so they may differ from the tests.")
        .note_if(has_open_end, "An end that is missing is never reached.")
        .note_if(
            self.standardize,
            "β is from a refit with the response and the covariates scaled, before any product is taken.",
        )
        .notes(adjustment)
        .note_if(self.adjust == Adjust::Scheffe && model.is_multivariate(), "It holds for each response on its own.");
        Ok(Output::new([item], model.notes()))
    }
}

pub fn table(model: &Model, level: f64) -> Result<Table> {
    on_scale(model, Scale::Model, level)
}

pub fn on_scale(model: &Model, scale: Scale, level: f64) -> Result<Table> {
    Options { scale, ..Options::default() }.table(model, level)
}

fn scheffe_rank(model: &Model) -> usize {
    model.test(|estimator| estimator.rank())
}

impl Options {
    fn table(&self, model: &Model, level: f64) -> Result<Table> {
        let are_effects = model.design(0).spans.len() == model.design(0).layout.terms.len();
        let message =
            "the parameters of a curve are not differences, so they make no ratios; `estimate` can transform them";
        require(are_effects || self.scale == Scale::Model, "scale", message)?;
        let (ratios, mut estimates, mut responses) = (self.scale.ratios(model)?, Vec::new(), Vec::new());
        // The thresholds of an ordinal model, which come last, are no ratios.
        let left_out = model.levels().filter(|_| !ratios.is_empty()).map_or(0, |levels| levels.names().len() - 1);
        let starts = per_response(model, |response, start| {
            let (names, own) = model.solution(response)?;
            let count = names.len() - left_out;
            estimates.extend(&own[..count]);
            responses.resize(estimates.len(), response);
            Ok(names[..count].iter().map(|name| start.clone().with("term", name)).collect())
        })?;
        let results = self.adjust.adjuster(level).simple_family(&estimates, scheffe_rank(model));
        let profiles =
            (self.interval == Interval::Profile).then(|| model.profiles()).transpose().at("interval")?.flatten();
        let betas = self.standardize.then(|| model.standardised_coefficients()).transpose().at("standardize")?;
        let line = |(index, start): (usize, Row)| {
            let (result, ratio) = (&results[index], ratios.get(responses[index]));
            let mut row = start.and(scale::inference(result, ratio));
            if let Some(profiles) = profiles.filter(|_| result.estimate.se > 0.0) {
                let (lower, upper) = profiles.interval(index, level).at("interval")?;
                let (lower, upper) = ratio.map_or((lower, upper), |ratio| ratio.inverse.interval(lower, upper));
                row.0.truncate(row.0.len() - 2);
                row = row.with("lower", lower).with("upper", upper);
            }
            Ok(row
                .with_some("beta", betas.as_ref().map(|betas| betas[index]))
                .with("estimable", result.estimate.estimable))
        };
        let rows: Vec<Row> = starts.into_iter().enumerate().map(line).collect::<Result<_>>()?;
        let table = Table { measure: Some("Coefficient".into()), ..Table::new("coefficients", rows) };
        let qualifier = self.adjust.qualifier(results.len());
        let mut table = scale::worded(table, ratios.first(), qualifier, Alternative::TwoSided);
        // The intercept is no ratio, so a sentence must not call it one.
        let worded = table.wordings.iter().map(|own| own.0);
        let intercepts: Vec<usize> = worded.filter(|&row| table.text("term", row) == Some(INTERCEPT)).collect();
        for (_, wording) in table.wordings.iter_mut().filter(|own| intercepts.contains(&own.0)) {
            *wording = Wording { lead: None, ..Wording::decoded(wording) }.encoded();
        }
        Ok(table)
    }
}
