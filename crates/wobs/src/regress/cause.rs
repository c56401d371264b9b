//! One cause, or some, as the outcome.

use wobs_data::Sample;
use wobs_data::engine::is_after;
use wobs_io::{Remedy, Stretches};

use super::Options;
use crate::notice::Notices;
use crate::{Error, Notice, counted};

/// An error offers at most this many causes.
const MAX_OFFERED: usize = 12;

impl Options {
    fn names_causes(&self) -> bool {
        let is_column = |name: &String| !name.eq_ignore_ascii_case("none");
        self.data.cause.as_ref().is_some_and(is_column)
    }

    pub(super) fn needs_causes(&self) -> bool {
        self.names_causes() || !self.model.outcome.is_empty()
    }

    /// For each of the data's causes, whether it counts; `None` if all events do.
    pub(super) fn counted_causes(
        &self,
        causes: &[String],
        notices: &mut Notices,
    ) -> Result<Option<Vec<bool>>, Error> {
        let offers = || {
            let offer = |cause| Remedy::new("").remove("outcome").set("outcome", cause);
            causes.iter().take(MAX_OFFERED).map(offer)
        };
        let mut counts = vec![false; causes.len()];
        for name in self.model.outcome.iter().map(|name| name.trim()) {
            let exact = causes.iter().position(|cause| cause == name);
            match exact.or_else(|| causes.iter().position(|cause| cause.eq_ignore_ascii_case(name)))
            {
                Some(position) => counts[position] = true,
                None if causes.is_empty() => {
                    let message =
                        format!("the data give no causes, so `{name}` cannot be the outcome");
                    let remedy = Remedy::new("if a column holds them").ask("cause", "COL");
                    return Err(Error::data("no_such_cause", message).remedy(remedy));
                }
                None => {
                    let message = format!("no event has the cause `{name}`");
                    let column =
                        Remedy::new("if another column holds the causes").ask("cause", "COL");
                    return Err(
                        Error::invalid("outcome", message).with_remedies(offers().chain([column]))
                    );
                }
            }
        }
        if counts.contains(&true) {
            Ok(Some(counts))
        } else if !self.names_causes() || causes.len() < 2 {
            Ok(None)
        } else if self.data.terminal.is_some() {
            // The column may have been named for the terminal word that it holds.
            let message = format!("the events of all {} causes count as one outcome", causes.len());
            let remedy = Remedy::new("to count only some").ask("outcome", "CAUSE");
            notices.add(Notice::new("all_kinds_count", message).remedy(remedy));
            Ok(None)
        } else {
            let message =
                format!("a regression has one outcome, and the data have {} causes", causes.len());
            let all = Remedy::new("to count them all").set("outcome", causes.join(","));
            let all = (causes.len() <= MAX_OFFERED).then_some(all);
            Err(Error::usage("missing_option", message).with_remedies(offers().chain(all)))
        }
    }
}

/// Leaves each stretch only its events of the causes that count. Time at risk is unchanged.
pub(super) fn keep(counts: &[bool], sample: &Sample, rows: &mut Stretches, notices: &mut Notices) {
    let (mut row, mut unknown) = (0, 0_u64);
    for (index, unit) in sample.units().enumerate() {
        let mut events = unit.events().iter().peekable();
        while rows.units.get(row).is_some_and(|&own| own as usize == index) {
            let (stop, mut kept) = (rows.stops[row], 0_u32);
            let has_events = rows.events[row] > 0;
            while let Some(event) = events.next_if(|own| has_events && !is_after(own.age, stop)) {
                match event.cause() {
                    Some(cause) if counts[cause as usize] => {
                        kept = kept.saturating_add(event.count)
                    }
                    Some(_) => {}
                    None => {
                        let all = unit.copies().saturating_mul(event.count.into());
                        unknown = unknown.saturating_add(all);
                    }
                }
            }
            (rows.events[row], row) = (kept, row + 1);
        }
    }
    if unknown > 0 {
        let message = format!("the outcome leaves out {} with no cause", counted(unknown, "event"));
        notices.add(Notice::new("events_without_cause", message));
    }
}
