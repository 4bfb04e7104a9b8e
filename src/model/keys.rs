//! The keys of a model's spec.

use crate::fault::{Fault, Result, require};
use crate::spec::{CodingName, Inverse, ModelSpec};
use crate::stats::design::Coding;

/// Refuses keys that do not go together, and returns the one that holds the formula.
pub fn check_keys(spec: &ModelSpec) -> Result<&'static str> {
    let (is_system, is_full) = (!spec.equations.is_empty(), spec.coding == CodingName::Full);
    if !is_system && spec.formula.is_none() {
        return Err(Fault::new("a model needs a `formula`").hint("as in `formula: yield ~ block + variety`"));
    }
    require(!is_system || spec.formula.is_none(), "equations", "give `formula` or `equations`, not both")?;
    require(spec.equations.len() != 1, "equations", "`equations` needs two or more; for one, use `formula`")?;
    require(!is_system || spec.random.is_empty(), "random", "`random` cannot be combined with `equations`")?;
    require(!is_system || !is_full, "coding", "`coding: full` cannot be combined with `equations`")?;
    require(is_system || !spec.iterate, "iterate", "`iterate` applies only to `equations`")?;
    require(is_full || spec.inverse.is_none(), "inverse", "`inverse` applies only with `coding: full`")?;
    require(
        spec.random.is_empty() || spec.inverse != Some(Inverse::MoorePenrose),
        "inverse",
        "a model with `random` has only the sweep solution",
    )?;
    require(!spec.restricted || !spec.random.is_empty(), "restricted", "`restricted` applies only with `random`")?;
    require(
        spec.weights.is_none() || spec.covariance.is_none(),
        "covariance",
        "give `weights` or `covariance`, not both",
    )?;
    Ok(if is_system { "equations" } else { "formula" })
}

pub fn coding(name: CodingName) -> Coding {
    match name {
        CodingName::Treatment => Coding::Treatment,
        CodingName::Last => Coding::Last,
        CodingName::Sum => Coding::Sum,
        CodingName::Helmert => Coding::Helmert,
        CodingName::Polynomial => Coding::Polynomial,
        CodingName::Full => Coding::Full,
    }
}
