//! What a list of units says besides its windows: a status, a reason for leaving, a site.

use wobs_table::Remedy;
use wobs_table::engine::{keyword, list};

use super::{Finder, Kind};
use crate::findings::Weight;
use crate::layout::{sounds_like_a_death, sounds_like_an_end};
use crate::names::{Role, Sign};

impl Finder<'_> {
    /// A free column of a few kinds of words, some of which pass a test, and those words.
    fn column_saying(&self, test: fn(&str) -> bool) -> Option<(usize, Vec<&str>)> {
        /// With more values a column is free text.
        const MAX_KINDS: usize = 20;
        let view = self.view;
        let columns =
            self.free_where(|at| view.kind(at) == Kind::Words && view.distinct(at) <= MAX_KINDS);
        columns.into_iter().find_map(|at| {
            let mut words: Vec<&str> =
                view.cells(at).filter(|own| test(own) && !own.contains(',')).collect();
            words.sort_unstable();
            words.dedup();
            (!words.is_empty()).then_some((at, words))
        })
    }

    /// The date of a unit's last change of status ends its observation only if that status does.
    pub(super) fn end_by_status(&mut self) {
        let view = self.view;
        let is_status_date =
            |at: usize| view.shows(at, Sign::Status) && view.kind(at) == Kind::Dates;
        let ending =
            self.column_saying(sounds_like_an_end).filter(|own| view.shows(own.0, Sign::Status));
        let Some((status, words)) = ending.map(|(at, words)| (at, list(words))) else { return };
        if let (None, &[date]) = (self.get(Role::Stop), &*self.free_where(is_status_date)) {
            self.roles.set(Role::Stop, Some(date));
        }
        let name = view.quoted(status);
        match self.get(Role::Stop) {
            Some(date) if is_status_date(date) => {
                self.roles.ending_status = Some(status);
                let message =
                    format!("{} ends observation only where {name} is {words}", view.quoted(date));
                self.found.notes.assume("column_guessed", message, []);
            }
            Some(_) => {}
            None => {
                let message = format!(
                    "units whose {name} is {words} stay at risk, as no column says until when"
                );
                let remedy = Remedy::new("if one does").ask("stop", "COL");
                self.found.doubt(Weight::Possible, "column_unused", message, [remedy]);
            }
        }
    }

    /// Doubts a reason for leaving, such as CDISC's `DCSREAS`, that speaks of death.
    pub(super) fn doubt_worded_deaths(&mut self) {
        let has_doubt = self.found.doubts.iter().any(|own| own.code == "deaths_unused");
        let is_given = self.options.terminal.is_some() || self.options.terminal_column.is_some();
        let Some((at, words)) =
            self.column_saying(sounds_like_a_death).filter(|_| !has_doubt && !is_given)
        else {
            return;
        };
        let message =
            format!("{} records deaths, which are treated as censoring", self.view.quoted(at));
        let remedy = Remedy::new("for the mean that allows for them")
            .set("terminal_column", self.view.address(at));
        let remedy = remedy.set("terminal", words.join(","));
        self.found.doubt(Weight::Possible, "deaths_unused", message, [remedy]);
    }

    /// Doubts names that the list has at several sites, if the `events` name their site too.
    pub(super) fn doubt_sites(&self, events: &mut Finder<'_>) {
        let (view, units) = (self.view, self.units());
        let (Some(_), Some(unit)) = (self.get(Role::Unit), events.get(Role::Unit)) else { return };
        let is_site = |at: usize| {
            view.name(at)
                .is("site siteid plant werk orgid location depot standort usine planta studyid")
        };
        let twin = |&at: &usize| {
            let is_twin =
                |own: usize| keyword(&events.view.grid.names[own]) == keyword(&view.grid.names[at]);
            events.free_where(is_twin).first().copied()
        };
        let sites = self.free_where(|at| is_site(at) && view.varies(at, &units));
        if let Some(site) = sites.iter().find_map(twin) {
            let [site, unit] = [site, unit].map(|at| events.view.address(at));
            let message = format!(
                "the list has one `{unit}` at more than one `{site}`, and it is read as one unit"
            );
            let remedy = Remedy::new("to tell them apart").set("unit", format!("{site},{unit}"));
            events.found.doubt(Weight::Possible, "keys_repeat", message, [remedy]);
        }
    }
}
