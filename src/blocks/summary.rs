//! The fit as a whole.

use serde::Deserialize;

use super::shared::rows::{self, RESIDUAL, per_response, titled};
use super::{Context, Run};
use crate::fault::Result;
use crate::model::{Kind, Model};
use crate::output::{Item, Output, Row, Table, row};
use crate::spec::shapes::Text;
use crate::stats::summary::{Summary, variance_interval};
use crate::stats::unrelated::Unrelated;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let model = context.model(&self.model)?;
        let summary = Item::table(titled("Summary of the fit", &model), table(&model, context.level, true)?);
        let summary = match &model.kind {
            Kind::Unrelated(_) => {
                return Ok(Output::new([summary.note("The residual variance has divisor n.")], model.notes()));
            }
            Kind::Fixed => summary.note("AIC and BIC count σ as a parameter."),
            Kind::Mixed(_) => summary
                .note("R² counts the random terms as fitted. A mixed model has no overall F test or likelihood here."),
        };
        let overall = per_response(&model, |response, start| {
            let fit = Summary::new(&model.fit, response);
            let (df, ss) = (fit.df_model() + fit.df_residual(), fit.model_ss + fit.rss);
            let total = row! { ..start.clone(), term: "Total", df: df, ss: ss };
            let explained = rows::source(start.clone(), "Model", fit.df_model(), fit.model_ss);
            Ok(vec![explained, rows::source(start.clone(), RESIDUAL, fit.df_residual(), fit.rss), total])
        })?;
        let overall = Item::table("Overall sums of squares", Table::new("overall", overall))
            .note_if(!model.layout().intercept, "With no intercept, the total and R² are not corrected for the mean.");
        Ok(Output::new([summary, overall], model.notes()))
    }
}

/// PRESS takes a pass over the rows, so it is worked out only if it is wanted.
pub fn table(model: &Model, level: f64, wants_press: bool) -> Result<Table> {
    let rows = per_response(model, |response, start| {
        Ok(vec![start.clone().and(match &model.kind {
            Kind::Unrelated(system) => equation(model, system, response),
            _ => least_squares(model, response, level, wants_press),
        })])
    })?;
    Ok(Table { is_list: true, ..Table::new("summary", rows) })
}

fn least_squares(model: &Model, response: usize, level: f64, wants_press: bool) -> Row {
    let (fit, variance) = (Summary::new(&model.fit, response), model.fit.error_variance(response));
    let (test, (lower, upper)) = (fit.overall_test(), variance_interval(variance, fit.df_residual(), level));
    let is_fixed = model.strata().is_none();
    let if_fixed = |value: f64| is_fixed.then_some(value);
    row! {
        n: fit.n, rank: fit.rank, df_model: fit.df_model(), df_residual: fit.df_residual(),
        sigma: fit.mean_square().sqrt(), r_squared: fit.r_squared(), adj_r_squared: fit.adjusted_r_squared(),
        f: if_fixed(test.f), p: if_fixed(test.p),
        log_lik: if_fixed(fit.log_likelihood()), aic: if_fixed(fit.aic()), bic: if_fixed(fit.bic()),
        press: (is_fixed && wants_press).then(|| model.press(response)), sigma2_lower: lower, sigma2_upper: upper,
    }
}

fn equation(model: &Model, system: &Unrelated, response: usize) -> Row {
    let (joint, rss) = (Summary::new(&model.fit, response), system.residual_products[(response, response)]);
    let rank = system.spans[response].len() as f64;
    let r_squared = system.designs[response].layout.intercept.then(|| 1.0 - rss / (joint.model_ss + joint.rss));
    row! { n: joint.n, rank: rank, df_residual: joint.n - rank, sigma: (rss / joint.n).sqrt(), r_squared: r_squared }
}
