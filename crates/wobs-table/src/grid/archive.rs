//! Zip files: workbooks, and archives of one table.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::bytes::Inflated;
use super::sheet::Format;
use crate::error::{Limit, MAX_BYTES, TableError, list};

const ZIP: &str = "a zip file or a workbook";

/// What a zip file is.
pub(super) enum Zipped {
    Workbook(Format),
    /// The name and the contents of the one table in it.
    Table(String, Vec<u8>),
}

pub(super) fn open(bytes: &[u8]) -> Result<Zipped, TableError> {
    let damaged = |error: ZipError| TableError::damaged(ZIP, error);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut files: Vec<(usize, String)> = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        files.push((index, String::from_utf8_lossy(entry.name_raw()).replace('\\', "/")));
    }
    let has = |part: &str| files.iter().any(|(_, name)| name.eq_ignore_ascii_case(part));
    match () {
        () if has("xl/workbook.bin") => return Ok(Zipped::Workbook(Format::Xlsb)),
        () if has("word/document.xml") || has("ppt/presentation.xml") => {
            let message = "it is a Word or PowerPoint document; copy the table into a workbook";
            return Err(TableError::Unreadable(message.into()));
        }
        () if has("xl/workbook.xml") || has("[Content_Types].xml") => {
            return Ok(Zipped::Workbook(Format::Xlsx));
        }
        () if has("content.xml") && has("mimetype") => return Ok(Zipped::Workbook(Format::Ods)),
        () => {}
    }
    files.retain(|(_, name)| !is_clutter(name));
    if files.iter().any(|(_, name)| !is_document(name)) {
        files.retain(|(_, name)| !is_document(name));
    }
    let [(index, name)] = &files[..] else {
        let names = list(files.iter().map(|(_, name)| name));
        let message = format!("it is a zip of several files, {names}; unpack it and name one");
        return Err(if files.is_empty() {
            TableError::Empty
        } else {
            TableError::Unreadable(message)
        });
    };
    let entry = archive.by_index_raw(*index).map_err(damaged)?;
    if entry.encrypted() {
        return Err(TableError::Unreadable("it is a zip with a password; unpack it first".into()));
    }
    if entry.size() > MAX_BYTES {
        return Err(Limit::Size.into());
    }
    drop(entry);
    let unpackable = |error| TableError::damaged(ZIP, format!("{error}; unpack it first"));
    let inflated = Inflated::measure(archive.by_index(*index).map_err(unpackable)?, ZIP)?;
    Ok(Zipped::Table(name.clone(), inflated.keep(archive.by_index(*index).map_err(damaged)?)?))
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or_default().to_lowercase()
}

/// Folders, and what the systems that made the archive put into it.
fn is_clutter(path: &str) -> bool {
    let name = file_name(path);
    path.starts_with("__MACOSX/")
        || name.starts_with('.')
        || matches!(name.as_str(), "" | "thumbs.db" | "desktop.ini")
}

/// What comes with a table to describe it.
fn is_document(path: &str) -> bool {
    let name = file_name(path);
    ["readme", "license", "licence"].iter().any(|start| name.starts_with(start))
        || [".pdf", ".md", ".docx", ".html"].iter().any(|end| name.ends_with(end))
}

/// Holds a workbook to the limit, and each part to the size that it declares.
pub(super) fn check_size(bytes: &[u8], format: &str) -> Result<(), TableError> {
    let damaged = |error: ZipError| TableError::damaged(format, error);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(Limit::Size.into());
    }
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        total = total.saturating_add(declared);
        if total > MAX_BYTES {
            return Err(Limit::Size.into());
        }
        let found = io::copy(&mut part.take(declared + 1), &mut io::sink());
        if found.map_err(|error| TableError::damaged(format, error))? > declared {
            return Err(TableError::damaged(format, "a part is larger than it declares"));
        }
    }
    Ok(())
}
