use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::catalog::{Catalog, Store};
use crate::fault::{Key, Log, Source, Warnings};
use crate::figure::{Figure, Point, Shape};
use crate::output::Content;
use crate::spec::Spec;
use crate::spec::yaml::{self, Fragment, Origin};
use crate::stats::assert_close;

const DATA: &str = "
data:
  rows:
    csv: |
      a,b,x,z,w,y,y2
      p,u,1,3,1,2.1,7
      p,u,2,1,2,3.9,5
      p,v,3,4,1,6.4,8
      p,v,4,1,3,7.7,3
      q,u,5,5,1,10.9,9
      q,u,6,9,2,11.2,4
      q,v,7,2,1,14.6,6
      q,v,8,6,4,15.1,8
      r,u,9,5,1,19.3,2
      r,u,10,3,2,19.9,7
";

/// Runs a plot on the rows above, with one model.
fn run(model: &str, options: &str) -> Result<(Figure, String)> {
    let source = Arc::new(Source::new("spec".into(), format!("{DATA}models:\n  m: {{{model}}}\n")));
    let (mut spec, course, store) = (Spec::default(), Spec::default(), Store::default());
    spec.add(&Origin::root(Fragment::whole(&source)), Path::new("."), false, &mut Log::default());
    let (catalog, warnings) =
        (Catalog::new(&store, [&spec, &course], &[], Default::default(), 0.95), Warnings::default());
    let context = Context { catalog: &catalog, warnings: &warnings, level: 0.95, models_used: Default::default() };
    let item = serde_yaml::from_str::<Options>(&format!("{{{options}}}")).unwrap().run(&context)?.items.remove(0);
    let Content::Figure(figure) = item.content else { panic!("not a figure") };
    Ok((Arc::into_inner(figure).unwrap(), item.notes.join(" ")))
}

/// The points of each mark of a shape in the first panel.
fn drawn(model: &str, options: &str, shape: Shape) -> Vec<Vec<Point>> {
    let marks = run(model, options).unwrap().0.panels.remove(0).marks;
    marks.into_iter().filter(|mark| mark.shape == shape).map(|mark| mark.points).collect()
}

#[test]
fn an_ordinal_model_has_a_curve_for_the_probability_of_each_level() {
    let (figure, _) = run("formula: w ~ x, family: ordinal", "type: fit").unwrap();
    // From `polr` in R's MASS, at x = 1.
    let expected = [0.628_156_89, 0.244_933_99, 0.066_648_37, 0.060_260_74];
    assert_eq!(figure.panels.len(), expected.len());
    for (panel, chance) in figure.panels.iter().zip(expected) {
        let curve = panel.marks.iter().find(|mark| mark.shape == Shape::Line).unwrap();
        assert_close(curve.points[0][1], chance, 1e-6);
    }
}

#[test]
fn every_type_draws_or_explains_for_every_kind_of_model() {
    let models = [
        "formula: y ~ 1",
        "formula: y ~ 0 + x",
        "formula: y ~ x + z",
        "formula: y ~ a * b + x, coding: full",
        "formula: y ~ factor(x)",
        "formula: y ~ x + I(2 * x)",
        "formula: I(0 * y) ~ a + x",
        "formula: y ~ a + b, random: a",
        "formula: y ~ a / b + x, weights: w",
        "formula: 'cbind(y, y2) ~ a + x'",
        "equations: [y ~ x, y2 ~ z + b]",
    ];
    let types =
        "fit residuals qq scale-location order leverage cooks diagnostics added-variable interaction ellipse he";
    for kind in types.split(' ') {
        let results = models.map(|model| run(model, &format!("type: {kind}")));
        assert!(results.iter().any(Result::is_ok), "{kind}");
        for result in results {
            match result {
                Ok((figure, notes)) => assert!(!(figure.to_html().into_owned() + &notes).contains("NaN"), "{kind}"),
                Err(fault) => assert!(!fault.message.is_empty(), "{kind}"),
            }
        }
    }
}

#[test]
fn a_fault_points_at_its_key() {
    for (options, key) in [
        ("type: qq, x: z", "x"),
        ("type: pairs, x_label: z", "x_label"),
        ("type: box, x: a, y: nothing", "y"),
        ("type: scatter, x: a, y: y", "x"),
        ("type: histogram, x: y, bins: 0", "bins"),
        ("type: fit, width: 5", "width"),
        ("type: fit, bands: prediction", "bands"),
        ("type: ellipse, terms: [x, x]", "terms"),
    ] {
        let fault = run("formula: y ~ x, weights: w", options).err().unwrap();
        assert_eq!(fault.path, [Key::from(key)], "{options}");
    }
}

/// The message and the keys of each fault that reading finds.
fn faults_of(options: &str) -> Vec<(String, Vec<Key>)> {
    let (read, faults) = yaml::read::<Options>(serde_yaml::from_str(options).unwrap(), &[]);
    let later =
        read.filter(|_| faults.is_empty()).and_then(|_| run("formula: y ~ x", options.trim_matches(['{', '}'])).err());
    let faults = faults.into_iter().chain(later);
    faults.map(|fault| (fault.message.clone(), fault.path.clone())).collect()
}

#[test]
fn every_faulty_option_is_found_wherever_the_type_stands() {
    let paths: Vec<_> =
        faults_of("{binz: 3, width: wide, bands: [confidence, wide], type: fit}").into_iter().map(|f| f.1).collect();
    assert_eq!(paths, [vec!["binz".into()], vec!["width".into()]]);
    // The items of a list are read once the other keys are sound.
    assert_eq!(faults_of("{bands: [confidence, wide], type: fit, x: x}")[0].1, ["bands".into(), Key::Index(1)]);
    assert_eq!(faults_of("{bins: 3, type: scatter}")[0].0, "`bins` does not apply to a plot of type `scatter`");
    assert!(faults_of("{bins: null, type: scatter, x: x, y: y}").is_empty());
}

// Expected values below are from R's lm, predict and rstandard.

#[test]
fn bands_agree_with_r() {
    let options = "type: fit, x: x, bands: [confidence, prediction, simultaneous]";
    let (area, lines) =
        (drawn("formula: y ~ x + z", options, Shape::Area), drawn("formula: y ~ x + z", options, Shape::Line));
    for (got, want) in [area[0][0][1], lines[0][0][1], lines[1][0][1], lines[2][0][1]].into_iter().zip([
        3.062218747,
        3.650960859,
        4.081167219,
        1.945402685,
    ]) {
        assert_close(got, want, 1e-8);
    }
}

#[test]
fn weighted_residuals_and_added_variables_agree_with_r() {
    let first = |options: &str| drawn("formula: y ~ x + z, weights: w", options, Shape::Dots)[0][1];
    let got = [first("type: residuals"), first("type: qq"), first("type: added-variable, terms: z")];
    for (got, want) in got.into_iter().flatten().zip([
        4.071973876,
        -0.2432077875,
        -0.3754617702,
        -0.322618989,
        -2.058293732,
        -0.05019105521,
    ]) {
        assert_close(got, want, 1e-8);
    }
}

#[test]
fn the_ellipse_is_where_the_f_test_just_rejects() {
    let outline = drawn("formula: y ~ x + z", "type: ellipse", Shape::Outlined).remove(0);
    let ([bx, bz], [xx, xz, zz]) = ([2.036577181, -0.07856077554], [139.1867641, 37.96002656, 92.62246482]);
    for [dx, dz] in outline.into_iter().map(|[x, z]| [x - bx, z - bz]) {
        assert_close((xx * dx * dx + 2.0 * xz * dx * dz + zz * dz * dz) / 2.0, 4.737414, 1e-6);
    }
}

#[test]
fn an_intercept_alone_has_one_fitted_value() {
    let dots = drawn("formula: scale(y) ~ 1", "type: residuals", Shape::Dots);
    assert!(dots[0].iter().all(|point| point[0] == 0.0));
}

#[test]
fn an_empty_cell_is_named_and_not_drawn() {
    let (model, options) = ("formula: y ~ a * b", "type: interaction");
    assert!(run(model, options).unwrap().1.contains("not shown: r:v"));
    let means = drawn(model, options, Shape::Estimates);
    assert_close(means[0][2][1], 19.6, 1e-12);
    assert!(means[1][2][1].is_nan());
}
