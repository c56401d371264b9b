//! Where a result goes, and in what format.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, ArgMatches};
use wobs::stats::data::engine::words::escape_controls;
use wobs::{Context, Format, Tabulate};

use crate::failure::Failure;
use crate::interrupt;

pub fn flags() -> [Arg; 2] {
    let format = Arg::new("format")
        .long("format")
        .help("A table is for a person; CSV has every row of the main table, and JSON everything")
        .value_name("FORMAT")
        .value_parser(["table", "csv", "json"])
        .help_heading("Output");
    [format, file_flag("Write to a file: .csv, .tsv, .json, .parquet or .arrow", writable)]
}

/// `-o`, for the names that `accept` allows.
pub fn file_flag(help: &'static str, accept: fn(PathBuf) -> Result<PathBuf, String>) -> Arg {
    let flag = Arg::new("output").short('o').long("output").value_name("FILE").help(help);
    flag.value_parser(PathBufValueParser::new().try_map(in_a_folder).try_map(accept))
        .help_heading("Output")
}

/// Refuses a file that could not be written for want of its folder, before any work is done.
pub fn in_a_folder(path: PathBuf) -> Result<PathBuf, String> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None => Ok(path),
    }
}

/// Whether the file's name ends in one of these extensions, in any letter case.
pub fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

/// Refuses before the work what would mislead by its name after it.
fn writable(path: PathBuf) -> Result<PathBuf, String> {
    const EXPECTED: &str = "expected a name that ends in .csv, .tsv, .json, .parquet or .arrow";
    if ends_in(&path, &["png", "svg"]) {
        Err(format!("{EXPECTED}; --plot writes a figure"))
    } else if ends_in(&path, &["html"]) {
        Err(format!("{EXPECTED}; `wobs report` writes HTML"))
    } else if ends_in(&path, &["xlsx", "xls", "ods", "gz", "zip", "pdf"]) {
        Err(EXPECTED.into())
    } else {
        Ok(path)
    }
}

pub fn warn(warning: impl ToString) {
    // A closed standard error must not cost the user the result.
    let _ = writeln!(io::stderr(), "warning: {}", escape_controls(&warning.to_string()));
}

pub struct Output<'a> {
    style: Option<&'a str>,
    /// `None` for standard output.
    path: Option<&'a PathBuf>,
    inputs: &'a [PathBuf],
}

impl<'a> Output<'a> {
    pub fn new(matches: &'a ArgMatches, inputs: &'a [PathBuf]) -> Output<'a> {
        let style = matches.get_one::<String>("format").map(String::as_str);
        let path = matches.get_one::<PathBuf>("output").filter(|path| path.as_os_str() != "-");
        Output { style, path, inputs }
    }

    /// The format, or `None` for text. `on_screen` is that of standard output unless the user asks.
    pub fn format(&self, on_screen: Option<Format>) -> Option<Format> {
        match (self.style, self.path) {
            (Some("csv"), _) => Some(Format::Csv),
            (Some("json"), _) => Some(Format::Json),
            (Some(_), _) => None,
            (None, Some(path)) => Format::of(path).or(Some(Format::Csv)),
            (None, None) => on_screen,
        }
    }

    /// Prints the outcome's notices to standard error, and writes it.
    pub fn result<T: Tabulate>(
        &self,
        outcome: T,
        text: fn(&T) -> String,
        context: &Context,
    ) -> Result<(), Failure> {
        outcome.notices().iter().for_each(warn);
        let Some(format) = self.format(None) else { return self.text(&text(&outcome)) };
        let document = outcome.into_document();
        match self.path.is_none() && io::stdout().is_terminal() {
            true => self.write(|out| document.write_for_terminal(format, out, context)),
            false => self.write(|out| document.write(format, out, context)),
        }
    }

    pub fn text(&self, text: &str) -> Result<(), Failure> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(path) = self.path else {
            let mut out = BufWriter::new(io::stdout());
            return Ok(write(&mut out).and_then(|()| out.flush())?);
        };
        Ok(interrupt::write_file(path, self.inputs, write)?)
    }
}
