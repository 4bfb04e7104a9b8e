//! Contrasts, adjustments for multiplicity and letters.

use super::*;
use crate::stats::adjust::{Adjuster, Adjustment, Inference};
use crate::stats::contrasts::{self, Contrast, pairs};
use crate::stats::letters::compact_letters;

fn one_way(sizes: &[usize], rng: &mut Pcg64, spread: f64) -> Data {
    let levels: Vec<usize> = sizes.iter().enumerate().flat_map(|(level, &size)| vec![level; size]).collect();
    let centres: Vec<f64> = sizes.iter().map(|_| spread * normal(rng)).collect();
    Data::new(levels.len()).with_factor("a", |i| levels[i]).with_numbers("y", |i| centres[levels[i]] + normal(rng))
}

fn infer(fit: &Fit, factor: usize, family: &[Contrast], adjustment: Adjustment) -> Vec<Inference> {
    let means = means(fit, &[factor], Average::Equal, 0.0);
    let (model, functions) = (fixed(fit), applied(family, &means));
    let covariance = |_: &[usize]| model.relative_covariance(&functions);
    Adjuster::new(adjustment, 0.95).family(&estimates(&model, &functions), means.len() - 1, covariance).unwrap()
}

#[test]
fn orthogonal_contrasts_add_up_to_the_treatment_sum_of_squares() {
    let data = one_way(&[4; 6], &mut seeded(2), 1.0);
    let fit = data.fit("y ~ a");
    let (model, means, treatment) =
        (fixed(&fit), means(&fit, &[0], Average::Equal, 0.0), sums_of_squares(&fit, TYPES[0]));
    let trends = applied(&contrasts::polynomial(&[0.0, 1.0, 2.5, 10.0, 30.0, 100.0]).unwrap(), &means);
    assert!(contrasts::are_orthogonal(&model.relative_covariance(&trends)));
    assert_close(estimates(&model, &trends).iter().map(|trend| trend.ss).sum(), treatment[0], 1e-12);
    let levels = &data.factor("a").levels;
    for family in [contrasts::pairwise(levels), contrasts::consecutive(levels), contrasts::effects(levels)] {
        let functions = applied(&family, &means);
        let joint = model.joint_test(&functions, &vec![0.0; family.len()]).unwrap();
        assert_matches(&[joint.ss, joint.df], &[treatment[0], 5.0]);
        assert!(!contrasts::are_orthogonal(&model.relative_covariance(&functions)));
    }
}

#[test]
fn adjusted_pairwise_comparisons() {
    // pairs(emmeans(lm(y ~ b + x), "b"), adjust = …): six p-values and the first half-width. R's Tukey quantile has
    // about seven digits.
    let data = Data::unbalanced();
    let (fit, family) = (data.fit("y ~ b + x"), contrasts::pairwise(&data.factor("b").levels));
    for (adjustment, expected, relative) in [
        (
            Adjustment::None,
            [
                0.971674291975,
                0.282460366043,
                0.208451319075,
                0.303143301318,
                0.212809408069,
                0.852949887405,
                1.57628620059,
            ],
            1e-10,
        ),
        (Adjustment::Bonferroni, [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.14792949011], 1e-10),
        (
            Adjustment::Sidak,
            [
                0.999999999483,
                0.86351800304,
                0.754039267913,
                0.885485396194,
                0.762053473169,
                0.999989889045,
                2.14173117456,
            ],
            1e-10,
        ),
        (
            Adjustment::Fdr,
            [
                0.971674291975,
                0.454714951978,
                0.454714951978,
                0.454714951978,
                0.454714951978,
                0.971674291975,
                2.14792949011,
            ],
            1e-10,
        ),
        (
            Adjustment::Scheffe,
            [
                0.999987820791,
                0.759485843029,
                0.657916356489,
                0.782714394925,
                0.664820300646,
                0.998284984479,
                2.26532862072,
            ],
            1e-10,
        ),
        (
            Adjustment::Tukey,
            [
                0.999983553929,
                0.700602197942,
                0.584838062674,
                0.727896893222,
                0.592524106192,
                0.997690177489,
                2.08112224027,
            ],
            1e-6,
        ),
    ] {
        let found = infer(&fit, 1, &family, adjustment);
        let found: Vec<f64> = found.iter().map(|row| row.p).chain([found[0].margin]).collect();
        assert_all_close(&found, &expected, relative);
    }
}

#[test]
fn stepwise_adjustments_leave_out_what_is_not_estimable() {
    // p.adjust(c(0.04, 0.01, 0.3, 0.011), method)
    let with_p = |p: f64| Estimate::new(crate::stats::distributions::Distribution::T(9.0).critical(p / 2.0), 1.0, 9.0);
    let family = [Estimate::NOT_ESTIMABLE, with_p(0.04), with_p(0.01), with_p(0.3), with_p(0.011)];
    for (adjustment, expected) in [
        (Adjustment::Bonferroni, [0.16, 0.04, 1.0, 0.044]),
        (Adjustment::Holm, [0.08, 0.04, 0.3, 0.04]),
        (Adjustment::Fdr, [0.16 / 3.0, 0.022, 0.3, 0.022]),
    ] {
        let found: Vec<f64> = Adjuster::new(adjustment, 0.95).simple_family(&family, 4).iter().map(|r| r.p).collect();
        assert!(found[0].is_nan());
        assert_matches(&found[1..], &expected);
    }
}

#[test]
fn letters_and_intervals_agree_with_the_tests() {
    let mut rng = seeded(3);
    for _ in 0..8 {
        let sizes: Vec<usize> = (0..rng.random_range(3..12)).map(|_| rng.random_range(2..15)).collect();
        let data = one_way(&sizes, &mut rng, 1.5);
        let fit = data.fit("y ~ a");
        let tests = infer(&fit, 0, &contrasts::pairwise(&data.factor("a").levels), Adjustment::Tukey);
        let different: Vec<_> = pairs(sizes.len()).zip(&tests).filter(|(_, test)| test.p < 0.05).map(|t| t.0).collect();
        let centres = values(&estimates(&fixed(&fit), &means(&fit, &[0], Average::Equal, 0.0)));
        let letters = compact_letters(&centres, |i, j| different.contains(&(i.min(j), i.max(j)))).unwrap();
        for ((i, j), test) in pairs(sizes.len()).zip(&tests) {
            assert_eq!(letters[i].chars().any(|letter| letters[j].contains(letter)), test.p >= 0.05);
            assert_eq!(test.lower() * test.upper() > 0.0, test.p < 0.05);
        }
    }
}

#[test]
fn family_error_rates_are_nominal_under_the_null() {
    const TRIALS: usize = 20_000;
    let mut rng = seeded(4);
    let cases = [(Adjustment::Tukey, [3, 3, 3, 3]), (Adjustment::Dunnett, [5, 2, 3, 2])];
    for (adjustment, sizes) in cases {
        let data = one_way(&sizes, &mut rng, 0.0);
        let levels = &data.factor("a").levels;
        let is_tukey = adjustment == Adjustment::Tukey;
        let family = if is_tukey { contrasts::pairwise(levels) } else { contrasts::against_control(levels, 0) };
        let first = infer(&data.fit("y ~ a"), 0, &family, adjustment)[0];
        let critical = first.margin / first.estimate.se;
        let mut any_rejected = || {
            let centres = sizes.map(|size| normal(&mut rng) / (size as f64).sqrt());
            let variance = (0..8).map(|_| normal(&mut rng).powi(2)).sum::<f64>() / 8.0;
            family.iter().filter_map(Contrast::pair).any(|(i, j)| {
                let se = (variance / sizes[i] as f64 + variance / sizes[j] as f64).sqrt();
                (centres[i] - centres[j]).abs() > critical * se
            })
        };
        let rate = (0..TRIALS).filter(|_| any_rejected()).count() as f64 / TRIALS as f64;
        // Three binomial standard errors.
        assert!((rate - 0.05).abs() < 3.0 * (0.05 * 0.95 / TRIALS as f64).sqrt(), "{adjustment:?}: {rate}");
    }
}
