//! A numbered table or figure, with its caption and notes.

use super::{elements, escape, id_attribute, inlines, table};
use crate::document::{Float, FloatKind, Inline, Part, plain_text};

pub fn html(float: &Float) -> String {
    let caption = format!("<figcaption><b>{}.</b> {}", escape(&float.name), inlines::html(&float.caption));
    let body: String = float.parts.iter().map(|each| part(each, &float.name)).collect();
    let (id, notes) = (id_attribute(float.id.as_ref()), notes(&float.notes));
    match float.kind {
        FloatKind::Table => format!("<figure class=\"table\"{id}>\n{caption}</figcaption>\n{body}{notes}</figure>\n"),
        FloatKind::Figure => format!("<figure class=\"figure\"{id}>\n{body}{caption}{notes}</figcaption>\n</figure>\n"),
    }
}

fn part(part: &Part, name: &str) -> String {
    match part {
        Part::Grid { grid, title, shows_title } => {
            let shown = shows_title.then(|| format!("<p class=\"part\">{}</p>\n", inlines::html(title)));
            shown.unwrap_or_default() + &table::html(grid, &format!("{name}: {}", plain_text(title)))
        }
        Part::Figure(figure) => figure.to_html().into(),
        Part::Image(image) => inlines::image(image),
        Part::Table(table) => elements::text_table(table),
        Part::Notes(text) => notes(text),
    }
}

fn notes(notes: &[Inline]) -> String {
    if notes.is_empty() { String::new() } else { format!("<p class=\"note\">{}</p>\n", inlines::html(notes)) }
}
