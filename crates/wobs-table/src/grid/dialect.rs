//! Finds a text's separator, its header and where its data begin and end.

use memchr::memmem;
use rayon::prelude::*;

use super::frame::{Frame, Skipped, has_row_names};
use super::header::{OPENING_ROWS, Opening};
use super::lines::{Lines, Record};
use super::record::{BLANKS, Cursor};
use super::text::{TextBody, count_lines};
use super::{Body, Grid, escapes, totals};
use crate::error::{Limit, MAX_COLUMNS, MAX_LINE, TableError};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::values::{is_number, tidy};

/// In order of preference: an earlier one is less likely to occur inside a field.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];
/// Bytes at the end that join the preview.
const TAIL_BYTES: usize = 8192;
/// A longer text is searched for subtotals only if its first or its last rows have a total.
const SEARCHED_BYTES: usize = 1 << 20;
/// What `wobs simulate` puts above its header, before the number of its format.
const SIMULATED: &str = "# wobs simulate, format ";
const SIMULATED_FORMAT: u32 = 1;

/// Text that ends with a line feed, as one separator divides it.
struct Divided<'a> {
    text: &'a mut String,
    separator: u8,
}

impl Lines for Divided<'_> {
    fn records(&self, from: usize) -> impl Iterator<Item = Record> {
        let mut cursor = Cursor::new(self.text, from, self.separator);
        std::iter::from_fn(move || {
            while cursor.at < self.text.len() {
                let from = cursor.at;
                if cursor.is_at_comment() && self.separator != BLANKS
                    || cursor.line().trim_ascii().is_empty()
                {
                    cursor.skip_line();
                    continue;
                }
                let mut cells: Vec<String> = Vec::new();
                cursor.ended = false;
                while !cursor.ended && cells.len() <= MAX_COLUMNS {
                    let Ok(cell) = cursor.field() else { break };
                    cells.push(tidy(&cell).into_owned());
                }
                if !cursor.ended {
                    cursor.skip_line();
                }
                if cells.iter().any(|cell| !cell.is_empty()) || !cursor.ended {
                    return Some(Record { cells, from, to: cursor.at.min(self.text.len()) });
                }
            }
            None
        })
    }

    fn tail(&self) -> usize {
        let before = &self.text.as_bytes()[..self.text.len().saturating_sub(TAIL_BYTES)];
        memchr::memrchr(b'\n', before).map_or(0, |end| end + 1)
    }

    fn row_at(&self, place: usize) -> u32 {
        u32::try_from(count_lines(&self.text.as_bytes()[..place]) + 1).unwrap_or(u32::MAX)
    }

    fn row_after(&self, record: &Record) -> u32 {
        self.row_at(record.to)
    }

    fn may_have_totals(&self, from: usize, to: usize, ends_with_one: bool) -> bool {
        /// Further than a label reaches from its stem.
        const REACH: usize = 100;
        let bytes = &self.text.as_bytes()[from.min(to)..to];
        let is_edge = |byte: &u8| [self.separator, b'\n', b'"'].contains(byte);
        let is_in_label = |at: usize| {
            let before = bytes[..at].iter().rev().take(REACH).take_while(|byte| !is_edge(byte));
            let after = bytes[at..].iter().take(REACH).take_while(|byte| !is_edge(byte));
            str::from_utf8(&bytes[at - before.count()..at + after.count()])
                .is_ok_and(totals::is_label)
        };
        let occurs = |stem: &&str| memmem::find_iter(bytes, stem).any(is_in_label);
        match bytes.len() {
            ..SEARCHED_BYTES => totals::STEMS.iter().any(occurs),
            _ => ends_with_one && totals::STEMS.par_iter().any(occurs),
        }
    }

    /// Blanks take the record's place, so that the parser needs no list of rows to skip.
    fn erase(&mut self, record: &Record) {
        let span = record.from..record.to;
        let blank = |byte: u8| if byte == b'\n' { '\n' } else { ' ' };
        let blanks: String = self.text[span.clone()].bytes().map(blank).collect();
        self.text.replace_range(span, &blanks);
    }
}

/// The opening of a text as one separator divides it.
struct Reading {
    separator: u8,
    opening: Opening,
    /// Whether the header has names that are known, then the share of later rows that look like data.
    merit: (bool, f64),
}

impl Reading {
    fn new(text: &mut String, from: usize, separator: u8, options: &OpenOptions) -> Reading {
        let records = Divided { text, separator }.sample(from, OPENING_ROWS);
        let mut opening = Opening::new(records, options);
        let Opening { header, first, usual, is_named, .. } = opening;
        if let Some(header) = header.filter(|_| separator == BLANKS) {
            rejoin_names(text, &mut opening.records[header], usual);
        }
        let records = &opening.records;
        let width = header.map_or(usual, |header| records[header].cells.len());
        let is_divided = |record: &Record| record.cells.len() >= 2 && record.width() <= width + 1;
        let fits = |record: &&Record| is_divided(record) && record.has_quantity();
        let rows = &records[first.min(records.len())..];
        let share = match rows.len() {
            0 => 0.5,
            count => rows.iter().filter(fits).count() as f64 / count as f64,
        };
        let is_misfit = |name: &String| separator == BLANKS && name.ends_with([',', ';']);
        let merit = match header.map(|header| &records[header].cells) {
            Some(names) if names.iter().any(is_misfit) => (false, 0.0),
            _ if width < 2 => (false, 0.0),
            Some(_) => (is_named && (rows.is_empty() || rows.iter().any(is_divided)), share),
            // Decimal commas under one name are one column, not two without names.
            None => (false, share * if first == 0 { 0.9 } else { 0.4 }),
        };
        Reading { separator, opening, merit }
    }

    /// The header, if there is one, and the rows under it.
    fn table(&self) -> &[Record] {
        let Opening { records, header, first, .. } = &self.opening;
        records.get(header.unwrap_or(*first)..).unwrap_or_default()
    }

    fn is_even(&self) -> bool {
        self.table().windows(2).all(|pair| pair[0].cells.len() == pair[1].cells.len())
    }

    /// Whether blanks seem to have been typed for some of the tabs. One between words is no sign of it.
    fn has_blanks_for_tabs(&self) -> bool {
        let Some((top, rows)) = self.table().split_first() else { return false };
        let is_several = |cell: &String| {
            cell.contains("  ")
                || cell.contains(' ') && !is_number(cell) && cell.split(' ').all(is_number)
        };
        let lacks_names = rows.iter().all(|row| row.width() > top.cells.len());
        self.separator == b'\t'
            && !self.is_even()
            && !has_row_names(rows, top.cells.len())
            && (lacks_names || self.table().iter().flat_map(|row| &row.cells).any(is_several))
    }
}

/// Names that hold a space, over aligned columns, are set apart by tabs or by wider blanks.
fn rejoin_names(text: &str, header: &mut Record, width: usize) {
    header.cells.retain(|name| name != "#");
    let line: String = text[header.from..header.to.min(text.len())].replace('\t', "  ");
    let names: Vec<String> = line
        .split("  ")
        .map(|name| tidy(name).into_owned())
        .filter(|name| !name.is_empty())
        .collect();
    if header.cells.len() > width && names.len() == width {
        header.cells = names;
    }
}

/// Opens text that ends with a line feed.
pub(super) fn open(
    mut text: String,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    if escapes::double_quotes(&mut text) {
        notes.decide("quotes", "escaped with a backslash");
    }
    let Reading { separator, opening, .. } = choose(&mut text, options)?;
    notes.decide("separator", separator_name(separator));
    let mut lines = Divided { text: &mut text, separator };
    let frame = Frame::new(&lines, &opening, notes)?;
    let (from, first_row) = (frame.from, lines.row_at(frame.from));
    let (names, preview) = frame.finish(&mut lines, Skipped::default(), notes)?;
    let body = TextBody { text, from, first_row, separator, width: names.len() };
    Ok(Grid::new(names, preview, Body::Text(body)))
}

/// Takes the separator that the file declares or the caller gives, or else the one that suits it best.
fn choose(text: &mut String, options: &OpenOptions) -> Result<Reading, TableError> {
    let given = options.separator;
    if given.is_some_and(|mark| !mark.is_ascii() || matches!(mark, b'\n' | b'"')) {
        return Err(TableError::BadOptions(
            "the separator must be an ASCII mark but a quote".into(),
        ));
    }
    let opening_lines = text.split_inclusive('\n').take(OPENING_ROWS);
    if let Some(long) = opening_lines.into_iter().position(|line| line.len() > MAX_LINE) {
        return Err(Limit::LineLength(long as u32 + 1).into());
    }
    let first_line: &str = Cursor::new(text, 0, b',').line();
    let format: Option<u32> =
        first_line.strip_prefix(SIMULATED).and_then(|n| n.trim().parse().ok());
    if let Some(newer) = format.filter(|&format| format > SIMULATED_FORMAT) {
        let message =
            format!("a newer wobs simulated it in format {newer}; this one reads format 1");
        return Err(TableError::Unreadable(message));
    }
    let declared: Option<u8> = match first_line.trim_end_matches('\r').trim_matches('"').as_bytes()
    {
        &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark] => Some(mark),
        _ => None,
    };
    let from: usize = if declared.is_some() || format.is_some() { first_line.len() + 1 } else { 0 };
    if let Some(separator) = given.or(declared) {
        return Ok(Reading::new(text, from, separator, options));
    }
    let mut best = Reading::new(text, from, SEPARATORS[0], options);
    for separator in &SEPARATORS[1..] {
        if best.merit < (true, 1.0) {
            let other = Reading::new(text, from, *separator, options);
            // Below a half, one column is the better reading.
            if other.merit > best.merit && other.merit >= (false, 0.5) {
                best = other;
            }
        }
    }
    if best.has_blanks_for_tabs() {
        let other = Reading::new(text, from, BLANKS, options);
        if other.is_even() && other.table().len() == best.table().len() {
            best = other;
        }
    }
    Ok(best)
}

fn separator_name(separator: u8) -> String {
    match separator {
        b',' => "comma".into(),
        b';' => "semicolon".into(),
        b'\t' => "tab".into(),
        BLANKS => "blanks".into(),
        other => format!("`{}`", char::from(other)),
    }
}
