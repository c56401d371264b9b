//! Influence and the error of a sample of ends, against differences of refitted estimates.

use proptest::prelude::*;
use wobs_data::FittedMcf;
use wobs_truncated::{Model, Population, Truncated};

use crate::fleet::{DAYS, Fleet, assert_close, config, curve, fleets};

/// With every count multiplied by this, one more unit is a small change.
const SCALE: u64 = 100_000;

fn with_population(population: &Population) -> Vec<Truncated> {
    let known = || Some(population.clone());
    vec![
        Truncated::known_population(population.clone()),
        Truncated::moment(population.clone()),
        Truncated::unlinked(known()),
        Truncated::parametric(Model::Power, known()),
        Truncated::parametric(Model::Loglinear, known()),
        Truncated::parametric(Model::Piecewise(vec![4.0]), known()),
        Truncated::negative_binomial(Model::Power, known()),
    ]
}

/// A mileage limit of 1 that is reached on each day with the given weight.
fn surveyed(fleet: &Fleet, weights: &[f64], size: Option<u64>) -> Population {
    let rates = weights.iter().enumerate().map(|(day, &weight)| (1.0 / (day + 1) as f64, weight));
    let ends = fleet.ends().with_mileage_limit(1.0, rates).unwrap();
    fleet.population_with(if size.is_some() { ends.sampled(size).unwrap() } else { ends })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn influence_is_what_one_more_copy_does(mut fleet in fleets(), day in 1..=DAYS, row in 0..4_usize) {
        fleet.claimants.iter_mut().for_each(|claimant| claimant.copies *= SCALE);
        fleet.strata.iter_mut().for_each(|stratum| stratum.0 = (stratum.0 + 1) * SCALE);
        let mut estimators = with_population(&fleet.population());
        estimators.extend([Truncated::conditional(), Truncated::unlinked(None)]);
        estimators.push(Truncated::parametric(Model::Power, None));
        estimators.push(Truncated::negative_binomial(Model::Hpp, None));
        let (mut more, mut fewer) = (fleet.clone(), fleet.clone());
        more.claimants[row].copies += 1;
        fewer.claimants[row].copies -= 1;
        for estimator in estimators {
            let Ok(fit) = estimator.fit(&fleet.sample()) else { continue };
            let Some(influence) = fit.influence(day as f64) else { continue };
            let mcf = |fleet: &Fleet| curve(&estimator, &fleet.sample())[day].unwrap().mcf;
            let difference = (mcf(&more) - mcf(&fewer)) / 2.0;
            assert_close(influence[row] * SCALE as f64, difference * SCALE as f64, 1e-5);
        }
    }

    #[test]
    fn a_survey_adds_the_variance_of_the_delta_method(
        fleet in fleets(),
        weights in prop::collection::vec(prop_oneof![Just(0.0), 0.2..1.0], DAYS - 1),
    ) {
        let (weights, size, step) = ([weights, vec![0.5]].concat(), 7, 1e-5);
        let (sample, total) = (fleet.sample(), weights.iter().sum::<f64>());
        let curves = |weights: &[f64], size| -> Vec<_> {
            let estimators = with_population(&surveyed(&fleet, weights, size));
            estimators.iter().map(|each| Some(each.fit(&sample).ok()?.at(&crate::fleet::days()))).collect()
        };
        let (exact, sampled) = (curves(&weights, None), curves(&weights, Some(size)));
        let mut added = vec![[0.0; DAYS + 1]; exact.len()];
        for limit in (0..DAYS).filter(|&limit| weights[limit] > 0.0) {
            let [up, down] = [step, -step].map(|step| {
                let mut moved = weights.clone();
                moved[limit] += step * total;
                curves(&moved, None)
            });
            for which in (0..exact.len()).filter(|&which| exact[which].is_some()) {
                for day in 0..=DAYS {
                    let [up, down] = [&up, &down].map(|side| side[which].as_ref().unwrap()[day].unwrap().mcf);
                    let slope = (up - down) / (2.0 * step);
                    added[which][day] += weights[limit] / total * slope * slope / size as f64;
                }
            }
        }
        for which in (0..exact.len()).filter(|&which| exact[which].is_some()) {
            for day in 0..=DAYS {
                let [exact, sampled] = [&exact, &sampled].map(|each| each[which].as_ref().unwrap()[day].unwrap());
                assert_close(sampled.mcf, exact.mcf, 1e-10);
                if let (Some(exact), Some(sampled)) = (exact.variance, sampled.variance) {
                    assert_close(sampled - exact, added[which][day], 1e-4);
                }
            }
        }
    }
}
