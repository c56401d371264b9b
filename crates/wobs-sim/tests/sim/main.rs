//! Tests of processes, schemes, fleets and the coverage harness.

mod fleets;
mod harness;
mod processes;
mod schemes;
mod stand_ins;

/// The mean and the variance of some values.
fn moments(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
}

/// Fails unless the mean of `values` is within four standard errors of `expected`.
#[track_caller]
fn assert_mean(values: &[f64], expected: f64) {
    let (mean, variance) = moments(values);
    let allowed = 4.0 * (variance / values.len() as f64).sqrt() + 1e-9 * expected.abs();
    assert!((mean - expected).abs() <= allowed, "{mean} is not {expected} ± {allowed}");
}

/// Fails unless `values` have this mean and this variance, each within four standard errors.
#[track_caller]
fn assert_moments(values: &[f64], mean: f64, variance: f64) {
    assert_mean(values, mean);
    assert_mean(&values.iter().map(|value| (value - mean).powi(2)).collect::<Vec<_>>(), variance);
}
