//! A first guess at a model: the response, its kind, and the terms that can be fitted without a warning.

use std::sync::Arc;

use serde_json::json;

use super::columns::{COUNTS, Columns, DOSES, OUTCOMES, TIMES, TRIALS, are_whole, has_word};
use super::header::Table;
use crate::data::{Column, DataSet};
use crate::fault::{Concern, Result, Warnings};
use crate::model::Model;
use crate::spec::shapes::{Either, List, Text};
use crate::spec::{DataSpec, ModelSpec};
use crate::stats::Numbers;
use crate::stats::descriptive::extent;

const MOST_PREDICTORS: usize = 4;

pub struct Guess {
    pub columns: Columns,
    pub response: Option<String>,
    pub model: Option<Proposal>,
}

#[derive(Clone)]
pub struct Proposal {
    /// The left side of the formula.
    left: String,
    /// Columns, each with its term.
    pub predictors: Vec<(String, String)>,
    /// The key `family` or `curve`, with its value.
    pub key: Option<(&'static str, &'static str)>,
    pub subject: Option<String>,
    /// The term whose slope differs between subjects.
    slope: Option<String>,
    /// What the response is taken for, as in "`y` is a count".
    pub reason: &'static str,
}

/// A name as a formula has it.
fn written(name: &str) -> String {
    let is_plain =
        name.starts_with(char::is_alphabetic) && name.chars().all(|sign| sign.is_alphanumeric() || sign == '_');
    if is_plain { name.to_string() } else { format!("`{name}`") }
}

impl Proposal {
    fn new(left: String, key: Option<(&'static str, &'static str)>, reason: &'static str) -> Self {
        Self { left, predictors: Vec::new(), key, subject: None, slope: None, reason }
    }

    pub fn formula(&self) -> String {
        let random = self
            .subject
            .iter()
            .map(|subject| format!("({} | {})", self.slope.as_deref().unwrap_or("1"), written(subject)));
        format!(
            "{} ~ {}",
            self.left,
            self.predictors.iter().map(|own| own.1.clone()).chain(random).collect::<Vec<_>>().join(" + ")
        )
    }

    fn fits(&self, data: &Arc<DataSet>, allowed: &[Concern]) -> bool {
        let (mut spec, warnings) = (json!({ "formula": self.formula() }), Warnings::default());
        self.key.iter().for_each(|(key, value)| spec[key] = json!(value));
        let model = serde_json::from_value(spec)
            .ok()
            .and_then(|spec: ModelSpec| Model::new("guess", &spec.into(), data, None, &warnings).ok());
        let is_quiet =
            warnings.except(&[&[Concern::LevelCase, Concern::AmbiguousNumber], allowed].concat()).next().is_none();
        is_quiet
            && model.is_some_and(|model| {
                model.frame.len > model.estimator(0).rank() + 1 && 2 * model.frame.len > data.len()
            })
    }
}

/// A data set whose coded columns are factors, with what its columns seem to be.
struct Evidence<'a> {
    data: Arc<DataSet>,
    columns: &'a Columns,
}

impl Guess {
    pub fn new(table: &Table) -> Result<Self> {
        let mut columns = Columns::of(&table.load(&DataSpec::default())?)?;
        let is_outcome = |name: &String| has_word(name, OUTCOMES);
        // Scores from 1 to 5 look like codes, but if no other column holds numbers they are the response.
        if columns.numbers.is_empty()
            && !columns.factors.iter().any(is_outcome)
            && let Some(scores) = columns.coded.pop()
        {
            columns.factors.retain(|name| *name != scores);
            columns.numbers.push(scores);
        }
        let factors = Either::Plain(List(columns.coded.iter().cloned().map(Text).collect()));
        let evidence =
            Evidence { data: Arc::new(table.load(&DataSpec { factors, ..DataSpec::default() })?), columns: &columns };
        let found = if table.is_plate() {
            None
        } else {
            evidence.trials().or_else(|| evidence.binary()).or_else(|| evidence.number())
        };
        let (response, model) = found.map_or((None, None), |(response, model)| (Some(response), model));
        Ok(Self { columns, response, model })
    }
}

impl Evidence<'_> {
    fn column(&self, name: &str) -> Option<Column> {
        self.data.column(name, &Warnings::default()).ok()
    }

    fn numbers(&self, name: &str) -> Option<Numbers> {
        crate::expr::as_numbers(&crate::expr::Expr::Name(name.into()), &self.column(name)?).ok()
    }

    fn variety(&self, name: &str) -> usize {
        self.column(name).map_or(0, |column| column.to_factor().levels.len())
    }

    /// Events out of a total.
    fn trials(&self) -> Option<(String, Option<Proposal>)> {
        let is_free = |name: &&str| !self.columns.coded.iter().any(|coded| coded == name);
        let total = self.data.names().into_iter().filter(is_free).find(|name| has_word(name, TRIALS))?;
        let totals = self.numbers(total).filter(|totals| are_whole(totals))?;
        let is_within = |name: &&String| {
            let within =
                |events: &[f64]| are_whole(events) && !events.iter().zip(totals.iter()).any(|(a, b)| *a < 0.0 || a > b);
            *name != total && !has_word(name, DOSES) && self.numbers(name).is_some_and(|events| within(&events))
        };
        let events = self.columns.numbers.iter().rfind(is_within)?;
        let left = format!("cbind({0}, {1} - {0})", written(events), written(total));
        let start = Proposal::new(left, Some(("family", "binomial")), "a number of events out of a total");
        Some((events.clone(), Some(self.completed(start, &[events, total], "quasi-binomial")?)))
    }

    /// Yes or no.
    fn binary(&self) -> Option<(String, Option<Proposal>)> {
        let says_so = |name: &String| {
            let levels = self.column(name).map(|column| column.to_factor().levels.join(" ").to_lowercase());
            levels.is_some_and(|levels| ["no yes", "false true", "n y", "0 1", "alive dead"].contains(&levels.as_str()))
        };
        let is_last = |name: &String| self.columns.last.as_ref() == Some(name) && says_so(name);
        let all = self.columns.factors.iter().chain(&self.columns.numbers);
        let name = all.filter(|name| self.variety(name) == 2).find(|name| has_word(name, OUTCOMES) || is_last(name))?;
        let start = Proposal::new(written(name), Some(("family", "binomial")), "yes or no");
        Some((name.clone(), Some(self.completed(start, &[name], "binomial")?)))
    }

    /// The last column of numbers that takes many values.
    fn number(&self) -> Option<(String, Option<Proposal>)> {
        let measured =
            || self.columns.numbers.iter().filter(|name| !has_word(name, DOSES) || self.columns.numbers.len() == 1);
        let most = measured().map(|name| self.variety(name)).max()?;
        let name = measured().rfind(|name| 2 * self.variety(name) >= most || has_word(name, COUNTS))?;
        let values = self.numbers(name)?;
        let zeros = values.iter().filter(|&&value| value == 0.0).count();
        let is_count =
            are_whole(&values) && !values.iter().any(|&value| value < 0.0) && (zeros > 1 || has_word(name, COUNTS));
        let counts = Proposal::new(written(name), Some(("family", "poisson")), "a count");
        let model = is_count.then(|| self.completed(counts, &[name], "negative-binomial")).flatten();
        let plain = || self.completed(Proposal::new(written(name), None, "a measurement"), &[name], "");
        Some((name.clone(), model.or_else(|| self.curve(name)).or_else(plain)))
    }

    fn curve(&self, response: &str) -> Option<Proposal> {
        let dose = self
            .columns
            .numbers
            .iter()
            .find(|name| *name != response && has_word(name, DOSES) && self.variety(name) > 4)?;
        let (least, most) = extent(self.numbers(dose)?.iter().copied().filter(|&dose| dose > 0.0));
        let proposal = |curve| Proposal {
            predictors: vec![(dose.clone(), written(dose))],
            ..Proposal::new(written(response), Some(("curve", curve)), "a response to a series of doses")
        };
        // One curve through several groups would hide their differences.
        let curves = ["dose-response", "michaelis-menten"].map(proposal).into_iter();
        curves.filter(|_| most > 20.0 * least && self.columns.factors.is_empty()).find(|own| own.fits(&self.data, &[]))
    }

    /// With each other column that it can take, and a random term for subjects. `looser` is the family for
    /// overdispersed counts.
    fn completed(&self, mut proposal: Proposal, used: &[&str], looser: &'static str) -> Option<Proposal> {
        let others =
            |names: &[String]| Vec::from_iter(names.iter().filter(|name| !used.contains(&name.as_str())).cloned());
        let (factors, mut covariates) = (others(&self.columns.factors), others(&self.columns.numbers));
        // Where there are groups, other numbers are more often further measurements than covariates.
        covariates.retain(|name| {
            factors.is_empty()
                || proposal.key.is_some()
                || has_word(name, DOSES)
                || 4 * self.variety(name) < self.data.len()
        });
        let is_repeated = |name: &&String| (5..=self.data.len() / 2).contains(&self.variety(name));
        let (subject, time) =
            (self.columns.identifiers.iter().find(is_repeated), covariates.iter().find(|name| has_word(name, TIMES)));
        if let Some((subject, time)) = subject.zip(time) {
            let predictors = factors
                .iter()
                .take(MOST_PREDICTORS - 1)
                .chain([time])
                .map(|name| (name.clone(), written(name)))
                .collect();
            let growth =
                Proposal { predictors, subject: Some(subject.clone()), slope: Some(written(time)), ..proposal.clone() };
            if growth.fits(&self.data, &[]) {
                return Some(growth);
            }
        }
        for name in factors.into_iter().chain(covariates) {
            let is_series = has_word(&name, DOSES) && self.columns.numbers.contains(&name) && proposal.key.is_some();
            let is_logged = is_series && self.numbers(&name).is_some_and(|doses| extent(doses.iter().copied()).0 > 0.0);
            let term = if is_logged { format!("log({})", written(&name)) } else { written(&name) };
            proposal.predictors.push((name, term));
            if proposal.predictors.len() > MOST_PREDICTORS || !proposal.fits(&self.data, &[Concern::Overdispersion]) {
                proposal.predictors.pop();
            }
        }
        if proposal.predictors.is_empty() {
            return None;
        }
        let mixed = subject.map(|subject| Proposal { subject: Some(subject.clone()), ..proposal.clone() });
        let loose = Proposal { key: Some(("family", looser)), ..proposal.clone() };
        mixed.into_iter().chain([proposal, loose]).find(|own| own.fits(&self.data, &[]))
    }
}
