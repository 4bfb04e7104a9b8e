//! The special functions behind the distributions, wrapped so that no argument panics.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::{beta, erf, gamma};

use super::Tails;

pub fn normal_density(z: f64) -> f64 {
    (-z * z / 2.0).exp() / (2.0 * PI).sqrt()
}

pub fn normal_upper(z: f64) -> f64 {
    libm::erfc(z / SQRT_2) / 2.0
}

/// The z with P(Z > z) = p, to about ten digits.
pub fn rough_normal_critical(p: f64) -> f64 {
    SQRT_2 * erf::erfc_inv(2.0 * p)
}

pub(super) fn normal_quantile(target: Tails) -> f64 {
    let p = target.lower.min(target.upper);
    let rough = rough_normal_critical(p);
    let newton_step = (normal_upper(rough) - p) / normal_density(rough);
    let z = if newton_step.is_finite() { rough + newton_step } else { rough };
    if target.lower < target.upper { -z } else { z }
}

/// Tails of the gamma distribution with unit scale.
pub(super) fn gamma_tails(shape: f64, x: f64) -> Tails {
    if !(shape > 0.0 && shape.is_finite()) {
        return Tails::UNDEFINED;
    }
    if x <= 0.0 {
        return Tails::ALL_ABOVE;
    }
    if x == f64::INFINITY {
        return Tails::ALL_ABOVE.swapped();
    }
    Tails {
        lower: gamma::checked_gamma_lr(shape, x).unwrap_or(f64::NAN),
        upper: gamma::checked_gamma_ur(shape, x).unwrap_or(f64::NAN),
    }
}

/// Tails of the beta distribution at x, given as the odds x / (1 − x) so that neither x nor 1 − x loses digits.
pub fn beta_tails(a: f64, b: f64, odds: f64) -> Tails {
    if !(a > 0.0 && b > 0.0 && (a + b).is_finite() && odds >= 0.0) {
        return Tails::UNDEFINED;
    }
    let (x, rest) = (1.0 / (1.0 + 1.0 / odds), 1.0 / (1.0 + odds));
    // The continued fraction converges on the side of the mean that x is on; that tail is at most about 0.92.
    if x < (a + 1.0) / (a + b + 2.0) {
        let lower = lower_beta(a, b, x, rest);
        Tails { lower, upper: 1.0 - lower }
    } else {
        let upper = lower_beta(b, a, rest, x);
        Tails { lower: 1.0 - upper, upper }
    }
}

fn lower_beta(a: f64, b: f64, x: f64, rest: f64) -> f64 {
    // statrs stops after 140 terms, which is too few when both shapes are large.
    if a.min(b) < 500.0 {
        return beta::checked_beta_reg(a, b, x).unwrap_or(f64::NAN);
    }
    let front = (libm::lgamma(a + b) - libm::lgamma(a) - libm::lgamma(b) + a * x.ln() + b * rest.ln()).exp() / a;
    // Lentz's method on 1 + d₁/(1 + d₂/(1 + …)), with the terms of DLMF 8.17.23.
    let (mut fraction, mut c, mut d) = (1.0, 1.0, 0.0);
    for step in 1..200_000 {
        let m = f64::from(step / 2);
        let term = if step % 2 == 0 {
            m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m))
        } else {
            -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0))
        };
        d = 1.0 / (1.0 + term * d);
        c = 1.0 + term / c;
        fraction *= c * d;
        if (c * d - 1.0).abs() < 1e-14 {
            return front / fraction;
        }
    }
    f64::NAN
}
