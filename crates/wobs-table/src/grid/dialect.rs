//! Finds a text's separator, its header and where its data begin and end.

use std::cmp::Reverse;

use super::record::{BLANKS, Cursor};
use super::text::TextBody;
use super::{Body, Grid, PREVIEW_ROWS};
use crate::error::{Limit, MAX_COLUMNS, MAX_LINE, TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::values::{is_quantity, keyword, tidy};

/// In order of preference: an earlier one is less likely to occur inside a field.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', BLANKS];
/// Records among which the header is sought.
const OPENING_ROWS: usize = 120;
/// Bytes beyond which a preview stops, so that very wide files cost little.
const PREVIEW_BYTES: usize = MAX_LINE;
/// Bytes at the end that join the preview, since files that are sorted by age keep their ends there.
const TAIL_BYTES: usize = 8192;
/// What `wobs simulate` puts above its header, before the number of its format.
const SIMULATED: &str = "# wobs simulate, format ";
const SIMULATED_FORMAT: u32 = 1;

/// A record that is not empty.
struct Record {
    cells: Vec<String>,
    from: usize,
    to: usize,
}

impl Record {
    fn has_quantity(&self) -> bool {
        self.cells.iter().any(|cell| is_quantity(cell))
    }

    /// The number of cells up to the last that holds something.
    fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

fn records(text: &str, from: usize, separator: u8, limit: usize) -> Vec<Record> {
    let mut found: Vec<Record> = Vec::new();
    let mut cursor = Cursor::new(text, from, separator);
    let mut taken: usize = 0;
    while cursor.at < text.len() && found.len() < limit && taken < PREVIEW_BYTES {
        let from: usize = cursor.at;
        if cursor.is_at_comment() && separator != BLANKS || cursor.line().trim_ascii().is_empty() {
            cursor.skip_line();
            continue;
        }
        let mut cells: Vec<String> = Vec::new();
        cursor.ended = false;
        while !cursor.ended && cells.len() <= MAX_COLUMNS {
            match cursor.field() {
                Ok(cell) => cells.push(tidy(&cell).into_owned()),
                Err(_) => break,
            }
        }
        if !cursor.ended {
            cursor.skip_line();
        }
        taken += cursor.at - from;
        if cells.iter().any(|cell| !cell.is_empty()) || !cursor.ended {
            found.push(Record { cells, from, to: cursor.at });
        }
    }
    found
}

/// The opening of a text as one separator divides it.
struct Reading {
    separator: u8,
    records: Vec<Record>,
    header: Option<usize>,
    /// The first record of data.
    first: usize,
    /// Whether the header has names that are known, then the share of later rows that look like data.
    merit: (bool, f64),
}

impl Reading {
    fn new(text: &str, from: usize, separator: u8, options: &OpenOptions) -> Reading {
        let mut records: Vec<Record> = records(text, from, separator, OPENING_ROWS);
        let mut widths: Vec<usize> =
            records.iter().filter(|record| record.has_quantity()).map(Record::width).collect();
        widths.sort_unstable();
        let usual: usize = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let is_data = |record: &Record| {
            record.width() >= usual && record.has_quantity() && !record.cells[0].starts_with("# ")
        };
        let roles = |index: usize| (options.known_names)(&records[index].cells);
        // A title can look like data, and a header can hold a number, but neither does so for long.
        let run: usize = (0..records.len())
            .find(|&index| records[index..].iter().take(2).all(is_data))
            .unwrap_or(records.len());
        let named: Option<usize> = (0..records.len())
            .filter(|&index| match records[index].has_quantity() {
                true => index <= run && roles(index) >= 3,
                false => roles(index) >= 2 && (index <= run || records[index].width() > usual),
            })
            // Of equals the first, so that a header which comes again never hides the rows above it.
            .min_by_key(|&index| (Reverse(roles(index)), records[index].width().abs_diff(usual)));
        let data: usize = records.iter().position(is_data).unwrap_or(records.len().min(1));
        let start: usize =
            records[..data].iter().rposition(|r| !r.has_quantity()).map_or(0, |at| at + 1);
        let above: Option<usize> = start.checked_sub(1).filter(|&above| {
            let width: usize = records[above].cells.len();
            // A header between tabs may stand over rows between blanks; R leaves out one name.
            width >= usual || width >= 2 && width + 1 >= usual
        });
        let header: Option<usize> = named.or(above);
        let first: usize = header.map_or(start, |header| header + 1);
        if let Some(header) = header.filter(|_| separator == BLANKS) {
            rejoin_names(text, &mut records[header], usual);
        }
        let width: usize = header.map_or(usual, |header| records[header].cells.len());
        let is_divided = |record: &Record| record.cells.len() >= 2 && record.width() <= width + 1;
        let fits = |record: &&Record| is_divided(record) && record.has_quantity();
        let rows: &[Record] = &records[first.min(records.len())..];
        let share: f64 = match rows.len() {
            0 => 0.5,
            count => rows.iter().filter(fits).count() as f64 / count as f64,
        };
        let is_misfit = |name: &String| separator == BLANKS && name.ends_with([',', ';']);
        let merit: (bool, f64) = match header.map(|header| &records[header].cells) {
            Some(names) if names.iter().any(is_misfit) => (false, 0.0),
            _ if width < 2 => (false, 0.0),
            Some(_) => (named.is_some() && (rows.is_empty() || rows.iter().any(is_divided)), share),
            // Decimal commas under one name are one column, not two without names.
            None => (false, share * if start == 0 { 0.9 } else { 0.4 }),
        };
        Reading { separator, records, header, first, merit }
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

/// Whether a row under the header only gives the columns' units, or underlines their names.
fn is_units_row(record: &Record) -> bool {
    const UNITS: &str = "s sec min h hr hrs hours d day days weeks months y years km mi miles cycles \
                         usd eur gbp unit units text date count number code id n kg m";
    let is_unit = |cell: &String| {
        let word: String = keyword(cell);
        let is_bracketed: bool =
            cell.starts_with(['(', '[', '<']) && cell.ends_with([')', ']', '>']);
        word.is_empty() || is_bracketed || UNITS.split(' ').any(|unit| unit == word)
    };
    !record.has_quantity() && record.cells.iter().all(is_unit)
}

/// Whether a last line is a sum of the others, or closes a block of Markdown.
fn is_footer(record: &Record) -> bool {
    record.cells.iter().find(|cell| !cell.is_empty()).is_some_and(|first| {
        first == "```"
            || ["total", "totals", "grandtotal", "sum"].contains(&keyword(first).as_str())
    })
}

/// The start of the line that holds the byte before `at`.
fn line_start(text: &str, at: usize) -> usize {
    memchr::memrchr(b'\n', &text.as_bytes()[..at.saturating_sub(1)]).map_or(0, |end| end + 1)
}

/// Opens text that ends with a line feed. The rows of a sheet are counted as records, not as lines.
pub(super) fn open(
    mut text: String,
    options: &OpenOptions,
    separator: Option<u8>,
    is_sheet: bool,
    notes: &mut Notes,
) -> Result<Grid, TableError> {
    let reading: Reading = choose(&text, separator, options)?;
    let Reading { separator, records: opening, header, mut first, .. } = reading;
    let row_at = |text: &str, at: usize| super::text::count_rows(&text[..at], is_sheet) + 1;
    if !is_sheet {
        notes.decide("separator", separator_name(separator));
    }
    let top: &Record = opening.get(header.unwrap_or(first)).ok_or(TableError::Empty)?;
    let top_row: u32 = row_at(&text, top.from);
    let skipped: &str = if top_row > 1 { "; the rows above it are skipped" } else { "" };
    notes.decide(
        "header",
        match header {
            Some(_) => format!("row {top_row}{skipped}"),
            None => format!("none: the data start in row {top_row}"),
        },
    );
    let is_like_data =
        |record: &&Record| record.width() >= top.width().max(3) && record.has_quantity();
    if opening[..header.unwrap_or(first)].iter().filter(is_like_data).count() > 1 {
        notes.ignore(
            "title_skipped",
            format!(
                "the rows above row {top_row} are skipped as a title, though some look like data"
            ),
            [],
        );
    }
    let mut from: usize = if header.is_some() { top.to.min(text.len()) } else { top.from };
    if let Some(units) = opening.get(first).filter(|row| header.is_some() && is_units_row(row)) {
        let row: u32 = row_at(&text, units.from);
        notes.ignore(
            "row_skipped",
            format!("row {row} is skipped: it describes the columns and holds no data"),
            [],
        );
        (from, first) = (units.to.min(text.len()), first + 1);
    }

    let tail_from: usize = line_start(&text, text.len().saturating_sub(TAIL_BYTES)).max(from);
    let mut tail: Vec<Record> = records(&text, tail_from, separator, usize::MAX);
    // A unit that is really called Total has other rows too.
    if tail.iter().filter(|record| is_footer(record)).count() == 1
        && let Some(footer) =
            tail.pop_if(|last| is_footer(last) && last.to >= text.trim_end().len())
    {
        let (row, line) = (row_at(&text, footer.from), quote(text[footer.from..].trim_end()));
        notes.ignore("row_skipped", format!("row {row} is skipped as a footer: {line}"), []);
        notes.leave_out("totals", 1);
        text.truncate(footer.from);
    }
    let mut rows: Vec<Record> = records(&text, from, separator, PREVIEW_ROWS);
    let reached: usize = rows.last().map_or(from, |last| last.to);
    rows.extend(tail.into_iter().filter(|record| record.from >= reached));

    let mut names: Vec<String> = match header {
        Some(_) => top.cells.clone(),
        None => vec![String::new(); opening[first..].iter().map(Record::width).max().unwrap_or(0)],
    };
    if has_row_names(&rows, names.len()) {
        notes.decide("row names", "column 1, which has no name");
        names.insert(0, String::new());
    }
    if names.len() > MAX_COLUMNS {
        return Err(Limit::Columns.into());
    }
    let mut preview: Vec<Vec<String>> = vec![Vec::new(); names.len()];
    // Wide headers over short rows must not multiply.
    for record in rows.into_iter().take(PREVIEW_BYTES / names.len().max(1)) {
        let mut cells = record.cells.into_iter();
        preview.iter_mut().for_each(|column| column.push(cells.next().unwrap_or_default()));
    }
    let first_row: u32 = row_at(&text, from);
    let body = TextBody { text, from, first_row, separator, width: names.len(), is_sheet };
    Ok(Grid { names, preview, body: Body::Text(body), decimal: None })
}

/// Takes the separator that the file declares or the caller gives, or else the one that suits it best.
fn choose(text: &str, given: Option<u8>, options: &OpenOptions) -> Result<Reading, TableError> {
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
    Ok(best)
}

/// R's `write.table` starts each row with a distinct name for which the header has no cell.
fn has_row_names(rows: &[Record], names: usize) -> bool {
    let mut firsts: Vec<&str> =
        rows.iter().filter_map(|row| Some(row.cells.first()?.as_str())).collect();
    firsts.sort_unstable();
    names >= 2
        && rows.iter().all(|row| row.cells.len() == names + 1)
        && rows.iter().any(|row| row.width() == names + 1)
        && firsts.iter().all(|name| name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
        && firsts.windows(2).all(|pair| pair[0] != pair[1])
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
