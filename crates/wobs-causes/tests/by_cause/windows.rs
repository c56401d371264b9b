//! The test for informative windows.

use wobs_data::{Cancellation, Sample, Unit};
use wobs_np::{GroupTest, WindowFeature, WindowTest, WindowTestError};

use crate::{assert_near, fleet, watched};

/// Rows of copies, a window and the ages of events.
fn sample_of(rows: &[(u64, [f64; 2], &[f64])]) -> Sample {
    let mut builder = Sample::builder();
    for &(copies, [start, end], ages) in rows {
        let unit = builder.unit("");
        builder.copies(unit, copies).window(unit, start, end);
        ages.iter().for_each(|&age| _ = builder.event(unit, age));
    }
    builder.build().unwrap()
}

#[test]
fn two_schemes_on_paper() {
    // At age 1/2 there are 20 events among 100 units, of which the 20 long ones have 10 where 4 are
    // expected. Their later event compares them with nobody. With z̄ = d̄ = 0.2, the parts are 0.64 and
    // −0.16 in the long scheme and −0.16 and 0.04 in the short one, and Poisson's variance is
    // 20 · 0.2 · 0.8. No unit's count is far enough from its mean for a frailty.
    let (short, long) = ([0.0, 1.0], [0.0, 3.0]);
    let rows: [(u64, _, &[f64]); 5] = [
        (70, short, &[]),
        (10, short, &[0.5]),
        (9, long, &[]),
        (1, long, &[2.0]),
        (10, long, &[0.5]),
    ];
    let test = WindowTest::of(&sample_of(&rows)).unwrap();
    let robust = 10.0 * 0.4096 + 20.0 * 0.0256 + 70.0 * 0.0016;
    assert_near(test.robust_statistic, 36.0 / robust, 1e-12);
    assert_near(test.mixed_poisson_statistic, 36.0 / 3.2, 1e-12);
    assert_eq!(
        (test.statistic, test.df, test.by),
        (test.robust_statistic, 1, WindowFeature::Scheme)
    );
    assert_eq!((test.classes[1].units, test.classes[1].events), (20, 11));
    assert_near(test.classes[1].expected, 5.0, 1e-12);
}

#[test]
fn a_small_scheme_without_the_one_event_expected_of_it_is_no_finding() {
    let rows: [(u64, _, &[f64]); 3] =
        [(9900, [0.0, 1.0], &[]), (100, [0.0, 1.0], &[0.5]), (100, [0.0, 3.0], &[])];
    let test = WindowTest::of(&sample_of(&rows)).unwrap();
    assert!(test.robust_statistic > 40.0 && test.p_value > 0.3, "{test:?}");
}

/// x′V⁻x and the rank of V, by sweeping out one variable after another.
fn form(mut x: Vec<f64>, mut v: Vec<Vec<f64>>) -> (f64, usize) {
    let (mut value, mut rank) = (0.0, 0);
    for k in 0..x.len() {
        let (pivot, row, own) = (v[k][k], v[k].clone(), x[k]);
        if pivot > 1e-8 {
            (value, rank) = (value + own * own / pivot, rank + 1);
            for i in 0..x.len() {
                x[i] -= row[i] * own / pivot;
                (0..x.len()).for_each(|j| v[i][j] -= row[i] * row[j] / pivot);
            }
        }
    }
    (value, rank)
}

/// The robust and the mixed Poisson statistic for the covariates `z` of each row.
fn literal(sample: &Sample, z: &[Vec<f64>]) -> [(f64, usize); 2] {
    let (units, size): (Vec<Unit<'_>>, usize) = (sample.units().collect(), z[0].len());
    let (copies, zeros) = (sample.weights(), |rows: usize| vec![vec![0.0; size]; rows]);
    let (mut parts, mut loads) = (zeros(units.len()), zeros(units.len()));
    let (mut robust, mut mixed) = (zeros(size), zeros(size));
    let (mut events, mut expected) = (vec![0.0; units.len()], vec![0.0; units.len()]);
    let add = |sum: &mut [Vec<f64>], weight: f64, x: &[f64]| {
        (0..size * size)
            .for_each(|k| sum[k / size][k % size] += weight * x[k / size] * x[k % size]);
    };
    for &age in sample.event_ages() {
        let rows = || (0..units.len()).filter(|&row| watched(sample, &units[row], age) == 1.0);
        let count = |row: usize| -> f64 {
            units[row].events().iter().filter(|e| e.age == age).map(|e| f64::from(e.count)).sum()
        };
        let mean = |value: &dyn Fn(usize) -> f64| {
            rows().map(|row| copies[row] * value(row)).sum::<f64>()
                / rows().map(|row| copies[row]).sum::<f64>()
        };
        for row in rows() {
            let gaps: Vec<f64> = (0..size).map(|k| z[row][k] - mean(&|own| z[own][k])).collect();
            for (k, gap) in gaps.iter().enumerate() {
                parts[row][k] += gap * (count(row) - mean(&count));
                loads[row][k] += gap * mean(&count);
            }
            add(&mut mixed, copies[row] * mean(&count), &gaps);
            events[row] += count(row);
            expected[row] += mean(&count);
        }
    }
    let sum =
        |value: &dyn Fn(usize) -> f64| (0..units.len()).map(|u| copies[u] * value(u)).sum::<f64>();
    let frailty =
        sum(&|u| (events[u] - expected[u]).powi(2) - events[u]) / sum(&|u| expected[u].powi(2));
    for row in 0..units.len() {
        add(&mut robust, copies[row], &parts[row]);
        add(&mut mixed, copies[row] * frailty.max(0.0), &loads[row]);
    }
    let score: Vec<f64> = (0..size).map(|k| sum(&|row| parts[row][k])).collect();
    [form(score.clone(), robust), form(score, mixed)]
}

#[test]
fn the_statistics_are_their_definitions() {
    let mut seen = [0; 2];
    for sample in (0..80).map(fleet) {
        let (test, units) = (WindowTest::of(&sample).unwrap(), sample.units().collect::<Vec<_>>());
        let features = |unit: &Unit<'_>| {
            let own = unit.windows();
            [own[own.len() - 1].end, own[0].start, own.iter().map(|w| w.length()).sum()]
        };
        let rank = |unit: &Unit<'_>, k: usize| -> f64 {
            let side = |other| f64::from(features(unit)[k].total_cmp(&features(other)[k]) as i8);
            units.iter().map(|other| other.copies() as f64 * side(other)).sum()
        };
        let covariates = |unit: &Unit<'_>| match test.by {
            WindowFeature::Scheme => {
                units.iter().map(|other| f64::from(other.windows() == unit.windows())).collect()
            }
            _ => (0..3).map(|k| rank(unit, k)).collect(),
        };
        let [robust, mixed] = literal(&sample, &units.iter().map(covariates).collect::<Vec<_>>());
        assert_near(test.robust_statistic, robust.0, 1e-7);
        assert_near(test.mixed_poisson_statistic, mixed.0, 1e-7);
        assert_eq!(test.df, mixed.1);
        let events = sample.event_count();
        assert_eq!(test.classes.iter().map(|own| own.events).sum::<u64>(), events);
        assert_near(test.classes.iter().map(|own| own.expected).sum(), events as f64, 1e-12);
        seen[usize::from(test.by == WindowFeature::Scheme)] += 1;
    }
    assert!(seen.iter().all(|&count| count >= 10), "{seen:?}");
}

/// That test equals `rscore` of R's `coxph`.
#[test]
fn the_robust_statistic_is_that_of_the_schemes_as_groups() {
    let (first, late, all) = ([0.0, 4.0], [2.0, 9.0], [0.0, 9.0]);
    let sample = sample_of(&[
        (2, first, &[1.0, 3.0]),
        (3, first, &[]),
        (1, late, &[2.5, 5.0, 8.0]),
        (2, late, &[6.0]),
        (2, all, &[0.5]),
        (1, all, &[3.0, 3.5, 7.0]),
    ]);
    let groups = GroupTest::new().permutations(0).run(&sample, &[0, 0, 1, 1, 2, 2]).unwrap();
    assert_near(WindowTest::of(&sample).unwrap().robust_statistic, groups.statistic, 1e-12);
}

#[test]
fn what_cannot_be_tested_is_named() {
    let same = sample_of(&[(1, [0.0, 2.0], &[1.0]), (1, [0.0, 2.0], &[])]);
    assert_eq!(WindowTest::of(&same), Err(WindowTestError::SameWindows));
    let apart = sample_of(&[(3, [0.0, 2.0], &[1.0]), (1, [3.0, 5.0], &[4.0])]);
    assert_eq!(WindowTest::of(&apart), Err(WindowTestError::NoInformation));
    let mortal = apart.with_deaths(&[None, Some(4.5)]).unwrap();
    assert_eq!(WindowTest::of(&mortal), Err(WindowTestError::TerminalEvents));
    let stop = Cancellation::new();
    stop.cancel();
    assert_eq!(WindowTest::of(&apart.with_cancellation(&stop)), Err(WindowTestError::Cancelled));
}
