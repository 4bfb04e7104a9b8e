//! Iterative refinement of the coefficients, with residuals in extended precision.
//!
//! Each step solves R′Rδ = X′W(y − Xβ) with the factor already at hand. The right side is accurate to twice the working
//! precision, so β converges to the exact least-squares solution for the data as stored, even with large residuals.

use std::ops::Range;

use super::design::SparseRow;
use super::fit::{Errors, Fit};
use super::linalg::extended::Extended;
use super::linalg::{column, norm};
use super::map_indices;

/// Up to this many nonzero entries a pass costs next to nothing, and is always made.
const CHEAP_ENTRIES: usize = 100_000;
const SEGMENT_ROWS: usize = 16_384;
const MOST_STEPS: usize = 6;

pub(super) fn refine(fit: &mut Fit) {
    if matches!(fit.errors, Errors::Correlated(_)) {
        return;
    }
    let cheap = fit.rows() * (fit.layout().terms.len() + 1) <= CHEAP_ENTRIES;
    let ill_conditioned = fit.weakest.is_some_and(|(_, share)| share < 1e-3);
    for response in 0..fit.responses.len() {
        let size = norm(column(&fit.effects, response));
        if cheap || ill_conditioned || fit.rss(response).sqrt() < 1e-8 * size {
            refine_response(fit, response, size);
        }
    }
}

fn refine_response(fit: &mut Fit, response: usize, size: f64) {
    let mut previous = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let (gradient, rss) = gradient(fit, response);
        let coordinates = fit.space.coordinates(&gradient);
        let movement = norm(&coordinates);
        if movement.is_nan() || movement > previous / 2.0 {
            return;
        }
        for (coefficient, step) in fit.solutions[response].iter_mut().zip(fit.space.solve(&coordinates)) {
            coefficient.add(step);
            *coefficient = coefficient.normalised();
        }
        // With several responses the products come from the QR, and a diagonal from elsewhere would not match them.
        if fit.responses.len() == 1 || rss.sqrt() < 1e-12 * size {
            fit.residual_products[(response, response)] = (rss - movement * movement).max(0.0);
        }
        // A step errs by about κ²ε of itself, and so one that is as small as rounding leaves nothing to mend.
        let is_benign = fit.weakest.is_none_or(|(_, share)| share > 0.1) && rss.sqrt() > 1e-3 * size;
        if movement <= if is_benign { 1e-14 } else { 1e-20 } * size {
            return;
        }
        previous = movement;
    }
}

#[inline(always)]
pub(super) fn residual(fit: &Fit, response: usize, row: usize, entries: &SparseRow) -> Extended {
    let mut residual = Extended::new(fit.responses[response].values[row]);
    for &(j, value) in entries {
        residual.add_product(-value, fit.solutions[response][j]);
    }
    residual.normalised()
}

/// The share of some rows in X′Wr, and then in r′Wr. It is compiled once more for processors with fused multiplication,
/// which otherwise takes a call. Both round alike.
struct Segment<'a> {
    fit: &'a Fit,
    response: usize,
    rows: Range<usize>,
}

impl pulp::WithSimd for Segment<'_> {
    type Output = Vec<Extended>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Vec<Extended> {
        let (fit, width) = (self.fit, self.fit.design.width());
        let (mut sums, mut entries) = (vec![Extended::default(); width + 1], Vec::new());
        for row in self.rows {
            fit.design.encode_row(row, &mut entries);
            let (residual, mut weighted) = (residual(fit, self.response, row, &entries), Extended::default());
            weighted.add_product(fit.errors.weight(row), residual);
            for &(j, value) in &entries {
                sums[j].add_product(value, weighted);
            }
            sums[width].add_product(residual.high, weighted);
        }
        sums
    }
}

/// X′Wr and r′Wr.
fn gradient(fit: &Fit, response: usize) -> (Vec<f64>, f64) {
    let width = fit.design.width();
    let over_segment = |segment: usize| {
        let rows = segment * SEGMENT_ROWS..fit.rows().min((segment + 1) * SEGMENT_ROWS);
        pulp::Arch::new().dispatch(Segment { fit, response, rows })
    };
    let segments = map_indices(fit.rows().div_ceil(SEGMENT_ROWS), fit.rows(), over_segment);
    let total = |j: usize| super::linalg::extended::sum(segments.iter().flat_map(|sums| [sums[j].high, sums[j].low]));
    ((0..width).map(total).collect(), total(width))
}
