//! Units' histories as rows, each with its own covariates.

mod builder;
mod column;

use std::sync::Arc;

use wobs_data::engine::Names;
use wobs_data::{Edges, Sample};

pub use builder::{HistoriesBuilder, UnitId};
pub use column::Column;
pub(crate) use column::{NO_LEVEL, Values};

use crate::error::{Place, RegressionError, ValueFault};

/// A stretch of one unit's life, with the events at its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub start: f64,
    pub stop: f64,
    pub unit: u32,
    pub events: u32,
    /// Counted from 1; 0 for none.
    pub source: u32,
}

/// What a regression is fitted to: rows of (unit, start, stop, events at the stop) and columns of
/// values that hold during each row. Ages between a unit's rows are gaps.
///
/// Histories are valid by construction, and cloning is cheap.
#[derive(Clone, Debug)]
pub struct Histories(pub(crate) Arc<Table>);

/// Rows are sorted by unit and age.
#[derive(Debug, Default)]
pub(crate) struct Table {
    pub names: Names,
    pub copies: Vec<f64>,
    /// The age of each unit's terminal event, up to the last unit that has one.
    pub deaths: Vec<Option<f64>>,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    pub edges: Edges,
}

impl Histories {
    /// Starts empty histories.
    pub fn builder() -> HistoriesBuilder {
        HistoriesBuilder::default()
    }

    /// The histories of a sample, with columns that hold one value for each of its rows of units.
    /// Costs are ignored.
    ///
    /// # Errors
    /// If a column has another length.
    pub fn from_sample(
        sample: &Sample,
        columns: impl IntoIterator<Item = Column>,
    ) -> Result<Histories, RegressionError> {
        let mut builder: HistoriesBuilder = Histories::builder();
        builder.edges(sample.edges());
        for unit in sample.units() {
            let key: UnitId = builder.unit(&unit.name());
            builder.copies(key, unit.copies());
            if let Some(age) = unit.death() {
                builder.death(key, age);
            }
            let mut events = unit.events().iter().peekable();
            for window in unit.windows() {
                let mut start: f64 = window.start;
                while let Some(event) = events.next_if(|event| event.age <= window.end) {
                    builder.row(key, start, event.age, event.count);
                    start = event.age;
                }
                builder.row(key, start, window.end, 0);
            }
        }
        let owners: Vec<u32> = builder.table.rows.iter().map(|row| row.unit).collect();
        for column in columns {
            column.expect_length(sample.units().len())?;
            builder.column(column.picked(&owners));
        }
        builder.build()
    }
}

impl Table {
    pub fn column(&self, name: &str) -> Result<&Column, RegressionError> {
        self.columns.iter().find(|column| column.name == name).ok_or_else(|| {
            let known: Vec<String> = self.columns.iter().map(|c| c.name.clone()).collect();
            RegressionError::Unknown { kind: "column", name: name.into(), known }
        })
    }

    pub fn unit_name(&self, unit: usize) -> String {
        self.names.label(unit).into_owned()
    }

    pub fn place(&self, row: usize) -> Place {
        let Row { unit, source, .. } = self.rows[row];
        Place { unit: self.unit_name(unit as usize), row: (source > 0).then_some(source) }
    }

    pub fn death(&self, unit: usize) -> Option<f64> {
        *self.deaths.get(unit)?
    }

    /// Refuses an empty cell in any of the `rows`.
    pub fn require(&self, column: &Column, rows: &[u32]) -> Result<(), RegressionError> {
        let Some(&row) = rows.iter().find(|&&row| column.is_missing(row as usize)) else {
            return Ok(());
        };
        let all = (0..self.rows.len()).filter(|&own| column.is_missing(own)).count();
        Err(self.missing(column, row as usize, all - 1))
    }

    /// The number in each of the `rows`.
    pub fn numbers(&self, column: &Column, rows: &[u32]) -> Result<Vec<f64>, RegressionError> {
        self.require(column, rows)?;
        let number = |&row: &u32| {
            Ok(self.number(column, row as usize, "a number", |_| true)?.unwrap_or(f64::NAN))
        };
        rows.iter().map(number).collect()
    }

    /// The error for a value that was computed from a row.
    pub fn bad_number(
        &self,
        name: &str,
        row: usize,
        value: f64,
        expected: &'static str,
    ) -> RegressionError {
        let value = if value.is_nan() { "no number".into() } else { format!("`{value:e}`") };
        let (column, place, fault) = (name.into(), self.place(row), ValueFault::NotAllowed);
        RegressionError::BadValue { column, place, value, expected, fault }
    }

    /// The rows of one unit.
    pub fn rows_of(&self, unit: usize) -> std::ops::Range<usize> {
        let first = |unit: usize| self.rows.partition_point(|row| (row.unit as usize) < unit);
        first(unit)..first(unit + 1)
    }

    /// The number in a column at a row, if `is_valid`; `None` if the cell is empty.
    pub fn number(
        &self,
        column: &Column,
        row: usize,
        expected: &'static str,
        is_valid: impl Fn(f64) -> bool,
    ) -> Result<Option<f64>, RegressionError> {
        let number: Option<f64> = match &column.values {
            _ if column.is_missing(row) => return Ok(None),
            Values::Numbers(numbers) => Some(numbers[row]),
            Values::Levels { .. } => column.text(row).trim().parse().ok(),
        };
        match number {
            Some(number) if is_valid(number) => Ok(Some(number)),
            _ => Err(self.bad_value(column, row, expected)),
        }
    }

    pub fn bad_value(
        &self,
        column: &Column,
        row: usize,
        expected: &'static str,
    ) -> RegressionError {
        self.faulty_value(column, row, expected, ValueFault::NotAllowed)
    }

    pub fn text_among_numbers(&self, column: &Column, row: usize) -> RegressionError {
        let expected: &str = "a number, as in most of the column,";
        self.faulty_value(column, row, expected, ValueFault::TextAmongNumbers)
    }

    fn faulty_value(
        &self,
        column: &Column,
        row: usize,
        expected: &'static str,
        fault: ValueFault,
    ) -> RegressionError {
        let value: String = format!("`{}`", column.text(row));
        let column: String = column.name.clone();
        RegressionError::BadValue { column, place: self.place(row), value, expected, fault }
    }

    pub fn missing(&self, column: &Column, row: usize, others: usize) -> RegressionError {
        RegressionError::MissingValue {
            column: column.name.clone(),
            place: self.place(row),
            others,
        }
    }
}
