//! Sums over units of their residuals, in time linear in events and windows.
//!
//! In a slot, every unit at risk moves by the same amount, and only those with an event by more. So
//! that common drift is kept once, and a unit is touched only at its own events and window ends.

use wobs_data::engine::{Timeline, Tracks};
use wobs_math::{Real, running_sums};

/// A value for each unit at risk in each slot: `own` times the size of its events, less a drift that
/// is the same for all.
pub struct Residuals<R> {
    own: Vec<R>,
    /// The drift before each slot, and after the last.
    drift: Option<Vec<R>>,
}

impl<R: Real> Residuals<R> {
    /// `own` times the unit's events.
    pub fn uncentred(own: Vec<R>) -> Residuals<R> {
        Residuals { own, drift: None }
    }

    /// `own` times the unit's events less their mean.
    pub fn centred(own: Vec<R>, mean: &[R]) -> Residuals<R> {
        Residuals { drift: Some(running_sums(&products(&own, mean))), own }
    }

    /// Minus an equal share of `total` for each unit at risk.
    pub fn shared_out(total: &[R], inverse: &[R]) -> Residuals<R> {
        let drift: Vec<R> = running_sums(&products(total, inverse));
        Residuals { own: R::zeros(total.len()), drift: Some(drift) }
    }

    /// Each slot's residuals times its factor.
    pub fn scaled(&self, factors: &[R]) -> Residuals<R> {
        let scale = |drift: &Vec<R>| {
            running_sums(&R::tabulate(
                factors.len(),
                #[inline(always)]
                |slot| (drift[slot + 1] - drift[slot]) * factors[slot],
            ))
        };
        Residuals { own: products(&self.own, factors), drift: self.drift.as_ref().map(scale) }
    }
}

pub(super) fn products<R: Real>(first: &[R], second: &[R]) -> Vec<R> {
    R::tabulate(
        first.len(),
        #[inline(always)]
        |index| first[index] * second[index],
    )
}

/// Histories, usually one for each row of units, and the copies of each.
#[derive(Clone, Copy)]
pub struct Histories<'a, R> {
    /// The spans and events.
    pub timeline: &'a Timeline,
    /// Which of them belong to which history.
    pub tracks: &'a Tracks,
    /// The copies of each history.
    pub weights: &'a [R],
}

impl<'a, R: Real> Histories<'a, R> {
    /// One history for each row of units.
    pub fn of_units(timeline: &'a Timeline, weights: &'a [R]) -> Histories<'a, R> {
        Histories { timeline, tracks: &timeline.units, weights }
    }

    /// The sum of each history's residuals.
    pub fn totals(&self, residuals: &Residuals<R>) -> Vec<R> {
        R::tabulate(
            self.weights.len(),
            #[inline(always)]
            |track| {
                let mut total = R::zero();
                for entry in &self.timeline.entries[self.tracks.entries(track)] {
                    total += residuals.own[entry.slot as usize] * entry.size;
                }
                if let Some(drift) = &residuals.drift {
                    for span in &self.timeline.spans[self.tracks.spans(track)] {
                        total -= drift[span.to as usize] - drift[span.from as usize];
                    }
                }
                total
            },
        )
    }

    /// In each slot, the sum over histories of their residual times their value.
    pub fn covary(&self, residuals: &Residuals<R>, values: &[R]) -> Vec<R> {
        let slots: usize = residuals.own.len();
        let (mut sums, mut changes) = (R::zeros(slots), R::zeros(slots + 1));
        R::vectorized(
            #[inline(always)]
            || {
                for track in 0..self.weights.len() {
                    let value: R = self.weights[track] * values[track];
                    for entry in &self.timeline.entries[self.tracks.entries(track)] {
                        let slot: usize = entry.slot as usize;
                        sums[slot] += value * residuals.own[slot] * entry.size;
                    }
                    for span in &self.timeline.spans[self.tracks.spans(track)] {
                        changes[span.from as usize] += value;
                        changes[span.to as usize] -= value;
                    }
                }
                let Some(drift) = &residuals.drift else { return };
                let mut at_risk = R::zero();
                for slot in 0..slots {
                    at_risk += changes[slot];
                    sums[slot] -= at_risk * (drift[slot + 1] - drift[slot]);
                }
            },
        );
        sums
    }

    /// What each slot adds to the sum over histories of their squared running totals.
    pub fn square_steps(&self, residuals: &Residuals<R>, at_risk: &[R]) -> Vec<R> {
        let (own, slots) = (&residuals.own, residuals.own.len());
        let mut steps: Vec<R> = R::zeros(slots);
        let Some(drift) = &residuals.drift else { return self.uncentred_steps(own, steps) };
        // While a history is at risk its total is its level less the drift, and the level moves
        // only at its own events. `levels` holds the changes in the sum of the levels at risk.
        let mut levels: Vec<R> = R::zeros(slots + 1);
        R::vectorized(
            #[inline(always)]
            || {
                for (track, &weight) in self.weights.iter().enumerate() {
                    let mut entries = &self.timeline.entries[self.tracks.entries(track)];
                    let mut level = R::zero();
                    for span in &self.timeline.spans[self.tracks.spans(track)] {
                        level += drift[span.from as usize];
                        levels[span.from as usize] += weight * level;
                        while let [entry, later @ ..] = entries
                            && entry.slot < span.to
                        {
                            let slot: usize = entry.slot as usize;
                            let jump: R = own[slot] * entry.size;
                            steps[slot] += weight * jump * ((level - drift[slot + 1]) * 2.0 + jump);
                            levels[slot + 1] += weight * jump;
                            level += jump;
                            entries = later;
                        }
                        levels[span.to as usize] -= weight * level;
                        level -= drift[span.to as usize];
                    }
                }
                let mut level = R::zero();
                for slot in 0..slots {
                    level += levels[slot];
                    let (before, after) = (drift[slot], drift[slot + 1]);
                    steps[slot] +=
                        (after - before) * (at_risk[slot] * (before + after) - level * 2.0);
                }
            },
        );
        steps
    }

    fn uncentred_steps(&self, own: &[R], mut steps: Vec<R>) -> Vec<R> {
        R::vectorized(
            #[inline(always)]
            || {
                for (track, &weight) in self.weights.iter().enumerate() {
                    let mut total = R::zero();
                    for entry in &self.timeline.entries[self.tracks.entries(track)] {
                        let jump: R = own[entry.slot as usize] * entry.size;
                        steps[entry.slot as usize] += weight * jump * (total + total + jump);
                        total += jump;
                    }
                }
            },
        );
        steps
    }
}
