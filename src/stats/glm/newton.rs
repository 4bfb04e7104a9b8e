//! Newton's method with step halving, with or without linear restrictions on the coefficients.

use std::sync::Arc;

use super::Problem;
use super::ordinal::Spacing;
use crate::progress::Progress;
use crate::stats::estimator::Function;
use crate::stats::family::Family;
use crate::stats::fit::Fit;
use crate::stats::linalg::{Matrix, add_scaled, cholesky, column, dot, whiten};
use crate::stats::{Numbers, Refusal, Result};

const MOST_STEPS: usize = 150;
const MOST_HALVINGS: i32 = 50;
/// With less than this gain in deviance to come, means that still move are on their way to the end of their range.
const NEAR: f64 = 1e-5;
const STILL: f64 = 1e-3;

/// Some coefficients, with what the rows give there.
#[derive(Clone)]
pub struct Place {
    pub coefficients: Vec<f64>,
    /// With the offset. It is carried from step to step, since Xβ afresh may lose digits to large coefficients.
    pub eta: Vec<f64>,
    pub deviance: f64,
    /// What the rounding errors of the deviance are in proportion to.
    pub size: f64,
    pub weights: Numbers,
    pub residuals: Numbers,
    /// Empty if no row is.
    pub is_separated: Arc<Vec<bool>>,
    /// Those that are finite.
    pub spacings: Arc<Vec<Spacing>>,
    /// Of the rows that are not separated.
    pub rank: usize,
}

impl Place {
    #[inline]
    pub fn is_separated(&self, row: usize) -> bool {
        self.is_separated.get(row) == Some(&true)
    }
}

/// Lβ = h.
pub struct Held<'a> {
    pub functions: &'a [Function],
    pub targets: &'a [f64],
}

impl Held<'_> {
    pub const NOTHING: Held<'static> = Held { functions: &[], targets: &[] };
}

/// What must be right at the end.
#[derive(Clone, Copy)]
pub enum Precision {
    Coefficients,
    /// Beside this dispersion. It takes a step less, since the last gain can be foreseen.
    Deviance(f64),
}

struct Step {
    coefficients: Vec<f64>,
    /// The fall in deviance that it promises.
    gain: f64,
}

pub fn no_maximum() -> Refusal {
    Refusal::new("the fit does not converge")
        .hint("the best means may lie at the very end of what the family allows; use its usual link, or fewer terms")
}

impl Problem {
    /// The best place, and the weighted fit of its last step.
    pub(super) fn maximise(&self, mut here: Place, held: &Held, precision: Precision) -> Result<(Place, Fit)> {
        let (mut last_gain, progress) = (f64::INFINITY, Progress::open_ended("fitting"));
        for _ in 0..MOST_STEPS {
            progress.advance();
            let fit = Fit::weighted(self.design.clone(), here.residuals.clone(), here.weights.clone())?;
            let step = self.step(&here, &fit, column(&fit.effects, 0), held).ok_or_else(no_maximum)?;
            let (change, unit) = (self.design.times(&step.coefficients), self.unit(&here, precision));
            let rounding = 1e-29 * here.size;
            if step.gain <= NEAR * unit + rounding {
                if fit.space.rank() < here.rank || self.movement(&here, &change) > STILL {
                    let directions = [&here.coefficients[..], &step.coefficients];
                    if held.functions.is_empty()
                        && let Some(inside) = self.without_separated_rows(&here, directions)?
                    {
                        (here, last_gain) = (inside, f64::INFINITY);
                        continue;
                    }
                } else if step.gain <= tolerance(precision, step.gain / last_gain) * unit + rounding {
                    add_scaled(&mut here.coefficients, 1.0, &step.coefficients);
                    add_scaled(&mut here.eta, 1.0, &change);
                    here.deviance -= step.gain;
                    return Ok((here, fit));
                }
            }
            // The rows' weights and residuals are done with, and a trial needs the room.
            drop(fit);
            (here.weights, here.residuals) = Default::default();
            let highest = here.deviance * (1.0 + 1e-13) + 1e-15 * here.size;
            let mut trials =
                (0..MOST_HALVINGS).map(|halvings| self.moved(&here, &step, &change, 0.5f64.powi(halvings)));
            (here, last_gain) = (trials.find(|trial| trial.deviance <= highest).ok_or_else(no_maximum)?, step.gain);
        }
        Err(no_maximum())
    }

    /// The best place under restrictions that `from` need not meet. `fit` has the weights of a place near it.
    pub(super) fn maximise_from(&self, from: &Place, fit: &Fit, held: &Held, dispersion: f64) -> Result<Place> {
        let step = self.step(from, fit, &[], held).ok_or_else(no_maximum)?;
        let start = self.moved(from, &step, &self.design.times(&step.coefficients), 1.0);
        if !start.deviance.is_finite() {
            return Err(no_maximum());
        }
        Ok(self.maximise(start, held, Precision::Deviance(dispersion))?.0)
    }

    /// The deviance that one degree of freedom is worth.
    fn unit(&self, here: &Place, precision: Precision) -> f64 {
        match (precision, self.family) {
            (Precision::Deviance(dispersion), _) if dispersion > 0.0 => dispersion,
            (_, Family::Gamma | Family::Gaussian) => here.deviance.max(0.0) / self.rows() as f64,
            _ => 1.0,
        }
    }

    fn moved(&self, from: &Place, step: &Step, change: &[f64], share: f64) -> Place {
        let mut coefficients = from.coefficients.clone();
        add_scaled(&mut coefficients, share, &step.coefficients);
        self.place(coefficients, self.map(|row| from.eta[row] + share * change[row]), Some(from))
    }

    /// In the fit's coordinates the rows have the information I, and the spacings add UU′. With no `effects`, the step
    /// is the least that meets the restrictions.
    fn step(&self, here: &Place, fit: &Fit, effects: &[f64], held: &Held) -> Option<Step> {
        let (bends, pulls) = bends(here, fit);
        let core = (bends.tr_mul(&bends) + Matrix::identity(bends.ncols(), bends.ncols())).cholesky()?;
        let solve = |sides: Matrix| &sides - &bends * core.solve(&bends.tr_mul(&sides));
        let mut found = match effects {
            [] => Matrix::zeros(fit.space.rank(), 1),
            _ => solve(Matrix::from_column_slice(effects.len(), 1, effects) + &bends * pulls),
        };
        if !held.functions.is_empty() {
            let sides = fit.space.coordinates_of_all(held.functions);
            let directions = solve(sides.clone());
            let short = |i: usize, _| held.targets[i] - dot(&held.functions[i], &here.coefficients);
            let short = Matrix::from_fn(held.functions.len(), 1, short) - sides.tr_mul(&found);
            found += &directions * sides.tr_mul(&directions).cholesky()?.solve(&short);
        }
        let gain = found.norm_squared() + bends.tr_mul(&found).norm_squared();
        gain.is_finite().then(|| Step { coefficients: fit.space.solve(found.as_slice()), gain })
    }

    pub(super) fn inverse_information_root(&self, best: &Place, fit: &Fit) -> Matrix {
        let (root, bends) = (fit.space.inverse().clone(), bends(best, fit).0);
        if bends.ncols() == 0 {
            return root;
        }
        let information = &bends * bends.transpose() + Matrix::identity(root.nrows(), root.nrows());
        cholesky(&information).map_or_else(|_| &root * f64::NAN, |lower| whiten(&lower, root.clone()))
    }
}

/// Each spacing as one more weighted row: its coordinates, and its working residual.
fn bends(here: &Place, fit: &Fit) -> (Matrix, Matrix) {
    let (rows, residuals): (Vec<Function>, Vec<f64>) =
        here.spacings.iter().map(|spacing| spacing.as_row(&here.coefficients)).unzip();
    (fit.space.coordinates_of_all(&rows), Matrix::from_column_slice(residuals.len(), 1, &residuals))
}

/// The gain that may be left. `rate` is its ratio to that of the step before.
fn tolerance(precision: Precision, rate: f64) -> f64 {
    match precision {
        // Gains that have stopped falling are rounding.
        _ if rate > 0.9 => 1e-11,
        Precision::Coefficients => 1e-16,
        Precision::Deviance(_) if rate < 0.01 => 1e-7,
        Precision::Deviance(_) => 1e-11,
    }
}
