//! Finds the layout, and which column is which, from the options, the names and a preview.

use std::collections::{HashMap, HashSet};

use super::meaning::{as_code, is_window_word};
use crate::dataset::Notes;
use crate::error::{Problem, list, quote};
use crate::grid::Grid;
use crate::names::{COST_COUNT, Role};
use crate::options::{Layout, ReadOptions};
use crate::values::{is_missing, is_quantity, keyword};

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

    fn guess(&mut self, role: Role, column: usize) {
        self.roles.set(role, Some(column));
        let (name, option) = (quote(&self.grid.name(column)), role.option());
        let role: &str = role.name();
        self.notes
            .assume(format!("{name} is taken as the {role} column; {option} COL names another"));
    }

    /// `Start` and `End` mark the event column better than any name.
    fn event_by_window_words(&mut self) {
        let mut columns: Vec<usize> = self.free_where(|column| self.has_window_words(column));
        columns
            .sort_by_key(|&column| Role::Event.rank(&self.grid.names[column]).unwrap_or(u8::MAX));
        // A note that says "start" must not outrank a column of codes.
        let is_outranked = |&column: &usize| {
            let is_coded = |&other: &usize| other != column && self.is_quantities(other);
            self.named(Role::Event).iter().any(is_coded) && self.event_by_codes().is_some()
        };
        if self.is_open(Role::Event) {
            self.roles.set(Role::Event, columns.first().copied().filter(|at| !is_outranked(at)));
        }
    }

    fn has_window_words(&self, column: usize) -> bool {
        self.cells(column).any(is_window_word)
    }

    /// The column of nothing but −1, 0 and 1, or of truth values, if no other is and it changes within
    /// units.
    fn event_by_codes(&self) -> Option<usize> {
        let is_flag =
            |cell: &str| as_code(cell).is_some_and(|code| [-1.0, 0.0, 1.0].contains(&code));
        let is_flags = |at: usize| {
            let is_named = |role: &Role| role.rank(&self.grid.names[at]).is_some();
            self.distinct(at) >= 2
                && self.cells(at).all(is_flag)
                && self.varies(at)
                && ![Role::Time, Role::Start, Role::Stop].iter().any(is_named)
        };
        match self.free_where(is_flags).as_slice() {
            &[column] => Some(column),
            _ => None,
        }
    }

    /// surpyval's `n` is a count, but only beside its `x` and `c`.
    fn surpyval_count(&mut self) {
        let find =
            |name: &str| self.grid.names.iter().position(|own| own.eq_ignore_ascii_case(name));
        if self.is_open(Role::Count) && find("x").is_some() && find("c").is_some() {
            self.roles.set(Role::Count, find("n"));
        }
    }

    /// Finds the columns of ages, and with them the layout.
    fn ages(&mut self) -> Result<Layout, Problem> {
        let is_given = |role: Role| self.get(role).is_some();
        let (starts, stops) = (self.named(Role::Start), self.named(Role::Stop));
        let has_time: bool = is_given(Role::Time) || !self.named(Role::Time).is_empty();
        let has_words: bool = self.get(Role::Event).is_some_and(|at| self.has_window_words(at));
        let is_plain = |&column: &usize| Role::Start.rank(&self.grid.names[column]) == Some(0);
        let layout: Option<Layout> = match self.options.layout {
            Some(layout) => Some(layout),
            None if is_given(Role::Start) => Some(Layout::Intervals),
            None if has_time && (has_words || is_given(Role::Time) && !stops.is_empty()) => {
                Some(Layout::Log)
            }
            None if starts.iter().any(is_plain) => Some(Layout::Intervals),
            None if !starts.is_empty() && (is_given(Role::Stop) || !stops.is_empty()) => {
                Some(Layout::Intervals)
            }
            None => None,
        };
        if layout == Some(Layout::Intervals) {
            self.by_name(&[Role::Start, Role::Stop])?;
            if self.get(Role::Stop).is_none() {
                self.by_name(&[Role::Time])?;
                self.roles.set(Role::Stop, self.get(Role::Time));
            }
        } else {
            self.by_name(&[Role::Time])?;
            if self.get(Role::Time).is_none() && starts.is_empty() {
                self.by_name(&[Role::Stop])?;
                self.roles.set(Role::Time, self.get(Role::Stop));
            }
        }
        let has_ages: bool = self.get(Role::Time).or(self.get(Role::Stop)).is_some();
        let is_pair: bool = !has_ages
            && matches!(layout, None | Some(Layout::Intervals))
            && !has_words
            && self.start_and_stop_by_contents();
        if is_pair || layout == Some(Layout::Intervals) {
            self.require(Role::Start, "says where each row's stretch starts")?;
            self.require(Role::Stop, "says where each row's stretch stops")?;
            self.roles.set(Role::Time, None);
            return Ok(Layout::Intervals);
        }
        self.time_by_contents();
        self.require(Role::Time, "holds the ages")?;
        for role in [Role::Start, Role::Stop] {
            self.roles.set(role, None);
        }
        if let Some(&start) = starts.iter().find(|&&column| !self.roles.uses(column)) {
            let name: String = quote(&self.grid.name(start));
            self.notes.ignore(format!(
                "{name} is not used; give --origin if age runs from it, or --start if rows start there"
            ));
        }
        Ok(layout.unwrap_or(Layout::Log))
    }

    /// The free columns of numbers or dates, without the one that would have to name the units.
    fn possible_ages(&self) -> Vec<usize> {
        let is_row_name = |at: usize| {
            at == 0
                && self.grid.names[0].is_empty()
                && !self.has_repeats(0)
                && self.grid.names.len() > 3
        };
        let mut columns: Vec<usize> =
            self.free_where(|at| !is_row_name(at) && self.distinct(at) > 0);
        if self.get(Role::Unit).is_none() && columns.len() > 1 {
            let could_name =
                |&at: &usize| !self.cells(at).any(|cell| cell.contains(['.', ',', '/']));
            let unit = (columns.iter().position(|&at| !self.is_quantities(at)))
                .or_else(|| columns.iter().position(could_name));
            unit.map(|unit| columns.remove(unit));
        }
        columns.retain(|&column| self.is_quantities(column));
        columns
    }

    fn time_by_contents(&mut self) {
        let mut columns: Vec<usize> = self.possible_ages();
        if columns.len() > 1 {
            columns.retain(|&column| self.varies(column));
        }
        if let (None, &[column]) = (self.get(Role::Time), columns.as_slice()) {
            self.guess(Role::Time, column);
        }
    }

    /// Two columns side by side, of which the first repeats the second's value from the row above.
    fn start_and_stop_by_contents(&mut self) -> bool {
        let follows = |pair: &&[usize]| {
            let (starts, stops) = (&self.grid.preview[pair[0]], &self.grid.preview[pair[1]]);
            let touching: usize = starts.iter().skip(1).zip(stops).filter(|(a, b)| a == b).count();
            let is_rising = |(start, stop): (&String, &String)| {
                start
                    .parse::<f64>()
                    .is_ok_and(|start| stop.parse().is_ok_and(|stop: f64| start <= stop))
            };
            touching > 0 && starts.iter().zip(stops).all(is_rising)
        };
        let columns: Vec<usize> = self.possible_ages();
        let Some(&[start, stop]) = columns.windows(2).find(follows) else { return false };
        self.guess(Role::Start, start);
        self.guess(Role::Stop, stop);
        true
    }

    /// With no column left to name units, all rows are of one.
    fn unit_by_contents(&mut self) -> Result<(), Problem> {
        if self.get(Role::Unit).is_some() {
            return Ok(());
        }
        let asked = self.options.by.iter().chain(self.options.covariates.iter().flatten());
        let asked: Vec<usize> = asked.filter_map(|name| self.grid.find(name).ok()?).collect();
        let is_full = |at: usize| self.cells(at).count() * 2 > self.grid.preview[at].len();
        let mut columns: Vec<usize> = self.free_where(|at| is_full(at) && !asked.contains(&at));
        if columns.iter().any(|&column| self.has_repeats(column)) {
            columns.retain(|&column| self.has_repeats(column));
        }
        match columns.as_slice() {
            [] => self.notes.decide("unit column", "none: all rows are of one unit"),
            &[column] => self.guess(Role::Unit, column),
            // Unless it comes first, a name is not told from a covariate.
            &[first, ..]
                if Role::ALL.iter().all(|&role| self.get(role).is_none_or(|at| at > first)) =>
            {
                self.guess(Role::Unit, first);
            }
            _ => self.require(Role::Unit, "names the units")?,
        }
        Ok(())
    }
}
