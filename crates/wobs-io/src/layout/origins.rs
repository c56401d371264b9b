//! Turns dates, and readings that do not start at 0, into ages.

use wobs_data::FaultKind;
use wobs_table::Remedy;
use wobs_table::engine::{Notes, quote};

use super::facts::Facts;
use super::histories::Histories;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;
use super::{Layout, units};
use crate::error::Refusal;
use crate::findings::counted;

/// The files and what their rows mean.
#[derive(Clone, Copy)]
pub(super) struct Openings<'a> {
    pub(super) files: &'a [Rows],
    pub(super) meanings: &'a Meanings,
    pub(super) layout: Layout,
}

impl Openings<'_> {
    /// The least value at which a row opens a window of each unit; None if no row opens any.
    fn first_starts(self) -> Option<Vec<f64>> {
        let rows = &self.files[self.files.len() - 1];
        let is_worded =
            self.layout == Layout::Log && self.meanings.has([Meaning::Start, Meaning::GroupStart]);
        let column = rows.start.as_ref().or(rows.time.as_ref().filter(|_| is_worded))?;
        let opens = |&at: &usize| {
            !is_worded || matches!(self.meanings.of(rows, at), Meaning::Start | Meaning::GroupStart)
        };
        let mut starts = vec![f64::NAN; self.files[0].unit.levels().len()];
        for at in (0..rows.len()).filter(opens) {
            rows.unit
                .level(at)
                .inspect(|&unit| starts[unit] = starts[unit].min(column.numbers.values[at]));
        }
        Some(starts)
    }

    /// Each unit's origin: its first value in the origin column, else its first start, else the start of
    /// the records. NaN for a unit that has none.
    pub(super) fn origins(self, facts: &Facts) -> Vec<f64> {
        let count = self.files[0].unit.levels().len();
        let Some((rows, column)) =
            self.files.iter().find_map(|rows| Some((rows, rows.origin.as_ref()?)))
        else {
            return self
                .first_starts()
                .unwrap_or_else(|| vec![facts.since.unwrap_or(f64::NAN); count]);
        };
        let mut origins = vec![f64::NAN; count];
        for (at, &value) in
            column.numbers.values.iter().enumerate().rev().filter(|(_, own)| !own.is_nan())
        {
            rows.unit.level(at).inspect(|&unit| origins[unit] = value);
        }
        origins
    }

    /// From where age runs, in words.
    pub(super) fn source(self, facts: &Facts) -> String {
        match (self.files.iter().find_map(|rows| rows.origin.as_ref()), facts.since) {
            (Some(column), _) => quote(&column.name),
            (None, Some(since)) if self.first_starts().is_none() => facts.shown(since),
            _ => match self.files.last().and_then(|rows| rows.start.as_ref()) {
                Some(column) => format!("each unit's first {}", quote(&column.name)),
                None => "each unit's first start".into(),
            },
        }
    }
}

/// Leaves out the units that have no origin, or were not in service while the records run. One that has
/// an event stays, to be named as a fault, unless such events are to be dropped.
pub(super) fn drop_unobserved(
    files: &mut [Rows],
    (meanings, layout): (&Meanings, Layout),
    (facts, drops_outside): (&Facts, bool),
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let openings = Openings { files, meanings, layout };
    let (origins, main) = (openings.origins(facts), &files[0]);
    let starts = openings.first_starts();
    let opening =
        |unit: usize| starts.as_ref().map_or(origins[unit], |own| own[unit].max(origins[unit]));
    // Each unit's events within the records, and whether a cell of its start is damaged.
    let (mut events, mut is_damaged) = (vec![0u64; origins.len()], vec![false; origins.len()]);
    for at in (0..main.len()).filter(|&at| matches!(meanings.of(main, at), Meaning::Events(1..))) {
        let time = main.when().numbers.values[at];
        let is_inside = !facts.is_dated || time.is_nan() || facts.covers(time);
        main.unit.level(at).inspect(|&unit| events[unit] += u64::from(is_inside));
    }
    let mut closings = vec![f64::NEG_INFINITY; origins.len()];
    for rows in files.iter() {
        for (at, unit) in (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?))) {
            let is_worded = layout == Layout::Log;
            let columns =
                [&rows.origin, &rows.start].into_iter().chain(is_worded.then_some(&rows.time));
            is_damaged[unit] |= columns.flatten().any(|own| own.numbers.unreadable(at).is_some());
            if rows.is_second || files.len() == 1 {
                let stop = rows.stop.as_ref().map(|own| own.numbers.values[at]);
                closings[unit] =
                    closings[unit].max(stop.filter(|own| !own.is_nan()).unwrap_or(f64::INFINITY));
            }
        }
    }
    let is_late = |unit: usize| {
        facts.is_dated && !opening(unit).is_nan() && facts.stops_before(opening(unit))
    };
    let is_gone =
        |unit: usize| facts.is_dated && facts.since.is_some_and(|since| closings[unit] < since);
    let units = || 0..origins.len();
    if units().any(is_late) && units().all(|unit| is_late(unit) || origins[unit].is_nan()) {
        let first = units().map(opening).fold(f64::INFINITY, f64::min);
        let cause = format!(
            "the records stop on {}, before any unit starts: the first does on {}",
            facts.shown_end(),
            facts.shown(first)
        );
        return Err(Refusal::ask(cause, [Remedy::new("").ask("as_of", "DATE")]));
    }
    let lacks_start = |unit: usize| {
        origins[unit].is_nan() && !is_damaged[unit] && (events[unit] == 0 || drops_outside)
    };
    let is_idle = |unit: usize| {
        !origins[unit].is_nan() && events[unit] == 0 && (is_late(unit) || is_gone(unit))
    };
    let keep: Vec<bool> = units().map(|unit| !lacks_start(unit) && !is_idle(unit)).collect();
    if !keep.contains(&true) {
        return match facts.since.filter(|_| units().any(is_gone)) {
            Some(since) => Err(Refusal::ask(
                format!(
                    "the records begin on {}, after every unit has left service",
                    facts.shown(since)
                ),
                [Remedy::new("").ask("since", "DATE")],
            )),
            None => Ok(()),
        };
    }
    let unstarted: Vec<usize> = units().filter(|&unit| lacks_start(unit)).collect();
    if let Some(&first) = unstarted.first() {
        let message = format!(
            "left out {} with no start from which age could run, first {}",
            counted(unstarted.len() as u64, "unit"),
            quote(main.unit.levels.get(first)),
        );
        notes.ignore("no_start", message, []);
    }
    notes.leave_out("no_start", unstarted.len() as u64);
    notes.leave_out("outside_windows", unstarted.iter().map(|&unit| events[unit]).sum());
    notes.leave_out("never_observed", units().filter(|&unit| is_idle(unit)).count() as u64);
    units::retain(files, &keep);
    Ok(())
}

/// Counts every age from its unit's origin, in steps of `scale`. A unit that has none is a fault.
pub(super) fn count_from(
    origins: &[f64],
    scale: f64,
    files: &mut [Rows],
    histories: &mut Histories<'_>,
) {
    let column = files.iter().find_map(|rows| Some(quote(&rows.origin.as_ref()?.name)));
    let is_listed: Vec<bool> = match files.get(1) {
        Some(windows) => {
            let mut is_listed = vec![false; origins.len()];
            (0..windows.len())
                .filter_map(|at| windows.unit.level(at))
                .for_each(|unit| is_listed[unit] = true);
            is_listed
        }
        None => vec![true; origins.len()],
    };
    for rows in files.iter() {
        for (at, unit) in (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?))) {
            for own in
                rows.origin.iter().chain(rows.start.iter().filter(|_| origins[unit].is_nan()))
            {
                if own.numbers.unreadable(at).is_some() {
                    let detail = || format!("{} is {}", quote(&own.name), own.numbers.describe(at));
                    histories.fault(FaultKind::BadAge, rows, at, detail);
                    histories.abandon(unit);
                }
            }
            let Some(own) = &rows.origin else { continue };
            if !own.numbers.values[at].is_nan() && own.numbers.values[at] != origins[unit] {
                let detail = || format!("{} differs from that of an earlier row", quote(&own.name));
                histories.fault(FaultKind::InconsistentUnit, rows, at, detail);
            }
        }
    }
    for rows in files {
        for (at, unit) in (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?))) {
            if origins[unit].is_nan() && histories.abandon(unit) {
                histories.clues.has_stray_events = true;
                histories.fault(FaultKind::InconsistentUnit, rows, at, || match &column {
                    _ if !is_listed[unit] => "the unit is not in the list of units".into(),
                    Some(name) => format!("{name} is empty in all of the unit's rows"),
                    None => "the unit has no start from which its age could run".into(),
                });
            }
        }
        rows.origin = None;
        let (columns, _, units) = rows.times_mut();
        for times in columns {
            for (value, &unit) in times.numbers.values.iter_mut().zip(units) {
                *value = (*value - origins.get(unit as usize).unwrap_or(&f64::NAN)) / scale;
            }
        }
    }
}
