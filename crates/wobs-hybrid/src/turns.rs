//! The ages at which watching stops or starts, for one set of weights or sixteen.

use std::rc::Rc;

use wobs_data::Sample;
use wobs_data::engine::{ResamplePlan, WeightBlock, is_after};
use wobs_math::{Mask, Real};

/// Whether an edge is a turn cannot be predicted, so each is written to a buffer of this size and
/// kept or not without a branch.
const BATCH: usize = 32;
/// Room for this many turns is made at once, so that a small sample's list is never moved.
const RESERVED: usize = 8192;

/// A window edge after which some lane is watched that was not before, or the reverse.
#[derive(Clone, Copy)]
pub(crate) struct Turn<R: Real> {
    /// Its place among the timeline's edges.
    pub(crate) edge: usize,
    pub(crate) age: f64,
    /// The number of slots before it.
    pub(crate) slot: usize,
    /// The lanes that are watched from here to the next turn.
    pub(crate) is_observed: R::Mask,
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
        let mut list: Vec<Turn<R>> = Vec::with_capacity(edges.len().min(RESERVED));
        R::vectorized(
            #[inline(always)]
            || {
                let (mut at_risk, mut sizes) = (R::zero(), [R::zero(); BATCH]);
                let mut was_observed = at_risk.exceeds(0.0);
                let mut batch =
                    [Turn { edge: 0, age: 0.0, slot: 0, is_observed: was_observed }; BATCH];
                for (number, edges) in edges.chunks(BATCH).enumerate() {
                    let mut least: R = at_risk;
                    for (size, edge) in sizes.iter_mut().zip(edges) {
                        at_risk = weights[edge.unit()].times_plus(R::of(edge.sign()), at_risk);
                        (*size, least) = (at_risk, R::pick(least.above(at_risk), at_risk, least));
                    }
                    // In a well-watched fleet most batches hold no turn.
                    if !(!least.exceeds(0.0)).any() {
                        continue;
                    }
                    let mut count: usize = 0;
                    for (index, (size, edge)) in sizes.iter().zip(edges).enumerate() {
                        let is_observed = size.exceeds(0.0);
                        let (age, slot) = (edge.age, edge.slot as usize);
                        batch[count % BATCH] =
                            Turn { edge: number * BATCH + index, age, slot, is_observed };
                        let turns = (is_observed & !was_observed) | (was_observed & !is_observed);
                        count += usize::from(turns.any());
                        was_observed = is_observed;
                    }
                    list.extend_from_slice(&batch[..count]);
                }
            },
        );
        let is_gap = |pair: &[Turn<R>]| pair[1].age > pair[0].age && (!pair[0].is_observed).any();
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
