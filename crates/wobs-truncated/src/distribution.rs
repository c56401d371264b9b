//! Discrete distributions of observation ends.

use rand_distr::{Binomial, Distribution};
use wobs_data::engine::is_after;
use wobs_math::Stream;

use crate::error::TruncatedError;

/// Distinct ages in order, each with a positive probability. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct EndDistribution(Vec<(f64, f64)>);

/// A law over positions: the numbers of distinct claim ages that an end comes at or after.
pub(crate) type Placed = Vec<(usize, f64)>;

/// Refuses values and weights that are negative or not finite, and adds up the weights.
pub(crate) fn checked_total(
    what: &'static str,
    entries: impl Iterator<Item = (f64, f64)>,
) -> Result<f64, TruncatedError> {
    let mut total: f64 = 0.0;
    for (index, (value, weight)) in entries.enumerate() {
        if !(value >= 0.0 && value.is_finite()) {
            return Err(TruncatedError::BadValue { what, index, value });
        }
        if !(weight >= 0.0 && weight.is_finite()) {
            return Err(TruncatedError::BadWeight { index, weight });
        }
        total += weight;
    }
    if total.is_normal() { Ok(total) } else { Err(TruncatedError::BadTotalWeight(total)) }
}

/// Adds up the weights of neighbours with one key.
pub(crate) fn merge_ties<K: PartialEq>(entries: &mut Vec<(K, f64)>) {
    entries.dedup_by(|next, kept| {
        let is_tie: bool = next.0 == kept.0;
        if is_tie {
            kept.1 += next.1;
        }
        is_tie
    });
}

impl EndDistribution {
    /// From ages and weights in any order, of which one at least is positive.
    pub(crate) fn new(mut atoms: Vec<(f64, f64)>) -> EndDistribution {
        atoms.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        merge_ties(&mut atoms);
        let total: f64 = atoms.iter().map(|atom| atom.1).sum();
        atoms.iter_mut().for_each(|atom| atom.1 /= total);
        atoms.retain(|atom| atom.1 > 0.0);
        EndDistribution(atoms)
    }

    pub(crate) fn certain(age: f64) -> EndDistribution {
        EndDistribution(vec![(age, 1.0)])
    }

    pub(crate) fn atoms(&self) -> &[(f64, f64)] {
        &self.0
    }

    pub(crate) fn last(&self) -> f64 {
        self.0.last().map_or(0.0, |atom| atom.0)
    }

    pub(crate) fn capped(&self, limit: f64) -> EndDistribution {
        EndDistribution::new(self.0.iter().map(|&(age, share)| (age.min(limit), share)).collect())
    }

    /// The distribution whose hazard is `ratio` times this one's.
    pub(crate) fn hastened(&self, ratio: f64) -> EndDistribution {
        let mut later: f64 = 0.0;
        let atom = |&(age, share): &(f64, f64)| {
            // The difference of two powers, in a form that keeps a small share's digits.
            let kept: f64 = ratio * (-share / (later + share)).ln_1p();
            later += share;
            (age, -later.powf(ratio) * kept.exp_m1())
        };
        EndDistribution::new(self.0.iter().rev().map(atom).collect())
    }

    /// The distribution of the product of an end and an independent rate.
    pub(crate) fn times(&self, rates: &EndDistribution) -> EndDistribution {
        let of_end = |&(end, share): &(f64, f64)| {
            rates.0.iter().map(move |&(rate, weight)| ((end * rate).min(f64::MAX), share * weight))
        };
        EndDistribution::new(self.0.iter().flat_map(of_end).collect())
    }

    /// The law of the earlier of two independent ends.
    pub(crate) fn earlier(&self, other: &EndDistribution) -> EndDistribution {
        let mut atoms: Vec<(f64, f64)> = Vec::with_capacity(self.0.len() + other.0.len());
        // A tie is credited to `self` alone.
        for (first, second, wins_ties) in [(self, other, true), (other, self, false)] {
            let mut rivals = second.0.iter().rev().peekable();
            let mut later: f64 = 0.0;
            for &(age, share) in first.0.iter().rev() {
                while let Some(rival) = rivals.next_if(|r| r.0 > age || (wins_ties && r.0 == age)) {
                    later += rival.1;
                }
                atoms.push((age, share * later));
            }
        }
        EndDistribution::new(atoms)
    }

    /// The law of the end's position among `ages`, which are in order.
    pub(crate) fn placed(&self, ages: &[f64]) -> Placed {
        let mut position: usize = 0;
        let place = |&(end, share): &(f64, f64)| {
            // Doubling the stride costs little whether the ends are few or as many as the ages.
            let rest: &[f64] = &ages[position..];
            let mut reach: usize = 1;
            while reach < rest.len() && !is_after(rest[reach - 1], end) {
                reach *= 2;
            }
            position += rest[..reach.min(rest.len())].partition_point(|&age| !is_after(age, end));
            (position, share)
        };
        let mut placed: Placed = self.0.iter().map(place).collect();
        merge_ties(&mut placed);
        placed
    }

    /// The empirical law of `size` draws.
    pub(crate) fn redrawn(&self, size: u64, stream: &mut Stream) -> EndDistribution {
        let shares: Vec<f64> = self.0.iter().map(|atom| atom.1).collect();
        let counts: Vec<f64> = multinomial(size, &shares, stream);
        EndDistribution::new(
            self.0.iter().zip(counts).map(|(atom, count)| (atom.0, count)).collect(),
        )
    }
}

/// Deals `size` draws out in proportion to `weights`.
pub(crate) fn multinomial(mut size: u64, weights: &[f64], stream: &mut Stream) -> Vec<f64> {
    let mut left: Vec<f64> = weights.to_vec();
    add_up_from_end(&mut left);
    let draw = |(weight, left): (&f64, f64)| {
        let count: u64 = Binomial::new(size, weight / left)
            .map_or(0, |distribution| distribution.sample(stream));
        size -= count;
        count as f64
    };
    weights.iter().zip(left).map(draw).collect()
}

/// Replaces each value by the sum of itself and all later ones.
pub(crate) fn add_up_from_end(values: &mut [f64]) {
    accumulate(values.iter_mut().rev());
}

/// Replaces each value by the sum of itself and all earlier ones.
pub(crate) fn add_up(values: &mut [f64]) {
    accumulate(values.iter_mut());
}

fn accumulate<'a>(values: impl Iterator<Item = &'a mut f64>) {
    let mut sum: f64 = 0.0;
    for value in values {
        sum += *value;
        *value = sum;
    }
}

/// Adds `factor` times a sparse vector to a dense one.
pub(crate) fn scatter(sparse: &[(usize, f64)], factor: f64, dense: &mut [f64]) {
    sparse.iter().for_each(|&(position, value)| dense[position] += factor * value);
}

/// The inner product of a sparse vector and a dense one.
pub(crate) fn gather(sparse: &[(usize, f64)], dense: &[f64]) -> f64 {
    sparse.iter().map(|&(position, value)| value * dense[position]).sum()
}
