//! The reader's start/stop rows as the regression's.

use std::borrow::Cow;

use wobs_data::Sample;
use wobs_dynamic::{Column, Histories, RegressionError};
use wobs_io::{Cell, Stretches};

/// What it owns is dropped as soon as it is copied, so that the data are never held twice.
pub(super) fn histories(
    sample: Sample,
    mut rows: Cow<'_, Stretches>,
) -> Result<Histories, RegressionError> {
    let mut builder = Histories::builder();
    builder.edges(sample.edges());
    let mut keys = Vec::with_capacity(sample.units().len());
    for unit in sample.units() {
        let key = builder.unit(&unit.name());
        builder.copies(key, unit.copies());
        if let Some(age) = unit.death() {
            builder.death(key, age);
        }
        keys.push(key);
    }
    drop(sample);

    let Stretches { units, starts, stops, events, rows: source_rows, .. } = &*rows;
    let count = units.len();
    builder.reserve(count);
    for (index, &unit) in units.iter().enumerate() {
        builder.source_row(source_rows[index]);
        builder.row(keys[unit as usize], starts[index], stops[index], events[index]);
    }
    if let Cow::Owned(own) = &mut rows {
        (own.units, own.starts, own.stops, own.events, own.rows) = Default::default();
    }

    for (name, values) in rows.covariates.columns() {
        builder.column(if let wobs_io::Column::Text(labels) = values {
            let codes =
                (0..count).map(|row| labels.level(row).map_or(u32::MAX, |level| level as u32));
            Column::coded(name, labels.levels().map(String::from).collect(), codes.collect())
        } else {
            let number = |row: usize| match values.get(row) {
                Cell::Number(number) => number,
                Cell::Count(count) => count as f64,
                _ => f64::NAN,
            };
            Column::numbers(name, (0..count).map(number).collect::<Vec<f64>>())
        });
    }
    builder.build()
}
