//! `wobs check`.

use serde_json::json;

use crate::run::{assert_close, wobs, wobs_on};

#[test]
fn a_person_sees_each_decision_and_the_risk_sets() {
    insta::assert_snapshot!(wobs("check fixtures/layouts/log.csv").ok());
}

#[test]
fn a_person_sees_all_faults() {
    let run = wobs("check fixtures/layouts/faults.csv");
    run.fails(1, &[]);
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn three_layouts_of_one_fleet_have_the_same_summary() {
    // C leaves at 400 and A at 600, B at 700; A is back from 800 to 1000.
    let times = json!({"0": 100.0, "1": 300.0, "2": 200.0, "more": 400.0});
    let tables = "events.csv --windows fixtures/layouts/windows.csv";
    for (layout, file) in [("log", "log.csv"), ("intervals", "intervals.csv"), ("tables", tables)] {
        let found = wobs(&format!("check fixtures/layouts/{file} --format json")).json();
        let keys =
            ["schema", "layout", "units", "windows", "events", "max_time", "time_by_risk_size"];
        assert_eq!(json!(keys.map(|key| &found[key])), json!([1, layout, 3, 4, 4, 1000.0, times]));
    }
}

#[test]
fn csv_has_a_row_for_each_group() {
    let expected = "group,units,windows,events,max_time,time_0,time_1,time_2,time_more,exposure\n\
                    a,1,1,1,9,0,9,0,0,9\nb,2,2,0,7,0,3,4,0,11\n";
    let file = "id,time,event,site\nB,4,End,b\nA,2,Fail,a\nA,9,End,a\nC,7,End,b\n";
    assert_eq!(wobs_on(file, "check - --by site --format csv").ok(), expected);
}

/// Cars with a warranty of one year or three, of which `claims` in the hundred with three have one in
/// their first year. In the north, where all those are, half the others have one too.
fn warranties(claims: u32) -> String {
    let car = |id: u32| {
        let (end, site) = (if id < 100 { 3 } else { 1 }, if id < 200 { "north" } else { "south" });
        let has_claim = id < claims || (100..150).contains(&id) || id >= 980;
        let claim = if has_claim { format!("c{id},0.5,Fail,{site}\n") } else { String::new() };
        format!("{claim}c{id},{end},End,{site}\n")
    };
    format!("id,time,event,site\n{}", (0..1000).map(car).collect::<String>())
}

#[test]
fn informative_windows_get_a_warning_unless_groups_explain_them() {
    let run = |claims: u32, options: &str| {
        let found = wobs_on(warranties(claims), &format!("check - {options} --format json")).json();
        let warns = found["notices"].to_string().contains("informative_windows");
        (warns, found["informative_windows"].clone())
    };
    let (warns, tests) = run(50, "");
    let long = &tests[0]["test"]["classes"][1];
    assert_eq!(
        (warns, &long["events"], &long["windows"][0]["end"]),
        (true, &json!(50), &json!(3.0))
    );
    assert_close(&long["expected"], 12.0, 1e-12);
    assert!(!run(8, "").0);
    let (warns, tests) = run(50, "--by site");
    assert!(!warns && tests[0]["test"]["p_value"].as_f64() > Some(0.99));
    assert_eq!(tests[1]["why_untested"], "all units have the same windows");
    insta::assert_snapshot!(wobs_on(warranties(50), "check - --by site").ok());
}

#[test]
fn windows_that_depend_on_events_by_design_are_not_tested() {
    for (file, why) in [
        ("bladder_deaths.csv --terminal death", "terminal events"),
        ("cases/small/at_risk_table.csv", "only totals"),
    ] {
        let found = wobs(&format!("check fixtures/{file} --format json")).json();
        assert!(found["informative_windows"][0]["why_untested"].as_str().unwrap().contains(why));
    }
}
