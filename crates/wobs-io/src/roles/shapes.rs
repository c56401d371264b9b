//! The layouts that are told by a table's shape: `nevada`, `columns`, `wide` and `counts`.

use wobs_table::Remedy;
use wobs_table::engine::{DateText, is_missing, is_number, list, parse_month};

use super::{Finder, Kind, least_by, prefer};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::{Layout, as_code};
use crate::names::{Name, Role, Sign};

pub(super) fn is_date(heading: &str) -> bool {
    parse_month(heading).is_some() || DateText::parse(heading).is_some()
}

impl Finder<'_> {
    /// Fills the roles of such a layout, if it was asked for or the table has its shape.
    pub(super) fn by_shape(&mut self) -> Result<Option<Layout>, Refusal> {
        let is_free = self.get(Role::Event).is_none_or(|at| self.view.shows(at, Sign::Tally));
        let layout = match self.options.layout {
            Some(layout) => layout,
            None if !is_free => return Ok(None),
            None if self.is_nevada() => Layout::Nevada,
            None if self.is_wide() => Layout::Wide,
            None if self.is_counts() => Layout::Counts,
            None => return Ok(None),
        };
        match layout {
            Layout::Nevada => self.nevada()?,
            Layout::Columns => self.columns()?,
            Layout::Wide => self.wide()?,
            Layout::Counts => self.counts()?,
            _ => return Ok(None),
        }
        Ok(Some(layout))
    }

    /// Adds to a question the layout that is never guessed, if the table has its shape.
    pub(super) fn with_other_shapes(&self, refusal: Refusal) -> Refusal {
        let view = self.view;
        let columns: Vec<usize> = (0..view.width()).filter(|&at| self.holds_a_unit(at)).collect();
        let is_ragged = columns.iter().any(|&at| view.cells(at).count() < view.height());
        let stem = |at: usize| view.name(at).numbered().map(|(stem, _)| stem);
        let is_alike = columns.iter().all(|&at| stem(at).is_some() && stem(at) == stem(columns[0]));
        if self.options.layout.is_some()
            || columns.len() < 2.max(view.width() - 1)
            || !(is_ragged || is_alike)
        {
            return refusal;
        }
        let remedy = Remedy::new("if each column is one unit's events").set("layout", "columns");
        Refusal::ask("no row names its unit, and several columns hold times", [remedy])
    }

    /// Whether a column could be one unit's events: times from the top, and then nothing.
    fn holds_a_unit(&self, column: usize) -> bool {
        let view = self.view;
        let is_index = column == 0
            && (view.numbers_rows(0) && view.value(0, 0).is_some_and(|first| first <= 1.0)
                || view.shows(0, Sign::RecordNumber));
        view.is_quantities(column) && !is_index
    }

    fn columns(&mut self) -> Result<(), Refusal> {
        let view = self.view;
        let is_idle = |at: usize| view.kind(at) == Kind::Empty && !view.grid.names[at].is_empty();
        let all = self.free_where(|at| self.holds_a_unit(at) || is_idle(at));
        let stem = |at: usize| view.name(at).numbered().map(|(stem, _)| stem);
        let mut stems: Vec<String> = all.iter().filter_map(|&at| stem(at)).collect();
        stems.sort_unstable();
        let usual = stems.chunk_by(|a, b| a == b).max_by_key(|same| same.len());
        let usual = usual.filter(|same| same.len() >= 2).map(|same| same[0].clone());
        let is_other = |at: usize| {
            let signs = [Sign::Quantity, Sign::Death, Sign::RecordNumber];
            stem(at).is_none()
                && (signs.iter().any(|&sign| view.shows(at, sign))
                    || view.numbers_rows(at) && view.value(at, 0) == Some(1.0))
        };
        let (others, units): (Vec<usize>, Vec<usize>) = all.iter().partition(|&&at| is_other(at));
        for &column in &others {
            let message = format!("{} is not taken for a unit", view.quoted(column));
            self.found.notes.ignore("column_unused", message, []);
        }
        for &column in units.iter().filter(|&&at| usual.is_some() && stem(at) != usual) {
            let message = format!(
                "{} is read as a unit, though it is named unlike the others",
                view.quoted(column)
            );
            self.found.notes.assume(
                "column_guessed",
                message,
                [Remedy::new("if it is none, remove that column")],
            );
        }
        self.roles.series = units;
        if self.roles.series.is_empty() {
            return Err(self.lacks("holds a unit's times", []));
        }
        Ok(())
    }

    /// The columns that are headed by a period: a month, a date or a number.
    fn period_columns(&self) -> Vec<usize> {
        let view = self.view;
        self.free_where(|at| {
            let name = view.grid.names[at].as_str();
            let is_numbered = is_number(name)
                || view.name(at).numbered().is_some_and(|(stem, _)| {
                    Name::new(&stem).is("x m mis month period week monat mois mes")
                });
            (is_date(name) && !is_number(name) || at >= 2 && (is_date(name) || is_numbered))
                && view.kind(at) != Kind::Dates
        })
    }

    /// Whether a column is named as the quantity shipped. A cell that is no count is then a fault
    /// to be named, and no reason for another layout.
    fn is_shipped(&self, column: usize) -> bool {
        self.view.shows(column, Sign::Shipped) && self.view.kind(column) == Kind::Numbers
    }

    fn is_nevada(&self) -> bool {
        let (view, periods) = (self.view, self.period_columns());
        let Some(&first) = periods.first() else { return false };
        let is_ragged = periods.iter().any(|&at| view.cells(at).count() < view.height());
        let is_dated = is_date(&view.grid.names[first]);
        periods.len() >= 2
            && match (0..view.width()).any(|at| self.is_shipped(at)) {
                true => is_dated || is_ragged || (0..first).any(|at| view.kind(at) == Kind::Dates),
                false => is_dated && is_ragged && (0..first).any(|at| view.is_counts(at)),
            }
    }

    /// The shipping period has the role of the origin, and the quantity that of the copies.
    fn nevada(&mut self) -> Result<(), Refusal> {
        let view = self.view;
        self.roles.series = self.period_columns();
        let Some(&first) = self.roles.series.first() else {
            return Err(self.lacks("is headed by a period of returns, such as 2024-02,", []));
        };
        let mut quantities =
            self.free_where(|at| self.is_shipped(at) || at < first && view.is_counts(at));
        prefer(&mut quantities, |at| view.shows(at, Sign::Shipped));
        prefer(&mut quantities, |at| at < first);
        prefer(&mut quantities, |at| self.rank(Role::Time, at).is_none());
        prefer(&mut quantities, |at| !view.numbers_rows(at));
        self.take_one(Role::Copies, &quantities)?;
        self.require(Role::Copies, "holds the quantities shipped")?;
        let mut periods = self.free_where(|at| at < first && view.is_quantities(at));
        if periods.is_empty() {
            periods = self.free_where(|at| view.kind(at) == Kind::Dates);
        }
        prefer(&mut periods, |at| view.kind(at) == Kind::Dates);
        prefer(&mut periods, |at| view.shows(at, Sign::InService));
        self.take_one(Role::Origin, &periods)?;
        if let Some(column) = self.get(Role::Copies).filter(|_| !self.is_settled(Role::Copies)) {
            let message = format!("{} is read as the number shipped", view.quoted(column));
            self.doubt_numbers_of_units(
                &message,
                self.free_where(|at| at < first && view.is_counts(at)),
            );
        }
        Ok(())
    }

    /// The longest series of free columns of times whose names differ only in a number, in the
    /// order of those numbers. A sorted header has `etime10` before `etime2`.
    fn numbered_columns(&self) -> Vec<usize> {
        let view = self.view;
        let numbered = |at: usize| view.name(at).numbered().map(|(stem, place)| (stem, place, at));
        let mut all: Vec<(String, u32, usize)> =
            self.free_where(|_| true).into_iter().filter_map(numbered).collect();
        all.retain(|own| own.1 > 0);
        all.sort_unstable();
        let mut runs: Vec<Vec<usize>> = all
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|run| run[0].1 == 1 && view.kind(run[0].2) != Kind::Words)
            .filter(|run| run.get(1).is_none_or(|second| second.1 == 2))
            .map(|run| run.iter().map(|own| own.2).collect())
            .collect();
        runs.sort_unstable();
        let rises = |pair: &[usize]| {
            (0..view.height()).all(|row| match [0, 1].map(|side| view.value(pair[side], row)) {
                [Some(one), Some(next)] => one <= next,
                _ => true,
            })
        };
        let is_asked = self.options.layout == Some(Layout::Wide);
        let rising = runs.into_iter().filter(|run| {
            is_asked
                || view.name(run[0]).is_numbered_gap()
                || run.windows(2).all(rises) && !view.is_flags(run[0])
        });
        rising.rev().max_by_key(Vec::len).unwrap_or_default()
    }

    /// Units differ in their number of events, so some of the numbered cells are empty.
    fn is_wide(&self) -> bool {
        let (view, run) = (self.view, self.numbered_columns());
        let is_unit = |at: usize| self.rank(Role::Unit, at) == Some(0);
        let has_flag =
            !self.named_where(Role::Event, |at, rank| rank < 3 && view.is_flags(at)).is_empty();
        run.len() >= 2
            && self.is_open(Role::Time)
            && !(run.len() == 2 && has_flag)
            && run.last().is_some_and(|&last| view.column(last).iter().any(|cell| is_missing(cell)))
            && !self.free_where(is_unit).into_iter().any(|at| view.has_repeats(at))
    }

    fn wide(&mut self) -> Result<(), Refusal> {
        let view = self.view;
        self.roles.series = self.numbered_columns();
        let Some(&first) = self.roles.series.first() else {
            return Err(self.lacks("holds a first event, such as `etime1`,", []));
        };
        self.roles.series.sort_unstable();
        self.unit_by_name();
        self.by_name(&[Role::Copies])?;
        if let Some(time) = self.get(Role::Time) {
            self.roles.set(Role::Stop, self.get(Role::Stop).or(Some(time)));
            self.roles.set(Role::Time, None);
        }
        let kind = Some(view.kind(first)).filter(|&kind| kind != Kind::Empty);
        self.window_ends(kind, false)?;
        if self.get(Role::Stop).is_none() {
            // Follow-up is the column that no event passes.
            let covers = |at: usize| {
                let is_within = |row: usize, own: usize| {
                    view.value(own, row)
                        .zip(view.value(at, row))
                        .is_none_or(|(age, end)| age <= end)
                };
                (0..view.height())
                    .all(|row| self.roles.series.iter().all(|&own| is_within(row, own)))
            };
            let is_like = |at: usize| kind.is_none_or(|kind| view.kind(at) == kind) && covers(at);
            let ends = least_by(self.free_where(is_like), |at| self.rank(Role::Time, at));
            if let [stop] = *ends {
                self.guess(Role::Stop, stop);
            } else if self.options.as_of.is_none() && kind != Some(Kind::Dates) {
                self.require(Role::Stop, "says how long each unit was followed")?;
            }
        }
        Ok(())
    }

    /// The column that holds each row's number of events.
    fn tally(&self) -> Vec<usize> {
        let view = self.view;
        let given = self.get(Role::Count).or(self.get(Role::Event));
        // A cell that is no number is a fault to be named, and no reason for another layout.
        let is_whole = |cell: &str| as_code(cell).is_none_or(|count| count.fract() == 0.0);
        let is_tally = |at: usize| {
            view.shows(at, Sign::Tally)
                && !view.shows(at, Sign::RecordNumber)
                && view.kind(at) == Kind::Numbers
                && view.cells(at).all(is_whole)
        };
        given.map_or_else(|| self.free_where(is_tally), |column| vec![column])
    }

    fn at_risk(&self) -> Vec<usize> {
        let view = self.view;
        let is_it = |at: usize| view.shows(at, Sign::AtRisk) && view.kind(at) == Kind::Numbers;
        self.get(Role::Copies).map_or_else(|| self.free_where(is_it), |column| vec![column])
    }

    /// Whether the rows are periods with their totals, and name no unit.
    fn is_counts(&self) -> bool {
        let view = self.view;
        let (at_risk, tally) = (self.at_risk(), self.tally());
        let tally: Vec<usize> = tally.into_iter().filter(|at| !at_risk.contains(at)).collect();
        // Periods have a number each, and unlike units they never start together.
        let are_apart = self.starts_and_stops().concat().iter().all(|&at| !view.has_repeats(at));
        let numbers_periods = |at: usize| !at_risk.is_empty() && are_apart && view.numbers_rows(at);
        let is_unit = |at: usize| {
            self.rank(Role::Unit, at).is_some() && !at_risk.contains(&at) && !numbers_periods(at)
        };
        let Some(&count) = tally.first() else { return false };
        if self.get(Role::Unit).is_some()
            || self.is_open(Role::Unit) && !self.free_where(is_unit).is_empty()
        {
            return false;
        }
        let says_more = |at: usize, rank: u8| at != count && rank < 3;
        let has_events = !self.named_where(Role::Event, says_more).is_empty();
        if !at_risk.is_empty() {
            return !has_events || are_apart && !self.starts_and_stops()[0].is_empty();
        } else if has_events {
            return false;
        }
        let zeros = view.cells(count).filter(|&cell| as_code(cell) == Some(0.0)).count();
        let is_plain = self.rank(Role::Count, count) == Some(0) || view.name(count).is("events");
        if !self.starts_and_stops()[0].is_empty() {
            // With a plain name these are start/stop rows of one unit.
            return !is_plain;
        }
        let ends_in_zero = view.column(count).last().is_some_and(|cell| as_code(cell) == Some(0.0));
        let is_period = |at: usize| at != count && view.is_quantities(at) && !view.has_repeats(at);
        let periods = self.free_where(is_period);
        let has_periods = self.get(Role::Time).is_some_and(is_period)
            || periods
                .iter()
                .any(|&at| self.rank(Role::Time, at).or(self.rank(Role::Stop, at)).is_some());
        let is_dated = periods.iter().any(|&at| view.kind(at) == Kind::Dates);
        let has_end_code = is_plain && zeros == 1 && ends_in_zero && !is_dated;
        has_periods && !has_end_code && (zeros > 0 || self.options.as_of.is_none())
    }

    fn counts(&mut self) -> Result<(), Refusal> {
        let view = self.view;
        self.take_one(Role::Copies, &self.at_risk())?;
        let mut tally = self.tally();
        if tally.is_empty() {
            tally = self.named_where(Role::Event, |at, _| view.is_counts(at));
        }
        self.roles.set(Role::Event, None);
        self.roles.settled[Role::Count as usize] = false;
        self.take_one(Role::Count, &tally)?;
        self.unit_by_name();
        if !self.is_settled(Role::Unit) && self.get(Role::Copies).is_some() {
            self.roles.set(Role::Unit, self.get(Role::Unit).filter(|&at| !view.numbers_rows(at)));
        }
        self.by_name(&[Role::Cost])?;
        let [starts, stops] = self.starts_and_stops();
        self.take_one(Role::Start, &starts)?;
        self.take_one(Role::Stop, &stops)?;
        if self.get(Role::Stop).is_none()
            && (self.get(Role::Start).is_none() || self.get(Role::Time).is_some())
        {
            self.time(self.implied_kind(), false)?;
            self.time_by_contents(None)?;
            self.roles.set(Role::Stop, self.get(Role::Time));
        }
        self.roles.set(Role::Time, None);
        if let (None, &[column]) =
            (self.get(Role::Count), &*self.free_where(|at| view.is_counts(at)))
        {
            self.guess(Role::Count, column);
        }
        self.require(Role::Count, "holds each period's count")?;
        if self.is_open(Role::Copies) && self.get(Role::Unit).is_none() {
            let message = "the counts are read as those of one system";
            self.doubt_numbers_of_units(message, self.free_where(|at| view.is_counts(at)));
        }
        Ok(())
    }

    /// Doubts the number of units, if any of some unused columns could hold it.
    fn doubt_numbers_of_units(&mut self, reading: &str, mut columns: Vec<usize>) {
        let (view, asked) = (self.view, self.asked_for());
        columns.retain(|at| !asked.contains(at) && !view.is_flags(*at) && !view.numbers_rows(*at));
        columns.truncate(3);
        if !columns.is_empty() {
            let names = list(columns.iter().map(|&at| view.grid.name(at)));
            let remedy =
                |&at: &usize| self.naming("if that is the number of units", Role::Copies, at);
            let remedies: Vec<Remedy> = columns.iter().map(remedy).collect();
            let message = format!("{reading}, and nothing is taken from {names}");
            self.found.doubt(Weight::Rival(0.0), "column_unused", message, remedies);
        }
    }

    /// Turns a log into counts by unit and period if its event column is one of counts, none of which
    /// is an end code.
    pub(super) fn counts_by_unit(&mut self) -> bool {
        let view = self.view;
        let (Some(count), Some(time)) = (self.get(Role::Event), self.get(Role::Time)) else {
            return false;
        };
        if !view.shows(count, Sign::Tally)
            || !view.is_counts(count)
            || self.options.layout.is_some()
            || !self.options.end_codes.is_empty()
        {
            return false;
        }
        let before_last = view.is_before_last(time, &self.units());
        let is_zero = |row: usize| as_code(&view.column(count)[row]) == Some(0.0);
        if !(0..view.height()).any(|row| before_last[row] && is_zero(row)) {
            return false;
        }
        for (role, column) in [(Role::Count, Some(count)), (Role::Stop, Some(time))] {
            self.roles.set(role, column);
        }
        self.roles.set(Role::Event, None);
        self.roles.set(Role::Time, None);
        true
    }
}
