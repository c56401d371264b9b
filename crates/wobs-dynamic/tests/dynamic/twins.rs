//! Each fit is the peak of its literal likelihood, and its errors are that likelihood's curvature.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wobs_dynamic::*;
use wobs_math::linalg::{dot, inverse};

use crate::literal::{self, Spell};
use crate::support::*;

/// A likelihood of the reported parameters and of the units' weights.
pub type Likelihood<'a> = &'a dyn Fn(&[f64], &dyn Fn(usize) -> f64) -> f64;

/// Works in steps of a small share of each standard error, so that all tolerances are relative.
pub fn assert_is_peak(fit: &Fit, likelihood: Likelihood<'_>) {
    const STEP: f64 = 1e-3;
    let (peak, se) = (estimates(fit), errors(fit));
    let size = peak.len();
    let at = |moves: &[(usize, f64)], weight: &dyn Fn(usize) -> f64| {
        let mut point = peak.clone();
        moves.iter().for_each(|&(k, sign)| point[k] += sign * STEP * se[k]);
        likelihood(&point, weight)
    };
    let gradient = |weight: &dyn Fn(usize) -> f64| -> Vec<f64> {
        (0..size)
            .map(|k| (at(&[(k, 1.0)], weight) - at(&[(k, -1.0)], weight)) / (2.0 * STEP))
            .collect()
    };
    assert_close(&[fit.log_likelihood], &[at(&[], &|_| 1.0)], 1e-10);
    assert_close(&gradient(&|_| 1.0), &vec![0.0; size], 1e-3);
    let curve = |cell: usize| {
        let corner = |x: f64, y: f64| x * y * at(&[(cell / size, x), (cell % size, y)], &|_| 1.0);
        let is_read = cell % size <= cell / size;
        if is_read {
            -(corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0))
                / (4.0 * STEP * STEP)
        } else {
            0.0
        }
    };
    let covariance = inverse(&(0..size * size).map(curve).collect::<Vec<_>>()).unwrap();
    let variances: Vec<f64> = (0..size).map(|k| covariance[k * size + k]).collect();
    assert_close(&variances, &vec![1.0; size], 1e-2);
    assert_close(&standardised(&fit.covariance(), &se), &covariance, 1e-2);

    // Under Efron's rule, R's values check the robust errors instead.
    if fit.parameters[0].robust_se.is_some() && fit.ties != Some(Ties::Efron) {
        let (mut robust, mut sandwich) = (vec![0.0; size], vec![0.0; size * size]);
        for unit in 0..fit.units().len() {
            let [more, fewer] =
                [1e-3, -1e-3].map(|by| gradient(&|u| if u == unit { 1.0 + by } else { 1.0 }));
            let score: Vec<f64> = more.iter().zip(fewer).map(|(a, b)| (a - b) / 2e-3).collect();
            (0..size)
                .for_each(|k| robust[k] += dot(&covariance[k * size..][..size], &score).powi(2));
            let influence: Vec<f64> = covariance.chunks(size).map(|row| dot(row, &score)).collect();
            (0..size * size).for_each(|k| sandwich[k] += influence[k / size] * influence[k % size]);
        }
        let found: Vec<f64> =
            robust_errors(fit).iter().zip(&se).map(|(r, s)| (r / s).powi(2)).collect();
        assert_close(&found, &robust, 2e-2);
        assert_close(&standardised(&fit.robust_covariance(), &se), &sandwich, 2e-2);
    }
}

/// Each covariance over the two standard errors, by rows.
fn standardised(matrix: &data::CovarianceMatrix, se: &[f64]) -> Vec<f64> {
    let entry = |(a, b): (usize, usize)| matrix.rows()[a][b].unwrap() / (se[a] * se[b]);
    (0..se.len().pow(2)).map(|cell| entry((cell / se.len(), cell % se.len()))).collect()
}

/// Rounds ages up to make ties, splits the rows that last long and changes a covariate there.
pub fn roughened(rows: Vec<Row>) -> Vec<Row> {
    let mut rough: Vec<Row> = Vec::new();
    for mut row in rows {
        (row.start, row.stop) = ((row.start * 8.0).ceil() / 8.0, (row.stop * 8.0).ceil() / 8.0);
        if row.start == row.stop {
            rough.last_mut().unwrap().events += row.events;
            continue;
        } else if row.stop - row.start > 0.5 {
            rough.push(Row { stop: row.start + 0.25, events: 0, ..row.clone() });
            (row.start, row.x[1]) = (row.start + 0.25, -row.x[1]);
        }
        rough.push(row);
    }
    rough
}

type Repaired = fn(f64, f64, &Row) -> f64;

fn repairs() -> [(Repair, Repaired); 5] {
    [
        (Repair::Minimal, |_, age, _| age),
        (Repair::Perfect, |_, _, _| 0.0),
        (Repair::PerfectWhere("perfect".into()), |_, age, row| age * (1.0 - row.x[2])),
        (Repair::KijimaI(Degree::Given(0.25)), |last, age, _| last + 0.25 * (age - last)),
        (Repair::KijimaII(Degree::Given(0.5)), |_, age, _| 0.5 * age),
    ]
}

/// ρ(k) = exp(√k · sinh a), times b from the second event on: not linear in its parameters.
#[derive(Debug)]
struct Bent;

impl EffectRule for Bent {
    fn parameters(&self) -> Vec<EffectParameter> {
        vec![EffectParameter::real("root", 0.0), EffectParameter::positive("later", 1.0)]
    }

    fn log_factor(&self, earlier: u32, values: &[f64]) -> f64 {
        let later = if earlier > 1 { values[1] } else { 1.0 };
        (values[0].sinh() * f64::from(earlier).sqrt()) + later.ln()
    }
}

fn dynamic() -> Regression {
    Regression::new(Model::Dynamic).covariates(["a", "b"])
}

/// A fit at an edge has no curvature to compare; `edges` tests those.
pub fn inside(fit: Result<Fit, RegressionError>) -> Result<Fit, TestCaseError> {
    let fit = fit.unwrap();
    prop_assume!(fit.parameters.iter().all(|parameter| parameter.se.is_some()));
    Ok(fit)
}

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(8);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn cox_type_fits(seed: u64, model in 0..4_usize, is_efron: bool) {
        let model = [Model::AndersenGill, Model::Pwp, Model::PwpGap, Model::Wlw][model];
        let ties = if is_efron { Ties::Efron } else { Ties::Breslow };
        let mut rows = roughened(simulated(&Process::weibull(1.2, 1.0).xi(3.0), 16, 2.0, 6, seed));
        if model == Model::AndersenGill {
            rows.retain(|row| row.start != 0.75);
        }
        let fit = Regression::new(model).covariates(["a", "b"]).ties(ties).fit(&histories(&rows, &SIMULATED));
        let repaired = |_, age, _: &Row| if model == Model::PwpGap { 0.0 } else { age };
        assert_is_peak(&fit.unwrap(), &|beta, weight| {
            literal::partial(&literal::spells(&rows, model, beta, repaired, |_| 1.0), ties, weight)
        });
    }

    #[test]
    fn repairs_and_event_effects(seed: u64, repair in 0..5_usize, effect in 0..4_usize) {
        let (repair, repaired) = repairs()[repair].clone();
        type Factor = fn(f64, &[f64]) -> f64;
        let (effect, truth, factor): (EventEffect, &[f64], Factor) = match effect {
            0 => (EventEffect::Geometric, &[0.8], |k, v| v[0].powf(k)),
            1 => (EventEffect::JelinskiMoranda, &[6.0], |k, v| 1.0 - k / v[0]),
            2 => (EventEffect::LoadSharing { components: 3 }, &[1.5, 2.0], |k, v| {
                (3.0 - k) / 3.0 * [1.0, v[0], v[1], 0.0][k as usize]
            }),
            _ => (EventEffect::Custom(Arc::new(Bent)), &[-0.2, 0.8], |k, v| Bent.log_factor(k as u32, v).exp()),
        };
        let process = Process::weibull(1.2, 1.0).perfect_share(0.5).event_effect(effect.clone(), truth);
        let rows = roughened(simulated(&process, 25, 2.5, 9, seed));
        let fit = inside(dynamic().repair(repair).event_effect(effect).fit(&histories(&rows, &SIMULATED)))?;
        assert_is_peak(&fit, &|p, weight| {
            let spells = literal::spells(&rows, Model::Dynamic, &p[..2], repaired, |k| factor(k, &p[2..]));
            literal::partial(&spells, Ties::Breslow, weight)
        });
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn frailty_as_the_em_algorithm_finds_it(seed: u64, repair in 0..5_usize) {
        let (repair, repaired) = repairs()[repair].clone();
        let process = Process::weibull(1.0, 1.0).perfect_share(0.5).xi(1.0);
        let rows = roughened(simulated(&process, 20, 3.0, 12, seed));
        let model = dynamic().repair(repair).event_effect(EventEffect::Geometric).frailty(true);
        let fit = inside(model.fit(&histories(&rows, &SIMULATED)))?;
        assert_is_peak(&fit, &|p, _| {
            let spells = literal::spells(&rows, Model::Dynamic, &p[..2], repaired, |k| p[2].powf(k));
            literal::marginal_by_em(&spells, p[3])
        });
    }

    #[test]
    fn parametric_baselines(seed: u64, is_gamma: bool, is_first: bool, frailty: bool, has_faults: bool) {
        let kijima = if is_first { Repair::KijimaI } else { Repair::KijimaII };
        let (baseline, process) = match is_gamma {
            true => (Baseline::Gamma, Process::gamma(5.0, 0.2)),
            false => (Baseline::Weibull, Process::weibull(2.5, 1.0)),
        };
        let (effect, alpha) = if has_faults { (EventEffect::JelinskiMoranda, 14.0) } else { (EventEffect::Geometric, 0.9) };
        let process = process.repair(kijima(Degree::Given(0.2))).event_effect(effect.clone(), &[alpha]);
        let rows = simulated(&process.xi(if frailty { 3.0 } else { f64::INFINITY }), 40, 3.0, 99, seed);
        let model = dynamic().repair(kijima(Degree::Estimated)).event_effect(effect).baseline(baseline);
        let model = model.baseline_at(Profile::new().with("a", 0).with("b", 0)).frailty(frailty);
        let fit = inside(model.fit(&histories(&rows, &SIMULATED)))?;
        assert_is_peak(&fit, &|p, weight| {
            let repaired = |last: f64, age: f64, _: &Row| if is_first { last + p[5] * (age - last) } else { p[5] * age };
            let factor = |k: f64| if has_faults { 1.0 - k / p[2] } else { p[2].powf(k) };
            let spells: Vec<Spell> = literal::spells(&rows, Model::Dynamic, &p[..2], repaired, factor);
            literal::parametric(&spells, (baseline, p[3], p[4]), p.get(6).copied(), weight)
        });
    }
}

#[test]
fn the_jackknife_is_the_spread_of_fits_without_each_unit() {
    let rows = simulated(&Process::weibull(1.5, 1.0).xi(1.0), 15, 4.0, 99, 1);
    for baseline in [Baseline::Nonparametric, Baseline::Weibull] {
        let model = dynamic().baseline(baseline).frailty(true);
        let without = |unit: usize| {
            let rest: Vec<Row> = rows.iter().filter(|row| row.unit != unit).cloned().collect();
            let mut found = estimates(&model.fit(&histories(&rest, &SIMULATED)).unwrap());
            found.last_mut().into_iter().for_each(|xi| *xi = xi.recip());
            found
        };
        let refits: Vec<Vec<f64>> = (0..15).map(without).collect();
        let fit = model
            .standard_errors(StandardErrors::Jackknife)
            .fit(&histories(&rows, &SIMULATED))
            .unwrap();
        let error = |k: usize| {
            let mean = refits.iter().map(|refit| refit[k]).sum::<f64>() / 15.0;
            (refits.iter().map(|refit| (refit[k] - mean).powi(2)).sum::<f64>() * 14.0 / 15.0).sqrt()
        };
        let mut expected: Vec<f64> = (0..refits[0].len()).map(error).collect();
        *expected.last_mut().unwrap() *= estimates(&fit).last().unwrap().powi(2);
        assert_close(&errors(&fit), &expected, 1e-5);
    }
}

#[test]
fn the_jackknifes_covariances_are_those_of_fits_without_each_unit() {
    let (rows, model) = (fixture("bladder.csv"), Regression::new(Model::AndersenGill));
    let model = model.covariates(BLADDER).frailty(true);
    let fit = model.clone().standard_errors(StandardErrors::Jackknife).fit(&bladder()).unwrap();
    // ξ is jackknifed as its reciprocal, whose derivative is −1/ξ².
    let xi = estimates(&fit)[3];
    let without = |own: &[Row]| {
        let rest: Vec<Row> = rows.iter().filter(|row| row.unit != own[0].unit).cloned().collect();
        let found = estimates(&model.fit(&histories(&rest, &BLADDER)).unwrap());
        [found[0], found[1], found[2], -xi * xi / found[3]]
    };
    let refits: Vec<[f64; 4]> = rows.chunk_by(|a, b| a.unit == b.unit).map(without).collect();
    let (units, se) = (refits.len() as f64, errors(&fit));
    let mean = |k: usize| refits.iter().map(|refit| refit[k]).sum::<f64>() / units;
    let correlation = |(a, b): (usize, usize)| {
        let sum: f64 = refits.iter().map(|refit| (refit[a] - mean(a)) * (refit[b] - mean(b))).sum();
        sum * (units - 1.0) / units / (se[a] * se[b])
    };
    let expected: Vec<f64> = (0..16).map(|cell| correlation((cell / 4, cell % 4))).collect();
    assert_close(&standardised(&fit.covariance(), &se), &expected, 1e-4);
    assert!(fit.robust_covariance().rows().iter().flatten().all(Option::is_none));
}

#[test]
fn a_parameter_on_an_edge_or_no_parameter_at_all_leaves_no_covariance() {
    let model = Regression::new(Model::Dynamic).repair(Repair::Perfect).covariates(BLADDER);
    let model = model.event_effect(EventEffect::Geometric);
    let plain = model.fit(&bladder()).unwrap().covariance();
    let frail = model.frailty(true).fit(&bladder()).unwrap().covariance();
    assert_eq!(frail.get("rx", "xi"), None);
    assert_eq!(frail.get("rx", "alpha"), Some(plain.get("alpha", "rx").unwrap()));
    let bare = Regression::new(Model::AndersenGill).fit(&bladder()).unwrap();
    assert!(bare.covariance().rows().is_empty() && bare.robust_covariance().names().is_empty());
}
