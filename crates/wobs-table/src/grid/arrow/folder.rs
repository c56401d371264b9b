//! A folder of Parquet files as one table, as Spark, Dask, DuckDB and pyarrow write it.

use std::fs;
use std::path::{Path, PathBuf};

use super::kind::Kind;
use super::parquet::{self, PARQUET};
use super::part::{Column, Origin};
use super::{check, grid};
use crate::error::{TableError, list};
use crate::grid::{Grid, bytes};
use crate::notes::Notes;
use crate::options::OpenOptions;

/// Deeper than any partitioning; a link may lead back into the folder.
const MAX_DEPTH: usize = 16;

pub(in crate::grid) fn from_folder(
    folder: &Path,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let mut files = Vec::new();
    gather(folder, 0, &mut files)?;
    // Part 10 comes after part 9.
    files.sort_by_cached_key(|file| {
        (file.parent().map(Path::to_owned), file.as_os_str().len(), file.clone())
    });
    let (mut parts, mut others) = (Vec::new(), Vec::new());
    let (mut rows, mut size) = (0, 0);
    for file in files {
        let within = file.strip_prefix(folder).unwrap_or(&file);
        let name = within.to_string_lossy().replace('\\', "/");
        let is_named_so = file.extension().is_some_and(|end| end == "parquet" || end == "pq");
        if !is_named_so && !bytes::starts_with(&file, crate::grid::open::PARQUET)? {
            others.push(name);
            continue;
        }
        let stored = bytes::read(&file)?;
        let length = stored.len() as u64;
        let (mut part, own_size) = parquet::open(stored).map_err(|error| match error {
            TableError::Unreadable(message) => {
                TableError::Unreadable(format!("`{name}`: {message}"))
            }
            other => other,
        })?;
        (rows, size) = (rows + part.rows, size + own_size.max(length));
        check(rows, size, 0)?;
        for (key, value) in name
            .rsplit('/')
            .skip(1)
            .filter_map(|step| step.split_once('='))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            let value = (value != "__HIVE_DEFAULT_PARTITION__").then(|| unescape(value));
            let column = Column::new(&unescape(key), Kind::Text, Origin::Constant(value));
            if part.columns.iter().all(|own| own.name != column.name) {
                part.columns.push(column);
            }
        }
        part.name = Some(name);
        parts.push(part);
    }
    if parts.is_empty() {
        return Err(TableError::Unreadable(
            "it is a folder with no Parquet files; name a file".into(),
        ));
    }
    if !others.is_empty() {
        let message =
            format!("files of the folder that are not Parquet are skipped: {}", list(others));
        notes.ignore("file_skipped", message, []);
    }
    notes.decide("format", format!("a folder of Parquet files ({})", parts.len()));
    grid(PARQUET, parts, options, notes)
}

fn gather(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), TableError> {
    if depth > MAX_DEPTH {
        return Err(TableError::Unreadable(
            "its folders are nested too deeply, or in a loop".into(),
        ));
    }
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if matches!(&*name, "_delta_log" | ".hoodie") || name.ends_with(".metadata.json") {
            let message = "it is a Delta, Hudi or Iceberg table, whose files also hold deleted rows; \
                           export its present state as Parquet";
            return Err(TableError::Unreadable(message.into()));
        }
        match () {
            // Writers keep markers, checksums and unfinished parts under such names.
            () if name.starts_with('.') || name.starts_with('_') && !name.contains('=') => {}
            () if path.is_dir() => gather(&path, depth + 1, files)?,
            () if fs::metadata(&path)?.is_file() => files.push(path),
            () => {}
        }
    }
    Ok(())
}

/// Undoes the `%20` of a partition's name.
fn unescape(text: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let Some((&first, after)) = rest.split_first() {
        let digits =
            after.get(..2).filter(|two| first == b'%' && two.iter().all(u8::is_ascii_hexdigit));
        let byte = digits.and_then(|two| u8::from_str_radix(str::from_utf8(two).ok()?, 16).ok());
        bytes.push(byte.unwrap_or(first));
        rest = &after[if byte.is_some() { 2 } else { 0 }..];
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
