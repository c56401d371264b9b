use wobs_data::Sample;
use wobs_nhpp::{Check, Checks, Model, Nhpp, Outcome, Periods, Untestable};

use crate::{close, models, random_fleet, sample};

fn made(checks: Vec<Check>, index: usize) -> Outcome {
    checks[index].outcome.clone().unwrap()
}

const AGES: [f64; 6] = [1.0, 4.0, 6.0, 7.5, 9.0, 9.5];

#[test]
fn trend_tests_on_complete_data_are_the_textbooks() {
    // Stopped at an age, and stopped at the last event, which is then left out.
    for (end, ages) in [(10.0, &AGES[..]), (9.5, &AGES[..5])] {
        let tests = || Checks::new().trend(&sample(&[(&[(0.0, end)], &AGES)]), None);
        let n = ages.len() as f64;
        let laplace = (ages.iter().sum::<f64>() / n - end / 2.0) / (end / (12.0 * n).sqrt());
        close(made(tests(), 0).statistic, laplace, 1e-12);
        let half: f64 = ages.iter().map(|age| (end / age).ln()).sum();
        let handbook = made(tests(), 1);
        close(handbook.statistic, 2.0 * half, 1e-12);
        assert_eq!(handbook.df, Some(2.0 * n));
        let term = |k: usize| (1..=k).map(|j| half / j as f64).product::<f64>() * (-half).exp();
        close(handbook.p_value, 2.0 * (1.0 - (0..ages.len()).map(term).sum::<f64>()), 1e-9);
    }
}

#[test]
fn trend_tests_on_windows_count_only_watched_ages() {
    let sample = sample(&[(&[(0.0, 2.0), (6.0, 8.0)], &[1.0, 6.5, 7.0, 7.0, 7.5])]);
    let tests = || Checks::new().trend(&sample, None);
    // Watched ages have mean 4 and variance 9 + 1/3.
    close(made(tests(), 0).statistic, 9.0 / (5.0 * 28.0 / 3.0_f64).sqrt(), 1e-12);
    close(made(tests(), 1).statistic, 2.0 * (1024.0 / (2.5 * 9.0 * 3.5_f64)).ln(), 1e-12);
}

#[test]
fn the_robust_test_on_equal_windows_is_students() {
    let whole = &[(0.0, 10.0)][..];
    let sample = sample(&[(whole, &[6.0]), (whole, &[4.0, 8.0]), (whole, &[7.0, 9.0])]);
    // The scores 1, 2 and 6 have mean 3 and variance 7.
    let (found, t) = (made(Checks::new().trend(&sample, None), 2), 3.0 / (7.0 / 3.0_f64).sqrt());
    close(found.statistic, t, 1e-12);
    close(found.p_value, 1.0 - t / (2.0 + t * t).sqrt(), 1e-9);
}

#[test]
fn cramer_von_mises_is_the_textbooks_on_the_fitted_clock() {
    let fit = Nhpp::new().fit(&sample(&[(&[(0.0, 10.0)], &AGES)])).unwrap();
    let beta = fit.parameters()[0].estimate;
    let squares = |clock: &dyn Fn(f64) -> f64| {
        let term = |(i, &age): (usize, &f64)| (clock(age) - (2 * i + 1) as f64 / 12.0).powi(2);
        1.0 / 72.0 + AGES.iter().enumerate().map(term).sum::<f64>()
    };
    close(made(Checks::new().model(&fit), 0).statistic, squares(&|t| (t / 10.0).powf(beta)), 1e-10);

    let two = sample(&[(&[(0.0, 10.0)], &AGES[2..]), (&[(0.0, 2.0), (3.0, 5.0)], &AGES[..2])]);
    let fit = Nhpp::new().model(Model::Hpp).fit(&two).unwrap();
    let exposure = |t: f64| (t + t.min(2.0) + t.clamp(3.0, 5.0) - 3.0) / 14.0;
    close(made(Checks::new().model(&fit), 0).statistic, squares(&exposure), 1e-10);
}

#[test]
fn the_overdispersion_statistic_has_the_moments_of_its_law() {
    // Every way in which six events can fall among three units.
    let (ends, mut moments) = ([1.0, 2.0, 5.0], [0.0; 3]);
    let mut freedom = 0.0;
    for code in 0..3_usize.pow(6) {
        let (mut log, mut chance) = (Sample::builder(), 1.0);
        let units = ends.map(|end| {
            let unit = log.unit("");
            log.window(unit, 0.0, end);
            unit
        });
        for owner in (0..6).map(|event| code / 3_usize.pow(event) % 3) {
            log.event(units[owner], 0.5);
            chance *= ends[owner] / 8.0;
        }
        let fit = Nhpp::new().model(Model::Hpp).fit(&log.build().unwrap()).unwrap();
        let found = made(Checks::new().resamples(0).model(&fit), 1);
        freedom = found.df.unwrap();
        (0..3).for_each(|k| moments[k] += chance * (found.statistic - freedom).powi(k as i32 + 1));
    }
    assert!(moments[0].abs() < 1e-10, "{moments:?}");
    close(moments[1], 2.0 * freedom, 1e-10);
    close(moments[2], 8.0 * freedom, 1e-10);
}

#[test]
fn departures_are_found_and_unwatched_ages_are_no_gaps() {
    let test = |windows: &[(f64, f64)], ages: &[f64], index: usize| {
        let fit = Nhpp::new().model(Model::Hpp).fit(&sample(&[(windows, ages)])).unwrap();
        made(Checks::new().model(&fit), index)
    };
    let turns: Vec<f64> = (1..20).flat_map(|k| [k as f64, k as f64 + 0.1]).collect();
    let whole = test(&[(0.0, 20.0)], &turns, 2);
    assert!(whole.statistic < -4.0);
    let moved: Vec<f64> = turns.iter().map(|&t| if t > 9.5 { t + 50.0 } else { t }).collect();
    close(test(&[(0.0, 9.5), (59.5, 70.0)], &moved, 2).statistic, whole.statistic, 1e-9);
    assert_eq!(test(&[(0.0, 60.0)], &turns, 0).p_value, 0.001);
}

#[test]
fn every_model_can_be_checked_with_frailty_and_periods() {
    for (model, periods) in
        models().into_iter().flat_map(|m| [(m.clone(), None), (m, Periods::every(2.0).ok())])
    {
        let fit = Nhpp::new().model(model).frailty(true).periods(periods);
        let fit = fit.fit(&random_fleet(3)).unwrap();
        let checks = Checks::new().resamples(99).model(&fit);
        assert_eq!(checks, Checks::new().resamples(99).model(&fit));
        assert!(checks.iter().all(|check| check.outcome.is_ok()), "{checks:?}");
        assert!(made(checks, 1).p_value < 1e-4);
    }
}

#[test]
fn a_test_that_cannot_be_made_says_why() {
    let tests = Checks::new().trend(&sample(&[(&[(0.0, 10.0)], &AGES[..4])]), None);
    assert!(matches!(
        tests[0].outcome,
        Err(Untestable::TooFew { what: "events", needed: 5, found: 4, .. })
    ));
    let tests = Checks::new().trend(&sample(&[(&[(1.0, 10.0)], &AGES)]), None);
    assert!(
        matches!(tests[1].outcome, Err(Untestable::EventAtStart { ref unit, .. }) if unit == "u0")
    );
    assert!(tests[0].outcome.is_ok() && tests[2].outcome.is_err());
}

#[test]
fn the_test_of_costs_is_spearmans() {
    let statistic = |units: usize| {
        let mut log = Sample::builder();
        let ids: Vec<_> = (0..units).map(|_| log.unit("")).collect();
        ids.iter().for_each(|&unit| _ = log.window(unit, 0.0, 20.0));
        for (at, cost) in
            [2.0, 1.0, 4.0, 3.0, 6.0, 5.0, 8.0, 7.0, 900.0, 9.0].into_iter().enumerate()
        {
            log.event(ids[at % units], wobs_data::Event::at(1.0 + at as f64).costing(cost));
        }
        Checks::new().cost(&log.build().unwrap()).unwrap().outcome.unwrap().statistic
    };
    // Each rank is one off, so ρ = 1 − 6·10/990, with the variance 1/9.
    close(statistic(1), 3.0 * (1.0 - 60.0 / 990.0), 1e-12);
    // Ten units give the products 15.75 and 3.75 four times each, and −0.25 twice.
    let squares: f64 = 4.0 * (15.75 * 15.75 + 3.75 * 3.75) + 2.0 * 0.0625;
    close(statistic(10), 77.5 / squares.sqrt(), 1e-12);
    assert_eq!(Checks::new().cost(&random_fleet(1)), None);
}
