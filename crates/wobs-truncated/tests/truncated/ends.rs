//! Other distributions of the ends: with another hazard, and in miles.

use proptest::prelude::*;
use wobs_truncated::{Ends, Model, Population, Truncated, TruncatedError};

use crate::fleet::{DAYS, assert_close, config, curve, days, fleets, sample_of};

#[test]
fn only_the_surveys_hazard_changes() {
    // At age 3, half the units have been sold long enough and a quarter are under the mileage limit.
    let ends = Ends::new([2.0, 4.0]).unwrap().with_mileage_limit(4.0, [(1.0, 1.0), (2.0, 3.0)]);
    let estimator = Truncated::moment(Population::new(80, ends.unwrap()).unwrap());
    let sample = sample_of(&[(4.0, &[1.0, 3.0])]);
    let found = estimator.ends_sensitivity(&sample, &[-0.5, 0.0, 0.5], &[3.0]).unwrap();
    for (found, at_risk) in found.iter().zip([20.0, 10.0, 5.0]) {
        assert_close(found.at_risk[0], at_risk, 1e-12);
        assert_close(found.estimates[0].unwrap().mcf, 1.0 / 80.0 + 1.0 / at_risk, 1e-12);
    }
    let refusal = estimator.ends_sensitivity(&sample, &[-1.0], &[3.0]).unwrap_err();
    assert_eq!(refusal, TruncatedError::BadChange(-1.0));
}

#[test]
fn ends_in_miles_are_ages_times_rates() {
    let by_age = Ends::weighted([(1.0, 1.0), (3.0, 3.0)]).unwrap();
    let ends = by_age.clone().in_miles([(10.0, 4.0), (40.0, 1.0)]).unwrap();
    // 10, 30, 40 and 120 miles have the chances 0.2, 0.6, 0.05 and 0.15.
    for (found, share) in
        ends.share_watched(&[10.0, 30.0, 35.0, 120.0]).iter().zip([1.0, 0.8, 0.2, 0.15])
    {
        assert_close(*found, share, 1e-12);
    }
    assert!(matches!(by_age.in_miles([(-1.0, 1.0)]), Err(TruncatedError::BadValue { .. })));
    let many = || (1..=5000).map(|own| (f64::from(own), 1.0));
    let refusal = Ends::weighted(many()).unwrap().in_miles(many());
    assert!(matches!(refusal, Err(TruncatedError::TooManyPairs { .. })));
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn another_hazard_is_a_fit_with_the_ends_edited_to_match(fleet in fleets(), change in -0.6..0.6) {
        let mut edited = fleet.clone();
        for stratum in 0..fleet.strata.len() {
            let left = |day: usize| fleet.law(stratum)[day..].iter().sum::<f64>().powf(1.0 + change);
            edited.strata[stratum].1 = (0..=DAYS).map(|day| left(day) - left(day + 1)).collect();
        }
        let power = |all| Truncated::parametric(Model::Power, Some(all));
        for make in [Truncated::moment, Truncated::known_population, power] {
            let found = make(fleet.population()).ends_sensitivity(&fleet.sample(), &[change], &days());
            let expected = curve(&make(edited.population()), &fleet.sample());
            for (found, expected) in found.unwrap()[0].estimates.iter().zip(expected) {
                assert_close(found.unwrap().mcf, expected.unwrap().mcf, 1e-8);
                assert_close(found.unwrap().variance.unwrap(), expected.unwrap().variance.unwrap(), 1e-7);
            }
        }
    }
}
