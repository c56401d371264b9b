//! Columns of the plain tables that this analysis reads.

use std::fmt::Display;

use wobs_io::engine::PlainFile;
use wobs_io::{Labels, ReadOptions, Remedy, Source};

use crate::input::{path_of, reader_notice};
use crate::{Error, Notice};

/// A plain table whose faults are reported by file and row.
pub(super) struct Columns {
    pub(super) file: PlainFile,
    pub(super) name: String,
}

impl Columns {
    /// `what` names a table that has no path: "the claims", say.
    pub(super) fn open(
        source: Source,
        what: &str,
        options: &ReadOptions,
    ) -> Result<Columns, Error> {
        let name = match path_of(&source) {
            Some(path) if path == "-" => "standard input".into(),
            path => path.unwrap_or(what.into()),
        };
        Ok(Columns { file: PlainFile::open(source, options)?, name })
    }

    /// Opens a further table, which shares the claims' decimal mark but not their container.
    pub(super) fn open_beside(
        source: &Source,
        what: &str,
        claims: &ReadOptions,
    ) -> Result<Columns, Error> {
        let mut options = ReadOptions::default();
        options.decimal = claims.decimal;
        Columns::open(source.clone(), what, &options)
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

    pub(super) fn position(&self, name: &str) -> Result<usize, Error> {
        self.file.find(name).ok_or_else(|| {
            let (file, names) = (&self.name, self.file.names().join(", "));
            let message =
                format!("{file}: it needs one column named `{name}`; its columns are: {names}");
            Error::data("no_such_column", message)
        })
    }

    /// Refuses the first empty cell of a column.
    pub(super) fn filled(&mut self, name: &str, values: Vec<f64>) -> Result<Vec<f64>, Error> {
        match values.iter().position(|value| value.is_nan()) {
            Some(index) => Err(self.empty_at(index, name)),
            None => Ok(values),
        }
    }

    fn empty_at(&mut self, index: usize, name: &str) -> Error {
        self.fault_at(index, format!("`{name}` is empty; fill it in or remove the row"))
    }

    pub(super) fn numbers(&mut self, name: &str) -> Result<Vec<f64>, Error> {
        let values = self.file.numbers(self.position(name)?)?;
        self.filled(name, values)
    }

    /// The column, or 1 for each of `rows` if there is none of that name.
    pub(super) fn numbers_or_ones(&mut self, name: &str, rows: usize) -> Result<Vec<f64>, Error> {
        if self.file.find(name).is_some() { self.numbers(name) } else { Ok(vec![1.0; rows]) }
    }

    pub(super) fn labels(&mut self, name: &str) -> Result<Labels, Error> {
        let labels = self.file.text(self.position(name)?)?;
        let empty = labels.iter().position(|label| label.is_none());
        empty.map_or(Ok(labels), |index| Err(self.empty_at(index, name)))
    }

    /// Passes on what the reader assumed, and names the columns that are not among `used`: one of
    /// them may be a weight or a unit under another name.
    pub(super) fn notices(&self, used: &[&str], remedies: &[Remedy]) -> Vec<Notice> {
        let mut notices: Vec<_> = self.file.warnings().iter().map(reader_notice).collect();
        let used: Vec<_> = used.iter().filter_map(|name| self.file.find(name)).collect();
        let names = self.file.names().iter().enumerate();
        let unused: Vec<_> = names
            .filter(|(at, _)| !used.contains(at))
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
