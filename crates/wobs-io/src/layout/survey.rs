//! Opens the files, settles what their columns are, and parses those that are needed.

use wobs_table::Remedy;
use wobs_table::engine::{Grid, list};

use super::Layout;
use super::deaths::DeathColumn;
use super::groups::DatePart;
use super::rows::{Extras, Rows};
use crate::error::{Problem, Refusal};
use crate::files::{Files, Opened};
use crate::findings::Findings;
use crate::names::{COST_COUNT, Name, Role, Sign};
use crate::options::ReadOptions;
use crate::roles::{Kind, Preview, Roles, plan_single, plan_tables};
use crate::select::{Selection, select};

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
    /// The unused columns of dates from which age could run, the likeliest first.
    pub(super) possible_origins: Vec<String>,
    /// Whether such a column has more than one date.
    pub(super) has_several_origins: bool,
}

/// The rows of the main file, followed for `tables` by those of the windows file.
pub(super) fn load(
    files: &Files,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<(Survey, Vec<Rows>), Refusal> {
    options.cancellation.check()?;
    let main = files.main(options)?;
    found.notes = main.notes.clone();
    let windows = files.windows(options)?;
    let mut there = Findings::default();
    let (layout, roles) = match (&windows, options.layout) {
        (None, Some(Layout::Tables)) => {
            return Err(Refusal::usage("--layout tables needs --windows FILE"));
        }
        (None, _) => {
            if options.windows_unit.is_some() {
                found.notes.no_effect("windows_unit", "there is no file of units");
            }
            let (layout, roles) = plan_single(&main.grid, options, found)?;
            (layout, vec![roles])
        }
        (Some(windows), None | Some(Layout::Tables)) => {
            there.notes = windows.notes.clone();
            (Layout::Tables, plan_tables([&main, windows], options, [found, &mut there])?.into())
        }
        (Some(_), _) => return Err(Refusal::usage("--windows goes only with --layout tables")),
    };
    let opened: Vec<&Opened> = [Some(&*main), windows.as_deref()].into_iter().flatten().collect();
    found.reading.layout = Some(layout.name());
    found.notes.decide("layout", layout.name());
    for (file, roles) in opened.iter().zip(&roles) {
        let columns = &mut found.reading.columns;
        columns.extend(roles.filled().map(|(role, column)| file.used(role.option(), column)));
        columns.extend(roles.joined.iter().map(|&(role, column)| file.used(role.option(), column)));
        let role = if layout == Layout::Nevada { "returns" } else { "time" };
        columns.extend(roles.series.iter().map(|&column| file.used(role, column)));
    }
    let extras = extras(&opened, options)?;
    let selections = select((&main, windows.as_deref()), (layout, &roles[0]), options, found)?;

    let mut survey = Survey::new(layout, roles[0].clone(), &main.grid);
    let mut all: Vec<Rows> = Vec::new();
    for (((file, roles), extras), selection) in
        opened.iter().zip(&roles).zip(&extras).zip(selections)
    {
        survey.add_unused(file, roles, extras, &selection, found);
        options.cancellation.check()?;
        let is_second = !all.is_empty();
        let notes = if is_second { &mut there.notes } else { &mut found.notes };
        let mut load = || {
            let mut rows = Rows::load(&file.grid, roles, extras, notes)?;
            if let Some(column) = extras.terminal {
                rows.deaths = Some(DeathColumn::load(&file.grid, column, options, notes)?);
            }
            match rows.len() {
                0 if is_second => Err(Refusal::new(Problem::Empty, [])),
                _ => Ok(rows),
            }
        };
        let rows = load().map_err(|refusal| refusal.about(&file.name))?;
        let place = if is_second { " (in the windows file)" } else { "" };
        found.rows += rows.len();
        all.push(Rows { selection, is_second, place, ..rows });
    }
    found.notes.absorb(there.notes, "windows", "the windows file");
    found.doubts.extend(there.doubts);
    if !survey.other_columns.is_empty() {
        found.notes.decide("other columns", list(&survey.other_columns));
    }
    files.release();
    Ok((survey, all))
}

/// Finds the columns that are asked for by name: in the windows file if it has them, as they then
/// hold for units without events too.
fn extras(files: &[&Opened], options: &ReadOptions) -> Result<[Extras; 2], Refusal> {
    let find =
        |name: &str| match files.get(1).map(|file| file.grid.find(name)).transpose()?.flatten() {
            Some(column) => Ok::<_, Refusal>((1, column)),
            None => files[0].grid.require(name).map(|column| (0, column)).map_err(|error| {
                let mut refusal = Refusal::from(error);
                if let (Problem::NoSuchColumn { columns, .. }, Some(file)) =
                    (&mut *refusal.problem, files.get(1))
                {
                    columns.extend(file.grid.names.iter().cloned());
                }
                refusal
            }),
        };
    let mut extras: [Extras; 2] = Default::default();
    if let Some(name) = &options.by {
        let is_column = files.iter().any(|file| file.grid.names.contains(name));
        let part = DatePart::parse(name).filter(|_| !is_column);
        let (file, column) = find(part.map_or(name, |(_, column)| column))?;
        extras[file].by = Some((column, part.map(|(part, _)| part)));
    }
    for (position, name) in options.covariates.iter().flatten().enumerate() {
        let (file, column) = find(name)?;
        extras[file].covariates.push((position, column));
    }
    if let Some(name) = &options.terminal_column {
        let (file, column) = find(name)?;
        extras[file].terminal = Some(column);
    }
    Ok(extras)
}

impl Survey {
    fn new(layout: Layout, roles: Roles, grid: &Grid) -> Survey {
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
            has_cost_count: Name::new(&name(Role::Cost, "")).is(COST_COUNT),
            other_columns: Vec::new(),
            possible_origins: Vec::new(),
            has_several_origins: false,
            roles,
        }
    }

    /// Records the columns of one file that options name, and those that nothing uses.
    fn add_unused(
        &mut self,
        file: &Opened,
        roles: &Roles,
        extras: &Extras,
        selection: &Selection,
        found: &mut Findings,
    ) {
        let mut asked: Vec<(&'static str, usize)> = selection.columns.clone();
        asked.extend(extras.terminal.map(|column| ("terminal_column", column)));
        asked.extend(extras.by.map(|(column, _)| ("by", column)));
        asked.extend(extras.covariates.iter().map(|&(_, column)| ("covariate", column)));
        found.reading.columns.extend(asked.iter().map(|&(role, column)| file.used(role, column)));

        let view = Preview::new(&file.grid);
        let is_free = |&at: &usize| !roles.uses(at) && !file.grid.names[at].is_empty();
        let free: Vec<usize> = (0..view.width()).filter(is_free).collect();
        let unused = free.iter().filter(|&&at| asked.iter().all(|own| own.1 != at));
        self.other_columns.extend(unused.map(|&at| file.grid.names[at].clone()));
        let is_start =
            |at: usize| Role::Start.rank(view.name(at)).is_some() && !view.shows(at, Sign::Onset);
        let tests: [&dyn Fn(usize) -> bool; 2] =
            [&|at| view.shows(at, Sign::InService) || is_start(at), &|at| {
                view.shows(at, Sign::Built)
            }];
        for test in tests {
            let dates = free.iter().filter(|&&at| test(at) && view.kind(at) == Kind::Dates);
            if self.possible_origins.is_empty() {
                self.has_several_origins = dates.clone().any(|&at| view.distinct(at) > 1);
                self.possible_origins.extend(dates.map(|&at| view.address(at)));
            }
        }
    }

    /// The remedy for a terminal word that is the name of a column.
    pub(super) fn as_terminal_column(&self, word: &str) -> Option<Remedy> {
        let name = self.other_columns.iter().find(|name| name.eq_ignore_ascii_case(word))?;
        Some(
            Remedy::new("if that column records them")
                .remove("terminal")
                .set("terminal_column", name),
        )
    }
}
