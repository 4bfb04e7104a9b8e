//! Literate reports for linear models, and the engine behind them.
//!
//! [`run`] is the whole `estimable` command. [`Data`] and [`LinearModel`] fit a model from Rust, with the same
//! readers, formulas and numerics as a report.
//!
//! ```
//! use estimable::{Data, LinearModel, SumsOfSquares};
//!
//! let data = Data::from_csv("dose,response\n0,1\n1,3\n2,4\n3,8\n")?;
//! let model = LinearModel::fit("response ~ dose", &data)?;
//!
//! // The slope is Sxy / Sxx = 11 / 5.
//! let slope = &model.coefficients(0.95)?[1];
//! assert_eq!(slope.term, "dose");
//! assert!((slope.estimate.unwrap() - 2.2).abs() < 1e-12);
//!
//! let dose = &model.anova(SumsOfSquares::Type2)?[0];
//! assert!(dose.p.unwrap() < 0.05);
//! # Ok::<(), estimable::Error>(())
//! ```
#![cfg_attr(test, allow(clippy::unwrap_used, clippy::expect_used, clippy::panic))]

mod api;
mod blocks;
mod catalog;
mod cli;
mod data;
mod document;
mod expr;
mod fault;
mod figure;
mod files;
mod formula;
mod huge_pages;
mod import;
mod inline;
mod memo;
mod model;
mod narrative;
mod output;
mod parallel;
mod progress;
mod quietly;
mod report;
mod site;
mod spec;
mod stats;
mod write;

pub use api::{AnovaRow, Data, Error, Estimate, LinearModel, SumsOfSquares};
pub use cli::run;
