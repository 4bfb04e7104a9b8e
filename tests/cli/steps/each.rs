//! `filter` and `each`, around blocks and models.

use super::*;

/// The slopes are 2 and −1, and the third group has no response.
const LINES: &str = "p,x,y\na,1,2\na,2,5\na,3,6\nc,1,NA\nc,2,NA\nd,1,9\nd,2,9\nd,3,7\n";
const SPEC: &str = "data: {d: d.csv}\nmodels:\n  m: {formula: y ~ x, each: p}\n  flat: {formula: y ~ 1, each: p}\n  one: {formula: y ~ x, filter: p == 'd'}";

fn lines(narrative: &str) -> Folder {
    report(SPEC, narrative).with("d.csv", LINES)
}

#[test]
fn a_group_that_fails_is_named_and_its_results_are_null() {
    let folder = lines(&(block("coefficients", &["id: b", "model: m"]) + "The slope is {{ b.d.x.estimate }}.\n"));
    let table = &results(&folder)["blocks"][0]["tables"]["coefficients"];
    assert!(columns(table).starts_with("each=a,a,c,c,d,d term="));
    assert_near(table[1]["estimate"].as_f64(), 2.0);
    assert!(table[3]["estimate"].is_null() && table[3]["term"] == "x");
    assert_has(&text(&folder.read("_site/r.html")), &["for each p", "There are no results for c.", "The slope is −1"]);
    refuses(&folder, "warning[failed-group]: the group `c` has no results");
}

/// So many quick fits are not kept, but made as each block wants them.
#[test]
fn thousands_of_groups_have_their_results_and_their_warnings() {
    let rows = |group: usize| match group {
        700 => format!("{group},1,NA\n"),
        _ => format!("{group},1,0\n{group},2,{}\n{group},3,{}\n", group + 1, 2 * group),
    };
    let csv = format!("p,x,y\n{}", (1..=1200).map(rows).collect::<String>());
    let spec =
        "data: {d: d.csv, e: {from: {model: m}, filter: p == 1200}}\nmodels: {m: {data: d, formula: y ~ x, each: p}}";
    let blocks =
        block("coefficients", &["hide: true"]) + &block("anova", &["hide: true"]) + &block("data", &["data: e"]);
    let folder = report(spec, &blocks).with("d.csv", &csv);
    let blocks = &results(&folder)["blocks"];
    // The slope is the group's number, its sum of squares twice the square of that, and the middle residual 2/3.
    assert_near(blocks[0]["tables"]["coefficients"][2 * 1100 - 1]["estimate"].as_f64(), 1100.0);
    assert_near(blocks[1]["tables"]["anova"][2 * 1099]["ss"].as_f64(), 2.0 * 1100.0 * 1100.0);
    assert_near(blocks[2]["tables"]["data"][1]["residual"].as_f64(), 2.0 / 3.0);
    let unused = report("data: {d: d.csv}\nmodels: {m: {formula: y ~ x, each: p}}", "Text.\n").with("d.csv", &csv);
    for folder in [folder, unused] {
        refuses(&folder, "warning[failed-group]: the group `700` has no results");
    }
}

/// Those with the predictors of the first share its design, unless a value is missing or a level differs.
#[test]
fn a_group_has_the_results_that_it_would_have_alone() {
    let rows = |(p, xs, gs, ys): (&str, &str, &str, [&str; 5])| {
        xs.chars().zip(gs.chars()).zip(ys).map(|((x, g), y)| format!("{p},{x},{g},{y}\n")).collect::<String>()
    };
    let groups = [
        ("first", "12357", "uvuvv", ["2", "5", "6", "3", "9"]),
        ("alike", "12357", "uvuvv", ["7", "1", "4", "4", "2"]),
        ("exact", "12357", "uvuvv", ["1", "2", "3", "5", "7"]),
        ("gap", "12357", "uvuvv", ["7", "NA", "4", "4", "2"]),
        ("level", "12357", "uwuww", ["7", "1", "4", "4", "2"]),
        ("moved", "12358", "uvuvv", ["7", "1", "4", "4", "2"]),
    ];
    let csv = format!("p,x,g,y\n{}", groups.map(rows).concat());
    let table = |keys: &str| {
        let data = "{file: d.csv, factors: {p: [first, alike, exact, gap, level, moved]}}";
        let spec = format!("data: {{d: {data}}}\nmodels: {{m: {{formula: y ~ x + g, {keys}}}}}");
        let found = results(&report(&spec, &block("coefficients", &[])).with("d.csv", &csv));
        (found["blocks"][0]["tables"]["coefficients"].clone(), found["warnings"].to_string())
    };
    let (together, warnings) = table("each: p");
    assert_has(&warnings, &["in the group `exact`: the model fits y perfectly"]);
    for (index, (name, ..)) in groups.iter().enumerate() {
        let alone = table(&format!("filter: p == '{name}'")).0;
        for (row, key) in (0..3).flat_map(|row| ["term", "estimate", "se", "df"].map(|key| (row, key))) {
            assert_eq!(together[3 * index + row][key], alone[row][key], "{name} {key}");
        }
    }
}

#[test]
fn models_are_compared_group_by_group() {
    let table = &results(&lines(&block("compare", &["models: [flat, m]"])))["blocks"][0]["tables"]["compare"];
    // The slope's sum of squares is b² Σ(x − x̄)².
    assert_near(table[0]["ss"].as_f64(), 8.0);
    assert_near(table[4]["ss"].as_f64(), 2.0);
}

#[test]
fn a_filter_chooses_rows_and_the_caption_says_so() {
    let blocks =
        block("describe", &["columns: y", "filter: x > 1", "each: p"]) + &block("coefficients", &["model: one"]);
    let (folder, found) = (lines(&blocks), results(&lines(&blocks)));
    assert_has(&columns(&found["blocks"][0]["tables"]["describe"]), &["each=a,c,d", "mean=5.5,NA,8"]);
    assert_near(found["blocks"][1]["tables"]["coefficients"][1]["estimate"].as_f64(), -1.0);
    folder.run("build").succeeds();
    assert_has(&text(&folder.read("_site/r.html")), &["for each p, where x > 1", "where p =="]);
}

#[test]
fn what_makes_no_sense_is_refused() {
    refuses(&lines("{{ m.sigma }}\n"), "is fitted once for each `p`");
    refuses(&lines(&block("anova", &["model: one", "each: p"])), "a model takes `each` itself");
    refuses(&lines(&block("anova", &["model: one", "filter: x > 1"])), "a model takes `filter` itself");
    refuses(&lines(&block("describe", &["columns: z", "each: p"])), "has no column `z`");
}

#[test]
fn a_seed_gives_the_same_numbers_with_any_number_of_threads() {
    let spec = "data: {d: {grid: {x: [1, 2, 3, 4]}, repeat: 600, derive: {y: 'rnorm(n(), x)'}}}\nmodels: {m: {formula: y ~ x, each: replicate}}";
    let [one, several] = ["1", "3"].map(|threads| {
        let folder = report(spec, &block("coefficients", &["hide: true"]));
        Run::of(folder.command("build --json").env("RAYON_NUM_THREADS", threads)).succeeds();
        folder.read("_site/r.json")
    });
    assert!(one == several && one.contains(r#""each":"600""#));
}
