//! The proportional odds model, for a response whose levels have an order.

use std::sync::Arc;

use super::fitted::{ESTIMATES, Fitted};
use super::{concerns, equation};
use crate::data::{Column, spelled_number};
use crate::expr::Expr;
use crate::fault::{At, Fault, Result, Warning, require, words};
use crate::formula::System;
use crate::model::kind::{Checks, Comparison, Description, Kind, Levels, Profiles, SummaryRequest, TermTests, Topic};
use crate::model::kinds::least_squares;
use crate::model::outcome::{self, WithOffset};
use crate::model::tables::{self, summary_item, titled};
use crate::model::{Model, Request, keys};
use crate::output::{Item, Math, Table, row};
use crate::spec::FamilyName;
use crate::stats::Numbers;
use crate::stats::design::{Design, Factor, Point};
use crate::stats::estimator::{Estimate, Estimator, FTest, Function};
use crate::stats::family::Link;
use crate::stats::glm::brant::brant;
use crate::stats::glm::{Glm, Problem};
use crate::stats::law::Law;
use crate::stats::linalg::{Matrix, add_scaled, unit_vector};
use crate::stats::marginal::{Average, Averager, Marginaliser};

const MOST_LEVELS: usize = 100;

pub struct Ordinal {
    pub fitted: Fitted,
    /// Without the columns of the thresholds, which come last among the coefficients.
    design: Arc<Design>,
    response: Factor,
    thresholds: Vec<Function>,
    offsets: Vec<usize>,
    offset: Option<Numbers>,
    frequencies: Option<Numbers>,
    /// Declared levels that have no rows.
    unused: Vec<String>,
}

pub fn fit(request: &Request) -> Result<Model> {
    request.take_only(&["coding", "weights", "family", "link"], "a proportional odds model")?;
    outcome::link(FamilyName::Ordinal, request.spec.link)?;
    let (mut rows, responses) =
        outcome::rows_and_responses(request, System { has_frequencies: true, ..request.system()? })?;
    let [(expr, column)] = &responses[..] else {
        return Err(Fault::new("a proportional odds model has one response").at(request.key));
    };
    let (response, unused) = levels_of(request, expr, column).at(request.key)?;
    outcome::set_response(
        &mut rows,
        expr.clone(),
        Arc::new(response.codes.iter().map(|&code| f64::from(code + 1)).collect()),
    );
    let (layout, coding, offset) = (Arc::new(rows.layout()), keys::coding(request.spec.coding), outcome::offset(&rows));
    require(layout.intercept, request.key, "the thresholds take the place of the intercept, so it cannot be removed")?;
    let design = Arc::new(Design::new(layout.clone(), coding).at(request.key)?);
    let weights = rows.frame.weights.as_ref().map(|weights| &weights.1);
    let problem = Problem::ordinal(&layout, coding, &response, weights, offset.as_ref()).at(request.key)?;
    let (count, thresholds) = (problem.frequencies.iter().sum(), problem.thresholds());
    let fitted = Fitted::new(Glm::new(problem).at(request.key)?, FamilyName::Ordinal, count);
    let (offsets, frequencies) = (rows.system.offsets.clone(), weights.cloned());
    Ok(request.model(
        rows,
        layout,
        Ordinal { fitted, design, response, thresholds, offsets, offset, frequencies, unused },
    ))
}

fn levels_of(request: &Request, expr: &Expr, column: &Column) -> Result<(Factor, Vec<String>)> {
    let (factor, unused) = column.to_factor().without_empty_levels();
    if !(2..=MOST_LEVELS).contains(&factor.levels.len()) {
        let found = factor.levels.len();
        return Err(Fault::new(format!(
            "an ordinal response needs from 2 to {MOST_LEVELS} levels, and `{expr}` has {found}"
        )));
    }
    let are_numbers = factor.levels.iter().all(|level| spelled_number(level).is_some());
    if !are_numbers && request.data.is_only_sorted(&expr.bare().to_string(), &factor.levels) {
        let fault = Fault::new(format!("the order of `{expr}` is not declared: {}", words::quoted(&factor.levels)));
        return Err(fault.hint(format!("list them from the lowest, as in `factors: {{{expr}: [low, middle, high]}}`")));
    }
    Ok((factor, unused))
}

/// Means of xβ, less the mean threshold.
struct Latent<'a> {
    averager: Marginaliser<'a>,
    thresholds: &'a [Function],
}

impl Latent<'_> {
    fn widened(&self, mut function: Function) -> Function {
        let share = -std::mem::take(&mut function[0]) / self.thresholds.len() as f64;
        function.resize(self.thresholds[0].len(), 0.0);
        self.thresholds.iter().for_each(|threshold| add_scaled(&mut function, share, threshold));
        function
    }
}

impl Averager for Latent<'_> {
    fn function(&self, point: &Point) -> Function {
        self.widened(self.averager.function(point))
    }

    fn slope(&self, point: &Point, slopes: &[(usize, Vec<f64>)]) -> Function {
        self.widened(self.averager.slope(point, slopes))
    }
}

impl Kind for Ordinal {
    fn description(&self) -> Description {
        Description {
            noun: "a proportional odds model",
            instead: "`predict` gives the probability of each level, and `assumptions` tests the proportional odds",
            estimates: ESTIMATES,
        }
    }

    fn design(&self, _: usize) -> &Design {
        &self.design
    }

    fn estimator(&self, _: usize) -> Box<dyn Estimator + '_> {
        Box::new(self.fitted.estimator())
    }

    fn averager(&self, _: usize, held: &[usize], average: Average) -> Box<dyn Averager + '_> {
        let averager =
            Latent { averager: Marginaliser::new(&self.design, held, average), thresholds: &self.thresholds };
        Box::new(WithOffset { averager, offsets: &self.offsets })
    }

    fn coefficients(&self, _: usize) -> Result<(Vec<String>, Vec<Function>)> {
        let slopes = (1..self.design.width()).map(|column| unit_vector(self.fitted.wald.width(), column));
        Ok((self.coefficient_names(0), slopes.chain(self.thresholds.clone()).collect()))
    }

    fn coefficient_names(&self, _: usize) -> Vec<String> {
        self.design.names[1..]
            .iter()
            .cloned()
            .chain(self.response.levels.windows(2).map(|pair| pair.join("|")))
            .collect()
    }

    fn solution(&self, _: &Model, _: usize) -> Result<(Vec<String>, Vec<Estimate>)> {
        let (names, functions) = self.coefficients(0)?;
        Ok((names, self.fitted.solution(&functions)))
    }

    fn summary(&self, model: &Model, _: SummaryRequest) -> Result<Vec<Item>> {
        let (fitted, (null, overall)) = (&self.fitted, self.fitted.against_null(model));
        let start = row! {
            n: fitted.count, rank: fitted.glm.rank(), df_residual: fitted.df_residual(), deviance: fitted.glm.deviance(),
            null_deviance: null,
        };
        let item = summary_item(model, vec![start.and(tables::overall_test(overall)).and(fitted.criteria())]);
        Ok(vec![item.note(fitted.null_note(model)).note("The deviance is −2 × the log-likelihood.")])
    }

    fn covariance(&self, _: &Model) -> Result<Matrix> {
        Ok(self.fitted.covariance(&self.coefficients(0)?.1))
    }

    fn equation(&self, model: &Model) -> Vec<Vec<Math>> {
        equation::of_levels(model)
    }

    fn notes(&self, model: &Model, topic: Topic) -> Vec<String> {
        match topic {
            Topic::Any => {
                let weights = model.spec.weights.as_ref().map(|weights| format!(", with frequencies {weights}"));
                let method = format!(
                    "Proportional odds model for {}{}.",
                    self.response.levels.join(" < "),
                    weights.unwrap_or_default()
                );
                let unused = (!self.unused.is_empty()).then(|| format!("No row has {}.", words::list(&self.unused)));
                let own = [method].into_iter().chain(unused).chain(model.frame.notes.clone());
                own.chain(concerns::notes(model, &self.fitted)).collect()
            }
            Topic::Coefficients => {
                let method =
                    format!("{ESTIMATES}, with Wald z tests. A rise in a coefficient favours the higher levels.");
                [method].into_iter().chain(least_squares::coding_notes(model, &self.fitted.glm.columns)).collect()
            }
            Topic::Means => {
                vec!["The scale is that of the log odds of a higher level, averaged over the thresholds.".into()]
            }
            _ => Vec::new(),
        }
    }

    fn concerns(&self, model: &Model) -> Vec<Warning> {
        concerns::of_fit(model, &self.fitted)
    }

    fn link(&self) -> Option<Link> {
        Some(Link::Logit)
    }

    fn profiles(&self) -> Option<&dyn Profiles> {
        Some(self)
    }

    fn term_tests(&self) -> Option<&dyn TermTests> {
        Some(&self.fitted)
    }

    fn comparison(&self) -> Option<&dyn Comparison> {
        Some(&self.fitted)
    }

    fn checks(&self) -> Option<&dyn Checks> {
        Some(self)
    }

    fn laws(&self, _: usize) -> Option<Vec<(Law, f64)>> {
        let Fitted { wald, glm, .. } = &self.fitted;
        let thresholds: Vec<f64> = self.thresholds.iter().map(|own| wald.value(own) + wald.values[0]).collect();
        let law = |(row, eta): (usize, f64)| {
            let eta = eta + self.offset.as_ref().map_or(0.0, |offset| offset[row]);
            let below = thresholds.iter().map(|threshold| Link::Logit.mean(threshold - eta)).collect();
            (Law::Levels(below), self.frequencies.as_ref().map_or(1.0, |frequencies| frequencies[row]))
        };
        (glm.separated_rows() == 0).then(|| self.design.times(&wald.values).into_iter().enumerate().map(law).collect())
    }

    fn levels(&self) -> Option<&dyn Levels> {
        Some(self)
    }
}

impl Profiles for Ordinal {
    fn interval(&self, coefficient: usize, level: f64) -> Result<(f64, f64)> {
        Ok(self.fitted.profile_interval(&self.coefficients(0)?.1[coefficient], level))
    }
}

impl Levels for Ordinal {
    fn names(&self) -> &[String] {
        &self.response.levels
    }

    fn chances(&self, mean: &Function) -> Vec<Estimate> {
        let (wald, count) = (&self.fitted.wald, self.thresholds.len());
        let above = |own: &Function| {
            let mut function = mean.clone();
            self.thresholds
                .iter()
                .for_each(|other| add_scaled(&mut function[..other.len()], 1.0 / count as f64, other));
            add_scaled(&mut function[..own.len()], -1.0, own);
            (Link::Logit.at(wald.value(&function)), function)
        };
        let above: Vec<_> = self.thresholds.iter().map(above).collect();
        let chance = |level: usize| {
            let (low, high) = (level.checked_sub(1).map(|below| &above[below]), above.get(level));
            let mut gradient = vec![0.0; mean.len()];
            low.iter().for_each(|(at, function)| add_scaled(&mut gradient, at.slope, function));
            high.iter().for_each(|(at, function)| add_scaled(&mut gradient, -at.slope, function));
            // P(above low)·P(not above high) − P(not above low)·P(above high) keeps its digits in both tails.
            let (from, to) = (
                low.map_or((1.0, 0.0), |at| (at.0.value, at.0.complement)),
                high.map_or((0.0, 1.0), |at| (at.0.value, at.0.complement)),
            );
            let is_estimable = low.iter().chain(&high).all(|own| wald.is_estimable(&own.1));
            let found =
                Estimate { value: from.0 * to.1 - from.1 * to.0, estimable: true, ..wald.evaluate(&[gradient])[0] };
            if is_estimable { found } else { Estimate::NOT_ESTIMABLE }
        };
        (0..=count).map(chance).collect()
    }
}

impl Checks for Ordinal {
    fn assumptions(&self, model: &Model) -> Result<Vec<Item>> {
        let binary = Problem {
            design: self.design.clone(),
            y: model.frame.responses[0].values.clone(),
            weights: self.frequencies.clone(),
            offset: self.offset.clone(),
            frequencies: Vec::new(),
            ..self.fitted.glm.problem.clone()
        };
        let terms =
            ["all".to_string()].into_iter().chain((0..self.design.spans.len()).map(|term| model.layout().label(term)));
        let line = |(term, test): (String, FTest)| {
            row! { term: term, test: "brant", symbol: "χ²", statistic: test.f * test.df, df: test.df, p: test.p }
        };
        let table = Table::new("tests", terms.zip(brant(&binary, &self.response)?).map(line)).hiding(&["test"]);
        let note = "A logistic regression is fitted at each threshold. A small p-value is evidence that their slopes \
                    differ, against the model.";
        Ok(vec![Item::table(titled("Brant’s test of proportional odds", model), table).note(note)])
    }
}
