//! The paired events of the `zuo` variance, for one set of weights, in linear memory.
//!
//! Two events are paired if each one's unit is at risk at the other's age. With x an event's size
//! over the number at risk, a pair gives x·x′ over the number of units at risk at both ages. That
//! number is the same throughout two *segments*, runs of slots with one risk set, so the work is
//! quadratic in segments rather than in events.

use std::ops::Range;

use rayon::slice::ParallelSliceMut;
use wobs_data::Cancellation;
use wobs_data::engine::{Entry, Timeline};
use wobs_math::Real;

/// The limit on the work of one `zuo` variance: about half a minute.
pub const MAX_ZUO_STEPS: f64 = 1e10;

/// The slots of a watched stretch, and their factor at ages well past it.
#[derive(Clone)]
pub struct Stretch {
    /// The slots.
    pub slots: Range<usize>,
    /// Their factor.
    pub factor: f64,
}

/// Sums along each slot's row of a symmetric matrix over slots. An empty list stands for zeros.
pub struct Rows {
    /// The diagonal, and twice the earlier slots of the same stretch.
    pub within: Vec<f64>,
    /// All slots of the same stretch.
    pub whole: Vec<f64>,
    /// All slots of the stretch before.
    pub previous: Vec<f64>,
    /// All slots of earlier stretches, times their factors.
    pub earlier: Vec<f64>,
}

/// The first slot of each segment, and at last the number of slots.
fn segment_starts(timeline: &Timeline) -> Vec<usize> {
    let slots: usize = timeline.ages.len();
    let mut is_start: Vec<bool> = vec![false; slots + 1];
    for span in &timeline.spans {
        is_start[span.from as usize] = true;
        is_start[span.to as usize] = true;
    }
    (0..=slots).filter(|&slot| is_start[slot]).collect()
}

/// About how many steps [`pair_rows`] takes.
pub(super) fn steps(timeline: &Timeline) -> f64 {
    let units = &timeline.units;
    let own = |unit: usize| {
        units.spans(unit).len() * (units.spans(unit).len() + units.entries(unit).len())
    };
    (segment_starts(timeline).len() as f64).powi(2)
        + 4.0 * (0..units.count()).map(|unit| own(unit) as f64).sum::<f64>()
}

/// An entry with what the sweep needs of it, so that going through them by age looks up nothing
/// about a unit with one span.
struct Visit {
    slot: u32,
    unit: u32,
    share: f64,
    /// The segments of its unit's span, if that has only one.
    only_span: Option<[u32; 2]>,
}

/// The units at risk in the current segment, seen from each segment.
struct Overlap<'a> {
    timeline: &'a Timeline,
    weights: &'a [f64],
    inverse: &'a [f64],
    segment_of: Vec<u32>,
    /// The change, at each segment, in how many of them are at risk.
    changes: Vec<f64>,
    /// The sum of x over their events in each segment.
    events: Vec<f64>,
}

impl Overlap<'_> {
    fn share(&self, entry: &Entry) -> f64 {
        self.weights[entry.unit as usize] * entry.size * self.inverse[entry.slot as usize]
    }

    fn segments(&self, slots: Range<usize>) -> Range<usize> {
        self.segment_of[slots.start] as usize..self.segment_of[slots.end] as usize
    }

    fn spans(&self, unit: usize) -> impl Iterator<Item = Range<usize>> {
        let spans = self.timeline.spans[self.timeline.units.spans(unit)].iter();
        spans.map(|span| self.segments(span.from as usize..span.to as usize))
    }

    /// Lets a unit in (sign 1) or out (sign −1).
    fn admit(&mut self, unit: usize, sign: f64) {
        let timeline: &Timeline = self.timeline;
        for span in &timeline.spans[timeline.units.spans(unit)] {
            self.changes[self.segment_of[span.from as usize] as usize] += sign * self.weights[unit];
            self.changes[self.segment_of[span.to as usize] as usize] -= sign * self.weights[unit];
        }
        for entry in &timeline.entries[timeline.units.entries(unit)] {
            self.events[self.segment_of[entry.slot as usize] as usize] += sign * self.share(entry);
        }
    }

    /// The entries in order of age.
    fn visits(&self) -> Vec<Visit> {
        let visit = |entry: &Entry| {
            let mut spans = self.spans(entry.unit as usize);
            let only = spans.next().filter(|_| spans.next().is_none());
            let only_span: Option<[u32; 2]> = only.map(|span| [span.start as u32, span.end as u32]);
            Visit { slot: entry.slot, unit: entry.unit, share: self.share(entry), only_span }
        };
        let mut visits: Vec<Visit> = self.timeline.entries.iter().map(visit).collect();
        visits
            .par_sort_unstable_by_key(|visit| u64::from(visit.slot) << 32 | u64::from(visit.unit));
        visits
    }

    /// The part of the running `sums` that lies in `range` and in the spans of the visit's unit.
    fn seen_by(&self, visit: &Visit, sums: &[f64], range: Range<usize>) -> f64 {
        let at = |segment: usize| sums[segment.max(range.start).min(range.end)];
        match visit.only_span {
            _ if range.is_empty() => 0.0,
            Some([start, end]) => at(end as usize) - at(start as usize),
            None => self.spans(visit.unit as usize).map(|span| at(span.end) - at(span.start)).sum(),
        }
    }
}

/// The row sums of the matrix of paired events. The stretches cover all slots, in order. Once
/// cancelled it leaves the remaining rows at zero.
pub(super) fn pair_rows(
    timeline: &Timeline,
    weights: &[f64],
    inverse: &[f64],
    stretches: &[Stretch],
    cancellation: &Cancellation,
) -> Rows {
    let zeros = || vec![0.0; timeline.ages.len()];
    let mut rows = Rows { within: zeros(), whole: zeros(), previous: zeros(), earlier: zeros() };
    let starts: Vec<usize> = segment_starts(timeline);
    let segment_of = |slot| starts.partition_point(|&start| start <= slot).saturating_sub(1) as u32;
    let blank = || vec![0.0; starts.len() + 1];
    let segment_of: Vec<u32> = (0..=timeline.ages.len()).map(segment_of).collect();
    let mut overlap =
        Overlap { timeline, weights, inverse, segment_of, changes: blank(), events: blank() };
    let mut moves: Vec<(usize, usize, f64)> = Vec::with_capacity(2 * timeline.spans.len());
    for unit in 0..weights.len() {
        moves.extend(overlap.spans(unit).flat_map(|s| [(s.start, unit, 1.0), (s.end, unit, -1.0)]));
    }
    moves.sort_by_key(|&(segment, ..)| segment);
    let mut moves = moves.into_iter().peekable();
    let visits: Vec<Visit> = overlap.visits();
    let mut slots = visits.chunk_by(|a, b| a.slot == b.slot).peekable();

    let (mut factors, mut sums, mut scaled) = (blank(), blank(), blank());
    let mut previous: Range<usize> = 0..0;
    for stretch in stretches {
        let own: Range<usize> = overlap.segments(stretch.slots.clone());
        factors[own.clone()].fill(stretch.factor);
        for segment in own.clone() {
            if cancellation.is_cancelled() {
                return rows;
            }
            while let Some((_, unit, sign)) = moves.next_if(|&(at, ..)| at <= segment) {
                overlap.admit(unit, sign);
            }
            let mut both: f64 = 0.0;
            for other in 0..own.end {
                both += overlap.changes[other];
                let ratio: f64 = overlap.events[other].over(both);
                sums[other + 1] = sums[other] + ratio;
                scaled[other + 1] = scaled[other] + ratio * factors[other];
            }
            let mut before: f64 = 0.0;
            while let Some(tied) =
                slots.next_if(|tied| (tied[0].slot as usize) < starts[segment + 1])
            {
                let slot: usize = tied[0].slot as usize;
                let total: f64 = tied.iter().map(|visit| visit.share).sum();
                rows.within[slot] = total * (2.0 * before + total) * inverse[slot];
                before += total;
                for visit in tied {
                    let seen = |sums: &[f64], range: Range<usize>| {
                        visit.share * overlap.seen_by(visit, sums, range)
                    };
                    rows.within[slot] += 2.0 * seen(&sums, own.start..segment);
                    rows.whole[slot] += seen(&sums, own.clone());
                    rows.previous[slot] += seen(&sums, previous.clone());
                    rows.earlier[slot] += seen(&scaled, 0..own.start);
                }
            }
        }
        previous = own;
    }
    rows
}
