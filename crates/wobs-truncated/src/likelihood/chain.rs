//! The tridiagonal part of the information.

use crate::distribution::{add_up, add_up_from_end};

/// The factors of the quadratic form Σ (x[k] − x[k−1])² / v[k] − Σ h[k] x[k]², in which x is a
/// change in the cumulative values.
///
/// The matrix itself is never formed. With a million claims 1/v is about 10¹² times h, so its
/// diagonal would lose h to rounding. Eliminating from the last position instead writes its inverse
/// as the covariance of a chain, x[k] = carry[k] x[k−1] + noise of variance `noise[k]`, with no such
/// subtraction. A position with v = 0 is held fixed.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain {
    pub(super) carry: Vec<f64>,
    noise: Vec<f64>,
    /// The curvature in x[k] that is left once all later positions are eliminated.
    stiffness: Vec<f64>,
    /// The number of negative eigenvalues.
    pub(super) negatives: usize,
}

impl Chain {
    /// Factors the form with the given v and h, in the room of the last one.
    pub(super) fn factor(&mut self, v: impl Fn(usize) -> f64, h: &[f64]) {
        for column in [&mut self.carry, &mut self.noise, &mut self.stiffness] {
            column.resize(h.len(), 0.0);
        }
        self.negatives = 0;
        let mut passed_down: f64 = 0.0;
        for position in (0..h.len()).rev() {
            let (v, stiffness): (f64, f64) = (v(position), passed_down - h[position]);
            let carry: f64 = 1.0 / (1.0 + v * stiffness);
            passed_down = stiffness * carry;
            self.negatives += usize::from(carry < 0.0);
            self.carry[position] = carry;
            self.noise[position] = v * carry;
            self.stiffness[position] = stiffness;
        }
    }

    /// Turns a gradient in the steps into the change of steps that answers it.
    pub(super) fn solve_steps(&self, values: &mut [f64]) {
        let mut pull: f64 = 0.0;
        for position in (0..values.len()).rev() {
            let own: f64 = values[position];
            values[position] = own + pull;
            pull = self.carry[position] * pull - self.coupling(position) * own;
        }
        let mut change: f64 = 0.0;
        for position in 0..values.len() {
            let own: f64 = self.noise[position] * values[position];
            values[position] = own - self.coupling(position) * change;
            change = self.carry[position] * change + own;
        }
    }

    /// 1 − carry, without the subtraction.
    fn coupling(&self, position: usize) -> f64 {
        self.stiffness[position] * self.noise[position]
    }

    /// Turns a gradient in the cumulative values into the change of them that answers it.
    pub(super) fn solve(&self, values: &mut [f64]) {
        add_up_from_end(values);
        self.solve_steps(values);
        add_up(values);
    }

    /// The diagonal of the inverse.
    pub(super) fn variances(&self) -> Vec<f64> {
        let mut variance: f64 = 0.0;
        let next = |(carry, noise): (&f64, &f64)| {
            variance = carry * carry * variance + noise;
            variance
        };
        self.carry.iter().zip(&self.noise).map(next).collect()
    }
}
