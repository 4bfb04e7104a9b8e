//! Summaries of one or more columns. None of these expects a missing value.

use super::linalg::extended::{sum, sum_less};
use super::linalg::{Matrix, dot};
use super::rounding::{self, are_equal};

pub fn mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or(f64::NAN);
    origin + sum_less(values, origin) / values.len() as f64
}

pub fn centred(values: &[f64]) -> Vec<f64> {
    // A mean with a large offset is itself rounded, so a second pass takes out what it missed.
    let first = mean(values);
    let rest = sum_less(values, first) / values.len() as f64;
    values.iter().map(|value| value - first - rest).collect()
}

pub fn variance(values: &[f64]) -> f64 {
    if values.len() < 2 {
        return f64::NAN;
    }
    sum(centred(values).iter().map(|deviation| deviation * deviation)) / (values.len() - 1) as f64
}

/// Skewness and excess kurtosis, corrected for the size of the sample (G₁ and G₂); NaN where they do not exist.
pub fn shape(values: &[f64]) -> [f64; 2] {
    let (n, sd, deviations) = (values.len() as f64, variance(values).sqrt(), centred(values));
    if n < 3.0 || !rounding::vary(values) {
        return [f64::NAN; 2];
    }
    let [cubes, fourths] = [3, 4].map(|power| sum(deviations.iter().map(|deviation| (deviation / sd).powi(power))));
    let kurtosis = (n * (n + 1.0) / (n - 1.0) * fourths - 3.0 * (n - 1.0).powi(2)) / ((n - 2.0) * (n - 3.0));
    [n / ((n - 1.0) * (n - 2.0)) * cubes, if n > 3.0 { kurtosis } else { f64::NAN }]
}

/// As on paper, and zero for values that are equal but for rounding.
pub fn difference(first: f64, second: f64) -> f64 {
    if are_equal(first, second) { 0.0 } else { rounding::sum(first, -second) }
}

pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// R's type 7: linear interpolation between order statistics.
pub fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let place = sorted.len().saturating_sub(1) as f64 * probability;
    match (sorted.get(place.floor() as usize), sorted.get(place.ceil() as usize)) {
        (Some(low), Some(high)) => low + place.fract() * (high - low),
        _ => f64::NAN,
    }
}

/// The least and greatest finite values; NaN if there are none.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    // Few values are new extremes, so this branch is foreseen, where `min` and `max` would each wait for the last.
    finite.fold((f64::NAN, f64::NAN), |(low, high), value| {
        if low <= value && value <= high { (low, high) } else { widened((low, high), value) }
    })
}

#[cold]
fn widened((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (low.min(value), high.max(value))
}

/// Ranks from 1, with ties given their average. Values that are equal but for rounding are tied.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for tied in order.chunk_by(|&a, &b| are_equal(values[a], values[b])) {
        tied.iter().for_each(|&index| ranks[index] = below as f64 + (tied.len() + 1) as f64 / 2.0);
        below += tied.len();
    }
    ranks
}

/// The corrected sums of squares and products of some columns.
pub fn centred_products(columns: &[Vec<f64>]) -> Matrix {
    let deviations: Vec<Vec<f64>> = columns.iter().map(|column| centred(column)).collect();
    Matrix::from_fn(columns.len(), columns.len(), |i, j| dot(&deviations[i], &deviations[j]))
}

/// The five lines of a box plot. Each whisker ends at the last value within 1.5 interquartile ranges of the box.
pub fn box_lines(sorted: &[f64]) -> [f64; 5] {
    let [q1, median, q3] = [0.25, 0.5, 0.75].map(|probability| quantile(sorted, probability));
    let reach = 1.5 * (q3 - q1);
    let (low, high) = extent(sorted.iter().copied().filter(|value| (q1 - reach..=q3 + reach).contains(value)));
    [low.min(q1), q1, median, q3, high.max(q3)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_examples_by_hand() {
        assert_eq!(variance(&[1e15 + 1.0, 1e15 + 2.0, 1e15 + 3.0]), 1.0);
        assert_eq!(ranks(&[5.0, 1.0, 5.0, 2.0]), [3.5, 1.0, 3.5, 2.0]);
        assert_eq!(quantile(&[1.0, 2.0, 4.0, 8.0], 0.25), 1.75);
        assert_eq!(box_lines(&[1.0, 2.0, 3.0, 4.0, 50.0]), [1.0, 2.0, 3.0, 4.0, 4.0]);
        assert!(mean(&[]).is_nan() && quantile(&[], 0.5).is_nan());
    }
}
