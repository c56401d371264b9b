use std::sync::atomic::{AtomicU64, Ordering};

use wobs_ci::{Confidence, Evidence, Interval, IntervalError, IntervalProcedure, Method};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample};
use wobs_sim::{Alternating, Complete, Fleet, Plans, Rate, Recurrence, SimError, Study, Tally};

use crate::moments;

/// An estimator from outside the wobs crates, which implements `fit` alone: events over time watched.
struct EventsOverExposure;

struct Line {
    events: f64,
    exposure: f64,
    origin: f64,
}

impl McfEstimator for EventsOverExposure {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        let watched = |unit: wobs_data::Unit| {
            unit.copies() as f64 * unit.windows().iter().map(|each| each.length()).sum::<f64>()
        };
        let (events, exposure) = (sample.event_count() as f64, sample.units().map(watched).sum());
        if events == 0.0 {
            return Err(FitError::new("no events"));
        }
        Ok(Box::new(Line { events, exposure, origin: sample.origin() }))
    }
}

impl FittedMcf for Line {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let at = |age: &f64| {
            let each = (age - self.origin) / self.exposure;
            Some(Estimate::new(self.events * each)?.with_variance(self.events * each * each))
        };
        ages.iter().map(at).collect()
    }
}

/// A procedure from outside, whose limits are a function of the age alone.
struct Limits(fn(f64) -> Option<Interval>);

impl IntervalProcedure for Limits {
    fn intervals(&self, evidence: &Evidence<'_>) -> Result<Vec<Option<Interval>>, IntervalError> {
        Ok(evidence.ages().iter().map(|&age| self.0(age)).collect())
    }
}

fn steady() -> Recurrence {
    Recurrence::new(Rate::constant(1.0).unwrap())
}

fn complete(units: u64, end: f64) -> Fleet {
    Fleet::new(units, steady(), Complete::until(end).unwrap()).unwrap()
}

fn windowed() -> Fleet {
    Fleet::new(10, steady(), Alternating::window2(4.3).unwrap()).unwrap()
}

fn study(fleet: &Fleet) -> Study<'_> {
    Study::new(fleet).estimators(&[&EventsOverExposure]).procedures(&[&Method::Normal])
}

#[test]
fn coverage_and_errors_equal_the_exact_values_of_table_a_1() {
    // On complete data this estimator is the NHPP's: a Poisson count over n, with variance MCF/n.
    let fleet = complete(10, 2.0);
    let study = study(&fleet).procedures(&[&Method::Normal, &Method::Lognormal]);
    let tally = study.run(0..20_000).unwrap();
    for (row, exact) in tally.coverage().iter().zip([0.94751, 0.94428]) {
        assert!((row.coverage - exact).abs() < 4.0 * row.mc_se, "{row:?}");
        assert!((row.mc_se / (exact * (1.0 - exact) / 20_000.0_f64).sqrt() - 1.0).abs() < 0.06);
    }
    let accuracy = &tally.accuracy()[0];
    assert!(accuracy.bias.unwrap().abs() < 4.0 * accuracy.bias_se.unwrap());
    assert!((accuracy.mse.unwrap() - 0.2).abs() < 4.0 * accuracy.mse_se.unwrap());
}

#[test]
fn an_outside_estimator_passes_through_the_bootstrap_and_the_harness() {
    let fleet = Fleet::with_expected_events(40, steady(), Alternating::window1, 60.0).unwrap();
    let bootstraps: [&dyn IntervalProcedure; 4] =
        [&Method::Percentile, &Method::BootstrapT, &Method::LogBootstrapT, &Method::Bca];
    let tally = study(&fleet).procedures(&bootstraps).resamples(79).run(0..150).unwrap();
    // The estimate's standard error is the truth over √60.
    let width = 3.92 * fleet.mcf(fleet.end()) / 60_f64.sqrt();
    assert_eq!(tally.coverage().len(), 4);
    for row in tally.coverage() {
        assert!(row.coverage > 0.95 - 4.0 * 0.018 && row.missing == 0.0, "{row:?}");
        assert!((row.mean_width.unwrap() / width - 1.0).abs() < 0.1, "{row:?}");
    }
}

#[test]
fn the_tally_equals_a_plain_loop_over_the_data_sets() {
    let fleet = windowed();
    let study = study(&fleet).ages(&[3.0, 1.0]).level(0.8).median_widths(true).least_event_ages(8);
    let (mut errors, mut widths, mut empty) = (Vec::new(), Vec::new(), Vec::new());
    let (mut low, mut high) = (0.0, 0.0);
    for number in 0..201 {
        let sample = study.dataset(number).unwrap();
        assert!(sample.event_ages().len() >= 8);
        let confidence = Confidence::new().level(0.8);
        let curve =
            confidence.curve(&sample, &EventsOverExposure, &Method::Normal, &[3.0]).unwrap();
        let Interval { lower, upper } = curve.intervals[0].unwrap();
        errors.push(curve.estimates[0].unwrap().mcf - 3.0);
        widths.push(upper - lower);
        empty.push(sample.risk_sets().time_by_size().none);
        low += f64::from(upper < 3.0) / 201.0;
        high += f64::from(lower > 3.0) / 201.0;
    }
    let tally = study.run(0..201).unwrap();
    let (coverage, accuracy) = (&tally.coverage()[0], &tally.accuracy()[0]);
    let squares: Vec<f64> = errors.iter().map(|error| error * error).collect();
    for (found, expected) in [
        (coverage.coverage, 1.0 - low - high),
        (coverage.too_high, high),
        (coverage.mean_width.unwrap(), moments(&widths).0),
        (coverage.width_se.unwrap(), (moments(&widths).1 / 201.0).sqrt()),
        (accuracy.bias.unwrap(), moments(&errors).0),
        (accuracy.variance.unwrap(), moments(&errors).1),
        (accuracy.mse.unwrap(), moments(&squares).0),
        (accuracy.mse_se.unwrap(), (moments(&squares).1 / 201.0).sqrt()),
        (tally.datasets().mean_time_empty.unwrap(), moments(&empty).0),
    ] {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
    widths.sort_by(f64::total_cmp);
    assert!((coverage.median_width.unwrap() / widths[100] - 1.0).abs() < 5e-4);
}

#[test]
fn threads_and_shards_change_no_byte() {
    let fleet = windowed();
    let study = study(&fleet).procedures(&[&Method::Normal, &Method::BootstrapT]).resamples(39);
    let study = study.median_widths(true);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        serde_json::to_string(&pool.install(|| study.run(0..60)).unwrap()).unwrap()
    };
    let stored = |range| -> Tally {
        serde_json::from_str(&serde_json::to_string(&study.run(range).unwrap()).unwrap()).unwrap()
    };
    let merged = stored(41..60).merge(stored(0..7).merge(stored(7..41)).unwrap()).unwrap();
    assert_eq!(on(1), on(5));
    assert_eq!(on(1), serde_json::to_string(&merged).unwrap());
    assert!(serde_json::from_str::<Tally>(&on(1).replace("tally-1", "tally-2")).is_err());
}

#[test]
fn tallies_that_do_not_belong_together_are_refused() {
    let fleet = windowed();
    let first = || study(&fleet).run(0..4).unwrap();
    for other in [
        study(&fleet).run(0..4),
        study(&fleet).run(5..8),
        study(&fleet).seed(2).run(4..8),
        study(&fleet).cell(&[1]).run(4..8),
        study(&fleet).level(0.9).run(4..8),
    ] {
        assert!(matches!(first().merge(other.unwrap()), Err(SimError::Mismatch(_))));
    }
}

#[test]
fn missing_unbounded_and_touching_intervals_are_counted_by_the_rules() {
    let fleet = complete(10, 5.0);
    let procedures: [&dyn IntervalProcedure; 4] = [
        &Limits(|_| None),
        &Limits(|_| Interval::new(0.0, f64::INFINITY)),
        &Limits(|age| Interval::new(age * (1.0 + 5e-10), 2.0 * age)),
        &Limits(|age| Interval::new(0.0, age * (1.0 - 2e-9))),
    ];
    let rows = study(&fleet).procedures(&procedures).run(0..8).unwrap().coverage();
    let shares: Vec<_> =
        rows.iter().map(|r| [r.coverage, r.missing, r.unbounded, r.too_low]).collect();
    assert_eq!(shares, [[0., 1., 0., 0.], [1., 0., 1., 0.], [1., 0., 0., 0.], [0., 0., 0., 1.]]);
    assert_eq!((rows[0].mean_width, rows[1].mean_width), (None, None));
}

#[test]
fn failed_fits_do_not_cover_and_redraws_are_counted() {
    // One event is expected, so a data set has none with probability 1/e.
    let (fleet, none) = (complete(2, 0.5), (-1.0_f64).exp());
    let done = AtomicU64::new(0);
    let report = |finished: u64, total: u64| {
        assert!(finished <= total && total == 4000);
        done.fetch_add(1, Ordering::Relaxed);
    };
    let row = study(&fleet).progress(&report).run(0..4000).unwrap().coverage().remove(0);
    assert!((row.missing - none).abs() < 0.03 && row.coverage <= 1.0 - row.missing);
    assert_eq!((row.first_failure.as_deref(), done.into_inner()), (Some("no events"), 4000));

    let tally = study(&fleet).least_event_ages(1).run(0..4000).unwrap();
    assert_eq!(tally.coverage()[0].missing, 0.0);
    assert!((tally.datasets().redrawn as f64 / 4000.0 - none / (1.0 - none)).abs() < 0.06);
}

#[test]
fn the_whole_curve_is_judged_between_the_ages_too() {
    let fleet = complete(20, 5.0);
    let only_at_the_end = Limits(|age| Interval::new(4.9, 5.1).filter(|_| age > 0.0));
    let everywhere = Limits(|age| Interval::new(0.9 * age, 1.1 * age));
    let study = study(&fleet).procedures(&[&only_at_the_end, &everywhere]);
    let covered = |study: Study| -> Vec<f64> {
        study.run(0..5).unwrap().curve_coverage().iter().map(|row| row.coverage).collect()
    };
    assert_eq!(covered(study.clone()), [1.0, 1.0]);
    assert_eq!(covered(study.whole_curve(true)), [0.0, 1.0]);
}

#[test]
fn the_truth_is_counted_from_the_origin_of_a_sample() {
    let late = complete(30, 5.0).sample(1).unwrap().between(Some(2.0), None).unwrap();
    let fleet = Fleet::new(30, steady(), Plans::of(&late)).unwrap();
    let accuracy = study(&fleet).run(0..500).unwrap().accuracy().remove(0);
    assert_eq!(accuracy.truth, 3.0);
    assert!(accuracy.bias.unwrap().abs() < 4.0 * accuracy.bias_se.unwrap());
}

#[test]
fn impossible_studies_are_errors() {
    let fleet = complete(50_000, 1e-12);
    let error = |study: Study| study.run(0..1).unwrap_err();
    assert!(matches!(error(study(&fleet).least_event_ages(5)), SimError::TooFewEvents { .. }));
    assert!(matches!(error(study(&fleet).level(1.0)), SimError::Interval(_)));
    assert!(matches!(error(study(&fleet).ages(&[f64::NAN])), SimError::BadValue { .. }));
}

#[test]
fn a_tally_stored_in_format_1_opens_whole() {
    let stored = include_str!("../../../../fixtures/formats/tally-1.json");
    let tally: Tally = serde_json::from_str(stored).unwrap();
    assert_eq!((tally.range(), tally.coverage().len()), (0..10, 20));
    assert_eq!(serde_json::to_string(&tally).unwrap(), stored.trim_end());
}

#[test]
fn a_study_ends_with_the_data_set_after_which_its_fleet_is_cancelled() {
    let (stop, finished) = (wobs_data::Cancellation::new(), AtomicU64::new(0));
    let fleet =
        Fleet::new(10, steady(), Complete::until(5.0).unwrap()).unwrap().with_cancellation(&stop);
    let report = |done: u64, _| {
        finished.store(done, Ordering::Relaxed);
        if done == 3 {
            stop.cancel();
        }
    };
    let study = Study::new(&fleet).estimators(&[&EventsOverExposure]).progress(&report);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert!(matches!(pool.install(|| study.run(0..1000)), Err(SimError::Cancelled)));
    assert_eq!(finished.load(Ordering::Relaxed), 3);
    assert!(matches!(fleet.histories(1).next(), Some(Err(SimError::Cancelled))));
}
