//! A model's estimated means: along a covariate, and over the cells of one or two factors.

use serde::Deserialize;

use super::Subject;
use crate::blocks::figures::needs;
use crate::blocks::figures::rows::Rows;
use crate::blocks::figures::series::{MOST_CATEGORIES, Series, limit_levels};
use crate::data::Column;
use crate::expr::Expr;
use crate::fault::{At, Fault, Result, require, words};
use crate::figure::MOST_SERIES;
use crate::model::{BackTransform, Model, Setting};
use crate::spec::shapes::Text;
use crate::stats::Numbers;
use crate::stats::design::{Factor, Point, contains, crossed};
use crate::stats::distributions::Distribution;
use crate::stats::estimator::{Estimate, Estimator, FixedEffects};
use crate::stats::family::Link;
use crate::stats::marginal::{self, Average, Averager, Marginaliser};

/// Bands come by default only where there are so few curves that they can be told apart.
const MOST_BANDED_CURVES: usize = 4;
const MOST_CELLS: usize = 900;

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Band {
    Confidence,
    Prediction,
    Simultaneous,
}

/// The fitted curves along one covariate.
#[derive(Clone)]
pub struct Curves {
    subject: Subject,
    /// The covariate's place among the predictors, and its values.
    x: usize,
    xs: Numbers,
    pub series: Series,
    /// The factors that make the series, and for each series their levels.
    by: Vec<usize>,
    levels: Vec<Vec<usize>>,
    /// Factors that are made from x, such as `I(x > 5)`, and so change along a curve.
    steps: Vec<usize>,
    pub bands: Vec<Band>,
    scale: Shown,
    /// For a response of ordered levels, the one whose probability is drawn.
    outcome: usize,
}

/// The fitted value at one x, and the ends of each band.
pub struct Slice {
    pub x: f64,
    pub value: f64,
    pub bounds: Vec<[f64; 2]>,
    /// The level of each factor. A curve breaks where one changes.
    pub levels: Vec<usize>,
}

impl Curves {
    pub fn new(subject: &Subject, x: Option<&str>, by: Option<&str>, bands: Option<&[Band]>) -> Result<Self> {
        let (model, layout) = (&*subject.model, subject.model.layout());
        if bands.is_some_and(|bands| bands.contains(&Band::Simultaneous)) && model.levels().is_some() {
            return Err(model.refusal("a simultaneous band").hint("leave out `simultaneous`").at("bands"));
        }
        if bands.is_some_and(|bands| bands.contains(&Band::Prediction)) && !model.predicts_rows() {
            return Err(model.refusal("a prediction band").hint("leave out `prediction`").at("bands"));
        }
        let index = choose_covariate(model, x)?;
        let (x, Column::Numbers(xs)) = &model.frame.predictors[index] else { return Err(Fault::echo()) };
        let is_made_from_x = |&factor: &usize| {
            let mut names = Vec::new();
            model.frame.recipes[factor].expr.names(&mut names);
            names.iter().filter_map(|name| model.predictor(name)).map(Some).eq([model.predictor(x)])
        };
        let (steps, free): (Vec<usize>, Vec<usize>) = model.fixed_factors().into_iter().partition(is_made_from_x);
        let by = match (by, &free[..]) {
            (Some(name), _) => layout.nesting.with_ancestors(&[model.factor(name).at("by")?]),
            (None, &[only]) if layout.variables[only].width() <= 2 * MOST_BANDED_CURVES => vec![only],
            _ => Vec::new(),
        };
        let is_fixed = !by.iter().any(|&factor| model.is_random(factor));
        require(is_fixed, "by", "`by` must be a fixed factor: the curve averages over the levels of random ones")?;
        let (levels, names) =
            (layout.cells(&by).levels, by.iter().map(|&factor| model.label(factor)).collect::<Vec<_>>());
        limit_levels("by", &names.join(":"), levels.len(), MOST_SERIES)?;
        let series =
            Series((!by.is_empty()).then(|| (names.join(":"), crossed(layout.rows, &layout.factor_values(&by)))));
        let is_wanted = |band: &Band| match bands {
            Some(bands) => bands.contains(band),
            None => *band == Band::Confidence && levels.len() <= MOST_BANDED_CURVES && model.has_standard_errors(),
        };
        let bands = [Band::Confidence, Band::Simultaneous, Band::Prediction].into_iter().filter(is_wanted).collect();
        Ok(Self {
            subject: subject.clone(),
            x: index,
            xs: xs.clone(),
            series,
            by,
            levels,
            steps,
            bands,
            scale: Shown::of(model),
            outcome: 0,
        })
    }

    /// For a response of ordered levels, the name of each and the curves of its probability.
    pub fn of_each_level(&self) -> Option<impl Iterator<Item = (String, Self)>> {
        let names = self.subject.model.levels()?.names().iter().cloned();
        Some(names.zip((0..).map(|outcome| Self { outcome, ..self.clone() })))
    }

    /// If the response is a function of the plot's `y`, puts the curves on the scale of `y`, and gives its label.
    pub fn undo_to(&mut self, response: usize, y: &str) -> Result<Option<String>> {
        let (model, mut inside) = (&self.subject.model, Vec::new());
        let written = model.system.responses[response].bare();
        written.names(&mut inside);
        let y = y.trim_matches('`');
        if model.link().is_some()
            || matches!(written, Expr::Name(_))
            || !inside.iter().any(|name| name.eq_ignore_ascii_case(y))
        {
            return Ok(None);
        }
        let inverse =
            BackTransform::of(model, response).ok().filter(|inverse| inverse.original.eq_ignore_ascii_case(y));
        let other = || {
            Fault::new(format!("the curve is of `{written}`, and the plot of `{y}`"))
                .hint(format!("write `y: {written}`"))
        };
        self.scale = Shown(Some(inverse.ok_or_else(other)?));
        Ok(Some(model.frame.data.label(y)))
    }

    pub fn x_label(&self) -> String {
        self.subject.model.frame.data.label(self.subject.model.predictor_name(self.x))
    }

    /// The data that the model was fitted to.
    pub fn observed(&self, response: usize) -> Rows {
        let (model, mut ys) = (&self.subject.model, self.subject.model.frame.responses[response].values.clone());
        if self.scale.0.is_some() && model.link().is_none() {
            ys = Numbers::new(ys.iter().map(|&y| self.scale.value(y)).collect());
        }
        Rows::new(self.xs.clone(), ys).by(self.series.clone())
    }

    pub fn band_names(&self) -> impl Iterator<Item = String> {
        self.bands.iter().map(|band| {
            let kind = match band {
                Band::Confidence => "confidence",
                Band::Prediction => "prediction",
                Band::Simultaneous => "simultaneous",
            };
            format!("{} {kind} band", words::percent(self.subject.level))
        })
    }

    /// Notes on what is averaged over, and what is held.
    pub fn adjustments(&self) -> Vec<String> {
        averaging_notes(&self.subject.model, &[&self.by[..], &self.steps].concat(), Some(self.x))
    }

    /// The curve of each series over its range of x.
    pub fn trace(&self, response: usize, ranges: impl Iterator<Item = (f64, f64)>) -> Result<Vec<Vec<Slice>>> {
        let estimator = self.subject.model.estimator(response);
        ranges.enumerate().map(|(series, range)| self.curve(response, &*estimator, series, range)).collect()
    }

    fn curve(
        &self,
        response: usize,
        estimator: &dyn Estimator,
        series: usize,
        (low, high): (f64, f64),
    ) -> Result<Vec<Slice>> {
        let held = [&self.by[..], &self.steps].concat();
        let averager = self.subject.model.averager(response, &held, Average::Equal);
        let (rank, level) = (estimator.rank() as f64, self.subject.level);
        let [mut pointwise, mut new_row] = [(); 2].map(|()| Critical::two_sided(level));
        let mut simultaneous = Critical::new(move |df| (rank * Distribution::F(rank, df).quantile(level)).sqrt());
        let (mut setting, scale) = (Setting::at_means(&self.subject.model), &self.scale);
        let mut slice = |x: f64| -> Result<Slice> {
            setting.set(self.subject.model.predictor_name(self.x), Column::number(x));
            let mut point = setting.covariate_point()?;
            self.by.iter().zip(&self.levels[series]).for_each(|(&factor, &level)| point.levels[factor] = level);
            for &factor in &self.steps {
                point.levels[factor] = setting.level(factor)?;
            }
            let function = averager.function(&point);
            let levels = self.subject.model.levels();
            let chance = levels.map(|levels| levels.chances(&function)[self.outcome].as_log_odds());
            let mean = chance.unwrap_or_else(|| estimator.estimate(&function));
            let mut half = |band: &Band| match band {
                Band::Confidence => Ok(pointwise.margin(&mean)),
                Band::Simultaneous => Ok(simultaneous.margin(&mean)),
                Band::Prediction => Ok(new_row.margin(&estimator.new_observation(&function, new_weight(&setting)?))),
            };
            let ends = |half: f64| match chance {
                Some(_) => [mean.value - half, mean.value + half].map(|end| Link::Logit.mean(end)),
                None => scale.ends(mean.value, half),
            };
            let bounds = self.bands.iter().map(|band| half(band).map(ends)).collect::<Result<_>>()?;
            let value = if chance.is_some() { Link::Logit.mean(mean.value) } else { scale.value(mean.value) };
            Ok(Slice { x, value, bounds, levels: point.levels })
        };
        let count = if self.series.count() > MOST_BANDED_CURVES { 24 } else { 60 };
        let along = (0..=count).map(|i| f64::from(i) / f64::from(count)).map(|t| low * (1.0 - t) + high * t);
        let slices: Vec<Result<Slice>> = along.map(&mut slice).collect();
        // An expression such as 1/x may have no value at some places between the data; that is a gap, not a fault.
        if slices.iter().all(Result::is_err) {
            return slices.into_iter().collect();
        }
        let gap = |_| Slice { x: f64::NAN, value: f64::NAN, bounds: Vec::new(), levels: Vec::new() };
        Ok(slices.into_iter().map(|slice| slice.unwrap_or_else(gap)).collect())
    }
}

fn choose_covariate(model: &Model, x: Option<&str>) -> Result<usize> {
    let covariates = model.covariates();
    let name = |index: &usize| model.predictor_name(*index);
    match (x, &covariates[..]) {
        (_, []) => {
            let fault = Fault::new(format!("a `fit` plot needs a covariate, and the model `{}` has none", model.name));
            Err(fault.hint("for the means of factors, use `type: interaction` or `type: intervals`").at("type"))
        }
        (Some(x), _) => model.covariate(x).at("x"),
        (None, [only]) => Ok(*only),
        (None, _) => Err(needs("x", "a covariate", &covariates.iter().map(name).collect::<Vec<_>>())),
    }
}

fn new_weight(setting: &Setting) -> Result<f64> {
    let unknown = || {
        Fault::new("a prediction band needs the variance of a new row, and the covariates do not tell it")
            .hint("leave out `prediction`; the `predict` block takes a weight for each new row")
    };
    setting.weight().and_then(|weight| weight.ok_or_else(unknown)).at("bands")
}

/// The cells of one factor or two.
pub struct Grid<'a> {
    subject: &'a Subject,
    /// The factor along x, and that of the series if there is one.
    held: Vec<usize>,
    cells: Vec<Vec<usize>>,
    categories: Vec<String>,
    series: Vec<String>,
}

impl<'a> Grid<'a> {
    pub fn new(subject: &'a Subject, x: &Option<Text>, by: &Option<Text>) -> Result<Self> {
        let (model, layout) = (&*subject.model, subject.model.layout());
        let (x, by) = choose_factors(model, x, by)?;
        let held: Vec<usize> = [x].into_iter().chain(by).collect();
        if let Some(&parent) = layout.nesting.with_ancestors(&held).iter().find(|factor| !held.contains(factor)) {
            let name = model.plain_name(parent);
            let fault =
                Fault::new(format!("a factor of this plot is nested in `{name}`, which the plot does not show"));
            return Err(fault.hint(format!("make `{name}` the other factor")).at("x"));
        }
        let levels =
            |factor: usize| layout.variables[factor].factor().map(|own| own.levels.to_vec()).unwrap_or_default();
        let (categories, series) = (levels(x), by.map_or_else(|| vec![String::new()], levels));
        limit_levels("x", &model.plain_name(x), categories.len(), MOST_CATEGORIES)?;
        limit_levels("by", &model.plain_name(by.unwrap_or(x)), series.len(), MOST_SERIES)?;
        let cells = marginal::grid(layout, &held)?;
        let too_many = format!("these factors have {} cells, and this plot can show {MOST_CELLS}", cells.len());
        require(cells.len() * subject.responses()?.len() <= MOST_CELLS, "by", too_many)?;
        Ok(Self { subject, held, cells, categories, series })
    }

    /// Of the factor along x, and then that of the series.
    pub fn labels(&self) -> Vec<String> {
        self.held.iter().map(|&factor| self.subject.model.label(factor)).collect()
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn series_count(&self) -> usize {
        self.series.len()
    }

    pub fn has_random_factor(&self) -> bool {
        self.held.iter().any(|&factor| self.subject.model.is_random(factor))
    }

    pub fn has_residual_df(&self) -> bool {
        self.subject.model.has_standard_errors()
    }

    /// Whether there are two factors, and the model lacks their interaction.
    pub fn is_additive(&self) -> bool {
        let layout = self.subject.model.layout();
        self.held.len() > 1
            && Shown::of(&self.subject.model).0.is_none()
            && !layout.terms.iter().any(|term| contains(&layout.nesting.with_ancestors(term), &self.held))
    }

    /// Notes on what is averaged over, and what is held.
    pub fn adjustments(&self) -> Vec<String> {
        let model = &self.subject.model;
        let scale = model.levels().map(|_| model.notes_on(crate::model::Topic::Means)).unwrap_or_default();
        [averaging_notes(model, &self.held, None), scale].concat()
    }

    /// A row for each series and category, and the names of the cells that are not estimable.
    pub fn means(&self, response: usize, has_intervals: bool) -> Result<(Rows, Vec<String>)> {
        let (model, held, width) = (&*self.subject.model, &self.held, self.categories.len());
        let setting = Setting::at_means(model);
        let (at_means, mut absent) = (setting.covariate_point()?, Vec::new());
        let decided = |factor: usize| Some((factor, setting.level(factor).ok().filter(|_| !held.contains(&factor))?));
        let (steps, step_levels): (Vec<usize>, Vec<usize>) = model.steps().into_iter().filter_map(decided).unzip();
        // The levels of a random factor have no means of their own in the mixed model.
        let decided = [&held[..], &steps].concat();
        let (estimator, averager): (Box<dyn Estimator>, Box<dyn Averager>) = if self.has_random_factor() {
            let fit = model.least_squares("a plot of the levels of a random factor")?;
            (
                Box::new(FixedEffects { fit, response }),
                Box::new(Marginaliser::new(&fit.design, &decided, Average::Equal)),
            )
        } else {
            (model.estimator(response), model.averager(response, &decided, Average::Equal))
        };
        let mut means = vec![Estimate::NOT_ESTIMABLE; self.series.len() * width];
        for cell in &self.cells {
            let mut point = Point { levels: cell.clone(), ..at_means.clone() };
            steps.iter().zip(&step_levels).for_each(|(&factor, &level)| point.levels[factor] = level);
            let mean = estimator.estimate(&averager.function(&point));
            absent.extend((!mean.estimable).then(|| model.layout().cell_label(held, cell)));
            means[held.get(1).map_or(0, |&by| cell[by]) * width + cell[held[0]]] = mean;
        }
        let (scale, mut critical) = (Shown::of(model), Critical::two_sided(self.subject.level));
        let ends: Vec<[f64; 2]> = means.iter().map(|mean| scale.ends(mean.value, critical.margin(mean))).collect();
        let end = |side: usize| ends.iter().map(|ends| ends[side]).collect();
        let factor = |levels: &[String], level: &dyn Fn(usize) -> usize| {
            Factor::new(levels.to_vec(), (0..means.len()).map(|row| level(row) as u32).collect())
        };
        let series = held.get(1).map(|&by| (model.label(by), factor(&self.series, &|row| row / width)));
        let values: Vec<f64> = means.iter().map(|mean| scale.value(mean.value)).collect();
        let rows = Rows::in_categories(factor(&self.categories, &|row| row % width), values);
        Ok((rows.by(Series(series)).between(has_intervals.then(|| [0, 1].map(end))), absent))
    }
}

fn choose_factors(model: &Model, x: &Option<Text>, by: &Option<Text>) -> Result<(usize, Option<usize>)> {
    let find = |key: &str, name: &Option<Text>| name.as_ref().map(|name| model.factor(name).at(key)).transpose();
    let (x, by) = (find("x", x)?, find("by", by)?);
    require(x.is_none() || x != by, "by", "`x` and `by` must be different factors")?;
    let mut free = model.layout().factors();
    free.retain(|&factor| Some(factor) != x && Some(factor) != by);
    let names: Vec<String> = free.iter().map(|&factor| model.plain_name(factor)).collect();
    if free.iter().any(|&factor| !model.is_random(factor)) || x.is_some() {
        free.retain(|&factor| !model.is_random(factor));
    }
    match (x, by, &free[..]) {
        (Some(x), None, &[by]) | (None, None, &[x, by]) => Ok((x, Some(by))),
        (Some(x), by, _) | (None, by, &[x]) => Ok((x, by)),
        _ => Err(needs("x", "a factor", &names)),
    }
}

/// The scale that means are shown on: that of the response, where a link can be undone.
#[derive(Clone)]
struct Shown(Option<BackTransform>);

impl Shown {
    fn of(model: &Model) -> Self {
        Self(model.link().and_then(|_| BackTransform::of(model, 0).ok()).filter(|inverse| !inverse.is_identity()))
    }

    fn value(&self, value: f64) -> f64 {
        self.0.as_ref().map_or(value, |inverse| inverse.value(value))
    }

    fn ends(&self, value: f64, half: f64) -> [f64; 2] {
        let ends = (value - half, value + half);
        self.0.as_ref().map_or(ends, |inverse| inverse.interval(ends.0, ends.1)).into()
    }
}

/// A critical value that is found again only when the degrees of freedom change, as they may in a mixed model.
struct Critical {
    of: Box<dyn Fn(f64) -> f64>,
    df: f64,
    value: f64,
}

impl Critical {
    fn new(of: impl Fn(f64) -> f64 + 'static) -> Self {
        Self { of: Box::new(of), df: f64::NAN, value: f64::NAN }
    }

    fn two_sided(level: f64) -> Self {
        Self::new(move |df| Distribution::T(df).critical((1.0 - level) / 2.0))
    }

    /// The half width of an interval; NaN if there is none.
    fn margin(&mut self, estimate: &Estimate) -> f64 {
        if estimate.se > 0.0 && estimate.df != self.df {
            (self.df, self.value) = (estimate.df, (self.of)(estimate.df));
        }
        self.value * estimate.se
    }
}

/// Names the factors other than the `held` ones, and the covariates other than the one that `varies`.
fn averaging_notes(model: &Model, held: &[usize], varies: Option<usize>) -> Vec<String> {
    let averaged = model.layout().factors().into_iter().filter(|factor| !held.contains(factor));
    let averaged: Vec<String> = averaged.map(|factor| model.label(factor)).collect();
    let at_mean = |index: usize| {
        let label = model.frame.data.label(model.predictor_name(index));
        format!("{label} = {}", model.covariate_text(index, model.mean_of(index)))
    };
    let fixed: Vec<String> = model.covariates().into_iter().filter(|&c| Some(c) != varies).map(at_mean).collect();
    let notes = [("Estimates are averaged equally over the levels of", averaged), ("Held at the mean:", fixed)];
    let notes = notes.into_iter().filter(|note| !note.1.is_empty());
    notes.map(|(start, names)| format!("{start} {}.", words::list(&names))).collect()
}
