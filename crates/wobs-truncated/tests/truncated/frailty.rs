//! The negative binomial fit against its likelihood, written out.

use proptest::prelude::*;
use wobs_data::{Event, FittedMcf, Sample};
use wobs_math::distributions::ln_gamma;
use wobs_truncated::{Model, Truncated, TruncatedError};

use crate::fleet::{Fleet, assert_close, config, fleets, sample_of, simulated};

/// For a power law with shape `beta` and scale `eta`, and a frailty of variance `phi`.
fn literal(fleet: &Fleet, is_known: bool, [beta, eta, phi]: [f64; 3]) -> f64 {
    let mean = |day: usize| (day as f64 / eta).powf(beta);
    let none = |day: usize| (1.0 + phi * mean(day)).powf(-1.0 / phi);
    let mut sum = 0.0;
    for unit in &fleet.claimants {
        let (n, size) = (unit.days.len() as f64, 1.0 / phi);
        let rates: f64 = unit.days.iter().map(|&day| (beta * mean(day) / day as f64).ln()).sum();
        let count = ln_gamma(n + size) - ln_gamma(size) + size * size.ln()
            - (n + size) * (size + mean(unit.end)).ln();
        let seen = if is_known { 1.0 } else { 1.0 - none(unit.end) };
        sum += unit.copies as f64 * (rates + count - seen.ln());
    }
    for stratum in (0..fleet.strata.len()).filter(|_| is_known) {
        let chance: f64 = fleet.law(stratum).iter().enumerate().map(|(day, g)| g * none(day)).sum();
        sum += fleet.strata[stratum].0 as f64 * chance.ln();
    }
    sum
}

/// Fleets whose first claimant has many more claims, so that the claimants alone show a frailty.
fn uneven_fleets() -> impl Strategy<Value = Fleet> {
    (fleets(), 1..4_usize).prop_map(|(mut fleet, times)| {
        fleet.claimants[0].days = fleet.claimants[0].days.repeat(times);
        fleet
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_fit_is_a_maximum_with_the_likelihoods_curvature(fleet in uneven_fleets(), is_known: bool) {
        let population = is_known.then(|| fleet.population());
        let poisson = Truncated::parametric(Model::Power, population.clone()).fit(&fleet.sample());
        let fit = Truncated::negative_binomial(Model::Power, population).fit(&fleet.sample());
        prop_assume!(poisson.is_ok());
        let fit = match fit {
            Err(TruncatedError::NoFrailtyMaximum { .. }) if !is_known => return Err(TestCaseError::reject("no maximum")),
            fit => fit.unwrap(),
        };
        let (model, poisson) = (fit.model().unwrap(), poisson.unwrap().model().unwrap().clone());
        let point = [0, 1, 2].map(|k| model.parameters[k].estimate);
        if point[2] == 0.0 {
            prop_assert_eq!(&model.parameters[..2], &poisson.parameters[..]);
            let slightly = literal(&fleet, is_known, [point[0], point[1], 1e-3]);
            prop_assert!(slightly < model.log_likelihood + 1e-5);
            return Ok(());
        }
        prop_assume!(point[2] > 0.01);
        prop_assert!(model.log_likelihood > poisson.log_likelihood);
        assert_close(model.log_likelihood, literal(&fleet, is_known, point), 1e-10);
        // Moving along a column of the covariance by h standard errors costs h²/2, either way.
        let covariance = model.covariance();
        for (k, own) in model.parameters.iter().enumerate() {
            let step = 1e-3 * (0..3).map(|j| point[j] / model.parameters[j].se.unwrap()).fold(1.0, f64::min);
            let [down, up] = [-step, step].map(|step| {
                let shift = |j: usize| covariance.rows()[j][k].unwrap() / own.se.unwrap();
                literal(&fleet, is_known, [0, 1, 2].map(|j| point[j] + step * shift(j)))
            });
            prop_assert!(((up - down) / step).abs() < 1e-4, "{} {}", up, down);
            if step > 1e-4 {
                assert_close((2.0 * model.log_likelihood - up - down) / (step * step), 1.0, 5e-3);
            }
        }
    }
}

#[test]
fn it_removes_the_bias_that_frailty_gives_the_poisson_fits() {
    let (sample, population) = simulated(20_000, 0.01, 1.0, 1);
    for population in [None, Some(population)] {
        let errors = |estimator: Truncated| {
            let estimate = estimator.fit(&sample).unwrap().at(&[150.0])[0].unwrap();
            (estimate.mcf - 1.5) / estimate.se().unwrap()
        };
        assert!(errors(Truncated::parametric(Model::Hpp, population.clone())) > 4.0);
        assert!(errors(Truncated::negative_binomial(Model::Hpp, population)).abs() < 3.0);
    }
}

#[test]
fn what_has_no_fit_is_named() {
    let estimator = Truncated::negative_binomial(Model::Hpp, None);
    // Counts with a longer tail than the logarithmic series, which is the limit of much frailty.
    let many: Vec<f64> = (1..=40).map(f64::from).collect();
    let mut units: Vec<(f64, &[f64])> = vec![(50.0, &[1.0]); 30];
    units.push((50.0, &many));
    let refusal = estimator.fit(&sample_of(&units)).unwrap_err();
    assert!(matches!(refusal, TruncatedError::NoFrailtyMaximum { .. }), "{refusal}");

    let mut builder = Sample::builder();
    let unit = builder.unit("busy");
    builder.window(unit, 0.0, 9.0).event(unit, Event::at(1.0).times(4_000_000_000));
    let refusal = estimator.fit(&builder.build().unwrap()).unwrap_err();
    assert!(matches!(refusal, TruncatedError::TooManyClaims { .. }), "{refusal}");
}
