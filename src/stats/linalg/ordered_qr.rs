//! A rank-revealing QR that keeps columns in order: one that depends on those before it is passed over.
//!
//! It rotates neighbouring rows and skips zeros, so a factor with many levels, or a matrix that is nearly triangular
//! already, costs O(p²) and not O(p³).

use std::ops::Range;

use super::{Matrix, back_substitute, column, dot, norm};

/// A column is dependent when less than this share of its length is new.
const RELATIVE_TOLERANCE: f64 = 1e-10;
/// The relative error of numbers that have been through a file or a few operations.
const INPUT_NOISE: f64 = 1e-14;
/// Rows or columns that are transposed together.
const BAND: usize = 16;

/// How dependent columns are recognised.
#[derive(Clone, Copy)]
pub enum Rank<'a> {
    /// By their own lengths.
    Relative,
    /// Also by the rounding error in the data, for columns that had these lengths before they were centred.
    Noisy(&'a [f64]),
    /// The columns are known to be independent.
    Full,
}

pub struct OrderedQr {
    /// The independent columns, in order.
    pub kept: Vec<usize>,
    /// Q′X, a row for each kept column.
    pub r: Matrix,
    /// Q′Y along the kept columns.
    pub effects: Matrix,
    /// The rest of Q′Y: its squares and products are those of the residuals.
    pub residuals: Matrix,
}

impl OrderedQr {
    pub fn new(x: &Matrix, y: &Matrix) -> Self {
        let all: Vec<usize> = (0..x.ncols()).collect();
        Self::of_columns(x, &all, y, Rank::Relative, 0..0)
    }

    /// Factors the `chosen` columns of `x`; `kept` counts within them.
    ///
    /// Rows are first sorted into a staircase over `sparse`, the columns of the widest term of `x`.
    pub fn of_columns(x: &Matrix, chosen: &[usize], y: &Matrix, rank: Rank, sparse: Range<usize>) -> Self {
        let (height, inputs) = (x.nrows(), chosen.len());
        let sources: Vec<&[f64]> =
            chosen.iter().map(|&j| column(x, j)).chain((0..y.ncols()).map(|j| column(y, j))).collect();
        let mut rows = Rows::new(&sources, staircase(x, sparse));
        let mut kept = Vec::new();
        for (j, source) in sources[..inputs].iter().enumerate() {
            let (live, values) = rows.nonzero_below(kept.len(), j);
            let (remaining, length) = (norm(&values), norm(source));
            let dependent = match rank {
                Rank::Full => remaining == 0.0,
                Rank::Relative => remaining <= RELATIVE_TOLERANCE * length,
                Rank::Noisy(raw) => {
                    let raw_of = |j: usize| raw[chosen[j]];
                    remaining <= RELATIVE_TOLERANCE * length + INPUT_NOISE * raw_of(j)
                        || (remaining < 1e-4 * length && remaining <= INPUT_NOISE * rows.inherited(&kept, j, raw_of))
                }
            };
            if dependent {
                live.iter().for_each(|&position| rows.row_mut(position)[j] = 0.0);
            } else {
                rows.eliminate(&live, kept.len(), j);
                kept.push(j);
            }
        }
        let rank = kept.len();
        Self {
            r: rows.block(0..rank, 0..inputs),
            effects: rows.block(0..rank, inputs..sources.len()),
            residuals: rows.block(rank..height, inputs..sources.len()),
            kept,
        }
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    /// The square, invertible part of R.
    pub fn triangle(&self) -> Matrix {
        self.r.select_columns(&self.kept)
    }

    /// Least-squares coefficients for each column of Y, with zeros for dependent columns.
    pub fn solution(&self) -> Matrix {
        let (triangle, mut solution) = (self.triangle(), Matrix::zeros(self.r.ncols(), self.effects.ncols()));
        for response in 0..self.effects.ncols() {
            let mut values = column(&self.effects, response).to_vec();
            back_substitute(&triangle, &mut values);
            self.kept.iter().zip(values).for_each(|(&j, value)| solution[(j, response)] = value);
        }
        solution
    }
}

fn staircase(x: &Matrix, sparse: Range<usize>) -> Vec<usize> {
    let mut first = vec![usize::MAX; x.nrows()];
    for j in sparse.rev() {
        first.iter_mut().zip(column(x, j)).filter(|(_, value)| **value != 0.0).for_each(|(first, _)| *first = j);
    }
    let mut order: Vec<usize> = (0..x.nrows()).collect();
    order.sort_by_key(|&row| first[row]);
    order
}

/// The working matrix, row by row. Rows move only in `order`.
struct Rows {
    values: Vec<f64>,
    width: usize,
    order: Vec<usize>,
}

impl Rows {
    fn new(columns: &[&[f64]], order: Vec<usize>) -> Self {
        let width = columns.len();
        let mut values = vec![0.0; width * order.len()];
        for (j, column) in columns.iter().enumerate() {
            for (i, &value) in column.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                values[i * width + j] = value;
            }
        }
        Self { values, width, order }
    }

    fn row(&self, position: usize) -> &[f64] {
        &self.values[self.order[position] * self.width..][..self.width]
    }

    fn row_mut(&mut self, position: usize) -> &mut [f64] {
        &mut self.values[self.order[position] * self.width..][..self.width]
    }

    fn nonzero_below(&self, top: usize, j: usize) -> (Vec<usize>, Vec<f64>) {
        (top..self.order.len()).map(|position| (position, self.row(position)[j])).filter(|(_, v)| *v != 0.0).unzip()
    }

    /// Σ|cᵢ|·length(i), where c expresses column j in the kept columns: the scale of the error it inherits from them.
    fn inherited(&self, kept: &[usize], j: usize, length: impl Fn(usize) -> f64) -> f64 {
        let mut coefficients = vec![0.0; j];
        for (position, &pivot) in kept.iter().enumerate().rev() {
            let row = self.row(position);
            coefficients[pivot] = (row[j] - dot(&row[pivot..j], &coefficients[pivot..])) / row[pivot];
        }
        kept.iter().map(|&i| coefficients[i].abs() * length(i)).sum()
    }

    /// Gathers column j of the `live` rows into one, from the bottom up, and moves that row to `top`.
    fn eliminate(&mut self, live: &[usize], top: usize, j: usize) {
        for pair in live.windows(2).rev() {
            let tail = |position: usize| self.order[position] * self.width + j..(self.order[position] + 1) * self.width;
            let Ok([upper, lower]) = self.values.get_disjoint_mut([tail(pair[0]), tail(pair[1])]) else { continue };
            let length = libm::hypot(upper[0], lower[0]);
            let (cos, sin) = (upper[0] / length, lower[0] / length);
            for (a, b) in upper.iter_mut().zip(lower.iter_mut()) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
            (upper[0], lower[0]) = (length, 0.0);
        }
        if let Some(&first) = live.first() {
            self.order[top..=first].rotate_right(1);
        }
    }

    fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Matrix {
        // A band of rows at a time, so that neither the rows read nor the columns written leave the cache.
        let (height, mut values) = (rows.len(), vec![0.0; rows.len() * columns.len()]);
        for top in (0..height).step_by(BAND) {
            let band: Vec<&[f64]> = rows.clone().skip(top).take(BAND).map(|position| self.row(position)).collect();
            for (target, j) in values.chunks_exact_mut(height).zip(columns.clone()) {
                target[top..].iter_mut().zip(&band).for_each(|(value, row)| *value = row[j]);
            }
        }
        Matrix::from_vec(height, columns.len(), values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passes_over_dependent_columns_whatever_their_units() {
        // The third column is 10¹² times the sum of the first two, and y = 2 + 3x exactly.
        let x = Matrix::from_fn(5, 4, |i, j| [1.0, i as f64, 1e12 * (1.0 + i as f64), 1e-12 * (i * i) as f64][j]);
        let qr = OrderedQr::new(&x, &Matrix::from_fn(5, 1, |i, _| 2.0 + 3.0 * i as f64));
        assert_eq!(qr.kept, [0, 1, 3]);
        let solution = qr.solution();
        assert!((solution[0] - 2.0).abs() < 1e-12 && (solution[1] - 3.0).abs() < 1e-12 && solution[2] == 0.0);
        assert!(qr.residuals.norm() < 1e-12);
    }
}
