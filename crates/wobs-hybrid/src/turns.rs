//! The ages at which watching stops or starts, for one set of weights or sixteen.

use std::rc::Rc;

use wobs_data::engine::is_after;
use wobs_data::{ResamplePlan, Sample, WeightBlock};
use wobs_math::{Mask, Real};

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
        let mut list: Vec<Turn<R>> = Vec::new();
        let mut has_gaps: bool = false;
        R::vectorized(
            #[inline(always)]
            || {
                let (mut at_risk, mut since) = (R::zero(), sample.origin());
                let mut was_watched = at_risk.exceeds(0.0);
                for (index, edge) in edges.iter().enumerate() {
                    at_risk += weights[edge.unit()] * edge.sign();
                    let is_watched = at_risk.exceeds(0.0);
                    if ((is_watched & !was_watched) | (was_watched & !is_watched)).any() {
                        has_gaps |= edge.age > since && (!was_watched).any();
                        list.push(Turn {
                            edge: index,
                            age: edge.age,
                            slot: edge.slot as usize,
                            is_watched,
                        });
                        (was_watched, since) = (is_watched, edge.age);
                    }
                }
                has_gaps |= is_after(sample.horizon(), since);
            },
        );
        Turns { list, has_gaps }
    }

    /// The turns of a block, found once for both hybrids.
    pub(crate) fn of_block(plan: &ResamplePlan, block: &WeightBlock) -> Rc<Turns<R>> {
        block.shared(plan, || Turns::new(plan.sample(), &block.weights::<R>()))
    }
}
