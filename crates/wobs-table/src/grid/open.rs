//! Tells a file's container from its first bytes, and unpacks it.

use super::{Grid, bytes, dialect, encoding, foreign, xpt};
use crate::error::TableError;
use crate::notes::Notes;
use crate::options::{OpenOptions, Source};

pub(super) const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const XLS: &[u8] = b"\xd0\xcf\x11\xe0";
pub(super) const PARQUET: &[u8] = b"PAR1";
pub(super) const ARROW_FILE: &[u8] = b"ARROW1";
const ARROW_STREAM: &[u8] = &[0xff; 4];
/// How the containers begin that have no lines.
pub(super) const BINARY: [&[u8]; 7] =
    [GZIP, ZIP, XLS, PARQUET, ARROW_FILE, ARROW_STREAM, xpt::MARK];

pub(super) fn source(
    source: Source,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let stored = match source {
        Source::Path(path) if path.as_os_str() != "-" && path.is_dir() => {
            if options.sheet.is_some() {
                notes.no_effect(options.sheet_option, "a folder is not a workbook");
            }
            #[cfg(feature = "parquet")]
            return super::arrow::from_folder(&path, options, notes);
            #[cfg(not(feature = "parquet"))]
            return Err(left_out("a folder", "parquet"));
        }
        Source::Path(path) => bytes::read(&path)?,
        Source::Bytes(bytes) => bytes,
        #[cfg(feature = "arrow")]
        Source::Batches(batches) => return super::arrow::from_batches(batches, options, notes),
    };
    match stored.starts_with(GZIP) {
        true => file(bytes::gunzip(stored)?, " in gzip", options, notes),
        false => file(stored, "", options, notes),
    }
}

/// The error for a container that this build leaves out.
#[cfg(not(all(feature = "parquet", feature = "xlsx")))]
fn left_out(what: &str, feature: &str) -> TableError {
    TableError::Unreadable(format!(
        "it is {what}, which this build does not read, since it lacks the feature `{feature}`; \
         export the table as CSV"
    ))
}

/// Opens a file that came out of `wrapping`.
fn file(
    bytes: Vec<u8>,
    wrapping: &str,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let found = |notes: &mut Notes, name: &str| notes.decide("format", format!("{name}{wrapping}"));
    if bytes.starts_with(ZIP) || bytes.starts_with(XLS) {
        #[cfg(not(feature = "xlsx"))]
        return Err(left_out("a workbook or a zip file", "xlsx"));
        #[cfg(feature = "xlsx")]
        {
            use super::archive::{self, Zipped};
            use super::sheet::{self, Format};
            let zipped = match bytes.starts_with(ZIP) {
                true => crate::panics::contained("a zip file", || archive::open(&bytes))?,
                false => Zipped::Workbook(Format::Xls),
            };
            return match zipped {
                Zipped::Workbook(format) => {
                    found(notes, format.name());
                    sheet::open(&bytes, format, options, notes)
                }
                Zipped::Table(..) if wrapping.starts_with(" in zip") => {
                    Err(TableError::Unreadable("it is a zip within a zip; unpack it once".into()))
                }
                Zipped::Table(name, inner) => {
                    drop(bytes);
                    notes.decide("file in the zip", crate::error::quote(&name));
                    file(inner, &format!(" in zip{wrapping}"), options, notes)
                }
            };
        }
    }
    if bytes.starts_with(xpt::MARK) {
        found(notes, "SAS transport");
        return xpt::open(bytes, options, notes);
    }
    if options.sheet.is_some() {
        notes.no_effect(options.sheet_option, "the file is not a workbook");
    }
    if bytes.starts_with(PARQUET) {
        found(notes, "Parquet");
        #[cfg(feature = "parquet")]
        return super::arrow::from_parquet(bytes, options, notes);
        #[cfg(not(feature = "parquet"))]
        return Err(left_out("a Parquet file", "parquet"));
    }
    if bytes.starts_with(ARROW_FILE) || bytes.starts_with(ARROW_STREAM) {
        found(notes, "Arrow IPC");
        #[cfg(feature = "arrow")]
        return super::arrow::from_ipc(bytes, options, notes);
        #[cfg(not(feature = "arrow"))]
        return Err(left_out("an Arrow file", "arrow"));
    }
    foreign::refuse(&bytes)?;
    found(notes, "text");
    dialect::open(encoding::decode(bytes, options, notes)?, options, notes)
}
