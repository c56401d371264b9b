//! Refits to units that are drawn with replacement (Peña 2006, section 4).

use std::sync::atomic::{AtomicU64, Ordering};

use rand::RngExt;
use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;
use wobs_math::stream;

use super::problem::{Problem, Solution};
use crate::error::{Quantity, RegressionError};
use crate::warning::RegressionWarning;

/// The work is resamples times rows, as much as the largest jackknife.
const MAX_WORK: f64 = 2e9;
/// With a greater share of failures, the resamples that remain say little about the tails.
const MOST_FAILED: f64 = 0.1;

/// Refuses a bootstrap that would not end in reasonable time.
pub fn check_size(problem: &Problem<'_>) -> Result<(), RegressionError> {
    let rows = problem.table.rows.len().max(problem.predictor.spells.len());
    let work = problem.options.resamples as f64 * rows as f64;
    RegressionError::limit(Quantity::BootstrapWork, "resamples times rows", work, MAX_WORK)
}

/// How often each unit is drawn in one resample.
fn draw(copies: &[f64], seed: u64, resample: u64) -> Vec<f64> {
    let (mut random, mut drawn) = (stream(seed, &[resample]), vec![0.0; copies.len()]);
    let mut units: f64 = copies.iter().sum();
    if units == copies.len() as f64 {
        (0..copies.len()).for_each(|_| drawn[random.random_range(0..copies.len())] += 1.0);
        return drawn;
    }
    let mut draws = units as u64;
    for (drawn, own) in drawn.iter_mut().zip(copies) {
        let share = Binomial::new(draws, (own / units).min(1.0));
        let count = share.map_or(draws, |share| share.sample(&mut random));
        (*drawn, draws, units) = (count as f64, draws - count, units - own);
    }
    drawn
}

/// The fitted point of each resample that has one, or `None` if too few have.
pub fn refits(
    problem: &Problem<'_>,
    solution: &Solution,
    progress: &(dyn Fn(u64, u64) + Sync),
    warnings: &mut Vec<RegressionWarning>,
) -> Option<Vec<Vec<f64>>> {
    let (resamples, finished) = (problem.options.resamples as u64, AtomicU64::new(0));
    let refit = |resample: u64| {
        problem.options.cancellation.check()?;
        let drawn = draw(&problem.groups.copies, problem.options.seed, resample);
        let found =
            problem.climb(&problem.groups.masses(&drawn), solution.axes.clone(), Some(solution));
        progress(finished.fetch_add(1, Ordering::Relaxed) + 1, resamples);
        Ok(found?.maximum.point)
    };
    let all: Vec<Result<_, RegressionError>> = (0..resamples).into_par_iter().map(refit).collect();
    let cause = all.iter().find_map(|own| Some(own.as_ref().err()?.to_string()));
    let points: Vec<Vec<f64>> = all.into_iter().flatten().collect();
    let failed = resamples - points.len() as u64;
    let is_usable = failed as f64 <= MOST_FAILED * resamples as f64;
    let warning =
        |cause| RegressionWarning::FailedResamples { failed, resamples, is_usable, cause };
    warnings.extend(cause.map(warning));
    is_usable.then_some(points)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Column, Histories, Model, Regression, StandardErrors};

    #[test]
    fn draws_are_multinomial() {
        for copies in [[1.0, 1.0, 1.0, 1.0], [1.0, 5.0, 3.0, 11.0]] {
            let units: f64 = copies.iter().sum();
            let draws: Vec<_> = (0..4000).map(|resample| draw(&copies, 1, resample)).collect();
            assert!(draws.iter().all(|own| own.iter().sum::<f64>() == units));
            for (unit, own) in copies.iter().enumerate() {
                let moment = |power| draws.iter().map(|d| (d[unit] - own).powi(power)).sum::<f64>();
                let variance = own * (1.0 - own / units);
                assert!(moment(1).abs() < 4.0 * (4000.0 * variance).sqrt());
                assert!((moment(2) / 4000.0 / variance - 1.0).abs() < 0.1);
            }
        }
    }

    fn fleet(times: &[f64]) -> Histories {
        let (mut builder, mut values) = (Histories::builder(), Vec::new());
        for (unit, &times) in times.iter().enumerate() {
            for _ in 0..times as usize {
                let (key, first) = (builder.unit(""), 1.0 + (unit * 7 % 23) as f64);
                builder.row(key, 0.0, first, 1).row(
                    key,
                    first,
                    30.0 + unit as f64,
                    unit as u32 % 2,
                );
                values.extend([(unit % 5) as f64; 2]);
            }
        }
        builder.column(Column::numbers("x", values));
        builder.build().unwrap()
    }

    #[test]
    fn intervals_are_the_percentiles_of_fits_to_the_units_drawn() {
        let model = Regression::new(Model::AndersenGill).covariates(["x"]).level(0.9);
        let refit = |resample| {
            let fit = model.fit(&fleet(&draw(&[1.0; 20], 5, resample))).unwrap();
            fit.parameters[0].estimate.unwrap()
        };
        let mut slopes: Vec<f64> = (0..99).map(refit).collect();
        slopes.sort_by(f64::total_cmp);
        let resampled = model.clone().standard_errors(StandardErrors::Bootstrap).resamples(99, 5);
        let found = &resampled.fit(&fleet(&[1.0; 20])).unwrap().parameters[0];
        let mean = slopes.iter().sum::<f64>() / 99.0;
        let se = (slopes.iter().map(|slope| (slope - mean).powi(2)).sum::<f64>() / 98.0).sqrt();
        let below = slopes.iter().filter(|slope| **slope < 0.0).count();
        let p_value = (1 + below.min(99 - below)) as f64 / 50.0;
        let pairs = [found.lower, found.upper, found.se, found.p_value].into_iter();
        for (found, literal) in pairs.zip([slopes[4], slopes[94], se, p_value]) {
            assert!((found.unwrap() - literal).abs() < 1e-6, "{found:?} {literal}");
        }
    }
}
