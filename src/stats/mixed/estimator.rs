//! Linear functions in a mixed model: least-squares estimates, with variances from the strata that they fall in.

use super::{Probes, Strata};
use crate::stats::design::{Design, Point};
use crate::stats::estimator::{Estimate, Estimator, FTest, Function, standardise};
use crate::stats::fit::Fit;
use crate::stats::linalg::{Matrix, OrderedQr, eigenvalues, side_by_side, unit_vector};
use crate::stats::marginal::{self, Average, Marginaliser};
use crate::stats::{Refusal, Result};

/// The functions must average over the levels of the random factors.
pub struct MixedEffects<'a> {
    /// From [`Strata::estimating`].
    pub fit: &'a Fit,
    pub strata: &'a Strata,
    pub response: usize,
}

impl MixedEffects<'_> {
    /// The values of some functions, and a column of coordinates for each.
    fn locate(&self, functions: &[Function]) -> (Matrix, Vec<f64>) {
        let plain = self.fit.space.coordinates_of_all(functions);
        let (coordinates, changes) = match &self.strata.between {
            Some(between) => between.corrected(&plain, self.response),
            None => (plain, vec![0.0; functions.len()]),
        };
        (
            coordinates,
            functions.iter().zip(changes).map(|(l, change)| self.fit.value(l, self.response) + change).collect(),
        )
    }

    /// The estimate of a combination of components, and its degrees of freedom.
    fn variance(&self, loadings: &[f64]) -> (f64, f64) {
        let table = &self.strata.adjusted;
        table.combination(loadings, None).map_or((f64::NAN, f64::NAN), |c| table.evaluate(&c, self.response))
    }

    fn with_variance(&self, function: &[f64], extra: f64) -> Estimate {
        let (coordinates, values) = self.locate(&[function.to_vec()]);
        let loadings: Vec<f64> =
            loadings(&self.strata.indicators, &coordinates).iter().map(|loading| loading + extra).collect();
        let (variance, df) =
            Some(self.variance(&loadings)).filter(|found| found.0 > 0.0).unwrap_or((f64::NAN, f64::NAN));
        Estimate { estimable: self.is_estimable(function), ..Estimate::new(values[0], variance.sqrt(), df) }
    }

    /// The coefficient that loses most by being estimated within the levels of the random terms: its column, and its
    /// standard error over that of plain least squares. `whole` is the model's own fit.
    pub fn weakest_coefficient(&self, whole: &Fit) -> Result<Option<(usize, f64)>> {
        let Some(fixed) = self.strata.fixed.as_deref() else { return Ok(None) };
        let indicators = Probes::new(whole, &self.strata.random_terms)?.indicators_in(fixed, &self.strata.random_terms);
        let ratio = |(column, function): (usize, Function)| {
            let own = fixed.design.names.iter().position(|name| *name == self.fit.design.names[column])?;
            let coordinates = fixed.space.coordinates_of_all(&[unit_vector(fixed.design.width(), own)]);
            let ratio = self.estimate(&function).se / self.variance(&loadings(&indicators, &coordinates)).0.sqrt();
            ratio.is_finite().then_some((column, ratio))
        };
        Ok(self
            .strata
            .fixed_coefficients(self.fit)?
            .into_iter()
            .skip(1)
            .filter_map(ratio)
            .max_by(|a, b| a.1.total_cmp(&b.1)))
    }
}

/// The coefficient of each variance component in the total variance of the columns of `coordinates`.
fn loadings(indicators: &[Matrix], coordinates: &Matrix) -> Vec<f64> {
    indicators.iter().map(|z| z.tr_mul(coordinates).norm_squared()).chain([coordinates.norm_squared()]).collect()
}

impl Estimator for MixedEffects<'_> {
    fn design(&self) -> &Design {
        &self.fit.design
    }

    fn rank(&self) -> usize {
        self.strata.fixed_columns(self.fit).iter().filter(|&&j| !self.fit.space.is_aliased(j)).count()
    }

    fn is_estimable(&self, function: &[f64]) -> bool {
        self.fit.space.is_estimable(function)
    }

    fn evaluate(&self, function: &[f64]) -> Estimate {
        self.with_variance(function, 0.0)
    }

    /// By polarisation: Cov(a, b) = (Var(a + b) − Var(a) − Var(b)) / 2, since only variances need be estimable.
    fn relative_covariance(&self, functions: &[Function]) -> Matrix {
        let (coordinates, _) = self.locate(functions);
        let images: Vec<Matrix> = self.strata.indicators.iter().map(|z| z.tr_mul(&coordinates)).collect();
        let variance_of_sum = |i: usize, j: usize| {
            let length = |of: &Matrix| (of.column(i) + of.column(j)).norm_squared();
            self.variance(&images.iter().chain([&coordinates]).map(length).collect::<Vec<_>>()).0
        };
        let own: Vec<f64> = (0..functions.len()).map(|i| variance_of_sum(i, i) / 4.0).collect();
        Matrix::from_fn(own.len(), own.len(), |i, j| (variance_of_sum(i, j) - own[i] - own[j]) / 2.0)
    }

    /// The hypothesis mean square against the combination with its expectation under the null hypothesis.
    /// There is none for functions in different strata.
    fn joint_test(&self, functions: &[Function], targets: &[f64]) -> Result<FTest> {
        let (coordinates, values) = self.locate(functions);
        let departures = Matrix::from_fn(functions.len(), 1, |i, _| values[i] - targets[i]);
        let (independent, effects) = standardise(functions, &coordinates, &departures, targets)?;
        let probes = side_by_side(coordinates.nrows(), &self.strata.indicators.iter().collect::<Vec<_>>());
        let projected = OrderedQr::new(&coordinates.select_columns(&independent), &probes).effects;
        let (df, mut start, mut loadings) = (effects.nrows() as f64, 0, Vec::new());
        for z in &self.strata.indicators {
            let own = projected.columns(start, z.ncols());
            // A component that reaches some directions and not others would make the numerator a mixture.
            let reached = eigenvalues(own * own.transpose()).iter().filter(|&&size| size > 1e-9).count();
            if reached != 0 && reached != own.nrows() {
                return Ok(FTest { df, ..FTest::UNDEFINED });
            }
            loadings.push(own.norm_squared() / df);
            start += z.ncols();
        }
        loadings.push(1.0);
        let (mean_square, df_error) = self.variance(&loadings);
        Ok(FTest::new(effects.norm_squared(), df, mean_square, df_error))
    }

    /// At new levels of all the random factors.
    fn new_observation(&self, function: &[f64], _: f64) -> Estimate {
        if self.is_estimable(function) { self.with_variance(function, 1.0) } else { Estimate::NOT_ESTIMABLE }
    }
}

impl Strata {
    pub fn fixed_columns(&self, fit: &Fit) -> Vec<usize> {
        let is_fixed = |&term: &usize| !fit.layout().terms[term].iter().any(|v| self.random_factors.contains(v));
        let fixed: Vec<usize> = (0..fit.layout().terms.len()).filter(is_fixed).collect();
        fit.design.columns_of(&fixed)
    }

    /// The fixed coefficients, each as a function that averages over the random levels in place of taking the first.
    pub fn fixed_coefficients(&self, fit: &Fit) -> Result<Vec<(usize, Function)>> {
        let (layout, width, fixed) = (fit.layout(), fit.design.width(), self.fixed_columns(fit));
        let held: Vec<usize> = layout.factors().into_iter().filter(|v| !self.random_factors.contains(v)).collect();
        let averager = Marginaliser::new(&fit.design, &held, Average::Equal);
        let at = |levels| averager.function(&Point { levels, ..Point::origin(layout) });
        let cells: Vec<Function> = marginal::grid(layout, &held)?.into_iter().map(at).collect();
        let means = Matrix::from_fn(cells.len(), width, |i, j| cells[i][j]);
        let qr = OrderedQr::new(&means.select_columns(&fixed), &means);
        if qr.residuals.norm() > 1e-8 * means.norm() {
            return Err(Refusal::new("a fixed factor varies in a random term without a fixed term of its own")
                .hint("add the fixed factor to the formula, or declare it `random`"));
        }
        let shares = qr.solution();
        let coefficient = |(position, &column): (usize, &usize)| {
            let mut function = unit_vector(width, column);
            for j in (0..width).filter(|j| fixed.binary_search(j).is_err()) {
                function[j] = shares[(position, j)];
            }
            (column, function)
        };
        Ok(fixed.iter().enumerate().map(coefficient).collect())
    }
}
