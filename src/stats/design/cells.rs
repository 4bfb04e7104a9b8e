//! Factors, and the cells that several of them form.

use std::sync::Arc;

use foldhash::HashMap;

/// A level for each row, as an index into `levels`.
#[derive(Debug, Clone, PartialEq)]
pub struct Factor {
    pub levels: Arc<Vec<String>>,
    pub codes: Arc<Vec<u32>>,
}

impl Factor {
    pub const MISSING: u32 = u32::MAX;

    pub fn new(levels: Vec<String>, codes: Vec<u32>) -> Self {
        Self { levels: Arc::new(levels), codes: Arc::new(codes) }
    }

    pub fn label(&self, row: usize) -> Option<&str> {
        self.levels.get(self.codes[row] as usize).map(String::as_str)
    }

    /// The same rows under new levels: old level i becomes `targets[i]`.
    pub fn recode(&self, levels: Vec<String>, targets: &[u32]) -> Self {
        let moved = |&code: &u32| targets.get(code as usize).copied().unwrap_or(Self::MISSING);
        Self::new(levels, self.codes.iter().map(moved).collect())
    }

    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.levels.len()];
        self.codes.iter().filter(|&&code| code != Self::MISSING).for_each(|&code| counts[code as usize] += 1);
        counts
    }

    /// The factor without the levels that have no rows, and those levels.
    pub fn without_empty_levels(&self) -> (Self, Vec<String>) {
        let (mut has_rows, mut unseen) = (vec![false; self.levels.len()], self.levels.len());
        // Nearly always every level turns up in the first rows.
        for &code in self.codes.iter().filter(|&&code| code != Self::MISSING) {
            unseen -= usize::from(!std::mem::replace(&mut has_rows[code as usize], true));
            if unseen == 0 {
                return (self.clone(), Vec::new());
            }
        }
        let (mut kept, mut dropped, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for (level, has_rows) in self.levels.iter().zip(has_rows) {
            targets.push(kept.len() as u32);
            if has_rows { &mut kept } else { &mut dropped }.push(level.clone());
        }
        (self.recode(kept, &targets), dropped)
    }

    /// The values of each level's rows.
    pub fn split(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let mut groups = vec![Vec::new(); self.levels.len()];
        for (&code, &value) in self.codes.iter().zip(values) {
            if let Some(group) = groups.get_mut(code as usize) {
                group.push(value);
            }
        }
        groups
    }
}

/// The combinations of levels that occur, with the first factor varying fastest.
#[derive(Debug, Clone)]
pub struct Cells {
    /// For each cell, a level of each factor.
    pub levels: Vec<Vec<usize>>,
    /// For each row, its cell; [`Factor::MISSING`] if it lacks a level.
    pub codes: Vec<u32>,
}

impl Cells {
    pub fn new(rows: usize, factors: &[&Factor]) -> Self {
        let whole = Self { levels: vec![Vec::new()], codes: vec![0; rows] };
        factors.iter().fold(whole, |cells, factor| cells.divided_by(factor))
    }

    fn divided_by(mut self, factor: &Factor) -> Self {
        let width = self.levels.len() as u64;
        let key = |cell: u32, level: u32| {
            (cell != Factor::MISSING && level != Factor::MISSING).then(|| u64::from(level) * width + u64::from(cell))
        };
        let found = self.codes.iter().zip(factor.codes.iter()).filter_map(|(&cell, &level)| key(cell, level));
        let possible = width * factor.levels.len() as u64;
        let mut keys: Vec<u64>;
        let (mut table, mut map) = (Vec::new(), HashMap::default());
        if possible <= 4 * self.codes.len() as u64 {
            table = vec![Factor::MISSING; possible as usize];
            found.for_each(|key| table[key as usize] = 0);
            keys = (0..possible).filter(|&key| table[key as usize] == 0).collect();
            keys.iter().zip(0..).for_each(|(&key, cell)| table[key as usize] = cell);
        } else {
            keys = found.collect();
            keys.sort_unstable();
            keys.dedup();
            map.extend(keys.iter().copied().zip(0..));
        }
        for (cell, &level) in self.codes.iter_mut().zip(factor.codes.iter()) {
            let renumbered = key(*cell, level).and_then(|key| table.get(key as usize).or_else(|| map.get(&key)));
            *cell = renumbered.copied().unwrap_or(Factor::MISSING);
        }
        let extended = |key: &u64| [&self.levels[(key % width) as usize][..], &[(key / width) as usize]].concat();
        Self { levels: keys.iter().map(extended).collect(), codes: self.codes }
    }

    /// The number of rows in each cell, or their total weight.
    pub fn totals(&self, weights: Option<&[f64]>) -> Vec<f64> {
        let mut totals = vec![0.0; self.levels.len()];
        for (row, &code) in self.codes.iter().enumerate() {
            if let Some(total) = totals.get_mut(code as usize) {
                *total += weights.map_or(1.0, |weights| weights[row]);
            }
        }
        totals
    }
}

/// One factor whose levels are the cells of several, labelled `a:b`.
pub fn crossed(rows: usize, factors: &[&Factor]) -> Factor {
    let cells = Cells::new(rows, factors);
    Factor::new(cells.levels.iter().map(|levels| cell_label(factors, levels)).collect(), cells.codes)
}

pub fn cell_label(factors: &[&Factor], levels: &[usize]) -> String {
    let names: Vec<&str> = factors.iter().zip(levels).map(|(factor, &level)| factor.levels[level].as_str()).collect();
    names.join(":")
}
