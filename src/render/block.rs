//! The output of a block as HTML.

use super::grid::Grid;
use super::{escape, mathml, table};
use crate::output::{Content, Item, Math, Output};

const MOST_ROWS: usize = 5000;
const LARGEST_MATRIX: [usize; 2] = [24, 12];

/// The tables of a block share a number, and so do its figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Float {
    Table,
    Figure,
}

impl Float {
    fn of(item: &Item) -> Option<Self> {
        match item.content {
            _ if !item.is_shown() => None,
            Content::Table(_) | Content::Matrix(_) => Some(Self::Table),
            Content::Figure(_) => Some(Self::Figure),
            Content::Claim(_) => None,
        }
    }

    /// Those that an output needs, in order.
    pub fn all_of(output: &Output) -> Vec<Self> {
        let mut floats: Vec<Self> = Vec::new();
        for float in output.items.iter().filter_map(Self::of) {
            floats.extend((!floats.contains(&float)).then_some(float));
        }
        floats
    }
}

pub struct Frame<'a> {
    pub float: Float,
    /// "Table 2".
    pub name: &'a str,
    pub id: Option<&'a str>,
    /// HTML.
    pub caption: Option<&'a str>,
    pub digits: usize,
    /// The notes of the block as a whole stand under one of its frames.
    pub has_block_notes: bool,
}

pub fn html(output: &Output, frame: &Frame) -> String {
    let items: Vec<&Item> = output.items.iter().filter(|item| Float::of(item) == Some(frame.float)).collect();
    let Some(first) = items.first() else { return String::new() };
    let text = frame.caption.map_or_else(|| escape(&first.title), String::from);
    let caption = format!("<figcaption><b>{}.</b> {text}</figcaption>\n", frame.name);
    let (mut body, mut notes) = (String::new(), Vec::new());
    for (index, item) in items.iter().enumerate() {
        body += &notes_html(&std::mem::take(&mut notes));
        notes.extend(item.notes.iter().cloned());
        let grid = match &item.content {
            Content::Table(table) => Grid::of_table(table, frame.digits, MOST_ROWS),
            Content::Matrix(matrix) => Grid::of_matrix(matrix, frame.digits, LARGEST_MATRIX),
            Content::Figure(figure) => {
                body += &figure.to_html();
                continue;
            }
            Content::Claim(_) => continue,
        };
        if index > 0 && !grid.has_values() {
            continue;
        }
        let has_own_title = index > 0 || (frame.caption.is_some() && grid.is_matrix && items.len() > 1);
        body += &table::html(&grid, has_own_title.then_some(&item.title), &format!("{}: {}", frame.name, item.title));
        notes.extend(grid.notes);
    }
    notes.extend(output.notes.iter().filter(|_| frame.has_block_notes).cloned());
    let (id, notes) = (frame.id.map(|id| format!(" id=\"{}\"", escape(id))).unwrap_or_default(), notes_html(&notes));
    match frame.float {
        Float::Table => format!("<figure class=\"table\"{id}>\n{caption}{body}{notes}</figure>\n"),
        Float::Figure => format!(
            "<figure class=\"figure\"{id}>\n{body}{}</figure>\n",
            caption.replace("</figcaption>", &format!("{notes}</figcaption>"))
        ),
    }
}

fn notes_html(notes: &[String]) -> String {
    if notes.is_empty() { String::new() } else { format!("<p class=\"note\">{}</p>\n", escape(&notes.join(" "))) }
}

/// The lines of a model's equation.
pub fn equation(name: &str, lines: &[Vec<Math>]) -> String {
    let lines: String = lines.iter().map(|line| format!("<span>{}</span>", mathml::pieces(line, 4))).collect();
    format!("<div class=\"model\"><span class=\"name\">Model <b>{}</b></span>{lines}</div>\n", escape(name))
}
