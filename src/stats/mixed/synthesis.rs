//! Hartley's synthesis: the coefficient of a variance component in a mean square is that mean square computed with the
//! component's indicator columns in place of the response, and summed over them.

use super::Probes;
use crate::stats::estimator::FTest;
use crate::stats::fit::Fit;
use crate::stats::linalg::{Matrix, OrderedQr, norm};
use crate::stats::to_digits;

/// Rows of the table, with their weights.
pub type Combination = Vec<(usize, f64)>;

/// An analysis of variance with its expectations. There is a row for each term, and a last for the residual.
#[derive(Clone)]
pub struct MeanSquares {
    pub df: Vec<f64>,
    /// A column for each response.
    pub ss: Matrix,
    /// A column for each random term, and a last for the residual.
    pub coefficients: Matrix,
    /// For each row, the fixed terms whose effects are in its expectation.
    pub fixed_effects: Vec<Vec<usize>>,
    /// The row of each component.
    component_rows: Vec<usize>,
}

impl MeanSquares {
    pub(super) fn new(fit: &Fit, random_terms: &[usize], probes: &Probes, projections: &[Matrix]) -> Self {
        let terms = projections.len();
        let size = |of: &Matrix, term: usize| of.columns_range(probes.spans[term].clone()).norm_squared();
        let lengths: Vec<f64> = (0..terms).map(|term| size(&probes.values, term)).collect();
        let reach = |row: usize, term: usize| {
            projections.get(row).map(|projection| size(projection, term)).filter(|&size| size > 1e-18 * lengths[term])
        };
        let df: Vec<f64> = projections.iter().map(|p| p.nrows() as f64).chain([fit.df_residual()]).collect();
        let coefficient = |row: usize, component: usize| match random_terms.get(component) {
            Some(&term) => reach(row, term).map_or(0.0, |size| tidy(size / df[row])),
            None => f64::from(df[row] > 0.0),
        };
        // A mean square may be the denominator of a test, so one that is only rounding must be zero.
        let ss = |row: usize, response: usize| {
            let Some(projection) = projections.get(row) else { return fit.rss(response) };
            let rounding =
                f64::EPSILON * fit.effects.column(response).norm() + 1e-14 * probes.values.column(response).norm();
            Some(projection.column(response).norm_squared()).filter(|ss| ss.sqrt() > rounding).unwrap_or(0.0)
        };
        let fixed_in = |row| (0..terms).filter(|t| !random_terms.contains(t) && reach(row, *t).is_some()).collect();
        Self {
            ss: Matrix::from_fn(terms + 1, fit.responses.len(), ss),
            coefficients: Matrix::from_fn(terms + 1, random_terms.len() + 1, coefficient),
            fixed_effects: (0..=terms).map(fixed_in).collect(),
            component_rows: [random_terms, &[terms]].concat(),
            df,
        }
    }

    pub fn mean_square(&self, row: usize, response: usize) -> f64 {
        self.ss[(row, response)] / self.df[row]
    }

    /// The combination of random rows, other than `without`, whose expectation has the wanted coefficients.
    pub fn combination(&self, wanted: &[f64], without: Option<usize>) -> Option<Combination> {
        let usable = |row: &usize| self.df[*row] > 0.0 && Some(*row) != without;
        let rows: Vec<usize> = self.component_rows.iter().copied().filter(usable).collect();
        let expectations = self.coefficients.select_rows(&rows).transpose();
        let qr = OrderedQr::new(&expectations, &Matrix::from_column_slice(wanted.len(), 1, wanted));
        let weights = qr.solution();
        let largest = weights.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        let combination: Combination =
            rows.into_iter().zip(weights.iter().copied()).filter(|(_, weight)| weight.abs() > 1e-9 * largest).collect();
        (qr.residuals.norm() <= 1e-9 * norm(wanted) && !combination.is_empty()).then_some(combination)
    }

    /// The value of a combination, and Satterthwaite's degrees of freedom for it.
    pub fn evaluate(&self, combination: &Combination, response: usize) -> (f64, f64) {
        let part = |&(row, weight): &(usize, f64)| weight * self.mean_square(row, response);
        let value: f64 = combination.iter().map(part).sum();
        if let [(row, _)] = combination[..] {
            return (value, self.df[row]);
        }
        let spread: f64 = combination.iter().map(|entry| (part(entry) / value).powi(2) / self.df[entry.0]).sum();
        (value, tidy(1.0 / spread))
    }

    /// What a term is tested against: the same expectation as its own mean square, less its own effect.
    pub fn error_term(&self, term: usize) -> Option<Combination> {
        let coefficient =
            |(component, &row): (usize, &usize)| if row == term { 0.0 } else { self.coefficients[(term, component)] };
        let wanted: Vec<f64> = self.component_rows.iter().enumerate().map(coefficient).collect();
        self.combination(&wanted, Some(term))
    }

    pub fn test(&self, term: usize, response: usize) -> FTest {
        let error = self.error_term(term).map(|error| self.evaluate(&error, response)).filter(|error| error.0 > 0.0);
        let (mean_square, df_error) = error.unwrap_or((f64::NAN, f64::NAN));
        FTest::new(self.ss[(term, response)], self.df[term], mean_square, df_error)
    }

    /// The random rows whose expectation also holds fixed effects.
    pub fn unadjusted_rows(&self) -> Vec<usize> {
        self.component_rows.iter().copied().filter(|&row| !self.fixed_effects[row].is_empty()).collect()
    }
}

/// Rounds to eleven digits, so that a balanced design has whole coefficients and equal df are equal.
fn tidy(value: f64) -> f64 {
    to_digits(value, 11)
}
