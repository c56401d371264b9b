//! Tail areas and quantiles. Arguments outside a law's domain give NaN, never a panic.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::erf::{erfc, erfc_inv};

use crate::chebyshev::{self, TERMS};
use crate::roots::root_between;

/// P(Z > z) for a standard normal Z.
pub fn normal_tail(z: f64) -> f64 {
    0.5 * erfc(z / SQRT_2)
}

/// The z with P(Z > z) = `tail`.
pub fn normal_critical(tail: f64) -> f64 {
    SQRT_2 * erfc_inv(2.0 * tail)
}

/// Student's critical values for one tail area, at any degrees of freedom.
///
/// Inverting the distribution takes tens of microseconds, and a curve has its own degrees of freedom
/// in every row. The logarithm of the critical value is smooth in their reciprocal, so it is
/// expanded once.
#[derive(Clone, Debug)]
pub struct StudentCritical {
    series: [[f64; TERMS]; 1],
}

impl StudentCritical {
    /// For a tail area below one half.
    pub fn new(tail: f64) -> StudentCritical {
        let values: [f64; TERMS] =
            std::array::from_fn(|i| log_student_critical(tail, 2.0 / (1.0 + chebyshev::node(i))));
        StudentCritical { series: [chebyshev::fit(&values)] }
    }

    /// The critical value on one or more degrees of freedom, infinity included.
    pub fn at(&self, freedom: f64) -> f64 {
        chebyshev::evaluate(&self.series, 2.0 / freedom.max(1.0) - 1.0)[0].exp()
    }
}

fn log_student_critical(tail: f64, freedom: f64) -> f64 {
    let Ok(law) = StudentsT::new(0.0, 1.0, freedom) else { return f64::NAN };
    // The normal and the Cauchy critical values enclose it.
    let (low, high) = (normal_critical(tail).ln(), -(std::f64::consts::PI * tail).tan().ln());
    root_between(|log_t| law.sf(log_t.exp()) / tail - 1.0, low, high).unwrap_or(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_equal_those_of_r() {
        assert!((normal_critical(0.025) - 1.959963984540054).abs() < 1e-12);
        assert!((normal_tail(1.959963984540054) - 0.025).abs() < 1e-10);
        let student = StudentCritical::new(0.025);
        for (freedom, expected) in [
            (1.0, 12.7062047361747),
            (2.0, 4.30265272974946),
            (9.0, 2.2621571627982),
            (40.0, 2.02107539030627),
            (f64::INFINITY, 1.95996398454005),
        ] {
            assert!((student.at(freedom) / expected - 1.0).abs() < 1e-9, "{freedom}");
        }
    }
}
