//! The values of Arrow's arrays as numbers or as text.

use std::fmt::Display;
use std::io::Write;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, downcast_integer_array, downcast_run_array};
use arrow_schema::{DataType, IntervalUnit};

use super::kind::{Kind, zone_named};
use crate::options::TimeUnit;
use crate::values::{
    MICROS_A_DAY, MICROS_A_SECOND, micros_in, offset_at, push_clock, push_moment, push_number, tidy,
};

/// For a dictionary or for runs: the distinct values, and which of them each row has.
pub(super) fn indirect(array: &dyn Array) -> Option<(ArrayRef, Vec<Option<usize>>)> {
    if let Some(dictionary) = array.as_any_dictionary_opt() {
        let keys = dictionary.keys();
        let keys = downcast_integer_array!(
            keys => keys.iter().map(|key| key.and_then(index)).collect(),
            _ => return None,
        );
        return Some((dictionary.values().clone(), keys));
    }
    downcast_run_array!(
        array => {
            let keys = (0..array.len()).map(|row| Some(array.get_physical_index(row)));
            Some((array.values().clone(), keys.collect()))
        },
        _ => None,
    )
}

fn index(key: impl TryInto<usize>) -> Option<usize> {
    key.try_into().ok()
}

#[inline]
fn extend<T: ArrowPrimitiveType>(
    array: &dyn Array,
    out: &mut Vec<f64>,
    read: impl Fn(T::Native) -> f64,
) {
    let array = array.as_primitive::<T>();
    match array.nulls() {
        None => out.extend(array.values().iter().map(|&value| read(value))),
        Some(_) => out.extend(array.iter().map(|value| value.map_or(f64::NAN, &read))),
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}

/// By way of its shortest text, a single-precision 0.1 becomes 0.1 and not 0.10000000149.
fn widen(value: f32) -> f64 {
    fast_float2::parse(zmij::Buffer::new().format(value)).map_or(f64::NAN, finite)
}

/// The number nearest to `digits` over ten to the power of `scale`.
fn decimal(digits: impl Display, short: Option<i64>, scale: i8) -> f64 {
    match short {
        // Both terms are exact, so that one division rounds correctly.
        Some(short) if short.unsigned_abs() < 1 << 53 && (0..=18).contains(&scale) => {
            short as f64 / 10_i64.pow(scale as u32) as f64
        }
        _ => fast_float2::parse(format!("{digits}e{}", -i32::from(scale))).map_or(f64::NAN, finite),
    }
}

fn interval(months: i64, days: i64, micros: f64) -> f64 {
    months as f64 * micros_in(TimeUnit::Months) + days as f64 * MICROS_A_DAY + micros
}

/// Appends numbers, or times in microseconds. Whatever is neither is missing.
pub(super) fn push_numbers(array: &dyn Array, kind: &Kind, out: &mut Vec<f64>) {
    use DataType as T;
    if let Some((values, keys)) = indirect(array) {
        let mut levels = Vec::new();
        push_numbers(&values, kind, &mut levels);
        return out.extend(keys.iter().map(|key| key.map_or(f64::NAN, |key| levels[key])));
    }
    if let Kind::Moment(step, _) | Kind::Duration(step) | Kind::Clock(step) = *kind {
        let data = array.to_data();
        let micros =
            |row: usize, steps: i64| if data.is_null(row) { f64::NAN } else { step.micros(steps) };
        let rows = 0..array.len();
        return match array.data_type().primitive_width() {
            Some(4) => {
                out.extend(rows.zip(data.buffer::<i32>(0)).map(|(row, &n)| micros(row, n.into())))
            }
            Some(8) => out.extend(rows.zip(data.buffer::<i64>(0)).map(|(row, &n)| micros(row, n))),
            _ => out.extend(rows.map(|_| f64::NAN)),
        };
    }
    match *array.data_type() {
        T::Float64 => extend::<Float64Type>(array, out, finite),
        T::Float32 => extend::<Float32Type>(array, out, widen),
        T::Float16 => extend::<Float16Type>(array, out, |x| finite(x.to_f64())),
        T::Int8 => extend::<Int8Type>(array, out, f64::from),
        T::Int16 => extend::<Int16Type>(array, out, f64::from),
        T::Int32 => extend::<Int32Type>(array, out, f64::from),
        T::Int64 => extend::<Int64Type>(array, out, |n| n as f64),
        T::UInt8 => extend::<UInt8Type>(array, out, f64::from),
        T::UInt16 => extend::<UInt16Type>(array, out, f64::from),
        T::UInt32 => extend::<UInt32Type>(array, out, f64::from),
        T::UInt64 => extend::<UInt64Type>(array, out, |n| n as f64),
        T::Decimal32(_, scale) => {
            extend::<Decimal32Type>(array, out, |n| decimal(n, Some(n.into()), scale))
        }
        T::Decimal64(_, scale) => {
            extend::<Decimal64Type>(array, out, |n| decimal(n, Some(n), scale))
        }
        T::Decimal128(_, scale) => {
            extend::<Decimal128Type>(array, out, |n| decimal(n, n.try_into().ok(), scale))
        }
        T::Decimal256(_, scale) => {
            extend::<Decimal256Type>(array, out, |n| decimal(n, None, scale))
        }
        T::Interval(IntervalUnit::YearMonth) => {
            extend::<IntervalYearMonthType>(array, out, |months| interval(months.into(), 0, 0.0));
        }
        T::Interval(IntervalUnit::DayTime) => extend::<IntervalDayTimeType>(array, out, |own| {
            interval(0, own.days.into(), 1e3 * f64::from(own.milliseconds))
        }),
        T::Interval(IntervalUnit::MonthDayNano) => {
            extend::<IntervalMonthDayNanoType>(array, out, |own| {
                interval(own.months.into(), own.days.into(), (own.nanoseconds / 1000) as f64)
            })
        }
        // Parquet's own interval: months, days and milliseconds.
        T::FixedSizeBinary(12) if *kind == Kind::Interval => {
            let read = |bytes: &[u8]| {
                let [months, days, millis] = [0, 1, 2].map(|at| bytes.as_chunks().0[at]);
                let [months, days] = [months, days].map(|own| i32::from_le_bytes(own).into());
                interval(months, days, 1e3 * f64::from(u32::from_le_bytes(millis)))
            };
            out.extend(array.as_fixed_size_binary().iter().map(|own| own.map_or(f64::NAN, read)));
        }
        _ => out.extend(std::iter::repeat_n(f64::NAN, array.len())),
    }
}

/// Visits each cell as text, which is empty for a null. A duration is a number of days.
pub(super) fn each_text(array: &dyn Array, kind: &Kind, visit: &mut dyn FnMut(&str)) {
    use DataType as T;
    if let Some((values, keys)) = indirect(array) {
        return keys.into_iter().for_each(|key| match key {
            Some(key) => each_text(&values.slice(key, 1), kind, visit),
            None => visit(""),
        });
    }
    let mut text = |cell: Option<&str>| visit(&tidy(cell.unwrap_or_default()));
    let mut bytes = |cell: Option<&[u8]>| match cell.map(|cell| (cell, str::from_utf8(cell))) {
        None => text(None),
        Some((_, Ok(own))) => text(Some(own)),
        Some((cell, Err(_))) => text(Some(&hexadecimal(cell))),
    };
    match array.data_type() {
        _ if !matches!(kind, Kind::Text | Kind::Category | Kind::Number) => {
            each_value(array, kind, visit)
        }
        T::Utf8 => array.as_string::<i32>().iter().for_each(text),
        T::LargeUtf8 => array.as_string::<i64>().iter().for_each(text),
        T::Utf8View => array.as_string_view().iter().for_each(text),
        T::Binary => array.as_binary::<i32>().iter().for_each(bytes),
        T::LargeBinary => array.as_binary::<i64>().iter().for_each(bytes),
        T::BinaryView => array.as_binary_view().iter().for_each(bytes),
        T::FixedSizeBinary(_) => array.as_fixed_size_binary().iter().for_each(|cell| match cell {
            // Trimming would make one of two keys that differ in a zero byte.
            Some(cell) if !cell.iter().all(|byte| matches!(byte, b' '..=b'~')) => {
                bytes(Some(hexadecimal(cell).as_bytes()));
            }
            cell => bytes(cell),
        }),
        T::Boolean => {
            let word = |flag: bool| if flag { "true" } else { "false" };
            array.as_boolean().iter().for_each(|flag| visit(flag.map_or("", word)));
        }
        T::Decimal32(..) => each_decimal::<Decimal32Type>(array, visit),
        T::Decimal64(..) => each_decimal::<Decimal64Type>(array, visit),
        T::Decimal128(..) => each_decimal::<Decimal128Type>(array, visit),
        T::Decimal256(..) => each_decimal::<Decimal256Type>(array, visit),
        // A long serial number has more digits than a float holds.
        _ => downcast_integer_array!(
            array => {
                let mut digits = itoa::Buffer::new();
                array.iter().for_each(|cell| visit(cell.map_or("", |whole| digits.format(whole))));
            },
            _ => each_value(array, kind, visit),
        ),
    }
}

fn each_decimal<T: DecimalType>(array: &dyn Array, visit: &mut dyn FnMut(&str)) {
    let array = array.as_primitive::<T>();
    for row in 0..array.len() {
        visit(&if array.is_null(row) { String::new() } else { array.value_as_string(row) });
    }
}

/// Sixteen bytes are written as a UUID.
fn hexadecimal(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(2 * bytes.len() + 4);
    for (at, byte) in bytes.iter().enumerate() {
        text.extend((bytes.len() == 16 && matches!(at, 4 | 6 | 8 | 10)).then_some('-'));
        text.extend(
            [byte >> 4, byte & 15].map(|half| char::from(b"0123456789abcdef"[usize::from(half)])),
        );
    }
    text
}

fn each_value(array: &dyn Array, kind: &Kind, visit: &mut dyn FnMut(&str)) {
    let (mut values, mut cell) = (Vec::new(), Vec::new());
    push_numbers(array, kind, &mut values);
    let zone = if let Kind::Moment(_, Some(name)) = kind { zone_named(name) } else { None };
    for value in values {
        cell.clear();
        match (kind, &zone) {
            _ if value.is_nan() => {}
            (Kind::Null | Kind::Unusable(_), _) => {}
            (_, Some(zone)) => push_zoned(value, offset_at(zone, value), &mut cell),
            (Kind::Moment(..), None) => push_moment(value, &mut cell),
            (Kind::Duration(_) | Kind::Interval, _) => push_number(value / MICROS_A_DAY, &mut cell),
            (Kind::Clock(_), _) => push_clock(value, &mut cell),
            _ => push_number(value, &mut cell),
        }
        visit(str::from_utf8(&cell).unwrap_or_default());
    }
}

/// The local date, and unless it is midnight there, the time with its offset.
fn push_zoned(instant: f64, offset: i32, out: &mut Vec<u8>) {
    let local = instant + f64::from(offset) * MICROS_A_SECOND;
    push_moment(local, out);
    let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
    match offset {
        _ if local % MICROS_A_DAY == 0.0 => {}
        0 => out.push(b'Z'),
        // Writing to memory cannot fail.
        _ => drop(write!(out, "{sign}{:02}:{:02}", minutes / 60, minutes % 60)),
    }
}
