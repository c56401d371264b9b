//! Finds the column that names the units.

use wobs_table::Remedy;

use super::{Finder, Kind, least_by, prefer};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::Layout;
use crate::names::{Role, Sign};

/// With fewer rows, a name may well come only once.
const TELLING_ROWS: usize = 4;

impl Finder<'_> {
    /// The free columns that have a unit's name. A loose one, such as `Turbine`, is as good as one that
    /// merely ends in `ID`.
    fn named_units(&self) -> Vec<usize> {
        let asked = self.asked_for();
        let rank = |column: usize| match self.rank(Role::Unit, column)? {
            _ if self.is_belied(Role::Unit, column) => None,
            Role::LOOSE => (!asked.contains(&column)).then_some(1),
            rank => Some(rank),
        };
        least_by(self.free_where(|_| true), rank)
    }

    pub(super) fn unit_by_name(&mut self) {
        if !self.is_open(Role::Unit) {
            return;
        }
        let view = self.view;
        match *self.named_units() {
            [] => {}
            // Such a column may as well count units, or name something else.
            [column] if self.rank(Role::Unit, column) == Some(2) => self.guess(Role::Unit, column),
            [column] => self.roles.set(Role::Unit, Some(column)),
            ref columns => {
                // The finest division of the rows, short of one that only numbers them.
                let fineness =
                    |&&column: &&usize| (view.has_repeats(column), view.distinct(column));
                let Some(&finest) = columns.iter().rev().max_by_key(fineness) else { return };
                let is_alias = |&other: &usize| view.distinct(other) == view.distinct(finest);
                match columns.iter().all(is_alias) {
                    true => self.roles.set(Role::Unit, Some(finest)),
                    false => self.guess(Role::Unit, finest),
                }
            }
        }
    }

    /// The free columns that could name units.
    pub(super) fn possible_units(&self) -> Vec<usize> {
        let (view, asked) = (self.view, self.asked_for());
        let is_full = |at: usize| view.cells(at).count() * 2 > view.height();
        let is_other = |at: usize| {
            view.kind(at) == Kind::Dates
                || view.kind(at) == Kind::Numbers && view.shows(at, Sign::AtRisk)
                || view.shows(at, Sign::Death)
        };
        self.free_where(|at| is_full(at) && !asked.contains(&at) && !is_other(at))
    }

    /// With no column left to name units, all rows are of one.
    pub(super) fn unit_by_contents(&mut self, layout: Layout) -> Result<(), Refusal> {
        if !self.is_open(Role::Unit) {
            return Ok(());
        }
        let (view, mut columns) = (self.view, self.possible_units());
        if layout == Layout::Events {
            // Nothing in a list of events can prove a guess wrong, so less is guessed.
            let is_name = |at: usize| {
                let is_coarse = 2 * view.distinct(at) <= view.height();
                view.has_repeats(at)
                    && view.distinct(at) > 1
                    && !view.shows(at, Sign::Description)
                    && !view.shows(at, Sign::Quantity)
                    && (view.kind(at) == Kind::Words || is_coarse && view.is_counts(at))
            };
            columns.retain(|&column| is_name(column));
            return self.unit_of_events(&columns);
        }
        prefer(&mut columns, |column| view.has_repeats(column));
        let is_first = |first: usize| self.roles.filled().all(|(_, at)| at > first);
        match *columns {
            [] => {}
            [column] => self.guess(Role::Unit, column),
            // Unless it comes first, a name is not told from a covariate.
            [first, ..] if is_first(first) => self.guess(Role::Unit, first),
            _ => return Err(self.ask(Role::Unit, &columns)),
        }
        Ok(())
    }

    fn unit_of_events(&mut self, columns: &[usize]) -> Result<(), Refusal> {
        if columns.is_empty() || self.options.holds_claimants {
            return Ok(());
        }
        let names = wobs_table::engine::list(columns.iter().map(|&at| self.view.grid.name(at)));
        let named =
            columns.iter().map(|&at| self.naming("if that names the units", Role::Unit, at));
        let alone = Remedy::new("if all rows are of one system").set("unit", "none");
        let cause =
            format!("no column has a usual name for the units, but {names} could name them");
        Err(Refusal::ask(cause, named.chain([alone])))
    }

    /// Doubts a unit column in which no name comes twice, as it may only number the rows.
    pub(super) fn doubt_lone_units(&mut self, layout: Layout) {
        let view = self.view;
        let Some(unit) = self.get(Role::Unit).filter(|_| !self.is_settled(Role::Unit)) else {
            return;
        };
        if view.has_repeats(unit) || view.height() < TELLING_ROWS {
            return;
        }
        let mut others = self.possible_units();
        others.retain(|&at| view.has_repeats(at) && view.distinct(at) > 1 && !view.is_flags(at));
        if let (Layout::Intervals, Some(start), Some(stop)) =
            (layout, self.get(Role::Start), self.get(Role::Stop))
        {
            // In the true units, all rows but a few first ones start where another stops.
            let chains = |&other: &usize| {
                let units = view.units(Some(other));
                let followed = view.is_followed([start, stop], &units);
                2 * followed.into_iter().filter(|&own| own).count() > view.height() - units.len()
            };
            let chained: Vec<usize> = others.into_iter().filter(chains).collect();
            if let Some(&finest) = chained.iter().rev().max_by_key(|&&at| view.distinct(at)) {
                self.guess(Role::Unit, finest);
            }
            return;
        }
        let is_coarse =
            |at: usize| view.kind(at) == Kind::Words || view.cells(at).all(|own| own != "0");
        others.retain(|&at| !view.shows(at, Sign::Description) && is_coarse(at));
        let remedies = others.iter().map(|&at| self.naming("if that names them", Role::Unit, at));
        let remedies: Vec<Remedy> = remedies.take(3).collect();
        if layout == Layout::Log {
            self.found.guesses.extend(remedies.clone());
        }
        if view.numbers_rows(unit) || layout == Layout::Events {
            let message =
                format!("each row is a unit of its own, since {} never repeats", view.quoted(unit));
            self.found.doubt(Weight::Rival(0.0), "unit_never_repeats", message, remedies);
        }
    }
}
