//! The intervals that reweight units must see the unseen ones.

use wobs_ci::{Confidence, Interval, Method};
use wobs_data::{FittedMcf, McfEstimator, Sample};
use wobs_truncated::{Ends, Model, Population, Truncated};

use crate::fleet::{assert_close, population_of, simulated};

const BOTH: [Method; 2] = [Method::Abc, Method::EmpiricalLikelihood];

fn limits(sample: &Sample, estimator: &dyn McfEstimator, method: Method, age: f64) -> Interval {
    Confidence::new().curve(sample, estimator, &method, &[age]).unwrap().intervals[0].unwrap()
}

/// 16 claimants, and a row for `unseen` others if there are any.
fn fleet(unseen: u64) -> Sample {
    let mut builder = Sample::builder();
    for i in 0..16_u32 {
        let unit = builder.unit("");
        builder.window(unit, 0.0, f64::from(10 - i * 3 % 5));
        (0..=(i * i + i / 2) % 4).for_each(|claim| _ = builder.event(unit, f64::from(claim + 1)));
    }
    if unseen > 0 {
        let unit = builder.unit("");
        builder.copies(unit, unseen).window(unit, 0.0, 10.0);
    }
    builder.build().unwrap()
}

/// Likelihood (9) with a weight for each of the 60 units was written out in R, for `abc.ci` of boot
/// 1.3-28 and for `optim` on the weights whose deviance is `qchisq(0.95, 1)`.
#[test]
fn a_constant_rate_in_a_known_population_agrees_with_r() {
    let population = population_of(60, &[6.0, 7.0, 8.0, 9.0, 10.0]);
    let estimator = Truncated::parametric(Model::Hpp, Some(population));
    let expected = [[0.398388544184, 1.061841231014], [0.39799371608, 1.04737535321]];
    for (method, [lower, upper]) in BOTH.into_iter().zip(expected) {
        let hidden = limits(&fleet(44), &estimator.clone().on_claimants(), method, 8.0);
        for found in [limits(&fleet(0), &estimator, method, 8.0), hidden] {
            assert_close(found.lower, lower, 1e-5);
            assert_close(found.upper, upper, 1e-5);
        }
    }
}

/// The claims are Poisson, so in a large sample the units' spread is the model's.
#[test]
fn with_many_claims_every_estimator_has_its_normal_interval() {
    let (sample, population) = simulated(3000, 0.004, 0.0, 5);
    for estimator in [
        Truncated::conditional(),
        Truncated::known_population(population.clone()),
        Truncated::moment(population.clone()),
        Truncated::parametric(Model::Power, None),
    ] {
        let estimate = estimator.fit(&sample).unwrap().at(&[200.0])[0].unwrap();
        for method in BOTH {
            let Interval { lower, upper } = limits(&sample, &estimator, method, 200.0);
            assert_close((upper - lower) / 3.92, estimate.se().unwrap(), 0.1);
            assert!((lower.midpoint(upper) - estimate.mcf).abs() < 0.2 * estimate.se().unwrap());
        }
    }
}

#[test]
fn a_sample_of_ends_is_refused() {
    let ends = Ends::new([6.0, 8.0, 10.0]).unwrap().sampled(None).unwrap();
    let estimator = Truncated::moment(Population::new(60, ends).unwrap());
    for method in BOTH {
        let refusal = Confidence::new().curve(&fleet(0), &estimator, &method, &[5.0]).unwrap_err();
        assert!(refusal.to_string().contains("sample of ends"));
    }
}
