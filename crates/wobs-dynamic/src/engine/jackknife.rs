//! Covariances from refits that each leave out one unit.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::problem::{Problem, Solution};
use crate::error::{Quantity, RegressionError};
use crate::warning::RegressionWarning;

/// The work is units times rows. This much takes minutes without frailty.
const MAX_WORK: f64 = 2e9;

/// Refuses a jackknife that would not end in reasonable time.
pub fn check_size(problem: &Problem<'_>) -> Result<(), RegressionError> {
    let rows: usize = problem.table.rows.len().max(problem.predictor.spells.len());
    let work: f64 = problem.groups.copies.len() as f64 * rows as f64;
    RegressionError::limit(
        Quantity::JackknifeWork,
        "units times rows in a jackknife",
        work,
        MAX_WORK,
    )
}

/// The covariance matrix of the `readings` of a fitted point, by rows.
pub fn covariance(
    problem: &Problem<'_>,
    solution: &Solution,
    readings: impl Fn(&[f64]) -> Vec<f64> + Sync,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<Vec<f64>, RegressionWarning> {
    let copies: &[f64] = &problem.groups.copies;
    let finished = AtomicU64::new(0);
    let failure = |unit: usize, error: RegressionError| RegressionWarning::JackknifeFailed {
        unit: problem.groups.name(problem.table, unit),
        are_clusters: problem.groups.are_clusters(),
        cause: error.to_string(),
    };
    let refit = |unit: usize| {
        if problem.options.cancellation.is_cancelled() {
            return Err(failure(unit, RegressionError::Cancelled));
        }
        let mut fewer: Vec<f64> = copies.to_vec();
        fewer[unit] -= 1.0;
        let found =
            problem.climb(&problem.groups.masses(&fewer), solution.axes.clone(), Some(solution));
        progress(finished.fetch_add(1, Ordering::Relaxed) + 1, copies.len() as u64);
        found.map(|found| readings(&found.maximum.point)).map_err(|error| failure(unit, error))
    };
    // All are collected first, so that the failure reported is the first unit's on any thread count.
    let refits: Vec<Result<Vec<f64>, _>> = (0..copies.len()).into_par_iter().map(refit).collect();
    let refits: Vec<Vec<f64>> = refits.into_iter().collect::<Result<_, _>>()?;
    let units: f64 = copies.iter().sum();
    let mean_of = |each: &dyn Fn(&[f64]) -> f64| -> f64 {
        refits.iter().zip(copies).map(|(refit, copies)| copies * each(refit)).sum::<f64>() / units
    };
    let size: usize = refits.first().map_or(0, Vec::len);
    let means: Vec<f64> = (0..size).map(|k| mean_of(&|refit| refit[k])).collect();
    let entry = |index: usize| {
        let (a, b) = (index / size, index % size);
        (units - 1.0) * mean_of(&|refit| (refit[a] - means[a]) * (refit[b] - means[b]))
    };
    Ok((0..size * size).map(entry).collect())
}
