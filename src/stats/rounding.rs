//! Keeps the rounding of binary arithmetic from passing for a difference in the data.

use super::descriptive::extent;

/// What one or two operations can add, relative to the size of their operands.
const LAST_BITS: f64 = 2.0 * f64::EPSILON;
/// What a spreadsheet leaves, relative to its result, when it subtracts two close measurements.
const CANCELLED: f64 = 1e-11;
/// A larger gap than this is real, as between two times that are counted from a distant origin.
const WIDEST_GAP: f64 = 1e-9;
/// Every power of ten that is exact in binary.
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// Equal but for rounding. Whole numbers have none.
pub fn are_equal(a: f64, b: f64) -> bool {
    let size = a.abs().max(b.abs());
    let slack = (CANCELLED * size).min(WIDEST_GAP).max(2.0 * LAST_BITS * size);
    a == b || ((a - b).abs() <= slack && size.is_finite() && !are_whole(a, b))
}

fn are_whole(a: f64, b: f64) -> bool {
    a.fract() == 0.0 && b.fract() == 0.0
}

/// Whether the values differ by more than rounding.
pub fn vary(values: &[f64]) -> bool {
    let (least, most) = extent(values.iter().copied());
    !are_equal(least, most)
}

/// The power of ten that gives a number of this size so many digits before the point, if it has no more already.
fn scale_for(size: f64, digits: usize) -> Option<f64> {
    // The binary exponent leaves one power in doubt. 315653 / 2²⁰ is log₁₀ 2.
    let magnitude = (((size.to_bits() >> 52) as i64 - 1022) * 315_653) >> 20;
    let doubtful = (digits as i64 - magnitude).clamp(0, POWERS_OF_TEN.len() as i64 - 1) as usize;
    let count = doubtful + usize::from(POWERS_OF_TEN[doubtful] * size < POWERS_OF_TEN[digits]);
    count.checked_sub(1).map(|index| POWERS_OF_TEN[index])
}

/// As `round`, for sizes below 2⁵², without the call that `round` is on the oldest processors that a build allows.
fn nearest(value: f64) -> f64 {
    ((value.abs() + 0.5f64.next_down()) as i64 as f64).copysign(value)
}

/// The sum as on paper, if both are decimals of up to 15 digits: 71.3 − 71.2 is the same number as 0.1.
#[inline]
pub fn sum(a: f64, b: f64) -> f64 {
    let size = a.abs().max(b.abs());
    if let Some(scale) = scale_for(size, 15) {
        let (whole_a, whole_b) = (nearest(a * scale), nearest(b * scale));
        if whole_a / scale == a && whole_b / scale == b {
            return (whole_a + whole_b) / scale;
        }
    }
    if (a + b).abs() <= LAST_BITS * size && !are_whole(a, b) { 0.0 } else { a + b }
}

/// A product or quotient as on paper: the decimal of up to 12 digits that differs from it only in its last bits, if
/// there is one.
#[inline]
pub fn tidied(value: f64) -> f64 {
    let short = scale_for(value.abs(), 12).map(|scale| nearest(value * scale) / scale);
    short.filter(|short| (short - value).abs() <= LAST_BITS * value.abs()).unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::data::tests::seeded;

    #[test]
    fn rounding_is_told_from_a_difference() {
        for (a, b) in [(0.1 + 0.2, 0.3), (1301.3 - 1301.2, 0.1), (3e-20 * 0.1, 3e-21), (0.0, -0.0)] {
            assert!(are_equal(a, b), "{a} {b}");
        }
        let large = [(1e12 + 0.3, 1e12 + 0.4), (9e15, 9e15 + 1.0), (1.7e9 + 1e-5, 1.7e9), (f64::INFINITY, 0.5)];
        for (a, b) in large.into_iter().chain([(1e-30, 2e-30), (0.0, 1e-300), (1.0, 1.000000001), (f64::NAN, 1.0)]) {
            assert!(!are_equal(a, b), "{a} {b}");
        }
    }

    #[test]
    fn what_is_no_short_decimal_keeps_its_bits() {
        assert_eq!((sum(1.0 / 3.0, 0.1), sum(1.0, 1e-15), sum(9e15, 1.0 - 9e15)), (1.0 / 3.0 + 0.1, 1.0 + 1e-15, 1.0));
        assert_eq!([1.0 / 3.0, 1e-300, 4e15 + 1.0].map(tidied), [1.0 / 3.0, 1e-300, 4e15 + 1.0]);
    }

    #[test]
    fn the_scale_is_the_largest_that_leaves_so_many_digits() {
        let edges = (-100..100).map(|power| 2f64.powi(power)).chain((-30..30).map(|power| libm::exp10(power.into())));
        for size in
            edges.flat_map(|edge| [edge.next_down(), edge, edge.next_up()]).chain([0.0, f64::INFINITY, f64::NAN])
        {
            let expected = POWERS_OF_TEN.into_iter().rfind(|power| power * size < 1e15);
            assert_eq!(scale_for(size, 15), expected, "{size:e}");
        }
    }

    #[test]
    fn halves_round_away_from_zero() {
        for value in [0.5, 0.5f64.next_down(), -1.5, 2.5, -0.0, -0.2, 1e15 - 0.5, 7.0] {
            assert_eq!(nearest(value).to_bits(), value.round().to_bits());
        }
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn decimals_add_and_multiply_as_whole_numbers_do(
            a in -999_999..999_999_i64,
            b in -999_999..999_999_i64,
            places in 0..7,
        ) {
            let decimal = |digits: i64, places: i32| format!("{digits}e-{places}").parse::<f64>().unwrap();
            prop_assert_eq!(sum(decimal(a, places), decimal(b, places)), decimal(a + b, places));
            prop_assert_eq!(tidied(decimal(a, places) * decimal(b, places)), decimal(a * b, 2 * places));
        }
    }
}
