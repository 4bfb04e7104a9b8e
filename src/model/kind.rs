//! What a kind of model answers. Every kind has coefficients and a summary; the rest are capabilities that it may lack.

use std::any::Any;
use std::sync::Arc;

use super::Model;
use crate::fault::{Result, Warning, Warnings};
use crate::output::{Item, Math, Table};
use crate::stats::anova::SumsOfSquares;
use crate::stats::design::Design;
use crate::stats::estimator::{Estimate, Estimator, Function};
use crate::stats::family::Link;
use crate::stats::fit::{Errors, Fit, Response};
use crate::stats::law::Law;
use crate::stats::linalg::{Matrix, unit_vector};
use crate::stats::marginal::{Average, Averager, Marginaliser};

pub trait Kind: Any + Send + Sync {
    fn description(&self) -> Description;

    /// The same design fitted to other responses, if it can be.
    fn with_responses(&self, _responses: Vec<Response>) -> Option<Box<dyn Kind>> {
        None
    }

    /// Whether fitting it takes only some microseconds.
    fn is_quick_to_fit(&self) -> bool {
        false
    }

    /// The design whose columns the coefficients of a response belong to.
    fn design(&self, response: usize) -> &Design;

    fn estimator(&self, response: usize) -> Box<dyn Estimator + '_>;

    /// The first item is the table `summary`, which sentences also read from the model itself.
    fn summary(&self, model: &Model, request: SummaryRequest) -> Result<Vec<Item>>;

    /// The covariance of all the responses' coefficients.
    fn covariance(&self, model: &Model) -> Result<Matrix>;

    /// The lines of the model's equation, each in pieces between which it may wrap.
    fn equation(&self, model: &Model) -> Vec<Vec<Math>>;

    /// Whole sentences, for the notes of a table or figure.
    fn notes(&self, model: &Model, topic: Topic) -> Vec<String>;

    /// What the author should be told about the fit.
    fn concerns(&self, _model: &Model) -> Vec<Warning> {
        Vec::new()
    }

    /// Turns points into the linear functions of their means, with the `held` factors at the point's levels.
    fn averager(&self, response: usize, held: &[usize], average: Average) -> Box<dyn Averager + '_> {
        Box::new(Marginaliser::new(self.design(response), held, average))
    }

    /// Each coefficient that a response has, by name, as a linear function.
    fn coefficients(&self, response: usize) -> Result<(Vec<String>, Vec<Function>)> {
        let design = self.design(response);
        Ok((design.names.clone(), (0..design.width()).map(|j| unit_vector(design.width(), j)).collect()))
    }

    /// Those that [`Self::covariance`] is of.
    fn coefficient_names(&self, response: usize) -> Vec<String> {
        self.design(response).names.clone()
    }

    /// The coefficients as their table shows them.
    fn solution(&self, _model: &Model, response: usize) -> Result<(Vec<String>, Vec<Estimate>)> {
        let (names, functions) = self.coefficients(response)?;
        Ok((names, self.estimator(response).estimates(&functions)))
    }

    /// The factors whose levels are a sample, and have no means to estimate.
    fn random_factors(&self) -> &[usize] {
        &[]
    }

    fn has_standard_errors(&self) -> bool {
        true
    }

    /// Where each response has coefficients of its own: the estimator of functions of them all.
    fn system(&self) -> Option<&dyn Estimator> {
        None
    }

    /// The covariance of the responses' errors, if it is not that of the residuals of least squares.
    fn response_covariance(&self) -> Option<Matrix> {
        None
    }

    /// Where the linear functions are not on the scale of the response's mean.
    fn link(&self) -> Option<Link> {
        None
    }

    /// Whether its estimator gives the error of one new row.
    fn predicts_rows(&self) -> bool {
        self.link().is_none()
    }

    /// Where the response is one of some ordered levels.
    fn levels(&self) -> Option<&dyn Levels> {
        None
    }

    /// The fitted distribution of each row, with the number of cases that it stands for.
    fn laws(&self, response: usize) -> Option<Vec<(Law, f64)>> {
        let fit = self
            .least_squares()
            .filter(|own| own.has_one_error_term && !matches!(own.fit.errors, Errors::Correlated(_)))?
            .fit;
        let variance = Some(fit.error_variance(response)).filter(|&variance| variance > 0.0)?;
        let law =
            |(row, mean): (usize, f64)| (Law::Normal { mean, sd: (variance / fit.errors.weight(row)).sqrt() }, 1.0);
        Some(self.cases(response)?.fitted_and_residuals().0.into_iter().enumerate().map(law).collect())
    }

    /// Where the tests of `assumptions` are not those of least squares.
    fn checks(&self) -> Option<&dyn Checks> {
        None
    }

    /// The least-squares fit, if its estimates are the model's and its residuals the only random part.
    fn plain_fit(&self) -> Option<&Fit> {
        self.least_squares().filter(|found| found.has_one_error_term).map(|found| found.fit)
    }

    fn profiles(&self) -> Option<&dyn Profiles> {
        None
    }

    fn least_squares(&self) -> Option<LeastSquares<'_>> {
        None
    }

    fn term_tests(&self) -> Option<&dyn TermTests> {
        None
    }

    fn expectations(&self) -> Option<&dyn Expectations> {
        None
    }

    fn components(&self) -> Option<&dyn Components> {
        None
    }

    fn comparison(&self) -> Option<&dyn Comparison> {
        None
    }

    fn cases(&self, _response: usize) -> Option<Box<dyn Cases + '_>> {
        None
    }
}

/// The words for a kind in refusals and notes.
#[derive(Clone, Copy)]
pub struct Description {
    /// As in "… is not defined for a model with `equations`".
    pub noun: &'static str,
    /// What to use in place of a block that it does not answer.
    pub instead: &'static str,
    /// As in "Least-squares estimates from the model".
    pub estimates: &'static str,
}

#[derive(Clone, Copy)]
pub struct SummaryRequest {
    pub level: f64,
    /// PRESS takes a pass over the rows, so it is worked out only if it is wanted.
    pub wants_press: bool,
}

/// What a note is about.
#[derive(Clone, Copy)]
pub enum Topic<'a> {
    /// Everything that comes from the model.
    Any,
    Coefficients,
    Means,
    Predictions,
    Residuals,
    PlottedResiduals,
    /// Why this table lacks values that it would usually have.
    Gaps(&'a Table),
}

/// A fit of the responses to all the terms, which is the model's own or lies under it.
#[derive(Clone, Copy)]
pub struct LeastSquares<'a> {
    pub fit: &'a Fit,
    /// Its residual mean square is the error of every test.
    pub has_one_error_term: bool,
}

pub trait TermTests {
    fn anova(&self, model: &Model, request: &AnovaRequest) -> Result<Vec<Item>>;

    /// Which it takes of the options `empty_cells`, `effect_size` and `correction`.
    fn options(&self) -> &[&str] {
        &[]
    }
}

pub struct AnovaRequest<'a> {
    /// None if the author leaves it to the model.
    pub kind: Option<SumsOfSquares>,
    pub takes_empty_cells: bool,
    pub effect_sizes: &'a [EffectSize],
    pub correction: Option<Correction>,
    pub warnings: &'a Warnings,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EffectSize {
    EtaSq,
    PartialEtaSq,
    OmegaSq,
    PartialOmegaSq,
    CohensF,
}

/// For a lack of sphericity.
#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Correction {
    GreenhouseGeisser,
    HuynhFeldt,
    None,
}

pub trait Profiles {
    /// The likelihood interval of a coefficient, by its place among them; NaN for an end that does not exist.
    fn interval(&self, coefficient: usize, level: f64) -> Result<(f64, f64)>;
}

pub trait Levels {
    fn names(&self) -> &[String];

    /// The probability of each level, at a point that has this function for its mean.
    fn chances(&self, mean: &Function) -> Vec<Estimate>;
}

pub trait Checks {
    fn assumptions(&self, model: &Model) -> Result<Vec<Item>>;
}

pub trait Expectations {
    fn expected_mean_squares(&self, model: &Model, kind: SumsOfSquares) -> Result<Vec<Item>>;
}

pub trait Components {
    fn variance_components(&self, model: &Model, level: f64) -> Result<Vec<Item>>;

    /// The predicted effect of each level of the random terms.
    fn random_effects(&self, model: &Model, _level: f64) -> Result<Vec<Item>> {
        Err(model.refusal("a table of random effects").hint("add `method: reml` to the model"))
    }
}

/// It is asked of the last and largest of the models.
pub trait Comparison {
    fn compare(&self, models: &[Arc<Model>], against: Against) -> Result<Item>;
}

/// Which model each is tested against.
#[derive(Clone, Copy, Default, PartialEq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Against {
    #[default]
    Full,
    Previous,
}

/// The rows of a model, for one response. Each list has a value for each row.
pub trait Cases {
    /// What an axis calls the residuals.
    fn residual_label(&self) -> &'static str;

    /// The fitted values, and the residuals as scaled to have one variance.
    fn fitted_and_residuals(&self) -> (Vec<f64>, Vec<f64>);

    fn standardized(&self) -> Result<Vec<f64>>;

    fn leverages(&self) -> Result<&[f64]>;

    fn cooks_distances(&self) -> Result<Vec<f64>>;

    /// The sum of the leverages.
    fn rank(&self) -> usize;
}
