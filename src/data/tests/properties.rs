//! No file makes the readers panic, and a table survives being written in any dialect.

use super::*;

const PIECES: &[&str] = &[
    ",", ",", ";", "\t", " ", "  ", "\n", "\n", "\n", "\r", "\r\n", "\"", "\"\"", "a", "b", "é", "1", "2.5", "1,234",
    "007", "NA", "-", "−", ".", "e9", "<", "\u{a0}", "\u{feff}", "sep=", "# ", "|",
];
const KEYS: &[&str] =
    &["", "", "delimiter: space", "header_row: 2", "decimal: ','", "missing: 1", "encoding: utf-16le"];

fn read_every_column(bytes: &[u8], keys: &str) {
    let Ok(data) = load(bytes, keys) else { return };
    for column in data.names().iter().filter_map(|name| data.column(name, &Warnings::default()).ok()) {
        assert_eq!(column.len(), data.len());
    }
    data.describe_row(data.len() - 1);
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_text_panics(text in text_from(PIECES, 50), keys in prop::sample::select(KEYS)) {
        read_every_column(text.as_bytes(), keys);
    }

    #[test]
    fn no_bytes_panic(bytes in prop::collection::vec(any::<u8>(), 0..80), keys in prop::sample::select(KEYS)) {
        read_every_column(&bytes, keys);
    }

    #[test]
    fn every_dialect_gives_the_same_table(
        rows in prop::collection::vec((0..4_usize, -99_999..99_999, 0..500_u32), 1..12),
        delimiter in prop::sample::select(&[",", ";", "\t", " ", "   "][..]),
        mark in prop::sample::select(&[".", ","][..]),
        end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
    ) {
        let quoted = |cell: String| {
            if cell.contains([delimiter.as_bytes()[0].into(), ' ']) { format!("\"{cell}\"") } else { cell }
        };
        let cells = |&(level, hundredths, count): &(usize, i32, u32)| {
            [["a", "b c", "d,e", "f;g"][level].into(), (f64::from(hundredths) / 100.0).to_string(), count.to_string()]
        };
        let line = |[g, y, n]: [String; 3]| [g, y.replace('.', mark), n].map(quoted).join(delimiter) + end;
        let text = ["g", "y", "n"].join(delimiter) + end + &rows.iter().map(cells).map(line).collect::<String>();
        let [g, y, n] = [0, 1, 2].map(|at| rows.iter().map(|row| cells(row)[at].clone()).collect::<Vec<_>>().join("|"));
        prop_assert_eq!(table(&text, "").unwrap(), format!("g[{g}] y({y}) n({n})"));
    }
}
