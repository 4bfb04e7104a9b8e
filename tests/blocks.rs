//! The statistics of each block, through the binary.
//!
//! Each `reference/NAME.json` holds what R 4.2 gives for the blocks of `NAME.md`: `lm` and the tests of base R, car's
//! `Anova`, `vif` and `leveneTest`, emmeans and systemfit, and for the mixed models Hartley's synthesis with explicit
//! matrices. A block whose value R finds by a search or a quadrature carries its own tolerance.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const LABELS: [&str; 11] =
    ["term", "terms", "response", "cell", "by", "contrast", "model", "test", "component", "variable", "row"];

/// The blocks of the report's JSON, or else what was printed.
fn build(report: &Path) -> Result<Vec<Value>, String> {
    let site = tempfile::tempdir().unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_estimable"))
        .args(["build", "--json", "-o"])
        .args([site.path(), report])
        .output()
        .unwrap();
    if !run.status.success() {
        assert_eq!(run.status.code(), Some(1));
        return Err(String::from_utf8(run.stderr).unwrap());
    }
    let json = std::fs::read(site.path().join(report.with_extension("json").file_name().unwrap())).unwrap();
    Ok(serde_json::from_slice::<Value>(&json).unwrap()["blocks"].as_array().unwrap().clone())
}

fn assert_near(found: &Value, wanted: &Value, [relative, absolute]: [f64; 2], place: &str) {
    match (found.as_f64(), wanted) {
        (Some(found), Value::Number(wanted)) => {
            let wanted = wanted.as_f64().unwrap();
            assert!((found - wanted).abs() <= relative * wanted.abs() + absolute, "{place}: {found}, not {wanted}");
        }
        (_, Value::Array(items)) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{place}");
            items
                .iter()
                .enumerate()
                .for_each(|(index, item)| assert_near(&found[index], item, [relative, absolute], place));
        }
        (_, Value::Object(cells)) => {
            for (key, cell) in cells {
                let absolute = if key == "p" && absolute < 1e-8 { 0.0 } else { absolute };
                assert_near(&found[key], cell, [relative, absolute], &format!("{place}.{key}"));
            }
        }
        _ => assert_eq!(found, wanted, "{place}"),
    }
}

fn agrees_with_r(name: &str) {
    let report = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference").join(name).with_extension("md");
    let expected: Value = serde_json::from_slice(&std::fs::read(report.with_extension("json")).unwrap()).unwrap();
    for block in build(&report).unwrap() {
        let id = block["id"].as_str().unwrap();
        let wanted = expected.get(id).unwrap();
        let bounds = [wanted["relative"].as_f64().unwrap_or(1e-6), wanted["absolute"].as_f64().unwrap_or(1e-9)];
        for (name, rows) in wanted["tables"].as_object().into_iter().flatten() {
            let (found, rows) = (block["tables"][name].as_array().unwrap(), rows.as_array().unwrap());
            assert_eq!(found.len(), rows.len(), "{id}.{name}");
            for (index, row) in rows.iter().enumerate() {
                let labels: Vec<&str> = LABELS.into_iter().filter(|&label| row[label].is_string()).collect();
                let mut candidates = found.iter().skip(if labels.is_empty() { index } else { 0 });
                let same = candidates.find(|other| labels.iter().all(|&label| other[label] == row[label]));
                assert_near(same.unwrap_or(&Value::Null), row, bounds, &format!("{id}.{name}[{index}]"));
            }
        }
        wanted.get("matrices").into_iter().for_each(|matrices| assert_near(&block["matrices"], matrices, bounds, id));
    }
}

#[test]
fn classical_tests_agree_with_r() {
    agrees_with_r("classical");
}

#[test]
fn regression_agrees_with_r() {
    agrees_with_r("regression");
}

#[test]
fn unbalanced_factorials_agree_with_r() {
    agrees_with_r("factorial");
}

#[test]
fn mixed_models_agree_with_r() {
    agrees_with_r("mixed");
}

#[test]
fn several_responses_agree_with_r() {
    agrees_with_r("multivariate");
}

/// One block, in a report with one model of a data set from the course.
fn run(data: &str, model: &str, kind: &str, options: &str) -> Result<Value, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(format!("{}/analyses/data/{data}.csv", env!("CARGO_MANIFEST_DIR")), folder.path().join("d.csv"))
        .unwrap();
    let text = format!("---\ndata: {{d: d.csv}}\nmodels: {{m: {{{model}}}}}\n---\n```{{{kind}}}\n{{{options}}}\n```\n");
    std::fs::write(folder.path().join("r.md"), text).unwrap();
    build(&folder.path().join("r.md")).map(|mut blocks| blocks.remove(0))
}

const PEAS: &str = "formula: length ~ sugar";
const WHEAT: &str = "formula: yield ~ variety + factor(block), random: block";

#[test]
fn what_has_no_sound_answer_is_refused() {
    let cases = [
        ("peas", PEAS, "contrasts", "of: sugar, custom: {a: [1, -1]}", "2 weights for 5 levels"),
        ("peas", PEAS, "contrasts", "of: sugar, compare: consecutive, adjust: tukey", "scheffe"),
        ("peas", PEAS, "contrasts", "of: sugar, adjust: dunnett", "with a control"),
        ("peas", PEAS, "contrasts", "of: sugar, control: water", "`fructose`"),
        ("peas", PEAS, "means", "of: sugar, scale: response", "nothing to undo"),
        ("peas", PEAS, "t-test", "response: length, by: sugar", "two groups"),
        ("peas", PEAS, "lack-of-fit", "", "cannot lack fit"),
        ("peas", PEAS, "variance-components", "", "no random factor"),
        ("peas", PEAS, "hypothesis", "test: ['sugar[mixed] = 1', '2 * sugar[mixed] = 1']", "contradicts"),
        ("pigs", "formula: weight ~ diet + initial", "predict", "at: {diet: A}", "`initial` is needed"),
        ("wheat", WHEAT, "means", "of: block", "is random"),
        ("wheat", WHEAT, "matrix", "show: vcov", "residual mean square"),
        ("wheat", WHEAT, "select", "method: forward", "residual mean square"),
        ("iris", "formula: 'cbind(petal_width, I(2 * petal_width)) ~ species'", "manova", "", "collinear"),
    ];
    for (data, model, kind, options, words) in cases {
        let message = run(data, model, kind, options).unwrap_err();
        assert!(message.contains(words), "{kind} {options}: {message}");
    }
}

#[test]
fn notes_name_the_method_and_its_cautions() {
    let cases = [
        ("peas", PEAS, "anova", "type: 3", "Type 3"),
        ("peas", PEAS, "contrasts", "of: sugar", "family of 5 means"),
        ("peas", PEAS, "contrasts", "of: sugar, compare: polynomial", "The set is orthogonal"),
        ("peas", PEAS, "contrasts", "of: sugar, custom: {a: control + mixed}", "linear combination, not a contrast"),
        ("peas", PEAS, "contrasts", "of: sugar, adjust: holm", "intervals are Bonferroni"),
        ("pigs", "formula: weight ~ diet * initial", "means", "of: diet", "interaction diet:initial"),
        ("cheese", "formula: taste ~ .", "select", "method: stepwise", "optimistic"),
        ("peas", "formula: I(0 * length) ~ sugar", "anova", "", "is constant"),
    ];
    for (data, model, kind, options, words) in cases {
        let notes = run(data, model, kind, options).unwrap()["notes"].to_string();
        assert!(notes.contains(words), "{kind} {options}: {notes}");
    }
}

/// From R's `t.test` on the six means of the locations.
#[test]
fn the_overall_mean_of_a_random_model_uses_its_own_stratum() {
    let block = run("coal", "formula: sulfur ~ location, random: location", "variance-components", "").unwrap();
    let wanted = serde_json::json!({"estimate": 15.36666667, "df": 5, "lower": 13.12324996, "upper": 17.61008337});
    assert_near(&block["tables"]["mean"][0], &wanted, [1e-9, 0.0], "mean");
}

/// With a column for each of k levels, the general form is L1, L2, …, Lk and L1 − L2 − … − Lk.
#[test]
fn the_general_form_is_that_of_the_textbooks() {
    let block = run("pigs", "formula: weight ~ diet, coding: full", "estimable", "").unwrap();
    let forms: Vec<&str> =
        block["tables"]["functions"].as_array().unwrap().iter().map(|row| row["form"].as_str().unwrap()).collect();
    assert_eq!(forms, ["L1", "L2", "L3", "L4", "L1 - L2 - L3 - L4"]);
}

/// R's `TukeyHSD` leaves only the three pairs among fructose, glucose and mixed not significant.
#[test]
fn letters_join_the_means_that_do_not_differ() {
    let block = run("peas", PEAS, "means", "of: sugar, letters: true").unwrap();
    let letters: Vec<&str> =
        block["tables"]["means"].as_array().unwrap().iter().map(|row| row["letters"].as_str().unwrap()).collect();
    assert_eq!(letters, ["c", "a", "a", "a", "b"]);
}
