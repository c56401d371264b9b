//! Any file as named columns, for tables that are not recurrence data.

use crate::dataset::{Dataset, Notes, ReadWarning};
use crate::error::{Problem, ReadError, quote};
use crate::{ReadOptions, Source};
use wobs_table::Labels;
use wobs_table::engine::Numbers;
use wobs_table::engine::{Grid, Loaded, Raw, Want};

/// A file that is open and whose header is known. Each column is parsed when it is asked for.
pub struct PlainFile {
    pub(crate) name: String,
    pub(crate) grid: Grid,
    pub(crate) notes: Notes,
}

impl PlainFile {
    /// Opens a file in any container. Of the options, only `sheet`, `encoding`, `separator` and
    /// `decimal` are used.
    ///
    /// # Errors
    /// If it cannot be read, is empty, or is past a limit.
    pub fn open(source: impl Into<Source>, options: &ReadOptions) -> Result<PlainFile, ReadError> {
        let source: Source = source.into();
        let name: String = source.name();
        let mut notes = Notes::default();
        let grid = Grid::open(source, &options.for_main(), &mut notes)
            .map_err(|error| Problem::from(error).in_file(&name))?;
        Ok(PlainFile { name, grid, notes })
    }

    /// The names of the columns; empty for one that has none.
    pub fn names(&self) -> &[String] {
        &self.grid.names
    }

    /// The position of the one column that has this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.grid.find(name).ok().flatten()
    }

    /// What the reader has assumed or left out so far.
    pub fn warnings(&self) -> Vec<ReadWarning> {
        self.notes.warnings()
    }

    /// The number of each row of data, as an editor or a spreadsheet shows it.
    ///
    /// # Errors
    /// If a row does not match the header.
    pub fn rows(&mut self) -> Result<Vec<u32>, ReadError> {
        self.load(0, Want::Numbers)
            .map(|(rows, _)| rows)
            .map_err(|problem| problem.in_file(&self.name))
    }

    /// A column as text.
    ///
    /// # Errors
    /// If there is no such column, or a row does not match the header.
    pub fn text(&mut self, column: usize) -> Result<Labels, ReadError> {
        match self.load(column, Want::Text).map_err(|problem| problem.in_file(&self.name))? {
            (_, Raw::Text(labels)) => Ok(labels.into()),
            _ => Ok(Labels::default()),
        }
    }

    /// A column as finite numbers, with NaN where a cell is empty or marked as missing.
    ///
    /// # Errors
    /// As for [`text`](PlainFile::text), or with the first row that holds something else.
    pub fn numbers(&mut self, column: usize) -> Result<Vec<f64>, ReadError> {
        let numbers = self.load(column, Want::Numbers).and_then(|(rows, raw)| {
            let numbers: Numbers = self.grid.numbers((column, raw), &rows, &mut self.notes)?;
            self.checked(column, numbers, &rows, "a finite number")
        });
        numbers.map_err(|problem| problem.in_file(&self.name))
    }

    /// The time from each date of a column to the date `until`, in the options' time unit; or, for
    /// numbers, their difference. It is NaN for an empty cell, and negative for a later date.
    ///
    /// # Errors
    /// As for [`numbers`](PlainFile::numbers), or if `until` is not of the column's kind.
    pub fn elapsed(
        &mut self,
        column: usize,
        until: &str,
        options: &ReadOptions,
    ) -> Result<Vec<f64>, ReadError> {
        let times = self.load(column, Want::Numbers).and_then(|(rows, raw)| {
            let (times, rows) = crate::layout::elapsed(
                &self.grid,
                ((column, raw), rows),
                until,
                options,
                &mut self.notes,
            )?;
            self.checked(column, times, &rows, "a date or number like the others")
        });
        times.map_err(|problem| problem.in_file(&self.name))
    }

    /// Reads the file as recurrence data.
    ///
    /// # Errors
    /// As [`read`](crate::read) does.
    pub fn into_dataset(self, options: &ReadOptions) -> Result<Dataset, ReadError> {
        crate::layout::read(self, options)
    }

    fn checked(
        &self,
        column: usize,
        numbers: Numbers,
        rows: &[u32],
        kind: &str,
    ) -> Result<Vec<f64>, Problem> {
        match (0..rows.len()).find_map(|at| Some((rows[at], numbers.unreadable(at)?))) {
            Some((row, text)) => {
                let (name, text) = (quote(&self.grid.name(column)), quote(text));
                Err(Problem::Unreadable(format!("row {row}: {name} is {text}, not {kind}")))
            }
            None => Ok(numbers.values),
        }
    }

    fn load(&mut self, column: usize, want: Want) -> Result<(Vec<u32>, Raw), Problem> {
        let width: usize = self.grid.names.len();
        if column >= width {
            let name: String = column.saturating_add(1).to_string();
            return Err(Problem::NoSuchColumn { name, columns: self.grid.names.clone() });
        }
        let Loaded { rows, mut columns, ragged, .. } =
            self.grid.load(&[(column, want)], &mut self.notes)?;
        if let Some((row, fields)) = ragged.first() {
            let message = format!("row {row} has {fields} fields, but the header has {width}");
            return Err(Problem::Unreadable(message));
        }
        Ok((rows, columns.pop().ok_or(Problem::Empty)?))
    }
}
