//! A column's values as levels.

use std::collections::HashMap;

use crate::error::RegressionError;
use crate::histories::{Column, NO_LEVEL, Table, Values};

/// The levels of some rows.
pub struct Levels {
    /// In order: by value if all are numbers.
    pub names: Vec<String>,
    /// The position among them of each row's.
    pub codes: Vec<u32>,
    /// Those that only other rows have.
    pub unused: Vec<String>,
}

impl Levels {
    pub fn new(table: &Table, column: &Column, rows: &[u32]) -> Result<Levels, RegressionError> {
        table.require(column, rows)?;
        let (all, mut codes): (Vec<String>, Vec<u32>) = match &column.values {
            Values::Levels { levels, codes } => {
                (levels.clone(), rows.iter().map(|&row| codes[row as usize]).collect())
            }
            Values::Numbers(numbers) => {
                let (mut all, mut seen) = (Vec::new(), HashMap::new());
                let code = |&row: &u32| {
                    *seen.entry((numbers[row as usize] + 0.0).to_bits()).or_insert_with(|| {
                        all.push(column.text(row as usize));
                        all.len() as u32 - 1
                    })
                };
                let codes = rows.iter().map(code).collect();
                (all, codes)
            }
        };
        let mut places = vec![NO_LEVEL; all.len()];
        codes.iter().for_each(|&code| places[code as usize] = 0);
        let (mut used, unused): (Vec<_>, Vec<_>) =
            (0..all.len()).partition(|&own| places[own] == 0);
        let numbers: Vec<Option<f64>> = all.iter().map(|name| number(name)).collect();
        let are_numbers = used.iter().all(|&level| numbers[level].is_some());
        let size = |level: usize| numbers[level].filter(|_| are_numbers).unwrap_or(0.0);
        used.sort_by(|&a, &b| size(a).total_cmp(&size(b)).then_with(|| all[a].cmp(&all[b])));
        (0..).zip(&used).for_each(|(place, &level)| places[level] = place);
        codes.iter_mut().for_each(|code| *code = places[*code as usize]);
        let named =
            |levels: Vec<usize>| levels.into_iter().map(|level| all[level].clone()).collect();
        Ok(Levels { names: named(used), codes, unused: named(unused) })
    }

    /// The position among the rows of a word in a column that mostly holds numbers.
    pub fn stray_word(&self) -> Option<usize> {
        let is_word: Vec<bool> = self.names.iter().map(|name| number(name).is_none()).collect();
        let words = is_word.iter().filter(|is_word| **is_word).count();
        self.codes
            .iter()
            .position(|&code| is_word[code as usize])
            .filter(|_| 2 * words < is_word.len())
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok()
}

/// The position of a level among the `names`.
pub fn position(names: &[String], name: &str) -> Result<usize, RegressionError> {
    let unknown =
        || RegressionError::Unknown { kind: "level", name: name.into(), known: names.to_vec() };
    names.iter().position(|own| own == name).ok_or_else(unknown)
}
