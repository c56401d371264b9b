//! Answers derived by hand.

use wobs_data::engine::Skew;
use wobs_data::{Edges, Estimate, Event, FittedMcf, McfEstimator, Sample, Variance, Warning};
use wobs_hybrid::{LocalHybrid, NhppHybrid};
use wobs_nhpp::{LimitMethod, Model, Nhpp, NhppError};
use wobs_np::{Nonparametric, NonparametricError};

use crate::fleets::{VARIANCES, is_close};

type History<'a> = (&'a [(f64, f64)], &'a [f64]);

fn fleet(units: &[History<'_>]) -> Sample {
    let mut builder = Sample::builder();
    for (windows, events) in units {
        let unit = builder.edges(Edges::Closed).unit("");
        for &(start, end) in *windows {
            builder.window(unit, start, end);
        }
        for &age in *events {
            builder.event(unit, age);
        }
    }
    builder.build().unwrap()
}

fn at(estimator: impl McfEstimator, sample: &Sample, age: f64) -> Estimate {
    estimator.fit(sample).unwrap().at(&[age])[0].unwrap()
}

#[track_caller]
fn same(got: f64, expected: f64) {
    assert!(is_close(got, expected, 1e-10, 1e-3), "{got} is not {expected}");
}

#[test]
fn three_variances_differ_across_a_gap() {
    // At age 1 A and B and C are at risk, at age 3 A and B, at age 5 C alone.
    let sample = fleet(&[
        (&[(0.0, 4.0)], &[3.0, 1.0]),
        (&[(0.0, 4.0)], &[]),
        (&[(4.0, 6.0), (0.0, 2.0)], &[5.0]),
    ]);
    let variance = |kind| at(Nonparametric::new().variance(kind), &sample, 6.0).variance.unwrap();
    same(at(Nonparametric::new(), &sample, 6.0).mcf, 11.0 / 6.0);
    same(variance(Variance::Poisson), 1.0 / 9.0 + 1.0 / 4.0 + 1.0);
    // The influences are 2/9 + 1/4, −1/9 − 1/4 and −1/9.
    same(variance(Variance::Robust), (17.0 * 17.0 + 13.0 * 13.0 + 4.0 * 4.0) / 1296.0);
    // Two variances, twice their covariance 1·(1 − 1/2)/6, and the lone event's eighth.
    same(variance(Variance::Zuo), 2.0 / 27.0 + 1.0 / 8.0 + 2.0 / 12.0 + 1.0 / 8.0);
}

#[test]
fn one_unit_has_no_robust_variance_but_a_calibrated_one() {
    let sample = fleet(&[(&[(0.0, 10.0)], &[2.0, 5.0])]);
    assert_eq!(at(Nonparametric::new().variance(Variance::Robust), &sample, 9.0).variance, None);
    assert_eq!(at(Nonparametric::new(), &sample, 9.0).variance, Some(2.0));
    assert_eq!(at(Nonparametric::new(), &sample, 0.5).resolution, Some(1.0));
    let fit = Nonparametric::new().fit(&sample).unwrap();
    assert_eq!(fit.at(&[10.5, -1.0, f64::NAN, f64::INFINITY]), [None; 4]);
}

#[test]
fn a_drop_of_the_risk_set_hides_heavy_events() {
    // Two units to age 1 and one to age 2: 1 event in an exposure of 3.
    let sample = fleet(&[(&[(0.0, 1.0)], &[0.5]), (&[(0.0, 2.0)], &[])]);
    let skew = Skew::of(&at(Nonparametric::new(), &sample, 2.0));
    // The cumulants are (1/4 + 1)/3 and (1/8 + 1)/3.
    same(skew.heavy_weight, 0.9);
    same(skew.heavy_events, 5.0 / 12.0 / 0.729);
    same(skew.usual_weight, 2.0 / 3.0);
    // Both units have a quarter of the estimate, so together they carry all of it.
    same(skew.carried, 0.5);
    let robust = Nonparametric::new().variance(Variance::Robust);
    assert_eq!(Skew::of(&at(robust, &sample, 2.0)), Skew::default());
}

#[test]
fn a_long_history_counts_for_one_frailty() {
    // Both units expect 3 events with leverage 1/2, so φ = (3² − 3/2)/(3 · 3/2) = 5/3.
    let events = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
    let sample = fleet(&[(&[(0.0, 8.0)], &events), (&[(0.0, 8.0)], &[])]);
    // After one event both shares are 1/4: V_p + φ·Σa² = 1/4 + 5/3 · 1/8, above the robust 1/4.
    same(at(Nonparametric::new(), &sample, 0.15).variance.unwrap(), 0.25 + 5.0 / 24.0);
}

#[test]
fn the_local_hybrid_fills_gaps_at_the_ends_and_in_the_middle() {
    // Watched 1 to 3 with 2 events, and 5 to 9 with 1; the horizon is 11.
    let sample =
        fleet(&[(&[(1.0, 3.0), (5.0, 9.0)], &[1.5, 2.0, 6.0])]).between(None, Some(11.0)).unwrap();
    let hybrid = LocalHybrid::new().variance(Variance::Poisson);
    for (age, mcf, filled) in [(0.5, 0.5, 0.5), (4.0, 3.5, 1.5), (9.0, 5.0, 2.0), (11.0, 5.5, 2.5)]
    {
        same(at(hybrid, &sample, age).mcf, mcf);
        same(at(hybrid, &sample, age).filled, filled);
    }
    // The factors are 1 + 1/2 + 1/3, twice, and 1 + 1/3 + 1/2.
    same(at(hybrid, &sample, 11.0).variance.unwrap(), 3.0 * (11.0_f64 / 6.0).powi(2));
    let warnings = Nonparametric::new().fit(&sample).unwrap().warnings();
    assert!(
        matches!(warnings[..], [Warning::BiasedByUnwatched { share, .. }] if share == 5.0 / 11.0)
    );
}

#[test]
fn a_constant_rate_fills_a_gap_in_proportion() {
    let sample = fleet(&[(&[(0.0, 2.0), (5.0, 8.0)], &[1.0, 6.0])]);
    let estimate =
        at(NhppHybrid::new().model(Model::Hpp).variance(Variance::Poisson), &sample, 8.0);
    // The estimate is the count times 8/5.
    same(estimate.mcf, 3.2);
    same(estimate.variance.unwrap(), 2.0 * 1.6 * 1.6);
}

#[test]
fn without_unwatched_ages_both_hybrids_are_the_nonparametric_estimate() {
    let sample =
        fleet(&[(&[(0.0, 3.0), (5.0, 9.0)], &[1.0, 6.0, 9.0]), (&[(2.0, 6.0)], &[2.5, 6.0])]);
    let ages = [0.0, 1.0, 2.5, 4.0, 6.0, 9.0];
    for kind in VARIANCES {
        let plain = Nonparametric::new().variance(kind).fit(&sample).unwrap().at(&ages);
        assert_eq!(LocalHybrid::new().variance(kind).fit(&sample).unwrap().at(&ages), plain);
        assert_eq!(NhppHybrid::new().variance(kind).fit(&sample).unwrap().at(&ages), plain);
    }
}

#[test]
fn on_complete_data_the_power_law_has_its_closed_form() {
    // Zuo (2010), A.11 and A.12.
    let whole: &[(f64, f64)] = &[(0.0, 8.0)];
    let sample = fleet(&[(whole, &[4.0, 1.0]), (whole, &[2.0, 4.0, 8.0]), (whole, &[])]);
    let fit = Nhpp::new().variance(Variance::Poisson).fit(&sample).unwrap();
    let beta = 5.0 / (7.0 * 2_f64.ln());
    same(fit.parameters()[0].estimate, beta);
    same(fit.parameters()[0].se.unwrap(), beta / 5_f64.sqrt());
    same(fit.parameters()[1].estimate, 8.0 * (3.0_f64 / 5.0).powf(1.0 / beta));
    let end = fit.at(&[8.0])[0].unwrap();
    same(end.mcf, 5.0 / 3.0);
    same(end.variance.unwrap(), 5.0 / 9.0);
    // The counts are 2, 3 and 0 about their mean of 5/3.
    same(at(Nhpp::new().variance(Variance::Robust), &sample, 8.0).variance.unwrap(), 42.0 / 81.0);
}

#[test]
fn symmetric_events_give_a_log_linear_slope_of_zero() {
    let sample = fleet(&[(&[(0.0, 100.0)], &[25.0, 75.0])]);
    let fit = Nhpp::new().model(Model::Loglinear).fit(&sample).unwrap();
    same(fit.parameters()[0].estimate, 0.02_f64.ln());
    same(fit.parameters()[1].estimate, 0.0);
    // The information on the slope is the count times the variance of a uniform age.
    same(fit.parameters()[1].se.unwrap(), (12.0_f64 / 2e4).sqrt());
    assert_eq!(fit.parameters()[1].robust_se, None);
    same(fit.at(&[1e6])[0].unwrap().mcf, 2e4);
}

#[test]
fn piecewise_rates_are_counts_over_exposure_with_poisson_limits() {
    let sample = fleet(&[(&[(0.0, 6.0)], &[1.0, 2.0]), (&[(1.0, 10.0)], &[7.0])]);
    let fit = Nhpp::new().model(Model::Piecewise(vec![2.0, 6.0])).fit(&sample).unwrap();
    let rates: Vec<f64> = fit.parameters().iter().map(|each| each.estimate).collect();
    assert_eq!(rates, [2.0 / 3.0, 0.0, 0.25]);
    assert_eq!(fit.warnings().len(), 1);
    same(fit.log_likelihood(), 2.0 * (2.0_f64 / 3.0).ln() + 0.25_f64.ln() - 3.0);
    let (limits, deviance) = (fit.limits(LimitMethod::Profile, 0.95), 3.841458820694124);
    for rate in [limits[0].unwrap().lower, limits[0].unwrap().upper] {
        same(2.0 * (3.0 * rate - 2.0 - 2.0 * (1.5 * rate).ln()), deviance);
    }
    assert_eq!(limits[1].unwrap().lower, 0.0);
    same(limits[1].unwrap().upper, deviance / 2.0 / 8.0);
    // Up to age 6 an event adds 2/3 in the first piece and 1/2 in the empty one, which stays empty.
    same(
        fit.likelihood_range(&[6.0], deviance).unwrap()[0].unwrap().upper,
        2.0 * limits[0].unwrap().upper,
    );
}

#[test]
fn costs_make_the_process_compound() {
    let mut builder = Sample::builder();
    let unit = builder.unit("");
    builder.window(unit, 0.0, 10.0);
    for (age, cost) in [(2.0, 0.0), (6.0, 50.0), (7.0, -20.0)] {
        builder.event(unit, Event::at(age).costing(cost));
    }
    let estimate = at(Nhpp::new().variance(Variance::Poisson), &builder.build().unwrap(), 10.0);
    same(estimate.mcf, 30.0);
    same(estimate.variance.unwrap(), 2900.0);
}

#[test]
fn a_fit_that_does_not_exist_says_why() {
    let refusal =
        |model, units: &[History<'_>]| Nhpp::new().model(model).fit(&fleet(units)).err().unwrap();
    let whole: &[(f64, f64)] = &[(0.0, 10.0)];
    assert_eq!(refusal(Model::Hpp, &[(whole, &[])]), NhppError::NoEvents);
    assert_eq!(refusal(Model::Hpp, &[(&[(1.0, 1.0)], &[1.0])]), NhppError::NothingWatched);
    assert!(
        matches!(refusal(Model::Power, &[(whole, &[0.0])]), NhppError::EventAtZero { ref unit, .. } if unit == "1")
    );
    for model in [Model::Power, Model::Loglinear] {
        assert_eq!(refusal(model.clone(), &[(whole, &[10.0, 10.0])]), NhppError::RisesWithoutBound);
        assert_eq!(refusal(model, &[(&[(2.0, 10.0)], &[2.0])]), NhppError::FallsWithoutBound);
    }
    assert_eq!(
        refusal(Model::Power, &[(&[(2.0, 10.0)], &[2.1, 2.2])]),
        NhppError::FallsWithoutBound
    );
    let pieces = |breaks: &[f64]| {
        refusal(Model::Piecewise(breaks.to_vec()), &[(&[(0.0, 1.0), (5.0, 6.0)], &[1.0])])
    };
    assert!(matches!(pieces(&[3.0, 2.0]), NhppError::BadBreak { at: 2.0, .. }));
    assert!(matches!(pieces(&[f64::NAN]), NhppError::BadBreak { .. }));
    assert!(matches!(pieces(&[2.0, 3.0]), NhppError::UnwatchedPiece(_)));
}

#[test]
fn the_zuo_variance_refuses_work_beyond_its_limit() {
    let mut builder = Sample::builder();
    for index in 0..120_000 {
        let (unit, age) = (builder.unit(""), f64::from(index));
        builder.window(unit, age, age + 1.2).event(unit, age + 0.1);
    }
    let error =
        Nonparametric::new().variance(Variance::Zuo).fit(&builder.build().unwrap()).err().unwrap();
    assert!(matches!(error.downcast_ref(), Some(NonparametricError::TooMuchWork(_))));
}
