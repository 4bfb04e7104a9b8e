//! The statistics engine. It knows numbers and names, and nothing of YAML, HTML or files.
//!
//! A quantity that does not exist (a standard error with no residual degrees of freedom, say) is NaN throughout.
//! A question that has no sound answer is a [`Refusal`].

pub mod adjust;
pub mod anova;
pub mod assumptions;
pub mod boxcox;
pub mod classical;
pub mod classification;
pub mod cohens_d;
pub mod collinearity;
pub mod compare;
pub mod contrasts;
pub mod correlation;
pub mod counts;
pub mod descriptive;
pub mod design;
pub mod distributions;
pub mod durbin_watson;
pub mod empty_cells;
pub mod estimator;
pub mod family;
pub mod fit;
pub mod glm;
pub mod influence;
pub mod law;
pub mod letters;
pub mod likelihood;
pub mod linalg;
pub mod marginal;
pub mod matrices;
pub mod mixed;
pub mod multivariate;
mod noncentral;
pub mod nonlinear;
pub mod power;
pub mod principal;
pub mod proportion;
pub mod random;
pub mod rank_tests;
mod reduce;
mod refine;
pub mod reliability;
pub mod repeated;
pub mod resampling;
pub mod rounding;
pub mod row_space;
pub mod sandwich;
pub mod select;
pub mod shapiro;
pub mod smoothing;
mod submodels;
pub mod summary;
pub mod term_functions;
#[cfg(test)]
mod tests;
pub mod unrelated;
pub mod wald;
pub mod wilcoxon;

use std::sync::Arc;

use rayon::prelude::*;

const FEW_ROWS: usize = 8192;

/// A column of numbers, shared between the data set and the models that use it.
pub type Numbers = Arc<Vec<f64>>;

/// The least number of columns of this length to give a thread: small data stays on the calling one.
pub fn column_grain(rows: usize) -> usize {
    if rows < FEW_ROWS { usize::MAX } else { 1 }
}

/// Works on each index up to `count`, in parallel if that concerns enough rows to be worth it.
pub fn map_indices<T: Send>(count: usize, rows: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    if count < 2 || rows < FEW_ROWS {
        (0..count).map(work).collect()
    } else {
        (0..count).into_par_iter().map(work).collect()
    }
}

/// The number rounded to so many significant digits.
pub fn to_digits(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// Why a calculation cannot be done, in words for the author of the analysis.
#[derive(Debug, Clone, PartialEq)]
pub struct Refusal {
    pub reason: String,
    pub hint: Option<String>,
}

pub type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), hint: None }
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }
}

#[cfg(test)]
#[track_caller]
pub fn assert_close(got: f64, want: f64, relative: f64) {
    assert!((got - want).abs() <= relative * want.abs(), "got {got:e}, expected {want:e}");
}
