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

/// Division is slow, so this many pairs share one.
const SHARED_DIVISION: usize = 4;

/// A step towards the common risk set of a pair. Each pair has at least one, so that following them
/// takes no branch.
struct Move {
    /// A row of units, doubled, plus 1 if it leaves; past the last row for no change.
    change: u32,
    pair: u32,
}

pub(super) struct PairList {
    /// The events by age.
    entries: Vec<Entry>,
    /// For each event, where its pairs with earlier ones end, and where their moves do.
    row_ends: Vec<(usize, usize)>,
    /// The earlier event of each pair.
    pairs: Vec<u32>,
    moves: Vec<Move>,
}

/// For one set of weights, each event's share x, and for each pair 1 over the number at risk at both.
pub(super) struct PairValues<R> {
    shares: Vec<R>,
    inverses: Vec<R>,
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
                let (pair, earlier_moves) = (pairs.len() as u32, moves.len());
                for word in 0..words {
                    let both: u64 = set(second)[word] & set(other)[word];
                    let mut changed: u64 = both ^ held[word];
                    while changed != 0 {
                        let bit: u32 = changed.trailing_zeros();
                        let change: u32 =
                            (word as u32 * 64 + bit) << 1 | (held[word] >> bit & 1) as u32;
                        moves.push(Move { change, pair });
                        changed &= changed - 1;
                    }
                    held[word] = both;
                }
                if moves.len() == earlier_moves {
                    moves.push(Move { change: 2 * timeline.units.count() as u32, pair });
                }
                pairs.push(first as u32);
            }
            row_ends.push((pairs.len(), moves.len()));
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
        let mut changes: Vec<R> = R::zeros(2 * weights.len() + 1);
        let mut inverses: Vec<R> = R::zeros(self.pairs.len().next_multiple_of(SHARED_DIVISION));
        R::vectorized(
            #[inline(always)]
            || {
                for (unit, &weight) in weights.iter().enumerate() {
                    (changes[2 * unit], changes[2 * unit + 1]) = (weight, -weight);
                }
                let (changes, inverses, mut next) = (&changes[..], &mut inverses[..], 0);
                for (entry, &(_, moves_end)) in self.entries.iter().zip(&self.row_ends) {
                    let mut both: R = at_risk[entry.slot as usize];
                    for step in &self.moves[next..moves_end] {
                        both += changes[step.change as usize];
                        inverses[step.pair as usize] = both;
                    }
                    next = moves_end;
                }
                // Where nobody is at risk at both ages, the events' own units were not drawn, so the
                // pair gives 0 whatever its divisor.
                let one = R::of(1.0);
                for [a, b, c, d] in inverses.as_chunks_mut::<SHARED_DIVISION>().0 {
                    let sizes =
                        [a.at_least(one), b.at_least(one), c.at_least(one), d.at_least(one)];
                    let (left, right) = (sizes[0] * sizes[1], sizes[2] * sizes[3]);
                    let all: R = one / (left * right);
                    let (left, right) = (all * right, all * left);
                    (*a, *b, *c, *d) =
                        (left * sizes[1], left * sizes[0], right * sizes[3], right * sizes[2]);
                }
            },
        );
        PairValues { shares, inverses }
    }

    /// What each slot adds to the sum over pairs, with each event multiplied by its slot's factor if
    /// there are factors.
    pub(super) fn steps<R: Real>(
        &self,
        values: &PairValues<R>,
        inverse: &[R],
        factors: Option<&[R]>,
    ) -> Vec<R> {
        let mut steps: Vec<R> = R::zeros(inverse.len());
        let mut shares: Vec<R> = Vec::with_capacity(self.entries.len());
        R::vectorized(
            #[inline(always)]
            || {
                let mut start: usize = 0;
                for (index, entry) in self.entries.iter().enumerate() {
                    let (slot, end) = (entry.slot as usize, self.row_ends[index].0);
                    let share: R = match factors {
                        Some(factors) => values.shares[index] * factors[slot],
                        None => values.shares[index],
                    };
                    let mut row = R::zero();
                    for (&first, &both) in
                        self.pairs[start..end].iter().zip(&values.inverses[start..end])
                    {
                        row = shares[first as usize].times_plus(both, row);
                    }
                    steps[slot] += share * (row + row + share * inverse[slot]);
                    shares.push(share);
                    start = end;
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
