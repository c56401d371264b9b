//! A fleet as rows, and the edits of it that some options stand for.

use wobs::Source;

#[derive(Clone, PartialEq)]
pub struct Row {
    unit: u32,
    time: f64,
    word: &'static str,
    /// Settles an event's cause, cost and kind.
    draw: u32,
    /// The age at which the unit was scrapped.
    death: Option<f64>,
}

/// Thirty units, some with a late start or a gap. One row is there twice.
pub fn fleet(has_gaps: bool) -> Vec<Row> {
    let (mut rows, mut state) = (Vec::new(), 16_u64);
    let mut below = |bound: u32| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as u32 % bound
    };
    for unit in 0..30 {
        let end = 6.0 + f64::from(unit % 7);
        let death =
            [(3, 5.5), (12, 9.5), (22, 5.5)].iter().find(|own| own.0 == unit).map(|own| own.1);
        let row = |time, word, draw| Row { unit, time, word, draw, death };
        let windows = match unit % 3 {
            _ if !has_gaps => vec![(0.0, end)],
            0 => vec![(0.0, 3.0), (4.0, end)],
            1 => vec![(0.0, 3.0), (5.0, end)],
            _ => vec![(1.0, 3.0), (4.0, end)],
        };
        for (start, end) in windows {
            rows.push(row(start, "Start", 0));
            let mut time = start;
            loop {
                time += f64::from(1 + below(600 / (1 + unit % 5))) / 64.0 + 1.0 / 4096.0;
                if time >= death.unwrap_or(end).min(end) {
                    break;
                }
                rows.push(row(time, "Fail", below(600)));
            }
            rows.push(row(end, "End", 0));
        }
    }
    let twice = rows.iter().position(|row| row.word == "Fail").unwrap();
    rows.insert(twice, rows[twice].clone());
    rows
}

pub fn claimants() -> Vec<Row> {
    let mut rows = fleet(false);
    rows.retain(|row| row.word != "Fail" || row.draw < 240);
    let claims: Vec<u32> =
        rows.iter().filter(|row| row.word == "Fail").map(|row| row.unit).collect();
    rows.retain(|row| claims.contains(&row.unit));
    rows
}

pub fn file(rows: &[Row]) -> Source {
    let line = |&Row { unit, time, word, draw, death }: &Row| {
        let cause = ["seal", "motor", "valve"][draw as usize % 3];
        let own = match word {
            "Fail" => {
                format!("{cause},{},{}", 5 + draw % 50, ["P", "Q"][usize::from(draw % 5 == 0)])
            }
            _ => ",,".into(),
        };
        let (site, scrapped) = (
            ["east", "west"][unit as usize % 2],
            death.map_or(String::new(), |age| age.to_string()),
        );
        format!("u{unit},{time},{word},{own},{site},{},{scrapped}\n", unit * 7 % 10)
    };
    let body: String = rows.iter().map(line).collect();
    Source::Bytes(format!("unit,time,event,cause,cost,batch,site,load,gone\n{body}").into())
}

/// The rows of the windows from `first` to `last`.
fn within(rows: &[Row], first: f64, last: f64) -> Vec<Row> {
    let mut kept = Vec::new();
    for window in rows.split_inclusive(|row| row.word == "End") {
        if window[0].time <= last && window[window.len() - 1].time >= first {
            let own = window
                .iter()
                .filter(|row| row.word != "Fail" || (first..=last).contains(&row.time));
            kept.extend(own.map(|row| Row {
                time: row.time.clamp(first, last),
                death: row.death.filter(|&age| age <= last),
                ..row.clone()
            }));
        }
    }
    kept
}

/// The rows as they would be without need of an option, if it stands for an edit.
pub fn edited(rows: &[Row], option: &str) -> Option<Vec<Row>> {
    let mut rows = rows.to_vec();
    match option {
        "since" => rows = within(&rows, 2.0, f64::MAX),
        "until" | "as_of" | "age_limit" => rows = within(&rows, 0.0, 8.5),
        "where" => rows.retain(|row| row.word != "Fail" || row.draw % 5 != 0),
        "units_where" => rows.retain(|row| row.unit * 7 % 10 < 8),
        "drop_duplicates" => rows.dedup(),
        _ => return None,
    }
    Some(rows)
}
