//! Covariances and percentiles from refits.

use super::inference::{Inference, Reading};
use crate::effect::Scale;
use crate::engine::sums::symmetric;
use crate::engine::{bootstrap, jackknife};
use crate::options::StandardErrors;
use crate::warning::RegressionWarning;

/// What the refits say of the readings' working values.
pub struct Resampled {
    pub covariance: Vec<f64>,
    /// For each reading, its values in the bootstrap, in order; empty for a jackknife.
    pub draws: Vec<Vec<f64>>,
}

impl Resampled {
    /// `None` if no refits were asked for, or a warning says why they failed.
    pub fn new(
        inference: &Inference<'_>,
        readings: &[Reading],
        progress: &(dyn Fn(u64, u64) + Sync),
        warnings: &mut Vec<RegressionWarning>,
    ) -> Option<Resampled> {
        let Inference { problem, solution, .. } = *inference;
        // Each parameter is measured as it is reported, except those that a refit can make
        // infinite: ξ and a count of faults are measured as reciprocals.
        let measure = |(reading, full): (&Reading, &Reading)| match reading.scale {
            Scale::Log if reading.axis == problem.frailty_axis() => {
                (full.working - reading.working).exp()
            }
            Scale::Log => (reading.working - full.working).exp(),
            _ => reading.working,
        };
        let measures = |point: &[f64]| -> Vec<f64> {
            inference.readings(point).iter().zip(readings).map(measure).collect()
        };
        match problem.options.errors {
            StandardErrors::Information => None,
            StandardErrors::Jackknife => {
                let found = jackknife::covariance(problem, solution, measures, progress);
                let covariance = found.map_err(|warning| warnings.push(warning)).ok()?;
                Some(Resampled { covariance, draws: Vec::new() })
            }
            StandardErrors::Bootstrap => {
                let points = bootstrap::refits(problem, solution, progress, warnings)?;
                let mut draws = vec![Vec::new(); readings.len()];
                for point in &points {
                    let own = inference.readings(point).into_iter();
                    draws.iter_mut().zip(own).for_each(|(draws, own)| draws.push(own.working));
                }
                draws.iter_mut().for_each(|draws| draws.sort_by(f64::total_cmp));
                let rows: Vec<_> = points.iter().map(|point| measures(point)).collect();
                Some(Resampled { covariance: covariance(&rows, readings.len()), draws })
            }
        }
    }
}

fn covariance(rows: &[Vec<f64>], size: usize) -> Vec<f64> {
    let count = rows.len() as f64;
    let means: Vec<f64> = (0..size).map(|k| rows.iter().map(|row| row[k] / count).sum()).collect();
    symmetric(size, |a, b| {
        rows.iter().map(|row| (row[a] - means[a]) * (row[b] - means[b]) / (count - 1.0)).sum()
    })
}

/// The percentile interval of sorted `draws`, and the least 1 − level at which it leaves out the
/// `neutral` value.
pub fn percentiles(draws: &[f64], level: f64, neutral: Option<f64>) -> ([f64; 2], Option<f64>) {
    /// Keeps a rank that is whole on paper, as 100 × 0.05 is, from rounding down.
    const SLACK: f64 = 1e-9;
    let (count, places) = (draws.len(), draws.len() as f64 + 1.0);
    let rank = ((places * (1.0 - level) / 2.0 + SLACK) as usize).clamp(1, count);
    let p_value = neutral.map(|neutral| {
        let below = draws.partition_point(|&draw| draw <= neutral);
        let above = count - draws.partition_point(|&draw| draw < neutral);
        (2.0 * (below.min(above) + 1) as f64 / places).min(1.0)
    });
    ([draws[rank - 1], draws[count - rank]], p_value)
}
