//! A model of a report: its spec, fitted to its data. What differs between kinds of model is behind [`Kind`].

mod capabilities;
mod concerns;
mod covariance;
mod effect_sizes;
mod empty_cells;
mod equation;
mod keys;
mod kind;
mod kinds;
mod nesting;
mod outcome;
mod request;
mod scale;
mod setting;
pub mod tables;
#[cfg(test)]
mod tests;
mod twin;
mod variables;

use std::sync::{Arc, OnceLock};

pub use covariance::read_covariance;
use kind::Kind;
pub use kind::{Against, AnovaRequest, Cases, Correction, EffectSize, SummaryRequest, Topic};
use request::Request;
pub use scale::{BackTransform, Ratio};
pub use setting::Setting;

use crate::data::DataSet;
use crate::fault::{Result, Warnings};
use crate::formula::{Frame, System};
use crate::output::{Item, Math};
use crate::spec::{Inverse, ModelSpec};
use crate::stats::design::{Design, Layout};
use crate::stats::estimator::{Estimate, Estimator, Function};
use crate::stats::fit::{Errors, Fit};
use crate::stats::linalg::{Matrix, unit_vector};
use crate::stats::marginal::{Average, Averager};

pub struct Model {
    pub name: String,
    pub spec: Arc<ModelSpec>,
    pub system: Arc<System>,
    pub frame: Frame,
    /// What `weights` or `covariance` say of the errors.
    pub errors: Errors,
    layout: Arc<Layout>,
    kind: Box<dyn Kind>,
    // These are kept, since each takes a pass over the rows.
    means: OnceLock<Vec<f64>>,
    ranges: OnceLock<Vec<(f64, f64)>>,
}

impl Model {
    /// `covariance` is over all the rows of the data set.
    pub fn new(
        name: &str,
        spec: &Arc<ModelSpec>,
        data: &Arc<DataSet>,
        covariance: Option<Matrix>,
        warnings: &Warnings,
    ) -> Result<Self> {
        let key = keys::check_keys(spec)?;
        let model = kinds::fit(&Request { name, spec, data, covariance, key, warnings })?;
        model.raise_concerns(key, warnings);
        Ok(model)
    }

    /// `key` is the one that holds the formula.
    fn raise_concerns(&self, key: &str, warnings: &Warnings) {
        for (concern, fault) in concerns::of_predictors(self).into_iter().chain(self.kind.concerns(self)) {
            warnings.add(concern, fault.at(key));
        }
    }

    /// The model's kind, if it is this one. It is for a kind that compares others with itself.
    fn kind_as<T: Kind>(&self) -> Option<&T> {
        (&*self.kind as &dyn std::any::Any).downcast_ref()
    }

    /// All the variables and terms, of all the responses.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn response_names(&self) -> Vec<String> {
        self.frame.responses.iter().map(|response| response.name.clone()).collect()
    }

    pub fn has_several_responses(&self) -> bool {
        self.frame.responses.len() > 1
    }

    /// Several responses share one design.
    pub fn is_multivariate(&self) -> bool {
        self.has_several_responses() && self.kind.system().is_none()
    }

    pub fn is_random(&self, variable: usize) -> bool {
        self.kind.random_factors().contains(&variable)
    }

    pub fn is_quick_to_fit(&self) -> bool {
        self.kind.is_quick_to_fit()
    }

    pub fn has_standard_errors(&self) -> bool {
        self.kind.has_standard_errors()
    }

    pub fn design(&self, response: usize) -> &Design {
        self.kind.design(response)
    }

    pub fn estimator(&self, response: usize) -> Box<dyn Estimator + '_> {
        self.kind.estimator(response)
    }

    pub fn averager(&self, response: usize, held: &[usize], average: Average) -> Box<dyn Averager + '_> {
        self.kind.averager(response, held, average)
    }

    /// Each coefficient that a response has, by name, as a linear function. In a mixed model these are the fixed ones.
    pub fn coefficients(&self, response: usize) -> Result<(Vec<String>, Vec<Function>)> {
        self.kind.coefficients(response)
    }

    /// The coefficients as their table shows them.
    pub fn solution(&self, response: usize) -> Result<(Vec<String>, Vec<Estimate>)> {
        self.kind.solution(self, response)
    }

    /// The coefficients of all the responses, as `response:term` if there are several.
    pub fn qualified_coefficient_names(&self) -> Vec<String> {
        let prefix = |name: &str| if self.has_several_responses() { format!("{name}:") } else { String::new() };
        let prefixes = self.frame.responses.iter().map(|response| prefix(&response.name)).enumerate();
        prefixes
            .flat_map(|(j, prefix)| {
                self.kind.coefficient_names(j).into_iter().map(move |term| format!("{prefix}{term}"))
            })
            .collect()
    }

    /// What a hypothesis may name: the coefficients of one design, or else those of all the responses.
    pub fn testable_coefficients(&self) -> Result<(Vec<String>, Vec<Function>)> {
        let Some(width) = self.kind.system().map(Estimator::width) else { return self.coefficients(0) };
        Ok((self.qualified_coefficient_names(), (0..width).map(|j| unit_vector(width, j)).collect()))
    }

    /// Calls `ask` with the estimator of those.
    pub fn test<T>(&self, ask: impl FnOnce(&dyn Estimator) -> T) -> T {
        match self.kind.system() {
            Some(system) => ask(system),
            None => ask(&*self.estimator(0)),
        }
    }

    /// Of the coefficients that [`Self::qualified_coefficient_names`] names.
    pub fn covariance(&self) -> Result<Matrix> {
        self.kind.covariance(self)
    }

    pub fn summary(&self, request: SummaryRequest) -> Result<Vec<Item>> {
        self.kind.summary(self, request)
    }

    pub fn equation(&self) -> Vec<Vec<Math>> {
        self.kind.equation(self)
    }

    /// What every table of the model should say.
    pub fn notes(&self) -> Vec<String> {
        self.notes_on(Topic::Any)
    }

    pub fn notes_on(&self, topic: Topic) -> Vec<String> {
        self.kind.notes(self, topic)
    }

    /// As in "Least-squares estimates".
    pub fn estimates_are(&self) -> &'static str {
        self.kind.description().estimates
    }

    pub fn is_moore_penrose(&self) -> bool {
        self.spec.inverse == Some(Inverse::MoorePenrose)
    }

    /// H = (X′X)⁻X′X, for the model's generalised inverse.
    pub fn projector(&self, fit: &Fit) -> Matrix {
        if self.is_moore_penrose() { fit.space.orthogonal_projector() } else { fit.space.sweep_projector() }
    }

    /// (X′X)⁻, for the same.
    pub fn inverse(&self, fit: &Fit) -> Matrix {
        let root = fit.space.inverse();
        crate::stats::matrices::gram(&if self.is_moore_penrose() { root * self.projector(fit) } else { root.clone() })
    }
}
