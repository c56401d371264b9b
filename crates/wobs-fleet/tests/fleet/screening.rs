use wobs_data::{Cancellation, Event, Sample};
use wobs_fleet::{FleetError, Periods, Screening};

use crate::{assert_close, is_at_risk, tangled};

/// Cohorts of so many units, all observed from 0 to 10, each with its ages of events in different units.
fn cohorts(all: &[(u64, &[f64])]) -> (Sample, Vec<u32>) {
    let (mut builder, mut cohorts) = (Sample::builder(), Vec::new());
    for (&(size, ages), cohort) in all.iter().zip(0..) {
        for unit in 0..=ages.len() {
            let id = builder.unit("");
            builder.window(id, 0.0, 10.0);
            match ages.get(unit) {
                Some(&age) => builder.event(id, Event::at(age).caused_by(0)),
                None => builder.copies(id, size - ages.len() as u64),
            };
            cohorts.push(cohort);
        }
    }
    (builder.build().unwrap(), cohorts)
}

#[test]
fn two_cohorts_with_constant_shares_have_the_exact_binomial_test() {
    let (sample, of) = cohorts(&[(100, &[1.0; 12]), (300, &[2.0; 6])]);
    let found = Screening::new().least_spread(0.0).run(&sample, &of).unwrap();
    let (first, interval) = (found.findings[0], found.findings[0].interval.unwrap());
    assert_close(first.expected, 2.0, 1e-12);
    assert_close(first.ratio, 6.0, 1e-12);
    // 12 or more of 18 with a chance of 1/4, and three times the odds of Clopper and Pearson's limits.
    assert_close(first.p_value, 0.000231179059483, 1e-9);
    assert_close(interval.lower, 2.08410153098, 1e-9);
    assert_close(interval.upper, 19.4841370187, 1e-9);
    assert_close(first.adjusted_p_value, 2.0 * 0.000231179059483, 1e-9);
    assert_eq!((first.first_flagged, found.findings[1].first_flagged), (Some(0), None));

    // A spread of 0.2 in both cohorts adds 2 · 0.04 · (18 · 3/16)² to the variance.
    let allowed = Screening::new().least_spread(0.2).run(&sample, &of).unwrap();
    assert_close(allowed.findings[0].p_value, 0.00118172959639, 1e-9);
    assert_close(allowed.findings[1].p_value, 0.99972373769, 1e-9);
}

#[test]
fn a_flag_dates_from_the_first_look_that_could_see_it_and_stays() {
    let (early, late) = ([[2.0; 3], [3.5; 3], [3.5; 3], [3.5; 3], [3.5; 3]].concat(), [9.0; 15]);
    let (sample, of) = cohorts(&[(1000, &early), (1000, &late)]);
    let looks = Periods::starting_at(vec![0.0, 3.5, 4.0, 10.0]).unwrap();
    let screening = Screening::new().least_spread(0.0).causes(2).looks(vec![0.0; of.len()], looks);
    let found = screening.run(&sample, &of).unwrap();
    assert_eq!(
        (found.tests, found.findings[0].first_flagged, found.findings[0].ratio),
        (18, Some(1), Some(1.0))
    );
    // 15 of 15 at the second look; 0.8 of the chance goes to 6 totals, and 0.2 to 12 causes.
    assert_close(found.findings[0].adjusted_p_value, 7.5 / 32768.0, 1e-9);
    assert_close(found.findings[2].adjusted_p_value, 60.0 / 32768.0, 1e-9);
    assert_eq!((found.findings[3].cause, found.findings[3].ratio), (Some(1), None));
}

#[test]
fn one_lemon_does_not_flag_its_cohort() {
    let mut builder = Sample::builder();
    for row in 0..400 {
        let unit = builder.unit("");
        builder.window(unit, 0.0, 10.0);
        if row % 50 == 0 {
            builder.event(unit, Event::at(5.0).times(if row == 0 { 20 } else { 1 }));
        }
    }
    let (sample, of): (_, Vec<u32>) =
        (builder.build().unwrap(), (0..400).map(|row| row / 200).collect());
    let flag =
        |screening: Screening| screening.run(&sample, &of).unwrap().findings[0].first_flagged;
    assert_eq!((flag(Screening::new()), flag(Screening::new().poisson(true))), (None, Some(0)));
}

#[test]
fn counts_equal_their_literal_twin() {
    for seed in 0..60 {
        let (sample, origins) = tangled(seed);
        let of: Vec<u32> = (0..origins.len() as u32).map(|row| row % 3).collect();
        for finding in Screening::new().causes(3).run(&sample, &of).unwrap().findings {
            let [mut own, mut alone, mut others, mut mean, mut variance] = [0.0; 5];
            for (row, unit) in sample.units().enumerate() {
                for event in unit
                    .events()
                    .iter()
                    .filter(|own| finding.cause.is_none_or(|at| own.cause() == Some(at as u32)))
                {
                    let at_risk = (0..of.len()).filter(|&row| is_at_risk(&sample, row, event.age));
                    let size = |row: usize| sample.unit(row).copies() as f64;
                    let is_own = |row: &usize| of[*row] as usize == finding.cohort;
                    let share = at_risk.clone().filter(is_own).map(size).sum::<f64>()
                        / at_risk.map(size).sum::<f64>();
                    let count = size(row) * f64::from(event.count);
                    match (is_own(&row), share < 1.0) {
                        (true, false) => alone += count,
                        (true, true) => own += count,
                        (false, _) => others += count * share,
                    }
                    mean += if share < 1.0 { count * share } else { 0.0 };
                    variance += count * share * (1.0 - share);
                }
            }
            assert_eq!([finding.events, finding.uncompared], [own as u64, alone as u64]);
            assert_close(
                finding.expected,
                if others > 0.0 { others * mean / variance } else { 0.0 },
                1e-9,
            );
        }
    }
}

/// The sample as it was known at a time.
fn known_at(sample: &Sample, origins: &[f64], time: f64) -> Sample {
    let mut builder = Sample::builder();
    builder.edges(sample.edges());
    for (unit, origin) in sample.units().zip(origins) {
        let (id, reached) = (builder.unit(""), time - origin);
        builder.copies(id, unit.copies());
        for window in unit.windows().iter().filter(|own| own.start <= reached) {
            builder.window(id, window.start, window.end.min(reached));
        }
        unit.events()
            .iter()
            .filter(|own| own.age <= reached)
            .for_each(|own| _ = builder.event(id, *own));
    }
    builder.build().unwrap()
}

#[test]
fn an_earlier_look_is_a_screening_of_the_data_as_they_were() {
    let mut earlier = 0;
    for seed in 0..200 {
        let (sample, origins) = tangled(seed);
        let of: Vec<u32> = (0..origins.len() as u32).map(|row| row % 3).collect();
        let (screening, time) = (Screening::new().poisson(seed % 3 > 0), 14.0);
        let looks = Periods::ending_at(vec![0.0, time, 99.0]).unwrap();
        let both = screening.clone().looks(origins.clone(), looks).run(&sample, &of).unwrap();
        let then = screening.run(&known_at(&sample, &origins, time + 1e-11), &of).unwrap();
        for (now, then) in
            both.findings.iter().zip(then.findings).filter(|own| own.0.p_value.is_some())
        {
            let least = now.p_value.unwrap().min(then.p_value.unwrap_or(1.0));
            assert_close(now.adjusted_p_value, (both.tests as f64 * least).min(1.0), 1e-6);
            earlier += usize::from(now.adjusted_p_value < Some(1.0) && Some(least) < now.p_value);
        }
    }
    assert!(earlier > 20, "{earlier}");
}

#[test]
fn bad_arguments_and_cancelling_are_errors() {
    let ((sample, of), stop) = (cohorts(&[(9, &[1.0]), (9, &[])]), Cancellation::new());
    let error = |screening: Screening, of: &[u32]| screening.run(&sample, of).unwrap_err();
    assert_eq!(error(Screening::new(), &[4, 4, 4]), FleetError::OneCohort);
    assert_eq!(error(Screening::new(), &[0, 1]), FleetError::BadList("cohort"));
    assert_eq!(error(Screening::new().false_alarms(0.0), &of), FleetError::BadLevel(0.0));
    assert_eq!(error(Screening::new().least_spread(-1.0), &of), FleetError::BadSpread(-1.0));
    assert!(matches!(
        error(Screening::new().causes(usize::MAX), &of),
        FleetError::TooManyCells { .. }
    ));
    stop.cancel();
    assert_eq!(
        Screening::new().run(&sample.with_cancellation(&stop), &of),
        Err(FleetError::Cancelled)
    );
}
