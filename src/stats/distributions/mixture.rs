//! Turns the tail of a statistic with known σ into the tail of the same statistic divided by an estimate of σ.

use std::cell::RefCell;
use std::f64::consts::LN_2;

use foldhash::HashMap;

use super::special::log_gamma_peak;

/// ∫ tail(q·s) f(s) ds, where ν·s² is χ² with ν degrees of freedom.
///
/// The trapezoid rule runs in ln(q·s) on a dyadic lattice, so the costly inner tail is evaluated once at each node and
/// shared between all q and ν.
pub struct ScaleMixture {
    tail: Box<dyn Fn(f64) -> f64>,
    /// Extra degrees of freedom that stand for how steeply the inner tail falls.
    steepness: f64,
    nodes: RefCell<HashMap<u64, f64>>,
}

impl ScaleMixture {
    pub fn new(steepness: usize, tail: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { tail: Box::new(tail), steepness: steepness as f64, nodes: RefCell::default() }
    }

    /// `peak` is a guess at the s where the integrand is largest.
    pub fn integrate(&self, q: f64, df: f64, peak: f64) -> f64 {
        if df > 1e12 {
            return (self.tail)(q);
        }
        let half = df / 2.0;
        let log_scale = LN_2 + log_gamma_peak(half);
        let step = (0.8 / (2.0 * (df + self.steepness)).sqrt()).log2().floor().min(-4.0).exp2();
        let (log_q, start) = (q.ln(), ((q * peak).ln() / step).round());
        let mut nodes = self.nodes.borrow_mut();
        let mut sum = 0.0;
        for (first, direction) in [(start, -1.0), (start + 1.0, 1.0)] {
            for count in 0..100_000 {
                let node = (first + direction * f64::from(count)) * step;
                let u = node - log_q;
                let density = (log_scale + half * (2.0 * u - (2.0 * u).exp_m1())).exp();
                if density == 0.0 && u * direction > 0.0 {
                    break;
                }
                let term = density * *nodes.entry(node.to_bits()).or_insert_with(|| (self.tail)(node.exp()));
                sum += term;
                // The integrand has one peak, so a negligible term means that the rest of this side is too.
                if term < 1e-16 * sum {
                    break;
                }
                // With a fraction of a degree of freedom the left side is very long, but from here it is geometric.
                if direction < 0.0 && node.max(u) < -30.0 {
                    sum += term / (df * step).exp_m1();
                    break;
                }
            }
        }
        super::cap_at_one(sum * step)
    }

    /// For an inner tail that falls like exp(−w² / (2·spread²)).
    pub fn upper(&self, q: f64, df: f64, spread: f64) -> f64 {
        if q.is_nan() || df.is_nan() || df <= 0.0 {
            f64::NAN
        } else if q <= 0.0 {
            1.0
        } else if q == f64::INFINITY {
            0.0
        } else {
            self.integrate(q, df, df.sqrt() / df.sqrt().hypot(q / spread))
        }
    }
}
