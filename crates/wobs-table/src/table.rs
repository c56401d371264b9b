//! Named columns of one length.

use crate::labels::Labels;

/// The values of one column of a [`Table`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. NaN stands for a missing value, and is never written as such.
    Numbers(Vec<f64>),
    /// Whole numbers.
    Counts(Vec<Option<u64>>),
    /// Text.
    Text(Labels),
    /// True or false.
    Flags(Vec<Option<bool>>),
}

/// One value of a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value.
    Missing,
    /// A number, which may be infinite but is not NaN.
    Number(f64),
    /// A whole number.
    Count(u64),
    /// Text.
    Text(&'a str),
    /// True or false.
    Flag(bool),
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        match self {
            Column::Numbers(values) => values.len(),
            Column::Counts(values) => values.len(),
            Column::Text(labels) => labels.len(),
            Column::Flags(values) => values.len(),
        }
    }

    /// The value in a row; missing past the end.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Cell<'_> {
        let cell: Option<Cell<'_>> = match self {
            Column::Numbers(values) => {
                values.get(row).filter(|value| !value.is_nan()).map(|&value| Cell::Number(value))
            }
            Column::Counts(values) => values.get(row).copied().flatten().map(Cell::Count),
            Column::Text(labels) => labels.get(row).map(Cell::Text),
            Column::Flags(values) => values.get(row).copied().flatten().map(Cell::Flag),
        };
        cell.unwrap_or(Cell::Missing)
    }
}

impl From<Vec<f64>> for Column {
    fn from(values: Vec<f64>) -> Column {
        Column::Numbers(values)
    }
}

impl From<Labels> for Column {
    fn from(labels: Labels) -> Column {
        Column::Text(labels)
    }
}

/// Lets an iterator of `$item` be collected, and a vector of them be converted, into a column.
macro_rules! column_from {
    ($($item:ty => $variant:ident($convert:expr)),* $(,)?) => {$(
        impl<'a> FromIterator<$item> for Column {
            fn from_iter<I: IntoIterator<Item = $item>>(values: I) -> Column {
                Column::$variant(values.into_iter().map($convert).collect())
            }
        }

        impl<'a> From<Vec<$item>> for Column {
            fn from(values: Vec<$item>) -> Column {
                values.into_iter().collect()
            }
        }
    )*};
}

column_from! {
    Option<f64> => Numbers(|value| value.unwrap_or(f64::NAN)),
    bool => Flags(Some),
    Option<bool> => Flags(|value| value),
    u64 => Counts(Some),
    Option<u64> => Counts(|value| value),
    String => Text(Some),
    Option<String> => Text(|value| value),
    &'a str => Text(Some),
    Option<&'a str> => Text(|value| value),
}

impl FromIterator<f64> for Column {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Column {
        Column::Numbers(values.into_iter().collect())
    }
}

/// Named columns. A column that is shorter than the others is missing its last values.
#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: Vec<(String, Column)>,
}

impl Table {
    /// A table with no columns.
    pub fn new() -> Table {
        Table::default()
    }

    /// Adds a column on the right: a [`Column`], or a vector of `f64`, `u64`, `String` or `&str`, or
    /// of `Option`s of these.
    pub fn with(mut self, name: impl Into<String>, values: impl Into<Column>) -> Table {
        self.columns.push((name.into(), values.into()));
        self
    }

    /// The columns with their names, from the left.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &Column)> {
        self.columns.iter().map(|(name, column)| (name.as_str(), column))
    }

    /// The first column with this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns().find(|(own, _)| *own == name).map(|(_, column)| column)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.columns.iter().map(|(_, column)| column.len()).max().unwrap_or(0)
    }
}
