//! A file's bytes, decompressed, within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::error::{Limit, MAX_BYTES, MAX_LINE, MAX_ROWS, TableError};

/// Bytes that are read between two checks of the limits.
const STEP: u64 = 1 << 20;
/// A gzip file that holds more than this is measured before it is kept, so that one past a limit is
/// refused in little memory.
const TRUSTED_SIZE: usize = 60 << 20;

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
    let unpack = || {
        let mut stream = MultiGzDecoder::new(stored.as_slice());
        let (mut bytes, mut gauge): (Vec<u8>, Gauge) = Default::default();
        while gauge.read_step(&mut stream, &mut bytes)? {
            if gauge.size > TRUSTED_SIZE as u64 {
                bytes.clear();
            }
        }
        if gauge.size > TRUSTED_SIZE as u64 {
            drop(bytes);
            bytes = with_room(gauge.size)?;
            MultiGzDecoder::new(stored.as_slice()).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    unpack().map_err(|problem| match problem {
        TableError::Io(error) if error.kind() != io::ErrorKind::OutOfMemory => {
            TableError::damaged("gzip", error)
        }
        other => other,
    })
}

/// Measures a stream against the limits.
#[derive(Default)]
struct Gauge {
    size: u64,
    /// Parquet, Arrow, zip and gzip have no lines.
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
            let marks: [&[u8]; 5] = [b"PAR1", b"ARROW1", &[0xff; 4], b"PK\x03\x04", b"\x1f\x8b"];
            self.is_binary = marks.iter().any(|mark| new.starts_with(mark));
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

/// Names the formats that people may try but that are not read.
pub(super) fn refuse_other_formats(bytes: &[u8]) -> Result<(), TableError> {
    const OTHERS: [(&[u8], &str, &str); 8] = [
        (b"\xd0\xcf\x11\xe0", "an old or password-protected workbook", "save it as xlsx or CSV"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd", "decompress it, or use gzip"),
        (b"\xfd7zXZ", "compressed with xz", "decompress it, or use gzip"),
        (b"BZh91AY", "compressed with bzip2", "decompress it, or use gzip"),
        (b"\x1f\x8b", "compressed twice", "decompress it once"),
        (b"%PDF-", "a PDF document", "export the table as CSV"),
        (b"X\n\0\0\0", "an R data file", "export it with write.csv"),
        (b"RDX", "an R data file", "export it with write.csv"),
    ];
    match OTHERS.iter().find(|(mark, ..)| bytes.starts_with(mark)) {
        Some((_, what, remedy)) => Err(TableError::Unreadable(format!("it is {what}; {remedy}"))),
        None => Ok(()),
    }
}
