use wobs_data::Window;
use wobs_sim::{Alternating, Complete, Fleet, Plans, Rate, Recurrence, Regular, SimError};

use crate::assert_mean;

fn power_law(beta: f64) -> Recurrence {
    Recurrence::new(Rate::power_law(beta, 1.0).unwrap())
}

#[test]
fn end_times_are_those_of_tables_3_1_and_3_2() {
    for (beta, units, events, printed) in [
        (1.0, 50, 10.0, 0.38),
        (1.0, 50, 20.0, 1.00),
        (1.0, 20, 10.0, 1.40),
        (1.0, 10, 10.0, 4.30),
        (1.0, 10, 20.0, 14.58),
        (1.0, 20, 50.0, 21.97),
        (1.0, 10, 50.0, 81.42),
        (1.0, 10, 100.0, 312.91),
        (2.0, 10, 10.0, 1.95),
        (3.0, 10, 10.0, 1.53),
    ] {
        let fleet =
            Fleet::with_expected_events(units, power_law(beta), Alternating::window2, events);
        let fleet = fleet.unwrap();
        // Two decimals are printed, and the dissertation's own solution is good to about 0.1%.
        assert!((fleet.end() - printed).abs() < 0.005 + 1e-3 * printed, "{}", fleet.end());
        assert!((fleet.expected_events() / events - 1.0).abs() < 1e-9);
    }
}

#[test]
fn complete_data_end_where_the_mcf_is_the_count_a_unit() {
    for (events, end) in [(90.0, 3.0), (40.0, 2.0), (1e-9, 1e-5)] {
        let fleet = Fleet::with_expected_events(10, power_law(2.0), Complete::until, events);
        assert!((fleet.unwrap().end() / end - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_count_that_no_end_gives_is_refused() {
    let bounded = || Recurrence::new(Rate::bounded(1.0, 1.0).unwrap());
    for events in [8.0, 11.0] {
        let fleet = Fleet::with_expected_events(10, bounded(), Alternating::window1, events);
        assert!(matches!(fleet, Err(SimError::OutOfReach { .. })));
    }
    let fleet = Fleet::with_expected_events(1, power_law(1.0), Alternating::window2_doubling, 1e3);
    assert!(matches!(fleet, Err(SimError::OutOfReach { .. })));
    assert!(Fleet::new(0, bounded(), Complete::amsaa()).is_err());
}

#[test]
fn samples_have_the_expected_events_and_keep_unwatched_units() {
    let fleet = Fleet::new(30, power_law(0.8), Alternating::window1(0.1).unwrap()).unwrap();
    let samples: Vec<_> = (0..2000).map(|seed| fleet.sample(seed).unwrap()).collect();
    assert!(samples.iter().all(|sample| sample.unit_count() == 30 && sample.horizon() == 0.1));
    assert!(samples[0].units().any(|unit| unit.windows().is_empty()));
    let counts: Vec<f64> = samples.iter().map(|sample| sample.event_count() as f64).collect();
    assert_mean(&counts, fleet.expected_events());
}

#[test]
fn a_large_sample_holds_its_histories_in_few_rows() {
    let rare = Recurrence::new(Rate::constant(1e-4).unwrap());
    let fleet = Fleet::new(20_000, rare, Plans::warranty(36.0).unwrap()).unwrap();
    let histories: Vec<_> = fleet.histories(7).map(Result::unwrap).collect();
    let mut ages: Vec<f64> =
        histories.iter().flat_map(|unit| &unit.events).map(|each| each.age).collect();
    ages.sort_by(f64::total_cmp);
    let sample = fleet.sample(7).unwrap();
    assert_eq!(sample.event_ages(), ages);
    assert_eq!(sample.unit_count(), 20_000);
    assert_eq!(
        sample.window_count(),
        histories.iter().map(|u| u.windows.len() as u64).sum::<u64>()
    );
    assert_eq!(sample.units().len(), 4 + histories.iter().filter(|u| !u.events.is_empty()).count());
}

#[test]
fn a_seed_gives_the_same_windows_under_any_process() {
    let windows = |beta, seed| -> Vec<Vec<Window>> {
        let fleet = Fleet::new(5, power_law(beta), Alternating::window1(2.0).unwrap()).unwrap();
        fleet.histories(seed).map(|history| history.unwrap().windows).collect()
    };
    assert_eq!(windows(1.0, 3), windows(3.0, 3));
    assert_ne!(windows(1.0, 3), windows(1.0, 4));
}

#[test]
fn rounded_events_stay_inside_rounded_windows_and_keep_their_mean() {
    for step in [0.1, 0.3, 1.0] {
        let fleet = Fleet::new(3000, power_law(1.0), Regular::new(4, 0.6, 9.0).unwrap()).unwrap();
        let fleet = fleet.rounded(step).unwrap();
        let is_whole = |age: f64| (age / step - (age / step).round()).abs() < 1e-12;
        let mut counts = Vec::new();
        for history in fleet.histories(1).map(Result::unwrap) {
            assert!(history.windows.windows(2).all(|pair| pair[0].end < pair[1].start));
            assert!(history.windows.iter().all(|each| is_whole(each.start) && is_whole(each.end)));
            for age in history.events.iter().map(|each| each.age) {
                assert!(is_whole(age));
                assert!(history.windows.iter().any(|each| each.start < age && age <= each.end));
            }
            counts.push(history.events.len() as f64);
        }
        assert_mean(&counts, fleet.expected_events() / 3000.0);
    }
}
