//! Refusals, notes and results in words, on the data of the course.

use serde_json::Value;

use super::{assert_near, run_on};

fn run(data: &str, model: &str, kind: &str, options: &str) -> Result<Value, String> {
    let csv = std::fs::read_to_string(format!("{}/analyses/data/{data}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap();
    run_on(&csv, model, kind, options)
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
