//! Formats that people may try but that are not read, with the way to convert each.

use crate::error::TableError;

const SAS7BDAT: &[u8] = b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60\xb3\x14\x11\xcf";
const DECOMPRESS: &str = "decompress it, or use gzip";
const FROM_SAS: &str = "export it from SAS as a transport file (LIBNAME with XPORT) or as CSV, or \
                        convert it with haven::read_sas in R or pandas.read_sas";
const FROM_STATA: &str = "write CSV with Stata's `export delimited`, or convert it with \
                          haven::read_dta in R or pandas.read_stata";
const FROM_SPSS: &str =
    "save it from SPSS as CSV, or convert it with haven::read_sav in R or pandas.read_spss";
const FROM_MARKUP: &str = "open it in a spreadsheet program and save it as xlsx or CSV";
pub(super) const ENCRYPTED_PARQUET: &str =
    "an encrypted Parquet file; read it with its keys, as pyarrow can, and write it without them";

/// How each begins, what it is, and what to do.
const FORMATS: [(&[u8], &str, &str); 20] = [
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", DECOMPRESS),
    (b"\xfd7zXZ", "compressed with xz", DECOMPRESS),
    (b"BZh91AY", "compressed with bzip2", DECOMPRESS),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it"),
    (b"Rar!\x1a\x07", "a RAR archive", "unpack it"),
    (b"\x1f\x8b", "compressed twice", "decompress it once"),
    (b"%PDF-", "a PDF document", "export the table as CSV"),
    (b"X\n\0\0\0", "an R data file", "export it with write.csv"),
    (b"RDX", "an R data file", "export it with write.csv"),
    (SAS7BDAT, "a SAS data set (sas7bdat)", FROM_SAS),
    (
        b"**COMPRESSED** **COMPRESSED**",
        "a SAS CPORT file",
        "import it with PROC CIMPORT, and export it with the XPORT engine",
    ),
    (b"<stata_dta>", "a Stata data set", FROM_STATA),
    (b"$FL2@(#)", "an SPSS data set", FROM_SPSS),
    (b"$FL3@(#)", "an SPSS data set", FROM_SPSS),
    (b"SQLite format 3\0", "an SQLite database", "export the table with `sqlite3 -header -csv`"),
    (b"\0\x01\0\0Standard ", "an Access database", "export the table as xlsx or CSV"),
    (b"FEA1", "a Feather file of version 1", "write it again as version 2, which is Arrow IPC"),
    (b"\x89HDF\r\n", "an HDF5 file", "export the table as Parquet or CSV"),
    (b"MIME-Version:", "a web archive (MHTML)", FROM_MARKUP),
    (b"<?xml ", "an XML document", FROM_MARKUP),
];

pub(super) fn refuse(bytes: &[u8]) -> Result<(), TableError> {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let opens_with = |tag: &str| {
        let opening = text.trim_ascii_start().get(..tag.len());
        opening.is_some_and(|own| own.eq_ignore_ascii_case(tag.as_bytes()))
    };
    let known = FORMATS.iter().find(|(mark, ..)| text.starts_with(mark));
    let what = match (known, bytes) {
        (Some((_, what, remedy)), _) => format!("{what}; {remedy}"),
        // Before version 13: the release, the byte order, 1 and 0.
        (_, [104..=115, 1 | 2, 1, 0, ..]) => format!("a Stata data set; {FROM_STATA}"),
        _ if bytes.starts_with(b"PARE") && bytes.ends_with(b"PARE") => ENCRYPTED_PARQUET.into(),
        _ if ["<html", "<!doctype html", "<table"].into_iter().any(opens_with) => {
            format!("a web page (HTML); {FROM_MARKUP}")
        }
        _ => return Ok(()),
    };
    Err(TableError::Unreadable(format!("it is {what}")))
}
