//! Contrasts between two groups, and the test with strata and with early weights.

use wobs_data::{Cancellation, Cancelled, Sample, Unit};
use wobs_np::{AgeWeight, Contrast, GroupTest};

use crate::{assert_near, complete, fleet, size, slope, total, watched};

/// With this many copies of each unit, the allowance for few units at risk is gone.
const MANY: u64 = 100_000_000;

fn magnified(sample: &Sample) -> Sample {
    sample.reweighted(&sample.units().map(|own| own.copies() * MANY).collect::<Vec<_>>()).unwrap()
}

/// Every third unit dies at its last event, or at age 7 if that is later.
fn mortal(sample: &Sample) -> Sample {
    let death = |(row, unit): (usize, Unit<'_>)| {
        (row % 3 == 1).then(|| unit.events().last().map_or(0.0, |own| own.age).max(7.0))
    };
    sample.with_deaths(&sample.units().enumerate().map(death).collect::<Vec<_>>()).unwrap()
}

/// The mean, the area under it and the while-alive rate at age 8, a whole age at a time.
fn literal(sample: &Sample, weights: &[f64]) -> [f64; 3] {
    let (mut alive, mut mean, mut area, mut time) = (1.0, 0.0, 0.0, 0.0);
    for age in (1..=8).map(f64::from) {
        (area, time) = (area + mean, time + alive);
        let at_risk = total(sample, weights, |unit| watched(sample, unit, age));
        mean += alive * total(sample, weights, |unit| size(unit, age, None)) / at_risk;
        alive *=
            1.0 - total(sample, weights, |unit| f64::from(unit.death() == Some(age))) / at_risk;
    }
    [mean, area, mean / time]
}

#[test]
fn means_and_areas_are_their_definitions_with_the_delta_methods_errors() {
    for seed in 0..20 {
        let pair = [seed, seed + 600].map(|seed| mortal(&fleet(seed)));
        let large = pair.each_ref().map(magnified);
        let found = Contrast::up_to(large.each_ref(), 8.0).unwrap().unwrap();
        for (contrast, which) in found.into_iter().zip([0, 1, 1, 2]) {
            let [own, base] = pair.each_ref().map(|own| literal(own, own.weights())[which]);
            let [own_variance, base_variance] = pair.each_ref().map(|sample| {
                let square =
                    |row| slope(sample, row, |weights| literal(sample, weights)[which]).powi(2);
                sample
                    .weights()
                    .iter()
                    .enumerate()
                    .map(|(row, copies)| copies * square(row))
                    .sum::<f64>()
            });
            let (estimate, variance) = match contrast.measure.name() {
                "area_difference" => (own - base, own_variance + base_variance),
                _ => (
                    own / base,
                    (own_variance + (own / base).powi(2) * base_variance) / (base * base),
                ),
            };
            assert_near(contrast.estimate.unwrap(), estimate, 1e-12);
            assert_near(contrast.se.unwrap() * (MANY as f64).sqrt(), variance.sqrt(), 1e-6);
        }
    }
}

/// R's `t.test(c(9, 0, 14), c(8, 17, 24, 9))`, on each unit's area.
#[test]
fn the_difference_of_areas_in_complete_data_is_welchs_test() {
    let own = complete(&[&[(1.0, 0)], &[], &[(2.0, 0), (4.0, 0)]]);
    let base = complete(&[
        &[(2.0, 0)],
        &[(1.0, 0), (2.0, 0)],
        &[(1.0, 0), (2.0, 0), (3.0, 0)],
        &[(1.0, 0)],
    ]);
    let found = Contrast::up_to([&own, &base], 10.0).unwrap().unwrap()[1];
    assert_near(found.p_value().unwrap(), 0.277794939446, 1e-8);
    assert_near(found.interval(0.95).unwrap().lower, -21.4909780341, 1e-6);
}

/// The score for the first group at the ratio `ratio`, with each age weighted, and each row's part.
fn score(sample: &Sample, weights: &[f64], ratio: f64, by_age: &dyn Fn(f64) -> f64) -> f64 {
    let of_first: Vec<f64> =
        weights.iter().enumerate().map(|(row, own)| own * (row % 2) as f64).collect();
    let at = |&age: &f64| {
        let [first, all] =
            [&of_first, weights].map(|own| total(sample, own, |unit| watched(sample, unit, age)));
        let [own, events] =
            [&of_first, weights].map(|own| total(sample, own, |unit| size(unit, age, None)));
        by_age(age) * (own - events * ratio * first / (ratio * first + all - first))
    };
    sample.event_ages().iter().map(at).sum()
}

/// The score over two strata, and the sum of the squares of its derivatives in the units' weights.
fn over_strata(strata: &[Sample], ratio: f64, by_age: &dyn Fn(f64) -> f64) -> (f64, f64) {
    let add = |(sum, squares): (f64, f64), sample: &Sample| {
        let part = |row| slope(sample, row, |weights| score(sample, weights, ratio, by_age));
        let own =
            sample.weights().iter().enumerate().map(|(row, copies)| copies * part(row).powi(2));
        (sum + score(sample, sample.weights(), ratio, by_age), squares + own.sum::<f64>())
    };
    strata.iter().fold((0.0, 0.0), add)
}

/// The first four rows and the others.
fn two_strata(sample: &Sample) -> (Vec<bool>, Vec<Sample>) {
    let labels: Vec<bool> = (0..sample.units().len()).map(|row| row >= 4).collect();
    (labels.clone(), sample.split(&labels).unwrap().into_iter().map(|own| own.1).collect())
}

fn sides(sample: &Sample) -> Vec<usize> {
    (0..sample.units().len()).map(|row| row % 2).collect()
}

#[test]
fn the_rate_ratio_solves_its_equation_and_has_the_sandwichs_error() {
    for (_, strata) in (0..20).map(|seed| two_strata(&fleet(seed))) {
        let groups: Vec<_> = strata.iter().map(|own| own.split(&sides(own)).unwrap()).collect();
        let pairs: Vec<[&Sample; 2]> = groups.iter().map(|own| [&own[1].1, &own[0].1]).collect();
        let found = Contrast::rate_ratio(&pairs).unwrap();
        let at = |shift: f64| over_strata(&strata, found.estimate.unwrap() + shift, &|_| 1.0);
        assert_near(at(0.0).0, 0.0, 1e-10);
        assert_near(found.se.unwrap(), at(0.0).1.sqrt() * 2e-6 / (at(-1e-6).0 - at(1e-6).0), 1e-6);
    }
}

#[test]
fn the_weighted_and_stratified_statistic_is_its_definition() {
    for sample in (0..20).map(fleet) {
        let (labels, strata) = two_strata(&sample);
        let events = |from: f64| {
            let own = |unit: &Unit<'_>| {
                unit.events().iter().filter(|e| e.age >= from).map(|e| f64::from(e.count)).sum()
            };
            total(&sample, sample.weights(), own)
        };
        let early = |age: f64| events(age) / events(0.0);
        for (weight, by_age) in
            [(AgeWeight::Equal, &(|_| 1.0) as &dyn Fn(f64) -> f64), (AgeWeight::Early, &early)]
        {
            let test = GroupTest::new().permutations(0).weight(weight);
            let (sum, squares) = over_strata(&strata, 1.0, by_age);
            let found = test.run_stratified(&sample, &sides(&sample), &labels).unwrap();
            assert_near(found.statistic, sum * sum / squares, 1e-7);
        }
    }
}

#[test]
fn what_cannot_be_estimated_is_none() {
    let (some, none) = (complete(&[&[(1.0, 0)], &[]]), complete(&[&[], &[]]));
    assert_eq!(Contrast::rate_ratio(&[[&some, &none]]).unwrap().estimate, None);
    let [ratio, difference, ..] = Contrast::up_to([&some, &none], 5.0).unwrap().unwrap();
    assert_eq!((ratio.estimate, difference.estimate, difference.se), (None, Some(2.0), None));
    assert_eq!(Contrast::rate_ratio(&[[&some, &complete(&[&[(2.0, 0)]])]]).unwrap().se, None);
    // Past the data, and past a gap.
    assert_eq!(Contrast::up_to([&some, &some], 11.0), Ok(None));
    assert_eq!(Contrast::up_to([&fleet(1), &fleet(2)], 25.0), Ok(None));
    let stop = Cancellation::new();
    stop.cancel();
    assert_eq!(Contrast::rate_ratio(&[[&some.with_cancellation(&stop), &some]]), Err(Cancelled));
}
