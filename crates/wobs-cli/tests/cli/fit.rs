//! `wobs fit`.

use crate::run::{assert_close, shared, wobs, wobs_on};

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
