//! The studentised range distribution, by quadrature.

use std::cell::RefCell;
use std::f64::consts::SQRT_2;
use std::rc::Rc;

use super::Tails;
use super::mixture::ScaleMixture;
use super::root::{Slope, invert_tail};
use super::special::{normal_density, normal_upper};

const RECENT_RANGES: usize = 8;

#[derive(Clone)]
pub struct StudentisedRange {
    groups: usize,
    above: Rc<ScaleMixture>,
}

impl StudentisedRange {
    /// The nodes of the quadrature cost more than all else in a table of contrasts, and serve every table of as many
    /// means.
    pub fn new(groups: usize) -> Self {
        thread_local!(static RECENT: RefCell<Vec<StudentisedRange>> = const { RefCell::new(Vec::new()) });
        RECENT.with_borrow_mut(|recent| {
            recent.iter().find(|range| range.groups == groups).cloned().unwrap_or_else(|| {
                let above = Rc::new(ScaleMixture::new(groups, move |width| range_above(groups, width)));
                recent.truncate(RECENT_RANGES - 1);
                recent.insert(0, Self { groups, above });
                recent[0].clone()
            })
        })
    }

    pub fn upper(&self, q: f64, df: f64) -> f64 {
        if self.groups < 2 { f64::NAN } else { self.above.upper(q, df, SQRT_2) }
    }

    pub fn tails(&self, q: f64, df: f64) -> Tails {
        let (upper, groups) = (self.upper(q, df), self.groups);
        if upper.is_nan() || upper < 0.99 || q <= 0.0 {
            return Tails { lower: 1.0 - upper, upper };
        }
        let below = ScaleMixture::new(groups, move |width| range_below(groups, width));
        Tails { lower: below.integrate(q, df, 1.0), upper }
    }

    pub fn critical(&self, alpha: f64, df: f64) -> f64 {
        invert_tail(|q| self.upper(q, df), alpha, 3.5, Slope::Falling)
    }
}

/// k ∫ φ(z) f(z) dz over the z where the largest of k normal values can lie when their range is `width`.
fn over_largest(groups: usize, width: f64, step: f64, f: impl Fn(f64) -> f64) -> f64 {
    let reach = (7.5 / step).ceil() as i32;
    let nodes = (-reach..=reach).map(|i| width / 2.0 + f64::from(i) * step);
    groups as f64 * step * nodes.map(|z| normal_density(z) * f(z)).sum::<f64>()
}

/// P(range > w) = k ∫ φ(z) [Φ(z)^(k−1) − (Φ(z) − Φ(z − w))^(k−1)] dz, with the difference taken without cancellation.
fn range_above(groups: usize, width: f64) -> f64 {
    if width > 55.0 {
        return 0.0;
    }
    let step = match groups {
        0..=8 => 0.35,
        9..=50 => 0.2,
        _ => 0.1,
    };
    let others = groups as i32 - 1;
    over_largest(groups, width, step, |z| {
        let below = normal_upper(-z);
        let share = (normal_upper(width - z) / below).min(1.0);
        -below.powi(others) * (f64::from(others) * (-share).ln_1p()).exp_m1()
    })
}

/// P(range ≤ w) = k ∫ φ(z) (Φ(z) − Φ(z − w))^(k−1) dz.
fn range_below(groups: usize, width: f64) -> f64 {
    if width > 7.0 {
        return 1.0 - range_above(groups, width);
    }
    over_largest(groups, width, (0.6 / (groups as f64).sqrt()).min(0.2), |z| {
        let between = if width < 1e-5 {
            width * normal_density(z - width / 2.0)
        } else {
            normal_upper(z - width) - normal_upper(z)
        };
        between.powi(groups as i32 - 1)
    })
}
