//! The large cost for which the default interval allows.

use proptest::prelude::*;
use wobs_data::engine::Skew;
use wobs_data::{Event, FittedMcf, McfEstimator, Sample, Variance};
use wobs_nhpp::{Model, Nhpp};
use wobs_np::Nonparametric;

use crate::fleets::{ages, config, is_close, samples};

#[test]
fn the_large_cost_lies_beyond_the_greatest_by_the_tails_index() {
    let mut builder = Sample::builder();
    let [one, other] = ["a", "b"].map(|name| builder.unit(name));
    builder.window(one, 0.0, 5.0).window(other, 0.0, 5.0);
    for (age, cost) in [(1.0, 2.0), (2.0, 8.0), (3.0, 1.0), (4.0, 4.0)] {
        builder.event(one, Event::at(age).costing(cost));
    }
    let sample = builder.build().unwrap();
    // The two greatest are 4 and 2 times the third, so the index is 1.5 ln 2. Two units are at risk.
    let cost = 8.0 * (1.5 * 2.0_f64.ln()).exp2();
    let skew = Skew::of(&Nonparametric::new().fit(&sample).unwrap().at(&[1.5])[0].unwrap());
    assert!(is_close(skew.costly_weight, cost / 2.0, 1e-12, 0.0) && skew.costly_chance == 0.25);
    // 1.2 events are expected, with the mean cost 15/4 and the mean square 85/4.
    assert!(is_close(skew.heavy_weight, 85.0 / 15.0 / 2.0, 1e-12, 0.0));
    assert!(is_close(skew.heavy_events, 1.2 * 225.0 / 340.0, 1e-12, 0.0));
    // Under a constant rate any event adds its cost times the age over the exposure.
    let skew =
        Skew::of(&Nhpp::new().model(Model::Hpp).fit(&sample).unwrap().at(&[1.5])[0].unwrap());
    assert!(is_close(skew.costly_weight, cost * 0.15, 1e-12, 0.0) && skew.costly_chance == 1.0);
}

/// The chance and the cost of the large event at an age, and the sum of squared costs up to there.
fn literal(sample: &Sample, age: f64) -> [f64; 3] {
    // Each event's age and cost, and the mean cost of its unit's events at that age.
    let mut events = Vec::new();
    for unit in sample.units() {
        let own = unit.events().iter().flat_map(|event| vec![event; event.count as usize]);
        for event in own.clone().flat_map(|event| vec![event; unit.copies() as usize]) {
            let tied: Vec<f64> =
                own.clone().filter(|e| e.age == event.age).map(|e| e.cost).collect();
            events.push([event.age, event.cost, tied.iter().sum::<f64>() / tied.len() as f64]);
        }
    }
    let mut costs: Vec<f64> = events.iter().map(|own| own[1]).filter(|&cost| cost > 0.0).collect();
    costs.sort_by(|a, b| b.total_cmp(a));
    let tail = costs.len().isqrt();
    let index = match costs.get(tail) {
        Some(next) => {
            costs[..tail].iter().map(|cost| (cost / next).ln()).sum::<f64>() / tail as f64
        }
        None => 0.0,
    };
    events.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let up_to = |age: f64| events.iter().filter(move |own| own[0] <= age);
    let root =
        |age| up_to(age).map(|own| own[2].max(0.0).sqrt()).sum::<f64>() / up_to(age).count() as f64;
    let level = (root(age.max(events[events.len().min(20) - 1][0])) / root(f64::MAX)).powi(2);
    [
        up_to(age).count() as f64 / events.len() as f64,
        if level > 0.0 { costs[0] * index.exp2() * level.min(1.0) } else { 0.0 },
        up_to(age).map(|own| own[1] * own[1]).sum(),
    ]
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn the_large_cost_is_that_of_its_definition(sample in samples()) {
        let at = |kind| Nonparametric::new().variance(kind).fit(&sample).unwrap().at(&ages(&sample));
        let estimates = at(Variance::Calibrated).into_iter().zip(at(Variance::Poisson));
        for (age, (own, poisson)) in ages(&sample).into_iter().zip(estimates) {
            let (skew, [chance, cost, squares]) = (Skew::of(&own.unwrap()), literal(&sample, age));
            if sample.has_costs() && squares > 0.0 {
                let weight = cost * (poisson.unwrap().variance.unwrap() / squares).sqrt();
                prop_assert!(is_close(skew.costly_weight, weight, 1e-9, 1e-3), "{skew:?} {weight}");
                prop_assert!(is_close(skew.costly_chance, chance, 1e-12, 1e-3));
            } else {
                prop_assert_eq!(skew.costly_weight, 0.0);
            }
        }
    }
}
