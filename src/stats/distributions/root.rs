//! One safeguarded root finder, which inverts every tail function.

/// A root of `f` between two points where its signs differ, or NaN if they do not.
///
/// Chandrupatla's method: inverse quadratic interpolation where it is safe, bisection elsewhere.
pub fn find_root(f: impl Fn(f64) -> f64, mut a: f64, mut b: f64, tolerance: f64) -> f64 {
    let (mut fa, mut fb) = (f(a), f(b));
    if fa == 0.0 || fb == 0.0 {
        return if fa == 0.0 { a } else { b };
    }
    if fa.is_nan() || fb.is_nan() || (fa > 0.0) == (fb > 0.0) {
        return f64::NAN;
    }
    let mut fraction = 0.5;
    for _ in 0..200 {
        let x = a + fraction * (b - a);
        let fx = f(x);
        let (c, fc) = if (fx > 0.0) == (fa > 0.0) { (a, fa) } else { (b, fb) };
        if (fx > 0.0) != (fa > 0.0) {
            (b, fb) = (a, fa);
        }
        (a, fa) = (x, fx);
        let least_step = (tolerance + 2.0 * f64::EPSILON * a.abs()) / (b - a).abs();
        if fa == 0.0 || least_step > 0.5 {
            break;
        }
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        fraction = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        fraction = fraction.max(least_step).min(1.0 - least_step);
    }
    if fa.abs() < fb.abs() { a } else { b }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slope {
    Rising,
    Falling,
}

/// The positive x at which a monotone tail area equals `target`, found on logarithmic scales.
pub fn invert_tail(tail: impl Fn(f64) -> f64, target: f64, start: f64, slope: Slope) -> f64 {
    let gap = |u: f64| (tail(u.exp()).ln() - target.ln()).clamp(-1e4, 1e4);
    let mut near = start.ln();
    let near_is_high = gap(near) > 0.0;
    let mut step = if near_is_high == (slope == Slope::Falling) { 0.4 } else { -0.4 };
    for _ in 0..12 {
        let far = (near + step).clamp(-740.0, 705.0);
        if (gap(far) > 0.0) != near_is_high {
            return find_root(gap, near, far, 1e-14).exp();
        }
        (near, step) = (far, 2.0 * step);
    }
    f64::NAN
}
