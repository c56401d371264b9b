//! One file's or one caller's share of a table's rows.

use std::ops::Range;

use arrow_array::{Array, Int64Array, RecordBatch, StringArray};
use arrow_schema::Schema;
use serde_json::Value;

use super::kind::Kind;
use crate::error::TableError;
use crate::values::tidy;

/// Rows decoded at a time.
pub(super) const BATCH_ROWS: usize = 16_384;

pub(super) type Visit<'a> = &'a mut dyn FnMut(&dyn Array);

pub(super) enum Store {
    Batches(Vec<RecordBatch>),
    /// Decoded a column at a time, as needed.
    #[cfg(feature = "parquet")]
    Parquet(super::parquet::File),
}

/// Where a column's values come from.
pub(super) enum Origin {
    /// The column at this position in the store.
    Stored(usize),
    /// The name of a folder gives one value for all rows.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    Constant(Option<String>),
    /// pandas stores only the first value and the step of an index that is a range.
    Range(i64, i64),
}

pub(super) struct Column {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) origin: Origin,
    /// The levels of a category in their order, if the schema lists them.
    pub(super) levels: Vec<String>,
}

impl Column {
    pub(super) fn new(name: &str, kind: Kind, origin: Origin) -> Column {
        Column { name: tidy(name).into_owned(), kind, origin, levels: Vec::new() }
    }

    /// Takes in what Polars notes about a category. Its dictionaries are in order of appearance.
    pub(super) fn annotate(&mut self, key: &str, value: &str) {
        if key.starts_with("_PL_CATEGORICAL") && self.kind == Kind::Category {
            self.kind = Kind::Text;
        } else if key.starts_with("_PL_ENUM_VALUES") {
            // Each level follows its length and a semicolon.
            let mut rest = value;
            while let Some((length, after)) = rest.split_once(';')
                && let Some((level, after)) =
                    length.parse().ok().and_then(|n| after.split_at_checked(n))
            {
                self.levels.push(tidy(level).into_owned());
                rest = after;
            }
        }
    }
}

pub(super) struct Part {
    /// The file's name within its folder.
    pub(super) name: Option<String>,
    pub(super) store: Store,
    pub(super) rows: usize,
    pub(super) columns: Vec<Column>,
}

impl Part {
    pub(super) fn of_batches(schema: &Schema, batches: Vec<RecordBatch>) -> Part {
        let mut columns = Vec::new();
        for (at, field) in schema.fields().iter().enumerate() {
            let mut column = Column::new(field.name(), Kind::of(field), Origin::Stored(at));
            field.metadata().iter().for_each(|(key, value)| column.annotate(key, value));
            columns.push(column);
        }
        let rows = batches.iter().map(RecordBatch::num_rows).fold(0, usize::saturating_add);
        let mut part = Part { name: None, store: Store::Batches(batches), rows, columns };
        part.add_pandas_index(schema.metadata().get("pandas").map(String::as_str));
        part
    }

    /// Adds an index that has a name and is a range. It goes last, so that the others keep their numbers.
    pub(super) fn add_pandas_index(&mut self, metadata: Option<&str>) {
        let metadata: Value =
            metadata.and_then(|own| serde_json::from_str(own).ok()).unwrap_or_default();
        let index = &metadata["index_columns"][0];
        let [start, stop, step] = ["start", "stop", "step"].map(|key| index[key].as_i64());
        let (Some(name), Some(start), Some(stop), Some(step)) =
            (index["name"].as_str(), start, stop, step)
        else {
            return;
        };
        // A table that was filtered after pandas wrote it keeps metadata that no longer fit.
        let (span, stride) = (i128::from(stop) - i128::from(start), i128::from(step));
        let fits = step != 0 && (span + stride - stride.signum()) / stride == self.rows as i128;
        if fits && self.columns.iter().all(|column| column.name != name) {
            self.columns.push(Column::new(name, Kind::Number, Origin::Range(start, step)));
        }
    }

    /// Visits some rows of a column, a batch at a time.
    pub(super) fn each_array(
        &self,
        column: &Column,
        rows: Range<usize>,
        visit: Visit<'_>,
    ) -> Result<(), TableError> {
        let batches =
            rows.clone().step_by(BATCH_ROWS).map(|from| from..rows.end.min(from + BATCH_ROWS));
        match (&column.origin, &self.store) {
            (Origin::Constant(value), _) => {
                batches.for_each(|rows| {
                    visit(&rows.map(|_| value.as_deref()).collect::<StringArray>())
                });
            }
            (&Origin::Range(start, step), _) => {
                let value = |row: usize| start.wrapping_add(step.wrapping_mul(row as i64));
                batches.for_each(|rows| visit(&Int64Array::from_iter_values(rows.map(value))));
            }
            (&Origin::Stored(at), Store::Batches(stored)) => {
                for (index, own) in overlaps(stored.iter().map(RecordBatch::num_rows), rows.clone())
                {
                    visit(&stored[index].column(at).slice(own.start, own.len()));
                }
            }
            #[cfg(feature = "parquet")]
            (&Origin::Stored(at), Store::Parquet(file)) => {
                file.each_array(at, rows.clone(), visit)?
            }
        }
        Ok(())
    }
}

/// Of consecutive pieces with these lengths: each that has some of `rows`, and which of its own those are.
pub(super) fn overlaps(
    lengths: impl Iterator<Item = usize>,
    rows: Range<usize>,
) -> impl Iterator<Item = (usize, Range<usize>)> {
    let mut next = 0usize;
    lengths.enumerate().filter_map(move |(index, length)| {
        let first = next;
        next = first.saturating_add(length);
        let (from, to) = (rows.start.max(first), rows.end.min(next));
        (from < to).then(|| (index, from - first..to - first))
    })
}
