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
            typed => {
                let what = if matches!(typed, Raw::Durations(_)) { "durations" } else { "dates" };
                let name = quote(&self.name(column));
                return Err(TableError::Unreadable(format!("{name} holds {what}, not numbers")));
            }
        };
        // A sheet's true numbers have their value, and say nothing of what was typed as text.
        let known = self.true_numbers(column, rows);
        let typed_in = (!known.is_empty()).then(|| {
            let cells = text.iter().zip(&known);
            cells.map(|(cell, known)| cell.filter(|_| known.is_none())).collect::<Coded>()
        });
        let mark: Decimal = match self.decimal {
            Some(mark) => mark,
            None => self.decimal_mark(column, typed_in.as_ref().unwrap_or(&text), rows, notes)?,
        };
        if mark == Decimal::Comma {
            notes.decide("decimal mark", "comma");
        }
        let value = |level: &str| parse_number(level, mark).unwrap_or(f64::NAN);
        let levels: Vec<f64> = text.levels().map(value).collect();
        let mut numbers = Numbers::from_levels(text, &levels);
        for (value, known) in numbers.values.iter_mut().zip(known) {
            *value = known.unwrap_or(*value);
        }
        Ok(numbers)
    }

    /// For each row of a sheet, the cell's value if it is a number and not text. Otherwise nothing.
    #[cfg_attr(not(feature = "xlsx"), expect(unused_variables))]
    fn true_numbers(&self, column: usize, rows: &[u32]) -> Vec<Option<f64>> {
        match &self.body {
            #[cfg(feature = "xlsx")]
            Body::Sheet(body) => rows.iter().map(|&row| body.true_number(row, column)).collect(),
            _ => Vec::new(),
        }
    }

    /// The cells of a column's preview that the file holds as text.
    fn spelled(&self, column: usize) -> Vec<&str> {
        match &self.body {
            #[cfg(feature = "xlsx")]
            Body::Sheet(body) => body.texts(column).collect(),
            _ => self.preview[column].iter().map(String::as_str).collect(),
        }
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
            |cells: &Vec<&str>| cells.iter().all(|cell| is_missing(cell) || is_number(cell));
        let others =
            (0..self.preview.len()).map(|own| self.spelled(own)).filter(is_numeric).flatten();
        if let Some(mark) = Marks::of(others).shown() {
            return Ok(mark);
        }
        let example: &str = text.levels.get(level);
        let own: Decimal = if example.contains(',') { Decimal::Comma } else { Decimal::Point };
        let row: u32 =
            text.codes.iter().position(|&code| code as usize == level).map_or(0, |at| rows[at]);
        let place = format!("{} in row {row} of {}", quote(example), quote(&self.name(column)));
        let (separator, is_sheet) = match &self.body {
            Body::Text(body) => (body.separator, false),
            #[cfg(feature = "xlsx")]
            Body::Sheet(_) => (b',', true),
            _ => (b',', false),
        };
        let comma = |purpose: &str| Remedy::new(purpose).set("decimal", "comma");
        match (own, separator) {
            _ if marks.has_ungrouped => Ok(own),
            (Decimal::Point, b',') | (Decimal::Comma, b';') if !is_sheet => Ok(own),
            (Decimal::Comma, b',') => {
                let message = format!("the comma of {place} is read as separating thousands");
                notes.assume("decimal_mark", message, [comma("if it is a decimal mark")]);
                Ok(Decimal::Point)
            }
            // Three decimals throughout are how programs print; thousands would leave some bare.
            (Decimal::Point, _) if is_sheet || separator != b';' && !marks.has_small_whole => {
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
