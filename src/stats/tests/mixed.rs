//! Expected mean squares, error terms and variances in mixed models.
//!
//! The tables follow from the Cornfield–Tukey rules: a component's coefficient is the number of rows in each of its
//! cells. They have a row for each term and a column for each random term; the residual's coefficient is always 1.

use super::*;
use crate::stats::contrasts;
use crate::stats::mixed::{MeanSquares, MixedEffects, Strata};

fn analyse(data: &Data, formula: &str, random: &[&str], restricted: bool) -> (Fit, Strata, MeanSquares) {
    let fit = data.fit(formula);
    let strata = Strata::new(&fit, random.iter().map(|name| data.index(name)).collect(), restricted).unwrap();
    let table = strata.mean_squares(&fit, TYPES[0]).unwrap();
    (fit, strata, table)
}

#[track_caller]
fn assert_table<const N: usize>(table: &MeanSquares, expected: &[[u8; N]]) {
    let rows: Vec<Vec<f64>> = table.coefficients.row_iter().map(|row| row.iter().copied().collect()).collect();
    let with_residual = |row: &[u8; N]| row.iter().map(|&c| f64::from(c)).chain([1.0]).collect::<Vec<_>>();
    assert_eq!(rows, expected.iter().chain(&[[0; N]]).map(with_residual).collect::<Vec<_>>());
}

fn error_rows(table: &MeanSquares) -> Vec<Vec<usize>> {
    (0..table.df.len() - 1).map(|term| table.error_term(term).iter().flatten().map(|entry| entry.0).collect()).collect()
}

/// The same data with effects of every cell of each of these terms, so that the components are positive.
fn with_effects(data: &Data, terms: &str) -> Data {
    let (layout, mut rng, mut y) = (data.layout(terms), seeded(5), data.numbers("y").to_vec());
    for cells in layout.terms.iter().map(|term| layout.cells(term)) {
        let effects: Vec<f64> = cells.levels.iter().map(|_| 3.0 * normal(&mut rng)).collect();
        y.iter_mut().zip(&cells.codes).for_each(|(y, &cell)| *y += effects[cell as usize]);
    }
    data.clone().with_numbers("y", |i| y[i])
}

/// Σcᵢ·MSᵢ and Satterthwaite's degrees of freedom.
fn satterthwaite(table: &MeanSquares, parts: &[(usize, f64)]) -> [f64; 2] {
    let part = |&(row, weight): &(usize, f64)| weight * table.mean_square(row, 0);
    let total: f64 = parts.iter().map(part).sum();
    [total, total * total / parts.iter().map(|entry| part(entry).powi(2) / table.df[entry.0]).sum::<f64>()]
}

#[test]
fn two_crossed_factors() {
    let (data, formula) = (Data::factorial(&[("a", 3), ("b", 4)], 2), "y ~ a + b + a:b");
    assert_table(&analyse(&data, formula, &["a", "b"], false).2, &[[8, 0, 2], [0, 6, 2], [0, 0, 2]]);
    let (fit, strata, unrestricted) = analyse(&data, formula, &["b"], false);
    for kind in TYPES {
        assert_table(&strata.mean_squares(&fit, kind).unwrap(), &[[0, 2], [6, 2], [0, 2]]);
    }
    assert_eq!(error_rows(&unrestricted), [[2], [2], [3]]);
    assert_eq!(unrestricted.fixed_effects, [vec![0], vec![], vec![], vec![]]);
    let (fit, strata, restricted) = analyse(&data, formula, &["b"], true);
    assert_table(&restricted, &[[0, 2], [6, 0], [0, 2]]);
    assert_eq!(error_rows(&restricted), [[2], [3], [3]]);
    let ms = |row| restricted.mean_square(row, 0);
    let components: Vec<f64> = strata.components(&fit, 0, 0.95).iter().map(|c| c.variance).collect();
    assert_matches(&components, &[(ms(1) - ms(3)) / 6.0, (ms(2) - ms(3)) / 2.0, ms(3)]);
}

#[test]
fn three_crossed_factors() {
    let data = with_effects(&Data::factorial(&[("a", 2), ("b", 3), ("c", 4)], 2), "a:b + a:c");
    let formula = "y ~ a + b + c + a:b + a:c + b:c + a:b:c";
    let unrestricted = analyse(&data, formula, &["b", "c"], false).2;
    let lower = [[0, 0, 8, 0, 0, 2], [0, 0, 0, 6, 0, 2], [0, 0, 0, 0, 4, 2], [0, 0, 0, 0, 0, 2]];
    assert_table(
        &unrestricted,
        &[&[[0, 0, 8, 6, 0, 2], [16, 0, 8, 0, 4, 2], [0, 12, 0, 6, 4, 2]][..], &lower].concat(),
    );
    let restricted = analyse(&data, formula, &["b", "c"], true).2;
    let main = [[0, 0, 8, 6, 0, 2], [16, 0, 0, 0, 4, 0], [0, 12, 0, 0, 4, 0]];
    assert_table(&restricted, &[&main[..], &[lower[0], lower[1], [0, 0, 0, 0, 4, 0], lower[3]]].concat());
    let one_random = analyse(&data, formula, &["c"], true).2;
    assert_eq!(error_rows(&one_random), [[4], [5], [7], [6], [7], [7], [7]]);
    // A is tested against AB + AC − ABC.
    let ([error, df], test) = (satterthwaite(&restricted, &[(3, 1.0), (4, 1.0), (6, -1.0)]), restricted.test(0, 0));
    assert_matches(&[test.f, test.df_error], &[restricted.mean_square(0, 0) / error, df]);
}

#[test]
fn nested_factors_however_they_are_written() {
    let shared = Data::factorial(&[("a", 3), ("b", 2), ("c", 4)], 2);
    let own = shared.clone().with_factor("b", |i| i % 6).with_factor("c", |i| i % 24);
    for (data, formula) in [(&shared, "y ~ a + a:b + a:b:c"), (&own, "y ~ a + a:b + a:b:c"), (&own, "y ~ a + b + c")] {
        for restricted in [false, true] {
            let (fit, strata, table) = analyse(data, formula, &["b", "c"], restricted);
            assert_table(&table, &[[8, 2], [8, 2], [0, 2]]);
            assert_eq!(table.df, [2.0, 3.0, 18.0, 24.0]);
            let model = MixedEffects { fit: &fit, strata: &strata, response: 0 };
            let mean = model.estimate(&means(&fit, &[0], Average::Equal, 0.0)[1]);
            let average = crate::stats::descriptive::mean(&data.groups("y", "a")[1]);
            assert_matches(&[mean.value, mean.se.powi(2), mean.df], &[average, table.mean_square(1, 0) / 16.0, 3.0]);
        }
    }
}

#[test]
fn subjects_nested_in_groups_and_crossed_with_time() {
    let data = Data::factorial(&[("group", 2), ("subject", 3), ("time", 4)], 2);
    let formula = "y ~ group + time + group:subject + group:time + group:subject:time";
    assert_table(&analyse(&data, formula, &["subject"], false).2, &[[8, 2], [0, 2], [8, 2], [0, 2], [0, 2]]);
    assert_table(&analyse(&data, formula, &["subject"], true).2, &[[8, 0], [0, 2], [8, 0], [0, 2], [0, 2]]);
}

#[test]
fn a_split_plot() {
    let data = with_effects(&Data::factorial(&[("block", 4), ("whole", 3), ("sub", 2)], 1), "block + block:whole");
    let (fit, strata, table) = analyse(&data, "y ~ block + whole + sub + block:whole + whole:sub", &["block"], false);
    assert_table(&table, &[[6, 2], [0, 2], [0, 0], [0, 2], [0, 0]]);
    assert_eq!(error_rows(&table), [[3], [3], [5], [5], [5]]);
    // The classical variances, with r = 4 blocks, a = 3 and b = 2: 2Eₐ/rb between whole-plot means, 2E_b/r within a
    // whole plot, 2(Eₐ + (b − 1)E_b)/rb across them, and (MS(block) + (a − 1)Eₐ)/rab for a whole-plot mean.
    let model = MixedEffects { fit: &fit, strata: &strata, response: 0 };
    let (wholes, cells) = (means(&fit, &[1], Average::Equal, 0.0), means(&fit, &[1, 2], Average::Equal, 0.0));
    let less = |a: &Function, b: &Function| a.iter().zip(b).map(|(a, b)| a - b).collect::<Function>();
    for (function, parts) in [
        (less(&wholes[0], &wholes[1]), &[(3, 0.25)][..]),
        (less(&cells[0], &cells[3]), &[(5, 0.5)]),
        (less(&cells[0], &cells[1]), &[(3, 0.25), (5, 0.25)]),
        (wholes[0].clone(), &[(0, 1.0 / 24.0), (3, 2.0 / 24.0)]),
    ] {
        let found = model.estimate(&function);
        assert_matches(&[found.se.powi(2), found.df], &satterthwaite(&table, parts));
    }
    let family = applied(&contrasts::against_control(&data.factor("whole").levels, 0), &wholes);
    let joint = model.joint_test(&family, &[0.0; 2]).unwrap();
    assert_matches(&[joint.f, joint.df_error], &[table.mean_square(1, 0) / table.mean_square(3, 0), 6.0]);
    let covariance = model.relative_covariance(&family);
    assert_close(covariance[(0, 1)] / covariance[(0, 0)], 0.5, 1e-10);
    // Under treatment coding the intercept is the first cell's mean, and `whole[1]` the second cell less the first.
    let coefficients: Vec<Function> = strata.fixed_coefficients(&fit).unwrap().into_iter().map(|c| c.1).collect();
    let found = estimates(&model, &coefficients[..2]);
    let expected = estimates(&model, &[cells[0].clone(), less(&cells[1], &cells[0])]);
    assert_matches(&values(&found), &values(&expected));
    assert_matches(&standard_errors(&found), &standard_errors(&expected));
}

#[test]
fn a_latin_square() {
    let data = Data::factorial(&[("row", 5), ("column", 5)], 1).with_factor("treatment", |i| (i + i / 5) % 5);
    for restricted in [false, true] {
        let table = analyse(&data, "y ~ row + column + treatment", &["row", "column"], restricted).2;
        assert_table(&table, &[[5, 0], [0, 5], [0, 0]]);
        assert_eq!(error_rows(&table), [[3], [3], [3]]);
    }
}

#[test]
fn an_unbalanced_one_way_layout_has_n0() {
    let data = Data::unbalanced();
    let (fit, strata, table) = analyse(&data, "y ~ a", &["a"], false);
    // n₀ = (N − Σnᵢ²/N) / (k − 1)
    let n0 = (70.0 - data.factor("a").counts().iter().map(|&n| (n * n) as f64).sum::<f64>() / 70.0) / 2.0;
    assert_close(table.coefficients[(0, 0)], n0, 1e-10);
    let (between, within) = (table.mean_square(0, 0), table.mean_square(1, 0));
    assert_close(strata.components(&fit, 0, 0.95)[0].variance, (between - within) / n0, 1e-10);
    // The upper tail of F(2, ν) is (1 + 2F/ν)^(−ν/2), which gives the quantiles.
    let quantile = |upper: f64| 33.5 * (upper.powf(-1.0 / 33.5) - 1.0);
    let correlation = |f: f64| (between / within - f) / (between / within + (n0 - 1.0) * f);
    assert_matches(&strata.intraclass(0, 0.95), &[1.0, quantile(0.025), quantile(0.975)].map(correlation));
    assert!(Strata::new(&fit, vec![0], true).is_err());
}

#[test]
fn fixed_effects_do_not_leak_into_the_components() {
    let data = Data::unbalanced();
    let shifted =
        data.clone().with_numbers("y", |i| data.numbers("y")[i] + 50.0 * f64::from(data.factor("a").codes[i]));
    let components = |data: &Data| {
        let (fit, strata, table) = analyse(data, "y ~ b + a + x + a:b", &["b"], false);
        assert_eq!(table.unadjusted_rows(), [0]);
        strata.components(&fit, 0, 0.95).iter().map(|c| c.variance).collect::<Vec<_>>()
    };
    assert_matches(&components(&shifted), &components(&data));
}

#[test]
fn with_one_row_in_each_cell_the_interaction_is_not_separable() {
    let data = Data::factorial(&[("a", 3), ("b", 4)], 1);
    let (fit, strata, table) = analyse(&data, "y ~ a + b + a:b", &["b"], false);
    assert_eq!(error_rows(&table), [vec![2], vec![2], vec![]]);
    let components = strata.components(&fit, 0, 0.95);
    assert_close(components[0].variance, (table.mean_square(1, 0) - table.mean_square(2, 0)) / 3.0, 1e-10);
    assert!(components[1].variance.is_nan() && components[2].variance.is_nan());
}

#[test]
fn a_constant_response_has_no_tests() {
    let data = Data::factorial(&[("a", 3), ("b", 4)], 2).with_numbers("y", |_| 0.1);
    let table = analyse(&data, "y ~ a + b + a:b", &["b"], false).2;
    assert!((0..3).all(|term| table.test(term, 0).p.is_nan()));
}

#[test]
fn an_error_term_that_is_only_rounding_tests_nothing() {
    // The cell means are exactly additive, so the interaction's mean square is zero.
    let data = Data::factorial(&[("a", 3), ("b", 4)], 2)
        .with_numbers("y", |i| 10.1 + 0.7 * (i % 3) as f64 + 0.3 * (i / 3 % 4) as f64 + 0.9 * (i / 12) as f64);
    let (fit, strata, table) = analyse(&data, "y ~ a + b + a:b", &["b"], false);
    assert!(table.test(0, 0).p.is_nan());
    let family = applied(&contrasts::pairwise(&data.factor("a").levels), &means(&fit, &[0], Average::Equal, 0.0));
    assert!(MixedEffects { fit: &fit, strata: &strata, response: 0 }.estimate(&family[0]).se.is_nan());
}
