//! The columns that are reduced, each read from the data as it is needed.

use std::ops::Range;

use crate::stats::design::{Cells, Layout, Point, Values};
use crate::stats::linalg::extended::Extended;
use crate::stats::{Refusal, Result};

/// Squares and products of values in this range neither overflow nor underflow.
const MAGNITUDES: Range<f64> = 1e-100..1e100;

/// A product of numeric columns, split into a column for each cell of some factors.
pub struct Source<'a> {
    numbers: Vec<&'a [f64]>,
    cells: Option<&'a Cells>,
    pub shift: f64,
}

impl<'a> Source<'a> {
    pub fn new(numbers: Vec<&'a [f64]>, cells: Option<&'a Cells>) -> Self {
        Self { numbers, cells, shift: 0.0 }
    }

    pub fn width(&self) -> usize {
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

    /// Checks the magnitude. The shift is the value nearest zero, which costs no value any of its own digits.
    pub fn checked_shift(&self, rows: usize) -> Result<f64> {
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
        Ok(if self.cells.is_some() { 0.0 } else { low.max(0.0) + high.min(0.0) })
    }

    /// Weighted group means, column after column.
    pub fn means(&self, groups: &[u32], totals: &[f64], weights: Option<&[f64]>) -> Vec<f64> {
        let mut sums = vec![Extended::default(); totals.len() * self.width()];
        if let ([column], None, None) = (&self.numbers[..], self.cells, weights) {
            column.iter().zip(groups).for_each(|(value, &group)| sums[group as usize].add(value - self.shift));
        } else if let ([column], None, Some(weights)) = (&self.numbers[..], self.cells, weights) {
            let rows = column.iter().zip(weights).zip(groups);
            rows.for_each(|((value, weight), &group)| sums[group as usize].add((value - self.shift) * weight));
        } else {
            for (row, &group) in groups.iter().enumerate() {
                let value = (self.product(row) - self.shift) * weights.map_or(1.0, |weights| weights[row]);
                sums[self.cell(row) * totals.len() + group as usize].add(value);
            }
        }
        let mean = |(sum, &total): (&Extended, &f64)| if total > 0.0 { sum.value() / total } else { 0.0 };
        sums.iter().zip(totals.iter().cycle()).map(mean).collect()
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

/// Adds a source for each product of the term's numeric columns, and returns what each new column stands for.
pub fn add_sources<'a>(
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
        sources.push(Source::new(numbers, cells));
    }
    positions
}

pub fn fill_batch(sources: &[Source], rows: Range<usize>, batch: &mut [f64]) {
    let mut start = 0;
    for source in sources {
        source.fill(rows.clone(), &mut batch[start..][..source.width() * rows.len()]);
        start += source.width() * rows.len();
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
