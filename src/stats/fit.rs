//! The least-squares fit, for one response or several. Every table is computed from it.

use std::sync::Arc;

use rayon::prelude::*;

use super::design::{Coding, Design, Layout};
use super::linalg::extended::Extended;
use super::linalg::{self, Matrix, OrderedQr, Rank, column, column_mut, norm};
use super::reduce::{Reduced, Shifted};
use super::row_space::RowSpace;
use super::{Numbers, Refusal, Result, refine};

/// Residuals below this share of the fitted terms are the rounding of the data.
const PERFECT_FIT: f64 = 4e-15;

/// The covariance of the errors, up to σ².
#[derive(Debug, Clone, PartialEq)]
pub enum Errors {
    Equal,
    /// Row i has variance σ²/wᵢ.
    Weighted(Numbers),
    /// Var(y) = σ²LL′, for this lower triangular L.
    Correlated(Arc<Matrix>),
}

impl Errors {
    pub fn correlated(covariance: &Matrix) -> Result<Self> {
        let size = covariance.nrows();
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let scale = (covariance[(i, i)] * covariance[(j, j)]).abs().sqrt();
            if (covariance[(i, j)] - covariance[(j, i)]).abs() > 1e-8 * scale {
                let (i, j) = (i + 1, j + 1);
                return Err(Refusal::new(format!(
                    "the covariance matrix is not symmetric: row {i}, column {j} differs from row {j}, column {i}"
                )));
            }
        }
        let root = linalg::cholesky(covariance).map_err(|row| {
            Refusal::new(format!("the covariance matrix is not positive definite, from its row {} on", row + 1))
                .hint("no combination of the rows may have zero or negative variance; check for a mistyped entry")
        })?;
        Ok(Self::Correlated(Arc::new(root)))
    }

    pub fn weights(&self) -> Option<&[f64]> {
        match self {
            Self::Weighted(weights) => Some(weights),
            _ => None,
        }
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights().map_or(1.0, |weights| weights[row])
    }

    fn check(&self, rows: usize) -> Result<()> {
        match self {
            _ if rows == 0 => Err(Refusal::new("the model has no rows to fit")),
            Self::Weighted(weights) if !weights.iter().all(|&weight| weight > 0.0 && weight.is_finite()) => {
                Err(Refusal::new("every weight must be a positive number"))
            }
            Self::Correlated(root) if root.nrows() != rows => {
                Err(Refusal::new(format!("the covariance matrix has {} rows, and the model has {rows}", root.nrows())))
            }
            _ => Ok(()),
        }
    }

    /// ln det Σ.
    pub fn log_determinant(&self) -> f64 {
        match self {
            Self::Equal => 0.0,
            Self::Weighted(weights) => -weights.iter().map(|weight| weight.ln()).sum::<f64>(),
            Self::Correlated(root) => linalg::log_determinant(root),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Response {
    pub name: String,
    pub values: Numbers,
}

/// A design in reduced rows, from which any set of its columns can be factored.
pub struct Columns {
    x: Shifted,
    lengths: Vec<f64>,
    /// The widest term that has one entry in a row, or few.
    pub sparse: std::ops::Range<usize>,
}

impl Columns {
    pub fn values(&self) -> &Matrix {
        &self.x.values
    }

    /// The chosen columns must begin with the intercept, if the design has one.
    pub fn factor(&self, chosen: &[usize], against: &Matrix) -> OrderedQr {
        OrderedQr::of_columns(&self.x.values, chosen, against, Rank::Noisy(&self.lengths), self.sparse.clone())
    }

    /// The `kept` and `effects` of [`Self::factor`].
    pub fn effects(&self, chosen: &[usize], against: &Matrix) -> (Vec<usize>, Matrix) {
        OrderedQr::effects_of(&self.x.values, chosen, against, Rank::Noisy(&self.lengths), self.sparse.clone())
    }

    /// `against` in the coordinates of all the columns.
    pub fn rotated(&self, against: &Matrix) -> Matrix {
        self.effects(&Vec::from_iter(0..self.lengths.len()), against).1
    }

    pub fn factor_all(&self, against: &Matrix) -> OrderedQr {
        self.factor(&(0..self.lengths.len()).collect::<Vec<_>>(), against)
    }
}

pub struct Fit {
    pub design: Arc<Design>,
    pub responses: Vec<Response>,
    pub errors: Errors,
    pub space: RowSpace,
    /// For each response, the solution in which dependent columns are zero.
    pub solutions: Vec<Vec<Extended>>,
    /// Q′Y.
    pub effects: Matrix,
    /// The residual sums of squares and products; zero for a response that is fitted perfectly.
    pub residual_products: Matrix,
    /// The kept column with the least share of its length that is new, and that share.
    pub weakest: Option<(usize, f64)>,
    reduced: Arc<Reduced>,
}

impl Fit {
    pub fn new(layout: Arc<Layout>, coding: Coding, responses: Vec<Response>, errors: Errors) -> Result<Self> {
        errors.check(layout.rows)?;
        Self::of_design(Arc::new(Design::new(layout, coding)?), responses, errors)
    }

    /// The errors must be sound.
    pub fn of_design(design: Arc<Design>, responses: Vec<Response>, errors: Errors) -> Result<Self> {
        let mut fit = Self::unrefined(design, responses, errors)?;
        refine::refine(&mut fit);
        fit.recognise_perfect_fits();
        Ok(fit)
    }

    /// One step of an iterative fit. A weight may be zero, and then `df_residual` does not apply.
    pub fn weighted(design: Arc<Design>, values: impl Into<Numbers>, weights: impl Into<Numbers>) -> Result<Self> {
        let response = Response { name: String::new(), values: values.into() };
        Self::unrefined(design, vec![response], Errors::Weighted(weights.into()))
    }

    pub fn reweighted(&self, weights: Vec<f64>) -> Result<Self> {
        Self::weighted(self.design.clone(), self.responses[0].values.clone(), weights)
    }

    /// A few rows whose sums of squares and products are X′WX for these weights.
    pub fn weighted_rows(&self, weights: Vec<f64>) -> Result<Vec<Vec<f64>>> {
        let (response, errors) = ([self.responses[0].values.clone()], Errors::Weighted(Arc::new(weights)));
        let reduced = Reduced::new(&self.design, &response, &errors)?;
        let mut x = reduced.encode(&self.design);
        x.restore(reduced.constant());
        Ok(x.values.row_iter().map(|row| row.iter().copied().collect()).collect())
    }

    fn unrefined(design: Arc<Design>, responses: Vec<Response>, errors: Errors) -> Result<Self> {
        let values: Vec<Numbers> = responses.iter().map(|response| response.values.clone()).collect();
        let reduced = Arc::new(Reduced::new(&design, &values, &errors)?);
        Ok(Self::from_reduced(design, responses, errors, reduced))
    }

    fn from_reduced(design: Arc<Design>, responses: Vec<Response>, errors: Errors, reduced: Arc<Reduced>) -> Self {
        let (columns, y) = (encode(&reduced, &design), reduced_responses(&reduced, &design.layout));
        let mut qr = columns.factor_all(&y.values);
        let share =
            |(position, &j): (usize, &usize)| (j, qr.r[(position, j)].abs() / norm(column(columns.values(), j)));
        let weakest = qr.kept.iter().enumerate().map(share).min_by(|a, b| a.1.total_cmp(&b.1));
        if design.layout.intercept && qr.rank() > 0 {
            // A multiple of the constant column changes the first row of R alone.
            let constant = qr.r[(0, 0)];
            qr.r.row_mut(0).iter_mut().zip(&columns.x.shifts).for_each(|(r, shift)| *r += shift * constant);
            qr.effects.row_mut(0).iter_mut().zip(&y.shifts).for_each(|(e, shift)| *e += shift * constant);
        }
        let space = RowSpace::new(&design, qr.r, qr.kept, columns.lengths);
        let solve = |response| space.solve(column(&qr.effects, response)).into_iter().map(Extended::new).collect();
        let solutions = (0..responses.len()).map(solve).collect();
        let residual_products = qr.residuals.tr_mul(&qr.residuals);
        Self { design, responses, errors, space, solutions, effects: qr.effects, residual_products, weakest, reduced }
    }

    /// The same rows and responses under a design that has the same variables and some or all of the terms.
    pub fn redesigned(&self, design: Design) -> Self {
        let (responses, errors) = (self.responses.clone(), self.errors.clone());
        let mut fit = Self::from_reduced(Arc::new(design), responses, errors, self.reduced.clone());
        fit.recognise_perfect_fits();
        fit
    }

    /// The same design fitted to another response.
    pub fn refitted(&self, values: Vec<f64>, errors: Errors) -> Result<Self> {
        let response = Response { name: String::new(), values: Arc::new(values) };
        Self::unrefined(self.design.clone(), vec![response], errors)
    }

    fn recognise_perfect_fits(&mut self) {
        for response in 0..self.responses.len() {
            let solution: Vec<f64> = self.solutions[response].iter().map(|coefficient| coefficient.high).collect();
            if self.df_residual() == 0.0
                || self.rss(response).sqrt() <= PERFECT_FIT * self.space.size_of_terms(&solution)
            {
                self.residual_products.row_mut(response).fill(0.0);
                column_mut(&mut self.residual_products, response).fill(0.0);
            }
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.design.layout
    }

    pub fn rows(&self) -> usize {
        self.layout().rows
    }

    pub fn df_residual(&self) -> f64 {
        self.rows().saturating_sub(self.space.rank()) as f64
    }

    pub fn rss(&self, response: usize) -> f64 {
        self.residual_products[(response, response)]
    }

    /// The estimate of σ²; NaN when the residuals hold no information on it.
    pub fn error_variance(&self, response: usize) -> f64 {
        if self.rss(response) > 0.0 { self.rss(response) / self.df_residual() } else { f64::NAN }
    }

    /// l′β.
    pub fn value(&self, function: &[f64], response: usize) -> f64 {
        let mut total = Extended::default();
        let entries = function.iter().zip(&self.solutions[response]).filter(|(weight, _)| **weight != 0.0);
        entries.for_each(|(&weight, &coefficient)| total.add_product(weight, coefficient));
        total.value()
    }

    /// Any design over this fit's variables and terms, in reduced rows.
    pub fn columns(&self, design: &Design) -> Columns {
        encode(&self.reduced, design)
    }

    /// The responses in reduced rows, up to a multiple of the intercept if there is one.
    pub fn reduced_responses(&self) -> Matrix {
        reduced_responses(&self.reduced, self.layout()).values
    }

    /// A design and the responses in reduced rows, with no shift taken out.
    pub fn unshifted(&self, design: &Design) -> (Matrix, Matrix) {
        let (mut x, mut y) = (self.reduced.encode(design), self.reduced.responses());
        x.restore(self.reduced.constant());
        y.restore(self.reduced.constant());
        (x.values, y.values)
    }

    /// y − Xβ for each row.
    pub fn residuals(&self, response: usize) -> Vec<f64> {
        if self.rss(response) == 0.0 {
            return vec![0.0; self.rows()];
        }
        self.map_rows(|row, entries, _| refine::residual(self, response, row, entries).value())
    }

    /// Calls `f` on every row, in parallel, with its design row and room for its coordinates.
    pub fn map_rows<T: Send>(&self, f: impl Fn(usize, &super::design::SparseRow, &mut [f64]) -> T + Sync) -> Vec<T> {
        let scratch = || (Vec::new(), vec![0.0; self.space.rank()]);
        let rows = (0..self.rows()).into_par_iter().with_min_len(4096);
        rows.map_init(scratch, |(entries, coordinates), row| {
            self.design.encode_row(row, entries);
            f(row, entries, coordinates)
        })
        .collect()
    }
}

fn encode(reduced: &Reduced, design: &Design) -> Columns {
    let mut x = reduced.encode(design);
    let lengths = x.raw_lengths(reduced.constant());
    if !design.layout.intercept {
        x.restore(reduced.constant());
    }
    Columns { x, lengths, sparse: reduced.widest_grouped_span(design) }
}

fn reduced_responses(reduced: &Reduced, layout: &Layout) -> Shifted {
    let mut y = reduced.responses();
    if !layout.intercept {
        y.restore(reduced.constant());
    }
    y
}
