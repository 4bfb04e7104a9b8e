//! What the plots of estimated means share: their margins of error, and their notes on what was held or averaged.

use crate::fault::words;
use crate::model::Model;
use crate::stats::distributions::Distribution;
use crate::stats::estimator::Estimate;

/// A critical value that is found again only when the degrees of freedom change, as they may in a mixed model.
pub struct Critical {
    of: Box<dyn Fn(f64) -> f64>,
    df: f64,
    value: f64,
}

impl Critical {
    pub fn new(of: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { of: Box::new(of), df: f64::NAN, value: f64::NAN }
    }

    pub fn two_sided(level: f64) -> Self {
        Self::new(move |df| Distribution::T(df).critical((1.0 - level) / 2.0))
    }

    /// The half width of an interval; NaN if there is none.
    pub fn margin(&mut self, estimate: &Estimate) -> f64 {
        if estimate.se > 0.0 && estimate.df != self.df {
            (self.df, self.value) = (estimate.df, (self.of)(estimate.df));
        }
        self.value * estimate.se
    }
}

/// Names the factors other than the `held` ones, and the covariates other than the one that `varies`.
pub fn averaging_notes(model: &Model, held: &[usize], varies: Option<usize>) -> Vec<String> {
    let averaged = model.layout().factors().into_iter().filter(|factor| !held.contains(factor));
    let averaged: Vec<String> = averaged.map(|factor| model.label(factor)).collect();
    let at_mean = |index: usize| {
        let label = model.frame.data.label(model.predictor_name(index));
        format!("{label} = {}", model.covariate_text(index, model.mean_of(index)))
    };
    let fixed: Vec<String> = model.covariates().into_iter().filter(|&c| Some(c) != varies).map(at_mean).collect();
    let notes = [("Estimates are averaged equally over the levels of", averaged), ("Held at the mean:", fixed)];
    let notes = notes.into_iter().filter(|note| !note.1.is_empty());
    notes.map(|(start, names)| format!("{start} {}.", words::list(&names))).collect()
}
