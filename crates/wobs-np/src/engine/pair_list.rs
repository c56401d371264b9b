//! The paired events of the `zuo` variance, listed once for many sets of weights.
//!
//! [`pair_sweep`](super::pair_sweep) says what a pair is. Here each pair's common risk set is
//! reached from the one before by a short list of units that join or leave.

use wobs_data::engine::{Entry, Timeline};
use wobs_math::Real;

/// With more events, the list would outgrow the cache and the sweep is as fast.
const MAX_ENTRIES: usize = 2_000;
/// The limit on joins and leaves, and on the words in the table of risk sets.
const MAX_MOVES: usize = 1 << 23;

struct Pair {
    /// The earlier event.
    first: u32,
    /// Where its joins and leaves end in `moves`.
    moves_end: u32,
}

pub(super) struct PairList {
    /// The events by age.
    entries: Vec<Entry>,
    /// For each event, where its pairs with earlier ones end.
    row_ends: Vec<usize>,
    pairs: Vec<Pair>,
    /// A row of units, doubled, plus 1 if it leaves.
    moves: Vec<u32>,
}

/// For one set of weights, each event's share x, and for each pair 2x of its earlier event over the
/// number at risk at both.
pub(super) struct PairValues<R> {
    shares: Vec<R>,
    ratios: Vec<R>,
}

impl PairList {
    /// `None` if the sample is too large.
    pub(super) fn new(timeline: &Timeline) -> Option<PairList> {
        let words: usize = timeline.units.count().div_ceil(64);
        if timeline.entries.len() > MAX_ENTRIES || words * timeline.ages.len() > MAX_MOVES {
            return None;
        }
        let sets: Vec<u64> = risk_sets(timeline, words);
        let set = |entry: &Entry| &sets[entry.slot as usize * words..][..words];
        let holds = |set: &[u64], unit: u32| set[unit as usize / 64] >> (unit % 64) & 1 == 1;
        let mut entries: Vec<Entry> = timeline.entries.clone();
        entries.sort_by_key(|entry| entry.slot);
        let (mut row_ends, mut pairs, mut moves) = (Vec::new(), Vec::new(), Vec::new());
        let mut held: Vec<u64> = vec![0; words];
        for (index, second) in entries.iter().enumerate() {
            // Each row starts from its own risk set, which its nearest pairs share almost whole.
            held.copy_from_slice(set(second));
            for (first, other) in entries[..index].iter().enumerate().rev() {
                if !(holds(set(second), other.unit) && holds(set(other), second.unit)) {
                    continue;
                }
                for word in 0..words {
                    let both: u64 = set(second)[word] & set(other)[word];
                    let mut changed: u64 = both ^ held[word];
                    while changed != 0 {
                        let bit: u32 = changed.trailing_zeros();
                        moves.push((word as u32 * 64 + bit) << 1 | (held[word] >> bit & 1) as u32);
                        changed &= changed - 1;
                    }
                    held[word] = both;
                }
                pairs.push(Pair { first: first as u32, moves_end: moves.len() as u32 });
            }
            row_ends.push(pairs.len());
            if moves.len() > MAX_MOVES {
                return None;
            }
        }
        Some(PairList { entries, row_ends, pairs, moves })
    }

    pub(super) fn values<R: Real>(
        &self,
        weights: &[R],
        at_risk: &[R],
        inverse: &[R],
    ) -> PairValues<R> {
        let shares: Vec<R> = R::tabulate(
            self.entries.len(),
            #[inline(always)]
            |index| {
                let entry: &Entry = &self.entries[index];
                weights[entry.unit as usize] * inverse[entry.slot as usize] * entry.size
            },
        );
        let signed: Vec<R> = R::tabulate(
            2 * weights.len(),
            #[inline(always)]
            |index| weights[index / 2] * if index % 2 == 0 { 1.0 } else { -1.0 },
        );
        let mut ratios: Vec<R> = Vec::with_capacity(self.pairs.len());
        R::vectorized(
            #[inline(always)]
            || {
                let mut next: usize = 0;
                for (entry, &row_end) in self.entries.iter().zip(&self.row_ends) {
                    let mut both: R = at_risk[entry.slot as usize];
                    for pair in &self.pairs[ratios.len()..row_end] {
                        let mut change = R::zero();
                        for &step in &self.moves[next..pair.moves_end as usize] {
                            change += signed[step as usize];
                        }
                        both += change;
                        next = pair.moves_end as usize;
                        ratios.push((shares[pair.first as usize] * 2.0).over(both));
                    }
                }
            },
        );
        PairValues { shares, ratios }
    }

    /// What each slot adds to the sum over pairs, with each event multiplied by its slot's factor if
    /// there are factors.
    pub(super) fn steps<R: Real>(
        &self,
        values: &PairValues<R>,
        inverse: &[R],
        factors: Option<&[R]>,
    ) -> Vec<R> {
        let mut steps: Vec<R> = vec![R::zero(); inverse.len()];
        R::vectorized(
            #[inline(always)]
            || {
                let mut row_start: usize = 0;
                for (index, entry) in self.entries.iter().enumerate() {
                    let (slot, row_end) = (entry.slot as usize, self.row_ends[index]);
                    let mut share: R = values.shares[index];
                    let mut row = R::zero();
                    if let Some(factors) = factors {
                        share = share * factors[slot];
                        for pair in row_start..row_end {
                            let first: &Entry = &self.entries[self.pairs[pair].first as usize];
                            row += values.ratios[pair] * factors[first.slot as usize];
                        }
                    } else {
                        for &ratio in &values.ratios[row_start..row_end] {
                            row += ratio;
                        }
                    }
                    steps[slot] += share * (row + share * inverse[slot]);
                    row_start = row_end;
                }
            },
        );
        steps
    }
}

/// For each slot, `words` words with a bit for each row of units at risk.
fn risk_sets(timeline: &Timeline, words: usize) -> Vec<u64> {
    let mut sets: Vec<u64> = vec![0; (timeline.ages.len() + 1) * words];
    for unit in 0..timeline.units.count() {
        for span in &timeline.spans[timeline.units.spans(unit)] {
            for slot in [span.from, span.to] {
                sets[slot as usize * words + unit / 64] ^= 1 << (unit % 64);
            }
        }
    }
    for index in words..sets.len() {
        sets[index] ^= sets[index - words];
    }
    sets
}
