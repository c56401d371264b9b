//! The layouts with times in many columns, turned into rows of events: `wide` and `columns`.

use wobs_table::Remedy;
use wobs_table::engine::{Coded, Dictionary, Notes, Numbers, Times};

use super::rows::Rows;
use crate::error::Refusal;
use crate::names::Name;

/// One event for each cell of the series that is not empty, row by row, with its row and its column.
fn stack(rows: &mut Rows) -> (Rows, Vec<(usize, usize)>) {
    let series = std::mem::take(&mut rows.series);
    let is_filled = |&(row, column): &(usize, usize)| {
        let numbers = &series[column].numbers;
        !numbers.values[row].is_nan() || numbers.unreadable(row).is_some()
    };
    let all = (0..rows.len()).flat_map(|row| (0..series.len()).map(move |column| (row, column)));
    let cells: Vec<(usize, usize)> = all.filter(is_filled).collect();
    let numbers = Numbers {
        values: cells.iter().map(|&(row, column)| series[column].numbers.values[row]).collect(),
        text: Some(
            cells.iter().map(|&(row, column)| series[column].numbers.unreadable(row)).collect(),
        ),
    };
    let (name, kind) = series.first().map(|own| (own.name.clone(), own.kind)).unwrap_or_default();
    let name = if series.len() > 1 { format!("{name} …") } else { name };
    let mut events = Rows {
        numbers: cells.iter().map(|&(row, _)| rows.numbers[row]).collect(),
        time: Some(Times { name, numbers, kind, ..Times::default() }),
        ..Rows::default()
    };
    if !rows.selection.is_excluded.is_empty() {
        events.selection.is_excluded =
            cells.iter().map(|&(row, _)| rows.is_excluded(row)).collect();
        rows.selection.is_excluded.clear();
    }
    (events, cells)
}

/// Turns numbered columns that are named as times between events into ages.
fn add_up_gaps(series: &mut [Times], notes: &mut Notes) {
    let numbered = |times: &Times| Name::new(&times.name).numbered();
    let is_gap = |times: &Times| !times.is_dated() && Name::new(&times.name).is_numbered_gap();
    if series.is_empty() || !series.iter().all(is_gap) {
        return;
    }
    series.sort_by_key(|own| numbered(own).map(|(_, place)| place));
    let mut ages = vec![0.0; series[0].numbers.values.len()];
    for times in series.iter_mut() {
        for (value, age) in
            times.numbers.values.iter_mut().zip(&mut ages).filter(|own| !own.0.is_nan())
        {
            *age += *value;
            *value = *age;
        }
    }
    let message =
        format!("`{}` and the columns after it are read as times between events", series[0].name);
    notes.assume("times_as_gaps", message, []);
}

/// Splits rows of units into their events and their windows.
pub(super) fn split_wide(mut rows: Rows, has_names: bool, notes: &mut Notes) -> Vec<Rows> {
    add_up_gaps(&mut rows.series, notes);
    if !has_names {
        rows.unit = rows.numbers.iter().map(|row| Some(format!("row {row}"))).collect();
    }
    let (mut events, cells) = stack(&mut rows);
    events.unit = cells.iter().map(|&(row, _)| rows.unit.get(row)).collect();
    rows.is_second = true;
    vec![events, rows]
}

/// Makes each column a unit, and says whether its cells are times between events.
pub(super) fn split_columns(mut rows: Rows, notes: &mut Notes) -> Result<(Rows, bool), Refusal> {
    if rows.by.is_some() || !rows.covariates.is_empty() || !rows.selection.unit_tests.is_empty() {
        return Err(Refusal::usage(
            "each column is a unit here, so none can give groups or covariates",
        ));
    }
    let falls = |times: &Times| {
        let values: Vec<f64> =
            times.numbers.values.iter().copied().filter(|x| !x.is_nan()).collect();
        !times.is_dated() && !values.is_sorted()
    };
    let are_gaps = rows.series.iter().any(falls);
    notes.decide(
        "times",
        if are_gaps { "between events, as some fall" } else { "ages, as none falls" },
    );
    if !are_gaps && rows.len() < 4 && !rows.series.iter().any(Times::is_dated) {
        let message = "the few times rise, and so are read as ages, not as times between events";
        notes.assume("times_as_ages", message.into(), []);
    }
    let mut names = Dictionary::default();
    for (column, times) in rows.series.iter().enumerate() {
        if names.code(&times.name) as usize != column {
            let cause = format!("two columns are named `{}`", times.name);
            return Err(Refusal::ask(cause, [Remedy::new("give each unit a name of its own")]));
        }
    }
    let (mut events, cells) = stack(&mut rows);
    events.unit = Coded::new(names.names, cells.iter().map(|&(_, column)| column as u32).collect());
    (events.ragged, events.bad_cells, events.width) = (rows.ragged, rows.bad_cells, rows.width);
    Ok((events, are_gaps))
}

/// Makes each claim a unit of its own, in a file that does not say whose they are.
pub(super) fn name_claims(rows: &mut Rows) {
    rows.unit = rows.numbers.iter().map(|row| Some(format!("row {row}"))).collect();
    rows.copies = rows.count.take().or(rows.copies.take());
}
