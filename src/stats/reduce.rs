//! The one pass over the rows: it leaves a few rows with the same sums of squares and products as all of them.
//!
//! Rows are grouped by some of the factors. Terms in those factors alone are constant within a group and need no
//! columns. All other terms, and the responses, are split into group means and deviations from them, and the
//! deviations are reduced by QR to a triangle. Nothing here depends on the coding.

use std::ops::Range;

use rayon::prelude::*;

use super::design::{Cells, Design, Layout, Point, Values, contains};
use super::fit::Errors;
use super::linalg::extended::Extended;
use super::linalg::{Matrix, Triangle, add_scaled, column, column_mut, whiten};
use super::{Numbers, Refusal, Result, column_grain};

const BATCH_ROWS: usize = 192;
const MOST_CELLS: usize = 30_000_000;
/// Squares and products of values in this range neither overflow nor underflow.
const MAGNITUDES: Range<f64> = 1e-100..1e100;

pub struct Reduced {
    layout: std::sync::Arc<Layout>,
    grouping: Vec<usize>,
    /// The levels of each group. The groups are the first rows.
    groups: Vec<Vec<usize>>,
    /// What a column of ones reduces to.
    constant: Vec<f64>,
    values: Matrix,
    /// What was taken from each column of `values` to keep its digits.
    shifts: Vec<f64>,
    /// For each term that varies within groups, its columns in `values` and the position that each stands for.
    varying: Vec<Option<Vec<(usize, Point)>>>,
    responses: usize,
}

/// Reduced columns, less `shifts` times the constant column.
pub struct Shifted {
    pub values: Matrix,
    pub shifts: Vec<f64>,
}

/// A product of numeric columns, split into a column for each cell of some factors.
struct Source<'a> {
    numbers: Vec<&'a [f64]>,
    cells: Option<&'a Cells>,
    shift: f64,
}

impl Source<'_> {
    fn width(&self) -> usize {
        self.cells.map_or(1, |cells| cells.levels.len())
    }

    #[inline(always)]
    fn product(&self, row: usize) -> f64 {
        self.numbers.iter().fold(1.0, |product, column| product * column[row])
    }

    #[inline(always)]
    fn cell(&self, row: usize) -> usize {
        self.cells.map_or(0, |cells| cells.codes[row] as usize)
    }

    /// Checks the magnitude, and shifts by the value nearest zero, which costs no value any of its own digits.
    fn prepare(&mut self, rows: usize) -> Result<()> {
        let (low, high) = match self.numbers[..] {
            [column] => range_of(column),
            _ => (0..rows).map(|row| self.product(row)).fold(NO_RANGE, widened),
        };
        if high.is_nan() {
            return Err(Refusal::new("a column of the model holds a value that is not a number"));
        }
        let largest = high.max(-low);
        if largest != 0.0 && !MAGNITUDES.contains(&largest) {
            return Err(Refusal::new(format!("values of size {largest:.0e} are beyond the range that can be fitted"))
                .hint("change the units so that each column's largest value is between 1e-100 and 1e100"));
        }
        self.shift = if self.cells.is_some() { 0.0 } else { low.max(0.0) + high.min(0.0) };
        Ok(())
    }

    /// Weighted group means, column after column.
    fn means(&self, groups: &[u32], totals: &[f64], weights: Option<&[f64]>) -> Vec<f64> {
        let mut sums = vec![Extended::default(); totals.len() * self.width()];
        if let ([column], None, None) = (&self.numbers[..], self.cells, weights) {
            column.iter().zip(groups).for_each(|(value, &group)| sums[group as usize].add(value - self.shift));
        } else {
            for (row, &group) in groups.iter().enumerate() {
                let value = (self.product(row) - self.shift) * weights.map_or(1.0, |weights| weights[row]);
                sums[self.cell(row) * totals.len() + group as usize].add(value);
            }
        }
        sums.iter().zip(totals.iter().cycle()).map(|(sum, total)| sum.value() / total).collect()
    }

    /// Writes the shifted values of some rows, column after column.
    fn fill(&self, rows: Range<usize>, out: &mut [f64]) {
        if let ([column], None) = (&self.numbers[..], self.cells) {
            out.iter_mut().zip(&column[rows]).for_each(|(out, value)| *out = value - self.shift);
        } else {
            out.fill(0.0);
            for row in rows.clone() {
                out[self.cell(row) * rows.len() + row - rows.start] = self.product(row) - self.shift;
            }
        }
    }
}

impl Reduced {
    pub fn new(design: &Design, responses: &[Numbers], errors: &Errors) -> Result<Self> {
        let layout = &design.layout;
        let grouping = if matches!(errors, Errors::Correlated(_)) { None } else { Some(choose_grouping(design)) };
        let varies = |term: usize| grouping.as_ref().is_none_or(|factors| !contains(factors, &layout.terms[term]));
        let cells: Vec<Option<Cells>> = (0..layout.terms.len())
            .map(|term| {
                Some(layout.factors_in(term)).filter(|f| varies(term) && !f.is_empty()).map(|f| layout.cells(&f))
            })
            .collect();
        let mut sources: Vec<Source> =
            responses.iter().map(|response| Source { numbers: vec![response], cells: None, shift: 0.0 }).collect();
        let groups = layout.cells(grouping.as_deref().unwrap_or_default());
        let width = (0..layout.terms.len()).filter(|&term| varies(term)).fold(responses.len(), |width, term| {
            let numeric = layout.terms[term].iter().filter(|&&v| !layout.is_factor(v));
            let products: usize = numeric.map(|&v| layout.variables[v].width()).product();
            width + products * cells[term].as_ref().map_or(1, |cells| cells.levels.len())
        });
        if (groups.levels.len() + width).saturating_mul(design.width().max(width)) > MOST_CELLS {
            return Err(Refusal::new("the model is too large to fit").hint("drop terms that have very many levels"));
        }
        let varying = (0..layout.terms.len())
            .map(|term| varies(term).then(|| add_sources(layout, term, cells[term].as_ref(), &mut sources)))
            .collect();
        sources
            .par_iter_mut()
            .with_min_len(column_grain(layout.rows))
            .try_for_each(|source| source.prepare(layout.rows))?;
        let (constant, values) = match errors {
            Errors::Correlated(root) => whitened_rows(&sources, root),
            _ => grouped_rows(&sources, &groups, errors.weights()),
        };
        Ok(Self {
            layout: layout.clone(),
            groups: if grouping.is_some() { groups.levels } else { Vec::new() },
            grouping: grouping.unwrap_or_default(),
            constant,
            values,
            shifts: sources.iter().flat_map(|source| vec![source.shift; source.width()]).collect(),
            varying,
            responses: responses.len(),
        })
    }

    pub fn constant(&self) -> &[f64] {
        &self.constant
    }

    pub fn responses(&self) -> Shifted {
        Shifted {
            values: self.values.columns(0, self.responses).into_owned(),
            shifts: self.shifts[..self.responses].to_vec(),
        }
    }

    /// The reduced design matrix. The design's variables must be those reduced, and its terms among those reduced.
    pub fn encode(&self, design: &Design) -> Shifted {
        let mut values = Matrix::zeros(self.constant.len(), design.width());
        let mut shifts = vec![0.0; design.width()];
        if design.layout.intercept {
            column_mut(&mut values, 0).copy_from_slice(&self.constant);
        }
        let (mut entries, mut point) = (Vec::new(), Point::origin(&self.layout));
        for (term, variables) in design.layout.terms.iter().enumerate() {
            let own = self.layout.terms.iter().position(|reduced| reduced == variables);
            if let Some(columns) = own.and_then(|own| self.varying[own].as_ref()) {
                for (source, position) in columns {
                    design.push_term(term, position, 1.0, &mut entries);
                    for (target, weight) in entries.drain(..).filter(|entry| entry.1 != 0.0) {
                        add_scaled(column_mut(&mut values, target), weight, column(&self.values, *source));
                        shifts[target] += weight * self.shifts[*source];
                    }
                }
            } else {
                for (row, levels) in self.groups.iter().enumerate() {
                    self.grouping.iter().zip(levels).for_each(|(&factor, &level)| point.levels[factor] = level);
                    design.push_term(term, &point, self.constant[row], &mut entries);
                    entries.drain(..).for_each(|(target, value)| values[(row, target)] = value);
                }
            }
        }
        Shifted { values, shifts }
    }
}

impl Shifted {
    /// Puts the shifts back, for use where no intercept absorbs them.
    pub fn restore(&mut self, constant: &[f64]) {
        for (j, shift) in self.shifts.iter_mut().enumerate() {
            add_scaled(column_mut(&mut self.values, j), std::mem::take(shift), constant);
        }
    }

    /// The lengths of the columns as they were before the shift.
    pub fn raw_lengths(&self, constant: &[f64]) -> Vec<f64> {
        let length = |(j, shift): (usize, &f64)| {
            column(&self.values, j).iter().zip(constant).map(|(v, c)| (v + shift * c).powi(2)).sum::<f64>().sqrt()
        };
        self.shifts.iter().enumerate().map(length).collect()
    }
}

const NO_RANGE: (f64, f64) = (f64::MAX, f64::MIN);

/// A NaN stays in the upper end.
#[inline(always)]
fn widened((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (if value < low { value } else { low }, if value > high || value.is_nan() { value } else { high })
}

/// As folding with [`widened`], but in lanes that do not wait for one another.
fn range_of(values: &[f64]) -> (f64, f64) {
    let (chunks, rest) = values.as_chunks::<8>();
    let (mut lows, mut highs) = ([NO_RANGE.0; 8], [NO_RANGE.1; 8]);
    for chunk in chunks {
        for lane in 0..8 {
            (lows[lane], highs[lane]) = widened((lows[lane], highs[lane]), chunk[lane]);
        }
    }
    let ends = if chunks.is_empty() { Vec::new() } else { [lows, highs].concat() };
    ends.iter().chain(rest).copied().fold(NO_RANGE, widened)
}

/// Adds terms' factors to the grouping for as long as that lowers a rough count of operations.
fn choose_grouping(design: &Design) -> Vec<usize> {
    let layout = &design.layout;
    let size = |variables: &[usize]| variables.iter().map(|&v| layout.variables[v].width() as f64).product::<f64>();
    let (rows, width) = (layout.rows as f64, design.width() as f64);
    let cost = |factors: &Vec<usize>| {
        let varying = 1.0 + layout.terms.iter().filter(|t| !contains(factors, t)).map(|t| size(t)).sum::<f64>();
        let band = width - design.widest_span().len() as f64 + 1.0;
        2.0 * rows * varying * varying + 10.0 * (size(factors).min(rows) + varying) * width * band
    };
    let mut grouping = Vec::new();
    loop {
        let widened = (0..layout.terms.len()).filter(|&term| !layout.has_covariate(term)).map(|term| {
            let mut factors = [&grouping[..], &layout.terms[term]].concat();
            factors.sort_unstable();
            factors.dedup();
            (cost(&factors), factors)
        });
        match widened.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((least, factors)) if least < cost(&grouping) => grouping = factors,
            _ => return grouping,
        }
    }
}

/// Adds a source for each product of the term's numeric columns, and returns what each new column stands for.
fn add_sources<'a>(
    layout: &'a Layout,
    term: usize,
    cells: Option<&'a Cells>,
    sources: &mut Vec<Source<'a>>,
) -> Vec<(usize, Point)> {
    let mut products = vec![(Vec::new(), Point::origin(layout))];
    for &variable in &layout.terms[term] {
        let Values::Numeric(columns) = &layout.variables[variable].values else { continue };
        let extend = |(numbers, point): &(Vec<&'a [f64]>, Point), j: usize| {
            let mut point = point.clone();
            point.values[variable][j] = 1.0;
            ([&numbers[..], &[&columns[j][..]]].concat(), point)
        };
        products = products.iter().flat_map(|product| (0..columns.len()).map(|j| extend(product, j))).collect();
    }
    let (factors, first) = (layout.factors_in(term), sources.iter().map(Source::width).sum::<usize>());
    let mut positions = Vec::new();
    for (numbers, mut point) in products {
        for levels in cells.map_or(&[Vec::new()][..], |cells| &cells.levels) {
            factors.iter().zip(levels).for_each(|(&factor, &level)| point.levels[factor] = level);
            positions.push((first + positions.len(), point.clone()));
        }
        sources.push(Source { numbers, cells, shift: 0.0 });
    }
    positions
}

fn fill_batch(sources: &[Source], rows: Range<usize>, batch: &mut [f64]) {
    let mut start = 0;
    for source in sources {
        source.fill(rows.clone(), &mut batch[start..][..source.width() * rows.len()]);
        start += source.width() * rows.len();
    }
}

fn whitened_rows(sources: &[Source], root: &Matrix) -> (Vec<f64>, Matrix) {
    let rows = root.nrows();
    let mut values = Matrix::zeros(rows, sources.iter().map(Source::width).sum());
    fill_batch(sources, 0..rows, values.as_mut_slice());
    (whiten(root, Matrix::from_element(rows, 1, 1.0)).as_slice().to_vec(), whiten(root, values))
}

/// The weighted group means, stacked on the triangular factor of the deviations from them.
fn grouped_rows(sources: &[Source], groups: &Cells, weights: Option<&[f64]>) -> (Vec<f64>, Matrix) {
    let (rows, totals) = (groups.codes.len(), groups.totals(weights));
    let each = sources.par_iter().with_min_len(column_grain(rows));
    let means: Vec<f64> = each.flat_map_iter(|source| source.means(&groups.codes, &totals, weights)).collect();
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
    let mut triangles = (0..segments).into_par_iter().map(reduce_segment).collect::<Vec<_>>().into_iter();
    let mut within = triangles.next().unwrap_or_else(|| Triangle::new(width));
    triangles.for_each(|triangle| within.merge(triangle));
    let within = within.into_factor();
    let constant: Vec<f64> = totals.iter().map(|total| total.sqrt()).chain(vec![0.0; width]).collect();
    let entry =
        |i: usize, j: usize| if i < count { constant[i] * means[j * count + i] } else { within[(i - count, j)] };
    let values = Matrix::from_fn(count + width, width, entry);
    (constant, values)
}
