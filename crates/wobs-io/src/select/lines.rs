//! Several rows that are lines of one event, as a claim has for its parts and its labour.

use foldhash::{HashMap, HashMapExt};
use wobs_table::Remedy;
use wobs_table::engine::{Grid, is_missing, quote};

use super::{Selection, texts};
use crate::error::Refusal;
use crate::findings::{Findings, Weight};
use crate::layout::Layout;
use crate::names::{Role, Sign};
use crate::roles::{Preview, Roles};

/// Each row that has the same value in `column`, and the same unit, as an earlier one, with that one.
fn later_lines(
    grid: &Grid,
    (column, unit): (usize, Option<usize>),
    selection: &Selection,
) -> Result<Vec<(usize, usize)>, Refusal> {
    let (numbers, units) = (texts(grid, column)?, unit.map(|at| texts(grid, at)).transpose()?);
    let (mut firsts, mut lines) = (HashMap::new(), Vec::new());
    let is_out = |marks: &[bool], row: usize| marks.get(row) == Some(&true);
    for row in 0..numbers.len() {
        if !numbers.get(row).is_none_or(is_missing)
            && !is_out(&selection.is_dropped, row)
            && !is_out(&selection.is_excluded, row)
        {
            let key = (numbers.codes[row], units.as_ref().map(|own| own.codes[row]));
            let first = *firsts.entry(key).or_insert(row);
            lines.extend((first != row).then_some((row, first)));
        }
    }
    Ok(lines)
}

/// Keeps the first line of each event, which is to have the costs of all.
pub(super) fn join(
    (grid, name): (&Grid, &str),
    (layout, roles): (Layout, &Roles),
    selection: &mut Selection,
    found: &mut Findings,
) -> Result<(), Refusal> {
    if !matches!(layout, Layout::Events | Layout::Tables | Layout::Log) {
        let cause = format!("no row is a line of an event in the {layout} layout");
        return Err(Refusal::ask(cause, [Remedy::new("").remove("event_id")]));
    }
    let column = grid.require(name)?;
    selection.lines = later_lines(grid, (column, roles.get(Role::Unit)), selection)?;
    selection.is_dropped.resize(texts(grid, column)?.len(), false);
    selection.lines.iter().for_each(|&(row, _)| selection.is_dropped[row] = true);
    selection.columns.push(("event_id", column));
    found.notes.leave_out("further_lines", selection.lines.len() as u64);
    Ok(())
}

/// Doubts rows that share a record's number, its unit and its time, and differ otherwise.
pub(super) fn doubt(grid: &Grid, (layout, roles): (Layout, &Roles), found: &mut Findings) {
    let view = Preview::new(grid);
    let Some(time) =
        roles.get(Role::Time).filter(|_| matches!(layout, Layout::Events | Layout::Tables))
    else {
        return;
    };
    let is_number = |&at: &usize| view.shows(at, Sign::RecordNumber) && !roles.uses(at);
    for column in (0..view.width()).filter(is_number) {
        let (cells, mut firsts) = (view.column(column), HashMap::new());
        let key = |row: usize| {
            (
                &cells[row],
                &view.column(time)[row],
                roles.get(Role::Unit).map(|at| &view.column(at)[row]),
            )
        };
        let differ = |one: usize, other: usize| {
            (0..view.width()).any(|at| view.column(at)[one] != view.column(at)[other])
        };
        let mut rows = (0..view.height()).filter(|&row| !is_missing(&cells[row]));
        if let Some(row) = rows.find(|&row| differ(*firsts.entry(key(row)).or_insert(row), row)) {
            let message = format!(
                "several rows have the same {}, unit and time (first {}), and each counts as an event",
                view.quoted(column),
                quote(&cells[row])
            );
            let remedy = Remedy::new("to count those once").set("event_id", view.address(column));
            return found.doubt(Weight::Rival(0.0), "event_lines", message, [remedy]);
        }
    }
}
