//! The rows that a model uses, and the values of its variables in them.

use std::sync::Arc;

use super::System;
use super::recipe::{Recipe, argument};
use crate::data::{Column, DataSet, Subset, number_label};
use crate::expr::{self, Expr, Scope};
use crate::fault::{At, Fault, Result, Warnings, words};
use crate::stats::Numbers;
use crate::stats::design::{Values, Variable};
use crate::stats::fit::Response;

pub struct Frame {
    pub data: Arc<DataSet>,
    pub len: usize,
    /// The data set's row for each row; None if all are used.
    pub rows: Option<Vec<usize>>,
    pub responses: Vec<Response>,
    /// With means and the like replaced by their values.
    pub frozen_responses: Vec<Expr>,
    /// A variable that no term holds, such as `x` in `. - x`, is a column of zeros.
    pub variables: Vec<Variable>,
    pub recipes: Vec<Recipe>,
    /// The values of the system's `extras`.
    pub extras: Vec<Column>,
    /// The columns that the variables are made from, under the report's spelling.
    pub predictors: Vec<(String, Column)>,
    pub weights: Option<(Expr, Numbers)>,
    pub notes: Vec<String>,
}

impl Frame {
    /// `key` is the one that holds the formula, for the places of faults.
    pub fn new(
        data: &Arc<DataSet>,
        system: &System,
        weights: Option<&Expr>,
        key: &str,
        warnings: &Warnings,
    ) -> Result<Self> {
        let side = system.joint_side();
        let is_used: Vec<bool> = (0..system.variables.len())
            .map(|v| system.offsets.contains(&v) || side.terms.iter().any(|term| term.contains(&v)))
            .collect();
        let unused = Expr::Number(0.0);
        let variables: Vec<&Expr> = system
            .variables
            .iter()
            .zip(&is_used)
            .map(|(variable, &used)| if used { variable } else { &unused })
            .collect();
        let keyed =
            system.responses.iter().chain(variables.iter().map(|variable| argument(variable))).map(|expr| (key, expr));
        let needed: Vec<(&str, &Expr)> = keyed
            .chain(system.extras.iter().map(|(key, expr)| (*key, expr)))
            .chain(weights.map(|weights| ("weights", weights)))
            .collect();
        for (variable, _) in system.variables.iter().zip(&is_used).filter(|(_, used)| !**used) {
            if let Expr::Name(name) = variable {
                data.find(name).at(key)?;
            }
        }
        let (mut subset, mut columns) = evaluate_on_complete_rows(data, &needed, warnings)?;
        let mut notes = Vec::from_iter(subset.note());
        if let (true, Some(_), Some(Column::Numbers(counts))) = (system.has_frequencies, weights, columns.last())
            && let counted = Vec::from_iter((0..counts.len()).filter(|&row| counts[row] != 0.0))
            && (1..counts.len()).contains(&counted.len())
        {
            notes.push(format!("The frequency is 0 in {}.", words::count(counts.len() - counted.len(), "row")));
            subset = subset.keeping(&counted);
            columns = evaluate_on_fewer_rows(&needed, &subset)?;
        }
        let weights = weights
            .zip(weights.and_then(|_| columns.pop()))
            .map(|(expr, column)| checked_weights(expr, column, &subset));
        let extras = columns.split_off(columns.len() - system.extras.len());
        for &offset in &system.offsets {
            expr::as_numbers(variables[offset], &columns[system.responses.len() + offset]).at(key)?;
            let column = &mut columns[system.responses.len() + offset];
            *column = column.as_truths().filter(|_| column.is_factor()).map_or(column.clone(), Column::Numbers);
        }
        let (mut made, mut recipes) = (Vec::new(), Vec::new());
        for (variable, column) in variables.iter().zip(columns.split_off(system.responses.len())) {
            let (name, (recipe, mut values)) = (variable.to_string(), Recipe::new(variable, column, &subset).at(key)?);
            if let Values::Factor(factor) = &mut values {
                let dropped;
                (*factor, dropped) = factor.without_empty_levels();
                notes.extend(
                    (!dropped.is_empty())
                        .then(|| format!("Levels of {name} dropped for lack of rows: {}.", words::list(&dropped))),
                );
                if let [level] = &factor.levels[..] {
                    let fault =
                        Fault::new(format!("the factor `{name}` has only one level, `{level}`, in the rows used"));
                    return Err(fault
                        .hint("a factor needs two levels to compare; take it out of the formula")
                        .token(name)
                        .at(key));
                }
            }
            let sources = columns_read(data, [&recipe.expr].into_iter());
            made.push(Variable {
                name,
                values,
                sources: sources.iter().filter_map(|name| data.find(name).ok()).collect(),
            });
            recipes.push(recipe);
        }
        let response = |(expr, column): (&Expr, Column)| {
            Ok(Response { name: expr.to_string(), values: expr::as_numbers(expr, &column).at(key)? })
        };
        let predictors = columns_read(data, recipes.iter().map(|recipe| &recipe.expr));
        Ok(Self {
            responses: system.responses.iter().zip(columns).map(response).collect::<Result<_>>()?,
            frozen_responses: system
                .responses
                .iter()
                .map(|expr| expr::freeze(expr, &subset))
                .collect::<Result<_>>()
                .at(key)?,
            predictors: predictors
                .into_iter()
                .map(|name| Ok((name.into(), subset.column(name)?)))
                .collect::<Result<_>>()?,
            weights: weights.transpose().at("weights")?,
            len: subset.len(),
            rows: subset.rows,
            data: data.clone(),
            variables: made,
            recipes,
            extras,
            notes,
        })
    }

    /// The number by which the user knows a row: from 1, in the data set.
    pub fn row_number(&self, row: usize) -> usize {
        self.rows.as_ref().map_or(row, |rows| rows[row]) + 1
    }

    pub fn row_label(&self, row: usize) -> String {
        self.row_number(row).to_string()
    }
}

/// The distinct columns that some expressions read.
fn columns_read<'a>(data: &DataSet, exprs: impl Iterator<Item = &'a Expr>) -> Vec<&'a str> {
    let (mut names, mut seen) = (Vec::new(), foldhash::HashSet::default());
    exprs.for_each(|expr| expr.names(&mut names));
    names.retain(|name| data.parameter(name).is_none() && data.find(name).is_ok_and(|index| seen.insert(index)));
    names
}

fn evaluate_on_complete_rows<'a>(
    data: &'a DataSet,
    needed: &[(&str, &Expr)],
    warnings: &'a Warnings,
) -> Result<(Subset<'a>, Vec<Column>)> {
    data.prefetch(&columns_read(data, needed.iter().map(|needed| needed.1)))?;
    // `is.na(x)` has a value where `x` has none, so such a variable decides for itself which rows it lacks.
    let is_strict = |expr: &&Expr| matches!(expr, Expr::Name(_)) || !expr.to_string().contains("is.na(");
    let strict = needed.iter().map(|needed| needed.1).filter(is_strict);
    let subset = Subset::complete(data, &columns_read(data, strict), warnings).at(needed[0].0)?;
    let (columns, rows) = (evaluate_all(needed, &subset)?, subset.len());
    if needed.iter().all(|needed| matches!(needed.1, Expr::Name(_))) {
        return Ok((subset, columns));
    }
    let names: Vec<String> = needed.iter().map(|needed| needed.1.to_string()).collect();
    let subset = subset.without_missing(&columns, &names).at(needed[0].0)?;
    if subset.len() == rows {
        return Ok((subset, columns));
    }
    evaluate_on_fewer_rows(needed, &subset).map(|columns| (subset, columns))
}

fn evaluate_all(needed: &[(&str, &Expr)], subset: &Subset) -> Result<Vec<Column>> {
    let evaluate = |&(key, expr): &(&str, &Expr)| Ok(expr::evaluate(expr, subset).at(key)?.spread(subset.len()));
    needed.iter().map(evaluate).collect()
}

/// Means and the like are now over fewer rows. If that made more values missing, rows would be trimmed without end.
fn evaluate_on_fewer_rows(needed: &[(&str, &Expr)], subset: &Subset) -> Result<Vec<Column>> {
    let columns = evaluate_all(needed, subset)?;
    match columns.iter().position(Column::has_missing).map(|index| needed[index]) {
        None => Ok(columns),
        Some((key, expr)) => Err(Fault::new(format!("which rows `{expr}` lacks depends on the rows that are used"))
            .hint("make it a column under `derive`, or leave the rows out with `filter`")
            .at(key)),
    }
}

fn checked_weights(expr: &Expr, column: Column, subset: &Subset) -> Result<(Expr, Numbers)> {
    let Column::Numbers(weights) = column else { return Err(column.not_numbers(&expr.to_string())) };
    match weights.iter().position(|&weight| weight <= 0.0) {
        None => Ok((expr::freeze(expr, subset)?, weights)),
        Some(row) => Err(Fault::new(format!(
            "weights must be positive, and that of {} is {}",
            subset.describe_row(row),
            number_label(weights[row])
        ))
        .hint("the variance of a row is σ²/weight; to leave rows out, use `filter`")),
    }
}
