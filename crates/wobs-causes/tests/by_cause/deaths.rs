//! The estimator of Ghosh and Lin, and samples that carry deaths.

use wobs_causes::Causes;
use wobs_data::engine::Skew;
use wobs_data::{McfEstimator, Sample, SampleError, Unit, Variance, Warning, Window};
use wobs_np::{GhoshLin, Nonparametric};

use crate::{NAMES, assert_near, complete, fleet, size, slope, total, watched};

/// Two rows in three die: at their last event, or a little later, which may be in a gap.
fn mortal(seed: u64) -> Sample {
    let sample = fleet(seed);
    let death = |(row, unit): (usize, Unit<'_>)| {
        let last = unit.events().last().map_or(3.0, |event| event.age);
        [None, Some(last), Some(last + 2.0)][row % 3]
    };
    sample.with_deaths(&sample.units().enumerate().map(death).collect::<Vec<_>>()).unwrap()
}

fn literal(sample: &Sample, weights: &[f64], until: u32) -> f64 {
    let (mut alive, mut mcf) = (1.0, 0.0);
    for age in (0..=until).map(f64::from) {
        let at_risk = total(sample, weights, |unit| watched(sample, unit, age));
        let dies =
            |unit: &Unit<'_>| watched(sample, unit, age) * f64::from(unit.death() == Some(age));
        if at_risk > 0.0 {
            mcf += alive * total(sample, weights, |unit| size(unit, age, None)) / at_risk;
            alive *= 1.0 - total(sample, weights, dies) / at_risk;
        }
    }
    mcf
}

#[test]
fn the_estimate_its_influence_and_its_variance_are_the_literal_ones() {
    for seed in 0..40 {
        let sample = mortal(seed);
        let fit = GhoshLin::new().variance(Variance::Robust).fit(&sample).unwrap();
        for until in [8, 14, 18, 27, 32].into_iter().filter(|&age| sample.spans(f64::from(age))) {
            let (estimate, influence) =
                (fit.at(&[until.into()])[0].unwrap(), fit.influence(until.into()).unwrap());
            assert_near(estimate.mcf, literal(&sample, sample.weights(), until), 1e-12);
            let mut variance = 0.0;
            for (row, copies) in sample.weights().iter().enumerate() {
                let expected = slope(&sample, row, |weights| literal(&sample, weights, until));
                assert_near(influence[row], expected, 1e-7);
                variance += copies * expected * expected;
            }
            assert_near(estimate.variance.unwrap(), variance, 1e-7);
        }
    }
}

#[test]
fn complete_histories_give_the_plain_mean_of_the_counts() {
    let sample =
        complete(&[&[(1.0, 0), (4.0, 0)], &[(2.0, 0), (6.0, 0), (8.0, 0)], &[], &[(9.0, 0)]]);
    let sample = sample.with_deaths(&[Some(4.0), None, Some(5.0), None]).unwrap();
    let at =
        |variance| GhoshLin::new().variance(variance).fit(&sample).unwrap().at(&[10.0])[0].unwrap();
    // The counts are 2, 3, 0 and 1.
    assert_near(at(Variance::Robust).mcf, 1.5, 1e-12);
    assert_near(at(Variance::Robust).variance.unwrap(), 5.0 / 16.0, 1e-12);
    // Six events of 1/4 each, and 3/4 still to come at deaths with Greenwood's terms 1/12 and 1/6.
    assert_near(at(Variance::Poisson).variance.unwrap(), 6.0 / 16.0 + 9.0 / 16.0 / 4.0, 1e-12);
    assert_near(
        Nonparametric::new().fit(&sample).unwrap().at(&[10.0])[0].unwrap().mcf,
        2.25,
        1e-12,
    );
}

#[test]
fn without_deaths_it_is_the_nonparametric_estimator() {
    for seed in 0..20 {
        let sample = fleet(seed);
        for variance in [Variance::Calibrated, Variance::Robust, Variance::Poisson] {
            let ours = GhoshLin::new().variance(variance).fit(&sample).unwrap();
            let plain = Nonparametric::new().variance(variance).fit(&sample).unwrap();
            assert_eq!(ours.warnings(), plain.warnings());
            for (ours, plain) in
                ours.at(sample.event_ages()).into_iter().zip(plain.at(sample.event_ages()))
            {
                let (ours, plain) = (ours.unwrap(), plain.unwrap());
                assert_near(ours.mcf, plain.mcf, 1e-12);
                assert_near(Skew::of(&ours).carried, Skew::of(&plain).carried, 1e-7);
                assert_near(ours.variance.unwrap_or(-1.0), plain.variance.unwrap_or(-1.0), 1e-9);
                assert_near(
                    ours.freedom.map_or(0.0, f64::recip),
                    plain.freedom.map_or(0.0, f64::recip),
                    1e-7,
                );
            }
        }
    }
}

#[test]
fn ages_that_nobody_lived_to_see_are_allowed_for() {
    // Two events in an exposure of 2 + 6, and a quarter alive until the last death at 6.
    let deaths = [Some(0.5), Some(0.5), Some(1.0), Some(6.0)];
    let sample =
        complete(&[&[][..], &[], &[], &[(2.0, 0), (3.0, 0)]]).with_deaths(&deaths).unwrap();
    let fit = GhoshLin::new().fit(&sample).unwrap();
    let unreached = |age: f64| Skew::of(&fit.at(&[age])[0].unwrap()).unreached;
    assert_eq!(unreached(6.0), 0.0);
    assert_near(unreached(10.0), 2.0 / 8.0 * 4.0 / 4.0, 1e-12);
}

#[test]
fn the_last_survivors_events_weigh_no_more_than_anybodys() {
    // With complete follow-up the share alive over the number at risk stays 1/4.
    let deaths = [Some(2.0), Some(3.0), Some(4.0), None];
    let sample = complete(&[&[(1.0, 0)][..], &[], &[], &[(6.0, 0)]]).with_deaths(&deaths).unwrap();
    let skew = Skew::of(&GhoshLin::new().fit(&sample).unwrap().at(&[10.0])[0].unwrap());
    assert_near(skew.heavy_weight, 0.25, 1e-12);
    assert_near(skew.usual_weight, 0.25, 1e-12);
}

#[test]
fn deaths_survive_resampling_splitting_cutting_and_causes() {
    let deaths = |sample: &Sample| sample.units().map(|unit| unit.death()).collect::<Vec<_>>();
    let sample = complete(&[&[][..]; 3]).with_deaths(&[Some(4.0), None, Some(8.0)]).unwrap();
    assert_eq!(sample.units().next().unwrap().windows(), [Window::new(0.0, 4.0)]);
    assert_eq!(deaths(&sample.reweighted(&[0, 1, 2]).unwrap()), [None, Some(8.0)]);
    assert_eq!(deaths(&sample.split(&[1, 2, 1]).unwrap()[0].1), [Some(4.0), Some(8.0)]);
    assert_eq!(deaths(&sample.between(None, Some(6.0)).unwrap()), [Some(4.0), None, None]);
    for sample in (0..10).map(mortal) {
        let at = |own: &Sample| GhoshLin::new().fit(own).unwrap().at(&[18.0])[0].unwrap().mcf;
        let causes = Causes::new(&sample, &NAMES).unwrap();
        assert_near(causes.iter().map(|cause| at(&cause.sample())).sum(), at(&sample), 1e-12);
    }
}

#[test]
fn impossible_deaths_are_refused_and_awkward_ones_named() {
    let sample = complete(&[&[(5.0, 0)]]);
    assert!(
        matches!(sample.with_deaths(&[Some(4.0)]).unwrap_err(), SampleError::EventAfterDeath { ref unit, event: 5.0, death: 4.0, .. } if unit == "1")
    );
    assert!(matches!(sample.with_deaths(&[Some(f64::NAN)]), Err(SampleError::BadDeath { .. })));
    assert!(matches!(sample.with_deaths(&[]), Err(SampleError::WrongLength { .. })));
    assert!(GhoshLin::new().variance(Variance::Zuo).fit(&sample).is_err());

    let mut builder = Sample::builder();
    let (a, b, c) = (builder.unit("A"), builder.unit("B"), builder.unit("C"));
    builder.window(a, 0.0, 1.0).window(b, 0.0, 9.0).window(c, 3.0, 9.0).event(c, 4.0);
    let sample = builder.build().unwrap().with_deaths(&[Some(1.5), Some(2.0), None]).unwrap();
    let expected = [
        Warning::DeathsUnwatched { count: 1, unit: "A".into() },
        Warning::NoSurvivors { age: 2.0 },
    ];
    assert_eq!(GhoshLin::new().fit(&sample).unwrap().warnings()[1..], expected);
}
