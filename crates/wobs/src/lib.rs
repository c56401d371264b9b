//! Analyses of recurrent events that were observed in windows: what the `wobs` command does, as a
//! library.
//!
//! # Read a file, compare two groups and write a report
//!
//! ```
//! use wobs::{Context, DataOptions, compare, report};
//!
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # let mut file = std::fs::File::create("trucks.csv")?;
//! # wobs::example::document()?.write(wobs::Format::Csv, &mut file, &Context::new())?;
//! let context = Context::new();
//! let mut reading = DataOptions::default();
//! reading.by = Some("depot".into());
//! let trucks = wobs::read("trucks.csv", &reading, &context)?;
//!
//! let mut options = compare::Options::default();
//! options.at = Some(vec![50_000.0]);
//! let depots = compare::run(&trucks, &options, &context)?;
//! let mountain = &depots.groups[1];
//! let more = mountain.differences[0].1.expect("both depots reach 50,000 miles");
//! println!("{}: {:.1} more repairs a truck", mountain.group, more.difference);
//! assert!(more.difference > 0.0 && depots.test?.p_value < 0.1);
//!
//! let findings = report::run(&trucks, &report::Options::default(), &context)?;
//! let page = wobs_report::report::html(&findings, "the trucks", None, &context)?;
//! std::fs::write("trucks.html", &page)?;
//! # assert!(page.contains("by depot"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The shape of an analysis
//!
//! Each command is a module: [`check`], [`mcf`], [`compare`], [`causes`], [`fit`], [`forecast`],
//! [`rate`], [`screen`], [`truncated`], [`regress`], [`coverage`], [`report`] and [`simulate`].
//!
//! | item | is |
//! | --- | --- |
//! | `Options` | the command's flags as fields, with their defaults; also [by name](options) |
//! | `read` | a [`Source`] to the data that the analysis needs |
//! | `run` | those data to an `Outcome`, on the threads of a [`Context`] |
//! | `analyse` | both in one step |
//! | `Outcome` | the typed result with its [`Notice`]s; [`Tabulate`] gives the command's JSON and CSV |
//!
//! Nothing here prints. The crate `wobs-report` makes an outcome's text, figure and HTML report.
//!
//! The features `parquet`, `arrow` and `xlsx` add those formats, and are on by default. Without them
//! the crate has no C code and builds for WebAssembly.

#[macro_use]
pub mod options;
#[macro_use]
mod analysis;

pub mod causes;
pub mod check;
pub mod compare;
mod context;
pub mod coverage;
pub mod curves;
mod cut_periods;
mod document;
mod error;
mod every;
pub mod example;
pub mod fit;
pub mod forecast;
mod input;
pub mod mcf;
pub mod model;
mod notice;
mod permutations;
mod pool;
pub mod rate;
pub mod regress;
mod remedies;
pub mod report;
pub mod screen;
pub mod simulate;
pub mod truncated;

use wobs_data::engine::words::{SIGNIFICANCE, counted, number, p_in_words};
/// The reader, and the types of tables.
pub use wobs_io as io;
#[doc(inline)]
pub use wobs_io::engine::Format;
pub use wobs_io::{Action, Remedy, Setting, Source};
pub use wobs_table::silence_caught_panics;

pub use self::context::{Context, Progress};
pub use self::document::{Document, Tabulate};
pub use self::error::{Error, ErrorKind};
pub use self::every::Period;
pub use self::input::{DataOptions, Dataset, Input, Returns, read};
pub use self::notice::Notice;
pub use self::options::OptionSet;

/// The statistics crates, whose types the options and the outcomes hold.
pub mod stats {
    pub use {
        wobs_causes as causes, wobs_ci as ci, wobs_data as data, wobs_dynamic as dynamic,
        wobs_fleet as fleet, wobs_hybrid as hybrid, wobs_nhpp as nhpp, wobs_np as np,
        wobs_sim as sim, wobs_truncated as truncated,
    };
}
