//! Tables written as Parquet and as Arrow IPC.

use std::io::{self, Write};

use crate::table::Table;

#[cfg(feature = "arrow")]
const METADATA_KEY: &str = "wobs";

#[cfg(feature = "arrow")]
fn batch(table: &Table, metadata: String) -> io::Result<arrow_array::RecordBatch> {
    use std::collections::HashMap;
    use std::sync::Arc;

    use arrow_array::{ArrayRef, Float64Array, Int64Array, LargeStringArray, RecordBatch};
    use arrow_schema::{Field, Schema};

    use crate::table::Column;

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
            Column::Flags(values) => {
                let value = |row| values.get(row).copied().flatten();
                Arc::new(rows().map(value).collect::<arrow_array::BooleanArray>())
            }
        };
        fields.push(Field::new(name, array.data_type().clone(), true));
        arrays.push(array);
    }
    let metadata = HashMap::from([(METADATA_KEY.to_owned(), metadata)]);
    RecordBatch::try_new(Arc::new(Schema::new_with_metadata(fields, metadata)), arrays)
        .map_err(io::Error::other)
}

/// Writes a table as Parquet, with `metadata` under the key `wobs`.
#[cfg(feature = "parquet")]
pub fn write_parquet(
    table: &Table,
    metadata: String,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    use parquet::arrow::ArrowWriter;
    use parquet::basic::Compression;
    use parquet::file::metadata::KeyValue;
    use parquet::file::properties::WriterProperties;

    let batch = batch(table, metadata.clone())?;
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![KeyValue::new(METADATA_KEY.into(), metadata)]));
    let mut writer = ArrowWriter::try_new(out, batch.schema(), Some(properties.build()))?;
    writer.write(&batch)?;
    writer.close()?;
    Ok(())
}

/// Writes a table as an Arrow IPC file, with `metadata` under the key `wobs`.
#[cfg(feature = "arrow")]
pub fn write_ipc(table: &Table, metadata: String, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let batch = batch(table, metadata)?;
    let writer = arrow_ipc::writer::FileWriter::try_new(out, &batch.schema());
    let mut writer = writer.map_err(io::Error::other)?;
    writer.write(&batch).and_then(|()| writer.finish()).map_err(io::Error::other)
}

/// Fails, since this build lacks the feature `parquet`.
#[cfg(not(feature = "parquet"))]
pub fn write_parquet(_: &Table, _: String, _: &mut (dyn Write + Send)) -> io::Result<()> {
    Err(left_out("Parquet", "parquet"))
}

/// Fails, since this build lacks the feature `arrow`.
#[cfg(not(feature = "arrow"))]
pub fn write_ipc(_: &Table, _: String, _: &mut (dyn Write + Send)) -> io::Result<()> {
    Err(left_out("Arrow", "arrow"))
}

#[cfg(not(feature = "parquet"))]
fn left_out(format: &str, feature: &str) -> io::Error {
    let message = format!(
        "this build lacks the feature `{feature}`, so it does not write {format}; choose CSV or JSON"
    );
    io::Error::new(io::ErrorKind::Unsupported, message)
}
