//! Rows of subtotals and totals, and notes under a table.
//!
//! A label alone proves nothing, since a unit or an event may be called Total. The row must also lack
//! what every row of data has, or hold the sums of the rows above it.

use std::collections::{HashMap, HashSet};

use super::frame::Skipped;
use super::lines::{Lines, Record};
use crate::options::Decimal;
use crate::values::{is_number, is_period, keyword, parse_number, words};

/// In English, German, French and Spanish. Each may stand before or after the name of a group.
const LABELS: &str = "total totals subtotal subtotals sum summe summen gesamt gesamtsumme \
    zwischensumme teilsumme endsumme gesamtergebnis teilergebnis ergebnis insgesamt totaux somme \
    totales suma";
/// Labels of two words, run together.
const PHRASES: &str = "grandtotal grandtotals soustotal totalgénéral totalgeneral grantotal \
    sumatotal overalltotal overallresult reporttotal summegesamt";
/// One of these is in every label, in lower case, in capitals or with one capital.
pub(super) const STEMS: [&str; 15] = [
    "otal", "OTAL", "otaux", "OTAUX", "Sum", "sum", "SUM", "omme", "OMME", "esamt", "ESAMT",
    "rgebnis", "RGEBNIS", "verall", "VERALL",
];

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|own| own == word)
}

/// Whether a cell says "total" and no more.
fn is_bare_label(cell: &str) -> bool {
    let word = keyword(cell);
    is_among(LABELS, &word) || is_among(PHRASES, &word)
}

/// Whether a cell is such as `Total`, `Total Press 11` or `Press 11 Total`.
pub(super) fn is_label(cell: &str) -> bool {
    /// Longer than a label with the name of its group.
    const MAX_LENGTH: usize = 100;
    if !(3..MAX_LENGTH).contains(&cell.len()) || !STEMS.iter().any(|stem| cell.contains(stem)) {
        return false;
    }
    let words = words(cell);
    let opening = words.iter().take(2).map(String::as_str).collect::<String>();
    [words.first(), words.last()].into_iter().flatten().any(|word| is_among(LABELS, word))
        || is_among(LABELS, &opening)
        || is_among(PHRASES, &opening)
}

/// The column of a row's label: its first cell, or a bare label after the keys of its group.
fn label_of(record: &Record) -> Option<usize> {
    let mut filled = record.cells.iter().enumerate().filter(|(_, cell)| !is_blank(cell));
    let (first, cell) = filled.next()?;
    let later = || filled.take(2).find(|(_, cell)| is_label(cell) && is_bare_label(cell));
    if is_label(cell) { Some(first) } else { later().map(|(column, _)| column) }
}

/// SAP marks its totals with stars.
fn is_blank(cell: &str) -> bool {
    cell.bytes().all(|byte| byte == b'*')
}

/// What the rows of data in a sample are like.
struct Pattern<'a> {
    rows: Vec<&'a Record>,
    /// The columns that they all fill.
    required: Vec<usize>,
}

impl<'a> Pattern<'a> {
    fn of(sample: &'a [Record]) -> Pattern<'a> {
        let mut rows: Vec<&Record> = sample.iter().filter(|row| label_of(row).is_none()).collect();
        let mut counts: Vec<usize> = rows.iter().map(|row| row.filled()).collect();
        counts.sort_unstable();
        let usual = counts.get(counts.len() / 2).copied().unwrap_or(0);
        // Totals without a label and notes are sparse.
        rows.retain(|row| 2 * row.filled() > usual);
        // The last row is the likeliest to be a total, so it does not vouch for itself.
        if rows.len() > 2 && rows.last().map(|row| row.from) == sample.last().map(|row| row.from) {
            rows.pop();
        }
        let width = rows.first().map_or(0, |row| row.width());
        let is_required = |&column: &usize| rows.iter().all(|row| !row.cell(column).is_empty());
        let required = (0..width).filter(is_required).collect();
        Pattern { rows, required }
    }

    /// The columns that a record leaves empty although rows of data never do.
    fn lacking(&self, record: &Record) -> impl Iterator<Item = usize> {
        self.required.iter().copied().filter(|&column| is_blank(record.cell(column)))
    }

    /// Whether a record without a label has numbers, and lacks too much to be a row of data.
    fn is_bare(&self, record: &Record) -> bool {
        let is_wordless = || record.cells.iter().all(|cell| is_blank(cell) || is_number(cell));
        let lacks = self.lacking(record).count();
        (lacks > 1 || lacks == 1 && self.lacks_words(record) && is_wordless())
            && record.cells.iter().any(|cell| is_number(cell))
            && !record.cells.iter().any(|cell| is_period(cell))
    }

    fn lacks_words(&self, record: &Record) -> bool {
        self.lacking(record).any(|column| !self.holds(column, is_number))
    }

    fn holds(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.rows.first().is_some_and(|row| test(row.cell(column)))
    }

    /// Whether a cell is a date, or a word that rows of data have there. A currency is neither.
    fn is_datum(&self, column: usize, cell: &str) -> bool {
        let is_same = |row: &&Record| row.cell(column) == cell;
        let is_currency = || {
            cell.len() <= 3
                && self.rows.iter().all(is_same)
                && cell.chars().all(|c| !c.is_lowercase())
        };
        !is_blank(cell)
            && !is_number(cell)
            && (is_period(cell) || self.rows.iter().any(is_same) && !is_currency())
    }
}

/// Whether a record's numbers are the sums of at least `least` of some rows, and its other cells
/// repeat theirs, as the keys of a group do.
fn sums_up(record: &Record, rows: impl Iterator<Item = Record>, least: usize) -> bool {
    const MARKS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
    let label = label_of(record);
    let columns = (0..record.width()).filter(|&at| Some(at) != label && !is_blank(record.cell(at)));
    // For each cell: the sum with each decimal mark, its terms, and whether all rows repeat the cell.
    let mut tallies: Vec<(usize, [f64; 2], usize, bool)> =
        columns.map(|column| (column, [0.0; 2], 0, true)).collect();
    for row in rows {
        for (column, sums, terms, is_key) in &mut tallies {
            let values = MARKS.map(|mark| parse_number(row.cell(*column), mark).unwrap_or(0.0));
            *sums = [sums[0] + values[0], sums[1] + values[1]];
            *terms += usize::from(values != [0.0; 2]);
            *is_key &= row.cell(*column) == record.cell(*column);
        }
    }
    let is_sum = |&(column, sums, terms, _): &(usize, [f64; 2], usize, bool)| {
        MARKS.into_iter().zip(sums).any(|(mark, sum)| {
            // Terms that are shown to the cent may have been summed before they were rounded.
            let slack = if sum.fract() == 0.0 { 0.0 } else { 0.01 * (terms as f64).sqrt() };
            parse_number(record.cell(column), mark)
                .is_some_and(|own| (own - sum).abs() <= slack + 1e-9 * sum.abs())
        })
    };
    tallies.iter().all(|tally| tally.3 || is_sum(tally))
        && tallies.iter().any(|tally| tally.2 >= least && is_sum(tally))
}

/// Erases the totals and the closing notes among the rows from a place on, of which `sample` holds the
/// first and the last. Says whether there were any.
pub(super) fn erase(
    lines: &mut impl Lines,
    from: usize,
    sample: &[Record],
    skipped: &mut Skipped,
) -> bool {
    let pattern = Pattern::of(sample);
    let closing = closing_notes(lines, sample, &pattern);
    let (rows, notes) = sample.split_at(sample.len() - closing);
    let totals = find(lines, from, rows, &pattern);
    for record in &totals {
        let text = || record.cells.iter().filter(|cell| !cell.is_empty()).cloned();
        skipped.totals.add(|| (lines.row_at(record.from), text().collect::<Vec<_>>().join(" ")));
    }
    for record in notes {
        skipped.notes.add(|| (lines.row_at(record.from), record.cells.concat()));
        skipped.note_rows += 1;
    }
    totals.iter().chain(notes).for_each(|record| lines.erase(record));
    totals.len() + notes.len() > 0
}

/// How many of the last rows are remarks: lone texts after an empty row or a total, or the end of a
/// block of Markdown.
fn closing_notes(lines: &impl Lines, sample: &[Record], pattern: &Pattern<'_>) -> usize {
    let is_remark = |row: &&Record| {
        row.filled() == 1
            && !row.has_quantity()
            && label_of(row).is_none()
            && pattern.required.len() >= 2
    };
    let remarks = sample.iter().rev().take_while(is_remark).count();
    let is_set_apart = |&at: &usize| {
        let [above, own] = [&sample[at - 1], &sample[at]];
        let is_sentence = own.cells.iter().any(|cell| cell.contains([' ', ':']));
        is_sentence
            && (label_of(above).is_some() || lines.row_after(above) < lines.row_at(own.from))
    };
    /// Each test counts the lines of a text.
    const MAX_REMARKS: usize = 20;
    let first = (sample.len() - remarks.min(MAX_REMARKS)).max(1);
    match (first..sample.len()).find(is_set_apart) {
        Some(first) => sample.len() - first,
        None => usize::from(sample.last().is_some_and(|last| last.cells.concat() == "```")),
    }
}

/// Which of a record's cells hold something.
fn shape(record: &Record) -> Vec<bool> {
    record.cells[..record.width()].iter().map(|cell| !is_blank(cell)).collect()
}

/// What the rows so far show about labels and shapes. Those that one row of data has mark no total.
#[derive(Default)]
struct Seen {
    labels: HashMap<String, usize>,
    data_labels: HashSet<String>,
    data_shapes: HashSet<Vec<bool>>,
}

impl Seen {
    /// Whether a row without a label is worth testing. Each test that fails costs a pass over its group.
    fn may_be_sum(&self, record: &Record, pattern: &Pattern<'_>) -> bool {
        const MAX_SHAPES: usize = 32;
        self.data_shapes.len() < MAX_SHAPES
            && pattern.is_bare(record)
            && !self.data_shapes.contains(&shape(record))
    }

    fn is_like_data(&self, record: &Record) -> bool {
        match label_of(record) {
            Some(column) => self.data_labels.contains(record.cell(column)),
            None => self.data_shapes.contains(&shape(record)),
        }
    }
}

fn find(lines: &impl Lines, from: usize, sample: &[Record], pattern: &Pattern<'_>) -> Vec<Record> {
    let Some((last, others)) = sample.split_last() else { return Vec::new() };
    let mut seen = Seen::default();
    // Subtotals without labels are believed only in a table that ends with a total, and the sample must
    // show one. Otherwise every sparse row of a long file would be tested.
    let is_marked = |row: &Record| label_of(row).is_some() || pattern.is_bare(row);
    let has_bare_subtotals = is_marked(last)
        && others.split_inclusive(is_marked).any(|group| match group {
            [above @ .., own] if pattern.is_bare(own) => sums_up(own, above.iter().cloned(), 2),
            _ => false,
        });
    if !has_bare_subtotals {
        let is_twin = |row: &&Record| label_of(row).is_none() && shape(row) == shape(last);
        seen.data_shapes.extend(others.iter().find(is_twin).map(shape));
    }
    let is_searched = has_bare_subtotals
        || others.iter().any(|row| label_of(row).is_some())
        || lines.may_have_totals(from, last.from, is_marked(last));
    let between = |from: usize, to: usize| lines.records(from).take_while(move |row| row.from < to);

    let mut totals: Vec<Record> = Vec::new();
    let mut group = from;
    for record in between(if is_searched { from } else { last.from }, last.to) {
        let is_last = record.from == last.from;
        let above = || between(group, record.from);
        let adds_up = |least: usize| {
            let is_data =
                |row: &Record| totals.binary_search_by_key(&row.from, |own| own.from).is_err();
            let all = || between(from, record.from).filter(is_data);
            sums_up(&record, above(), least)
                || is_last && group != from && sums_up(&record, all(), least)
        };
        if let Some(column) = label_of(&record) {
            let label = record.cell(column);
            let uses =
                seen.labels.entry(label.to_owned()).and_modify(|uses| *uses += 1).or_insert(1);
            let is_first = record.cells[..column].iter().all(|cell| is_blank(cell));
            let is_footer = is_last && is_first && *uses == 1 && is_bare_label(label);
            let lacks = pattern.lacking(&record).count();
            let names_group = || {
                let first = above().next();
                first.is_some_and(|row| {
                    !row.cell(column).is_empty() && label.contains(row.cell(column))
                })
            };
            let mut later = record.cells.iter().enumerate().skip(column + 1);
            let is_total = match later.any(|(at, cell)| pattern.is_datum(at, cell)) {
                true => is_footer && lacks > 0,
                false => {
                    is_footer
                        || lacks > usize::from(!is_first)
                        || pattern.holds(column, is_period)
                        || adds_up(if names_group() { 1 } else { 2 })
                }
            };
            group = record.to;
            match is_total {
                true => totals.push(record),
                false => _ = seen.data_labels.insert(label.to_owned()),
            }
        } else if (is_last || has_bare_subtotals) && seen.may_be_sum(&record, pattern) {
            // Among subtotals, a group of one row has its own too.
            let least = if pattern.lacks_words(&record) { 2 } else { 3 };
            if adds_up(if has_bare_subtotals { 1 } else { least }) {
                group = record.to;
                totals.push(record);
            } else {
                seen.data_shapes.insert(shape(&record));
            }
        }
    }
    totals.retain(|row| !seen.is_like_data(row));
    totals
}
