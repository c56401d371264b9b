//! The layout and roles of a file that stands alone.

use wobs_table::Remedy;

use super::{Finder, Kind, least_by, prefer};
use crate::error::{Problem, Refusal};
use crate::layout::{
    Layout, as_code, is_letter_code, is_quiet, is_window_word, sounds_like_an_end,
};
use crate::names::{Role, Sign};

impl Finder<'_> {
    pub(super) fn single(&mut self) -> Result<Layout, Refusal> {
        self.take_given(&Role::ALL)?;
        if self.view.height() == 0 {
            return Err(Refusal::new(Problem::Empty, []));
        }
        self.event_by_window_words();
        if let Some(layout) = self.by_shape()? {
            self.finish(layout)?;
            if layout == Layout::Wide {
                self.doubt_deaths(None);
            }
            return Ok(layout);
        }
        self.refuse_cross_table()?;
        let layout = self.by_rows().map_err(|refusal| self.with_other_shapes(refusal))?;
        self.finish(layout)?;
        self.doubt_lone_units(layout);
        self.doubt_roles(layout)?;
        Ok(layout)
    }

    /// The layouts in which a row is an event or a stretch.
    fn by_rows(&mut self) -> Result<Layout, Refusal> {
        self.unit_by_name();
        let tied_words = self.event_by_name()?;
        self.by_name(&[Role::Count, Role::Copies, Role::Cause, Role::Cost])?;
        self.surpyval_count();
        if self.get(Role::Event).is_none() {
            // JMP and SAS keep the end code among the costs; a count of 0 or no cause is no event.
            let stand_in =
                [Role::Count, Role::Cause, Role::Cost].into_iter().find_map(|r| self.get(r));
            let loose = || self.named(Role::Event).first().copied();
            self.roles.set(Role::Event, self.event_by_codes()?.or(stand_in).or_else(loose));
        }
        let mut layout = self.ages()?;
        if layout == Layout::Intervals && !tied_words.is_empty() {
            return Err(self.ask(Role::Event, &tied_words));
        }
        if self.get(Role::Time).is_some_and(|at| self.has_end_marks(at)) {
            self.roles.has_end_marks = !self.get(Role::Event).is_some_and(|at| self.has_ends(at));
            self.roles
                .set(Role::Event, self.get(Role::Event).filter(|_| !self.roles.has_end_marks));
        }
        if layout == Layout::Log && self.options.layout.is_none() && !self.could_have_ends() {
            layout = Layout::Events;
        }
        if layout != Layout::Intervals && self.is_open(Role::Event) && !self.roles.has_end_marks {
            self.roles.set(Role::Event, self.named(Role::Cause).first().copied());
        }
        if self.options.holds_claimants
            && self.get(Role::Time).is_some_and(|at| self.view.kind(at) == Kind::Dates)
        {
            let is_sale = |at: usize| {
                self.view.shows(at, Sign::InService) && self.view.kind(at) == Kind::Dates
            };
            self.take_one(Role::Origin, &self.free_where(is_sale))?;
        }
        let had_unit = self.get(Role::Unit).is_some();
        self.unit_by_contents(layout)?;
        if !had_unit && self.get(Role::Unit).is_some() {
            self.test_time_in_units()?;
        }
        if layout == Layout::Log && self.counts_by_unit() {
            return Ok(Layout::Counts);
        } else if layout == Layout::Events {
            return self.events_or_counts();
        }
        if layout == Layout::Intervals {
            let or = Remedy::new("if each row is a failure").set("layout", "events");
            let ask = Remedy::new("").ask("event", "COL");
            let event =
                self.get(Role::Event).ok_or_else(|| self.lacks("says what happened", [ask, or]))?;
            // In a log a wrong choice cannot pass, since each unit must end once; here it could.
            let is_shared =
                [Role::Count, Role::Cause].iter().any(|&r| self.roles.are_one(Role::Event, r));
            if self.options.event.is_none()
                && !is_shared
                && self.rank(Role::Event, event).is_none_or(|rank| rank > 2)
            {
                self.guess(Role::Event, event);
            }
        }
        if self.options.cost && self.get(Role::Cost).is_none() && layout == Layout::Log {
            self.roles
                .set(Role::Cost, self.get(Role::Event).filter(|&at| self.view.is_quantities(at)));
        }
        Ok(layout)
    }

    /// `Start` and `End` mark the event column better than any name.
    fn event_by_window_words(&mut self) {
        let mut columns = self.free_where(|column| self.has_window_words(column));
        columns.sort_by_key(|&column| self.rank(Role::Event, column).unwrap_or(u8::MAX));
        // A note that says "start" must not outrank a column of codes.
        let is_outranked = |&column: &usize| {
            let is_coded = |&other: &usize| other != column && self.view.is_quantities(other);
            self.named(Role::Event).iter().any(is_coded) && self.flag_columns().len() == 1
        };
        if self.is_open(Role::Event) {
            self.roles.set(Role::Event, columns.first().copied().filter(|at| !is_outranked(at)));
        }
    }

    pub(super) fn has_window_words(&self, column: usize) -> bool {
        self.view.cells(column).any(is_window_word) || is_letter_code(self.view.cells(column))
    }

    fn has_ends(&self, column: usize) -> bool {
        self.has_window_words(column) || self.is_settled(Role::Event)
    }

    /// Whether any row may end a history.
    fn could_have_ends(&self) -> bool {
        self.roles.has_end_marks || self.get(Role::Event).is_some()
    }

    /// Takes the event column by its name. Of several that hold words it takes one, and gives them all.
    fn event_by_name(&mut self) -> Result<Vec<usize>, Refusal> {
        let view = self.view;
        let mut columns = self.named_where(Role::Event, |_, rank| rank < Role::LOOSE);
        prefer(&mut columns, |at| view.name(at).is("cnsr"));
        if columns.len() < 2 || columns.iter().any(|&at| view.kind(at) != Kind::Words) {
            return self.take_one(Role::Event, &columns).map(|()| Vec::new());
        }
        let mut likeliest = columns.clone();
        prefer(&mut likeliest, |at| view.cells(at).any(sounds_like_an_end));
        self.take_one(Role::Event, &likeliest[..1])?;
        Ok(if self.is_settled(Role::Event) { Vec::new() } else { columns })
    }

    /// The free columns of nothing but −1, 0 and 1, or of truth values, that change within units.
    pub(super) fn flag_columns(&self) -> Vec<usize> {
        let (view, units) = (self.view, self.units());
        let is_flag =
            |cell: &str| as_code(cell).is_some_and(|code| [-1.0, 0.0, 1.0].contains(&code));
        let is_age = |at: usize| {
            let is_named =
                |role: &Role| self.rank(*role, at).is_some_and(|rank| rank < Role::LOOSE);
            [Role::Time, Role::Start, Role::Stop].iter().any(is_named)
        };
        self.free_where(|at| {
            view.cells(at).all(is_flag)
                && view.distinct(at) >= 2
                && view.varies(at, &units)
                && !is_age(at)
                && !self.is_belied(Role::Event, at)
        })
    }

    fn event_by_codes(&self) -> Result<Option<usize>, Refusal> {
        let mut columns = self.flag_columns();
        prefer(&mut columns, |at| !self.view.shows(at, Sign::Death));
        prefer(&mut columns, |at| self.view.shows(at, Sign::Mishap));
        let has_stand_in =
            [Role::Count, Role::Cause, Role::Cost].iter().any(|&r| self.get(r).is_some());
        match *columns {
            [column] => Ok(Some(column)),
            [_, _, ..] if !has_stand_in => Err(self.ask(Role::Event, &columns)),
            _ => Ok(None),
        }
    }

    /// surpyval's `n` is a count, but only beside its `x` and `c`.
    fn surpyval_count(&mut self) {
        let find = |name: &str| (0..self.view.width()).find(|&at| self.view.name(at).is(name));
        if self.is_open(Role::Count) && find("x").is_some() && find("c").is_some() {
            self.roles.set(Role::Count, find("n"));
        }
    }

    /// The columns that are named as starts and as stops. `time1` stops what `time0` starts.
    pub(super) fn starts_and_stops(&self) -> [Vec<usize>; 2] {
        let find = |name: &str| self.free_where(|at| self.view.name(at).is(name));
        let (zeros, ones) = (find("time0"), find("time1"));
        if !zeros.is_empty() && !ones.is_empty() {
            return [zeros, ones];
        }
        let [mut starts, mut stops] = [self.named(Role::Start), self.named(Role::Stop)];
        // CDISC's analysis value is an age, whatever dates stand beside it.
        if let [value] = *find("aval") {
            stops = vec![value];
            starts.retain(|&at| self.view.kind(at) != Kind::Dates);
        }
        [starts, stops]
    }

    /// Finds the columns of ages, and with them the layout.
    fn ages(&mut self) -> Result<Layout, Refusal> {
        let view = self.view;
        let is_given = |role: Role| self.get(role).is_some();
        let [starts, stops] = self.starts_and_stops();
        let has_time = is_given(Role::Time) || !self.named(Role::Time).is_empty();
        let has_words = self.get(Role::Event).is_some_and(|at| self.has_window_words(at));
        let is_censored = self.get(Role::Event).is_some_and(|at| view.name(at).is("cnsr"));
        let is_plain = |&column: &usize| self.rank(Role::Start, column) == Some(0);
        let has_stop = is_given(Role::Stop) || !stops.is_empty();
        let layout = match self.options.layout {
            Some(layout) => Some(layout),
            None if is_given(Role::Start) || is_censored => Some(Layout::Intervals),
            None if has_time && (has_words || is_given(Role::Time) && !stops.is_empty()) => {
                Some(Layout::Log)
            }
            None if starts.iter().any(is_plain) => Some(Layout::Intervals),
            None if !starts.is_empty() && has_stop => Some(Layout::Intervals),
            None => None,
        };
        if layout == Some(Layout::Intervals) {
            if self.options.layout.is_none() && self.are_outages(&starts, &stops) {
                return self.outages(&starts, &stops);
            }
            self.take_one(Role::Start, &starts)?;
            self.take_one(Role::Stop, &stops)?;
            if self.get(Role::Stop).is_none() {
                self.time(self.get(Role::Start).map(|at| view.kind(at)), false)?;
                self.roles.set(Role::Stop, self.get(Role::Time));
            }
        } else {
            let lists_events = layout == Some(Layout::Events);
            if lists_events && !has_time {
                self.take_one(Role::Time, &starts)?;
            }
            self.time(self.implied_kind(), starts.is_empty() && !lists_events)?;
        }
        let has_ages = self.get(Role::Time).or(self.get(Role::Stop)).is_some();
        let is_pair = !has_ages
            && matches!(layout, None | Some(Layout::Intervals))
            && !has_words
            && self.start_and_stop_by_contents();
        if is_pair || layout == Some(Layout::Intervals) {
            // With CDISC's flag, each row starts where the one before it stops.
            if !is_censored {
                self.require(Role::Start, "says where each row's stretch starts")?;
            }
            self.require(Role::Stop, "says where each row's stretch stops")?;
            self.roles.set(Role::Time, None);
            return Ok(Layout::Intervals);
        }
        self.time_by_contents(self.implied_kind())?;
        for role in [Role::Start, Role::Stop] {
            if self.is_settled(role) {
                self.found.notes.no_effect(role.option(), "no row is a stretch in this layout");
            }
            self.roles.set(role, None);
        }
        self.downtime_beside(&stops);
        self.note_unused_start(&starts);
        Ok(layout.unwrap_or(Layout::Log))
    }

    /// Whether rows with a start and a stop are spells out of service. Stretches under observation
    /// follow on from each other, and the last of a window ends without an event.
    fn are_outages(&self, starts: &[usize], stops: &[usize]) -> bool {
        let view = self.view;
        let (Some(&start), Some(&stop)) = (starts.first(), stops.first()) else { return false };
        if self.is_settled(Role::Start) || self.is_settled(Role::Stop) {
            return false;
        }
        let (units, event) = (self.units(), self.get(Role::Event));
        let followed =
            view.is_followed([start, stop], &units).into_iter().filter(|&own| own).count();
        let says_nothing = |cell: &String| {
            let is_named = |code: &String| code.eq_ignore_ascii_case(cell);
            is_quiet(cell) || self.options.end_codes.iter().any(is_named)
        };
        let is_cost =
            |at: usize| self.get(Role::Cost) == Some(at) && view.kind(start) == Kind::Dates;
        let has_quiet_rows = event.is_some_and(|at| {
            !is_cost(at)
                && (view.column(at).iter().any(says_nothing)
                    || view.kind(at) == Kind::Numbers && view.distinct(at) > 1)
        });
        let has_several = view.height() > units.len();
        (view.shows(start, Sign::Onset) && view.kind(start) == Kind::Dates && !has_quiet_rows)
            || has_several && !has_quiet_rows && 10 * followed <= view.height() - units.len()
    }

    fn outages(&mut self, starts: &[usize], stops: &[usize]) -> Result<Layout, Refusal> {
        let view = self.view;
        let mut times = least_by(starts.to_vec(), |at| Some(!view.shows(at, Sign::Onset)));
        prefer(&mut times, |at| view.kind(at) == Kind::Dates);
        self.take_one(Role::Time, &times)?;
        self.downtime_beside(stops);
        if self.get(Role::Event).is_some() && !view.shows(times[0], Sign::Onset) {
            let message = format!(
                "no row ends without an event or where the next starts, so each is read as an \
                 outage that begins at {}",
                view.quoted(times[0])
            );
            let remedy = Remedy::new("if the rows are stretches under observation");
            self.found.notes.assume("outages", message, [remedy.set("layout", "intervals")]);
        }
        Ok(Layout::Events)
    }

    /// A plain `End` beside the `Start` that dates the events is where each outage ended.
    fn downtime_beside(&mut self, stops: &[usize]) {
        let is_plain = |role: Role, at: usize| {
            self.rank(role, at) == Some(0) || self.view.name(at).holds("outage downtime")
        };
        if let (Some(time), &[stop]) = (self.get(Role::Time), stops)
            && self.is_open(Role::DowntimeEnd)
            && !self.roles.uses(stop)
            && self.rank(Role::Start, time).is_some()
            && is_plain(Role::Start, time)
            && is_plain(Role::Stop, stop)
        {
            self.roles.set(Role::DowntimeEnd, Some(stop));
        }
    }

    fn note_unused_start(&mut self, starts: &[usize]) {
        let is_unused = |&&at: &&usize| !self.roles.uses(at) && !self.view.shows(at, Sign::Onset);
        if let Some(&start) = starts.iter().find(is_unused) {
            let remedies = [
                self.naming("if age runs from it", Role::Origin, start),
                self.naming("if rows start there", Role::Start, start),
            ];
            let message = format!("{} is not used", self.view.quoted(start));
            self.found.notes.ignore("column_unused", message, remedies);
        }
    }
}
