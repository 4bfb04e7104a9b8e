//! Variance components, the intraclass correlation and the overall mean.

use serde::Deserialize;

use super::anova::{form_note, source_name};
use super::shared::rows::{per_response, titled};
use super::{Context, Run};
use crate::fault::{Fault, Result, words};
use crate::model::Model;
use crate::output::{Item, Output, Table, row};
use crate::spec::shapes::Text;
use crate::stats::adjust::unadjusted;
use crate::stats::descriptive::mean;
use crate::stats::design::Point;
use crate::stats::marginal::{Average, Marginaliser};
use crate::stats::mixed::Strata;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let model = context.model(&self.model)?;
        let strata = model.strata().ok_or_else(|| {
            Fault::new(format!("the model `{}` has no random factor", model.name))
                .hint("add `random: [name]` to the model")
        })?;
        let mut items = vec![components(&model, strata, context.level)?];
        if model.layout().terms.len() == 1 {
            items.push(intraclass(&model, strata, context.level)?);
        }
        if strata.random_terms.len() == model.layout().terms.len() {
            items.push(overall_mean(&model, context.level)?);
        }
        Ok(Output::new(items, model.notes()))
    }
}

fn components(model: &Model, strata: &Strata, level: f64) -> Result<Item> {
    let sources = strata.random_terms.iter().copied().chain([model.layout().terms.len()]);
    let names: Vec<String> = sources.map(|row| source_name(model, row)).collect();
    let rows = per_response(model, |response, start| {
        let components = strata.components(&model.fit, response, level);
        let counted = |variance: f64| if variance < 0.0 { 0.0 } else { variance };
        let total: f64 = components.iter().map(|component| counted(component.variance)).sum();
        let rows = names.iter().zip(components).map(|(name, own)| {
            let row =
                row! { ..start.clone(), term: name, variance: own.variance, share: counted(own.variance) / total };
            row! { ..row, df: own.df, lower: own.lower, upper: own.upper, negative: own.variance < 0.0 }
        });
        Ok(rows.collect())
    })?;
    let mut table = Table::new("components", rows).hiding(&["negative"]);
    let rows_where = |is: fn(f64) -> bool| -> Vec<usize> {
        (0..table.len).filter(|&row| is(table.number("variance", row))).collect()
    };
    let (negative, unknown) = (rows_where(|variance| variance < 0.0), rows_where(f64::is_nan));
    let listed = |rows: &[usize]| words::list(&rows.iter().map(|row| &names[row % names.len()]).collect::<Vec<_>>());
    table.marks = negative.iter().map(|&row| (row, "variance")).collect();
    Ok(Item::table(titled("Variance components", model), table)
        .note("Estimated by equating mean squares to their expectations, with the fixed terms entered first.")
        .note(form_note(model, strata))
        .note("The intervals are Satterthwaite’s, and are given for a positive estimate with at least 1 df.")
        .note_if(
            !negative.is_empty(),
            format!("*\u{a0}The estimate for {} is negative; it counts as zero in the shares.", listed(&negative)),
        )
        .note_if(!unknown.is_empty(), format!("The design cannot separate the variance of {}.", listed(&unknown))))
}

fn intraclass(model: &Model, strata: &Strata, level: f64) -> Result<Item> {
    let rows = per_response(model, |response, start| {
        let [estimate, lower, upper] = strata.intraclass(response, level);
        let total: f64 =
            strata.components(&model.fit, response, level).iter().map(|component| component.variance).sum();
        let cv = total.sqrt() / mean(&model.fit.responses[response].values).abs();
        Ok(vec![row! { ..start.clone(), estimate: estimate, lower: lower, upper: upper, cv: cv }])
    })?;
    let quality = if model.layout().is_balanced() { "exact" } else { "approximate, since the groups differ in size" };
    Ok(Item::table("Intraclass correlation", Table::new("icc", rows))
        .note(format!("The interval is {quality}. CV is the standard deviation of one observation over the mean.")))
}

fn overall_mean(model: &Model, level: f64) -> Result<Item> {
    let function = Marginaliser::new(model.design(0), &[], Average::Equal).function(&Point::origin(model.layout()));
    let rows = per_response(model, |response, start| {
        let mean = unadjusted(&[model.estimator(response).estimate(&function)], level)[0];
        let row = row! { ..start.clone(), estimate: mean.estimate.value, se: mean.estimate.se, df: mean.estimate.df };
        Ok(vec![row! { ..row, lower: mean.lower(), upper: mean.upper(), estimable: mean.estimate.estimable }])
    })?;
    Ok(Item::table("Overall mean", Table::new("mean", rows)))
}
