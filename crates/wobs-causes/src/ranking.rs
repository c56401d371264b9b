//! Causes in the order of their shares.

use serde::Serialize;

/// A cause's place among the others.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rank {
    /// Its position among the means.
    pub cause: usize,
    /// Its mean over the sum of all that are known. `None` if it has none or the sum is not positive.
    pub share: Option<f64>,
}

/// The causes from the greatest mean to the least, and then those without one. Ties keep their order.
pub fn ranking(means: &[Option<f64>]) -> Vec<Rank> {
    let known = |cause: usize| means[cause].filter(|mean| mean.is_finite());
    let total: f64 = (0..means.len()).filter_map(known).sum();
    let share = |cause: usize| known(cause).filter(|_| total > 0.0).map(|mean| mean / total);
    let mut ranks: Vec<Rank> =
        (0..means.len()).map(|cause| Rank { cause, share: share(cause) }).collect();
    let key = |rank: &Rank| known(rank.cause).unwrap_or(f64::NEG_INFINITY);
    ranks.sort_by(|one, other| key(other).total_cmp(&key(one)));
    ranks
}
