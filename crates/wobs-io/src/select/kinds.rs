//! Doubts rows that another column shows to be no failures: planned work, or a cancelled order.

use wobs_table::Remedy;
use wobs_table::engine::{Coded, Grid, is_missing, list};

use super::{Selection, texts};
use crate::error::Refusal;
use crate::findings::{Findings, Weight};
use crate::layout::{Layout, as_flag, is_cancelled, is_pass, is_planned, is_window_word};
use crate::names::{Role, Sign};
use crate::roles::{Kind, Preview, Roles};

/// A column with more values than this is free text, not a list of kinds.
const MAX_KINDS: usize = 500;

/// Whether a column keeps its value in each of several units that have more than one row, and is not
/// named as one that tells events apart.
pub(super) fn describes_units(grid: &Grid, column: usize, roles: &Roles) -> bool {
    let view = Preview::new(grid);
    let units = view.units(roles.get(Role::Unit));
    units.iter().filter(|rows| rows.len() > 1).count() >= 2
        && !view.varies(column, &units)
        && !roles.uses(column)
        && ![Sign::Mishap, Sign::Status].iter().any(|&sign| view.shows(column, sign))
}

pub(super) fn doubt(
    grid: &Grid,
    (layout, roles): (Layout, &Roles),
    selection: &Selection,
    found: &mut Findings,
) -> Result<(), Refusal> {
    let view = Preview::new(grid);
    let has_ends = |event: usize| {
        view.kind(event) == Kind::Numbers && roles.get(Role::Cost) != Some(event)
            || view.cells(event).any(is_window_word)
    };
    let lists_events = matches!(layout, Layout::Events | Layout::Tables)
        || layout == Layout::Log
            && !roles.has_end_marks
            && !roles.get(Role::Event).is_some_and(has_ends);
    if !lists_events {
        return Ok(());
    }
    for column in 0..view.width() {
        let is_words = view.kind(column) == Kind::Words;
        let is_cause = Role::Cause.rank(view.name(column)).is_some();
        let is_flag = view.shows(column, Sign::Mishap)
            && view.cells(column).all(|own| as_flag(own).is_some());
        let is_result = view.name(column).holds("result outcome verdict ergebnis passfail");
        let is_kind = is_words
            && (is_cause
                || is_result
                || view.shows(column, Sign::Kind)
                || view.shows(column, Sign::Status));
        let is_chosen = selection.columns.contains(&("where", column));
        if is_chosen || !(is_flag || is_kind) {
            continue;
        }
        let cells = texts(grid, column)?;
        let (values, has_empty) = counted_values(&cells, selection);
        let (name, shown) = (view.address(column), view.quoted(column));
        let those = |test: fn(&str) -> bool| -> Vec<&str> {
            values.iter().copied().filter(|own| test(own) && !own.contains(',')).collect()
        };
        let is_event = roles.get(Role::Event) == Some(column);
        if is_flag {
            let raised = those(|own| as_flag(own) == Some(true));
            // In the event column, numbers are read as flags anyway.
            let is_read = is_event && !is_words;
            if !raised.is_empty() && (has_empty || raised.len() < values.len()) && !is_read {
                let remedy = Remedy::new("").set("where", format!("{name}={}", raised.join(",")));
                let message = format!("rows count as events whether or not {shown} marks them");
                found.doubt(Weight::Likely, "unflagged_rows", message, [remedy]);
            }
            continue;
        }
        // The words of the event column are doubted with their meanings.
        let planned = if is_event { Vec::new() } else { those(is_planned) };
        let mut is_doubted = is_event && !those(is_planned).is_empty();
        for (odd, code, what) in [
            (planned, "planned_work", "like planned work"),
            (those(is_cancelled), "cancelled_rows", "cancelled"),
            (those(is_pass), "passed_rows", "like passes"),
        ] {
            if !odd.is_empty() && odd.len() < values.len() && odd.len() <= 12 {
                let remedy = Remedy::new("").set("where", format!("{name}!={}", odd.join(",")));
                let message = format!(
                    "rows whose {shown} is {} look {what}, and count as events",
                    list(&odd)
                );
                found.doubt(Weight::Likely, code, message, [remedy]);
                is_doubted = true;
            }
        }
        if !is_doubted
            && (2..=MAX_KINDS).contains(&values.len())
            && !view.shows(column, Sign::Status)
        {
            let remedy = Remedy::new("to count only some").ask("where", &format!("{name}=VALUE"));
            let message = format!("every {shown} counts as an event: {}", list(&values));
            // SAP's order types, of which each firm decides for itself which are planned.
            let is_sap = |own: &&str| own.len() == 4 && own.starts_with("PM0");
            let weight = if values.iter().all(is_sap) { Weight::Possible } else { Weight::Aside };
            found.doubt(weight, "all_kinds_count", message, [remedy]);
        }
    }
    Ok(())
}

/// The values of the rows that count, and whether any of those rows has none.
fn counted_values<'a>(cells: &'a Coded, selection: &Selection) -> (Vec<&'a str>, bool) {
    let (mut is_seen, mut has_empty) = (vec![false; cells.levels().len()], false);
    for row in (0..cells.len()).filter(|&row| selection.is_excluded.get(row) != Some(&true)) {
        match cells.level(row).filter(|_| !cells.get(row).is_some_and(is_missing)) {
            Some(level) => is_seen[level] = true,
            None => has_empty = true,
        }
    }
    (
        cells.levels().zip(is_seen).filter_map(|(text, is_seen)| is_seen.then_some(text)).collect(),
        has_empty,
    )
}
