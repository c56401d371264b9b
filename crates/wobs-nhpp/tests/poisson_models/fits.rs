use wobs_data::{Event, FittedMcf, Interval, Sample, Variance};
use wobs_math::distributions::ln_gamma;
use wobs_nhpp::{LimitMethod, Model, Nhpp, NhppError, Periods};

use crate::{COUNTS, EXPOSURES, close, models, random_fleet, sample, unequal};

#[test]
fn a_constant_rate_with_frailty_is_the_negative_binomial_regression_of_r() {
    // MASS::glm.nb(n ~ offset(log(t))); standard errors by optimHess, and limits by uniroot.
    let fit = Nhpp::new().model(Model::Hpp).frailty(true).fit(&unequal(|_| 1.0)).unwrap();
    let parameters = fit.parameters();
    close(parameters[0].estimate, 0.8740878110396, 1e-9);
    close(parameters[1].estimate, 0.4900891670292, 1e-9);
    close(parameters[0].se.unwrap(), 0.2369132892051, 1e-6);
    close(parameters[1].se.unwrap(), 0.3514094065807, 1e-6);
    // The density of the ages, given the counts.
    let ages = COUNTS.map(f64::from).into_iter().zip(EXPOSURES);
    let ages: f64 = ages.map(|(n, t)| ln_gamma(n + 1.0) - n * t.ln()).sum();
    close(fit.log_likelihood() - ages, -23.7816856368070, 1e-11);
    let Interval { lower, upper } = fit.limits(LimitMethod::Profile, 0.95)[1].unwrap();
    close(lower, 0.09562570047286, 1e-7);
    close(upper, 1.90527205914392, 1e-7);
    let (rate, variance) = (parameters[0].estimate, parameters[1].estimate);
    let lemon = fit.multipliers()[8];
    close(lemon.multiplier, (1.0 / variance + 19.0) / (1.0 / variance + 9.0 * rate), 1e-12);
}

#[test]
fn equal_periods_give_the_poisson_regression_of_r() {
    // glm(c(2, 3, 7, 6, 12) ~ I(0:4), family = poisson)
    let mut log = Sample::builder();
    let unit = log.unit("plant");
    log.window(unit, 0.0, 5.0);
    for (end, count) in [2, 3, 7, 6, 12].into_iter().enumerate() {
        log.event(unit, Event::at(end as f64 + 1.0).times(count));
    }
    let sample = log.build().unwrap();
    let ends = vec![1.0, 2.0, 3.0, 4.0];
    let own = Periods::inspections([("plant".into(), ends.clone())]);
    for periods in [Periods::every(1.0), Periods::ending_at(ends), own] {
        let fit = Nhpp::new().model(Model::Loglinear).periods(periods.unwrap());
        let fit = fit.fit(&sample).unwrap();
        let slope = &fit.parameters()[1];
        close(slope.estimate, 0.4106032494540, 1e-9);
        close(slope.se.unwrap(), 0.1431982949505, 1e-6);
        close(fit.at(&[1.0])[0].unwrap().mcf.ln(), 0.8077339389074, 1e-9);
        close(fit.log_likelihood(), -9.2644458466240, 1e-11);
    }
}

/// The likelihood as the papers write it, in the reported parameters.
fn literal(sample: &Sample, model: &Model, width: Option<f64>, p: &[f64]) -> f64 {
    let mean = |t: f64| match model {
        Model::Power => (t / p[1]).powf(p[0]),
        Model::Loglinear => p[0].exp() * (p[1] * t).exp_m1() / p[1],
        Model::Hpp => p[0] * t,
        _ => p[0] * t.min(3.3) + p[1] * (t.clamp(3.3, 6.0) - 3.3) + p[2] * (t - 6.0).max(0.0),
    };
    let rate = |t: f64| match model {
        Model::Power => p[0] * mean(t) / t,
        Model::Loglinear => (p[0] + p[1] * t).exp(),
        Model::Hpp => p[0],
        _ => p[usize::from(t > 3.3) + usize::from(t > 6.0)],
    };
    let shape = 1.0 / p[p.len() - 1];
    let of_unit = |unit: wobs_data::Unit<'_>| {
        let all: f64 = unit.windows().iter().map(|w| mean(w.end) - mean(w.start)).sum();
        let of_event = |t: f64| match width {
            None => rate(t).ln(),
            Some(width) => {
                let w = unit.windows().iter().find(|w| t <= w.end).unwrap();
                let end = (t / width).ceil() * width;
                (mean(end.min(w.end)) - mean((end - width).max(w.start))).ln()
            }
        };
        let n = unit.events().len() as f64;
        let ages: f64 = unit.events().iter().map(|event| of_event(event.age)).sum();
        let mixed = ln_gamma(n + shape) - ln_gamma(shape) + shape * shape.ln()
            - (n + shape) * (shape + all).ln();
        unit.copies() as f64 * (ages + mixed)
    };
    sample.units().map(of_unit).sum()
}

#[test]
fn fits_are_the_maxima_of_the_literal_likelihood_and_have_its_curvature() {
    for (seed, model) in (0..12).zip(models().iter().cycle()) {
        for width in [None, Some(2.0)] {
            let sample = random_fleet(seed);
            let periods = width.map(|width| Periods::every(width).unwrap());
            let fit = Nhpp::new().model(model.clone()).frailty(true).periods(periods);
            let fit = fit.fit(&sample).unwrap();
            let (found, size) = (fit.parameters(), fit.parameters().len());
            // Steps are in standard errors, so the inverse curvature has ones on its diagonal.
            let at = |steps: &[(usize, f64)]| {
                let mut point: Vec<f64> = found.iter().map(|own| own.estimate).collect();
                steps.iter().for_each(|&(i, step)| point[i] += 2e-3 * step * found[i].se.unwrap());
                literal(&sample, model, width, &point)
            };
            if width.is_none() {
                close(fit.log_likelihood(), at(&[]), 1e-11);
            }
            let curvature = |index: usize| {
                let corner = |a: f64, b: f64| a * b * at(&[(index / size, a), (index % size, b)]);
                -(corner(1., 1.) + corner(1., -1.) + corner(-1., 1.) + corner(-1., -1.)) / 16e-6
            };
            let information: Vec<f64> = (0..size * size).map(curvature).collect();
            let inverse = wobs_math::linalg::inverse(&information).unwrap();
            for i in 0..size {
                assert!((at(&[(i, 1.0)]) - at(&[(i, -1.0)])).abs() < 4e-7, "{model:?} {i}");
                close(inverse[i * (size + 1)], 1.0, 2e-3);
                for (j, entry) in fit.covariance().rows()[i].iter().enumerate() {
                    let scale = found[i].se.unwrap() * found[j].se.unwrap();
                    assert!((entry.unwrap() / scale - inverse[i * size + j]).abs() < 2e-3);
                }
            }
        }
    }
}

#[test]
fn fits_to_counts_approach_the_exact_fit_as_periods_shrink() {
    let sample = random_fleet(1);
    for (model, frailty) in models().into_iter().flat_map(|m| [(m.clone(), false), (m, true)]) {
        let exact = Nhpp::new().model(model).frailty(frailty);
        let expected = exact.fit(&sample).unwrap().parameters();
        for width in [1e-1, 1e-3, 1e-5] {
            let counted = exact.clone().periods(Periods::every(width).unwrap());
            for (own, exact) in counted.fit(&sample).unwrap().parameters().iter().zip(&expected) {
                assert!((own.estimate - exact.estimate).abs() < width * exact.se.unwrap());
                close(own.se.unwrap(), exact.se.unwrap(), width);
                close(own.robust_se.unwrap(), exact.robust_se.unwrap(), width);
            }
        }
    }
}

#[test]
fn influence_is_the_effect_of_one_more_copy() {
    let sample = random_fleet(2);
    for model in models() {
        let estimator =
            Nhpp::new().model(model).frailty(true).periods(Periods::every(2.0).unwrap());
        let mcf = |more: u64| {
            let mut copies: Vec<u64> = sample.units().map(|unit| 100_000 * unit.copies()).collect();
            copies[11] += more;
            estimator.fit(&sample.reweighted(&copies).unwrap()).unwrap().at(&[8.0])[0].unwrap().mcf
        };
        let influence = estimator.fit(&sample).unwrap().influence(8.0).unwrap();
        close(1e5 * (mcf(1) - mcf(0)), influence[11], 1e-3);
    }
}

#[test]
fn equal_units_have_no_frailty_and_the_poisson_fit() {
    let whole = &[(0.0, 9.0)][..];
    let sample = sample(&[(whole, &[2.0, 7.0]), (whole, &[5.0, 8.0]), (whole, &[1.0, 6.0])]);
    for variance in [Variance::Calibrated, Variance::Robust, Variance::Poisson] {
        let plain = Nhpp::new().variance(variance);
        let mixed = plain.clone().frailty(true).fit(&sample).unwrap();
        let plain = plain.fit(&sample).unwrap();
        assert_eq!(mixed.frailty_variance(), Some(0.0));
        assert!(mixed.multipliers().iter().all(|own| own.multiplier == 1.0));
        close(mixed.aic(), plain.aic() + 2.0, 1e-12);
        let (mixed, plain) = (mixed.at(&[4.0])[0].unwrap(), plain.at(&[4.0])[0].unwrap());
        close(mixed.mcf, plain.mcf, 1e-9);
        close(mixed.variance.unwrap(), plain.variance.unwrap(), 1e-8);
    }
}

#[test]
fn the_rate_has_crows_estimate_and_variance() {
    let ages = [1.0, 4.0, 6.0, 7.5, 9.0];
    let fit = Nhpp::new().fit(&sample(&[(&[(0.0, 10.0)], &ages)])).unwrap();
    let beta = 5.0 / ages.iter().map(|t| (10.0_f64 / t).ln()).sum::<f64>();
    // At the end of a test the rate is nβ/T, and its logarithm has variance 2/n.
    let (end, factor) = (fit.rate(10.0, 0.95).unwrap(), (1.959963984540054 * 0.4_f64.sqrt()).exp());
    close(end.rate, beta / 2.0, 1e-10);
    close(end.mtbf_limits().unwrap().upper, 2.0 / beta * factor, 1e-9);
    assert!([0.0, -1.0, f64::NAN].iter().all(|&age| fit.rate(age, 0.95).is_none()));
}

/// One system with n events up to T has the information n/β² · [[1 + L², −β²L/η], [·, β⁴/η²]] in β and
/// η, where L = ln n.
#[test]
fn the_power_law_has_the_inverse_of_its_information_on_paper() {
    let fit = Nhpp::new().fit(&sample(&[(&[(0.0, 10.0)], &[1.0, 4.0, 6.0, 7.5, 9.0])])).unwrap();
    let ([beta, eta], log) = ([0, 1].map(|k| fit.parameters()[k].estimate), 5.0_f64.ln());
    let covariance = fit.covariance();
    close(covariance.get("beta", "beta").unwrap(), beta * beta / 5.0, 1e-10);
    close(covariance.get("beta", "eta").unwrap(), eta * log / 5.0, 1e-10);
    close(
        covariance.get("eta", "eta").unwrap(),
        (eta / beta).powi(2) * (1.0 + log * log) / 5.0,
        1e-10,
    );
    assert_eq!(fit.robust_covariance().rows(), [[None; 2]; 2]);
}

#[test]
fn the_sandwich_is_the_sum_of_the_squared_effects_of_one_more_copy() {
    const MANY: u64 = 1_000_000;
    let priced = unequal(|unit| 1.0 + unit as f64);
    let cases = models().map(|model| (model, random_fleet(2))).into_iter();
    for (model, sample) in cases.chain([(Model::Hpp, priced)]) {
        for frailty in [false, true] {
            let estimator = Nhpp::new().model(model.clone()).frailty(frailty);
            let fit = estimator.fit(&sample).unwrap();
            let (found, size) = (fit.parameters(), fit.parameters().len());
            let mut expected = vec![0.0; size * size];
            for (row, unit) in sample.units().enumerate() {
                let mut copies: Vec<u64> =
                    sample.units().map(|unit| MANY * unit.copies()).collect();
                copies[row] += 1;
                let moved =
                    estimator.fit(&sample.reweighted(&copies).unwrap()).unwrap().parameters();
                let effect = |k: usize| {
                    MANY as f64 * (moved[k].estimate - found[k].estimate)
                        / found[k].robust_se.unwrap()
                };
                for (cell, sum) in expected.iter_mut().enumerate() {
                    *sum += unit.copies() as f64 * effect(cell / size) * effect(cell % size);
                }
            }
            for (cell, entry) in fit.robust_covariance().rows().iter().flatten().enumerate() {
                let scale =
                    found[cell / size].robust_se.unwrap() * found[cell % size].robust_se.unwrap();
                assert!((entry.unwrap() / scale - expected[cell]).abs() < 1e-4, "{model:?} {cell}");
            }
            for own in &found {
                close(
                    fit.covariance().get(&own.name, &own.name).unwrap(),
                    own.se.unwrap().powi(2),
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn counts_that_determine_nothing_are_refused() {
    let fit = |model: &Model, width: f64, events: &[f64]| {
        let estimator = Nhpp::new().model(model.clone()).periods(Periods::every(width).unwrap());
        estimator.fit(&sample(&[(&[(0.0, 10.0)], events)])).map(|fit| fit.parameters())
    };
    for model in [Model::Power, Model::Loglinear] {
        for (width, age) in [(10.0, 10.0), (5.0, 10.0), (5.0, 5.0)] {
            assert_eq!(
                fit(&model, width, &[age; 4]),
                Err(NhppError::Undetermined),
                "{model:?} {width} {age}"
            );
        }
    }
    let pieces = Model::Piecewise(vec![5.0]);
    assert_eq!(fit(&pieces, 10.0, &[10.0; 4]), Err(NhppError::Undetermined));
    let rates = fit(&pieces, 5.0, &[10.0; 4]).unwrap();
    assert_eq!((rates[0].estimate, rates[0].se), (0.0, None));
    close(rates[1].estimate, 0.8, 1e-10);
    assert!(matches!(fit(&Model::Hpp, 5.0, &[0.0]), Err(NhppError::EmptyPeriod { .. })));
    assert!(Periods::every(0.0).is_err() && Periods::ending_at(vec![2.0, 1.0]).is_err());
}
