//! The distributions that expressions name, with R's parameters.

use libm::{exp, log, log1p};

use super::special::{beta_tails, gamma_tails, log_beta_kernel, log_gamma_kernel, log_gamma_peak};
use super::{Distribution, STANDARD_NORMAL, Tails, draws, root};
use crate::stats::random::Stream;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    /// The mean and the standard deviation.
    Normal(f64, f64),
    T(f64),
    F(f64, f64),
    /// The trials and the probability.
    Binomial(f64, f64),
    Poisson(f64),
    Uniform(f64, f64),
    /// The shape and the rate.
    Gamma(f64, f64),
    LogNormal(f64, f64),
    Beta(f64, f64),
    /// The location and the scale.
    Logistic(f64, f64),
}

impl Law {
    pub fn is_valid(self) -> bool {
        match self {
            Self::Normal(_, scale) | Self::LogNormal(_, scale) | Self::Logistic(_, scale) => scale >= 0.0,
            Self::T(df) => df > 0.0,
            Self::F(a, b) | Self::Gamma(a, b) | Self::Beta(a, b) => a > 0.0 && b > 0.0,
            Self::Binomial(n, prob) => n >= 0.0 && n.fract() == 0.0 && (0.0..=1.0).contains(&prob),
            Self::Poisson(mean) => mean >= 0.0,
            Self::Uniform(least, most) => least <= most,
        }
    }

    fn support(self) -> (f64, f64) {
        match self {
            Self::Normal(..) | Self::T(_) | Self::Logistic(..) => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Binomial(_, 0.0) | Self::Poisson(0.0) => (0.0, 0.0),
            Self::Binomial(n, prob) => (if prob == 1.0 { n } else { 0.0 }, n),
            Self::Uniform(least, most) => (least, most),
            Self::Beta(..) => (0.0, 1.0),
            _ => (0.0, f64::INFINITY),
        }
    }

    pub fn log_density(self, x: f64) -> f64 {
        let (least, most) = self.support();
        // The limit at zero of c·x^(shape − 1).
        let at_edge = |shape: f64, c: f64| if shape == 1.0 { log(c) } else { (1.0 - shape) * f64::INFINITY };
        match self {
            _ if x < least || x > most => f64::NEG_INFINITY,
            Self::Binomial(..) | Self::Poisson(_) if x.fract() != 0.0 => f64::NEG_INFINITY,
            Self::Binomial(..) | Self::Poisson(_) if least == most => 0.0,
            Self::Normal(mean, sd) => -(((x - mean) / sd).powi(2) + log(std::f64::consts::TAU)) / 2.0 - log(sd),
            Self::T(df) => {
                // Γ(a + ½)/Γ(a), from the peaks so that nothing cancels where a is large.
                let a = df / 2.0;
                let ratio = log_gamma_peak(a) - log_gamma_peak(a + 0.5) + (a + 0.5) * log1p(0.5 / a) - 0.5;
                ratio - log(std::f64::consts::TAU) / 2.0 - (a + 0.5) * log1p(x * x / df)
            }
            Self::F(df, _) if x == 0.0 => at_edge(df / 2.0, 1.0),
            Self::F(a, b) => log_beta_kernel(a / 2.0, b / 2.0, a * x / (a * x + b), b / (a * x + b)) - log(x),
            Self::Binomial(n, prob) => Self::Beta(x + 1.0, n - x + 1.0).log_density(prob) - log1p(n),
            Self::Poisson(mean) => Self::Gamma(x + 1.0, 1.0).log_density(mean),
            Self::Uniform(..) => -log(most - least),
            Self::Gamma(shape, rate) if x == 0.0 => at_edge(shape, rate),
            Self::Gamma(shape, rate) => log_gamma_kernel(shape, x * rate, x * rate - shape) - log(x),
            Self::LogNormal(..) if x == 0.0 => f64::NEG_INFINITY,
            Self::LogNormal(mean, sd) => Self::Normal(mean, sd).log_density(log(x)) - log(x),
            Self::Beta(a, b) if x == 0.0 => at_edge(a, b),
            Self::Beta(a, b) if x == 1.0 => at_edge(b, a),
            Self::Beta(a, b) => log_beta_kernel(a, b, x, 1.0 - x) - log(x) - log1p(-x),
            Self::Logistic(location, scale) => {
                let z = ((x - location) / scale).abs();
                -z - 2.0 * log1p(exp(-z)) - log(scale)
            }
        }
    }

    pub fn tails(self, x: f64) -> Tails {
        let (least, most) = self.support();
        match self {
            _ if x < least => Tails::ALL_ABOVE,
            _ if x >= most => Tails::ALL_ABOVE.swapped(),
            Self::Normal(mean, sd) => Distribution::Normal { mean, sd }.tails(x),
            Self::T(df) => Distribution::T(df).tails(x),
            Self::F(a, b) => Distribution::F(a, b).tails(x),
            Self::Binomial(n, prob) => Distribution::Binomial { n, prob }.tails(x),
            Self::Poisson(mean) => Distribution::Poisson(mean).tails(x),
            Self::Uniform(..) => Tails { lower: (x - least) / (most - least), upper: (most - x) / (most - least) },
            Self::Gamma(shape, rate) => gamma_tails(shape, x * rate),
            Self::LogNormal(mean, sd) => Self::Normal(mean, sd).tails(log(x)),
            Self::Beta(a, b) => beta_tails(a, b, x / (1.0 - x)),
            Self::Logistic(location, scale) => {
                let z = (x - location) / scale;
                Tails { lower: 1.0 / (1.0 + exp(-z)), upper: 1.0 / (1.0 + exp(z)) }
            }
        }
    }

    pub fn quantile(self, target: Tails) -> f64 {
        let (least, most) = self.support();
        match self {
            _ if target.lower < 0.0 || target.upper < 0.0 => f64::NAN,
            _ if target.lower == 0.0 || least == most => least,
            _ if target.upper == 0.0 => most,
            Self::Normal(mean, sd) => mean + sd * STANDARD_NORMAL.invert(target),
            Self::T(df) => Distribution::T(df).invert(target),
            Self::F(a, b) => Distribution::F(a, b).invert(target),
            Self::Binomial(n, prob) => Distribution::Binomial { n, prob }.invert(target),
            Self::Poisson(mean) => Distribution::Poisson(mean).invert(target),
            Self::Uniform(..) => least + target.lower * (most - least),
            Self::Gamma(shape, rate) => Distribution::ChiSquared(2.0 * shape).invert(target) / (2.0 * rate),
            Self::LogNormal(mean, sd) => exp(Self::Normal(mean, sd).quantile(target)),
            Self::Beta(a, b) => {
                let odds = if target.lower < target.upper {
                    root::invert_tail(|odds| beta_tails(a, b, odds).lower, target.lower, a / b, root::Slope::Rising)
                } else {
                    root::invert_tail(|odds| beta_tails(a, b, odds).upper, target.upper, a / b, root::Slope::Falling)
                };
                odds / (1.0 + odds)
            }
            Self::Logistic(location, scale) => location + scale * log(target.lower / target.upper),
        }
    }

    /// How many a draw takes from its stream, if that is the same whatever the parameters.
    pub fn numbers_per_draw(self) -> Option<usize> {
        match self {
            Self::Normal(..) | Self::LogNormal(..) => Some(2),
            Self::Uniform(..) | Self::Logistic(..) => Some(1),
            _ => None,
        }
    }

    pub fn draw(self, stream: &mut Stream) -> f64 {
        match self {
            Self::Normal(mean, sd) => mean + sd * draws::normal(stream),
            Self::T(df) => draws::normal(stream) / (draws::chi_squared(stream, df) / df).sqrt(),
            Self::F(a, b) => draws::chi_squared(stream, a) / a / (draws::chi_squared(stream, b) / b),
            Self::Binomial(n, prob) => draws::binomial(stream, n, prob),
            Self::Poisson(mean) => draws::poisson(stream, mean),
            Self::Gamma(1.0, rate) => draws::exponential(stream) / rate,
            Self::Gamma(shape, rate) => draws::gamma(stream, shape) / rate,
            Self::LogNormal(mean, sd) => exp(mean + sd * draws::normal(stream)),
            Self::Beta(a, b) => draws::beta(stream, a, b),
            Self::Uniform(..) | Self::Logistic(..) => self.quantile(Tails::from_lower(stream.uniform())),
        }
    }
}
