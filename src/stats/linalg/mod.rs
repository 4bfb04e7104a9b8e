//! The numerical kernels under the fit.

pub mod extended;
mod ordered_qr;
mod triangle;

use nalgebra::{DMatrix, DVector, SymmetricEigen};
pub use ordered_qr::{OrderedQr, Rank};
pub use triangle::Triangle;

pub type Matrix = DMatrix<f64>;

/// A dot product summed in sixteen lanes: it vectorises, and rounds alike on every machine.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..16 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarter: [f64; 4] = std::array::from_fn(|i| (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]));
    a_rest.iter().zip(b_rest).fold((quarter[0] + quarter[2]) + (quarter[1] + quarter[3]), |sum, (a, b)| sum + a * b)
}

/// `target += scale × source`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += scale * source;
    }
}

pub fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}

pub fn column(matrix: &Matrix, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

pub fn column_mut(matrix: &mut Matrix, index: usize) -> &mut [f64] {
    let rows = matrix.nrows();
    &mut matrix.as_mut_slice()[index * rows..][..rows]
}

pub fn from_columns(rows: usize, columns: &[Vec<f64>]) -> Matrix {
    Matrix::from_fn(rows, columns.len(), |i, j| columns[j][i])
}

/// Matrices of one height, joined left to right.
pub fn side_by_side(rows: usize, parts: &[&Matrix]) -> Matrix {
    let values: Vec<f64> = parts.iter().flat_map(|part| part.as_slice()).copied().collect();
    Matrix::from_vec(rows, parts.iter().map(|part| part.ncols()).sum(), values)
}

pub fn rank_of(matrix: &Matrix) -> usize {
    OrderedQr::new(matrix, &Matrix::zeros(matrix.nrows(), 0)).rank()
}

pub fn unit_vector(length: usize, index: usize) -> Vec<f64> {
    (0..length).map(|i| f64::from(i == index)).collect()
}

/// Eigenvalues of a symmetric matrix, largest first; NaN if they cannot be found.
pub fn eigenvalues(symmetric: Matrix) -> Vec<f64> {
    let size = symmetric.nrows();
    let solvable = size > 0 && symmetric.iter().all(|v| v.is_finite());
    let found = solvable.then(|| SymmetricEigen::try_new(symmetric, f64::EPSILON, 1000 * size)).flatten();
    let mut values = found.map_or_else(|| vec![f64::NAN; size], |eigen| eigen.eigenvalues.as_slice().to_vec());
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

/// The lower Cholesky factor, or the first index that depends on those before it, whatever the units.
pub fn cholesky(matrix: &Matrix) -> Result<Matrix, usize> {
    let mut root = matrix.lower_triangle();
    for j in 0..root.ncols() {
        let (done, mut rest) = root.columns_range_pair_mut(..j, j..);
        let mut current = rest.view_range_mut(j.., 0);
        current.gemv(-1.0, &done.rows_range(j..), &done.row(j).transpose(), 1.0);
        let pivot = current[0];
        if pivot.is_nan() || pivot <= 1e-12 * matrix[(j, j)].abs() {
            return Err(j);
        }
        current /= pivot.sqrt();
    }
    Ok(root)
}

/// L⁻¹B for a lower triangular L with no zero on its diagonal.
pub fn whiten(root: &Matrix, mut values: Matrix) -> Matrix {
    root.solve_lower_triangular_unchecked_mut(&mut values);
    values
}

/// ln det(LL′) from a triangular factor.
pub fn log_determinant(root: &Matrix) -> f64 {
    2.0 * root.diagonal().iter().map(|d| d.abs().ln()).sum::<f64>()
}

pub fn correlation_from(covariance: &Matrix) -> Matrix {
    let sd: DVector<f64> = covariance.diagonal().map(f64::sqrt);
    Matrix::from_fn(sd.len(), sd.len(), |i, j| covariance[(i, j)] / sd[i] / sd[j])
}

/// Solves Rx = b in place, for an upper triangular R.
pub fn back_substitute(r: &Matrix, b: &mut [f64]) {
    for j in (0..b.len()).rev() {
        b[j] /= r[(j, j)];
        let (above, solved) = b.split_at_mut(j);
        if solved[0] != 0.0 {
            add_scaled(above, -solved[0], column(r, j));
        }
    }
}

/// Solves R′x = b in place, for an upper triangular R.
pub fn forward_substitute(r: &Matrix, b: &mut [f64]) {
    let first = b.iter().position(|&v| v != 0.0).unwrap_or(b.len());
    for j in first..b.len() {
        b[j] = (b[j] - dot(&column(r, j)[first..j], &b[first..j])) / r[(j, j)];
    }
}
