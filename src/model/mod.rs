//! A model of a report: its spec, fitted to its data.

mod concerns;
mod covariance;
mod setting;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub use covariance::read_covariance;
use rayon::prelude::*;
pub use setting::Setting;

use crate::data::{Column, DataSet, find_name};
use crate::expr::{self, Expr};
use crate::fault::{At, Fault, Result, Warnings, require, words};
use crate::formula::{Frame, RightSide, System};
use crate::spec::{CodingName, Inverse, ModelSpec};
use crate::stats::column_grain;
use crate::stats::descriptive::{extent, mean};
use crate::stats::design::{Coding, Design, Layout};
use crate::stats::estimator::{Estimator, FixedEffects, Function};
use crate::stats::fit::{Errors, Fit};
use crate::stats::influence::Influence;
use crate::stats::linalg::{Matrix, column, unit_vector};
use crate::stats::mixed::{MixedEffects, Strata};
use crate::stats::unrelated::{Equation, Unrelated};

pub struct Model {
    pub name: String,
    pub spec: ModelSpec,
    pub system: System,
    pub frame: Frame,
    /// For unrelated regressions, the least-squares fit of all the responses on all the terms.
    pub fit: Fit,
    pub kind: Kind,
    // These are kept, since each takes a pass over the rows.
    press: OnceLock<Vec<f64>>,
    means: OnceLock<Vec<f64>>,
    ranges: OnceLock<Vec<(f64, f64)>>,
}

pub enum Kind {
    Fixed,
    Mixed(Strata),
    Unrelated(Unrelated),
}

impl Model {
    /// `covariance` is over all the rows of the data set.
    pub fn new(
        name: &str,
        spec: &ModelSpec,
        data: &Arc<DataSet>,
        covariance: Option<Matrix>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let key = check_keys(spec)?;
        let mut system = System::default();
        for (index, text) in spec.formula.iter().chain(spec.equations.iter()).enumerate() {
            system.add(text, data).at(index).at(key)?;
        }
        let is_system = spec.formula.is_none();
        require(!is_system || system.responses.len() == system.sides.len(), key, "each equation has one response")?;
        let weights = spec.weights.as_deref().map(|text| name_or_expression(text, data)).transpose().at("weights")?;
        let frame = Frame::new(data, &system, weights.as_ref(), key, warnings)?;
        let errors = match (&frame.weights, covariance) {
            (Some((_, weights)), _) => Errors::Weighted(weights.clone()),
            (_, Some(matrix)) => covariance::errors(matrix, &frame).at("covariance")?,
            _ => Errors::Equal,
        };
        let layout = |side: &RightSide| {
            Arc::new(Layout::new(frame.len, frame.variables.clone(), side.terms.clone(), side.intercept))
        };
        let coding = coding(spec.coding);
        let fit = Fit::new(layout(&system.joint_side()), coding, frame.responses.clone(), errors).at(key)?;
        let kind = if is_system {
            let designs = system
                .sides
                .iter()
                .map(|side| Design::new(layout(side), coding))
                .collect::<std::result::Result<_, _>>();
            Kind::Unrelated(Unrelated::new(&fit, designs.at(key)?, spec.iterate).at(key)?)
        } else {
            Kind::Fixed
        };
        let (press, means, ranges) = Default::default();
        let mut model = Self { name: name.into(), spec: spec.clone(), system, frame, fit, kind, press, means, ranges };
        if !spec.random.is_empty() {
            let mut factors: Vec<usize> =
                spec.random.iter().map(|name| model.factor(name)).collect::<Result<_>>().at("random")?;
            factors.sort_unstable();
            factors.dedup();
            model.kind = Kind::Mixed(Strata::new(&model.fit, factors, spec.restricted).at("random")?);
        }
        concerns::raise(&model, key, warnings);
        Ok(model)
    }

    pub fn layout(&self) -> &Layout {
        self.fit.layout()
    }

    pub fn response_names(&self) -> Vec<String> {
        self.fit.responses.iter().map(|response| response.name.clone()).collect()
    }

    pub fn has_several_responses(&self) -> bool {
        self.fit.responses.len() > 1
    }

    /// Several responses share one design.
    pub fn is_multivariate(&self) -> bool {
        self.has_several_responses() && !matches!(self.kind, Kind::Unrelated(_))
    }

    pub fn strata(&self) -> Option<&Strata> {
        if let Kind::Mixed(strata) = &self.kind { Some(strata) } else { None }
    }

    pub fn is_random(&self, variable: usize) -> bool {
        self.strata().is_some_and(|strata| strata.random_factors.contains(&variable))
    }

    pub fn estimator(&self, response: usize) -> Box<dyn Estimator + '_> {
        match &self.kind {
            Kind::Fixed => Box::new(FixedEffects { fit: &self.fit, response }),
            Kind::Mixed(strata) => Box::new(MixedEffects { fit: &self.fit, strata, response }),
            Kind::Unrelated(system) => Box::new(Equation { system, index: response }),
        }
    }

    pub fn design(&self, response: usize) -> &Design {
        if let Kind::Unrelated(system) = &self.kind { &system.designs[response] } else { &self.fit.design }
    }

    /// Each coefficient that a response has, by name, as a linear function. In a mixed model these are the fixed ones.
    pub fn coefficients(&self, response: usize) -> Result<(Vec<String>, Vec<Function>)> {
        let design = self.design(response);
        let functions: Vec<(usize, Function)> = match self.strata() {
            Some(strata) => strata.fixed_coefficients(&self.fit)?,
            None => (0..design.width()).map(|j| (j, unit_vector(design.width(), j))).collect(),
        };
        Ok(functions.into_iter().map(|(j, function)| (design.names[j].clone(), function)).unzip())
    }

    /// The coefficients of all the responses, as `response:term` if there are several.
    pub fn qualified_coefficient_names(&self) -> Vec<String> {
        let prefix = |name: &str| if self.has_several_responses() { format!("{name}:") } else { String::new() };
        let prefixes = self.fit.responses.iter().map(|response| prefix(&response.name)).enumerate();
        prefixes
            .flat_map(|(j, prefix)| self.design(j).names.iter().map(move |term| format!("{prefix}{term}")))
            .collect()
    }

    /// What a hypothesis may name. Unrelated regressions are tested as one system.
    pub fn testable_coefficients(&self) -> Result<(Vec<String>, Vec<Function>)> {
        let Kind::Unrelated(system) = &self.kind else { return self.coefficients(0) };
        let width = system.coefficients.len();
        Ok((self.qualified_coefficient_names(), (0..width).map(|j| unit_vector(width, j)).collect()))
    }

    /// H = (X′X)⁻X′X, for the model's generalised inverse.
    pub fn projector(&self) -> Matrix {
        if self.is_moore_penrose() { self.fit.space.orthogonal_projector() } else { self.fit.space.sweep_projector() }
    }

    pub fn is_moore_penrose(&self) -> bool {
        self.spec.inverse == Some(Inverse::MoorePenrose)
    }

    /// The functions whose values under the sweep solution are the coefficients of the model's own solution.
    pub fn as_solved(&self, functions: Vec<Function>) -> Vec<Function> {
        if !self.is_moore_penrose() {
            return functions;
        }
        let projector = self.projector();
        (0..functions.len()).map(|j| column(&projector, j).to_vec()).collect()
    }

    /// The variable that a factor of the model is known by: its label, or for `factor(x)` also `x`.
    pub fn factor(&self, name: &str) -> Result<usize> {
        let (layout, factors) = (self.layout(), self.layout().factors());
        let columns: Vec<String> = factors.iter().map(|&variable| self.plain_name(variable)).collect();
        let name = name.replace('`', "");
        match find_name(&layout.names(&factors), &name).or_else(|| find_name(&columns, &name)) {
            Some(index) => Ok(factors[index]),
            None if self.covariate(&name).is_ok() => {
                Err(Fault::new(format!("`{name}` is a number in this model, not a factor"))
                    .hint(format!("to treat its values as levels, add `factors: [{name}]` to the data set"))
                    .token(name))
            }
            None if factors.is_empty() => Err(Fault::new(format!("the model `{}` has no factors", self.name))),
            None => Err(Fault::new(format!("the model `{}` has no factor `{name}`", self.name))
                .hint(words::suggestion(&name, &columns))
                .token(name)),
        }
    }

    /// A variable's label without `factor( )`.
    pub fn plain_name(&self, variable: usize) -> String {
        match &self.system.variables[variable] {
            Expr::Call(name, arguments) if name.ends_with("factor") => arguments[0].to_string(),
            other => other.to_string(),
        }
    }

    /// What to call a variable on the page.
    pub fn label(&self, variable: usize) -> String {
        self.frame.data.label(&self.plain_name(variable))
    }

    pub fn response_label(&self, response: usize) -> String {
        self.frame.data.label(&self.system.responses[response].bare().to_string())
    }

    /// The indices among the predictors of the columns that numeric variables are made from.
    pub fn covariates(&self) -> Vec<usize> {
        let mut names = Vec::new();
        let numeric = self.frame.recipes.iter().enumerate().filter(|(variable, _)| !self.layout().is_factor(*variable));
        numeric.for_each(|(_, recipe)| recipe.expr.names(&mut names));
        let read: Vec<usize> = names.iter().filter_map(|name| self.predictor(name)).collect();
        (0..self.frame.predictors.len())
            .filter(|index| read.contains(index) && !self.frame.predictors[*index].1.is_factor())
            .collect()
    }

    pub fn predictor(&self, name: &str) -> Option<usize> {
        find_name(&self.frame.predictors.iter().map(|predictor| &predictor.0).collect::<Vec<_>>(), name)
    }

    pub fn covariate(&self, name: &str) -> Result<usize> {
        let covariates = self.covariates();
        self.predictor(name).filter(|index| covariates.contains(index)).ok_or_else(|| {
            Fault::unknown("covariate", name, covariates.iter().map(|&index| &self.frame.predictors[index].0))
        })
    }

    /// Refuses what is only defined for a model whose one random part is the residual.
    pub fn require_fixed(&self, what: &str) -> Result<()> {
        self.require_least_squares(what)?;
        match self.kind {
            Kind::Mixed(_) => Err(Fault::new(format!(
                "{what} would use the residual mean square, which is not the error term of a mixed model"
            ))
            .hint("use `anova`, `means` or `contrasts`, or a model without `random`")),
            _ => Ok(()),
        }
    }

    /// Refuses to estimate at the levels of a random factor, or of one that is nested in a random factor.
    pub fn require_fixed_levels(&self, factors: &[usize]) -> Result<()> {
        let Some(random) = self.layout().nesting.with_ancestors(factors).into_iter().find(|&v| self.is_random(v))
        else {
            return Ok(());
        };
        let name = self.plain_name(random);
        Err(Fault::new(format!(
            "`{name}` is random, so its levels, and those nested in them, have no means to estimate"
        ))
        .hint("use `variance-components`, or take it out of `random`")
        .token(name))
    }

    pub fn require_least_squares(&self, what: &str) -> Result<()> {
        match self.kind {
            Kind::Unrelated(_) => Err(Fault::new(format!("{what} is not defined for a model with `equations`"))
                .hint("use `coefficients` or `hypothesis`, or fit one equation with `formula`")),
            _ => Ok(()),
        }
    }

    fn of_predictors<T: Send>(&self, summary: impl Fn(&[f64]) -> T + Sync) -> Vec<T> {
        let of =
            |(_, column): &(String, Column)| summary(if let Column::Numbers(values) = column { values } else { &[] });
        self.frame.predictors.par_iter().with_min_len(column_grain(self.frame.len)).map(of).collect()
    }

    /// The mean of a predictor over the rows used; NaN for a factor.
    pub fn mean_of(&self, predictor: usize) -> f64 {
        self.means.get_or_init(|| self.of_predictors(mean))[predictor]
    }

    pub fn range_of(&self, predictor: usize) -> (f64, f64) {
        self.ranges.get_or_init(|| self.of_predictors(|values| extent(values.iter().copied())))[predictor]
    }

    pub fn press(&self, response: usize) -> f64 {
        let of = |response| Influence::new(&self.fit, response).map_or(f64::NAN, |influence| influence.press());
        self.press.get_or_init(|| (0..self.fit.responses.len()).map(of).collect())[response]
    }

    /// What every table of the model should say.
    pub fn notes(&self) -> Vec<String> {
        let errors = match (&self.spec.weights, &self.spec.covariance) {
            (Some(weights), _) => Some(format!("Weighted least squares, with weights {weights}.")),
            (_, Some(_)) => Some("Generalised least squares, with a known covariance matrix.".into()),
            _ => None,
        };
        errors.into_iter().chain(self.frame.notes.clone()).chain(concerns::degeneracies(self)).collect()
    }
}

fn name_or_expression(text: &str, data: &DataSet) -> Result<Expr> {
    if data.find(text).is_ok() { Ok(Expr::Name(text.into())) } else { expr::parse(text) }
}

/// Refuses keys that do not go together, and returns the one that holds the formula.
fn check_keys(spec: &ModelSpec) -> Result<&'static str> {
    let (is_system, is_full) = (!spec.equations.is_empty(), spec.coding == CodingName::Full);
    if !is_system && spec.formula.is_none() {
        return Err(Fault::new("a model needs a `formula`").hint("as in `formula: yield ~ block + variety`"));
    }
    require(!is_system || spec.formula.is_none(), "equations", "give `formula` or `equations`, not both")?;
    require(spec.equations.len() != 1, "equations", "`equations` needs two or more; for one, use `formula`")?;
    require(!is_system || spec.random.is_empty(), "random", "`random` cannot be combined with `equations`")?;
    require(!is_system || !is_full, "coding", "`coding: full` cannot be combined with `equations`")?;
    require(is_system || !spec.iterate, "iterate", "`iterate` applies only to `equations`")?;
    require(is_full || spec.inverse.is_none(), "inverse", "`inverse` applies only with `coding: full`")?;
    require(
        spec.random.is_empty() || spec.inverse != Some(Inverse::MoorePenrose),
        "inverse",
        "a model with `random` has only the sweep solution",
    )?;
    require(!spec.restricted || !spec.random.is_empty(), "restricted", "`restricted` applies only with `random`")?;
    require(
        spec.weights.is_none() || spec.covariance.is_none(),
        "covariance",
        "give `weights` or `covariance`, not both",
    )?;
    Ok(if is_system { "equations" } else { "formula" })
}

fn coding(name: CodingName) -> Coding {
    match name {
        CodingName::Treatment => Coding::Treatment,
        CodingName::Last => Coding::Last,
        CodingName::Sum => Coding::Sum,
        CodingName::Helmert => Coding::Helmert,
        CodingName::Polynomial => Coding::Polynomial,
        CodingName::Full => Coding::Full,
    }
}
