//! A table's rows as text, from which its header, its totals and its preview are found.

use crate::values::{is_quantity, parse_month};

/// Bytes beyond which a sample of rows stops, so that very wide files cost little.
pub(super) const SAMPLE_BYTES: usize = crate::error::MAX_LINE;

/// A row that is not empty.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) cells: Vec<String>,
    /// Its place and the next row's: bytes of text, or rows of a sheet.
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Record {
    /// Whether it holds a number, a date or a month. Several months are more likely names of columns.
    pub(super) fn has_quantity(&self) -> bool {
        self.cells.iter().any(|cell| is_quantity(cell))
            || self.cells.iter().filter(|cell| parse_month(cell).is_some()).count() == 1
    }

    /// The number of cells up to the last that holds something.
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells that hold something.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// Text or a sheet, as records.
pub(super) trait Lines {
    /// The records from a place on.
    fn records(&self, from: usize) -> impl Iterator<Item = Record>;

    /// A place shortly before the end.
    fn tail(&self) -> usize;

    /// The number that an editor shows for the row at a place.
    fn row_at(&self, place: usize) -> u32;

    /// The number of the row that follows a record, whether that is empty or not.
    fn row_after(&self, record: &Record) -> u32;

    /// False if no row between two places has a total's label. A long table that does not end with a
    /// total need not be searched.
    fn may_have_totals(&self, from: usize, to: usize, ends_with_one: bool) -> bool;

    /// Empties a record, and leaves the places of the others as they are.
    fn erase(&mut self, record: &Record);

    /// The first few records from a place on.
    fn sample(&self, from: usize, limit: usize) -> Vec<Record> {
        let mut taken = 0;
        let has_room = |record: &Record| {
            let size: usize = record.cells.iter().map(|cell| cell.len() + 1).sum();
            let before = taken;
            taken += size;
            before < SAMPLE_BYTES
        };
        self.records(from).take(limit).take_while(has_room).collect()
    }
}
