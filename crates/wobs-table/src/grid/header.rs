//! Which of a table's first rows is its header, in text and in sheets alike.

use std::cmp::Reverse;

use super::lines::Record;
use crate::options::OpenOptions;
use crate::values::{is_missing, is_period, is_quantity, keyword};

/// Records among which the header is sought.
pub(super) const OPENING_ROWS: usize = 120;

/// The first records of a table, and where its header and its data are among them.
pub(super) struct Opening {
    pub(super) records: Vec<Record>,
    pub(super) header: Option<usize>,
    /// The first record of data.
    pub(super) first: usize,
    /// The usual width of a row of data.
    pub(super) usual: usize,
    /// Whether the header has names that are known.
    pub(super) is_named: bool,
}

impl Opening {
    pub(super) fn new(mut records: Vec<Record>, options: &OpenOptions) -> Opening {
        let has_quantity: Vec<bool> = records.iter().map(Record::has_quantity).collect();
        let all = 0..records.len();
        let mut widths: Vec<usize> =
            all.clone().filter(|&at| has_quantity[at]).map(|at| records[at].width()).collect();
        widths.sort_unstable();
        let usual = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let is_data = |at: usize| {
            records[at].width() >= usual
                && has_quantity[at]
                && !records[at].cells.first().is_some_and(|cell| cell.starts_with("# "))
        };
        let roles = |at: usize| (options.known_names)(&records[at].cells);
        // A title can look like data, and a header can hold a number, but neither does so for long.
        let run = all.clone().find(|&at| (at..all.end).take(2).all(is_data)).unwrap_or(all.end);
        let named = (all.clone())
            .filter(|&at| match has_quantity[at] {
                true => at <= run && roles(at) >= 3,
                false => (at <= run || records[at].width() > usual) && roles(at) >= 2,
            })
            // Of equals the first, so that a header which comes again never hides the rows above it.
            .min_by_key(|&at| {
                let (width, filled) = (records[at].width(), records[at].filled());
                (Reverse(roles(at)), width.abs_diff(usual), Reverse(filled))
            });
        let data = all.clone().find(|&at| is_data(at)).unwrap_or(all.end.min(1));
        let start = has_quantity[..data].iter().rposition(|has| !has).map_or(0, |at| at + 1);
        let above = start.checked_sub(1).filter(|&above| {
            let width = records[above].cells.len();
            // A header between tabs may stand over rows between blanks; R leaves out one name.
            width >= usual || width >= 2 && width + 1 >= usual
        });
        let is_whole = |at: usize| {
            let names = records[at].cells.iter().filter(|cell| !is_missing(cell));
            !has_quantity[at] && names.count() >= usual
        };
        // The first rows of data may lack their numbers, and a row of units has none.
        let above = above.map(|above| {
            let mut wordy = (0..=above).rev().take_while(|&at| !has_quantity[at]);
            let is_header = |&at: &usize| is_whole(at) && !is_units_row(&records[at]);
            wordy.find(is_header).filter(|_| usual > 1).unwrap_or(above)
        });
        let periods = (0..all.end.min(run + 1))
            .take_while(|&at| !is_whole(at))
            .find(|&at| records[at].width() >= usual && heads_periods(&records[at..]))
            .filter(|&at| named.is_none_or(|named| named <= at));
        if let Some(at @ 1..) = periods {
            // The names of the first columns may stand a row higher, beside a caption for the periods.
            let upper = records[at - 1].cells.clone();
            if records[at - 1].filled() > 1 {
                let blanks = records[at].cells.iter_mut().zip(upper);
                blanks.filter(|(own, _)| own.is_empty()).for_each(|(own, name)| *own = name);
            }
        }
        let header = periods.or(named).or(above);
        let first = header.map_or(start, |header| header + 1);
        Opening { records, header, first, usual, is_named: named.is_some() }
    }
}

/// Whether a row under the header only gives the columns' units, or underlines their names.
pub(super) fn is_units_row(record: &Record) -> bool {
    const UNITS: &str = "s sec min h hr hrs hours d day days weeks months y years km mi miles cycles \
                         usd eur gbp unit units text date count number code id n kg m";
    let is_unit = |cell: &String| {
        let word = keyword(cell);
        let is_bracketed = cell.starts_with(['(', '[', '<']) && cell.ends_with([')', ']', '>']);
        word.is_empty() || is_bracketed || UNITS.split(' ').any(|unit| unit == word)
    };
    !record.has_quantity() && record.cells.iter().all(is_unit)
}

/// Whether the first record names some columns and then numbers or dates the others, as the header of
/// a Nevada chart does.
fn heads_periods(records: &[Record]) -> bool {
    /// Enough rows to show what a column holds.
    const BELOW: usize = 5;
    let Some((top, below)) = records.split_first() else { return false };
    let below = &below[..below.len().min(BELOW)];
    let is_value = |cell: &str| is_quantity(cell) || is_period(cell);
    let cells = &top.cells[..top.width()];
    let Some(from @ 1..) = cells.iter().position(|cell| is_value(cell)) else { return false };
    let to = cells.iter().rposition(|cell| is_value(cell)).map_or(from, |last| last + 1);
    if below.is_empty() || !below.iter().all(Record::has_quantity) {
        return false;
    }
    let under = |column: usize| below.iter().map(move |record| record.cell(column));
    if cells[from..to].iter().all(|cell| is_period(cell)) {
        let mut values = (from..to).flat_map(under).filter(|cell| !cell.is_empty()).peekable();
        return values.peek().is_some() && !values.any(is_period);
    }
    let numbers: Option<Vec<u32>> = cells[from..to].iter().map(|cell| cell.parse().ok()).collect();
    let is_series = numbers.is_some_and(|numbers| {
        // From 202412 to 202501 is one month.
        let follows = |a: u32, b: u32| {
            b.checked_sub(a) == Some(if a > 9999 && a % 100 == 12 { 89 } else { 1 })
        };
        let step = numbers[0];
        numbers.len() >= 2
            && (numbers.windows(2).all(|pair| follows(pair[0], pair[1]))
                || step > 0
                    && numbers.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(step)))
    });
    let names_values = |column: usize| {
        let name = top.cell(column);
        let is_name = name.is_empty() && to - from > 2
            || !is_missing(name) && name.contains(char::is_alphabetic);
        is_name && under(column).filter(|cell| is_value(cell)).count() >= below.len().min(2)
    };
    is_series && (0..from).any(names_values)
}
