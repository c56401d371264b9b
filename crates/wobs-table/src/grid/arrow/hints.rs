//! The Arrow schema that a Parquet file carries, for what Parquet's own types cannot say.
//!
//! It is read field by field. Arrow's reader would refuse the file for one type that it does not know,
//! and drops a zone whose timestamps were stored in another unit.

use arrow_ipc::{DateUnit, Field, root_as_message};
use arrow_schema::TimeUnit;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::kind::{Kind, Step};
use super::part::Column;

/// Refines the kinds of a file's columns, and gives pandas' metadata if the schema holds them.
pub(super) fn apply(encoded: &str, columns: &mut [Column]) -> Option<String> {
    let bytes = STANDARD.decode(encoded).ok()?;
    let message = if bytes.starts_with(&[0xff; 4]) { bytes.get(8..)? } else { &bytes };
    let schema = root_as_message(message).ok()?.header_as_schema()?;
    let fields = schema.fields().filter(|fields| fields.len() == columns.len())?;
    fields.iter().zip(columns).for_each(|(field, column)| refine(field, column));
    let pandas = schema.custom_metadata()?.iter().find(|pair| pair.key() == Some("pandas"))?;
    pandas.value().map(Into::into)
}

fn step(unit: arrow_ipc::TimeUnit) -> Step {
    Step::of(match unit {
        arrow_ipc::TimeUnit::SECOND => TimeUnit::Second,
        arrow_ipc::TimeUnit::MILLISECOND => TimeUnit::Millisecond,
        arrow_ipc::TimeUnit::MICROSECOND => TimeUnit::Microsecond,
        _ => TimeUnit::Nanosecond,
    })
}

fn refine(field: Field<'_>, column: &mut Column) {
    let notes = || {
        field.custom_metadata().into_iter().flatten().filter_map(|own| own.key().zip(own.value()))
    };
    let note = |wanted: &str| notes().find(|(key, _)| *key == wanted).map(|(_, value)| value);
    let stamp = field.type_as_timestamp();
    let zone =
        stamp.and_then(|stamp| stamp.timezone()).filter(|name| !name.is_empty()).map(Into::into);
    let refined = match column.kind {
        Kind::Moment(stored, _) if zone.is_some() => Some(Kind::Moment(stored, zone)),
        Kind::Text if field.dictionary().is_some() => Some(Kind::Category),
        Kind::Number if note("ARROW:extension:name") == Some("pandas.period") => {
            Some(Kind::of_period(note("ARROW:extension:metadata")))
        }
        // Parquet has no type for these, so they are stored as bare integers.
        Kind::Number => {
            let is_date =
                field.type_as_date().is_some_and(|date| date.unit() == DateUnit::MILLISECOND);
            (stamp.map(|stamp| Kind::Moment(step(stamp.unit()), zone)))
                .or(field.type_as_duration().map(|length| Kind::Duration(step(length.unit()))))
                .or(field.type_as_time().map(|time| Kind::Clock(step(time.unit()))))
                .or(is_date.then_some(Kind::Moment(Step::Micros(1e3), None)))
        }
        _ => None,
    };
    if let Some(kind) = refined {
        column.kind = kind;
    }
    notes().for_each(|(key, value)| column.annotate(key, value));
}
