//! The test of whether the cost of an event changes with age.
//!
//! It correlates the ranks of costs with those of ages (Spearman 1904), so no large cost decides. A
//! row that stands for several events counts once, as it has one cost.

use wobs_data::Sample;
use wobs_math::distributions::normal_tail;

use super::{LEAST_EVENTS, Tested, enough, outcome};

/// From this many units with events, their differences give the variance. Fewer are each compared
/// with themselves.
const MANY_UNITS: usize = 10;

/// Each value's rank, shared equally among ties.
fn ranks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sorted: Vec<(f64, usize)> = values.zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut ranks, mut passed) = (vec![0.0; sorted.len()], 0.0);
    for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
        tied.iter().for_each(|own| ranks[own.1] = passed + tied.len() as f64 / 2.0);
        passed += tied.len() as f64;
    }
    ranks
}

/// The products of the two ranks about their means, and the variance of their sum over all
/// permutations.
fn products(costs: &[f64], ages: &[f64]) -> (Vec<f64>, f64) {
    let centred = |ranks: &[f64]| -> Vec<f64> {
        let mean = ranks.iter().sum::<f64>() / ranks.len() as f64;
        ranks.iter().map(|rank| rank - mean).collect()
    };
    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let (costs, ages) = (centred(costs), centred(ages));
    let variance = squares(&costs) * squares(&ages) / (costs.len() as f64 - 1.0).max(1.0);
    (costs.iter().zip(&ages).map(|(cost, age)| cost * age).collect(), variance)
}

pub(super) fn test(sample: &Sample) -> Tested {
    let events = || sample.units().flat_map(|unit| unit.events());
    let (costs, ages) = (ranks(events().map(|own| own.cost)), ranks(events().map(|own| own.age)));
    enough("costs", LEAST_EVENTS, costs.len() as u64)?;
    let mut units: Vec<std::ops::Range<usize>> = Vec::new();
    for unit in sample.units().filter(|unit| !unit.events().is_empty()) {
        let first = units.last().map_or(0, |before| before.end);
        units.push(first..first + unit.events().len());
    }
    let (score, variance) = if units.len() < MANY_UNITS {
        let own = units.into_iter().map(|own| products(&costs[own.clone()], &ages[own]));
        own.fold((0.0, 0.0), |sums, own| (sums.0 + own.0.iter().sum::<f64>(), sums.1 + own.1))
    } else {
        let (products, permuted) = products(&costs, &ages);
        let between = units.into_iter().map(|own| products[own].iter().sum::<f64>().powi(2));
        (products.iter().sum(), between.sum::<f64>().max(permuted))
    };
    // Equal costs cannot change.
    let z = if costs.iter().all(|&rank| rank == costs[0]) { 0.0 } else { score / variance.sqrt() };
    outcome(z, None, 2.0 * normal_tail(z.abs()))
}
