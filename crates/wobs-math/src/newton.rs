//! The maximiser of every likelihood with a dense information matrix: Newton's method within bounds,
//! which tells a maximum from a ridge that rises for ever.
//!
//! General optimisers stop when the likelihood stops rising, and so pass off a coefficient on its
//! way to infinity as an estimate.

use crate::linalg::{Cholesky, dot};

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
pub const NOISE: f64 = 1e-12;
/// A step must gain this share of what its slope promises (Armijo's rule).
const LEAST_PROGRESS: f64 = 1e-2;
/// After this many halvings a step is a trillionth of itself.
const MAX_HALVINGS: usize = 40;
/// A step that gains this much for each event moves log rates by about 1e-7, and so leaves an error
/// below rounding.
const LAST_GAIN: f64 = 1e-14;
/// A likelihood that has a maximum takes under ten steps, or some tens where a rate goes to 0.
const USUAL_ITERATIONS: usize = 200;

/// How near to the maximum a search goes, and how long it tries.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    max_iterations: usize,
    converged_gain: f64,
    /// The size of terms that cancel in the log likelihood, whose rounding errors stay in it.
    cancelling: f64,
    takes_last_step: bool,
}

impl Search {
    /// To well within a millionth of a standard error: for likelihoods that are dear to evaluate.
    pub fn to_sampling_error(max_iterations: usize) -> Search {
        Search {
            max_iterations,
            converged_gain: CONVERGED_GAIN,
            cancelling: 1.0,
            takes_last_step: false,
        }
    }

    /// To rounding error, for a likelihood of so many `events`, in which terms of about the size
    /// `cancelling` may cancel.
    pub fn to_rounding_error(events: f64, cancelling: f64) -> Search {
        Search {
            max_iterations: USUAL_ITERATIONS,
            converged_gain: LAST_GAIN * events,
            cancelling,
            takes_last_step: true,
        }
    }
}

/// One parameter, on the scale on which it is searched for. Equal bounds hold it fixed.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// The value from which a distance towards infinity is measured.
    pub start: f64,
    /// The least value.
    pub lower: f64,
    /// The greatest value.
    pub upper: f64,
    /// About how far apart a change of 1 moves the log rates.
    pub reach: f64,
}

impl Axis {
    /// One with no bounds.
    pub fn free(start: f64, reach: f64) -> Axis {
        Axis { start, lower: f64::NEG_INFINITY, upper: f64::INFINITY, reach }
    }

    /// One that is held at a value, which may be infinite.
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
    /// The log likelihood.
    pub value: f64,
    /// The score.
    pub gradient: Vec<f64>,
    /// The observed information, by rows.
    pub information: Vec<f64>,
}

impl Evaluation {
    /// An empty sum in `size` parameters.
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

/// Where a search ended.
#[derive(Clone, Debug)]
pub struct Maximum {
    /// The parameters.
    pub point: Vec<f64>,
    /// The likelihood there.
    pub at: Evaluation,
    /// The parameters that are neither fixed nor at a bound.
    pub free: Vec<usize>,
    /// The number of steps taken.
    pub iterations: usize,
}

/// Why a search failed, with the positions of the parameters concerned.
#[derive(Clone, Debug, PartialEq)]
pub enum Stall {
    /// The likelihood cannot be computed at the start.
    NoLikelihood,
    /// It keeps rising as these parameters run to infinity.
    Ridge(Vec<usize>),
    /// It does not curve down along this parameter.
    Flat(usize),
    /// The steps ran out, or none would gain.
    StillMoving {
        /// The parameter that would have moved furthest.
        parameter: usize,
        /// The number of steps taken.
        iterations: usize,
    },
}

/// Climbs from `point`. The likelihood is `None` where it cannot be computed, which also
/// stops a search that was cancelled.
///
/// # Errors
/// If no maximum is found.
pub fn maximise(
    likelihood: &mut dyn FnMut(&[f64]) -> Option<Evaluation>,
    axes: &[Axis],
    mut point: Vec<f64>,
    search: Search,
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
        let moved = |length: f64| -> Vec<f64> {
            let along =
                |k: usize| (point[k] + length * change[k]).clamp(axes[k].lower, axes[k].upper);
            (0..axes.len()).map(along).collect()
        };
        match flat {
            None if gain < search.converged_gain && longest < CONVERGED_MOVE => {
                let last: Vec<f64> = moved(1.0);
                if search.takes_last_step
                    && let Some(there) = evaluate(&last)
                {
                    return Ok(Maximum {
                        point: last,
                        at: there,
                        free,
                        iterations: iterations + 1,
                    });
                }
                return Ok(Maximum { point, at, free, iterations });
            }
            Some(parameter) if gain < search.converged_gain => {
                return Err(fail(Stall::Flat(parameter)));
            }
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
        let tries: usize = if iterations < search.max_iterations { MAX_HALVINGS } else { 0 };
        let next: Option<(Vec<f64>, Evaluation)> = (0..tries).find_map(|halvings| {
            let length: f64 = length * 0.5_f64.powi(halvings as i32);
            let trial: Vec<f64> = moved(length);
            let needed: f64 = at.value + LEAST_PROGRESS * length * gain
                - NOISE * (search.cancelling + at.value.abs());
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
        climb_with(Search::to_sampling_error(100), axis, f)
    }

    fn climb_with(search: Search, axis: Axis, f: impl Fn(f64) -> [f64; 3]) -> Result<f64, Stall> {
        let mut likelihood = |point: &[f64]| {
            let [value, slope, curve] = f(point[0]);
            Some(Evaluation { value, gradient: vec![slope], information: vec![-curve] })
        };
        maximise(&mut likelihood, &[axis], vec![axis.start], search).map(|maximum| maximum.point[0])
    }

    #[test]
    fn finds_a_poisson_mean_to_rounding_error_for_any_count() {
        for count in [3.0_f64, 7e4, 1e15] {
            let poisson = |x: f64| [count * x - x.exp(), count - x.exp(), -x.exp()];
            let search = Search::to_rounding_error(count, count);
            let top = climb_with(search, Axis::free(0.0, 1.0), poisson).unwrap();
            assert!((top / count.ln() - 1.0).abs() < 1e-15, "{top}");
        }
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
