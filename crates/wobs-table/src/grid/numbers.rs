//! Settles a column's decimal mark.

use super::{Body, Grid, Raw};
use crate::coded::Coded;
use crate::error::{TableError, quote};
use crate::notes::Notes;
use crate::options::Decimal;
use crate::remedy::Remedy;
use crate::values::{Marks, Numbers, is_missing, is_number, parse_number};

impl Grid {
    /// Reads a column as numbers. `rows` are the numbers of its rows.
    pub fn numbers(
        &self,
        (column, raw): (usize, Raw),
        rows: &[u32],
        notes: &mut Notes,
    ) -> Result<Numbers, TableError> {
        let text: Coded = match raw {
            Raw::Numbers(values) => return Ok(Numbers { values, text: None }),
            Raw::Text(text) => text,
            Raw::Moments(_) | Raw::Durations(_) => {
                let name: String = quote(&self.name(column));
                return Err(TableError::Unreadable(format!("{name} holds dates, not numbers")));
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
        text: &Coded,
        rows: &[u32],
        notes: &mut Notes,
    ) -> Result<Decimal, TableError> {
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
        let comma = |purpose: &str| Remedy::new(purpose).set("decimal", "comma");
        match (own, separator) {
            _ if marks.has_ungrouped => Ok(own),
            (Decimal::Point, b',') | (Decimal::Comma, b';') => Ok(own),
            (Decimal::Comma, b',') => {
                let message = format!("the comma of {place} is read as separating thousands");
                notes.assume("decimal_mark", message, [comma("if it is a decimal mark")]);
                Ok(Decimal::Point)
            }
            // Three decimals throughout are how programs print; thousands would leave some bare.
            (Decimal::Point, _) if separator != b';' && !marks.has_small_whole => {
                let message = format!("the point of {place} is read as a decimal mark");
                notes.assume("decimal_mark", message, [comma("if it separates thousands")]);
                Ok(own)
            }
            _ => Err(TableError::unclear(
                format!("{place} may have decimals or thousands"),
                [
                    Remedy::new("for a decimal point").set("decimal", "point"),
                    comma("for a decimal comma"),
                ],
            )),
        }
    }
}
