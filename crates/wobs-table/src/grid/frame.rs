//! Takes a table's rows of data out of what surrounds them: title, header, totals and notes.

use super::header::{Opening, is_units_row};
use super::lines::{Lines, Record, SAMPLE_BYTES};
use super::{PREVIEW_ROWS, totals};
use crate::error::{Limit, MAX_COLUMNS, TableError, quote};
use crate::notes::Notes;

/// A table's columns, and where its data begin.
pub(super) struct Frame {
    pub(super) names: Vec<String>,
    pub(super) from: usize,
}

/// What is skipped among the rows of data, to be told in one notice.
#[derive(Debug, Default)]
pub(super) struct Skipped {
    pub(super) totals: Tally,
    /// Rows that hold nothing but a note.
    pub(super) note_rows: u64,
    pub(super) notes: Tally,
}

/// A count, with the row and the text of the first.
#[derive(Debug, Default)]
pub(super) struct Tally {
    count: u64,
    first: Option<(u32, String)>,
}

impl Tally {
    pub(super) fn add(&mut self, example: impl FnOnce() -> (u32, String)) {
        self.count += 1;
        self.first.get_or_insert_with(example);
    }
}

impl Skipped {
    pub(super) fn tell(self, notes: &mut Notes) {
        let totals = self.totals.first.map(|(row, text)| match self.totals.count {
            1 => format!("row {row} is skipped as a total: {}", quote(&text)),
            count => {
                format!("{count} rows are skipped as totals, from row {row}: {}", quote(&text))
            }
        });
        let beside = self.notes.first.map(|(row, text)| match self.notes.count {
            1 => format!("a note outside the table is skipped, in row {row}: {}", quote(&text)),
            count => {
                format!(
                    "{count} notes outside the table are skipped, from row {row}: {}",
                    quote(&text)
                )
            }
        });
        let parts: Vec<String> = totals.into_iter().chain(beside).collect();
        if !parts.is_empty() {
            notes.ignore("row_skipped", parts.join("; "), []);
        }
        notes.leave_out("totals", self.totals.count);
        notes.leave_out("notes", self.note_rows);
    }
}

impl Frame {
    /// Settles the header, and says so.
    pub(super) fn new(
        lines: &impl Lines,
        opening: &Opening,
        notes: &mut Notes,
    ) -> Result<Frame, TableError> {
        let Opening { records, header, first, .. } = opening;
        let at = header.unwrap_or(*first);
        let top = records.get(at).ok_or(TableError::Empty)?;
        let top_row = lines.row_at(top.from);
        let skipped = if top_row > 1 { "; the rows above it are skipped" } else { "" };
        let choice = match header {
            Some(_) => format!("row {top_row}{skipped}"),
            None => format!("none: the data start in row {top_row}"),
        };
        notes.decide("header", choice);
        let is_like_data = |row: &&Record| row.width() >= top.width().max(3) && row.has_quantity();
        if records[..at].iter().filter(is_like_data).count() > 1 {
            let message = format!(
                "the rows above row {top_row} are skipped as a title, though some look like data"
            );
            notes.ignore("title_skipped", message, []);
        }
        let mut frame = match header {
            Some(_) => Frame { names: top.cells.clone(), from: top.to },
            None => {
                let width = records[at..].iter().map(Record::width).max().unwrap_or(0);
                Frame { names: vec![String::new(); width], from: top.from }
            }
        };
        if let Some(units) = records.get(*first).filter(|row| header.is_some() && is_units_row(row))
        {
            let row = lines.row_at(units.from);
            let message =
                format!("row {row} is skipped: it describes the columns and holds no data");
            notes.ignore("row_skipped", message, []);
            frame.from = units.to;
        }
        Ok(frame)
    }

    /// The first rows of data and the last, since files that are sorted by age keep their ends there.
    pub(super) fn sample(&self, lines: &impl Lines) -> Vec<Record> {
        let mut rows = lines.sample(self.from, PREVIEW_ROWS);
        let reached = rows.last().map_or(self.from, |last| last.to);
        rows.extend(lines.sample(lines.tail().max(reached), usize::MAX));
        rows
    }

    /// Erases totals and notes under the table, and gives the names and the preview of what is left.
    pub(super) fn finish(
        mut self,
        lines: &mut impl Lines,
        mut skipped: Skipped,
        notes: &mut Notes,
    ) -> Result<(Vec<String>, Vec<Vec<String>>), TableError> {
        let mut rows = self.sample(lines);
        if totals::erase(lines, self.from, &rows, &mut skipped) {
            rows = self.sample(lines);
        }
        skipped.tell(notes);
        if has_row_names(&rows, self.names.len()) {
            notes.decide("row names", "column 1, which has no name");
            self.names.insert(0, String::new());
        }
        if self.names.len() > MAX_COLUMNS {
            return Err(Limit::Columns.into());
        }
        let mut preview: Vec<Vec<String>> = vec![Vec::new(); self.names.len()];
        // Wide headers over short rows must not multiply.
        for record in rows.into_iter().take(SAMPLE_BYTES / self.names.len().max(1)) {
            let mut cells = record.cells.into_iter();
            preview.iter_mut().for_each(|column| column.push(cells.next().unwrap_or_default()));
        }
        Ok((self.names, preview))
    }
}

/// R's `write.table` starts each row with a distinct name for which the header has no cell.
pub(super) fn has_row_names(rows: &[Record], names: usize) -> bool {
    let mut firsts: Vec<&str> = rows.iter().map(|row| row.cell(0)).collect();
    firsts.sort_unstable();
    names >= 2
        && rows.iter().all(|row| row.cells.len() == names + 1)
        && rows.iter().any(|row| row.width() == names + 1)
        && firsts.iter().all(|name| name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
        && firsts.windows(2).all(|pair| pair[0] != pair[1])
}
