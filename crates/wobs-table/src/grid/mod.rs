//! Any container as named columns, of which only those that are needed are parsed.

#[cfg(feature = "xlsx")]
mod archive;
#[cfg(feature = "arrow")]
mod arrow;
mod bytes;
mod dialect;
mod encoding;
mod escapes;
mod foreign;
mod frame;
mod header;
mod lines;
mod numbers;
mod open;
mod record;
mod scan;
#[cfg(feature = "xlsx")]
mod sheet;
mod text;
mod totals;
mod typed;
mod xpt;

use std::ops::Range;

use jiff::tz::TimeZone;

use crate::coded::Coded;
use crate::error::{TableError, list, quote};
use crate::notes::Notes;
use crate::options::{Decimal, OpenOptions, Source};
use crate::remedy::Remedy;
use crate::values::{Epoch, keyword, tidy};

/// The first rows and the last, which are looked at to find what the columns are.
const PREVIEW_ROWS: usize = 1000;
const TAIL_ROWS: usize = 300;

/// The rows of a table's preview. A very wide table gets fewer.
fn preview_ranges(rows: usize, columns: usize) -> [Range<usize>; 2] {
    let room = lines::SAMPLE_BYTES / columns.max(1);
    let head = rows.min(PREVIEW_ROWS).min(room);
    [0..head, rows.saturating_sub(TAIL_ROWS.min(room)).max(head)..rows]
}

/// The position of the sheet that was asked for, by its name or by its position counted from 1.
fn choose_named(names: &[String], asked: &str, options: &OpenOptions) -> Result<usize, TableError> {
    let by_name = names.iter().position(|name| name.to_lowercase() == asked.to_lowercase());
    let by_place = || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    by_name.or_else(by_place).ok_or_else(|| {
        let cause = format!("no sheet is named {}; the sheets are {}", quote(asked), list(names));
        TableError::unclear(cause, [Remedy::new("").ask(options.sheet_option, "NAME")])
    })
}

/// What a column is wanted as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Want {
    /// Numbers, dates or lengths of time, if the container holds them as such.
    Numbers,
    /// Text, whatever the container holds.
    Text,
}

/// A column as its container holds it.
#[derive(Debug)]
pub enum Raw {
    /// Finite numbers, and NaN for missing ones.
    Numbers(Vec<f64>),
    /// Microseconds since 1970, likewise.
    Moments(Vec<f64>),
    /// The same in UTC, with the zone that they are shown in.
    Zoned(Vec<f64>, TimeZone),
    /// The same for the first days of whole months.
    Months(Vec<f64>),
    /// Lengths of time in microseconds, likewise.
    Durations(Vec<f64>),
    /// Also what a column that was wanted as numbers comes as, if any cell needs interpreting.
    Text(Coded),
}

/// The wanted columns of all rows of data.
#[derive(Debug, Default)]
pub struct Loaded {
    /// Each row's number as an editor or a spreadsheet shows it.
    pub rows: Vec<u32>,
    /// One for each that was wanted, in that order.
    pub columns: Vec<Raw>,
    /// The number of each row whose fields do not match the header, and how many it has.
    pub ragged: Vec<(u32, u32)>,
    /// The cells of the wanted columns that hold no value because of a fault, by row.
    pub bad_cells: Vec<BadCell>,
    /// The first row in which a quoted field holds what looks like further rows.
    pub swallowing: Option<u32>,
}

/// A cell that shows an error, or a formula whose value was never stored. It loads as missing.
#[derive(Clone, Debug)]
pub struct BadCell {
    /// The number of its row.
    pub row: u32,
    /// Its column's position in the file.
    pub column: usize,
    /// What it holds, to follow "the cell is".
    pub what: String,
}

enum Body {
    Text(text::TextBody),
    #[cfg(feature = "xlsx")]
    Sheet(Box<sheet::SheetBody>),
    #[cfg(feature = "arrow")]
    Arrow(arrow::ArrowBody),
    Xpt(xpt::XptBody),
}

/// An open file.
pub struct Grid {
    /// The names of the columns; empty for one that has none.
    pub names: Vec<String>,
    /// For each column, its cells in the first rows and, where they are at hand, the last.
    pub preview: Vec<Vec<String>>,
    body: Body,
    /// The decimal mark, if the caller gave it.
    decimal: Option<Decimal>,
}

impl Grid {
    /// Opens a file in any container, and finds its header.
    pub fn open(
        source: Source,
        options: &OpenOptions,
        notes: &mut Notes,
    ) -> Result<Grid, TableError> {
        Ok(Grid { decimal: options.decimal, ..open::source(source, options, notes)? })
    }

    fn new(names: Vec<String>, preview: Vec<Vec<String>>, body: Body) -> Grid {
        Grid { names, preview, body, decimal: None }
    }

    /// The day from which the file's serial numbers count.
    pub(crate) fn epoch(&self) -> Epoch {
        match &self.body {
            #[cfg(feature = "xlsx")]
            Body::Sheet(body) => body.epoch(),
            _ => Epoch::default(),
        }
    }

    /// The column with this name: as written, else in another case or with other punctuation, else at
    /// this position counted from 1.
    pub fn find(&self, name: &str) -> Result<Option<usize>, TableError> {
        let (name, key) = (tidy(name), keyword(name));
        let tests: [&dyn Fn(&str) -> bool; 2] =
            [&|own| own == name, &|own| !key.is_empty() && keyword(own) == key];
        for is_it in tests {
            let mut found = (0..self.names.len()).filter(|&column| is_it(&self.names[column]));
            match (found.next(), found.next()) {
                (Some(one), Some(other)) => {
                    let (one, other) = (one + 1, other + 1);
                    let cause =
                        format!("columns {one} and {other} are both named {}", quote(&name));
                    return Err(TableError::unclear(
                        cause,
                        [Remedy::new("name one by its number")],
                    ));
                }
                (Some(column), None) => return Ok(Some(column)),
                _ => {}
            }
        }
        let position: Option<usize> = name.parse().ok();
        Ok(position.filter(|place| (1..=self.names.len()).contains(place)).map(|place| place - 1))
    }

    /// The same, for a column that must be there.
    pub fn require(&self, name: &str) -> Result<usize, TableError> {
        let columns = || (0..self.names.len()).map(|column| self.name(column)).collect();
        self.find(name)?
            .ok_or_else(|| TableError::NoSuchColumn { name: name.to_owned(), columns: columns() })
    }

    /// A column's name, or its position if it has none.
    pub fn name(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => name.to_owned(),
        }
    }

    /// Whether the file declares a column to be categories, even if their names are numbers.
    #[cfg_attr(not(feature = "arrow"), expect(unused_variables))]
    pub fn is_category(&self, column: usize) -> bool {
        match &self.body {
            #[cfg(feature = "arrow")]
            Body::Arrow(body) => body.is_category(column),
            _ => false,
        }
    }

    /// Parses the wanted columns, which may repeat.
    pub fn load(&self, wanted: &[(usize, Want)], notes: &mut Notes) -> Result<Loaded, TableError> {
        let loaded: Loaded = match &self.body {
            // No number is plain then.
            Body::Text(body) if self.decimal == Some(Decimal::Comma) => {
                body.load(&wanted.iter().map(|&(at, _)| (at, Want::Text)).collect::<Vec<_>>())?
            }
            Body::Text(body) => body.load(wanted)?,
            #[cfg(feature = "xlsx")]
            Body::Sheet(body) => body.load(self, wanted, notes),
            #[cfg(feature = "arrow")]
            Body::Arrow(body) => body.load(wanted, notes)?,
            Body::Xpt(body) => body.load(wanted, notes),
        };
        if let Some(row) = loaded.swallowing {
            notes.assume("quoted_rows", format!(
                "a quoted field in row {row} runs over lines that look like rows of data; they are \
                 read as its text, so check its quotation marks"
            ), []);
        }
        Ok(loaded)
    }
}
