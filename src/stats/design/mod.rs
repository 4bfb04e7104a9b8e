//! From variables and terms to named columns. The design matrix itself is never stored: rows are encoded on demand.

mod cells;
mod coding;
mod kin;
mod layout;
mod nesting;
mod product;

use std::ops::Range;
use std::sync::Arc;

pub use cells::{Cells, Factor, crossed};
use coding::Basis;
pub use coding::{Coding, SparseRow};
pub use layout::{Layout, Term, Values, Variable, contains};
pub use nesting::determines;

use super::{Refusal, Result};

pub const INTERCEPT: &str = "(Intercept)";
pub const MOST_COLUMNS: usize = 5000;

/// Where the variables stand: a row of the data, or a new point.
pub trait Position {
    fn level(&self, variable: usize) -> usize;
    fn value(&self, variable: usize, column: usize) -> f64;
}

/// A position that need not be in the data. Both lists are indexed by variable.
#[derive(Debug, Clone)]
pub struct Point {
    pub levels: Vec<usize>,
    pub values: Vec<Vec<f64>>,
}

impl Point {
    /// First levels, and zeros.
    pub fn origin(layout: &Layout) -> Self {
        let zeros = |variable: &Variable| vec![0.0; if variable.factor().is_some() { 0 } else { variable.width() }];
        Self { levels: vec![0; layout.variables.len()], values: layout.variables.iter().map(zeros).collect() }
    }
}

impl Position for Point {
    fn level(&self, variable: usize) -> usize {
        self.levels[variable]
    }

    fn value(&self, variable: usize, column: usize) -> f64 {
        self.values[variable][column]
    }
}

struct DataRow<'a>(&'a Layout, usize);

impl Position for DataRow<'_> {
    fn level(&self, variable: usize) -> usize {
        self.0.variables[variable].factor().map_or(0, |factor| factor.codes[self.1] as usize)
    }

    fn value(&self, variable: usize, column: usize) -> f64 {
        match &self.0.variables[variable].values {
            Values::Numeric(columns) => columns[column][self.1],
            Values::Factor(_) => 0.0,
        }
    }
}

#[derive(Debug, Clone)]
struct Part {
    variable: usize,
    basis: Basis,
    width: usize,
    /// A factor that has contrasts here, and not a column for each level.
    is_contrasted: bool,
}

#[derive(Debug)]
pub struct Design {
    pub layout: Arc<Layout>,
    pub coding: Coding,
    pub names: Vec<String>,
    /// The columns of each term. The intercept, if any, is column 0.
    pub spans: Vec<Range<usize>>,
    parts: Vec<Vec<Part>>,
}

impl Design {
    pub fn new(layout: Arc<Layout>, coding: Coding) -> Result<Self> {
        let mut names: Vec<String> = layout.intercept.then(|| INTERCEPT.to_string()).into_iter().collect();
        let (mut spans, mut parts) = (Vec::new(), Vec::new());
        let mut constant_is_spanned = layout.intercept;
        // A design that is only used for tests may repeat itself more than the model's own.
        let mut budget = if coding == Coding::OwnMargins { 4 * MOST_COLUMNS } else { MOST_COLUMNS };
        for (index, term) in layout.terms.iter().enumerate() {
            let (mut labels, mut term_parts) = (vec![String::new()], Vec::new());
            for &variable in term {
                let contrasted = layout.is_factor(variable)
                    && if coding == Coding::OwnMargins {
                        margin_is_a_term(&layout, index, variable)
                    } else {
                        margin_is_spanned(&layout, index, variable)
                            && (term.len() > 1 || std::mem::replace(&mut constant_is_spanned, true))
                    };
                // The effects within each parent have columns of their own.
                let is_parent = term.iter().any(|&other| layout.nesting.ancestors(other).contains(&variable));
                let contrasted = contrasted && !(is_parent && coding == Coding::SumWithinParents);
                let own_coding = if contrasted { coding } else { Coding::Full };
                if (layout.variables[variable].width() - 1).max(1).saturating_mul(labels.len()) > budget
                    && coding != Coding::SumWithinParents
                {
                    return Err(too_wide(&layout, index));
                }
                let (basis, own) = code_variable(&layout, term, variable, own_coding)?;
                let joint = if term_parts.is_empty() { "" } else { ":" };
                labels = own.iter().flat_map(|own| labels.iter().map(move |l| format!("{l}{joint}{own}"))).collect();
                term_parts.push(Part { variable, basis, width: own.len(), is_contrasted: own_coding != Coding::Full });
            }
            budget = budget.saturating_sub(labels.len());
            spans.push(names.len()..names.len() + labels.len());
            names.extend(labels);
            parts.push(term_parts);
        }
        Ok(Self { layout, coding, names, spans, parts })
    }

    /// Named coefficients that belong to no term, as those of a curve do.
    pub fn of_parameters(layout: Arc<Layout>, names: Vec<String>) -> Self {
        Self { layout, coding: Coding::Treatment, names, spans: Vec::new(), parts: Vec::new() }
    }

    /// Some of the terms, each coded as it is here, whether or not its margins are kept.
    pub fn keeping(&self, terms: &[usize]) -> Self {
        let kept = terms.iter().map(|&term| self.layout.terms[term].clone()).collect();
        let names = self.columns_of(terms).into_iter().map(|column| self.names[column].clone()).collect();
        let mut end = usize::from(self.layout.intercept);
        let span = |&term: &usize| {
            end += self.spans[term].len();
            end - self.spans[term].len()..end
        };
        let (spans, parts) =
            (terms.iter().map(span).collect(), terms.iter().map(|&term| self.parts[term].clone()).collect());
        Self {
            layout: Arc::new(self.layout.part(kept, self.layout.intercept)),
            coding: self.coding,
            names,
            spans,
            parts,
        }
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// The intercept's column, if any, then those of the given terms.
    pub fn columns_of(&self, terms: &[usize]) -> Vec<usize> {
        (0..usize::from(self.layout.intercept)).chain(terms.iter().flat_map(|&term| self.spans[term].clone())).collect()
    }

    /// Whether some term codes this factor by contrasts, so that it has a reference level or its effects sum to zero.
    pub fn is_contrasted(&self, factor: usize) -> bool {
        self.parts.iter().flatten().any(|part| part.variable == factor && part.is_contrasted)
    }

    pub fn widest_span(&self) -> Range<usize> {
        self.spans.iter().max_by_key(|span| span.len()).cloned().unwrap_or(0..0)
    }

    /// Appends `scale` times the term's entries at a position.
    pub fn push_term(&self, term: usize, position: &impl Position, scale: f64, row: &mut SparseRow) {
        let start = row.len();
        row.push((self.spans[term].start, scale));
        let mut stride = 1;
        for part in &self.parts[term] {
            let end = row.len();
            if matches!(part.basis, Basis::Numeric) && part.width == 1 {
                let value = position.value(part.variable, 0);
                row[start..].iter_mut().for_each(|entry| entry.1 *= value);
                continue;
            }
            let mut multiply = |(column, value): (usize, f64)| {
                for entry in start..end {
                    row.push((row[entry].0 + column * stride, row[entry].1 * value));
                }
            };
            match &part.basis {
                Basis::Numeric => (0..part.width).for_each(|j| multiply((j, position.value(part.variable, j)))),
                Basis::Levels(rows) => rows[position.level(part.variable)].iter().copied().for_each(multiply),
                Basis::Nested { key, rows } => {
                    let cell: Vec<usize> = key.iter().map(|&variable| position.level(variable)).collect();
                    rows.get(&cell).into_iter().flatten().copied().for_each(multiply);
                }
            }
            row.drain(start..end);
            stride *= part.width;
        }
    }

    /// Overwrites `row` with the design row of a row of the data.
    pub fn encode_row(&self, index: usize, row: &mut SparseRow) {
        row.clear();
        row.extend(self.layout.intercept.then_some((0, 1.0)));
        let position = DataRow(&self.layout, index);
        for (term, parts) in self.parts.iter().enumerate() {
            match parts[..] {
                [Part { variable, basis: Basis::Numeric, width: 1, .. }] => {
                    row.push((self.spans[term].start, position.value(variable, 0)));
                }
                _ => self.push_term(term, &position, 1.0, row),
            }
        }
    }

    pub fn dense_row(&self, index: usize) -> Vec<f64> {
        let (mut sparse, mut dense) = (Vec::new(), vec![0.0; self.width()]);
        self.encode_row(index, &mut sparse);
        sparse.into_iter().for_each(|(column, value)| dense[column] = value);
        dense
    }
}

fn too_wide(layout: &Layout, term: usize) -> Refusal {
    Refusal::new(format!("with the term `{}` the design has more than {MOST_COLUMNS} columns", layout.label(term)))
        .hint(
            "check that no identifier or measurement is read as a factor, and number nested levels within their parent",
        )
}

/// Whether the term without this factor is already in the model, so that contrasts are enough for the factor.
///
/// The earlier term must have the same covariates: `a:x` does not span `a`.
fn margin_is_spanned(layout: &Layout, term: usize, factor: usize) -> bool {
    let margin: Term = layout.terms[term].iter().copied().filter(|&v| v != factor).collect();
    let spans = |earlier: &Term| {
        contains(earlier, &margin) && earlier.iter().all(|&v| layout.is_factor(v) || margin.contains(&v))
    };
    margin.is_empty() || layout.terms[..term].iter().any(spans)
}

/// Whether the term without this factor is a term itself, and so is in every submodel that keeps its margins.
fn margin_is_a_term(layout: &Layout, term: usize, factor: usize) -> bool {
    let margin: Term = layout.terms[term].iter().copied().filter(|&v| v != factor).collect();
    match layout.terms[..term].iter().position(|earlier| *earlier == margin) {
        Some(earlier) => !layout.scope(earlier).contains(&factor),
        None => margin.is_empty() && layout.intercept,
    }
}

fn code_variable(layout: &Layout, term: &Term, variable: usize, coding: Coding) -> Result<(Basis, Vec<String>)> {
    let Variable { name, values, .. } = &layout.variables[variable];
    let ancestors = layout.nesting.ancestors(variable);
    let (basis, labels) = match values {
        Values::Numeric(columns) if columns.len() == 1 => return Ok((Basis::Numeric, vec![name.clone()])),
        Values::Numeric(columns) => (Basis::Numeric, (1..=columns.len()).map(|j| j.to_string()).collect()),
        Values::Factor(_)
            if coding == Coding::SumWithinParents && !ancestors.is_empty() && contains(term, ancestors) =>
        {
            coding::code_nested([ancestors, &[variable]].concat(), layout.nesting.families(variable))
        }
        Values::Factor(factor) if coding == Coding::SumWithinParents && layout.implying.contains(&variable) => {
            coding::code_straight_through(factor.levels.len(), layout.nesting.families(variable))
        }
        Values::Factor(factor) => coding::code_levels(coding, &factor.levels)?,
    };
    Ok((basis, labels.iter().map(|label| format!("{name}[{label}]")).collect()))
}
