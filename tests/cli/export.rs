//! `--export`: tables and figures for a paper.

use crate::harness::*;

fn exported(folder: Folder) -> Folder {
    folder.run("build --export").succeeds();
    folder
}

#[test]
fn each_table_has_three_files_and_each_figure_one() {
    let blocks = [
        block("anova", &["id: fit"]),
        block("anova", &[]),
        block("plot", &["id: spread", "type: qq"]),
        block("describe", &["hide: true"]),
    ];
    let folder = exported(Folder::report(&blocks.concat()));
    assert_eq!(
        files_in(&folder.path("_site/r")),
        ["anova-1.csv", "anova-1.md", "anova-1.tex", "fit.csv", "fit.md", "fit.tex", "spread.svg"]
    );
    let svg = folder.read("_site/r/spread.svg");
    assert_has(&svg, &["<svg", "xmlns=\"http://www.w3.org/2000/svg\"", "</svg>"]);
}

#[test]
fn csv_is_at_full_precision_under_the_keys_of_the_json() {
    let csv = exported(Folder::report(&block("coefficients", &["id: b"]))).read("_site/r/b.csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((&rows[0][..3], rows[2][0], rows.len()), (&["term", "estimate", "se"][..], "g[b]", 4));
    assert!((rows[2][2].parse::<f64>().unwrap() - (2.0_f64 / 3.0).sqrt()).abs() < 1e-14);
}

#[test]
fn markdown_and_latex_are_set_as_the_page_is() {
    let folder = exported(
        Folder::report(&block("anova", &["id: fit", "caption: All *{{ m.n }}* rows, as in @other"]))
            .with("s.md", "## Other {#other}"),
    );
    let caption = "All 9 rows, as in Section 1 of s";
    assert_has(&folder.read("_site/r/fit.md"), &[caption, "| :--- | ---: |", "| g | 2 | 74"]);
    let latex = folder.read("_site/r/fit.tex");
    assert_has(
        &latex,
        &[&format!("\\caption{{{caption}}}"), "\\toprule", "\\midrule", "\\bottomrule", "g & $2$ & $74"],
    );
    assert!(latex.is_ascii(), "{latex}");
}

#[test]
fn text_does_not_become_a_formula_or_a_command() {
    let data =
        "g,y\n=1+1,-1\n+A1,2\n-A1,3\n@SUM(A1),4\n\\input{x},5\n50% & $5_#,6\n\"a|b, \"\"c\"\"\",7\n[1cm] ^^5c,8\n";
    let folder =
        exported(Folder::report(&block("data", &["id: rows"])).with("d.csv", data).with("r.yaml", "data: {d: d.csv}"));
    assert_has(
        &folder.read("_site/r/rows.csv"),
        &["'=1+1,-1\n", "'+A1,", "'-A1,", "'@SUM(A1),", "\"a|b, \"\"c\"\"\",7"],
    );
    let latex = folder.read("_site/r/rows.tex");
    assert_has(&latex, &["\\textbackslash{}input\\{x\\}", "50\\% \\& \\$5\\_\\#"]);
    assert_lacks(&latex, &["\\input", "^^", "\n["]);
    assert_has(&folder.read("_site/r/rows.md"), &["a\\|b", "\\\\input"]);
}

#[test]
fn a_level_cannot_choose_where_a_file_goes() {
    let data = DATA.replace("\na,", "\n../../up,").replace("\nb,", "\n..\\..\\UP,");
    let folder =
        exported(Folder::report(&block("covariance", &["id: s", "columns: [x, y]", "by: g"])).with("d.csv", data));
    let tables: Vec<String> =
        files_in(&folder.path("")).into_iter().filter(|name| name.to_lowercase().contains("up")).collect();
    assert_eq!(tables.len(), 6, "{tables:?}");
    assert!(tables.iter().all(|name| name.starts_with("_site/r/s-") && name.matches('/').count() == 2), "{tables:?}");
}

#[test]
fn a_later_build_removes_its_stale_exports_and_nothing_else() {
    let folder = exported(Folder::report(&block("anova", &["id: old"])));
    let folder = exported(
        folder.with("r.md", block("anova", &["id: new"])).with("_site/r/mine.csv", "").with("_site/r/mine.md", ""),
    );
    assert_eq!(files_in(&folder.path("_site/r")), ["mine.csv", "mine.md", "new.csv", "new.md", "new.tex"]);
}
