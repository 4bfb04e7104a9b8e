//! Generalised linear models, and the proportional odds model.

use serde_json::json;

use super::designs::{assert_same, design, table, term};
use super::reference::agrees_with_r;
use super::{assert_near, run_on};

const TWO_BY_TWO: &str = "group,yes,no\ncontrol,10,30\ntreated,24,16\n";
const ODDS: &str = "formula: 'cbind(yes, no) ~ group', family: binomial";
const NO_LARVAE: &str = "site,n\na,7\na,11\nb,0\nb,0\nc,2\nc,4\n";

#[test]
fn every_family_agrees_with_r() {
    agrees_with_r("counts");
}

#[test]
fn a_table_of_four_counts_gives_woolfs_odds_ratio() {
    let (ratio, se) =
        (24.0 * 30.0 / (16.0 * 10.0), [10.0, 30.0, 24.0, 16.0].map(f64::recip).iter().sum::<f64>().sqrt());
    let wanted = json!({"estimate": ratio, "se": ratio * se, "df": null, "t": f64::ln(ratio) / se});
    assert_near(&table(TWO_BY_TWO, ODDS, "coefficients", "scale: response")[1], &wanted, [1e-9, 0.0], "ratio");
    let contrast = &table(TWO_BY_TWO, ODDS, "contrasts", "of: group, reverse: true, scale: response")[0];
    assert_near(contrast, &wanted, [1e-9, 0.0], "contrast");
    assert_eq!(contrast["contrast"], "treated - control");
}

#[test]
fn coding_units_and_the_order_of_rows_do_not_change_a_test() {
    let csv = design("a,b,copy,x", &[3, 2, 9], &[4, 11], |levels| format!(",{}", levels[2]));
    let (header, rows) = csv.split_once('\n').unwrap();
    let reversed = format!("{header}\n{}\n", rows.lines().rev().collect::<Vec<_>>().join("\n"));
    for (response, family) in
        [("y > 4", "binomial"), ("round(y)", "negative-binomial"), ("y + 1", "gamma"), ("round(y / 3)", "ordinal")]
    {
        let test = |csv: &str, x: &str, coding: &str| {
            let model = format!("formula: 'I({response}) ~ a * b + {x}', family: {family}, coding: {coding}");
            table(csv, &model, "anova", "type: 3")
        };
        let usual = test(&csv, "x", "treatment");
        for other in [test(&reversed, "I(1e6 * x + 2e9)", "helmert"), test(&csv, "I(x / 1e6)", "full")] {
            usual.iter().zip(&other).for_each(|(a, b)| assert_near(&b["p"], &a["p"], [1e-6, 0.0], family));
        }
    }
}

#[test]
fn a_level_with_no_counts_is_infinite_and_the_others_keep_their_means() {
    let model = "formula: n ~ site, family: poisson";
    let rows = table(NO_LARVAE, model, "coefficients", "interval: profile");
    assert_eq!((&rows[1]["estimate"], &rows[1]["lower"]), (&json!(null), &json!(null)));
    assert_near(
        &rows[2],
        &json!({"estimate": f64::ln(1.0 / 3.0), "se": f64::sqrt(1.0 / 18.0 + 1.0 / 6.0)}),
        [1e-9, 0.0],
        "c",
    );
    // G² of the totals 18, 0 and 6 against 8 each.
    let chisq = 2.0 * (18.0 * f64::ln(18.0 / 8.0) + 6.0 * f64::ln(6.0 / 8.0));
    assert_near(&table(NO_LARVAE, model, "anova", "")[0], &json!({"df": 2, "chisq": chisq}), [1e-9, 0.0], "test");
    // With the empty level as the reference, no coefficient is finite, but a contrast of the others is.
    let moved = NO_LARVAE.replace("b,", "A0,").replace("a,", "b,");
    assert!(table(&moved, model, "coefficients", "").iter().all(|row| row["estimate"].is_null()));
    assert_near(
        &table(&moved, model, "contrasts", "of: site, scale: response")[2]["estimate"],
        &json!(3),
        [1e-9, 0.0],
        "b / c",
    );
}

#[test]
fn counts_that_vary_little_give_the_poisson_fit() {
    let csv = "x,n\n1,4\n2,5\n3,5\n4,6\n5,7\n6,7\n";
    let [spread, plain] = ["negative-binomial", "poisson"]
        .map(|family| table(csv, &format!("formula: n ~ x, family: {family}"), "coefficients", ""));
    assert_same(&spread[1], &plain[1], &["estimate", "se"]);
    assert!(table(csv, "formula: n ~ x, family: negative-binomial", "summary", "")[0]["theta"].is_null());
}

#[test]
fn an_ordinal_model_of_two_levels_is_a_logistic_regression() {
    let csv = "group,level,n\ncontrol,2,10\ncontrol,1,30\ntreated,2,24\ntreated,1,16\n";
    let rows = table(csv, "formula: level ~ group, family: ordinal, weights: n", "coefficients", "interval: profile");
    assert_same(
        term(&rows, "group[treated]"),
        &table(TWO_BY_TWO, ODDS, "coefficients", "interval: profile")[1],
        &["estimate", "se", "lower"],
    );
    assert_near(&term(&rows, "1|2")["estimate"], &json!(f64::ln(3.0)), [1e-9, 0.0], "threshold");
}

#[test]
fn a_cell_with_a_frequency_of_zero_changes_nothing() {
    let (model, csv) = ("formula: y ~ g, family: ordinal, weights: n", "g,y,n\na,1,9\na,2,4\na,3,2\nb,2,5\nb,3,7\n");
    let with_zero = format!("{csv}b,1,0\n");
    assert_eq!(table(&with_zero, model, "coefficients", ""), table(csv, model, "coefficients", ""));
    let notes = run_on(&with_zero, model, "summary", "").unwrap()["notes"].to_string();
    assert!(notes.contains("The frequency is 0 in 1 row.") && !notes.contains("missing"), "{notes}");
    assert!(run_on(&format!("{csv}b,1,-1\n"), model, "summary", "").unwrap_err().contains("must be positive"));
}

/// With one binary predictor the two log odds ratios have a closed form, as has the variance of their difference.
#[test]
fn brants_test_of_a_table_follows_from_its_cumulative_logits() {
    let counts = [[20.0, 15.0, 5.0], [10.0, 8.0, 22.0]];
    let csv: String =
        (0..6).map(|cell| format!("g{},{},{}\n", cell / 3, cell % 3, counts[cell / 3][cell % 3])).collect();
    let gap = |[a, b, c]: [f64; 3]| f64::ln((b + c) / a) - f64::ln(c / (a + b));
    let variance =
        |[a, b, c]: [f64; 3]| (a + b + c) * (1.0 / (a * (b + c)) + 1.0 / (c * (a + b)) - 2.0 / ((a + b) * (b + c)));
    let statistic = (gap(counts[0]) - gap(counts[1])).powi(2) / (variance(counts[0]) + variance(counts[1]));
    let found =
        run_on(&format!("g,y,n\n{csv}"), "formula: y ~ g, family: ordinal, weights: n", "assumptions", "").unwrap();
    assert_near(
        &found["tables"]["tests"][0],
        &json!({"term": "all", "df": 1, "statistic": statistic}),
        [1e-8, 0.0],
        "Brant",
    );
}

#[test]
fn a_simulated_plot_is_drawn_for_each_family_that_has_a_distribution() {
    let csv = design("a,b", &[3, 9], &[], |_| String::new());
    for (response, family) in [
        ("y > 4", "binomial"),
        ("round(y)", "poisson"),
        ("y + 1", "gamma"),
        ("round(y / 3)", "ordinal"),
        ("y", "gaussian"),
    ] {
        let found = run_on(
            &csv,
            &format!("formula: 'I({response}) ~ a', family: {family}"),
            "plot",
            "type: simulated, seed: 3",
        );
        assert_eq!(found.err(), None, "{family}");
    }
}

#[test]
fn what_a_family_cannot_have_is_refused_at_its_place() {
    let csv = "x,n,share,word,t\n1,4,0.2,low,5\n2,-1,1.5,high,5\n3,2.5,0.3,mid,5\n4,0,0.4,low,5\n";
    for (model, kind, options, says) in [
        ("formula: n ~ x, family: poisson", "summary", "", "`n` is -1 in row 2"),
        ("formula: abs(n) ~ x, family: poisson", "summary", "", "2.5 in row 3"),
        ("formula: share ~ x, family: binomial, weights: t", "summary", "", "1.5 in row 2"),
        ("formula: abs(n) ~ x, family: gamma", "summary", "", "row 4"),
        ("formula: word ~ x, family: binomial", "summary", "", "needs two levels"),
        ("formula: word ~ x, family: ordinal", "summary", "", "the order of `word` is not declared"),
        ("formula: x ~ n, family: poisson, link: logit", "summary", "", "does not suit the family"),
        ("formula: x ~ n + offset(t)", "summary", "", "subtract"),
        ("formula: x ~ n, link: log", "summary", "", "needs a `family`"),
        ("formula: x ~ n, family: poisson, cluster: word", "summary", "", "`cluster` is for linear models"),
        (
            "formula: x ~ n, family: poisson, link: sqrt",
            "coefficients",
            "scale: response",
            "not the logarithm of a ratio",
        ),
        ("formula: x ~ n, family: poisson, errors: hc0", "coefficients", "interval: profile", "sandwich errors"),
        ("formula: x ~ n, family: poisson", "classify", "", "needs a model with `family: binomial`"),
        (
            "formula: x ~ n, family: poisson",
            "anova",
            "effect_size: eta_sq",
            "not defined for a generalised linear model",
        ),
        ("formula: x ~ n, family: poisson", "plot", "type: fit, bands: prediction", "a prediction band is not defined"),
        ("formula: x ~ n, family: quasi-poisson", "plot", "type: simulated", "no distribution"),
    ] {
        let message = run_on(csv, model, kind, options).unwrap_err().replace('−', "-");
        assert!(message.contains(says), "{model}: {message}");
    }
}

#[test]
fn the_curve_of_a_logged_response_is_drawn_on_the_scale_of_the_plot() {
    // log y is 0, 2, 4 in base 2, so the line is exact.
    let (csv, plot) = ("x,y\n0,1\n1,4\n2,16\n", "x: x, y: y, layers: [points, fit]");
    let block = run_on(csv, "formula: log2(y) ~ x", "plot", plot).unwrap();
    assert_near(
        block["tables"]["fit"].as_array().unwrap().last().unwrap(),
        &json!({"estimate": 16}),
        [1e-9, 0.0],
        "end",
    );
    assert!(run_on(csv, "formula: I(1 / y) ~ x", "plot", plot).unwrap_err().contains("the curve is of `1/y`"));
}

#[test]
fn a_group_that_lacks_the_first_level_names_its_own_reference() {
    let csv = "g,t,y\na,t0,1\na,t0,2\na,t1,4\na,t2,7\nb,t1,3\nb,t1,5\nb,t2,8\n";
    let notes =
        run_on(csv, "formula: y ~ t, family: poisson, each: g", "coefficients", "").unwrap()["notes"].to_string();
    assert!(
        notes.contains("For a: The reference is t0 for t.") && notes.contains("For b: The reference is t1 for t."),
        "{notes}"
    );
}
