//! Columns of the plain tables that this analysis reads.

use std::fmt::Display;

use wobs_io::engine::PlainFile;
use wobs_io::{Labels, ReadOptions, Remedy, Source};

use crate::input::path_of;
use crate::{Error, Notice};

/// What a column is for, and its name.
type Wanted<'a> = (&'static str, &'a str);

/// A plain table whose faults are reported by file and row.
pub(super) struct Columns {
    pub(super) file: PlainFile,
    pub(super) name: String,
}

fn name_of(source: &Source, what: &str) -> String {
    path_of(source).map_or(what.into(), |_| source.name())
}

impl Columns {
    /// `what` names a table that has no path: "the claims", say.
    pub(super) fn open(
        source: Source,
        what: &str,
        options: &ReadOptions,
    ) -> Result<Columns, Error> {
        Ok(Columns { name: name_of(&source, what), file: PlainFile::open(source, options)? })
    }

    /// Opens a further table, which shares the claims' decimal mark but not their container.
    pub(super) fn open_beside(
        source: &Source,
        sheet: Option<(&'static str, Option<String>)>,
        what: &str,
        claims: &ReadOptions,
    ) -> Result<Columns, Error> {
        Ok(Columns {
            name: name_of(source, what),
            file: PlainFile::open_beside(source.clone(), sheet, claims)?,
        })
    }

    pub(super) fn fault(&self, message: impl Display) -> Error {
        Error::data("invalid_data", format!("{}: {message}", self.name))
    }

    /// A fault in the entry with this position among the rows of data.
    pub(super) fn fault_at(&mut self, index: usize, message: impl Display) -> Error {
        match self.file.rows().ok().and_then(|rows| rows.get(index).copied()) {
            Some(row) => self.fault(format!("row {row}: {message}")),
            None => self.fault(message),
        }
    }

    /// The column of this name, which is recorded as used.
    fn position(&mut self, (role, name): Wanted<'_>) -> Result<usize, Error> {
        self.file.find(name).inspect(|&column| self.file.uses(role, column)).ok_or_else(|| {
            let (file, names) = (&self.name, self.file.names().join(", "));
            let message =
                format!("{file}: it needs one column named `{name}`; its columns are: {names}");
            Error::data("no_such_column", message)
        })
    }

    /// Refuses the first empty cell of a column.
    fn filled(&mut self, name: &str, values: Vec<f64>) -> Result<Vec<f64>, Error> {
        match values.iter().position(|value| value.is_nan()) {
            Some(index) => Err(self.empty_at(index, name)),
            None => Ok(values),
        }
    }

    fn empty_at(&mut self, index: usize, name: &str) -> Error {
        self.fault_at(index, format!("`{name}` is empty; fill it in or remove the row"))
    }

    pub(super) fn numbers(&mut self, (role, name): Wanted<'_>) -> Result<Vec<f64>, Error> {
        let column = self.position((role, name))?;
        let values = self.file.numbers(column)?;
        self.filled(name, values)
    }

    /// The column, or 1 for each of `rows` if there is none of that name.
    pub(super) fn numbers_or_ones(
        &mut self,
        (role, name): Wanted<'_>,
        rows: usize,
    ) -> Result<Vec<f64>, Error> {
        if self.file.find(name).is_some() {
            self.numbers((role, name))
        } else {
            Ok(vec![1.0; rows])
        }
    }

    pub(super) fn labels(&mut self, (role, name): Wanted<'_>) -> Result<Labels, Error> {
        let column = self.position((role, name))?;
        let labels = self.file.text(column)?;
        let empty = labels.iter().position(|label| label.is_none());
        empty.map_or(Ok(labels), |index| Err(self.empty_at(index, name)))
    }

    /// Passes on what the reader assumed, and names the columns that were not used: one of
    /// them may be a weight or a unit under another name.
    pub(super) fn notices(&self, remedies: &[Remedy]) -> Vec<Notice> {
        let mut notices: Vec<_> = self.file.notices().iter().map(Notice::of_reader).collect();
        let names = self.file.names().iter().enumerate();
        let unused: Vec<_> = names
            .filter(|(at, _)| !self.file.is_used(*at))
            .map(|(_, name)| format!("`{name}`"))
            .collect();
        if !unused.is_empty() {
            let message = format!("not used: {}", unused.join(", "));
            let notice = Notice::new("columns_unused", message);
            notices.push(remedies.iter().cloned().fold(notice, Notice::remedy));
        }
        notices.into_iter().map(|notice| notice.about(&self.name)).collect()
    }
}
