//! Months, zones, and numbers that stand for dates.

use TimeUnit::{Days, Hours};

use crate::*;

fn column(name: &str, cells: &str) -> File {
    open(format!(
        "u;{name}\n{}",
        cells.split('|').map(|cell| format!("A;{cell}\n")).collect::<String>()
    ))
}

#[test]
fn a_column_of_months_is_monthly() {
    for (name, cells) in [
        ("x", "2024-05|2024-12"),
        ("x", "Mai 24|déc. 2024"),
        ("x", "May-24|2024-12-01"),
        ("Ship month", "202405|202412"),
        ("Monat", "05.2024|12.2024"),
        ("Month", "2024-05-01|2024-12-01"),
    ] {
        let mut file = column(name, cells);
        assert_eq!(file.times(name), "2024-05-01 2024-12-01", "{cells}");
        assert!(file.settled(&[name], Days).unwrap()[0].is_monthly, "{cells}");
    }
    assert_eq!(column("km", "202405|202412").times("km"), "202405 202412");
    assert_eq!(column("month", "1|2.5").times("month"), "1 2.5");
}

#[test]
fn a_date_without_its_day_is_not_guessed() {
    let times = column("x", "2024-05|2024-06|2024-12-24").settled(&["x"], Days).unwrap();
    assert_eq!(times[0].numbers.unreadable(0), Some("2024-05"));
}

#[test]
fn one_zone_keeps_calendar_days_and_true_hours() {
    for cells in [
        "2024-01-15T00:00+01:00|2024-07-15T00:00+02:00",
        "2024-01-15 00:00 CET|2024-07-15 00:00 CEST",
    ] {
        assert_eq!(column("x", cells).times("x"), "2024-01-15 2024-07-15");
        assert_eq!(
            column("x", cells).times_in(&["x"], Hours),
            "2024-01-14T23:00:00 2024-07-14T22:00:00"
        );
    }
    assert_eq!(
        column("x", "2024-01-15 00:00 AEDT|2024-07-15 00:00 AEST").times("x"),
        "2024-01-15 2024-07-15"
    );
}

#[test]
fn different_zones_keep_elapsed_time() {
    let mut file = column("x", "2024-01-15T12:00+01:00|2024-01-16T12:00+02:00");
    assert_eq!(file.times("x"), "2024-01-15T11:00:00 2024-01-16T10:00:00");
    let mut file = column("x", "2024-01-15 12:00 GMT|2024-07-16 12:00 IST");
    assert_eq!(file.times("x"), "2024-01-15T12:00:00 2024-07-16T06:30:00");
    assert_eq!(file.codes(), ["zone_name"]);
}

#[test]
fn the_hour_that_comes_twice_keeps_its_order() {
    let mut file = column("x", "2024-10-27T02:30+02:00|2024-10-27T02:10+01:00");
    assert_eq!(file.times("x"), "2024-10-27T00:30:00 2024-10-27T01:10:00");
}

#[test]
fn a_plain_date_beside_a_zone_makes_clocks_local() {
    let mut file =
        open("sold,x\n2024-01-15,2024-01-15T00:30+09:00\n2024-01-15,2024-01-15T23:00-05:00\n");
    assert_eq!(file.times_in(&["x", "sold"], Hours), "2024-01-15T00:30:00 2024-01-15T23:00:00");
}

#[test]
fn compact_stamps_are_dates_and_say_so() {
    for (name, cells, dates) in [
        ("time", "20240115083000", "2024-01-15T08:30:00"),
        ("time", "202401150830|202402010000", "2024-01-15T08:30:00 2024-02-01"),
        ("time", "20240115|20240201", "2024-01-15 2024-02-01"),
        ("Kaufdatum", "45306", "2024-01-15"),
    ] {
        let mut file = column(name, cells);
        assert_eq!((file.times(name).as_str(), file.codes()), (dates, vec!["numbers_as_dates"]));
    }
    assert_eq!(column("cycles", "20240115|20240201").times("cycles"), "20240115 20240201");
    assert_eq!(column("time", "45306|45307").times("time"), "45306 45307");
}

#[test]
fn numbers_beside_dates_become_dates_only_if_that_is_plausible() {
    let beside = |name: &str, number: u32| open(format!("first,{name}\n2021-03-01,{number}\n"));
    for (name, number, date) in [("last", 45306, "2024-01-15"), ("born", 14611, "1940-01-01")] {
        let mut file = beside(name, number);
        assert_eq!(file.times_in(&[name, "first"], Days), date);
        assert_eq!(file.codes(), ["numbers_as_dates"]);
    }
    for (name, number) in [("km", 45306), ("x", 61000), ("x", 12000), ("x", 500)] {
        let error = beside(name, number).settled(&[name, "first"], Days).unwrap_err().to_string();
        assert!(error.contains(&format!("`{name}` holds numbers")), "{error}");
    }
}

#[test]
fn serial_numbers_among_dates_are_read_where_they_fit() {
    let mut file = column("when", "2024-01-01|45306|45307|79000");
    assert_eq!(file.times("when"), "2024-01-01 2024-01-15 2024-01-16 -");
    assert_eq!(file.codes(), ["numbers_as_dates"]);
}
