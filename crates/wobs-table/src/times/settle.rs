//! Puts the columns of times of one reading on one axis.

use jiff::tz::TimeZone;

use super::numbered::{Span, as_date, tell};
use super::zones::{Stamp, Zones};
use super::{Axis, TimeKind, Times};
use crate::error::{TableError, quote};
use crate::notes::Notes;
use crate::options::{DateOrder, Decimal, TimeUnit};
use crate::remedy::Remedy;
use crate::values::{
    DateText, MICROS_A_DAY, MICROS_A_SECOND, Numbers, Orders, SHARED_ZONE_NAMES, micros_in,
    offset_at, parse_number,
};

/// The date that each level spells, for a column that is still text.
type Spelled = Option<Vec<Option<DateText>>>;

/// Gives all columns their values, on one axis and in one order of day and month. Each comes with the
/// numbers of its rows.
pub fn settle(
    columns: &mut [(&mut Times, &[u32])],
    order: Option<DateOrder>,
    unit: TimeUnit,
    notes: &mut Notes,
) -> Result<Axis, TableError> {
    // An empty column is no reason to take the others for dates.
    let is_empty = |times: &Times| {
        times.numbers.text.is_none() && times.numbers.values.iter().all(|value| value.is_nan())
    };
    let dated = || columns.iter().map(|(times, _)| &**times).filter(|times| times.is_dated());
    let Some(dated) = dated().find(|times| !is_empty(times)).or(dated().next()) else {
        let mut kind = TimeKind::Numbers;
        for (times, _) in columns.iter_mut().filter(|(own, _)| own.kind == TimeKind::Durations) {
            times.numbers.values.iter_mut().for_each(|value| *value /= micros_in(unit));
            kind = TimeKind::Durations;
        }
        if kind == TimeKind::Durations {
            warn_of_bare_numbers(columns, unit, notes);
        }
        return Ok(Axis { kind, order, is_local: false });
    };
    let dated = quote(&dated.name);
    let spelled: Vec<Spelled> = columns.iter().map(|(times, _)| spell(times)).collect();
    let order = choose_order(columns, &spelled, order, notes)?;
    let any_order = order.unwrap_or(DateOrder::DayFirst);
    let is_local = choose_clocks(columns, &spelled, any_order, unit, notes);
    for ((times, _), dates) in columns.iter_mut().zip(spelled) {
        if let Some(zone) = times.zone.take().filter(|_| is_local) {
            let shift = |value: f64| f64::from(offset_at(&zone, value)) * MICROS_A_SECOND;
            times.numbers.values.iter_mut().for_each(|value| *value += shift(*value));
        }
        let Some(dates) = dates else { continue };
        let moment = |date: Option<DateText>| match is_local {
            true => date?.local_moment(any_order),
            false => date?.moment(any_order),
        };
        let mut levels: Vec<f64> =
            dates.into_iter().map(|date| moment(date).unwrap_or(f64::NAN)).collect();
        fill_in_serials(times, &mut levels, notes);
        times.numbers =
            Numbers::from_levels(times.numbers.text.take().unwrap_or_default(), &levels);
    }
    if columns.iter().any(|(times, _)| !times.is_dated()) {
        let dates = columns.iter().filter(|(times, _)| times.is_dated());
        let others = Span::of(dates.flat_map(|(times, _)| times.numbers.values.iter().copied()));
        for (times, _) in columns.iter_mut().filter(|(times, _)| !times.is_dated()) {
            if !times.join_dates(others, notes) {
                let what = if times.kind == TimeKind::Numbers { "numbers" } else { "durations" };
                let cause = format!("{dated} holds dates but {} holds {what}", quote(&times.name));
                let remedy = Remedy::new("name columns that all hold dates, or that all hold ages");
                return Err(TableError::unclear(cause, [remedy]));
            }
        }
    }
    Ok(Axis { kind: TimeKind::Dates, order, is_local })
}

/// Numbers beside durations can only be taken to be in the time unit.
fn warn_of_bare_numbers(columns: &[(&mut Times, &[u32])], unit: TimeUnit, notes: &mut Notes) {
    for (times, _) in columns.iter().filter(|(times, _)| times.kind == TimeKind::Numbers) {
        if times.numbers.values.iter().any(|value| value.abs() > 0.0) {
            let name = quote(&times.name);
            let message =
                format!("the numbers in {name} stand beside durations, and count as {unit}");
            let remedy = Remedy::new("if they are in another unit").ask("time_unit", "UNIT");
            notes.assume("numbers_as_durations", message, [remedy]);
        }
    }
}

fn spell(times: &Times) -> Spelled {
    let is_text = times.is_dated() && times.numbers.values.is_empty();
    let text = times.numbers.text.as_ref().filter(|_| is_text)?;
    Some(text.levels().map(DateText::parse).collect())
}

fn choose_order(
    columns: &[(&mut Times, &[u32])],
    spelled: &[Spelled],
    given: Option<DateOrder>,
    notes: &mut Notes,
) -> Result<Option<DateOrder>, TableError> {
    let mut orders = Orders::default();
    for ((times, rows), dates) in columns.iter().zip(spelled) {
        let (Some(text), Some(dates)) = (&times.numbers.text, dates) else { continue };
        for (level, date) in dates.iter().enumerate() {
            let Some(date) = date else { continue };
            orders.add(date, || {
                let at = text.codes.iter().position(|&code| code as usize == level);
                let row = at.and_then(|at| rows.get(at)).unwrap_or(&0);
                format!("{} in row {row} of {}", quote(text.levels.get(level)), quote(&times.name))
            });
        }
    }
    let order = match given {
        Some(order) => Some(order),
        None => orders.best().map_err(|date| {
            let cause = format!("no date settles the order of day, month and year in {date}");
            let orders = [("day", "dmy"), ("month", "mdy"), ("year", "ymd")];
            let remedy = |(first, name)| {
                Remedy::new(format!("if the {first} comes first")).set("date_order", name)
            };
            TableError::unclear(cause, orders.map(remedy))
        })?,
    };
    if let Some(order) = order {
        notes.decide("date order", order.name());
    }
    if spelled.iter().flatten().flatten().flatten().any(DateText::has_short_year) {
        let remedy = Remedy::new("if the year comes first").set("date_order", "ymd");
        let message = "years of two digits are read as 1969 to 2068".into();
        let remedy = (order != Some(DateOrder::YearFirst)).then_some(remedy);
        notes.assume("short_years", message, remedy);
    }
    Ok(order)
}

/// Says whether timestamps with zones count by their local clocks.
fn choose_clocks(
    columns: &[(&mut Times, &[u32])],
    spelled: &[Spelled],
    order: DateOrder,
    unit: TimeUnit,
    notes: &mut Notes,
) -> bool {
    let texts = || spelled.iter().flatten().flatten().flatten();
    let named: Vec<_> = columns.iter().filter_map(|(times, _)| times.zone.as_ref()).collect();
    let has_offsets = texts().any(|date| date.offset().is_some());
    let is_utc = named.iter().all(|zone| **zone == TimeZone::UTC);
    if is_utc && texts().all(|date| date.offset().unwrap_or(0) == 0) {
        return false;
    }
    let mut zones = Zones::default();
    zones.is_one_by_name = !has_offsets && named.windows(2).all(|pair| pair[0] == pair[1]);
    for date in texts() {
        match (date.local_moment(order), date.offset()) {
            (Some(local), Some(offset)) => zones.add(Stamp { local, offset }),
            _ if date.has_clock() => zones.has_times_without_zone = true,
            _ => zones.has_plain_dates = true,
        }
    }
    for (times, _) in columns {
        let mut values = times.numbers.values.iter().filter(|value| !value.is_nan()).peekable();
        let day = if times.is_dated() { MICROS_A_DAY } else { 1.0 };
        match &times.zone {
            Some(zone) => values.for_each(|&instant| {
                let offset = offset_at(zone, instant);
                zones.add(Stamp { local: instant + f64::from(offset) * MICROS_A_SECOND, offset });
            }),
            None if values.peek().is_none() => {}
            None if values.all(|value| value % day == 0.0) => zones.has_plain_dates = true,
            None => zones.has_times_without_zone = true,
        }
    }
    if !zones.matter() {
        return false;
    }
    let is_local = zones.keep_local(unit);
    notes.decide("time zones", if is_local { "local dates and clocks" } else { "elapsed time" });
    if zones.has_times_without_zone {
        let taken = if is_local { "local time" } else { "UTC" };
        let message = format!("some times have a zone and some none; those are taken as {taken}");
        notes.assume("zone_missing", message, []);
    }
    if !is_local && !zones.is_one() {
        let levels = || columns.iter().flat_map(|(own, _)| &own.numbers.text);
        for (name, zone) in SHARED_ZONE_NAMES {
            if levels().any(|text| text.levels().any(|level| level.ends_with(name))) {
                notes.assume("zone_name", format!("`{name}` is read as {zone}"), []);
            }
        }
    }
    is_local
}

/// Reads the numbers in a column of dates, which are cells that lost their format, where they fit in.
fn fill_in_serials(times: &Times, levels: &mut [f64], notes: &mut Notes) {
    let Some(text) = times.numbers.text.as_ref() else { return };
    let Some(others) = Span::of(levels.iter().copied()) else { return };
    let mut is_told = false;
    for (value, level) in levels.iter_mut().zip(text.levels()).filter(|(value, _)| value.is_nan()) {
        let number = parse_number(level, Decimal::Point).or(parse_number(level, Decimal::Comma));
        let Some((number, date)) = number.and_then(|n| Some((n, as_date(n, times.epoch)?))) else {
            continue;
        };
        if others.has_room_for(date) {
            *value = date;
            if !std::mem::replace(&mut is_told, true) {
                tell(&times.name, number, date, notes);
            }
        }
    }
}
