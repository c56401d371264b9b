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
