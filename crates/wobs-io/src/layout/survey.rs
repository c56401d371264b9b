//! Opens the files, settles what their columns are, and parses those that are needed.

use super::roles::{Finder, Roles};
use super::rows::{Extras, Rows};
use crate::dataset::Notes;
use crate::error::{Problem, ReadError, list};
use crate::names::{COST_COUNT, Role};
use crate::{Layout, ReadOptions, Source};
use wobs_table::engine::Grid;
use wobs_table::engine::keyword;

/// What was found out about the main file.
pub(super) struct Survey {
    pub(super) layout: Layout,
    pub(super) roles: Roles,
    pub(super) unit_name: String,
    pub(super) time_name: String,
    pub(super) cost_name: String,
    pub(super) event_name: String,
    pub(super) has_cost_count: bool,
    pub(super) other_columns: Vec<String>,
}

/// The rows of the main file, followed for `tables` by those of the windows file.
pub(super) fn load(
    name: &str,
    grid: Grid,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Survey, Vec<Rows>), ReadError> {
    let here = |problem: Problem| problem.in_file(name);
    let wrong = |message: &str| Err(here(Problem::BadOptions(message.into())));
    let source: &Source = match (&options.windows, options.layout) {
        (None, Some(Layout::Tables)) => return wrong("--layout tables needs --windows FILE"),
        (None, _) => return alone(grid, options, notes).map_err(here),
        (Some(source), None | Some(Layout::Tables)) => source,
        (Some(_), _) => return wrong("--windows goes only with --layout tables"),
    };
    let there = |problem: Problem| problem.in_file(&source.name());
    notes.decide("layout", Layout::Tables.name());
    let mut window_notes = Notes::default();
    let windows: Grid = Grid::open(source.clone(), &options.for_windows(), &mut window_notes)
        .map_err(|error| there(error.into()))?;
    let window_roles: Roles =
        Finder::new(&windows, options, &mut window_notes).windows(&grid.names).map_err(there)?;
    let roles: Roles = Finder::new(&grid, options, notes).events(&window_roles).map_err(here)?;
    let [extras, window_extras] = extras(&grid, Some(&windows), options).map_err(here)?;

    let mut survey = Survey::new(Layout::Tables, roles, &grid, &extras);
    survey.other_columns.extend(unused(&windows, &window_roles, &window_extras));
    let events: Rows = Rows::load(grid, &survey.roles, &extras, notes).map_err(here)?;
    let mut windows: Rows =
        Rows::load(windows, &window_roles, &window_extras, &mut window_notes).map_err(there)?;
    if windows.len() == 0 {
        return Err(there(Problem::Empty));
    }
    windows.place = " (in the windows file)";
    notes.absorb(window_notes.table, "windows", "the windows file");
    survey.note_unused(notes);
    Ok((survey, vec![events, windows]))
}

fn alone(
    grid: Grid,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Survey, Vec<Rows>), Problem> {
    let (layout, roles) = Finder::new(&grid, options, notes).single()?;
    notes.decide("layout", layout.name());
    let [extras, _] = extras(&grid, None, options)?;
    let survey = Survey::new(layout, roles, &grid, &extras);
    let rows: Rows = Rows::load(grid, &survey.roles, &extras, notes)?;
    survey.note_unused(notes);
    Ok((survey, vec![rows]))
}

/// Finds the columns that are asked for by name: in the windows file if it has them, as they then
/// hold for units without events too.
fn extras(
    main: &Grid,
    windows: Option<&Grid>,
    options: &ReadOptions,
) -> Result<[Extras; 2], Problem> {
    let find = |name: &str| match windows.map(|grid| grid.find(name)).transpose()?.flatten() {
        Some(column) => Ok::<_, Problem>((1, column)),
        None => Ok((0, main.require(name)?)),
    };
    let mut extras: [Extras; 2] = Default::default();
    if let Some(name) = &options.by {
        let (file, column): (usize, usize) = find(name)?;
        extras[file].by = Some(column);
    }
    for (position, name) in options.covariates.iter().flatten().enumerate() {
        let (file, column): (usize, usize) = find(name)?;
        extras[file].covariates.push((position, column));
    }
    Ok(extras)
}

fn unused(grid: &Grid, roles: &Roles, extras: &Extras) -> Vec<String> {
    let is_used = |column: usize| {
        roles.uses(column)
            || extras.by == Some(column)
            || extras.covariates.iter().any(|own| own.1 == column)
    };
    let named = grid
        .names
        .iter()
        .enumerate()
        .filter(|(column, name)| !name.is_empty() && !is_used(*column));
    named.map(|(_, name)| name.clone()).collect()
}

impl Survey {
    fn new(layout: Layout, roles: Roles, grid: &Grid, extras: &Extras) -> Survey {
        let name = |role: Role, otherwise: &str| {
            roles.get(role).map_or(otherwise.into(), |at| grid.name(at))
        };
        let header = |role: Role| {
            let own =
                roles.get(role).map(|at| grid.names[at].as_str()).filter(|own| !own.is_empty());
            own.unwrap_or(role.name()).to_owned()
        };
        Survey {
            layout,
            unit_name: header(Role::Unit),
            time_name: header(Role::Time),
            cost_name: header(Role::Cost),
            event_name: name(Role::Event, "event"),
            has_cost_count: keyword(&name(Role::Cost, "")) == COST_COUNT,
            other_columns: unused(grid, &roles, extras),
            roles,
        }
    }

    fn note_unused(&self, notes: &mut Notes) {
        if !self.other_columns.is_empty() {
            notes.decide("other columns", list(&self.other_columns));
        }
    }
}
