//! Expected mean squares.

use serde::Deserialize;

use super::anova::{form_note, source_name};
use super::shared::options::Type;
use super::{Context, Run};
use crate::fault::{At, Fault, Result};
use crate::output::{Item, Math, Output, Table, row};
use crate::spec::shapes::Text;
use crate::stats::anova::SumsOfSquares;
use crate::stats::fit::Errors;
use crate::stats::mixed::Strata;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    r#type: Option<Type>,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let (model, kind) = (context.model(&self.model)?, self.r#type.unwrap_or(Type(SumsOfSquares::Sequential)));
        model.require_least_squares("a table of expected mean squares")?;
        if model.fit.errors != Errors::Equal {
            return Err(Fault::new("expected mean squares are given for models without `weights` or `covariance`"));
        }
        let all_fixed;
        let strata = match model.strata() {
            Some(strata) => strata,
            None => {
                all_fixed = Strata::new(&model.fit, Vec::new(), false)?;
                &all_fixed
            }
        };
        let table = strata.mean_squares(&model.fit, kind.0).at("type")?;
        let residual = model.layout().terms.len();
        let components: Vec<usize> = strata.random_terms.iter().copied().chain([residual]).collect();
        let (mut coefficients, mut formulas) = (Vec::new(), Vec::new());
        for row in 0..=residual {
            let (term, mut parts) = (source_name(&model, row), Vec::new());
            for (index, &component) in components.iter().enumerate().rev() {
                let (name, weight) = (source_name(&model, component), table.coefficients[(row, index)]);
                coefficients
                    .extend((weight != 0.0).then(|| row! { term: &term, component: &name, coefficient: weight }));
                parts.push((
                    weight,
                    if component == residual {
                        Math::variance()
                    } else {
                        Math::call(Math::variance(), Math::name(name))
                    },
                ));
            }
            let fixed = table.fixed_effects[row].iter().map(|&term| Math::name(source_name(&model, term)));
            parts.push((
                f64::from(fixed.len() > 0),
                Math::call(Math::name("Q"), Math::joined(fixed, &Math::Operator(","))),
            ));
            let expectation = (table.df[row] > 0.0).then(|| Math::weighted_sum(parts));
            formulas.push(row! { term: term, df: table.df[row], expectation: expectation });
        }
        let has_fixed = table.fixed_effects.iter().any(|terms| !terms.is_empty());
        let shown = Item::table("Expected mean squares", Table::new("formulas", formulas))
            .note("By Hartley’s synthesis.")
            .note(kind.note())
            .notes(model.strata().map(|strata| form_note(&model, strata)))
            .note_if(has_fixed, "Q is a quadratic form in the fixed effects that it names.");
        let listed = Item::table("Coefficients of the expected mean squares", Table::new("ems", coefficients));
        Ok(Output::new([listed.shown_if(false), shown], model.notes()))
    }
}
