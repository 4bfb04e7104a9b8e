//! The distribution of the largest |t| among correlated contrasts.
//!
//! Comparisons of independent means with a control have correlations λᵢλⱼ, and the tail is then a smooth double
//! integral. Any other correlation matrix takes the nearest such product form and corrects it by a ratio, which a fixed
//! lattice rule estimates from the same points for both matrices.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::mixture::ScaleMixture;
use super::root::{Slope, invert_tail};
use super::special::{normal_density, normal_upper, rough_normal_critical};
use crate::stats::{Refusal, Result};

/// The largest family whose correlations may lack the product form.
pub const MOST_GENERAL_CONTRASTS: usize = 40;

pub struct Dunnett {
    above: ScaleMixture,
}

impl Dunnett {
    pub fn new(correlation: &DMatrix<f64>) -> Result<Self> {
        let size = correlation.nrows();
        if correlation.clone().cholesky().is_none_or(|root| root.l().diagonal().iter().any(|&d| d < 1e-5)) {
            return Err(Refusal::new("Dunnett's adjustment needs linearly independent contrasts")
                .hint("use `adjust: scheffe` or `adjust: sidak` for this family"));
        }
        // A loading near 1 makes the integrand steep and slow, which is worth it only if the product form is exact.
        let loadings = product_loadings(correlation, 0.99999);
        if (correlation - product_form(&loadings)).amax() < 1e-9 {
            return Ok(Self { above: ScaleMixture::new(size, move |w| product_tail(&loadings, w)) });
        }
        if size > MOST_GENERAL_CONTRASTS {
            return Err(Refusal::new(format!(
                "Dunnett's adjustment for correlated means is limited to {MOST_GENERAL_CONTRASTS} contrasts, not {size}"
            ))
            .hint("`adjust: sidak` is slightly conservative and has no limit"));
        }
        let loadings = product_loadings(correlation, 0.99);
        let ratio = Ratio::between(correlation, &product_form(&loadings));
        Ok(Self { above: ScaleMixture::new(size, move |w| product_tail(&loadings, w) * ratio.at(w)) })
    }

    /// P(max |tᵢ| > t).
    pub fn upper(&self, t: f64, df: f64) -> f64 {
        self.above.upper(t, df, 1.0)
    }

    pub fn critical(&self, alpha: f64, df: f64) -> f64 {
        invert_tail(|t| self.upper(t, df), alpha, 2.5, Slope::Falling)
    }
}

fn product_form(loadings: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(loadings.len(), loadings.len(), |i, j| if i == j { 1.0 } else { loadings[i] * loadings[j] })
}

/// The λ within ±`limit` whose products fit the off-diagonal correlations best, by coordinate descent.
fn product_loadings(correlation: &DMatrix<f64>, limit: f64) -> Vec<f64> {
    let size = correlation.nrows();
    let mut loadings: Vec<f64> = (0..size).map(|i| correlation[(0, i)].signum() * 0.7).collect();
    if size == 2 {
        return loadings.iter().map(|l| l.signum() * correlation[(0, 1)].abs().sqrt().min(limit)).collect();
    }
    for _ in 0..5000 {
        let mut moved: f64 = 0.0;
        for i in 0..size {
            let others = || (0..size).filter(|&j| j != i);
            let along: f64 = others().map(|j| correlation[(i, j)] * loadings[j]).sum();
            let length: f64 = others().map(|j| loadings[j].powi(2)).sum();
            let best = if length > 1e-20 { (along / length).clamp(-limit, limit) } else { 0.0 };
            moved = moved.max((best - loadings[i]).abs());
            loadings[i] = best;
        }
        if moved < 1e-14 {
            break;
        }
    }
    loadings
}

/// P(max |Zᵢ| > w) for Zᵢ = λᵢZ + √(1 − λᵢ²)Eᵢ, which are independent given Z.
fn product_tail(loadings: &[f64], w: f64) -> f64 {
    if w > 39.0 {
        return 0.0;
    }
    let spread = |loading: f64| (1.0 - loading * loading).sqrt();
    let step = 0.4 * loadings.iter().map(|&l| spread(l)).fold(1.0, f64::min) / (loadings.len() as f64).powf(0.2);
    let given = |z: f64| {
        let log_inside = loadings.chunk_by(|a, b| (a - b).abs() < 1e-12).map(|same| {
            let (shift, sd) = (same[0] * z, spread(same[0]));
            let outside = normal_upper((w - shift) / sd) + normal_upper((w + shift) / sd);
            same.len() as f64 * (-outside.min(1.0)).ln_1p()
        });
        -normal_density(z) * log_inside.sum::<f64>().exp_m1()
    };
    let nodes = ((w + 8.0) / step).ceil() as u32;
    2.0 * step * (0..nodes).map(|i| given((f64::from(i) + 0.5) * step)).sum::<f64>()
}

/// The ratio of two tails as a smooth function of w, interpolated at Chebyshev points of w / (w + 4).
struct Ratio {
    values: Vec<f64>,
}

impl Ratio {
    const INTERVALS: usize = 18;
    /// Beyond this w the tails are below 10⁻¹⁹⁰, and the ratio is taken as constant.
    const REACH: f64 = 30.0;

    fn position(w: f64) -> f64 {
        w.min(Self::REACH) / (w.min(Self::REACH) + 4.0)
    }

    fn node(index: usize) -> f64 {
        Self::position(Self::REACH) * (1.0 - (PI * index as f64 / Self::INTERVALS as f64).cos()) / 2.0
    }

    fn between(correlation: &DMatrix<f64>, product: &DMatrix<f64>) -> Self {
        let value = |index: usize| {
            let w = 4.0 * Self::node(index) / (1.0 - Self::node(index));
            // Both tails are 1 at zero.
            if index == 0 { 1.0 } else { lattice_tail(correlation, w) / lattice_tail(product, w) }
        };
        Self { values: (0..=Self::INTERVALS).into_par_iter().map(value).collect() }
    }

    fn at(&self, w: f64) -> f64 {
        let x = Self::position(w);
        let (mut above, mut below) = (0.0, 0.0);
        for (index, &value) in self.values.iter().enumerate() {
            let gap = x - Self::node(index);
            if gap == 0.0 {
                return value;
            }
            let end = if index % Self::INTERVALS == 0 { 0.5 } else { 1.0 };
            let weight = if index % 2 == 0 { end / gap } else { -end / gap };
            above += weight * value;
            below += weight;
        }
        above / below
    }
}

/// P(max |Zᵢ| > w) / P(|Z| > w) = Σᵢ P(|Zⱼ| ≤ w for all j < i, given Zᵢ > w), each term by Genz's conditioning.
fn lattice_tail(correlation: &DMatrix<f64>, w: f64) -> f64 {
    let size = correlation.nrows();
    let points = (150_000 / (size * size)).clamp(300, 12_000) as u32;
    let primes = (2u32..).filter(|&n| (2..n).all(|d| n % d != 0));
    let strides: Vec<f64> = primes.take(size).map(|p| f64::from(p).sqrt()).collect();
    let beyond = normal_upper(w);
    let given_outside = |last: usize| {
        let reversed = DMatrix::from_fn(last + 1, last + 1, |i, j| correlation[(last - i, last - j)]);
        let Some(root) = reversed.cholesky().map(|root| root.l()) else { return f64::NAN };
        let mut z = vec![0.0; last + 1];
        let mut total = 0.0;
        for point in 0..points {
            let uniform = |axis: usize| (2.0 * ((f64::from(point) + 0.5) * strides[axis]).fract() - 1.0).abs();
            z[0] = rough_normal_critical(beyond * (f64::from(point) + 0.5) / f64::from(points));
            let mut inside = 1.0;
            for i in 1..=last {
                let centre: f64 = (0..i).map(|j| root[(i, j)] * z[j]).sum();
                let top = normal_upper((w - centre) / root[(i, i)]);
                let mass = normal_upper((-w - centre) / root[(i, i)]) - top;
                inside *= mass;
                if i < last {
                    z[i] = rough_normal_critical((top + mass * uniform(i - 1)).clamp(1e-300, 1.0 - 1e-16));
                }
            }
            total += inside;
        }
        total / f64::from(points)
    };
    1.0 + (1..size).map(given_outside).sum::<f64>()
}
