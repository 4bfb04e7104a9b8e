//! The cells of a grid as text, for the formats that differ only in how they write each piece.

use crate::output::Math;
use crate::render::grid::{Column, Entry, Grid, Piece};
use crate::render::numeral::Numeral;

/// How a format writes each kind of piece.
pub struct Dialect {
    pub text: fn(&str) -> String,
    pub italic: fn(&str) -> String,
    pub number: fn(&Numeral) -> String,
}

impl Dialect {
    fn runs(&self, runs: &[String]) -> String {
        let run = |(index, run): (usize, &String)| {
            if index % 2 == 1 { (self.italic)(&(self.text)(run)) } else { (self.text)(run) }
        };
        runs.iter().enumerate().map(run).collect::<String>().replace('\u{ad}', "")
    }

    fn math(&self, math: &Math, digits: usize) -> String {
        (self.text)(&math.to_text(&|value| Numeral::brief(value, digits).to_string()))
    }

    fn entry(&self, entry: &Entry, digits: usize) -> String {
        let content = match &entry.piece {
            Piece::Empty => String::new(),
            Piece::Text(runs) => self.runs(runs),
            Piece::Number(numeral) => (self.number)(numeral),
            Piece::Math(math) => self.math(math, digits),
            Piece::Remark(remark) => (self.text)(remark),
        };
        content + &(self.text)(entry.mark)
    }

    /// The heading, then the rows, with a row for each heading of a group.
    pub fn cells(&self, grid: &Grid) -> Vec<Vec<String>> {
        let heading = |column: &Column| match &column.spanner {
            Some(spanner) => (self.text)(&format!("{spanner}, {}", column.heading.concat().to_lowercase())),
            None => self.runs(&column.heading),
        };
        let (mut lines, mut groups) = (vec![grid.columns.iter().map(heading).collect()], grid.groups.iter().peekable());
        for row in 0..grid.len() {
            if let Some((_, group)) = groups.next_if(|group| group.0 == row) {
                let rest = std::iter::repeat_n(String::new(), grid.columns.len() - 1);
                lines.push([(self.italic)(&(self.text)(group))].into_iter().chain(rest).collect());
            }
            lines.push(grid.columns.iter().map(|column| self.entry(&column.entries[row], grid.digits)).collect());
        }
        lines
    }
}
