//! One known fleet in each layout, among decoy columns, shuffled and renamed. The reader must give the
//! true curve, or stop, or warn about a column that it took wrongly or passed over.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use wobs_io::Layout;

use crate::*;

/// Each unit's end and the ages of its events, in days.
const FLEET: [(u32, &[u32]); 6] = [
    (26, &[3, 11, 19]),
    (26, &[]),
    (26, &[7, 8, 22, 25]),
    (20, &[14]),
    (17, &[2, 9]),
    (23, &[5, 16, 21]),
];
const LAST: u32 = 26;

/// A row: its unit, its age, whether the unit has no later row, and its own cells.
struct Row(usize, u32, bool, Vec<String>);

/// A table with the usual names of each of its columns.
struct Sheet {
    names: Vec<&'static [&'static str]>,
    rows: Vec<Row>,
}

const UNIT: &[&str] = &["id", "Vehicle", "Serial No", "Turbine", "USUBJID", "qq"];
const AGE: &[&str] = &["time", "days", "tstop", "Age (days)", "Laufleistung", "ww"];
const DATE: &[&str] = &["date", "Failure date", "Repair Date", "Datum", "REPORTDATE", "ww"];
const FLAG: &[&str] = &["event", "status", "relapse", "failed", "code", "zz"];
const WORD: &[&str] = &["event", "status", "What", "Ereignis", "type", "zz"];

fn date(age: u32) -> String {
    format!("2024-01-{:02}", 1 + age)
}

/// The rows of each unit: one for each event, and with `has_ends` one for its end.
fn rows(has_ends: bool, cells: impl Fn(u32, u32, bool) -> Vec<String>) -> Vec<Row> {
    let mut rows = Vec::new();
    for (unit, &(end, events)) in FLEET.iter().enumerate() {
        let ages: Vec<u32> = events.iter().copied().chain(has_ends.then_some(end)).collect();
        for (at, &age) in ages.iter().enumerate() {
            let before = if at == 0 { 0 } else { ages[at - 1] };
            let own = [vec![format!("U{unit}")], cells(before, age, at < events.len())].concat();
            rows.push(Row(unit, age, at + 1 == ages.len(), own));
        }
    }
    rows
}

fn totals(from: u32, to: u32) -> [usize; 2] {
    let events = FLEET.iter().flat_map(|own| own.1).filter(|&&age| age > from && age <= to).count();
    [events, FLEET.iter().filter(|own| own.0 >= to).count()]
}

/// The fleet in one layout, and the options that state what that cannot.
fn sheet(layout: usize) -> (Sheet, ReadOptions) {
    let (mut options, flag) =
        (ReadOptions::default(), |is_event: bool| u8::from(is_event).to_string());
    let word = |is_event: bool| if is_event { "Leak" } else { "End" }.to_string();
    let list = |header: &str, cell: &dyn Fn(u32) -> String| {
        let rows = FLEET.iter().enumerate().map(|(unit, own)| format!("U{unit},{}\n", cell(own.0)));
        bytes(&format!("{header}\n{}", rows.collect::<String>()))
    };
    let (names, rows): (Vec<&[&str]>, _) = match layout {
        0 => (
            vec![UNIT, AGE, WORD],
            rows(true, |_, age, is_event| vec![age.to_string(), word(is_event)]),
        ),
        1 => (
            vec![UNIT, AGE, FLAG],
            rows(true, |_, age, is_event| vec![age.to_string(), flag(is_event)]),
        ),
        2 => (
            vec![
                UNIT,
                &["start", "tstart", "entry", "von", "aa"],
                &["stop", "tstop", "end", "bis", "bb"],
                FLAG,
            ],
            rows(true, |from, to, is_event| vec![from.to_string(), to.to_string(), flag(is_event)]),
        ),
        3 => {
            options.layout = Some(Layout::Gaps);
            (
                vec![UNIT, &["time", "gap", "days", "ww"], FLAG],
                rows(true, |from, to, is_event| vec![(to - from).to_string(), flag(is_event)]),
            )
        }
        4 => {
            options.windows = list("id,end", &|end| end.to_string());
            (vec![UNIT, AGE], rows(false, |_, age, _| vec![age.to_string()]))
        }
        5 => {
            options.windows = list("id,start,end", &|end| format!("{},{}", date(0), date(end)));
            (vec![UNIT, DATE], rows(false, |_, age, _| vec![date(age)]))
        }
        6 => {
            (options.since, options.as_of) = (Some(date(0)), Some(date(LAST)));
            (vec![UNIT, DATE], rows(false, |_, age, _| vec![date(age)]))
        }
        7 => {
            let row = |(unit, &(end, events)): (usize, &(u32, &[u32]))| {
                let ages = (0..4).map(|at| events.get(at).map_or(String::new(), u32::to_string));
                Row(
                    unit,
                    end,
                    true,
                    [format!("U{unit}"), end.to_string()].into_iter().chain(ages).collect(),
                )
            };
            let names: Vec<&[&str]> = vec![
                UNIT,
                &["futime", "followup", "days", "ww"],
                &["etime1"],
                &["etime2"],
                &["etime3"],
                &["etime4"],
            ];
            (names, FLEET.iter().enumerate().map(row).collect())
        }
        8 => {
            options.layout = Some(Layout::Columns);
            let row = |at: usize| {
                let ages = [0, 2, 5]
                    .map(|unit| FLEET[unit].1.get(at).map_or(String::new(), u32::to_string));
                Row(0, at as u32, at == 3, ages.into())
            };
            (vec![&["Pump 1"], &["Pump 2"], &["Pump 3"]], (0..4).map(row).collect())
        }
        9 => {
            let row = |to: u32| {
                let [events, at_risk] = totals(to - 1, to);
                Row(
                    0,
                    to,
                    to == LAST,
                    [to as usize - 1, to as usize, events, at_risk]
                        .map(|own| own.to_string())
                        .into(),
                )
            };
            let names: Vec<&[&str]> = vec![
                &["start", "from"],
                &["end", "to"],
                &["events", "failures", "count", "zz"],
                &["at_risk", "units", "In service", "nn"],
            ];
            (names, (1..=LAST).map(row).collect())
        }
        _ => {
            let chart = [
                ["2024-01", "20", "2", "3", "5"],
                ["2024-02", "30", "", "3", "6"],
                ["2024-03", "25", "", "", "1"],
            ];
            let row = |(at, cells): (usize, &[&str; 5])| {
                Row(at, at as u32, true, cells.map(String::from).into())
            };
            let names: Vec<&[&str]> = vec![
                &["Ship month", "Month", "ww"],
                &["Shipped", "Sold", "nn"],
                &["2024-02"],
                &["2024-03"],
                &["2024-04"],
            ];
            (names, chart.iter().enumerate().map(row).collect())
        }
    };
    (Sheet { names, rows }, options)
}

/// What a column of [`sheet`] is for.
fn role(layout: usize, column: usize) -> &'static str {
    let roles: &[&str] = match layout {
        0 | 1 | 3 => &["unit", "time", "event"],
        2 => &["unit", "start", "stop", "event"],
        4..=6 => &["unit", "time"],
        7 => &["unit", "stop", "time"],
        8 => &["time"],
        9 => &["start", "stop", "count", "copies"],
        _ => &["origin", "copies", "returns"],
    };
    roles[column.min(roles.len() - 1)]
}

/// The mean at each whole age, from the definition.
fn truth(layout: usize) -> Vec<f64> {
    let units: Vec<(u32, &[u32])> = match layout {
        // A list of events lacks the unit that has none, and ends all units together.
        6 => FLEET.iter().filter(|own| !own.1.is_empty()).map(|own| (LAST, own.1)).collect(),
        8 => [0, 2, 5].map(|unit| (*FLEET[unit].1.last().unwrap(), FLEET[unit].1)).into(),
        10 => {
            return (1..=LAST)
                .map(|age| [6.0 / 75.0, 9.0 / 50.0, 5.0 / 20.0].iter().take(age as usize).sum())
                .collect();
        }
        _ => FLEET.into(),
    };
    let step = |&age: &u32| 1.0 / units.iter().filter(|own| own.0 >= age).count() as f64;
    (1..=LAST)
        .map(|to| units.iter().flat_map(|own| own.1).filter(|&&age| age <= to).map(step).sum())
        .collect()
}

fn curve(data: &Dataset) -> Vec<f64> {
    let mean = |to: u32| {
        let own = |unit: wobs_data::Unit<'_>| {
            let step = |event: &wobs_data::Event| {
                f64::from(event.count) / data.sample.at_risk(&[event.age])[0] as f64
            };
            unit.copies() as f64
                * unit.events().iter().filter(|event| event.age <= to.into()).map(step).sum::<f64>()
        };
        data.sample.units().map(own).sum()
    };
    (1..=LAST).map(mean).collect()
}

/// The names of a decoy, and its cell in a row at a position.
type Decoy = (&'static [&'static str], fn(&Row, usize) -> String);

const DECOYS: [Decoy; 5] = [
    (&["age", "AGE", "years", "d1"], |row, _| (41 + 3 * row.0).to_string()),
    (&["row", "ID", "No.", "Order No", "d2"], |_, at| (at + 1).to_string()),
    (&["death", "state", "dead", "d3"], |row, _| u8::from(row.2 && row.0 % 3 == 0).to_string()),
    (&["Report date", "Entered", "Closed", "d4"], |row, at| date(row.1 + 1 + at as u32 % 3)),
    (&["qty", "Quantity", "parts", "d5"], |_, at| (1 + at * 7 % 4).to_string()),
];

#[test]
fn no_other_curve_is_given_in_silence() {
    let choices =
        (0..11usize, prop::collection::vec((any::<u8>(), any::<u8>(), any::<bool>()), 11));
    let config = ProptestConfig {
        cases: 2500,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..Default::default()
    };
    let right = std::cell::RefCell::new([0; 11]);
    let test = |(layout, picks): (usize, Vec<(u8, u8, bool)>)| {
        let (Sheet { names, rows }, options) = sheet(layout);
        let name =
            |names: &[&'static str], at: usize| names[usize::from(picks[at].0) % names.len()];
        // Each column's place, name and cells, and its role unless it is a decoy.
        let mut columns: Vec<(u8, &str, Vec<String>, Option<&str>)> = Vec::new();
        for (at, names) in names.iter().enumerate() {
            // The order of a series is part of its meaning.
            let place = if names.len() == 1 { 200 + at as u8 } else { picks[at].1 % 200 };
            columns.push((
                place,
                name(names, at),
                rows.iter().map(|row| row.3[at].clone()).collect(),
                Some(role(layout, at)),
            ));
        }
        for (at, (names, cell)) in (6..).zip(DECOYS).filter(|(at, _)| picks[*at].2) {
            if columns.iter().all(|own| !own.1.eq_ignore_ascii_case(name(names, at))) {
                let cells = rows.iter().enumerate().map(|(place, row)| cell(row, place)).collect();
                columns.push((picks[at].1, name(names, at), cells, None));
            }
        }
        columns.sort_by_key(|own| own.0);
        let line = |cell: &dyn Fn(usize) -> String| {
            (0..columns.len()).map(cell).collect::<Vec<_>>().join(",") + "\n"
        };
        let body: String =
            (0..rows.len()).map(|row| line(&|at| columns[at].2[row].clone())).collect();
        let file = line(&|at| columns[at].1.into()) + &body;

        let Ok(data) = wobs_io::read(Source::Bytes(file.clone().into()), &options) else {
            return Ok(());
        };
        if curve(&data).iter().zip(truth(layout)).all(|(own, truth)| (own - truth).abs() < 1e-9) {
            right.borrow_mut()[layout] += 1;
            return Ok(());
        }
        let used_as = |name: &str| {
            data.reading.columns.iter().find(|own| own.name == name).map(|own| own.role)
        };
        let is_named =
            |name: &str| data.notices.iter().any(|own| own.message.contains(&format!("`{name}`")));
        let is_warned =
            columns.iter().any(|&(_, name, _, role)| used_as(name) != role && is_named(name));
        prop_assert!(is_warned, "\n{file}\n{}\n{:#?}", data.reading, data.warnings);
        Ok(())
    };
    TestRunner::new(config).run(&choices, test).unwrap_or_else(|error| {
        panic!("{}", error.to_string().split("minimal failing").next().unwrap())
    });
    // Stopping at every file would pass too.
    assert!(right.borrow().iter().all(|&count| count >= 20), "{right:?}");
}
