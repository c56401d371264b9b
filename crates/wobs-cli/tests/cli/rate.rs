//! `wobs rate`, and `--per` on curves.

use serde_json::Value;

use crate::run::{assert_close, wobs, wobs_on};

/// A is down from 30 June to 10 July 2023, and from 22 December 2024 on. B starts on 1 July 2023.
const PUMPS: &str = "unit,date,event,fixed,site,cost\n\
    A,2023-01-01,Start,,x,\nA,2023-06-30,Fail,2023-07-10,x,10\nA,2024-01-01,Fail,2024-01-01,x,20\n\
    A,2024-12-22,Fail,,x,30\nA,2024-12-31,End,,x,\nB,2023-07-01,Start,,y,\nB,2024-12-31,End,,y,\n";

fn pumps(options: &str) -> Value {
    wobs_on(PUMPS, &format!("rate - --time date {options} --format json")).json()
}

fn cells(result: &Value, key: &str) -> Vec<String> {
    result["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[key].to_string().replace('"', ""))
        .collect()
}

#[test]
fn periods_of_the_calendar_hold_their_first_day() {
    for unit in [("days", 1.0), ("hours", 24.0), ("months", 12.0 / 365.25)] {
        let result = pumps(&format!("--every year --time-unit {}", unit.0));
        assert_eq!(cells(&result, "period"), ["2023", "2024"]);
        assert_eq!(cells(&result, "end"), ["2023-12-31", "2024-12-31"]);
        assert_eq!(cells(&result, "events"), ["1", "2"]);
        assert_close(&result["rows"][0]["exposure"], (365.0 + 184.0) * unit.1, 1e-10);
    }
    assert_eq!(cells(&pumps("--every quarter --by site"), "period")[8..10], ["2023-Q1", "2023-Q2"]);
}

#[test]
fn downtime_gives_the_time_to_repair_and_availability_in_each_row() {
    let result = pumps("--downtime-end fixed --every year --by site");
    assert_close(&result["total"]["mttr"], (10.0 + 0.0 + 9.0) / 2.0, 1e-12);
    assert_close(&result["total"]["availability"], 1.0 - 19.0 / (730.0 + 549.0), 1e-12);
    assert_close(&result["rows"][0]["availability"], 355.0 / 365.0, 1e-12);
    assert_eq!(result["groups"][1]["availability"], 1.0);
    // The first repair runs from age 180 to 190.
    assert_eq!(pumps("--downtime-end fixed --from 184 --until 400")["total"]["downtime"], 6.0);
}

#[test]
fn per_scales_rates_and_leaves_the_mtbf() {
    let result = pumps("--per 1000 --cost");
    assert_close(&result["total"]["rate"], 3000.0 / 1279.0, 1e-12);
    assert_close(&result["total"]["cost_rate"], 60_000.0 / 1279.0, 1e-12);
    assert_close(&result["total"]["mtbf"], 1279.0 / 3.0, 1e-12);
}

#[test]
fn bands_add_up_to_the_curve() {
    let bands = wobs("rate fixtures/valve_seats.csv --every 300 --format json").json();
    let curve = wobs("mcf fixtures/valve_seats.csv --at 600 --format json").json();
    let rise: f64 = (0..2).map(|band| 300.0 * bands["rows"][band]["rate"].as_f64().unwrap()).sum();
    assert_close(&curve["rows"][0]["mcf"], rise, 1e-12);
    assert_eq!(cells(&bands, "end"), ["300", "600", "761"]);
}

#[test]
fn a_nevada_chart_has_its_columns_as_months_and_no_count_is_split() {
    let chart = "rate fixtures/layouts/nevada.csv --format json --every";
    let result = wobs(&format!("{chart} month")).json();
    assert_eq!(cells(&result, "period"), ["2024-02", "2024-03", "2024-04"]);
    assert_eq!(cells(&result, "events"), ["2", "6", "12"]);
    assert_eq!(cells(&result, "exposure"), ["200", "500", "750"]);
    assert_eq!(
        cells(&wobs(&format!("{chart} quarter --time-unit days")).json(), "events"),
        ["8", "12"]
    );
    wobs(&format!("{chart} 1.5")).fails(1, &["cannot be split", "--every"]);
}

#[test]
fn a_bad_actor_is_named_first_and_flagged() {
    let others: String = (0..9).map(|unit| format!("u{unit},1,Fail\nu{unit},10,End\n")).collect();
    let file = format!("unit,age,event\n{others}{}lemon,10,End\n", "lemon,5,Fail\n".repeat(9));
    let result = wobs_on(&file, "rate - --per-unit --format json").json();
    assert_eq!(result["rows"][0]["unit"], "lemon");
    assert_eq!(
        (&result["rows"][0]["flagged"], &result["rows"][1]["flagged"]),
        (&true.into(), &false.into())
    );
    assert!(
        wobs_on(&file, "rate - --per-unit --format csv")
            .ok()
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(",true")
    );
}

#[test]
fn bad_input_is_named() {
    let seats = "rate fixtures/valve_seats.csv";
    wobs(&format!("{seats} --every month")).fails(1, &["need dates", "--every WIDTH"]);
    wobs(&format!("{seats} --every weekly")).fails(2, &["--every", "`quarter`"]);
    wobs(&format!("{seats} --every 1e-300")).fails(1, &["10,000 periods"]);
    wobs(&format!("{seats} --every 9 --per-unit")).fails(2, &["leave out --every"]);
    wobs(&format!("{seats} --per 0")).fails(2, &["--per", "above 0"]);
    wobs("rate fixtures/layouts/nevada.csv --per-unit").fails(1, &["only totals"]);
    wobs_on("unit,age,event\nA,0,End\n", "rate -").fails(1, &["no rate"]);
    let none = wobs("rate fixtures/cases/small/zero_failures.csv");
    assert!(
        none.ok().contains("MTBF: at least 677.71") && none.stderr.contains("only a lower limit")
    );
}

#[test]
fn per_scales_each_value_of_a_curve_and_nothing_else() {
    let trucks = wobs("example").stdout;
    for command in [
        "mcf - --band",
        "causes - --permutations 0",
        "compare - --by depot --permutations 0",
        "truncated fixtures/claimants.csv --population 150 --ends fixtures/claimants_ends.csv --sensitivity",
    ] {
        let run = |per: &str| wobs_on(&trucks, &format!("{command} {per} --format json")).json();
        let (one, many) = (run(""), run("--per 1000"));
        assert_eq!((&many["settings"]["per"], &many["test"]), (&1000.0.into(), &one["test"]));
        for (own, scaled) in (0..5).map(|row| (&one["contrasts"][row], &many["contrasts"][row])) {
            let factor = if own["measure"] == "area_difference" { 1000.0 } else { 1.0 };
            own["lower"]
                .as_f64()
                .inspect(|lower| assert_close(&scaled["lower"], lower * factor, 1e-9));
        }
        for table in ["rows", "causes", "groups", "sensitivity"] {
            let Some(last) = one[table].as_array().map(|rows| rows.len() - 1) else { continue };
            for (key, value) in one[table][last].as_object().unwrap() {
                let scales = "mcf se lower upper filled difference reference_mcf"
                    .split(' ')
                    .any(|own| own == key);
                let factor = if scales { 1000.0 } else { 1.0 };
                value
                    .as_f64()
                    .inspect(|value| assert_close(&many[table][last][key], value * factor, 1e-9));
            }
        }
    }
    wobs("truncated fixtures/warranty_unlinked.csv --per 1000")
        .fails(1, &["shape", "leave out --per"]);
}
