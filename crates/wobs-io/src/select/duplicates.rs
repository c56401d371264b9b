//! Rows that repeat another in every column, as a join in an export makes them.

use foldhash::{HashMap, HashMapExt};
use wobs_table::Remedy;
use wobs_table::engine::{Coded, Grid, NONE, Notes, Raw, Want, quote};

use super::texts;
use crate::error::Refusal;
use crate::findings::{Findings, Weight, counted};
use crate::names::Sign;
use crate::roles::Preview;

/// Whether each row repeats an earlier one.
pub(super) fn find(grid: &Grid) -> Result<Vec<bool>, Refusal> {
    let all: Vec<(usize, Want)> = (0..grid.names.len()).map(|at| (at, Want::Text)).collect();
    let text = |raw: Raw| if let Raw::Text(text) = raw { Some(text) } else { None };
    let columns: Vec<Coded> = match grid.load(&all, &mut Notes::default()) {
        Ok(loaded) => loaded.columns.into_iter().filter_map(text).collect(),
        // A column that has no text, such as a list, cannot tell rows apart.
        Err(_) => (0..all.len()).filter_map(|at| texts(grid, at).ok()).collect(),
    };
    // Rows keep one class for as long as they agree, column by column.
    let mut classes: Vec<u32> = vec![0; columns.first().map_or(0, Coded::len)];
    for column in &columns {
        let mut known: HashMap<(u32, u32), u32> = HashMap::new();
        for (row, (class, &code)) in classes.iter_mut().zip(&column.codes).enumerate() {
            *class = *known.entry((*class, code)).or_insert(row as u32);
        }
    }
    Ok(classes.into_iter().enumerate().map(|(row, first)| first as usize != row).collect())
}

/// Doubts repeated rows in a file whose rows have numbers of their own.
pub(super) fn doubt(grid: &Grid, found: &mut Findings) -> Result<(), Refusal> {
    let view = Preview::new(grid);
    let numbers_rows =
        |&at: &usize| view.shows(at, Sign::RecordNumber) && 2 * view.distinct(at) > view.height();
    let Some(column) = (0..view.width()).find(numbers_rows) else { return Ok(()) };
    let numbers = texts(grid, column)?;
    if numbers.codes.iter().filter(|&&code| code != NONE).count() == numbers.levels().len() {
        return Ok(());
    }
    let repeats: Vec<usize> =
        find(grid)?.into_iter().enumerate().filter_map(|(at, is_it)| is_it.then_some(at)).collect();
    if let Some(&first) = repeats.first() {
        let message = format!(
            "{} the same as an earlier one in every column, {} included (first {})",
            counted(repeats.len() as u64, "row") + if repeats.len() == 1 { " is" } else { " are" },
            view.quoted(column),
            quote(numbers.get(first).unwrap_or_default()),
        );
        let remedy = Remedy::new("to count each once").enable("drop_duplicates");
        found.doubt(Weight::Likely, "duplicate_rows", message, [remedy]);
    }
    Ok(())
}
