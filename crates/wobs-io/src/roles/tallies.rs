//! A list of rows that are no events themselves, but each hold a number of them.

use wobs_table::Remedy;

use super::{Finder, prefer};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::{Layout, as_code};
use crate::names::{Role, Sign};

impl Finder<'_> {
    /// Whether nearly every unit has one row for each of the same few times, as in monthly reports.
    fn is_panel(&self, time: usize) -> bool {
        let (view, units) = (self.view, self.units());
        let is_once = |rows: &Vec<usize>| {
            let mut times: Vec<&String> = rows.iter().map(|&row| &view.column(time)[row]).collect();
            times.sort_unstable();
            times.windows(2).all(|pair| pair[0] != pair[1])
        };
        units.len() >= 2
            && view.distinct(time) >= 3
            && 10 * view.height() >= 7 * units.len() * view.distinct(time)
            && units.iter().all(is_once)
    }

    /// Reads a list of events as counts by unit and period, if that is what it is.
    pub(super) fn events_or_counts(&mut self) -> Result<Layout, Refusal> {
        let (view, units, asked) = (self.view, self.units(), self.asked_for());
        let is_free = self.options.layout.is_none()
            && self.is_open(Role::Count)
            && !self.options.holds_claimants;
        let Some(time) = self.get(Role::Time).filter(|_| is_free) else {
            return Ok(Layout::Events);
        };
        let is_named =
            |at: usize| view.shows(at, Sign::Tally) && !view.shows(at, Sign::RecordNumber);
        let has_zero = |at: usize| view.cells(at).any(|cell| as_code(cell) == Some(0.0));
        let mut columns = self.free_where(|at| {
            view.is_counts(at)
                && view.distinct(at) > 1
                && !asked.contains(&at)
                && !self.numbers_events(at)
        });
        let named = columns.iter().copied().find(|&at| is_named(at));
        if let Some(count) = named.filter(|&at| units.len() == view.height() && has_zero(at)) {
            let mut ends = self.free_where(|at| view.shows(at, Sign::OutOfService));
            ends.extend(ends.is_empty().then_some(time));
            let remedy = |&end: &usize| {
                let purpose = format!("if {} is how long each was observed", view.quoted(end));
                let remedy =
                    Remedy::new(purpose).set("layout", "counts").set("stop", view.address(end));
                remedy.set("count", view.address(count))
            };
            let cause = format!(
                "{} has each unit's number of events, and no row is one",
                view.quoted(count)
            );
            return Err(Refusal::ask(cause, ends.iter().map(remedy)));
        }
        let is_panel = self.is_panel(time);
        columns.retain(|&at| view.varies(at, &units) && (is_named(at) || is_panel && has_zero(at)));
        prefer(&mut columns, is_named);
        let Some(&count) = columns.first() else { return Ok(Layout::Events) };
        if !is_panel && !has_zero(count) {
            let message = format!("each row is one event, whatever {} says", view.quoted(count));
            let remedy = self.naming("if it counts events", Role::Count, count);
            self.found.doubt(Weight::Possible, "quantity_unused", message, [remedy]);
            return Ok(Layout::Events);
        }
        match *columns {
            [_] if is_named(count) => self.roles.set(Role::Count, Some(count)),
            [_] => self.guess(Role::Count, count),
            _ => return Err(self.ask(Role::Count, &columns)),
        }
        if !is_panel {
            return Ok(Layout::Events);
        }
        for (role, column) in [(Role::Stop, Some(time)), (Role::Time, None), (Role::Event, None)] {
            self.roles.set(role, column);
        }
        Ok(Layout::Counts)
    }

    /// Refuses a table of counts with a column for each period and a row for each unit, whose cells
    /// could pass for ages.
    pub(super) fn refuse_cross_table(&self) -> Result<(), Refusal> {
        let view = self.view;
        let is_month =
            |at: usize| super::shapes::is_date(&view.grid.names[at]) && view.is_counts(at);
        let periods = self.free_where(|at| is_month(at) && as_code(&view.grid.names[at]).is_none());
        if periods.len() < 2 || self.get(Role::Time).is_some() {
            return Ok(());
        }
        let cause = format!(
            "{} and the columns beside it hold counts by period, and no column has a quantity shipped",
            view.quoted(periods[0])
        );
        Err(Refusal::ask(
            cause,
            [
                Remedy::new("if one has").set("layout", "nevada").ask("copies", "COL"),
                Remedy::new("if each row is a unit, export a row for each unit and period instead"),
            ],
        ))
    }
}
