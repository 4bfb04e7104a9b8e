//! Where rows come from.

use super::*;

fn plates(keys: &str) -> Folder {
    let folder = showing(&format!("x: {{file: 'p/*.csv', {keys}}}"));
    folder
        .with("p/day10.csv", "w;od\nA;0,5\n")
        .with("p/day2.csv", "OD,w,note\n1.5,A,ok\n2,B,ok\n")
        .with("p/.old.csv", "")
}

#[test]
fn files_are_stacked_by_name_and_keep_their_lines() {
    assert_eq!(shown(&plates("source: plate")), "plate=day2,day2,day10 OD=1.5,2,0.5 w=A,B,A note=ok,ok,NA");
    refuses(&plates("derive: {z: log(od - 0.5)}"), "row 3 (p/day10.csv, line 2)");
    let flawed = "w,od\nA,1\nB,2\nC,3\nD,high\n";
    refuses(&plates("").with("p/day3.csv", flawed), "p/day3.csv:5:3");
    assert_has(&shown(&plates("filter: w != 'D'").with("p/day3.csv", flawed)), &["OD=1.5,2,1,2,3,0.5"]);
    refuses(&showing("x: 'q/*.csv'"), "no file matches");
    refuses(&showing("x: {file: [d.csv, '*.csv']}"), "would be read twice");
}

#[test]
fn a_pattern_stays_within_a_safe_build() {
    for pattern in ["../*.csv", "*/../../d.csv"] {
        let folder = Folder::new().with("d.csv", ROWS).with("in/sub/a.txt", "");
        let folder = folder.with("in/r.md", format!("---\ndata: {{x: '{pattern}'}}\n---\n"));
        folder.run("check --safe in").exits(1).says("outside the folder");
    }
}

#[test]
fn part_of_a_file_is_read() {
    let plate = "Reader 3\n\nx,,1,2,note\nx,A,5,6,\nx,B,7,8,\nend\n";
    for (keys, text, expected) in [
        ("range: 'B3:D5', names: [row]", plate, "row=A,B 1=5,7 2=6,8"),
        ("range: 'B4:C5', names: [row, od]", plate, "row=A,B od=5,7"),
        ("range: 'B3:C5', names: {B: row}", plate, "row=A,B 1=5,7"),
        ("skip: 2", "a,b\ncm,kg\n1,2\n", "a=1 b=2"),
        ("skip: 2", "sep=;\njunk\na;b\n1;2\n", "a=1 b=2"),
        ("names: [a, b]", "1,2\n3,4\n", "a=1,3 b=2,4"),
        ("sheet: null", "a\n1\n", "a=1"),
    ] {
        assert_eq!(shown(&showing(&format!("x: {{file: e.csv, {keys}}}")).with("e.csv", text)), expected, "{keys}");
    }
    refuses(&showing("x: {file: d.csv, names: [a, b]}"), "this lists 2 names, and the file has 3 columns");
    refuses(&showing("x: {file: e.csv, skip: 2}").with("e.csv", "a,b\ncm,kg\n1,2\n3,4\n5,x\n"), "e.csv:5:3");
}

#[test]
fn labelled_files_keep_their_labels_dates_and_missing_values() {
    let fixture =
        |file: &str, keys: &str| showing(&format!("x: {{file: f/{file}, {keys}}}")).with_copy("tests/fixtures", "f");
    let shared = [
        "weight=0.1,2.5,NA,-1000.25 name=Zoë,b,NA,a longer name here day=2024-02-29,1960-01-01,NA,1999-12-31",
        "when=2024-02-29 08:30:00,1959-12-31 23:59:59,NA,2000-01-01 00:00:00",
    ];
    for file in ["labelled.sav", "labelled.zsav", "plain.sav", "labelled.dta", "labelled.sas7bdat"] {
        let folder = fixture(file, "");
        let found = shown(&folder);
        assert_has(&found, &shared);
        assert_has(&text(&folder.body()), &["Dose given"]);
        if file.ends_with("sav") {
            let long = format!("a_long_variable_name={}yz{}end,q", "x".repeat(254), "w".repeat(300));
            assert_has(&found, &["score=7,NA,NA,8", "site=North,South,North,South", &long]);
        }
    }
    for file in ["labelled.sav", "labelled.dta", "old.dta"] {
        assert_has(&shown(&fixture(file, "steps: [{sort: dose}]")), &["dose=low,low,medium,high agree=3,5,5,1"]);
        assert_has(&shown(&fixture(file, "value_labels: false")), &["dose=3,1,2,1"]);
    }
}

/// As R's haven reads them.
#[test]
fn a_sas_catalogue_gives_the_labels() {
    let fixture = |formats: &str| {
        showing(&format!("x: {{file: f/coded.sas7bdat, formats: f/{formats}}}")).with_copy("tests/fixtures", "f")
    };
    assert_eq!(shown(&fixture("doses.sas7bcat")), "dose=medium,low,refused,none site=S,N,N,S");
    assert_eq!(shown(&fixture("sites.sas7bcat")), "dose=2.5,1,9,0 site=South,North,North,South");
    refuses(&fixture("labelled.sas7bdat"), "cannot read this file");
}

#[test]
fn a_labelled_file_that_is_cut_short_is_refused() {
    for file in ["labelled.sav", "plain.sav", "labelled.zsav", "labelled.dta", "labelled.sas7bdat"] {
        let bytes = std::fs::read(project().join("tests/fixtures").join(file)).unwrap_or_default();
        refuses(&showing("x: cut").with("cut", &bytes[..bytes.len() / 2]), "cannot read this file");
    }
}

#[test]
fn a_stata_file_that_claims_a_huge_entry_is_refused_at_once() {
    let bytes = std::fs::read(project().join("tests/fixtures/labelled.dta")).unwrap_or_default();
    let after = |tag: &str| bytes.windows(tag.len()).position(|own| own == tag.as_bytes()).unwrap_or(0) + tag.len();
    for (section, entry) in
        [("<characteristics>", "<ch>"), ("<strls>", "GSO123412345678s"), ("<value_labels>", "<lbl>")]
    {
        let at = after(section);
        let damaged = [&bytes[..at], entry.as_bytes(), b"\xf0\xff\xff\xf0", &bytes[at..]].concat();
        refuses(&showing("x: huge").with("huge", damaged), "shorter than an entry says");
    }
}

#[test]
fn rows_come_from_nothing() {
    let grid = "x: {grid: {z: {from: 0, to: 0.3, by: 0.1}, g: [b, a]}, filter: z == 0.3, repeat: 2}";
    assert_eq!(shown(&showing(grid)), "z=0.3,0.3,0.3,0.3 g=b,a,b,a replicate=1,1,2,2");
    assert_eq!(shown(&showing("x: {rows: 3, derive: {i: row_number()}}")), "i=1,2,3");
    refuses(&showing("x: {grid: {a: {from: 1, to: 1e5}, b: {from: 1, to: 1e5}}}"), "more than 100 million rows");
    refuses(&showing("x: {rows: 100000, repeat: 100000}"), "more than 100 million rows");
    refuses(&showing("x: {grid: {a: {from: 1, to: 5, by: -1}}}"), "do not lead");
}

#[test]
fn rows_come_from_results() {
    let spec = "data:\n  d: d.csv\n  x: {from: {block: b}, steps: [{select: [g, estimate]}]}\n  e: {from: {model: m}}\n\
        models: {m: {data: d, formula: y ~ g}}";
    let found = results(&report(
        spec,
        &(block("data", &["data: x"]) + &block("data", &["data: e"]) + &block("means", &["id: b", "of: g"])),
    ));
    let [means, rows] = [0, 1].map(|index| &found["blocks"][index]["tables"]["data"]);
    assert_eq!(means[1]["g"], "b");
    assert_near(means[1]["estimate"].as_f64(), 20.0);
    assert_has(&columns(rows), &["t=1,2,1,3"]);
    assert_near(rows[3]["residual"].as_f64(), 10.0);
    assert_near(rows[3]["leverage"].as_f64(), 0.5);
}
