//! Coefficients, sums of squares and estimability.

use super::*;
use crate::stats::compare::{is_nested, lack_of_fit};
use crate::stats::summary::Summary;

const ANCOVA: &str = "y ~ a + b + x + a:b + a:x";

fn measures(fit: &Fit) -> [f64; 7] {
    let s = Summary::new(fit, 0);
    [s.mean_square(), s.r_squared(), s.adjusted_r_squared(), s.overall_test().f, s.log_likelihood(), s.aic(), s.bic()]
}

fn without_last_cell() -> Data {
    let data = Data::unbalanced();
    data.select((0..data.rows).filter(|&i| (data.factor("a").codes[i], data.factor("b").codes[i]) != (2, 3)))
}

#[test]
fn unbalanced_sums_of_squares() {
    // anova, and car::Anova of types 2 and 3 with contr.sum.
    let fit = Data::unbalanced().fit(ANCOVA);
    assert_matches(
        &sums_of_squares(&fit, TYPES[0]),
        &[107.720107679, 26.6150504852, 160.513921034, 62.1214299671, 12.599120816],
    );
    assert_matches(
        &sums_of_squares(&fit, TYPES[1]),
        &[89.9691503289, 9.73925439427, 146.843339807, 65.267313778, 12.599120816],
    );
    assert_matches(
        &sums_of_squares(&fit, TYPES[2]),
        &[0.0611549803772, 7.96536918572, 128.893819343, 65.267313778, 12.599120816],
    );
    // summary.lm, logLik, AIC and BIC.
    assert_matches(
        &measures(&fit),
        &[4.56289753281, 0.595571896534, 0.492626561106, 5.78532183182, -144.013549931, 320.027099863, 356.003023736],
    );
}

#[test]
fn weighted_sums_of_squares() {
    // As above, with weights = w.
    let data = Data::unbalanced();
    let fit = data.fit_with(ANCOVA, Coding::Treatment, data.weights());
    assert_matches(
        &sums_of_squares(&fit, TYPES[0]),
        &[333.743185027, 46.8825208992, 454.088610468, 138.948943432, 52.962012972],
    );
    assert_matches(
        &sums_of_squares(&fit, TYPES[1]),
        &[273.516569463, 7.71258904302, 405.291507016, 140.824729559, 52.962012972],
    );
    assert_matches(
        &sums_of_squares(&fit, TYPES[2]),
        &[1.23095569231, 24.4251416858, 396.786787263, 140.824729559, 52.962012972],
    );
    assert_matches(
        &measures(&fit),
        &[11.9252307722, 0.610173766259, 0.510945270397, 6.14917883177, -151.57931263, 335.158625259, 371.134549132],
    );
}

#[test]
fn without_an_intercept_the_total_is_uncorrected() {
    // summary(lm(y ~ 0 + x + w))
    assert_matches(
        &measures(&Data::unbalanced().fit("y ~ 0 + x + w")),
        &[9.64851265721, 0.925168019736, 0.92296707914, 420.351199583, -177.649265648, 361.298531296, 368.044017022],
    );
}

#[test]
fn coefficients_under_each_coding() {
    // lm with contr.treatment, contr.SAS, contr.sum, contr.helmert and contr.poly.
    let expected = [
        [7.42424687788, -0.0281339948748, -0.946039495833, -1.1273023485, 0.735388827045],
        [6.29694452938, 1.1273023485, 1.09916835362, 0.181262852665, 0.735388827045],
        [6.89887791808, 0.525368959802, 0.497234964927, -0.420670536032, 0.735388827045],
        [6.89887791808, -0.0140669974374, -0.310657499465, -0.200644462899, 0.735388827045],
        [6.89887791808, -0.961467314437, -0.076564428895, 0.363677260876, 0.735388827045],
    ];
    let data = Data::unbalanced();
    for (coding, expected) in CODINGS.into_iter().zip(expected) {
        assert_matches(&values(&coefficients(&fixed(&data.fit_with("y ~ b + x", coding, Errors::Equal)))), &expected);
    }
    let fit = data.fit("y ~ b + x");
    assert_eq!(fit.design.names, ["(Intercept)", "b[t]", "b[u]", "b[v]", "x"]);
    assert_matches(
        &standard_errors(&coefficients(&fixed(&fit))),
        &[0.853025246423, 0.789272585515, 0.872896769173, 0.887321890708, 0.138445847335],
    );
}

#[test]
fn hypotheses_and_predictions() {
    let fit = Data::unbalanced().fit("y ~ b + x");
    // car::linearHypothesis(m, c("bt - bu = 1", "x = 0.5")); the third equation is the sum of those.
    let functions = [vec![0., 1., -1., 0., 0.], vec![0., 0., 0., 0., 1.], vec![0., 1., -1., 0., 1.]];
    let test = fixed(&fit).joint_test(&functions, &[1.0, 0.5, 1.5]).unwrap();
    assert_matches(&[test.f, test.p], &[1.46287582647, 0.239091628756]);
    assert!(fixed(&fit).joint_test(&functions, &[1.0, 0.5, 1.6]).is_err());
    // predict(m, data.frame(b = "u", x = 4), interval = "prediction", weights = 2)
    let new = crate::stats::adjust::unadjusted(&[fixed(&fit).new_observation(&[1., 0., 1., 0., 4.], 2.0)], 0.95)[0];
    assert_matches(&[new.estimate.value, new.lower(), new.upper()], &[9.41976269023, 5.5995196707, 13.2400057098]);
}

#[test]
fn marginal_means() {
    // emmeans(m, "a", at = list(x = 5)) with equal and proportional weights: the means, then their errors.
    let fit = Data::unbalanced().fit("y ~ a + b + c + x + a:b");
    for (average, expected) in [
        (Average::Equal, [10.0787832198, 13.3758819545, 10.2552961969, 0.342767765377, 0.613732583313, 0.626295041936]),
        (
            Average::Proportional,
            [10.2435061571, 13.2370060297, 10.2551365617, 0.346352410589, 0.587120633279, 0.577538310008],
        ),
    ] {
        let found = estimates(&fixed(&fit), &means(&fit, &[0], average, 5.0));
        assert_matches(&[values(&found), standard_errors(&found)].concat(), &expected);
    }
}

#[test]
fn an_empty_cell() {
    for coding in CODINGS {
        // anova, car::Anova and emmeans.
        let fit = without_last_cell().fit_with("y ~ a + b + a:b", coding, Errors::Equal);
        assert_matches(&sums_of_squares(&fit, TYPES[0]), &[109.591183193, 28.2347812995, 72.0465223441]);
        assert_matches(&sums_of_squares(&fit, TYPES[1]), &[112.966514633, 28.2347812995, 72.0465223441]);
        assert_eq!(projections(&fit, TYPES[1]).iter().map(Matrix::nrows).collect::<Vec<_>>(), [2, 3, 5]);
        assert!(anova::project(&fit, TYPES[2], &fit.reduced_responses()).unwrap_err().reason.contains("r:v"));
        let found = estimates(&fixed(&fit), &means(&fit, &[0], Average::Equal, 0.0));
        assert_matches(
            &[values(&found[..2]), standard_errors(&found[..2])].concat(),
            &[10.139209596, 13.492875, 0.425305086316, 0.759882381628],
        );
        assert!(!found[2].estimable);
    }
}

#[test]
fn nested_levels_may_be_unequal_in_number_and_named_either_way() {
    // emmeans on lm(y ~ a/b). Type 3 for `a` is the sum of squares for the equality of those means.
    let shared = without_last_cell();
    let own = shared.clone().with_factor("b", |i| 4 * shared.factor("a").codes[i] + shared.factor("b").codes[i]);
    for data in [shared, own] {
        let fit = data.fit("y ~ a + a:b");
        assert_matches(&sums_of_squares(&fit, TYPES[0]), &[109.591183193, 100.281303644]);
        assert_matches(&sums_of_squares(&fit, TYPES[2]), &[108.796095827, 100.281303644]);
        let found = estimates(&fixed(&fit), &means(&fit, &[0], Average::Equal, 0.0));
        assert_matches(
            &[values(&found), standard_errors(&found)].concat(),
            &[10.139209596, 13.492875, 10.4617142857, 0.425305086316, 0.759882381628, 0.821093019971],
        );
    }
}

#[test]
fn a_known_covariance() {
    // nlme::gls(y ~ a + x, correlation = corAR1(0.6, fixed = TRUE)), with the likelihood by method = "ML".
    let errors = Errors::correlated(&Matrix::from_fn(70, 70, |i, j| 0.6f64.powi(i.abs_diff(j) as i32))).unwrap();
    let fit = Data::unbalanced().fit_with("y ~ a + x", Coding::Treatment, errors);
    assert_matches(
        &values(&coefficients(&fixed(&fit))),
        &[6.03885516886, 3.61136406964, 0.647103443175, 0.735252935655],
    );
    assert_matches(
        &standard_errors(&coefficients(&fixed(&fit))),
        &[1.02288677603, 0.68558157503, 0.677388363693, 0.127823250066],
    );
    let ratios: Vec<f64> = projections(&fit, TYPES[0]).iter().map(|p| anova::test_term(&fit, p, 0).f).collect();
    assert_matches(&ratios, &[17.533123358, 33.0867281162]);
    assert_matches(&[Summary::new(&fit, 0).log_likelihood()], &[-164.160168493]);
    assert!(Errors::correlated(&Matrix::from_row_slice(2, 2, &[1.0, 2.0, 2.0, 1.0])).is_err());
    assert!(Errors::correlated(&Matrix::from_row_slice(2, 2, &[1.0, 0.2, 0.3, 1.0])).is_err());
}

#[test]
fn the_overparameterised_model() {
    let data = Data::unbalanced();
    let fit = data.fit_with("y ~ a", Coding::Full, Errors::Equal);
    // Searle's one-way model: the last column is the first less the others, and (1, −1, −1, −1) spans the null space.
    let sweep = Matrix::from_row_slice(4, 4, &[1., 0., 0., 1., 0., 1., 0., -1., 0., 0., 1., -1., 0., 0., 0., 0.]);
    let null = Matrix::from_column_slice(4, 1, &[0.5, -0.5, -0.5, -0.5]);
    assert!((fit.space.sweep_projector() - sweep).amax() < 1e-13);
    assert!((fit.space.orthogonal_projector() + &null * null.transpose() - Matrix::identity(4, 4)).amax() < 1e-13);
    assert!(fit.space.is_estimable(&[1., 0., 1., 0.]) && fit.space.is_estimable(&[0., 1e-9, 1e-9, -2e-9]));
    assert!(!fit.space.is_estimable(&[1., 0., 0., 0.]) && !fit.space.is_estimable(&[0., 1e-9, 1e-9, -1e-9]));
    // MASS::ginv(X) %*% y
    let fit = data.fit_with("y ~ a + c", Coding::Full, Errors::Equal);
    let shortest: Vec<f64> =
        fit.space.orthogonal_projector().column_iter().map(|h| fit.value(h.as_slice(), 0)).collect();
    assert_matches(
        &shortest,
        &[6.11450617136, 1.06279704167, 4.16377055126, 0.887938578432, 2.59354442758, 3.52096174378],
    );
}

#[test]
fn a_covariate_far_from_zero_does_not_change_what_is_estimable() {
    let data = Data::unbalanced();
    for offset in [0.0, 1e6, 1.7e9, 1e12] {
        let moved = data.clone().with_numbers("x", |i| offset + data.numbers("x")[i]);
        let fit = moved.fit_with("y ~ x + a", Coding::Full, Errors::Equal);
        assert_eq!(fit.space.kept, [0, 1, 2, 3]);
        for function in [[0., 1., 0., 0., 0.], [1., 0., 0., 0., 1.], [1., offset, 0., 0., 1.], [0., 0., 1., 0., -1.]] {
            assert!(fit.space.is_estimable(&function), "{function:?} at {offset}");
        }
        assert!(!fit.space.is_estimable(&[1., offset, 0., 0., 0.]));
    }
}

#[test]
fn a_slope_far_from_zero_stays_estimable_beside_aliased_factors() {
    let data = Data::unbalanced();
    for offset in [1e6, 1.7e9, 1e12] {
        let moved = data.clone().with_numbers("x", |i| offset + data.numbers("x")[i]);
        let fit = moved.fit_with("y ~ x + a + b + c + a:b", Coding::Full, data.weights());
        assert_eq!(fit.space.rank(), 14);
        assert!(fit.space.is_estimable(&unit_vector(fit.design.width(), 1)), "at {offset}");
        for at in [0.0, offset] {
            assert!(means(&fit, &[0], Average::Equal, at).iter().all(|mean| fit.space.is_estimable(mean)));
        }
    }
}

#[test]
fn a_column_derived_from_others_is_aliased_in_spite_of_rounding() {
    let data = Data::unbalanced();
    let (x, y2) = (data.numbers("x"), data.numbers("y2"));
    for offset in [0.0, 1e9] {
        let derived = data.clone().with_numbers("x", |i| offset + x[i]).with_numbers("z", |i| 0.1 * x[i] - y2[i]);
        let fit = derived.fit("y ~ x + y2 + z + w");
        assert_eq!(fit.space.kept, [0, 1, 2, 4]);
        assert!(!fit.space.is_estimable(&unit_vector(5, 1)) && !fit.space.is_estimable(&unit_vector(5, 2)));
        assert!(fit.space.is_estimable(&unit_vector(5, 4)), "at {offset}");
    }
}

#[test]
fn the_rank_is_no_more_than_the_number_of_distinct_rows() {
    for (first, step, distinct) in [(2001.0, 1.0, 3), (0.1, 0.1, 5), (100.0, 10.0, 4), (1.0, 1.0, 7)] {
        let power = |k: i32| Arc::new((0..21).map(|i| (first + step * f64::from(i % distinct)).powi(k)).collect());
        let data = Data::factorial(&[], 21).with("x", Values::Numeric((1..=9).map(power).collect()));
        assert_eq!(data.fit("y ~ x").space.kept, (0..distinct as usize).collect::<Vec<_>>());
    }
}

#[test]
fn slopes_by_level_survive_a_covariate_far_from_zero() {
    // Hundredths are whole numbers, so the shift is exact. Type 2 tests do not depend on the origin of x.
    let data = Data::unbalanced();
    let moved = data.clone().with_numbers("x", |i| 1.7e9 + (100.0 * data.numbers("x")[i]).round());
    let found = sums_of_squares(&moved.fit(ANCOVA), TYPES[1]);
    assert_all_close(&found, &[89.9691503289, 9.73925439427, 146.843339807, 65.267313778, 12.599120816], 1e-7);
}

#[test]
fn an_ill_conditioned_polynomial_with_large_residuals() {
    // The 20th difference (−1)ⁱ·C(20, i) is orthogonal to every polynomial of lower degree on 21 even steps, so it is
    // the residual and the coefficients are all 1. Its sum of squares is C(40, 20). Every value is a whole number.
    let difference = |i: usize| (0..i).fold(1.0, |c: f64, k| -(c * (20 - k) as f64) / (k + 1) as f64);
    let power = |i: usize, k: u32| (10 + i as u64).pow(k) as f64;
    let data = Data::new(21)
        .with("x", Values::Numeric((1..=8).map(|k| Arc::new((0..21).map(|i| power(i, k)).collect())).collect()))
        .with_numbers("y", |i| (0..=8).map(|k| power(i, k)).sum::<f64>() + difference(i));
    let fit = data.fit("y ~ x");
    assert_all_close(&values(&coefficients(&fixed(&fit))), &[1.0; 9], 1e-12);
    assert_close(fit.rss(0), 137_846_528_820.0, 1e-13);
}

#[test]
fn comparing_models() {
    let data = Data::unbalanced();
    let data = data.clone().with_factor("level", |i| data.numbers("w")[i] as u32);
    let line = data.fit("y ~ w");
    assert!(is_nested(&line, &data.fit("y ~ level")).unwrap());
    assert!(!is_nested(&line, &data.fit("y ~ b + x")).unwrap());
    // anova(lm(y ~ w), lm(y ~ factor(w)))
    let found = lack_of_fit(&line, 0, data.factor("level")).unwrap();
    assert_matches(&[found.test.f, found.test.p, found.pure_ss], &[0.731125038818, 0.485224522152, 597.690085088]);
    let large = Summary::new(&data.fit("y ~ level"), 0);
    assert_close(large.test_over(Summary::new(&line, 0), large).f, 0.731125038818, 1e-10);
}

#[test]
fn a_fit_with_no_residual_variation_has_no_tests() {
    let data = Data::unbalanced();
    let constant = data.clone().with_numbers("y", |_| 0.1);
    let exact = data.clone().with_numbers("y", |i| 0.3 + 0.7 * data.numbers("x")[i]);
    for data in [constant, exact, data.select(0..1), data.select(0..2), data.select([0, 2, 3])] {
        let fit = data.fit("y ~ a + x");
        assert_eq!(fit.rss(0), 0.0);
        assert!(Summary::new(&fit, 0).overall_test().p.is_nan() && Summary::new(&fit, 0).aic().is_nan());
        assert!(standard_errors(&coefficients(&fixed(&fit))).iter().all(|se| se.is_nan()));
        for kind in TYPES {
            assert!(projections(&fit, kind).iter().all(|p| anova::test_term(&fit, p, 0).p.is_nan()));
        }
    }
}

#[test]
fn a_model_with_no_columns_leaves_the_response() {
    let fit = Data::new(2).with_numbers("y", |i| [3.0, 4.0][i]).fit("y ~ 0");
    assert_close(fit.rss(0), 25.0, 1e-15);
    assert!(fit.space.orthogonal_projector().is_empty() && projections(&fit, TYPES[1]).is_empty());
}

#[test]
fn unusable_input_is_refused() {
    let data = Data::unbalanced();
    let refused = |data: &Data, errors: Errors| data.try_fit("y ~ a + x", Coding::Treatment, errors).is_err();
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(refused(&data, data.clone().with_numbers("w", |i| if i == 3 { bad } else { 1.0 }).weights()));
    }
    for bad in [1e200, f64::NAN, f64::INFINITY] {
        assert!(refused(&data.clone().with_numbers("x", |i| if i == 3 { bad } else { i as f64 }), Errors::Equal));
    }
    assert!(refused(&data, Errors::correlated(&Matrix::identity(3, 3)).unwrap()));
    assert!(refused(&data.select(0..0), Errors::Equal));
}
