//! F tests between nested models.

use std::sync::Arc;

use serde::Deserialize;

use super::shared::rows::{per_response, titled};
use super::{Context, Run};
use crate::fault::{At, Fault, Result, require};
use crate::model::Model;
use crate::output::{Item, Output, Table, row};
use crate::spec::shapes::{List, Text};
use crate::stats::compare::is_nested;
use crate::stats::estimator::FTest;
use crate::stats::summary::Summary;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    models: List<Text>,
    #[serde(default)]
    against: Against,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Against {
    #[default]
    Full,
    Previous,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        require(self.models.len() > 1, "models", "`compare` needs two or more models, the largest last")?;
        let find = |name: &Text| context.model(&Some(name.clone())).map_err(Fault::without_path);
        let models: Vec<Arc<Model>> = self.models.iter().map(find).collect::<Result<_>>().at("models")?;
        let (last, is_stepwise) = (models.len() - 1, self.against == Against::Previous);
        for index in 0..last {
            check_nested(&models[index], &models[if is_stepwise { index + 1 } else { last }]).at("models")?;
        }
        let rows = per_response(&models[last], |response, start| {
            let fits: Vec<Summary> = models.iter().map(|model| Summary::new(&model.fit, response)).collect();
            let line = |(index, fit): (usize, &Summary)| {
                let test = match index {
                    1.. if is_stepwise => fit.test_over(fits[index - 1], fits[last]),
                    _ if is_stepwise || index == last => FTest::UNDEFINED,
                    _ => fits[last].test_over(*fit, fits[last]),
                };
                row! {
                    ..start.clone(), model: &models[index].name, df_residual: fit.df_residual(), rss: fit.rss,
                    df: test.df, ss: test.ss, f: test.f, p: test.p, aic: fit.aic(), bic: fit.bic(),
                    df_error: test.df_error,
                }
            };
            Ok(fits.iter().enumerate().map(line).collect())
        })?;
        let other = if is_stepwise { "the one above it" } else { "the last" };
        let formulas =
            models.iter().filter_map(|model| Some(format!("{} is “{}”", model.name, model.spec.formula.as_deref()?)));
        let item = Item::table(
            titled("Comparison of nested models", &models[last]),
            Table::new("compare", rows).hiding(&["df_error"]),
        )
        .note(format!("Each model is tested against {other}; F uses the residual mean square of the last."))
        .note(format!("Here {}.", formulas.collect::<Vec<_>>().join("; ")));
        Ok(Output::new([item], models[last].notes()))
    }
}

fn check_nested(small: &Model, large: &Model) -> Result<()> {
    [small, large].iter().try_for_each(|model| model.require_fixed("a comparison of models"))?;
    let (a, b) = (&small.name, &large.name);
    let refuse = |message: String, hint: &str| Err(Fault::new(message).hint(hint).token(a));
    let same_data = Arc::ptr_eq(&small.frame.data, &large.frame.data);
    if small.frame.len != large.frame.len || (same_data && small.frame.rows != large.frame.rows) {
        let message =
            format!("the models use different rows: `{a}` has {} and `{b}` has {}", small.frame.len, large.frame.len);
        return refuse(message, "leave out the incomplete rows for all the models, as with `filter: '!is.na(x)'`");
    }
    if !small.fit.responses.iter().map(|y| &y.values).eq(large.fit.responses.iter().map(|y| &y.values)) {
        return refuse(
            format!("`{a}` and `{b}` have different responses or rows"),
            "only models of the same values can be compared",
        );
    }
    if small.fit.errors != large.fit.errors {
        return refuse(format!("`{a}` and `{b}` have different weights or covariances"), "give both the same");
    }
    if !is_nested(&small.fit, &large.fit)? {
        let is_reversed = is_nested(&large.fit, &small.fit)?;
        let hint = if is_reversed {
            "list the largest model last"
        } else {
            "an F test does not apply; compare the AIC in their `summary`"
        };
        return refuse(format!("`{a}` is not nested in `{b}`"), hint);
    }
    Ok(())
}
