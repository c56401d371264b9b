//! Workbooks in the formats xlsx, xlsb, xls and ods, through calamine.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::io::Cursor;

use calamine::{
    Data, DataRef, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, Xlsb,
    Xlsx,
};

use super::cells::Cells;
use super::ods;
use crate::error::TableError;
use crate::grid::archive;
use crate::values::Epoch;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::grid) enum Format {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
}

impl Format {
    pub(in crate::grid) fn name(self) -> &'static str {
        ["xlsx", "xlsb", "xls", "ods"][self as usize]
    }

    pub(super) fn described(self) -> &'static str {
        ["an xlsx workbook", "an xlsb workbook", "an xls workbook", "an ods workbook"]
            [self as usize]
    }

    fn damaged(self, reason: impl Display) -> TableError {
        TableError::damaged(self.described(), reason)
    }
}

pub(super) struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    format: Format,
    epoch: Epoch,
    /// For ods, whose merged cells calamine does not give.
    merged: HashMap<String, Vec<Dimensions>>,
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8], format: Format) -> Result<Workbook<'a>, TableError> {
        if format != Format::Xls {
            archive::check_size(bytes, format.described())?;
        }
        let merged = if format == Format::Ods { ods::merged_cells(bytes)? } else { HashMap::new() };
        let file = Cursor::new(bytes);
        let sheets = match format {
            Format::Xlsx => Sheets::Xlsx(Xlsx::new(file).map_err(|error| format.damaged(error))?),
            Format::Xlsb => Sheets::Xlsb(Xlsb::new(file).map_err(|error| format.damaged(error))?),
            Format::Ods => Sheets::Ods(Ods::new(file).map_err(|error| format.damaged(error))?),
            Format::Xls => Sheets::Xls(Xls::new(file).map_err(|error| {
                // An xlsx workbook with a password is wrapped in the old container.
                let name: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
                if matches!(error, XlsError::Password)
                    || memchr::memmem::find(bytes, &name).is_some()
                {
                    let message =
                        "it is a password-protected workbook; save it without the password";
                    return TableError::Unreadable(message.into());
                }
                format.damaged(format_args!("{error}; if it opens elsewhere, save it as xlsx"))
            })?),
        };
        let is_1904 = match &sheets {
            Sheets::Xlsx(book) => book.has_1904_epoch(),
            Sheets::Xlsb(book) => book.has_1904_epoch(),
            Sheets::Xls(book) => book.has_1904_epoch(),
            Sheets::Ods(_) => false,
        };
        let epoch = if is_1904 { Epoch::Year1904 } else { Epoch::Year1900 };
        Ok(Workbook { sheets, format, epoch, merged })
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    pub(super) fn visible_names(&self) -> Vec<String> {
        let sheets = self.sheets.sheets_metadata().iter();
        sheets
            .filter(|own| own.typ == SheetType::WorkSheet && own.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    /// A whole sheet, with its merged cells filled.
    pub(super) fn sheet(&mut self, name: &str) -> Result<Cells, TableError> {
        let format = self.format;
        let mut formulas: HashSet<(u32, u32)> = HashSet::new();
        if format != Format::Xlsx {
            // A formula that calamine cannot spell still has its value.
            let range = self.sheets.worksheet_formula(name).unwrap_or_default();
            let (top, left) = range.start().unwrap_or_default();
            let place = |(row, column, _)| (top + row as u32, left + column as u32);
            formulas.extend(range.used_cells().map(place));
        }
        let mut cells = self.read(name, usize::MAX, &mut formulas)?;
        if format != Format::Xlsx {
            formulas.into_iter().try_for_each(|place| cells.push(place, &DataRef::Empty, true))?;
            cells.blank_formulas.sort_unstable();
            cells.trust_empty_formulas();
        }
        let merged = match &mut self.sheets {
            Sheets::Xlsx(book) => {
                book.merge_cells_by_sheet_name(name).map_err(|e| format.damaged(e))
            }
            Sheets::Xlsb(book) => {
                book.merge_cells_by_sheet_name(name).map_err(|e| format.damaged(e))
            }
            Sheets::Xls(book) => {
                book.merge_cells_by_sheet_name(name).map_err(|e| format.damaged(e))
            }
            Sheets::Ods(_) => Ok(self.merged.remove(name).unwrap_or_default()),
        };
        cells.arrange(merged?)?;
        Ok(cells)
    }

    pub(super) fn first_cells(&mut self, name: &str, limit: usize) -> Result<Cells, TableError> {
        let mut cells = self.read(name, limit, &mut HashSet::new())?;
        cells.arrange(Vec::new())?;
        Ok(cells)
    }

    /// Reads up to `limit` cells, and takes those that have a value out of `formulas`.
    fn read(
        &mut self,
        name: &str,
        limit: usize,
        formulas: &mut HashSet<(u32, u32)>,
    ) -> Result<Cells, TableError> {
        let (format, mut cells) = (self.format, Cells::new(self.epoch));
        match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let mut reader =
                    book.worksheet_cells_reader(name).map_err(|e| format.damaged(e))?;
                while cells.len() < limit
                    && let Some(cell) =
                        reader.next_cell_with_formula_metadata().map_err(|e| format.damaged(e))?
                {
                    cells.push(cell.pos, &cell.value, cell.formula.is_some())?;
                }
            }
            Sheets::Xlsb(book) => {
                let mut reader =
                    book.worksheet_cells_reader(name).map_err(|e| format.damaged(e))?;
                while cells.len() < limit
                    && let Some(cell) = reader.next_cell().map_err(|e| format.damaged(e))?
                {
                    let place = cell.get_position();
                    cells.push(place, cell.get_value(), formulas.remove(&place))?;
                }
            }
            sheets => {
                let range = sheets.worksheet_range(name).map_err(|e| format.damaged(e))?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells().take(limit) {
                    let place = (top + row as u32, left + column as u32);
                    cells.push(place, &borrowed(value), formulas.remove(&place))?;
                }
            }
        }
        Ok(cells)
    }
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) => DataRef::SharedString(text),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::DateTimeIso(text) => DataRef::DateTimeIso(text.clone()),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}
