//! A table as Markdown.

use super::MARK;
use super::dialect::Dialect;
use crate::render::grid::Grid;
use crate::render::numeral::Numeral;

pub fn markdown_text(text: &str) -> String {
    let escaped = |sign: char| match sign {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        _ if sign.is_control() => " ".into(),
        _ if "\\`*_[]|$~#{}@>".contains(sign) => format!("\\{sign}"),
        _ => sign.to_string(),
    };
    text.chars().map(escaped).collect()
}

pub fn table(grid: &Grid, title: &str, notes: &str) -> String {
    let dialect = Dialect { text: markdown_text, italic: |text| format!("*{text}*"), number: Numeral::to_string };
    let mut lines = dialect.cells(grid);
    lines.insert(1, grid.columns.iter().map(|column| if column.is_numeric { "---:" } else { ":---" }.into()).collect());
    let table: String = lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    format!("{MARK}\n\n**{}**\n\n{table}\n{}", markdown_text(title), markdown_text(notes)).trim_end().to_string() + "\n"
}
