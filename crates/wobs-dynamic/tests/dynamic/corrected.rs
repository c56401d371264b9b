//! The corrected sandwich, on paper and from the whole hat matrix.

use proptest::prelude::*;
use wobs_dynamic::*;
use wobs_math::linalg::{dot, inverse, times};

use crate::literal::{self, Spell};
use crate::support::*;
use crate::twins::{config, roughened};

/// Units that are all observed from 0 to 1, each with its count of events and its covariates.
fn counts(units: &[(u32, &[f64])]) -> Vec<Row> {
    let mut rows = Vec::new();
    for (unit, &(events, x)) in units.iter().enumerate() {
        let age = |k: u32| if k == 0 { 0.0 } else { f64::from(k) / 20.0 + unit as f64 / 1000.0 };
        rows.extend((0..events).map(|k| row(unit, age(k), age(k + 1), 1, x)));
        rows.push(row(unit, age(events), 1.0, 0, x));
    }
    rows
}

fn two_groups(marked: &[u32], others: &[u32]) -> Vec<Row> {
    let units =
        marked.iter().map(|&n| (n, &[1.0][..])).chain(others.iter().map(|&n| (n, &[0.0][..])));
    counts(&units.collect::<Vec<_>>())
}

fn ag() -> Regression {
    Regression::new(Model::AndersenGill).covariates(["x"])
}

/// With equal follow-up it is Welch's s²/(n·mean²) summed over the groups: 7/(3·16) + 2.5/(5·4).
/// Each group's share of the Poisson variance is 1/12 and 1/10, on 2 and 4 degrees of freedom.
#[test]
fn two_groups_give_welchs_variance_and_degrees_of_freedom() {
    let data = histories(&two_groups(&[2, 3, 7], &[0, 1, 2, 3, 4]), &["x"]);
    let se = (7.0_f64 / 48.0 + 0.125).sqrt();
    let df = (1.0_f64 / 12.0 + 0.1).powi(2) / (1.0 / 288.0 + 1.0 / 400.0);
    for model in [ag(), ag().baseline(Baseline::Weibull)] {
        let fit = model.interval_basis(IntervalBasis::Corrected).fit(&data).unwrap();
        let x = &fit.parameters[0];
        assert_close(&[x.corrected_se.unwrap(), x.df.unwrap()], &[se, df], 1e-6);
        // R's 2 * pt(-log(2) / se, df) and qt(0.975, df).
        assert_close(&[x.p_value.unwrap(), x.p_value_corrected.unwrap()], &[0.23428617; 2], 1e-6);
        assert_close(&[x.upper.unwrap()], &[2.0_f64.ln() + 2.48666782 * se], 1e-6);
        assert!(fit.warnings.is_empty(), "{:?}", fit.warnings);
    }
    let warnings = ag().fit(&data).unwrap().warnings;
    assert!(
        warnings.iter().any(|own| own.to_string().contains("`x` has a corrected p-value of 0.23"))
    );
}

#[test]
fn copies_count_as_units() {
    let rows = two_groups(&[2, 7], &[0, 1, 4]);
    let spread = ag().fit(&histories(&two_groups(&[2, 2, 2, 7], &[0, 1, 1, 4]), &["x"])).unwrap();
    let packed = ag()
        .ties(Ties::Breslow)
        .fit(&with_copies(&rows, &["x"], |unit| [3, 1, 1, 2, 1][unit]))
        .unwrap();
    let values =
        |fit: &Fit| [fit.parameters[0].corrected_se.unwrap(), fit.parameters[0].df.unwrap()];
    assert_close(&values(&packed), &values(&spread), 1e-7);
}

fn untested(fit: &Fit) -> Vec<&str> {
    let without =
        fit.parameters.iter().filter(|own| own.rate_ratio.is_some() && own.p_value.is_none());
    without.map(|own| own.name.as_str()).collect()
}

#[test]
fn only_the_coefficients_that_rest_on_one_unit_lose_their_tests() {
    let mut rows = simulated(&Process::weibull(1.0, 0.3), 12, 2.0, 30, 3);
    rows.retain(|row| row.start < 0.6 + row.unit as f64 / 8.0);
    let level = |rows: &mut [Row], levels: [usize; 2]| {
        let code = |unit: usize| if unit == 11 { levels[0] } else { (levels[1] + unit % 2) % 3 };
        rows.iter_mut().for_each(|row| row.x[2] = code(row.unit) as f64);
        histories(rows, &["a", "b", "site"])
    };
    let model = Regression::new(Model::AndersenGill).covariates(["b"]).categorical("site", None);
    for model in [model.clone(), model.clone().baseline(Baseline::Weibull)] {
        let fit = model.fit(&level(&mut rows, [2, 0])).unwrap();
        assert_eq!(untested(&fit), ["site=2"]);
        let lone = fit.parameter("site=2").unwrap();
        assert_eq!([lone.lower, lone.corrected_se, lone.df, lone.p_value_corrected], [None; 4]);
        assert!(lone.robust_se.is_some());
        assert!(
            fit.warnings.iter().any(|own| own.to_string().contains("`site=2` rests on unit 11"))
        );
        // Every level is compared with a reference of one unit.
        assert_eq!(untested(&model.fit(&level(&mut rows, [0, 1])).unwrap()), ["site=1", "site=2"]);
    }
    let naive = model.robust_limits(false).fit(&level(&mut rows, [2, 0])).unwrap();
    assert!(untested(&naive).is_empty());
}

#[test]
fn a_state_that_only_one_unit_passes_through_rests_on_it() {
    let mut rows = simulated(&Process::weibull(1.0, 0.2), 40, 2.0, 40, 3);
    rows.iter_mut().for_each(|row| row.x[0] = f64::from(row.unit == 4 && row.start > 0.8));
    let fit = Regression::new(Model::AndersenGill)
        .covariates(["a", "b"])
        .fit(&histories(&rows, &SIMULATED));
    assert_eq!(untested(&fit.unwrap()), ["a"]);
}

/// A Poisson regression with a count for each spell at each event age, and a parameter for each age.
/// Gives each coefficient's corrected standard error, the bound on its degrees of freedom, and
/// Satterthwaite's own.
fn by_hat_matrix(spells: &[Spell], x: &[Vec<f64>]) -> Vec<[f64; 3]> {
    let mut ages: Vec<(u32, f64)> =
        spells.iter().filter(|own| own.events > 0.0).map(|own| (own.stratum, own.to)).collect();
    ages.sort_by(|a, b| a.partial_cmp(b).unwrap());
    ages.dedup();
    let size = 2 + ages.len();
    // Each cell's unit, row of the design, mean and count.
    let mut cells: Vec<(usize, Vec<f64>, f64, f64)> = Vec::new();
    for (slot, &(stratum, age)) in ages.iter().enumerate() {
        let at_risk = || {
            spells
                .iter()
                .zip(x)
                .filter(|(s, _)| s.stratum == stratum && s.from < age && age <= s.to)
        };
        let count = |spell: &Spell| if spell.to == age { spell.events } else { 0.0 };
        let jump = at_risk().map(|(s, _)| count(s)).sum::<f64>()
            / at_risk().map(|(s, _)| s.rate).sum::<f64>();
        for (spell, x) in at_risk() {
            let design = (0..size).map(|k| if k < 2 { x[k] } else { f64::from(k == 2 + slot) });
            cells.push((spell.unit, design.collect(), spell.rate * jump, count(spell)));
        }
    }
    let entry = |k: usize| cells.iter().map(|c| c.2 * c.1[k / size] * c.1[k % size]).sum();
    let bread = inverse(&(0..size * size).map(entry).collect::<Vec<f64>>()).unwrap();
    let coefficient = |k: usize| {
        let units = spells.last().unwrap().unit + 1;
        let (mut influence, mut own, mut pull) =
            (vec![0.0; units], vec![0.0; units], vec![vec![0.0; size]; units]);
        for (unit, design, mean, count) in &cells {
            let weight = dot(&bread[k * size..][..size], design);
            influence[*unit] += weight * (count - mean);
            own[*unit] += weight * weight * mean;
            (0..size).for_each(|j| pull[*unit][j] += weight * mean * design[j]);
        }
        let covariance = |i: usize, j: usize| {
            f64::from(i == j) * own[i] - dot(&pull[i], &times(&bread, &pull[j]))
        };
        let used: Vec<usize> = (0..units).filter(|&unit| own[unit] > 0.0).collect();
        let left: Vec<f64> = (0..units).map(|unit| covariance(unit, unit) / own[unit]).collect();
        let sum = |term: &dyn Fn(usize) -> f64| used.iter().map(|&unit| term(unit)).sum::<f64>();
        let square = sum(&|u| own[u]).powi(2);
        [
            sum(&|u| influence[u].powi(2) / left[u]).sqrt(),
            (square / sum(&|u| own[u].powi(2) / left[u])).max(1.0),
            square / sum(&|i| sum(&|j| covariance(i, j).powi(2) / (left[i] * left[j]))),
        ]
    };
    (0..2).map(coefficient).collect()
}

proptest! {
    #![proptest_config(config(18))]

    #[test]
    fn the_sweep_equals_the_hat_matrix(seed: u64, model in 0..3_usize, size in 1..3_usize) {
        let model = [Model::AndersenGill, Model::Pwp, Model::Dynamic][model];
        let mut rows = roughened(simulated(&Process::weibull(1.2, 1.0).xi(3.0), 20, 2.0, 4, seed));
        if model == Model::AndersenGill {
            rows.retain(|row| row.start != 0.75);
        }
        // After perfect repairs, several spells of one unit are in one risk set.
        let is_renewed = model == Model::Dynamic;
        let repair = if is_renewed { Repair::Perfect } else { Repair::Minimal };
        let formula = Formula::parse(if size == 1 { "a + b" } else { "a + b + cluster(site)" }).unwrap();
        let regression = Regression::new(model).formula(formula).ties(Ties::Breslow).repair(repair);
        rows.iter_mut().for_each(|row| row.x[2] = (row.unit / size) as f64);
        let fit = regression.fit(&histories(&rows, &["a", "b", "site"])).unwrap();
        let repaired = |_, age, _: &Row| if is_renewed { 0.0 } else { age };
        let mut spells = literal::spells(&rows, model, &estimates(&fit), repaired, |_| 1.0);
        spells.iter_mut().for_each(|spell| spell.unit /= size);
        let x: Vec<_> = rows.iter().map(|row| row.x.clone()).collect();
        for (found, [se, bound, exact]) in fit.parameters.iter().zip(by_hat_matrix(&spells, &x)) {
            assert_close(&[found.corrected_se.unwrap(), found.df.unwrap()], &[se, bound], 1e-6);
            prop_assert!(bound <= exact * (1.0 + 1e-9), "{bound} {exact}");
        }
    }
}
