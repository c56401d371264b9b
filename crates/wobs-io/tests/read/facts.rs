//! The facts that a file does not hold, and the choice of rows and units.

use wobs_io::Layout;

use crate::*;

const ORDERS: &str = "Order No,Asset,Date,Type,Done,Hours\n\
    1,A,2024-01-11,CM,2024-01-13,5\n\
    2,A,2024-02-10,PM,2024-02-20,1\n\
    3,B,2024-01-21,EM,,9\n\
    4,C,2024-01-31,PM,2024-01-31,2\n\
    5,A,2024-04-01,CM,2024-04-02,7\n";

fn quarter(o: &mut ReadOptions) {
    (o.since, o.as_of) = (some("2024-01-01"), some("2024-03-01"));
}

fn conditions(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

fn left_out(data: &Dataset) -> Vec<(&str, u64)> {
    data.reading.left_out.iter().map(|own| (own.reason, own.count)).collect()
}

#[test]
fn a_list_of_events_runs_from_since_to_as_of() {
    refuses(ORDERS, PLAIN, &["--since DATE --as-of DATE --ignore-code PM (3 events)", "--windows"]);
    let data = reads(ORDERS, &quarter, "A[0,60]:10,40 B[0,60]:20 C[0,60]:30");
    assert_eq!((data.layout, left_out(&data)), (Layout::Events, vec![("after_as_of", 1)]));
    warns(&data, "any unit that has none is missing");
}

#[test]
fn a_condition_changes_what_counts_and_never_who_is_observed() {
    for (texts, expected) in [
        (&["Type=cm,EM"][..], "A[0,60]:10 B[0,60]:20 C[0,60]"),
        (&["Type != PM", "Hours<9"], "A[0,60]:10 B[0,60] C[0,60]"),
        (&["Hours>=2", "Hours<=5"], "A[0,60]:10 B[0,60] C[0,60]:30"),
        (&["Date>2024-01-21"], "A[0,60]:40 B[0,60] C[0,60]:30"),
        (&["Date<=2024-01"], "A[0,60]:10 B[0,60]:20 C[0,60]:30"),
        (&["Done="], "A[0,60] B[0,60]:20 C[0,60]"),
    ] {
        reads(ORDERS, &|o| (quarter(o), o.event_conditions = conditions(texts)).0, expected);
    }
    let rows = "id,start,stop,event,site\nA,0,2,1,x\nA,2,5,1,y\nA,5,9,0,x\n";
    reads(rows, &|o| o.event_conditions = conditions(&["site=y"]), "A[0,9]:5");
}

#[test]
fn a_condition_that_cannot_be_met_says_why() {
    for (text, words) in [
        ("Kind=CM", &["no column is named `Kind`", "`Type`"][..]),
        ("Type=XX", &["no row meets `Type=XX`", "`CM`, `EM`, `PM`"]),
        ("Type", &["is no condition"]),
        ("Hours>many", &["must be a number"]),
        ("Type>3", &["cannot be tested", "row 2"]),
    ] {
        refuses(ORDERS, &|o| (quarter(o), o.event_conditions = conditions(&[text])).0, words);
    }
    let misspelt =
        |o: &mut ReadOptions| (quarter(o), o.event_conditions = conditions(&["Type!=PN"])).0;
    warns(&read(ORDERS, &misspelt), "no row has `PN`");
}

const ASSETS: &str = "Asset,Site,Installed,Retired\n\
    A,N,2023-12-22,\nB,S,2024-01-16,2024-02-05\nC,N,2024-01-01,\nD,N,2023-01-01,\n\
    E,N,,\nF,N,2024-06-01,\nG,S,2020-01-01,2021-01-01\n";

fn listed(o: &mut ReadOptions) {
    quarter(o);
    (o.windows, o.event_conditions) = (bytes(ASSETS), conditions(&["Type!=PM"]));
}

#[test]
fn an_older_unit_enters_late_and_one_never_in_service_is_left_out() {
    let data = reads(ORDERS, &listed, "A[10,70]:20 B[0,20]:5 C[0,60] D[365,425]");
    let expected = [("no_start", 1), ("never_observed", 2), ("where", 2), ("after_as_of", 1)];
    assert_eq!(left_out(&data), expected);
    reads(ORDERS, &|o| (listed(o), o.age_limit = Some(15.0)).0, "A[10,15] B[0,15]:5 C[0,15] D");
    let north = |o: &mut ReadOptions| (listed(o), o.unit_conditions = conditions(&["Site=N"])).0;
    reads(ORDERS, &north, "A[10,70]:20 C[0,60] D[365,425]");
    let astray = |o: &mut ReadOptions| (listed(o), o.event_conditions = conditions(&["Site=N"])).0;
    refuses(ORDERS, &astray, &["describes units", "--units-where Site=N"]);
    let biased = |o: &mut ReadOptions| (listed(o), o.unit_conditions = conditions(&["Hours>0"])).0;
    refuses(ORDERS, &biased, &["without events"]);
}

#[test]
fn facts_of_the_wrong_kind_or_order_are_refused() {
    let with = |since: &'static str, as_of: &'static str| {
        move |o: &mut ReadOptions| (listed(o), (o.since, o.as_of) = (some(since), some(as_of))).0
    };
    refuses(ORDERS, &with("2024-01-01", "60"), &["holds dates", "`60`", "--as-of DATE"]);
    refuses(ORDERS, &with("2024-03-01", "2024-01-01"), &["cannot begin", "--since DATE"]);
    refuses(ORDERS, &with("2010-01-01", "2019-01-01"), &["before any unit starts", "2020-01-01"]);
    refuses(ORDERS, &with("2024-01-01", "01/03/2024"), &["`01/03/2024`", "2024-01-31"]);
    refuses("hours\n5\n9\n", &|o| o.as_of = some("2024-01-01"), &["holds ages", "--as-of AGE"]);
}

#[test]
fn a_time_of_day_on_the_last_date_is_inside() {
    let file = "date\n2024-01-01 06:00\n2024-01-02 18:00\n2024-01-03 00:00\n";
    let days = |o: &mut ReadOptions| (o.since, o.as_of) = (some("2024-01-01"), some("2024-01-02"));
    reads(file, &days, "1[0,2]:0.25,1.75");
}

#[test]
fn as_of_ends_open_histories_and_cuts_later_ones() {
    let log = "id,t,event\nA,2,X\nA,4,End\nB,3,X\nC,1,Start\nC,8,X\nD,9,X\nD,12,End\n";
    reads(log, &|o| o.as_of = some("8"), "A[0,4]:2 B[0,8]:3 C[1,8]:8 D[0,8]");
    reads(log, &|o| o.as_of = some("last-event"), "A[0,4]:2 B[0,3]:3 C[1,8]:8 D[0,12]:9");
    let coded = "id,t,status\nA,2,1\nA,4,0\nB,3,1\nC,5,1\n";
    reads(coded, &|o| o.as_of = some("8"), "A[0,4]:2 B[0,8]:3 C[0,8]:5");
    let rows = "id,start,stop,event\nA,0,2,1\nA,2,,0\nB,0,3,1\nB,3,9,1\n";
    refuses(rows, PLAIN, &["row 3", "--as-of AGE"]);
    reads(rows, &|o| (o.since, o.as_of) = (some("2"), some("8")), "A[2,8] B[2,8]:3");
}

#[test]
fn a_unit_is_not_at_risk_while_it_is_down() {
    let down = |o: &mut ReadOptions| (listed(o), o.downtime_end = some("Done")).0;
    // B's repair never ends, and planned work takes no unit out.
    reads(ORDERS, &down, "A[10,20][22,70]:20 B[0,5]:5 C[0,60] D[365,425]");
    refuses(
        ORDERS.replace("2024-01-13", "2024-01-09"),
        &down,
        &["row 2, unit A", "2 before the event"],
    );
    let inside = format!("{ORDERS}6,A,2024-01-12,CM,2024-01-15,1\n");
    refuses(&inside, &down, &["row 7, unit A", "--drop-outside"]);
    let outages = "Asset,Start,End\nA,2024-01-03,2024-01-05\nA,2024-01-09,2024-01-10\n";
    reads(outages, &quarter, "A[0,2][4,8][9,60]:2,8");
}

#[test]
fn repeated_rows_are_doubted_and_dropped_on_request() {
    let twice = format!("{ORDERS}3,B,2024-01-21,EM,,9\n");
    warns(&read(&twice, &quarter), "--drop-duplicates (4 events)");
    let data = reads(
        &twice,
        &|o| (quarter(o), o.drop_duplicates = true).0,
        "A[0,60]:10,40 B[0,60]:20 C[0,60]:30",
    );
    assert_eq!(left_out(&data)[0], ("duplicates", 1));
}

fn deaths(file: &str, set: Set<'_>) -> Vec<Option<f64>> {
    reads(file, set, "A[0,6]:2 B[0,7]").sample.units().map(|unit| unit.death()).collect()
}

#[test]
fn a_death_may_be_a_flag_or_a_date_in_either_file() {
    let column = |o: &mut ReadOptions| o.terminal_column = some("dead");
    let beside = |windows: &'static str| {
        move |o: &mut ReadOptions| (column(o), o.windows = bytes(windows)).0
    };
    let dated = "id,start,end,dead\nA,2024-01-01,,2024-01-07\nB,2024-01-01,2024-01-08,\n";
    for found in [
        deaths("id,start,stop,event,dead\nA,0,2,1,0\nA,2,6,0,1\nB,0,7,0,0\n", &column),
        deaths("id,start,stop,event,dead\nA,0,2,1,yes\nA,2,6,0,yes\nB,0,7,0,no\n", &column),
        deaths("id,t,event,dead\nA,2,X,\nA,6,End,Y\nB,7,End,N\n", &column),
        deaths("id,t\nA,2\n", &beside("id,end,dead\nA,6,1\nB,7,0\n")),
        deaths("id,t\nA,2\n", &beside("id,end,dead\nA,9,6\nB,7,\n")),
        deaths("id,date\nA,2024-01-03\n", &beside(dated)),
        deaths("id,t,event\nA,2,X\nA,6,Scrap\nB,7,End\n", &|o| o.terminal = some("Crash,Scrap")),
    ] {
        assert_eq!(found, [Some(6.0), None]);
    }
    let coded = "id,start,stop,event,dead\nA,0,2,1,1\nA,2,6,0,2\nB,0,7,0,1\n";
    refuses(coded, &column, &["which is a death", "--terminal VALUE"]);
    assert_eq!(deaths(coded, &|o| (column(o), o.terminal = some("2")).0), [Some(6.0), None]);
}

#[test]
fn keys_match_as_numbers_unless_that_merges_units() {
    let with = |windows: &'static str| move |o: &mut ReadOptions| o.windows = bytes(windows);
    let events = "id,t\n007,2\n8.0,3\n";
    warns(&reads(events, &with("id,end\n7,9\n8,9\n"), "7[0,9]:2 8[0,9]:3"), "matched as numbers");
    refuses(events, &with("id,end\n7,9\n07,9\n8,9\n"), &["no unit with an event is in the list"]);
    let dropping = |o: &mut ReadOptions| (with("id,end\nx,9\n")(o), o.drop_outside = true).0;
    refuses(events, &dropping, &["`007`", "`x`", "--windows-unit"]);
    reads("id,t\nA,2\nB,3\n", &with("site,ref,end\nN,A,9\nN,B,9\n"), "A[0,9]:2 B[0,9]:3");
}

#[test]
fn groups_may_be_parts_of_dates_and_sort_by_date() {
    let file = "id,built,t,event\nA,15/11/2023,5,End\nB,02/02/2024,5,End\nC,20/02/2024,5,End\n";
    let levels = |by: &str| {
        let groups = read(file, &|o| o.by = some(by)).groups.unwrap();
        groups.levels().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(levels("month(built)"), "2023-11 2024-02");
    assert_eq!(levels("Quarter(built)"), "2023-Q4 2024-Q1");
    assert_eq!(levels("year(built)"), "2023 2024");
    assert_eq!(levels("built"), "15/11/2023 02/02/2024 20/02/2024");
    refuses(file, &|o| o.by = some("month(t)"), &["holds numbers"]);
    refuses(file.replace("02/02/2024", "NA"), &|o| o.by = some("built"), &["unit B", "'built!='"]);
}

#[test]
fn a_covariate_on_a_start_row_holds_for_its_window() {
    let file = "id,t,event,dose\nA,0,Start,1\nA,4,End,\nA,6,Start,2\nA,7,X,\nA,9,End,\n";
    let stretches = read(file, &|o| o.covariates = Some(vec!["dose".into()])).stretches.unwrap();
    let doses = stretches.covariates.column("dose");
    assert!(
        matches!(doses, Some(wobs_io::Column::Numbers(own)) if own == &[1.0, 2.0, 2.0]),
        "{doses:?}"
    );
}

#[test]
fn a_unit_that_leaves_on_its_first_day_is_at_risk_on_that_day() {
    let data = read("id,t,event\nA,0,X\nA,5,End\nB,0,End\n", PLAIN);
    assert_eq!(data.sample.at_risk(&[0.0, 1.0]), [2, 1]);
}
