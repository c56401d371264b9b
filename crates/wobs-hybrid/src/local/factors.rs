//! The factor of each increment at one age, where each lane has gaps of its own.

use wobs_data::Sample;
use wobs_math::Real;

use crate::turns::{Turn, Turns};

/// What a walk along the ages has passed, seen from inside a watched stretch.
#[derive(Clone, Copy)]
struct Behind<R> {
    /// The length of this stretch so far.
    own: R,
    /// The length of the last gap, as far as it lies before the asked age.
    gap: R,
    /// The length of the watched stretch beyond that gap.
    other: R,
}

impl<R: Real> Behind<R> {
    #[inline(always)]
    fn start(gap: f64) -> Behind<R> {
        Behind { own: R::zero(), gap: R::of(gap), other: R::zero() }
    }

    /// Walks over a piece of the given length, of which `counted` lies before the asked age.
    #[inline(always)]
    fn pass(&mut self, was_observed: R::Mask, is_observed: R::Mask, length: f64, counted: f64) {
        let leaves = was_observed & !is_observed;
        self.other = R::pick(leaves, self.own, self.other);
        self.own = (self.own + length).only(is_observed);
        self.gap = R::pick(is_observed, self.gap, self.gap.only(!leaves) + counted);
    }

    /// The gap's share of each increment in a stretch of the given length. It is infinite if nothing
    /// beside the gap has any length.
    #[inline(always)]
    fn share(&self, length: R) -> R {
        (self.gap / (self.other + length)).only(self.gap.exceeds(0.0))
    }
}

/// The factor of each slot in the estimate at `age`.
pub(super) fn factors<R: Real>(sample: &Sample, turns: &Turns<R>, age: f64) -> Vec<R> {
    let (timeline, list) = (sample.timeline(), &turns.list);
    let mut factors: Vec<R> = R::zeros(timeline.ages.len());
    factors[..timeline.slots_through(age)].fill(R::of(1.0));
    let (Some(first), Some(last)) = (list.first(), list.last()) else { return factors };
    let counted = |from: f64, to: f64| (to.min(age) - from).max(0.0);
    let mut ahead: Vec<Behind<R>> = Vec::with_capacity(factors.len().min(list.len()));
    R::vectorized(
        #[inline(always)]
        || {
            let mut walk = Behind::<R>::start(counted(last.age, sample.horizon()));
            for index in (1..list.len()).rev() {
                let (from, to): (&Turn<R>, &Turn<R>) = (&list[index - 1], &list[index]);
                walk.pass(
                    to.is_observed,
                    from.is_observed,
                    to.age - from.age,
                    counted(from.age, to.age),
                );
                if from.slot < to.slot {
                    ahead.push(walk);
                }
            }
            let mut walk = Behind::<R>::start(counted(sample.origin(), first.age));
            let mut was_observed = last.is_observed;
            for index in 1..list.len() {
                let (from, to): (&Turn<R>, &Turn<R>) = (&list[index - 1], &list[index]);
                let before: R = walk.own;
                walk.pass(
                    was_observed,
                    from.is_observed,
                    to.age - from.age,
                    counted(from.age, to.age),
                );
                was_observed = from.is_observed;
                if from.slot < to.slot
                    && let Some(ahead) = ahead.pop()
                {
                    let length: R = before + ahead.own;
                    let added: R = (walk.share(length) + ahead.share(length)).only(was_observed);
                    for factor in &mut factors[from.slot..to.slot] {
                        *factor += added;
                    }
                }
            }
        },
    );
    factors
}
