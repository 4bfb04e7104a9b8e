//! Newton's method on −2 log-likelihood. The Hessian comes from differences of the exact gradient, and is updated by
//! BFGS in between.

use nalgebra::{DVector, SymmetricEigen};

use crate::progress::Progress;
use crate::stats::linalg::{Matrix, add_scaled, cholesky, dot, inverse_transpose, unit_vector};

const MOST_STEPS: usize = 400;
/// As shares of a parameter's scale: the step of a difference, and the longest move.
const DIFFERENCE: f64 = 5e-5;
const LONGEST_MOVE: f64 = 2.0;
/// The decrease that is still to be had at convergence, for each row.
const TOLERANCE: f64 = 1e-16;
/// A decrease this small may be lost in the rounding of the value, so the gradient judges it.
const FAINT: f64 = 1e-6;
/// The data say nothing of a direction with less curvature than this.
const FLAT: f64 = 1e-6;
/// Rows times parameters. Only small data have several maxima, and there other starts cost little.
const SMALL: usize = 20_000;

pub trait Objective: Sync {
    type State: Send + Sync;

    fn rows(&self) -> usize;

    /// The likeliest first.
    fn starts(&self) -> Vec<Vec<f64>>;

    /// None where it cannot be computed. `near` is the state at a point close by.
    fn evaluate(&self, at: &[f64], near: Option<&Self::State>) -> Option<Point<Self::State>>;

    /// For each parameter, a change that alters the model markedly.
    fn scales(&self, at: &[f64]) -> Vec<f64>;

    /// Moves the parameters onto any boundary that they are next to, and returns those that it then holds.
    fn settle(&self, _at: &mut [f64]) -> Vec<usize> {
        Vec::new()
    }
}

pub struct Point<S> {
    pub at: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Quantities whose derivatives are wanted at the minimum.
    pub tracked: Vec<f64>,
    pub state: S,
}

pub struct Minimum<S> {
    pub point: Point<S>,
    /// D, where DD′ is the covariance of the parameters by the observed information.
    pub directions: Matrix,
    /// The derivatives of the tracked quantities along each column of D.
    pub slopes: Matrix,
}

struct Curvature {
    hessian: Matrix,
    /// Of the tracked quantities, with a column for each parameter.
    slopes: Matrix,
}

struct Stationary<S> {
    point: Point<S>,
    curvature: Curvature,
    held: Vec<usize>,
}

/// None unless it converges to a point where every parameter that is not on a boundary is determined.
pub fn minimise<O: Objective>(objective: &O) -> Option<Minimum<O::State>> {
    let mut best: Option<Stationary<O::State>> = None;
    for start in objective.starts() {
        if best.is_some() && objective.rows() * start.len() > SMALL {
            break;
        }
        let found = descend(objective, &start);
        best = found.filter(|new| best.as_ref().is_none_or(|old| new.point.value < old.point.value - 1e-8)).or(best);
    }
    let Stationary { point, curvature, held } = best?;
    let (size, scales) = (point.at.len(), objective.scales(&point.at));
    let free: Vec<usize> = (0..size).filter(|index| !held.contains(index)).collect();
    let own = scaled(&curvature.hessian, &scales).select_rows(&free).select_columns(&free);
    cholesky(&(&own - Matrix::identity(free.len(), free.len()) * FLAT)).ok()?;
    let root = cholesky(&own).ok()?.transpose();
    let mut directions = inverse_transpose(&root, size, free).transpose();
    directions.row_iter_mut().zip(&scales).for_each(|(mut row, scale)| row *= scale * std::f64::consts::SQRT_2);
    Some(Minimum { point, slopes: curvature.slopes * &directions, directions })
}

fn descend<O: Objective>(objective: &O, start: &[f64]) -> Option<Stationary<O::State>> {
    let tolerance = TOLERANCE * objective.rows().max(100) as f64;
    let (progress, mut point) = (Progress::open_ended("fitting"), sound(objective, start, None)?);
    let (mut hessian, mut age) = (curvature(objective, &point, false)?.hessian, 0);
    let (mut previous, mut checks) = (f64::INFINITY, 0);
    for _ in 0..MOST_STEPS + 4 * start.len() {
        progress.advance();
        let scales = objective.scales(&point.at);
        let (step, decrease) = newton_step(&mut hessian, &point.gradient, &scales)?;
        let has_stalled = decrease < tolerance || (decrease < 1e-3 * FAINT && decrease > 0.7 * previous);
        previous = decrease;
        match (!has_stalled).then(|| search(objective, &point, &step, &scales)).flatten() {
            Some(next) => {
                age += 1;
                if !update(&mut hessian, &point, &next) || age > 5 + start.len() {
                    (hessian, age) = (curvature(objective, &next, false)?.hessian, 0);
                }
                point = next;
            }
            None => {
                let held = settle(objective, &mut point);
                let found = curvature(objective, &point, true)?;
                (hessian, age, previous, checks) = (found.hessian.clone(), 0, f64::INFINITY, checks + 1);
                let left = newton_step(&mut hessian, &point.gradient, &scales)?.1;
                if let Some(lower) = leave_saddle(objective, &point, &found.hessian, &scales) {
                    (hessian, point) = (curvature(objective, &lower, false)?.hessian, lower);
                } else if left < 100.0 * tolerance || (checks > 2 && left < 0.1 * FAINT) {
                    return Some(Stationary { point, curvature: found, held });
                } else if checks > 12 {
                    return None;
                }
            }
        }
    }
    None
}

fn sound<O: Objective>(objective: &O, at: &[f64], near: Option<&O::State>) -> Option<Point<O::State>> {
    let is_finite = |point: &Point<O::State>| point.gradient.iter().chain([&point.value]).all(|v| v.is_finite());
    objective.evaluate(at, near).filter(is_finite)
}

fn moved<O: Objective>(objective: &O, from: &Point<O::State>, length: f64, step: &[f64]) -> Option<Point<O::State>> {
    let mut at = from.at.clone();
    add_scaled(&mut at, length, step);
    sound(objective, &at, Some(&from.state))
}

/// Goes onto the boundary, if that is as good.
fn settle<O: Objective>(objective: &O, point: &mut Point<O::State>) -> Vec<usize> {
    let mut at = point.at.clone();
    let held = objective.settle(&mut at);
    if at == point.at {
        return held;
    }
    let slack = 1e-9 + 1e-12 * point.value.abs();
    let Some(settled) = sound(objective, &at, Some(&point.state)).filter(|new| new.value <= point.value + slack) else {
        return Vec::new();
    };
    *point = settled;
    held
}

fn curvature<O: Objective>(objective: &O, point: &Point<O::State>, is_central: bool) -> Option<Curvature> {
    let size = point.at.len();
    let (mut hessian, mut slopes) = (Matrix::zeros(size, size), Matrix::zeros(point.tracked.len(), size));
    for (j, scale) in objective.scales(&point.at).into_iter().enumerate() {
        let (unit, length) = (unit_vector(size, j), DIFFERENCE * scale);
        let (ahead, behind) = rayon::join(
            || moved(objective, point, length, &unit),
            || is_central.then(|| moved(objective, point, -length, &unit)),
        );
        let (ahead, behind) = (ahead?, behind.map_or(Some(None), |found| found.map(Some))?);
        let behind = behind.as_ref().unwrap_or(point);
        let width = ahead.at[j] - behind.at[j];
        (0..size).for_each(|i| hessian[(i, j)] = (ahead.gradient[i] - behind.gradient[i]) / width);
        (0..slopes.nrows()).for_each(|i| slopes[(i, j)] = (ahead.tracked[i] - behind.tracked[i]) / width);
    }
    Some(Curvature { hessian: (hessian.transpose() + hessian) / 2.0, slopes })
}

fn scaled(hessian: &Matrix, scales: &[f64]) -> Matrix {
    hessian.map_with_location(|i, j, entry| entry * scales[i] * scales[j])
}

fn eigen(hessian: &Matrix, scales: &[f64]) -> Option<SymmetricEigen<f64, nalgebra::Dyn>> {
    let own = Some(scaled(hessian, scales)).filter(|own| own.iter().all(|entry| entry.is_finite()))?;
    SymmetricEigen::try_new(own, f64::EPSILON, 1000 * scales.len())
}

/// The step and twice the decrease that it promises. The Hessian is first made positive definite.
fn newton_step(hessian: &mut Matrix, gradient: &[f64], scales: &[f64]) -> Option<(Vec<f64>, f64)> {
    let gradient = DVector::from_column_slice(gradient);
    let step = match hessian.clone().cholesky() {
        Some(root) => -root.solve(&gradient),
        None => {
            let mut parts = eigen(hessian, scales)?;
            let floor = (1e-12 * parts.eigenvalues.amax()).max(1e-3 * FLAT);
            parts.eigenvalues.apply(|value| *value = value.abs().max(floor));
            *hessian = parts.recompose().map_with_location(|i, j, entry| entry / scales[i] / scales[j]);
            -hessian.clone().cholesky()?.solve(&gradient)
        }
    };
    Some((step.as_slice().to_vec(), -step.dot(&gradient)))
}

/// A lower point along the step, which is shortened or lengthened as need be.
fn search<O: Objective>(
    objective: &O,
    from: &Point<O::State>,
    step: &[f64],
    scales: &[f64],
) -> Option<Point<O::State>> {
    let longest = LONGEST_MOVE / step.iter().zip(scales).map(|(own, scale)| own.abs() / scale).fold(0.0, f64::max);
    let (slope, mut length) = (dot(&from.gradient, step), longest.min(1.0));
    for _ in 0..if -slope < FAINT { 6 } else { 30 } {
        let is_lower = |next: &Point<O::State>| {
            let is_flatter = dot(&next.gradient, step).abs() < -0.9 * slope;
            next.value <= from.value + 1e-4 * length * slope
                || (-slope < FAINT && is_flatter && next.value < from.value + FAINT)
        };
        let Some(mut next) = moved(objective, from, length, step).filter(is_lower) else {
            length *= 0.3;
            continue;
        };
        while length >= 1.0 && 2.0 * length <= longest && dot(&next.gradient, step) < 0.6 * slope {
            length *= 2.0;
            match moved(objective, from, length, step).filter(|further| further.value < next.value) {
                Some(further) => next = further,
                None => break,
            }
        }
        return Some(next);
    }
    None
}

/// BFGS; false if the step met no positive curvature.
fn update<S>(hessian: &mut Matrix, from: &Point<S>, to: &Point<S>) -> bool {
    let change = |a: &[f64], b: &[f64]| DVector::from_column_slice(b) - DVector::from_column_slice(a);
    let (step, rise) = (change(&from.at, &to.at), change(&from.gradient, &to.gradient));
    let expected = &*hessian * &step;
    let (found, foreseen) = (step.dot(&rise), step.dot(&expected));
    let is_convex = foreseen > 0.0 && found > 1e-3 * foreseen;
    if is_convex {
        hessian.ger(1.0 / found, &rise, &rise, 1.0);
        hessian.ger(-1.0 / foreseen, &expected, &expected, 1.0);
    }
    is_convex
}

/// A variance of zero is always a stationary point, and only the curvature tells whether it is a minimum.
fn leave_saddle<O: Objective>(
    objective: &O,
    from: &Point<O::State>,
    hessian: &Matrix,
    scales: &[f64],
) -> Option<Point<O::State>> {
    let parts = eigen(hessian, scales)?;
    let (index, _) = Some(parts.eigenvalues.argmin()).filter(|least| least.1 < -FLAT)?;
    let step: Vec<f64> = parts.eigenvectors.column(index).iter().zip(scales).map(|(own, scale)| own * scale).collect();
    let lower = |length: f64| moved(objective, from, length, &step).filter(|next| next.value < from.value - 1e-8);
    [0.5, -0.5, 0.1, -0.1, 0.02, -0.02, 0.004, -0.004].into_iter().find_map(lower)
}
