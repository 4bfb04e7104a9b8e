//! Workbooks, which `tests/fixtures/make_workbooks.py` writes.

use super::*;

const TWO_SHEETS: [&[u8]; 3] = [
    include_bytes!("../../../tests/fixtures/two-sheets.xlsx"),
    include_bytes!("../../../tests/fixtures/two-sheets.xls"),
    include_bytes!("../../../tests/fixtures/two-sheets.ods"),
];
const KINDS: &[u8] = include_bytes!("../../../tests/fixtures/kinds.xlsx");

fn kind(name: &str, keys: &str) -> Result<String> {
    Ok(show(&load(KINDS, keys)?.column(name, &Warnings::default())?))
}

#[test]
fn a_sheet_is_chosen_by_name_or_number() {
    for book in TWO_SHEETS {
        for keys in ["sheet: run 2", "sheet: 2", "{sheet: 2, header_row: 3}", "{sheet: 2, decimal: ','}"] {
            assert_eq!(table(book, keys).unwrap(), "g[a|b|a|b] y(1.5|-2|NA|1234.125)");
        }
        refused(table(book, ""), "`Notes` and `Run 2`");
        refused(table(book, "sheet: Run2"), "did you mean `Run 2`");
    }
    refused(table("y\n1\n", "sheet: 1"), "has no sheets");
}

#[test]
fn cells_are_read_as_the_sheet_shows_them() {
    assert_eq!(kind("plot", "").unwrap(), "[007|012|007]");
    assert_eq!(kind("day", "").unwrap(), "[2024-03-01|2024-02-09 08:30:00|2024-03-01]");
    assert_eq!(kind("done", "").unwrap(), "[TRUE|FALSE|TRUE]");
    assert_eq!(kind("dose", "factors: dose").unwrap(), "[0.3|0.3|1]");
    assert_eq!(kind("atoms", "").unwrap(), "(6.02e23|1.2e24|3e23)");
    assert_eq!(kind("note", "").unwrap(), "[a \"b\" c|d|NA]");
    assert_eq!(line_and_column(&refused(kind("ratio", ""), "#DIV/0!")), (3, 7));
}

#[test]
fn a_true_number_beside_text_with_decimal_commas_is_not_taken_for_thousands() {
    refused(kind("mixed", ""), "`1,5` does not have the decimal mark");
    assert_eq!(kind("mixed", "decimal: ','").unwrap(), "(1.234|1.5|2.5)");
}

#[test]
fn a_far_cell_is_refused() {
    refused(table(include_bytes!("../../../tests/fixtures/far-cell.xlsx"), ""), "row 1000000, column 16000");
}

#[test]
fn a_workbook_that_is_cut_short_is_a_fault() {
    for book in TWO_SHEETS {
        for length in [8, 600, book.len() / 2] {
            refused(table(&book[..length], "sheet: 2"), "cannot read this workbook");
        }
    }
}
