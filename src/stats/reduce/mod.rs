//! The one pass over the rows: it leaves a few rows with the same sums of squares and products as all of them.
//!
//! Rows are grouped by some of the factors. Terms in those factors alone are constant within a group and need no
//! columns. All other terms, and the responses, are split into group means and deviations from them, and the
//! deviations are reduced by QR to a triangle. Nothing here depends on the coding.

mod rows;
mod source;

use rows::{grouped_rows, whitened_rows};
use source::{Source, add_sources};

use super::design::{Cells, Design, Layout, Point, contains};
use super::fit::Errors;
use super::linalg::{Matrix, add_scaled, column, column_mut, zeros};
use super::{Numbers, Refusal, Result, map_indices};

const MOST_CELLS: usize = 30_000_000;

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
        let mut sources: Vec<Source> = responses.iter().map(|response| Source::new(vec![response], None)).collect();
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
        let shifts = map_indices(sources.len(), layout.rows, |index| sources[index].checked_shift(layout.rows));
        sources.iter_mut().zip(shifts).try_for_each(|(source, shift)| shift.map(|shift| source.shift = shift))?;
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

    fn varying_columns(&self, term: &[usize]) -> Option<&Vec<(usize, Point)>> {
        self.varying[self.layout.terms.iter().position(|reduced| reduced == term)?].as_ref()
    }

    /// The columns of the design's widest term that is constant within groups, or else of its widest.
    pub fn widest_grouped_span(&self, design: &Design) -> std::ops::Range<usize> {
        let grouped = design.layout.terms.iter().zip(&design.spans).filter(|(term, _)| contains(&self.grouping, term));
        grouped.map(|(_, span)| span.clone()).max_by_key(|span| span.len()).unwrap_or_else(|| design.widest_span())
    }

    /// The reduced design matrix. The design's variables must be those reduced, and its terms among those reduced.
    pub fn encode(&self, design: &Design) -> Shifted {
        let mut values = zeros(self.constant.len(), design.width());
        let mut shifts = vec![0.0; design.width()];
        if design.layout.intercept {
            column_mut(&mut values, 0).copy_from_slice(&self.constant);
        }
        let (mut entries, mut point) = (Vec::new(), Point::origin(&self.layout));
        for (term, variables) in design.layout.terms.iter().enumerate() {
            if let Some(columns) = self.varying_columns(variables) {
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
            if *shift != 0.0 {
                add_scaled(column_mut(&mut self.values, j), std::mem::take(shift), constant);
            }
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
