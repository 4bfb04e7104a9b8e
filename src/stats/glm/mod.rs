//! Generalised linear models, by Newton's method. Each step is a weighted least-squares reduction of the rows.

pub mod brant;
mod newton;
pub mod ordinal;
mod profile;
mod separation;
mod start;
#[cfg(test)]
mod tests;
mod theta;
mod working;

use std::sync::{Arc, OnceLock};

use newton::{Held, Place, Precision};
use rayon::prelude::*;

use super::design::Design;
use super::estimator::Function;
use super::family::{Family, Link, Mean};
use super::fit::Fit;
use super::linalg::Matrix;
use super::linalg::extended::Extended;
use super::{Numbers, Result};

/// Rows are summed in runs of this many, so that the threads at hand do not change the rounding.
const RUN: usize = 8192;

#[derive(Clone)]
pub struct Problem {
    pub design: Arc<Design>,
    /// For the binomial, proportions.
    pub y: Numbers,
    pub weights: Option<Numbers>,
    pub offset: Option<Numbers>,
    pub family: Family,
    pub link: Link,
    /// In a proportional odds model, the frequency of each level; otherwise empty.
    pub frequencies: Vec<f64>,
}

pub struct Glm {
    pub problem: Problem,
    /// A fit of all the rows, which says what the design alone can estimate.
    pub columns: Arc<Fit>,
    /// A fit whose X′WX is the information. Separated rows have no weight in it.
    pub information: Arc<Fit>,
    /// The negative binomial's θ. If it is infinite, the problem's family is Poisson's.
    pub theta: Option<f64>,
    best: Place,
    /// The fit of the linear predictor, from which smaller models start.
    projection: OnceLock<Result<Fit>>,
}

/// The best fit of a smaller model.
#[derive(Clone, Copy)]
pub struct Submodel {
    pub rank: usize,
    pub deviance: f64,
}

impl Problem {
    pub fn rows(&self) -> usize {
        self.y.len()
    }

    #[inline]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    #[inline]
    fn offset(&self, row: usize) -> f64 {
        self.offset.as_ref().map_or(0.0, |offset| offset[row])
    }

    fn sum(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let of_run = |run: usize| {
            let mut total = Extended::default();
            (run * RUN..self.rows().min((run + 1) * RUN)).for_each(|row| total.add(value(row)));
            total.value()
        };
        let runs: Vec<f64> = (0..self.rows().div_ceil(RUN)).into_par_iter().map(of_run).collect();
        runs.iter().sum()
    }

    fn map(&self, value: impl Fn(usize) -> f64 + Sync + Send) -> Vec<f64> {
        (0..self.rows()).into_par_iter().with_min_len(RUN).map(value).collect()
    }
}

impl Glm {
    pub fn new(problem: Problem) -> Result<Self> {
        // A step makes a few columns. A wide design has sparse matrices beside them.
        let bytes = if problem.design.width() < 500 { 4 * problem.rows() * size_of::<f64>() } else { 0 };
        crate::huge_pages::filling(bytes, || Self::maximised(problem))
    }

    fn maximised(mut problem: Problem) -> Result<Self> {
        let is_negative_binomial = matches!(problem.family, Family::NegativeBinomial(_));
        if is_negative_binomial {
            problem.family = Family::Poisson;
        }
        let columns = problem.first_fit()?;
        let start = problem.start(&columns)?;
        let (mut best, mut last) = problem.maximise(start, &Held::NOTHING, Precision::Coefficients)?;
        let mut theta = None;
        if is_negative_binomial {
            (best, last, theta) =
                theta::alternate(&mut problem, best, last).map(|(a, b, theta)| (a, b, Some(theta)))?;
        }
        if !problem.family.is_canonical(problem.link) {
            last = last.reweighted(problem.expected_weights(&best))?;
        }
        let (columns, information) = (Arc::new(columns), Arc::new(last));
        Ok(Self { problem, columns, information, theta, best, projection: OnceLock::new() })
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.best.coefficients
    }

    pub fn deviance(&self) -> f64 {
        self.best.deviance.max(0.0)
    }

    pub fn rank(&self) -> usize {
        self.columns.space.rank()
    }

    /// The number of rows that are fitted exactly, in the limit, by coefficients that grow without bound.
    pub fn separated_rows(&self) -> usize {
        self.best.is_separated.iter().filter(|&&is_separated| is_separated).count()
    }

    pub fn mean(&self, row: usize) -> Mean {
        let y = self.problem.y[row];
        let limit = Mean { value: y, complement: 1.0 - y, slope: 0.0 };
        if self.best.is_separated(row) { limit } else { self.problem.link.at(self.best.eta[row]) }
    }

    pub fn fitted(&self) -> Vec<f64> {
        self.problem.map(|row| self.mean(row).value)
    }

    pub fn pearson_residual(&self, row: usize) -> f64 {
        let (problem, mean) = (&self.problem, self.mean(row));
        let residual = problem.family.residual(problem.y[row], mean);
        if residual == 0.0 { 0.0 } else { residual * (problem.weight(row) / problem.family.variance(mean)).sqrt() }
    }

    pub fn deviance_residuals(&self) -> Vec<f64> {
        let Problem { family, y, .. } = &self.problem;
        self.problem.map(|row| {
            let mean = self.mean(row);
            let square = self.problem.weight(row) * family.deviance(y[row], mean);
            square.max(0.0).sqrt().copysign(family.residual(y[row], mean))
        })
    }

    /// Pearson's χ². It is zero if only rounding is left.
    pub fn pearson(&self) -> f64 {
        let total = self.problem.sum(|row| self.pearson_residual(row).powi(2));
        if total <= 1e-28 * self.best.size { 0.0 } else { total }
    }

    /// The derivative of each row's log-likelihood by its linear predictor, for a dispersion of 1.
    pub fn scores(&self) -> Vec<f64> {
        let weights = &self.information.errors;
        self.problem.map(|row| self.pearson_residual(row) * weights.weight(row).sqrt() * self.mean(row).slope.signum())
    }

    /// As R counts it: the dispersion of a gamma or normal response is there the mean deviance.
    pub fn log_likelihood(&self) -> f64 {
        let problem = &self.problem;
        if !problem.frequencies.is_empty() {
            return -self.deviance() / 2.0;
        }
        let count = if problem.family == Family::Gamma {
            problem.sum(|row| problem.weight(row))
        } else {
            problem.rows() as f64
        };
        let dispersion = self.deviance() / count;
        problem
            .sum(|row| problem.family.log_likelihood(problem.y[row], self.mean(row), problem.weight(row), dispersion))
    }

    /// U, where U′U is the inverse of the information.
    pub fn root(&self) -> Matrix {
        self.problem.inverse_information_root(&self.best, &self.information)
    }

    /// The best fit of a design that has some of the terms, in any coding. `dispersion` says how closely to find it.
    pub fn submodel(&self, design: Design, dispersion: f64) -> Result<Submodel> {
        let is_warm = self.separated_rows() == 0 && !design.spans.is_empty();
        let projection = is_warm.then(|| self.projection()).transpose()?;
        let near = projection.unwrap_or(&self.columns).redesigned(design);
        let problem = Problem { design: near.design.clone(), ..self.problem.clone() };
        let warm = Some(problem.place_of(&near)).filter(|place| is_warm && place.deviance.is_finite());
        let precision = Precision::Deviance(dispersion);
        let found = match warm.and_then(|start| problem.maximise(start, &Held::NOTHING, precision).ok()) {
            Some(found) => found,
            None => problem.maximise(problem.start(&problem.first_fit()?)?, &Held::NOTHING, precision)?,
        };
        Ok(Submodel { rank: near.space.rank(), deviance: found.0.deviance.max(self.deviance()) })
    }

    /// The best fit under Lβ = 0, for independent and estimable functions.
    pub fn restricted(&self, functions: &[Function], dispersion: f64) -> Result<Submodel> {
        let held = Held { functions, targets: &vec![0.0; functions.len()] };
        let found = self.problem.maximise_from(&self.best, &self.information, &held, dispersion)?;
        Ok(Submodel { rank: self.rank() - functions.len(), deviance: found.deviance.max(self.deviance()) })
    }

    fn projection(&self) -> Result<&Fit> {
        if self.projection.get().is_none() {
            let predictor = self.problem.map(|row| self.best.eta[row] - self.problem.offset(row));
            // Rows far in a tail keep some weight, so that no column is lost.
            let weight = |row: usize| self.information.errors.weight(row).max(1e-6 * self.columns.errors.weight(row));
            let fit = Fit::weighted(self.problem.design.clone(), predictor, self.problem.map(weight));
            self.projection.get_or_init(|| fit);
        }
        self.projection.get_or_init(|| Err(newton::no_maximum())).as_ref().map_err(Clone::clone)
    }
}
