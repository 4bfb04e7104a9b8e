//! A model's fitted curve for each series, over the range of x that its rows have, with bands.

use std::rc::Rc;

use serde::Deserialize;

use super::range::band_outline;
use super::{Drawing, Key, Layer, Part, Rows, Source, Stage};
use crate::blocks::figures::compose::Named;
use crate::blocks::figures::model::{Band, Curves, Slice, Subject};
use crate::fault::{At, Result, require};
use crate::figure::{Colour, Dash, GAP, Mark, Point, Shape, Style, Transform, View};
use crate::output::row;
use crate::spec::shapes::{List, Text};
use crate::stats::descriptive::extent;

/// On a scale that stretches one end, a curve is traced in so many pieces, to be smooth there too.
const PIECES: usize = 5;

#[derive(Deserialize)]
pub struct Options {
    model: Option<Text>,
    response: Option<Text>,
    /// An empty list gives none.
    bands: Option<List<Band>>,
}

pub struct Fit {
    curves: Rc<Curves>,
    response: usize,
    view: View,
    /// The plot shows the data too.
    has_points: bool,
}

impl Fit {
    pub fn new(curves: Rc<Curves>, response: usize) -> Self {
        Self { curves, response, view: View::default(), has_points: true }
    }

    pub fn without_points(self) -> Self {
        Self { has_points: false, ..self }
    }
}

pub fn bind(options: Options, source: &Source) -> Result<Part> {
    let (context, y) = (source.plot.context, source.text("y")?);
    let model = context.model(&options.model)?;
    if model.levels().is_some() {
        return Err(model.refusal("a `fit` layer").hint("a plot of `type: fit` has a panel for each level").at("type"));
    }
    let names = model.response_names();
    let response = options.response.or(y.clone().filter(|y| names.contains(y)).map(Text));
    let subject = Subject::new(context, &options.model, &response)?;
    let responses = subject.responses()?;
    require(responses.len() == 1, "model", "this model has several responses, so the layer needs `response`")?;
    // A factor of the plot that the model lacks does not part its curve.
    let is_in_model = |name: &String| model.factor(name).is_ok();
    let facet = (0..2)
        .filter_map(|side| Some((side, source.plot.facets[side].as_ref()?.0.clone())))
        .filter(|facet| is_in_model(&facet.1));
    let (facets, by): (Vec<(usize, String)>, _) =
        (facet.collect(), source.text("by")?.filter(|by| source.is_own("by") || is_in_model(by)));
    let factor = by.clone().or(facets.first().map(|facet| facet.1.clone()));
    let is_one = facets.iter().all(|facet| Some(&facet.1) == factor.as_ref());
    require(is_one, "facet", "a fitted curve can follow one factor of its model, and this plot shows two")?;
    let mut curves = Curves::new(&subject, source.text("x")?.as_deref(), factor.as_deref(), options.bands.as_deref())?;
    let original = y.as_deref().map(|y| curves.undo_to(responses[0], y)).transpose().at("y")?.flatten();
    let curves = Rc::new(curves);
    let (response, data) = (responses[0], model.frame.data.clone());
    let mut part = Part { model_notes: model.notes(), data: Some(data), ..Part::of(curves.observed(response)) };
    let named = |name: Option<String>, label: String| {
        Some(Named { name: name.unwrap_or(label.clone()), label, is_date: false })
    };
    let y_axis = match &original {
        Some(label) => named(y.clone(), label.clone()),
        None => named(Some(names[response].clone()), subject.label(response)),
    };
    part.axes = [named(source.text("x")?, curves.x_label()), y_axis];
    part.rows
        .notes
        .extend(original.as_ref().map(|_| format!("The curve is back-transformed from {}.", subject.label(response))));
    if let Some((label, levels)) = &curves.series.0 {
        part.by = named(factor, label.clone());
        facets.iter().for_each(|(side, _)| part.facets[*side] = part.by.clone().map(|named| (named, levels.clone())));
        // The plot will give the series other codes, so the rows keep the model's.
        part.rows.columns.push(("curve", String::new(), crate::data::Column::Factor(levels.clone())));
        if by.is_none() && !facets.is_empty() {
            part.rows.series.0 = None;
        }
    }
    let is_other = original.is_none() && y.is_some_and(|y| y.replace(' ', "") != names[response].replace(' ', ""));
    part.rows.notes.extend(is_other.then(|| format!("The fitted curve is of {}.", subject.label(response))));
    Ok(part.drawn_by(Fit { has_points: source.is_beside("points"), ..Fit::new(curves, response) }))
}

impl Layer for Fit {
    /// The curve of each series; empty if it has no rows here.
    type Statistic = Vec<Vec<Slice>>;

    fn adapt(&mut self, x: &View, _: (f64, f64)) {
        self.view = x.clone();
    }

    fn statistic(&self, rows: &Rows) -> Result<Self::Statistic> {
        let own = rows.labelled_column("curve").map(|own| own.1.to_factor());
        let (mut xs, mut series) =
            (vec![Vec::new(); self.curves.series.count()], vec![None; self.curves.series.count()]);
        for (row, x) in rows.xs().enumerate() {
            let curve = own.as_ref().map_or(rows.series.of_row(row), |own| own.codes[row] as usize);
            xs[curve].push(x);
            series[curve] = Some(rows.series.of_row(row));
        }
        let (View { transform, limits: [from, to], .. }, all) = (&self.view, extent(rows.xs()));
        let pieces = if matches!(transform, Transform::Log | Transform::Sqrt) { PIECES } else { 1 };
        let knots = |xs: &Vec<f64>| {
            let shown = extent(xs.iter().copied().filter(|&x| transform.can_show(x)));
            let (low, high) = if shown.0.is_nan() { all } else { shown };
            transform.spaced(from.unwrap_or(low), to.unwrap_or(high), pieces).collect::<Vec<_>>()
        };
        let knots: Vec<Vec<f64>> = xs.iter().map(knots).collect();
        let mut curves: Vec<Vec<Slice>> = (0..rows.series.count()).map(|_| Vec::new()).collect();
        for piece in (0..pieces).filter(|_| all.0.is_finite()) {
            let traced =
                self.curves.trace(self.response, knots.iter().map(|knots| (knots[piece], knots[piece + 1])))?;
            for (slices, series) in
                traced.into_iter().zip(&series).filter_map(|(slices, series)| Some((slices, (*series)?)))
            {
                curves[series].extend(slices);
            }
        }
        Ok(curves)
    }

    fn draw(&self, curves: Self::Statistic, stage: &Stage) -> Drawing {
        let bands = &self.curves.bands;
        // Dashes tell the curves apart, unless they are needed for bands.
        let has_dashed_bands = bands.iter().any(|&band| band != Band::Confidence);
        let style = |series| {
            if has_dashed_bands && stage.look.dash.is_none() {
                stage.style(series).solid()
            } else {
                stage.style(series)
            }
        };
        let mut drawing = Drawing::default().keys(stage.keys(&Shape::Line, style));
        for (series, slices) in curves.iter().enumerate() {
            let band = |(index, &band)| band_mark(slices, index, look(band, style(series).colour));
            drawing.beneath.extend(bands.iter().enumerate().map(band));
            let line = pieces(slices).flat_map(|piece| piece.iter().map(|slice| [slice.x, slice.value]).chain([GAP]));
            drawing.marks.push(Mark::new(Shape::Line, style(series), line));
            let row = |slice: &Slice| {
                let limits = bands.first().filter(|&&band| band == Band::Confidence).map(|_| limits(slice, 0));
                let start = row! { ..stage.row(Some(slice.x), series), estimate: slice.value };
                start.with_some("lower", limits.map(|own| own[0])).with_some("upper", limits.map(|own| own[1]))
            };
            drawing.table.extend(slices.iter().filter(|slice| slice.x.is_finite()).map(row));
        }
        let colour = if stage.rows.series.0.is_none() { style(0).colour } else { Colour::Muted };
        let key = |(&band, label)| {
            let (shape, style) = look(band, colour);
            Key { title: None, label, shape, style }
        };
        drawing.notes = self.curves.adjustments();
        drawing.has_confidence_limits = true;
        let is_adjusted = self.has_points && !drawing.notes.is_empty();
        let has_gaps = curves.iter().flatten().any(|slice| slice.value.is_nan());
        drawing
            .keys(bands.iter().zip(self.curves.band_names()).map(key))
            .note_if(is_adjusted, "The points are the data as observed, with no such adjustment.")
            .note_if(bands.contains(&Band::Simultaneous), "The simultaneous band is Working and Hotelling’s.")
            .note_if(has_gaps, "No curve is drawn where the mean is not estimable.")
    }
}

fn look(band: Band, colour: Colour) -> (Shape, Style) {
    let style = Style::plain(colour);
    match band {
        Band::Confidence => (Shape::Area, style),
        Band::Prediction => (Shape::Line, style.dashed(Dash::Dashed)),
        Band::Simultaneous => (Shape::Line, style.dashed(Dash::Dotted).with_width(1.25)),
    }
}

/// The lower and upper edge of a band; NaN where it has none.
fn limits(slice: &Slice, band: usize) -> [f64; 2] {
    slice.bounds.get(band).copied().unwrap_or([f64::NAN; 2])
}

fn band_mark(slices: &[Slice], band: usize, (shape, style): (Shape, Style)) -> Mark {
    let mut points: Vec<Point> = Vec::new();
    for piece in pieces(slices) {
        let edges: Vec<[f64; 3]> = piece
            .iter()
            .map(|slice| (slice.x, limits(slice, band)))
            .map(|(x, [lower, upper])| [x, lower, upper])
            .collect();
        match shape {
            Shape::Line => points.extend(
                [2, 1].into_iter().flat_map(|side| edges.iter().map(move |edge| [edge[0], edge[side]]).chain([GAP])),
            ),
            _ => points.extend(band_outline(&edges)),
        }
    }
    Mark::new(shape, style, points)
}

fn pieces(slices: &[Slice]) -> impl Iterator<Item = &[Slice]> {
    slices.chunk_by(|a, b| a.levels == b.levels)
}
