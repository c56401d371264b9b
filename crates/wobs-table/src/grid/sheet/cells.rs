//! The cells of one sheet that hold something, with their types.

use std::borrow::Cow;
use std::ops::Range;

use calamine::{DataRef, Dimensions};

use crate::dictionary::Dictionary;
use crate::error::{Limit, MAX_BYTES, MAX_COLUMNS, MAX_ROWS, TableError};
use crate::grid::lines::{Lines, Record};
use crate::grid::typed::Value;
use crate::grid::{TAIL_ROWS, totals};
use crate::options::DateOrder;
use crate::values::{DateText, Epoch, MICROS_A_DAY, tidy};

/// As many as fit into the limit on size.
const MAX_CELLS: usize = (MAX_BYTES / size_of::<Cell>() as u64) as usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Number(f64),
    Moment(f64),
    Duration(f64),
    Clock(f64),
    /// The code of a text.
    Text(u32),
    /// The code of a text such as `#REF!`.
    Error(u32),
    /// A formula without a value.
    Unstored,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    /// Counted from 0, as the column is.
    pub(super) row: u32,
    pub(super) column: u16,
    /// Whether it is a lower row of a merged cell.
    pub(super) is_copy: bool,
    pub(super) content: Content,
}

#[derive(Default)]
pub(super) struct Cells {
    /// By row, and then by column.
    cells: Vec<Cell>,
    /// The cells of each row that has any. A row that is erased keeps its place, with none.
    pub(super) rows: Vec<(u32, Range<usize>)>,
    texts: Dictionary,
    pub(super) epoch: Epoch,
    /// The row and column of each formula, as long as none has shown a value but 0 or no text.
    pub(super) blank_formulas: Vec<(u32, u16)>,
    has_computed_formula: bool,
}

impl Cells {
    pub(super) fn new(epoch: Epoch) -> Cells {
        Cells { epoch, ..Cells::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Adds a cell, in any order until they are [arranged](Cells::arrange).
    pub(super) fn push(
        &mut self,
        (row, column): (u32, u32),
        value: &DataRef<'_>,
        is_formula: bool,
    ) -> Result<(), Limit> {
        let content = match value {
            DataRef::Empty => is_formula.then_some(Content::Unstored),
            value => self.content(value),
        };
        match () {
            () if content.is_none() && !is_formula => return Ok(()),
            () if row as usize >= MAX_ROWS => return Err(Limit::Rows),
            () if column as usize >= MAX_COLUMNS => return Err(Limit::Columns),
            () if self.cells.len() >= MAX_CELLS => return Err(Limit::Size),
            () => {}
        }
        let column = column as u16;
        match content {
            _ if !is_formula || self.has_computed_formula => {}
            Some(Content::Unstored) => {}
            None | Some(Content::Number(0.0) | Content::Clock(0.0) | Content::Duration(0.0)) => {
                self.blank_formulas.push((row, column));
            }
            Some(_) => (self.has_computed_formula, self.blank_formulas) = (true, Vec::new()),
        }
        self.cells.extend(content.map(|content| Cell { row, column, is_copy: false, content }));
        Ok(())
    }

    fn content(&mut self, value: &DataRef<'_>) -> Option<Content> {
        // A spreadsheet keeps no more than milliseconds.
        let length = |days: f64| (days * MICROS_A_DAY / 1e3).round() * 1e3;
        let text = match value {
            DataRef::Empty => return None,
            DataRef::Int(number) => return Some(Content::Number(*number as f64)),
            DataRef::Float(number) if number.is_finite() => return Some(Content::Number(*number)),
            DataRef::DateTime(time) if length(time.as_f64()).is_finite() => {
                return Some(match time.as_f64() {
                    days if time.is_duration() => Content::Duration(length(days)),
                    days if (0.0..1.0).contains(&days) => Content::Clock(length(days)),
                    days => Content::Moment(self.epoch.moment(days)),
                });
            }
            DataRef::Float(_) | DataRef::DateTime(_) => {
                return Some(Content::Error(self.texts.code("#NUM!")));
            }
            DataRef::Error(error) => {
                return Some(Content::Error(self.texts.code(&error.to_string())));
            }
            DataRef::Bool(flag) => ["FALSE", "TRUE"][usize::from(*flag)],
            DataRef::DateTimeIso(text) => {
                let date = DateText::parse(text).filter(|date| date.offset().is_none());
                match date.and_then(|date| date.moment(DateOrder::YearFirst)) {
                    Some(moment) => return Some(Content::Moment(moment)),
                    None => text,
                }
            }
            // OpenDocument has one type for times of day and lengths of time.
            DataRef::DurationIso(text) => match iso_duration(text) {
                Some(micros @ 0.0..MICROS_A_DAY) => return Some(Content::Clock(micros)),
                Some(micros) => return Some(Content::Duration(micros)),
                None => text,
            },
            DataRef::String(text) => text,
            DataRef::SharedString(text) => text,
        };
        let text = tidy(text);
        (!text.is_empty()).then(|| Content::Text(self.texts.code(&text)))
    }

    /// Takes formulas without a value for empty text if others have one. Only xlsx tells the two apart.
    pub(super) fn trust_empty_formulas(&mut self) {
        if self.has_computed_formula {
            self.cells.retain(|cell| cell.content != Content::Unstored);
        }
    }

    /// Puts the cells in order, and lets each merged cell fill the rows that it spans.
    pub(super) fn arrange(&mut self, mut merged: Vec<Dimensions>) -> Result<(), TableError> {
        self.index()?;
        merged.sort_unstable_by_key(|area| (area.start.1, area.start.0));
        let mut copies: Vec<Cell> = Vec::new();
        let mut reached = None;
        for Dimensions { start: (top, column), end: (bottom, _) } in merged {
            // Areas that overlap are damage, and would multiply the work.
            if reached >= Some((column, top)) {
                continue;
            }
            reached = Some((column, bottom));
            let Some(first) = self.place_of(top) else { continue };
            let Some(&cell) = self.get(first, column as usize) else { continue };
            // Only rows with cells of their own: one record that is merged throughout stays one.
            for (below, &(row, _)) in self.rows.iter().enumerate().skip(first + 1) {
                if row > bottom {
                    break;
                }
                if self.get(below, column as usize).is_none() {
                    copies.push(Cell { row, is_copy: true, ..cell });
                }
            }
            if self.cells.len() + copies.len() > MAX_CELLS {
                return Err(Limit::Size.into());
            }
        }
        if !copies.is_empty() {
            self.cells.extend(copies);
            self.index()?;
        }
        let mut has_durations = vec![false; MAX_COLUMNS];
        for cell in self.cells.iter().filter(|cell| matches!(cell.content, Content::Duration(_))) {
            has_durations[usize::from(cell.column)] = true;
        }
        for cell in self.cells.iter_mut().filter(|cell| has_durations[usize::from(cell.column)]) {
            if let Content::Clock(micros) = cell.content {
                cell.content = Content::Duration(micros);
            }
        }
        Ok(())
    }

    fn index(&mut self) -> Result<(), TableError> {
        let place = |cell: &Cell| (cell.row, cell.column);
        self.cells.sort_by_key(place);
        if let Some(pair) = self.cells.windows(2).find(|pair| place(&pair[0]) == place(&pair[1])) {
            let reason = format!("row {} has two cells in one place", pair[0].row + 1);
            return Err(TableError::damaged("a workbook", reason));
        }
        self.rows.clear();
        let mut from = 0;
        for row in self.cells.chunk_by(|a, b| a.row == b.row) {
            self.rows.push((row[0].row, from..from + row.len()));
            from += row.len();
        }
        Ok(())
    }

    /// The place among the rows of the one with this number, counted from 0.
    pub(super) fn place_of(&self, row: u32) -> Option<usize> {
        self.rows.binary_search_by_key(&row, |(own, _)| *own).ok()
    }

    pub(super) fn row(&self, place: usize) -> &[Cell] {
        &self.cells[self.rows[place].1.clone()]
    }

    /// Keeps only a row's first cells.
    pub(super) fn shorten(&mut self, place: usize, count: usize) {
        let cells = &mut self.rows[place].1;
        cells.end = cells.start + count;
    }

    pub(super) fn get(&self, place: usize, column: usize) -> Option<&Cell> {
        let row = self.row(place);
        row.binary_search_by_key(&column, |cell| cell.column.into()).ok().map(|at| &row[at])
    }

    pub(super) fn text(&self, code: u32) -> &str {
        self.texts.names.get(code as usize)
    }

    /// What a cell loads as.
    pub(super) fn value(&self, cell: Option<&Cell>) -> Value<'_> {
        match cell.map(|cell| cell.content) {
            None | Some(Content::Error(_) | Content::Unstored) => Value::Empty,
            Some(Content::Number(number)) => Value::Number(number),
            Some(Content::Moment(micros)) => Value::Moment(micros),
            Some(Content::Duration(micros)) => Value::Duration(micros),
            Some(Content::Clock(micros)) => Value::Clock(micros),
            Some(Content::Text(code)) => Value::Text(Cow::Borrowed(self.text(code))),
        }
    }

    /// What a cell previews as. One with a fault is a missing value, so that its column is still
    /// recognised and the fault is then reported.
    pub(super) fn shown(&self, cell: &Cell) -> String {
        match cell.content {
            Content::Error(_) | Content::Unstored => "#N/A".into(),
            _ => self.value(Some(cell)).text().into_owned(),
        }
    }
}

/// The microseconds in `PT120H30M00S` or `-P5DT30M`.
fn iso_duration(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let text = text.strip_prefix('P')?;
    let (days, mut rest) = text.split_once('T').unwrap_or((text, ""));
    let days: f64 = if days.is_empty() { 0.0 } else { days.strip_suffix('D')?.parse().ok()? };
    let mut seconds = 86_400.0 * days;
    for (letter, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            seconds += length * number.parse::<f64>().ok()?;
            rest = after;
        }
    }
    Some((sign * seconds * 1e6).round()).filter(|micros| rest.is_empty() && micros.is_finite())
}

impl Lines for Cells {
    fn records(&self, from: usize) -> impl Iterator<Item = Record> {
        (from..self.rows.len()).filter_map(|place| {
            let row = self.row(place);
            let mut cells = vec![String::new(); usize::from(row.last()?.column) + 1];
            row.iter().for_each(|cell| cells[usize::from(cell.column)] = self.shown(cell));
            Some(Record { cells, from: place, to: place + 1 })
        })
    }

    fn tail(&self) -> usize {
        self.rows.len().saturating_sub(TAIL_ROWS)
    }

    fn row_at(&self, place: usize) -> u32 {
        self.rows.get(place).map_or(u32::MAX, |(row, _)| row + 1)
    }

    fn row_after(&self, record: &Record) -> u32 {
        self.row_at(record.from) + 1
    }

    fn may_have_totals(&self, from: usize, to: usize, _: bool) -> bool {
        let is_label: Vec<bool> = self.texts.names.iter().map(totals::is_label).collect();
        let mut cells = (from..to).flat_map(|place| self.row(place));
        cells.any(|cell| matches!(cell.content, Content::Text(code) if is_label[code as usize]))
    }

    fn erase(&mut self, record: &Record) {
        self.shorten(record.from, 0);
    }
}
