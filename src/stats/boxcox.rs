//! The Box–Cox power transformation of the response.

use super::descriptive::{centred, mean};
use super::distributions::Distribution;
use super::distributions::root::find_root;
use super::fit::Fit;
use super::summary::Summary;
use super::{Refusal, Result};

/// The best power is sought between plus and minus this, and the ends of its interval out to three times as far.
pub const REACH: f64 = 5.0;

pub struct BoxCox {
    pub lambda: f64,
    pub lower: f64,
    pub upper: f64,
    /// The log-likelihood at the ends of the interval.
    pub cutoff: f64,
    /// Powers around the best, with their log-likelihoods.
    pub profile: Vec<(f64, f64)>,
}

pub fn box_cox(fit: &Fit, response: usize, level: f64) -> Result<BoxCox> {
    let y = &fit.responses[response];
    if y.values.iter().any(|&value| value <= 0.0) {
        return Err(Refusal::new(format!("Box–Cox needs a positive response, and `{}` is not", y.name))
            .hint("add a constant to the response in the formula"));
    }
    if !fit.layout().intercept || fit.rss(response) == 0.0 {
        return Err(Refusal::new("Box–Cox needs a model with an intercept and with residuals that are not all zero"));
    }
    // Dividing by the geometric mean makes the Jacobian the same for every power.
    let logs: Vec<f64> = y.values.iter().map(|value| value.ln()).collect();
    let (jacobian, logs) = (mean(&logs) * logs.len() as f64, centred(&logs));
    let likelihood = |power: f64| {
        let transformed = logs.iter().map(|&log| if power == 0.0 { log } else { (power * log).exp_m1() / power });
        let refit = fit.refitted(transformed.collect(), fit.errors.clone());
        refit.map_or(-1e300, |refit| Summary::new(&refit, 0).log_likelihood() - jacobian)
    };
    let coarse = (-5..=5).map(|i| f64::from(i) * REACH / 5.0).map(|power| (power, likelihood(power)));
    let near = coarse.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0);
    // The likelihood changes on the scale of 1 / ln(y), so the step of the difference follows that.
    let step = (1e-4 / logs.iter().fold(0.0, |largest: f64, log| largest.max(log.abs()))).min(0.1);
    let slope = |power: f64| likelihood(power + step) - likelihood(power - step);
    let lambda = find_root(slope, near - REACH / 5.0, near + REACH / 5.0, 1e-9);
    if lambda.is_nan() {
        return Err(Refusal::new(format!("the Box–Cox likelihood has no maximum between −{REACH} and {REACH}"))
            .hint("the response may vary too little, relative to its size, for a power to matter"));
    }
    let cutoff = likelihood(lambda) - Distribution::ChiSquared(1.0).quantile(level) / 2.0;
    let end = |limit: f64| find_root(|power| (likelihood(power) - cutoff).max(-1e9), lambda, limit, 1e-9);
    let (lower, upper) = (end(-3.0 * REACH), end(3.0 * REACH));
    let half = 2.0 * (upper - lambda).max(lambda - lower).min(REACH);
    let profile = (-16..=16).map(|i| lambda + half * f64::from(i) / 16.0).map(|power| (power, likelihood(power)));
    Ok(BoxCox { lambda, lower, upper, cutoff, profile: profile.filter(|point| point.1 > -1e299).collect() })
}
