//! The matrices of least squares.

use serde::Deserialize;

use super::{Context, Run};
use crate::fault::{At, Fault, Result, require};
use crate::model::{Kind, Model};
use crate::output::{Item, Output};
use crate::spec::shapes::{List, Text};
use crate::stats::fit::Errors;
use crate::stats::linalg::Matrix;
use crate::stats::matrices;

const MOST_ENTRIES: usize = 4_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    show: List<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Name {
    X,
    Xtx,
    XtxInverse,
    Xty,
    Vcov,
    Hat,
    Sigma,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let model = context.model(&self.model)?;
        require(!self.show.is_empty(), "show", "name at least one matrix")?;
        let names = indexmap::IndexSet::<&Name>::from_iter(self.show.iter());
        let items: Vec<Item> = names.into_iter().map(|&name| item(&model, name)).collect::<Result<_>>().at("show")?;
        Ok(Output::new(items, model.notes()))
    }
}

fn check_size(rows: usize, columns: usize) -> Result<()> {
    if rows.saturating_mul(columns) <= MOST_ENTRIES {
        return Ok(());
    }
    Err(Fault::new(format!("this matrix would be {rows} × {columns}, and the limit is {MOST_ENTRIES} entries")))
}

fn item(model: &Model, name: Name) -> Result<Item> {
    let (fit, responses) = (&model.fit, model.response_names());
    let (terms, width) = (&fit.design.names, fit.design.width());
    if !matches!(name, Name::Vcov | Name::Sigma) {
        model.require_least_squares("this matrix")?;
    }
    check_size(width, width)?;
    let rows = |columns: usize| {
        check_size(fit.rows(), columns)
            .map(|()| (0..fit.rows()).map(|row| model.frame.row_label(row)).collect::<Vec<_>>())
    };
    let weight = match fit.errors {
        Errors::Equal => "",
        Errors::Weighted(_) => "W",
        Errors::Correlated(_) => "Σ⁻¹",
    };
    let is_singular = fit.space.rank() < width;
    let inverse_kind = if model.is_moore_penrose() { "the Moore–Penrose" } else { "the sweep" };
    let singular_note =
        format!("X has dependent columns, so this depends on the generalised inverse: here {inverse_kind} one.");
    Ok(match name {
        Name::X => Item::matrix("The design matrix X", "x", &rows(width)?, terms, matrices::design_matrix(fit)),
        Name::Xtx => Item::matrix(format!("X′{weight}X"), "xtx", terms, terms, matrices::cross_products(fit).0),
        Name::Xty => Item::matrix(format!("X′{weight}y"), "xty", terms, &responses, matrices::cross_products(fit).1),
        Name::XtxInverse => {
            let title = format!("(X′{weight}X)⁻{}", if is_singular { "" } else { "¹" });
            Item::matrix(title, "xtx_inverse", terms, terms, inverse(model)).note_if(is_singular, singular_note)
        }
        Name::Hat => {
            let rows = rows(fit.rows())?;
            Item::matrix("The hat matrix", "hat", &rows, &rows, matrices::hat(fit))
                .note_if(!weight.is_empty(), "For the model transformed to have independent errors of one variance.")
        }
        Name::Sigma => Item::matrix("The estimate of Σ", "sigma", &responses, &responses, sigma(model)?),
        Name::Vcov => {
            let (labels, values) = covariance(model)?;
            Item::matrix("Covariance of the coefficients", "vcov", &labels, &labels, values)
                .note_if(is_singular, singular_note)
        }
    })
}

fn inverse(model: &Model) -> Matrix {
    let root = model.fit.space.inverse();
    matrices::gram(&if model.is_moore_penrose() { root * model.projector() } else { root.clone() })
}

fn sigma(model: &Model) -> Result<Matrix> {
    if let Kind::Unrelated(system) = &model.kind {
        return Ok(system.sigma.clone());
    }
    model.require_fixed("this covariance matrix")?;
    Ok(&model.fit.residual_products / model.fit.df_residual())
}

fn covariance(model: &Model) -> Result<(Vec<String>, Matrix)> {
    if let Kind::Unrelated(system) = &model.kind {
        let (labels, functions) = model.testable_coefficients()?;
        return Ok((labels, system.covariance(&functions)));
    }
    let size = model.fit.design.width() * model.fit.responses.len();
    check_size(size, size)?;
    Ok((model.qualified_coefficient_names(), sigma(model)?.kronecker(&inverse(model))))
}
