//! A model for rows that have another's predictors, as the groups of a simulation or a screen often do. Only the
//! responses are new, so the formula is not read again, nor the design made.

use std::sync::Arc;

use super::Model;
use crate::data::{Column, DataSet};
use crate::expr::Expr;
use crate::fault::Warnings;
use crate::formula::Frame;
use crate::stats::fit::{Errors, Response};

impl Model {
    /// What [`Self::new`] would give for these data. None unless that is plain to see, and has no fault.
    pub fn twin(&self, data: &Arc<DataSet>, warnings: &Warnings) -> Option<Self> {
        let (frame, of_columns) = (&self.frame, Warnings::default());
        let is_name = |expr: &Expr| matches!(expr, Expr::Name(_));
        let column = |name: &str| data.parameter(name).is_none().then(|| data.column(name, &of_columns).ok())?;
        let is_alike = (frame.rows.is_none() && frame.len == data.len() && frame.extras.is_empty())
            && self.errors == Errors::Equal
            && self.system.variables.iter().chain(&self.system.responses).all(is_name)
            && frame.predictors.iter().all(|(name, own)| column(name).as_ref() == Some(own));
        let response = |own: &Response| match column(&own.name).filter(|found| !found.has_missing())? {
            Column::Numbers(values) => Some(Response { name: own.name.clone(), values }),
            Column::Factor(_) => None,
        };
        let responses = is_alike.then(|| frame.responses.iter().map(response).collect::<Option<Vec<_>>>())??;
        let kind = of_columns.except(&[]).next().is_none().then(|| self.kind.with_responses(responses.clone()))??;
        let frame = Frame {
            data: data.clone(),
            len: frame.len,
            rows: None,
            responses,
            frozen_responses: frame.frozen_responses.clone(),
            variables: frame.variables.clone(),
            recipes: frame.recipes.clone(),
            extras: Vec::new(),
            predictors: frame.predictors.clone(),
            weights: None,
            notes: frame.notes.clone(),
        };
        let (name, spec, system, layout) =
            (self.name.clone(), self.spec.clone(), self.system.clone(), self.layout.clone());
        let (means, ranges) = Default::default();
        let model = Self { name, spec, system, frame, errors: Errors::Equal, layout, kind, means, ranges };
        model.raise_concerns("formula", warnings);
        Some(model)
    }
}
