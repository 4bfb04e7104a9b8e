//! From a spec and a file to a fit. The expected coefficients are those of R's `lm` on the rows that have a response.

use std::fmt::Write;

use proptest::prelude::*;

use super::*;
use crate::data::tests::{concerns, from_yaml, load, refused, seeded, text_from};
use crate::fault::Concern;
use crate::files::Input;
use crate::spec::shapes::{Either, Scalar, Text};
use crate::stats::assert_close;
use crate::stats::marginal::{Average, Marginaliser};

const ROWS: &str = "y,a,b,x,z,w
3.1,p,u,1,2,1
4.7,q,u,2,1,2
2.2,r,u,4,3,1
5.9,p,v,3,5,3
6.4,q,v,7,2,1
4.0,r,v,5,8,2
3.8,p,u,6,4,1
NA,q,u,20,7,2
2.9,r,u,8,6,4
7.3,p,v,9,1,1
5.5,q,v,2,9,2
6.1,r,v,11,3,1
4.4,q,u,10,NA,3";

fn fit_spec(rows: &str, data_keys: &str, spec: &ModelSpec) -> Result<(Model, Vec<Concern>)> {
    let warnings = Warnings::default();
    let model = Model::new("m", &Arc::new(spec.clone()), &Arc::new(load(rows, data_keys)?), None, &warnings)?;
    Ok((model, concerns(warnings)))
}

fn fit_to(rows: &str, data_keys: &str, formula: &str) -> Result<(Model, Vec<Concern>)> {
    fit_spec(rows, data_keys, &ModelSpec { formula: Some(Text(formula.into())), ..ModelSpec::default() })
}

fn fit(formula: &str) -> Result<Model> {
    Ok(fit_to(ROWS, "", formula)?.0)
}

#[track_caller]
fn assert_coefficients(model: &Model, names: &str, values: &[f64]) {
    let (own, functions) = model.coefficients(0).unwrap();
    assert_eq!(own.join("; "), names);
    for (function, &want) in functions.iter().zip(values) {
        assert_close(model.estimator(0).estimate(function).value, want, 1e-10);
    }
}

#[test]
fn coefficients_are_those_of_r() {
    let cases: [(&str, &str, &[f64]); 11] = [
        ("y ~ a*b", "(Intercept); a[q]; a[r]; b[v]; a[q]:b[v]; a[r]:b[v]", &[3.45, 1.1, -0.9, 3.15, -1.75, -0.65]),
        ("y ~ a/b", "(Intercept); a[q]; a[r]; a[p]:b[v]; a[q]:b[v]; a[r]:b[v]", &[3.45, 1.1, -0.9, 3.15, 1.4, 2.5]),
        ("y ~ 0 + a + b", "a[p]; a[q]; a[r]; b[v]", &[3.85, 4.075, 2.625, 2.35]),
        (
            "y ~ a:x",
            "(Intercept); a[p]:x; a[q]:x; a[r]:x",
            &[3.67625470414, 0.310639060011, 0.203813065052, 0.0715259658589],
        ),
        ("y ~ b*x - b", "(Intercept); x; b[v]:x", &[4.01951598174, -0.0602035992479, 0.328639269406]),
        (
            "log(y) ~ poly(x, 2) + b",
            "(Intercept); poly(x, 2)[1]; poly(x, 2)[2]; b[v]",
            &[1.23222991979, 0.213014704762, 0.255052256657, 0.513405866952],
        ),
        (
            "y ~ poly(x, 2, raw = TRUE)",
            "(Intercept); poly(x, 2, raw = TRUE)[1]; poly(x, 2, raw = TRUE)[2]",
            &[4.54718188449, -0.188621444201, 0.0285491678271],
        ),
        ("y ~ scale(x) + I(x > 5)", "(Intercept); scale(x); I(x > 5)[TRUE]", &[4.53166666667, 0.354472820386, 0.32]),
        ("Y ~ X + z", "(Intercept); X; z", &[4.05508022689, 0.180970253495, -0.0727762999672]),
        ("y ~ 1", "(Intercept)", &[4.69166666667]),
        ("I(y > 4) ~ x", "(Intercept); x", &[0.386363636364, 0.0347593582888]),
    ];
    for (formula, names, values) in cases {
        assert_coefficients(&fit(formula).unwrap(), names, values);
    }
    let weighted = fit_spec(ROWS, "", &from_yaml("{formula: y ~ x, weights: 1 / w^2}")).unwrap().0;
    assert_coefficients(&weighted, "(Intercept); x", &[2.56087463013, 0.373524358077]);
}

#[test]
fn a_new_row_is_encoded_as_the_old_ones_were() {
    let model = fit("y ~ poly(x, 2) + a + I(z - mean(z))").unwrap();
    let mut setting = Setting::empty(&model);
    for (name, value) in [("x", "4.5"), ("A", "q"), ("z", "2")] {
        setting.set_typed(name, &Scalar::Text(value.into())).unwrap();
    }
    let (mut point, factor) = (setting.covariate_point().unwrap(), model.factor("a").unwrap());
    point.levels[factor] = setting.level(factor).unwrap();
    let marginaliser = Marginaliser::new(model.design(0), &[factor], Average::Equal);
    assert_close(model.estimator(0).estimate(&marginaliser.function(&point)).value, 5.26254135543, 1e-10);
    assert!(setting.extrapolation().is_none());
    setting.set_typed("x", &Scalar::Number(20.0)).unwrap();
    assert!(setting.extrapolation().is_some());
    refused(setting.set_typed("a", &Scalar::Text("s".into())), "no level `s`");
}

#[test]
fn what_is_left_out_is_noted() {
    let model = fit_to(ROWS, "factors: {a: [r, s, q, p]}", "y ~ a + z").unwrap().0;
    assert_eq!(
        model.notes(),
        ["2 rows of 13 were left out for missing values.", "Levels of a dropped for lack of rows: s."]
    );
    assert_eq!(model.frame.row_label(7), "9");
    for (formula, rows) in [("y ~ . - z", 12), ("y ~ is.na(z)", 12), ("y ~ ifelse(x > 9, NA, x)", 10)] {
        assert_eq!(fit(formula).unwrap().frame.len, rows, "{formula}");
    }
}

#[test]
fn refusals() {
    for (formula, words) in [
        ("a ~ x", "`a` is a factor"),
        ("y ~ xx", "did you mean `x`"),
        ("y ~ log(x - 1)", "row 1"),
        ("y ~ I(x > 0)", "only one level"),
        ("y ~ poly(w, 4)", "5 distinct values"),
        ("y ~ poly(x, 1e9)", "degree from 1 to 30"),
        ("y ~ ifelse(x == max(x), NA, x)", "`derive`"),
    ] {
        refused(fit(formula), words);
    }
    for (keys, words) in [
        ("{}", "needs a `formula`"),
        ("{formula: y ~ x, weights: w - 1}", "must be positive"),
        ("{formula: y ~ x, inverse: sweep}", "`coding: full`"),
        ("{formula: y ~ a + w, random: w}", "not a factor"),
        ("{equations: y ~ x}", "two or more"),
    ] {
        refused(fit_spec(ROWS, "", &from_yaml(keys)), words);
    }
}

#[test]
fn a_design_with_too_many_columns_is_refused() {
    let mut rows = String::from("y,id,g,h\n");
    (0..6000).for_each(|row| writeln!(rows, "{row},i{row},g{},h{}", row % 997, row % 991).unwrap());
    for formula in ["y ~ id", "y ~ g*h", "y ~ id:g:h"] {
        refused(fit_to(&rows, "", formula), "more than 5000 columns");
    }
}

#[test]
fn warnings() {
    use Concern::*;
    const CODED: &str = "y,g\n1,1\n3,1\n2,2\n5,2\n4,3\n9,3\n";
    const PERCENT: &str = "y,p\n1,1%\n3,2%\n2,3%\n5,4%\n4,5%\n9,6%\n7,7%\n8,7%\n";
    const NESTED: &str = "y,a,b\n1,p,k\n2,p,k\n4,p,l\n3,p,l\n7,q,m\n5,q,m\n6,q,n\n9,q,n\n";
    let cases: [(&str, &str, &str, &[Concern]); 14] = [
        (ROWS, "", "y ~ a*b + x", &[]),
        (CODED, "", "y ~ g", &[CodedGroups]),
        (CODED, "factors: g", "y ~ g", &[]),
        (CODED, "", "y ~ factor(g)", &[]),
        (CODED, "", "y ~ g + I(g^2)", &[]),
        (PERCENT, "", "y ~ p", &[NumbersAsText]),
        (PERCENT, "factors: p", "y ~ p", &[]),
        (ROWS, "", "y ~ x + I(2*x + 1)", &[AliasedCoefficient]),
        (ROWS, "filter: a != 'q' | b != 'v'", "y ~ a*b", &[AliasedCoefficient]),
        (ROWS, "", "y ~ a:b", &[]),
        (NESTED, "", "y ~ a/b", &[]),
        (NESTED, "", "y ~ b + a", &[AliasedCoefficient]),
        (ROWS, "", "y ~ x + I(x + z/1e8)", &[IllConditioned]),
        (ROWS, "", "I(3*x) ~ x", &[DegenerateFit]),
    ];
    for (rows, keys, formula, want) in cases {
        assert_eq!(fit_to(rows, keys, formula).unwrap().1, want, "{formula}");
    }
    assert_eq!(fit_spec(ROWS, "", &from_yaml("{formula: y ~ a*b, coding: full}")).unwrap().1, []);
}

#[test]
fn a_covariance_file() {
    let read = |text: &str| read_covariance(Either::Plain(Arc::new(Input::new("v.csv".into(), text.into()))));
    for text in ["2,0.5\n0.5,1\n", "2;0,5\r\n0,5;1", " 2.0 0.5\n 0.5 1.0\n"] {
        assert_eq!(read(text).unwrap(), Matrix::from_row_slice(2, 2, &[2.0, 0.5, 0.5, 1.0]), "{text}");
    }
    for text in ["a,b\n2,1\n1,2\n", "2,1\n1,NA\n", "2,1,0\n1,2,0\n"] {
        refused(read(text), "no header");
    }
}

const PIECES: &[&str] = &[
    "a",
    "b",
    "x",
    "z",
    ".",
    "1",
    "0",
    "cutoff",
    "NA",
    "poly(x, 2)",
    "factor(w)",
    "I(x > 5)",
    "is.na(z)",
    "mean(x)",
    "scale(z)",
    "I('t')",
    "ifelse(x > 5, a, NA)",
    "(a + b)",
    "+",
    "+",
    "-",
    "*",
    ":",
    "/",
    "%in%",
    "^2 +",
    "(",
    ")",
    "~",
    ",",
];

fn right_side() -> impl Strategy<Value = String> {
    let (operand, operator) = (|| prop::sample::select(&PIECES[..18]), prop::sample::select(&PIECES[18..26]));
    (prop::collection::vec((operand(), operator), 0..4), operand())
        .prop_map(|(pairs, last)| pairs.iter().map(|(a, op)| format!("{a} {op} ")).collect::<String>() + last)
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn no_formula_panics(
        left in prop::sample::select(&["y", "y", "cbind(y, z)", "log(y)", "1", "w > 1"][..]),
        right in prop_oneof![1 => text_from(PIECES, 8), 3 => right_side()],
        keys in prop::sample::select(&["", "coding: full", "coding: polynomial", "weights: w", "random: b"][..]),
    ) {
        let spec = ModelSpec { formula: Some(Text(format!("{left} ~ {right}"))), ..from_yaml(keys) };
        if let Ok((model, _)) = fit_spec(ROWS, "", &spec) {
            let _ = (model.notes(), model.coefficients(0), Setting::at_means(&model).covariate_point());
        }
    }
}
