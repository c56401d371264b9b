//! A column of text as levels and codes, both open to the reader.

use std::cmp::Ordering;

use wobs_data::engine::Names;

use crate::dictionary::Dictionary;

/// The code of a row that has no text.
pub const NONE: u32 = u32::MAX;

/// A column of text. Each distinct value is a *level*, and each row holds one level or none.
#[derive(Clone, Debug, Default)]
pub struct Coded {
    /// The distinct values.
    pub levels: Names,
    /// The position of each row's value among them, or [`NONE`].
    pub codes: Vec<u32>,
    /// Whether the file gives the levels an order of their own, as it does for categories.
    pub has_own_order: bool,
}

impl Coded {
    /// A column whose levels are in no order of their own.
    pub fn new(levels: Names, codes: Vec<u32>) -> Coded {
        Coded { levels, codes, has_own_order: false }
    }

    /// Other rows with the same levels.
    pub fn with_codes(&self, codes: Vec<u32>) -> Coded {
        Coded { levels: self.levels.clone(), codes, has_own_order: self.has_own_order }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    /// The distinct values.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.levels.iter()
    }

    /// The position of a row's value among the [`levels`](Coded::levels), if it has one.
    #[inline]
    pub fn level(&self, row: usize) -> Option<usize> {
        self.codes.get(row).filter(|&&code| code != NONE).map(|&code| code as usize)
    }

    /// A row's value, if it has one.
    #[inline]
    pub fn get(&self, row: usize) -> Option<&str> {
        self.level(row).map(|level| self.levels.get(level))
    }

    /// Each row's value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// The same rows with unused levels left out and the rest in order: numbers by value, then words.
    pub fn sorted(mut self) -> Coded {
        let mut ranks: Vec<u32> = vec![NONE; self.levels().len()];
        self.codes.iter().filter(|&&code| code != NONE).for_each(|&code| ranks[code as usize] = 0);
        let mut used: Vec<(Option<f64>, &str, usize)> = (self.levels.iter().enumerate())
            .filter(|(level, _)| ranks[*level] != NONE)
            .map(|(level, text)| (text.parse().ok().filter(|x: &f64| x.is_finite()), text, level))
            .collect();
        used.sort_by(|a, b| match (a.0, b.0) {
            _ if self.has_own_order => Ordering::Equal,
            (Some(x), Some(y)) => x.total_cmp(&y).then(a.1.cmp(b.1)),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => a.1.cmp(b.1),
        });
        let mut levels = Names::default();
        for (rank, (_, text, level)) in used.into_iter().enumerate() {
            levels.push(text);
            ranks[level] = rank as u32;
        }
        recode(&mut self.codes, &ranks);
        Coded { levels, ..self }
    }
}

/// Replaces each code by its entry in `new_codes`.
pub fn recode(codes: &mut [u32], new_codes: &[u32]) {
    for code in codes {
        *code = new_codes.get(*code as usize).copied().unwrap_or(NONE);
    }
}

impl<S: AsRef<str>> FromIterator<Option<S>> for Coded {
    fn from_iter<I: IntoIterator<Item = Option<S>>>(values: I) -> Coded {
        let mut dictionary = Dictionary::default();
        let code = |value: Option<S>| value.map_or(NONE, |text| dictionary.code(text.as_ref()));
        let codes: Vec<u32> = values.into_iter().map(code).collect();
        Coded::new(dictionary.names, codes)
    }
}
