use wobs_causes::{CauseError, CauseTest, Causes, Covariance};
use wobs_data::Cancellation;
use wobs_np::{GroupError, GroupTest};

use crate::{NAMES, fleet};

#[test]
fn the_tests_of_causes_and_of_groups_can_be_cancelled() {
    let stop = Cancellation::new();
    let sample = fleet(2).with_cancellation(&stop);
    let causes = Causes::new(&sample, &NAMES).unwrap();
    let labels: Vec<usize> = (0..sample.units().len()).map(|row| row % 2).collect();
    let tests = [CauseTest::new(), CauseTest::new().covariance(Covariance::Bootstrap(50))];
    assert!(tests.iter().all(|test| test.run(&causes).is_ok()));
    assert!(GroupTest::new().run(&sample, &labels).is_ok());

    stop.cancel();
    for test in tests {
        assert_eq!(test.run(&causes), Err(CauseError::Cancelled));
        assert_eq!(test.pairs(&causes), Err(CauseError::Cancelled));
    }
    assert_eq!(GroupTest::new().run(&sample, &labels), Err(GroupError::Cancelled));
    assert!(causes.iter().all(|cause| cause.sample().cancellation().is_cancelled()));
}
