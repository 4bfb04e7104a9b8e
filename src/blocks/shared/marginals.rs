//! From `of`, `by`, `at`, `average` and `slope` to families of marginal means, each mean a linear function.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::data::{Column, number_label, spelled_number};
use crate::fault::{At, Concern, Fault, Result, Warnings, require, words};
use crate::model::{Model, Setting};
use crate::spec::shapes::{List, Scalar, Text};
use crate::stats::design::Point;
use crate::stats::estimator::Function;
use crate::stats::marginal::{self, Average, MOST_MEANS, Marginaliser};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Averaging {
    #[default]
    Equal,
    Proportional,
}

pub struct Request<'a> {
    pub of: &'a [Text],
    pub by: &'a [Text],
    pub at: &'a IndexMap<String, List<Scalar>>,
    pub average: Averaging,
    pub slope: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Factor(usize),
    /// An index into the values given under `at`.
    Covariate(usize),
}

/// A level for each variable, and a choice among the values of each covariate under `at`.
struct Cell {
    levels: Vec<usize>,
    choices: Vec<usize>,
}

pub struct Family {
    pub by: Option<String>,
    pub labels: Vec<String>,
    cells: Vec<Cell>,
}

pub struct Marginals<'a> {
    model: &'a Model,
    of: Vec<Dimension>,
    by: Vec<Dimension>,
    /// Each covariate under `at`, as an index among the predictors, with its values.
    given: Vec<(usize, Vec<f64>)>,
    average: Averaging,
    slope: Option<usize>,
    /// The factors whose level follows from the values of the covariates.
    steps: Vec<usize>,
    pub families: Vec<Family>,
}

impl<'a> Marginals<'a> {
    pub fn new(model: &'a Model, request: &Request, warnings: &Warnings) -> Result<Self> {
        let values = |(name, values): (&String, &List<Scalar>)| covariate_values(model, name, values).at(name.as_str());
        let given = request.at.iter().map(values).collect::<Result<_>>().at("at")?;
        let slope = request.slope.map(|name| model.covariate(name)).transpose().at("slope")?;
        let average = request.average;
        let mut all = Self {
            model,
            of: Vec::new(),
            by: Vec::new(),
            given,
            average,
            slope,
            steps: Vec::new(),
            families: Vec::new(),
        };
        for (key, name) in request.of.iter().map(|name| ("of", name)).chain(request.by.iter().map(|name| ("by", name)))
        {
            let dimension = all.dimension(name).at(key)?;
            require(!all.holds(dimension), key, format!("`{name}` is listed twice in `of` and `by`"))?;
            if key == "of" { &mut all.of } else { &mut all.by }.push(dimension);
        }
        let varying = (0..all.given.len()).filter(|&index| all.given[index].1.len() > 1).map(Dimension::Covariate);
        let unlisted: Vec<Dimension> = varying.filter(|&dimension| !all.holds(dimension)).collect();
        all.by.extend(unlisted);
        let cells = all.cells().at("of")?;
        if !all.given.is_empty()
            && let Some(fault) = cells.iter().find_map(|cell| all.setting(cell).extrapolation())
        {
            warnings.add(Concern::Extrapolation, fault.at("at"));
        }
        all.name_parents(&cells);
        let is_decided = |&factor: &usize| {
            !all.holds(Dimension::Factor(factor)) && cells.iter().all(|cell| all.setting(cell).level(factor).is_ok())
        };
        all.steps = model.steps().into_iter().filter(is_decided).collect();
        all.families = all.grouped(cells);
        Ok(all)
    }

    fn dimension(&self, name: &str) -> Result<Dimension> {
        let given = self.given.iter().position(|given| Some(given.0) == self.model.predictor(name));
        given.map_or_else(|| self.model.factor(name).map(Dimension::Factor), |index| Ok(Dimension::Covariate(index)))
    }

    fn holds(&self, dimension: Dimension) -> bool {
        self.of.contains(&dimension) || self.by.contains(&dimension)
    }

    fn held_factors(&self) -> Vec<usize> {
        factors_among(&[&self.of[..], &self.by].concat())
    }

    fn cells(&self) -> Result<Vec<Cell>> {
        self.model.require_fixed_levels(&self.held_factors())?;
        let grid = marginal::grid(self.model.layout(), &self.held_factors())?;
        let mut cells: Vec<Cell> = grid.into_iter().map(|levels| Cell { levels, choices: Vec::new() }).collect();
        for (_, values) in &self.given {
            if cells.len() * values.len() > MOST_MEANS {
                return Err(Fault::new(format!("this grid has more than {MOST_MEANS} cells")));
            }
            let extended = |cell: &Cell, choice| Cell {
                levels: cell.levels.clone(),
                choices: [&cell.choices[..], &[choice]].concat(),
            };
            cells = (0..values.len()).flat_map(|choice| cells.iter().map(move |cell| extended(cell, choice))).collect();
        }
        Ok(cells)
    }

    /// Levels that are numbered within their parent need the parent's level in their label.
    fn name_parents(&mut self, cells: &[Cell]) {
        let labels: foldhash::HashSet<_> =
            cells.iter().map(|cell| (place(&self.of, cell), place(&self.by, cell))).collect();
        if labels.len() < cells.len() {
            let nesting = &self.model.layout().nesting;
            let above_by = nesting.with_ancestors(&factors_among(&self.by));
            for parent in nesting.with_ancestors(&self.held_factors()) {
                if !self.holds(Dimension::Factor(parent)) {
                    if above_by.contains(&parent) { &mut self.by } else { &mut self.of }
                        .push(Dimension::Factor(parent));
                }
            }
        }
    }

    fn grouped(&self, mut cells: Vec<Cell>) -> Vec<Family> {
        cells.sort_by_cached_key(|cell| (place(&self.by, cell), place(&self.of, cell)));
        let mut families = IndexMap::new();
        for cell in cells {
            let family = families.entry(place(&self.by, &cell)).or_insert_with(|| Family {
                by: self.label(&self.by, &cell),
                labels: Vec::new(),
                cells: Vec::new(),
            });
            family.labels.push(self.label(&self.of, &cell).unwrap_or_else(|| "overall".into()));
            family.cells.push(cell);
        }
        families.into_values().collect()
    }

    fn label(&self, dimensions: &[Dimension], cell: &Cell) -> Option<String> {
        let part = |dimension: &Dimension| match *dimension {
            Dimension::Factor(factor) => self.model.layout().cell_label(&[factor], &cell.levels),
            Dimension::Covariate(index) => number_label(self.given[index].1[cell.choices[index]]),
        };
        (!dimensions.is_empty()).then(|| dimensions.iter().map(part).collect::<Vec<_>>().join(":"))
    }

    fn setting(&self, cell: &Cell) -> Setting<'a> {
        let mut setting = Setting::at_means(self.model);
        for ((predictor, values), &choice) in self.given.iter().zip(&cell.choices) {
            setting.set(self.predictor_name(*predictor), Column::number(values[choice]));
        }
        // In `factor(x) + x:z`, a level of the factor is also a value of the covariate.
        for (factor, covariate) in self.twins() {
            let level = spelled_number(&self.model.layout().cell_label(&[factor], &cell.levels));
            level.into_iter().for_each(|value| setting.set(self.predictor_name(covariate), Column::number(value)));
        }
        setting
    }

    /// Each held factor whose column is also a covariate, with that covariate.
    fn twins(&self) -> impl Iterator<Item = (usize, usize)> {
        let twin = |factor: usize| Some((factor, self.model.covariate(&self.model.plain_name(factor)).ok()?));
        self.held_factors().into_iter().filter_map(twin)
    }

    fn predictor_name(&self, predictor: usize) -> &'a str {
        &self.model.frame.predictors[predictor].0
    }

    /// For each family, the function of each of its means or slopes.
    pub fn functions(&self, response: usize) -> Result<Vec<Vec<Function>>> {
        let average = if self.average == Averaging::Equal { Average::Equal } else { Average::Proportional };
        let design = self.model.design(response);
        let averager = Marginaliser::new(design, &[self.held_factors(), self.steps.clone()].concat(), average);
        let function = |cell: &Cell| {
            let (setting, mut levels) = (self.setting(cell), cell.levels.clone());
            for &factor in &self.steps {
                levels[factor] = setting.level(factor)?;
            }
            let (points, step) = self.stencil(setting)?;
            let at = |point: &Point| averager.function(&Point { levels: levels.clone(), ..point.clone() });
            let mut values: Vec<Function> = points.iter().map(at).collect();
            let derivative =
                |j: usize| (8.0 * (values[0][j] - values[1][j]) - (values[2][j] - values[3][j])) / (12.0 * step);
            Ok(if self.slope.is_some() { (0..design.width()).map(derivative).collect() } else { values.remove(0) })
        };
        self.families.iter().map(|family| family.cells.iter().map(function).collect()).collect()
    }

    /// The point itself; or for a slope, the points at ±h and ±2h from it, and h. That is exact up to quartics.
    fn stencil(&self, setting: Setting) -> Result<(Vec<Point>, f64)> {
        let Some(slope) = self.slope else { return Ok((vec![setting.covariate_point()?], 0.0)) };
        let (name, (least, most)) = (self.predictor_name(slope), self.model.range_of(slope));
        let centre = setting.number(name).unwrap_or_default();
        let reach = if least > 0.0 && centre > 0.0 { centre.min(most - least) } else { most - least };
        // A power of two is added without rounding.
        let step = if reach > 0.0 { libm::exp2(libm::log2(reach / 1000.0).floor()) } else { 1.0 };
        let moved = |steps: f64| {
            let mut moved = setting.clone();
            moved.set(name, Column::number(centre + steps * step));
            moved.covariate_point()
        };
        Ok(([1.0, -1.0, 2.0, -2.0].into_iter().map(moved).collect::<Result<_>>().at("slope")?, step))
    }

    fn heading(&self, dimensions: &[Dimension]) -> String {
        let name = |dimension: &Dimension| match *dimension {
            Dimension::Factor(factor) => self.model.label(factor),
            Dimension::Covariate(index) => self.model.frame.data.label(self.predictor_name(self.given[index].0)),
        };
        dimensions.iter().map(name).collect::<Vec<_>>().join(" : ")
    }

    pub fn of_heading(&self) -> String {
        self.heading(&self.of)
    }

    pub fn by_heading(&self) -> String {
        self.heading(&self.by)
    }

    /// What is estimated: "yield", or "the slope of yield on age".
    pub fn measure(&self) -> String {
        let model = self.model;
        let response = if model.has_several_responses() { "each response".into() } else { model.response_label(0) };
        let slope = self.slope.map(|slope| model.frame.data.label(self.predictor_name(slope)));
        slope.map_or(response.clone(), |covariate| format!("slope of {response} on {covariate}"))
    }

    /// " by a, within b".
    pub fn subject(&self) -> String {
        let part = |word: &str, of: &[Dimension]| (!of.is_empty()).then(|| format!(" {word} {}", self.heading(of)));
        [part("by", &self.of), part("within", &self.by)].into_iter().flatten().collect()
    }

    pub fn notes(&self) -> Vec<String> {
        let (model, layout, mut notes) = (self.model, self.model.layout(), Vec::new());
        let held = layout.nesting.with_ancestors(&[self.held_factors(), self.steps.clone()].concat());
        let averaged: Vec<usize> = layout.factors().into_iter().filter(|factor| !held.contains(factor)).collect();
        if !averaged.is_empty() {
            let how =
                if self.average == Averaging::Equal { "with equal weights" } else { "in proportion to their rows" };
            notes.push(format!("Averaged over the levels of {}, {how}.", words::list(&layout.names(&averaged))));
        }
        let setting = self.setting(&self.families[0].cells[0]);
        let is_steady = |predictor: &usize| {
            self.given.iter().all(|given| given.0 != *predictor || given.1.len() == 1)
                && self.twins().all(|twin| twin.1 != *predictor)
                && (self.slope != Some(*predictor) || !model.is_straight_in(self.predictor_name(*predictor)))
        };
        let value = |name: &str| Some(format!("{name} = {}", words::rounded_to(setting.number(name)?, 5)));
        let values: Vec<String> =
            model.covariates().into_iter().filter(is_steady).filter_map(|p| value(self.predictor_name(p))).collect();
        notes.extend((!values.is_empty()).then(|| format!("At {}.", words::list(&values))));
        let of = factors_among(&self.of);
        let is_loose = |v: &usize| {
            let is_within = layout.nesting.ancestors(*v).iter().any(|parent| of.contains(parent));
            !held.contains(v) && !is_within && !model.is_random(*v) && (layout.is_factor(*v) || self.slope.is_none())
        };
        let crosses = |&term: &usize| {
            layout.terms[term].iter().any(|v| of.contains(v)) && layout.terms[term].iter().any(is_loose)
        };
        if let Some(term) = (0..layout.terms.len()).find(crosses) {
            let term = layout.label(term);
            notes.push(format!("The model has the interaction {term}, so these differences need not hold throughout."));
        }
        for factor in layout.factors().into_iter().filter(|&factor| !model.is_random(factor)) {
            let parents = layout.unnamed_parents(factor);
            notes.extend((!parents.is_empty()).then(|| {
                let (name, parents) = (&layout.variables[factor].name, words::list(&layout.names(&parents)));
                format!(
                    "In these data {name} is nested in {parents}, so a difference in either may be due to the other."
                )
            }));
        }
        if model.strata().is_some() {
            notes.push(
                "Each variance is a combination of mean squares, with Satterthwaite’s df where there are several."
                    .into(),
            );
        }
        notes.extend(model.estimation_note());
        notes
    }
}

fn factors_among(dimensions: &[Dimension]) -> Vec<usize> {
    dimensions.iter().filter_map(|d| if let Dimension::Factor(factor) = d { Some(*factor) } else { None }).collect()
}

/// A key that sorts cells with the first dimension varying fastest.
fn place(dimensions: &[Dimension], cell: &Cell) -> Vec<usize> {
    let index = |dimension: &Dimension| match *dimension {
        Dimension::Factor(factor) => cell.levels[factor],
        Dimension::Covariate(index) => cell.choices[index],
    };
    dimensions.iter().rev().map(index).collect()
}

fn covariate_values(model: &Model, name: &str, values: &[Scalar]) -> Result<(usize, Vec<f64>)> {
    let predictor = model.covariate(name).map_err(|fault| match model.factor(name) {
        Ok(_) => {
            Fault::new(format!("`{name}` is a factor, and `at` is for covariates")).hint("list it under `by`").on_key()
        }
        Err(_) => fault.on_key(),
    })?;
    let numbers: Option<Vec<f64>> = values.iter().map(|value| spelled_number(&value.to_string())).collect();
    let are_distinct = |numbers: &Vec<f64>| (1..numbers.len()).all(|i| !numbers[..i].contains(&numbers[i]));
    let numbers = numbers.filter(|numbers| (1..=MOST_MEANS).contains(&numbers.len())).filter(are_distinct);
    Ok((
        predictor,
        numbers.ok_or_else(|| Fault::new(format!("`{name}` needs a number, or a list of different numbers")))?,
    ))
}
