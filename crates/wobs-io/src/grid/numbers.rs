//! Settles a column's decimal mark.

use super::{Body, Grid, Raw};
use crate::dataset::Notes;
use crate::error::{Problem, quote};
use crate::labels::Labels;
use crate::options::Decimal;
use crate::values::{Marks, Numbers, is_missing, is_number, parse_number};

impl Grid {
    /// Reads a column as numbers. `rows` are the numbers of its rows.
    pub(crate) fn numbers(
        &self,
        (column, raw): (usize, Raw),
        rows: &[u32],
        notes: &mut Notes,
    ) -> Result<Numbers, Problem> {
        let text: Labels = match raw {
            Raw::Numbers(values) => return Ok(Numbers { values, text: None }),
            Raw::Text(text) => text,
            Raw::Moments(_) => {
                let name: String = quote(&self.name(column));
                return Err(Problem::Unreadable(format!("{name} holds dates, not numbers")));
            }
        };
        let mark: Decimal = match self.decimal {
            Some(mark) => mark,
            None => self.decimal_mark(column, &text, rows, notes)?,
        };
        if mark == Decimal::Comma {
            notes.decide("decimal mark", "comma");
        }
        // A sheet's true numbers come with a point, whatever was typed in its cells of text.
        let is_sheet: bool = matches!(&self.body, Body::Text(body) if body.is_sheet);
        let value = |level: &str| {
            let is_true_number: bool = is_sheet && level.parse::<f64>().is_ok();
            parse_number(level, if is_true_number { Decimal::Point } else { mark })
                .unwrap_or(f64::NAN)
        };
        let levels: Vec<f64> = text.levels().map(value).collect();
        Ok(Numbers::from_levels(text, &levels))
    }

    /// The mark that the column shows; else the one that the file shows; else the usual one for its
    /// separator, where there is one.
    fn decimal_mark(
        &self,
        column: usize,
        text: &Labels,
        rows: &[u32],
        notes: &mut Notes,
    ) -> Result<Decimal, Problem> {
        let marks = Marks::of(text.levels());
        let (None, Some(level)) = (marks.shown(), marks.ambiguous) else {
            return Ok(marks.shown().unwrap_or(Decimal::Point));
        };
        let is_numeric =
            |cells: &&Vec<String>| cells.iter().all(|cell| is_missing(cell) || is_number(cell));
        let others = self.preview.iter().filter(is_numeric).flatten().map(String::as_str);
        if let Some(mark) = Marks::of(others).shown() {
            return Ok(mark);
        }
        let example: &str = text.levels.get(level);
        let own: Decimal = if example.contains(',') { Decimal::Comma } else { Decimal::Point };
        let row: u32 =
            text.codes.iter().position(|&code| code as usize == level).map_or(0, |at| rows[at]);
        let place = format!("{} in row {row} of {}", quote(example), quote(&self.name(column)));
        let separator: u8 = match &self.body {
            Body::Text(body) => body.separator,
            Body::Arrow(_) => b',',
        };
        match (own, separator) {
            _ if marks.has_ungrouped => Ok(own),
            (Decimal::Point, b',') | (Decimal::Comma, b';') => Ok(own),
            (Decimal::Comma, b',') => {
                notes.assume(format!("the comma of {place} is read as separating thousands; if it is a decimal mark, give --decimal comma"));
                Ok(Decimal::Point)
            }
            // Three decimals throughout are how programs print; thousands would leave some bare.
            (Decimal::Point, _) if separator != b';' && !marks.has_small_whole => {
                notes.assume(format!("the point of {place} is read as a decimal mark; if it separates thousands, give --decimal comma"));
                Ok(own)
            }
            _ => Err(Problem::unclear(
                format!("{place} may have decimals or thousands"),
                "name the decimal mark with --decimal point or --decimal comma",
            )),
        }
    }
}
