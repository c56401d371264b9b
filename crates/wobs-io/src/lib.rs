//! Reads recurrence data from the files that people have.
//!
//! [`read`] takes delimited or aligned text in any encoding, gzip, xlsx, Parquet and Arrow. It finds
//! the layout and the columns by itself, and where a file can be read in two ways it stops and names
//! the option that settles it.
//!
//! # Read a workshop's export
//!
//! ```
//! use wobs_io::{ReadOptions, Source};
//!
//! let export = "Repairs, spring 2024
//!
//! VIN;Sold;Date;Event;Cost
//! 007;15.01.2024;04.02.2024;Clutch;1.250,50
//! 007;15.01.2024;14.04.2024;End;
//! 7;01.03.2024;14.04.2024;End;
//! ";
//! let mut options = ReadOptions::default();
//! options.origin = Some("sold".into());
//! options.cost = true;
//! let data = wobs_io::read(Source::Bytes(export.into()), &options)?;
//!
//! let car = data.sample.units().next().unwrap();
//! assert_eq!(car.name(), "007");
//! assert_eq!((car.events()[0].age, car.events()[0].cost), (20.0, 1250.5));
//! assert_eq!(data.sample.at_risk(&[20.0, 60.0]), [2, 1]);
//! # Ok::<(), wobs_io::ReadError>(())
//! ```
//!
//! # Make a sample from an Arrow batch
//!
//! ```
//! use std::sync::Arc;
//!
//! use wobs_io::arrow_60::{ArrayRef, Int32Array, RecordBatch};
//! use wobs_io::{ReadOptions, Source};
//!
//! let column = |values: [i32; 3]| Arc::new(Int32Array::from(values.to_vec())) as ArrayRef;
//! let batch = RecordBatch::try_from_iter([
//!     ("id", column([1, 1, 2])),
//!     ("start", column([0, 5, 0])),
//!     ("stop", column([5, 9, 8])),
//!     ("event", column([1, 0, 0])),
//! ])?;
//! let sample = wobs_io::read(Source::arrow_60(vec![batch]), &ReadOptions::default())?.sample;
//! assert_eq!((sample.unit_count(), sample.window_count(), sample.event_count()), (2, 2, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calendar;
mod dataset;
mod error;
mod files;
mod findings;
mod judge;
mod layout;
mod names;
mod options;
mod output;
mod plain;
mod planned;
mod reading;
mod roles;
mod sales;
mod select;
mod service;

pub use dataset::{Dataset, ReadWarning, Stretches};
pub use error::{Problem, ReadError};
pub use layout::Layout;
pub use options::ReadOptions;
pub use reading::{LeftOut, Reading, UsedColumn};
pub use service::{Calendar, Downtime, Report};
/// The sample and the estimators' trait, so that this crate is the only one to depend on.
pub use wobs_data as data;
#[cfg(feature = "arrow")]
pub use wobs_table::arrow_60;
pub use wobs_table::{
    Action, Cell, Column, DateOrder, Decimal, Decision, Labels, Limit, ReadNotice, Remedy, Setting,
    Source, Table, TimeUnit, UnknownName, silence_caught_panics,
};

/// What the `wobs` command is built from. Not part of the public interface: it changes freely.
#[doc(hidden)]
pub mod engine {
    pub use crate::output::{Document, Format, WriteError, write_file};
    pub use crate::plain::PlainFile;
    pub use crate::sales::Sales;
    pub use wobs_table::engine::shell_word;
}

/// Reads recurrence data from a path or another [`Source`].
///
/// # Errors
/// If the file cannot be read, is past a [`Limit`], or can be read in more than one way; or with all
/// the faults of its rows.
pub fn read(source: impl Into<Source>, options: &ReadOptions) -> Result<Dataset, ReadError> {
    // Rival readings copy the options, and must not copy a file with them.
    let mut options = options.clone();
    let files = files::Files::new(source.into(), options.windows.take());
    judge::read(&files, &options)
}
