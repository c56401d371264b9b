//! Many short strings in one allocation.

use std::borrow::Cow;

/// A list of names.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    /// Appends a name.
    #[inline]
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    /// The name at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

    /// All the names, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }

    /// The name at `index`, or its position counted from 1 if it is empty.
    pub fn label(&self, index: usize) -> Cow<'_, str> {
        match self.get(index) {
            "" => Cow::Owned((index + 1).to_string()),
            name => Cow::Borrowed(name),
        }
    }
}
