//! The column that a misspelt name may stand for.

use std::error::Error as _;

use wobs_io::{Problem, ReadError, Remedy};

use crate::Error;

/// Longer names are not compared, as the work is the product of the lengths.
const MAX_LENGTH: usize = 200;

/// Adds the nearest name to the error that there is no such column.
pub(super) fn with_nearest(error: Error) -> Error {
    let read = error.source().and_then(|source| source.downcast_ref::<ReadError>());
    let Some(Problem::NoSuchColumn { name, columns, .. }) = read.map(|read| &read.problem) else {
        return error;
    };
    let short = columns.iter().filter(|column| column.len().max(name.len()) <= MAX_LENGTH);
    let nearest = short.map(|column| (distance(name, column), column)).min_by_key(|own| own.0);
    let near = nearest.filter(|own| 2 * own.0 <= name.chars().count());
    let remedy = near.map(|(_, column)| Remedy::new(format!("the nearest name is `{column}`")));
    error.with_remedies(remedy)
}

/// Levenshtein's, whatever the letters' case.
fn distance(one: &str, other: &str) -> usize {
    let other: Vec<char> = other.to_lowercase().chars().collect();
    let mut row: Vec<usize> = (0..=other.len()).collect();
    for letter in one.to_lowercase().chars() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, &theirs) in other.iter().enumerate() {
            let least =
                (diagonal + usize::from(letter != theirs)).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], least);
        }
    }
    row[other.len()]
}
