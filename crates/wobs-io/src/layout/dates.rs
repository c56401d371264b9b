//! Turns dates, and readings that do not start at 0, into ages.

use wobs_data::FaultKind;

use super::histories::Histories;
use super::rows::{Ages, Rows};
use crate::dataset::Notes;
use crate::error::{Problem, quote};
use crate::{DateOrder, Decimal, ReadOptions, TimeUnit};
use wobs_table::engine::{DateText, Numbers, TimeKind, micros_in, parse_number, settle};
use wobs_table::engine::{Grid, Raw};

/// Reads the dates of all files in one order of day and month, and says whether there are any.
pub(super) fn read_dates(
    files: &mut [Rows],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<bool, Problem> {
    let mut columns: Vec<(&mut Ages, &[u32])> = Vec::new();
    for Rows { time, start, stop, origin, numbers, .. } in files {
        columns.extend(
            [time, start, stop, origin].into_iter().flatten().map(|own| (own, &numbers[..])),
        );
    }
    let unit = options.time_unit.unwrap_or(TimeUnit::Days);
    let kind = settle(&mut columns, options.date_order, unit, notes)?.kind;
    if kind == TimeKind::Numbers && options.time_unit.is_some() {
        notes.no_effect("time_unit", "the ages are numbers, not dates");
    }
    if kind != TimeKind::Dates && options.date_order.is_some() {
        notes.no_effect("date_order", "the ages are numbers, not dates");
    }
    Ok(kind == TimeKind::Dates)
}

/// The time from each cell of a column to `until`: two dates, or two numbers.
pub(crate) fn elapsed(
    grid: &Grid,
    (column, numbers): ((usize, Raw), Vec<u32>),
    until: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Numbers, Vec<u32>), Problem> {
    let since: Ages = grid.times(column, &numbers, notes)?;
    let date: Option<DateText> = DateText::parse(until);
    let name: String = quote(&since.name);
    let mut rows = [Rows { time: Some(since), numbers, ..Rows::default() }];
    let (end, scale, kind) = match read_dates(&mut rows, options, notes)? {
        true => {
            let order = options.date_order.or(Some(DateOrder::DayFirst));
            let scale: f64 = micros_in(options.time_unit.unwrap_or(TimeUnit::Days));
            (
                date.zip(order).and_then(|(date, order)| date.moment(order)),
                scale,
                "a date such as 2024-01-31",
            )
        }
        false => (parse_number(until, Decimal::Point), 1.0, "a number"),
    };
    let end: f64 = end.ok_or_else(|| {
        Problem::BadOptions(format!("to go with {name}, {} must be {kind}", quote(until)))
    })?;
    let [Rows { time, numbers, .. }] = rows;
    let mut since: Numbers = time.unwrap_or_default().numbers;
    since.values.iter_mut().for_each(|value| *value = (end - *value) / scale);
    Ok((since, numbers))
}

/// Each unit's origin: its value in the origin column, or else the least of `openings`, which are rows'
/// units and the dates at which they open a window. NaN for a unit that has none.
pub(super) fn origins(
    files: &[Rows],
    openings: impl Iterator<Item = (u32, f64)>,
    histories: &mut Histories<'_>,
) -> Vec<f64> {
    let mut origins: Vec<f64> = vec![f64::NAN; histories.unit_count()];
    let Some((rows, column)) = files.iter().find_map(|rows| Some((rows, rows.origin.as_ref()?)))
    else {
        for (unit, date) in openings {
            if let Some(origin) = origins.get_mut(unit as usize) {
                *origin = origin.min(date);
            }
        }
        return origins;
    };
    for (at, &value) in column.numbers.values.iter().enumerate() {
        let Some(origin) = origins.get_mut(rows.unit.codes[at] as usize) else { continue };
        let shown = || column.numbers.describe(at);
        if column.numbers.unreadable(at).is_some() {
            histories.fault(FaultKind::BadAge, rows, at, || format!("the origin is {}", shown()));
        } else if origin.is_nan() {
            *origin = value;
        } else if !value.is_nan() && value != *origin {
            let detail = || format!("{} differs from that of an earlier row", quote(&column.name));
            histories.fault(FaultKind::InconsistentUnit, rows, at, detail);
        }
    }
    origins
}

/// Counts every age from its unit's origin. A unit that has none is a fault, and is then left out.
pub(super) fn count_from(
    origins: &[f64],
    unit: Option<TimeUnit>,
    files: &mut [Rows],
    histories: &mut Histories<'_>,
) {
    let scale: f64 = unit.map_or(1.0, micros_in);
    let column: Option<String> =
        files.iter().find_map(|rows| Some(quote(&rows.origin.as_ref()?.name)));
    for rows in files {
        for at in 0..rows.len() {
            let unit: usize = rows.unit.codes[at] as usize;
            if origins.get(unit).is_some_and(|origin| origin.is_nan()) && histories.abandon(unit) {
                histories.fault(FaultKind::InconsistentUnit, rows, at, || match &column {
                    Some(name) => format!("{name} is empty in all of the unit's rows"),
                    None => "the unit has no start from which its age could run".into(),
                });
            }
        }
        let units: Vec<u32> = std::mem::take(&mut rows.unit.codes);
        for ages in rows.ages_mut() {
            for (value, &unit) in ages.numbers.values.iter_mut().zip(&units) {
                *value = (*value - origins.get(unit as usize).unwrap_or(&f64::NAN)) / scale;
            }
        }
        rows.unit.codes = units;
    }
}
