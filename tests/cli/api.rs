//! The library's public face. Values that `DATA` does not derive are from R's `lm`, `confint`, `anova` and `drop1`.

use estimable::{Data, LinearModel, SumsOfSquares};

use crate::harness::*;

fn fit(formula: &str) -> LinearModel {
    LinearModel::fit(formula, &Data::from_csv(DATA).unwrap()).unwrap()
}

#[test]
fn a_model_is_fitted_from_a_file() {
    let folder = Folder::new().with("d.csv", format!("{DATA}a,1,NA\n").replace(',', ";"));
    let model = LinearModel::fit("y ~ g", &Data::read(folder.path("d.csv")).unwrap()).unwrap();
    assert_eq!((model.rows(), model.df_residual(), model.warnings()), (9, 6.0, &[][..]));
    assert_near(model.r_squared(), 0.925);
    assert_eq!(model.residuals().len(), 9);
    assert!(
        model
            .residuals()
            .iter()
            .zip([-1.0, 0.0, 1.0].iter().cycle())
            .all(|(found, expected)| (found - expected).abs() < 1e-12)
    );
}

#[test]
fn coefficients_and_their_combinations_have_tests_and_intervals() {
    let model = fit("y ~ g");
    let second = &model.coefficients(0.95).unwrap()[1];
    assert_eq!(second.term, "g[b]");
    assert_near(second.estimate, 3.0);
    assert_near(second.p, 0.0104017209355);
    assert_near(second.interval.map(|interval| interval.0), 1.0021048397);
    let difference = model.estimate("g[c] - g[b] - 1", 0.95).unwrap();
    assert_near(difference.estimate, 3.0);
    assert_near(difference.se, (2.0_f64 / 3.0).sqrt());
    assert_near(difference.interval.map(|interval| interval.1), 4.997895160);
}

#[test]
fn the_types_of_sums_of_squares_differ() {
    let model = fit("y ~ g + x");
    for (kind, ss) in
        [(SumsOfSquares::Type1, 74.0), (SumsOfSquares::Type2, 13.425641026), (SumsOfSquares::Type3, 13.425641026)]
    {
        let rows = model.anova(kind).unwrap();
        assert_eq!((&*rows[0].term, rows[0].df, rows.len()), ("g", 2.0, 2));
        assert_near(Some(rows[0].ss), ss);
        assert_near(rows[1].p, 0.26397993);
    }
}

#[test]
fn what_is_not_estimable_has_no_value() {
    let model = fit("y ~ x + I(2 * x)");
    assert_eq!(model.warnings().len(), 1);
    let aliased = &model.coefficients(0.95).unwrap()[2];
    assert_eq!((aliased.estimable, aliased.estimate, aliased.interval), (false, None, None));
    let alone = model.estimate("x", 0.95).unwrap();
    assert_eq!((alone.estimable, alone.estimate, alone.se, alone.p), (false, None, None, None));
}

#[test]
fn errors_say_what_is_wrong() {
    let data = Data::from_csv(DATA).unwrap();
    let errors = [
        (Data::read("no-such-file.csv").unwrap_err(), "no-such-file.csv"),
        (Data::from_csv("").unwrap_err(), ""),
        (LinearModel::fit("y ~ gg", &data).unwrap_err(), "`gg`"),
        (LinearModel::fit("cbind(x, y) ~ g", &data).unwrap_err(), "one response"),
        (fit("y ~ g").coefficients(f64::NAN).unwrap_err(), "between 0 and 1"),
        (fit("y ~ g").estimate("g[z]", 0.95).unwrap_err(), "g[z]"),
    ];
    errors.iter().for_each(|(error, words)| assert_has(&error.to_string(), &[words]));
}

#[test]
fn the_types_may_cross_threads() {
    fn shareable<T: Send + Sync + 'static>() {}
    shareable::<(Data, LinearModel, estimable::Error)>();
}
