//! `wobs mcf`.

use serde_json::{Value, json};

use crate::run::{assert_close, wobs, wobs_on};

const SPARSE: &str = "fixtures/fleet_sparse.csv";
const ESTIMATORS: [&str; 4] = ["np", "nhpp", "local-hybrid", "nhpp-hybrid"];
const TWO_UNITS: &str = "unit,age,event\nA,2,Fail\nA,5,Fail\nA,10,End\nB,10,End\n";

fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|w| w.as_str().unwrap().contains(words))
}

#[test]
fn the_default_table_names_the_method_and_what_was_filled_in() {
    let run = wobs(&format!("mcf {SPARSE}"));
    insta::assert_snapshot!(format!("{}\n{}", run.ok(), run.stderr));
}

#[test]
fn every_estimator_with_every_interval_is_unchanged() {
    let intervals = "log-t t normal lognormal percentile bootstrap-t log-bootstrap-t bca";
    let mut choices: Vec<String> = Vec::new();
    for estimator in ESTIMATORS {
        let each = intervals.split(' ').map(|ci| format!("--ci {ci}"));
        let others = ["--band", "--variance robust", "--variance zuo", "--variance poisson"];
        choices
            .extend(each.chain(others.map(String::from)).map(|more| format!("{estimator} {more}")));
    }
    choices.push("nhpp --ci profile".into());
    let line = |choice: &String| {
        let result =
            wobs(&format!("mcf {SPARSE} --at 12000,20000 --format json --estimator {choice}"))
                .json();
        let cells = result["rows"].as_array().unwrap().iter().flat_map(|row| {
            ["mcf", "se", "lower", "upper"]
                .map(|key| row[key].as_f64().map_or("-".into(), |x| format!("{x:.3}")))
        });
        format!("{choice}: {}\n", cells.collect::<Vec<String>>().join(" "))
    };
    insta::assert_snapshot!(choices.iter().map(line).collect::<String>());
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let run = |more: &str| {
        wobs(&format!("mcf {SPARSE} --ci bootstrap-t --bootstrap 999 --format csv {more}"))
            .ok()
            .to_owned()
    };
    assert_eq!(run("--threads 1"), run("--threads 5"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn wald_limits_are_those_derived_on_paper() {
    let row = |more: &str| {
        wobs_on(TWO_UNITS, &format!("mcf - --at 9 --format json {more}")).json()["rows"][0].clone()
    };
    // The MCF is 1, its Poisson variance 1/2 and its robust variance 1/2.
    let (se, z, t) = (0.5_f64.sqrt(), 1.959963984540054, 12.7062047361747);
    assert_close(&row("--variance poisson --ci normal")["lower"], 1.0 - z * se, 1e-10);
    assert_close(&row("--variance robust --ci lognormal")["upper"], (z * se).exp(), 1e-10);
    assert_close(&row("--variance robust --ci t")["upper"], 1.0 + t * se, 1e-8);
    assert_close(&row("--variance robust --ci log-t")["lower"], (-t * se).exp(), 1e-7);
}

#[test]
fn before_any_event_there_is_an_upper_bound() {
    let result = wobs_on("unit,age,event\nA,10,End\nB,10,End\n", "mcf - --format json").json();
    let row = &result["rows"][0];
    assert_eq!((&row["time"], &row["mcf"], &row["lower"]), (&json!(10), &json!(0), &json!(0)));
    assert_close(&row["upper"], 40_f64.ln() / 2.0, 1e-12);
}

#[test]
fn past_the_horizon_only_the_model_answers() {
    let result = wobs_on(TWO_UNITS, "mcf - --at 20 --format json").json();
    assert!(result["rows"][0]["mcf"].is_null() && warns(&result, "the data end at 10"));
    let result =
        wobs_on(TWO_UNITS, "mcf - --at 20 --estimator nhpp --model hpp --format json").json();
    assert_close(&result["rows"][0]["mcf"], 2.0, 1e-12);
    assert!(warns(&result, "extrapolated"));
}

#[test]
fn advice_comes_only_when_it_applies() {
    let result = |arguments: &str| wobs(&format!("mcf {arguments} --format json")).json();
    assert_eq!(result("fixtures/valve_seats.csv --at 600")["warnings"], json!([]));
    assert!(warns(&result("fixtures/valve_seats.csv"), "one or two units carry the curve"));
    assert_eq!(result("fixtures/valve_seats.csv")["settings"]["estimator"], "np");
    assert!(warns(&result(&format!("{SPARSE} --estimator np")), "biased low"));
    assert!(warns(&result(SPARSE), "% had one") && !warns(&result(SPARSE), "known to cover"));
    assert!(warns(&result(&format!("{SPARSE} --variance zuo --ci normal")), "known to cover"));
    assert!(warns(&result("fixtures/claimants.csv"), "wobs truncated"));
}

#[test]
fn a_group_that_cannot_be_fitted_leaves_the_others() {
    let file = "unit,age,event,plant\nA,2,Fail,x\nA,10,End,x\nB,10,End,y\n";
    let result = wobs_on(file, "mcf - --by plant --estimator nhpp --at 10 --format json").json();
    assert_close(&result["rows"][0]["mcf"], 1.0, 1e-9);
    assert!(result["rows"][1]["mcf"].is_null() && warns(&result, "group y: no estimate"));
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    wobs_on(TWO_UNITS, "mcf - --ci percentile").fails(1, &["bootstrap", "distinct ages"]);
    wobs_on(TWO_UNITS, "mcf - --ci percentile --bootstrap 10").fails(2, &["at least 39"]);
    wobs_on(TWO_UNITS, "mcf - --ci profile").fails(2, &["--estimator nhpp"]);
    wobs_on(TWO_UNITS, "mcf - --band --ci bca").fails(2, &["--band"]);
    wobs_on(TWO_UNITS, "mcf - --model piecewise").fails(2, &["--breaks"]);
}

#[test]
fn inspections_are_periods_for_the_curve_too() {
    let file = "id,start,stop,events\nA,0,1,1\nA,1,4,3\nA,4,8,9\nB,0,1,0\nB,1,4,2\nB,4,8,6\n";
    let at_2 = |periods: &str| {
        let arguments = format!("mcf - --estimator nhpp --at 2 --format json --periods {periods}");
        wobs_on(file, &arguments).json()["rows"][0]["mcf"].clone()
    };
    assert_close(&at_2("rows"), at_2("1,4,8").as_f64().unwrap(), 1e-12);
    assert_ne!(at_2("rows"), at_2("2"));
}
