//! A sample of claimants, seen by position.
//!
//! Position k stands for the k-th distinct claim age and the ages up to the next; position 0 for
//! the ages before the first claim. Every vector "by position" in this crate has that extra
//! first element.

use wobs_data::engine::{Entry, Timeline, is_after};
use wobs_data::{Sample, Unit};

use crate::error::TruncatedError;

/// Fewer units than this may all have had an event by chance, or by the choice of an example.
const LARGE_SAMPLE: u64 = 50;
/// Ten expected units without an event all fail to appear in under one sample in 20,000.
const MISSING_UNITS: f64 = 10.0;

/// Whether the sample looks as if its units without an event had been left out: it is large, every
/// unit has an event, and events are so few that at least ten units should have none.
///
/// Unequal rates and unequal windows only raise the number of units without an event, so the
/// Poisson figure that this uses is a floor. Units that were watched until an event are exempt.
pub fn looks_truncated(sample: &Sample) -> bool {
    let stops_at_event = |unit: Unit<'_>| match (unit.windows().last(), unit.events().last()) {
        (Some(window), Some(event)) => !is_after(window.end, event.age),
        _ => false,
    };
    if sample.units().any(|unit| unit.events().is_empty()) || sample.units().all(stops_at_event) {
        return false;
    }
    let units: u64 = sample.unit_count();
    let mean: f64 = sample.event_count() as f64 / units as f64;
    units >= LARGE_SAMPLE && units as f64 * (-mean).exp() >= MISSING_UNITS
}

/// The units of a sample that have an event: what a manufacturer would see of it. `None` if there
/// is none.
pub fn claimants(sample: &Sample) -> Option<Sample> {
    let kept = |unit: Unit<'_>| if unit.events().is_empty() { 0 } else { unit.copies() };
    sample.reweighted(&sample.units().map(kept).collect::<Vec<u64>>()).ok()
}

/// A sample in which every unit has a claim and one window from age 0.
#[derive(Clone, Debug)]
pub(crate) struct Claims(Sample);

/// One row of [`Claims`].
pub(crate) struct Claimant<'a> {
    pub(crate) copies: f64,
    /// The position of its end.
    pub(crate) end: usize,
    entries: &'a [Entry],
}

impl Claimant<'_> {
    /// Its claims with their positions, in order.
    pub(crate) fn claims(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().map(|entry| (entry.slot as usize + 1, entry))
    }

    pub(crate) fn count(&self) -> f64 {
        self.entries.iter().map(|entry| entry.count).sum()
    }
}

impl Claims {
    pub(crate) fn new(sample: &Sample) -> Result<Claims, TruncatedError> {
        sample.cancellation().check()?;
        let mut without = sample.units().filter(|unit| unit.events().is_empty()).peekable();
        if let Some(first) = without.peek() {
            let unit: String = first.name().into_owned();
            let count: u64 = without.map(|unit| unit.copies()).fold(0, u64::saturating_add);
            return Err(TruncatedError::UnitsWithoutClaims { count, unit });
        }
        for row in sample.units() {
            let unit = || row.name().into_owned();
            match row.windows() {
                [first, ..] if first.start > 0.0 => {
                    return Err(TruncatedError::LateStart { unit: unit(), start: first.start });
                }
                [first, next, ..] => {
                    return Err(TruncatedError::Gap {
                        unit: unit(),
                        from: first.end,
                        to: next.start,
                    });
                }
                _ => {}
            }
        }
        Ok(Claims(sample.clone()))
    }

    pub(crate) fn sample(&self) -> &Sample {
        &self.0
    }

    /// The distinct claim ages.
    pub(crate) fn ages(&self) -> &[f64] {
        self.0.event_ages()
    }

    /// A vector by position.
    pub(crate) fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.ages().len() + 1]
    }

    pub(crate) fn claimants(&self) -> impl Iterator<Item = Claimant<'_>> {
        let timeline: &Timeline = self.0.timeline();
        self.0.weights().iter().enumerate().map(move |(row, &copies)| Claimant {
            copies,
            end: timeline.spans[timeline.units.spans(row)].last().map_or(0, |s| s.to as usize),
            entries: &timeline.entries[timeline.units.entries(row)],
        })
    }

    /// By position: the number of claims, and the number of claimants that end there.
    pub(crate) fn totals(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut claims, mut ending): (Vec<f64>, Vec<f64>) = (self.zeros(), self.zeros());
        for claimant in self.claimants() {
            ending[claimant.end] += claimant.copies;
            for (position, entry) in claimant.claims() {
                claims[position] += claimant.copies * entry.count;
            }
        }
        (claims, ending)
    }
}
