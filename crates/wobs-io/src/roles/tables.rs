//! The roles of two files: one of events, and one of units or windows.

use std::collections::HashSet;

use wobs_table::Remedy;
use wobs_table::engine::keyword;

use super::{Finder, Kind, Preview, Roles, least_by, prefer};
use crate::error::Refusal;
use crate::files::Opened;
use crate::findings::{Findings, Weight};
use crate::layout::{Layout, as_number_key};
use crate::names::{Role, Sign};
use crate::options::ReadOptions;

/// The roles of the events' file and of the windows' file. `window_found` takes what is found in that.
pub(crate) fn plan_tables(
    [events, windows]: [&Opened; 2],
    options: &ReadOptions,
    [found, window_found]: [&mut Findings; 2],
) -> Result<[Roles; 2], Refusal> {
    let there = |refusal: Refusal| refusal.about(&windows.name);
    let (event_view, window_view) = (Preview::new(&events.grid), Preview::new(&windows.grid));
    let mut events = Finder::new(&event_view, options, found);
    let mut windows = Finder::new(&window_view, options, window_found);

    windows.take_given(&[Role::Start, Role::Stop]).map_err(there)?;
    // Columns that belong to units are looked for among the events only if the other file lacks them.
    for role in [Role::Copies, Role::Origin] {
        let Some(name) = options.given(role) else { continue };
        match window_view.grid.find(name).map_err(|error| there(error.into()))? {
            Some(column) => windows.roles.set(role, Some(column)),
            None => events.take_given(&[role])?,
        }
        windows.roles.settled[role as usize] = true;
    }
    let own = [Role::Unit, Role::Time, Role::Event, Role::Cost, Role::Count, Role::Cause];
    events.take_given(&own)?;
    events.take_given(&[Role::DowntimeEnd, Role::Reported])?;
    find_keys(&mut events, &mut windows).map_err(there)?;
    for &(role, column) in events.roles.joined.iter().filter(|own| own.0 == Role::Unit) {
        let twin = window_view.grid.require(&event_view.grid.names[column]);
        windows.roles.joined.push((role, twin.map_err(|error| there(error.into()))?));
    }
    windows.doubt_sites(&mut events);
    events.events(windows.implied_kind())?;
    if events.get(Role::Unit).is_none() != windows.get(Role::Unit).is_none() {
        return Err(no_shared_key(&events, &windows));
    }

    let kind =
        events.get(Role::Time).map(|at| event_view.kind(at)).filter(|&own| own != Kind::Empty);
    let has_origin = events.get(Role::Origin).is_some();
    windows.windows(kind, has_origin).map_err(there)?;
    Ok([events.roles, windows.roles])
}

/// The share of the distinct values of the events' column that the other file's column has too.
fn overlap(events: (&Preview<'_>, usize), windows: (&Preview<'_>, usize)) -> f64 {
    let keys = |(view, column): (&Preview<'_>, usize)| -> HashSet<String> {
        view.cells(column).map(|cell| as_number_key(cell).unwrap_or(cell).to_owned()).collect()
    };
    let (own, known) = (keys(events), keys(windows));
    own.intersection(&known).count() as f64 / own.len().max(1) as f64
}

/// Finds the column of each file that names the unit: by a name that both have, or else by values that
/// both have.
fn find_keys<'a>(events: &mut Finder<'a>, windows: &mut Finder<'a>) -> Result<(), Refusal> {
    let (event_view, window_view, options) = (events.view, windows.view, events.options);
    if let Some(name) = &options.windows_unit {
        windows.roles.set(Role::Unit, Some(window_view.grid.require(name)?));
    } else if events.is_settled(Role::Unit) && events.get(Role::Unit).is_none() {
        return Ok(());
    }
    let twin = |column: usize| {
        let key = keyword(&event_view.grid.names[column]);
        let is_twin = |at: usize| !key.is_empty() && keyword(&window_view.grid.names[at]) == key;
        windows.free_where(is_twin).first().copied()
    };
    let is_key = |at: usize| events.rank(Role::Unit, at).is_some() && twin(at).is_some();
    let mut shared = events.free_where(|at| is_key(at) && !events.is_belied(Role::Unit, at));
    // A study's or a site's name is shared too, but divides the units more coarsely.
    shared = least_by(shared, |at| Some(std::cmp::Reverse(window_view.distinct(twin(at)?))));
    shared = least_by(shared, |at| events.rank(Role::Unit, at));
    let key = events.get(Role::Unit).or(shared.first().copied());
    if let (Some(key), Some(other)) = (key, windows.get(Role::Unit).or_else(|| twin(key?))) {
        events.roles.set(Role::Unit, Some(key));
        windows.roles.set(Role::Unit, Some(other));
        return Ok(());
    }

    events.unit_by_name();
    let own = |finder: &Finder<'a>| match finder.get(Role::Unit) {
        Some(column) => vec![column],
        None => finder.possible_units(),
    };
    let others = own(windows);
    let pairs =
        own(events).into_iter().flat_map(|one| others.iter().map(move |&other| (one, other)));
    // Small counts and codes overlap by chance, so a column of ages or of few values is no key.
    let is_possible = |&(one, other): &(usize, usize)| {
        let is_age = [Role::Time, Role::Start, Role::Stop];
        !is_age.iter().any(|&role| events.rank(role, one).or(windows.rank(role, other)).is_some())
    };
    let score = |(one, other): (usize, usize)| {
        let share = overlap((event_view, one), (window_view, other));
        (share > 0.0).then(|| (share * window_view.distinct(other) as f64, one, other))
    };
    match pairs.filter(is_possible).filter_map(score).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, one, other)) => {
            for (finder, column) in [(events, one), (windows, other)] {
                match finder.get(Role::Unit).or(finder.rank(Role::Unit, column).map(|_| column)) {
                    Some(_) => finder.roles.set(Role::Unit, Some(column)),
                    None => finder.guess_key(column),
                }
            }
        }
        // The first rows of two long files need have no unit in common.
        None => windows.unit_by_name(),
    }
    Ok(())
}

fn no_shared_key(events: &Finder<'_>, windows: &Finder<'_>) -> Refusal {
    let (view, options) = (windows.view, windows.options);
    let mut remedies = vec![match events.get(Role::Unit) {
        Some(_) => Remedy::new("if the units have a column there").ask("windows_unit", "COL"),
        None => Remedy::new("if the events have a column for them").ask("unit", "COL"),
    }];
    let is_quantity = |at: usize| view.shows(at, Sign::Shipped) && view.is_counts(at);
    let has_dates = (0..view.width()).any(|at| view.kind(at) == Kind::Dates);
    if has_dates && (0..view.width()).any(is_quantity) {
        let sales = Remedy::new("if those are numbers of units sold").running("truncated");
        let sales = match &options.windows_sheet {
            Some(sheet) => sales.remove("windows_sheet").set("sales_sheet", sheet),
            _ => sales.remove("windows").ask("sales", "FILE"),
        };
        remedies = vec![sales];
    }
    Refusal::ask("the events and the list of units share no column that names a unit", remedies)
}

impl Finder<'_> {
    fn guess_key(&mut self, column: usize) {
        self.roles.set(Role::Unit, Some(column));
        let name = self.view.quoted(column);
        let message =
            format!("{name} is taken as the unit column, as the other file has its values");
        self.found.notes.assume("column_guessed", message, []);
    }

    /// The roles of the events' file, whose axis is of the given kind if that is known.
    fn events(&mut self, kind: Option<Kind>) -> Result<(), Refusal> {
        let view = self.view;
        self.by_name(&[Role::Count, Role::Cause, Role::Cost])?;
        let mut words = self.named_where(Role::Event, |_, rank| rank < Role::LOOSE);
        if words.iter().all(|&at| view.kind(at) == Kind::Words) {
            words.truncate(1);
        }
        let codes = || self.options.ignore_codes.iter().chain(&self.options.end_codes);
        let has_code = |at: usize| {
            view.cells(at).any(|cell| codes().any(|own| own.eq_ignore_ascii_case(cell)))
        };
        if codes().next().is_some() && !words.iter().any(|&at| has_code(at)) {
            let holder = self.free_where(|at| view.kind(at) == Kind::Words && has_code(at));
            words = holder.first().map_or(words, |&at| vec![at]);
        }
        self.take_one(Role::Event, &words)?;
        if self.get(Role::Event).is_none() && self.is_open(Role::Cause) {
            let causes = self.named_where(Role::Cause, |at, _| !self.asked_for().contains(&at));
            self.roles.set(Role::Cause, causes.first().copied());
        }
        let kind = self.implied_kind().filter(|_| self.get(Role::Origin).is_some()).or(kind);
        self.time(kind, false)?;
        if self.get(Role::Time).is_none() {
            self.take_one(Role::Time, &self.named(Role::Start))?;
        }
        self.time_by_contents(kind)?;
        self.finish(Layout::Tables)?;
        self.doubt_roles(Layout::Tables)
    }

    /// Finds where windows open and close by the columns' names, among those of the given kind.
    pub(super) fn window_ends(
        &mut self,
        kind: Option<Kind>,
        has_origin: bool,
    ) -> Result<(), Refusal> {
        let view = self.view;
        let fits =
            |at: usize| view.kind(at) == Kind::Empty || kind.is_none_or(|own| view.kind(at) == own);
        let is_time = |at: usize| fits(at) && view.kind(at) != Kind::Words;
        for (role, sign) in [(Role::Stop, Sign::OutOfService), (Role::Start, Sign::InService)] {
            if !self.is_open(role) {
                continue;
            }
            let mut columns = self.named_where(role, |at, rank| fits(at) || rank == 0);
            // An origin is where age is 0, and so where observation starts unless a start says otherwise.
            let is_dated =
                kind != Some(Kind::Numbers) && !has_origin && self.get(Role::Origin).is_none();
            if columns.is_empty() && (role == Role::Stop || is_dated) {
                let is_it = |at: usize| role == Role::Stop || view.kind(at) == Kind::Dates;
                columns = self.free_where(|at| view.shows(at, sign) && is_time(at) && is_it(at));
                let all = columns.clone();
                prefer(&mut columns, |at| !view.shows(at, Sign::Death));
                prefer(&mut columns, |at| !view.shows(at, Sign::Treatment));
                if let ([column], [_, _, ..]) = (&*columns, &*all) {
                    self.doubt_choice(role, *column, &all);
                }
            }
            self.take_one(role, &columns)?;
        }
        Ok(())
    }

    fn doubt_choice(&mut self, role: Role, chosen: usize, all: &[usize]) {
        let others = all.iter().filter(|&&at| at != chosen);
        let remedies: Vec<Remedy> =
            others.map(|&at| self.naming("for that one", role, at)).collect();
        let message = format!(
            "{} is taken as the {} column, though another could be",
            self.view.quoted(chosen),
            role.name()
        );
        self.found.doubt(Weight::Rival(0.0), "column_guessed", message, remedies);
    }

    /// The roles of the windows' file, for events whose times are of the given kind.
    fn windows(&mut self, kind: Option<Kind>, has_origin: bool) -> Result<(), Refusal> {
        let view = self.view;
        self.by_name(&[Role::Copies])?;
        self.window_ends(kind, has_origin)?;
        self.end_by_status();
        let asked = self.asked_for();
        let is_like =
            |at: usize| view.is_quantities(at) && kind.is_none_or(|own| view.kind(at) == own);
        let is_key = |at: usize| at == 0 && self.get(Role::Unit).is_some();
        let rest = self.free_where(|at| !is_key(at) && is_like(at) && !asked.contains(&at));
        let is_early = |at: usize| view.shows(at, Sign::InService) || view.shows(at, Sign::Built);
        let late: Vec<usize> = rest
            .iter()
            .copied()
            .filter(|&at| !is_early(at) && !view.shows(at, Sign::Death))
            .collect();
        let has_start = self.get(Role::Start).or(self.get(Role::Origin)).is_some() || has_origin;
        let needs_start = kind == Some(Kind::Dates) && !has_start;
        let has_as_of = self.options.as_of.is_some();
        match (self.get(Role::Start), self.get(Role::Stop), &*rest) {
            (None, None, &[start, stop]) if late.contains(&stop) && !(has_start && has_as_of) => {
                self.guess(Role::Start, start);
                self.guess(Role::Stop, stop);
            }
            (None, None, &[start]) if needs_start && self.options.since.is_none() => {
                self.guess(Role::Start, start);
            }
            (_, None, _) if late.len() == 1 && !has_as_of => self.guess(Role::Stop, late[0]),
            (_, None, _) if !late.is_empty() && has_as_of => {
                let remedies =
                    late.iter().take(3).map(|&at| self.naming("if it ends there", Role::Stop, at));
                let remedies: Vec<Remedy> = remedies.collect();
                let message = format!("{} is not taken to end observation", view.quoted(late[0]));
                self.found.doubt(Weight::Rival(0.0), "column_unused", message, remedies);
            }
            _ => {}
        }
        if self.get(Role::Stop).is_none() && !has_as_of && kind != Some(Kind::Dates) {
            let named = late.iter().take(3).map(|&at| self.naming("", Role::Stop, at));
            let ask = late.is_empty().then(|| Remedy::new("").ask("stop", "COL"));
            let same = Remedy::new("if all units were observed to one age").ask("as_of", "AGE");
            return Err(self.lacks("holds the windows' ends", named.chain(ask).chain([same])));
        }
        self.doubt_unused_origin(&rest);
        self.doubt_deaths(None);
        self.doubt_worded_deaths();
        Ok(())
    }

    /// Doubts a date from which age might run, if it runs from elsewhere.
    fn doubt_unused_origin(&mut self, columns: &[usize]) {
        let view = self.view;
        let is_origin = |&&at: &&usize| {
            !self.roles.uses(at)
                && view.kind(at) == Kind::Dates
                && view.shows(at, Sign::InService)
                && !view.shows(at, Sign::Treatment)
        };
        let is_plain = self.get(Role::Start).is_some_and(|at| !view.shows(at, Sign::InService));
        if let Some(&at) = columns.iter().find(is_origin)
            && is_plain
            && self.options.origin.is_none()
        {
            let message =
                format!("age runs from each unit's first start, not from {}", view.quoted(at));
            let remedy = self.naming("if it should", Role::Origin, at);
            self.found.doubt(Weight::Possible, "column_unused", message, [remedy]);
        }
    }
}
