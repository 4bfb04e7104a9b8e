//! The reduced rows, each way as what a column of ones becomes and what the sources become.

use super::MOST_CELLS;
use super::source::{Source, fill_batch};
use crate::stats::design::Cells;
use crate::stats::linalg::{Matrix, Triangle, whiten};
use crate::stats::map_indices;

const BATCH_ROWS: usize = 192;

pub fn whitened_rows(sources: &[Source], root: &Matrix) -> (Vec<f64>, Matrix) {
    let rows = root.nrows();
    let mut values = Matrix::zeros(rows, sources.iter().map(Source::width).sum());
    fill_batch(sources, 0..rows, values.as_mut_slice());
    (whiten(root, Matrix::from_element(rows, 1, 1.0)).as_slice().to_vec(), whiten(root, values))
}

/// The weighted group means, stacked on the triangular factor of the deviations from them.
pub fn grouped_rows(sources: &[Source], groups: &Cells, weights: Option<&[f64]>) -> (Vec<f64>, Matrix) {
    let (rows, totals) = (groups.codes.len(), groups.totals(weights));
    let means =
        map_indices(sources.len(), rows, |index| sources[index].means(&groups.codes, &totals, weights)).concat();
    let (count, width) = (totals.len(), means.len() / totals.len());
    // Segments depend on the size of the problem alone, so that the threads at hand do not change the rounding.
    let segments = (rows / 4096.max(4 * width)).clamp(1, 32).min((MOST_CELLS / (4 * width * width)).max(1));
    let reduce_segment = |segment: usize| {
        let (mut triangle, mut buffer) = (Triangle::new(width), vec![0.0; BATCH_ROWS.min(rows) * width]);
        let end = rows * (segment + 1) / segments;
        for start in (rows * segment / segments..end).step_by(BATCH_ROWS) {
            let span = start..end.min(start + BATCH_ROWS);
            let batch = &mut buffer[..span.len() * width];
            fill_batch(sources, span.clone(), batch);
            let roots: Vec<f64> = weights.iter().flat_map(|w| &w[span.clone()]).map(|w| w.sqrt()).collect();
            for (values, means) in batch.chunks_exact_mut(span.len()).zip(means.chunks_exact(count)) {
                values.iter_mut().zip(&groups.codes[span.clone()]).for_each(|(v, &group)| *v -= means[group as usize]);
                values.iter_mut().zip(&roots).for_each(|(value, root)| *value *= root);
            }
            triangle.absorb(batch);
        }
        triangle
    };
    let mut triangles = map_indices(segments, rows, reduce_segment).into_iter();
    let mut within = triangles.next().unwrap_or_else(|| Triangle::new(width));
    triangles.for_each(|triangle| within.merge(triangle));
    let within = within.into_factor();
    let constant: Vec<f64> = totals.iter().map(|total| total.sqrt()).chain(vec![0.0; width]).collect();
    let entry =
        |i: usize, j: usize| if i < count { constant[i] * means[j * count + i] } else { within[(i - count, j)] };
    let values = Matrix::from_fn(count + width, width, entry);
    (constant, values)
}
