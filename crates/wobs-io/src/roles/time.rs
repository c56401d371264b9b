//! Finds the columns of ages. A time axis changes within a unit that has several rows.

use wobs_table::Remedy;
use wobs_table::engine::is_number;

use super::{Finder, Kind, least_by, prefer};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::without_end_mark;
use crate::names::{Role, Sign};
use crate::options::PROVISIONAL;

impl Finder<'_> {
    /// The kind of axis that the options imply, if they do.
    pub(super) fn implied_kind(&self) -> Option<Kind> {
        let facts = [&self.options.as_of, &self.options.since].into_iter().flatten();
        let facts = facts.filter(|fact| *fact != PROVISIONAL && *fact != "last-event");
        let are_ages = facts.map(|fact| is_number(fact)).reduce(|one, other| one && other);
        let fact = are_ages.map(|are_ages| if are_ages { Kind::Numbers } else { Kind::Dates });
        let given = [Role::Origin, Role::Start, Role::Stop].into_iter();
        let columns = given.filter(|&role| self.is_settled(role)).filter_map(|role| self.get(role));
        columns.map(|at| self.view.kind(at)).find(|&kind| kind != Kind::Empty).or(fact)
    }

    /// Finds when each row's event was. `kind` is that of the axis, if it is known, and `stops` says
    /// whether a column with a stop's name may serve.
    pub(super) fn time(&mut self, kind: Option<Kind>, stops: bool) -> Result<(), Refusal> {
        if !self.is_open(Role::Time) {
            return Ok(());
        }
        let (view, units) = (self.view, self.units());
        let rank = |at: usize| {
            let as_stop =
                self.rank(Role::Stop, at).filter(|_| stops).map(|rank| Role::LOOSE + 1 + rank);
            let rank = self.rank(Role::Time, at).or(as_stop)?;
            let is_unfit = !view.is_quantities(at);
            (!is_unfit || rank == 0 || view.kind(at) == Kind::Empty).then_some((is_unfit, rank))
        };
        let mut columns = self.free_where(|at| rank(at).is_some());
        if let Some(kind) = kind {
            prefer(&mut columns, |at| view.kind(at) == kind);
        }
        // Two rows of one age are common: an event at the very end. A third, or a patient's age, tells.
        let longest = units.iter().map(Vec::len).max().unwrap_or(0);
        let is_belied = |at: usize| {
            let rows = if view.name(at).is("age alter edad") { 2 } else { 3 };
            longest >= rows && view.is_quantities(at) && !view.varies(at, &units)
        };
        let belied: Vec<usize> = columns.iter().copied().filter(|&at| is_belied(at)).collect();
        if belied.len() == columns.len() && !belied.is_empty() {
            let mut others = self.possible_ages();
            others.retain(|&at| view.varies(at, &units) && !view.is_flags(at));
            match *others {
                [] => {}
                [column] => {
                    self.guess(Role::Time, column);
                    return Ok(());
                }
                _ => return Err(self.ask(Role::Time, &others)),
            }
        }
        prefer(&mut columns, |at| !belied.contains(&at));
        let is_date = |at: usize, sign: Sign| view.kind(at) == Kind::Dates && view.shows(at, sign);
        let is_other = |at: usize| {
            [Sign::InService, Sign::Built, Sign::Restored].into_iter().any(|sign| is_date(at, sign))
        };
        prefer(&mut columns, |at| !is_other(at));
        // With one row a unit, nothing shows that an `age` is a covariate but that another time is there.
        let is_age = |at: usize| view.name(at).is("age alter edad");
        let is_firm =
            |at: usize| self.rank(Role::Stop, at) == Some(0) || view.shows(at, Sign::Onset);
        if longest < 2 && columns.iter().any(|&at| is_firm(at)) {
            columns.retain(|&at| !is_age(at));
        }
        if columns.iter().all(|&at| view.kind(at) == Kind::Dates || view.shows(at, Sign::Onset)) {
            prefer(&mut columns, |at| view.shows(at, Sign::Onset));
            prefer(&mut columns, |at| view.kind(at) == Kind::Dates);
        }
        let mut columns = least_by(columns, rank);
        prefer(&mut columns, |at| view.varies(at, &units));
        self.take_one(Role::Time, &columns)?;
        if let Some(column) = self.get(Role::Time).filter(|at| belied.contains(at) && longest > 2) {
            let message = format!(
                "{} is read as the time, but never changes within a unit",
                view.quoted(column)
            );
            let remedy = Remedy::new("for another").ask("time", "COL");
            self.found.doubt(Weight::Possible, "time_constant", message, [remedy]);
        }
        Ok(())
    }

    /// Chooses the time again if it was chosen before the units were known, and never changes within one.
    pub(super) fn test_time_in_units(&mut self) -> Result<(), Refusal> {
        let time = self.get(Role::Time).filter(|_| !self.is_settled(Role::Time));
        let is_named = |at: usize| self.rank(Role::Time, at).is_some();
        if time.is_some_and(|at| is_named(at) && !self.view.varies(at, &self.units())) {
            self.roles.set(Role::Time, None);
            self.time(self.implied_kind(), true)?;
            self.roles.set(Role::Time, self.get(Role::Time).or(time));
        }
        Ok(())
    }

    /// The free columns of numbers or dates, without the one that would have to name the units.
    pub(super) fn possible_ages(&self) -> Vec<usize> {
        let view = self.view;
        let is_row_name = |at: usize| {
            at == 0 && view.grid.names[0].is_empty() && !view.has_repeats(0) && view.width() > 3
        };
        let mut columns = self.free_where(|at| !is_row_name(at) && view.distinct(at) > 0);
        prefer(&mut columns, |at| {
            ![Sign::RecordNumber, Sign::Quantity, Sign::Death].iter().any(|&s| view.shows(at, s))
                && self.rank(Role::Cost, at).is_none()
        });
        if self.is_open(Role::Unit) && columns.len() > 1 {
            let could_name = |&at: &usize| {
                view.kind(at) != Kind::Dates
                    && !view.cells(at).any(|cell| cell.contains(['.', ',']))
            };
            let unit = (columns.iter().position(|&at| !view.is_quantities(at)))
                .or_else(|| columns.iter().position(could_name));
            unit.map(|unit| columns.remove(unit));
        }
        columns.retain(|&column| view.is_quantities(column));
        columns
    }

    pub(super) fn time_by_contents(&mut self, kind: Option<Kind>) -> Result<(), Refusal> {
        if self.get(Role::Time).is_some() {
            return Ok(());
        }
        let (view, units, mut columns) = (self.view, self.units(), self.possible_ages());
        if columns.len() > 1 {
            prefer(&mut columns, |at| kind.is_none_or(|kind| view.kind(at) == kind));
            prefer(&mut columns, |at| view.varies(at, &units));
            prefer(&mut columns, |at| !view.numbers_rows(at));
        }
        match *columns {
            [column] => self.guess(Role::Time, column),
            [] => return self.require(Role::Time, "holds the ages").map(drop),
            _ => return Err(self.ask(Role::Time, &columns)),
        }
        Ok(())
    }

    /// Two columns side by side, of which the first repeats the second's value from the row above.
    pub(super) fn start_and_stop_by_contents(&mut self) -> bool {
        let follows = |pair: &&[usize]| {
            let (starts, stops) = (self.view.column(pair[0]), self.view.column(pair[1]));
            let is_rising = |(start, stop): (&String, &String)| {
                start
                    .parse::<f64>()
                    .is_ok_and(|start| stop.parse().is_ok_and(|stop: f64| start <= stop))
            };
            starts.iter().skip(1).zip(stops).any(|(a, b)| a == b)
                && starts.iter().zip(stops).all(is_rising)
        };
        let columns = self.possible_ages();
        let Some(&[start, stop]) = columns.windows(2).find(follows) else { return false };
        self.guess(Role::Start, start);
        self.guess(Role::Stop, stop);
        true
    }

    pub(super) fn has_end_marks(&self, column: usize) -> bool {
        self.view.cells(column).any(|cell| without_end_mark(cell).is_some_and(is_number))
    }

    /// Doubts a column of dates that was chosen while another could say when the event was.
    pub(super) fn doubt_other_dates(&mut self) {
        let view = self.view;
        let Some(time) = self.get(Role::Time).filter(|_| !self.is_settled(Role::Time)) else {
            return;
        };
        let (units, signs) =
            (self.units(), [Sign::InService, Sign::Built, Sign::Restored, Sign::Death]);
        let is_rival = |at: usize| {
            view.kind(at) == Kind::Dates
                && !signs.iter().any(|&sign| view.shows(at, sign))
                && view.varies(at, &units)
        };
        let others = self.free_where(|at| view.kind(time) == Kind::Dates && is_rival(at));
        let remedies =
            others.iter().take(3).map(|&at| self.naming("for that date", Role::Time, at));
        let remedies: Vec<Remedy> = remedies.collect();
        if let Some(&other) = others.first() {
            let (time, other) = (view.quoted(time), view.quoted(other));
            let message = format!("events are dated by {time}, though {other} holds dates too");
            self.found.guesses.extend(remedies.clone());
            self.found.doubt(Weight::Rival(0.0), "other_dates", message, remedies);
        }
    }
}
