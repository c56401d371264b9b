//! `wobs coverage`.

use serde_json::Value;

use crate::run::{assert_close, wobs, wobs_on};

/// Ten units watched to age 10, each with `count` events.
fn even_fleet(count: u32) -> String {
    let unit = |unit: u32| {
        let events = (0..count).map(|i| {
            format!("{unit},{},Event\n", 1.0 + 4.0 * f64::from(i) + 0.3 * f64::from(unit))
        });
        events.collect::<String>() + &format!("{unit},10,End\n")
    };
    "unit,time,event\n".to_owned() + &(0..10).map(unit).collect::<String>()
}

fn rows(output: &Value) -> &[Value] {
    output["rows"].as_array().unwrap()
}

#[test]
fn complete_data_give_the_exact_coverage_of_table_a_1() {
    // Ten equal units with two events each stand for a Poisson process with E(r)/n = 2.
    for (estimator, exact) in [("np", 0.89250), ("nhpp", 0.94751)] {
        let options = format!("--estimator {estimator} --variance zuo --ci normal --at 10");
        let found =
            wobs_on(even_fleet(2), &format!("coverage - {options} --datasets 4000 --format json"))
                .json();
        let row = &rows(&found)[0];
        assert_close(&row["coverage"], exact, 4.0 * row["mc_se"].as_f64().unwrap() / exact);
        assert_close(&row["truth"], 2.0, 1e-9);
        assert_eq!(found["truths"][0]["frailty_variance"], 0.0);
    }
}

#[test]
fn sparse_windows_show_the_bias_of_the_nonparametric_estimator() {
    let run = wobs("coverage fixtures/fleet_sparse.csv --estimator np --ci normal --datasets 100");
    assert!(
        run.ok().contains("Fall short of it: normal")
            && run.ok().contains("assume the fitted model")
    );
}

#[test]
fn every_procedure_is_reported_with_the_same_bytes_on_any_threads() {
    let on = |threads: u32| {
        let options = "--estimator nhpp --datasets 20 --bootstrap 39 --format csv";
        wobs(&format!("coverage fixtures/valve_seats.csv {options} --threads {threads}"))
            .ok()
            .to_owned()
    };
    let csv = on(1);
    assert_eq!(csv, on(3));
    assert!(csv.starts_with("time,estimator,ci,coverage,mc_se,mean_width,"));
    assert_eq!(csv.lines().count(), 1 + 11 * 2);
}

#[test]
fn unequal_units_break_the_poisson_variance() {
    let coverage = |variance: f64| {
        let options = "--variance poisson --ci normal --at 10 --format json";
        let found =
            wobs_on(even_fleet(2), &format!("coverage - {options} --frailty-variance {variance}"))
                .json();
        rows(&found)[0]["coverage"].as_f64().unwrap()
    };
    assert!(coverage(0.0) > 0.92 && coverage(3.0) < 0.6);
}

#[test]
fn costs_groups_origins_and_bands_are_simulated() {
    let log = wobs("simulate --units 30 --end 4 --cost-law lognormal:100,50");
    let found =
        wobs_on(log.ok(), "coverage - --cost --from 1 --band --datasets 40 --format json").json();
    let mcf = wobs_on(log.ok(), "mcf - --cost --from 1 --at 4 --format json").json();
    assert_close(&rows(&found)[1]["truth"], rows(&mcf)[0]["mcf"].as_f64().unwrap(), 1e-6);
    assert!(found["whole_curve"][0]["coverage"].as_f64().unwrap() > 0.8);

    let found =
        wobs("coverage fixtures/bladder.csv --by rx --ci t --datasets 20 --format json").json();
    let groups: Vec<_> = rows(&found).iter().map(|row| row["group"].as_str().unwrap()).collect();
    // Half-way and the horizon, and the ages after each group's drops.
    assert_eq!(groups, ["1", "1", "1", "1", "2", "2", "2"]);
}

#[test]
fn what_cannot_be_simulated_is_named() {
    wobs_on(even_fleet(0), "coverage -").fails(1, &["no rate to simulate from"]);
    wobs_on(even_fleet(1), "coverage - --at 11").fails(1, &["--at 11", "--until"]);
    wobs_on(even_fleet(1), "coverage - --bootstrap 5").fails(2, &["too few"]);
    wobs_on(even_fleet(1), "coverage - --datasets 0").fails(2, &["--datasets"]);
    let rare = wobs_on(
        "unit,time,event\nA,4,Event\nA,10,End\nB,10,End\n",
        "coverage - --datasets 20 --bootstrap 39",
    );
    assert!(!rare.ok().contains("NaN") && rare.stderr.contains("counts as a miss"));
}
