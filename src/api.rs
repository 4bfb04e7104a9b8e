//! The library's public face. It is small, since all of it must be kept.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::blocks::coefficients_table;
use crate::data::DataSet;
use crate::expr::linear::Names;
use crate::fault::{Fault, Warnings};
use crate::files::{Files, Input};
use crate::import::{ReadOptions, Sheet};
use crate::model::Model;
use crate::spec::shapes::{Probability, Text};
use crate::spec::{DataSpec, ModelSpec, Params};
use crate::stats::adjust::unadjusted;
use crate::stats::fit::Fit;
use crate::stats::summary::Summary;
use crate::stats::{Refusal, anova, estimator};

/// Why data could not be read, or a question has no sound answer. It displays as a message and a hint.
#[derive(Debug, Clone)]
pub struct Error(Fault);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.place.iter().try_for_each(|place| write!(f, "{}:{}:{}: ", place.file, place.line, place.column))?;
        f.write_str(&self.0.message)?;
        self.0.hint.iter().try_for_each(|hint| write!(f, " ({hint})"))
    }
}

impl std::error::Error for Error {}

fn refused(refusal: Refusal) -> Error {
    Error(refusal.into())
}

/// A table of named columns. A column of text is a factor; in a formula, `factor(x)` makes one of numbers.
#[derive(Clone)]
pub struct Data(Arc<DataSet>);

impl Data {
    /// Reads a text file or workbook, and detects its form as a report would.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Files::read_whole(path.as_ref()).and_then(Self::new).map_err(Error)
    }

    /// Reads delimited text whose first line names the columns.
    pub fn from_csv(text: &str) -> Result<Self, Error> {
        Self::new(Arc::new(Input::new("data".into(), text.into()))).map_err(Error)
    }

    fn new(input: Arc<Input>) -> Result<Self, Fault> {
        let (name, sheet) = (input.name(), Sheet::new(input, 1, &ReadOptions::default())?);
        Ok(Self(Arc::new(DataSet::new(
            &name,
            Arc::new(sheet),
            &DataSpec::default(),
            &Params::new(),
            &Warnings::default(),
        )?)))
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Data").field("columns", &self.0.names()).field("rows", &self.0.len()).finish()
    }
}

/// An estimate with its t test against zero. A value that does not exist is `None`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The name of the coefficient, such as `sugar[glucose]`, or the expression as given.
    pub term: String,
    /// Whether every least-squares solution gives the same value.
    pub estimable: bool,
    /// The estimate.
    pub estimate: Option<f64>,
    /// Its standard error.
    pub se: Option<f64>,
    /// The two-sided p-value.
    pub p: Option<f64>,
    /// The ends of the confidence interval.
    pub interval: Option<(f64, f64)>,
}

/// A term's line of an analysis of variance.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AnovaRow {
    /// The label of the term, such as `a:b`.
    pub term: String,
    /// Its degrees of freedom.
    pub df: f64,
    /// Its sum of squares.
    pub ss: f64,
    /// The F statistic against the residual mean square, if there is a test.
    pub f: Option<f64>,
    /// The p-value of that test.
    pub p: Option<f64>,
}

/// What each term of an analysis of variance is adjusted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SumsOfSquares {
    /// The terms before it.
    Type1,
    /// All the terms that do not contain it.
    Type2,
    /// All other terms, with effects that sum to zero.
    Type3,
}

/// A least-squares fit of one response, with the first level of each factor as its reference.
pub struct LinearModel {
    model: Model,
    warnings: Vec<String>,
}

fn known(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn checked_level(level: f64) -> Result<f64, Error> {
    Probability::try_from(level).map(|level| level.0).map_err(|message| Error(Fault::new(message)))
}

impl LinearModel {
    /// Fits a formula, such as `yield ~ block + variety`, to the rows that have all its values.
    pub fn fit(formula: &str, data: &Data) -> Result<Self, Error> {
        let (spec, warnings) =
            (ModelSpec { formula: Some(Text(formula.into())), ..ModelSpec::default() }, Warnings::default());
        let model = Model::new(formula, &spec.into(), &data.0, None, &warnings).map_err(Error)?;
        if model.has_several_responses() {
            return Err(Error(Fault::new("a `LinearModel` has one response")));
        }
        Ok(Self { model, warnings: warnings.except(&[]).map(|warning| Error(warning.1).to_string()).collect() })
    }

    fn least_squares(&self) -> Option<&Fit> {
        self.model.least_squares("").ok()
    }

    /// What a report would warn of, such as an aliased coefficient.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of rows used.
    pub fn rows(&self) -> usize {
        self.model.frame.len
    }

    /// The rows used less the rank of the design.
    pub fn df_residual(&self) -> f64 {
        self.least_squares().map_or(f64::NAN, Fit::df_residual)
    }

    /// The share of the variation that is explained: about the mean, or with no intercept about zero.
    pub fn r_squared(&self) -> Option<f64> {
        known(Summary::new(self.least_squares()?, 0).r_squared())
    }

    /// The response less its fitted value, for each row used.
    pub fn residuals(&self) -> Vec<f64> {
        self.least_squares().map(|fit| fit.residuals(0)).unwrap_or_default()
    }

    /// Each coefficient, with an interval at the confidence `level`. An aliased one has no values.
    pub fn coefficients(&self, level: f64) -> Result<Vec<Estimate>, Error> {
        let table = coefficients_table(&self.model, checked_level(level)?).map_err(Error)?;
        let coefficient = |row: usize| {
            let [estimate, se, p, lower, upper] =
                ["estimate", "se", "p", "lower", "upper"].map(|key| known(table.number(key, row)));
            let (term, estimable) = (table.text("term", row).unwrap_or_default().into(), table.is_estimable(row));
            Estimate { term, estimable, estimate, se, p, interval: lower.zip(upper) }
        };
        Ok((0..table.len).map(coefficient).collect())
    }

    /// A linear expression in the coefficients, such as `x1 - 2 * x2`. One that is not estimable has no values.
    pub fn estimate(&self, expression: &str, level: f64) -> Result<Estimate, Error> {
        let linear =
            Names { kind: "coefficient", names: &self.model.design(0).names }.equation(expression).map_err(Error)?;
        let found = self.model.estimator(0).estimate(&linear.weights);
        let tested =
            unadjusted(&[estimator::Estimate { value: found.value + linear.constant, ..found }], checked_level(level)?)
                [0];
        let [estimate, se, p, lower, upper] =
            [tested.estimate.value, found.se, tested.p, tested.lower(), tested.upper()].map(known);
        Ok(Estimate {
            term: expression.into(),
            estimable: found.estimable,
            estimate,
            se,
            p,
            interval: lower.zip(upper),
        })
    }

    /// A line for each term. Type 3 is refused if a crossed cell has no rows.
    pub fn anova(&self, kind: SumsOfSquares) -> Result<Vec<AnovaRow>, Error> {
        let kind = match kind {
            SumsOfSquares::Type1 => anova::SumsOfSquares::Sequential,
            SumsOfSquares::Type2 => anova::SumsOfSquares::Hierarchical,
            SumsOfSquares::Type3 => anova::SumsOfSquares::Marginal,
        };
        let fit = self.model.least_squares("an analysis of variance").map_err(Error)?;
        let line = |(term, projection)| {
            let test = anova::test_term(fit, projection, 0);
            AnovaRow { term: fit.layout().label(term), df: test.df, ss: test.ss, f: known(test.f), p: known(test.p) }
        };
        Ok(anova::project(fit, kind, &fit.reduced_responses()).map_err(refused)?.iter().enumerate().map(line).collect())
    }
}

impl fmt::Debug for LinearModel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("LinearModel").field("formula", &self.model.name).field("rows", &self.rows()).finish()
    }
}
