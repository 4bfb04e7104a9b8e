//! The Shapiro–Wilk test of normality, with Royston's approximations (Applied Statistics 44, 1995).

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::classical::Test;
use super::descriptive::{centred, sorted};
use super::distributions::STANDARD_NORMAL;
use super::linalg::dot;
use super::{Refusal, Result};

pub fn shapiro_wilk(values: &[f64]) -> Result<Test> {
    if !(3..=5000).contains(&values.len()) {
        return Err(Refusal::new(format!("the Shapiro–Wilk test takes 3 to 5000 values, not {}", values.len()))
            .hint("a `qq` plot works at any size"));
    }
    let (n, mut ordered) = (values.len() as f64, centred(&sorted(values)));
    let range = ordered[values.len() - 1] - ordered[0];
    if range.is_nan() || range <= 4.0 * f64::EPSILON * values[0].abs() {
        return Err(Refusal::new("the Shapiro–Wilk test needs values that vary"));
    }
    ordered.iter_mut().for_each(|value| *value /= range);
    let spans: Vec<f64> =
        ordered.iter().rev().zip(&ordered).take(values.len() / 2).map(|(high, low)| high - low).collect();
    let w = (dot(&weights(values.len()), &spans).powi(2) / dot(&ordered, &ordered)).min(1.0);
    let log_gap = (1.0 - w).ln();
    let p = if n == 3.0 {
        (6.0 / PI * (w.sqrt().asin() - PI / 3.0)).max(0.0)
    } else if n <= 11.0 {
        let transformed = -(polynomial(&[-2.273, 0.459], n) - log_gap).max(0.0).ln();
        let mean = polynomial(&[0.544, -0.39978, 0.025054, -6.714e-4], n);
        STANDARD_NORMAL.upper((transformed - mean) / polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n).exp())
    } else {
        let mean = polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], n.ln());
        STANDARD_NORMAL.upper((log_gap - mean) / polynomial(&[-0.4803, -0.082676, 0.0030302], n.ln()).exp())
    };
    Ok(Test::without_df(w, p))
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |value, coefficient| value * x + coefficient)
}

/// The weights of the upper half of the order statistics, largest first.
fn weights(count: usize) -> Vec<f64> {
    const END_CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    if count == 3 {
        return vec![FRAC_1_SQRT_2];
    }
    let n = count as f64;
    let scores: Vec<f64> = (1..=count / 2).map(|i| STANDARD_NORMAL.critical((i as f64 - 0.375) / (n + 0.25))).collect();
    let length = (2.0 * dot(&scores, &scores)).sqrt();
    let (ends, middle) = scores.split_at(if count > 5 { 2 } else { 1 });
    let corrected = |(score, correction): (&f64, &[f64; 6])| score / length + polynomial(correction, 1.0 / n.sqrt());
    let ends: Vec<f64> = ends.iter().zip(&END_CORRECTIONS).map(corrected).collect();
    let scale = ((0.5 - dot(&ends, &ends)) / dot(middle, middle)).sqrt();
    ends.into_iter().chain(middle.iter().map(|score| score * scale)).collect()
}
