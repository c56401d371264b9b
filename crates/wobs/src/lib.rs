//! Analyses of recurrent events that were observed in windows: what the `wobs` command does, as a
//! library.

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
mod document;
mod error;
pub mod example;
pub mod fit;
pub mod forecast;
mod input;
pub mod mcf;
pub mod model;
mod notice;
mod permutations;
mod pool;
pub mod regress;
mod remedies;
pub mod report;
pub mod simulate;
pub mod truncated;

use wobs_data::engine::words::{SIGNIFICANCE, counted, number, p_in_words};
/// The reader, and the types of tables.
pub use wobs_io as io;
#[doc(inline)]
pub use wobs_io::engine::Format;
pub use wobs_io::{Action, Remedy, Setting, Source};

pub use self::context::{Context, Progress};
pub use self::document::{Document, Tabulate};
pub use self::error::{Error, ErrorKind};
pub use self::input::{DataOptions, Dataset, Input, read};
pub use self::notice::Notice;
pub use self::options::OptionSet;

/// The statistics crates, whose types the options and the outcomes hold.
pub mod stats {
    pub use {
        wobs_causes as causes, wobs_ci as ci, wobs_data as data, wobs_dynamic as dynamic,
        wobs_hybrid as hybrid, wobs_nhpp as nhpp, wobs_np as np, wobs_sim as sim,
        wobs_truncated as truncated,
    };
}
