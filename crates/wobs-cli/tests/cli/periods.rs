//! `wobs forecast` in calendar time.

use serde_json::Value;

use crate::cases::run_in;
use crate::run::{Run, assert_close, root, wobs};

/// By 2024-12-31 A has had 400 days and B 100. C left after 100. The rate is 6 in 600.
const ASSETS: &str = "unit,start,stop\nA,2023-11-27,\nB,2024-09-22,\nC,2024-01-01,2024-04-10\n";
const REPAIRS: &str = "unit,date,received\nA,2024-01-10,2024-01-10\nA,2024-03-01,2024-03-01\nA,2024-06-01,2024-06-21\n\
                       A,2024-07-01,2024-07-21\nB,2024-11-15,2024-11-15\nC,2024-02-01,2024-02-21\n";

fn run(repairs: &str, sales: &str, options: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("assets.csv", ASSETS), ("repairs.csv", repairs), ("sales.csv", sales)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let data = "repairs.csv --windows assets.csv --time date --as-of 2024-12-31";
    run_in(folder.path(), &format!("forecast {data} --bootstrap 0 --format json {options}"))
}

fn sum(rows: &Value, key: &str) -> f64 {
    rows.as_array().unwrap().iter().map(|row| row[key].as_f64().unwrap()).sum()
}

#[test]
fn months_have_their_days_and_a_retired_unit_adds_nothing() {
    for (unit, day) in [("days", 1.0), ("hours", 24.0)] {
        let options = format!(
            "--model hpp --every month --horizon {} --age-limit {} --time-unit {unit}",
            70.0 * day,
            440.0 * day
        );
        let result = run(REPAIRS, "", &options).json();
        assert_eq!(result["rows"][0]["units"], 2);
        let periods = result["periods"].as_array().unwrap();
        let dates: Vec<_> = periods
            .iter()
            .map(|own| format!("{} {}", own["start"], own["end"]).replace('"', ""))
            .collect();
        assert_eq!(
            dates,
            ["2025-01-01 2025-01-31", "2025-02-01 2025-02-28", "2025-03-01 2025-03-11"]
        );
        for (period, exposure) in periods.iter().zip([62.0, 9.0 + 28.0, 11.0]) {
            assert_close(&period["expected"], exposure / 100.0, 1e-9);
        }
        assert!(result["warnings"].to_string().contains("--retirements observed"));
    }
    let result = run(REPAIRS, "", "--model hpp --horizon 600 --retirements observed").json();
    assert_close(&result["total"]["expected"], 2.0 * 6.0 * (1.0 - (-1.0_f64).exp()), 1e-6);
}

#[test]
fn planned_sales_by_day_or_by_month_add_their_units() {
    let total = |sales: &str| {
        let result =
            run(REPAIRS, sales, "--model hpp --horizon 59 --future-sales sales.csv").json();
        (result["total"]["expected"].clone(), result["warnings"].to_string())
    };
    let (by_day, warnings) = total("sold,quantity\n2024-12-31,7\n2025-01-10,5\n");
    assert_close(&by_day, (2.0 * 59.0 + 5.0 * 49.0) / 100.0, 1e-9);
    assert!(warnings.contains("left out 1 row"));
    assert_close(
        &total("month,quantity\n2025-02,56\n").0,
        (2.0 * 59.0 + 56.0 * 13.5) / 100.0,
        1e-9,
    );
}

#[test]
fn reports_that_are_still_to_come_are_forecast() {
    let late = format!("{REPAIRS}B,2024-12-30,2025-01-19\n");
    let result = run(&late, "", "--model hpp --horizon 50 --reported received").json();
    // Half are reported after 20 days, so the model is fitted to the 560 days before the last 20.
    assert_close(&result["rows"][0]["mean_delay"], 10.0, 1e-9);
    assert_close(&result["rows"][0]["unreported"], 20.0 * 6.0 / 560.0, 1e-9);
    assert_close(&result["total"]["expected"], 100.0 * 6.0 / 560.0, 1e-9);
    assert!(result["reading"]["left_out"].to_string().contains("reported_later"));
}

fn warranty(options: &str) -> Value {
    let data = "05_claims.csv --windows 05_sales.csv --origin 'Sale Date' --age-limit 730";
    run_in(
        &root().join("fixtures/cases/exports"),
        &format!("forecast {data} --bootstrap 0 --format json {options}"),
    )
    .json()
}

#[test]
fn periods_add_up_to_the_plain_forecast() {
    let plain = warranty("--as-of 2025-12-31 --horizon 365 --by 'year(Build Date)' --cost");
    let result =
        warranty("--as-of 2025-12-31 --horizon 365 --by 'year(Build Date)' --cost --every quarter");
    assert_close(&plain["total"]["expected"], sum(&result["periods"], "expected"), 1e-4);
    assert_close(&plain["total"]["sd"], result["total"]["sd"].as_f64().unwrap(), 1e-4);
    assert_close(&plain["total"]["expected"], sum(&result["group_periods"], "expected"), 1e-4);
}

#[test]
fn a_backtest_is_the_forecast_of_that_day_for_the_units_that_came() {
    let result = warranty(
        "--as-of 2025-12-31 --horizon 90 --every quarter --backtest 2 --units-where 'Sale Date<2025-07-01'",
    );
    let then = warranty("--as-of 2025-06-30 --horizon 92");
    assert_eq!(
        (&result["backtest"][0]["period"], &result["backtest"][1]["end"]),
        (&"2025-Q3".into(), &"2025-12-31".into())
    );
    assert_close(
        &result["backtest"][0]["expected"],
        then["total"]["expected"].as_f64().unwrap(),
        1e-4,
    );
    let events = |result: &Value| result["reading"]["events"].as_f64().unwrap();
    assert_eq!(sum(&result["backtest"], "actual"), events(&result) - events(&then));
    assert_eq!(result["backtest_methods"].as_array().unwrap().len(), 4);
}

#[test]
fn a_nevada_chart_goes_on_by_its_columns() {
    let command = "forecast fixtures/layouts/nevada.csv --estimator np --every month --horizon 2 --age-limit 3";
    let result = wobs(&format!("{command} --format json")).json();
    assert_eq!(result["periods"][0]["period"], "2024-05");
    // Age 3 has too little exposure to stand alone, and is joined with age 2.
    assert_close(&result["periods"][0]["expected"], 550.0 * 14.0 / 700.0, 1e-9);
    assert_close(&result["periods"][1]["expected"], 250.0 * 14.0 / 700.0, 1e-9);
    wobs(&format!("{} --backtest 1", command.replace("month", "0.5")))
        .fails(1, &["cannot be split"]);
}

#[test]
fn what_cannot_be_answered_is_named_and_the_rest_is_given() {
    let seats = "forecast fixtures/valve_seats.csv --bootstrap 0 --format json";
    let far = wobs(&format!("{seats} --estimator np --horizon 400 --every 20"));
    assert!(
        far.json()["total"]["expected"].is_null()
            && far.json()["periods"][0]["expected"].is_number()
    );
    assert!(
        far.stderr.contains("outside the observed ages, 0 to 761")
            && far.stderr.contains("--model power")
    );
    assert!(wobs(&format!("{seats} --estimator np --horizon 400 --model power")).json()["total"]["upper"].is_number());
    let long = wobs(&format!("{seats} --horizon 200 --backtest 50"));
    assert!(
        long.stderr.contains("2 of its 50 periods") && long.stderr.contains("--backtest 2"),
        "{}",
        long.stderr
    );
    assert!(long.json()["backtest"][3]["expected"].is_number());

    wobs(&format!("{seats} --horizon 9 --every month")).fails(1, &["need dates", "--every WIDTH"]);
    let early = format!("{REPAIRS}B,2024-12-30,2024-12-20\nB,2024-12-30,\n");
    run(&early, "", "--horizon 9 --reported received")
        .fails(1, &["row 8", "before the event", "row 9", "leave out --reported"]);
    for (sales, word) in
        [("sold,quantity\n2024-01-02,5\n", "no sale"), ("sold,weight\n2025-01-02,-5\n", "row 2")]
    {
        run(REPAIRS, sales, "--horizon 9 --future-sales sales.csv").fails(1, &["sales.csv", word]);
    }
    run(REPAIRS, "", "--horizon 9 --future-sales sales.csv --by unit")
        .fails(2, &["leave out --by"]);
    run(REPAIRS, "", "--horizon 9 --every month --until 99").fails(1, &["--age-limit AGE"]);
}
