//! The linear-function interface. Means, contrasts, hypotheses and predictions are all l′β, and are written against
//! [`Estimator`], so a new kind of model only has to implement it.

use super::distributions::Distribution;
use super::family::Link;
use super::fit::Fit;
use super::linalg::{Matrix, OrderedQr, column, columns_of, dot, from_columns, norm, whiten};
use super::{Refusal, Result};

/// The weights l of a linear function, one for each column of the design.
pub type Function = Vec<f64>;

#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    pub se: f64,
    pub df: f64,
    /// The sum of squares for testing that the function is zero, where the model has one error term.
    pub ss: f64,
    pub estimable: bool,
}

impl Estimate {
    pub const NOT_ESTIMABLE: Self =
        Self { value: f64::NAN, se: f64::NAN, df: f64::NAN, ss: f64::NAN, estimable: false };

    pub fn new(value: f64, se: f64, df: f64) -> Self {
        Self { value, se, df, ss: f64::NAN, estimable: true }
    }

    /// A probability on the scale where its interval is symmetric, by the delta method.
    pub fn as_log_odds(&self) -> Self {
        Self { value: Link::Logit.apply(self.value), se: self.se / (self.value * (1.0 - self.value)), ..*self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct FTest {
    pub df: f64,
    pub df_error: f64,
    pub ss: f64,
    pub f: f64,
    pub p: f64,
}

impl FTest {
    pub const UNDEFINED: Self = Self { df: f64::NAN, df_error: f64::NAN, ss: f64::NAN, f: f64::NAN, p: f64::NAN };

    pub fn new(ss: f64, df: f64, error_mean_square: f64, df_error: f64) -> Self {
        let f = if df > 0.0 && error_mean_square > 0.0 { ss / df / error_mean_square } else { f64::NAN };
        Self { df, df_error, ss, f, p: Distribution::F(df, df_error).upper(f) }
    }
}

/// One response of a fitted model.
pub trait Estimator {
    /// The length of its functions.
    fn width(&self) -> usize;

    fn rank(&self) -> usize;

    fn is_estimable(&self, function: &[f64]) -> bool;

    /// What the model's solution gives for each l′β, whether or not another solution would agree.
    fn evaluate(&self, functions: &[Function]) -> Vec<Estimate>;

    /// The covariance of several estimates, up to a constant.
    fn relative_covariance(&self, functions: &[Function]) -> Matrix;

    /// The test of Lβ = h, for estimable functions.
    fn joint_test(&self, functions: &[Function], targets: &[f64]) -> Result<FTest>;

    /// l′β with the standard error of one new observation there, if the model gives one.
    fn new_observation(&self, _function: &[f64], _weight: f64) -> Estimate {
        Estimate::NOT_ESTIMABLE
    }

    fn estimates(&self, functions: &[Function]) -> Vec<Estimate> {
        let found = self.evaluate(functions).into_iter();
        found.map(|estimate| if estimate.estimable { estimate } else { Estimate::NOT_ESTIMABLE }).collect()
    }

    fn estimate(&self, function: &[f64]) -> Estimate {
        self.estimates(&[function.to_vec()])[0]
    }
}

impl<T: Estimator + ?Sized> Estimator for &T {
    fn width(&self) -> usize {
        (**self).width()
    }

    fn rank(&self) -> usize {
        (**self).rank()
    }

    fn is_estimable(&self, function: &[f64]) -> bool {
        (**self).is_estimable(function)
    }

    fn evaluate(&self, functions: &[Function]) -> Vec<Estimate> {
        (**self).evaluate(functions)
    }

    fn relative_covariance(&self, functions: &[Function]) -> Matrix {
        (**self).relative_covariance(functions)
    }

    fn joint_test(&self, functions: &[Function], targets: &[f64]) -> Result<FTest> {
        (**self).joint_test(functions, targets)
    }

    fn new_observation(&self, function: &[f64], weight: f64) -> Estimate {
        (**self).new_observation(function, weight)
    }
}

/// A model whose only random part is the residual.
pub struct FixedEffects<'a> {
    pub fit: &'a Fit,
    pub response: usize,
}

impl Estimator for FixedEffects<'_> {
    fn width(&self) -> usize {
        self.fit.design.width()
    }

    fn rank(&self) -> usize {
        self.fit.space.rank()
    }

    fn is_estimable(&self, function: &[f64]) -> bool {
        self.fit.space.is_estimable(function)
    }

    fn evaluate(&self, functions: &[Function]) -> Vec<Estimate> {
        let estimate = |(function, coordinates): (&Function, &[f64])| {
            let (value, spread) = (self.fit.value(function, self.response), norm(coordinates));
            let se = if spread > 0.0 { spread * self.fit.error_variance(self.response).sqrt() } else { f64::NAN };
            let df = if spread > 0.0 { self.fit.df_residual() } else { f64::NAN };
            Estimate { value, se, df, ss: (value / spread).powi(2), estimable: self.is_estimable(function) }
        };
        self.fit
            .space
            .in_batches(functions, |batch, found| batch.iter().zip(columns_of(&found)).map(estimate).collect())
    }

    fn relative_covariance(&self, functions: &[Function]) -> Matrix {
        let coordinates = self.fit.space.coordinates_of_all(functions);
        coordinates.tr_mul(&coordinates)
    }

    fn joint_test(&self, functions: &[Function], targets: &[f64]) -> Result<FTest> {
        let effects = hypothesis_effects(self.fit, functions, targets)?;
        let own = column(&effects, self.response);
        Ok(FTest::new(dot(own, own), own.len() as f64, self.fit.error_variance(self.response), self.fit.df_residual()))
    }

    fn new_observation(&self, function: &[f64], weight: f64) -> Estimate {
        let mean = self.estimate(function);
        Estimate { se: mean.se.hypot((self.fit.error_variance(self.response) / weight).sqrt()), ..mean }
    }
}

/// Departures from Lβ = h along orthonormal directions: a row for each degree of freedom, a column for each response.
pub fn hypothesis_effects(fit: &Fit, functions: &[Function], targets: &[f64]) -> Result<Matrix> {
    let departure = |i: usize, response: usize| fit.value(&functions[i], response) - targets[i];
    let departures = Matrix::from_fn(functions.len(), fit.responses.len(), departure);
    Ok(standardise(functions, &fit.space.coordinates_of_all(functions), &departures, targets)?.1)
}

/// Turns departures whose covariance is U′U into independent ones, leaving out those that repeat others.
/// Also returns the indices of those that are kept.
pub fn standardise(
    functions: &[Function],
    coordinates: &Matrix,
    departures: &Matrix,
    targets: &[f64],
) -> Result<(Vec<usize>, Matrix)> {
    // Repeats are sought in the weights, since an ill-conditioned design magnifies their rounding in the coordinates.
    let mut weights = from_columns(functions.first().map_or(0, Vec::len), functions);
    for mut row in weights.row_iter_mut() {
        let largest = row.amax();
        row /= if largest > 0.0 { largest } else { 1.0 };
    }
    let distinct = independent(&weights, targets, |position| position)?.kept;
    let targets: Vec<f64> = distinct.iter().map(|&i| targets[i]).collect();
    let qr = independent(&coordinates.select_columns(&distinct), &targets, |position| distinct[position])?;
    let kept: Vec<usize> = qr.kept.iter().map(|&position| distinct[position]).collect();
    let effects = whiten(&qr.triangle().transpose(), departures.select_rows(&kept));
    Ok((kept, effects))
}

/// Factors the left sides of some equations, and refuses one whose left side alone follows from the others.
fn independent(sides: &Matrix, targets: &[f64], index_of: impl Fn(usize) -> usize) -> Result<OrderedQr> {
    let qr = OrderedQr::new(sides, &Matrix::zeros(sides.nrows(), 0));
    let implied = whiten(&qr.triangle().transpose(), Matrix::from_fn(qr.rank(), 1, |i, _| targets[qr.kept[i]]));
    for (i, target) in targets.iter().enumerate() {
        let weights = column(&qr.r, i);
        if (dot(weights, implied.as_slice()) - target).abs() > 1e-8 * (target.abs() + norm(weights) * implied.norm()) {
            return Err(Refusal::new(format!("equation {} contradicts the others", index_of(i) + 1))
                .hint("its left side follows from theirs, but its right side does not"));
        }
    }
    Ok(qr)
}
