//! Parametric fits against likelihoods (1) and (16) written out in the reported parameters.

use proptest::prelude::*;
use wobs_data::{FittedMcf, Warning, Window};
use wobs_math::linalg::{inverse, quadratic_form};
use wobs_truncated::{Model, Truncated};

use crate::fleet::{
    DAYS, Fleet, assert_close, config, fleets, population_of, sample_of, simulated,
};

const BREAK: f64 = 4.0;

/// The rate and the MCF.
fn model(rate: &Model, p: &[f64], t: f64) -> (f64, f64) {
    match rate {
        Model::Power => (p[0] / p[1] * (t / p[1]).powf(p[0] - 1.0), (t / p[1]).powf(p[0])),
        Model::Loglinear => ((p[0] + p[1] * t).exp(), p[0].exp() * (p[1] * t).exp_m1() / p[1]),
        Model::Hpp => (p[0], p[0] * t),
        _ if t <= BREAK => (p[0], p[0] * t),
        _ => (p[1], p[0] * BREAK + p[1] * (t - BREAK)),
    }
}

fn log_likelihood(fleet: &Fleet, rate: &Model, p: &[f64], is_known: bool) -> f64 {
    let none_by = |day: usize| (-model(rate, p, day as f64).1).exp();
    let mut sum = 0.0;
    for claimant in &fleet.claimants {
        let rates: f64 = claimant.days.iter().map(|&day| model(rate, p, day as f64).0).product();
        let seen = if is_known { 1.0 } else { 1.0 - none_by(claimant.end) };
        sum += claimant.copies as f64 * (rates * none_by(claimant.end) / seen).ln();
    }
    for (index, stratum) in fleet.strata.iter().enumerate().filter(|_| is_known) {
        let none: f64 = (0..=DAYS).map(|day| none_by(day) * fleet.law(index)[day]).sum();
        sum += stratum.0 as f64 * none.ln();
    }
    sum
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_fit_is_a_maximum_with_the_curvature_of_its_errors(
        fleet in fleets(),
        is_known: bool,
        rate in prop::sample::select(
            vec![Model::Power, Model::Loglinear, Model::Hpp, Model::Piecewise(vec![BREAK])]
        ),
    ) {
        let estimator = Truncated::parametric(rate.clone(), is_known.then(|| fleet.population()));
        let fit = estimator.fit(&fleet.sample());
        // A fit must exist wherever claims repeat on both sides of the break.
        let straddles = |days: &[usize]| days.iter().any(|&d| d <= 4) && days.iter().any(|&d| d > 4);
        prop_assume!(fleet.claimants.iter().any(|claimant| straddles(&claimant.days)));
        let fit = fit.unwrap();
        let parameters = &fit.model().unwrap().parameters;
        let size = parameters.len();
        // Differences are taken in units of each parameter's standard error.
        let step = 1e-4;
        let moved = |moves: &[(usize, f64)]| {
            let mut p: Vec<f64> = parameters.iter().map(|each| each.estimate).collect();
            moves.iter().for_each(|&(i, by)| p[i] += by * step * parameters[i].se.unwrap());
            p
        };
        let value = |moves: &[(usize, f64)]| log_likelihood(&fleet, &rate, &moved(moves), is_known);
        assert_close(fit.model().unwrap().log_likelihood, value(&[]), 1e-10);
        let mut information = Vec::new();
        for i in 0..size {
            assert!(((value(&[(i, 1.0)]) - value(&[(i, -1.0)])) / step).abs() < 1e-4);
            for j in 0..size {
                let corner = |a: f64, b: f64| a * b * value(&[(i, 10.0 * a), (j, 10.0 * b)]);
                let sum = corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0);
                information.push(-sum / (400.0 * step * step));
            }
        }
        let covariance = inverse(&information).unwrap();
        (0..size).for_each(|i| assert_close(covariance[i * size + i], 1.0, 1e-3));
        let reported = fit.model().unwrap().covariance();
        for (i, j) in (0..size * size).map(|cell| (cell / size, cell % size)) {
            let scale = parameters[i].se.unwrap() * parameters[j].se.unwrap();
            assert!((reported.rows()[i][j].unwrap() / scale - covariance[i * size + j]).abs() < 1e-3);
        }

        let mcf = |moves: &[(usize, f64)]| model(&rate, &moved(moves), 7.5).1;
        let slopes: Vec<f64> =
            (0..size).map(|i| (mcf(&[(i, 1.0)]) - mcf(&[(i, -1.0)])) / (2.0 * step)).collect();
        let estimate = fit.at(&[7.5])[0].unwrap();
        assert_close(estimate.mcf, mcf(&[]), 1e-10);
        assert_close(estimate.variance.unwrap(), quadratic_form(&covariance, &slopes), 1e-3);
    }
}

/// Eight units are watched for 4 days: two claims in the first 8 unit-days, none, and one in 16.
#[test]
fn a_piecewise_rate_with_known_ends_is_claims_over_exposure() {
    let sample = sample_of(&[(4.0, &[3.0, 1.0]), (4.0, &[1.0])]);
    let rate = Model::Piecewise(vec![1.0, 2.0]);
    let fit = Truncated::parametric(rate, Some(population_of(8, &[4.0]))).fit(&sample).unwrap();
    let parameters = &fit.model().unwrap().parameters;
    assert_close(parameters[0].estimate, 2.0 / 8.0, 1e-12);
    assert_close(parameters[0].se.unwrap(), 2.0_f64.sqrt() / 8.0, 1e-12);
    assert_eq!((parameters[1].estimate, parameters[1].se), (0.0, None));
    assert_eq!(fit.model().unwrap().covariance().rows()[0][1..], [None, Some(0.0)]);
    assert_close(
        parameters[2].limits(0.95).unwrap().upper,
        (1.0 + 1.959963984540054) / 16.0,
        1e-10,
    );
    assert_eq!(fit.warnings(), [Warning::PieceWithoutEvents { piece: Window::new(1.0, 2.0) }]);
    assert_close(fit.at(&[6.0])[0].unwrap().mcf, 0.5, 1e-12);
}

#[test]
fn every_rate_recovers_a_constant_one_under_heavy_truncation() {
    let (sample, population) = simulated(50_000, 0.0005, 0.0, 3);
    for rate in [Model::Power, Model::Loglinear, Model::Hpp, Model::Piecewise(vec![100.0, 200.0])] {
        for population in [None, Some(population.clone())] {
            let fit = Truncated::parametric(rate.clone(), population).fit(&sample).unwrap();
            let estimate = fit.at(&[250.0])[0].unwrap();
            assert!((estimate.mcf - 0.125).abs() < 4.0 * estimate.se().unwrap());
            assert!(estimate.se().unwrap() < 0.0125);
        }
    }
}
