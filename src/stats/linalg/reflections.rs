//! Householder reflections that sweep a batch of rows into a triangular factor stacked over it.

use std::ops::Range;

use rayon::prelude::*;

use super::product::{PANEL, Packed};
use super::{add_scaled, dot};

/// Up to this many columns, each reflection is applied on its own.
const MOST_UNBLOCKED: usize = 128;
const _: () = assert!(PANEL <= MOST_UNBLOCKED);

/// The factor that a batch is swept into.
pub trait Factor {
    /// The row that takes the batch's column `j`, of which this sum of squares is left; None passes it over.
    fn pivot(&mut self, j: usize, squares: f64) -> Option<usize>;

    /// A row, with an entry for each column of the batch.
    fn row_mut(&mut self, row: usize) -> &mut [f64];
}

/// I − scale·vv′, where v is `head` in a row of the factor and a column of the batch below.
struct Reflection {
    column: usize,
    row: usize,
    head: f64,
    scale: f64,
}

/// Sweeps the first `pivots` columns of a batch, which is stored column by column. The others keep what is left of them.
pub fn sweep(factor: &mut impl Factor, batch: &mut [f64], rows: usize, pivots: usize) {
    let columns = batch.len() / rows;
    let step = if columns <= MOST_UNBLOCKED { columns } else { PANEL };
    for start in (0..pivots).step_by(step) {
        let end = columns.min(start + step);
        let (panel, rest) = batch.split_at_mut(end * rows);
        let reflections = pulp::Arch::new().dispatch(Panel { factor, panel, rows, pivots: start..end.min(pivots) });
        if !reflections.is_empty() && !rest.is_empty() {
            let mut tops = vec![0.0; reflections.len() * (columns - end)];
            exchange(factor, &reflections, end, &mut tops);
            reflect_together(&reflections, panel, rows, &mut tops, rest);
            exchange(factor, &reflections, end, &mut tops);
        }
    }
}

/// Swaps the reflections' rows of the factor, from a column on, with `tops`, which is stored column by column.
fn exchange(factor: &mut impl Factor, reflections: &[Reflection], from: usize, tops: &mut [f64]) {
    for (index, reflection) in reflections.iter().enumerate() {
        let own = tops[index..].iter_mut().step_by(reflections.len());
        factor.row_mut(reflection.row)[from..].iter_mut().zip(own).for_each(|(a, b)| std::mem::swap(a, b));
    }
}

/// Finds the reflections of some columns, and applies each to the rest of the panel. It is plain code, compiled once
/// for each instruction set.
struct Panel<'a, F> {
    factor: &'a mut F,
    panel: &'a mut [f64],
    rows: usize,
    pivots: Range<usize>,
}

impl<F: Factor> pulp::WithSimd for Panel<'_, F> {
    type Output = Vec<Reflection>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Vec<Reflection> {
        let (mut reflections, mut amounts) = (Vec::with_capacity(self.pivots.len()), [0.0; MOST_UNBLOCKED]);
        for column in self.pivots {
            let (direction, rest) = self.panel[column * self.rows..].split_at_mut(self.rows);
            let below = dot(direction, direction);
            let Some(row) = self.factor.pivot(column, below) else { continue };
            let factor_row = self.factor.row_mut(row);
            let diagonal = factor_row[column];
            let length = (diagonal * diagonal + below).sqrt().copysign(diagonal);
            let head = diagonal + length;
            let scale = 1.0 / (head * length);
            factor_row[column] = -length;
            // In a loop of their own, the sums do not wait for one another.
            let tops = factor_row[column + 1..].iter_mut().zip(&mut amounts);
            for ((top, amount), other) in tops.zip(rest.chunks_exact(self.rows)) {
                *amount = (head * *top + dot(direction, other)) * scale;
                *top -= *amount * head;
            }
            for (amount, other) in amounts.iter().zip(rest.chunks_exact_mut(self.rows)) {
                add_scaled(other, -amount, direction);
            }
            reflections.push(Reflection { column, row, head, scale });
        }
        reflections
    }
}

/// Applies the reflections in turn to the columns of `rest` under their `tops`, as two matrix products.
fn reflect_together(reflections: &[Reflection], panel: &[f64], rows: usize, tops: &mut [f64], rest: &mut [f64]) {
    let count = reflections.len();
    let directions: Vec<&[f64]> = reflections.iter().map(|own| &panel[own.column * rows..][..rows]).collect();
    let negated_transpose = Packed::new(count, rows, |i, k| -directions[i][k]);
    let upright = Packed::new(rows, count, |k, i| directions[i][k]);
    let along = |columns: &[&[f64]]| {
        let mut products = vec![0.0; count * columns.len()];
        negated_transpose.subtract_from(&mut products.chunks_mut(count).collect::<Vec<_>>(), columns, 0);
        products
    };
    let overlaps = along(&directions);
    tops.par_chunks_mut(PANEL * count).zip(rest.par_chunks_mut(PANEL * rows)).for_each(|(tops, columns)| {
        let mut amounts = along(&columns.chunks(rows).collect::<Vec<_>>());
        for (amounts, tops) in amounts.chunks_mut(count).zip(tops.chunks_mut(count)) {
            for (i, (own, top)) in reflections.iter().zip(tops).enumerate() {
                let amount = (own.head * *top + amounts[i]) * own.scale;
                (amounts[i], *top) = (amount, *top - amount * own.head);
                add_scaled(&mut amounts[i + 1..], -amount, &overlaps[i * count + i + 1..]);
            }
        }
        let amounts: Vec<&[f64]> = amounts.chunks(count).collect();
        upright.subtract_from(&mut columns.chunks_mut(rows).collect::<Vec<_>>(), &amounts, 0);
    });
}
