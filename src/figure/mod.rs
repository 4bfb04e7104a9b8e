//! Figures: what they show, and how that is drawn. Nothing here knows of models, YAML or HTML.

mod axes;
mod axis;
mod backend;
mod calendar;
mod canvas;
mod draw;
pub mod fonts;
mod frame;
mod grid;
mod labels;
mod layout;
mod legend;
mod mark;
mod numerals;
mod parts;
mod ramp;
mod scale;
mod spans;
mod style;
mod swarm;
#[cfg(test)]
mod tests;
mod text;
mod thin;
mod ticks;
mod transform;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

pub use axis::{Axis, share_ranges};
pub use legend::Legend;
pub use mark::{GAP, Mark, Point, Shape};
pub use numerals::short_number;
pub use ramp::Ramp;
pub use style::{Colour, Dash, MOST_SERIES, PALETTE, SYMBOLS, Style};
pub use text::styled;
pub use ticks::Step;
pub use transform::{Transform, View};

/// The widths in pixels of a column of text, and of one on a phone.
const WIDE: f64 = 680.0;
const NARROW: f64 = 340.0;

pub struct Figure {
    /// What the figure shows, for a reader who cannot see it.
    pub alt: String,
    /// Drawn above all else.
    pub heading: Option<String>,
    pub panels: Vec<Panel>,
    /// In place of panels, with [`Arrangement::Parts`].
    pub parts: Vec<Figure>,
    /// Each starts a row of its own.
    pub legends: Vec<Legend>,
    pub legend_side: Side,
    pub arrangement: Arrangement,
    /// In pixels. The variant for phones chooses its own size.
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// Set if it is being drawn ahead of its page.
    pub ahead: OnceLock<OnceLock<String>>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Arrangement {
    /// As many panels to a row as suit the width.
    #[default]
    Flow,
    /// One panel to a row, so that their horizontal axes can be compared.
    Stack,
    /// One panel, then two, and so on. Only those at the left and the bottom label their axes.
    Triangle,
    /// Panels that label what their axes share only once. `is_free`: their vertical axes differ, and each needs room.
    Facets { across: Option<usize>, is_free: bool },
    /// Whole figures, lettered from A.
    Parts { across: usize },
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Side {
    #[default]
    Top,
    Bottom,
    Right,
}

pub struct Panel {
    pub title: Option<String>,
    /// What its row of facets has in common.
    pub row_title: Option<String>,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in this order.
    pub marks: Vec<Mark>,
    /// A word in the right margin for each category of the vertical axis.
    pub asides: Vec<String>,
}

impl Panel {
    pub fn new(x: Axis, y: Axis, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self { title: None, row_title: None, x, y, marks: marks.into_iter().collect(), asides: Vec::new() }
    }

    pub fn titled(self, title: Option<String>) -> Self {
        Self { title, ..self }
    }

    /// Lays the panel on its side: x runs down the page, and y across it.
    pub fn flip(&mut self) {
        std::mem::swap(&mut self.x, &mut self.y);
        for mark in &mut self.marks {
            mark.is_turned = !mark.is_turned;
            mark.points.iter_mut().for_each(|point| point.reverse());
        }
    }
}

impl Figure {
    /// Thins the points if there are too many; [`Self::thinning_note`] then says so.
    pub fn new(alt: impl Into<String>, panels: impl IntoIterator<Item = Panel>) -> Self {
        let mut panels: Vec<Panel> = panels.into_iter().collect();
        thin::to_budget(&mut panels);
        let (legends, arrangement) = (Vec::new(), Arrangement::Flow);
        Self {
            alt: alt.into(),
            heading: None,
            panels,
            parts: Vec::new(),
            legends,
            legend_side: Side::Top,
            arrangement,
            width: None,
            height: None,
            ahead: OnceLock::new(),
        }
    }

    pub fn with_legend(mut self, legend: Legend) -> Self {
        self.legends.push(legend);
        self
    }

    pub fn thinning_note(&self) -> Option<String> {
        let clouds = || self.panels.iter().flat_map(|panel| &panel.marks).filter(|mark| mark.is_cloud());
        let drawn: usize = clouds().map(|mark| mark.points.len()).sum();
        let omitted: usize = clouds().map(|mark| mark.omitted).sum();
        (omitted > 0).then(|| {
            format!(
                "The points are thinned to {drawn} of {}{}. The extremes are kept, and sparse regions keep a larger \
                 share than dense ones.",
                drawn + omitted,
                if self.panels.len() > 1 { " over all panels" } else { "" }
            )
        })
    }

    /// As SVG to stand within a page: for a column of text, and then for a phone unless it is narrow already.
    /// `figures.css` shows one of the two.
    pub fn to_html(&self) -> Cow<'_, str> {
        self.ahead.get().map_or_else(|| self.variants().into(), |kept| kept.get_or_init(|| self.variants()).into())
    }

    /// Starts [`Self::to_html`] on an idle thread.
    pub fn draw_ahead(self: Arc<Self>) {
        self.ahead.get_or_init(OnceLock::new);
        // A panic would come again, and be reported, when the page is written.
        rayon::spawn(move || drop(crate::quietly::catch(|| self.to_html())));
    }

    fn variants(&self) -> String {
        let width = self.width.unwrap_or(WIDE);
        let variant = |class: &str, width: f64, height: Option<f64>| {
            layout::draw(self, width, height).into_inline_svg(class, &self.alt)
        };
        if width > NARROW {
            variant("plot plot-wide", width, self.height) + &variant("plot plot-narrow", NARROW, None)
        } else {
            variant("plot", width, self.height)
        }
    }

    /// A file of its own, for a white page.
    pub fn to_svg(&self) -> String {
        layout::draw(self, self.width.unwrap_or(WIDE), self.height).into_svg_file(&self.alt)
    }
}
