//! A fit stops when it is asked to, and says so instead of blaming the data.

use std::sync::atomic::{AtomicU64, Ordering};

use wobs_dynamic::data::Cancellation;
use wobs_dynamic::*;

use crate::support::*;

#[test]
fn the_jackknife_ends_with_the_refit_after_which_it_is_cancelled() {
    let (stop, finished) = (Cancellation::new(), AtomicU64::new(0));
    let model = Regression::new(Model::AndersenGill).covariates(BLADDER).with_cancellation(&stop);
    let report = |done: u64, _| {
        finished.store(done, Ordering::Relaxed);
        if done == 3 {
            stop.cancel();
        }
    };
    let model = model.standard_errors(StandardErrors::Jackknife);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let fit = pool.install(|| model.fit_with_progress(&bladder(), report));
    assert_eq!(fit.unwrap_err(), RegressionError::Cancelled);
    assert_eq!(finished.into_inner(), 3);
}

#[test]
fn searches_and_draws_can_be_cancelled() {
    let stop = Cancellation::new();
    stop.cancel();
    for baseline in [Baseline::Nonparametric, Baseline::Weibull] {
        let model = Regression::new(Model::Dynamic).baseline(baseline).frailty(true);
        let fit = model.with_cancellation(&stop).fit(&bladder());
        assert_eq!(fit.unwrap_err(), RegressionError::Cancelled);
    }
    let life = Process::weibull(1.0, 1.0).with_cancellation(&stop).draw(5.0, 1, 0);
    assert_eq!(life, Err(RegressionError::Cancelled));
}
