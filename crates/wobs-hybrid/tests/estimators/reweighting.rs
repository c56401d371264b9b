//! The ABC and empirical likelihood intervals against R and against their definitions.

use proptest::prelude::*;
use rand::RngExt;
use wobs_ci::{Confidence, Interval, IntervalError, Method};
use wobs_data::{
    Cancellation, Edges, Estimate, FitError, FittedMcf, McfEstimator, Sample, Variance,
};
use wobs_hybrid::LocalHybrid;
use wobs_nhpp::Nhpp;
use wobs_np::{GhoshLin, Nonparametric};

use crate::fleets::{config, estimators, is_close, samples};

const BOTH: [Method; 2] = [Method::Abc, Method::EmpiricalLikelihood];
const Z: f64 = 1.959963984540054;

/// Units with three starts, five ends and one to four events.
fn staggered(units: u32) -> Sample {
    let mut builder = Sample::builder();
    for i in 0..units {
        let (start, end) = (f64::from(i % 3), f64::from(10 - i * 3 % 5));
        let (unit, count) = (builder.unit(""), 1 + (i * i + i / 2) % 4);
        builder.window(unit, start, end);
        for event in 0..count {
            let place = f64::from(event) + 0.5 + f64::from(i + 1) / (6.25 * f64::from(units));
            builder.event(unit, start + (end - start) * place / f64::from(count));
        }
    }
    builder.build().unwrap()
}

/// Rows of copies and a count of events, all observed from 0 to 10.
fn complete(rows: &[(u64, u32)]) -> Sample {
    let mut builder = Sample::builder();
    for &(copies, count) in rows {
        let unit = builder.unit("");
        builder.copies(unit, copies).window(unit, 0.0, 10.0);
        (1..=count).for_each(|age| _ = builder.event(unit, f64::from(age)));
    }
    builder.build().unwrap()
}

fn limits(sample: &Sample, estimator: &dyn McfEstimator, method: Method, age: f64) -> Interval {
    Confidence::new().curve(sample, estimator, &method, &[age]).unwrap().intervals[0].unwrap()
}

#[track_caller]
fn assert_limits(found: Interval, [lower, upper]: [f64; 2], tolerance: f64) {
    let is_same = is_close(found.lower, lower, tolerance, 0.0);
    assert!(is_same && is_close(found.upper, upper, tolerance, 0.0), "{found:?}: {lower} {upper}");
}

/// Hides an estimator's influence and its fast path.
struct Stranger;
struct Opaque(Box<dyn FittedMcf>);

impl McfEstimator for Stranger {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        Ok(Box::new(Opaque(Nonparametric::new().fit(sample)?)))
    }
}

impl FittedMcf for Opaque {
    fn at(&self, ages: &[f64]) -> Vec<Option<Estimate>> {
        self.0.at(ages)
    }
}

/// The weighted estimators were written out in R. The first limits are from `abc.ci` of boot 1.3-28,
/// and the others from `optim` on the weights whose deviance is `qchisq(0.95, 1)`.
#[test]
fn both_agree_with_r() {
    let np = [[2.04158813567, 3.71475826653], [2.04649863276, 3.66629113653]];
    let power = [[1.90592532276, 3.49654826893], [1.91777449251, 3.48875801034]];
    let all: [(&dyn McfEstimator, _); 5] = [
        (&Nonparametric::new(), np),
        (&LocalHybrid::new(), np),
        (&GhoshLin::new(), np),
        (&Stranger, np),
        (&Nhpp::new(), power),
    ];
    for (estimator, expected) in all {
        for (method, expected) in BOTH.into_iter().zip(expected) {
            assert_limits(limits(&staggered(16), estimator, method, 8.0), expected, 2e-6);
        }
    }
}

/// The lower limit of `abc.ci` gives the unit with nine events a negative weight.
#[test]
fn abc_of_a_skewed_mean_agrees_with_r() {
    let sample = complete(&[(9, 1), (1, 2), (1, 9), (1, 3)]);
    let found = limits(&sample, &Nonparametric::new(), Method::Abc, 10.0);
    assert_limits(found, [1.15001806707, 4.41872901934], 1e-6);
}

#[test]
fn with_two_kinds_of_unit_empirical_likelihood_is_the_binomial_one() {
    for (some, others) in [(3, 7), (40, 1_000_000_000)] {
        let sample = complete(&[(some, 1), (others, 0)]);
        let found = limits(&sample, &Nonparametric::new(), Method::EmpiricalLikelihood, 10.0);
        let (some, others) = (some as f64, others as f64);
        let share = some / (some + others);
        assert!(found.lower < share && share < found.upper);
        for p in [found.lower, found.upper] {
            let half = some * (share / p).ln() + others * ((-share).ln_1p() - (-p).ln_1p());
            assert!(is_close(2.0 * half, Z * Z, 1e-5, 0.0), "{p}");
        }
    }
}

/// The Nelson–Aalen estimate at the horizon, with any weight for each unit.
fn literal(sample: &Sample, rows: &[usize], weights: &[f64]) -> f64 {
    let units = || rows.iter().map(|&row| sample.unit(row)).zip(weights);
    let at_risk = |age: f64| -> f64 {
        let has_opened = |start| start < age || (start == age && sample.edges() == Edges::Closed);
        let holds = |own: &wobs_data::Window| has_opened(own.start) && age <= own.end;
        units().filter(|(unit, _)| unit.windows().iter().any(holds)).map(|own| own.1).sum()
    };
    let sizes = units().flat_map(|(unit, weight)| {
        unit.events().iter().map(move |own| (own.age, weight * f64::from(own.count) * own.cost))
    });
    sizes.map(|(age, size)| size / at_risk(age)).sum()
}

fn one_row_a_unit(sample: &Sample) -> Vec<usize> {
    let rows = sample.units().enumerate();
    rows.flat_map(|(row, unit)| std::iter::repeat_n(row, unit.copies() as usize)).collect()
}

/// DiCiccio and Efron (1992), on weights that add up to 1. `None` if one of them would be near zero.
fn literal_abc(statistic: &dyn Fn(&[f64]) -> f64, units: usize) -> Option<[f64; 2]> {
    let (n, step) = (units as f64, 1e-4);
    let along = |direction: &[f64], distance: f64| {
        let weights: Vec<f64> = direction.iter().map(|own| 1.0 / n + distance * own).collect();
        weights.iter().all(|own| own * n > 0.02).then(|| statistic(&weights))
    };
    let derivatives = |direction: &[f64]| {
        let [down, here, up] = [-step, 0.0, step].map(|own| along(direction, own).unwrap());
        ((up - down) / (2.0 * step), (up - 2.0 * here + down) / (step * step))
    };
    let towards = |i: usize| (0..units).map(|j| f64::from(i == j) - 1.0 / n).collect::<Vec<_>>();
    let (first, second): (Vec<f64>, Vec<f64>) =
        (0..units).map(|i| derivatives(&towards(i))).unzip();
    let sum = |power: i32| first.iter().map(|own| own.powi(power)).sum::<f64>();
    let sigma = Some(sum(2).sqrt() / n).filter(|&sigma| sigma > 1e-6)?;
    let (a, b) = (sum(3) / (6.0 * sum(2).powf(1.5)), second.iter().sum::<f64>() / (2.0 * n * n));
    let direction: Vec<f64> = first.iter().map(|own| own / (n * n * sigma)).collect();
    let z0 = a + derivatives(&direction).1 / (2.0 * sigma) - b / sigma;
    let limit = |w: f64| along(&direction, w / (1.0 - a * w).powi(2));
    Some([limit(z0 - 1.0)?, limit(z0 + 1.0)?])
}

fn at_horizon(sample: &Sample, method: Method) -> Option<Interval> {
    // One standard error to each side, so that few weights turn negative.
    let confidence = Confidence::new().level(0.6826894921370859);
    let curve = confidence.curve(sample, &Nonparametric::new(), &method, &[sample.horizon()]);
    curve.ok()?.intervals[0]
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn abc_is_its_definition(sample in samples()) {
        let rows = one_row_a_unit(&sample);
        let expected = literal_abc(&|weights| literal(&sample, &rows, weights), rows.len());
        prop_assume!(expected.is_some());
        let ([lower, upper], found) = (expected.unwrap(), at_horizon(&sample, Method::Abc).unwrap());
        let error = (found.lower - lower).abs().max((found.upper - upper).abs());
        prop_assert!(error < 1e-4 * (upper - lower), "{found:?}: {lower} {upper}");
    }

    /// A random climb among the weights with a deviance of 1, which needs no derivative.
    #[test]
    fn empirical_likelihood_is_its_definition(sample in samples()) {
        let (rows, found) = (one_row_a_unit(&sample), at_horizon(&sample, Method::EmpiricalLikelihood));
        prop_assume!(rows.len() > 1 && sample.exposure() > 0.0);
        let (found, kinds) = (found.unwrap(), sample.units().len());
        prop_assume!(found.upper - found.lower > 1e-6 && literal(&sample, &rows, &vec![1.0; rows.len()]) != 0.0);
        let value = |logs: &[f64]| {
            let weights = |scale: f64| rows.iter().map(move |&row| (scale * logs[row]).exp());
            let deviance = |scale: f64| {
                let mean = weights(scale).sum::<f64>() / rows.len() as f64;
                -2.0 * weights(scale).map(|own| (own / mean).ln()).sum::<f64>()
            };
            let halve = |(low, high): (f64, f64), _| match f64::midpoint(low, high) {
                middle if deviance(middle) < 1.0 => (middle, high),
                middle => (low, middle),
            };
            literal(&sample, &rows, &weights((0..24).fold((0.0, 20.0), halve).0).collect::<Vec<_>>())
        };
        let mut random = wobs_math::stream(1, &[]);
        for (sign, limit) in [(-1.0, found.lower), (1.0, found.upper)] {
            let (mut logs, mut best) = (vec![0.0; kinds], f64::NEG_INFINITY);
            for step in 0..300 {
                let reach = 2.0 * 0.985_f64.powi(step);
                let trial: Vec<f64> =
                    logs.iter().map(|own| own + reach * (random.random::<f64>() - 0.5)).collect();
                let there = sign * value(&trial);
                if there > best {
                    // Only the direction counts, and it must stay free to turn.
                    let mean = trial.iter().sum::<f64>() / kinds as f64;
                    let size = trial.iter().fold(1e-9, |most, own| (own - mean).abs().max(most));
                    (logs, best) = (trial.iter().map(|own| (own - mean) / size / 2.0).collect(), there);
                }
            }
            let short = (sign * limit - best) / (found.upper - found.lower);
            prop_assert!((-1e-5..0.01).contains(&short), "{found:?}: {}", sign * best);
        }
    }

    #[test]
    fn every_estimator_that_fits_can_be_reweighted(sample in samples()) {
        prop_assume!(sample.unit_count() > 1);
        for estimator in estimators(&sample, Variance::Robust) {
            let Ok(fit) = estimator.fit(&sample) else { continue };
            let (method, ages) = (Method::EmpiricalLikelihood, [sample.horizon()]);
            let curve = Confidence::new().curve_of_fit(&sample, estimator.as_ref(), fit, &method, &ages);
            let curve = curve.unwrap();
            if let Some((estimate, found)) = curve.estimates[0].zip(curve.intervals[0]) {
                prop_assert!(found.lower <= estimate.mcf + 1e-9 && estimate.mcf <= found.upper + 1e-9);
            }
        }
    }
}

/// With 300 rows the bias comes from probes, and with 800 ages neighbours share their weights.
#[test]
fn the_short_cuts_of_large_samples_move_a_limit_by_little() {
    let sample = staggered(300);
    let ages = sample.event_ages();
    for estimator in [&Nonparametric::new() as &dyn McfEstimator, &Nhpp::new()] {
        for method in BOTH {
            let curve = Confidence::new().curve(&sample, estimator, &method, ages).unwrap();
            for index in (0..ages.len()).step_by(13) {
                let alone = limits(&sample, estimator, method, ages[index]);
                let shared = curve.intervals[index].unwrap();
                let error =
                    (shared.lower - alone.lower).abs().max((shared.upper - alone.upper).abs());
                assert!(error < 0.02 * (alone.upper - alone.lower), "{index} {shared:?} {alone:?}");
            }
        }
    }
    let rows = one_row_a_unit(&sample);
    let power = |weights: &[f64]| {
        let copies: Vec<u64> = weights.iter().map(|own| (own * 1e14).round() as u64).collect();
        Nhpp::new().fit(&sample.reweighted(&copies).unwrap()).unwrap().at(&[10.0])[0].unwrap().mcf
    };
    let [lower, upper] = literal_abc(&power, rows.len()).unwrap();
    let confidence = Confidence::new().level(0.6826894921370859);
    let found =
        confidence.curve(&sample, &Nhpp::new(), &Method::Abc, &[10.0]).unwrap().intervals[0];
    let error = (found.unwrap().lower - lower).abs().max((found.unwrap().upper - upper).abs());
    assert!(error < 0.002 * (upper - lower), "{found:?}: {lower} {upper}");
}

/// The number of events, which is no mean.
struct Total;

impl McfEstimator for Total {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        Nonparametric::new().fit(&complete(&[(1, sample.event_count().min(10) as u32)]))
    }
}

#[test]
fn what_cannot_be_reweighted_is_refused() {
    for method in BOTH {
        let run = |sample: &Sample, estimator: &dyn McfEstimator| {
            Confidence::new().curve(sample, estimator, &method, &[10.0]).unwrap_err()
        };
        let (np, pair) = (Nonparametric::new(), complete(&[(1, 1), (1, 3)]));
        assert!(matches!(run(&complete(&[(1, 3)]), &np), IntervalError::NothingToReweight));
        let vast = complete(&[(1, 1), (1_000_000_000_000, 0)]);
        assert!(matches!(run(&vast, &np), IntervalError::TooLargeToReweight { .. }));
        assert!(matches!(run(&pair, &Total), IntervalError::NotSmooth(_)));
        let stop = Cancellation::new();
        let stopped = pair.with_cancellation(&stop);
        let fit = np.fit(&stopped).unwrap();
        stop.cancel();
        let curve = Confidence::new().curve_of_fit(&stopped, &np, fit, &method, &[10.0]);
        assert!(matches!(curve, Err(IntervalError::Cancelled)));
        assert_limits(limits(&complete(&[(2, 3), (1, 3)]), &np, method, 10.0), [3.0, 3.0], 1e-12);
    }
}
