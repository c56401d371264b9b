//! An outcome as JSON and tables.

use std::io::{self, Write};

use serde::Serialize;
use wobs_io::engine::{self, Format};
use wobs_io::{Column, Table};

use crate::context::Context;
use crate::input::Input;
use crate::notice::Notice;

/// What the outcomes of all analyses have in common.
pub trait Tabulate: sealed::Noticed {
    /// What to beware of.
    fn notices(&self) -> &[Notice] {
        self.own_notices()
    }

    /// The result as JSON and tables, with the keys and columns of the command's output.
    fn document(&self) -> Document;

    /// The same, without copying long tables.
    fn into_document(self) -> Document
    where
        Self: Sized,
    {
        self.document()
    }
}

pub(crate) mod sealed {
    pub trait Noticed {
        fn own_notices(&self) -> &[super::Notice];

        fn notices_mut(&mut self) -> &mut Vec<super::Notice>;
    }
}

/// A whole result in the forms that are stored: its settings, notices, single values and tables.
#[derive(Clone, Debug)]
pub struct Document {
    contents: engine::Document,
    /// A line above the header of delimited text.
    title: Option<String>,
}

impl Document {
    /// Writes every row at full precision. JSON holds everything, and the other formats the main
    /// table.
    ///
    /// # Errors
    /// If `out` fails, or the work is cancelled.
    pub fn write(
        &self,
        format: Format,
        out: &mut (dyn Write + Send),
        context: &Context,
    ) -> io::Result<()> {
        self.write_by(engine::Document::write, format, out, context)
    }

    /// The same for a terminal, on which control characters in text are spelled out.
    ///
    /// # Errors
    /// As [`write`](Document::write).
    pub fn write_for_terminal(
        &self,
        format: Format,
        out: &mut (dyn Write + Send),
        context: &Context,
    ) -> io::Result<()> {
        self.write_by(engine::Document::write_for_terminal, format, out, context)
    }

    fn write_by(
        &self,
        write: fn(&engine::Document, Format, &mut (dyn Write + Send)) -> io::Result<()>,
        format: Format,
        out: &mut (dyn Write + Send),
        context: &Context,
    ) -> io::Result<()> {
        if let (Format::Csv | Format::Tsv, Some(title)) = (format, &self.title) {
            writeln!(out, "{title}")?;
        }
        let written =
            context.install(|| Ok(write(&self.contents, format, &mut Stoppable { out, context })));
        written.map_err(io::Error::other)?
    }

    /// The table that CSV holds.
    pub fn main_table(&self) -> Option<&Table> {
        self.contents.tables.first().map(|(_, table)| table)
    }

    /// The tables with their JSON keys.
    pub fn tables(&self) -> impl Iterator<Item = (&str, &Table)> {
        let keyed = self.contents.tables.iter().filter(|(key, _)| !key.is_empty());
        keyed.map(|(key, table)| (key.as_str(), table))
    }

    /// Starts the document of an outcome, which has an input unless it was simulated.
    pub(crate) fn new(input: Option<&Input>, notices: &[Notice]) -> Document {
        let mut document = Document { contents: engine::Document::default(), title: None };
        document.contents.warnings = notices.iter().map(Notice::to_string).collect();
        document.value("notices", notices);
        if let Some(input) = input {
            input.record(&mut document);
        }
        document
    }

    pub(crate) fn title(&mut self, title: String) {
        self.title = Some(title);
    }

    /// Sets a key of `settings`.
    pub(crate) fn setting(&mut self, key: &str, value: impl Serialize) -> &mut Document {
        self.contents.settings.insert(key.into(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    /// Sets a top-level key.
    pub(crate) fn value(&mut self, key: &str, value: impl Serialize) -> &mut Document {
        self.contents.values.insert(key.into(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    /// Adds a table. The first is the main one.
    pub(crate) fn table(&mut self, key: &str, table: Table) -> &mut Document {
        self.contents.tables.push((key.into(), table));
        self
    }

    /// Adds a main table that JSON leaves out, because it holds the same in another place.
    pub(crate) fn csv_table(&mut self, table: Table) -> &mut Document {
        self.table("", table)
    }
}

struct Stoppable<'a> {
    out: &'a mut (dyn Write + Send),
    context: &'a Context,
}

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.context.check().map_err(io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// One cell for each row.
pub(crate) fn column<R, T>(rows: impl IntoIterator<Item = R>, cell: impl FnMut(R) -> T) -> Column
where
    Column: FromIterator<T>,
{
    rows.into_iter().map(cell).collect()
}

/// A table that starts with the rows' groups, if they have any.
pub(crate) fn grouped<'a>(groups: impl Iterator<Item = &'a Option<String>> + Clone) -> Table {
    match groups.clone().any(Option::is_some) {
        true => Table::new().with("group", column(groups, Option::as_deref)),
        false => Table::new(),
    }
}
