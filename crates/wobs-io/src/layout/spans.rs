//! The layouts whose rows give whole stretches of age: `intervals`, `gaps` and `tables`.

use wobs_table::engine::{Numbers, Times};

use super::histories::Histories;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;

/// Adds each row's stretch as a window and, if the file has events, what happened at its end.
pub(super) fn add_windows(rows: &Rows, meanings: Option<&Meanings>, histories: &mut Histories<'_>) {
    histories.builder.reserve(rows.len(), meanings.map_or(0, |_| rows.len()));
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let stop = rows.stop.as_ref().map_or(f64::NAN, |own| own.numbers.values[at]);
        let start = rows.start.as_ref().map_or(Some(0.0), |own| histories.edge(own, rows, at));
        let meaning = meanings.map(|own| own.of(rows, at));
        if !(0.0..f64::INFINITY).contains(&stop) {
            add_odd_window(rows, (at, unit), start, meaning, histories);
        } else if let Some(start) = start {
            meaning.inspect(|&meaning| histories.happen(rows, at, unit, stop.abs(), meaning));
            histories.window(rows, at, unit, start, stop.abs());
        }
    }
}

/// Adds a row that has no stop, or one before its unit's origin.
#[cold]
fn add_odd_window(
    rows: &Rows,
    (at, unit): (usize, usize),
    start: Option<f64>,
    meaning: Option<Meaning>,
    histories: &mut Histories<'_>,
) {
    let value = |times: &Times| times.numbers.values[at];
    let is_open =
        rows.stop.iter().all(|own| value(own).is_nan() && own.numbers.unreadable(at).is_none());
    let is_quiet =
        matches!(meaning, None | Some(Meaning::End | Meaning::Unknown | Meaning::Ignored));
    let is_early =
        rows.start.as_ref().zip(rows.stop.as_ref()).is_some_and(|(a, b)| value(a) <= value(b));
    match (histories.open_end(unit).filter(|_| is_open && is_quiet), &rows.stop, meaning) {
        (Some(end), ..) => {
            start.inspect(|&start| histories.window(rows, at, unit, start, end.max(start)));
        }
        (None, Some(_), Some(Meaning::Events(times))) if is_early && histories.has_origins => {
            histories.event_age(rows, at, unit, times);
        }
        (None, Some(_), _) if is_early && histories.has_origins => {}
        (None, Some(stops), _) => {
            histories.clues.has_open_ends |= is_open;
            histories.age(stops, rows, at);
        }
        (None, None, _) => {}
    }
}

/// Adds the rows of a file that holds only events.
pub(super) fn add_events(rows: &Rows, meanings: &Meanings, histories: &mut Histories<'_>) {
    histories.builder.reserve(0, rows.len());
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let meaning = meanings.of(rows, at);
        let age = match meaning {
            Meaning::Ignored => {
                histories.pass(rows, at, unit);
                continue;
            }
            Meaning::Events(times) => histories.event_age(rows, at, unit, times),
            _ => histories.age(rows.when(), rows, at),
        };
        age.inspect(|&age| histories.happen(rows, at, unit, age, meaning));
    }
}

/// Turns gaps into starts and stops, by adding up each unit's in the order of its rows.
pub(super) fn add_up_gaps(rows: &mut Rows, histories: &mut Histories<'_>) {
    let Some(mut gaps) = rows.time.take() else { return };
    // Each sum with what rounding has lost of it, so that a long history keeps its ties with others.
    let mut sums: Vec<(f64, f64)> = vec![(0.0, 0.0); histories.unit_count()];
    let mut starts: Vec<f64> = vec![0.0; rows.len()];
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let gap: f64 = histories.age(&gaps, rows, at).unwrap_or(0.0);
        let (sum, lost) = sums[unit];
        let next: f64 = sum + gap;
        sums[unit] = (next, lost + (sum.max(gap) - next + sum.min(gap)));
        starts[at] = sum + lost;
        gaps.numbers.values[at] = next + sums[unit].1;
    }
    let numbers = Numbers { values: starts, text: None };
    rows.start = Some(Times { name: gaps.name.clone(), numbers, ..Times::default() });
    rows.stop = Some(gaps);
}
