use wobs_data::engine::Heterogeneity;
use wobs_data::{Cancellation, Event, Sample, Variance, Window};
use wobs_fleet::{FleetError, Periods, Rates, Repair};

use crate::{assert_close, fleet, is_at_risk, tangled};

fn rates(sample: &Sample) -> Rates {
    Rates::new(sample, 0.95).unwrap()
}

#[test]
fn one_system_has_the_exact_poisson_interval() {
    let sample = fleet(&[(100.0, &[10.0, 20.0, 70.0, 100.0])]);
    let timed = rates(&sample).total().unwrap().interval.unwrap();
    // Half the χ² quantiles on 8 and 10 degrees of freedom, and then on 8 again.
    assert_close(timed.lower, 1.08986537363 / 100.0, 1e-9);
    assert_close(timed.upper, 10.2415886754 / 100.0, 1e-9);
    let stopped = rates(&sample).failure_terminated(true).total().unwrap();
    assert_close(stopped.interval.unwrap().upper, 8.76727306974 / 100.0, 1e-9);
}

#[test]
fn no_failure_gives_a_bound() {
    let total = rates(&fleet(&[(1000.0, &[]), (1500.0, &[])])).total().unwrap();
    assert_eq!((total.rate, total.mtbf()), (Some(0.0), None));
    assert_close(total.mtbf_interval().unwrap().lower, -2500.0 / 0.025_f64.ln(), 1e-9);
    assert_eq!(total.mtbf_interval().unwrap().upper, f64::INFINITY);
    let unobserved = rates(&fleet(&[(0.0, &[0.0])])).total().unwrap();
    assert_eq!((unobserved.events, unobserved.rate, unobserved.interval), (1, None, None));
}

#[test]
fn units_that_differ_widen_the_interval() {
    // Counts 0, 0, 0 and 8 have a variance of 16 and a mean of 2. The freedom is 3 / (7/8)².
    let sample = fleet(&[(1.0, &[]), (1.0, &[]), (1.0, &[]), (1.0, &[0.5; 8])]);
    let total = rates(&sample).total().unwrap();
    assert_close(total.dispersion, 8.0, 1e-12);
    assert_close(total.interval.unwrap().lower, 0.00171892594011, 1e-6);
    assert_close(total.interval.unwrap().upper, 18.9962436401, 1e-6);
    assert_eq!(rates(&sample).poisson(true).total().unwrap().dispersion, 1.0);
}

#[test]
fn a_band_has_the_rise_of_the_curve_over_its_observed_length() {
    // In (0, 10] two units are at risk at age 2 and one at age 8. Of (10, 20] only 2 are observed.
    let sample = fleet(&[(12.0, &[8.0, 11.0]), (4.0, &[2.0])]);
    let bands =
        rates(&sample).by_age(&Periods::ending_at(vec![0.0, 10.0, 20.0, 30.0]).unwrap()).unwrap();
    assert_close(bands[0].rate, (0.5 + 1.0) / 10.0, 1e-12);
    assert_eq!((bands[0].events, bands[0].exposure, bands[0].units), (2, 14.0, 2));
    assert_eq!((bands[1].rate, bands[2].rate, bands[2].interval), (Some(0.5), None, None));
}

/// The sandwich variance over Poisson's, from each row's copies, value and basis.
fn dispersion(rows: &[[f64; 3]], chance: f64) -> f64 {
    let sum = |of: &dyn Fn(f64, f64) -> f64| {
        rows.iter().map(|own| own[0] * of(own[1], own[2])).sum::<f64>()
    };
    let (values, bases) = (sum(&|x, _| x), sum(&|_, e| e));
    let compared = 1.0 - sum(&|_, e| (e / bases).powi(2));
    let factor = sum(&|x, e| (x - e * values / bases).powi(2)) / compared / chance;
    if compared > 1e-9 { factor.max(1.0) } else { 1.0 }
}

#[test]
fn periods_and_bands_equal_their_literal_twins() {
    let edges: Vec<f64> = (0..10).map(|edge| 5.0 * f64::from(edge)).collect();
    let mut widened = 0;
    for seed in 0..60 {
        let (sample, origins) = tangled(seed);
        let (rates, rows) = (rates(&sample), || 0..origins.len());
        let copies = |row: usize| sample.unit(row).copies() as f64;
        let count = |row: usize, age: f64| {
            let events = sample.unit(row).events().iter().filter(|own| own.age == age);
            events.map(|own| f64::from(own.count)).sum::<f64>()
        };
        let at_risk =
            |age: f64| rows().filter(|&row| is_at_risk(&sample, row, age)).map(copies).sum::<f64>();
        let periods =
            rates.by_time(&origins, &Periods::starting_at(edges.clone()).unwrap()).unwrap();
        let bands = rates.by_age(&Periods::ending_at(edges.clone()).unwrap()).unwrap();
        for (place, &start) in edges[..9].iter().enumerate() {
            let steps = || (0..5).map(|step| start + f64::from(step));
            let of_row = |row: usize| {
                let ages = || steps().map(|time| time - origins[row]);
                let exposure = ages().filter(|age| is_at_risk(&sample, row, age + 0.5)).count();
                [copies(row), ages().map(|age| count(row, age)).sum(), exposure as f64]
            };
            let own: Vec<_> = rows().map(of_row).collect();
            let [events, exposure] =
                [1, 2].map(|column| own.iter().map(|row| row[0] * row[column]).sum::<f64>());
            assert_eq!((periods[place].events as f64, periods[place].exposure), (events, exposure));
            assert_close(periods[place].dispersion, dispersion(&own, events), 1e-9);

            let ages = steps().map(|age| age + 1.0).chain((place == 0).then_some(0.0));
            let (mut own, mut rise, mut chance): (Vec<_>, _, _) =
                (rows().map(|row| [copies(row), 0.0, 0.0]).collect(), 0.0, 0.0);
            for (age, size) in ages.map(|age| (age, at_risk(age))).filter(|own| own.1 > 0.0) {
                let step = rows().map(|row| copies(row) * count(row, age)).sum::<f64>() / size;
                (rise, chance) = (rise + step, chance + step / size);
                for row in rows().filter(|&row| is_at_risk(&sample, row, age)) {
                    own[row][1] += count(row, age) / size;
                    own[row][2] += step / size;
                }
            }
            let sizes: Vec<f64> =
                steps().map(|age| at_risk(age + 0.5)).filter(|&own| own > 0.0).collect();
            if sizes.is_empty() {
                assert_eq!(bands[place].rate, None);
                continue;
            }
            let weight = sizes.iter().map(|own| 1.0 / own).sum::<f64>() / sizes.len() as f64;
            assert_close(bands[place].rate, rise / sizes.len() as f64, 1e-12);
            let frailty =
                Heterogeneity::for_variance(Variance::Calibrated, &sample, sample.weights());
            let (chance, squares) =
                (f64::max(chance, rise * weight), own.iter().map(|row| row[0] * row[2] * row[2]));
            let implied = 1.0 + frailty.variance * squares.sum::<f64>() / chance;
            assert_close(bands[place].dispersion, dispersion(&own, chance).max(implied), 1e-9);
            widened += usize::from(bands[place].dispersion > 1.0);
        }
    }
    assert!(widened > 50);
}

#[test]
fn an_unfinished_repair_adds_its_time_and_no_repair() {
    let mut builder = Sample::builder();
    let unit = builder.unit("A");
    builder.window(unit, 0.0, 8.0).window(unit, 12.0, 18.0);
    builder.event(unit, 3.0).event(unit, 8.0).event(unit, 18.0);
    let repair =
        |start, end, is_finished| Repair { row: 0, ages: Window::new(start, end), is_finished };
    let rates = rates(&builder.build().unwrap());
    let rates = rates.downtime(vec![repair(8.0, 12.0, true), repair(18.0, 20.0, false)]).unwrap();
    let total = rates.total().unwrap().repairs.unwrap();
    assert_eq!((total.downtime, total.mttr, total.availability), (6.0, Some(3.0), Some(0.7)));
    let halves =
        rates.by_time(&[0.0], &Periods::starting_at(vec![0.0, 10.0, 20.0]).unwrap()).unwrap();
    let [first, second] = [0, 1].map(|half| halves[half].repairs.unwrap());
    assert_eq!((first.mttr, first.availability), (Some(2.0), Some(0.8)));
    assert_eq!((second.mttr, second.availability), (None, Some(0.6)));
}

#[test]
fn equal_costs_scale_the_interval_and_credits_may_take_it_below_zero() {
    let cost = |costs: [f64; 4]| {
        let mut builder = Sample::builder();
        let unit = builder.unit("A");
        builder.window(unit, 0.0, 100.0);
        costs.iter().for_each(|&cost| _ = builder.event(unit, Event::at(5.0).costing(cost)));
        rates(&builder.build().unwrap()).total().unwrap().cost.unwrap().interval.unwrap()
    };
    assert_close(cost([30.0; 4]).upper, 0.3 * 10.2415886754, 1e-9);
    assert_close(cost([2.0, 2.0, 2.0, -2.0]).lower, (4.0 - 1.959963984540054 * 4.0) / 100.0, 1e-9);
}

#[test]
fn one_system_has_laplaces_statistic() {
    let rates = rates(&fleet(&[(12.0, &[7.0, 9.0, 11.0, 12.0])]));
    assert_close(rates.trend(None).unwrap().unwrap().statistic, 15.0 / 48_f64.sqrt(), 1e-12);
    let stopped = rates.failure_terminated(true).trend(None).unwrap().unwrap();
    assert_close(stopped.statistic, 1.5, 1e-12);
    assert_close(stopped.p_value, 0.1336144025377, 1e-9);
}

#[test]
fn a_trend_over_time_follows_the_origins() {
    let rates = rates(&fleet(&[(2.0, &[1.0]), (2.0, &[1.0; 3])])).poisson(true);
    let statistic = |origins: &[f64]| rates.trend(Some(origins)).unwrap().unwrap().statistic;
    assert_close(statistic(&[0.0, 2.0]), 2.0 / (4.0 * 16.0 / 12.0_f64).sqrt(), 1e-12);
    assert_eq!((statistic(&[5.0, 5.0]), statistic(&[2.0, 0.0]) < 0.0), (0.0, true));
}

#[test]
fn a_long_bad_record_outranks_a_short_worse_one() {
    let mut units: Vec<(f64, &[f64])> = vec![(0.1, &[0.1]), (10.0, &[1.0; 20]), (0.0, &[])];
    units.extend([(10.0, &[1.0; 3][..]); 9]);
    let found = rates(&fleet(&units)).by_unit().unwrap();
    let rows: Vec<_> = found.ranked.iter().map(|own| (own.row, own.is_flagged)).collect();
    assert_eq!([rows[0], rows[1], rows[11]], [(1, true), (0, false), (2, false)]);
    // Of 48 events, 20 or more in a share of 10/100.1.
    assert_close(found.ranked[0].p_value, 1.00845726307e-08, 1e-8);
    let (rate, shape) = (48.0 / 100.1, 1.0 / found.frailty_variance);
    assert_close(found.ranked[0].shrunken_rate, (shape + 20.0) / (shape / rate + 10.0), 1e-12);
    assert_eq!(found.ranked[11].shrunken_rate, None);
    // With equal exposures the estimate is (s² − mean) / mean².
    let equal = fleet(&[(1.0, &[]), (1.0, &[]), (1.0, &[]), (1.0, &[0.5; 8])]);
    assert_close(rates(&equal).by_unit().unwrap().frailty_variance, 3.5, 1e-12);
}

#[test]
fn bad_arguments_and_cancelling_are_errors() {
    let (sample, stop) = (fleet(&[(1.0, &[0.5])]), Cancellation::new());
    assert_eq!(Rates::new(&sample, 1.0).err(), Some(FleetError::BadLevel(1.0)));
    for edges in [vec![1.0], vec![1.0, 1.0], vec![0.0, f64::NAN, 2.0], vec![0.0, f64::INFINITY]] {
        assert_eq!(Periods::ending_at(edges), Err(FleetError::BadEdges));
    }
    assert_eq!(rates(&sample).trend(Some(&[])), Err(FleetError::BadList("origin")));
    stop.cancel();
    let rates = rates(&sample.with_cancellation(&stop));
    assert_eq!(
        (rates.total().err(), rates.by_unit().err()),
        (Some(FleetError::Cancelled), Some(FleetError::Cancelled))
    );
}
