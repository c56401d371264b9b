//! Intervals stop when they are asked to, and never answer from half the work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use wobs_ci::{Band, Confidence, IntervalError, IntervalProcedure, Method};
use wobs_data::{Cancellation, FitError, FittedMcf, McfEstimator, Sample, Variance};
use wobs_np::Nonparametric;

/// Units in staggered windows, for which the `zuo` variance takes its quadratic sweep.
fn fleet(units: u32, stop: &Cancellation) -> Sample {
    let mut builder = Sample::builder();
    for index in 0..units {
        let (unit, start) = (builder.unit(""), f64::from(index) / f64::from(units));
        builder.window(unit, start, start + 5.0).event(unit, start + f64::from(1 + index % 4));
    }
    builder.build().unwrap().with_cancellation(stop)
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

#[test]
fn the_bootstrap_ends_with_the_block_in_which_it_is_cancelled() {
    let (stop, blocks) = (Cancellation::new(), Arc::new(AtomicU64::new(0)));
    let (sample, seen) = (fleet(20, &stop), blocks.clone());
    let confidence = Confidence::new().progress(move |done, _| {
        if seen.fetch_add(1, Ordering::Relaxed) == 2 {
            assert_eq!(done, 3);
            stop.cancel();
        }
    });
    let estimator = Nonparametric::new();
    let curve =
        on_one_thread(|| confidence.curve(&sample, &estimator, &Method::Percentile, &[4.0]));
    assert!(matches!(curve, Err(IntervalError::Cancelled)));
    assert_eq!(blocks.load(Ordering::Relaxed), 3);
}

/// Knows nothing of influence or of stopping, and cancels its sample's work in its fifth fit.
struct Impatient(AtomicU64);
struct WithoutInfluence(Box<dyn FittedMcf>);

impl McfEstimator for Impatient {
    fn fit(&self, sample: &Sample) -> Result<Box<dyn FittedMcf>, FitError> {
        if self.0.fetch_add(1, Ordering::Relaxed) == 4 {
            sample.cancellation().cancel();
        }
        let fit = Nonparametric::new().fit(&sample.with_cancellation(&Cancellation::new()))?;
        Ok(Box::new(WithoutInfluence(fit)))
    }
}

impl FittedMcf for WithoutInfluence {
    fn at(&self, ages: &[f64]) -> Vec<Option<wobs_data::Estimate>> {
        self.0.at(ages)
    }
}

#[test]
fn no_refit_of_a_resample_or_of_the_jackknife_follows_a_cancellation() {
    for procedure in [&Method::Percentile as &dyn IntervalProcedure, &Band::new()] {
        let (sample, estimator) = (fleet(100, &Cancellation::new()), Impatient(AtomicU64::new(0)));
        let curve =
            on_one_thread(|| Confidence::new().curve(&sample, &estimator, procedure, &[4.0]));
        assert!(matches!(curve, Err(IntervalError::Cancelled)));
        assert_eq!(estimator.0.into_inner(), 5);
    }
}

#[test]
fn a_cancelled_zuo_variance_gives_no_estimate() {
    let stop = Cancellation::new();
    let (sample, estimator) = (fleet(20, &stop), Nonparametric::new().variance(Variance::Zuo));
    let fit = estimator.fit(&sample).unwrap();
    assert!(fit.at(&[4.0])[0].unwrap().variance.is_some());
    stop.cancel();
    assert_eq!(fit.at(&[4.0]), [None]);
    assert!(estimator.fit(&sample).unwrap_err().is_cancelled());
    let difference = Confidence::new().difference_band([&sample; 2], &estimator, &[4.0]);
    assert!(matches!(difference, Err(IntervalError::Cancelled)));
}
