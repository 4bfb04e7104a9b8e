//! What a kind of model is fitted from, and the steps that kinds share on the way.

use std::sync::Arc;

use super::kind::Kind;
use super::{Model, covariance, keys};
use crate::data::DataSet;
use crate::expr::{self, Expr};
use crate::fault::{At, Fault, Result, Warnings};
use crate::formula::{Frame, RightSide, System};
use crate::spec::ModelSpec;
use crate::stats::design::Layout;
use crate::stats::fit::{Errors, Fit};
use crate::stats::linalg::Matrix;

pub struct Request<'a> {
    pub name: &'a str,
    pub spec: &'a Arc<ModelSpec>,
    pub data: &'a Arc<DataSet>,
    /// Over all the rows of the data set.
    pub covariance: Option<Matrix>,
    /// The key that holds the formula, for the places of faults.
    pub key: &'static str,
    pub warnings: &'a Warnings,
}

/// The formulas, and their values in the rows that have them all.
pub struct Rows {
    pub system: System,
    pub frame: Frame,
    pub errors: Errors,
}

impl Request<'_> {
    pub fn system(&self) -> Result<System> {
        let mut system = System::default();
        for (index, text) in self.spec.formula.iter().chain(self.spec.equations.iter()).enumerate() {
            system.add(text, self.data).at(index).at(self.key)?;
        }
        Ok(system)
    }

    pub fn rows(&self, system: System) -> Result<Rows> {
        if !system.offsets.is_empty() {
            let fault = Fault::new("only a model with a `family` takes an `offset()`");
            return Err(fault.hint("subtract it from the response: `I(y - z) ~ x`").token("offset").at(self.key));
        }
        self.rows_with_offsets(system)
    }

    pub fn rows_with_offsets(&self, system: System) -> Result<Rows> {
        let weights =
            self.spec.weights.as_deref().map(|text| self.name_or_expression(text)).transpose().at("weights")?;
        let frame = Frame::new(self.data, &system, weights.as_ref(), self.key, self.warnings)?;
        let errors = match (&frame.weights, &self.covariance) {
            (Some((_, weights)), _) => Errors::Weighted(weights.clone()),
            (_, Some(matrix)) => covariance::errors(matrix, &frame).at("covariance")?,
            _ => Errors::Equal,
        };
        Ok(Rows { system, frame, errors })
    }

    /// Asks the rows for a column that sorts them into groups, and returns its place among the frame's `extras`.
    pub fn add_grouping(&self, system: &mut System, key: &'static str, name: &str) -> Result<usize> {
        self.data.find(name).at(key)?;
        system.extras.push((key, Expr::Call("factor".into(), vec![Expr::Name(name.into())])));
        Ok(system.extras.len() - 1)
    }

    /// Refuses the keys that only other kinds of model take. `noun` is as in "a model with `equations`".
    pub fn take_only(&self, keys: &[&str], noun: &str) -> Result<()> {
        match self.spec.special_keys().find(|key| !keys.contains(key)) {
            Some(key) => Err(Fault::new(format!("`{key}` does not apply to {noun}")).at(key).on_key()),
            None => Ok(()),
        }
    }

    fn name_or_expression(&self, text: &str) -> Result<Expr> {
        if self.data.find(text).is_ok() { Ok(Expr::Name(text.into())) } else { expr::parse(text) }
    }

    /// The least-squares fit of all the responses to all the terms.
    pub fn least_squares(&self, rows: &Rows, layout: Layout) -> Result<Fit> {
        let (responses, errors) = (rows.frame.responses.clone(), rows.errors.clone());
        Fit::new(Arc::new(layout), keys::coding(self.spec.coding), responses, errors).at(self.key)
    }

    pub fn model(&self, Rows { system, frame, errors }: Rows, layout: Arc<Layout>, kind: impl Kind) -> Model {
        let (name, spec, kind, (means, ranges)) =
            (self.name.into(), self.spec.clone(), Box::new(kind), Default::default());
        Model { name, spec, system: Arc::new(system), frame, errors, layout, kind, means, ranges }
    }
}

impl Rows {
    /// The terms of all the formulas together.
    pub fn layout(&self) -> Layout {
        let RightSide { terms, intercept } = self.system.joint_side();
        Layout::new(self.frame.len, self.frame.variables.clone(), terms, intercept)
    }
}
