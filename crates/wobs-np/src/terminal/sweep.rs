//! Running sums of units' residuals in events and deaths together, in linear time.

use wobs_data::engine::{Entry, Timeline, is_after};
use wobs_data::{Event, Sample, Unit};
use wobs_math::running_sums;

/// A running sum for each unit. In each slot at which the unit is at risk it gains `event` times
/// the size of its events and `death` if it dies, and loses a drift that is the same for all.
pub(super) struct Process {
    pub(super) event: Vec<f64>,
    pub(super) death: Vec<f64>,
    /// The drift before each slot, and after the last.
    pub(super) drift: Vec<f64>,
}

/// A sample whose slots are the ages of its events and of its deaths.
pub(super) struct Lives {
    /// Each death inside a window is an event of no cost here.
    joint: Sample,
    /// The slot in which each row died.
    death_slots: Vec<Option<u32>>,
}

/// The age at which the unit died, if it was being watched then.
pub(super) fn observed_death(unit: &Unit<'_>) -> Option<f64> {
    let (death, last) = (unit.death()?, unit.windows().last()?);
    (!is_after(death, last.end)).then_some(last.end)
}

impl Lives {
    pub(super) fn new(sample: &Sample) -> Lives {
        let rows = sample.units().map(|unit| {
            let death: Option<Event> = observed_death(&unit).map(|age| Event::at(age).costing(0.0));
            (unit, unit.copies() as f64, unit.events().iter().copied().chain(death))
        });
        let joint: Sample = sample.excerpt(rows);
        let timeline: &Timeline = joint.timeline();
        let slot = |(row, unit): (usize, Unit<'_>)| {
            observed_death(&unit)?;
            timeline.entries[timeline.units.entries(row)].last().map(|entry| entry.slot)
        };
        let death_slots: Vec<Option<u32>> = sample.units().enumerate().map(slot).collect();
        Lives { joint, death_slots }
    }

    pub(super) fn timeline(&self) -> &Timeline {
        self.joint.timeline()
    }

    /// How many units died in each slot.
    pub(super) fn deaths(&self) -> Vec<f64> {
        let mut deaths: Vec<f64> = vec![0.0; self.timeline().ages.len()];
        for (slot, copies) in self.death_slots.iter().zip(self.joint.weights()) {
            if let Some(slot) = slot {
                deaths[*slot as usize] += copies;
            }
        }
        deaths
    }

    fn jump(&self, process: &Process, entry: &Entry) -> f64 {
        let dies: bool = self.death_slots[entry.unit as usize] == Some(entry.slot);
        let slot: usize = entry.slot as usize;
        process.event[slot] * entry.size + process.death[slot] * f64::from(dies)
    }

    /// Each row's sum over the first `slots` slots.
    pub(super) fn totals(&self, process: &Process, slots: usize) -> Vec<f64> {
        let timeline: &Timeline = self.timeline();
        let drift = |slot: u32| process.drift[slots.min(slot as usize)];
        let total = |row: usize| {
            let entries = timeline.entries[timeline.units.entries(row)].iter();
            let passed = entries.take_while(|entry| (entry.slot as usize) < slots);
            let spans = timeline.spans[timeline.units.spans(row)].iter();
            passed.map(|entry| self.jump(process, entry)).sum::<f64>()
                - spans.map(|span| drift(span.to) - drift(span.from)).sum::<f64>()
        };
        (0..self.death_slots.len()).map(total).collect()
    }

    /// Before each slot and after the last, the sum over units of the product of two processes.
    ///
    /// While a unit is at risk its sum is a level less the drift, and the level moves only at its
    /// own events. So a slot needs no more than the total level of those at risk.
    pub(super) fn products(&self, pair: [&Process; 2], at_risk: &[f64]) -> Vec<f64> {
        let timeline: &Timeline = self.timeline();
        let mut steps: Vec<f64> = vec![0.0; timeline.ages.len()];
        let mut changes: [Vec<f64>; 2] = [0, 1].map(|_| vec![0.0; steps.len() + 1]);
        let drift = |slot: usize| pair.map(|process| process.drift[slot]);
        for (row, &copies) in self.joint.weights().iter().enumerate() {
            let mut entries = timeline.entries[timeline.units.entries(row)].iter().peekable();
            let mut level: [f64; 2] = [0.0; 2];
            for span in &timeline.spans[timeline.units.spans(row)] {
                let (from, to) = (span.from as usize, span.to as usize);
                for side in 0..2 {
                    level[side] += drift(from)[side];
                    changes[side][from] += copies * level[side];
                }
                while let Some(entry) = entries.next_if(|entry| entry.slot < span.to) {
                    let slot: usize = entry.slot as usize;
                    let (jump, after) = (pair.map(|own| self.jump(own, entry)), drift(slot + 1));
                    steps[slot] += copies
                        * (jump[0] * (level[1] + jump[1] - after[1])
                            + jump[1] * (level[0] - after[0]));
                    for side in 0..2 {
                        level[side] += jump[side];
                        changes[side][slot + 1] += copies * jump[side];
                    }
                }
                for side in 0..2 {
                    changes[side][to] -= copies * level[side];
                    level[side] -= drift(to)[side];
                }
            }
        }
        let mut level: [f64; 2] = [0.0; 2];
        for (slot, step) in steps.iter_mut().enumerate() {
            level = [0, 1].map(|side| level[side] + changes[side][slot]);
            let (before, after) = (drift(slot), drift(slot + 1));
            *step -= (after[0] - before[0]) * (level[1] - at_risk[slot] * after[1])
                + (after[1] - before[1]) * (level[0] - at_risk[slot] * before[0]);
        }
        running_sums(&steps)
    }
}
