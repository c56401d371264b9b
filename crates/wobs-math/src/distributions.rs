//! Tail areas and quantiles. Arguments outside a law's domain give NaN, never a panic.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma;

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

/// P(X > `statistic`) for a χ² variable X.
pub fn chi_squared_tail(statistic: f64, freedom: f64) -> f64 {
    if statistic.is_nan() || !(freedom > 0.0 && freedom.is_finite()) {
        f64::NAN
    } else if statistic / 2.0 <= 0.0 {
        1.0
    } else if statistic == f64::INFINITY {
        0.0
    } else {
        gamma::checked_gamma_ur(freedom / 2.0, statistic / 2.0).unwrap_or(f64::NAN)
    }
}

/// P(F > `statistic`) for Fisher's F. With one degree of freedom `above`, it is the two-sided tail of
/// Student's t at the statistic's root.
pub fn fisher_tail(statistic: f64, above: f64, below: f64) -> f64 {
    /// Past this the continued fraction converges slowly, and Bartlett's χ² keeps six digits.
    const MANY: f64 = 1e4;
    let ratio = above * statistic / below;
    if below > MANY {
        return chi_squared_tail((below + above / 2.0 - 1.0) * ratio.ln_1p(), above);
    }
    checked_beta_reg(below / 2.0, above / 2.0, (1.0 + ratio).recip()).unwrap_or(f64::NAN)
}

/// ln Γ(x) for a positive x.
pub fn ln_gamma(x: f64) -> f64 {
    if x > 0.0 { gamma::ln_gamma(x) } else { f64::NAN }
}

/// The first derivative of ln Γ at a positive x.
pub fn digamma(x: f64) -> f64 {
    if x > 0.0 { gamma::digamma(x) } else { f64::NAN }
}

/// The second derivative of ln Γ at a positive x.
pub fn trigamma(x: f64) -> f64 {
    /// From here on, the first term left out of the series is below 1e-16 of the sum.
    const SERIES_FROM: f64 = 20.0;
    /// The Bernoulli numbers B₂ to B₁₀.
    const BERNOULLI: [f64; 5] = [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0];
    if x.is_nan() || x <= 0.0 {
        return f64::NAN;
    }
    let (mut x, mut passed) = (x, 0.0);
    while x < SERIES_FROM {
        passed += 1.0 / (x * x);
        x += 1.0;
    }
    // Abramowitz and Stegun (1964), 6.4.12.
    let series: f64 = BERNOULLI.iter().rev().fold(0.0, |sum, number| (sum + number) / (x * x));
    passed + (1.0 + 0.5 / x + series) / x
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
    fn fishers_tail_agrees_with_r() {
        for (statistic, above, below, pf) in [
            (4.0, 1.0, 2.5, 0.15739149575797),
            (2.5, 3.0, 17.0, 0.094282805078948),
            (3.0, 4.0, 9000.0, 0.017400864499265),
            (3.0, 4.0, 2e4, 0.017373578912578),
            (30.0, 1.0, 2e4, 4.3725263026538e-8),
        ] {
            assert!((fisher_tail(statistic, above, below) / pf - 1.0).abs() < 1e-6, "{below}");
        }
    }

    #[test]
    fn gamma_functions_take_their_known_values() {
        use std::f64::consts::PI;
        assert!((ln_gamma(0.5) - PI.sqrt().ln()).abs() < 1e-14);
        assert!((digamma(1.0) + 0.5772156649015329).abs() < 1e-13);
        assert!((trigamma(1.0) - PI * PI / 6.0).abs() < 1e-14);
        assert!((trigamma(0.5) - PI * PI / 2.0).abs() < 1e-14);
        assert!((trigamma(30.0) - trigamma(31.0) - 1.0 / 900.0).abs() < 1e-16);
        assert!([ln_gamma(0.0), digamma(-1.0), trigamma(f64::NAN)].iter().all(|x| x.is_nan()));
    }

    #[test]
    fn chi_squared_tails_have_their_closed_forms() {
        for statistic in [0.0, 0.3, 3.501831006, 200.0, f64::INFINITY] {
            let expected = (-statistic / 2.0_f64).exp();
            assert!((chi_squared_tail(statistic, 2.0) - expected).abs() <= 1e-12 * expected);
        }
        assert!((chi_squared_tail(1.959963984540054_f64.powi(2), 1.0) - 0.05).abs() < 1e-13);
        assert!(chi_squared_tail(1.0, 0.0).is_nan());
    }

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
