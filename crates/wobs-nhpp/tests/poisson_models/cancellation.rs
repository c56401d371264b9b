use wobs_data::{Cancellation, Cancelled, FittedMcf, McfEstimator};
use wobs_nhpp::{Checks, Forecaster, LimitMethod, Nhpp, NhppError, Untestable};

use crate::random_fleet;

#[test]
fn fits_profiles_checks_and_forecasts_can_be_cancelled() {
    let stop = Cancellation::new();
    let (sample, mixed) = (random_fleet(1).with_cancellation(&stop), Nhpp::new().frailty(true));
    let (plain, frail) = (Nhpp::new().fit(&sample).unwrap(), mixed.fit(&sample).unwrap());
    let forecast = Forecaster::new(1.0).forecast(&frail).unwrap();
    let units = forecast.try_units().unwrap();
    assert!(frail.limits(LimitMethod::Profile, 0.9)[2].is_some());

    stop.cancel();
    assert_eq!(mixed.fit(&sample).unwrap_err(), NhppError::Cancelled);
    assert!(McfEstimator::fit(&mixed, &sample).unwrap_err().is_cancelled());
    assert_eq!(frail.limits(LimitMethod::Profile, 0.9), [None; 3]);
    assert_eq!(plain.limits(LimitMethod::Profile, 0.9), [None; 2]);
    assert_eq!(plain.likelihood_range(&[5.0], 3.0), Some(vec![None]));
    assert_eq!(Checks::new().model(&plain)[0].outcome, Err(Untestable::Cancelled));
    assert_eq!(Forecaster::new(1.0).forecast(&frail).unwrap_err(), NhppError::Cancelled);
    assert_eq!(forecast.try_units(), Err(Cancelled));
    assert_eq!(forecast.units(), units);
}
