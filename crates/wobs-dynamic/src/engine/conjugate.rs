//! Solves with a matrix that is too large to hold, but quick to multiply by.

use wobs_data::Cancellation;
use wobs_math::linalg::dot;

/// The frailty models take about ten.
const MAX_STEPS: usize = 2000;

/// Conjugate gradients, until the share `accuracy` of the residual is left. `scales` are nearly the
/// reciprocals of the diagonal, and 0 for an unknown that stays 0.
pub fn conjugate_gradients(
    times: impl Fn(&[f64]) -> Vec<f64>,
    scales: &[f64],
    right: &[f64],
    accuracy: f64,
    cancellation: &Cancellation,
) -> Vec<f64> {
    let scale = |vector: &[f64]| {
        vector.iter().zip(scales).map(|(value, own)| value * own).collect::<Vec<_>>()
    };
    let (mut solution, mut residual, mut direction) =
        (vec![0.0; right.len()], right.to_vec(), scale(right));
    let mut size = dot(&residual, &direction);
    let goal = size * accuracy * accuracy;
    for _ in 0..MAX_STEPS {
        if size <= goal || !size.is_finite() || cancellation.is_cancelled() {
            break;
        }
        let product = times(&direction);
        let length = size / dot(&direction, &product);
        for index in 0..right.len() {
            solution[index] += length * direction[index];
            residual[index] -= length * product[index];
        }
        let scaled = scale(&residual);
        let next = dot(&residual, &scaled);
        direction.iter_mut().zip(scaled).for_each(|(d, scaled)| *d = scaled + next / size * *d);
        size = next;
    }
    solution
}
