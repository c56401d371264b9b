//! Rows recast as spells at risk on the model's own time scale. Every model starts here.

use wobs_data::engine::AGE_TOLERANCE;

use super::walk::{State, Walk};
use crate::error::{Quantity, RegressionError};
use crate::histories::{Column, Table};
use crate::options::{Model, Regression};
use crate::repair::Repair;
use crate::warning::RegressionWarning;

/// WLW enters each unit once for each event number. This many spells take about 10 GB.
const MAX_SPELLS: f64 = 1e8;

/// Time at risk with fixed covariates and a fixed number of earlier events.
#[derive(Clone, Copy, Debug)]
pub struct Spell {
    pub unit: u32,
    /// The row that holds its covariates.
    pub row: u32,
    /// The number of earlier events, which is also the stratum of a stratified model.
    pub earlier: u32,
    /// The events at its end; or, once the risk sets have joined spells, all that it holds.
    pub events: u32,
}

/// The effective ages that spells cover.
#[derive(Clone, Debug, Default)]
pub struct Ages {
    pub from: Vec<f64>,
    pub to: Vec<f64>,
    pub is_closed: Vec<bool>,
    /// The rounding error of effective ages that are differences of ages.
    pub slack: f64,
    /// Whether some spells follow a death, and so are not under observation.
    pub has_dead: bool,
}

impl Ages {
    pub fn into_lengths(mut self) -> Vec<f64> {
        self.to.iter_mut().zip(self.from).for_each(|(to, from)| *to -= from);
        self.to
    }
}

/// Spells, in the order of their units.
#[derive(Default)]
pub struct Spells {
    pub list: Vec<Spell>,
    pub ages: Ages,
    /// Each spell's time at risk. The form of the baseline sets it, once it has taken the ages.
    pub lengths: Vec<f64>,
    /// The most events, seen or not, that any unit has had.
    pub most_events: u32,
    pub warnings: Vec<RegressionWarning>,
}

impl Spells {
    pub fn new(table: &Table, options: &Regression) -> Result<Spells, RegressionError> {
        let fresh: Walk<'_> = Walk::new(table, options)?;
        let last_event: u32 = options.last_event.unwrap_or(u32::MAX);
        let mut spells: Spells = Spells::with_capacity(table.rows.len());
        let mut walk: Walk<'_> = fresh;
        let (mut left_out, mut has_gaps) = (0_u64, false);
        for (index, row) in table.rows.iter().enumerate() {
            if index > 0 && table.rows[index - 1].unit != row.unit {
                walk = fresh;
            }
            let mut events: u32 = 0;
            if options.last_event.is_none() || walk.events() < last_event {
                let state: State = walk.enter(index)?;
                let earlier: u32 = if options.counts_events() { state.earlier } else { 0 };
                if earlier < last_event {
                    events = row.events.min(last_event - earlier);
                    has_gaps |= state.follows_gap;
                    spells.most_events = spells.most_events.max(earlier + events);
                    let spell = Spell { unit: row.unit, row: index as u32, earlier, events };
                    spells.push(spell, state.from, state.to, state.is_closed);
                }
            }
            let copies: u64 = table.copies[row.unit as usize] as u64;
            left_out = left_out.saturating_add(copies.saturating_mul((row.events - events).into()));
        }
        if options.drops_missing {
            spells.drop_missing(table, &row_columns(table, options)?);
        }
        if spells.list.iter().all(|spell| spell.events == 0) {
            return Err(RegressionError::NoEvents);
        }
        let is_renewed: bool = !matches!(options.repair, Repair::Minimal);
        if is_renewed {
            let oldest: f64 = table.rows.iter().map(|row| row.stop).fold(0.0, f64::max);
            spells.ages.slack = AGE_TOLERANCE * oldest;
        }
        if left_out > 0 {
            spells
                .warnings
                .push(RegressionWarning::FollowUpCut { last: last_event, events: left_out });
        }
        if options.model == Model::Wlw {
            return spells.marginal(table, options);
        } else if is_renewed || options.counts_events() {
            spells.warn_of_history(table, has_gaps && options.frailty);
        }
        Ok(spells)
    }

    fn with_capacity(count: usize) -> Spells {
        let (from, to) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let ages = Ages { from, to, is_closed: Vec::with_capacity(count), ..Ages::default() };
        Spells { list: Vec::with_capacity(count), ages, ..Spells::default() }
    }

    #[inline]
    pub fn push(&mut self, spell: Spell, from: f64, to: f64, is_closed: bool) {
        self.list.push(spell);
        self.ages.from.push(from);
        self.ages.to.push(to);
        self.ages.is_closed.push(is_closed);
    }

    fn drop_missing(&mut self, table: &Table, columns: &[&Column]) {
        let (list, ages) = (std::mem::take(&mut self.list), std::mem::take(&mut self.ages));
        let (mut index, mut rows, mut events, mut units) = (0, 0, 0.0, 0.0);
        for own in list.chunk_by(|a, b| a.unit == b.unit) {
            let (kept, copies) = (self.list.len(), table.copies[own[0].unit as usize]);
            for &spell in own {
                if columns.iter().any(|column| column.is_missing(spell.row as usize)) {
                    (rows, events) = (rows + 1, events + copies * f64::from(spell.events));
                } else {
                    self.push(spell, ages.from[index], ages.to[index], ages.is_closed[index]);
                }
                index += 1;
            }
            units += if self.list.len() == kept { copies } else { 0.0 };
        }
        if rows > 0 {
            let (events, units) = (events as u64, units as u64);
            self.warnings.push(RegressionWarning::DroppedRows { rows, events, units });
        }
    }

    fn warn_of_history(&mut self, table: &Table, has_frailty_and_gaps: bool) {
        let mut multiple = self.list.iter().filter(|spell| spell.events > 1);
        if let Some(first) = multiple.next() {
            let (count, unit) = (1 + multiple.count() as u64, table.unit_name(first.unit as usize));
            self.warnings.push(RegressionWarning::SimultaneousEvents { count, unit });
        }
        if has_frailty_and_gaps {
            self.warnings.push(RegressionWarning::FrailtyAfterGaps);
        }
    }

    /// The spells of WLW: a unit is at risk of each event that it has not had yet.
    fn marginal(self, table: &Table, options: &Regression) -> Result<Spells, RegressionError> {
        let same_covariates = same_covariates(table, options)?;
        // A row that carries on the one before, with the same covariates, only lengthens its spells.
        let carries_on = |index: usize| {
            let (last, spell) = (self.list[index - 1], self.list[index]);
            last.unit == spell.unit
                && self.ages.to[index - 1] == self.ages.from[index]
                && same_covariates(last.row as usize, spell.row as usize)
        };
        let mut starts: Vec<usize> =
            (0..self.list.len()).filter(|&index| index == 0 || !carries_on(index)).collect();
        let strata_of = |first: usize| self.list[first].earlier..self.most_events;
        let count: usize = starts.iter().map(|&first| strata_of(first).len()).sum();
        RegressionError::limit(
            Quantity::WlwIntervals,
            "spells at risk in the WLW model",
            count as f64,
            MAX_SPELLS,
        )?;
        starts.push(self.list.len());

        let mut marginal: Spells = Spells::with_capacity(count);
        for run in starts.windows(2) {
            let (first, mut last) = (run[0], run[0]);
            let reaches = |index: usize, stratum: u32| {
                self.list[index].earlier + self.list[index].events > stratum
            };
            for earlier in strata_of(first) {
                while !reaches(last, earlier)
                    && last + 1 < run[1]
                    && self.list[last + 1].earlier <= earlier
                {
                    last += 1;
                }
                let spell =
                    Spell { earlier, events: reaches(last, earlier).into(), ..self.list[first] };
                let ages: &Ages = &self.ages;
                marginal.push(spell, ages.from[first], ages.to[last], ages.is_closed[first]);
            }
        }
        Ok(Spells { most_events: self.most_events, warnings: self.warnings, ..marginal })
    }
}

fn row_columns<'a>(
    table: &'a Table,
    options: &Regression,
) -> Result<Vec<&'a Column>, RegressionError> {
    options.row_columns().into_iter().map(|name| table.column(name)).collect()
}

/// The test of whether two rows have the same covariates.
pub fn same_covariates<'a>(
    table: &'a Table,
    options: &Regression,
) -> Result<impl Fn(usize, usize) -> bool + use<'a>, RegressionError> {
    let columns = row_columns(table, options)?;
    Ok(move |row: usize, other: usize| columns.iter().all(|column| column.is_same(row, other)))
}
