//! Several responses at once.

use super::*;
use crate::stats::design::Design;
use crate::stats::multivariate::{ErrorMatrix, MultivariateTest, box_m, hotelling};
use crate::stats::unrelated::{Equation, Unrelated};

fn names(fit: &Fit) -> Vec<String> {
    fit.responses.iter().map(|response| response.name.clone()).collect()
}

fn error_matrix(fit: &Fit) -> crate::stats::Result<ErrorMatrix> {
    ErrorMatrix::new(&fit.residual_products, fit.df_residual(), &names(fit))
}

fn four_tests(fit: &Fit, term: usize) -> [MultivariateTest; 4] {
    error_matrix(fit).unwrap().four_tests(&projections(fit, TYPES[0])[term])
}

fn samples(data: &Data, responses: &[&str], by: &str) -> Vec<Vec<Vec<f64>>> {
    let sample = |level: usize| responses.iter().map(|response| data.groups(response, by).remove(level)).collect();
    (0..data.factor(by).levels.len()).map(sample).collect()
}

fn system(data: &Data, joint: &str, equations: [&str; 2], iterate: bool) -> crate::stats::Result<Unrelated> {
    let designs = equations.map(|terms| Design::new(data.layout(terms), Coding::Treatment).unwrap());
    Unrelated::new(&data.fit(joint), designs.into(), iterate)
}

fn all_coefficients(system: &Unrelated) -> Vec<Estimate> {
    (0..2).flat_map(|index| coefficients(&Equation { system, index })).collect()
}

#[test]
fn the_four_tests() {
    // summary(manova(cbind(y, y2, y3) ~ x + b), test = …), the row for b.
    let expected = [
        [0.808372537504, 1.55767487233, 9.0, 153.476051579, 0.132745949424],
        [0.195968588705, 1.51424341093, 9.0, 195.0, 0.145035159744],
        [0.231690209573, 1.58750699152, 9.0, 185.0, 0.121608506701],
        [0.205833753952, 4.45973133563, 3.0, 65.0, 0.00655067532127],
    ];
    for (test, expected) in four_tests(&Data::unbalanced().fit("y, y2, y3 ~ x + b"), 1).iter().zip(expected) {
        assert_matches(&[test.statistic, test.f, test.df, test.df_error, test.p], &expected);
    }
}

#[test]
fn with_one_response_all_four_are_the_anova() {
    let fit = Data::unbalanced().fit("y ~ x + a + b");
    for (term, projection) in projections(&fit, TYPES[0]).iter().enumerate() {
        let f = anova::test_term(&fit, projection, 0);
        for test in four_tests(&fit, term) {
            assert_matches(&[test.f, test.df, test.df_error, test.p], &[f.f, f.df, f.df_error, f.p]);
        }
    }
}

#[test]
fn with_two_groups_all_four_are_hotelling() {
    let data = Data::unbalanced();
    let fit = data.fit("y, y2, y3 ~ c");
    let (t2, f) = hotelling(&samples(&data, &["y", "y2", "y3"], "c"), &[0.0; 3], &names(&fit)).unwrap();
    assert_close(four_tests(&fit, 0)[0].statistic, 1.0 / (1.0 + t2 / 68.0), 1e-12);
    for test in four_tests(&fit, 0) {
        assert_matches(&[test.f, test.df, test.df_error, test.p], &[f.f, 3.0, 66.0, f.p]);
    }
    // With one column T² is t², from t.test(y, mu = 10).
    let (t2, _) = hotelling(&[vec![data.numbers("y").to_vec()]], &[10.0], &names(&fit)[..1]).unwrap();
    assert_close(t2.sqrt(), 2.19925800856, 1e-10);
}

#[test]
fn box_m_is_its_corrected_chi_squared() {
    // Box's formula, evaluated in R with `cov` and `det`.
    let data = Data::unbalanced();
    let (statistic, df) = box_m(&samples(&data, &["y", "y2"], "a")).unwrap();
    assert_matches(&[statistic, df], &[6.37678197767, 6.0]);
    assert!(box_m(&samples(&data.select(0..10), &["y", "y2"], "a")).is_err());
}

#[test]
fn a_singular_error_matrix_is_refused() {
    let data = Data::unbalanced();
    let sum = data.clone().with_numbers("y3", |i| data.numbers("y")[i] + data.numbers("y2")[i]);
    let fitted = data.clone().with_numbers("y3", |i| 0.1 * data.numbers("x")[i]);
    for data in [sum, fitted, data.select(0..4)] {
        assert!(error_matrix(&data.fit("y, y2, y3 ~ x")).is_err());
    }
}

#[test]
fn unrelated_regressions_with_the_same_predictors_are_least_squares() {
    let data = Data::unbalanced();
    let separate = ["y ~ a + x", "y2 ~ a + x"].map(|formula| coefficients(&fixed(&data.fit(formula)))).concat();
    // Σ has divisor n where least squares has n − p.
    let errors: Vec<f64> = separate.iter().map(|estimate| estimate.se * (66.0f64 / 70.0).sqrt()).collect();
    for iterate in [false, true] {
        let found = all_coefficients(&system(&data, "y, y2 ~ a + x", ["a + x"; 2], iterate).unwrap());
        assert_matches(&values(&found), &values(&separate));
        assert_matches(&standard_errors(&found), &errors);
    }
}

#[test]
fn unrelated_regressions_with_different_predictors() {
    // systemfit(list(y ~ a + x, y2 ~ x + y3), "SUR", methodResidCov = "noDfCor"), in one step and iterated.
    let data = Data::unbalanced();
    let solve = |iterate| all_coefficients(&system(&data, "y, y2 ~ a + x + y3", ["a + x", "x + y3"], iterate).unwrap());
    assert_matches(
        &values(&solve(false)),
        &[6.5882339509, 2.40100370437, 0.311243610697, 0.708506959429, 2.25674685016, 0.404404477952, 0.73991149932],
    );
    assert_matches(
        &standard_errors(&solve(false)),
        &[
            0.699961769674,
            0.665283614142,
            0.634802010387,
            0.117384116521,
            0.471557172613,
            0.0792168784882,
            0.142825943112,
        ],
    );
    assert_all_close(
        &values(&solve(true)),
        &[6.6212777723, 2.16182406677, 0.321327542608, 0.710931727156, 2.30972650342, 0.39841570178, 0.702334345937],
        1e-8,
    );
    assert_all_close(
        &standard_errors(&solve(true)),
        &[
            0.705387575054,
            0.65372696915,
            0.62379255176,
            0.118656816502,
            0.471767202309,
            0.0794713988638,
            0.139608528813,
        ],
        1e-8,
    );
    assert!(system(&data.with_numbers("y", |_| 0.1), "y, y2 ~ a + x", ["a", "x"], true).is_err());
}
