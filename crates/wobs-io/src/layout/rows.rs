//! The columns of one file, parsed by their roles.

use super::roles::Roles;
use crate::dataset::Notes;
use crate::error::{Problem, quote};
use crate::names::Role;
use wobs_table::engine::{Coded, NONE, recode};
use wobs_table::engine::{Grid, Loaded, Raw, Want};
use wobs_table::engine::{Numbers, is_missing, is_number};

pub(super) use wobs_table::engine::Times as Ages;

/// The columns that are asked for by name, apart from any role.
#[derive(Clone, Debug, Default)]
pub(super) struct Extras {
    pub(super) by: Option<usize>,
    /// Each with its position among all the covariates.
    pub(super) covariates: Vec<(usize, usize)>,
}

#[derive(Debug, Default)]
pub(super) struct Rows {
    /// Each row's number in its file.
    pub(super) numbers: Vec<u32>,
    /// Added to a fault's detail, to tell the windows file from the main one.
    pub(super) place: &'static str,
    /// The number of each row that does not match the header, and what is wrong with it.
    pub(super) ragged: Vec<(u32, u32)>,
    pub(super) width: usize,
    pub(super) unit: Coded,
    pub(super) time: Option<Ages>,
    pub(super) start: Option<Ages>,
    pub(super) stop: Option<Ages>,
    pub(super) origin: Option<Ages>,
    pub(super) event: Coded,
    pub(super) cause: Option<Coded>,
    pub(super) cost: Option<Numbers>,
    pub(super) count: Option<Numbers>,
    pub(super) copies: Option<Numbers>,
    pub(super) by: Option<Coded>,
    pub(super) covariates: Vec<(usize, Covariate)>,
}

impl Rows {
    /// Parses what is needed, and lets go of the file.
    pub(super) fn load(
        grid: Grid,
        roles: &Roles,
        extras: &Extras,
        notes: &mut Notes,
    ) -> Result<Rows, Problem> {
        let filled: Vec<(Role, usize)> =
            Role::ALL.into_iter().filter_map(|role| Some((role, roles.get(role)?))).collect();
        let want = |&(role, column): &(Role, usize)| match role {
            Role::Unit | Role::Event | Role::Cause => (column, Want::Text),
            _ => (column, Want::Numbers),
        };
        let mut wanted: Vec<(usize, Want)> = filled.iter().map(want).collect();
        wanted.extend(extras.by.map(|column| (column, Want::Text)));
        wanted.extend(extras.covariates.iter().map(|&(_, column)| (column, Want::Numbers)));
        let Loaded { rows: numbers, columns, ragged, .. } = grid.load(&wanted, notes)?;

        let mut rows = Rows { ragged, width: grid.names.len(), ..Rows::default() };
        let mut columns = columns.into_iter();
        for ((role, column), raw) in filled.into_iter().zip(columns.by_ref()) {
            notes.decide(&format!("{} column", role.name()), quote(&grid.name(column)));
            let raw: (usize, Raw) = (column, raw);
            match role {
                Role::Unit => rows.unit = text(raw.1),
                Role::Event => rows.event = text(raw.1),
                Role::Cause => rows.cause = Some(without_missing(text(raw.1))),
                Role::Time => rows.time = Some(grid.times(raw, &numbers, notes)?),
                Role::Start => rows.start = Some(grid.times(raw, &numbers, notes)?),
                Role::Stop => rows.stop = Some(grid.times(raw, &numbers, notes)?),
                Role::Origin => rows.origin = Some(grid.times(raw, &numbers, notes)?),
                Role::Cost => rows.cost = Some(grid.numbers(raw, &numbers, notes)?),
                Role::Count => rows.count = Some(grid.numbers(raw, &numbers, notes)?),
                Role::Copies => rows.copies = Some(grid.numbers(raw, &numbers, notes)?),
            }
        }
        rows.by = extras.by.and_then(|_| columns.next()).map(text);
        for (&(position, column), raw) in extras.covariates.iter().zip(columns) {
            rows.covariates.push((position, covariate(&grid, (column, raw), &numbers, notes)?));
        }
        if roles.get(Role::Unit).is_none() {
            rows.unit = std::iter::repeat_n(Some("1"), numbers.len()).collect();
        }
        Ok(Rows { numbers, ..rows })
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The columns of ages, without the origin.
    pub(super) fn ages_mut(&mut self) -> impl Iterator<Item = &mut Ages> {
        [&mut self.time, &mut self.start, &mut self.stop].into_iter().flatten()
    }

    /// The column that says when each row's event or end was.
    pub(super) fn when(&self) -> &Ages {
        self.time.as_ref().or(self.stop.as_ref()).expect("every layout has a time or a stop")
    }
}

fn text(raw: Raw) -> Coded {
    match raw {
        Raw::Text(labels) => labels,
        _ => Coded::default(),
    }
}

fn without_missing(mut labels: Coded) -> Coded {
    let code = |(level, text): (usize, &str)| if is_missing(text) { NONE } else { level as u32 };
    let codes: Vec<u32> = labels.levels().enumerate().map(code).collect();
    recode(&mut labels.codes, &codes);
    labels
}

fn covariate(
    grid: &Grid,
    raw: (usize, Raw),
    rows: &[u32],
    notes: &mut Notes,
) -> Result<Covariate, Problem> {
    let is_word = |level: &str| !is_missing(level) && !is_number(level);
    let (column, labels): (usize, Coded) = match raw {
        (column, Raw::Text(labels)) if labels.levels().any(is_word) => (column, labels),
        raw => return Ok(Covariate::Numbers(grid.numbers(raw, rows, notes)?.values)),
    };
    if labels.tally(is_number) > labels.tally(is_word)
        && let Some(at) = labels.iter().position(|cell| cell.is_some_and(is_word))
    {
        let (name, word) = (quote(&grid.name(column)), quote(labels.get(at).unwrap_or_default()));
        notes.assume(format!("{name} is read as categories, since row {} has {word}", rows[at]));
    }
    Ok(Covariate::Text(without_missing(labels).sorted()))
}

#[derive(Debug)]
pub(super) enum Covariate {
    Numbers(Vec<f64>),
    Text(Coded),
}
