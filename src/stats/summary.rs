//! Measures of the fit as a whole.

use std::f64::consts::TAU;

use super::distributions::Distribution;
use super::estimator::FTest;
use super::fit::Fit;
use super::linalg::{column, dot};

/// The fit of a model, or of one of its submodels.
#[derive(Debug, Clone, Copy)]
pub struct Summary {
    pub n: f64,
    pub rank: f64,
    pub rss: f64,
    /// About the mean if there is an intercept, else about zero.
    pub model_ss: f64,
    intercept: f64,
    log_determinant: f64,
}

impl Summary {
    pub fn new(fit: &Fit, response: usize) -> Self {
        let intercept = fit.layout().intercept;
        let effects = &column(&fit.effects, response)[usize::from(intercept)..];
        Self {
            n: fit.rows() as f64,
            rank: fit.space.rank() as f64,
            rss: fit.rss(response),
            model_ss: dot(effects, effects),
            intercept: f64::from(intercept),
            log_determinant: fit.errors.log_determinant(),
        }
    }

    /// The submodel of this rank, which leaves `extra_ss` more unexplained.
    pub fn submodel(self, rank: usize, extra_ss: f64) -> Self {
        Self { rank: rank as f64, rss: self.rss + extra_ss, model_ss: (self.model_ss - extra_ss).max(0.0), ..self }
    }

    pub fn df_model(self) -> f64 {
        self.rank - self.intercept
    }

    pub fn df_residual(self) -> f64 {
        self.n - self.rank
    }

    pub fn mean_square(self) -> f64 {
        self.rss / self.df_residual()
    }

    pub fn r_squared(self) -> f64 {
        self.model_ss / (self.model_ss + self.rss)
    }

    pub fn adjusted_r_squared(self) -> f64 {
        1.0 - self.mean_square() / ((self.model_ss + self.rss) / (self.n - self.intercept))
    }

    pub fn overall_test(self) -> FTest {
        FTest::new(self.model_ss, self.df_model(), self.mean_square(), self.df_residual())
    }

    /// The test of a smaller model against this one, with the error mean square of `largest`.
    pub fn test_over(self, smaller: Self, largest: Self) -> FTest {
        let ss = if self.rank > smaller.rank { (smaller.rss - self.rss).max(0.0) } else { 0.0 };
        FTest::new(ss, self.rank - smaller.rank, largest.mean_square(), largest.df_residual())
    }

    pub fn log_likelihood(self) -> f64 {
        if self.rss == 0.0 {
            return f64::NAN;
        }
        -(self.n * ((TAU * self.rss / self.n).ln() + 1.0) + self.log_determinant) / 2.0
    }

    /// σ counts as a parameter, here and in BIC.
    pub fn aic(self) -> f64 {
        -2.0 * self.log_likelihood() + 2.0 * (self.rank + 1.0)
    }

    pub fn bic(self) -> f64 {
        -2.0 * self.log_likelihood() + self.n.ln() * (self.rank + 1.0)
    }
}

/// The interval for a variance whose estimate is σ²χ²/df.
pub fn variance_interval(estimate: f64, df: f64, level: f64) -> (f64, f64) {
    let (chi, tail) = (Distribution::ChiSquared(df), (1.0 - level) / 2.0);
    (df * estimate / chi.critical(tail), df * estimate / chi.quantile(tail))
}
