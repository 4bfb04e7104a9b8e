//! Variance inflation and the condition index.

use super::fit::Fit;
use super::linalg::{Matrix, OrderedQr, Rank, column, column_mut, eigenvalues, log_determinant, norm};
use super::{Refusal, Result};

pub struct Collinearity {
    /// Fox and Monette's generalised variance inflation factor, for each term.
    pub inflation: Vec<f64>,
    /// The ratio of the extreme singular values of X, with its columns scaled to unit length.
    pub condition_index: f64,
}

pub fn collinearity(fit: &Fit) -> Result<Collinearity> {
    if let Some((column, _)) = fit.space.aliases.first() {
        return Err(Refusal::new(format!("`{}` is aliased, so its variance is not finite", fit.design.names[*column]))
            .hint("remove the redundant term from the formula"));
    }
    if !fit.layout().intercept {
        return Err(Refusal::new("variance inflation is defined for models with an intercept"));
    }
    let (mut scaled, mut inverse) = (fit.space.triangle.clone(), fit.space.inverse().clone());
    for j in 0..scaled.ncols() {
        let length = norm(column(&scaled, j));
        column_mut(&mut scaled, j).iter_mut().for_each(|value| *value /= length);
        column_mut(&mut inverse, j).iter_mut().for_each(|value| *value *= length);
    }
    let log_volume = |matrix: &Matrix, columns: &[usize]| {
        let nothing = Matrix::zeros(matrix.nrows(), 0);
        log_determinant(&OrderedQr::of_columns(matrix, columns, &nothing, Rank::Full, 0..0).triangle())
    };
    // Without its first row, R is the factor of the centred columns. GVIF = det(centred X′X)·det((X′X)⁻¹) on the term.
    let centred = scaled.clone().remove_row(0);
    let inflation = |span: &std::ops::Range<usize>| {
        let columns: Vec<usize> = span.clone().collect();
        (log_volume(&centred, &columns) + log_volume(&inverse, &columns)).exp()
    };
    // The smallest singular value is found as the largest of the inverse, which keeps its digits.
    let largest = |matrix: &Matrix| eigenvalues(matrix.transpose() * matrix)[0].sqrt();
    Ok(Collinearity {
        inflation: fit.design.spans.iter().map(inflation).collect(),
        condition_index: largest(&scaled) * largest(&inverse),
    })
}
