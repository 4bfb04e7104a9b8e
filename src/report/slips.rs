//! Markup from other tools that is valid here, but would be shown as typed where the author meant it to act.

use pulldown_cmark::Event;

use crate::blocks::is_kind;
use crate::fault::{Concern, Fault, Log, Source};
use crate::narrative::{Document, Node};

/// `names` are those that a sentence may read.
pub fn warn(document: &Document, names: &[&str], source: &Source, log: &mut Log) {
    for (node, range) in &document.nodes {
        let (message, hint) = match node {
            Node::Code { language, .. } if is_kind(&language.replace('.', "-")) => (
                "this fence is shown as code, and is not run as a block",
                format!(
                    "a block opens with just its kind in braces, as in ```{{{}}}; its options go below",
                    language.replace('.', "-")
                ),
            ),
            Node::Math { latex, .. } if has_value(latex, names) => (
                "`{{ … }}` is not read within maths",
                "close the formula first, as in `$R^2 =$ {{ fit.r_squared }}`".into(),
            ),
            Node::Markdown(Event::Text(text)) if text.contains("\\begin{") || text.contains("\\eqref{") => (
                "this LaTeX is outside a formula, so it is shown as typed",
                "put it between `$$` and `$$`; refer to an equation by `@id`".into(),
            ),
            Node::Markdown(Event::Text(text)) if text.starts_with("::: ") => {
                ("a `:::` division is shown as typed", "a callout is a quotation that opens with `> [!NOTE]`".into())
            }
            _ => continue,
        };
        log.warn(Concern::UnreadMarkup, Fault::new(message).hint(hint).placed(source.place(range.clone())));
    }
}

fn has_value(latex: &str, names: &[&str]) -> bool {
    let reads =
        |text: &str| names.iter().filter_map(|name| text.strip_prefix(name)).any(|rest| rest.starts_with(['.', '[']));
    latex.split("{{").skip(1).any(|text| reads(text.trim_start()))
}
