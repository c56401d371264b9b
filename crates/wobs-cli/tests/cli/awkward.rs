//! Small inputs that other packages have got wrong, with answers worked out on paper.

use serde_json::Value;

use crate::run::{Run, assert_close, wobs_on};

/// Runs a command on units written as `A(0,4](6,10]:2,7$50`: windows, then events with any cost.
/// Square brackets mean closed edges.
fn on(units: &str, command: &str) -> Run {
    let mut log = String::from("unit,age,event,cost\n");
    for unit in units.split(' ') {
        let (windows, events) = unit[1..].split_once(':').unwrap_or((&unit[1..], ""));
        let mut row = |age: &str, word: &str, cost: &str| {
            log += &format!("{},{age},{word},{cost}\n", &unit[..1])
        };
        for (start, end) in windows.split(']').filter_map(|window| window.get(1..)?.split_once(','))
        {
            row(start, "Start", "");
            row(end, "End", "");
        }
        for event in events.split(',').filter(|event| !event.is_empty()) {
            let (age, cost) = event.split_once('$').unwrap_or((event, ""));
            row(age, "Fail", cost);
        }
    }
    let edges = if units.contains('[') { "closed" } else { "left-open" };
    wobs_on(log, &format!("{command} - --edges {edges} --format json"))
}

/// The rows of the nonparametric curve.
fn curve(units: &str, options: &str) -> Value {
    on(units, &format!("mcf --estimator np {options}")).json()["rows"].take()
}

#[track_caller]
fn assert_mcf(units: &str, options: &str, expected: &[f64]) {
    let rows = curve(units, options);
    assert_eq!(rows.as_array().unwrap().len(), expected.len());
    expected.iter().enumerate().for_each(|(row, &mcf)| assert_close(&rows[row]["mcf"], mcf, 1e-14));
}

#[test]
fn the_edges_decide_who_is_at_risk_as_a_window_opens() {
    assert_mcf("A(0,10]:5 B(5,10]", "--at 5", &[1.0]);
    assert_mcf("A[0,10]:5 B[5,10]", "--at 5", &[0.5]);
}

#[test]
fn an_event_at_age_zero_counts_but_has_no_power_law() {
    assert_mcf("A[0,10]:0", "--at 0", &[1.0]);
    on("A[0,10]:0", "fit --model power").fails(1, &["age 0", "log"]);
}

#[test]
fn a_unit_is_at_risk_as_its_window_closes() {
    assert_mcf("A(0,5]:5 B(0,5] C(0,9]:7", "--at 5,7", &[1.0 / 3.0, 4.0 / 3.0]);
}

#[test]
fn event_free_units_count_and_touching_windows_count_once() {
    assert_mcf("A(0,10]:3 B(0,4](4,10]", "--at 10", &[0.5]);
    assert_mcf("A[0,10]:4 B[0,4][4,10]", "--at 10", &[0.5]);
}

#[test]
fn tied_events_of_one_unit() {
    for variance in ["poisson", "robust"] {
        let row = &curve("A(0,10]:4,4 B(0,10]", &format!("--at 10 --variance {variance}"))[0];
        assert_close(&row["mcf"], 1.0, 1e-14);
        assert_close(&row["se"], 0.5f64.sqrt(), 1e-14);
    }
}

#[test]
fn one_unit_has_no_robust_variance_but_has_the_default_interval() {
    let robust = &curve("A(0,10]:2,5", "--at 10 --variance robust")[0];
    assert!(robust["mcf"] == 2 && robust["se"].is_null());
    let default = &curve("A(0,10]:2,5", "--at 10")[0];
    assert!(default["lower"].as_f64().unwrap() < 2.0 && default["upper"].as_f64().unwrap() > 2.0);
}

#[test]
fn ages_before_between_and_after() {
    let rows = curve("A(0,4]:1,3", "--at 0.5,2,9");
    assert!(rows[0]["mcf"] == 0 && rows[1]["mcf"] == 1 && rows[2]["mcf"].is_null(), "{rows}");
}

#[test]
fn a_gap_adds_no_exposure_and_is_pointed_out() {
    let units = "A(0,2](5,8]:1,6";
    assert_close(&on(units, "fit --model hpp").json()["parameters"][0]["estimate"], 0.4, 1e-12);
    for command in ["check", "mcf --estimator np"] {
        let warnings = on(units, command).stderr;
        assert!(warnings.contains("(2, 5]") && warnings.contains("risk"), "{warnings}");
    }
}

#[test]
fn a_log_linear_slope_may_be_zero() {
    let parameters = &on("A(0,100]:25,75", "fit --model loglinear").json()["parameters"];
    assert_close(&parameters[0]["estimate"], 0.02f64.ln(), 1e-9);
    assert!(parameters[1]["estimate"].as_f64().unwrap().abs() < 1e-12);
}

#[test]
fn no_tolerance_is_absolute() {
    assert_mcf("A(0,2e-10]:1e-10", "--at 5e-11,2e-10", &[0.0, 1.0]);
    on("A(0,2e-10]:3e-10", "check").fails(1, &["outside"]);
}

#[test]
fn rounding_does_not_put_an_event_outside_its_window() {
    assert_mcf("A(0,0.3]:0.30000000000000004", "--at 0.3", &[1.0]);
    on("A(0,0.3]:0.3000000001", "check").fails(1, &["outside"]);
}

#[test]
fn costs_may_be_zero_or_negative() {
    let units = "A(0,10]:2$0,6$50,7$-20";
    assert_mcf(units, "--at 10", &[3.0]);
    assert_mcf(units, "--cost --at 2,6,10", &[0.0, 50.0, 30.0]);
    let row =
        &curve("A(0,10]:2$-5 B(0,10]:3$1", "--cost --at 10 --ci lognormal --variance robust")[0];
    assert!(row["mcf"] == -2 && row["lower"].is_null() && row["upper"].is_null(), "{row}");
}

#[test]
fn no_events_give_an_upper_bound_and_no_fit() {
    let row = &curve("A(0,10] B(0,10]", "--at 10")[0];
    assert!(row["mcf"] == 0 && row["upper"].as_f64().unwrap() > 0.0, "{row}");
    on("A(0,10] B(0,10]", "fit").fails(1, &["event"]);
}

#[test]
fn an_event_outside_the_windows_is_refused_or_dropped_and_counted() {
    on("A(0,2](5,8]:1,3", "mcf").fails(1, &["row 7, unit A", "--drop-outside"]);
    let run = on("A(0,2](5,8]:1,3", "check --drop-outside");
    assert!(run.json()["events"] == 1 && run.stderr.contains("dropped 1 event"));
}

#[test]
fn overlapping_windows_are_merged_but_overlapping_rows_are_not() {
    let run = on("A(0,6](4,10]:5", "check");
    assert!(run.json()["windows"] == 1 && run.stderr.contains("merged"));
    assert_mcf("A(0,6](4,10]:5 B(0,10]", "--at 10", &[0.5]);
    wobs_on("id,start,stop,event\nA,0,6,1\nA,4,10,0\n", "mcf -")
        .fails(1, &["overlap", "row 3, unit A"]);
}

#[test]
fn several_faults_are_listed_at_once() {
    let file =
        "unit,age,event\nA,5,End\nA,7,Start\nB,1,Fail\nC,,End\nD,-1,End\nE,inf,End\nF,NaN,End\n";
    let places = [
        "row 2, unit A",
        "row 4, unit B",
        "row 5, unit C",
        "row 6, unit D",
        "row 7, unit E",
        "row 8, unit F",
    ];
    wobs_on(file, "mcf -").fails(1, &places);
}

#[test]
fn a_unit_that_was_never_watched_counts_and_adds_nothing() {
    let units = "A[0,10]:3 B[0,10] C[0,0] D[3,3]";
    assert_eq!(on(units, "check").json()["units"], 4);
    assert_mcf(units, "--at 10", &[0.5]);
    assert_close(&on(units, "fit --model hpp").json()["parameters"][0]["estimate"], 0.05, 1e-12);
}
