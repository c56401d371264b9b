//! `wobs fit`.

use crate::run::{assert_close, shared, wobs, wobs_on, wobs_with};

#[test]
fn the_table_is_unchanged() {
    insta::assert_snapshot!(wobs("fit fixtures/valve_seats.csv").ok());
}

#[test]
fn a_constant_rate_is_the_count_over_the_exposure() {
    let file = "unit,age,event\nA,0,Start\nA,1,Fail\nA,2,End\nA,5,Start\nA,6,Fail\nA,8,End\n";
    let result = wobs_on(file, "fit - --model hpp --format json").json();
    let (rate, se) = (&result["parameters"][0], 0.08_f64.sqrt());
    assert_eq!(rate["name"], "rate");
    assert_close(&rate["estimate"], 0.4, 1e-14);
    assert_close(&rate["lower"], 0.4 - 1.959963984540054 * se, 1e-10);
    assert!(rate["robust_se"].is_null());
    assert_close(&result["aic"], 6.0 - 4.0 * 0.4_f64.ln(), 1e-14);
    let result = wobs_on(file, "fit - --model hpp --ci lognormal --format json").json();
    assert_close(
        &result["parameters"][0]["lower"],
        0.4 * (-1.959963984540054 * se / 0.4).exp(),
        1e-10,
    );
}

#[test]
fn a_fit_that_does_not_exist_says_why() {
    wobs_on("unit,age,event\nA,10,Fail\nA,10,End\n", "fit -").fails(1, &["no maximum"]);
    wobs_on("unit,age,event\nA,10,End\n", "fit -").fails(1, &["no event"]);
    wobs_on("unit,age,event\nA,0,Fail\nA,10,End\n", "fit -").fails(1, &["unit A", "age 0"]);
}

#[test]
fn lemons_rates_and_the_ranking_are_unchanged() {
    let run = wobs("fit fixtures/valve_seats.csv --frailty --at 300,600 --rank");
    insta::assert_snapshot!(run.ok());
}

#[test]
fn the_tests_for_a_trend_outlive_a_failed_fit() {
    let file = "unit,age,event\nA,0,Fail\nA,1,Fail\nA,2,Fail\nA,3,Fail\nA,4,Fail\nA,20,End\n";
    let run = wobs_on(file, "fit -");
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.contains("falls with age") && run.stderr.contains("age 0"), "{run:?}");
}

#[test]
fn a_large_file_is_resampled_only_on_request() {
    let unit = |unit: u32| {
        let (plant, age) = (unit % 2, f64::from(unit + 1) / 2001.0);
        format!("{unit},{age},Fail,{plant}\n{unit},1,End,{plant}\n")
    };
    let file = format!("unit,age,event,plant\n{}", (0..2000).map(unit).collect::<String>());
    for (options, is_made) in [("", false), ("--by plant", false), ("--bootstrap 19", true)] {
        let result = wobs_on(&file, &format!("fit - --format json {options}")).json();
        assert_eq!(result["tests"][3]["name"], "cramer-von-mises");
        assert_eq!(result["tests"][3]["p_value"].is_number(), is_made, "{options}");
    }
}

#[test]
fn no_frailty_is_an_ordinary_result() {
    let file = "unit,age,event\nA,3,Fail\nA,9,End\nB,5,Fail\nB,9,End\n";
    assert!(wobs_on(file, "fit - --frailty").ok().contains("no more than chance"));
    let table = wobs_on(file, "fit - --frailty --per-unit --format csv");
    assert!(table.ok().starts_with("unit,copies,events,expected,multiplier,sd\nA,1,1,"));
}

/// Inspections, of which the first found nothing. The second unit leaves ages 4 to 6 unwatched.
const INSPECTED: &str = "unit,start,stop,count\nA,0,1,0\nA,1,2,3\nA,2,4,9\nB,6,8,30\n";

#[test]
fn rows_close_periods_even_if_they_count_nothing() {
    let beta = |options: &str| {
        let result = wobs_on(INSPECTED, &format!("fit - --format json {options}")).json();
        result["parameters"][0]["estimate"].clone()
    };
    assert_close(&beta("--periods rows"), beta("--periods 1,2,4,8").as_f64().unwrap(), 1e-12);
    assert_ne!(beta("--periods rows"), beta("--periods 2"));
    for bad in ["0", "-1", "3,2", "monthly"] {
        wobs_on(INSPECTED, &format!("fit - --periods {bad}")).fails(2, &["--periods"]);
    }
    assert!(wobs_on(INSPECTED, "mcf - --estimator nhpp").stderr.contains("--periods 2"));
    assert!(wobs_on(INSPECTED, "fit -").stderr.contains("--periods 2"));
    assert!(!wobs("fit fixtures/valve_seats.csv").stderr.contains("--periods"));
}

#[test]
fn the_hybrid_fills_gaps_with_the_same_fit() {
    for options in ["--periods 2", "--frailty --model hpp", "--frailty --periods 2 --model hpp"] {
        let rows = |estimator: &str| {
            let command = format!("mcf - --estimator {estimator} --at 4,6 --format json {options}");
            wobs_on(INSPECTED, &command).json()["rows"].clone()
        };
        let (model, hybrid) = (rows("nhpp"), rows("nhpp-hybrid"));
        let gap = model[1]["mcf"].as_f64().unwrap() - model[0]["mcf"].as_f64().unwrap();
        assert_close(&hybrid[1]["mcf"], 12.0 + gap, 1e-10);
        assert!(hybrid[1]["se"].as_f64() > hybrid[0]["se"].as_f64());
    }
    wobs_on(INSPECTED, "mcf - --frailty").fails(2, &["--estimator nhpp"]);
}

#[test]
fn resamples_are_fitted_with_the_frailty() {
    let lower = |options: &str| {
        let command = "mcf fixtures/bladder.csv --estimator nhpp --ci percentile --bootstrap 200";
        wobs(&format!("{command} --at 30 --format json {options}")).json()["rows"][0]["lower"]
            .clone()
    };
    assert!(lower("--frailty").as_f64() > lower("").as_f64());
}

#[test]
#[ignore = "reads data that are not part of the repository"]
fn third_party_fleets_give_tables_2_3_and_2_4() {
    // Each parameter's estimate, standard error and limits as printed, with the unit of their last
    // digit, and then the log-likelihood.
    let tables = [
        (
            "complete",
            "power",
            [([2.617, 0.095, 2.430, 2.804], 1e-3), ([5063.070, 310.798, 4453.920, 5672.223], 1e-3)],
            -4606.0,
        ),
        (
            "random",
            "power",
            [([2.509, 0.156, 2.202, 2.815], 1e-3), ([4686.747, 515.508, 3676.370, 5697.123], 1e-3)],
            -1564.0,
        ),
        (
            "complete",
            "loglinear",
            [([-7.728, 0.114, -7.952, -7.504], 1e-3), ([1.14e-4, 5.7e-6, 1.03e-4, 1.25e-4], 1e-6)],
            -4624.0,
        ),
        (
            "random",
            "loglinear",
            [([-7.558, 0.190, -7.931, -7.185], 1e-3), ([1.06e-4, 9.5e-6, 0.87e-4, 1.25e-4], 1e-6)],
            -1570.0,
        ),
    ];
    for (fleet, model, parameters, likelihood) in tables {
        let file = shared(&format!("data/third-party/amsaa_{fleet}.txt"));
        let result = wobs_with("", &["fit", &file, "--model", model, "--format", "json"]).json();
        assert_eq!(result["log_likelihood"].as_f64().unwrap().round(), likelihood);
        for (index, (printed, digit)) in parameters.into_iter().enumerate() {
            for (key, printed) in ["estimate", "se", "lower", "upper"].into_iter().zip(printed) {
                let value = result["parameters"][index][key].as_f64().unwrap();
                // The lower limits of eta do not follow from the printed estimate and standard error
                // in their third decimal, a 0 in both: they were padded from two.
                let digit = if key == "lower" && printed > 1e3 { 1e-2 } else { digit };
                assert!((value - printed).abs() <= 1.5 * digit, "{fleet} {model} {key}: {value}");
            }
        }
    }
}
