//! The rows of long curves that fit a screen.

use std::ops::Range;

use wobs::io::{Column, Table};

/// Rows of a table that is not a curve, and of all curves together.
pub(crate) const MAX_ROWS: usize = 60;
/// Rows of one curve that fit a screen with the lines around them.
const CURVE_ROWS: usize = 20;
/// A curve that is thinned to fewer rows than this shows no shape.
const MIN_CURVE_ROWS: usize = 4;

/// The curve and the position in it of each row to show: a curve's first and last, and others at
/// evenly spaced ages.
pub(crate) fn thin(curves: &[&[f64]]) -> Vec<(usize, usize)> {
    let each = (MAX_ROWS / curves.len().max(1)).clamp(MIN_CURVE_ROWS, CURVE_ROWS);
    let mut rows = Vec::new();
    for (curve, ages) in curves.iter().enumerate() {
        // Dropping a row or two would save less room than the note about it takes.
        let picked = if ages.len() <= each + each / 4 {
            (0..ages.len()).collect()
        } else {
            spread(ages, each)
        };
        if rows.len() + picked.len() > MAX_ROWS + MAX_ROWS / 4 {
            break;
        }
        rows.extend(picked.into_iter().map(|row| (curve, row)));
    }
    rows
}

/// The same for a table whose curves are told apart by the text columns on its left, and whose next
/// column holds the ages.
pub(crate) fn thin_table(table: &Table) -> Vec<usize> {
    let columns = || table.columns().map(|(_, column)| column);
    let keys: Vec<_> = columns().take_while(|column| matches!(column, Column::Text(_))).collect();
    let Some(Column::Numbers(ages)) = columns().nth(keys.len()) else {
        return (0..table.row_count().min(MAX_ROWS)).collect();
    };
    let mut curves: Vec<Range<usize>> = Vec::new();
    for row in 0..ages.len() {
        match curves.last_mut() {
            Some(last) if keys.iter().all(|key| key.get(row) == key.get(last.start)) => {
                last.end += 1
            }
            _ => curves.push(row..row + 1),
        }
    }
    let picked = thin(&curves.iter().map(|rows| &ages[rows.clone()]).collect::<Vec<_>>());
    picked.into_iter().map(|(curve, row)| curves[curve].start + row).collect()
}

/// `wanted` positions, as evenly spaced in age as the ages allow.
fn spread(ages: &[f64], wanted: usize) -> Vec<usize> {
    let (count, is_sorted) = (ages.len(), ages.is_sorted());
    let mut picked = vec![0];
    for step in 1..wanted - 1 {
        let share = step as f64 / (wanted - 1) as f64;
        let age = ages[0] + share * (ages[count - 1] - ages[0]);
        let ideal = match is_sorted {
            true => ages.partition_point(|&other| other <= age).saturating_sub(1),
            false => (share * count as f64) as usize,
        };
        picked.push(ideal.clamp(picked[step - 1] + 1, count - (wanted - step)));
    }
    picked.push(count - 1);
    picked
}
