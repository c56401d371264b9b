//! Bad actors: the units whose rates are highest, and those that stand out beyond chance.

use rayon::prelude::*;

use super::tally::Tally;
use super::{Rate, Rates};
use crate::error::FleetError;
use crate::frailty::{self, Count};
use crate::tails::binomial_tail;

/// The rate of one unit of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnitRate {
    /// The position of its row in the sample.
    pub row: usize,
    /// Its own events over its own exposure.
    pub own: Rate,
    /// The events that the rate of all units leads one to expect of that exposure.
    pub expected: f64,
    /// Its rate, drawn towards that of all units the more, the less is known of it: the mean of its
    /// gamma posterior. `None` without exposure.
    pub shrunken_rate: Option<f64>,
    /// The chance of as many events or more if all units had one rate, given their total.
    pub p_value: Option<f64>,
    /// Whether it stands out. If all units have one rate, the chance that any does is at most one
    /// less the confidence level, by Holm's procedure.
    pub is_flagged: bool,
}

/// The units, worst first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnitRates {
    /// The variance of the units' multipliers of the rate. At 0 all shrunken rates are equal, and
    /// the order is that of the p-values.
    pub frailty_variance: f64,
    /// One for each row of the sample, by falling shrunken rate.
    pub ranked: Vec<UnitRate>,
}

impl Rates {
    /// Ranks the units.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn by_unit(&self) -> Result<UnitRates, FleetError> {
        let sample = &self.sample;
        let (events, exposure) = (sample.event_count() as f64, sample.exposure());
        let rate = if exposure > 0.0 { events / exposure } else { 0.0 };
        let of_row = |row: usize| {
            sample.cancellation().check()?;
            let mut tally = Tally::default();
            tally.add(1, &self.whole_share(row));
            let own = self.rate(&tally, tally.flat(), !self.is_failure_terminated);
            let tail = || binomial_tail(own.events as f64, events, own.exposure / exposure);
            let (expected, p_value) = (rate * own.exposure, own.rate.map(|_| tail()));
            Ok(UnitRate { row, own, expected, shrunken_rate: None, p_value, is_flagged: false })
        };
        let rows = (0..sample.units().len()).into_par_iter();
        let mut ranked = rows.map(of_row).collect::<Result<Vec<UnitRate>, FleetError>>()?;

        let copies = |unit: &UnitRate| sample.weights()[unit.row];
        let count = |unit: &UnitRate| Count {
            copies: copies(unit),
            observed: unit.own.events as f64,
            expected: unit.expected,
        };
        let frailty_variance = frailty::variance(&ranked.iter().map(count).collect::<Vec<_>>());
        let p_value = |unit: &UnitRate| unit.p_value.unwrap_or(f64::INFINITY);
        ranked.sort_by(|a, b| p_value(a).total_cmp(&p_value(b)));
        let mut left: f64 = ranked.iter().filter(|own| own.p_value.is_some()).map(copies).sum();
        let mut goes_on = true;
        for unit in ranked.iter_mut().filter(|own| own.p_value.is_some()) {
            goes_on &= p_value(unit) * left <= 2.0 * self.limits.tail;
            (unit.is_flagged, left) = (goes_on, left - copies(unit));
            let [observed, expected] =
                [unit.own.events as f64, unit.expected].map(|own| 1.0 + frailty_variance * own);
            unit.shrunken_rate = Some(rate * observed / expected);
        }
        let shrunken = |unit: &UnitRate| unit.shrunken_rate.unwrap_or(-1.0);
        ranked.sort_by(|a, b| shrunken(b).total_cmp(&shrunken(a)));
        Ok(UnitRates { frailty_variance, ranked })
    }
}
