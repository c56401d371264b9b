//! Newton's method within bounds, which tells a maximum from a ridge that rises for ever.
//!
//! General optimisers stop when the likelihood stops rising, and so pass off a coefficient on its
//! way to infinity as an estimate.

use wobs_math::linalg::{Cholesky, dot};

/// At a maximum the step is under 3e-7 standard errors, whose square this is,
const CONVERGED_GAIN: f64 = 1e-13;
/// and moves no log rate by more than this.
const CONVERGED_MOVE: f64 = 1e-4;
/// On a ridge a step gains less than this,
const RIDGE_GAIN: f64 = 1e-9;
/// though it moves some log rate by more than this,
const RIDGE_MOVE: f64 = 1e-2;
/// and by no less than half of the step before, this many times running.
const RIDGE_STEPS: usize = 3;
/// A search that fails with log rates this far apart (a ratio of 3 million) was on a ridge too.
const FAR: f64 = 15.0;
/// The first step moves no log rate by more than this. Later steps may also triple the distance.
const FIRST_MOVE: f64 = 5.0;
/// The rounding error of a log likelihood, as a share of its size.
pub(super) const NOISE: f64 = 1e-12;
/// A step must gain this share of what its slope promises (Armijo's rule).
const LEAST_PROGRESS: f64 = 1e-2;
const MAX_HALVINGS: usize = 40;

/// One parameter, on the scale on which it is searched for. Equal bounds hold it fixed.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub start: f64,
    pub lower: f64,
    pub upper: f64,
    /// About how far apart a change of 1 moves the log rates.
    pub reach: f64,
}

impl Axis {
    pub fn free(start: f64, reach: f64) -> Axis {
        Axis { start, lower: f64::NEG_INFINITY, upper: f64::INFINITY, reach }
    }

    pub fn fixed(value: f64) -> Axis {
        Axis { start: value, lower: value, upper: value, reach: 0.0 }
    }

    fn bound(&self, direction: f64) -> f64 {
        if direction > 0.0 { self.upper } else { self.lower }
    }
}

/// A log likelihood with its gradient and minus its Hessian.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub information: Vec<f64>,
}

impl Evaluation {
    pub fn zero(size: usize) -> Evaluation {
        Evaluation { value: 0.0, gradient: vec![0.0; size], information: vec![0.0; size * size] }
    }

    /// The information among some of the parameters.
    pub fn block(&self, chosen: &[usize]) -> Vec<f64> {
        let size: usize = self.gradient.len();
        chosen
            .iter()
            .flat_map(|a| chosen.iter().map(move |b| self.information[a * size + b]))
            .collect()
    }

    fn is_finite(&self) -> bool {
        self.gradient.iter().chain(&self.information).chain([&self.value]).all(|x| x.is_finite())
    }
}

#[derive(Clone, Debug)]
pub struct Maximum {
    pub point: Vec<f64>,
    pub at: Evaluation,
    /// The parameters that are neither fixed nor at a bound.
    pub free: Vec<usize>,
    pub iterations: usize,
}

/// Why a search failed, with the positions of the parameters concerned.
#[derive(Clone, Debug, PartialEq)]
pub enum Stall {
    NoLikelihood,
    Ridge(Vec<usize>),
    Flat(usize),
    StillMoving { parameter: usize, iterations: usize },
}

/// Climbs from `point`. The likelihood is `None` where it cannot be computed.
pub fn maximise(
    mut likelihood: impl FnMut(&[f64]) -> Option<Evaluation>,
    axes: &[Axis],
    mut point: Vec<f64>,
    max_iterations: usize,
) -> Result<Maximum, Stall> {
    let mut evaluate = |point: &[f64]| likelihood(point).filter(Evaluation::is_finite);
    let mut at: Evaluation = evaluate(&point).ok_or(Stall::NoLikelihood)?;
    let (mut last_move, mut on_ridge, mut iterations) = (f64::INFINITY, 0, 0);
    loop {
        let Step { change, free, flat } = Step::new(&at, axes, &point);
        let moves: Vec<f64> =
            change.iter().zip(axes).map(|(c, axis)| c.abs() * axis.reach).collect();
        let distances: Vec<f64> = (0..axes.len())
            .map(|k| {
                if free.contains(&k) {
                    (point[k] - axes[k].start).abs() * axes[k].reach
                } else {
                    0.0
                }
            })
            .collect();
        let (gain, longest) = (dot(&change, &at.gradient), greatest(&moves));
        // What heads for a bound is not on its way to infinity.
        let unbounded = |sizes: &[f64], toward: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let size = |k: usize| if axes[k].bound(toward(k)).is_finite() { 0.0 } else { sizes[k] };
            (0..axes.len()).map(size).collect()
        };
        let far: Vec<usize> = above(&unbounded(&distances, &|k| point[k] - axes[k].start), FAR);
        let fail = |otherwise: Stall| if far.is_empty() { otherwise } else { Stall::Ridge(far) };
        match flat {
            None if gain < CONVERGED_GAIN && longest < CONVERGED_MOVE => {
                return Ok(Maximum { point, at, free, iterations });
            }
            Some(parameter) if gain < CONVERGED_GAIN => return Err(fail(Stall::Flat(parameter))),
            _ => {}
        }
        let escapes: Vec<f64> = unbounded(&moves, &|k| change[k]);
        let escape: f64 = greatest(&escapes);
        let is_ridge: bool = gain < RIDGE_GAIN && escape > RIDGE_MOVE.max(last_move / 2.0);
        (on_ridge, last_move) = (if is_ridge { on_ridge + 1 } else { 0 }, escape);
        if on_ridge == RIDGE_STEPS {
            return Err(Stall::Ridge(above(&escapes, escape / 10.0)));
        }

        let mut length: f64 = ((FIRST_MOVE + 2.0 * greatest(&distances)) / longest).min(1.0);
        for &k in free.iter().filter(|&&k| change[k] != 0.0) {
            // A hair too far, so that the clamp lands on the bound exactly.
            length = length.min((axes[k].bound(change[k]) - point[k]) / change[k] * (1.0 + 1e-9));
        }
        let tries: usize = if iterations < max_iterations { MAX_HALVINGS } else { 0 };
        let next: Option<(Vec<f64>, Evaluation)> = (0..tries).find_map(|halvings| {
            let length: f64 = length * 0.5_f64.powi(halvings as i32);
            let along =
                |k: usize| (point[k] + length * change[k]).clamp(axes[k].lower, axes[k].upper);
            let trial: Vec<f64> = (0..axes.len()).map(along).collect();
            let needed: f64 =
                at.value + LEAST_PROGRESS * length * gain - NOISE * (1.0 + at.value.abs());
            evaluate(&trial).filter(|there| there.value >= needed).map(|there| (trial, there))
        });
        let Some(next) = next else {
            let parameter: usize = moves.iter().position(|&m| m == longest).unwrap_or(0);
            return Err(fail(Stall::StillMoving { parameter, iterations }));
        };
        (point, at) = next;
        iterations += 1;
    }
}

fn greatest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

fn above(values: &[f64], threshold: f64) -> Vec<usize> {
    (0..values.len()).filter(|&k| values[k] > threshold).collect()
}

struct Step {
    change: Vec<f64>,
    free: Vec<usize>,
    /// A parameter along which the likelihood does not curve down.
    flat: Option<usize>,
}

impl Step {
    fn new(at: &Evaluation, axes: &[Axis], point: &[f64]) -> Step {
        let is_blocked = |k: usize, toward: f64| {
            (point[k] <= axes[k].lower && toward <= 0.0)
                || (point[k] >= axes[k].upper && toward >= 0.0)
        };
        let mut free: Vec<usize> =
            (0..axes.len()).filter(|&k| !is_blocked(k, at.gradient[k])).collect();
        loop {
            let (factor, flat) = stiffened(at.block(&free));
            let gradient: Vec<f64> = free.iter().map(|&k| at.gradient[k]).collect();
            let mut change: Vec<f64> = vec![0.0; axes.len()];
            let solution: Vec<f64> =
                factor.map(|factor| factor.solve(&gradient)).unwrap_or_default();
            free.iter().zip(solution).for_each(|(&k, value)| change[k] = value);
            let (count, flat) = (free.len(), flat.map(|position| free[position]));
            free.retain(|&k| !is_blocked(k, change[k]));
            if free.len() == count {
                return Step { change, free, flat };
            }
        }
    }
}

/// Factors the matrix, adding to the diagonal where it is not positive definite. Also gives the
/// first such column.
fn stiffened(mut matrix: Vec<f64>) -> (Option<Cholesky>, Option<usize>) {
    /// The first addition, as a share of the diagonal entry.
    const FIRST_SHARE: f64 = 1e-6;
    /// Additions double, so this many span any matrix that rounding has not already ruined.
    const MAX_ADDITIONS: usize = 400;
    let size: usize = matrix.len().isqrt();
    let (mut added, mut first) = (vec![0.0; size], None);
    let mut unsettled: Option<usize> = None;
    for _ in 0..MAX_ADDITIONS {
        // A column that only just passes would give a wild step, so it gets one more addition.
        let column: usize = match (Cholesky::new(&matrix), unsettled.take()) {
            (Ok(factor), None) => return (Some(factor), first),
            (Err(singular), last) if last.is_none_or(|last| last == singular.column) => {
                *unsettled.insert(singular.column)
            }
            (_, last) => last.unwrap_or(0),
        };
        let entry: &mut f64 = &mut matrix[column * size + column];
        let more: f64 = (FIRST_SHARE * (entry.abs() + FIRST_SHARE)).max(added[column]);
        *entry += more;
        added[column] += more;
        first.get_or_insert(column);
    }
    (None, first)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn climb(axis: Axis, f: impl Fn(f64) -> [f64; 3]) -> Result<f64, Stall> {
        let likelihood = |point: &[f64]| {
            let [value, slope, curve] = f(point[0]);
            Some(Evaluation { value, gradient: vec![slope], information: vec![-curve] })
        };
        maximise(likelihood, &[axis], vec![axis.start], 100).map(|maximum| maximum.point[0])
    }

    #[test]
    fn climbs_out_of_a_convex_region() {
        let top = climb(Axis::free(3.0, 2.5), |x| [x.cos(), -x.sin(), -x.cos()]).unwrap();
        assert!(top.abs() < 1e-6, "{top}");
    }

    #[test]
    fn a_ridge_is_no_maximum_unless_a_bound_ends_it() {
        let ridge = |x: f64| [-(-x).exp(), (-x).exp(), -(-x).exp()];
        assert_eq!(climb(Axis::free(0.0, 1.0), ridge), Err(Stall::Ridge(vec![0])));
        assert_eq!(climb(Axis { upper: 2.5, ..Axis::free(0.0, 1.0) }, ridge), Ok(2.5));
        assert_eq!(climb(Axis::free(0.0, 1.0), |_| [0.0; 3]), Err(Stall::Flat(0)));
    }
}
