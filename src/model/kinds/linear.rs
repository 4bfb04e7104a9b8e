//! The linear model, whose one random part is the residual.

use std::sync::{Arc, OnceLock};

use super::least_squares::{self, NOTHING_NEW};
use super::stratified::expectations;
use crate::fault::{At, Fault, Result, Warning};
use crate::model::kind::{
    Against, AnovaRequest, Cases, Comparison, Description, Expectations, Kind, LeastSquares, SummaryRequest, TermTests,
    Topic,
};
use crate::model::tables::{self, per_response, titled, type_notes};
use crate::model::{EffectSize, Model, Request, effect_sizes, empty_cells, equation, nesting};
use crate::output::{Item, Math, Table, row};
use crate::stats::anova::{SumsOfSquares, project, test_term};
use crate::stats::design::Design;
use crate::stats::empty_cells::hypotheses;
use crate::stats::estimator::{Estimate, Estimator, FTest, FixedEffects};
use crate::stats::fit::{Fit, Response};
use crate::stats::influence::Influence;
use crate::stats::linalg::Matrix;
use crate::stats::mixed::Strata;
use crate::stats::summary::Summary;

pub struct Linear {
    fit: Arc<Fit>,
    press: OnceLock<Vec<f64>>,
}

pub fn fit(request: &Request) -> Result<Model> {
    if request.spec.link.is_some() {
        return Err(Fault::new("a `link` needs a `family`").hint("as in `family: gaussian`").at("link").on_key());
    }
    request.take_only(&["coding", "inverse", "weights", "covariance"], "a linear model")?;
    let rows = request.rows(request.system()?)?;
    let fit = Arc::new(request.least_squares(&rows, rows.layout())?);
    Ok(request.model(rows, fit.design.layout.clone(), Linear::new(fit)))
}

impl Linear {
    pub fn new(fit: Arc<Fit>) -> Self {
        Self { fit, press: OnceLock::new() }
    }

    fn press(&self, response: usize) -> f64 {
        let of_each = || match Influence::of_each(&self.fit) {
            Ok(influence) => (0..self.fit.responses.len()).map(|response| influence(response).press()).collect(),
            Err(_) => vec![f64::NAN; self.fit.responses.len()],
        };
        self.press.get_or_init(of_each)[response]
    }
}

impl Kind for Linear {
    fn description(&self) -> Description {
        Description {
            noun: "a linear model",
            instead: "see the manual for the models that take it",
            estimates: least_squares::ESTIMATES,
        }
    }

    fn with_responses(&self, responses: Vec<Response>) -> Option<Box<dyn Kind>> {
        let fit = Fit::of_design(self.fit.design.clone(), responses, self.fit.errors.clone()).ok()?;
        Some(Box::new(Self::new(Arc::new(fit))))
    }

    fn is_quick_to_fit(&self) -> bool {
        self.fit.rows() * (self.fit.design.width() + self.fit.responses.len()) <= 1000
    }

    fn design(&self, _: usize) -> &Design {
        &self.fit.design
    }

    fn estimator(&self, response: usize) -> Box<dyn Estimator + '_> {
        Box::new(FixedEffects { fit: &self.fit, response })
    }

    fn summary(&self, model: &Model, request: SummaryRequest) -> Result<Vec<Item>> {
        least_squares::summary(
            model,
            &self.fit,
            request.level,
            "AIC and BIC count σ as a parameter.",
            |response, fit| {
                let (test, press) = (fit.overall_test(), request.wants_press.then(|| self.press(response)));
                [test.f, test.p, fit.log_likelihood(), fit.aic(), fit.bic(), press.unwrap_or(f64::NAN)]
            },
        )
    }

    fn covariance(&self, model: &Model) -> Result<Matrix> {
        Ok(model.response_covariance()?.kronecker(&model.inverse(&self.fit)))
    }

    fn equation(&self, model: &Model) -> Vec<Vec<Math>> {
        vec![equation::line(model, equation::responses(model), None, &mut 0), equation::distributions(model, &[])]
    }

    fn notes(&self, model: &Model, topic: Topic) -> Vec<String> {
        match topic {
            Topic::Any => least_squares::notes(model, &self.fit),
            Topic::Coefficients => {
                let method = "Least-squares estimates, with t tests against zero.".to_string();
                [method].into_iter().chain(least_squares::coding_notes(model, &self.fit)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn concerns(&self, model: &Model) -> Vec<Warning> {
        least_squares::concerns(model, &self.fit, &self.fit, [])
    }

    fn solution(&self, model: &Model, response: usize) -> Result<(Vec<String>, Vec<Estimate>)> {
        least_squares::solution(model, &self.fit, response)
    }

    fn has_standard_errors(&self) -> bool {
        self.fit.df_residual() > 0.0
    }

    fn least_squares(&self) -> Option<LeastSquares<'_>> {
        Some(LeastSquares { fit: &self.fit, has_one_error_term: true })
    }

    fn term_tests(&self) -> Option<&dyn TermTests> {
        Some(self)
    }

    fn expectations(&self) -> Option<&dyn Expectations> {
        Some(self)
    }

    fn comparison(&self) -> Option<&dyn Comparison> {
        Some(self)
    }

    fn cases(&self, response: usize) -> Option<Box<dyn Cases + '_>> {
        Some(least_squares::cases(&self.fit, response))
    }
}

impl TermTests for Linear {
    fn anova(&self, model: &Model, request: &AnovaRequest) -> Result<Vec<Item>> {
        let (fit, kind) = (&*self.fit, request.kind.unwrap_or(SumsOfSquares::Hierarchical));
        let responses = fit.reduced_responses();
        let asked = empty_cells::are_to_be_taken(model, request);
        let hypotheses = asked.then(|| hypotheses(fit, &responses)).transpose().at("type")?;
        let projections = match &hypotheses {
            Some(found) => found.terms.iter().map(|term| term.projection.clone()).collect(),
            None => project(fit, kind, &responses).at("type")?,
        };
        let rows = per_response(model, |response, start| {
            let (rss, tests) =
                (fit.rss(response), Vec::from_iter(projections.iter().map(|own| test_term(fit, own, response))));
            let line = |(term, &test): (usize, &FTest)| {
                let share = if rss > 0.0 { test.ss / (test.ss + rss) } else { f64::NAN };
                let source = tables::source(start.clone(), &model.layout().label(term), test.df, test.ss);
                let row = row! { ..source, f: test.f, p: test.p, partial_eta_sq: share, df_error: test.df_error };
                effect_sizes::with_sizes(row, request.effect_sizes, test, &tests, rss)
            };
            Ok(tests.iter().enumerate().map(line).chain([least_squares::residual(fit, response, start)]).collect())
        })?;
        let has = |size| request.effect_sizes.contains(&size);
        let is_replaced = !request.effect_sizes.is_empty() && !has(EffectSize::PartialEtaSq);
        let hidden: &[&str] = if is_replaced { &["df_error", "partial_eta_sq"] } else { &["df_error"] };
        let item = Item::table(titled("Analysis of variance", model), Table::new("anova", rows).hiding(hidden))
            .notes(type_notes(kind, model))
            .note_if(projections.iter().any(|projection| projection.nrows() == 0), NOTHING_NEW)
            .note_if(has(EffectSize::EtaSq) || has(EffectSize::OmegaSq), effect_sizes::TOTAL_NOTE);
        Ok(empty_cells::explained(item, model, hypotheses.as_ref()))
    }

    fn options(&self) -> &[&str] {
        &["empty_cells", "effect_size"]
    }
}

impl Expectations for Linear {
    fn expected_mean_squares(&self, model: &Model, kind: SumsOfSquares) -> Result<Vec<Item>> {
        expectations::require_equal_errors(model)?;
        expectations::items(model, &self.fit, &Strata::new(&self.fit, Vec::new(), false)?, kind)
    }
}

impl Comparison for Linear {
    fn compare(&self, models: &[Arc<Model>], against: Against) -> Result<Item> {
        let (last, is_stepwise) = (models.len() - 1, against == Against::Previous);
        super::robust::require_none(models)?;
        let fits = models.iter().map(|model| model.one_error_term("a comparison of models"));
        let fits: Vec<&Fit> = fits.collect::<Result<_>>().at("models")?;
        for (small, large) in against.pairs(models.len()) {
            nesting::require_nested([&models[small], &models[large]], [fits[small], fits[large]]).at("models")?;
        }
        let rows = per_response(&models[last], |response, start| {
            let fits: Vec<Summary> = fits.iter().map(|fit| Summary::new(fit, response)).collect();
            let line = |(index, fit): (usize, &Summary)| {
                let test = match index {
                    1.. if is_stepwise => fit.test_over(fits[index - 1], fits[last]),
                    _ if is_stepwise || index == last => FTest::UNDEFINED,
                    _ => fits[last].test_over(*fit, fits[last]),
                };
                row! {
                    ..start.clone(), model: &models[index].name, df_residual: fit.df_residual(), rss: fit.rss,
                    df: test.df, ss: test.ss, f: test.f, p: test.p, aic: fit.aic(), bic: fit.bic(),
                    df_error: test.df_error,
                }
            };
            Ok(fits.iter().enumerate().map(line).collect())
        })?;
        let table = Table::new("compare", rows).hiding(&["df_error"]);
        Ok(Item::table(titled("Comparison of nested models", &models[last]), table).note(format!(
            "Each model is tested against {}; F uses the residual mean square of the last.",
            against.other()
        )))
    }
}
