//! Tests and intervals for a family of estimates, adjusted alike for multiplicity.

use foldhash::HashMap;

use super::Result;
use super::classical::Sides;
use super::distributions::dunnett::Dunnett;
use super::distributions::range::StudentisedRange;
use super::distributions::{Distribution, cap_at_one};
use super::estimator::Estimate;
use super::linalg::{Matrix, correlation_from};

use std::f64::consts::SQRT_2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Adjustment {
    None,
    Bonferroni,
    Sidak,
    Holm,
    Fdr,
    Scheffe,
    Tukey,
    Dunnett,
}

#[derive(Debug, Clone, Copy)]
pub struct Inference {
    pub estimate: Estimate,
    pub t: f64,
    pub p: f64,
    /// From the estimate to an end of the interval: the least estimate that would be significant.
    pub margin: f64,
    sides: Sides,
}

impl Inference {
    pub fn lower(&self) -> f64 {
        self.estimate.value - self.margin * if self.sides == Sides::Less { f64::INFINITY } else { 1.0 }
    }

    pub fn upper(&self) -> f64 {
        self.estimate.value + self.margin * if self.sides == Sides::Greater { f64::INFINITY } else { 1.0 }
    }
}

/// Adjusts one family after another, and keeps the costly critical values between them.
pub struct Adjuster {
    adjustment: Adjustment,
    alpha: f64,
    sides: Sides,
    /// By family size, rank and degrees of freedom.
    multipliers: HashMap<(usize, usize, u64), f64>,
}

impl Adjuster {
    pub fn new(adjustment: Adjustment, level: f64) -> Self {
        Self { adjustment, alpha: 1.0 - level, sides: Sides::Both, multipliers: HashMap::default() }
    }

    /// Not for Tukey's or Scheffé's method, which have no one-sided form.
    pub fn sided(self, sides: Sides) -> Self {
        Self { sides, ..self }
    }

    /// `rank` is the dimension that Scheffé's method covers; for Tukey's it is the number of means less one.
    /// Only Dunnett's method asks for the covariance, up to a constant, of the estimates at the given indices.
    pub fn family(
        &mut self,
        estimates: &[Estimate],
        rank: usize,
        covariance: impl FnOnce(&[usize]) -> Matrix,
    ) -> Result<Vec<Inference>> {
        let tested: Vec<usize> = (0..estimates.len()).filter(|&i| estimates[i].se > 0.0).collect();
        let dunnett = if self.adjustment == Adjustment::Dunnett && tested.len() > 1 {
            self.multipliers.clear();
            Some(Dunnett::new(&correlation_from(&covariance(&tested)), self.sides == Sides::Both)?)
        } else {
            None
        };
        Ok(self.infer(estimates, rank, dunnett.as_ref()))
    }

    /// For every adjustment but Dunnett's.
    pub fn simple_family(&mut self, estimates: &[Estimate], rank: usize) -> Vec<Inference> {
        self.infer(estimates, rank, None)
    }

    fn infer(&mut self, estimates: &[Estimate], rank: usize, dunnett: Option<&Dunnett>) -> Vec<Inference> {
        let size = count_tested(estimates);
        let (adjustment, alpha, m, r) = (self.adjustment, self.alpha, size as f64, rank as f64);
        let (sides, tails) = (self.sides, if self.sides == Sides::Both { 2.0 } else { 1.0 });
        let range = (adjustment == Adjustment::Tukey && rank > 1).then(|| StudentisedRange::new(rank + 1));
        let range = range.as_ref();
        let multiplier = |df: f64| match (adjustment, range, dunnett) {
            (_, Some(range), _) => range.critical(alpha, df) / SQRT_2,
            (_, _, Some(dunnett)) => dunnett.critical(alpha, df),
            (Adjustment::Bonferroni | Adjustment::Holm | Adjustment::Fdr, ..) => {
                Distribution::T(df).critical(alpha / tails / m)
            }
            (Adjustment::Sidak, ..) => Distribution::T(df).critical(-((-alpha).ln_1p() / m).exp_m1() / tails),
            (Adjustment::Scheffe, ..) => (r * Distribution::F(r, df).critical(alpha)).sqrt(),
            _ => Distribution::T(df).critical(alpha / tails),
        };
        let p_value = |t: f64, df: f64| {
            let raw = || tails * Distribution::T(df).upper(t);
            match (adjustment, range, dunnett) {
                (_, Some(range), _) => range.upper(t * SQRT_2, df),
                (_, _, Some(dunnett)) => dunnett.upper(t, df),
                (Adjustment::Bonferroni, ..) => cap_at_one(m * raw()),
                (Adjustment::Sidak, ..) => -(m * (-raw()).ln_1p()).exp_m1(),
                (Adjustment::Scheffe, ..) => Distribution::F(r, df).upper(t * t / r),
                _ => raw(),
            }
        };
        let infer = |&estimate: &Estimate| {
            let Estimate { value, se, df, .. } = estimate;
            if !(se > 0.0 && df > 0.0) {
                return Inference { estimate, t: f64::NAN, p: f64::NAN, margin: f64::NAN, sides };
            }
            let multiplier = *self.multipliers.entry((size, rank, df.to_bits())).or_insert_with(|| multiplier(df));
            let t = value / se;
            let outward = match sides {
                Sides::Both => t.abs(),
                Sides::Less => -t,
                Sides::Greater => t,
            };
            Inference { estimate, t, p: p_value(outward, df), margin: multiplier * se, sides }
        };
        let mut results: Vec<Inference> = estimates.iter().map(infer).collect();
        adjust_by_rank(adjustment, &mut results);
        results
    }
}

/// Holm's step-down and Benjamini and Hochberg's step-up adjustments.
fn adjust_by_rank(adjustment: Adjustment, results: &mut [Inference]) {
    let mut ascending: Vec<&mut f64> = results.iter_mut().map(|result| &mut result.p).filter(|p| !p.is_nan()).collect();
    ascending.sort_by(|a, b| a.total_cmp(b));
    let size = ascending.len() as f64;
    if adjustment == Adjustment::Holm {
        let mut floor: f64 = 0.0;
        for (index, p) in ascending.into_iter().enumerate() {
            floor = floor.max((size - index as f64) * *p).min(1.0);
            *p = floor;
        }
    } else if adjustment == Adjustment::Fdr {
        let mut ceiling: f64 = 1.0;
        for (index, p) in ascending.into_iter().enumerate().rev() {
            ceiling = ceiling.min(size / (index + 1) as f64 * *p);
            *p = ceiling;
        }
    }
}

/// Each estimate tested on its own.
pub fn unadjusted(estimates: &[Estimate], level: f64) -> Vec<Inference> {
    Adjuster::new(Adjustment::None, level).simple_family(estimates, 1)
}

/// The size of a family: an estimate that has no test does not count.
pub fn count_tested<'a>(estimates: impl IntoIterator<Item = &'a Estimate>) -> usize {
    estimates.into_iter().filter(|estimate| estimate.se > 0.0).count()
}
