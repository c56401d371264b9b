//! Tests a choice of columns against the others: is there another that would count other events?

use wobs_table::Remedy;

use super::{Finder, Kind};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::{Layout, as_code, as_flag};
use crate::names::{Role, Sign};

/// Time out of service is worth a warning from this share of the time at risk.
const NOTABLE_DOWNTIME: f64 = 0.02;
/// With fewer rows that another follows, any pattern among them may be chance.
const TELLING_ROWS: usize = 3;

impl Finder<'_> {
    pub(super) fn doubt_roles(&mut self, layout: Layout) -> Result<(), Refusal> {
        let (view, units) = (self.view, self.units());
        let inner = match (layout, self.get(Role::Start).zip(self.get(Role::Stop))) {
            (Layout::Intervals, Some((start, stop))) => {
                Some(view.is_followed([start, stop], &units))
            }
            (Layout::Log, _) => self.get(Role::Time).map(|time| view.is_before_last(time, &units)),
            (Layout::Gaps, _) => {
                let mut inner = vec![true; view.height()];
                units.iter().filter_map(|rows| rows.last()).for_each(|&last| inner[last] = false);
                Some(inner)
            }
            _ => None,
        };
        if let Some(inner) = inner.as_deref().filter(|_| layout != Layout::Log) {
            self.doubt_event_column(inner)?;
        }
        self.doubt_deaths(inner.as_deref());
        self.doubt_other_dates();
        if layout != Layout::Intervals {
            self.doubt_downtime();
        }
        Ok(())
    }

    /// How many of the rows that another follows a column gives a value other than 0.
    fn marked(&self, column: usize, inner: &[bool]) -> usize {
        let cells = self.view.column(column).iter().zip(inner);
        cells.filter(|(cell, is_inner)| **is_inner && as_flag(cell) == Some(true)).count()
    }

    /// A history goes on past an event, and stops at a censoring or a death. So the event column marks
    /// most of the rows that another follows.
    fn doubt_event_column(&mut self, inner: &[bool]) -> Result<(), Refusal> {
        let view = self.view;
        let Some(event) = self.get(Role::Event).filter(|&at| view.is_flags(at)) else {
            return Ok(());
        };
        let all = inner.iter().filter(|&&own| own).count();
        let is_reversed = view.name(event).holds("cens cnsr") || view.name(event).is("c");
        if all == 0 || is_reversed || !self.options.end_codes.is_empty() {
            return Ok(());
        }
        let (own, name, asked) = (self.marked(event, inner), view.quoted(event), self.asked_for());
        let is_rival = |&at: &usize| {
            let marked = self.marked(at, inner);
            let is_opposite = || {
                let mut pairs = view.column(at).iter().zip(view.column(event));
                pairs.all(|(one, other)| as_code(one) != as_code(other))
            };
            !asked.contains(&at)
                && !view.name(at).holds("cens cnsr")
                && marked > own
                && (2 * marked > all || view.shows(at, Sign::Mishap))
                && !is_opposite()
        };
        let rivals: Vec<usize> = self.flag_columns().into_iter().filter(is_rival).collect();
        let best = rivals.iter().copied().max_by_key(|&at| self.marked(at, inner));
        if let Some(rival) = best.filter(|_| !self.is_settled(Role::Event)) {
            let other = view.quoted(rival);
            let instead = self.naming(&format!("if {other} marks the events"), Role::Event, rival);
            let is_plain = view.shows(rival, Sign::Mishap)
                || self.marked(rival, inner) == all && all >= TELLING_ROWS;
            if own == 0 && is_plain && self.rank(Role::Event, event) != Some(0) {
                let with_deaths =
                    Remedy::new(format!("if {other} marks the events and {name} deaths"))
                        .set("event", view.address(rival))
                        .set("terminal_column", view.address(event));
                let same = self.naming(&format!("if {name} marks the events"), Role::Event, event);
                let cause = format!(
                    "{name} is 1 only where a history stops, as a death is, while {other} is 1 where it goes on"
                );
                return Err(Refusal::ask(cause, [with_deaths, instead, same]));
            }
            let message = format!("{name} is read as the event, but {other} looks more like one");
            self.found.doubt(Weight::Possible, "other_event_column", message, [instead]);
        } else if own == 0 && all >= TELLING_ROWS {
            let last = view.column(event).iter().zip(inner).filter(|(_, is_inner)| !**is_inner);
            let marked = last.filter(|(cell, _)| as_flag(cell) == Some(true)).count();
            if 2 * marked > view.height() - all {
                let message = format!("{name} is 1 only where a history stops, as censoring is");
                let remedy = Remedy::new("if 0 is the event").set("end_code", 1);
                self.found.doubt(Weight::Possible, "flag_reversed", message, [remedy]);
            }
        }
        Ok(())
    }

    /// Doubts a column that looks like a record of deaths. `inner` says which rows another follows.
    pub(super) fn doubt_deaths(&mut self, inner: Option<&[bool]>) {
        let view = self.view;
        if self.options.terminal.is_some() || self.options.terminal_column.is_some() {
            return;
        }
        let (asked, units) = (self.asked_for(), self.units());
        let is_named = |at: usize| {
            let is_flags = view.cells(at).all(|cell| as_flag(cell).is_some());
            view.shows(at, Sign::Death)
                && (view.cells(at).any(|cell| as_flag(cell) == Some(true))
                    || !is_flags && view.is_quantities(at))
        };
        // Such a flag is never up on a row that another follows, yet rises within some unit.
        let is_shaped = |at: usize| {
            let raised = || view.cells(at).filter(|&cell| as_flag(cell) == Some(true)).count();
            inner.is_some_and(|inner| {
                view.is_flags(at)
                    && inner.iter().filter(|&&own| own).count() >= TELLING_ROWS
                    && self.marked(at, inner) == 0
                    && view.varies(at, &units)
                    && raised() < units.len()
                    && !view.name(at).holds("cens cnsr")
            })
        };
        let columns = self.free_where(|at| !asked.contains(&at) && (is_named(at) || is_shaped(at)));
        // A date says more than a flag.
        let likeliest =
            columns.iter().min_by_key(|&&at| (!is_named(at), view.kind(at) != Kind::Dates));
        if let Some(&column) = likeliest {
            let message = format!(
                "{} looks like a record of deaths, which are treated as censoring",
                view.quoted(column)
            );
            let remedy = Remedy::new("for the mean that allows for them");
            let remedy = remedy.set("terminal_column", view.address(column));
            self.found.doubt(Weight::Possible, "deaths_unused", message, [remedy]);
        }
    }

    fn doubt_downtime(&mut self) {
        let view = self.view;
        let Some(time) = self.get(Role::Time).filter(|_| self.is_open(Role::DowntimeEnd)) else {
            return;
        };
        let is_end = |at: usize| view.shows(at, Sign::Restored) && view.kind(at) == view.kind(time);
        if let Some(&end) = self.free_where(is_end).first() {
            let message =
                format!("units count as at risk while they are down, until {}", view.quoted(end));
            let remedy = self.naming("to leave that time out", Role::DowntimeEnd, end);
            self.found.doubt(Weight::Rival(NOTABLE_DOWNTIME), "downtime_unused", message, [remedy]);
        }
    }
}
