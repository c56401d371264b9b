//! One sheet of a workbook as a table.

mod cells;
mod ods;
mod workbook;

use self::cells::{Cell, Cells, Content};
pub(super) use self::workbook::Format;
use self::workbook::Workbook;
use super::frame::{Frame, Skipped, has_row_names};
use super::header::{OPENING_ROWS, Opening};
use super::lines::Lines;
use super::{BadCell, Body, Grid, Loaded, Want, choose_named, typed};
use crate::error::{TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::panics::contained;
use crate::remedy::Remedy;
use crate::values::{Epoch, is_quantity};

const UNSTORED: &str = "a formula whose value was never stored; open and save the workbook";

pub(super) struct SheetBody {
    cells: Cells,
    /// The place of the first row of data.
    from: usize,
}

pub(super) fn open(
    bytes: &[u8],
    format: Format,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let mut cells = contained(format.described(), || {
        let mut workbook = Workbook::open(bytes, format)?;
        let name = choose_sheet(&mut workbook, options)?;
        notes.open_sheet(&name);
        workbook.sheet(&name)
    })?;
    let opening = Opening::new(cells.sample(0, OPENING_ROWS), options);
    let frame = Frame::new(&cells, &opening, notes)?;
    let from = frame.from;
    let skipped = erase_side_notes(&mut cells, &frame);
    let (names, preview) = frame.finish(&mut cells, skipped, notes)?;
    Ok(Grid::new(names, preview, Body::Sheet(Box::new(SheetBody { cells, from }))))
}

/// The sheet that was asked for, or else the only visible one that holds rows of numbers or dates.
fn choose_sheet(workbook: &mut Workbook<'_>, options: &OpenOptions) -> Result<String, TableError> {
    /// Enough to get past a title and a wide header.
    const CELLS: usize = 2000;
    if let Some(asked) = options.sheet.as_deref() {
        let mut names = workbook.names();
        return Ok(names.swap_remove(choose_named(&names, asked, options)?));
    }
    let mut filled: Vec<(String, bool)> = Vec::new();
    for name in workbook.visible_names() {
        let cells = workbook.first_cells(&name, CELLS)?;
        let all = (0..cells.rows.len()).flat_map(|place| cells.row(place));
        let numbers = all.filter(|cell| is_quantity(&cells.shown(cell))).take(2).count();
        filled.extend((cells.len() > 0).then_some((name, numbers == 2)));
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

/// Erases the cells to the right of the header, and the rows that hold only words beyond an empty
/// column. Unlike the fields of text, cells cannot have slipped there.
fn erase_side_notes(cells: &mut Cells, frame: &Frame) -> Skipped {
    let mut skipped = Skipped::default();
    let (sample, names) = (frame.sample(cells), &frame.names);
    if has_row_names(&sample, names.len()) {
        return skipped;
    }
    let is_gap = |&column: &usize| {
        names[column].is_empty() && sample.iter().all(|row| row.cell(column).is_empty())
    };
    let is_named_pair = |pair: &[String]| pair.iter().all(|name| !name.is_empty());
    let named = names.windows(2).position(is_named_pair).unwrap_or(names.len());
    let left = (0..named).rfind(is_gap).filter(|_| named < names.len()).map_or(0, |gap| gap + 1);
    let table = left..(named..names.len()).find(is_gap).unwrap_or(names.len());
    for place in frame.from..cells.rows.len() {
        let row = cells.row(place);
        let mut kept = row.partition_point(|cell| usize::from(cell.column) < names.len());
        let is_remark = |cell: &Cell| {
            !table.contains(&cell.column.into())
                && matches!(cell.content, Content::Text(code) if !is_quantity(cells.text(code)))
        };
        if row[..kept].iter().all(is_remark) {
            kept = 0;
            skipped.note_rows += 1;
        }
        for cell in &row[kept..] {
            skipped.notes.add(|| (cell.row + 1, cells.shown(cell)));
        }
        cells.shorten(place, kept);
    }
    skipped
}

impl SheetBody {
    fn places(&self) -> impl Iterator<Item = usize> + Clone {
        (self.from..self.cells.rows.len()).filter(|&place| !self.cells.row(place).is_empty())
    }

    pub(super) fn epoch(&self) -> Epoch {
        self.cells.epoch
    }

    /// The value of the cell in the row with this number, if it is a number and not text.
    pub(super) fn true_number(&self, row: u32, column: usize) -> Option<f64> {
        match self.cells.get(self.cells.place_of(row.checked_sub(1)?)?, column)?.content {
            Content::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The cells of a column's first rows that are text.
    pub(super) fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        let cells = self.places().take(super::PREVIEW_ROWS);
        cells.filter_map(move |place| match self.cells.get(place, column)?.content {
            Content::Text(code) => Some(self.cells.text(code)),
            _ => None,
        })
    }

    pub(super) fn load(&self, grid: &Grid, wanted: &[(usize, Want)], notes: &mut Notes) -> Loaded {
        let rows = self.places().map(|place| self.cells.row_at(place)).collect();
        let mut loaded = Loaded { rows, ..Loaded::default() };
        for &(column, want) in wanted {
            let cells = self.places().map(|place| self.cells.get(place, column));
            let values = cells.clone().map(|cell| self.cells.value(cell));
            loaded.columns.push(typed::column(values, want));
            loaded.bad_cells.extend(cells.clone().flatten().filter_map(|cell| {
                let what = match cell.content {
                    Content::Error(code) => self.cells.text(code).into(),
                    Content::Unstored => UNSTORED.into(),
                    _ => return None,
                };
                Some(BadCell { row: cell.row + 1, column, what })
            }));
            let name = quote(&grid.name(column));
            let is_repeated =
                |cell: &&Cell| cell.is_copy && matches!(cell.content, Content::Number(_));
            if let Some(cell) = cells.flatten().find(is_repeated).filter(|_| want == Want::Numbers)
            {
                let message = format!(
                    "a merged number in {name} counts in each of its rows, such as row {}",
                    cell.row + 1
                );
                let remedy = Remedy::new("if it is their sum, unmerge the cell");
                notes.assume("merged_number", message, [remedy]);
            }
            let mut formulas = self.cells.blank_formulas.iter();
            let is_loaded = |row: u32| loaded.rows.binary_search(&(row + 1)).is_ok();
            if let Some((row, _)) =
                formulas.find(|&&(row, own)| usize::from(own) == column && is_loaded(row))
            {
                let message = format!(
                    "the formula in row {} of {name} shows 0 or nothing, as every formula of the \
                     sheet does, so its value may never have been computed",
                    row + 1
                );
                let remedy = Remedy::new("open the workbook, recalculate it and save it");
                notes.assume("formula_not_computed", message, [remedy]);
            }
        }
        loaded.bad_cells.sort_by_key(|cell| (cell.row, cell.column));
        loaded.bad_cells.dedup_by_key(|cell| (cell.row, cell.column));
        loaded
    }
}
