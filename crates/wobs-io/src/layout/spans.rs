//! The layouts whose rows give whole stretches of age: `intervals`, `gaps` and `tables`.

use super::histories::Histories;
use super::meaning::{Meaning, Meanings};
use super::rows::{Ages, Rows};
use wobs_table::engine::Numbers;

/// Adds each row's stretch as a window and, if the file has events, what happened at its end.
pub(super) fn add_windows(rows: &Rows, meanings: Option<&Meanings>, histories: &mut Histories<'_>) {
    histories.builder.reserve(rows.len(), meanings.map_or(0, |_| rows.len()));
    let stops: &Ages = rows.when();
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let start: Option<f64> =
            rows.start.as_ref().map_or(Some(0.0), |own| histories.age(own, rows, at));
        let (Some(start), Some(stop)) = (start, histories.age(stops, rows, at)) else { continue };
        if let Some(meanings) = meanings {
            histories.happen(rows, at, unit, stop, meanings.of(rows, at));
        }
        histories.window(rows, at, unit, start, stop);
    }
}

/// Adds the rows of a file that holds only events.
pub(super) fn add_events(rows: &Rows, meanings: &Meanings, histories: &mut Histories<'_>) {
    histories.builder.reserve(0, rows.len());
    for at in 0..rows.len() {
        let Some(unit) = histories.unit(rows, at) else { continue };
        let meaning: Meaning = meanings.of(rows, at);
        if meaning == Meaning::Ignored {
            histories.pass(rows, at, unit);
        } else if let Some(age) = histories.age(rows.when(), rows, at) {
            histories.happen(rows, at, unit, age, meaning);
        }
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
    rows.start = Some(Ages { name: gaps.name.clone(), numbers, ..Ages::default() });
    rows.stop = Some(gaps);
}
