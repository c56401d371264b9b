//! Finds the layout, and which column is which, from the options, the names and a preview.

mod contents;

use std::collections::{HashMap, HashSet};

use crate::dataset::Notes;
use crate::error::{Problem, list, quote};
use crate::names::{COST_COUNT, Role, is_among};
use crate::{Layout, ReadOptions};
use wobs_table::engine::Grid;
use wobs_table::engine::{is_missing, is_quantity, keyword};

/// The column of each role.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles {
    columns: [Option<usize>; Role::ALL.len()],
    /// Roles that the caller has filled or turned off.
    settled: [bool; Role::ALL.len()],
}

impl Roles {
    pub(super) fn get(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
    }

    pub(super) fn set(&mut self, role: Role, column: Option<usize>) {
        self.columns[role as usize] = column;
    }

    /// Whether two roles share a column.
    pub(super) fn are_one(&self, one: Role, other: Role) -> bool {
        self.get(one).is_some() && self.get(one) == self.get(other)
    }
}

pub(super) fn given(options: &ReadOptions, role: Role) -> Option<&str> {
    match role {
        Role::Unit => &options.unit,
        Role::Time => &options.time,
        Role::Start => &options.start,
        Role::Stop => &options.stop,
        Role::Event => &options.event,
        Role::Cost => &options.cost_column,
        Role::Count => &options.count,
        Role::Copies => &options.copies,
        Role::Cause => &options.cause,
        Role::Origin => &options.origin,
    }
    .as_deref()
}

/// Fills the roles of one file.
pub(super) struct Finder<'a> {
    grid: &'a Grid,
    options: &'a ReadOptions,
    notes: &'a mut Notes,
    roles: Roles,
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        grid: &'a Grid,
        options: &'a ReadOptions,
        notes: &'a mut Notes,
    ) -> Finder<'a> {
        Finder { grid, options, notes, roles: Roles::default() }
    }

    /// The layout and roles of a file that stands alone.
    pub(super) fn single(mut self) -> Result<(Layout, Roles), Problem> {
        self.take_given(&Role::ALL)?;
        if self.grid.preview.iter().all(Vec::is_empty) {
            return Err(Problem::Empty);
        }
        self.event_by_window_words();
        self.by_name(&[
            Role::Unit,
            Role::Event,
            Role::Count,
            Role::Copies,
            Role::Cause,
            Role::Cost,
        ])?;
        self.surpyval_count();
        if self.get(Role::Event).is_none() {
            // JMP and SAS keep the end code among the costs; a count of 0 or no cause is no event.
            let stand_in =
                [Role::Count, Role::Cause, Role::Cost].into_iter().find_map(|r| self.get(r));
            self.roles.set(Role::Event, self.event_by_codes().or(stand_in));
        }
        let layout: Layout = self.ages()?;
        self.unit_by_contents()?;
        self.require(Role::Event, "says what happened")?;
        // In a log a wrong choice cannot pass, since each unit must end once; in other layouts it could.
        if let Some(column) =
            self.get(Role::Event).filter(|_| layout != Layout::Log && self.options.event.is_none())
        {
            let is_vague: bool =
                Role::Event.rank(&self.grid.names[column]).is_none_or(|rank| rank > 2);
            if is_vague
                && ![Role::Count, Role::Cause]
                    .iter()
                    .any(|&role| self.roles.are_one(Role::Event, role))
            {
                self.guess(Role::Event, column);
            }
        }
        if self.options.cost && self.get(Role::Cost).is_none() && layout == Layout::Log {
            let is_coded = |&column: &usize| self.is_quantities(column);
            self.roles.set(Role::Cost, self.get(Role::Event).filter(is_coded));
        }
        self.finish().map(|roles| (layout, roles))
    }

    /// The roles of the events file of `tables`. Columns that belong to units are looked for here only
    /// if the windows file lacks them.
    pub(super) fn events(mut self, windows: &Roles) -> Result<Roles, Problem> {
        self.take_given(&[
            Role::Unit,
            Role::Time,
            Role::Event,
            Role::Cost,
            Role::Count,
            Role::Cause,
        ])?;
        for role in [Role::Copies, Role::Origin].into_iter().filter(|&r| windows.get(r).is_none()) {
            self.take_given(&[role])?;
        }
        self.by_name(&[Role::Unit, Role::Count, Role::Cause, Role::Cost, Role::Event, Role::Time])?;
        self.time_by_contents();
        self.require(Role::Time, "holds the events' ages")?;
        self.unit_by_contents()?;
        self.require(Role::Unit, "names the units")?;
        self.finish()
    }

    /// The roles of the windows file of `tables`, given the names in the events file.
    pub(super) fn windows(mut self, event_names: &[String]) -> Result<Roles, Problem> {
        self.take_given(&[Role::Start, Role::Stop])?;
        for role in [Role::Unit, Role::Copies, Role::Origin] {
            if let Some(name) = given(self.options, role) {
                self.roles.set(role, self.grid.find(name)?);
                self.roles.settled[role as usize] = role != Role::Unit;
            }
        }
        let is_shared = |&column: &usize| {
            let name: &str = &self.grid.names[column];
            Role::Unit.rank(name).is_some()
                && event_names.iter().any(|n| keyword(n) == keyword(name))
        };
        let shared: Vec<usize> = self.free().into_iter().filter(is_shared).collect();
        if let (None, &[column]) = (self.get(Role::Unit), shared.as_slice()) {
            self.roles.set(Role::Unit, Some(column));
        }
        self.by_name(&[Role::Unit, Role::Copies, Role::Start, Role::Stop])?;
        let rest: Vec<usize> = self.free_where(|at| at > 0 && self.is_quantities(at));
        match (self.get(Role::Start), self.get(Role::Stop), rest.as_slice()) {
            (None, None, &[start, stop]) => {
                self.guess(Role::Start, start);
                self.guess(Role::Stop, stop);
            }
            (_, None, &[stop]) => self.guess(Role::Stop, stop),
            _ => {}
        }
        self.require(Role::Stop, "holds the windows' ends")?;
        self.unit_by_contents()?;
        self.require(Role::Unit, "names the units")?;
        if self.get(Role::Start).is_none() {
            self.notes.decide("start column", "none: every window opens at age 0");
        }
        Ok(self.roles)
    }

    fn finish(mut self) -> Result<Roles, Problem> {
        if let Some(column) = self.get(Role::Count).filter(|_| self.options.count.is_none()) {
            let name: String = self.grid.name(column);
            if is_among("qty quantity", &keyword(&name))
                && self.cells(column).any(|cell| cell != "1")
            {
                self.notes.assume(format!("a row stands for as many events as {} says; give --count none if that counts parts, or --count COL to confirm it", quote(&name)));
            }
        }
        let cost: Option<usize> = self.get(Role::Cost);
        if self.options.cost {
            self.require(Role::Cost, "holds the costs")?;
        } else if cost.is_some_and(|column| keyword(&self.grid.names[column]) != COST_COUNT) {
            if self.options.cost_column.is_some() {
                self.notes.ignore("--cost-column has no effect without --cost".into());
            }
            self.roles.set(Role::Cost, None);
        }
        Ok(self.roles)
    }

    fn get(&self, role: Role) -> Option<usize> {
        self.roles.get(role)
    }

    fn is_open(&self, role: Role) -> bool {
        self.get(role).is_none() && !self.roles.settled[role as usize]
    }

    fn take_given(&mut self, roles: &[Role]) -> Result<(), Problem> {
        for &role in roles {
            let Some(name) = given(self.options, role) else { continue };
            let is_off: bool =
                name == "none" && matches!(role, Role::Count | Role::Copies | Role::Cause);
            self.roles.set(role, if is_off { None } else { Some(self.grid.require(name)?) });
            self.roles.settled[role as usize] = true;
        }
        Ok(())
    }

    fn require(&self, role: Role, what: &str) -> Result<(), Problem> {
        if self.get(role).is_some() {
            return Ok(());
        }
        let names: String = list((0..self.grid.names.len()).map(|column| self.grid.name(column)));
        let or: &str =
            if role == Role::Event { ", or give the windows with --windows FILE" } else { "" };
        Err(Problem::unclear(
            format!("found no column that {what} among {names}"),
            format!("name it with {} COL{or}", role.option()),
        ))
    }

    fn free(&self) -> Vec<usize> {
        self.free_where(|_| true)
    }

    fn free_where(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.grid.names.len())
            .filter(|&column| !self.roles.uses(column) && test(column))
            .collect()
    }

    /// The previewed cells of a column that are not missing.
    fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.grid.preview[column].iter().map(String::as_str).filter(|cell| !is_missing(cell))
    }

    fn distinct(&self, column: usize) -> usize {
        self.cells(column).collect::<HashSet<&str>>().len()
    }

    fn has_repeats(&self, column: usize) -> bool {
        self.distinct(column) < self.cells(column).count()
    }

    /// Whether most of a column is numbers or dates; the rest are faults to be named later.
    fn is_quantities(&self, column: usize) -> bool {
        2 * self.cells(column).filter(|cell| is_quantity(cell)).count() > self.cells(column).count()
    }

    /// Whether a column's value changes within some unit, as an age does and a covariate need not.
    fn varies(&self, column: usize) -> bool {
        let Some(unit) = self.get(Role::Unit) else { return true };
        let mut firsts: HashMap<&String, &String> = HashMap::new();
        (self.grid.preview[unit].iter().zip(&self.grid.preview[column]))
            .any(|(unit, cell)| !cell.is_empty() && *firsts.entry(unit).or_insert(cell) != cell)
    }

    /// The free columns whose names suit a role best. For ages, those that hold none come last.
    fn named(&self, role: Role) -> Vec<usize> {
        let is_age: bool = matches!(role, Role::Time | Role::Start | Role::Stop);
        let rank = |column: usize| {
            let rank: u8 = role.rank(&self.grid.names[column])?;
            let is_unfit: bool = is_age && !self.is_quantities(column);
            (!is_unfit || rank == 0 || self.cells(column).next().is_none())
                .then_some((is_unfit, rank))
        };
        let ranked: Vec<(usize, (bool, u8))> =
            self.free().into_iter().filter_map(|column| Some((column, rank(column)?))).collect();
        let best: Option<(bool, u8)> = ranked.iter().map(|&(_, rank)| rank).min();
        ranked
            .into_iter()
            .filter(|&(_, rank)| Some(rank) == best)
            .map(|(column, _)| column)
            .collect()
    }

    fn by_name(&mut self, roles: &[Role]) -> Result<(), Problem> {
        for &role in roles {
            if !self.is_open(role) {
                continue;
            }
            let mut columns: Vec<usize> = self.named(role);
            if columns.len() > 1 {
                match role {
                    Role::Unit => {
                        self.choose_unit(&columns);
                        continue;
                    }
                    Role::Time if columns.iter().any(|&column| self.varies(column)) => {
                        columns.retain(|&column| self.varies(column));
                    }
                    Role::Cost if !self.options.cost => continue,
                    _ => {}
                }
            }
            if columns.len() > 1 {
                let names: String = list(columns.iter().map(|&column| self.grid.name(column)));
                let cause: String = format!("each of {names} could be the {} column", role.name());
                return Err(Problem::unclear(
                    cause,
                    format!("choose one with {} COL", role.option()),
                ));
            }
            match columns.pop() {
                // Such a column may as well count units, or name something else.
                Some(at) if role == Role::Unit && role.rank(&self.grid.names[at]) == Some(2) => {
                    self.guess(role, at)
                }
                column => self.roles.set(role, column),
            }
        }
        Ok(())
    }

    /// Takes the finest division of the rows, short of one that only numbers them.
    fn choose_unit(&mut self, columns: &[usize]) {
        let fineness = |&&column: &&usize| (self.has_repeats(column), self.distinct(column));
        if let Some(&column) = columns.iter().rev().max_by_key(fineness) {
            self.guess(Role::Unit, column);
        }
    }
}
