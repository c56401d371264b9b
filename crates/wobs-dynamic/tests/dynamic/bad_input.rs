//! Each fault is named, with its column or row.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wobs_dynamic::*;

use crate::support::*;

/// The bladder data with one more column, `extra`.
fn with_extra(value: impl Fn(usize, &Row) -> f64) -> Histories {
    let mut rows = fixture("bladder.csv");
    for (index, row) in rows.iter_mut().enumerate() {
        row.x.push(value(index, row));
    }
    histories(&rows, &["rx", "size", "number", "extra"])
}

fn each_form() -> [Regression; 4] {
    let model = Regression::new(Model::AndersenGill).covariates(BLADDER).covariates(["extra"]);
    [
        model.clone().frailty(true),
        model.clone().baseline(Baseline::Weibull),
        model.clone().baseline(Baseline::Gamma),
        model,
    ]
}

#[track_caller]
fn assert_says(model: &Regression, data: &Histories, words: &str) {
    let message = model.fit(data).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn constant_collinear_and_missing_covariates() {
    for model in each_form() {
        assert_says(
            &model,
            &with_extra(|k, _| if k == 3 { 0.1 + 0.2 } else { 0.3 }),
            "`extra` is constant",
        );
        let combined = with_extra(|_, row| 7.0 + 1e6 * (row.x[0] - 0.3 * row.x[2]));
        assert_says(&model, &combined, "`extra` is collinear with `rx`, `number`,");
        let holes = with_extra(|k, row| if k == 5 || k == 9 { f64::NAN } else { row.stop });
        assert_says(
            &model,
            &holes,
            "unit 5, row 6: column `extra` has no value, nor in 1 more row",
        );
        let endless = with_extra(|k, row| if k == 5 { f64::INFINITY } else { row.stop });
        assert_says(&model, &endless, "unit 5, row 6: column `extra` holds `inf`");
    }
}

#[test]
fn a_coefficient_that_runs_to_infinity() {
    for model in each_form() {
        // Patients 1 to 4 had no recurrence.
        assert_says(
            &model,
            &with_extra(|_, row| f64::from(row.unit <= 4)),
            "no finite estimate of `extra`:",
        );
    }
}

#[test]
fn a_covariate_that_orders_the_events_and_a_reference_level_without_any() {
    let rows: Vec<Row> = (1..40).map(|k| row(k, 0.0, k as f64, 1, &[(k as f64).powi(3)])).collect();
    assert_says(
        &Regression::new(Model::AndersenGill).covariates(["x"]),
        &histories(&rows, &["x"]),
        "no finite estimate of `x`",
    );
    let groups = with_extra(|_, row| if row.unit <= 4 { 0.0 } else { 1.0 + (row.unit % 2) as f64 });
    let model = Regression::new(Model::AndersenGill).covariates(["rx"]).categorical("extra", None);
    assert_says(&model, &groups, "no finite estimate of `extra=1`, `extra=2`:");
}

#[test]
fn what_the_baseline_absorbs_is_not_identified() {
    let is_first = with_extra(|_, row| f64::from(row.start == 0.0));
    assert_says(
        &Regression::new(Model::Pwp).covariates(["rx", "extra"]),
        &is_first,
        "`extra` is not identified",
    );
    let alone = histories(&[row(1, 0.0, 1.0, 1, &[]), row(1, 1.0, 3.0, 1, &[])], &[]);
    assert_says(
        &Regression::new(Model::Dynamic).event_effect(EventEffect::Geometric),
        &alone,
        "`alpha` is not identified",
    );
}

#[test]
fn no_convergence() {
    let model = Regression::new(Model::AndersenGill).covariates(["number"]).max_iterations(2);
    assert_says(&model, &bladder(), "no convergence in 2 iterations: `number`");
}

#[test]
fn gaps_leave_only_the_models_without_memory() {
    let mut rows = fixture("bladder.csv");
    rows[5].start = 8.0;
    let (data, dynamic) =
        (histories(&rows, &BLADDER), Regression::new(Model::Dynamic).covariates(BLADDER));
    let place = "unit 5, row 6: the unit was not watched from age 6 to 8, so its";
    for model in [
        Regression::new(Model::Pwp),
        Regression::new(Model::Wlw),
        dynamic.clone().event_effect(EventEffect::Geometric),
    ] {
        assert_says(&model, &data, &format!("{place} number of earlier events"));
    }
    for model in [Regression::new(Model::PwpGap), dynamic.clone().repair(Repair::Perfect)] {
        assert_says(&model, &data, &format!("{place} effective age"));
    }
    assert!(
        dynamic.clone().frailty(true).fit(&data).unwrap().parameter("xi").unwrap().se.is_some()
    );
    rows[0].start = 0.5;
    assert_says(
        &dynamic.repair(Repair::Perfect),
        &histories(&rows, &BLADDER),
        "unit 1, row 1: the unit was not watched from age 0 to 0.5",
    );
}

#[test]
fn bad_marks_counts_and_settings() {
    let (data, dynamic) = (with_extra(|_, _| -2.0), Regression::new(Model::Dynamic));
    let extra = || String::from("extra");
    for (model, words) in [
        (dynamic.clone().repair(Repair::PerfectWhere(extra())), "row 5: column `extra` holds `-2`"),
        (dynamic.clone().repair(Repair::KijimaI(Degree::Column(extra()))), "a degree of 0 or more"),
        (dynamic.clone().repair(Repair::Column(extra())), "row 1: column `extra` holds `-2`"),
        (dynamic.clone().earlier_events("extra"), "a whole number"),
        (
            dynamic.clone().repair(Repair::KijimaI(Degree::Estimated)),
            "only under a Weibull or gamma",
        ),
        (
            dynamic.clone().event_effect(EventEffect::LoadSharing { components: 2 }),
            "no event can follow 2",
        ),
        (dynamic.clone().covariates(["dose"]), "no column `dose`; there are `rx`"),
        (dynamic.clone().categorical("rx", Some("3")), "no level `3`; there are `1`, `2`"),
        (dynamic.level(1.0), "the level is 1"),
        (Regression::new(Model::Wlw).frailty(true), "takes no frailty"),
    ] {
        assert_says(&model, &data, words);
    }
}

#[test]
fn a_word_among_numbers_is_a_slip_and_not_a_level() {
    let mut builder = Histories::builder();
    for k in 1..=4 {
        let unit = builder.unit(&format!("u{k}"));
        builder.source_row(k + 1).row(unit, 0.0, k.into(), 1);
    }
    builder.column(Column::labels("load", ["1.5", "2", "3O", "4"]));
    let model = Regression::new(Model::AndersenGill).covariates(["load"]);
    assert_says(&model, &builder.build().unwrap(), "unit u3, row 4: column `load` holds `3O`");
}

#[test]
fn bad_rows() {
    for (start, stop, words) in [
        (3.0, 9.0, "overlaps"),
        (9.0, 8.0, "ends before"),
        (f64::NAN, 8.0, "non-finite"),
        (7.0, 7.0, "no time at risk"),
    ] {
        let mut builder = Histories::builder();
        let unit = builder.unit("A");
        builder.row(unit, 0.0, 5.0, 1).source_row(3).row(unit, start, stop, 1);
        let message = builder.build().unwrap_err().to_string();
        assert!(message.starts_with("unit A, row 3") && message.contains(words), "{message}");
    }
    assert_says(&Regression::new(Model::Pwp), &Histories::builder().build().unwrap(), "no events");
}

#[test]
fn a_jackknife_that_loses_a_covariate_says_which_unit_held_it() {
    let model = Regression::new(Model::AndersenGill)
        .covariates(["extra"])
        .standard_errors(StandardErrors::Jackknife);
    let fit = model.fit(&with_extra(|_, row| f64::from(row.unit == 9))).unwrap();
    assert_eq!((fit.parameters[0].se, fit.parameters[0].p_value), (None, None));
    assert!(
        fit.warnings[0].to_string().contains("without unit 9, `extra` is not identified"),
        "{fit:?}"
    );
}

#[test]
fn an_exploding_process_is_refused() {
    let process = Process::weibull(1.0, 1.0).event_effect(EventEffect::Geometric, &[2.0]);
    assert!(matches!(process.draw(100.0, 1, 0), Err(RegressionError::Explosion { .. })));
    assert!(Process::gamma(-1.0, 1.0).draw(1.0, 1, 0).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Default::default() })]

    #[test]
    fn tiny_odd_data_give_an_error_or_finite_numbers(
        cells in prop::collection::vec((0..4_usize, 0..5_usize, 0..3_u32, -1..3_i32), 1..9),
        (model, repair, effect, baseline) in (0..8_usize, 0..4_usize, 0..4_usize, 0..3_usize),
        frailty: bool,
    ) {
        let (mut rows, mut ages) = (Vec::new(), [0.0; 4]);
        for (unit, length, events, x) in cells {
            let stop = ages[unit] + [1e-6, 0.5, 1.0, 2.0, 1e4][length];
            rows.push(row(unit, ages[unit], stop, events, &[x.into()]));
            ages[unit] = stop;
        }
        let model = match [Model::AndersenGill, Model::Pwp, Model::PwpGap, Model::Wlw].get(model) {
            Some(&model) => Regression::new(model),
            None => Regression::new(Model::Dynamic)
                .repair([Repair::Minimal, Repair::Perfect, Repair::KijimaI(Degree::Estimated), Repair::KijimaII(Degree::Given(2.0))][repair].clone())
                .event_effect([EventEffect::None, EventEffect::Geometric, EventEffect::JelinskiMoranda, EventEffect::LoadSharing { components: 3 }][effect].clone())
                .baseline([Baseline::Nonparametric, Baseline::Weibull, Baseline::Gamma][baseline]),
        };
        if let Ok(fit) = model.covariates(["x"]).frailty(frailty).fit(&histories(&rows, &["x"])) {
            let units: Vec<UnitResult> = fit.units().collect();
            let all = format!("{:?}", (&fit.parameters, fit.log_likelihood, units, fit.baseline(None), fit.next_event(&Outlook::new(), None).ok()));
            prop_assert!(!all.contains("NaN") && !all.contains("inf"), "{all}");
        }
    }
}

#[test]
fn errors_say_in_types_what_is_too_large_or_wrong() {
    let mut builder = Histories::builder();
    for _ in 0..50_000 {
        let unit = builder.unit("");
        builder.row(unit, 0.0, 1.0, 1);
    }
    builder.column(Column::labels("size", (0..50_000).map(|row| ["1", "2", "3", "l"][row % 4])));
    let (histories, model) = (builder.build().unwrap(), Regression::new(Model::AndersenGill));
    assert!(matches!(
        model.clone().standard_errors(StandardErrors::Jackknife).fit(&histories),
        Err(RegressionError::TooLarge { quantity: Quantity::JackknifeWork, .. })
    ));
    assert!(matches!(
        model.covariates(["size"]).fit(&histories),
        Err(RegressionError::BadValue { fault: ValueFault::TextAmongNumbers, .. })
    ));
}
