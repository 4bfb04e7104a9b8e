//! Sums of squares of types 1, 2 and 3, as projections in the reduced rows.

use rayon::prelude::*;

use super::design::{Coding, Design, contains};
use super::estimator::FTest;
use super::fit::{Columns, Fit};
use super::linalg::{Matrix, OrderedQr};
use super::{Refusal, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SumsOfSquares {
    /// Type 1: each term after those before it.
    Sequential,
    /// Type 2: each term after all that do not contain it.
    Hierarchical,
    /// Type 3: each term after all others, with effects that sum to zero.
    Marginal,
}

/// For each term, the coordinates of `against` (in reduced rows) in the space that the term is tested on.
/// A term has as many rows as degrees of freedom.
pub fn project(fit: &Fit, kind: SumsOfSquares, against: &Matrix) -> Result<Vec<Matrix>> {
    let layout = fit.layout();
    let all: Vec<usize> = (0..layout.terms.len()).collect();
    if kind == SumsOfSquares::Sequential {
        return project_in_order(fit, &all, against);
    }
    let scopes: Vec<_> = all.iter().map(|&term| layout.scope(term)).collect();
    let is_pooled = |factor: &&usize| !scopes.iter().any(|scope| scope == layout.nesting.ancestors(**factor));
    if let Some(&factor) = layout.implying.iter().find(is_pooled).filter(|_| kind == SumsOfSquares::Marginal) {
        if layout.is_balanced() {
            return project(fit, SumsOfSquares::Hierarchical, against);
        }
        let (name, parents) =
            (&layout.variables[factor].name, layout.names(layout.nesting.ancestors(factor)).join(":"));
        let reason =
            format!("type 3 tests need the term `{parents}`, within which the effects of `{name}` sum to zero");
        return Err(Refusal::new(reason).hint("use `type: 2`"));
    }
    let coding = if kind == SumsOfSquares::Marginal {
        refuse_empty_cells(fit)?;
        Coding::SumWithinParents
    } else {
        Coding::Treatment
    };
    let design = Design::new(fit.design.layout.clone(), coding)?;
    let columns = fit.columns(&design);
    let project_term = |&term: &usize| {
        let comes_first = |&other: &usize| match kind {
            SumsOfSquares::Marginal => other != term,
            _ => !contains(&scopes[other], &scopes[term]),
        };
        let mut order: Vec<usize> = all.iter().copied().filter(comes_first).collect();
        order.sort_by_key(|&other| design.spans[other] != design.widest_span());
        order.push(term);
        split_by_term(&design, &columns, &order, against).pop().unwrap_or_default()
    };
    let grain = if columns.values().len() < 20_000 { usize::MAX } else { 1 };
    let projections: Vec<Matrix> = all.par_iter().with_min_len(grain).map(project_term).collect();
    // A pooled error term is coded with all its cells, and so covers its margins. In balanced data the types agree.
    if kind == SumsOfSquares::Marginal && projections.iter().any(|rows| rows.nrows() == 0) && layout.is_balanced() {
        return project(fit, SumsOfSquares::Hierarchical, against);
    }
    Ok(projections)
}

/// Sequential projections with the terms entered in `order`, returned in the model's own order.
pub fn project_in_order(fit: &Fit, order: &[usize], against: &Matrix) -> Result<Vec<Matrix>> {
    // Contrasts span a term only after its margins, which another order need not put first.
    let coding = if order.is_sorted() { Coding::Treatment } else { Coding::Full };
    let design = Design::new(fit.design.layout.clone(), coding)?;
    let mut parts: Vec<_> = order.iter().zip(split_by_term(&design, &fit.columns(&design), order, against)).collect();
    parts.sort_by_key(|part| part.0);
    Ok(parts.into_iter().map(|part| part.1).collect())
}

fn split_by_term(design: &Design, columns: &Columns, order: &[usize], against: &Matrix) -> Vec<Matrix> {
    let OrderedQr { kept, effects, .. } = columns.factor(&design.columns_of(order), against);
    let mut end = usize::from(design.layout.intercept);
    let rows_of = |&term: &usize| {
        let first = kept.partition_point(|&j| j < end);
        end += design.spans[term].len();
        effects.rows_range(first..kept.partition_point(|&j| j < end)).into_owned()
    };
    order.iter().map(rows_of).collect()
}

fn refuse_empty_cells(fit: &Fit) -> Result<()> {
    let layout = fit.layout();
    for term in 0..layout.terms.len() {
        let factors = layout.factors_in(term);
        if let Some(cell) = (factors.len() > 1).then(|| layout.empty_cell(&factors)).flatten() {
            return Err(Refusal::new(format!(
                "type 3 tests need every cell, and the cell {} of `{}` has no rows",
                layout.cell_label(&factors, &cell),
                layout.names(&factors).join(":")
            ))
            .hint("use `type: 2`, or test contrasts among the cells that have rows"));
        }
    }
    Ok(())
}

/// The F test of a term's projection against the residual mean square.
pub fn test_term(fit: &Fit, projection: &Matrix, response: usize) -> FTest {
    let ss = projection.column(response).norm_squared();
    FTest::new(ss, projection.nrows() as f64, fit.error_variance(response), fit.df_residual())
}
