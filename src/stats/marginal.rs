//! Marginal means as linear functions: design rows averaged over the factors that are not held.

use super::design::{Design, Layout, Point};
use super::estimator::Function;
use super::{Refusal, Result};

pub const MOST_MEANS: usize = 5000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Average {
    Equal,
    /// By how often each combination of the averaged factors occurs in the data.
    Proportional,
}

/// The cells of some factors that the nesting allows, as assignments, with the first factor varying fastest.
pub fn grid(layout: &Layout, factors: &[usize]) -> Result<Vec<Vec<usize>>> {
    let (mut cells, all) = (Vec::new(), layout.nesting.with_ancestors(factors));
    let mut collect = |cell: &[usize], _| {
        cells.push(cell.to_vec());
        cells.len() <= MOST_MEANS
    };
    if !layout.walk_cells(&all, &[], &mut vec![0; layout.variables.len()], 1.0, &mut collect) {
        return Err(Refusal::new(format!("these factors have more than {MOST_MEANS} cells")));
    }
    cells.sort_by_cached_key(|cell| factors.iter().rev().map(|&v| cell[v]).collect::<Vec<_>>());
    Ok(cells)
}

pub struct Marginaliser<'a> {
    design: &'a Design,
    held: Vec<usize>,
    frequencies: Option<Frequencies>,
}

/// The combinations that occur of the averaged factors and of the held factors that they are nested in.
struct Frequencies {
    factors: Vec<usize>,
    cells: Vec<(Vec<usize>, f64)>,
}

impl<'a> Marginaliser<'a> {
    /// `held` factors, and those that they are nested in, keep their level; the others are averaged over.
    pub fn new(design: &'a Design, held: &[usize], average: Average) -> Self {
        let layout = &design.layout;
        let held = layout.nesting.with_ancestors(held);
        let frequencies = (average == Average::Proportional).then(|| {
            let averaged: Vec<usize> = layout.factors().into_iter().filter(|v| !held.contains(v)).collect();
            let factors = layout.nesting.with_ancestors(&averaged);
            let cells = layout.cells(&factors);
            let totals = cells.totals(None);
            Frequencies { factors, cells: cells.levels.into_iter().zip(totals).collect() }
        });
        Self { design, held, frequencies }
    }

    /// The mean at a point that gives the held factors' levels and the covariates' values.
    pub fn function(&self, point: &Point) -> Function {
        let layout = &self.design.layout;
        let (mut function, mut entries, mut at) = (vec![0.0; self.design.width()], Vec::new(), point.clone());
        function[..usize::from(layout.intercept)].fill(1.0);
        let mut add = |term: usize, levels: &[usize], weight: f64| {
            at.levels.copy_from_slice(levels);
            self.design.push_term(term, &at, weight, &mut entries);
            entries.drain(..).for_each(|(column, value)| function[column] += value);
            true
        };
        let mut levels = point.levels.clone();
        for term in 0..layout.terms.len() {
            let factors = layout.nesting.with_ancestors(&layout.factors_in(term));
            let averages = factors.iter().any(|v| !self.held.contains(v));
            if let Some(frequencies) = self.frequencies.as_ref().filter(|_| averages) {
                let agrees = |(cell, _): &&(Vec<usize>, f64)| {
                    (frequencies.factors.iter().zip(cell))
                        .all(|(v, &level)| !self.held.contains(v) || point.levels[*v] == level)
                };
                let total: f64 = frequencies.cells.iter().filter(agrees).map(|cell| cell.1).sum();
                for (cell, weight) in frequencies.cells.iter().filter(agrees) {
                    frequencies.factors.iter().zip(cell).for_each(|(&v, &level)| levels[v] = level);
                    add(term, &levels, weight / total);
                }
            } else {
                layout.walk_cells(&factors, &self.held, &mut levels, 1.0, &mut |cell, weight| add(term, cell, weight));
            }
        }
        function
    }
}
