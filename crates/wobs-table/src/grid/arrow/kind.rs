//! What a column of Arrow's holds, as far as reading it goes.

use arrow_schema::{DataType, Field, TimeUnit};
use jiff::tz::{Offset, TimeZone};

use crate::values::{MICROS_A_DAY, midnight, zone_offset};

/// What one step of a stored integer stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Nanosecond,
    Micros(f64),
    /// Weeks, of which number 0 begins this many days after 1 January 1970.
    Week(i64),
    Months(i64),
}

impl Step {
    pub(super) fn of(unit: TimeUnit) -> Step {
        match unit {
            TimeUnit::Second => Step::Micros(1e6),
            TimeUnit::Millisecond => Step::Micros(1e3),
            TimeUnit::Microsecond => Step::Micros(1.0),
            TimeUnit::Nanosecond => Step::Nanosecond,
        }
    }

    /// The microseconds in so many steps. Past the calendar's ends, it is the end.
    #[inline]
    pub(super) fn micros(self, steps: i64) -> f64 {
        match self {
            Step::Nanosecond => (steps / 1000) as f64,
            Step::Micros(step) => steps as f64 * step,
            Step::Week(first) => (7.0 * steps as f64 + first as f64) * MICROS_A_DAY,
            Step::Months(step) => {
                let month = steps.saturating_mul(step).saturating_add(1970 * 12);
                let month = month.clamp(0, 9999 * 12 + 11) as u32;
                midnight(month / 12, month % 12 + 1, 1).unwrap_or(f64::NAN)
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// Nothing but nulls, which go with any other kind.
    Null,
    Text,
    /// Text whose levels have an order of their own.
    Category,
    Number,
    /// With the name of its zone.
    Moment(Step, Option<String>),
    Duration(Step),
    /// Months, days and a time, which are a duration once a month is a twelfth of a year.
    Interval,
    Clock(Step),
    /// What it holds instead.
    Unusable(String),
}

impl Kind {
    pub(super) fn of(field: &Field) -> Kind {
        let extension = |key: &str| field.metadata().get(key).map(String::as_str);
        match extension("ARROW:extension:name") {
            Some("pandas.period") => Kind::of_period(extension("ARROW:extension:metadata")),
            _ => Kind::of_type(field.data_type()),
        }
    }

    pub(super) fn of_type(stored: &DataType) -> Kind {
        use DataType as T;
        match stored {
            T::Null => Kind::Null,
            T::Boolean | T::Utf8 | T::LargeUtf8 | T::Utf8View => Kind::Text,
            T::Binary | T::LargeBinary | T::BinaryView | T::FixedSizeBinary(_) => Kind::Text,
            T::Date32 => Kind::Moment(Step::Micros(MICROS_A_DAY), None),
            T::Date64 => Kind::Moment(Step::Micros(1e3), None),
            T::Timestamp(unit, zone) => {
                Kind::Moment(Step::of(*unit), zone.as_deref().map(Into::into))
            }
            T::Duration(unit) => Kind::Duration(Step::of(*unit)),
            T::Interval(_) => Kind::Interval,
            T::Time32(unit) | T::Time64(unit) => Kind::Clock(Step::of(*unit)),
            T::Dictionary(_, values) => match Kind::of_type(values) {
                Kind::Text => Kind::Category,
                other => other,
            },
            T::RunEndEncoded(_, values) => Kind::of_type(values.data_type()),
            T::Struct(_) | T::Map(..) | T::Union(..) => Kind::Unusable("nested records".into()),
            number if number.is_numeric() => Kind::Number,
            _ => Kind::Unusable("lists".into()),
        }
    }

    /// pandas counts periods from 1970. Each is read as its first moment.
    pub(super) fn of_period(metadata: Option<&str>) -> Kind {
        const LAST_DAYS: [&str; 7] = ["THU", "FRI", "SAT", "SUN", "MON", "TUE", "WED"];
        let metadata: serde_json::Value =
            metadata.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
        let frequency = metadata["freq"].as_str().unwrap_or_default();
        let week = |day: &str| LAST_DAYS.iter().position(|own| *own == day);
        let step = match frequency {
            "M" | "ME" => Step::Months(1),
            "Q" | "Q-DEC" | "QE-DEC" => Step::Months(3),
            "Y" | "A" | "Y-DEC" | "A-DEC" | "YE-DEC" => Step::Months(12),
            "D" => Step::Micros(MICROS_A_DAY),
            "h" | "H" => Step::Micros(3600e6),
            "min" | "T" => Step::Micros(60e6),
            "s" | "S" => Step::Micros(1e6),
            other => match other.strip_prefix("W-").and_then(week) {
                // Week 1 is the one that holds Thursday, 1 January 1970.
                Some(last) => Step::Week(last as i64 - 13),
                None => return Kind::Unusable(format!("periods of the frequency `{other}`")),
            },
        };
        Kind::Moment(step, None)
    }

    /// Whether columns of the two kinds have values on one scale.
    pub(super) fn is_like(&self, other: &Kind) -> bool {
        match (self, other) {
            (Kind::Duration(_) | Kind::Interval, Kind::Duration(_) | Kind::Interval) => true,
            (Kind::Text | Kind::Category, Kind::Text | Kind::Category) => true,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// The zone with this name or offset, if it is known.
pub(super) fn zone_named(name: &str) -> Option<TimeZone> {
    let fixed = || Some(TimeZone::fixed(Offset::from_seconds(zone_offset(name)?).ok()?));
    TimeZone::get(name).ok().or_else(fixed)
}
