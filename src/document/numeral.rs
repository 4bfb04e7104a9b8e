//! One number, rounded for reading.

use std::fmt;

use crate::fault::words;

/// Outside these bounds a number is written with a power of ten.
const PLAIN: std::ops::Range<f64> = 1e-5..1e12;

#[derive(Debug, Clone, PartialEq)]
pub struct Numeral {
    /// With a true minus sign, and `<` or `>` before a bound.
    pub digits: String,
    pub exponent: Option<i32>,
}

/// The power of ten of the first significant digit.
pub fn magnitude(value: f64) -> i32 {
    if value == 0.0 || !value.is_finite() { 0 } else { libm::log10(value.abs()).floor() as i32 }
}

/// The decimals that give a value so many significant digits.
pub fn decimals_for(value: f64, digits: usize) -> usize {
    (digits as i32 - 1 - magnitude(value)).max(0) as usize
}

/// At least so many decimals, and enough that a value just short of a bound is not rounded to it.
pub fn decimals_short_of(bound: f64, value: f64, least: usize) -> usize {
    let gap = (bound - value).abs();
    if value < bound && gap > 1e-10 * bound { least.max(decimals_for(2.0 * gap, 1)) } else { least }
}

pub fn is_plain(value: f64) -> bool {
    value == 0.0 || PLAIN.contains(&value.abs())
}

impl Numeral {
    fn plain(digits: String) -> Self {
        Self { digits: if digits.contains('-') { digits.replace('-', "−") } else { digits }, exponent: None }
    }

    pub fn fixed(value: f64, decimals: usize) -> Self {
        if value.is_infinite() {
            return Self::plain(if value > 0.0 { "∞" } else { "-∞" }.into());
        }
        // A tie that rounding in the arithmetic has moved must fall the same way on every machine: away from zero.
        let nudge = if magnitude(value) + (decimals as i32) < 10 { 1.0 + 1e-13 } else { 1.0 };
        let digits = format!("{:.decimals$}", value * nudge);
        let is_zero = !digits.contains(|digit| ('1'..='9').contains(&digit));
        Self::plain(if is_zero { digits.trim_start_matches('-').into() } else { digits })
    }

    /// A count or degrees of freedom: whole, or else to two decimals.
    pub fn count(value: f64) -> Self {
        Self::fixed(value, if (value - value.round()).abs() < 1e-9 { 0 } else { 2 })
    }

    pub fn significant(value: f64, digits: usize) -> Self {
        if is_plain(value) || value.is_infinite() {
            return Self::fixed(value, decimals_for(value, digits));
        }
        let text = format!("{value:.*e}", digits.saturating_sub(1));
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, ""));
        Self { exponent: exponent.parse().ok(), ..Self::plain(mantissa.into()) }
    }

    /// As it is, if that takes few digits; else to so many significant ones.
    pub fn brief(value: f64, digits: usize) -> Self {
        let is_exact = |digits: usize| {
            format!("{value:.*e}", digits - 1)
                .parse()
                .is_ok_and(|short: f64| (short - value).abs() <= 1e-12 * value.abs())
        };
        Self::significant(value, (1..=digits.max(6)).find(|&digits| is_exact(digits)).unwrap_or(digits))
    }

    /// It is never rounded onto a usual level of significance, nor onto the one that goes with a confidence `level`.
    pub fn p_value(p: f64, decimals: usize, level: Option<f64>) -> Self {
        let usual = if decimals > 2 { &[0.05, 0.01, 0.1][..] } else { &[0.05] };
        let levels = || usual.iter().copied().chain(level.map(|level| 1.0 - level));
        let is_clear = |&decimals: &usize| {
            let half = 0.5 * (1.0 + 1e-9) * libm::exp10(-(decimals as f64));
            levels().all(|alpha| !(1e-10 * alpha..=half).contains(&(p - alpha).abs()))
        };
        let is_bound = p < libm::exp10(-(decimals as f64))
            && levels().all(|alpha| alpha >= 0.999 * libm::exp10(-(decimals as f64)));
        Self::probability(p, if is_bound { decimals } else { (decimals..14).find(is_clear).unwrap_or(decimals) })
    }

    /// One that is neither 0 nor 1 is never shown as either.
    pub fn probability(p: f64, decimals: usize) -> Self {
        let least = libm::exp10(-(decimals as f64));
        match p {
            _ if p < least => Self::plain(format!("<{least:.decimals$}")),
            _ if p > 1.0 - least && p < 1.0 => Self::plain(format!(">{:.decimals$}", 1.0 - least)),
            _ => Self::fixed(p, decimals),
        }
    }

    /// The width after the units digit, in digits, for aligning on the decimal point.
    pub fn overhang(&self) -> f64 {
        let fraction = self.digits.split_once('.').map_or(0.0, |parts| 0.5 + parts.1.len() as f64);
        fraction
            + self
                .exponent
                .map_or(0.0, |power| 3.4 + 0.75 * power.abs().to_string().len() as f64 + f64::from(power < 0))
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.digits)?;
        self.exponent.map_or(Ok(()), |power| write!(f, "×10{}", words::superscript(power)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_ties_away_from_zero_and_drops_the_sign_of_zero() {
        let shown = [(134.75, 1), (-0.125, 2), (-0.0004, 2), (f64::NEG_INFINITY, 2)]
            .map(|(x, d)| Numeral::fixed(x, d).to_string());
        assert_eq!(shown, ["134.8", "−0.13", "0.00", "−∞"]);
    }

    #[test]
    fn writes_extremes_with_a_power_of_ten() {
        assert_eq!(Numeral::significant(-1.23456e-9, 3).to_string(), "−1.23×10⁻⁹");
        assert_eq!(Numeral::significant(1077.32, 3).to_string(), "1077");
        assert_eq!(
            [0.5, 12.0, 0.123456, 2.0 / 3.0].map(|x| Numeral::brief(x, 4).to_string()),
            ["0.5", "12", "0.123456", "0.6667"]
        );
    }

    #[test]
    fn a_p_value_is_never_zero() {
        let shown = [0.0, 9e-5, 0.03214, 0.99999, 1.0].map(|p| Numeral::p_value(p, 4, None).to_string());
        assert_eq!(shown, ["<0.0001", "<0.0001", "0.0321", ">0.9999", "1.0000"]);
    }

    #[test]
    fn a_p_value_shows_which_side_of_the_level_it_is_on() {
        let shown =
            [0.0497, 0.0504, 0.049996, 0.05, 0.0096, 0.1003, 0.0512].map(|p| Numeral::p_value(p, 3, None).digits);
        assert_eq!(shown, ["0.0497", "0.0504", "0.049996", "0.050", "0.0096", "0.1003", "0.051"]);
        assert_eq!([None, Some(0.995)].map(|level| Numeral::p_value(0.0048, 3, level).digits), ["0.005", "0.0048"]);
        assert_eq!([0.047, 0.012].map(|p| Numeral::p_value(p, 2, None).digits), ["0.047", "0.01"]);
        assert_eq!(Numeral::p_value(0.0009, 3, Some(0.999)).digits, "<0.001");
    }
}
