//! One Parquet file.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema, TimeUnit};
use bytes::Bytes;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_schema};
use parquet::basic::{ConvertedType, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};

use super::kind::{Kind, Step};
use super::part::{BATCH_ROWS, Column, Origin, Part, Store, Visit, overlaps};
use super::{check, grid, hints};
use crate::error::TableError;
use crate::grid::Grid;
use crate::grid::foreign::ENCRYPTED_PARQUET;
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::panics::contained;

pub(super) const PARQUET: &str = "Parquet";

pub(super) struct File {
    bytes: Bytes,
    metadata: ArrowReaderMetadata,
    /// The rows in each row group.
    groups: Vec<usize>,
}

pub(in crate::grid) fn from_parquet(
    bytes: Vec<u8>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    grid(PARQUET, vec![open(bytes)?.0], options, notes)
}

/// The error for a file that failed to decode.
fn damaged(bytes: &[u8], reason: impl Display) -> TableError {
    /// A file with encrypted columns has this many bytes of signature after its footer's closing 0.
    const SIGNATURE: usize = 28;
    let footer = &bytes[..bytes.len().saturating_sub(8)];
    let from_end = |back: usize| footer.iter().nth_back(back).copied();
    match bytes.ends_with(b"PAR1") && from_end(0) != Some(0) && from_end(SIGNATURE) == Some(0) {
        true => TableError::Unreadable(format!("it is {ENCRYPTED_PARQUET}")),
        false => {
            let reason = reason.to_string().replace("Parquet argument error: ", "");
            TableError::damaged(PARQUET, reason.trim_start_matches("Parquet error: "))
        }
    }
}

/// The file as a part, with its size after decompression.
pub(super) fn open(bytes: Vec<u8>) -> Result<(Part, u64), TableError> {
    let bytes = Bytes::from(bytes);
    let (metadata, columns, pandas) =
        contained(PARQUET, || read_schema(&bytes).map_err(|error| damaged(&bytes, error)))?;
    let stored = metadata.metadata().row_groups();
    let groups: Result<Vec<usize>, _> =
        stored.iter().map(|own| own.num_rows().try_into()).collect();
    let groups = groups.map_err(|_| damaged(&bytes, "its number of rows is damaged"))?;
    let rows = groups.iter().copied().fold(0, usize::saturating_add);
    let sizes = stored.iter().flat_map(|group| group.columns()).map(|own| own.uncompressed_size());
    let size = sizes.map(i64::unsigned_abs).fold(0, u64::saturating_add);
    check(rows, size, columns.len())?;
    let store = Store::Parquet(File { bytes, metadata, groups });
    let mut part = Part { name: None, store, rows, columns };
    part.add_pandas_index(pandas.as_deref());
    Ok((part, size))
}

/// How to decode the file, its columns, and pandas' metadata.
fn read_schema(
    bytes: &Bytes,
) -> Result<(ArrowReaderMetadata, Vec<Column>, Option<String>), ParquetError> {
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let stored = Arc::new(ParquetMetaDataReader::new().parse_and_finish(bytes)?);
    let roots = stored.file_metadata().schema().get_fields();
    let overrides: Vec<Option<Kind>> = roots.iter().map(needs_bare_bytes).collect();
    let inferred = if overrides.iter().all(Option::is_none) {
        ArrowReaderMetadata::try_new(stored.clone(), options.clone())?
    } else {
        let root = |(root, kind): (&TypePtr, &Option<Kind>)| match kind {
            Some(_) => without_annotations(root),
            None => Ok(root.clone()),
        };
        let roots = roots.iter().zip(&overrides).map(root).collect::<Result<_, _>>()?;
        ArrowReaderMetadata::load(
            bytes,
            options.clone().with_parquet_schema(schema_of(roots)?.into()),
        )?
    };

    let fields = inferred.schema().fields();
    if fields.len() != roots.len() {
        return Err(ParquetError::General("its schema has an empty group".into()));
    }
    let is_int96 =
        |at: usize| roots[at].is_primitive() && roots[at].get_physical_type() == Physical::INT96;
    let mut columns = Vec::new();
    for (at, (field, kind)) in fields.iter().zip(overrides).enumerate() {
        let kind = match kind.unwrap_or_else(|| Kind::of_type(field.data_type())) {
            Kind::Moment(..) if is_int96(at) => Kind::Moment(Step::Micros(1.0), None),
            kind => kind,
        };
        columns.push(Column::new(field.name(), kind, Origin::Stored(at)));
    }
    let note = |key: &str| {
        let mut pairs = stored.file_metadata().key_value_metadata()?.iter();
        pairs.find(|pair| pair.key == key)?.value.clone()
    };
    let pandas = note("ARROW:schema").and_then(|schema| hints::apply(&schema, &mut columns));

    let wanted = |(at, field): (usize, &Arc<Field>)| {
        let wanted = match (&columns[at].kind, field.data_type()) {
            // In nanoseconds, the 9999-12-31 that stands for "never" would wrap round to 1816.
            (Kind::Moment(..), _) if is_int96(at) => {
                DataType::Timestamp(TimeUnit::Microsecond, None)
            }
            (Kind::Category, DataType::Utf8) => {
                DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into())
            }
            (_, own) => own.clone(),
        };
        Field::clone(field).with_data_type(wanted)
    };
    let schema = Schema::new(fields.iter().enumerate().map(wanted).collect::<Vec<_>>());
    let metadata = match schema.fields() == fields {
        true => inferred,
        false => ArrowReaderMetadata::try_new(
            inferred.metadata().clone(),
            options.with_schema(schema.into()),
        )?,
    };
    Ok((metadata, columns, note("pandas").or(pandas)))
}

fn schema_of(roots: Vec<TypePtr>) -> Result<SchemaDescriptor, ParquetError> {
    Ok(SchemaDescriptor::new(Type::group_type_builder("schema").with_fields(roots).build()?.into()))
}

/// The kind of a column that Arrow's reader must not interpret: it drops the months of an interval, and
/// refuses the whole file for one type that it does not know.
fn needs_bare_bytes(root: &TypePtr) -> Option<Kind> {
    if root.get_basic_info().converted_type() == ConvertedType::INTERVAL {
        return Some(Kind::Interval);
    }
    let converted =
        schema_of(vec![root.clone()]).and_then(|own| parquet_to_arrow_schema(&own, None));
    converted.is_err().then(|| Kind::Unusable("a type that is not known here".into()))
}

fn without_annotations(stored: &TypePtr) -> Result<TypePtr, ParquetError> {
    let (name, repetition) = (stored.name(), stored.get_basic_info().repetition());
    let bare = match &**stored {
        Type::PrimitiveType { physical_type, type_length, .. } => {
            let builder = Type::primitive_type_builder(name, *physical_type);
            builder.with_length(*type_length).with_repetition(repetition).build()
        }
        Type::GroupType { fields, .. } => {
            let fields = fields.iter().map(without_annotations).collect::<Result<_, _>>()?;
            Type::group_type_builder(name).with_fields(fields).with_repetition(repetition).build()
        }
    };
    bare.map(Arc::new)
}

impl File {
    pub(super) fn each_array(
        &self,
        column: usize,
        rows: Range<usize>,
        visit: Visit<'_>,
    ) -> Result<(), TableError> {
        let groups: Vec<(usize, Range<usize>)> =
            overlaps(self.groups.iter().copied(), rows).collect();
        // A batch across two row groups would get a new dictionary, in order of appearance.
        let is_dictionary =
            matches!(self.metadata.schema().field(column).data_type(), DataType::Dictionary(..));
        for groups in groups.chunks(if is_dictionary { 1 } else { groups.len().max(1) }) {
            let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
                self.bytes.clone(),
                self.metadata.clone(),
            );
            let only = ProjectionMask::roots(builder.parquet_schema(), [column]);
            let (skipped, mut left) =
                (groups[0].1.start, groups.iter().map(|(_, rows)| rows.len()).sum::<usize>());
            let builder = builder
                .with_projection(only)
                .with_row_groups(groups.iter().map(|(group, _)| *group).collect())
                .with_batch_size(left.min(BATCH_ROWS));
            let builder = if skipped > 0 { builder.with_offset(skipped) } else { builder };
            let mut reader = builder.build().map_err(|error| damaged(&self.bytes, error))?;
            while left > 0
                && let Some(batch) = reader.next()
            {
                let batch = batch.map_err(|error| damaged(&self.bytes, error))?;
                let count = batch.num_rows().min(left);
                visit(&batch.column(0).slice(0, count));
                left -= count;
            }
        }
        Ok(())
    }
}
