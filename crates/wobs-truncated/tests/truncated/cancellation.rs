use wobs_data::{Cancellation, McfEstimator};
use wobs_truncated::{Model, Truncated, TruncatedError};

use crate::fleet::simulated;

#[test]
fn the_likelihood_fits_can_be_cancelled() {
    let (stop, (sample, population)) = (Cancellation::new(), simulated(500, 0.01, 0.0, 6));
    let sample = sample.with_cancellation(&stop);
    let estimators = [
        Truncated::conditional(),
        Truncated::known_population(population.clone()),
        Truncated::parametric(Model::Power, Some(population)),
    ];
    assert!(estimators.iter().all(|estimator| estimator.fit(&sample).is_ok()));
    stop.cancel();
    for estimator in estimators {
        assert_eq!(estimator.fit(&sample).unwrap_err(), TruncatedError::Cancelled);
        assert!(McfEstimator::fit(&estimator, &sample).unwrap_err().is_cancelled());
    }
}
