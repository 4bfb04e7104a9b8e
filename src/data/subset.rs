//! The rows of a data set that have the values which something needs, as a scope for expressions.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use super::{Column, DataSet, Groups};
use crate::expr::{self, Expr, Scope};
use crate::fault::{Concern, Fault, Result, Warnings, words};
use crate::spec::Params;
use crate::spec::shapes::Scalar;
use crate::stats::design::Factor;
use crate::stats::random::Stream;
use crate::stats::{Numbers, map_indices};

pub struct Subset<'a> {
    pub data: &'a DataSet,
    /// None if all rows are in it.
    pub rows: Option<Vec<usize>>,
    warnings: &'a Warnings,
    selected: RefCell<foldhash::HashMap<usize, Column>>,
    groups: OnceCell<Arc<Groups>>,
    /// The number of the next random stream, where values may be random.
    streams: Option<&'a Cell<u64>>,
}

impl<'a> Subset<'a> {
    pub fn all(data: &'a DataSet, warnings: &'a Warnings) -> Self {
        Self { data, rows: None, warnings, selected: RefCell::default(), groups: OnceCell::new(), streams: None }
    }

    /// For the expressions of a step.
    pub(super) fn within(self, groups: &Arc<Groups>, streams: &'a Cell<u64>) -> Self {
        Self { groups: groups.clone().into(), streams: Some(streams), ..self }
    }

    pub(super) fn for_expression(data: &'a DataSet, expr: &Expr, warnings: &'a Warnings) -> Result<Self> {
        let mut names = Vec::new();
        expr.names(&mut names);
        data.prefetch(&names)?;
        Ok(Self::all(data, warnings))
    }

    /// The rows in which none of these columns is missing.
    pub fn complete(data: &'a DataSet, names: &[&str], warnings: &'a Warnings) -> Result<Self> {
        data.prefetch(names)?;
        let columns: Vec<Column> = names.iter().map(|name| data.column(name, warnings)).collect::<Result<_>>()?;
        Self::all(data, warnings).without_missing(&columns, names)
    }

    /// Leaves out the rows in which any of these columns, which are over this subset's rows, is missing.
    pub fn without_missing(self, columns: &[Column], names: &[impl AsRef<str>]) -> Result<Self> {
        let has_gaps = map_indices(columns.len(), self.len(), |index| columns[index].has_missing());
        let gappy: Vec<usize> = (0..columns.len()).filter(|&index| has_gaps[index]).collect();
        if gappy.is_empty() {
            return Ok(self);
        }
        let is_complete = |&row: &usize| !gappy.iter().any(|&index| columns[index].is_missing(row));
        let rows: Vec<usize> = (0..self.len()).filter(is_complete).collect();
        if rows.is_empty() {
            let names: Vec<&str> = gappy.iter().map(|&index| names[index].as_ref()).collect();
            return Err(Fault::new(format!(
                "every row lacks a value of {}",
                words::quoted(&names).replace("` and `", "` or `")
            )));
        }
        Ok(self.keeping(&rows))
    }

    /// Some of its own rows.
    pub fn keeping(self, rows: &[usize]) -> Self {
        let rows = rows.iter().map(|&row| self.data_row(row)).collect();
        Self { rows: Some(rows), selected: RefCell::default(), groups: OnceCell::new(), ..self }
    }

    pub fn len(&self) -> usize {
        self.rows.as_ref().map_or(self.data.len(), Vec::len)
    }

    fn data_row(&self, row: usize) -> usize {
        self.rows.as_ref().and_then(|rows| rows.get(row)).copied().unwrap_or(row)
    }

    pub fn numbers(&self, name: &str) -> Result<Numbers> {
        self.data.find(name)?;
        expr::numbers(&Expr::Name(name.into()), self)
    }

    pub fn note(&self) -> Option<String> {
        let left_out = self.data.len() - self.len();
        let verb = if left_out == 1 { "was" } else { "were" };
        (left_out > 0).then(|| {
            format!("{} of {} {verb} left out for missing values.", words::count(left_out, "row"), self.data.len())
        })
    }
}

/// A parameter, or a constant such as `pi`.
pub fn constant(params: &Params, name: &str) -> Option<Column> {
    Some(match (params.get(name), name) {
        (Some(Scalar::Flag(flag)), _) => Column::truths([f64::from(*flag)]),
        (Some(Scalar::Number(number)), _) => Column::number(*number),
        (Some(Scalar::Text(text)), _) => Column::text(text),
        (None, "pi") => Column::number(std::f64::consts::PI),
        (None, "NA") => Column::number(f64::NAN),
        (None, "TRUE" | "true") => Column::truths([1.0]),
        (None, "FALSE" | "false") => Column::truths([0.0]),
        _ => return None,
    })
}

impl DataSet {
    /// A column of exactly this name comes first, then a parameter or constant, then a column whose name
    /// differs in case.
    pub fn parameter(&self, name: &str) -> Option<Column> {
        let value = constant(&self.params, name)?;
        (!self.entries.iter().any(|entry| entry.name == name)).then_some(value)
    }
}

impl Scope for Subset<'_> {
    fn column(&self, name: &str) -> Result<Column> {
        if let Some(parameter) = self.data.parameter(name) {
            return match self.data.find(name).map(|index| self.data.names()[index]) {
                Ok(column) if name == "pi" => Err(Fault::new(format!("`pi` could be π or the column `{column}`"))
                    .hint(format!("write `{column}` for the column, or `acos(-1)` for π"))
                    .token(name)),
                _ => Ok(parameter),
            };
        }
        let whole = self.data.column(name, self.warnings)?;
        let Some(rows) = &self.rows else { return Ok(whole) };
        Ok(self.selected.borrow_mut().entry(self.data.find(name)?).or_insert_with(|| whole.select(rows)).clone())
    }

    fn factor(&self, name: &str) -> Result<Factor> {
        if self.data.parameter(name).is_some() {
            return Ok(self.column(name)?.to_factor());
        }
        let whole = self.data.grouping(name, self.warnings)?;
        Ok(self.rows.as_ref().map_or(whole.clone(), |rows| whole.select(rows)).to_factor())
    }

    fn describe_row(&self, row: usize) -> String {
        self.data.describe_row(self.data_row(row))
    }

    fn warn(&self, concern: Concern, fault: Fault) {
        self.warnings.add(concern, fault);
    }

    fn groups(&self) -> Option<&Groups> {
        Some(self.groups.get_or_init(|| Arc::new(Groups::whole(self.len()))))
    }

    fn stream(&self) -> Option<Stream> {
        self.streams.map(|next| Stream::new(self.data.seed, next.replace(next.get() + 1)))
    }

    fn is_date(&self, name: &str) -> bool {
        self.data.is_date(name) && self.data.parameter(name).is_none()
    }
}
