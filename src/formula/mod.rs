//! Formulas: from text to responses and terms, and from those and a data set to the variables of a design.

mod frame;
mod recipe;
mod terms;
#[cfg(test)]
mod tests;

pub use frame::Frame;

use crate::data::DataSet;
use crate::expr::{self, Expr, Op};
use crate::fault::{Fault, Result};
use crate::stats::design::Term;

const MOST_RESPONSES: usize = 200;

/// One formula, or several that share a list of variables.
#[derive(Debug, Default)]
pub struct System {
    pub responses: Vec<Expr>,
    /// In order of first appearance.
    pub variables: Vec<Expr>,
    /// One for each formula.
    pub sides: Vec<RightSide>,
    /// The variables that are added with a coefficient of 1.
    pub offsets: Vec<usize>,
    /// What else a row must have, such as its cluster, each with the key that asks for it.
    pub extras: Vec<(&'static str, Expr)>,
    /// The weights count cases, so a row with none is no fault.
    pub has_frequencies: bool,
}

#[derive(Debug, Clone)]
pub struct RightSide {
    pub terms: Vec<Term>,
    pub intercept: bool,
}

impl System {
    /// The two sides of a formula.
    pub fn sides_of(text: &str) -> Result<(Expr, Expr)> {
        match expr::parse(text)? {
            Expr::Binary(Op::Tilde, left, right) => Ok((*left, *right)),
            _ => Err(Fault::new("a formula has the form `response ~ terms`").hint("as in `yield ~ block + variety`")),
        }
    }

    pub fn add(&mut self, text: &str, data: &DataSet) -> Result<()> {
        Self::sides_of(text).and_then(|(left, right)| self.add_sides(left, &right, data))
    }

    pub fn add_sides(&mut self, left: Expr, right: &Expr, data: &DataSet) -> Result<()> {
        let responses = match left {
            Expr::Call(name, responses) if name == "cbind" => responses,
            response => vec![response],
        };
        let mut read = Vec::new();
        responses.iter().for_each(|response| response.names(&mut read));
        let read: Vec<usize> = read.iter().filter_map(|name| data.find(name).ok()).collect();
        let others = data.names().into_iter().enumerate().filter(|(index, _)| !read.contains(index));
        let side = terms::expand(right, &others.map(|other| other.1).collect::<Vec<_>>(), self, data)?;
        for response in responses {
            let own =
                |term: &Term| term.iter().any(|&variable| terms::is_same(&self.variables[variable], &response, data));
            if side.terms.iter().any(own) {
                return Err(Fault::new(format!("`{response}` is both the response and a predictor")));
            }
            if self.responses.iter().any(|other| terms::is_same(other, &response, data)) {
                return Err(Fault::new(format!("the response `{response}` is repeated")));
            }
            if self.responses.len() == MOST_RESPONSES {
                return Err(Fault::new(format!("there are more than {MOST_RESPONSES} responses")));
            }
            self.responses.push(response);
        }
        self.sides.push(side);
        Ok(())
    }

    /// The terms of all the formulas together.
    pub fn joint_side(&self) -> RightSide {
        let terms: terms::Terms = self.sides.iter().flat_map(|side| side.terms.clone()).collect();
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_by_key(Vec::len);
        RightSide { terms, intercept: self.sides.iter().any(|side| side.intercept) }
    }
}
