//! The Durbin–Watson test for positive correlation between successive errors.
//!
//! d = e′Ae / e′e, where A is the matrix of squared first differences. Its null distribution depends on the design.

use std::f64::consts::PI;

use nalgebra::Complex;

use super::classical::Test;
use super::distributions::STANDARD_NORMAL;
use super::distributions::root::find_root;
use super::fit::Fit;
use super::linalg::{Matrix, column_mut, dot, eigenvalues};
use super::{Refusal, Result};

/// From this many rows on, the p-value is the normal approximation with the exact mean and variance.
pub const EXACT_BELOW: usize = 100;

/// `residuals` are scaled by the roots of the weights.
pub fn durbin_watson(fit: &Fit, residuals: &[f64]) -> Result<Test> {
    if fit.df_residual() < 2.0 {
        return Err(Refusal::new("the Durbin–Watson test needs two or more residual degrees of freedom"));
    }
    if residuals.iter().all(|&residual| residual == 0.0) {
        return Err(Refusal::new("the Durbin–Watson test needs residuals that are not all zero"));
    }
    let d = residuals.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / dot(residuals, residuals);
    Ok(Test::without_df(d, if fit.rows() < EXACT_BELOW { exact_p(fit, d) } else { approximate_p(fit, d) }))
}

/// Some rows of Q, where X = QR, as columns. A row before the first or after the last repeats that end.
fn basis_rows(fit: &Fit, rows: std::ops::Range<isize>) -> Matrix {
    let (mut basis, mut entries) = (Matrix::zeros(fit.space.rank(), rows.len()), Vec::new());
    for (position, row) in rows.map(|row| (row.max(0) as usize).min(fit.rows() - 1)).enumerate() {
        fit.design.encode_row(row, &mut entries);
        entries.iter_mut().for_each(|entry| entry.1 *= fit.errors.weight(row).sqrt());
        fit.space.row_coordinates(&entries, column_mut(&mut basis, position));
    }
    basis
}

fn exact_p(fit: &Fit, d: f64) -> f64 {
    let n = fit.rows();
    let basis = basis_rows(fit, 0..n as isize);
    let annihilator = Matrix::identity(n, n) - basis.tr_mul(&basis);
    let differences = annihilator.rows(1, n - 1) - annihilator.rows(0, n - 1);
    let roots = eigenvalues(differences.tr_mul(&differences));
    probability_negative(&roots[..fit.df_residual() as usize].iter().map(|root| root - d).collect::<Vec<_>>())
}

/// P(Σ cᵢχᵢ² < 0), by inverting the moment generating function along the vertical line through its saddle point.
fn probability_negative(weights: &[f64]) -> f64 {
    let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
    if least > -1e-12 {
        return 0.0;
    }
    let slope = |s: f64| weights.iter().map(|c| c / (1.0 - 2.0 * c * s)).sum::<f64>() - 1.0 / s;
    let saddle = find_root(slope, (1.0 - 1e-9) / (2.0 * least), 1e-9 / (2.0 * least), 1e-9);
    let width = saddle.abs().min(saddle - 1.0 / (2.0 * least));
    let step = 0.02;
    let integrand = |x: f64| {
        let s = Complex::new(saddle, width * x.sinh());
        let log_mgf: Complex<f64> = weights.iter().map(|&c| -0.5 * (1.0 - 2.0 * c * s).ln()).sum();
        (-log_mgf.exp() / s).re * width * x.cosh()
    };
    ((0..1500).map(|i| integrand((f64::from(i) + 0.5) * step)).sum::<f64>() * step / PI).clamp(0.0, 1.0)
}

fn approximate_p(fit: &Fit, d: f64) -> f64 {
    let (n, df, rank) = (fit.rows() as isize, fit.df_residual(), fit.space.rank());
    let (mut inner, mut image_size) = (Matrix::zeros(rank, rank), 0.0);
    for start in (0..n).step_by(512) {
        let padded = basis_rows(fit, start - 1..n.min(start + 512) + 1);
        let count = padded.ncols() - 2;
        let image = padded.columns(1, count) * 2.0 - padded.columns(0, count) - padded.columns(2, count);
        inner += padded.columns(1, count) * image.transpose();
        image_size += image.norm_squared();
    }
    // With M = I − QQ′: tr(MA) and tr((MA)²), from tr A = 2n − 2 and tr A² = 6n − 8.
    let first = 2.0 * n as f64 - 2.0 - inner.trace();
    let second = 6.0 * n as f64 - 8.0 - 2.0 * image_size + inner.norm_squared();
    let variance = 2.0 * (second - first * first / df) / (df * (df + 2.0));
    STANDARD_NORMAL.tails((d - first / df) / variance.sqrt()).lower
}
