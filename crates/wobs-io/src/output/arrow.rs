//! Parquet and Arrow IPC.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, LargeStringArray, RecordBatch};
use arrow_ipc::writer::FileWriter;
use arrow_schema::{Field, Schema};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use serde_json::Value;

use wobs_table::{Column, Table};

const METADATA_KEY: &str = "wobs";

fn batch(table: &Table, head: &Value) -> io::Result<RecordBatch> {
    let rows = || 0..table.row_count();
    let (mut fields, mut arrays): (Vec<Field>, Vec<ArrayRef>) = (Vec::new(), Vec::new());
    for (name, column) in table.columns() {
        let array: ArrayRef = match column {
            Column::Numbers(values) => {
                let value = |row| values.get(row).copied().filter(|value: &f64| !value.is_nan());
                Arc::new(rows().map(value).collect::<Float64Array>())
            }
            // Signed, since R and Spark have no unsigned type.
            Column::Counts(values) => {
                let value = |row| values.get(row).copied().flatten();
                let signed = |count: u64| i64::try_from(count).unwrap_or(i64::MAX);
                Arc::new(rows().map(|row| value(row).map(signed)).collect::<Int64Array>())
            }
            Column::Text(labels) => {
                Arc::new(rows().map(|row| labels.get(row)).collect::<LargeStringArray>())
            }
            _ => return Err(io::Error::other("a column of an unknown type")),
        };
        fields.push(Field::new(name, array.data_type().clone(), true));
        arrays.push(array);
    }
    let metadata = HashMap::from([(METADATA_KEY.to_owned(), head.to_string())]);
    RecordBatch::try_new(Arc::new(Schema::new_with_metadata(fields, metadata)), arrays)
        .map_err(io::Error::other)
}

pub(super) fn write_parquet(
    table: &Table,
    head: &Value,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let batch: RecordBatch = batch(table, head)?;
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![KeyValue::new(METADATA_KEY.into(), head.to_string())]));
    let mut writer = ArrowWriter::try_new(out, batch.schema(), Some(properties.build()))?;
    writer.write(&batch)?;
    writer.close()?;
    Ok(())
}

pub(super) fn write_ipc(table: &Table, head: &Value, out: &mut dyn Write) -> io::Result<()> {
    let batch: RecordBatch = batch(table, head)?;
    let mut writer = FileWriter::try_new(out, &batch.schema()).map_err(io::Error::other)?;
    writer.write(&batch).and_then(|()| writer.finish()).map_err(io::Error::other)
}
