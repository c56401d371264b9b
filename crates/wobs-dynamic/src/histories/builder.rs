//! The one place where rows are validated.

use std::sync::Arc;

use rayon::slice::ParallelSliceMut;
use wobs_data::Edges;
use wobs_data::engine::is_after;

use super::{Column, Histories, Row, Table};
use crate::error::{Quantity, RegressionError};

/// Rows are indexed by 31 bits.
const MAX_ROWS: f64 = 2e9;
/// Sums of copies must stay exact in an `f64`.
const MAX_COPIES: f64 = 1e12;

/// A unit of the [`HistoriesBuilder`] that gave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitId(u32);

/// Gathers units, rows in any order, and columns with a value for each row in that order.
#[derive(Debug)]
pub struct HistoriesBuilder {
    pub(super) table: Table,
    source: u32,
}

impl Default for HistoriesBuilder {
    fn default() -> HistoriesBuilder {
        HistoriesBuilder { table: Table { edges: Edges::LeftOpen, ..Table::default() }, source: 0 }
    }
}

impl HistoriesBuilder {
    /// Sets whether a unit is at risk at the very age at which a window opens; left-open by default.
    pub fn edges(&mut self, edges: Edges) -> &mut Self {
        self.table.edges = edges;
        self
    }

    /// Adds a unit. Each call adds a new one, whatever its name.
    pub fn unit(&mut self, name: &str) -> UnitId {
        self.table.names.push(name);
        self.table.copies.push(1.0);
        UnitId(self.table.copies.len() as u32 - 1)
    }

    /// Lets the unit stand for `copies` independent units that share one history.
    pub fn copies(&mut self, unit: UnitId, copies: u64) -> &mut Self {
        if let Some(own) = self.table.copies.get_mut(unit.0 as usize) {
            *own = copies as f64;
        }
        self
    }

    /// Gives the unit a terminal event, at the end of its last row or later. Only the models for
    /// terminal events use it.
    pub fn death(&mut self, unit: UnitId, age: f64) -> &mut Self {
        let (deaths, unit) = (&mut self.table.deaths, unit.0 as usize);
        deaths.resize(deaths.len().max(unit + 1), None);
        deaths[unit] = Some(age);
        self
    }

    /// Makes room for this many more rows.
    pub fn reserve(&mut self, rows: usize) -> &mut Self {
        // Without the room, rows are still added one by one.
        let _ = self.table.rows.try_reserve_exact(rows);
        self
    }

    /// Names the row of the source, counted from 1, that what follows comes from.
    pub fn source_row(&mut self, row: u32) -> &mut Self {
        self.source = row;
        self
    }

    /// Adds a stretch in which the unit was watched, with the number of events at its stop.
    pub fn row(&mut self, unit: UnitId, start: f64, stop: f64, events: u32) -> &mut Self {
        // Adding 0 turns −0 into 0, so that ages sort as their bits do.
        let (start, stop) = (start + 0.0, stop + 0.0);
        self.table.rows.push(Row { start, stop, unit: unit.0, events, source: self.source });
        self
    }

    /// Adds a column.
    pub fn column(&mut self, column: Column) -> &mut Self {
        self.table.columns.push(column);
        self
    }

    /// Validates what was added. A row of no length gives its events to the row that ends there.
    ///
    /// # Errors
    /// At the first row that has a negative or non-finite age, ends before it starts, or overlaps
    /// another of its unit; or if a column does not have one value for each row.
    pub fn build(self) -> Result<Histories, RegressionError> {
        let mut table: Table = self.table;
        RegressionError::limit(Quantity::Rows, "rows", table.rows.len() as f64, MAX_ROWS)?;
        table.columns.iter().try_for_each(|column| column.expect_length(table.rows.len()))?;
        if let Some(unit) = table.copies.iter().position(|c| !(1.0..=MAX_COPIES).contains(c)) {
            let name: String = format!("the number of copies of unit {}", table.unit_name(unit));
            return Err(RegressionError::setting(name, table.copies[unit], "one from 1 to 1e12"));
        }
        for (index, row) in table.rows.iter().enumerate() {
            if row.unit as usize >= table.copies.len() {
                return Err(RegressionError::Conflict("a row's unit is another builder's"));
            } else if ![row.start, row.stop].iter().all(|age| *age >= 0.0 && age.is_finite()) {
                return Err(bad_row(&table, index, "has a negative or non-finite age"));
            } else if is_after(row.start, row.stop) {
                return Err(bad_row(&table, index, "ends before it starts"));
            } else if table
                .death(row.unit as usize)
                .is_some_and(|age| age.is_nan() || is_after(row.stop, age))
            {
                return Err(bad_row(&table, index, "ends after its unit's terminal event"));
            }
        }
        let key = |row: &Row| (row.unit, row.start.to_bits(), row.stop.to_bits());
        let mut order: Vec<u32> = (0..table.rows.len() as u32).collect();
        if !table.rows.is_sorted_by_key(key) {
            order.par_sort_unstable_by_key(|&index| (key(&table.rows[index as usize]), index));
            table.rows = order.iter().map(|&index| table.rows[index as usize]).collect();
        }
        join_rows(&mut table, &mut order)?;
        for column in &mut table.columns {
            if !order.is_sorted() || column.expect_length(order.len()).is_err() {
                *column = column.picked(&order);
            }
        }
        Ok(Histories(Arc::new(table)))
    }
}

/// Checks sorted rows against each other, and removes those of no length from them and from `order`.
fn join_rows(table: &mut Table, order: &mut Vec<u32>) -> Result<(), RegressionError> {
    let mut kept: usize = 0;
    for index in 0..table.rows.len() {
        let mut row: Row = table.rows[index];
        let is_instant: bool = !is_after(row.stop, row.start);
        if is_instant && row.events == 0 {
            continue;
        }
        match table.rows[..kept].last_mut() {
            Some(last) if last.unit == row.unit && !is_after(row.start, last.stop) => {
                if is_after(last.stop, row.start) {
                    return Err(bad_row(table, index, "overlaps an earlier one of its unit"));
                } else if is_instant {
                    let Some(events) = last.events.checked_add(row.events) else {
                        return Err(bad_row(table, index, "has too many events to count"));
                    };
                    last.events = events;
                    continue;
                }
                row.start = last.stop;
            }
            _ if is_instant && table.edges == Edges::LeftOpen => {
                return Err(bad_row(table, index, "has an event but no time at risk"));
            }
            _ => {}
        }
        row.stop = row.stop.max(row.start);
        (table.rows[kept], order[kept]) = (row, order[index]);
        kept += 1;
    }
    table.rows.truncate(kept);
    table.rows.shrink_to_fit();
    order.truncate(kept);
    Ok(())
}

fn bad_row(table: &Table, index: usize, fault: &'static str) -> RegressionError {
    let Row { start, stop, .. } = table.rows[index];
    RegressionError::BadRow { place: table.place(index), start, stop, fault }
}
