//! The procedures on estimators whose answers are known.

use wobs_ci::{Band, Confidence, Interval, IntervalError, IntervalProcedure, Method};
use wobs_data::{Estimate, FitError, FittedMcf, McfEstimator, Sample};
use wobs_np::Nonparametric;

/// Units watched from 0 to 10, with the given numbers of events, all at different ages.
fn fleet(counts: &[u32]) -> Sample {
    let mut builder = Sample::builder();
    for (index, &count) in counts.iter().enumerate() {
        let unit = builder.unit("");
        builder.window(unit, 0.0, 10.0);
        for event in 0..count {
            builder.event(unit, f64::from(event) + (index + 1) as f64 / 100.0);
        }
    }
    builder.build().unwrap()
}

/// The mean count times a tenth of the age. It implements `fit` alone.
struct Line;
struct FittedLine(f64, f64);

impl McfEstimator for Line {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        let units = sample.unit_count() as f64;
        let mean = sample.event_count() as f64 / units;
        let squares =
            sample.units().map(|u| u.copies() as f64 * (u.events().len() as f64 - mean).powi(2));
        Ok(Box::new(FittedLine(mean, squares.sum::<f64>() / units / (units - 1.0))))
    }
}

impl FittedMcf for FittedLine {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        let at =
            |share: f64| Some(Estimate::new(self.0 * share)?.with_variance(self.1 * share * share));
        ages.iter().map(|age| at(age / 10.0)).collect()
    }
}

fn limits(
    sample: &Sample,
    estimator: &dyn McfEstimator,
    procedure: &dyn IntervalProcedure,
) -> Interval {
    Confidence::new().curve(sample, estimator, procedure, &[10.0]).unwrap().intervals[0].unwrap()
}

#[test]
fn percentiles_of_a_mean_are_those_of_the_binomial_law() {
    // A resample holds Binomial(10, 1/2) units with 3 events, and the others have 4. That law has
    // 1.1% below 2 and 5.5% up to it.
    let sample = fleet(&[3, 4, 3, 4, 3, 4, 3, 4, 3, 4]);
    for estimator in [&Line as &dyn McfEstimator, &Nonparametric::new()] {
        let Interval { lower, upper } = limits(&sample, estimator, &Method::Percentile);
        assert!((lower - 3.2).abs() < 1e-12 && (upper - 3.8).abs() < 1e-12, "{lower} {upper}");
    }
}

#[test]
fn the_jackknife_stands_in_for_influence_in_bca() {
    let sample = fleet(&[1, 1, 1, 2, 1, 1, 9, 1, 3, 1, 1, 7, 1, 1, 2, 1]);
    let own = limits(&sample, &Nonparametric::new(), &Method::Bca);
    let stranger = limits(&sample, &Line, &Method::Bca);
    assert!(
        (own.lower - stranger.lower).abs() < 1e-12 && (own.upper - stranger.upper).abs() < 1e-12
    );
    assert!(own.upper > limits(&sample, &Line, &Method::Percentile).upper);
}

#[test]
fn a_band_on_a_line_through_the_origin_is_the_pointwise_interval() {
    let sample = fleet(&[5, 6, 4, 7, 5, 3, 8, 5, 6, 4, 5, 7]);
    let margin = |estimator: &dyn McfEstimator, procedure: &dyn IntervalProcedure| {
        (limits(&sample, estimator, procedure).upper / (65.0 / 12.0)).ln()
    };
    // The critical value is simulated, to about 2%.
    assert!((margin(&Line, &Band::new()) / margin(&Line, &Method::LogT) - 1.0).abs() < 0.06);
    let steps = Nonparametric::new();
    assert!(margin(&steps, &Band::new()) > 1.2 * margin(&steps, &Method::LogT));
}

#[test]
fn a_long_curve_is_resampled_in_parts_with_the_same_draws() {
    let (sample, confidence) = (fleet(&[2, 5, 1, 8, 3]), Confidence::new().monotone(false));
    let ages: Vec<f64> = (1..=8500).map(|step| f64::from(step) / 850.0).collect();
    let curve =
        confidence.curve(&sample, &Nonparametric::new(), &Method::Percentile, &ages).unwrap();
    assert_eq!(
        curve.intervals[8499],
        Some(limits(&sample, &Nonparametric::new(), &Method::Percentile))
    );
}

#[test]
fn a_thinly_watched_stretch_without_events_raises_the_default_upper_limit() {
    // One unit is watched alone for half the time, and 100 for the other half, with one event.
    let mut builder = Sample::builder();
    let (alone, others) = (builder.unit(""), builder.unit(""));
    builder.window(alone, 0.0, 10.0).event(alone, 7.0).copies(others, 99).window(others, 5.0, 10.0);
    let upper = limits(&builder.build().unwrap(), &Nonparametric::new(), &Method::LogT).upper;
    // One more event would add 0.505 on average; R's qgamma(0.975, 1.0396, 2.0186) is 1.87.
    assert!((upper - 1.87).abs() < 0.02, "{upper}");
}

/// 200 units to age 2 with an event each, and one to age 20 with these events after that.
fn drop_to_one(late: &[f64]) -> Sample {
    let mut builder = Sample::builder();
    for index in 1..=200 {
        let unit = builder.unit("");
        let end = if index == 1 { 20.0 } else { 2.0 };
        builder.window(unit, 0.0, end).event(unit, f64::from(index) / 100.0);
        for &age in late.iter().filter(|&&age| age < end) {
            builder.event(unit, age);
        }
    }
    builder.build().unwrap()
}

#[test]
fn just_after_a_drop_the_limits_allow_for_the_few_events_there() {
    let at = |late: &[f64], age: f64, procedure: &dyn IntervalProcedure| {
        let curve =
            Confidence::new().curve(&drop_to_one(late), &Nonparametric::new(), procedure, &[age]);
        curve.unwrap().intervals[0].unwrap()
    };
    // At the earlier rate the curve is 2 by age 4, and the lone unit has no event 37% of the time.
    assert!(at(&[], 4.0, &Method::LogT).upper > 3.0);
    // Its one event at 2.1, where the curve is 1.05, has a chance of 5%.
    assert!(at(&[2.1], 2.1, &Method::LogT).lower < 1.05);
    let late: Vec<f64> = (3..12).map(f64::from).collect();
    let (band, pointwise) = (at(&late, 20.0, &Band::new()), at(&late, 20.0, &Method::LogT));
    assert!(band.lower < pointwise.lower && pointwise.upper < band.upper && band.upper < 50.0);
}

#[test]
fn bad_settings_and_samples_are_refused() {
    let run = |confidence: Confidence, counts: &[u32], method: Method| {
        confidence.curve(&fleet(counts), &Line, &method, &[10.0]).unwrap_err()
    };
    let usual = Confidence::new;
    assert!(matches!(run(usual().level(f64::NAN), &[3, 4], Method::T), IntervalError::BadLevel(_)));
    assert!(matches!(run(usual(), &[1, 1], Method::Bca), IntervalError::TooFewEventAges(2)));
    assert!(matches!(run(usual(), &[5], Method::Percentile), IntervalError::OneUnit));
    assert!(matches!(run(usual(), &[3, 4], Method::Profile), IntervalError::NoLikelihood(_)));
    let too_many = run(usual().resamples(usize::MAX), &[3, 4], Method::Percentile);
    assert!(matches!(too_many, IntervalError::TooManyResamples(_)));
}
