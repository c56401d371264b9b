//! A column of text in which each distinct value is stored once.

use crate::coded::Coded;

/// A column of text. Each distinct value is a *level*, and each row holds one level or none.
#[derive(Clone, Debug, Default)]
pub struct Labels(Coded);

impl Labels {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The distinct values.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.levels()
    }

    /// The position of a row's value among the [`levels`](Labels::levels), if it has one.
    #[inline]
    pub fn level(&self, row: usize) -> Option<usize> {
        self.0.level(row)
    }

    /// A row's value, if it has one.
    #[inline]
    pub fn get(&self, row: usize) -> Option<&str> {
        self.0.get(row)
    }

    /// Each row's value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.0.iter()
    }
}

impl From<Coded> for Labels {
    fn from(coded: Coded) -> Labels {
        Labels(coded)
    }
}

impl<S: AsRef<str>> FromIterator<Option<S>> for Labels {
    fn from_iter<I: IntoIterator<Item = Option<S>>>(values: I) -> Labels {
        Labels(values.into_iter().collect())
    }
}
