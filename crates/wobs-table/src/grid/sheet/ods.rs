//! What calamine leaves undone for OpenDocument: merged cells, and a bound on repeated ones.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Limit, MAX_BYTES, TableError};

/// What calamine keeps for each place of a sheet, empty or not: a value and a formula, twice over.
const BYTES_A_CELL: u64 = 128;

fn damaged(reason: impl std::fmt::Display) -> TableError {
    TableError::damaged("an ods workbook", reason)
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let value = element.try_get_attribute(name).ok()??.value;
    Some(quick_xml::escape::unescape(&value).ok()?.into_owned())
}

fn count(element: &BytesStart<'_>, name: &str) -> u32 {
    let number = attribute(element, name).and_then(|text| text.parse::<u64>().ok());
    number.map_or(1, |number| number.try_into().unwrap_or(u32::MAX))
}

/// The cells of each sheet that span several rows. A few bytes can repeat a cell a billion times, so
/// the sheets are held to the limit on size on the way.
pub(super) fn merged_cells(bytes: &[u8]) -> Result<HashMap<String, Vec<Dimensions>>, TableError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let content = archive.by_name("content.xml").map_err(damaged)?;
    let mut reader = Reader::from_reader(BufReader::new(content));
    reader.config_mut().check_end_names = false;
    let mut merged: HashMap<String, Vec<Dimensions>> = HashMap::new();
    let (mut buffer, mut sheet) = (Vec::new(), String::new());
    let (mut row, mut next_row, mut column, mut width) = (0u32, 0u32, 0u32, 0u32);
    let (mut earlier_sheets, mut size) = (0u64, 0u64);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(merged),
            _ => continue,
        };
        match element.name().as_ref() {
            "table:table" => {
                sheet = attribute(&element, "table:name").unwrap_or_default();
                (next_row, width, earlier_sheets) = (0, 0, size);
            }
            "table:table-row" => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count(&element, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let spanned = count(&element, "table:number-rows-spanned");
                if spanned > 1 {
                    let end = (row.saturating_add(spanned - 1), column);
                    let area = Dimensions { start: (row, column), end };
                    merged.entry(sheet.clone()).or_default().push(area);
                }
                column = column.saturating_add(count(&element, "table:number-columns-repeated"));
                let mut names = element.attributes().flatten().map(|own| own.key);
                if names
                    .any(|name| name.as_ref().contains("value") || name.as_ref() == "table:formula")
                {
                    width = width.max(column);
                    size = earlier_sheets.saturating_add(u64::from(next_row) * u64::from(width));
                    if size > MAX_BYTES / BYTES_A_CELL {
                        return Err(Limit::Size.into());
                    }
                }
            }
            _ => {}
        }
    }
}
