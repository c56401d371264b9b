//! Measures this crate's maximiser and decompositions beside those of argmin, ndarray and
//! ndarray-linalg: `cargo run --release -p wobs-math --example libraries`.

use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::time::Instant;

use argmin::core::{CostFunction, Error, Executor, Gradient, Hessian, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::newton::NewtonCG;
use argmin::solver::quasinewton::LBFGS;
use argmin::solver::trustregion::{Steihaug, TrustRegion};
use rand::RngExt;
use wobs_math::linalg::{self, dot};
use wobs_math::newton::{Axis, Evaluation, Search, maximise};

const GROUPS: usize = 6;
const MAX_STEPS: u64 = 200;

/// A Poisson regression on a constant and an indicator of each group but the first, whose maximum is
/// known. It counts the points at which it is evaluated.
struct Regression {
    counts: [f64; GROUPS],
    last: RefCell<Option<(Vec<f64>, Evaluation)>>,
    points: Cell<u32>,
}

impl Regression {
    fn at(&self, point: &[f64]) -> Evaluation {
        if let Some((_, at)) = self.last.borrow().as_ref().filter(|last| last.0 == point) {
            return at.clone();
        }
        let mut at = Evaluation::zero(GROUPS);
        for (group, count) in self.counts.iter().enumerate() {
            let x: [f64; GROUPS] = std::array::from_fn(|k| f64::from(k == 0 || k == group));
            let log_mean: f64 = dot(&x, point);
            at.value += count * log_mean - log_mean.exp();
            for a in 0..GROUPS {
                at.gradient[a] += (count - log_mean.exp()) * x[a];
                (0..GROUPS)
                    .for_each(|b| at.information[a * GROUPS + b] += log_mean.exp() * x[a] * x[b]);
            }
        }
        self.points.set(self.points.get() + 1);
        self.last.replace(Some((point.to_vec(), at.clone())));
        at
    }

    fn report(&self, method: &str, found: Result<Vec<f64>, String>) {
        let truth = |k: usize| (self.counts[k] / if k == 0 { 1.0 } else { self.counts[0] }).ln();
        let outcome: String = found.map_or_else(
            |refusal| format!("refused: {refusal}"),
            |point| {
                let error = (0..GROUPS).map(|k| (point[k] - truth(k)).abs()).fold(0.0, f64::max);
                format!("last coefficient {:.3}, greatest error {error:.0e}", point[GROUPS - 1])
            },
        );
        println!("  {method:<22}{:>4} points, {outcome}", self.points.take());
        self.last.take();
    }
}

impl CostFunction for &Regression {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        Ok(-self.at(point).value)
    }
}

impl Gradient for &Regression {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.at(point).gradient.iter().map(|slope| -slope).collect())
    }
}

impl Hessian for &Regression {
    type Param = Vec<f64>;
    type Hessian = Vec<Vec<f64>>;

    fn hessian(&self, point: &Vec<f64>) -> Result<Vec<Vec<f64>>, Error> {
        Ok(self.at(point).information.chunks(GROUPS).map(<[f64]>::to_vec).collect())
    }
}

fn maximisers(counts: [f64; GROUPS]) -> Result<(), Error> {
    println!("counts {counts:?}");
    let problem = &Regression { counts, last: RefCell::default(), points: Cell::default() };
    let (events, mut start) = (counts.iter().sum::<f64>(), vec![0.0; GROUPS]);
    start[0] = (events / GROUPS as f64).ln();

    let axes: Vec<Axis> = start.iter().map(|&start| Axis::free(start, 1.0)).collect();
    let search = Search::to_rounding_error(events, events);
    let found = maximise(&mut |point| Some(problem.at(point)), &axes, start.clone(), search);
    problem.report("wobs-math", found.map(|top| top.point).map_err(|stall| format!("{stall:?}")));

    macro_rules! run {
        ($name:literal, $solver:expr) => {
            let run = Executor::new(problem, $solver)
                .configure(|state| state.param(start.clone()).max_iters(MAX_STEPS))
                .run();
            let found = run.map(|run| run.state().get_best_param().unwrap_or(&start).clone());
            problem.report($name, found.map_err(|error| error.to_string()));
        };
    }
    run!("argmin Newton-CG", NewtonCG::new(MoreThuenteLineSearch::new()).with_tolerance(1e-12)?);
    run!("argmin trust region", TrustRegion::new(Steihaug::new().with_max_iters(MAX_STEPS)));
    run!("argmin L-BFGS", LBFGS::new(MoreThuenteLineSearch::new(), 10));
    Ok(())
}

/// The least of many runs, which other work on the machine hardly moves.
fn microseconds<T>(runs: u32, work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64() * 1e6
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

fn matrices(size: usize) {
    const UNITS: usize = 10_000;
    let mut random = wobs_math::stream(1, &[]);
    let column = |_| (0..UNITS).map(|_| random.random::<f64>() - 0.5).collect();
    let (scores, copies): (Vec<Vec<f64>>, _) = ((0..size).map(column).collect(), vec![1.0; UNITS]);
    let information: Vec<f64> =
        (0..size * size).map(|k| dot(&scores[k / size], &scores[k % size])).collect();
    let (rows, right) =
        (information.chunks(size).map(<[f64]>::to_vec).collect::<Vec<_>>(), vec![1.0; size]);
    let by_loops = || {
        let mut sum: Vec<f64> = vec![0.0; size * size];
        for unit in 0..UNITS {
            let score: Vec<f64> = scores.iter().map(|column| column[unit]).collect();
            let influence: Vec<f64> = linalg::times(&information, &score);
            for (a, row) in sum.chunks_mut(size).enumerate() {
                let factor: f64 = copies[unit] * influence[a];
                row[..=a]
                    .iter_mut()
                    .zip(&influence)
                    .for_each(|(sum, other)| *sum += factor * other);
            }
        }
        sum
    };
    println!(
        "{size} parameters: solving takes {:.1} µs by Cholesky and {:.1} µs by ndarray-linalg's QR; \
         the sandwich of {UNITS} units takes {:.0} µs by loops and {:.0} µs by ndarray",
        microseconds(500, || linalg::solve(black_box(&information), &right)),
        microseconds(500, || linalg::least_squares(black_box(&rows), &right)),
        microseconds(50, by_loops),
        microseconds(50, || linalg::sandwich(&rows, &scores, &copies)),
    );
}

fn main() -> Result<(), Error> {
    maximisers([30.0, 45.0, 12.0, 80.0, 25.0, 7.0])?;
    maximisers([3e6, 45.0, 1e4, 8e5, 25.0, 2.0])?;
    // A group with no events has no finite coefficient.
    maximisers([30.0, 45.0, 12.0, 80.0, 25.0, 0.0])?;
    [5, 50].into_iter().for_each(matrices);
    Ok(())
}
