//! Values that take more than one cell to give: joined columns, names that stand for the rows below
//! them, and times that run from another.

use wobs_table::engine::{
    Coded, Grid, NONE, Notes, Numbers, Raw, TimeKind, Times, Want, micros_in, quote,
};
use wobs_table::{Remedy, TimeUnit};

use super::meaning::sounds_like_an_end;
use super::rows::Rows;
use crate::error::Refusal;
use crate::names::{Name, Role, Sign};
use crate::roles::Roles;

/// Adds a cost to a sum. An empty cell adds nothing, and a sum that cannot be read stays so.
fn add_cost(sums: &mut Numbers, at: usize, value: f64) {
    if sums.unreadable(at).is_none() && !value.is_nan() {
        sums.values[at] = if sums.values[at].is_nan() { value } else { sums.values[at] + value };
    }
}

/// Takes in the further columns of a unit's name or of a cost, and a status that says who has ended.
pub(super) fn join(
    rows: &mut Rows,
    grid: &Grid,
    roles: &Roles,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let text = |column: usize| -> Result<Coded, Refusal> {
        match grid.load(&[(column, Want::Text)], &mut Notes::default())?.columns.pop() {
            Some(Raw::Text(text)) => Ok(text),
            _ => Ok(Coded::default()),
        }
    };
    for &(role, column) in &roles.joined {
        if role == Role::Unit {
            let parts = text(column)?;
            let name = |at: usize| Some(format!("{}/{}", parts.get(at)?, rows.unit.get(at)?));
            rows.unit = (0..rows.len()).map(name).collect();
        } else if let Some(sums) = &mut rows.cost {
            let raw = grid.load(&[(column, Want::Numbers)], notes)?.columns.swap_remove(0);
            let more = grid.numbers((column, raw), &rows.numbers, notes)?;
            let rows = 0..more.values.len();
            sums.text =
                Some(rows.clone().map(|at| sums.unreadable(at).or(more.unreadable(at))).collect());
            for at in rows {
                match more.unreadable(at) {
                    Some(_) => sums.values[at] = f64::NAN,
                    None => add_cost(sums, at, more.values[at]),
                }
            }
        }
    }
    if let (Some(status), Some(stops)) = (roles.ending_status, &mut rows.stop) {
        let status = text(status)?;
        for at in (0..status.len()).filter(|&at| !status.get(at).is_some_and(sounds_like_an_end)) {
            stops.numbers.text.iter_mut().for_each(|text| text.codes[at] = NONE);
            stops.numbers.values.get_mut(at).into_iter().for_each(|value| *value = f64::NAN);
        }
    }
    Ok(())
}

/// Gives the first line of each event the costs of its others. A line whose cost cannot be read stays,
/// to be named as a fault.
pub(super) fn add_lines(rows: &mut Rows) {
    let Some(costs) = &mut rows.cost else { return };
    let total = |costs: &Numbers, at: usize| {
        costs.values[at] * rows.count.as_ref().map_or(1.0, |counts| counts.values[at])
    };
    for (line, first) in std::mem::take(&mut rows.selection.lines) {
        let times = rows.count.as_ref().map_or(1.0, |counts| counts.values[first]);
        match costs.unreadable(line) {
            Some(_) => rows.selection.is_dropped[line] = false,
            None => add_cost(costs, first, total(costs, line) / times),
        }
    }
}

/// In a grouped report each name stands once, on the first of its unit's rows.
pub(super) fn fill_names(rows: &mut Rows, notes: &mut Notes) {
    let named = rows.unit.levels().len();
    let codes = &mut rows.unit.codes;
    let blanks = codes.iter().filter(|&&code| code == NONE).count();
    if named + blanks == codes.len()
        && 3 * blanks >= codes.len()
        && codes.first().is_some_and(|&own| own != NONE)
    {
        (1..codes.len())
            .for_each(|at| codes[at] = if codes[at] == NONE { codes[at - 1] } else { codes[at] });
        let message = format!(
            "each unit is named once, so {blanks} row(s) without a name take the one above"
        );
        notes.assume("names_filled", message, []);
    }
}

/// Takes out a column of downtimes that holds their lengths, and not their ends.
pub(super) fn take_lengths(rows: &mut Rows) -> Option<Times> {
    rows.downtime_end.take_if(|own| {
        let name = Name::new(&own.name);
        let is_length =
            Sign::Duration.fits(&name) && !Sign::Restored.fits(&name) && !name.has("until to bis");
        own.kind == TimeKind::Numbers && is_length && !name.holds("date")
    })
}

/// Ends each downtime so long after its event. Beside dates, the column's name must give its unit.
pub(super) fn add_lengths(
    rows: &mut Rows,
    mut lengths: Times,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let (name, times) = (Name::new(&lengths.name), rows.when());
    let (hour, day) = (micros_in(TimeUnit::Hours), micros_in(TimeUnit::Days));
    let units = [
        ("min mins minutes minuten minutos", "minutes", hour / 60.0),
        ("h hr hrs hour hours std stunden heures horas", "hours", hour),
        ("d day days tage jours dias", "days", day),
    ];
    let (unit, scale) = match units.into_iter().find(|own| name.has(own.0)) {
        _ if !times.is_dated() => ("the unit of the ages", 1.0),
        Some((_, unit, scale)) => (unit, scale),
        None => {
            let cause = format!(
                "{} holds lengths of time, and its name does not give their unit",
                quote(&lengths.name)
            );
            return Err(Refusal::ask(
                cause,
                [Remedy::new("for a column of dates").ask("downtime_end", "COL")],
            ));
        }
    };
    notes.assume(
        "downtime_as_length",
        format!("{} is read as each downtime's length, in {unit}", quote(&lengths.name)),
        [],
    );
    for at in 0..lengths.numbers.values.len() {
        // An empty length is none, where an empty end is one that has not come.
        let is_empty = lengths.numbers.unreadable(at).is_none();
        let length = lengths.numbers.values[at];
        let length = if length.is_nan() && is_empty { 0.0 } else { length };
        lengths.numbers.values[at] = times.numbers.values[at] + scale * length;
    }
    rows.downtime_end = Some(Times { kind: times.kind, ..lengths });
    Ok(())
}
