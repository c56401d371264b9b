//! The remedies for faults in the rows.

use wobs_data::{Edges, FaultKind, SampleError};
use wobs_table::Remedy;
use wobs_table::engine::quote;

use super::Layout;
use super::facts::facts_kind;
use super::groups::DatePart;
use super::survey::Survey;
use crate::error::Refusal;
use crate::findings::Findings;
use crate::options::ReadOptions;

/// What was seen of the faults' causes, beyond their kinds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clues {
    /// An event comes before its unit's origin, or its unit has none.
    pub(super) has_stray_events: bool,
    /// A window has an empty end.
    pub(super) has_open_ends: bool,
    pub(super) has_backward_downtime: bool,
    /// A unit has no value in the column of groups.
    pub(super) lacks_group: bool,
    pub(super) is_dated: bool,
    pub(super) edges: Edges,
}

pub(super) fn refusal(
    error: SampleError,
    clues: Clues,
    (survey, options): (&Survey, &ReadOptions),
    found: &mut Findings,
) -> Refusal {
    let has = |kind: FaultKind| match &error {
        SampleError::Faults(groups) => groups.iter().any(|group| group.kind == kind),
        _ => false,
    };
    let is_outside = has(FaultKind::EventOutsideWindows);
    let mut remedies = std::mem::take(&mut found.hints);
    if !(is_outside || has(FaultKind::MissingEnd) || has(FaultKind::EndBeforeStart)) {
        remedies.clear();
    }
    let mut offer = |is_apt: bool, purpose: &str, finish: &dyn Fn(Remedy) -> Remedy| {
        remedies.extend(is_apt.then(|| finish(Remedy::new(purpose))));
    };
    offer(
        (is_outside || clues.has_stray_events) && !options.drop_outside,
        "to drop and count events outside their windows",
        &|own| own.enable("drop_outside"),
    );
    offer(
        is_outside && clues.edges == Edges::LeftOpen,
        "to count an event at the very start of a window",
        &|own| own.set("edges", "closed"),
    );
    let is_unended = has(FaultKind::MissingEnd) && survey.layout == Layout::Log;
    offer(
        (is_unended || clues.has_open_ends) && options.as_of.is_none(),
        "if those units were still in service where the records stop",
        &|own| own.ask("as_of", facts_kind(clues.is_dated)),
    );
    offer(
        is_unended && options.as_of.is_none(),
        "if they were observed only to their last event",
        &|own| own.set("as_of", "last-event"),
    );
    offer(is_unended, "if other words end a history", &|own| own.ask("end_code", "WORDS"));
    offer(is_unended, "if one is a death", &|own| own.ask("terminal", "WORD"));
    let event = format!("if {} does not say what happened", quote(&survey.event_name));
    offer(has(FaultKind::BadEvent), &event, &|own| own.ask("event", "COL"));
    offer(
        has(FaultKind::MissingUnit),
        "every row needs its unit: fill each name down its rows",
        &|own| own,
    );
    offer(
        has(FaultKind::BadRow),
        "quote any field that holds the separator, or if that is another",
        &|own| own.ask("separator", "CHAR"),
    );
    for (option, role) in
        [("count", crate::names::Role::Count), ("copies", crate::names::Role::Copies)]
    {
        let is_apt = has(FaultKind::BadCount) && survey.roles.get(role).is_some();
        offer(is_apt, "if that column is not a count", &|own| own.set(option, "none"));
    }
    offer(
        has(FaultKind::Overlap),
        "rows of one unit must not cover the same ages; if another column names the units",
        &|own| own.ask("unit", "COL"),
    );
    offer(
        clues.has_backward_downtime,
        "correct the row, or if another column says when repairs ended",
        &|own| own.ask("downtime_end", "COL"),
    );
    if let Some(name) = options.by.as_deref().filter(|_| clues.lacks_group) {
        let column = DatePart::parse(name).map_or(name, |(_, column)| column);
        offer(true, "to leave out the units without one", &|own| {
            own.set("units_where", format!("{column}!="))
        });
    }
    if has(FaultKind::Overlap) && !options.drop_duplicates {
        found.guesses.push(Remedy::new("if rows were exported twice").enable("drop_duplicates"));
    }
    Refusal::faults(error, remedies)
}
