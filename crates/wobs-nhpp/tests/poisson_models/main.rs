//! Frailty, counts by period, checks and forecasts.

mod cancellation;
mod checks;
mod fits;
mod forecasts;

use rand::RngExt;
use wobs_data::{Event, Sample};
use wobs_nhpp::Model;

/// A unit's windows and events.
type History<'a> = (&'a [(f64, f64)], &'a [f64]);

fn sample(units: &[History<'_>]) -> Sample {
    let mut log = Sample::builder();
    for (index, (windows, events)) in units.iter().enumerate() {
        let unit = log.unit(&format!("u{index}"));
        windows.iter().for_each(|&(start, end)| _ = log.window(unit, start, end));
        events.iter().for_each(|&age| _ = log.event(unit, age));
    }
    log.build().unwrap()
}

const COUNTS: [u32; 10] = [0, 7, 2, 12, 1, 0, 5, 3, 19, 2];
const EXPOSURES: [f64; 10] = [3.0, 5.0, 4.0, 6.0, 2.5, 1.0, 8.0, 7.0, 9.0, 6.0];

/// Ten unequal units with 51 events in 51.5 of exposure, each watched in two windows.
fn unequal(cost: impl Fn(usize) -> f64) -> Sample {
    let mut log = Sample::builder();
    for (index, (count, exposure)) in COUNTS.into_iter().zip(EXPOSURES).enumerate() {
        let unit = log.unit(&format!("u{index}"));
        log.window(unit, 0.0, 0.5).window(unit, 1.5, exposure + 1.0);
        log.event(unit, Event::at(1.75).times(count).costing(cost(index)));
    }
    log.build().unwrap()
}

/// Twelve rows of very unequal units in two windows each, with a rising rate.
fn random_fleet(seed: u64) -> Sample {
    let (mut log, mut random) = (Sample::builder(), wobs_math::stream(seed, &[]));
    for index in 0..12 {
        let unit = log.unit(&format!("u{index}"));
        log.copies(unit, 1 + index % 2);
        let cut: f64 = random.random_range(2.0..5.0);
        let windows = [(0.0, cut), (cut + 1.0, random.random_range(7.0..10.0))];
        windows.iter().for_each(|&(start, end)| _ = log.window(unit, start, end));
        for _ in 0..(index * index / 4) {
            let age = 10.0 * random.random::<f64>().powf(0.7);
            if windows.iter().any(|&(start, end)| start < age && age < end) {
                log.event(unit, age);
            }
        }
    }
    log.build().unwrap()
}

fn models() -> [Model; 4] {
    [Model::Power, Model::Loglinear, Model::Hpp, Model::Piecewise(vec![3.3, 6.0])]
}

#[track_caller]
fn close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance * expected.abs(), "{value} is not {expected}");
}
