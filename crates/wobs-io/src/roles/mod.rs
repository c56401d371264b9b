//! Finds the layout, and which column is which, from the options, the names and a preview.

mod costs;
mod preview;
mod register;
mod rivals;
mod shapes;
mod single;
mod tables;
mod tallies;
mod time;
mod unit;

use wobs_table::Remedy;
use wobs_table::engine::{Grid, list};

pub(crate) use self::preview::{Kind, Preview};
pub(crate) use self::tables::plan_tables;
use crate::error::Refusal;
use crate::findings::{Findings, Weight};
use crate::layout::{Layout, is_paperwork};
use crate::names::{COST_COUNT, Role, Sign};
use crate::options::ReadOptions;

/// The column of each role.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roles {
    columns: [Option<usize>; Role::ALL.len()],
    /// Roles that the caller has filled or turned off.
    settled: [bool; Role::ALL.len()],
    /// The columns of events in `wide`, of units in `columns`, and of returns in `nevada`.
    pub(crate) series: Vec<usize>,
    /// Further columns of a role: the leading parts of a unit's name, last first, or more of a cost.
    pub(crate) joined: Vec<(Role, usize)>,
    /// A column of words that says in which rows the stop ends observation.
    pub(crate) ending_status: Option<usize>,
    /// Whether a sign after the age marks an end, as in `9000+`.
    pub(crate) has_end_marks: bool,
}

impl Roles {
    pub(crate) fn get(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub(crate) fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
            || self.series.binary_search(&column).is_ok()
            || self.joined.iter().any(|own| own.1 == column)
    }

    pub(crate) fn set(&mut self, role: Role, column: Option<usize>) {
        self.columns[role as usize] = column;
    }

    /// Whether two roles share a column.
    pub(crate) fn are_one(&self, one: Role, other: Role) -> bool {
        self.get(one).is_some() && self.get(one) == self.get(other)
    }

    /// Each role that has a column.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (Role, usize)> {
        Role::ALL.into_iter().filter_map(|role| Some((role, self.get(role)?)))
    }
}

/// The layout and roles of a file that stands alone.
pub(crate) fn plan_single(
    grid: &Grid,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<(Layout, Roles), Refusal> {
    let view = Preview::new(grid);
    let mut finder = Finder::new(&view, options, found);
    let layout = finder.single()?;
    Ok((layout, finder.roles))
}

/// Fills the roles of one file.
struct Finder<'a> {
    view: &'a Preview<'a>,
    options: &'a ReadOptions,
    found: &'a mut Findings,
    roles: Roles,
}

impl<'a> Finder<'a> {
    fn new(view: &'a Preview<'a>, options: &'a ReadOptions, found: &'a mut Findings) -> Finder<'a> {
        Finder { view, options, found, roles: Roles::default() }
    }

    fn get(&self, role: Role) -> Option<usize> {
        self.roles.get(role)
    }

    fn is_open(&self, role: Role) -> bool {
        self.get(role).is_none() && !self.is_settled(role)
    }

    fn is_settled(&self, role: Role) -> bool {
        self.roles.settled[role as usize]
    }

    fn rank(&self, role: Role, column: usize) -> Option<u8> {
        role.rank(self.view.name(column))
    }

    fn units(&self) -> Vec<Vec<usize>> {
        self.view.units(self.get(Role::Unit))
    }

    fn take_given(&mut self, roles: &[Role]) -> Result<(), Refusal> {
        for &role in roles {
            let Some(mut name) = self.options.given(role) else { continue };
            if matches!(role, Role::Unit | Role::Cost)
                && let Some((others, last)) = name.rsplit_once(',')
                && self.view.grid.find(name)?.is_none()
            {
                for other in others.rsplit(',') {
                    self.roles.joined.push((role, self.view.grid.require(other.trim())?));
                }
                name = last.trim();
            }
            let is_off = name == "none"
                && match role {
                    Role::Count | Role::Copies | Role::Cause => true,
                    Role::Unit | Role::DowntimeEnd => self.view.grid.find(name)?.is_none(),
                    _ => false,
                };
            self.roles.set(role, if is_off { None } else { Some(self.view.grid.require(name)?) });
            self.roles.settled[role as usize] = true;
        }
        Ok(())
    }

    /// Takes a column on weak evidence, and says so.
    fn guess(&mut self, role: Role, column: usize) {
        self.roles.set(role, Some(column));
        let message =
            format!("{} is taken as the {} column", self.view.quoted(column), role.name());
        let remedy = Remedy::new("for another").ask(role.option(), "COL");
        self.found.notes.assume("column_guessed", message, [remedy]);
    }

    /// The remedy that gives a column a role.
    fn naming(&self, purpose: &str, role: Role, column: usize) -> Remedy {
        Remedy::new(purpose).set(role.option(), self.view.address(column))
    }

    /// Asks which of some columns has a role.
    fn ask(&self, role: Role, columns: &[usize]) -> Refusal {
        let names = list(columns.iter().map(|&column| self.view.grid.name(column)));
        let cause = format!("each of {names} could be the {} column", role.name());
        Refusal::ask(cause, columns.iter().map(|&column| self.naming("", role, column)))
    }

    fn require(&self, role: Role, what: &str) -> Result<usize, Refusal> {
        self.get(role).ok_or_else(|| self.lacks(what, [Remedy::new("").ask(role.option(), "COL")]))
    }

    fn lacks(&self, what: &str, remedies: impl IntoIterator<Item = Remedy>) -> Refusal {
        let names = list((0..self.view.width()).map(|column| self.view.grid.name(column)));
        Refusal::ask(format!("found no column that {what} among {names}"), remedies)
    }

    fn free_where(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.view.width()).filter(|&column| !self.roles.uses(column) && test(column)).collect()
    }

    /// The columns that options other than roles name, which are therefore no guess for a role.
    fn asked_for(&self) -> Vec<usize> {
        let ReadOptions { by, covariates, terminal_column, .. } = self.options;
        let names = by.iter().chain(covariates.iter().flatten()).chain(terminal_column);
        names.filter_map(|name| self.view.grid.find(name).ok()?).collect()
    }

    /// Whether a column's contents rule out a role that its name proposes.
    fn is_belied(&self, role: Role, column: usize) -> bool {
        let view = self.view;
        match role {
            Role::Unit => view.shows(column, Sign::RecordNumber),
            Role::Event => {
                let is_terminal = |name: &String| view.grid.find(name).ok() == Some(Some(column));
                self.options.terminal_column.iter().any(is_terminal)
                    || self.numbers_events(column)
                    || view.kind(column) == Kind::Words && view.cells(column).all(is_paperwork)
            }
            _ => false,
        }
    }

    /// Whether a column counts 1, 2, 3 … through each unit's rows.
    fn numbers_events(&self, column: usize) -> bool {
        let (cells, units) = (self.view.column(column), self.units());
        let counts = |rows: &Vec<usize>| {
            rows.iter().zip(1usize..).all(|(&row, place)| cells[row].parse() == Ok(place))
        };
        // A long file's last rows may begin inside a unit.
        let exceptions = units.iter().filter(|rows| !counts(rows)).count();
        exceptions <= usize::from(units.len() > 100) && units.iter().any(|rows| rows.len() > 2)
    }

    /// The free columns whose names suit a role best. For ages, those that hold none come last.
    fn named(&self, role: Role) -> Vec<usize> {
        self.named_where(role, |_, _| true)
    }

    /// The same among the columns that pass a test of their position and rank.
    fn named_where(&self, role: Role, test: impl Fn(usize, u8) -> bool) -> Vec<usize> {
        let is_age = matches!(role, Role::Time | Role::Start | Role::Stop);
        let rank = |column: usize| {
            let rank = self.rank(role, column).filter(|&rank| test(column, rank))?;
            let is_unfit = is_age && !self.view.is_quantities(column);
            let is_possible = !is_unfit || rank == 0 || self.view.kind(column) == Kind::Empty;
            (is_possible && !self.is_belied(role, column)).then_some((is_unfit, rank))
        };
        least_by(self.free_where(|_| true), rank)
    }

    /// Fills each open role with the one column that has a firm name for it.
    fn by_name(&mut self, roles: &[Role]) -> Result<(), Refusal> {
        for &role in roles {
            self.take_one(role, &self.named_where(role, |_, rank| rank < Role::LOOSE))?;
        }
        Ok(())
    }

    fn take_one(&mut self, role: Role, columns: &[usize]) -> Result<(), Refusal> {
        match *columns {
            _ if !self.is_open(role) => {}
            [] => {}
            [column] => self.roles.set(role, Some(column)),
            _ if role == Role::Cost && !self.options.cost => {}
            _ if role == Role::Cost => {
                let mut refusal = self.ask(role, columns);
                refusal.remedies.push(self.adding(columns));
                return Err(refusal);
            }
            _ => return Err(self.ask(role, columns)),
        }
        Ok(())
    }

    /// Settles the columns of counts and costs once the others are known.
    fn finish(&mut self, layout: Layout) -> Result<(), Refusal> {
        let lists_events = matches!(layout, Layout::Events | Layout::Tables);
        if self.is_open(Role::Count) && lists_events {
            let is_counts = |column: usize, _| self.view.is_counts(column);
            if let [column] = *self.named_where(Role::Count, is_counts) {
                match self.options.holds_claimants {
                    true => self.roles.set(Role::Count, Some(column)),
                    false => self.doubt_unused_quantity(column),
                }
            }
        }
        if let Some(column) = self.get(Role::Count).filter(|_| self.options.count.is_none())
            && self.view.shows(column, Sign::Quantity)
            && self.view.cells(column).any(|cell| cell != "1")
            && layout != Layout::Counts
            && !self.options.holds_claimants
        {
            let name = self.view.quoted(column);
            let remedies = [
                Remedy::new("if that counts parts").set("count", "none"),
                self.naming("to confirm it", Role::Count, column),
            ];
            let message = format!("a row stands for as many events as {name} says");
            self.found.doubt(Weight::Possible, "quantity_as_count", message, remedies);
        }
        let cost = self.get(Role::Cost);
        if self.options.cost {
            self.take_one(Role::Cost, &self.named(Role::Cost))?;
            let cost = self.require(Role::Cost, "holds the costs")?;
            self.doubt_costs(cost)?;
        } else if cost.is_some_and(|column| !self.view.name(column).is(COST_COUNT)) {
            if self.options.cost_column.is_some() {
                self.found.notes.no_effect("cost_column", "costs are not being added up");
            }
            self.roles.set(Role::Cost, None);
        }
        Ok(())
    }

    fn doubt_unused_quantity(&mut self, column: usize) {
        let message = format!("each row is one event, whatever {} says", self.view.quoted(column));
        let remedy = self.naming("if it counts events", Role::Count, column);
        self.found.doubt(Weight::Rival(0.0), "quantity_unused", message, [remedy]);
    }
}

/// The columns with the least key, among those that have one.
fn least_by<K: Ord + Copy>(columns: Vec<usize>, key: impl Fn(usize) -> Option<K>) -> Vec<usize> {
    let keyed: Vec<(usize, K)> =
        columns.into_iter().filter_map(|at| Some((at, key(at)?))).collect();
    let least = keyed.iter().map(|&(_, key)| key).min();
    keyed.into_iter().filter(|&(_, key)| Some(key) == least).map(|(column, _)| column).collect()
}

/// Keeps the columns that pass a test, unless none does.
fn prefer(columns: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if columns.iter().any(|&column| test(column)) {
        columns.retain(|&column| test(column));
    }
}
