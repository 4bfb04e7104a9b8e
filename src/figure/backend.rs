//! A back end of plotters that writes compact SVG: elements stand in groups, which state their style once.

use std::convert::Infallible;
use std::fmt::{self, Write};

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};

use super::text::markup;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// One group of elements, which all take the style of the first. A group without elements writes nothing.
pub struct SvgGroup<'a> {
    svg: &'a mut String,
    /// Attributes that plotters has no word for, such as dashes.
    extra: &'a str,
    is_open: bool,
}

/// A colour as `figures.css` looks for it.
struct Hex(BackendColor);

impl fmt::Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (red, green, blue) = self.0.rgb;
        write!(f, "#{red:02X}{green:02X}{blue:02X}")
    }
}

/// The attributes that fill a shape.
struct Fill(BackendColor);

impl fmt::Display for Fill {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // The `opacity` of a group would apply to it as a whole, and overlaps would no longer be darker.
        if self.0.alpha < 1.0 {
            write!(f, " fill-opacity=\"{}\"", self.0.alpha)?;
        }
        write!(f, " fill=\"{}\"", Hex(self.0))
    }
}

impl<'a> SvgGroup<'a> {
    pub fn new(svg: &'a mut String, extra: &'a str) -> Self {
        Self { svg, extra, is_open: false }
    }

    fn write(&mut self, markup: fmt::Arguments) {
        // Writing to a string cannot fail.
        self.svg.write_fmt(markup).unwrap_or_default();
    }

    fn open(&mut self, style: fmt::Arguments) {
        if !std::mem::replace(&mut self.is_open, true) {
            let extra = self.extra;
            self.write(format_args!("<g{extra}{style}>"));
        }
    }

    fn open_stroked(&mut self, pen: &impl BackendStyle) {
        self.open(format_args!(
            " fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"",
            Hex(pen.color()),
            pen.stroke_width()
        ));
    }

    fn through(&mut self, element: &str, vertices: impl IntoIterator<Item = BackendCoord>) -> Drawn {
        self.write(format_args!("<{element} points=\""));
        for (index, (x, y)) in vertices.into_iter().enumerate() {
            let mut digits = itoa::Buffer::new();
            self.svg.extend([if index == 0 { "" } else { " " }, digits.format(x), ","]);
            self.svg.push_str(digits.format(y));
        }
        self.svg.push_str("\"/>");
        Ok(())
    }
}

impl DrawingBackend for SvgGroup<'_> {
    type ErrorType = Infallible;

    /// Without bounds, as a figure's height is known only when all of it is drawn.
    fn get_size(&self) -> (u32, u32) {
        (i32::MAX.unsigned_abs(), i32::MAX.unsigned_abs())
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        if std::mem::take(&mut self.is_open) {
            self.svg.push_str("</g>");
        }
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.fill_polygon([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], &colour)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, pen: &S) -> Drawn {
        self.open_stroked(pen);
        self.through("polyline", path)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, outline: I, tint: &S) -> Drawn {
        self.open(format_args!("{}", Fill(tint.color())));
        self.through("polygon", outline)
    }

    fn draw_circle<S: BackendStyle>(&mut self, (x, y): BackendCoord, radius: u32, style: &S, is_filled: bool) -> Drawn {
        if is_filled {
            self.open(format_args!("{}", Fill(style.color())));
        } else {
            self.open_stroked(style);
        }
        let [mut first, mut second, mut third] = [itoa::Buffer::new(); 3];
        let (x, y, radius) = (first.format(x), second.format(y), third.format(radius));
        self.svg.extend(["<circle cx=\"", x, "\" cy=\"", y, "\" r=\"", radius, "\"/>"]);
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): BackendCoord) -> Drawn {
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let size = style.size();
        // The middle of a line is about half the height of its digits.
        let shift = match style.anchor().v_pos {
            VPos::Top => 0.66 * size,
            VPos::Center => 0.31 * size,
            VPos::Bottom => 0.0,
        };
        let degrees = match style.transform() {
            FontTransform::None => 0,
            FontTransform::Rotate90 => 90,
            FontTransform::Rotate180 => 180,
            FontTransform::Rotate270 => 270,
        };
        self.open(format_args!(" text-anchor=\"{anchor}\" font-size=\"{size}\"{}", Fill(style.color())));
        self.write(format_args!("<text x=\"{x}\" y=\"{}\"", y.saturating_add(shift.round() as i32)));
        if degrees != 0 {
            self.write(format_args!(" transform=\"rotate({degrees}, {x}, {y})\""));
        }
        self.write(format_args!(">{}</text>", markup(text, size)));
        Ok(())
    }
}
