//! `wobs screen`.

use serde_json::Value;

use crate::cases::{at, run_in};
use crate::run::{Run, assert_close, root, wobs, wobs_on};

fn warranty(options: &str) -> Run {
    let files = "05_claims.csv --windows 05_sales.csv --origin 'Sale Date' --age-limit 730";
    run_in(
        &root().join("fixtures/cases/exports"),
        &format!("screen {files} --by 'month(Build Date)' {options}"),
    )
}

fn flagged(result: &Value) -> Vec<&Value> {
    result["rows"].as_array().unwrap().iter().filter(|row| row["flagged"] == true).collect()
}

#[test]
fn only_the_bad_months_are_flagged_and_the_data_of_that_day_show_it() {
    let result = warranty("--as-of 2025-12-31 --format json").json();
    assert!(
        flagged(&result)
            .iter()
            .all(|row| ["2024-05", "2024-06"].contains(&row["group"].as_str().unwrap()))
    );
    let first =
        flagged(&result).into_iter().min_by_key(|row| row["first_flagged"].as_str()).unwrap();
    let then =
        warranty(&format!("--as-of {} --format json", first["first_flagged"].as_str().unwrap()))
            .json();
    assert!(
        flagged(&then)
            .iter()
            .any(|row| row["group"] == first["group"] && row["cause"] == first["cause"])
    );

    let totals =
        warranty("--as-of 2025-12-31 --cause none --false-alarms 1e-30 --format json").json();
    assert_eq!((totals["rows"].as_array().unwrap().len(), flagged(&totals).len()), (18, 0));
    assert!(totals["rows"][0].get("cause").is_none());
}

#[test]
fn a_nevada_chart_is_screened_by_its_rows() {
    let chart = "Ship month,Shipped,2024-02,2024-03,2024-04\n2024-01,200,2,3,5\n2024-02,400,,40,6\n2024-03,200,,,2\n";
    let run = wobs_with_by(chart, "month(Ship month)");
    let result = run.json();
    // The others had 4 returns in 400 at age 1, and 3 in 200 at age 2.
    let (mean, variance) = (44.0 / 2.0 + 9.0 * 2.0 / 3.0, 44.0 / 4.0 + 9.0 * 2.0 / 9.0);
    assert_close(at(&result, "rows[group=2024-02].expected"), (2.0 + 2.0) * mean / variance, 1e-12);
    assert_eq!(at(&result, "rows[group=2024-02].first_flagged"), "2024-03-31");
    assert_eq!(
        (at(&result, "rows[group=2024-01].uncompared"), &result["looks"]),
        (&5.into(), &3.into())
    );
    assert!(
        run.stderr.contains("3 cohorts cannot show") && run.stderr.contains("5 events at ages")
    );
}

fn wobs_with_by(file: &str, by: &str) -> Run {
    crate::run::wobs_with(file, &["screen", "-", "--by", by, "--format", "json"])
}

#[test]
fn bad_input_is_named() {
    let file = "unit,age,event,lot\nA,2,Fail,x\nA,4,End,x\nB,5,Start,y\nB,6,Fail,y\nB,9,End,y\n";
    let apart = wobs_with_by(file, "lot");
    assert!(
        apart.json()["rows"][0]["p_value"].is_null()
            && apart.json()["rows"][0]["expected"].is_null()
    );
    assert!(
        apart.stderr.contains("2 cohorts cannot be screened") && apart.stderr.contains("one look")
    );
    wobs_with_by(&file.replace(",y", ",x"), "lot")
        .fails(1, &["only one cohort", "--by COL", "wobs rate"]);
    wobs("screen fixtures/valve_seats.csv").fails(2, &["no cohorts", "--by COL"]);
    for (option, word) in [
        ("--cost", "counts events"),
        ("--false-alarms 5", "between 0 and 1"),
        ("--cohort-spread 10", "0 to 1"),
    ] {
        wobs_on(file, &format!("screen - --by lot {option}")).fails(2, &[word]);
    }
}
