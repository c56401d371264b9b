//! Guesses the roles that no name settles from what the columns hold.

use super::Finder;
use crate::Layout;
use crate::error::{Problem, quote};
use crate::layout::meaning::{as_code, is_window_word};
use crate::names::Role;

impl Finder<'_> {
    pub(super) fn guess(&mut self, role: Role, column: usize) {
        self.roles.set(role, Some(column));
        let (name, option) = (quote(&self.grid.name(column)), role.option());
        let role: &str = role.name();
        self.notes
            .assume(format!("{name} is taken as the {role} column; {option} COL names another"));
    }

    /// `Start` and `End` mark the event column better than any name.
    pub(super) fn event_by_window_words(&mut self) {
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
    pub(super) fn event_by_codes(&self) -> Option<usize> {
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
    pub(super) fn surpyval_count(&mut self) {
        let find =
            |name: &str| self.grid.names.iter().position(|own| own.eq_ignore_ascii_case(name));
        if self.is_open(Role::Count) && find("x").is_some() && find("c").is_some() {
            self.roles.set(Role::Count, find("n"));
        }
    }

    /// Finds the columns of ages, and with them the layout.
    pub(super) fn ages(&mut self) -> Result<Layout, Problem> {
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

    pub(super) fn time_by_contents(&mut self) {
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
    pub(super) fn unit_by_contents(&mut self) -> Result<(), Problem> {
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
