//! Power and sample size for the one-way F test.

use super::descriptive::variance;
use super::distributions::Distribution;
use super::distributions::special::beta_tails;
use super::{Refusal, Result};

const LARGEST_GROUP: f64 = 1e7;

pub struct OneWayPlan<'a> {
    pub means: &'a [f64],
    pub sd: f64,
    pub alpha: f64,
}

impl OneWayPlan<'_> {
    pub fn power(&self, per_group: f64) -> f64 {
        let (df, df_error) = (self.means.len() as f64 - 1.0, self.means.len() as f64 * (per_group - 1.0));
        let noncentrality = per_group * df * variance(self.means) / (self.sd * self.sd);
        noncentral_f_upper(Distribution::F(df, df_error).critical(self.alpha), df, df_error, noncentrality)
    }

    pub fn least_size(&self, power: f64) -> Result<f64> {
        if self.power(2.0).is_nan() {
            return Err(Refusal::new("power needs two or more means, a positive `sd` and an `alpha` between 0 and 1"));
        }
        let (mut short, mut enough) = (1.0, 2.0);
        while self.power(enough) < power {
            if enough > LARGEST_GROUP {
                return Err(Refusal::new("even ten million in each group would not reach that power")
                    .hint("the means must differ by more, relative to `sd`"));
            }
            (short, enough) = (enough, 2.0 * enough);
        }
        while enough - short > 1.0 {
            let middle = f64::midpoint(short, enough).floor();
            if self.power(middle) >= power { enough = middle } else { short = middle }
        }
        Ok(enough)
    }
}

/// A Poisson mixture of central tails. The weights are smooth, so a wide mixture is sampled at a stride.
fn noncentral_f_upper(x: f64, df: f64, df_error: f64, noncentrality: f64) -> f64 {
    let mean = (noncentrality / 2.0).clamp(1e-300, 1e10);
    let (reach, stride) = (10.0 * mean.sqrt() + 20.0, (mean.sqrt() / 4.0).max(1.0) as usize);
    let (mut total, mut weights) = (0.0, 0.0);
    for count in ((mean - reach).max(0.0) as u64..=(mean + reach) as u64).step_by(stride).map(|count| count as f64) {
        let weight = (count * mean.ln() - mean - libm::lgamma(count + 1.0)).exp();
        total += weight * beta_tails(df / 2.0 + count, df_error / 2.0, df * x / df_error).upper;
        weights += weight;
    }
    total / weights
}
