//! The matrices that a course writes out. The fit needs none of them.

use super::fit::{Errors, Fit};
use super::linalg::{Matrix, whiten};

pub fn design_matrix(fit: &Fit) -> Matrix {
    let (mut x, mut entries) = (Matrix::zeros(fit.rows(), fit.design.width()), Vec::new());
    for row in 0..fit.rows() {
        fit.design.encode_row(row, &mut entries);
        entries.iter().for_each(|&(column, value)| x[(row, column)] = value);
    }
    x
}

/// Rows transformed to have independent errors of one variance.
fn whitened(fit: &Fit, mut values: Matrix) -> Matrix {
    if let Errors::Correlated(root) = &fit.errors {
        return whiten(root, values);
    }
    values.row_iter_mut().enumerate().for_each(|(index, mut row)| row *= fit.errors.weight(index).sqrt());
    values
}

/// X′V⁻¹X and X′V⁻¹Y. They are summed from the rows, so that whole numbers stay whole.
pub fn cross_products(fit: &Fit) -> (Matrix, Matrix) {
    let (width, responses) = (fit.design.width(), &fit.responses);
    if matches!(fit.errors, Errors::Correlated(_)) {
        let x = whitened(fit, design_matrix(fit));
        let y = whitened(fit, Matrix::from_fn(fit.rows(), responses.len(), |i, j| responses[j].values[i]));
        return (x.tr_mul(&x), x.tr_mul(&y));
    }
    let (mut xx, mut xy, mut entries) =
        (Matrix::zeros(width, width), Matrix::zeros(width, responses.len()), Vec::new());
    for row in 0..fit.rows() {
        fit.design.encode_row(row, &mut entries);
        for (i, weighted) in entries.iter().map(|&(i, value)| (i, value * fit.errors.weight(row))) {
            entries.iter().for_each(|&(j, value)| xx[(j, i)] += weighted * value);
            responses.iter().enumerate().for_each(|(j, y)| xy[(i, j)] += weighted * y.values[row]);
        }
    }
    (xx, xy)
}

pub fn hat(fit: &Fit) -> Matrix {
    gram(&(fit.space.inverse() * whitened(fit, design_matrix(fit)).transpose()))
}

/// A′A, with zeros where the columns are orthogonal but for rounding.
pub fn gram(a: &Matrix) -> Matrix {
    let products = a.transpose() * a;
    let lengths = products.diagonal().map(f64::sqrt);
    products.map_with_location(|i, j, entry| if entry.abs() < 1e-14 * lengths[i] * lengths[j] { 0.0 } else { entry })
}
