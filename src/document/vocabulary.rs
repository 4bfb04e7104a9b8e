//! What the page calls each column, and how it writes its numbers.

use std::sync::OnceLock;

use super::digits::Style::{self, Count, Estimate, Given, Measure, PValue, Proportion, Statistic, Tail};
use super::{Inline, Look};
use crate::fault::words;
use crate::output::{Field, Table};

/// By key, or by `table.key` where a table differs. Text between asterisks is italic.
const COLUMNS: &[(&str, &str, Style)] = &[
    ("adj_r_squared", "Adjusted *R*²", Proportion),
    ("aic", "AIC", Statistic),
    ("anova.term", "Source", Measure),
    ("beta", "*β*", Proportion),
    ("bic", "BIC", Statistic),
    ("boxcox.lower", "Lower", Proportion),
    ("boxcox.upper", "Upper", Proportion),
    ("chisq", "*χ*²", Statistic),
    ("cohens_f", "Cohen’s *f*", Proportion),
    ("components.term", "Source", Measure),
    ("cooks_d", "Cook’s *D*", Proportion),
    ("correlation.estimate", "*r*", Proportion),
    ("correlation.lower", "Lower", Proportion),
    ("correlation.upper", "Upper", Proportion),
    ("correlation.x", "Variable", Measure),
    ("correlation.y", "With", Measure),
    ("cp", "*Cp*", Statistic),
    ("critical", "Critical size", Estimate),
    ("cv", "CV", Measure),
    ("d", "*d*", Statistic),
    ("deviance", "Deviance", Statistic),
    ("df", "df", Count),
    ("df_error", "Error df", Count),
    ("df_model", "Model df", Count),
    ("df_residual", "Residual df", Count),
    ("dffits", "DFFITS", Statistic),
    ("dispersion", "Dispersion", Measure),
    ("error_term", "Error term", Measure),
    ("estimate", "Estimate", Estimate),
    ("eta_sq", "*η*²", Proportion),
    ("expectation", "Expected mean square", Measure),
    ("f", "*F*", Statistic),
    ("formulas.term", "Source", Measure),
    ("icc.estimate", "Estimate", Proportion),
    ("icc.lower", "Lower", Proportion),
    ("icc.upper", "Upper", Proportion),
    ("index", "Condition index", Measure),
    ("lambda", "*λ*", Proportion),
    ("level_name", "Level", Measure),
    ("leverage", "Leverage", Proportion),
    ("log_lik", "Log-likelihood", Statistic),
    ("lower", "Lower", Estimate),
    ("lower_tail", "P(*X* ≤ *x*)", Tail),
    ("max", "Max.", Measure),
    ("mean", "Mean", Estimate),
    ("min", "Min.", Measure),
    ("missing", "Missing", Count),
    ("ms", "Mean square", Measure),
    ("mse", "MSE", Measure),
    ("n", "*n*", Count),
    ("null_deviance", "Null deviance", Statistic),
    ("omega_sq", "*ω*²", Proportion),
    ("overall.term", "Source", Measure),
    ("p", "*p*", PValue),
    ("p_outlier", "Outlier *p*", PValue),
    ("partial_eta_sq", "Partial *η*²", Proportion),
    ("partial_omega_sq", "Partial *ω*²", Proportion),
    ("pearson", "Pearson’s *χ*²", Statistic),
    ("points.x", "*x*", Given),
    ("power", "Power", PValue),
    ("pred_lower", "Lower", Estimate),
    ("pred_upper", "Upper", Estimate),
    ("press", "PRESS", Measure),
    ("prob", "P(*X* ≤ *x*)", Given),
    ("q1", "Q1", Measure),
    ("q3", "Q3", Measure),
    ("quantiles.x", "*x*", Measure),
    ("r_squared", "*R*²", Proportion),
    ("rank", "Rank", Count),
    ("rss", "Residual SS", Measure),
    ("sd", "Std. dev.", Estimate),
    ("se", "Std. error", Estimate),
    ("share", "Share", Proportion),
    ("sigma", "Residual std. dev.", Measure),
    ("sigma2_lower", "*σ*², lower", Measure),
    ("sigma2_upper", "*σ*², upper", Measure),
    ("ss", "Sum of squares", Measure),
    ("standardized", "Stand\u{ad}ardised", Statistic),
    ("studentized", "Student\u{ad}ised", Statistic),
    ("t", "*t*", Statistic),
    ("t2", "*T*²", Statistic),
    ("theta", "*θ*", Measure),
    ("upper", "Upper", Estimate),
    ("upper_tail", "P(*X* > *x*)", Tail),
    ("vif", "VIF", Statistic),
];

const TESTS: [(&str, &str); 11] = [
    ("wilks", "Wilks’s Λ"),
    ("pillai", "Pillai’s trace"),
    ("hotelling-lawley", "Hotelling–Lawley"),
    ("roy", "Roy’s largest root"),
    ("shapiro-wilk", "Shapiro–Wilk (normality)"),
    ("levene", "Levene (equal variances)"),
    ("brown-forsythe", "Brown–Forsythe (equal variances)"),
    ("bartlett", "Bartlett (equal variances)"),
    ("breusch-pagan", "Breusch–Pagan (constant variance)"),
    ("durbin-watson", "Durbin–Watson (independence)"),
    ("box-m", "Box’s M (equal covariances)"),
];

fn entry(table: &Table, field: &Field) -> Option<&'static (&'static str, &'static str, Style)> {
    static ENTRIES: OnceLock<foldhash::HashMap<(&str, &str), usize>> = OnceLock::new();
    let key = |index: usize| (COLUMNS[index].0.split_once('.').unwrap_or(("", COLUMNS[index].0)), index);
    let entries: &foldhash::HashMap<(&str, &str), usize> =
        ENTRIES.get_or_init(|| (0..COLUMNS.len()).map(key).collect());
    [table.name, ""].iter().find_map(|&name| entries.get(&(name, &*field.key))).map(|&index| &COLUMNS[index])
}

pub fn style(table: &Table, field: &Field) -> Style {
    let usual = || entry(table, field).map_or(Measure, |entry| entry.2);
    if field.is_given { Given } else { field.own.as_ref().map_or_else(usual, |own| own.1) }
}

pub fn heading(table: &Table, field: &Field) -> Vec<Inline> {
    if let (None, Some((heading, _))) = (&field.heading, &field.own) {
        return Inline::marked(heading);
    }
    let symbol = (field.key == "statistic").then(|| table.field("symbol")).flatten();
    let symbol = symbol.filter(|symbols| symbols.cells.iter().all(|s| *s == symbols.cells[0]));
    let own = field.heading.as_deref().or(symbol.and_then(|symbols| symbols.cells.first()?.text()));
    match (own, entry(table, field)) {
        (Some(letter), _) if !field.is_given && letter.chars().count() == 1 && field.cells[0].text().is_none() => {
            vec![Inline::Styled(super::Style::Italic, Inline::text(letter))]
        }
        (Some(own), _) => Inline::text(own),
        (None, Some(&(key, heading, _))) if key.starts_with("sigma2") => {
            Inline::marked(&format!("{heading} {} limit", words::percent(table.number("level", 0))))
        }
        (None, Some(entry)) => Inline::marked(entry.1),
        (None, None) => Inline::text(capitalised(&field.key.replace('_', " "))),
    }
}

pub fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

/// `model2` is "Model 2", and `no_blocks` is "no blocks".
pub fn model_name(name: &str) -> String {
    let number = name.strip_prefix("model").map(|rest| rest.trim_start_matches(['_', '-']));
    match number.filter(|rest| rest.parse::<u32>().is_ok()) {
        Some(number) => format!("Model {number}"),
        None => name.replace('_', " "),
    }
}

/// The heading that a pair of limits share.
pub fn spanner(table: &Table, field: &Field, look: &Look) -> Option<String> {
    let kind = match &*field.key {
        _ if field.is_given => None,
        "lower" | "upper" => Some(look.word_or("ci", "CI")),
        "pred_lower" | "pred_upper" => Some(look.word_or("pi", "PI")),
        _ => None,
    };
    kind.map(|kind| format!("{} {kind}", words::percent(table.number("level", 0))))
}

pub fn label(field: &Field, text: &str) -> String {
    match (&*field.key, field.renamed.get(text)) {
        (_, Some(renamed)) => renamed.clone(),
        _ if field.is_given => text.into(),
        ("contrast", _) => text.replace(" - ", " − "),
        ("model", _) => model_name(text),
        ("test", _) => TESTS.iter().find(|test| test.0 == text).map_or(text, |test| test.1).into(),
        _ => text.into(),
    }
}
