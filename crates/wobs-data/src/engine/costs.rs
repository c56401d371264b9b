//! The large cost that a sample with skewed costs is likely to lack.
//!
//! `docs/intervals.md` gives the reasoning.

use wobs_math::Real;

use crate::age::is_after;
use crate::sample::Sample;

/// The level of costs up to an age is taken from this many events at least, which fix it to a third
/// even if costs are as skewed as a lognormal with σ = 1.5.
const LEAST_EVENTS: f64 = 20.0;

/// One more event, which costs more than any in the sample.
#[derive(Clone, Copy)]
pub(super) struct LargeCost {
    /// The chance that it falls by the age in question.
    pub(super) chance: f64,
    /// Its cost, over the root of the sum of the squared costs up to that age. Times the Poisson
    /// standard error, that is what it would add to the estimate.
    pub(super) size: f64,
}

/// Sums over the events up to some slot.
#[derive(Clone, Copy, Default)]
struct Sums {
    events: f64,
    /// Of the square roots of positive costs, which no few costs dominate.
    roots: f64,
    squares: f64,
}

/// The median of a cost that exceeds all in the sample, under a Pareto tail whose index is Hill's
/// (1975) from the greatest √n of the n positive costs.
fn beyond_the_greatest(sample: &Sample) -> f64 {
    let mut costs: Vec<(f64, f64)> = Vec::new();
    for (unit, &copies) in sample.units().zip(sample.weights()) {
        let positive = unit.events().iter().filter(|event| event.cost > 0.0 && event.count > 0);
        costs.extend(positive.map(|event| (event.cost, copies * f64::from(event.count))));
    }
    let tail: f64 = costs.iter().map(|own| own.1).sum::<f64>().sqrt().floor();
    let descending = |a: &(f64, f64), b: &(f64, f64)| b.0.total_cmp(&a.0);
    if costs.len() > tail as usize + 1 {
        costs.select_nth_unstable_by(tail as usize, descending);
        costs.truncate(tail as usize + 1);
    }
    costs.sort_unstable_by(descending);
    let (mut passed, mut logs) = (0.0, 0.0);
    for &(cost, times) in &costs {
        if passed + times > tail {
            return costs[0].0 * ((logs - passed * cost.ln()) / tail).exp2();
        }
        (passed, logs) = (passed + times, logs + times * cost.ln());
    }
    costs.first().map_or(0.0, |only| only.0)
}

/// The large cost at each of some ascending ages. A model spreads every event over all ages, so
/// with `is_pooled` each age has them all.
pub(super) fn large_costs(sample: &Sample, ages: &[f64], is_pooled: bool) -> Vec<LargeCost> {
    let timeline = sample.timeline();
    let mut sums: Vec<Sums> = vec![Sums::default(); timeline.ages.len() + 1];
    for entry in &timeline.entries {
        let (own, copies) =
            (&mut sums[entry.slot as usize + 1], sample.weights()[entry.unit as usize]);
        own.events += copies * entry.count;
        own.roots += copies * (entry.count * entry.size.max(0.0)).sqrt();
        own.squares += copies * entry.square;
    }
    for slot in 1..sums.len() {
        sums[slot].events += sums[slot - 1].events;
        sums[slot].roots += sums[slot - 1].roots;
        sums[slot].squares += sums[slot - 1].squares;
    }
    let (all, cost) = (sums[timeline.ages.len()], beyond_the_greatest(sample));
    let least: usize = sums.partition_point(|own| own.events < LEAST_EVENTS.min(all.events));
    let mut slots: usize = if is_pooled { timeline.ages.len() } else { 0 };
    let at = |&age: &f64| {
        slots += timeline.ages[slots..].iter().take_while(|&&own| !is_after(own, age)).count();
        let (own, near) = (sums[slots], sums[slots.max(least)]);
        // Where costs rise with age, a large one is not as large early on.
        let level: f64 = near.roots.over(near.events).over(all.roots.over(all.events)).squared();
        LargeCost {
            chance: own.events.over(all.events),
            size: (cost * level.min(1.0)).over(own.squares.sqrt()),
        }
    };
    ages.iter().map(at).collect()
}
