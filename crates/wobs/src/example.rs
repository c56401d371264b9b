//! A small simulated repair log, on which every analysis can be tried.
//!
//! It has 24 trucks, with gaps, parts, costs and two depots. By m miles a truck on the coast expects
//! (m/30000)² repairs of its brakes, m/40000 of its battery and m/60000 of its lights. In the
//! mountains brakes fail three times as often. Trucks have a gamma frailty of variance 0.3, and are
//! observed for about two thirds of their 60,000 miles.

use wobs_data::Event;
use wobs_io::Table;
use wobs_sim::{Alternating, Fleet, GapGrowth, History, Law, Rate, Recurrence, SimError};

use crate::document::column;
use crate::{Document, Error};

/// Each depot, with the factor on its trucks' rate of brake repairs.
const DEPOTS: [(&str, f64); 2] = [("coast", 1.0), ("mountain", 3.0)];
const TRUCKS_A_DEPOT: u64 = 12;
const PARTS: [&str; 3] = ["brakes", "battery", "lights"];
const MILES: f64 = 60_000.0;

struct Row {
    truck: String,
    depot: &'static str,
    miles: f64,
    word: &'static str,
    repair: Option<Event>,
}

fn fleet(brakes: f64) -> Result<Fleet, SimError> {
    let process = Recurrence::new(Rate::power_law(2.0, 30_000.0 / brakes.sqrt())?)
        .cause(Rate::constant(1.0 / 40_000.0)?)
        .cause(Rate::constant(1.0 / 60_000.0)?)
        .frailty(Law::Gamma, 0.3)?
        .costs(Law::Lognormal, 400.0, 250.0)?;
    let windows = Alternating::new(8_000.0..=20_000.0, 3_000.0..=11_000.0, GapGrowth::None, MILES)?;
    Fleet::new(TRUCKS_A_DEPOT, process, windows.starts_watched(1.0)?)?.rounded(1.0)
}

/// The log, which is the same on every call. Written as CSV, it can be read with no option.
///
/// # Errors
/// Only through a fault in this crate.
pub fn document() -> Result<Document, Error> {
    let (mut rows, mut trucks) = (Vec::new(), 0);
    for ((depot, brakes), seed) in DEPOTS.into_iter().zip(1..) {
        for history in fleet(brakes)?.histories(seed) {
            let History { windows, events, .. } = history?;
            trucks += 1;
            let row = |miles, word, repair| Row {
                truck: format!("T{trucks:02}"),
                depot,
                miles,
                word,
                repair,
            };
            for window in windows {
                let inside =
                    events.iter().filter(|own| (window.start..=window.end).contains(&own.age));
                rows.push(row(window.start, "Start", None));
                rows.extend(inside.map(|&event| row(event.age, "Repair", Some(event))));
                rows.push(row(window.end, "End", None));
            }
        }
    }
    let table = Table::new()
        .with("truck", column(&rows, |row| row.truck.as_str()))
        .with("depot", column(&rows, |row| row.depot))
        .with("miles", column(&rows, |row| row.miles))
        .with("event", column(&rows, |row| row.word))
        .with("cause", column(&rows, |row| PARTS.get(row.repair?.cause()? as usize).copied()))
        .with("cost", column(&rows, |row| Some(row.repair?.cost.round())));
    let mut document = Document::new(None, &[]);
    document.table("rows", table);
    Ok(document)
}
