//! Any file as named columns, for tables that are not recurrence data.

use wobs_table::engine::{Numbers, Raw, Want, micros_in, quote, settle};
use wobs_table::{Labels, Source, TimeUnit};

use crate::dataset::{Dataset, ReadWarning};
use crate::error::{Problem, ReadError, Refusal};
use crate::files::{Files, Opened};
use crate::options::ReadOptions;
use crate::reading::Reading;

/// A file that is open and whose header is known. Each column is parsed when it is asked for.
pub struct PlainFile(Opened);

fn failed(refusal: impl Into<Refusal>, file: &str) -> ReadError {
    refusal.into().into_error(file, Vec::new(), Reading::default())
}

impl PlainFile {
    /// Opens a file in any container. Of the options, only `sheet`, `encoding`, `separator` and
    /// `decimal` are used.
    ///
    /// # Errors
    /// If it cannot be read, is empty, or is past a limit.
    pub fn open(source: impl Into<Source>, options: &ReadOptions) -> Result<PlainFile, ReadError> {
        let source: Source = source.into();
        let name = source.name();
        Opened::new(source, &options.for_main())
            .map(PlainFile)
            .map_err(|error| failed(error, &name))
    }

    /// The names of the columns; empty for one that has none.
    pub fn names(&self) -> &[String] {
        &self.0.grid.names
    }

    /// The position of the one column that has this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.0.grid.find(name).ok().flatten()
    }

    /// What the reader has assumed or left out so far.
    pub fn warnings(&self) -> Vec<ReadWarning> {
        self.0.notes.notices.iter().map(ReadWarning::from).collect()
    }

    /// The number of each row of data, as an editor or a spreadsheet shows it.
    ///
    /// # Errors
    /// If a row does not match the header.
    pub fn rows(&mut self) -> Result<Vec<u32>, ReadError> {
        self.load(0, Want::Numbers)
            .map(|(rows, _)| rows)
            .map_err(|problem| failed(problem, &self.0.name))
    }

    /// A column as text.
    ///
    /// # Errors
    /// If there is no such column, or a row does not match the header.
    pub fn text(&mut self, column: usize) -> Result<Labels, ReadError> {
        match self.load(column, Want::Text).map_err(|problem| failed(problem, &self.0.name))? {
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
            let numbers: Numbers = self.0.grid.numbers((column, raw), &rows, &mut self.0.notes)?;
            self.checked(column, numbers, &rows, "a finite number")
        });
        numbers.map_err(|problem| failed(problem, &self.0.name))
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
            let mut own = self.0.grid.times((column, raw), &rows, &mut self.0.notes)?;
            let unit = options.time_unit.unwrap_or(TimeUnit::Days);
            let axis =
                settle(&mut [(&mut own, &rows)], options.date_order, unit, &mut self.0.notes)?;
            let (end, scale) = match own.is_dated() {
                true => (
                    crate::calendar::Span::parse(until, axis).map(|own| own.first),
                    micros_in(unit),
                ),
                false => (until.parse().ok(), 1.0),
            };
            let end = end.ok_or_else(|| {
                Refusal::usage(format!(
                    "to go with {}, {} must be a date such as 2024-01-31",
                    quote(&own.name),
                    quote(until)
                ))
            })?;
            let mut times = own.numbers;
            times.values.iter_mut().for_each(|value| *value = (end - *value) / scale);
            self.checked(column, times, &rows, "a date or number like the others")
        });
        times.map_err(|problem| failed(problem, &self.0.name))
    }

    /// Reads the file as recurrence data.
    ///
    /// # Errors
    /// As [`read`](crate::read) does.
    pub fn into_dataset(self, options: &ReadOptions) -> Result<Dataset, ReadError> {
        crate::judge::read(&Files::with_open(self.0, options, None), options)
    }

    fn checked(
        &self,
        column: usize,
        numbers: Numbers,
        rows: &[u32],
        kind: &str,
    ) -> Result<Vec<f64>, Refusal> {
        match (0..rows.len()).find_map(|at| Some((rows[at], numbers.unreadable(at)?))) {
            Some((row, text)) => {
                let (name, text) = (quote(&self.0.grid.name(column)), quote(text));
                Err(Refusal::new(
                    Problem::Unreadable(format!("row {row}: {name} is {text}, not {kind}")),
                    [],
                ))
            }
            None => Ok(numbers.values),
        }
    }

    fn load(&mut self, column: usize, want: Want) -> Result<(Vec<u32>, Raw), Refusal> {
        let width: usize = self.0.grid.names.len();
        if column >= width {
            let name: String = column.saturating_add(1).to_string();
            return Err(Refusal::new(
                Problem::NoSuchColumn { name, columns: self.0.grid.names.clone() },
                [],
            ));
        }
        let wobs_table::engine::Loaded { rows, mut columns, ragged, .. } =
            self.0.grid.load(&[(column, want)], &mut self.0.notes)?;
        if let Some((row, fields)) = ragged.first() {
            let message = format!("row {row} has {fields} fields, but the header has {width}");
            return Err(Refusal::new(Problem::Unreadable(message), []));
        }
        Ok((rows, columns.pop().ok_or(wobs_table::engine::TableError::Empty)?))
    }
}
