//! The document as a page of HTML.

mod code;
mod elements;
mod float;
mod fonts;
mod inlines;
pub mod page;
pub mod preview;
mod table;

use page::{Page, Section};

use super::{File, Publication};
use crate::document::{Document, Inline};
use crate::fault::{Log, Result};
use crate::files::paths;

pub fn write(publication: &Publication, _: &mut Log) -> Result<Vec<File>> {
    let Publication { name, front, document, inputs, navigation, templates, .. } = *publication;
    let (text, references) = document.body.split_at(document.body.len() - document.references);
    let mut content = elements::html(text);
    if !references.is_empty() {
        content += &format!("<div class=\"references\">\n{}</div>\n", elements::html(references));
    }
    content += &elements::footnotes(&document.footnotes, &front.words);
    let [summary, content] =
        [elements::html(&document.summary), content].map(|html| inlines::with_punctuation_attached(&html));
    let page = Page { front, summary: &summary, content: &content, contents: &contents(document), inputs, navigation };
    Ok(vec![(paths::with_suffix(name, ".html"), templates.render(&page)?)])
}

fn contents(document: &Document) -> Vec<Section> {
    let listed = document.headings().into_iter().filter(|heading| heading.depth <= 2);
    let sections = listed.map(|heading| Section {
        id: heading.id.clone(),
        number: heading.number.clone(),
        depth: heading.depth,
        html: inlines::html(&unlinked(&heading.content)),
    });
    sections.collect()
}

/// A link cannot hold another.
fn unlinked(inlines: &[Inline]) -> Vec<Inline> {
    let each = |inline: &Inline| match inline {
        Inline::Link(link) | Inline::Reference(link) => unlinked(&link.content),
        Inline::Footnote { .. } => Vec::new(),
        Inline::Styled(style, content) => vec![Inline::Styled(*style, unlinked(content))],
        other => vec![other.clone()],
    };
    inlines.iter().flat_map(each).collect()
}

/// The attribute, with a space before it; or nothing.
fn id_attribute(id: Option<&String>) -> String {
    id.map(|id| format!(" id=\"{}\"", escape(id))).unwrap_or_default()
}

/// Text as HTML, for an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            _ if character.is_control() && !character.is_whitespace() => {}
            _ => html.push(character),
        }
    }
    html
}
