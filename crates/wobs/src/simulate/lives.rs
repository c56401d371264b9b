//! Lives from the dynamic model as the rows of a file.

use wobs_data::Window;
use wobs_dynamic::Life;
use wobs_io::Table;

use super::layout::{Layout, MAX_ROWS, too_long};
use super::{Options, impossible};
use crate::document::column;
use crate::{Context, Error};

/// An interval of one unit, or the opening of a window in a log.
struct Row {
    unit: usize,
    start: f64,
    stop: f64,
    word: &'static str,
    /// Whether the repair that ends it was perfect.
    is_perfect: Option<bool>,
    /// The number of earlier events and the effective age at its start.
    state: Option<(u64, f64)>,
}

/// Draws a unit for each list of windows. Where there are gaps, two columns give what they hide.
pub(super) fn table(
    windows: impl Iterator<Item = Result<Vec<Window>, Error>>,
    options: &Options,
    context: &Context,
) -> Result<Table, Error> {
    let process = options.dynamic.process()?.with_cancellation(context.cancellation());
    let is_log = options.layout == Layout::Log;
    let (mut rows, mut covariates, mut has_gaps) = (Vec::new(), Vec::new(), false);
    for (unit, windows) in windows.enumerate() {
        let mut windows = windows?;
        if windows.is_empty() {
            // A unit that was never observed still counts, so it gets a window of no length.
            windows.push(Window::new(0.0, 0.0));
        }
        has_gaps |= windows.len() > 1 || windows[0].start > 0.0;
        let until = windows[windows.len() - 1].end;
        let life = process.draw(until, options.seed, unit as u64).map_err(impossible)?;
        windows.iter().for_each(|window| add_window(unit, &life, window, is_log, &mut rows));
        covariates.push(life.covariates);
        if rows.len() > MAX_ROWS {
            return Err(too_long());
        }
    }
    let (units, stops) = (column(&rows, |row| row.unit as u64 + 1), column(&rows, |row| row.stop));
    let mut table = if is_log {
        Table::new()
            .with("unit", units)
            .with("time", stops)
            .with("event", column(&rows, |row| row.word))
    } else {
        (Table::new().with("id", units))
            .with("start", column(&rows, |row| row.start))
            .with("stop", stops)
            .with("event", column(&rows, |row| u64::from(row.is_perfect.is_some())))
    };
    for (index, name) in options.dynamic.covariate_names()?.into_iter().enumerate() {
        table = table.with(name, column(&rows, |row| covariates[row.unit][index]));
    }
    if options.dynamic.perfect_share.is_some() {
        table = table.with("perfect", column(&rows, |row| row.is_perfect.map(u64::from)));
    }
    if has_gaps {
        table = table.with("earlier_events", column(&rows, |row| Some(row.state?.0)));
        table = table.with("effective_age", column(&rows, |row| Some(row.state?.1)));
    }
    Ok(table)
}

fn add_window(unit: usize, life: &Life, window: &Window, is_log: bool, rows: &mut Vec<Row>) {
    let mut start = window.start;
    if is_log {
        rows.push(Row { unit, start, stop: start, word: "Start", is_perfect: None, state: None });
    }
    let seen = life.events[life.events_by(start)..life.events_by(window.end)].iter();
    let stops = seen.map(|event| (event.age, "Event", Some(event.effective_age == 0.0)));
    for (stop, word, is_perfect) in stops.chain([(window.end, "End", None)]) {
        let state = Some((life.events_by(start) as u64, life.effective_age(start)));
        rows.push(Row { unit, start, stop, word, is_perfect, state });
        start = stop;
    }
}
