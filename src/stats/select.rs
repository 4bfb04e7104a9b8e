//! Choosing among a model's terms. Every candidate is fitted in the small factor of the full model, on its rows.

use rayon::prelude::*;

use super::design::{Coding, Design, contains};
use super::estimator::FTest;
use super::fit::{Errors, Fit};
use super::influence::{deleted_square, snap_leverage};
use super::linalg::{Matrix, OrderedQr, Rank, column, dot};
use super::summary::Summary;
use super::{Refusal, Result};

pub const MOST_SUBSETS: usize = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Criterion {
    P { enter: f64, stay: f64 },
    Aic,
    Bic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
    Both,
}

pub struct Step {
    pub term: usize,
    pub added: bool,
    pub test: FTest,
    /// The model after the step.
    pub summary: Summary,
}

pub struct Candidates<'a> {
    fit: &'a Fit,
    pub full: Summary,
    /// With a column for every level, any set of terms spans what it would span as a formula of its own.
    design: Design,
    /// The columns of `design`, and the response, in the coordinates of the full fit.
    columns: Matrix,
    response: Matrix,
}

impl<'a> Candidates<'a> {
    pub fn new(fit: &'a Fit) -> Result<Self> {
        if fit.rss(0) == 0.0 {
            return Err(Refusal::new("selection needs a full model that leaves some residual variation")
                .hint("start from fewer terms"));
        }
        let design = Design::new(fit.design.layout.clone(), Coding::Full)?;
        let own = fit.columns(&fit.design);
        let columns = own.factor_all(fit.columns(&design).values()).effects;
        let response = own.factor_all(&fit.reduced_responses()).effects;
        Ok(Self { fit, full: Summary::new(fit, 0), design, columns, response })
    }

    fn factor(&self, terms: &[usize], against: &Matrix) -> OrderedQr {
        OrderedQr::of_columns(&self.columns, &self.design.columns_of(terms), against, Rank::Relative, 0..0)
    }

    pub fn summary(&self, terms: &[usize]) -> Summary {
        let qr = self.factor(terms, &self.response);
        self.full.submodel(qr.rank(), qr.residuals.norm_squared())
    }

    pub fn mallows_cp(&self, summary: Summary) -> f64 {
        summary.rss / self.full.mean_square() - summary.n + 2.0 * summary.rank
    }

    /// PRESS for each set of terms, in one pass over the rows.
    pub fn press(&self, sets: &[&[usize]]) -> Vec<f64> {
        let (fit, rank) = (self.fit, self.fit.space.rank());
        if matches!(fit.errors, Errors::Correlated(_)) {
            return vec![f64::NAN; sets.len()];
        }
        let (residuals, identity) = (fit.residuals(0), Matrix::identity(rank, rank));
        let (mut totals, mut entries) = (vec![0.0; sets.len()], Vec::new());
        let batch_rows = (2_000_000 / rank.max(1)).max(1);
        for start in (0..fit.rows()).step_by(batch_rows) {
            let mut batch = Matrix::zeros(rank, batch_rows.min(fit.rows() - start));
            for i in 0..batch.ncols() {
                fit.design.encode_row(start + i, &mut entries);
                fit.space.row_coordinates(&entries, super::linalg::column_mut(&mut batch, i));
            }
            totals.par_iter_mut().zip(sets).for_each(|(total, terms)| {
                let basis = self.factor(terms, &identity).effects;
                let unexplained = &self.response - basis.tr_mul(&(&basis * &self.response));
                let projected = &basis * &batch;
                for (i, weight) in (0..batch.ncols()).map(|i| (i, fit.errors.weight(start + i))) {
                    let residual = residuals[start + i] + dot(column(&batch, i), unexplained.as_slice());
                    *total +=
                        deleted_square(residual, snap_leverage(weight * projected.column(i).norm_squared()), weight);
                }
            });
        }
        totals
    }

    fn term_count(&self) -> usize {
        self.fit.layout().terms.len()
    }

    fn is_margin(&self, small: usize, large: usize) -> bool {
        small != large && contains(&self.fit.layout().terms[large], &self.fit.layout().terms[small])
    }

    fn has_margins(&self, term: usize, chosen: &[usize]) -> bool {
        (0..self.term_count()).all(|margin| !self.is_margin(margin, term) || chosen.contains(&margin))
    }

    /// Every non-empty set of terms in which no interaction stands without its margins.
    pub fn subsets(&self) -> Result<Vec<(Vec<usize>, Summary)>> {
        let mut sets = vec![Vec::new()];
        for term in 0..self.term_count() {
            let extended: Vec<Vec<usize>> =
                sets.iter().filter(|set| self.has_margins(term, set)).map(|set| [&set[..], &[term]].concat()).collect();
            sets.extend(extended);
            if sets.len() > MOST_SUBSETS {
                return Err(Refusal::new(format!("this model has more than {MOST_SUBSETS} subsets of terms"))
                    .hint("use `method: stepwise`"));
            }
        }
        Ok(sets.into_par_iter().skip(1).with_min_len(256).map(|set| (set.clone(), self.summary(&set))).collect())
    }

    /// The selected terms and the steps to them. A term is dropped, if any should be, before another is added.
    pub fn search(&self, direction: Direction, criterion: Criterion) -> (Vec<usize>, Vec<Step>) {
        let mut chosen: Vec<usize> = (0..self.term_count()).filter(|_| direction == Direction::Backward).collect();
        let (mut steps, mut visited) = (Vec::new(), vec![chosen.clone()]);
        loop {
            let drop = (direction != Direction::Forward).then(|| self.best_move(&chosen, false, criterion)).flatten();
            let add = || (direction != Direction::Backward).then(|| self.best_move(&chosen, true, criterion)).flatten();
            match drop.or_else(add).filter(|(next, _)| !visited.contains(next)) {
                Some((next, step)) => {
                    visited.push(next.clone());
                    steps.push(step);
                    chosen = next;
                }
                None => return (chosen, steps),
            }
        }
    }

    fn best_move(&self, chosen: &[usize], adding: bool, criterion: Criterion) -> Option<(Vec<usize>, Step)> {
        let current = self.summary(chosen);
        let allowed = |&term: &usize| match (adding, chosen.contains(&term)) {
            (true, false) => self.has_margins(term, chosen),
            (false, true) => !chosen.iter().any(|&other| self.is_margin(term, other)),
            _ => false,
        };
        let consider = |term: usize| {
            let next: Vec<usize> = (0..self.term_count()).filter(|t| chosen.contains(t) != (*t == term)).collect();
            let summary = self.summary(&next);
            let (small, large) = if adding { (current, summary) } else { (summary, current) };
            let test = large.test_over(small, large);
            // Below zero where the larger model is preferred. A term that adds no rank is never preferred.
            let score = match criterion {
                _ if test.df == 0.0 => f64::INFINITY,
                Criterion::P { enter, stay } => (test.p / if adding { enter } else { stay }).ln(),
                Criterion::Aic => large.aic() - small.aic(),
                Criterion::Bic => large.bic() - small.bic(),
            };
            (if adding { score } else { -score }, next, Step { term, added: adding, test, summary })
        };
        let moves = (0..self.term_count()).filter(allowed).map(consider).filter(|(score, ..)| *score < 0.0);
        // Very small p-values all underflow to zero; F still tells them apart.
        let best = moves.min_by(|a, b| a.0.total_cmp(&b.0).then(b.2.test.f.total_cmp(&a.2.test.f)));
        best.map(|(_, next, step)| (next, step))
    }
}
