//! The joint frailty model against its literal likelihood.

use proptest::prelude::*;
use rand::RngExt;
use rand_distr::{Distribution, Gamma};
use wobs_dynamic::*;

use crate::support::*;
use crate::twins::{assert_is_peak, config};

const UNITS: usize = 40;

/// For each unit, its covariate and the steps in which it is observed, each with its events and deaths.
type Lives = Vec<(f64, Vec<(usize, [f64; 2])>)>;

/// On a grid of ten ages, so that there are ties, and with gaps and late entry.
fn lives(seed: u64, power: f64) -> Lives {
    let mut random = wobs_math::stream(seed, &[]);
    let life = |unit: usize| {
        let (x, frailty) =
            ((unit % 2) as f64, Gamma::new(1.2_f64, 1.0 / 1.2).unwrap().sample(&mut random));
        let mut steps = Vec::new();
        for step in (0..10).filter(|step| *step != unit % 13) {
            let events =
                (0..8).filter(|_| random.random::<f64>() < frailty * (0.1 - 0.03 * x)).count();
            let dies = random.random::<f64>() < 0.08 * frailty.powf(power);
            steps.push((step, [events as f64, f64::from(dies)]));
            if dies {
                break;
            }
        }
        (x, steps)
    };
    (0..UNITS).map(life).collect()
}

fn histories_of(lives: &Lives) -> Histories {
    let (mut builder, mut values) = (Histories::builder(), Vec::new());
    for (x, steps) in lives {
        let key = builder.unit("");
        for &(step, [events, deaths]) in steps {
            builder.row(key, step as f64, step as f64 + 1.0, events as u32);
            values.push(*x);
            if deaths > 0.0 {
                builder.death(key, step as f64 + 1.0);
            }
        }
    }
    builder.column(Column::numbers("x", values));
    builder.build().unwrap()
}

/// The likelihood of Liu, Wolfe and Huang at β, α, γ and ξ, with both baselines found by EM and the
/// frailty summed over a fixed grid. Also each unit's mean frailty, and the baseline of events.
fn literal(lives: &Lives, p: &[f64]) -> (f64, Vec<f64>, f64) {
    const STEP: f64 = 0.15;
    let (power, xi) = (p[2], p[3]);
    let constant = xi * xi.ln() - statrs::function::gamma::ln_gamma(xi);
    let grid: Vec<_> = (-260..40)
        .map(|k| f64::from(k) * STEP)
        .map(|x| (x, [x.exp(), (power * x).exp()]))
        .collect();
    let mut means = vec![[1.0; 2]; lives.len()];
    loop {
        let (mut counts, mut at_risk) = ([[0.0; 2]; 10], [[0.0; 2]; 10]);
        for ((x, steps), mean) in lives.iter().zip(&means) {
            for (&(step, own), k) in steps.iter().flat_map(|step| [(step, 0), (step, 1)]) {
                counts[step][k] += own[k];
                at_risk[step][k] += mean[k] * (p[k] * x).exp();
            }
        }
        let (mut total, mut change) = (0.0, 0.0_f64);
        for ((x, steps), mean) in lives.iter().zip(&mut means) {
            let (mut seen, mut expected) = ([0.0; 2], [0.0; 2]);
            for (&(step, own), k) in steps.iter().flat_map(|step| [(step, 0), (step, 1)]) {
                let rate = (p[k] * x).exp() / at_risk[step][k];
                (seen[k], expected[k]) = (seen[k] + own[k], expected[k] + rate * counts[step][k]);
                total += own[k] * (rate.ln() + 1.0);
            }
            let mut sums = [0.0; 3];
            for (log, [nu, raised]) in &grid {
                let prior = constant + xi * (log - nu);
                let weight = (prior + (seen[0] + power * seen[1]) * log
                    - nu * expected[0]
                    - raised * expected[1])
                    .exp();
                sums = [sums[0] + weight * nu, sums[1] + weight * raised, sums[2] + weight];
            }
            total += (sums[2] * STEP).ln();
            let next = [sums[0] / sums[2], sums[1] / sums[2]];
            change = change.max((next[0] - mean[0]).abs()).max((next[1] - mean[1]).abs());
            *mean = next;
        }
        if change < 1e-8 {
            let baseline = (0..10).map(|step| counts[step][0] / at_risk[step][0]).sum();
            return (total, means.iter().map(|own| own[0]).collect(), baseline);
        }
    }
}

fn model() -> Regression {
    Regression::new(Model::JointFrailty).covariates(["x"])
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn the_fit_is_the_peak_of_the_literal_likelihood(seed: u64, power in -0.4..1.0_f64) {
        let lives = lives(seed, power);
        let fit = model().fit(&histories_of(&lives)).unwrap();
        assert_is_peak(&fit, &|p, _| literal(&lives, p).0);
        let (_, means, baseline) = literal(&lives, &estimates(&fit));
        assert_close(&fit.units().map(|unit| unit.multiplier).collect::<Vec<_>>(), &means, 1e-5);
        assert_close(&[fit.baseline(Some(&[10.0]))[0].points[0].cumulative_hazard.unwrap()], &[baseline], 1e-5);
    }
}

#[test]
fn its_jackknife_is_that_of_refits() {
    let lives = lives(1, 0.5);
    let without = |unit: usize| {
        let fewer = [&lives[..unit], &lives[unit + 1..]].concat();
        model().fit(&histories_of(&fewer)).unwrap().parameter("death:x").unwrap().estimate.unwrap()
    };
    let (refits, units) = ((0..UNITS).map(without).collect::<Vec<_>>(), UNITS as f64);
    let mean = refits.iter().sum::<f64>() / units;
    let se =
        (refits.iter().map(|own| (own - mean).powi(2)).sum::<f64>() * (units - 1.0) / units).sqrt();
    let fit =
        model().standard_errors(StandardErrors::Jackknife).fit(&histories_of(&lives)).unwrap();
    assert_close(&[errors(&fit)[1]], &[se], 1e-5);
}

#[test]
fn without_frailty_or_deaths_it_gives_no_estimate() {
    let mut lives = lives(1, 0.0);
    let steps = |lives: &mut Lives, k: usize, value: f64| {
        lives.iter_mut().flat_map(|own| &mut own.1).for_each(|step| step.1[k] = value);
        model().fit(&histories_of(lives)).unwrap_err()
    };
    assert_eq!(steps(&mut lives, 0, 1.0), RegressionError::NoSharedFrailty);
    assert_eq!(steps(&mut lives, 1, 0.0), RegressionError::NoDeaths);
}
