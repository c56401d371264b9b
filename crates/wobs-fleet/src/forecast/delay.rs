//! The distribution of the time from an event to its report.

use wobs_data::Sample;

use super::{Report, Standing};

/// The distribution is cut at these shares, and each part stands at its own mean.
const CUTS: [f64; 14] =
    [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98, 0.995, 1.0];
/// A delay and its bound are differences of ages, which round by less than this share of the oldest.
const ROUNDING: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct Delay {
    /// A few delays, each with its chance.
    pub(super) atoms: Vec<(f64, f64)>,
    /// Each distinct delay, with the chance of no longer one.
    steps: Vec<(f64, f64)>,
}

impl Delay {
    pub(super) fn none() -> Delay {
        Delay { atoms: vec![(0.0, 1.0)], steps: Vec::new() }
    }

    /// A recent event is known only if its delay was short. The product-limit estimate in reverse
    /// time allows for that (Kalbfleisch, Lawless and Robinson 1991). It takes no delay to be longer
    /// than the longest that was seen.
    pub(super) fn new(reports: &[Report], sample: &Sample, standings: &[Standing]) -> Delay {
        let slack = ROUNDING * sample.horizon();
        let sorted = |value: &dyn Fn(&Report) -> f64| {
            let weight = |own: &Report| sample.weights()[own.row] * f64::from(own.event.count);
            let mut all: Vec<(f64, f64)> =
                reports.iter().map(|own| (value(own), weight(own))).collect();
            all.sort_by(|a, b| b.0.total_cmp(&a.0));
            all
        };
        let bounds = sorted(&|own| (standings[own.row].age - own.event.age).max(own.delay));
        let (mut bounds, mut possible, mut below) = (bounds.iter().peekable(), 0.0, 1.0);
        let mut steps = Vec::new();
        for tied in sorted(&|own| own.delay).chunk_by(|a, b| a.0 - b.0 <= slack) {
            while let Some((_, weight)) =
                bounds.next_if(|own| own.0 >= tied[tied.len() - 1].0 - slack)
            {
                possible += weight;
            }
            let count: f64 = tied.iter().map(|own| own.1).sum();
            steps.push((tied[0].0, below));
            (below, possible) = (below * (1.0 - count / possible), possible - count);
        }
        steps.reverse();

        let mut atoms: Vec<(f64, f64)> = Vec::new();
        for (&to, from) in CUTS.iter().zip([0.0].into_iter().chain(CUTS)) {
            let lows = [0.0].into_iter().chain(steps.iter().map(|own| own.1));
            let parts = steps
                .iter()
                .zip(lows)
                .map(|(&(delay, high), low)| delay * (high.min(to) - from.max(low)).max(0.0));
            let mean = parts.sum::<f64>() / (to - from);
            match atoms.last_mut() {
                Some(last) if mean - last.0 <= slack => last.1 += to - from,
                _ => atoms.push((mean, to - from)),
            }
        }
        Delay { atoms, steps }
    }

    pub(super) fn quantile(&self, share: f64) -> f64 {
        self.steps.iter().find(|own| own.1 >= share).map_or(0.0, |own| own.0)
    }
}
