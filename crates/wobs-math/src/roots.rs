//! Root finding.

use argmin::core::{CostFunction, Error, Executor, State};
use argmin::solver::brent::BrentRoot;

/// Brent's method halves the bracket at worst, and an `f64` has far fewer bits than this.
const MAX_STEPS: u64 = 300;

struct Equation<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Equation<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        Ok(self.0(*x))
    }
}

/// A root of `function` between two points at which its signs differ; `None` if they do not.
pub fn root_between(function: impl Fn(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    let tolerance: f64 = f64::EPSILON * (high - low).abs();
    let outcome = Executor::new(Equation(function), BrentRoot::new(low, high, tolerance))
        .configure(|state| state.max_iters(MAX_STEPS))
        .run()
        .ok()?;
    outcome.state().get_param().copied().filter(|root| root.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_bracketed_root_and_no_other() {
        let root = root_between(|x| x * x - 2.0, 0.0, 5.0).unwrap();
        assert!((root - 2.0_f64.sqrt()).abs() < 1e-14);
        assert_eq!(root_between(|x| x * x + 1.0, 0.0, 5.0), None);
    }
}
