//! The ages at which watching stops or starts, for one set of weights or sixteen.

use std::rc::Rc;

use wobs_data::engine::is_after;
use wobs_data::{ResamplePlan, Sample, WeightBlock};
use wobs_math::{Mask, Real};

/// Whether an edge is a turn cannot be predicted, so each is written to a buffer of this size and
/// kept or not without a branch.
const BATCH: usize = 64;

/// A window edge after which some lane is watched that was not before, or the reverse.
#[derive(Clone, Copy)]
pub(crate) struct Turn<R: Real> {
    /// Its place among the timeline's edges.
    pub(crate) edge: usize,
    pub(crate) age: f64,
    /// The number of slots before it.
    pub(crate) slot: usize,
    /// The lanes that are watched from here to the next turn.
    pub(crate) is_watched: R::Mask,
}

/// Nobody is watched before the first turn or after the last.
pub(crate) struct Turns<R: Real> {
    pub(crate) list: Vec<Turn<R>>,
    /// Whether some lane has unwatched ages between the origin and the horizon.
    pub(crate) has_gaps: bool,
}

impl<R: Real> Turns<R> {
    pub(crate) fn new(sample: &Sample, weights: &[R]) -> Turns<R> {
        let edges = &sample.timeline().edges;
        let list: Vec<Turn<R>> = R::vectorized(
            #[inline(always)]
            || {
                let mut at_risk = R::zero();
                let mut was_watched = at_risk.exceeds(0.0);
                let blank = Turn { edge: 0, age: 0.0, slot: 0, is_watched: was_watched };
                let (mut list, mut batch) = (Vec::new(), [blank; BATCH]);
                for (number, edges) in edges.chunks(BATCH).enumerate() {
                    let mut count: usize = 0;
                    for (index, edge) in edges.iter().enumerate() {
                        at_risk = weights[edge.unit()].times_plus(R::of(edge.sign()), at_risk);
                        let is_watched = at_risk.exceeds(0.0);
                        let (age, slot) = (edge.age, edge.slot as usize);
                        batch[count] = Turn { edge: number * BATCH + index, age, slot, is_watched };
                        let turns = (is_watched & !was_watched) | (was_watched & !is_watched);
                        count += usize::from(turns.any());
                        was_watched = is_watched;
                    }
                    list.extend_from_slice(&batch[..count]);
                }
                list
            },
        );
        let is_gap = |pair: &[Turn<R>]| pair[1].age > pair[0].age && (!pair[0].is_watched).any();
        let has_gaps: bool = list.first().is_none_or(|first| first.age > sample.origin())
            || list.last().is_none_or(|last| is_after(sample.horizon(), last.age))
            || list.windows(2).any(is_gap);
        Turns { list, has_gaps }
    }

    /// The turns of a block, found once for both hybrids.
    pub(crate) fn of_block(plan: &ResamplePlan, block: &WeightBlock) -> Rc<Turns<R>> {
        block.shared(plan, || Turns::new(plan.sample(), &block.weights::<R>()))
    }
}
