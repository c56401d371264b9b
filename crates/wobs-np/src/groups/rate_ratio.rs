//! The common ratio r of two groups' rates, from the score equation of Lawless and Nadeau (1995).
//!
//! In a slot with n₁ and n₀ units at risk, the first group expects the share p = rn₁/(rn₁ + n₀) of the
//! events. The equation is Σ (d₁ − p·d) = 0, and a unit's part in it is Σ (z − p)(its events less
//! those expected of it).

use wobs_data::{Cancelled, Sample};
use wobs_math::{Real, root_between, running_sums};

/// The logarithm of a ratio that the data determine lies well within this.
const FURTHEST: f64 = 100.0;

/// The two groups of one stratum on one timeline, the first group's rows first.
struct Stratum {
    joint: Sample,
    first_rows: usize,
    /// By slot and group.
    at_risk: Vec<[f64; 2]>,
    events: Vec<[f64; 2]>,
}

impl Stratum {
    fn new(pair: [&Sample; 2]) -> Stratum {
        let rows = pair.into_iter().flat_map(Sample::units);
        let longer: &Sample = pair[usize::from(pair[1].horizon() > pair[0].horizon())];
        let joint: Sample = longer
            .excerpt(rows.map(|unit| (unit, unit.copies() as f64, unit.events().iter().copied())));
        let (timeline, first_rows) = (joint.timeline(), pair[0].units().len());
        let mut at_risk: Vec<[f64; 2]> = vec![[0.0; 2]; timeline.ages.len() + 1];
        let mut events: Vec<[f64; 2]> = vec![[0.0; 2]; timeline.ages.len()];
        for (row, copies) in joint.weights().iter().enumerate() {
            let side = usize::from(row >= first_rows);
            for span in &timeline.spans[timeline.units.spans(row)] {
                at_risk[span.from as usize][side] += copies;
                at_risk[span.to as usize][side] -= copies;
            }
            for entry in &timeline.entries[timeline.units.entries(row)] {
                events[entry.slot as usize][side] += copies * entry.size;
            }
        }
        for slot in 1..at_risk.len() {
            at_risk[slot] = [0, 1].map(|side| at_risk[slot][side] + at_risk[slot - 1][side]);
        }
        Stratum { joint, first_rows, at_risk, events }
    }

    /// For each slot, each group's share of the expected events, and the events.
    fn slots(&self, ratio: f64) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        self.at_risk.iter().zip(&self.events).map(move |(&[own, others], &events)| {
            ([ratio * own, others].map(|part| part.over(ratio * own + others)), events)
        })
    }

    /// Each group's sum of its units' squared parts.
    fn squares(&self, ratio: f64) -> [f64; 2] {
        let timeline = self.joint.timeline();
        [0, 1].map(|side| {
            // z − p is the other group's share, but for its sign.
            let gaps: Vec<f64> = self.slots(ratio).map(|(shares, _)| shares[1 - side]).collect();
            let expected = self.slots(ratio).zip(&self.at_risk).map(|((shares, events), units)| {
                shares[0] * shares[1] * (events[0] + events[1]).over(units[side])
            });
            let drift: Vec<f64> = running_sums(&expected.collect::<Vec<f64>>());
            let square = |row: usize| {
                let entries = timeline.entries[timeline.units.entries(row)].iter();
                let spans = timeline.spans[timeline.units.spans(row)].iter();
                let part: f64 = entries.map(|own| gaps[own.slot as usize] * own.size).sum::<f64>()
                    - spans
                        .map(|own| drift[own.to as usize] - drift[own.from as usize])
                        .sum::<f64>();
                self.joint.weights()[row] * part * part
            };
            [0..self.first_rows, self.first_rows..timeline.units.count()][side]
                .clone()
                .map(square)
                .sum()
        })
    }
}

/// The ratio, and each group's part of the variance of its logarithm. `None` unless each group has
/// events at ages at which the other is at risk.
pub(super) fn rate_ratio(strata: &[[&Sample; 2]]) -> Result<Option<(f64, [f64; 2])>, Cancelled> {
    let check = || strata.first().map_or(Ok(()), |pair| pair[0].cancellation().check());
    let strata: Vec<Stratum> = strata
        .iter()
        .map(|&pair| check().map(|()| Stratum::new(pair)))
        .collect::<Result<_, _>>()?;
    let slots = |ratio: f64| strata.iter().flat_map(move |own| own.slots(ratio));
    let score = |log: f64| match check() {
        Ok(()) => slots(log.exp()).map(|(p, d)| p[1] * d[0] - p[0] * d[1]).sum::<f64>(),
        Err(_) => 0.0,
    };
    let is_bracketed: bool = score(-FURTHEST) > 0.0 && score(FURTHEST) < 0.0;
    let root: Option<f64> =
        is_bracketed.then(|| root_between(score, -FURTHEST, FURTHEST)).flatten();
    check()?;
    Ok(root.map(|log| {
        let ratio: f64 = log.exp();
        let information: f64 = slots(ratio).map(|(p, d)| p[0] * p[1] * (d[0] + d[1])).sum();
        let add = |sum: [f64; 2], own: [f64; 2]| [sum[0] + own[0], sum[1] + own[1]];
        let squares: [f64; 2] = strata.iter().map(|own| own.squares(ratio)).fold([0.0; 2], add);
        (ratio, squares.map(|own| own / (information * information)))
    }))
}
