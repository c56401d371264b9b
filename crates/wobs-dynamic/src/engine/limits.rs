//! Profile likelihood limits, for the parameters whose estimates may lie on an edge.
//!
//! Wald's limits do not exist there, and nearby they contradict the likelihood ratio test.

use wobs_math::newton::Axis;

use super::problem::{Problem, Solution};

/// A last Newton step from this near the critical value leaves an error of about its square.
const ACCURACY: f64 = 1e-3;
/// Newton's method takes two or three fits, and bisection no more than this.
const MAX_FITS: usize = 50;

/// Where an interval ends, on the scale of the search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    At(f64),
    /// It reaches the end of the parameter's range.
    Edge,
    /// The fits near it failed.
    Unknown,
}

/// The value of one parameter, between its estimate and `end`, at which the root of twice the loss
/// in log likelihood reaches `critical`. `reach` is the distance at which to look first, if known.
pub fn profile_limit(
    problem: &Problem<'_>,
    solution: &Solution,
    axis: usize,
    end: f64,
    critical: f64,
    reach: Option<f64>,
) -> Limit {
    let range: Axis = problem.range(axis);
    let estimate: f64 = solution.maximum.point[axis].clamp(range.lower, range.upper);
    if estimate == end {
        return Limit::Edge;
    }
    let side: f64 = (end - estimate).signum();
    let (mut inside, mut outside): (f64, Option<f64>) = (estimate, None);
    let mut next: f64 = reach.map_or((estimate + end) / 2.0, |reach| estimate + side * reach);
    let mut nearest: Solution = solution.clone();
    for _ in 0..MAX_FITS {
        let value: f64 = next.clamp(range.lower, range.upper);
        let mut axes: Vec<Axis> = solution.axes.clone();
        axes[axis] = Axis::fixed(value);
        let mut root: f64 = f64::INFINITY;
        if let Ok(found) = problem.climb(&problem.masses, axes, Some(&nearest)) {
            root = (2.0 * (solution.value() - found.value())).max(0.0).sqrt();
            next = value + (root - critical) * root / found.maximum.at.gradient[axis];
            nearest = found;
        }
        if (root - critical).abs() < ACCURACY * critical && next.is_finite() {
            return Limit::At(next.clamp(range.lower, range.upper));
        } else if root >= critical {
            outside = Some(value);
        } else if value == end {
            return Limit::Edge;
        } else {
            inside = value;
        }
        let is_between: bool = side * (next - inside) > 0.0
            && outside.is_none_or(|outside| side * (outside - next) > 0.0);
        if !is_between {
            next = outside.map_or(end, |outside| (inside + outside) / 2.0);
        }
    }
    Limit::Unknown
}
