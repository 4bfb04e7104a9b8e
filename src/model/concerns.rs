//! What an author should be told about the predictors of a model of any kind.

use super::Model;
use crate::data::Column;
use crate::fault::{Concern, Fault, Warning};
use crate::import::units::has_unit;

pub fn of_predictors(model: &Model) -> Vec<Warning> {
    let of_column = |(name, column): &(String, Column)| {
        [
            (Concern::CodedGroups, coded_groups(model, name, column)),
            (Concern::NumbersAsText, numbers_as_text(model, name, column)),
        ]
    };
    model.frame.predictors.iter().flat_map(of_column).filter_map(|(concern, fault)| Some((concern, fault?))).collect()
}

fn coded_groups(model: &Model, name: &str, column: &Column) -> Option<Fault> {
    // A slope for each subject shows that the column is meant as a number.
    let has_random_slope = |formula: &str| {
        formula
            .split('(')
            .skip(1)
            .filter_map(|rest| rest.split_once('|'))
            .any(|(slopes, _)| slopes.split('+').any(|own| own.trim() == name))
    };
    let codes =
        group_codes(model, name, column).filter(|_| !model.spec.formula.as_deref().is_some_and(has_random_slope))?;
    let message = format!("`{name}` takes only the values {codes}, like group codes, but is fitted as a straight line");
    Some(Fault::new(message).hint(format!("if it is a factor, add `factors: [{name}]` to the data set")).token(name))
}

fn numbers_as_text(model: &Model, name: &str, column: &Column) -> Option<Fault> {
    let example = decorated_number(column).filter(|_| !model.frame.data.is_declared_factor(name))?;
    let fault = Fault::new(format!("`{name}` is read as a factor, because its values are text such as `{example}`"));
    Some(
        fault
            .hint(format!("for a line, write `as.numeric({name})`; for groups, list the column under `factors`"))
            .token(name),
    )
}

/// "1 to k", if a plain predictor takes just a few consecutive whole values, each of them more than once.
fn group_codes(model: &Model, name: &str, column: &Column) -> Option<String> {
    let Column::Numbers(values) = column else { return None };
    let mut counts = [0; 21];
    for value in values.iter() {
        *counts.get_mut(Some(*value as usize).filter(|&code| code as f64 == *value)?)? += 1;
    }
    let (least, most) = (counts.iter().position(|&count| count > 0)?, counts.iter().rposition(|&count| count > 0)?);
    let are_repeated = counts[least..=most].iter().all(|&count| count > 1);
    (are_repeated && least <= 1 && most - least >= 2 && model.is_straight_in(name))
        .then(|| format!("{least} to {most}"))
}

/// An example, if a factor's many levels are nearly all like `12%`, `$5` or `62 kg`.
fn decorated_number(column: &Column) -> Option<&str> {
    let Column::Factor(factor) = column else { return None };
    let amounts: Vec<&String> = factor.levels.iter().filter(|level| has_unit(level)).collect();
    (amounts.len() > 6 && 5 * amounts.len() >= 4 * factor.levels.len()).then(|| amounts[0].as_str())
}
