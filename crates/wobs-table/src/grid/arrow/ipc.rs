//! Arrow IPC files and streams.

use std::io::Cursor;

use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_ipc::{Field, Int, root_as_footer, root_as_message};
use arrow_schema::ArrowError;

use super::kind::Kind;
use super::part::Part;
use super::{ARROW, check, grid};
use crate::error::TableError;
use crate::grid::Grid;
use crate::grid::open::ARROW_FILE;
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::panics::contained;

fn damaged(error: ArrowError) -> TableError {
    TableError::damaged(ARROW, error)
}

pub(in crate::grid) fn from_ipc(
    mut bytes: Vec<u8>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let part = contained(ARROW, || {
        let wide = wide_integers(&bytes).unwrap_or_default();
        wide.iter().for_each(|&(_, width)| bytes[width] = 64);
        let reader: Box<dyn RecordBatchReader> = match bytes.starts_with(ARROW_FILE) {
            true => Box::new(FileReader::try_new(Cursor::new(bytes), None).map_err(damaged)?),
            false => Box::new(StreamReader::try_new(Cursor::new(bytes), None).map_err(damaged)?),
        };
        let schema = reader.schema();
        let (mut rows, mut size) = (0usize, 0u64);
        let mut batches: Vec<RecordBatch> = Vec::new();
        for batch in reader {
            let batch = batch.map_err(damaged)?;
            // Columns share their batch's buffer, so each counts only its own slice of it.
            let own =
                |column: &ArrayRef| column.to_data().get_slice_memory_size().unwrap_or(0) as u64;
            rows = rows.saturating_add(batch.num_rows());
            size += batch.columns().iter().map(own).sum::<u64>();
            check(rows, size, schema.fields().len())?;
            batches.push(batch);
        }
        let mut part = Part::of_batches(&schema, batches);
        for (column, _) in wide {
            part.columns[column].kind = Kind::Unusable("integers of 128 bits".into());
        }
        Ok(part)
    })?;
    grid(ARROW, vec![part], options, notes)
}

/// Polars writes integers of 128 bits, for which Arrow's reader refuses the whole file. Declared as 64
/// bits they are nonsense, but can be passed over. This gives each one's column and the byte that holds
/// its width.
fn wide_integers(bytes: &[u8]) -> Option<Vec<(usize, usize)>> {
    fn search(field: Field<'_>, found: &mut dyn FnMut(usize)) {
        if let Some(int) = field.type_as_int().filter(|int| int.bitWidth() == 128) {
            found(int._tab.loc() + usize::from(int._tab.vtable().get(Int::VT_BITWIDTH)));
        }
        field.children().iter().flatten().for_each(|child| search(child, found));
    }
    let (from, schema) = if bytes.starts_with(ARROW_FILE) {
        let (rest, length) = bytes.strip_suffix(ARROW_FILE)?.split_last_chunk()?;
        let from = rest.len().checked_sub(u32::from_le_bytes(*length) as usize)?;
        (from, root_as_footer(&rest[from..]).ok()?.schema()?)
    } else {
        (8, root_as_message(bytes.get(8..)?).ok()?.header_as_schema()?)
    };
    let mut places = Vec::new();
    for (column, field) in schema.fields()?.iter().enumerate() {
        search(field, &mut |at| places.push((column, from + at)));
    }
    Some(places)
}
