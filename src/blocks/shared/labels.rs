//! Shows terms, coefficients and responses by the labels that the spec gives their columns.

use foldhash::HashMap;

use crate::fault::words;
use crate::model::Model;
use crate::output::Table;

const MOST_NAMED: usize = 4;

/// Columns for a caption: their labels if they are few, and else their number.
pub fn in_words(labels: &[String]) -> String {
    if labels.len() <= MOST_NAMED { words::list(labels) } else { words::count(labels.len(), "variable") }
}

pub fn apply(table: &mut Table, model: &Model) {
    for field in table.fields.iter_mut().filter(|field| !field.is_given && field.key == "hypothesis") {
        field.renamed = of_coefficients(model);
    }
    // These terms are those of several models, or the author's own labels.
    if table.foot.is_some() || table.name == "estimates" && table.field("term").is_some() {
        return table.rename("response", |name| model.frame.data.label(name));
    }
    table.rename("response", |name| model.frame.data.label(name));
    // Expected mean squares keep the short names of their formulas.
    let mut labels = if table.name == "formulas" { HashMap::default() } else { of_terms(model) };
    if labels.is_empty() && table.field("terms").is_none() {
        return;
    }
    if table.name == "coefficients" {
        labels.extend(of_coefficients(model));
    }
    let of_sum = |sum: &str| {
        Vec::from_iter(sum.split(" + ").map(|term| labels.get(term).map_or(term, String::as_str))).join(" + ")
    };
    table.rename("terms", |sum| if sum.is_empty() { "(none)".into() } else { of_sum(sum) });
    for field in
        table.fields.iter_mut().filter(|field| !field.is_given && ["term", "error_term"].contains(&&*field.key))
    {
        field.renamed.extend(labels.clone());
    }
}

/// Whether the page has other words for a term than the formula has.
fn is_reworded(model: &Model, term: &[usize]) -> bool {
    term.len() > 1 || term.iter().any(|&variable| model.label(variable) != model.layout().variables[variable].name)
}

fn of_terms(model: &Model) -> HashMap<String, String> {
    let (layout, terms) = (model.layout(), model.layout().terms.iter());
    terms
        .filter(|term| is_reworded(model, term))
        .map(|term| (layout.names(term).join(":"), model.term_label(term)))
        .collect()
}

pub fn of_coefficients(model: &Model) -> HashMap<String, String> {
    let mut labels = HashMap::default();
    for design in (0..model.frame.responses.len()).map(|response| model.design(response)) {
        for (term, span) in design.layout.terms.iter().zip(&design.spans).filter(|(term, _)| is_reworded(model, term)) {
            let names = design.names[span.clone()].iter();
            labels.extend(names.filter_map(|name| Some((name.clone(), of_coefficient(model, term, name)?))));
        }
    }
    labels
}

/// From `variety[B]:density`, "Variety [B] × Density".
fn of_coefficient(model: &Model, variables: &[usize], mut name: &str) -> Option<String> {
    let (names, mut parts) = (model.layout().names(variables), Vec::new());
    for (position, &variable) in variables.iter().enumerate() {
        let rest = name.strip_prefix(names[position])?;
        let end = names.get(position + 1).map_or(Some(rest.len()), |next| rest.find(&format!(":{next}")))?;
        let (label, level) = (model.label(variable), &rest[..end]);
        let space = if level.is_empty() || label == model.plain_name(variable) { "" } else { " " };
        parts.push(format!("{label}{space}{level}"));
        name = rest.get(end + 1..).unwrap_or_default();
    }
    Some(parts.join(" × "))
}
