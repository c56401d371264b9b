//! A condition such as `TYPE=CM,EM` or `cost>=100`.

use std::cmp::Ordering;

use wobs_table::engine::{
    Grid, Notes, Want, is_missing, is_number, list, parse_number, quote, settle, tidy,
};
use wobs_table::{Decimal, TimeUnit};

use super::texts;
use crate::calendar::Span;
use crate::error::Refusal;
use crate::layout::as_code;
use crate::options::ReadOptions;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    /// The value is one of some, or with `false` none of them.
    Among(bool),
    /// The value compares with a bound in one of two ways.
    Bound([Ordering; 2]),
}

/// Longer ones first, so that `<=` is not taken for `<`.
const OPERATORS: [(&str, Operator); 8] = [
    ("!=", Operator::Among(false)),
    ("<>", Operator::Among(false)),
    ("==", Operator::Among(true)),
    ("<=", Operator::Bound([Ordering::Less, Ordering::Equal])),
    (">=", Operator::Bound([Ordering::Greater, Ordering::Equal])),
    ("=", Operator::Among(true)),
    ("<", Operator::Bound([Ordering::Less; 2])),
    (">", Operator::Bound([Ordering::Greater; 2])),
];

pub(super) struct Condition<'a> {
    text: &'a str,
    pub(super) column: usize,
    operator: Operator,
    value: &'a str,
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let inside = |mark: char| text.strip_prefix(mark)?.strip_suffix(mark);
    inside('"').or_else(|| inside('\'')).filter(|own| !own.contains(['"', '\''])).unwrap_or(text)
}

fn is_same(cell: &str, value: &str) -> bool {
    cell.to_lowercase() == tidy(value).to_lowercase()
        || as_code(cell).is_some_and(|code| as_code(value) == Some(code) && cell.len() < 16)
}

/// A word without its spaces, punctuation and case, and with full-width letters as plain ones.
fn letters(word: &str) -> String {
    const WIDTH_OFFSET: u32 = 'Ａ' as u32 - 'A' as u32;
    let narrow = |own: char| match own {
        '！'..='～' => char::from_u32(own as u32 - WIDTH_OFFSET).unwrap_or(own),
        _ => own,
    };
    word.chars()
        .map(narrow)
        .filter(|own| own.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

impl<'a> Condition<'a> {
    /// Splits the text at the first operator that has a column's name before it.
    pub(super) fn parse(text: &'a str, grid: &Grid) -> Result<Condition<'a>, Refusal> {
        let split = |(at, _): (usize, char)| {
            let (sign, operator) =
                OPERATORS.iter().find(|(sign, _)| text[at..].starts_with(sign))?;
            Some((unquoted(&text[..at]), *operator, text[at + sign.len()..].trim()))
        };
        let splits: Vec<(&str, Operator, &str)> = text.char_indices().filter_map(split).collect();
        let is_exact = |name: &str| grid.names.iter().any(|own| own == name);
        let chosen = splits.iter().find(|(name, ..)| is_exact(name)).or(splits.first());
        let Some(&(name, operator, value)) = chosen else {
            return Err(Refusal::usage(format!(
                "{} is no condition: write a column, one of = != < <= > >=, and a value, as in TYPE=CM,EM",
                quote(text)
            )));
        };
        Ok(Condition { text, column: grid.require(name)?, operator, value })
    }

    fn values(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.value.split(',').map(unquoted)
    }

    /// Whether an empty cell meets it. No value, or `NA`, stands for one.
    pub(super) fn passes_empty(&self) -> bool {
        match self.operator {
            Operator::Among(wanted) => self.values().any(is_missing) == wanted,
            Operator::Bound(_) => false,
        }
    }

    /// Whether each row meets it; None where the cell is empty.
    pub(super) fn test(
        &self,
        grid: &Grid,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Vec<Option<bool>>, Refusal> {
        match self.operator {
            Operator::Among(wanted) => self.among(wanted, grid, notes),
            Operator::Bound(orders) => self.bound(orders, grid, options, notes),
        }
    }

    fn among(
        &self,
        wanted: bool,
        grid: &Grid,
        notes: &mut Notes,
    ) -> Result<Vec<Option<bool>>, Refusal> {
        let cells = texts(grid, self.column)?;
        let is_there = |value: &str| cells.levels().any(|cell| is_same(cell, value));
        // A value may have commas of its own.
        let whole = unquoted(self.value);
        let values: Vec<&str> = if whole.contains(',') && is_there(whole) {
            vec![whole]
        } else {
            self.values().collect()
        };
        let absent: Vec<&str> =
            values.iter().copied().filter(|value| !is_missing(value) && !is_there(value)).collect();
        if !absent.is_empty() && (!wanted || absent.len() < values.len()) {
            let message =
                format!("no row has {} in {}", list(absent), quote(&grid.name(self.column)));
            notes.ignore("value_absent", message, []);
        }
        let words = values.iter().filter(|value| value.contains(char::is_alphabetic));
        let words: Vec<String> = words.map(|value| letters(value)).collect();
        let is_near = |cell: &&str| {
            words.contains(&letters(cell)) && !values.iter().any(|value| is_same(cell, value))
        };
        let near: Vec<&str> = cells.levels().filter(is_near).collect();
        if !near.is_empty() {
            let message = format!(
                "{} also holds {}, which {} does not name: add any that mean the same",
                quote(&grid.name(self.column)),
                list(near),
                quote(self.text)
            );
            notes.assume("value_near", message, []);
        }
        let verdict = |cell: &str| {
            (!is_missing(cell)).then(|| values.iter().any(|value| is_same(cell, value)) == wanted)
        };
        let verdicts: Vec<Option<bool>> = cells.levels().map(verdict).collect();
        Ok((0..cells.len()).map(|row| verdicts[cells.level(row)?]).collect())
    }

    fn bound(
        &self,
        orders: [Ordering; 2],
        grid: &Grid,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Vec<Option<bool>>, Refusal> {
        let mut loaded = grid.load(&[(self.column, Want::Numbers)], notes)?;
        let raw = loaded.columns.swap_remove(0);
        let mut cells = grid.times((self.column, raw), &loaded.rows, notes)?;
        let unit = options.time_unit.unwrap_or(TimeUnit::Days);
        let axis = settle(&mut [(&mut cells, &loaded.rows)], options.date_order, unit, notes)?;
        let (name, value) = (quote(&cells.name), unquoted(self.value));
        if let Some(at) = (0..loaded.rows.len()).find(|&at| cells.numbers.unreadable(at).is_some())
        {
            let (row, cell) = (loaded.rows[at], cells.numbers.describe(at));
            let cause =
                format!("{} cannot be tested: {name} is {cell} in row {row}", quote(self.text));
            return Err(Refusal::ask(cause, []));
        }
        // A number is written with the file's decimal mark or with a point, and must not suit both.
        let [by_point, by_comma] =
            [Decimal::Point, Decimal::Comma].map(|mark| parse_number(value, mark));
        let has_comma =
            |cell: &String| is_number(cell) && parse_number(cell, Decimal::Point).is_none();
        let has_commas = options.decimal == Some(Decimal::Comma)
            || grid.preview[self.column].iter().any(has_comma);
        if let Some((one, other)) =
            by_point.zip(by_comma).filter(|own| has_commas && own.0 != own.1)
        {
            return Err(Refusal::usage(format!(
                "{name} has decimal commas, so {} could be {one} or {other}: write it with more or fewer digits",
                quote(value)
            )));
        }
        let (bound, kind) = match cells.is_dated() {
            true => (Span::parse(value, axis), "a date such as 2024-01-31"),
            false => (by_point.or(by_comma.filter(|_| has_commas)).map(Span::instant), "a number"),
        };
        let Span { first, after } = bound.ok_or_else(|| {
            Refusal::usage(format!("to go with {name}, {} must be {kind}", quote(value)))
        })?;
        let order = |cell: f64| match cell {
            _ if cell < first => Ordering::Less,
            _ if cell == first || cell < after => Ordering::Equal,
            _ => Ordering::Greater,
        };
        let verdict = |&cell: &f64| (!cell.is_nan()).then(|| orders.contains(&order(cell)));
        Ok(cells.numbers.values.iter().map(verdict).collect())
    }
}
