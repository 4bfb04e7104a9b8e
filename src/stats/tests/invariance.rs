//! Answers must not depend on how a problem is written down, nor on which route the reduction takes.

use rand::seq::SliceRandom;

use super::*;
use crate::stats::influence::leverages;
use crate::stats::linalg::dot;

const FORMULAS: [&str; 6] = [
    "y ~ a + b + a:b",
    "y ~ x + a + b + a:x",
    "y ~ a + z + a:b",
    "y ~ x + z + a + x:z + a:x + a:z + a:x:z",
    "y ~ 0 + a + x + a:x",
    "y ~ a + b + x + a:b + a:x + b:x + a:b:x",
];

/// Unequal counts, with every cell filled.
fn random_data(rng: &mut Pcg64) -> Data {
    let (a, b) = (rng.random_range(2..5), rng.random_range(2..4));
    let rows = 3 * a * b + rng.random_range(1..12);
    let cells: Vec<usize> = (0..rows).map(|i| if i < 3 * a * b { i / 3 } else { rng.random_range(0..a * b) }).collect();
    (Data::new(rows).with_factor("a", |i| cells[i] % a).with_factor("b", |i| cells[i] / a))
        .with_numbers("x", |_| 3.0 + normal(rng))
        .with_numbers("z", |_| normal(rng))
        .with_numbers("w", |_| rng.random_range(0.2..5.0))
        .with_numbers("y", |_| 10.0 + normal(rng))
}

fn ratios(fit: &Fit) -> Vec<f64> {
    TYPES.into_iter().flat_map(|kind| projections(fit, kind)).map(|p| anova::test_term(fit, &p, 0).f).collect()
}

fn fitted(fit: &Fit) -> Vec<f64> {
    (0..fit.rows()).map(|row| fit.value(&fit.design.dense_row(row), 0)).collect()
}

fn for_random_models(check: impl Fn(&Data, &str, &Fit, &mut Pcg64)) {
    for (seed, formula) in (0..12).zip(FORMULAS.into_iter().cycle()) {
        let mut rng = seeded(seed);
        let data = random_data(&mut rng);
        check(&data, formula, &data.fit_with(formula, Coding::Treatment, data.weights()), &mut rng);
    }
}

#[test]
fn the_fit_is_that_of_the_normal_equations() {
    for_random_models(|data, _, fit, _| {
        let rows: Vec<Vec<f64>> = (0..data.rows).map(|row| fit.design.dense_row(row)).collect();
        let root = |i: usize| data.numbers("w")[i].sqrt();
        let x = Matrix::from_fn(data.rows, fit.design.width(), |i, j| root(i) * rows[i][j]);
        let y = Matrix::from_fn(data.rows, 1, |i, _| root(i) * data.numbers("y")[i]);
        let inverse = x.tr_mul(&x).try_inverse().unwrap();
        let solution = &inverse * x.tr_mul(&y);
        let variance = (y - &x * &solution).norm_squared() / (x.nrows() - x.ncols()) as f64;
        let found = coefficients(&fixed(fit));
        assert_all_close(&values(&found), solution.as_slice(), 1e-6);
        assert_all_close(&standard_errors(&found), inverse.diagonal().map(|v| (v * variance).sqrt()).as_slice(), 1e-6);
    });
}

#[test]
fn the_order_of_the_rows_does_not_matter() {
    for_random_models(|data, formula, fit, rng| {
        let mut order: Vec<usize> = (0..data.rows).collect();
        order.shuffle(rng);
        let shuffled = data.select(order.clone());
        let (other, before) = (shuffled.fit_with(formula, Coding::Treatment, shuffled.weights()), fitted(fit));
        assert_matches(&ratios(&other), &ratios(fit));
        assert_matches(&fitted(&other), &order.iter().map(|&i| before[i]).collect::<Vec<_>>());
    });
}

#[test]
fn the_coding_does_not_matter() {
    for_random_models(|data, formula, fit, _| {
        let answers = |fit: &Fit| {
            let means = estimates(&fixed(fit), &means(fit, &[0], Average::Equal, 2.0));
            [fitted(fit), leverages(fit).unwrap(), values(&means), standard_errors(&means)].concat()
        };
        for coding in CODINGS {
            assert_matches(&answers(&data.fit_with(formula, coding, data.weights())), &answers(fit));
        }
        assert_matches(&ratios(&data.fit_with(formula, Coding::Full, data.weights())), &ratios(fit));
    });
}

#[test]
fn the_order_of_the_levels_does_not_matter() {
    for_random_models(|data, formula, fit, _| {
        let reversed = ["a", "b"].iter().fold(data.clone(), |d, f| d.with_factor(f, |i| 9 - data.factor(f).codes[i]));
        assert_matches(&ratios(&reversed.fit_with(formula, Coding::Treatment, data.weights())), &ratios(fit));
    });
}

#[test]
fn the_generalised_inverse_does_not_matter() {
    for_random_models(|data, formula, fit, _| {
        let full = data.fit_with(formula, Coding::Full, data.weights());
        let projector = full.space.orthogonal_projector();
        let shortest: Vec<f64> = projector.column_iter().map(|h| full.value(h.as_slice(), 0)).collect();
        let rows: Vec<f64> = (0..data.rows).map(|row| dot(&full.design.dense_row(row), &shortest)).collect();
        assert_matches(&rows, &fitted(fit));
        assert!((0..data.rows).all(|row| full.space.is_estimable(&full.design.dense_row(row))));
    });
}

#[test]
fn the_units_do_not_matter() {
    for_random_models(|data, formula, fit, _| {
        let units = [("x", 1e17), ("z", -1e-21), ("w", 1e-9), ("y", 1e-30)];
        let scaled = units.iter().fold(data.clone(), |d, (v, unit)| d.with_numbers(v, |i| unit * data.numbers(v)[i]));
        let other = scaled.fit_with(formula, Coding::Full, scaled.weights());
        assert_matches(&ratios(&other), &ratios(fit));
        assert_matches(&fitted(&other), &fitted(fit).iter().map(|value| value * 1e-30).collect::<Vec<_>>());
        assert!(means(&other, &[0], Average::Equal, 0.0).iter().all(|mean| other.space.is_estimable(mean)));
    });
}

#[test]
fn a_diagonal_covariance_is_a_set_of_weights() {
    for_random_models(|data, formula, fit, _| {
        let covariance = Matrix::from_fn(data.rows, data.rows, |i, j| f64::from(i == j) / data.numbers("w")[i]);
        let other = data.fit_with(formula, Coding::Treatment, Errors::correlated(&covariance).unwrap());
        assert_matches(&ratios(&other), &ratios(fit));
        assert_matches(&fitted(&other), &fitted(fit));
    });
}

#[test]
fn hundreds_of_levels_and_many_rows() {
    // By Frisch and Waugh, the slope after `a` is that of the weighted deviations from the means of `a`.
    let mut rng = seeded(7);
    let data = Data::new(17_000)
        .with_factor("a", |_| rng.random_range(0..300))
        .with_numbers("x", |_| 50.0 + normal(&mut rng))
        .with_numbers("w", |_| rng.random_range(0.5..2.0))
        .with_numbers("y", |_| 1000.0 + normal(&mut rng));
    let (w, codes, totals) = (data.numbers("w"), &data.factor("a").codes, data.groups("w", "a"));
    let deviations = |name: &str| {
        let mean = |(values, w): (&Vec<f64>, &Vec<f64>)| dot(values, w) / w.iter().sum::<f64>();
        let (means, all): (Vec<f64>, _) =
            (data.groups(name, "a").iter().zip(&totals).map(mean).collect(), data.numbers(name));
        (0..data.rows).map(|i| w[i].sqrt() * (all[i] - means[codes[i] as usize])).collect::<Vec<_>>()
    };
    let (x, y) = (deviations("x"), deviations("y"));
    let (slope, ss) = (dot(&x, &y) / dot(&x, &x), dot(&x, &y).powi(2) / dot(&x, &x));
    let fit = data.fit_with("y ~ x + a", Coding::Sum, data.weights());
    let found = fixed(&fit).estimate(&unit_vector(301, 1));
    assert_matches(&[found.value, found.ss, fit.rss(0), found.df], &[slope, ss, dot(&y, &y) - ss, 16_699.0]);
    assert_close(sums_of_squares(&fit, TYPES[1])[0], ss, 1e-10);
}

#[test]
fn a_large_balanced_layout_has_the_textbook_sums_of_squares() {
    // Each main effect is n·Σ(mean − grand mean)², in every type. `b` varies within the groups that `a` forms.
    let data = Data::factorial(&[("b", 3), ("a", 200)], 18);
    let between = |by: &str| crate::stats::classical::one_way(&data.groups("y", by)).ss;
    let total = crate::stats::descriptive::variance(data.numbers("y")) * (data.rows - 1) as f64;
    let fit = data.fit("y ~ b + a");
    assert_close(fit.rss(0), total - between("a") - between("b"), 1e-12);
    for kind in TYPES {
        assert_matches(&sums_of_squares(&fit, kind), &[between("b"), between("a")]);
    }
}
