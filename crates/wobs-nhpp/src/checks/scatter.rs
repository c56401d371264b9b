//! Gives counts by period exact ages, at random, so that tests on ages apply to them.
//!
//! Given its count, a period's events are independent draws from the rate within it. So if that rate
//! is the true one, the scattered sample has the law of an exactly timed one.

use rand::RngExt;
use wobs_data::{Sample, Window};
use wobs_math::{Stream, stream};

use super::shape::quantile;
use super::{Untestable, drawable};
use crate::engine::{Rate, Smooth};
use crate::fitted::NhppFit;
use crate::periods::Periods;

/// The age before which lies `share` of the period's mean, at the given rate or a constant one.
fn age_within(period: Window, rate: Option<&Rate<f64>>, share: f64) -> f64 {
    match rate {
        None => period.start + share * period.length(),
        Some(&Rate::Smooth(Smooth { family, slope, .. })) => {
            let (from, to) = (family.position(period.start), family.position(period.end));
            family.age(quantile(slope, from, to, share))
        }
        Some(Rate::Steps(pieces, rates)) => {
            let parts = pieces.iter().zip(rates).map(|(piece, &rate)| {
                let start: f64 = piece.start.max(period.start);
                (start, rate, rate * (piece.end.min(period.end) - start).max(0.0))
            });
            let mut left: f64 = share * parts.clone().map(|part| part.2).sum::<f64>();
            for (start, rate, mean) in parts {
                if left < mean {
                    return start + left / rate;
                }
                left -= mean;
            }
            period.end
        }
    }
}

pub(super) fn scatter(
    sample: &Sample,
    periods: &Periods,
    fit: Option<&NhppFit>,
    seed: u64,
) -> Result<Sample, Untestable> {
    drawable(sample)?;
    let (mut exact, mut random): (_, Stream) = (Sample::builder(), stream(seed, &[0]));
    for unit in sample.units() {
        let located = periods.locate(unit).map_err(Untestable::no_fit)?;
        // Copies share their counts, but not their ages.
        let rows: u64 = if located.is_empty() { 1 } else { unit.copies() };
        for _ in 0..rows {
            sample.cancellation().check()?;
            let id = exact.unit(&unit.name());
            exact.copies(id, unit.copies() / rows);
            unit.windows().iter().for_each(|window| _ = exact.window(id, window.start, window.end));
            for &(event, period) in &located {
                for _ in 0..event.count {
                    let age: f64 =
                        age_within(period, fit.map(|fit| &fit.fit.rate), random.random());
                    exact.event(id, age.max(period.start.next_up()).min(period.end));
                }
            }
        }
    }
    let origin: Option<f64> = Some(sample.origin()).filter(|&origin| origin > 0.0);
    (exact.build().and_then(|exact| exact.between(origin, Some(sample.horizon()))))
        .map(|exact| exact.with_cancellation(sample.cancellation()))
        .map_err(Untestable::no_fit)
}
