//! `wobs check`.

use serde_json::json;

use crate::run::{wobs, wobs_on};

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
