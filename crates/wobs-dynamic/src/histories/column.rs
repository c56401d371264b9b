//! Named columns of numbers or of levels.

use std::collections::HashMap;

use crate::error::RegressionError;

/// The code of an empty cell.
pub(crate) const NO_LEVEL: u32 = u32::MAX;

/// A named column: a covariate, or a fact about repairs.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) values: Values,
}

#[derive(Clone, Debug)]
pub(crate) enum Values {
    Numbers(Vec<f64>),
    Levels { levels: Vec<String>, codes: Vec<u32> },
}

impl Column {
    /// A column of numbers, in which NaN is a missing value.
    pub fn numbers(name: &str, numbers: impl Into<Vec<f64>>) -> Column {
        Column { name: name.into(), values: Values::Numbers(numbers.into()) }
    }

    /// A column of text, in which the empty string is a missing value.
    pub fn labels<S: AsRef<str>>(name: &str, labels: impl IntoIterator<Item = S>) -> Column {
        let mut levels: Vec<String> = Vec::new();
        let mut seen: HashMap<String, u32> = HashMap::from([(String::new(), NO_LEVEL)]);
        let code = |label: S| {
            seen.get(label.as_ref()).copied().unwrap_or_else(|| {
                seen.insert(label.as_ref().into(), levels.len() as u32);
                levels.push(label.as_ref().into());
                levels.len() as u32 - 1
            })
        };
        let codes: Vec<u32> = labels.into_iter().map(code).collect();
        Column::coded(name, levels, codes)
    }

    /// A column of text, as positions among distinct `levels`. A code past them is a missing value.
    pub fn coded(name: &str, levels: Vec<String>, codes: Vec<u32>) -> Column {
        Column { name: name.into(), values: Values::Levels { levels, codes } }
    }

    pub(crate) fn expect_length(&self, needed: usize) -> Result<(), RegressionError> {
        let given: usize = match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Levels { codes, .. } => codes.len(),
        };
        if given == needed {
            return Ok(());
        }
        Err(RegressionError::WrongLength { column: self.name.clone(), given, needed })
    }

    /// The column of the values at the given rows.
    pub(crate) fn picked(&self, rows: &[u32]) -> Column {
        fn pick<T: Copy>(values: &[T], rows: &[u32]) -> Vec<T> {
            rows.iter().map(|&row| values[row as usize]).collect()
        }
        match &self.values {
            Values::Numbers(numbers) => Column::numbers(&self.name, pick(numbers, rows)),
            Values::Levels { levels, codes } => {
                Column::coded(&self.name, levels.clone(), pick(codes, rows))
            }
        }
    }

    #[inline]
    pub(crate) fn is_missing(&self, row: usize) -> bool {
        match &self.values {
            Values::Numbers(numbers) => numbers[row].is_nan(),
            Values::Levels { levels, codes } => codes[row] as usize >= levels.len(),
        }
    }

    /// Whether it holds numbers, and just two distinct ones.
    pub(crate) fn has_two_values(&self) -> bool {
        let Values::Numbers(numbers) = &self.values else { return false };
        let mut known = numbers.iter().filter(|x| !x.is_nan());
        let first = known.next();
        let second = known.find(|&x| Some(x) != first);
        second.is_some() && known.all(|x| Some(x) == first || Some(x) == second)
    }

    pub(crate) fn is_same(&self, row: usize, other: usize) -> bool {
        match &self.values {
            Values::Numbers(numbers) => numbers[row] == numbers[other],
            Values::Levels { codes, .. } => codes[row] == codes[other],
        }
    }

    pub(crate) fn text(&self, row: usize) -> String {
        match &self.values {
            // Adding 0 turns −0 into 0.
            Values::Numbers(numbers) => (numbers[row] + 0.0).to_string(),
            Values::Levels { levels, codes } => {
                levels.get(codes[row] as usize).cloned().unwrap_or_default()
            }
        }
    }
}
