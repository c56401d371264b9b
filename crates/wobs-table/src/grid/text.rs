//! Parses delimited text, in parallel, straight into columns.
//!
//! The text is cut at line ends, and each piece gets one place in every column for each of its lines.
//! A piece is parsed on the guess that it does not start inside a quoted field, and again if the piece
//! before it shows that it did.

use std::ops::Range;

use rayon::prelude::*;

use super::record::{BLANKS, Cursor, Unclosed};
use super::{Loaded, Raw, Want};
use crate::coded::{Coded, NONE, recode};
use crate::dictionary::Dictionary;
use crate::error::{Limit, MAX_LINE, MAX_ROWS, TableError};
use crate::values::{is_missing, may_be_thousands, tidy};

/// A smaller piece is not worth a thread.
const MIN_PIECE: usize = 256 << 10;
/// Several pieces a thread even out their work; each costs a dictionary to merge.
const PIECES_PER_THREAD: usize = 4;

/// The rows of data in a text.
pub(super) struct TextBody {
    pub(super) text: String,
    /// Where they start, and the number of that row.
    pub(super) from: usize,
    pub(super) first_row: u32,
    pub(super) separator: u8,
    pub(super) width: usize,
}

pub(super) fn count_lines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

/// What a column of numbers held besides plain ones.
#[derive(Clone, Copy, Default)]
struct Oddities {
    /// Something to interpret.
    text: bool,
    /// A point that may separate thousands.
    doubtful_point: bool,
    /// A point that cannot.
    decimal_point: bool,
}

/// One piece's part of a column.
enum Sink<'a> {
    Unused,
    Numbers(&'a mut [f64], Oddities),
    Text(&'a mut [u32], Box<Dictionary>),
}

struct Piece<'a> {
    span: Range<usize>,
    /// The lines before it, and its own; those are its places in the columns.
    lines: Range<usize>,
    rows: &'a mut [u32],
    /// One for each field up to the last that is wanted.
    sinks: Vec<Sink<'a>>,
    outcome: Outcome,
}

#[derive(Default)]
struct Outcome {
    count: usize,
    /// Where its last record ended, and the lines before that place.
    end: (usize, usize),
    ragged: Vec<(u32, u32)>,
    swallowing: Option<u32>,
    problem: Option<TableError>,
}

impl TextBody {
    pub(super) fn load(&self, wanted: &[(usize, Want)]) -> Result<Loaded, TableError> {
        let pieces: usize = (self.text.len() / MIN_PIECE).max(1);
        let pieces: usize = match pieces {
            1 => 1,
            _ => pieces.min(PIECES_PER_THREAD * rayon::current_num_threads()),
        };
        self.load_in(pieces, wanted)
    }

    /// One pass fills each column once; repeats, and numbers that need interpreting, take another.
    fn load_in(&self, pieces: usize, wanted: &[(usize, Want)]) -> Result<Loaded, TableError> {
        let cuts: Vec<(Range<usize>, usize)> = self.cut(pieces)?;
        let mut wants: Vec<Want> = wanted.iter().map(|&(_, want)| want).collect();
        let mut columns: Vec<Option<Raw>> = wanted.iter().map(|_| None).collect();
        loop {
            let mut plan: Vec<Option<(usize, Want)>> = Vec::new();
            for index in (0..wanted.len()).filter(|&index| columns[index].is_none()) {
                let field: usize = wanted[index].0;
                plan.resize(plan.len().max(field + 1), None);
                plan[field].get_or_insert((index, wants[index]));
            }
            let (mut loaded, filled) = self.pass(&cuts, &plan)?;
            for (&(index, _), column) in plan.iter().flatten().zip(filled) {
                (columns[index], wants[index]) = (column, Want::Text);
            }
            if columns.iter().all(Option::is_some) {
                loaded.columns = columns.into_iter().flatten().collect();
                return Ok(loaded);
            }
        }
    }

    /// Spans that end at line ends, each with its number of lines.
    fn cut(&self, pieces: usize) -> Result<Vec<(Range<usize>, usize)>, Limit> {
        let bytes: &[u8] = self.text.as_bytes();
        let step: usize = (bytes.len() - self.from).div_ceil(pieces);
        let mut spans: Vec<Range<usize>> = Vec::new();
        let mut from: usize = self.from;
        while from < bytes.len() {
            let near: usize = (from + step).min(bytes.len()) - 1;
            let to: usize =
                memchr::memchr(b'\n', &bytes[near..]).map_or(bytes.len(), |n| near + n + 1);
            spans.push(std::mem::replace(&mut from, to)..to);
        }
        let count = |span: &Range<usize>| (span.clone(), count_lines(&bytes[span.clone()]));
        let cuts: Vec<(Range<usize>, usize)> = match spans.len() {
            0 | 1 => spans.iter().map(count).collect(),
            _ => spans.par_iter().map(count).collect(),
        };
        let lines: usize = cuts.iter().map(|(_, lines)| lines).sum();
        if lines + self.first_row as usize - 1 > MAX_ROWS { Err(Limit::Rows) } else { Ok(cuts) }
    }

    /// The planned columns from the left; None for numbers that must be read again as text.
    fn pass(
        &self,
        cuts: &[(Range<usize>, usize)],
        plan: &[Option<(usize, Want)>],
    ) -> Result<(Loaded, Vec<Option<Raw>>), TableError> {
        let lines: usize = cuts.iter().map(|(_, lines)| lines).sum();
        let mut loaded = Loaded { rows: vec![0; lines], ..Loaded::default() };
        let blank = |&(_, want): &(usize, Want)| match want {
            Want::Numbers => Raw::Numbers(vec![0.0; lines]),
            Want::Text => Raw::Text(Coded { codes: vec![0; lines], ..Coded::default() }),
        };
        let mut columns: Vec<Option<Raw>> =
            plan.iter().map(|want| want.as_ref().map(blank)).collect();
        let mut pieces: Vec<Piece<'_>> = share_out(cuts, &mut loaded.rows, &mut columns);
        let guess =
            |piece: &mut Piece<'_>| self.parse(piece, (piece.span.start, piece.lines.start));
        match pieces.len() {
            0 | 1 => pieces.iter_mut().for_each(guess),
            _ => pieces.par_iter_mut().for_each(guess),
        }

        let mut reached: (usize, usize) = (self.from, 0);
        let mut kept: Vec<Range<usize>> = Vec::new();
        let mut merged: Vec<(Oddities, Dictionary)> =
            plan.iter().map(|_| Default::default()).collect();
        for mut piece in pieces {
            if reached.0 != piece.span.start {
                self.parse(&mut piece, reached);
            }
            let Outcome { count, end, ragged, swallowing, problem } = piece.outcome;
            problem.map_or(Ok(()), Err)?;
            reached = end;
            loaded.ragged.extend(ragged);
            loaded.swallowing = loaded.swallowing.or(swallowing);
            kept.push(piece.lines.start..piece.lines.start + count);
            piece.sinks.into_iter().zip(&mut merged).for_each(|(sink, all)| sink.merge(count, all));
        }

        close_up(&mut loaded.rows, &kept);
        let finish =
            |(column, (odd, dictionary)): (Option<Raw>, (Oddities, Dictionary))| match column? {
                Raw::Text(Coded { mut codes, .. }) => {
                    close_up(&mut codes, &kept);
                    Some(Some(Raw::Text(Coded::new(dictionary.names, codes))))
                }
                _ if odd.text || odd.doubtful_point && !odd.decimal_point => Some(None),
                Raw::Numbers(mut values) => {
                    close_up(&mut values, &kept);
                    Some(Some(Raw::Numbers(values)))
                }
                typed => Some(Some(typed)),
            };
        Ok((loaded, columns.into_iter().zip(merged).filter_map(finish).collect()))
    }

    /// Parses the records that start between `start` (a byte, and the lines before it) and the piece's end.
    fn parse(&self, piece: &mut Piece<'_>, start: (usize, usize)) {
        let mut outcome = Outcome::default();
        piece.sinks.iter_mut().for_each(Sink::reset);
        let mut cursor = Cursor::new(&self.text, start.0, self.separator);
        let mut line: usize = start.1;
        while cursor.at < piece.span.end {
            let (from, row): (usize, u32) = (cursor.at, self.first_row + line as u32);
            line += 1;
            if cursor.is_at_comment() {
                cursor.skip_line();
                continue;
            }
            let Ok(filled) = self.record(&mut cursor, &mut piece.sinks, outcome.count) else {
                let message = format!("a quotation mark in row {row} is never closed");
                outcome.problem = Some(TableError::Unreadable(message));
                break;
            };
            if cursor.at - from > MAX_LINE {
                outcome.problem = Some(Limit::LineLength(row).into());
                break;
            }
            if cursor.inner_lines > 0 {
                line += std::mem::take(&mut cursor.inner_lines) as usize;
                let separators: usize = std::mem::take(&mut cursor.inner_separators);
                if separators + 1 >= self.width.max(3) && self.separator != BLANKS {
                    outcome.swallowing.get_or_insert(row);
                }
            }
            if filled == 0 {
                continue;
            }
            if filled > self.width || filled < self.width && self.may_have_shifted(from..cursor.at)
            {
                outcome.ragged.push((row, filled as u32));
            }
            piece.rows[outcome.count] = row;
            outcome.count += 1;
        }
        outcome.end = (cursor.at, line);
        piece.outcome = outcome;
    }

    /// Between blanks an empty cell leaves no trace, and the numbers after it move to the left.
    fn may_have_shifted(&self, record: Range<usize>) -> bool {
        let last = || self.text.get(record)?.split_ascii_whitespace().next_back();
        self.separator == BLANKS && last().is_some_and(|cell| cell.parse::<f64>().is_ok())
    }

    /// Stores one record at `place`, and gives the number of its fields up to the last that is not empty.
    #[inline(always)]
    fn record(
        &self,
        cursor: &mut Cursor<'_>,
        sinks: &mut [Sink<'_>],
        place: usize,
    ) -> Result<usize, Unclosed> {
        // Between commas a plain number's point is a decimal one.
        let watches_points: bool = self.separator != b',';
        let (mut fields, mut filled): (usize, usize) = (0, 0);
        cursor.ended = false;
        for sink in sinks {
            fields += 1;
            let is_filled: bool = match sink {
                Sink::Unused => !cursor.ended && !cursor.field()?.is_empty(),
                Sink::Numbers(values, _) if cursor.ended => {
                    values[place] = f64::NAN;
                    false
                }
                Sink::Numbers(values, odd) => match cursor.plain_number() {
                    Some((value, text)) => {
                        values[place] = value;
                        if watches_points {
                            odd.watch_point(text);
                        }
                        true
                    }
                    None => {
                        let field = cursor.field()?;
                        values[place] = odd.number(&field, watches_points);
                        !field.is_empty()
                    }
                },
                Sink::Text(codes, dictionary) => {
                    let field = if cursor.ended { "".into() } else { cursor.field()? };
                    codes[place] = if field.is_empty() { NONE } else { dictionary.code(&field) };
                    !field.is_empty()
                }
            };
            if is_filled {
                filled = fields;
            }
        }
        while !cursor.ended {
            fields += 1;
            if !cursor.field()?.is_empty() {
                filled = fields;
            }
        }
        Ok(filled)
    }
}

impl Oddities {
    #[inline(always)]
    fn watch_point(&mut self, number: &[u8]) {
        if !self.decimal_point && number.contains(&b'.') {
            self.doubtful_point = true;
            self.decimal_point = !may_be_thousands(number);
        }
    }

    /// The value of a field that is quoted, padded, missing or no plain number.
    fn number(&mut self, field: &str, watches_points: bool) -> f64 {
        let value: Option<f64> = fast_float2::parse(field).ok().filter(|x: &f64| x.is_finite());
        match value {
            Some(_) if watches_points => self.watch_point(field.as_bytes()),
            Some(_) => {}
            None => self.text = self.text || !is_missing(field),
        }
        value.unwrap_or(f64::NAN)
    }
}

impl Sink<'_> {
    fn reset(&mut self) {
        match self {
            Sink::Unused => {}
            Sink::Numbers(_, odd) => *odd = Oddities::default(),
            Sink::Text(_, dictionary) => **dictionary = Dictionary::default(),
        }
    }

    /// Adds what the piece found to what the pieces before it did.
    fn merge(self, count: usize, (all_odd, all_names): &mut (Oddities, Dictionary)) {
        match self {
            Sink::Unused => {}
            Sink::Numbers(_, odd) => {
                all_odd.text |= odd.text;
                all_odd.doubtful_point |= odd.doubtful_point;
                all_odd.decimal_point |= odd.decimal_point;
            }
            Sink::Text(codes, dictionary) => {
                let code = |name: &str| match &*tidy(name) {
                    "" => NONE,
                    name => all_names.code(name),
                };
                recode(
                    &mut codes[..count],
                    &dictionary.names.iter().map(code).collect::<Vec<u32>>(),
                );
            }
        }
    }
}

/// Gives each piece its part of each column.
fn share_out<'a>(
    cuts: &[(Range<usize>, usize)],
    mut rows: &'a mut [u32],
    columns: &'a mut [Option<Raw>],
) -> Vec<Piece<'a>> {
    fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
        rest.split_off_mut(..count).unwrap_or_default()
    }
    let mut pieces: Vec<Piece<'a>> = Vec::new();
    for (span, count) in cuts {
        let before: usize = pieces.last().map_or(0, |last| last.lines.end);
        let (span, lines, rows) = (span.clone(), before..before + count, take(&mut rows, *count));
        pieces.push(Piece { span, lines, rows, sinks: Vec::new(), outcome: Outcome::default() });
    }
    for column in columns {
        let (mut values, mut codes): (&mut [f64], &mut [u32]) = (&mut [], &mut []);
        let want: Option<Want> = column.as_mut().map(|column| match column {
            Raw::Text(labels) => {
                codes = &mut labels.codes;
                Want::Text
            }
            Raw::Numbers(own)
            | Raw::Moments(own)
            | Raw::Zoned(own, _)
            | Raw::Months(own)
            | Raw::Durations(own) => {
                values = own;
                Want::Numbers
            }
        });
        for piece in &mut pieces {
            let count: usize = piece.lines.len();
            piece.sinks.push(match want {
                None => Sink::Unused,
                Some(Want::Numbers) => Sink::Numbers(take(&mut values, count), Oddities::default()),
                Some(Want::Text) => Sink::Text(take(&mut codes, count), Box::default()),
            });
        }
    }
    pieces
}

/// Keeps only the places that hold a record.
fn close_up<T: Copy>(column: &mut Vec<T>, kept: &[Range<usize>]) {
    let mut length: usize = 0;
    for places in kept {
        if places.start != length {
            column.copy_within(places.clone(), length);
        }
        length += places.len();
    }
    column.truncate(length);
}

#[cfg(test)]
mod tests;
