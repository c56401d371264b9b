//! `wobs forecast`.

use crate::run::{assert_close, wobs, wobs_on};

const PUMPS: &str = "unit,age,event,plant\nA,2,Fail,x\nA,5,Fail,x\nA,10,End,x\n\
                     B,1,Fail,x\nB,6,Scrap,x\nC,3,Fail,y\nC,4,End,y\n";

#[test]
fn the_table_is_unchanged() {
    insta::assert_snapshot!(
        wobs("forecast fixtures/fleet_random.csv --horizon 2000 --per-unit").ok()
    );
}

#[test]
fn dead_units_add_nothing() {
    let run = wobs_on(
        PUMPS,
        "forecast - --model hpp --horizon 5 --terminal Scrap --per-unit --format json",
    );
    let result = run.json();
    assert_close(&result["total"]["expected"], 2.0 * 5.0 * 4.0 / 20.0, 1e-12);
    assert_close(&result["rows"][0]["expected"], 1.0, 1e-12);
    assert_eq!(result["rows"][1]["upper"], 0.0);
    assert!(result["warnings"].to_string().contains("too few events"));
}

#[test]
fn groups_are_fitted_apart_and_added_up() {
    let command = "forecast - --model hpp --horizon 4 --terminal Scrap --by plant --format json";
    let result = wobs_on(PUMPS, command).json();
    assert_close(&result["rows"][0]["expected"], 0.75, 1e-12);
    assert_close(&result["total"]["expected"], 1.75, 1e-12);
    let result = wobs_on(PUMPS.replace("C,3,Fail,y\n", ""), command).json();
    assert_close(&result["rows"][0]["expected"], 0.75, 1e-12);
    assert!(result["total"]["expected"].is_null());
    assert!(result["warnings"].to_string().contains("group y: no forecast"));
}

#[test]
fn from_does_not_age_young_units() {
    // One event in the 5 units of age after 5. A has 2 to go to the limit, and B has 10.
    let file = "unit,age,event\nA,1,Fail\nA,7,Fail\nA,10,End\nB,2,End\n";
    let command = "forecast - --model hpp --horizon 20 --from 5 --age-limit 12 --per-unit";
    let result = wobs_on(file, &format!("{command} --format json")).json();
    assert_eq!(result["rows"][1]["from"], 2.0);
    assert_close(&result["total"]["expected"], (2.0 + 10.0) / 5.0, 1e-12);
    assert!(result["warnings"].to_string().contains("1 unit(s) are younger"));
}

#[test]
fn costs_are_forecast() {
    let file = "unit,age,event,cost\nA,2,Fail,30\nA,5,Fail,50\nA,10,End,\n";
    let result = wobs_on(file, "forecast - --model hpp --horizon 5 --cost --format json").json();
    assert_close(&result["total"]["expected"], 40.0, 1e-12);
}

#[test]
fn a_failed_check_and_a_long_reach_are_warned_of() {
    let run = wobs("forecast fixtures/fleet_random.csv --horizon 2000");
    assert!(!run.stderr.contains("far past"));
    let run = wobs("forecast fixtures/fleet_random.csv --horizon 50000 --model hpp");
    assert!(run.stderr.contains("far past") && run.stderr.contains("fails its cramer-von-mises"));
}

#[test]
fn bad_input_is_named() {
    for horizon in ["0", "-3", "inf", "soon"] {
        wobs(&format!("forecast fixtures/valve_seats.csv --horizon {horizon}"))
            .fails(2, &["--horizon", "above 0"]);
    }
    wobs_on("unit,age,event\nA,10,End\n", "forecast - --horizon 1").fails(1, &["no event"]);
    let result =
        wobs("forecast fixtures/fleet_random.csv --horizon 1e9 --model loglinear --format json")
            .json();
    assert!(result["total"]["expected"].is_null() && result["tests"][0]["p_value"].is_number());
    assert!(result["warnings"].to_string().contains("overflows"));
}
