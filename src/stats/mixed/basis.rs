//! The fit from which a mixed model's linear functions are estimated.
//!
//! Treating the random terms as fixed gives the usual estimates within blocks. But a random term may leave nothing to
//! estimate a fixed effect from, as subjects do for their own age. Least squares without that term is still unbiased,
//! and the term's share of the variance is still counted.

use std::sync::Arc;

use crate::stats::Result;
use crate::stats::design::{Design, Layout, Point, Values};
use crate::stats::fit::Fit;
use crate::stats::marginal::{self, Average, Marginaliser};

/// The fit without the random terms that are in the way, if any are.
pub fn without_obstacles(fit: &Fit, random_factors: &[usize], random_terms: &[usize]) -> Result<Option<Fit>> {
    let layout = fit.layout();
    let held: Vec<usize> = layout.factors().into_iter().filter(|factor| !random_factors.contains(factor)).collect();
    let Ok(grid) = marginal::grid(layout, &held) else { return Ok(None) };
    let points: Vec<Point> = grid.into_iter().flat_map(|levels| covariate_points(layout, levels)).collect();
    let estimable = |fit: &Fit| {
        let averager = Marginaliser::new(&fit.design, &held, Average::Equal);
        points.iter().filter(|point| fit.space.is_estimable(&averager.function(point))).count()
    };
    let of_terms = |terms: &[usize]| -> Result<Fit> {
        let kept = (0..layout.terms.len()).filter(|term| terms.contains(term)).map(|term| layout.terms[term].clone());
        let smaller = Layout::new(layout.rows, layout.variables.clone(), kept.collect(), true);
        Ok(fit.redesigned(Design::new(Arc::new(smaller), fit.design.coding)?))
    };
    let in_full = estimable(fit);
    if in_full == points.len() || layout.nesting.with_ancestors(&held).len() > held.len() {
        return Ok(None);
    }
    let mut terms: Vec<usize> = (0..layout.terms.len()).filter(|term| !random_terms.contains(term)).collect();
    let mut best = of_terms(&terms)?;
    let wanted = if best.layout().factors() == held { estimable(&best) } else { 0 };
    if wanted <= in_full {
        return Ok(None);
    }
    for &term in random_terms {
        let candidate = of_terms(&[&terms[..], &[term]].concat())?;
        if estimable(&candidate) == wanted {
            terms.push(term);
            best = candidate;
        }
    }
    Ok(Some(best))
}

/// A cell at the origin of the covariates, and at a point in general position on the scale of the data.
fn covariate_points(layout: &Layout, levels: Vec<usize>) -> [Point; 2] {
    let origin = Point { levels, ..Point::origin(layout) };
    let mut general = origin.clone();
    for (index, (values, variable)) in general.values.iter_mut().zip(&layout.variables).enumerate() {
        if let Values::Numeric(columns) = &variable.values {
            let sample = |column: &[f64]| column.iter().copied().find(|&value| value != 0.0).unwrap_or_default();
            *values = columns.iter().map(|column| sample(column) * (index as f64 + 2.0).ln()).collect();
        }
    }
    [origin, general]
}
