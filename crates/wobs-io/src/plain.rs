//! Any file as named columns, for the tables of zero-truncated data: claims, ends, sales and surveys.

use std::rc::Rc;

use wobs_table::engine::{Loaded, Notes, OpenOptions, Raw, TableError, Want, quote};
use wobs_table::{Labels, ReadNotice, Remedy, Source};

use crate::dataset::Dataset;
use crate::error::{Problem, ReadError, Refusal};
use crate::files::{Files, Opened};
use crate::findings::{Findings, notices};
use crate::layout::Layout;
use crate::options::ReadOptions;
use crate::reading::{LeftOut, Reading, UsedColumn};
use crate::roles::Roles;
use crate::select::select;

/// A file that is open and whose header is known. Each column is parsed when it is asked for.
pub struct PlainFile {
    /// The file as recurrence data, unless it only stands beside such data.
    files: Option<Files>,
    pub(crate) opened: Rc<Opened>,
    pub(crate) notes: Notes,
    pub(crate) used: Vec<UsedColumn>,
    /// Whether each row is kept; empty if all are.
    keep: Vec<bool>,
}

impl ReadOptions {
    /// The same for a file that holds only the units with an event. With `has_sales`, `as_of` is first
    /// of all the date of the sales table, and applies to claims only if they have dates.
    pub(crate) fn for_claimants(&self, has_sales: bool) -> ReadOptions {
        ReadOptions { holds_claimants: true, has_sales, windows: None, ..self.clone() }
    }
}

impl PlainFile {
    /// Opens a file of claims in any container.
    ///
    /// # Errors
    /// If it cannot be read, is empty, or is past a limit.
    pub fn open(source: Source, options: &ReadOptions) -> Result<PlainFile, ReadError> {
        let files = Files::new(source, options.windows.clone());
        match files.main(options) {
            Ok(opened) => Ok(PlainFile::new(Some(files), opened)),
            // Which sheet holds the claims is found by trying each.
            Err(refusal) if refusal.is_question() => {
                Err(crate::judge::read(&files, &options.for_claimants(true))
                    .err()
                    .unwrap_or_else(|| plain_error(refusal, files.name())))
            }
            Err(refusal) => Err(plain_error(refusal, files.name())),
        }
    }

    /// Opens a further table, which shares the claims' decimal mark but not their container. `sheet` is
    /// the option that names its sheet, with its value.
    ///
    /// # Errors
    /// As [`open`](PlainFile::open).
    pub fn open_beside(
        source: Source,
        sheet: Option<(&'static str, Option<String>)>,
        claims: &ReadOptions,
    ) -> Result<PlainFile, ReadError> {
        let (name, (sheet_option, sheet)) = (source.name(), sheet.unwrap_or(("", None)));
        let options = OpenOptions {
            sheet,
            sheet_option,
            encoding: None,
            separator: None,
            ..claims.for_main()
        };
        let refusal = |error: TableError| match &error {
            TableError::SeveralSheets(sheets) if !sheet_option.is_empty() => Refusal::ask(
                error.to_string(),
                sheets.iter().map(|own| Remedy::new("").set(sheet_option, own)),
            ),
            _ => error.into(),
        };
        let opened =
            Opened::new(source, &options).map_err(|error| plain_error(refusal(error), &name))?;
        Ok(PlainFile::new(None, Rc::new(opened)))
    }

    fn new(files: Option<Files>, opened: Rc<Opened>) -> PlainFile {
        PlainFile { files, notes: opened.notes.clone(), opened, used: Vec::new(), keep: Vec::new() }
    }

    /// The names of the columns; empty for one that has none.
    pub fn names(&self) -> &[String] {
        &self.opened.grid.names
    }

    /// The position of the one column that has this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.opened.grid.find(name).ok().flatten()
    }

    /// What the reader has assumed or left out so far.
    pub fn notices(&self) -> Vec<ReadNotice> {
        notices(self.notes.clone(), Vec::new())
    }

    /// Records what a column is used for.
    pub fn uses(&mut self, role: &'static str, column: usize) {
        self.used.push(self.opened.used(role, column));
    }

    /// Whether a column is used for anything.
    pub fn is_used(&self, column: usize) -> bool {
        self.used.iter().any(|own| own.name == self.opened.grid.name(column))
    }

    /// Adds the columns that were used and the rows that were left out to a reading.
    pub fn add_to(&self, reading: &mut Reading) {
        reading.columns.extend(self.used.iter().cloned());
        for &(reason, count) in &self.notes.left_out {
            match reading.left_out.iter_mut().find(|own| own.reason == reason) {
                Some(own) => own.count += count,
                None => reading.left_out.push(LeftOut { reason, count }),
            }
        }
    }

    /// From now on leaves out the rows that fail the options' conditions or repeat another.
    ///
    /// # Errors
    /// If a condition cannot be tested, or leaves no row.
    pub fn select(&mut self, options: &ReadOptions) -> Result<(), ReadError> {
        if options.event_conditions.is_empty()
            && options.unit_conditions.is_empty()
            && !options.drop_duplicates
        {
            return Ok(());
        }
        let (mut found, rows) = (Findings::default(), self.rows()?.len());
        let [chosen, _] =
            select((&self.opened, None), (Layout::Wide, &Roles::default()), options, &mut found)
                .map_err(|refusal| self.error(refusal))?;
        self.notes.notices.append(&mut found.notes.notices);
        chosen.columns.iter().for_each(|&(role, column)| self.uses(role, column));
        let reason = |at: usize| match () {
            () if chosen.is_dropped.get(at) == Some(&true) => Some("duplicates"),
            () if chosen.is_excluded.get(at) == Some(&true) => Some("where"),
            () if chosen
                .unit_tests
                .iter()
                .any(|own| !own.passes[at].unwrap_or(own.passes_empty)) =>
            {
                Some("where")
            }
            () => None,
        };
        self.keep = (0..rows)
            .map(|at| reason(at).inspect(|why| self.notes.leave_out(why, 1)).is_none())
            .collect();
        match self.keep.contains(&true) {
            true => Ok(()),
            false => Err(self.error(Refusal::ask(
                "no row meets the conditions",
                [Remedy::new("").remove("units_where")],
            ))),
        }
    }

    /// The values of the rows that are kept.
    pub(crate) fn kept<T>(&self, values: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let values = values.into_iter().enumerate();
        values.filter(|(at, _)| self.keep.get(*at) != Some(&false)).map(|(_, value)| value)
    }

    /// From now on leaves out the rows, among those kept so far, that are not marked.
    pub(crate) fn retain(&mut self, marks: &[bool]) {
        let mut marks = marks.iter();
        self.keep.resize(self.keep.len().max(marks.len()), true);
        self.keep.iter_mut().filter(|own| **own).for_each(|own| *own = marks.next() == Some(&true));
    }

    /// The number of each row of data, as an editor or a spreadsheet shows it.
    ///
    /// # Errors
    /// If a row does not match the header.
    pub fn rows(&mut self) -> Result<Vec<u32>, ReadError> {
        let (rows, _) = self.load(0, Want::Numbers).map_err(|refusal| self.error(refusal))?;
        Ok(self.kept(rows).collect())
    }

    /// A column as text.
    ///
    /// # Errors
    /// If a row does not match the header, or a cell shows an error.
    pub fn text(&mut self, column: usize) -> Result<Labels, ReadError> {
        match self.load(column, Want::Text).map_err(|refusal| self.error(refusal))? {
            (_, Raw::Text(text)) => Ok(self.kept(text.iter()).collect()),
            _ => Ok(Labels::default()),
        }
    }

    /// A column as finite numbers, with NaN where a cell is empty or marked as missing.
    ///
    /// # Errors
    /// As for [`text`](PlainFile::text), or with the first row that holds something else.
    pub fn numbers(&mut self, column: usize) -> Result<Vec<f64>, ReadError> {
        let numbers = self.load(column, Want::Numbers).and_then(|(rows, raw)| {
            let numbers = self.opened.grid.numbers((column, raw), &rows, &mut self.notes)?;
            self.checked(column, numbers, &rows, "a finite number")
        });
        numbers.map_err(|refusal| self.error(refusal))
    }

    /// Reads the file as the histories of the units that had a claim.
    ///
    /// # Errors
    /// As [`read`](crate::read) does.
    pub fn into_claimants(
        self,
        options: &ReadOptions,
        has_sales: bool,
    ) -> Result<Dataset, ReadError> {
        let PlainFile { files, opened, .. } = self;
        let files =
            files.ok_or_else(|| plain_error(Refusal::new(Problem::Empty, []), &opened.name))?;
        drop(opened);
        crate::judge::read(&files, &options.for_claimants(has_sales))
    }

    pub(crate) fn error(&self, refusal: Refusal) -> ReadError {
        plain_error(refusal, &self.opened.name)
    }

    pub(crate) fn checked(
        &self,
        column: usize,
        numbers: wobs_table::engine::Numbers,
        rows: &[u32],
        kind: &str,
    ) -> Result<Vec<f64>, Refusal> {
        match self.kept(0..rows.len()).find_map(|at| Some((rows[at], numbers.unreadable(at)?))) {
            Some((row, text)) => {
                let (name, text) = (quote(&self.opened.grid.name(column)), quote(text));
                Err(unreadable(format!("row {row}: {name} is {text}, not {kind}")))
            }
            None => Ok(self.kept(numbers.values).collect()),
        }
    }

    pub(crate) fn load(&mut self, column: usize, want: Want) -> Result<(Vec<u32>, Raw), Refusal> {
        let grid = &self.opened.grid;
        if column >= grid.names.len() {
            return Err(TableError::Empty.into());
        }
        let Loaded { rows, mut columns, ragged, bad_cells, .. } =
            grid.load(&[(column, want)], &mut self.notes)?;
        if let Some((row, fields)) = ragged.first() {
            return Err(unreadable(format!(
                "row {row} has {fields} fields, but the header has {}",
                grid.names.len()
            )));
        } else if let Some(cell) = bad_cells.first() {
            return Err(unreadable(format!(
                "row {}: {} is {}",
                cell.row,
                quote(&grid.name(column)),
                cell.what
            )));
        }
        Ok((rows, columns.pop().ok_or(TableError::Empty)?))
    }
}

fn unreadable(message: String) -> Refusal {
    Refusal::new(Problem::Unreadable(message), [])
}

fn plain_error(refusal: Refusal, file: &str) -> ReadError {
    refusal.into_error(file, Vec::new(), Reading::default())
}
