use wobs_data::{Cancellation, Event, Sample, Window};
use wobs_fleet::{FleetError, Projection, Report, Sale, Standing};
use wobs_nhpp::{Forecaster, Model, Nhpp, Prediction};

use crate::{assert_close, fleet, tangled};

fn in_service(sample: &Sample) -> Vec<Standing> {
    let age = |unit: wobs_data::Unit<'_>| unit.windows().last().map_or(0.0, |own| own.end);
    sample.units().map(|unit| Standing { age: age(unit), retired_at: None }).collect()
}

fn hpp() -> Projection {
    Projection::model(Nhpp::new().model(Model::Hpp))
}

fn ahead(
    projection: &Projection,
    sample: &Sample,
    standings: &[Standing],
    [from, to]: [f64; 2],
) -> Prediction {
    projection
        .fit(sample, standings, to)
        .unwrap()
        .between(from, to)
        .unwrap()
        .prediction(0.95)
        .unwrap()
}

#[test]
fn the_cells_give_what_a_model_gives_unit_by_unit() {
    let mut frail = 0;
    for seed in 0..24 {
        let (sample, _) = tangled(seed);
        let form = [Model::Power, Model::Loglinear, Model::Piecewise(vec![6.0])][seed as usize % 3]
            .clone();
        let model = Nhpp::new().model(form).frailty(seed % 4 < 2);
        let Ok(fit) = model.fit(&sample) else { continue };
        let literal = Forecaster::new(7.0).age_limit(Some(20.0)).forecast(&fit).unwrap();
        let projected = Projection::model(model)
            .age_limit(Some(20.0))
            .fit(&sample, &in_service(&sample), 7.0)
            .unwrap();
        let total = projected.between(0.0, 7.0).unwrap().prediction(0.95).unwrap();
        let units = projected.units(0.95, 0.0).unwrap().into_iter().zip(literal.units());
        for (own, literal) in
            units.map(|own| (own.0.prediction, own.1.prediction)).chain([(total, literal.total())])
        {
            assert_close(own.expected, literal.expected.unwrap(), 1e-3);
            assert_close(own.sd, literal.sd.unwrap(), 1e-3);
        }
        frail += usize::from(fit.frailty_variance() > Some(0.0));
    }
    assert!(frail >= 3, "{frail}");
}

/// 100 units of age 4 had 30 events by age 2 and 10 after. 50 of age 2 had 15.
fn two_ages() -> Sample {
    let mut units: Vec<(f64, &[f64])> = Vec::new();
    for (count, unit) in [
        (30, (4.0, &[2.0][..])),
        (10, (4.0, &[4.0])),
        (60, (4.0, &[])),
        (15, (2.0, &[2.0])),
        (35, (2.0, &[])),
    ] {
        units.extend(vec![unit; count]);
    }
    fleet(&units)
}

#[test]
fn young_units_follow_older_ones_and_a_model_serves_only_beyond_them() {
    let (sample, ends) = (two_ages(), Some(vec![2.0, 4.0]));
    let free = Projection::nonparametric(None).period_ends(ends.clone());
    let limited =
        ahead(&free.clone().age_limit(Some(4.0)), &sample, &in_service(&sample), [0.0, 9.0]);
    assert_close(limited.expected, 5.0, 1e-9);
    assert_close(limited.sd, (5.0 + 0.25 * 10.5_f64).sqrt(), 1e-9);
    let outlook = free.fit(&sample, &in_service(&sample), 2.0).unwrap().between(0.0, 2.0).unwrap();
    assert_close(outlook.unanswered(), 2.0 / 3.0, 1e-9);

    // The model's rate is 55 in 500, over 200 beyond the data and, for its covariance, 100 within.
    let both = Projection::nonparametric(Some(Nhpp::new().model(Model::Hpp))).period_ends(ends);
    let total = ahead(&both, &sample, &in_service(&sample), [0.0, 2.0]);
    assert_close(total.expected, 5.0 + 22.0, 1e-9);
    assert_close(total.sd, (27.0 + 0.25 * 10.5 + (9e4 - 1e4) * 55.0 / 25e4_f64).sqrt(), 1e-9);
}

#[test]
fn costs_follow_age() {
    let mut builder = Sample::builder();
    let (old, young) = (builder.unit("old"), builder.unit("young"));
    builder.window(old, 0.0, 2.0).window(young, 0.0, 1.0);
    for (unit, age, cost) in [(old, 1.0, 1.0), (young, 1.0, 1.0), (old, 2.0, 7.0)] {
        builder.event(unit, Event::at(age).times(30).costing(cost));
    }
    let sample = builder.build().unwrap();
    let projection = Projection::nonparametric(Some(Nhpp::new().model(Model::Hpp)))
        .period_ends(Some(vec![1.0, 2.0]));
    assert_close(
        ahead(&projection, &sample, &in_service(&sample), [0.0, 1.0]).expected,
        2.0 * 30.0 * 7.0,
        1e-9,
    );
}

#[test]
fn retirements_at_a_constant_hazard_have_their_closed_form() {
    // 40 events and 4 retirements in an exposure of 80. Four units are left.
    let sample = fleet(&[(10.0, &[1.0; 5][..]); 8]);
    let mut standings = in_service(&sample);
    standings[..4].iter_mut().for_each(|own| own.retired_at = Some(10.0));
    let (rate, hazard, horizon) = (0.5, 0.05, 20.0);
    let gone = f64::exp(-hazard * horizon);
    let (time, square) =
        ((1.0 - gone) / hazard, 2.0 * (1.0 - gone * (1.0 + hazard * horizon)) / (hazard * hazard));
    let errors =
        (4.0 * time).powi(2) * 40.0 / 6400.0 + (4.0 * rate * square / 2.0).powi(2) * 4.5 / 6400.0;
    let total = ahead(&hpp().retirements(true), &sample, &standings, [0.0, horizon]);
    assert_close(total.expected, 4.0 * rate * time, 1e-6);
    assert_close(
        total.sd,
        (4.0 * rate * time + 4.0 * rate * rate * (square - time * time) + errors).sqrt(),
        1e-5,
    );
    assert_close(
        ahead(&hpp().availability(0.9), &sample, &standings, [0.0, horizon]).expected,
        36.0,
        1e-9,
    );
}

#[test]
fn planned_sales_start_new_and_stop_at_the_limit() {
    let sample = fleet(&[(10.0, &[1.0; 5])]);
    let projection = hpp().age_limit(Some(10.0)).sales(vec![Sale { after: 3.0, units: 2.5 }]);
    for (times, exposure) in [([0.0, 3.0], 0.0), ([2.0, 4.0], 1.0), ([4.0, 30.0], 9.0)] {
        assert_close(
            ahead(&projection, &sample, &in_service(&sample), times).expected,
            2.5 * 0.5 * exposure,
            1e-9,
        );
    }
}

/// One unit of age 10, with an event at each whole age that is reported at once and another that is
/// reported 4 later.
fn delayed() -> (Sample, Vec<Report>) {
    let report =
        |delay: f64| move |age: i32| Report { row: 0, event: Event::at(age.into()), delay };
    let reports: Vec<Report> = (1..=10).map(report(0.0)).chain((1..=6).map(report(4.0))).collect();
    (fleet(&[(10.0, &reports.iter().map(|own| own.event.age).collect::<Vec<_>>())]), reports)
}

#[test]
fn late_reports_are_allowed_for_and_forecast() {
    let (sample, reports) = delayed();
    let free = Projection::nonparametric(None).period_ends(Some(vec![10.0]));
    for projection in [hpp(), free] {
        let projection = projection.age_limit(Some(10.0)).reports(Some(reports.clone()));
        let projected = projection.fit(&sample, &in_service(&sample), 9.0).unwrap();
        assert_close(projected.mean_delay(), 2.0, 1e-9);
        assert_close(projected.unreported().unwrap().prediction(0.9).unwrap().expected, 4.0, 1e-9);
        assert_close(
            ahead(&projection, &sample, &in_service(&sample), [1.0, 9.0]).expected,
            3.0,
            1e-9,
        );
    }
}

#[test]
fn a_backtest_knows_only_what_had_been_reported() {
    let (sample, reports) = delayed();
    let (projection, standings) = (hpp().reports(Some(reports)), in_service(&sample));
    assert_eq!(projection.actual(&sample, &standings, [3.0, 1.0]), 4.0);
    let then = projection.backtest(&sample, &standings, [3.0, 1.0]).unwrap();
    assert_close(then.prediction(0.9).unwrap().expected, 4.0, 1e-9);
    // Without the delays there were 13 events by age 7, and 2 came.
    let then = hpp().backtest(&sample, &standings, [3.0, 1.0]).unwrap();
    assert_close(then.prediction(0.9).unwrap().expected, 2.0 * 13.0 / 7.0, 1e-9);
    assert_eq!(hpp().actual(&sample, &standings, [3.0, 1.0]), 2.0);
    assert!(hpp().backtest(&sample, &standings, [30.0, 20.0]).is_err());
}

#[test]
fn a_backtest_is_for_the_time_at_risk_as_it_turned_out() {
    for seed in 0..30 {
        let (sample, origins) = tangled(seed);
        let standings: Vec<_> = origins
            .iter()
            .map(|origin| Standing { age: 40.0 - origin, retired_at: None })
            .collect();
        let (mut events, mut exposures) = (0.0, [0.0; 2]);
        for (unit, origin) in sample.units().zip(&origins) {
            let early = unit.events().iter().filter(|own| origin + own.age <= 12.0);
            events += unit.copies() as f64 * early.map(|own| f64::from(own.count)).sum::<f64>();
            for (sum, times) in
                exposures.iter_mut().zip([Window::new(0.0, 12.0), Window::new(12.0, 17.0)])
            {
                let common = |own: &Window| {
                    ((origin + own.end).min(times.end) - (origin + own.start).max(times.start))
                        .max(0.0)
                };
                *sum += unit.copies() as f64 * unit.windows().iter().map(common).sum::<f64>();
            }
        }
        let found = hpp()
            .backtest(&sample, &standings, [28.0, 23.0])
            .map(|own| own.prediction(0.9).unwrap().expected);
        match events > 0.0 {
            true => assert_close(found.unwrap(), events / exposures[0] * exposures[1], 1e-9),
            false => assert_eq!(found, Err(FleetError::NoEvents)),
        }
    }
}

#[test]
fn frailty_widens_a_nonparametric_forecast_only_for_units_that_it_knows_less_of() {
    // The frailty variance is 3.5, the rate 2, and each of the four units has a quarter of the estimate.
    let sample = fleet(&[(1.0, &[]), (1.0, &[]), (1.0, &[]), (1.0, &[0.5; 8])]);
    let projection =
        Projection::nonparametric(None).period_ends(Some(vec![1.0])).age_limit(Some(1.0));
    let projection = projection.sales(vec![Sale { after: 0.0, units: 4.0 }]);
    let total = ahead(&projection, &sample, &in_service(&sample), [0.0, 1.0]);
    assert_close(total.sd, (8.0 + 8.5 + 3.5 * 8.0 * 4.0_f64).sqrt(), 1e-9);
    assert_close(
        ahead(&projection.poisson(true), &sample, &in_service(&sample), [0.0, 1.0]).sd,
        16.5_f64.sqrt(),
        1e-9,
    );
}

#[test]
fn bad_arguments_and_cancelling_are_errors() {
    let (sample, stop) = (two_ages(), Cancellation::new());
    let error = |projection: Projection, horizon: f64| {
        projection.fit(&sample, &in_service(&sample), horizon).unwrap_err()
    };
    let late = Report { row: 999, event: Event::at(1.0), delay: 1.0 };
    for projection in [
        hpp().availability(2.0),
        hpp().sales(vec![Sale { after: f64::NAN, units: 1.0 }]),
        hpp().reports(Some(vec![late])),
    ] {
        assert!(matches!(error(projection, 1.0), FleetError::BadForecast(_)));
    }
    assert!(matches!(error(hpp(), 0.0), FleetError::BadForecast(_)));
    assert_eq!(hpp().fit(&sample, &[], 1.0).unwrap_err(), FleetError::BadList("standing"));
    let projected = hpp().fit(&sample.with_cancellation(&stop), &in_service(&sample), 1.0).unwrap();
    assert!(projected.between(0.0, 2.0).is_err());
    stop.cancel();
    assert_eq!(projected.between(0.0, 1.0).unwrap_err(), FleetError::Cancelled);
}
