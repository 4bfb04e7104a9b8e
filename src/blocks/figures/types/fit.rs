//! The fitted curve along one covariate, with its bands and the data.

use std::rc::Rc;

use serde::Deserialize;

use crate::blocks::Context;
use crate::blocks::figures::layers::{Fit, Layer, Points};
use crate::blocks::figures::model::{Band, Curves, Subject};
use crate::blocks::figures::recipe::{Facet, Plot};
use crate::blocks::figures::series::limit_levels;
use crate::fault::{Result, words};
use crate::figure::{Colour, Style};
use crate::spec::shapes::{List, Text};

const MOST_LEVELS: usize = 24;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    model: Option<Text>,
    response: Option<Text>,
    x: Option<Text>,
    by: Option<Text>,
    /// An empty list gives none.
    bands: Option<List<Band>>,
}

pub fn plot(options: &Options, context: &Context) -> Result<Plot> {
    let subject = Subject::new(context, &options.model, &options.response)?;
    let curves = Rc::new(Curves::new(&subject, options.x.as_deref(), options.by.as_deref(), options.bands.as_deref())?);
    if let Some(levels) = curves.of_each_level() {
        return of_levels(&subject, &curves, levels.collect());
    }
    let x_label = curves.x_label();
    let title = format!("Fitted model of {} against {x_label}{}", subject.labels()?, curves.series.phrase());
    let shown: Vec<String> =
        ["the data".into()].into_iter().chain(curves.band_names().map(|name| format!("a {name}"))).collect();
    let mut plot = subject.plot(&title, format!("{title}, with {}.", words::list(&shown)));
    for response in subject.responses()? {
        let rows = Rc::new(curves.observed(response));
        let points = Points::DOTS.of(rows.clone());
        let points = if curves.series.0.is_none() { points.styled(Style::plain(Colour::Ink)) } else { points };
        let facet = Facet::labelled(&x_label, subject.label(response)).titled(subject.heading(response));
        plot.add(facet, [points, Fit::new(curves.clone(), response).of(rows)]);
    }
    Ok(plot)
}

/// The probability of each level of an ordered response, in a panel of its own.
fn of_levels(subject: &Subject, curves: &Curves, levels: Vec<(String, Curves)>) -> Result<Plot> {
    let (response, x_label, rows) = (subject.labels()?, curves.x_label(), Rc::new(curves.observed(0)));
    limit_levels("model", &response, levels.len(), MOST_LEVELS)?;
    let title = format!("Fitted probability of each level of {response} against {x_label}{}", curves.series.phrase());
    let bands: String = curves.band_names().map(|name| format!(", with a {name}")).collect();
    let mut plot = Plot { is_shared: [true; 2], ..subject.plot(&title, format!("{title}{bands}.")) };
    for (name, own) in levels {
        let fit = Fit::new(Rc::new(own), 0).without_points().of(rows.clone());
        plot.add(Facet::labelled(&x_label, "Probability").titled(Some(name)), [fit]);
    }
    Ok(plot)
}
