//! Follows one unit through its rows, keeping its effective age and its count of events.

use wobs_data::Edges;
use wobs_data::engine::is_after;

use crate::error::{Hidden, Quantity, RegressionError};
use crate::histories::{Column, Row, Table};
use crate::options::Regression;
use crate::repair::{Breakdown, Repair};

/// The event effect and the strata are tabulated up to the greatest count.
const MAX_EARLIER: u32 = 1_000_000;

/// A unit during one row.
#[derive(Clone, Copy)]
pub struct State {
    pub earlier: u32,
    /// The effective ages at the row's start and stop.
    pub from: f64,
    pub to: f64,
    /// Whether the unit is at risk at `from` itself.
    pub is_closed: bool,
    pub follows_gap: bool,
}

#[derive(Clone, Copy)]
pub struct Walk<'a> {
    table: &'a Table,
    repair: &'a Repair,
    repair_column: Option<&'a Column>,
    count_column: Option<&'a Column>,
    counts_events: bool,
    last_row: Option<usize>,
    events: u32,
    /// An age and the effective age there. Measuring from it keeps rounding errors from adding up.
    anchor: (f64, f64),
    after_last_repair: f64,
}

impl<'a> Walk<'a> {
    /// A walk that has seen no row. Copy it for each unit.
    pub fn new(table: &'a Table, options: &'a Regression) -> Result<Walk<'a>, RegressionError> {
        let column = |name: Option<&str>| name.map(|name| table.column(name)).transpose();
        Ok(Walk {
            table,
            repair: &options.repair,
            repair_column: column(options.repair.column())?,
            count_column: column(options.earlier_events.as_deref())?,
            counts_events: options.counts_events(),
            last_row: None,
            events: 0,
            anchor: (0.0, 0.0),
            after_last_repair: 0.0,
        })
    }

    /// The number of events so far.
    pub fn events(&self) -> u32 {
        self.events
    }

    /// Moves on to the unit's next row.
    #[inline]
    pub fn enter(&mut self, index: usize) -> Result<State, RegressionError> {
        let row: Row = self.table.rows[index];
        let last: Option<Row> = self.last_row.map(|last| self.table.rows[last]);
        let watched_until: f64 = last.map_or(0.0, |last| last.stop);
        let follows_gap: bool = is_after(row.start, watched_until);
        let table: &Table = self.table;
        let gap = |hidden: Hidden| {
            let (from, until) = (watched_until, row.start);
            RegressionError::Gap { place: table.place(index), from, until, hidden }
        };
        match (self.repair, self.repair_column) {
            (Repair::Minimal, _) => {}
            (Repair::Column(_), Some(column)) => {
                let is_age = |age: f64| age >= 0.0 && (age + row.stop).is_finite();
                match table.number(column, index, "an age of 0 or more", is_age)? {
                    Some(age) => self.anchor = (row.start, age + 0.0),
                    None if follows_gap => return Err(gap(Hidden::EffectiveAge)),
                    None if last.is_none_or(|last| last.events == 0) => {}
                    None => return Err(table.missing(column, index, 0)),
                }
            }
            _ if follows_gap => return Err(gap(Hidden::EffectiveAge)),
            _ => self.repair_after_last_row()?,
        }
        match self.given_count(index)? {
            Some(count) => self.events = count,
            None if follows_gap && self.counts_events => return Err(gap(Hidden::EarlierEvents)),
            None => {}
        }
        let earlier: u32 = self.events;
        self.events = earlier.saturating_add(row.events);
        if self.counts_events && self.events > MAX_EARLIER {
            let what: String = format!("{}: events of one unit", table.place(index));
            RegressionError::limit(
                Quantity::EventsOfUnit,
                &what,
                f64::from(self.events),
                f64::from(MAX_EARLIER),
            )?;
        }
        self.last_row = Some(index);
        let is_closed: bool = table.edges == Edges::Closed && (follows_gap || last.is_none());
        let (from, to) = (self.effective_age(row.start), self.effective_age(row.stop));
        Ok(State { earlier, from, to, is_closed, follows_gap })
    }

    /// The effective age at the end of the last row, after any repair there.
    pub fn finish(mut self) -> Result<f64, RegressionError> {
        let Some(last) = self.last_row else { return Ok(0.0) };
        if matches!(self.repair, Repair::Column(_)) && self.table.rows[last].events > 0 {
            return Err(RegressionError::Conflict(
                "the unit's last row ends in an event, and no row gives its effective age after it",
            ));
        }
        self.repair_after_last_row()?;
        Ok(self.effective_age(self.table.rows[last].stop))
    }

    fn effective_age(&self, age: f64) -> f64 {
        self.anchor.1 + (age - self.anchor.0)
    }

    fn given_count(&self, index: usize) -> Result<Option<u32>, RegressionError> {
        let Some(column) = self.count_column else { return Ok(None) };
        let is_count = |count: f64| count.fract() == 0.0 && count >= f64::from(self.events);
        let expected: &str = "a whole number that covers the unit's events so far";
        Ok(self.table.number(column, index, expected, is_count)?.map(|count| count as u32))
    }

    /// Repairs wait until a row follows, so that a unit's last event needs no mark.
    fn repair_after_last_row(&mut self) -> Result<(), RegressionError> {
        let Some(last) = self.last_row.filter(|&last| self.table.rows[last].events > 0) else {
            return Ok(());
        };
        let age: f64 = self.table.rows[last].stop;
        let unit = Breakdown {
            age,
            effective_age: self.effective_age(age),
            after_last_repair: self.after_last_repair,
            events: self.events,
            mark: self.repair_column.map(|column| self.mark(column, last)).transpose()?,
        };
        self.after_last_repair = self.repair.age_after(&unit)?;
        if self.after_last_repair != unit.effective_age {
            self.anchor = (age, self.after_last_repair);
        }
        Ok(())
    }

    fn mark(&self, column: &Column, row: usize) -> Result<f64, RegressionError> {
        let table: &Table = self.table;
        let mark: Option<f64> = match self.repair {
            Repair::PerfectWhere(_) if !column.is_missing(row) => {
                match column.text(row).trim().to_lowercase().as_str() {
                    "1" | "true" | "yes" | "perfect" => Some(1.0),
                    "0" | "false" | "no" | "minimal" => Some(0.0),
                    _ => return Err(table.bad_value(column, row, "1 (perfect) or 0 (minimal)")),
                }
            }
            Repair::Custom(_) => table.number(column, row, "a finite number", f64::is_finite)?,
            _ => {
                table.number(column, row, "a degree of 0 or more", |q| q >= 0.0 && q.is_finite())?
            }
        };
        mark.ok_or_else(|| table.missing(column, row, 0))
    }
}
