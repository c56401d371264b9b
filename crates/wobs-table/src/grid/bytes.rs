//! A file's bytes, decompressed, within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::error::{Limit, MAX_BYTES, MAX_LINE, MAX_ROWS, TableError};

/// Bytes that are read between two checks of the limits.
const STEP: u64 = 1 << 20;
/// A compressed file that holds more than this is measured before it is kept, so that one past a limit is
/// refused in little memory.
const TRUSTED_SIZE: u64 = 60 << 20;

pub(super) fn read(path: &Path) -> Result<Vec<u8>, TableError> {
    if path.as_os_str() == "-" {
        return keep(io::stdin().lock());
    }
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return keep(file);
    }
    if metadata.len() > MAX_BYTES {
        return Err(Limit::Size.into());
    }
    let mut bytes: Vec<u8> = with_room(metadata.len())?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(feature = "parquet")]
pub(super) fn starts_with(path: &Path, mark: &[u8]) -> io::Result<bool> {
    let mut opening = Vec::new();
    File::open(path)?.take(mark.len() as u64).read_to_end(&mut opening)?;
    Ok(opening == mark)
}

/// An empty buffer for `size` bytes and a last line end, or an error if memory is short.
fn with_room(size: u64) -> io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    bytes.try_reserve_exact(usize::try_from(size + 1).unwrap_or(usize::MAX))?;
    Ok(bytes)
}

/// Reads a stream of unknown length, and stops as soon as it passes a limit.
fn keep(mut stream: impl Read) -> Result<Vec<u8>, TableError> {
    let (mut bytes, mut gauge): (Vec<u8>, Gauge) = Default::default();
    while gauge.read_step(&mut stream, &mut bytes)? {}
    Ok(bytes)
}

pub(super) fn gunzip(stored: Vec<u8>) -> Result<Vec<u8>, TableError> {
    let stream = || MultiGzDecoder::new(stored.as_slice());
    Inflated::measure(stream(), "gzip")?.keep(stream())
}

/// A compressed stream that is within the limits.
pub(super) enum Inflated {
    Kept(Vec<u8>),
    /// The size of one that was too large to keep on trust.
    Measured(u64),
}

impl Inflated {
    pub(super) fn measure(mut stream: impl Read, format: &str) -> Result<Inflated, TableError> {
        let damaged = |problem| match problem {
            TableError::Io(error) if error.kind() != io::ErrorKind::OutOfMemory => {
                TableError::damaged(format, error)
            }
            other => other,
        };
        let (mut bytes, mut gauge) = (Vec::new(), Gauge::default());
        while gauge.read_step(&mut stream, &mut bytes).map_err(damaged)? {
            if gauge.size > TRUSTED_SIZE {
                bytes.clear();
            }
        }
        Ok(if gauge.size > TRUSTED_SIZE {
            Inflated::Measured(gauge.size)
        } else {
            Inflated::Kept(bytes)
        })
    }

    /// Its bytes, which may have to be read from the same stream `again`.
    pub(super) fn keep(self, mut again: impl Read) -> Result<Vec<u8>, TableError> {
        match self {
            Inflated::Kept(bytes) => Ok(bytes),
            Inflated::Measured(size) => {
                let mut bytes = with_room(size)?;
                again.read_to_end(&mut bytes)?;
                Ok(bytes)
            }
        }
    }
}

/// Measures a stream against the limits.
#[derive(Default)]
struct Gauge {
    size: u64,
    is_binary: bool,
    line_feeds: usize,
    returns: usize,
    line_length: usize,
}

impl Gauge {
    /// Appends the next bytes, and says whether there were any.
    fn read_step(
        &mut self,
        stream: &mut impl Read,
        bytes: &mut Vec<u8>,
    ) -> Result<bool, TableError> {
        let from: usize = bytes.len();
        // Short of memory this is an error, where growing would end the process.
        bytes.try_reserve(STEP as usize + 1).map_err(io::Error::from)?;
        stream.take(STEP).read_to_end(bytes)?;
        let new: &[u8] = &bytes[from..];
        if self.size == 0 {
            self.is_binary = super::open::BINARY.iter().any(|mark| new.starts_with(mark));
        }
        self.size += new.len() as u64;
        if self.size > MAX_BYTES {
            return Err(Limit::Size.into());
        }
        if !self.is_binary {
            self.count_lines(new)?;
        }
        Ok(!new.is_empty())
    }

    fn count_lines(&mut self, new: &[u8]) -> Result<(), Limit> {
        self.line_feeds += memchr::memchr_iter(b'\n', new).count();
        self.returns += memchr::memchr_iter(b'\r', new).count();
        let lines: usize = self.line_feeds.max(self.returns);
        self.line_length = match memchr::memrchr2(b'\n', b'\r', new) {
            Some(last) => new.len() - last,
            None => self.line_length + new.len(),
        };
        // UTF-16 takes two bytes for one; the parser applies the exact limit.
        if self.line_length > 2 * MAX_LINE {
            return Err(Limit::LineLength(lines as u32 + 1));
        }
        if lines > MAX_ROWS { Err(Limit::Rows) } else { Ok(()) }
    }
}
