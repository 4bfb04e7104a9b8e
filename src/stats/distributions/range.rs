//! The studentised range distribution, by quadrature.

use std::cell::RefCell;
use std::f64::consts::SQRT_2;
use std::rc::Rc;

use super::Tails;
use super::mixture::ScaleMixture;
use super::root::{Slope, invert_tail};
use super::special::{normal_density, normal_upper};

const RECENT_RANGES: usize = 8;
/// When the range of normal values is w, the largest is within this of w / 2.
const REACH: f64 = 7.5;
/// The chance of a wider range underflows.
const WIDEST: f64 = 55.0;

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
                let largest = Largest::new(groups);
                let above = Rc::new(ScaleMixture::new(groups, move |width| largest.range_above(width)));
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
        let largest = Largest::new(groups);
        let below = ScaleMixture::new(groups, move |width| largest.range_below(width));
        Tails { lower: below.integrate(q, df, 1.0), upper }
    }

    pub fn critical(&self, alpha: f64, df: f64) -> f64 {
        invert_tail(|q| self.upper(q, df), alpha, 3.5, Slope::Falling)
    }
}

/// The largest of k normal values, at the nodes of a trapezoid rule that serves every range.
struct Largest {
    groups: usize,
    step: f64,
    /// z, Φ(z) and φ(z) Φ(z)^(k−1), from z = −`REACH`.
    nodes: Vec<[f64; 3]>,
}

impl Largest {
    fn new(groups: usize) -> Self {
        let step = match groups {
            0..=8 => 0.35,
            9..=50 => 0.2,
            _ => 0.1,
        };
        let node = |index: usize| {
            let z = index as f64 * step - REACH;
            [z, normal_upper(-z), normal_density(z) * normal_upper(-z).powi(groups as i32 - 1)]
        };
        Self { groups, step, nodes: (0..((WIDEST / 2.0 + 2.0 * REACH) / step) as usize + 3).map(node).collect() }
    }

    /// P(range > w) = k ∫ φ(z) [Φ(z)^(k−1) − (Φ(z) − Φ(z − w))^(k−1)] dz, with the difference taken without cancellation.
    fn range_above(&self, width: f64) -> f64 {
        if width > WIDEST {
            return 0.0;
        }
        let (first, count) = ((width / 2.0 / self.step) as usize, (2.0 * REACH / self.step) as usize + 3);
        let term = |&[z, below, density]: &[f64; 3]| {
            // The chance that a given other value is more than w below the largest, and then that any is.
            let share = (normal_upper(width - z) / below).min(1.0);
            density
                * match self.groups.saturating_sub(1) {
                    others @ ..=12 => (0..others).fold(0.0, |any, _| any + share * (1.0 - any)),
                    others => -(others as f64 * (-share).ln_1p()).exp_m1(),
                }
        };
        self.groups as f64 * self.step * self.nodes.iter().skip(first).take(count).map(term).sum::<f64>()
    }

    /// P(range ≤ w) = k ∫ φ(z) (Φ(z) − Φ(z − w))^(k−1) dz.
    fn range_below(&self, width: f64) -> f64 {
        if width > 7.0 {
            return 1.0 - self.range_above(width);
        }
        let step = (0.6 / (self.groups as f64).sqrt()).min(0.2);
        let term = |z: f64| {
            let between = if width < 1e-5 {
                width * normal_density(z - width / 2.0)
            } else {
                normal_upper(z - width) - normal_upper(z)
            };
            normal_density(z) * between.powi(self.groups as i32 - 1)
        };
        let reach = (REACH / step).ceil() as i32;
        self.groups as f64 * step * (-reach..=reach).map(|i| term(width / 2.0 + f64::from(i) * step)).sum::<f64>()
    }
}
