//! What each value of the event column means.

mod coded;
mod last_rows;
mod stretches;
mod values;
mod vocabulary;
mod worded;

use wobs_table::Remedy;
use wobs_table::engine::{is_missing, list, quote};

use self::values::matches;
pub(crate) use self::values::{
    as_code, as_flag, is_letter_code, is_quiet, is_window_word, without_end_mark,
};
pub(super) use self::values::{terminal_matcher, whole};
pub(crate) use self::vocabulary::{
    is_cancelled, is_paperwork, is_pass, is_planned, sounds_like_a_death, sounds_like_an_end,
};
use super::Layout;
use super::facts::Facts;
use super::rows::Rows;
use super::survey::Survey;
use crate::error::Refusal;
use crate::findings::{Findings, Weight};
use crate::names::{Name, Role, Sign};
use crate::options::ReadOptions;

/// What a row says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    /// This many events.
    Events(u32),
    /// Observation stops, or a start/stop row ends without an event.
    End,
    Start,
    GroupStart,
    GroupEnd,
    Death,
    /// Nothing: its word is set aside, its flag is down, or it fails a condition.
    Ignored,
    Unknown,
}

/// The meaning of each level of a file's event column.
#[derive(Debug)]
pub(super) struct Meanings {
    /// The layout, which is `events` if no row of a log turns out to open or close a window.
    pub(super) layout: Layout,
    levels: Vec<Meaning>,
    empty: Meaning,
    /// Whether an event's value names its cause.
    pub(super) names_causes: bool,
    /// Whether each level of the cause column is a terminal word; empty if none is.
    deadly_causes: Vec<bool>,
    /// Whether the column flags the rows that are events.
    is_flags: bool,
}

impl Meanings {
    #[inline]
    pub(super) fn of(&self, rows: &Rows, at: usize) -> Meaning {
        let meaning = rows.event.level(at).map_or(self.empty, |level| self.levels[level]);
        let is_deadly = || {
            rows.cause
                .as_ref()
                .and_then(|own| own.level(at))
                .is_some_and(|own| self.deadly_causes[own])
        };
        match meaning {
            Meaning::Events(_) if !self.deadly_causes.is_empty() && is_deadly() => Meaning::Death,
            Meaning::Events(_) | Meaning::Unknown if rows.is_excluded(at) => Meaning::Ignored,
            other => other,
        }
    }

    pub(super) fn of_level(&self, level: usize) -> Meaning {
        self.levels[level]
    }

    /// Whether any value has one of some meanings.
    pub(super) fn has<const N: usize>(&self, meanings: [Meaning; N]) -> bool {
        self.levels.iter().any(|own| meanings.contains(own))
    }

    pub(super) fn has_deaths(&self) -> bool {
        !self.deadly_causes.is_empty() || self.has([Meaning::Death])
    }

    pub(super) fn has_counts(&self) -> bool {
        self.levels.iter().any(|own| matches!(own, Meaning::Events(2..)))
    }

    /// The key under which rows are counted that their value sets aside.
    pub(super) fn why_ignored(&self) -> &'static str {
        if self.is_flags { "not_flagged" } else { "ignored" }
    }

    /// The levels that no option and no rule has settled.
    fn open(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.levels.len()).filter(|&level| self.levels[level] == Meaning::Events(1))
    }
}

/// Works out the meanings for one file.
pub(super) struct Interpreter<'a> {
    rows: &'a Rows,
    survey: &'a Survey,
    options: &'a ReadOptions,
    facts: &'a Facts,
    found: &'a mut Findings,
    /// The event column's name, quoted.
    name: String,
    /// Whether each level comes in a row that meets the conditions; empty if there are none.
    is_counted: Vec<bool>,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(
        rows: &'a Rows,
        survey: &'a Survey,
        (options, facts): (&'a ReadOptions, &'a Facts),
        found: &'a mut Findings,
    ) -> Interpreter<'a> {
        let mut is_counted = Vec::new();
        if !rows.selection.is_excluded.is_empty() {
            is_counted = vec![false; rows.event.levels().len()];
            let counted = (0..rows.len()).filter(|&at| !rows.is_excluded(at));
            counted
                .filter_map(|at| rows.event.level(at))
                .for_each(|level| is_counted[level] = true);
        }
        Interpreter {
            rows,
            survey,
            options,
            facts,
            found,
            name: quote(&survey.event_name),
            is_counted,
        }
    }

    pub(super) fn meanings(mut self) -> Result<Meanings, Refusal> {
        let (event, layout) = (&self.rows.event, self.survey.layout);
        let mut meanings = self.given()?;
        let codes = self.codes();
        let is_coded = !event.levels().any(is_window_word)
            && 2 * meanings.open().filter(|&level| codes[level].is_some()).count()
                > meanings.open().count();
        match layout {
            Layout::Log if is_coded => self.coded_log(&codes, &mut meanings)?,
            Layout::Log => self.worded_log(&mut meanings),
            Layout::Intervals | Layout::Gaps if self.survey.roles.get(Role::Event).is_some() => {
                match is_coded {
                    true => self.coded_stretches(&codes, &mut meanings)?,
                    false => self.worded_stretches(&mut meanings)?,
                }
            }
            _ => self.list_of_events(&codes, &mut meanings),
        }
        let marks = [Meaning::Start, Meaning::End, Meaning::GroupStart, Meaning::GroupEnd];
        if layout == Layout::Log
            && !meanings.has(marks)
            && (!meanings.has_deaths() || self.facts.has_end())
        {
            meanings.layout = Layout::Events;
            self.list_of_events(&codes, &mut meanings);
        }
        self.doubt_gaps(&meanings)?;
        if !is_coded && !event.is_empty() {
            let words = self.listed(&meanings, |_| true);
            self.found.notes.decide("event words", words.unwrap_or_else(|| "none".into()));
            self.note_doubts(&meanings);
        }
        if !is_coded || meanings.layout == Layout::Log {
            self.doubt_last_rows(&meanings, false)?;
        }
        Ok(meanings)
    }

    /// The meanings that the options give, with every other value an event.
    fn given(&mut self) -> Result<Meanings, Refusal> {
        let (rows, layout) = (self.rows, self.survey.layout);
        let ReadOptions { start_codes, end_codes, ignore_codes, terminal, terminal_column, .. } =
            self.options;
        if layout != Layout::Log && !start_codes.is_empty() {
            return Err(Refusal::usage(format!(
                "--start-code goes only with the log layout, and this is {layout}"
            )));
        }
        let words = terminal.as_deref().filter(|_| terminal_column.is_none());
        let causes = || rows.cause.iter().flat_map(|own| own.levels());
        let matcher =
            words.map(|words| terminal_matcher(words, rows.event.levels().chain(causes())));
        let is_terminal = |text: &str| matcher.as_ref().is_some_and(|is_it| is_it(text));
        let is_in = |codes: &[String], text: &str| codes.iter().any(|code| matches(text, code));
        let given = |text: &str| match () {
            () if is_terminal(text) => Meaning::Death,
            () if is_in(end_codes, text) => Meaning::End,
            () if is_in(start_codes, text) => Meaning::Start,
            () if is_in(ignore_codes, text) => Meaning::Ignored,
            () if is_missing(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        };
        let deadly_causes = if causes().any(is_terminal) {
            causes().map(is_terminal).collect()
        } else {
            Vec::new()
        };
        let levels = rows.event.levels().map(given).collect();
        let meanings = Meanings {
            layout,
            levels,
            empty: Meaning::Unknown,
            names_causes: true,
            deadly_causes,
            is_flags: false,
        };
        self.note_given("start code", start_codes);
        self.note_given("end code", end_codes);
        self.note_given("ignored code", ignore_codes);
        if !ignore_codes.is_empty() {
            let is_ignored =
                |&at: &usize| meanings.of(rows, at) == Meaning::Ignored && !rows.is_excluded(at);
            self.found
                .notes
                .decide("ignored rows", (0..rows.len()).filter(is_ignored).count().to_string());
        }
        if let Some(words) = words {
            let values = || rows.event.levels().chain(causes());
            let is_whole = values().any(|value| value.eq_ignore_ascii_case(words));
            for word in words
                .split(',')
                .filter(|word| !is_whole && !values().any(|value| matches(value, word)))
            {
                let message = format!("no row has the terminal word {}", quote(word));
                if let Some(remedy) = self.survey.as_terminal_column(word) {
                    return Err(Refusal::ask(message + ", but a column has that name", [remedy]));
                }
                self.found.notes.ignore("value_absent", message, []);
            }
        }
        Ok(meanings)
    }

    /// Records the codes that an option gives, and warns of those that no row has.
    fn note_given(&mut self, topic: &str, codes: &[String]) {
        if !codes.is_empty() {
            self.found.notes.decide(topic, list(codes));
        }
        for code in codes.iter().filter(|&code| code != "none") {
            if !self.rows.event.levels().any(|text| matches(text, code)) {
                let message = format!("no row has the {topic} {} in {}", quote(code), self.name);
                self.found.notes.ignore("value_absent", message, []);
            }
        }
    }

    /// Each level's number. `T` and `F` are truth values only together, since `F` is also a failure.
    fn codes(&self) -> Vec<Option<f64>> {
        let levels = || self.rows.event.levels();
        let is_pair = |yes: &str, no: &str| {
            [yes, no].iter().all(|letter| levels().any(|text| text.eq_ignore_ascii_case(letter)))
        };
        let pair = [("t", "f"), ("y", "n")].into_iter().find(|(y, n)| is_pair(y, n));
        let code = |text: &str| match pair {
            Some((yes, _)) if text.eq_ignore_ascii_case(yes) => Some(1.0),
            Some((_, no)) if text.eq_ignore_ascii_case(no) => Some(0.0),
            _ => as_code(text),
        };
        levels().map(code).collect()
    }

    /// Whether the event column has this role too.
    fn is_shared(&self, role: Role) -> bool {
        self.survey.roles.are_one(Role::Event, role)
    }

    /// The values that count as events and pass a test.
    fn counted(&self, meanings: &Meanings, test: impl Fn(&str) -> bool) -> Vec<&'a str> {
        let is_event = |level: usize| {
            matches!(meanings.levels[level], Meaning::Events(_))
                && self.is_counted.get(level) != Some(&false)
        };
        let levels = self.rows.event.levels().enumerate();
        levels
            .filter(|&(level, text)| is_event(level) && test(text))
            .map(|(_, text)| text)
            .collect()
    }

    /// The same as a message lists them, if there are any.
    fn listed(&self, meanings: &Meanings, test: impl Fn(&str) -> bool) -> Option<String> {
        Some(list(self.counted(meanings, test))).filter(|own| !own.is_empty())
    }

    /// Gives a meaning to each level that no option has settled.
    fn settle(&self, meanings: &mut Meanings, meaning: impl Fn(usize, &str) -> Meaning) {
        for (level, text) in self.rows.event.levels().enumerate() {
            if meanings.levels[level] == Meaning::Events(1) {
                meanings.levels[level] = meaning(level, text);
            }
        }
    }

    /// How often a unit's age is less than in the row above, and how often it is more.
    fn falls_and_rises(&self) -> [usize; 2] {
        let (units, ages) = (&self.rows.unit.codes, &self.rows.when().numbers.values);
        let steps = || (1..units.len()).filter(|&at| units[at] == units[at - 1]);
        [
            steps().filter(|&at| ages[at] < ages[at - 1]).count(),
            steps().filter(|&at| ages[at] > ages[at - 1]).count(),
        ]
    }

    /// Doubts ages that may be times between events. In a log they then give faults; in a list of events
    /// nothing would show it.
    fn doubt_gaps(&mut self, meanings: &Meanings) -> Result<(), Refusal> {
        let is_list = matches!(meanings.layout, Layout::Events | Layout::Tables);
        if self.facts.is_dated
            || self.options.layout.is_some() && is_list
            || !is_list && (meanings.layout != Layout::Log || meanings.has([Meaning::Start]))
        {
            return Ok(());
        }
        let ([falls, rises], name) = (self.falls_and_rises(), quote(&self.rows.when().name));
        let is_named = Sign::Gap.fits(&Name::new(&self.rows.when().name));
        let is_unordered = 4 * falls.min(rises) >= falls + rises && falls > 0;
        match meanings.layout {
            Layout::Log if falls > 0 => self.found.hints.push(gaps_remedy()),
            Layout::Events if (is_named || is_unordered) && !self.options.holds_claimants => {
                let cause = format!("{name} may hold ages, or the times between events");
                return Err(Refusal::ask(
                    cause,
                    [gaps_remedy(), Remedy::new("if they are ages").set("layout", "events")],
                ));
            }
            _ => {}
        }
        if is_named {
            let message =
                format!("{name} is read as ages, though its name suggests times between events");
            let remedy = (meanings.layout == Layout::Log).then(gaps_remedy);
            self.found.doubt(Weight::Possible, "gaps_as_ages", message, remedy);
        }
        Ok(())
    }

    /// Every row is an event, unless the column is one of flags.
    fn list_of_events(&mut self, codes: &[Option<f64>], meanings: &mut Meanings) {
        let is_stand_in = self.is_shared(Role::Cost) || self.is_shared(Role::Count);
        let is_flag = |(code, text): (&Option<f64>, &str)| {
            matches!(code, Some(0.0 | 1.0)) || is_missing(text)
        };
        meanings.is_flags = codes.contains(&Some(0.0))
            && codes.iter().zip(self.rows.event.levels()).all(is_flag)
            && self.options.end_codes.is_empty()
            && !is_stand_in;
        if meanings.is_flags {
            let message = format!("rows whose {} is 0 or false are not events", self.name);
            self.found.notes.assume("flag_column", message, []);
        } else {
            meanings.empty = Meaning::Events(1);
            let unknown = meanings.levels.iter_mut().filter(|own| **own == Meaning::Unknown);
            unknown.for_each(|own| *own = Meaning::Events(1));
        }
        let is_flags = meanings.is_flags;
        meanings.names_causes = !is_flags && !is_stand_in;
        self.settle(meanings, |level, text| match () {
            () if is_flags && codes[level] == Some(0.0) => Meaning::Ignored,
            () if is_window_word(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        });
    }
}

fn gaps_remedy() -> Remedy {
    Remedy::new("if each time runs from the previous event").set("layout", "gaps")
}
