//! The cells of a table as a person reads them.

use wobs::io::{Cell, Column, Table};
use wobs_data::engine::words::{escape_controls, magnitude, number};

const MAX_TEXT: usize = 60;
/// More decimals than this are harder to read than an exponent.
const MAX_DECIMALS: i32 = 8;

/// One cell for each row.
pub(crate) fn column<R, T>(rows: impl IntoIterator<Item = R>, cell: impl FnMut(R) -> T) -> Column
where
    Column: FromIterator<T>,
{
    rows.into_iter().map(cell).collect()
}

/// The table without the columns of these names, for which a screen has no room.
pub(crate) fn without(table: &Table, names: &[&str]) -> Table {
    let kept = table.columns().filter(|(name, _)| !names.contains(name));
    kept.fold(Table::new(), |table, (name, column)| table.with(name, column.clone()))
}

/// These rows of a column, with the same decimals.
pub(crate) fn cells(column: &Column, rows: &[usize]) -> Vec<String> {
    let finite = |&row: &usize| match column.get(row) {
        Cell::Number(value) if value.is_finite() => Some(value),
        _ => None,
    };
    let decimals = decimals(&rows.iter().filter_map(finite).collect::<Vec<f64>>());
    let show = |&row: &usize| match (column.get(row), decimals) {
        (Cell::Number(value), Some(decimals)) => format!("{:.decimals$}", value + 0.0),
        (Cell::Number(value), None) => number(value),
        (Cell::Count(count), _) => count.to_string(),
        (Cell::Flag(flag), _) => if flag { "yes" } else { "no" }.into(),
        (Cell::Text(text), _) => match text.char_indices().nth(MAX_TEXT) {
            Some((cut, _)) => escape_controls(&text[..cut]) + "…",
            None => escape_controls(text),
        },
        _ => "-".into(),
    };
    rows.iter().map(show).collect()
}

/// The decimals that give the greatest value four significant digits and the least three, or the
/// fewest that show all values exactly. None if the values are too far apart to share their decimals.
fn decimals(values: &[f64]) -> Option<usize> {
    let magnitudes = || values.iter().filter(|&&value| value != 0.0).map(|&value| magnitude(value));
    let (least, greatest) = (magnitudes().min().unwrap_or(0), magnitudes().max().unwrap_or(0));
    let needed = (3 - greatest).max(2 - least).max(0);
    let is_exact = |decimals: &i32| {
        let mut scaled = values.iter().map(|value| value.abs() * 10f64.powi(*decimals));
        scaled.all(|value| (value - value.round()).abs() <= 1e-12 * value)
    };
    // Ages such as 3137.1 are the user's own, and are shown whole if two more decimals do it.
    let decimals = (0..=(needed + 2).min(MAX_DECIMALS)).find(is_exact).unwrap_or(needed);
    (decimals <= MAX_DECIMALS && greatest.max(0) + decimals < 11).then_some(decimals as usize)
}
