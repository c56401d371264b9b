//! Ages from dates.

use wobs_io::{DateOrder, TimeUnit};

use crate::*;

fn log([start, event, end]: [&str; 3]) -> String {
    format!("id;date;event\nA;{start};Start\nA;{event};Fail\nA;{end};End\n")
}

#[test]
fn every_spelling_gives_the_same_ages() {
    // 2024 is a leap year: 2 January to 3 February is 32 days, and to 14 March 72.
    for dates in [
        ["2024-01-02", "2024-02-03", "2024-03-14"],
        ["02/01/2024", "03/02/2024", "14/03/2024"],
        ["1/2/2024", "2/3/2024", "3/14/2024"],
        ["1/2/24", "2/3/24", "3/14/24"],
        ["2 Jan 2024", "Feb 3, 2024", "14MAR2024"],
        ["2024-01-02T12:00Z", "2024-02-03 13:00+01:00", "2024-03-14 12:00 PM"],
        ["20240102", "20240203", "20240314"],
        ["45293", "45325", "45365"],
    ] {
        assert_eq!(reads(log(dates), PLAIN, "A[0,72]:32").time_name, "days");
    }
}

#[test]
fn an_order_that_no_date_settles_is_a_question() {
    let file = log(["01/02/2024", "02/02/2024", "03/02/2024"]);
    refuses(&file, PLAIN, &["`01/02/2024` in row 2", "--date-order"]);
    reads(&file, &|o| o.date_order = Some(DateOrder::DayFirst), "A[0,2]:1");
    reads(&file, &|o| o.date_order = Some(DateOrder::MonthFirst), "A[0,60]:31");
    reads(file.replace('/', "."), PLAIN, "A[0,2]:1");
    refuses(log(["24-01-15", "24-01-16", "24-01-17"]), PLAIN, &["--date-order"]);
    refuses(log(["13/01/2024", "01/14/2024", "15/01/2024"]), PLAIN, &["row 3", "`01/14/2024`"]);
}

#[test]
fn age_runs_from_the_origin() {
    let file = "id,sold,date,event\nA,2024-01-01,2024-01-08,Fail\nA,,2024-01-29,End\n";
    refuses(file, PLAIN, &["--origin", "`sold`"]);
    let weeks =
        |o: &mut ReadOptions| (o.origin, o.time_unit) = (some("sold"), Some(TimeUnit::Weeks));
    assert_eq!(reads(file, &weeks, "A[0,4]:1").time_name, "weeks");
    refuses(
        file.replace("2024-01-08", "2023-12-25"),
        &weeks,
        &["row 2", "before the unit's origin"],
    );
    refuses(file.replace("A,,", "A,2024-01-02,"), &weeks, &["row 3", "differs"]);
    warns(&reads(format!("{file}B,,2024-01-29,End\n"), &weeks, "A[0,4]:1"), "1 unit with no start");
    refuses(format!("{file}B,,2024-01-29,Fail\n"), &weeks, &["row 4, unit B", "`sold` is empty"]);
    reads(
        "id,first,km,event\nA,50,70,Fail\nA,50,90,End\n",
        &|o| o.origin = some("first"),
        "A[0,40]:20",
    );
}

#[test]
fn other_layouts_take_dates_too() {
    let rows =
        "id,start date,end date,event\nA,2024-01-01,2024-01-03,1\nA,2024-01-05,2024-01-10,0\n";
    reads(rows, PLAIN, "A[0,2][4,9]:2");
    // Only the windows settle the order.
    let windows = "vin,sold,start,end\nA,01/01/2024,02/01/2024,20/01/2024\n";
    let set = |o: &mut ReadOptions| (o.windows, o.origin) = (bytes(windows), some("sold"));
    reads("vin,claim date\nA,05/01/2024\n", &set, "A[1,19]:4");
    refuses("vin,miles\nA,5\n", &set, &["holds dates but `miles` holds numbers"]);
}

#[test]
fn equal_ages_from_different_origins_tie() {
    let file = "id,time,event\nA,2001-01-01 00:00:00.1,Start\nA,2001-01-01 00:00:00.4,X\nA,2002-01-01,End\n\
                B,2024-05-05 10:00:07.6,Start\nB,2024-05-05 10:00:07.9,X\nB,2025-01-01,End\n";
    assert_eq!(read(file, &|o| o.time_unit = Some(TimeUnit::Seconds)).sample.event_ages(), [0.3]);
}
