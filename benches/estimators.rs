//! The bootstrap's lanes beside plain refitting, and whole curves at ten times the size.

use std::error::Error;

use criterion::{BenchmarkId, Criterion, Throughput};
use wobs_ci::{Confidence, Method};
use wobs_data::{FitError, FittedMcf, McfEstimator, Sample, Variance};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::Nhpp;
use wobs_np::Nonparametric;
use wobs_sim::{Alternating, Fleet, Rate, Recurrence, SimError};

/// As in `cargo xtask`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RESAMPLES: usize = 2000;

type Windows = fn(f64) -> Result<Alternating, SimError>;

/// An estimator without its fast path.
struct Refitted<'a>(&'a dyn McfEstimator);

impl McfEstimator for Refitted<'_> {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        self.0.fit(sample)
    }
}

fn estimators(variance: Variance) -> [Box<dyn McfEstimator>; 4] {
    [
        Box::new(Nonparametric::new().variance(variance)),
        Box::new(Nhpp::new().variance(variance)),
        Box::new(LocalHybrid::new().variance(variance)),
        Box::new(NhppHybrid::new().variance(variance)),
    ]
}

fn fleet(units: u64, windows: Windows, events: f64) -> Result<Sample, SimError> {
    let process = Recurrence::new(Rate::constant(1.0)?);
    Fleet::with_expected_events(units, process, windows, events)?.sample(1)
}

/// All four estimators with their standard errors, as in the coverage study.
fn bootstrap(criterion: &mut Criterion) -> Result<(), SimError> {
    let mut group = criterion.benchmark_group("bootstrap");
    group.throughput(Throughput::Elements(RESAMPLES as u64)).sample_size(10);
    let owned = estimators(Variance::Zuo);
    let refitted = owned.each_ref().map(|estimator| Refitted(estimator.as_ref()));
    let ways: [(&str, [&dyn McfEstimator; 4]); 2] = [
        ("lanes", owned.each_ref().map(AsRef::as_ref)),
        ("refit", refitted.each_ref().map(|estimator| estimator as &dyn McfEstimator)),
    ];
    let confidence: Confidence = Confidence::new().resamples(RESAMPLES);
    for (name, sample) in [
        ("window1, 50 units", fleet(50, Alternating::window1, 100.0)?),
        ("window2, 10 units", fleet(10, Alternating::window2, 100.0)?),
    ] {
        for (way, estimators) in &ways {
            let run = || {
                confidence.compare(&sample, estimators, &[&Method::BootstrapT], &[sample.horizon()])
            };
            group.bench_function(BenchmarkId::new(*way, name), |bencher| bencher.iter(run));
        }
    }
    Ok(())
}

/// The default variance at every event, on sorted data that end in an unwatched stretch.
fn curves(criterion: &mut Criterion) -> Result<(), Box<dyn Error>> {
    let mut group = criterion.benchmark_group("curve");
    group.sample_size(10);
    for units in [10_000, 100_000] {
        let sample: Sample = fleet(units, Alternating::window1, units as f64)?;
        let sample: Sample = sample.between(None, Some(sample.horizon() * 1.1))?;
        for estimator in estimators(Variance::Calibrated) {
            let run = || estimator.fit(&sample).map(|fit| fit.at(sample.event_ages()));
            group.bench_function(BenchmarkId::new(estimator.name(), units), |bencher| {
                bencher.iter(run)
            });
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let mut criterion: Criterion = Criterion::default().configure_from_args();
    bootstrap(&mut criterion)?;
    curves(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
