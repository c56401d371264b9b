//! Bytes or Arrow batches to typed columns: text, sheets, Parquet, Arrow and SAS transport files.
//!
//! This crate knows containers and how values are spelled, and nothing of recurrence data. Use it
//! through `wobs-io`, which gives the columns their roles and re-exports the types here.
//!
//! # Features
//!
//! All are on by default. Without them the crate has no C code, and reads text, gzip and SAS transport
//! files; any other container is refused by name.
//!
//! | feature | reads | writes |
//! | --- | --- | --- |
//! | `arrow` | Arrow IPC, and batches in memory | Arrow IPC |
//! | `parquet` | Parquet files and folders; it turns on `arrow` | Parquet |
//! | `xlsx` | xlsx, xlsb, xls, ods, and a zip of one table | |

mod coded;
mod dictionary;
mod error;
mod grid;
mod labels;
mod notes;
mod options;
mod panics;
mod remedy;
mod table;
mod times;
mod values;
mod write;

/// The version of Arrow whose batches [`Source::arrow_60`] takes. A later one will be added beside it.
#[cfg(feature = "arrow")]
pub use arrow_array as arrow_60;
pub use error::Limit;
pub use labels::Labels;
pub use notes::{Decision, ReadNotice};
pub use options::{DateOrder, Decimal, Source, TimeUnit, UnknownName};
pub use panics::silence_caught_panics;
pub use remedy::{Action, Remedy, Setting};
pub use table::{Cell, Column, Table};

/// What `wobs-io` is built from. Not part of the public interface: it changes freely.
#[doc(hidden)]
pub mod engine {
    pub use crate::coded::{Coded, NONE, recode};
    pub use crate::dictionary::Dictionary;
    pub use crate::error::{MAX_ROWS, TableError, list, quote};
    pub use crate::grid::{BadCell, Grid, Loaded, Raw, Want};
    pub use crate::notes::Notes;
    pub use crate::options::{OpenOptions, unknown_name};
    pub use crate::remedy::shell_word;
    pub use crate::times::{Axis, TimeKind, Times, settle};
    pub use crate::values::{
        DateText, Epoch, MICROS_A_DAY, Numbers, civil_date, is_missing, is_number, is_quantity,
        iso_text, keyword, micros_in, midnight, parse_month, parse_number, push_number, tidy,
        words,
    };
    pub use crate::write::{write_ipc, write_parquet};
}
