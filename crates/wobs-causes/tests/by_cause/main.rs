//! Causes, groups and deaths, against answers on paper and slow, literal twins.

mod cancellation;
mod contrasts;
mod curves;
mod deaths;
mod equality;
mod groups;
mod windows;

use rand::RngExt;
use wobs_data::{Edges, Event, Sample, Unit};

const NAMES: [&str; 3] = ["a", "b", "c"];

/// A small fleet with gaps, ties, shared rows, costs in odd seeds, and three causes.
fn fleet(seed: u64) -> Sample {
    let mut random = wobs_math::stream(seed, &[]);
    let mut builder = Sample::builder();
    builder.edges(if seed.is_multiple_of(3) { Edges::LeftOpen } else { Edges::Closed });
    for _ in 0..random.random_range(8..14) {
        let unit = builder.unit("");
        builder.copies(unit, random.random_range(1..4));
        for base in [0, 10, 24] {
            let (start, end) = (base + 2 * random.random_range(0..2), base + 8);
            if base > 0 && random.random_bool(0.3) {
                continue;
            }
            builder.window(unit, f64::from(start), f64::from(end));
            for _ in 0..random.random_range(0..3) {
                let cost = if seed % 2 == 1 { random.random_range(0.5..3.0) } else { 1.0 };
                let event = Event::at(f64::from(random.random_range(start + 1..=end)));
                let event = event.times(random.random_range(1..3)).costing(cost);
                builder.event(unit, event.caused_by(random.random_range(0..3)));
            }
        }
    }
    builder.build().unwrap()
}

/// Units that are watched from 0 to 10, with the ages and causes of their events.
fn complete(units: &[&[(f64, u32)]]) -> Sample {
    let mut builder = Sample::builder();
    for events in units {
        let unit = builder.unit("");
        builder.window(unit, 0.0, 10.0);
        for &(age, cause) in *events {
            builder.event(unit, Event::at(age).caused_by(cause));
        }
    }
    builder.build().unwrap()
}

/// 1 if the unit is at risk at that age.
fn watched(sample: &Sample, unit: &Unit<'_>, age: f64) -> f64 {
    let is_open = |start: f64| start < age || (start == age && sample.edges() == Edges::Closed);
    f64::from(unit.windows().iter().any(|window| is_open(window.start) && age <= window.end))
}

/// The total cost of the unit's events at that age, of one cause or of all.
fn size(unit: &Unit<'_>, age: f64, cause: Option<u32>) -> f64 {
    let events =
        unit.events().iter().filter(|e| e.age == age && cause.is_none_or(|_| e.cause() == cause));
    events.map(|event| f64::from(event.count) * event.cost).sum()
}

/// The sum over units of their weight times a value.
fn total(sample: &Sample, weights: &[f64], value: impl Fn(&Unit<'_>) -> f64) -> f64 {
    sample.units().zip(weights).map(|(unit, weight)| weight * value(&unit)).sum()
}

/// The derivative of a function of the weights in that of one row.
fn slope(sample: &Sample, row: usize, function: impl Fn(&[f64]) -> f64) -> f64 {
    let [low, high] = [-1e-5, 1e-5].map(|step| {
        let mut weights = sample.weights().to_vec();
        weights[row] += step;
        function(&weights)
    });
    (high - low) / 2e-5
}

/// x′V⁻¹x in two dimensions, with V the sum of the rows' squares.
fn form(sample: &Sample, x: [f64; 2], rows: &[[f64; 2]]) -> f64 {
    let sum = |i: usize, j: usize| -> f64 {
        rows.iter().zip(sample.weights()).map(|(row, copies)| copies * row[i] * row[j]).sum()
    };
    (x[0] * x[0] * sum(1, 1) - 2.0 * x[0] * x[1] * sum(0, 1) + x[1] * x[1] * sum(0, 0))
        / (sum(0, 0) * sum(1, 1) - sum(0, 1) * sum(0, 1))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let is_near = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(is_near, "{found} is not {expected}");
}
