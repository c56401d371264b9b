//! Answers derived on paper or found with scipy, and literal twins on random fleets.

mod forecasts;
mod rates;
mod screening;

use rand::RngExt;
use wobs_data::{Edges, Event, Sample};
use wobs_math::stream;

#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().unwrap_or(f64::NAN);
    assert!(
        (found - expected).abs() <= tolerance * expected.abs().max(1e-9),
        "{found} is not {expected}"
    );
}

/// Units that are observed from age 0 to an end, with their events.
fn fleet(units: &[(f64, &[f64])]) -> Sample {
    let mut builder = Sample::builder();
    for (row, &(end, events)) in units.iter().enumerate() {
        let unit = builder.unit(&row.to_string());
        builder.window(unit, 0.0, end);
        events.iter().for_each(|&age| _ = builder.event(unit, age));
    }
    builder.build().unwrap()
}

/// A small fleet with gaps, copies, counts, three causes and many ties, and each row's origin.
fn tangled(seed: u64) -> (Sample, Vec<f64>) {
    let (mut random, mut builder, mut origins) = (stream(seed, &[]), Sample::builder(), Vec::new());
    let edges = if seed.is_multiple_of(2) { Edges::Closed } else { Edges::LeftOpen };
    builder.edges(edges);
    for row in 0..random.random_range(6..30) {
        let (unit, mut age) = (builder.unit(&row.to_string()), random.random_range(0..3));
        builder.copies(unit, random.random_range(1..4));
        origins.push(f64::from(random.random_range(0..12)));
        let most = random.random_range(1..6);
        for _ in 0..random.random_range(1..4) {
            let end = age + random.random_range(1..8);
            builder.window(unit, f64::from(age), f64::from(end));
            for _ in 0..random.random_range(0..most) {
                let at = random.random_range(age + i32::from(edges == Edges::LeftOpen)..=end);
                let event = Event::at(f64::from(at)).times(random.random_range(1..3));
                builder.event(unit, event.caused_by(random.random_range(0..3)));
            }
            age = end + random.random_range(1..3);
        }
    }
    (builder.build().unwrap(), origins)
}

fn is_at_risk(sample: &Sample, row: usize, age: f64) -> bool {
    let has_opened = |start: f64| start < age || start == age && sample.edges() == Edges::Closed;
    sample.unit(row).windows().iter().any(|own| has_opened(own.start) && age <= own.end)
}
