//! The test for serial correlation of the gaps between events.
//!
//! A unit's clock runs at the fitted rate, and only while it is watched. On that clock, given their
//! number, its gaps are exchangeable, the first and the unfinished last included, whatever its own
//! multiplier. So the sum of products of neighbours has a known mean and variance over their
//! permutations (Wald and Wolfowitz 1943). Square roots are taken, so that no long gap decides.

use wobs_data::Unit;
use wobs_data::engine::is_after;
use wobs_math::distributions::normal_tail;

use super::trend::stopping_age;
use super::{Tested, enough, outcome};
use crate::engine::{Fit, Rate};
use crate::fitted::NhppFit;

/// With fewer pairs of neighbouring gaps the sum is far from normal.
const LEAST_PAIRS: u64 = 10;

pub(super) fn test(model: &NhppFit) -> Tested {
    let (basis, fit): (_, Fit<f64>) = (&model.basis, model.counting());
    let mut sums: Vec<f64> = vec![0.0; fit.width()];
    // The fitted mean up to an age, less a constant and up to a factor.
    let mut clock = |age: f64| match &fit.rate {
        Rate::Smooth(own) => own.family.integrals(own.slope).at::<1>(own.family.position(age))[0],
        Rate::Steps(..) => fit.between(0.0, age, &mut sums),
    };
    let mut gaps: Vec<(f64, f64)> = Vec::new();
    let (mut sum, mut variance, mut pairs): (f64, f64, f64) = (0.0, 0.0, 0.0);
    for (unit, &copies) in basis.sample.units().zip(basis.sample.weights()) {
        if unit.events().iter().map(|event| u64::from(event.count)).sum::<u64>() < 2 {
            continue;
        }
        find_gaps(unit, &mut clock, &mut gaps);
        if let Some([own, own_variance, own_pairs]) = neighbours(&gaps) {
            sum += copies * own;
            variance += copies * own_variance;
            pairs += copies * own_pairs;
        }
    }
    enough("pairs of neighbouring gaps", LEAST_PAIRS, pairs as u64)?;
    let z: f64 = sum / variance.sqrt();
    outcome(z, None, 2.0 * normal_tail(z.abs()))
}

/// The square roots of the unit's gaps, each with how many times it comes in a row.
fn find_gaps(unit: Unit<'_>, clock: &mut impl FnMut(f64) -> f64, gaps: &mut Vec<(f64, f64)>) {
    gaps.clear();
    let (mut events, mut gap) = (unit.events().iter().peekable(), 0.0);
    for window in unit.windows() {
        let mut before: f64 = clock(window.start);
        while let Some(event) = events.next_if(|event| !is_after(event.age, window.end)) {
            let now: f64 = clock(event.age);
            gaps.push(((gap + (now - before)).max(0.0).sqrt(), 1.0));
            if event.count > 1 {
                gaps.push((0.0, f64::from(event.count - 1)));
            }
            (gap, before) = (0.0, now);
        }
        gap += clock(window.end) - before;
    }
    if stopping_age(unit).is_none() {
        gaps.push((gap.max(0.0).sqrt(), 1.0));
    }
}

/// The sum of products of standardised neighbours less its mean, its variance, and the number of
/// pairs; `None` for under three gaps, or equal ones.
fn neighbours(gaps: &[(f64, f64)]) -> Option<[f64; 3]> {
    let count: f64 = gaps.iter().map(|gap| gap.1).sum();
    let mean: f64 = gaps.iter().map(|(gap, times)| gap * times).sum::<f64>() / count;
    let (mut squares, mut fourths, mut products, mut before) = (0.0, 0.0, 0.0, 0.0);
    for &(gap, times) in gaps {
        let own: f64 = gap / mean - 1.0;
        squares += times * own * own;
        fourths += times * own.powi(4);
        products += own * before + (times - 1.0) * own * own;
        before = own;
    }
    (count >= 3.0 && squares > 1e-16 * count).then(|| {
        // Scaled so that the squares add up to the count, the products have mean −1.
        let scale: f64 = count / squares;
        let (square, fourth) = (count * count, fourths * scale * scale);
        let apart: f64 = if count > 3.0 { 3.0 * square - 6.0 * fourth } else { 0.0 };
        let others: f64 = (2.0 * (2.0 * fourth - square) + apart) / (count - 1.0);
        [products * scale + 1.0, (square - fourth + others) / count - 1.0, count - 1.0]
    })
}

#[cfg(test)]
mod tests {
    use super::neighbours;

    #[test]
    fn the_moments_are_those_of_all_permutations() {
        for gaps in [&[0.3, 2.0, 0.9][..], &[0.0, 1.0, 0.4, 3.0, 1.7]] {
            let size = gaps.len();
            let orders = (0..size.pow(size as u32))
                .map(|code| {
                    (0..size).map(|at| code / size.pow(at as u32) % size).collect::<Vec<_>>()
                })
                .filter(|order| (0..size).all(|index| order.contains(&index)));
            let all: Vec<[f64; 3]> = orders
                .map(|order| order.iter().map(|&index| (gaps[index], 1.0)).collect::<Vec<_>>())
                .map(|gaps| neighbours(&gaps).unwrap())
                .collect();
            let moment = |k| all.iter().map(|own| own[0].powi(k)).sum::<f64>() / all.len() as f64;
            assert!(moment(1).abs() < 1e-12 && (moment(2) - all[0][1]).abs() < 1e-12);
        }
    }
}
