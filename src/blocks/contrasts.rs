//! Contrasts among marginal means, adjusted family by family.

use indexmap::IndexMap;
use serde::Deserialize;

use super::shared::adjustment::Adjust;
use super::shared::marginals::{Averaging, Marginals, Request};
use super::shared::rows::{self, FOUR_TESTS_NOTE, per_response};
use super::{Context, Run};
use crate::data::{Column, find_level, spelled_number};
use crate::expr::linear::Names;
use crate::fault::{At, Fault, Result, require, words};
use crate::model::Model;
use crate::output::{Item, Output, Row, Table, row};
use crate::spec::shapes::{ByList, Either, List, Scalar, Text};
use crate::stats::contrasts::{self as families, Contrast};
use crate::stats::estimator::{Estimate, FTest, Function, hypothesis_effects};
use crate::stats::linalg::{Matrix, from_columns, rank_of};
use crate::stats::multivariate::ErrorMatrix;

const MOST_PAIRWISE_MEANS: usize = 200;
const MOST_MEANS: usize = 1000;
const MOST_CONTRASTS: usize = 50_000;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    of: List<Text>,
    by: List<Text>,
    at: IndexMap<String, List<Scalar>>,
    average: Averaging,
    slope: Option<Text>,
    compare: Option<Compare>,
    control: Option<Text>,
    custom: IndexMap<String, ByList<Text, Vec<Text>>>,
    adjust: Option<Adjust>,
    joint: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Compare {
    Pairwise,
    Control,
    Consecutive,
    Effects,
    Polynomial,
    #[serde(skip)]
    Custom,
}

impl Run for Options {
    fn run(&self, context: &Context) -> Result<Output> {
        let (model, (compare, adjust)) = (context.model(&self.model)?, self.method()?);
        let request =
            Request { of: &self.of, by: &self.by, at: &self.at, average: self.average, slope: self.slope.as_deref() };
        let marginals = Marginals::new(&model, &request, context.warnings)?;
        let sets = self.sets(compare, adjust, &marginals)?;
        let (mut adjuster, mut joint) = (adjust.adjuster(context.level), Vec::new());
        let (mut are_orthogonal, mut methods) = (None, Vec::new());
        let rows = per_response(&model, |response, start| {
            let (estimator, mut rows) = (model.estimator(response), Vec::new());
            let all = marginals.families.iter().zip(&sets).zip(marginals.functions(response)?);
            for ((family, set), means) in all.filter(|((_, set), _)| !set.is_empty()) {
                let functions: Vec<Function> = set.iter().map(|contrast| contrast.applied_to(&means)).collect();
                let estimates: Vec<Estimate> = functions.iter().map(|function| estimator.estimate(function)).collect();
                let covariance = |chosen: &[usize]| {
                    estimator.relative_covariance(&chosen.iter().map(|&i| functions[i].clone()).collect::<Vec<_>>())
                };
                let rank = means.len() - usize::from(set.iter().all(Contrast::sums_to_zero));
                let start = start.clone().with_some("by", family.by.as_ref());
                for (contrast, result) in set.iter().zip(adjuster.family(&estimates, rank, covariance).at("adjust")?) {
                    let row = start.clone().with("contrast", &contrast.label).and(rows::inference(&result));
                    rows.push(row! { ..row, ss: result.estimate.ss, critical: result.margin, estimable: result.estimate.estimable });
                }
                let known: Vec<usize> = (0..set.len()).filter(|&i| estimates[i].estimable).collect();
                if known.len() > 1 && are_orthogonal != Some(false) {
                    let covariance = (known.len() <= rank).then(|| covariance(&known));
                    are_orthogonal = covariance
                        .map_or(Some(false), |found| (!found.sum().is_nan()).then(|| families::are_orthogonal(&found)));
                }
                methods.push(adjust.note(known.len(), "comparison", rank));
                if self.joint && !model.is_multivariate() {
                    let test = || estimator.joint_test(&functions, &vec![0.0; set.len()]);
                    joint.push(start.and(rows::f_test(if known.len() == set.len() {
                        test()?
                    } else {
                        FTest::UNDEFINED
                    })));
                } else if self.joint && response == 0 {
                    let start = Row::default().with_some("by", family.by.as_ref());
                    joint.extend(multivariate_test(&model, &start, &functions).at("joint")?);
                }
            }
            Ok(rows)
        })?;
        let table = Table::new("contrasts", rows).heading("by", marginals.by_heading());
        let title = format!("{} {}{}", compare.title(), marginals.measure(), marginals.subject());
        let contrasts =
            Item::table(title, Table { measure: Some(format!("Contrast in {}", marginals.measure())), ..table })
                .notes(indexmap::IndexSet::<String>::from_iter(methods))
                .note_if(adjust != Adjust::None && sets.len() > 1, "Each group of rows is a family of its own.")
                .note_if(
                    adjust != Adjust::None && model.has_several_responses(),
                    "Each response is adjusted on its own.",
                )
                .notes(describe(&sets, are_orthogonal))
                .notes(marginals.notes());
        let joint = self.joint.then(|| {
            let table = Table::new("joint", joint).heading("by", marginals.by_heading());
            Item::table("Joint test that all the contrasts are zero", table)
                .note_if(model.is_multivariate(), FOUR_TESTS_NOTE)
        });
        let labels_give_weights = matches!(compare, Compare::Pairwise | Compare::Control | Compare::Consecutive);
        let weights = if labels_give_weights { Vec::new() } else { weights(&marginals, &sets) };
        Ok(Output::new([contrasts].into_iter().chain(joint).chain(weights), model.notes()))
    }
}

impl Compare {
    fn title(self) -> &'static str {
        match self {
            Self::Pairwise => "Pairwise differences in",
            Self::Control => "Differences from the control in",
            Self::Consecutive => "Consecutive differences in",
            Self::Effects => "Departures from the average in",
            Self::Polynomial => "Polynomial contrasts in",
            Self::Custom => "Contrasts in",
        }
    }
}

impl Options {
    fn method(&self) -> Result<(Compare, Adjust)> {
        if self.of.is_empty() {
            return Err(
                Fault::new("the key `of` is needed here").hint("name the factor to compare, as in `of: variety`")
            );
        }
        require(self.custom.is_empty() || self.compare.is_none(), "compare", "give `compare` or `custom`, not both")?;
        let implied = if self.control.is_some() { Compare::Control } else { Compare::Pairwise };
        let compare = if self.custom.is_empty() { self.compare.unwrap_or(implied) } else { Compare::Custom };
        require(
            self.control.is_none() || compare == Compare::Control,
            "control",
            "`control` goes with `compare: control`",
        )?;
        require(compare != Compare::Polynomial || self.of.len() == 1, "of", "polynomial contrasts are of one factor")?;
        let usual = match compare {
            Compare::Pairwise => Adjust::Tukey,
            Compare::Control => Adjust::Dunnett,
            _ => Adjust::None,
        };
        Ok((compare, self.adjust.unwrap_or(usual)))
    }

    /// The contrasts of each family. One that has a single mean has none.
    fn sets(&self, compare: Compare, adjust: Adjust, marginals: &Marginals) -> Result<Vec<Vec<Contrast>>> {
        let (mut sets, mut total) = (Vec::new(), 0);
        for cells in marginals.families.iter().map(|family| &family.labels) {
            require(cells.len() <= MOST_MEANS, "of", format!("a family may have at most {MOST_MEANS} means"))?;
            let set =
                if cells.len() > 1 || compare == Compare::Custom { self.set(compare, cells)? } else { Vec::new() };
            total += set.len();
            require(total <= MOST_CONTRASTS, "of", format!("this asks for more than {MOST_CONTRASTS} contrasts"))?;
            let is_suited = match adjust {
                Adjust::Tukey => families::is_full_pairwise(&set, cells.len()),
                Adjust::Dunnett => compare == Compare::Control || are_independent(&set, cells.len()),
                _ => true,
            };
            if !is_suited {
                adjust.for_any_family()?;
            }
            sets.push(set);
        }
        require(total > 0, "of", "each family has only one mean, so there is nothing to compare")?;
        Ok(sets)
    }

    fn set(&self, compare: Compare, cells: &[String]) -> Result<Vec<Contrast>> {
        Ok(match compare {
            Compare::Pairwise => check_pairwise_size(cells.len()).map(|()| families::pairwise(cells)).at("of")?,
            Compare::Consecutive => families::consecutive(cells),
            Compare::Effects => families::effects(cells),
            Compare::Control => {
                let find =
                    |name| find_level(cells, name).ok_or_else(|| Column::unknown_level(&self.of[0], name, cells));
                families::against_control(cells, self.control.as_deref().map_or(Ok(0), find).at("control")?)
            }
            Compare::Polynomial => {
                let values: Option<Vec<f64>> = cells.iter().map(|cell| spelled_number(cell)).collect();
                families::polynomial(&values.unwrap_or_else(|| (0..cells.len()).map(|i| i as f64).collect()))
                    .at("compare")?
            }
            Compare::Custom => {
                let contrast = |(label, given): (&String, _)| {
                    Ok(Contrast { label: label.clone(), weights: custom_weights(given, cells).at(label.as_str())? })
                };
                self.custom.iter().map(contrast).collect::<Result<_>>().at("custom")?
            }
        })
    }
}

pub fn check_pairwise_size(means: usize) -> Result<()> {
    if means <= MOST_PAIRWISE_MEANS {
        return Ok(());
    }
    Err(Fault::new(format!("a pairwise family may have at most {MOST_PAIRWISE_MEANS} means, and this has {means}"))
        .hint("split it with `by`, or use `compare: control` or `effects`"))
}

fn custom_weights(given: &ByList<Text, Vec<Text>>, cells: &[String]) -> Result<Vec<f64>> {
    let listed = match given {
        Either::Plain(text) => return Names { kind: "level", names: cells }.combination(text),
        Either::Compound(listed) => listed,
    };
    if listed.len() != cells.len() {
        return Err(Fault::new(format!(
            "there are {} for {}",
            words::count(listed.len(), "weight"),
            words::count(cells.len(), "level")
        ))
        .hint(format!("give one for each of {}, in that order", words::quoted(cells))));
    }
    let weight = |text: &Text| {
        let fraction =
            || text.split_once('/').and_then(|(a, b)| Some(spelled_number(a.trim())? / spelled_number(b.trim())?));
        let number = spelled_number(text).or_else(fraction).filter(|weight| weight.abs() < 1e100);
        number.ok_or_else(|| Fault::new(format!("the weight `{text}` is not a number or a fraction")).token(&**text))
    };
    let weights: Vec<f64> = listed.iter().map(weight).collect::<Result<_>>()?;
    if weights.iter().all(|&weight| weight == 0.0) { Err(Fault::new("all the weights are zero")) } else { Ok(weights) }
}

fn weight_matrix(set: &[Contrast], means: usize) -> Matrix {
    from_columns(means, &set.iter().map(|contrast| contrast.weights.clone()).collect::<Vec<_>>())
}

fn are_independent(set: &[Contrast], means: usize) -> bool {
    set.len() <= means && rank_of(&weight_matrix(set, means)) == set.len()
}

fn multivariate_test(model: &Model, start: &Row, functions: &[Function]) -> Result<Vec<Row>> {
    model.require_fixed("a multivariate test")?;
    let fit = &model.fit;
    let error = ErrorMatrix::new(&fit.residual_products, fit.df_residual(), &model.response_names())?;
    if !functions.iter().all(|function| fit.space.is_estimable(function)) {
        return Ok(rows::four_untested(start));
    }
    Ok(rows::four_tests(start, error.four_tests(&hypothesis_effects(fit, functions, &vec![0.0; functions.len()])?)))
}

fn describe(sets: &[Vec<Contrast>], are_orthogonal: Option<bool>) -> Vec<String> {
    let unbalanced = sets.iter().flatten().filter(|contrast| !contrast.sums_to_zero());
    let mut notes: indexmap::IndexSet<String> = unbalanced
        .map(|contrast| {
            format!("“{}” is a linear combination, not a contrast: its weights do not sum to zero.", contrast.label)
        })
        .collect();
    if let Some(are_orthogonal) = are_orthogonal {
        notes.insert(format!("The set is {}orthogonal.", if are_orthogonal { "" } else { "not " }));
    }
    notes.into_iter().collect()
}

/// One matrix, or one for each family if their cells differ.
fn weights(marginals: &Marginals, sets: &[Vec<Contrast>]) -> Vec<Item> {
    let are_alike = marginals.families.iter().all(|family| family.labels == marginals.families[0].labels);
    let families = marginals.families.iter().zip(sets).filter(|(_, set)| !set.is_empty());
    let items = families.take(if are_alike { 1 } else { usize::MAX }).map(|(family, set)| {
        let (title, name) = match family.by.as_ref().filter(|_| !are_alike) {
            Some(by) => (format!("Weights within {by}"), format!("weights[{by}]")),
            None => ("Weights".into(), "weights".into()),
        };
        let labels: Vec<String> = set.iter().map(|contrast| contrast.label.clone()).collect();
        Item::matrix(title, &name, &labels, &family.labels, weight_matrix(set, family.labels.len()).transpose())
    });
    items.collect()
}
