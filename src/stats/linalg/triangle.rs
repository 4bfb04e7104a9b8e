//! Reduces any number of rows to a small triangular factor, a batch at a time.

use super::{Matrix, add_scaled, dot};

/// An upper triangular R such that R′R is the sum of squares and products of the rows absorbed so far.
pub struct Triangle {
    /// Rᵀ, so that a row of R is contiguous.
    transposed: Matrix,
}

impl Triangle {
    pub fn new(columns: usize) -> Self {
        Self { transposed: Matrix::zeros(columns, columns) }
    }

    /// Absorbs a batch stored column by column, which it overwrites.
    pub fn absorb(&mut self, batch: &mut [f64]) {
        let columns = self.transposed.ncols();
        if columns > 0 && !batch.is_empty() {
            pulp::Arch::new().dispatch(Reflections { factor: self.transposed.as_mut_slice(), batch, columns });
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.absorb(other.into_factor().as_mut_slice());
    }

    pub fn into_factor(self) -> Matrix {
        self.transposed.transpose()
    }
}

/// Householder reflections on R stacked over the batch. It is plain code, compiled once for each instruction set.
struct Reflections<'a> {
    factor: &'a mut [f64],
    batch: &'a mut [f64],
    columns: usize,
}

impl pulp::WithSimd for Reflections<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let rows = self.batch.len() / self.columns;
        for (j, factor_row) in self.factor.chunks_exact_mut(self.columns).enumerate() {
            let (direction, rest) = self.batch[j * rows..].split_at_mut(rows);
            let below = dot(direction, direction);
            // What is left of a dependent column can sink to where squares lose their digits.
            if below < 1e-280 {
                continue;
            }
            let diagonal = factor_row[j];
            let length = (diagonal * diagonal + below).sqrt().copysign(diagonal);
            let head = diagonal + length;
            let scale = 1.0 / (head * length);
            factor_row[j] = -length;
            for (top, other) in factor_row[j + 1..].iter_mut().zip(rest.chunks_exact_mut(rows)) {
                let amount = (head * *top + dot(direction, other)) * scale;
                *top -= amount * head;
                add_scaled(other, -amount, direction);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_keep_the_cross_products() {
        let x = Matrix::from_fn(70, 4, |i, j| if j == 2 { 0.0 } else { ((i * (j + 2)) as f64).sin() });
        let (mut first, mut second) = (Triangle::new(4), Triangle::new(4));
        first.absorb(x.rows(0, 33).into_owned().as_mut_slice());
        second.absorb(x.rows(33, 37).into_owned().as_mut_slice());
        first.merge(second);
        let r = first.into_factor();
        assert!((r.tr_mul(&r) - x.tr_mul(&x)).amax() < 1e-12);
    }
}
