//! Parquet files, Arrow IPC files and streams, and batches in memory.

use std::io::Cursor;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader};
use arrow_cast::cast;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{ArrowError, DataType, SchemaRef, TimeUnit};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::{Body, Grid, Loaded, PREVIEW_ROWS, Raw, Want};
use crate::coded::{Coded, NONE};
use crate::dictionary::Dictionary;
use crate::error::{Limit, MAX_BYTES, MAX_COLUMNS, MAX_ROWS, TableError, quote};
use crate::panics::contained;
use crate::values::{MICROS_A_DAY, push_number, tidy};

const PARQUET: &str = "Parquet";
const ARROW: &str = "Arrow";
/// Rows decoded at a time.
const BATCH_ROWS: usize = 16_384;

pub(super) struct ArrowBody {
    schema: SchemaRef,
    store: Store,
}

enum Store {
    /// Decoded a column at a time, as needed.
    Parquet(Bytes),
    Batches(Vec<RecordBatch>),
}

fn not_arrow(error: ArrowError) -> TableError {
    TableError::damaged(ARROW, error)
}

fn not_parquet(error: impl std::fmt::Display) -> TableError {
    TableError::damaged(PARQUET, error)
}

pub(super) fn from_parquet(bytes: Vec<u8>) -> Result<Grid, TableError> {
    let bytes = Bytes::from(bytes);
    contained(PARQUET, || {
        let builder =
            ParquetRecordBatchReaderBuilder::try_new(bytes.clone()).map_err(not_parquet)?;
        let groups = builder.metadata().row_groups();
        let rows: i128 = groups.iter().map(|group| i128::from(group.num_rows())).sum();
        let chunks = groups.iter().flat_map(|group| group.columns());
        let size: i128 = chunks.map(|chunk| i128::from(chunk.uncompressed_size())).sum();
        let schema: SchemaRef = builder.schema().clone();
        check(rows.try_into().unwrap_or(u64::MAX), size.try_into().unwrap_or(u64::MAX), &schema)?;
        let mut reader = builder.with_batch_size(PREVIEW_ROWS).build().map_err(not_parquet)?;
        let first: Option<RecordBatch> = reader.next().transpose().map_err(not_parquet)?;
        let preview: Vec<Vec<String>> = preview(&schema, first.as_slice());
        Ok(grid(ArrowBody { schema, store: Store::Parquet(bytes) }, preview))
    })
}

pub(super) fn from_ipc(bytes: Vec<u8>) -> Result<Grid, TableError> {
    contained(ARROW, || {
        let reader: Box<dyn RecordBatchReader> = match bytes.starts_with(b"ARROW1") {
            true => Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(not_arrow)?),
            false => Box::new(StreamReader::try_new(Cursor::new(bytes), None).map_err(not_arrow)?),
        };
        let schema: SchemaRef = reader.schema();
        let (mut rows, mut size): (u64, u64) = (0, 0);
        let mut batches: Vec<RecordBatch> = Vec::new();
        for batch in reader {
            let batch: RecordBatch = batch.map_err(not_arrow)?;
            // Columns share their batch's buffer, so each counts only its own slice of it.
            let own =
                |column: &ArrayRef| column.to_data().get_slice_memory_size().unwrap_or(0) as u64;
            rows = rows.saturating_add(batch.num_rows() as u64);
            size += batch.columns().iter().map(own).sum::<u64>();
            check(rows, size, &schema)?;
            batches.push(batch);
        }
        let preview: Vec<Vec<String>> = preview(&schema, &batches);
        Ok(grid(ArrowBody { schema, store: Store::Batches(batches) }, preview))
    })
}

pub(super) fn from_batches(batches: Vec<RecordBatch>) -> Result<Grid, TableError> {
    let schema: SchemaRef = batches.first().ok_or(TableError::Empty)?.schema();
    if batches.iter().any(|batch| batch.schema().fields() != schema.fields()) {
        return Err(TableError::damaged(ARROW, "the batches have different columns"));
    }
    check(batches.iter().map(|batch| batch.num_rows() as u64).sum(), 0, &schema)?;
    let preview: Vec<Vec<String>> = preview(&schema, &batches);
    Ok(grid(ArrowBody { schema, store: Store::Batches(batches) }, preview))
}

fn check(rows: u64, size: u64, schema: &SchemaRef) -> Result<(), Limit> {
    match () {
        () if rows > MAX_ROWS as u64 => Err(Limit::Rows),
        () if size > MAX_BYTES => Err(Limit::Size),
        () if schema.fields().len() > MAX_COLUMNS => Err(Limit::Columns),
        () => Ok(()),
    }
}

fn grid(body: ArrowBody, preview: Vec<Vec<String>>) -> Grid {
    let names = body.schema.fields().iter().map(|field| tidy(field.name()).into_owned()).collect();
    Grid { names, preview, body: Body::Arrow(body), decimal: None }
}

/// A column of a type that has no text, such as a list, looks empty.
fn preview(schema: &SchemaRef, batches: &[RecordBatch]) -> Vec<Vec<String>> {
    let mut columns: Vec<Vec<String>> = vec![Vec::new(); schema.fields().len()];
    let mut rows: usize = 0;
    for batch in batches {
        let count: usize = batch.num_rows().min(PREVIEW_ROWS - rows);
        rows += count;
        for (cells, array) in columns.iter_mut().zip(batch.columns()) {
            let _ = each_text(&array.slice(0, count), |cell| cells.push(cell.to_owned()));
            cells.resize(rows, String::new());
        }
    }
    columns
}

/// The microseconds in one step of a type that holds dates.
fn micros_per_step(kind: &DataType) -> Option<f64> {
    match kind {
        DataType::Date32 => Some(MICROS_A_DAY),
        DataType::Timestamp(TimeUnit::Second, _) => Some(1e6),
        DataType::Date64 | DataType::Timestamp(TimeUnit::Millisecond, _) => Some(1e3),
        DataType::Timestamp(TimeUnit::Microsecond, _) => Some(1.0),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => Some(1e-3),
        _ => None,
    }
}

/// Appends a column of numbers, or of dates as microseconds. Dates are taken as the integers that they
/// are, which needs no table of time zones.
fn push_numbers(array: &ArrayRef, values: &mut Vec<f64>) -> Result<(), ArrowError> {
    if let Some(step) = micros_per_step(array.data_type()) {
        let micros =
            |steps: i64| if step < 1.0 { (steps / 1000) as f64 } else { steps as f64 * step };
        let steps: ArrayRef = cast(array, &DataType::Int64)?;
        let steps = steps.as_primitive::<Int64Type>().iter();
        values.extend(steps.map(|steps| steps.map_or(f64::NAN, micros)));
        return Ok(());
    }
    // By way of its shortest text, a single-precision 0.1 becomes 0.1 and not 0.10000000149.
    let exact: ArrayRef = match array.data_type() {
        DataType::Float32 => cast(array, &DataType::Utf8)?,
        _ => array.clone(),
    };
    let numbers: ArrayRef = cast(&exact, &DataType::Float64)?;
    let finite = |value: Option<f64>| value.filter(|value| value.is_finite()).unwrap_or(f64::NAN);
    values.extend(numbers.as_primitive::<Float64Type>().iter().map(finite));
    Ok(())
}

/// Visits each cell as text, which is empty for a null.
fn each_text(array: &ArrayRef, mut visit: impl FnMut(&str)) -> Result<(), ArrowError> {
    let is_dated: bool = micros_per_step(array.data_type()).is_some();
    if !is_dated && !array.data_type().is_floating() {
        let text: ArrayRef = cast(array, &DataType::LargeUtf8)?;
        text.as_string::<i64>().iter().for_each(|cell| visit(&tidy(cell.unwrap_or_default())));
        return Ok(());
    }
    let (mut values, mut cell): (Vec<f64>, Vec<u8>) = Default::default();
    push_numbers(array, &mut values)?;
    for value in values {
        cell.clear();
        if is_dated && !value.is_nan() {
            let moment = jiff::Timestamp::from_microsecond(value as i64).map(|at| at.to_string());
            cell.extend(moment.unwrap_or_default().trim_end_matches("T00:00:00Z").bytes());
        } else if !value.is_nan() {
            push_number(value, &mut cell);
        }
        visit(&String::from_utf8_lossy(&cell));
    }
    Ok(())
}

impl ArrowBody {
    pub(super) fn load(&self, wanted: &[(usize, Want)]) -> Result<Loaded, TableError> {
        let format: &str = if matches!(self.store, Store::Parquet(_)) { PARQUET } else { ARROW };
        contained(format, || {
            let mut loaded = Loaded::default();
            let mut rows: Option<usize> = None;
            for &(column, want) in wanted {
                let (raw, count) = self.column(column, want)?;
                if *rows.get_or_insert(count) != count {
                    return Err(TableError::damaged(format, "its columns differ in length"));
                }
                loaded.columns.push(raw);
            }
            loaded.rows = (1..=rows.unwrap_or(0) as u32).collect();
            Ok(loaded)
        })
    }

    fn column(&self, column: usize, want: Want) -> Result<(Raw, usize), TableError> {
        let field = self.schema.field(column);
        let is_dated: bool = micros_per_step(field.data_type()).is_some();
        let as_numbers: bool =
            want == Want::Numbers && (is_dated || field.data_type().is_numeric());
        let unusable = |error: ArrowError| {
            TableError::Unreadable(format!(
                "column {} cannot be used: {error}",
                quote(field.name())
            ))
        };
        let (mut values, mut codes, mut dictionary): (Vec<f64>, Vec<u32>, Dictionary) =
            Default::default();
        self.each_array(column, |array| {
            if values.len() + codes.len() + array.len() > MAX_ROWS {
                return Err(Limit::Rows.into());
            }
            let code =
                |cell: &str| codes.push(if cell.is_empty() { NONE } else { dictionary.code(cell) });
            if as_numbers { push_numbers(array, &mut values) } else { each_text(array, code) }
                .map_err(unusable)
        })?;
        let count: usize = values.len() + codes.len();
        let raw: Raw = match (as_numbers, is_dated) {
            (true, true) => Raw::Moments(values),
            (true, false) => Raw::Numbers(values),
            (false, _) => Raw::Text(Coded::new(dictionary.names, codes)),
        };
        Ok((raw, count))
    }

    fn each_array(
        &self,
        column: usize,
        mut visit: impl FnMut(&ArrayRef) -> Result<(), TableError>,
    ) -> Result<(), TableError> {
        match &self.store {
            Store::Batches(batches) => {
                batches.iter().try_for_each(|batch| visit(batch.column(column)))
            }
            Store::Parquet(bytes) => {
                let builder =
                    ParquetRecordBatchReaderBuilder::try_new(bytes.clone()).map_err(not_parquet)?;
                let only = ProjectionMask::roots(builder.parquet_schema(), [column]);
                let reader = builder.with_projection(only).with_batch_size(BATCH_ROWS).build();
                (reader.map_err(not_parquet)?)
                    .try_for_each(|batch| visit(batch.map_err(not_parquet)?.column(0)))
            }
        }
    }
}
