//! Signs that a file which can be read may still not mean what it seems to.

use super::DataSet;
use crate::fault::{Concern, Fault, Warnings};

const SUMMARIES: [&str; 8] = ["total", "totals", "grand total", "sum", "mean", "average", "avg", "overall"];
const ROWS_AT_FOOT: usize = 4;

impl DataSet {
    pub(super) fn raise_doubts(&self, warnings: &Warnings) {
        if let Some(at) = self.sheet.text.doubtful_encoding() {
            let fault = Fault::new("this is read as Windows-1252, but the file may be in another encoding, or damaged");
            let hint = "if the text is wrong, set `encoding`, or save the file as UTF-8";
            warnings.add(Concern::GuessedEncoding, fault.hint(hint).placed(self.sheet.text.place(at..at + 2)));
        }
        if let Some((row, column, label)) = self.summary_row() {
            let fault =
                Fault::new(format!("the row `{label}` looks like a summary of the others, but is read as data"));
            let hint = "delete it from the file, or leave it out with `filter`";
            warnings.add(Concern::SummaryRow, fault.hint(hint).placed(self.sheet.place(Some(row), column)));
        }
    }

    /// A row at the foot whose first cell names a summary. A level of that name would have more rows than one.
    fn summary_row(&self) -> Option<(usize, usize, String)> {
        let rows = self.sheet.rows();
        (rows.saturating_sub(ROWS_AT_FOOT).max(1)..rows).find_map(|row| {
            let (column, label) = self.sheet.cells(row).enumerate().find(|cell| !cell.1.is_empty())?;
            let is_alone = || (0..rows).all(|other| other == row || self.sheet.cell(other, column) != label);
            let is_kept = || self.sheet_rows.as_ref().is_none_or(|kept| kept.contains(&row));
            (SUMMARIES.contains(&label.to_lowercase().trim_end_matches(':')) && is_kept() && is_alone())
                .then_some((row, column, label))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{concerns, load};
    use super::*;

    fn doubts(bytes: &[u8], keys: &str) -> Vec<Concern> {
        let warnings = Warnings::default();
        load(bytes, keys).unwrap().raise_doubts(&warnings);
        concerns(warnings)
    }

    #[test]
    fn a_total_is_doubted_unless_it_is_a_level_or_left_out() {
        assert_eq!(doubts(b"g,y\na,1\nb,2\nTotal,3\n", ""), [Concern::SummaryRow]);
        assert_eq!(doubts(b"g,y\na,1\nb,2\nTotal,3\n", "filter: g != 'Total'"), []);
        assert_eq!(doubts(b"g,y\ntotal,1\npartial,2\ntotal,3\n", ""), []);
    }

    #[test]
    fn levels_that_differ_by_a_stop_or_in_width_are_doubted() {
        for (other, expected) in [("ab.", &[Concern::LevelCase][..]), ("ａｂ", &[Concern::LevelCase]), ("a.b", &[])] {
            let warnings = Warnings::default();
            load(format!("g,y\nab,1\n{other},2\n"), "").unwrap().column("g", &warnings).unwrap();
            assert_eq!(concerns(warnings), expected, "{other}");
        }
    }

    #[test]
    fn another_code_page_or_a_stray_byte_is_doubted() {
        let cyrillic = b"g,y\n\xea\xee\xed\xf2\xf0,1\nb,2\n";
        assert_eq!(doubts(cyrillic, ""), [Concern::GuessedEncoding]);
        assert_eq!(doubts(cyrillic, "encoding: windows-1251"), []);
        assert_eq!(doubts(b"g,y\ncaf\xc3\xa9,1\nth\xffe,2\n", ""), [Concern::GuessedEncoding]);
        assert_eq!(doubts(b"g,y\ncaf\xe9,1\nGr\xf6\xdfe,2\n", ""), []);
    }
}
