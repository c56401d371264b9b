//! Small random samples with every awkward feature: gaps, ties, shared edges, copies and costs.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use wobs_data::{Edges, Event, McfEstimator, Sample, Variance};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::{Model, Nhpp};
use wobs_np::Nonparametric;

pub const VARIANCES: [Variance; 4] =
    [Variance::Calibrated, Variance::Robust, Variance::Zuo, Variance::Poisson];

pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_global_rejects: 10_000,
        ..Config::default()
    }
}

pub fn models(sample: &Sample) -> [Model; 4] {
    let middle = (sample.origin() + sample.horizon()) / 2.0;
    [Model::Power, Model::Loglinear, Model::Hpp, Model::Piecewise(vec![middle])]
}

pub fn estimators(sample: &Sample, variance: Variance) -> Vec<Box<dyn McfEstimator>> {
    let mut all: Vec<Box<dyn McfEstimator>> = vec![
        Box::new(Nonparametric::new().variance(variance)),
        Box::new(LocalHybrid::new().variance(variance)),
    ];
    for model in models(sample) {
        all.push(Box::new(Nhpp::new().model(model.clone()).variance(variance)));
        all.push(Box::new(NhppHybrid::new().model(model).variance(variance)));
    }
    all
}

/// Ages at, between and around the whole numbers at which things happen.
pub fn ages(sample: &Sample) -> Vec<f64> {
    let steps = (0..).map(|step| f64::from(step) * 0.75 + sample.origin());
    steps.take_while(|&age| age < sample.horizon()).chain([sample.horizon()]).collect()
}

pub fn samples() -> impl Strategy<Value = Sample> {
    let event = (1..=4_u32, 1..=2_u32, -2..8_i32);
    let window = (0..7_u32, 1..4_u32, prop::collection::vec(event, 0..3));
    let unit = (prop::sample::select(vec![1, 1, 1, 3]), prop::collection::vec(window, 0..4));
    let settings = (any::<bool>(), prop::bool::weighted(0.3), 0..4);
    (prop::collection::vec(unit, 1..7), settings).prop_filter_map(
        "needs an event",
        |(units, (left_open, has_costs, cut))| {
            let mut builder = Sample::builder();
            builder.edges(if left_open { Edges::LeftOpen } else { Edges::Closed });
            for (copies, windows) in units {
                let (unit, mut age) = (builder.unit(""), 0.0);
                builder.copies(unit, copies);
                for (gap, length, events) in windows {
                    let start = age + f64::from(gap.saturating_sub(1));
                    age = start + f64::from(length);
                    builder.window(unit, start, age);
                    for (quarter, count, cost) in events {
                        let event =
                            Event::at(start + f64::from(quarter * length) / 4.0).times(count);
                        builder.event(
                            unit,
                            if has_costs { event.costing(cost.into()) } else { event },
                        );
                    }
                }
            }
            let sample = builder.build().ok()?;
            let sample = match cut {
                0 => sample.between(Some(0.6), Some(sample.horizon() + 2.0)).ok()?,
                _ => sample,
            };
            (sample.event_count() > 0).then_some(sample)
        },
    )
}

/// Whether two values agree to `tolerance`, relative to them or to `scale`.
pub fn is_close(first: f64, second: f64, tolerance: f64, scale: f64) -> bool {
    (first - second).abs() <= tolerance * first.abs().max(second.abs()).max(scale)
}
