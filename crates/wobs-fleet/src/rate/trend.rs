//! The test that the rate is constant over time.

use wobs_data::Window;

use super::Rates;
use super::spread::{Dispersion, Spread};
use crate::error::{FleetError, check_origins};
use crate::tails::student_tail;

/// Laplace's test for a trend, with a variance that allows for units that differ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trend {
    /// The events' mean time less the exposure's, in standard errors: above 0 if the rate rises.
    pub statistic: f64,
    /// The two-sided p-value.
    pub p_value: f64,
}

impl Rates {
    /// The trend of the fleet's rate over time, given each row's origin, or without them over age.
    /// `None` if there is no event or no exposure.
    ///
    /// # Errors
    /// Unless there is one finite origin for each row; or if the work is cancelled.
    pub fn trend(&self, origins: Option<&[f64]>) -> Result<Option<Trend>, FleetError> {
        let sample = &self.sample;
        origins.map(|origins| check_origins(origins, sample)).transpose()?;
        let origin = |row: usize| origins.map_or(0.0, |all| all[row] - all[0]);
        let middle = |row: usize, window: &Window| origin(row) + window.start.midpoint(window.end);
        // An event that stopped its history could have come at no other place.
        let free = |row: usize| {
            let events = sample.unit(row).events();
            &events[..events.len().saturating_sub(self.is_failure_terminated.into())]
        };
        let (exposure, mut events, mut centre) = (sample.exposure(), 0.0, 0.0);
        for (row, unit) in sample.units().enumerate() {
            let copies = unit.copies() as f64;
            events += copies * free(row).iter().map(|own| f64::from(own.count)).sum::<f64>();
            let moments =
                unit.windows().iter().map(|own| own.length() / exposure * middle(row, own));
            centre += copies * moments.sum::<f64>();
        }

        let (mut scores, mut chance) = (Spread::default(), 0.0);
        for (row, unit) in sample.units().enumerate() {
            sample.cancellation().check()?;
            let distances =
                free(row).iter().map(|own| f64::from(own.count) * (origin(row) + own.age - centre));
            let (mut score, mut variance): (f64, f64) = (distances.sum(), 0.0);
            for window in unit.windows() {
                let (expected, distance) =
                    (events * window.length() / exposure, middle(row, window) - centre);
                score -= expected * distance;
                variance += expected * (distance * distance + window.length().powi(2) / 12.0);
            }
            scores.add(unit.copies() as f64, score, variance);
            chance += unit.copies() as f64 * variance;
        }
        let dispersion = if self.is_poisson { Dispersion::NONE } else { scores.dispersion(chance) };
        let statistic = scores.x / (chance * dispersion.factor).sqrt();
        Ok(statistic.is_finite().then(|| Trend {
            statistic,
            p_value: 2.0 * student_tail(statistic.abs(), dispersion.freedom),
        }))
    }
}
