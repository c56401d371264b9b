//! Chebyshev series on [−1, 1].

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::real::Real;

/// The length of a series: two packs of lanes, and enough for 12 digits on the functions we expand.
pub const TERMS: usize = 32;

/// The point at which [`fit`] wants the function's value number `index`.
pub fn node(index: usize) -> f64 {
    angle(index).cos()
}

fn angle(index: usize) -> f64 {
    PI * (index as f64 + 0.5) / TERMS as f64
}

/// The series that takes the given values at the nodes.
pub fn fit(values: &[f64; TERMS]) -> [f64; TERMS] {
    static TRANSFORM: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
        std::array::from_fn(|node| {
            std::array::from_fn(|term| {
                let scale: f64 = if term == 0 { 1.0 } else { 2.0 };
                scale * (term as f64 * angle(node)).cos() / TERMS as f64
            })
        })
    });
    let mut series = [0.0; TERMS];
    for (value, row) in values.iter().zip(TRANSFORM.iter()) {
        for term in 0..TERMS {
            series[term] += value * row[term];
        }
    }
    series
}

/// The series of the derivative.
#[inline(always)]
pub fn derivative<R: Real>(series: &[R; TERMS]) -> [R; TERMS] {
    let mut result = [R::zero(); TERMS];
    for term in (1..TERMS).rev() {
        let later = if term + 1 < TERMS { result[term + 1] } else { R::zero() };
        result[term - 1] = later + series[term] * (2.0 * term as f64);
    }
    result[0] = result[0] * 0.5;
    result
}

/// The values of several series at `x`, by Clenshaw's recurrence.
#[inline(always)]
pub fn evaluate<R: Real, const N: usize>(series: &[[R; TERMS]; N], x: R) -> [R; N] {
    let twice = x + x;
    let (mut next, mut after) = ([R::zero(); N], [R::zero(); N]);
    for term in (1..TERMS).rev() {
        for i in 0..N {
            (next[i], after[i]) = (twice.times_plus(next[i], series[i][term] - after[i]), next[i]);
        }
    }
    for i in 0..N {
        next[i] = x * next[i] + (series[i][0] - after[i]);
    }
    next
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_series_reproduces_a_function_and_its_derivative() {
        let series = fit(&std::array::from_fn(|i| (2.0 * node(i)).exp()));
        let [value, slope] = evaluate(&[series, derivative(&series)], 0.3);
        assert!((value - 0.6_f64.exp()).abs() < 1e-13);
        assert!((slope - 2.0 * 0.6_f64.exp()).abs() < 1e-12);
    }
}
