//! The distributions and links of generalised linear models.

use std::f64::consts::TAU;

use libm::{exp, expm1, lgamma, log, log1p};

use super::distributions::STANDARD_NORMAL;
use super::distributions::special::{normal_density, normal_upper};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Logit,
    Probit,
    Cloglog,
    Log,
    Identity,
    Inverse,
    Sqrt,
}

impl Link {
    pub fn name(self) -> &'static str {
        match self {
            Self::Logit => "logit",
            Self::Probit => "probit",
            Self::Cloglog => "cloglog",
            Self::Log => "log",
            Self::Identity => "identity",
            Self::Inverse => "inverse",
            Self::Sqrt => "sqrt",
        }
    }

    /// η for a mean μ.
    pub fn apply(self, mean: f64) -> f64 {
        match self {
            Self::Logit => log(mean / (1.0 - mean)),
            Self::Probit => STANDARD_NORMAL.quantile(mean),
            Self::Cloglog => log(-log1p(-mean)),
            Self::Log => log(mean),
            Self::Identity => mean,
            Self::Inverse => 1.0 / mean,
            Self::Sqrt => mean.sqrt(),
        }
    }

    /// Whether η is free of the response's units, with a mean of zero at −∞.
    pub fn is_unitless(self) -> bool {
        matches!(self, Self::Logit | Self::Probit | Self::Cloglog | Self::Log)
    }

    /// d²μ/dη² over dμ/dη.
    #[inline]
    pub fn bend(self, eta: f64, mean: Mean) -> f64 {
        match self {
            Self::Logit => mean.complement - mean.value,
            Self::Probit => -eta,
            Self::Cloglog => -expm1(eta),
            Self::Log => 1.0,
            Self::Identity => 0.0,
            Self::Inverse => -2.0 / eta,
            Self::Sqrt => 1.0 / eta,
        }
    }

    pub fn mean(self, eta: f64) -> f64 {
        self.at(eta).value
    }

    #[inline]
    pub fn at(self, eta: f64) -> Mean {
        let plain = |value: f64, slope: f64| Mean { value, complement: 1.0 - value, slope };
        match self {
            Self::Logit => {
                let odds = exp(-eta.abs());
                let (large, small) = (1.0 / (1.0 + odds), odds / (1.0 + odds));
                let (value, complement) = if eta >= 0.0 { (large, small) } else { (small, large) };
                Mean { value, complement, slope: large * small }
            }
            Self::Probit => {
                Mean { value: normal_upper(-eta), complement: normal_upper(eta), slope: normal_density(eta) }
            }
            Self::Cloglog => {
                let hazard = exp(eta);
                Mean { value: -expm1(-hazard), complement: exp(-hazard), slope: exp(eta - hazard) }
            }
            Self::Log => {
                let value = exp(eta);
                plain(value, value)
            }
            Self::Identity => plain(eta, 1.0),
            Self::Inverse => plain(1.0 / eta, -1.0 / (eta * eta)),
            Self::Sqrt => plain(eta * eta, 2.0 * eta),
        }
    }
}

/// The mean μ at some η.
#[derive(Debug, Clone, Copy)]
pub struct Mean {
    pub value: f64,
    /// 1 − μ, with its own digits where μ is a probability near 1.
    pub complement: f64,
    /// dμ/dη.
    pub slope: f64,
}

/// A quasi family is its namesake with the dispersion estimated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    /// The response is a proportion, and its weight the number of trials.
    Binomial,
    Poisson,
    /// With its θ: the variance is μ + μ²/θ.
    NegativeBinomial(f64),
    Gamma,
    Gaussian,
}

/// a·ln(a/b), which is zero at a = 0.
fn relative_entropy(a: f64, b: f64) -> f64 {
    if a > 0.0 { a * log(a / b) } else { 0.0 }
}

impl Family {
    /// V(μ), for a dispersion and a weight of 1.
    #[inline]
    pub fn variance(self, mean: Mean) -> f64 {
        match self {
            Self::Binomial => mean.value * mean.complement,
            Self::Poisson => mean.value,
            Self::NegativeBinomial(theta) => mean.value * (1.0 + mean.value / theta),
            Self::Gamma => mean.value * mean.value,
            Self::Gaussian => 1.0,
        }
    }

    /// dV/dμ.
    #[inline]
    pub fn variance_slope(self, mean: Mean) -> f64 {
        match self {
            Self::Binomial => mean.complement - mean.value,
            Self::Poisson => 1.0,
            Self::NegativeBinomial(theta) => 1.0 + 2.0 * mean.value / theta,
            Self::Gamma => 2.0 * mean.value,
            Self::Gaussian => 0.0,
        }
    }

    /// Whether the observed information is the expected.
    #[inline]
    pub fn is_canonical(self, link: Link) -> bool {
        matches!(
            (self, link),
            (Self::Binomial, Link::Logit)
                | (Self::Poisson, Link::Log)
                | (Self::Gamma, Link::Inverse)
                | (Self::Gaussian, Link::Identity)
        )
    }

    /// y − μ, with its own digits where both are probabilities near 1.
    #[inline]
    pub fn residual(self, y: f64, mean: Mean) -> f64 {
        if self == Self::Binomial && y > 0.5 { mean.complement - (1.0 - y) } else { y - mean.value }
    }

    /// One row's deviance, for a weight of 1. It is not finite where the family cannot have the mean.
    #[inline]
    pub fn deviance(self, y: f64, mean: Mean) -> f64 {
        let mu = mean.value;
        match self {
            Self::Gaussian => (y - mu) * (y - mu),
            _ if mu < 0.0 || (self == Self::Binomial && mean.complement < 0.0) => f64::NAN,
            Self::Binomial => 2.0 * (relative_entropy(y, mu) + relative_entropy(1.0 - y, mean.complement)),
            Self::Poisson => 2.0 * (relative_entropy(y, mu) - (y - mu)),
            Self::NegativeBinomial(theta) => {
                // y·ln(y/μ) − (y + θ)·ln((y + θ)/(μ + θ)), regrouped so that large counts cancel nothing.
                let excess = theta * (y - mu) / (mu * (y + theta));
                let log_ratio = if excess < -0.5 { log(y / mu * (mu + theta) / (y + theta)) } else { log1p(excess) };
                2.0 * (if y > 0.0 { y * log_ratio } else { 0.0 } - theta * log1p((y - mu) / (mu + theta)))
            }
            Self::Gamma => 2.0 * ((y - mu) / mu - log(y / mu)),
        }
    }

    /// One row's log-likelihood, with its constants. Only the gamma and the normal have a `dispersion`.
    pub fn log_likelihood(self, y: f64, mean: Mean, weight: f64, dispersion: f64) -> f64 {
        let (mu, times_log) = (mean.value, |count: f64, of: f64| if count > 0.0 { count * log(of) } else { 0.0 });
        match self {
            Self::Binomial => {
                let (events, others) = ((weight * y).round(), (weight * (1.0 - y)).round());
                let ways = if events * others > 0.0 {
                    lgamma(events + others + 1.0) - lgamma(events + 1.0) - lgamma(others + 1.0)
                } else {
                    0.0
                };
                ways + times_log(events, mu) + times_log(others, mean.complement)
            }
            Self::Poisson => weight * (times_log(y, mu) - mu - lgamma(y + 1.0)),
            Self::NegativeBinomial(theta) => {
                let ways = lgamma(y + theta) - lgamma(theta) - lgamma(y + 1.0);
                weight * (ways - theta * log1p(mu / theta) + times_log(y, mu / (mu + theta)))
            }
            Self::Gamma => {
                let (shape, ratio) = (1.0 / dispersion, y / (mu * dispersion));
                weight * (shape * log(ratio) - ratio - log(y) - lgamma(shape))
            }
            Self::Gaussian => -(log(TAU * dispersion / weight) + weight * (y - mu) * (y - mu) / dispersion) / 2.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::assert_close;

    #[test]
    fn the_negative_binomial_deviance_has_the_gammas_and_poissons_as_limits() {
        let deviance = |family: Family, y: f64, mean: f64| family.deviance(y, Link::Identity.at(mean));
        for ratio in [0.1, 0.9, 2.0] {
            let of_gamma = 3.0 * deviance(Family::Gamma, ratio, 1.0);
            assert_close(deviance(Family::NegativeBinomial(3.0), ratio * 1e13, 1e13), of_gamma, 1e-10);
        }
        for y in [0.0, 1.0, 9.0] {
            assert_close(deviance(Family::NegativeBinomial(1e13), y, 4.0), deviance(Family::Poisson, y, 4.0), 1e-10);
        }
    }
}
