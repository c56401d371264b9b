use wobs_data::{Estimate, Event, FittedMcf, Sample};
use wobs_sim::{Alternating, Fleet, Law, Rate, Recurrence, SimError, StandIn};

use crate::assert_mean;

struct Shape(fn(f64) -> f64);

impl FittedMcf for Shape {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        ages.iter().map(|&age| Estimate::new(self.0(age))).collect()
    }
}

/// Three units watched to age 10: two without events, and one with these.
fn three_units(events: &[Event]) -> Sample {
    let mut builder = Sample::builder();
    let [quiet, busy] = ["", ""].map(|name| builder.unit(name));
    builder.copies(quiet, 2).window(quiet, 0.0, 10.0).window(busy, 0.0, 10.0);
    events.iter().for_each(|&event| _ = builder.event(busy, event));
    builder.build().unwrap()
}

#[test]
fn the_rate_and_the_dispersion_equal_an_answer_on_paper() {
    // Counts 0, 0 and 6 have mean 2 and variance 12, which is 2 + 2.5 × 2².
    let sample = three_units(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(Event::at));
    let stand_in = StandIn::new(&sample, &Shape(|age| 7.0 * age * age)).unwrap();
    assert!((stand_in.frailty_variance() - 2.5).abs() < 1e-12);
    let fleet = stand_in.fleet(0.0).unwrap();
    assert!((fleet.mcf(10.0) - 2.0).abs() < 1e-12 && (fleet.mcf(5.0) - 0.5).abs() < 1e-6);
    assert_eq!((fleet.unit_count(), fleet.end()), (3, 10.0));
}

#[test]
fn the_frailty_of_a_large_fleet_is_recovered() {
    for variance in [0.0, 0.5] {
        let process = Recurrence::new(Rate::power_law(2.0, 1.0).unwrap());
        let process = process.frailty(Law::Gamma, variance).unwrap();
        let fleet = Fleet::new(10_000, process, Alternating::window2(3.0).unwrap()).unwrap();
        let stand_in = StandIn::new(&fleet.sample(1).unwrap(), &Shape(|age| age * age)).unwrap();
        assert!((stand_in.frailty_variance() - variance).abs() < 0.06);
    }
}

#[test]
fn batches_and_refunds_are_drawn_from_the_sample() {
    let sample =
        three_units(&[Event::at(1.0).times(3).costing(10.0), Event::at(2.0).costing(-90.0)]);
    let fleet = StandIn::new(&sample, &Shape(|age| -age)).unwrap().fleet(0.3).unwrap();
    assert!((fleet.mcf(10.0) + 20.0).abs() < 1e-9 && (fleet.expected_events() - 4.0).abs() < 1e-9);
    let cost = |seed| {
        let events = fleet.histories(seed).flat_map(|history| history.unwrap().events);
        events.map(|event| f64::from(event.count) * event.cost).sum()
    };
    assert_mean(&(0..5000).map(cost).collect::<Vec<f64>>(), -60.0);
}

#[test]
fn a_sample_or_a_fit_without_a_rate_is_refused() {
    let one = [Event::at(1.0)];
    let cases: [(&[Event], Shape); 4] = [
        (&[], Shape(|age| age)),
        (&one, Shape(|_| 0.0)),
        (&one, Shape(f64::sin)),
        (&one, Shape(|age| (age - 5.0).sqrt())),
    ];
    for (events, shape) in cases {
        assert!(matches!(StandIn::new(&three_units(events), &shape), Err(SimError::NoRate(_))));
    }
}
