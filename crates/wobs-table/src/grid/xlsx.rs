//! A sheet of a workbook, turned into delimited text so that one parser finds headers and values.

use std::io::{self, Cursor, Read, Write};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::arrow::contained;
use super::{Grid, dialect};
use crate::error::{Limit, MAX_BYTES, MAX_COLUMNS, MAX_ROWS, TableError, list, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::remedy::Remedy;
use crate::values::push_number;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(reason: impl std::fmt::Display) -> TableError {
    TableError::damaged("an xlsx workbook", reason)
}

pub(super) fn open(
    bytes: &[u8],
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let text: String = contained("an xlsx workbook", || {
        check_size(bytes)?;
        let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let name: String = choose_sheet(&mut workbook, options)?;
        notes.decide("sheet", quote(&name));
        sheet_text(&mut workbook, &name)
    })?;
    dialect::open(text, options, Some(b','), true, notes)
}

/// Holds the archive to the limit, and each part to the size that it declares.
fn check_size(bytes: &[u8]) -> Result<(), TableError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(Limit::Size.into());
    }
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared: u64 = part.size();
        total = total.saturating_add(declared);
        if total > MAX_BYTES {
            return Err(Limit::Size.into());
        }
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(())
}

/// The sheet that was asked for, or else the only visible one that holds rows of numbers or dates.
fn choose_sheet(workbook: &mut Workbook<'_>, options: &OpenOptions) -> Result<String, TableError> {
    let names: Vec<String> = workbook.sheet_names();
    if let Some(asked) = options.sheet.as_deref() {
        let by_name = names.iter().find(|name| name.to_lowercase() == asked.to_lowercase());
        let by_place = || names.get(asked.parse::<usize>().ok()?.checked_sub(1)?);
        return by_name.or_else(by_place).cloned().ok_or_else(|| {
            let cause: String =
                format!("no sheet is named {}; the sheets are {}", quote(asked), list(&names));
            TableError::unclear(cause, [Remedy::new("").ask(options.sheet_option, "NAME")])
        });
    }
    let mut filled: Vec<(String, bool)> = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            filled.extend(has_numbers(workbook, &sheet.name)?.map(|numbers| (sheet.name, numbers)));
        }
    }
    if filled.iter().any(|(_, numbers)| *numbers) {
        filled.retain(|(_, numbers)| *numbers);
    }
    match filled.as_slice() {
        [] => Err(TableError::Empty),
        [(name, _)] => Ok(name.clone()),
        _ => Err(TableError::SeveralSheets(filled.into_iter().map(|(name, _)| name).collect())),
    }
}

/// Whether a sheet's first cells hold numbers or dates, as text or not; None if it is empty.
fn has_numbers(workbook: &mut Workbook<'_>, name: &str) -> Result<Option<bool>, TableError> {
    /// Enough to get past a title and a wide header.
    const CELLS: usize = 2000;
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut filled, mut numbers): (usize, usize) = (0, 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)?.filter(|_| filled < CELLS) {
        let mut text: Vec<u8> = Vec::new();
        push_cell(cell.get_value(), &mut text)?;
        filled += usize::from(!text.is_empty());
        let text = String::from_utf8_lossy(&text);
        numbers += usize::from(crate::values::is_quantity(text.trim_matches('"')));
    }
    Ok((filled > 0).then_some(numbers >= 2))
}

fn sheet_text(workbook: &mut Workbook<'_>, name: &str) -> Result<String, TableError> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut text: Vec<u8> = Vec::new();
    let mut last: Option<(u32, u32)> = None;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        match () {
            () if last >= Some((row, column)) => return Err(damaged("its cells are out of order")),
            () if row as usize >= MAX_ROWS => return Err(Limit::Rows.into()),
            () if column as usize >= MAX_COLUMNS => return Err(Limit::Columns.into()),
            () if text.len() as u64 > MAX_BYTES => return Err(Limit::Size.into()),
            () => {}
        }
        let (last_row, last_column) = last.replace((row, column)).unwrap_or_default();
        let commas: u32 = column - if row == last_row { last_column } else { 0 };
        text.extend(std::iter::repeat_n(b'\n', (row - last_row) as usize));
        text.extend(std::iter::repeat_n(b',', commas as usize));
        push_cell(cell.get_value(), &mut text)?;
    }
    text.push(b'\n');
    String::from_utf8(text).map_err(damaged)
}

fn push_cell(value: &DataRef<'_>, text: &mut Vec<u8>) -> io::Result<()> {
    let mut quoted = |cell: &str| write!(text, "\"{}\"", cell.replace('"', "\"\""));
    match value {
        DataRef::Empty => Ok(()),
        DataRef::SharedString(cell) => quoted(cell),
        DataRef::String(cell) | DataRef::DateTimeIso(cell) | DataRef::DurationIso(cell) => {
            quoted(cell)
        }
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Bool(flag) => write!(text, "{}", if *flag { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => quoted(&error.to_string()),
        DataRef::Float(number) => {
            push_number(*number, text);
            Ok(())
        }
        // As it is shown: as a number it would silently be in days.
        DataRef::DateTime(length) if length.is_duration() || length.as_f64() < 1.0 => {
            let seconds: i64 = (length.as_f64() * 86_400.0).round() as i64;
            write!(text, "{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            write!(text, "{year:04}-{month:02}-{day:02}")?;
            match (hour, minute, second, milli) {
                (0, 0, 0, 0) => Ok(()),
                _ => write!(text, "T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
            }
        }
    }
}
