//! Results written as CSV, JSON, Parquet or Arrow.

mod file;
mod replace;
mod target;
mod text;

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

pub use self::file::{WriteError, write_file};
use wobs_table::Table;
use wobs_table::engine::{write_ipc, write_parquet};

/// The version of the keys and columns that are written. It rises when one changes its meaning.
const SCHEMA: u32 = 1;

/// A way to store a [`Document`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The main table, separated by commas.
    Csv,
    /// The main table, separated by tabs.
    Tsv,
    /// Everything, as one object.
    Json,
    /// The main table, with the rest but further tables as JSON under the metadata key `wobs`.
    Parquet,
    /// The same as an Arrow IPC file.
    Arrow,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Format::Csv),
            "tsv" => Some(Format::Tsv),
            "json" => Some(Format::Json),
            "parquet" | "pq" => Some(Format::Parquet),
            "arrow" | "feather" | "ipc" => Some(Format::Arrow),
            _ => None,
        }
    }
}

/// A whole result: how it was made, what to beware of, single values and tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Document {
    /// The settings that were used.
    pub settings: Map<String, Value>,
    /// What a reader should know.
    pub warnings: Vec<String>,
    /// Results that are not tables.
    pub values: Map<String, Value>,
    /// The tables with their JSON keys, the main one first. JSON leaves out one whose key is empty.
    pub tables: Vec<(String, Table)>,
}

impl Document {
    /// Writes every row at full precision.
    ///
    /// # Errors
    /// If `out` fails, or if this build lacks the format's feature.
    pub fn write(&self, format: Format, out: &mut (dyn Write + Send)) -> io::Result<()> {
        self.write_to(format, false, out)
    }

    /// The same for a terminal: control characters in the data are spelled out, so that none can move
    /// the cursor or hide a line. JSON escapes them, and so holds the same values.
    ///
    /// # Errors
    /// If `out` fails, or if the format is not text.
    pub fn write_for_terminal(
        &self,
        format: Format,
        out: &mut (dyn Write + Send),
    ) -> io::Result<()> {
        self.write_to(format, true, out)
    }

    fn write_to(
        &self,
        format: Format,
        is_terminal: bool,
        out: &mut (dyn Write + Send),
    ) -> io::Result<()> {
        let empty = Table::new();
        let main: &Table = self.tables.first().map_or(&empty, |(_, table)| table);
        match format {
            Format::Csv => text::write_delimited(main, b',', is_terminal, out),
            Format::Tsv => text::write_delimited(main, b'\t', is_terminal, out),
            Format::Json if is_terminal => {
                let mut json = Vec::new();
                text::write_json(&self.head(), &self.tables, &mut json)?;
                out.write_all(
                    text::escape_json_controls(&String::from_utf8_lossy(&json)).as_bytes(),
                )
            }
            Format::Json => text::write_json(&self.head(), &self.tables, out),
            Format::Parquet | Format::Arrow if is_terminal => {
                Err(io::Error::other("Parquet and Arrow are not text; write them to a file"))
            }
            Format::Parquet => write_parquet(main, Value::from(self.head()).to_string(), out),
            Format::Arrow => write_ipc(main, Value::from(self.head()).to_string(), out),
        }
    }

    /// Everything but the tables.
    fn head(&self) -> Map<String, Value> {
        let mut head: Map<String, Value> = Map::new();
        head.insert("schema".into(), json!(SCHEMA));
        head.insert("version".into(), json!(env!("CARGO_PKG_VERSION")));
        head.insert("settings".into(), self.settings.clone().into());
        head.insert("warnings".into(), json!(self.warnings));
        head.extend(self.values.clone());
        head
    }
}
