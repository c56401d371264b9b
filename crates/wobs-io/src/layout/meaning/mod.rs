//! What each value of the event column means.

mod coded;
mod vocabulary;
mod worded;

use super::roles::Roles;
use super::rows::Rows;
use crate::dataset::Notes;
use crate::error::{Problem, list, quote};
use crate::names::{Role, is_among};
use crate::{Decimal, Layout, ReadOptions};
use wobs_table::engine::Coded;
use wobs_table::engine::{is_missing, keyword, parse_number};

/// Words that mean no event at the end of a start/stop row or a gap.
const QUIET: &str = "end censor censored censoring cens none noevent suspended suspension alive";
const GAPS_HINT: &str = "ages fall within a unit; if each is the time since the previous event, give \
                         --layout gaps";

/// What a row says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    /// This many events.
    Events(u32),
    /// Watching stops, or a start/stop row ends without an event.
    End,
    Start,
    GroupStart,
    GroupEnd,
    Death,
    /// Nothing: the caller has set its word aside.
    Ignored,
    Unknown,
}

/// The meaning of each level of a file's event column.
#[derive(Debug)]
pub(super) struct Meanings {
    levels: Vec<Meaning>,
    empty: Meaning,
    /// Whether an event's value names its cause.
    pub(super) names_causes: bool,
    /// The level of the cause column that is the terminal word.
    deadly_cause: Option<usize>,
}

impl Meanings {
    #[inline]
    pub(super) fn of(&self, rows: &Rows, at: usize) -> Meaning {
        let meaning: Meaning = rows.event.level(at).map_or(self.empty, |level| self.levels[level]);
        let is_deadly =
            |level: usize| rows.cause.as_ref().and_then(|own| own.level(at)) == Some(level);
        match meaning {
            Meaning::Events(_) if self.deadly_cause.is_some_and(is_deadly) => Meaning::Death,
            other => other,
        }
    }

    pub(super) fn has_deaths(&self) -> bool {
        self.deadly_cause.is_some() || self.levels.contains(&Meaning::Death)
    }
}

/// The number that a code stands for, with truth values as 1 and 0.
pub(super) fn as_code(text: &str) -> Option<f64> {
    let number = parse_number(text, Decimal::Point).or_else(|| parse_number(text, Decimal::Comma));
    number.or_else(|| match keyword(text).as_str() {
        "true" | "yes" | "wahr" | "vrai" => Some(1.0),
        "false" | "no" | "falsch" | "faux" => Some(0.0),
        _ => None,
    })
}

fn window_word(text: &str) -> Option<Meaning> {
    match keyword(text).as_str() {
        "start" => Some(Meaning::Start),
        "end" => Some(Meaning::End),
        "mstart" => Some(Meaning::GroupStart),
        "mend" => Some(Meaning::GroupEnd),
        _ => None,
    }
}

pub(super) fn is_window_word(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_digit()) && window_word(text).is_some()
}

/// Whether a cell is the word or code that an option gives.
fn matches(text: &str, option: &str) -> bool {
    match (as_code(text), as_code(option)) {
        (None, None) if !keyword(option).is_empty() => keyword(text) == keyword(option),
        (None, None) => text == option,
        (one, other) => one == other,
    }
}

/// Works out the meanings for one file.
pub(super) struct Interpreter<'a> {
    pub(super) rows: &'a Rows,
    pub(super) roles: &'a Roles,
    /// The name of the event column.
    pub(super) name: &'a str,
    pub(super) options: &'a ReadOptions,
    pub(super) notes: &'a mut Notes,
}

impl Interpreter<'_> {
    pub(super) fn meanings(mut self, layout: Layout) -> Result<Meanings, Problem> {
        let event: &Coded = &self.rows.event;
        let is_terminal =
            |text: &str| self.options.terminal.as_ref().is_some_and(|w| matches(text, w));
        let ReadOptions { start_codes, end_codes, ignore_codes, .. } = self.options;
        if layout != Layout::Log && !start_codes.is_empty() {
            return Err(Problem::BadOptions(format!(
                "--start-code goes only with the log layout, and this is {layout}"
            )));
        }
        let is_in = |codes: &[String], text: &str| codes.iter().any(|code| matches(text, code));
        let given = |text: &str| match () {
            () if is_terminal(text) => Meaning::Death,
            () if is_in(end_codes, text) => Meaning::End,
            () if is_in(start_codes, text) => Meaning::Start,
            () if is_in(ignore_codes, text) => Meaning::Ignored,
            () if is_missing(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        };
        let mut meanings = Meanings {
            levels: event.levels().map(given).collect(),
            empty: Meaning::Unknown,
            names_causes: true,
            deadly_cause: self
                .rows
                .cause
                .as_ref()
                .and_then(|own| own.levels().position(is_terminal)),
        };
        let codes: Vec<Option<f64>> = self.codes();
        let open =
            || (0..codes.len()).filter(|&level| meanings.levels[level] == Meaning::Events(1));
        let is_coded: bool = !event.levels().any(is_window_word)
            && 2 * open().filter(|&level| codes[level].is_some()).count() > open().count();
        self.note_given("start code", start_codes);
        self.note_given("end code", end_codes);
        self.note_given("ignored code", ignore_codes);
        if !ignore_codes.is_empty() {
            let is_ignored = |&at: &usize| meanings.of(self.rows, at) == Meaning::Ignored;
            self.notes.decide(
                "ignored rows",
                (0..self.rows.len()).filter(is_ignored).count().to_string(),
            );
        }
        match layout {
            Layout::Log if is_coded => self.coded_log(&codes, &mut meanings)?,
            Layout::Log => self.worded_log(&mut meanings),
            Layout::Tables => self.table_of_events(&codes, &mut meanings),
            _ if is_coded => self.coded_stretches(&codes, &mut meanings)?,
            _ => self.worded_stretches(&mut meanings)?,
        }
        if layout == Layout::Log && !meanings.levels.contains(&Meaning::Start) && self.ages_fall() {
            self.notes.hint(GAPS_HINT);
        }
        if let Some(word) = self.options.terminal.as_ref().filter(|_| !meanings.has_deaths()) {
            self.notes.ignore(format!("no row has the terminal word {}", quote(word)));
        }
        if !is_coded && !event.is_empty() {
            let words = self.listed(&meanings, |_| true);
            self.notes.decide("event words", words);
            self.note_doubts(&meanings);
        }
        Ok(meanings)
    }

    /// Records the codes that an option gives, and warns of those that no row has.
    fn note_given(&mut self, topic: &str, codes: &[String]) {
        if !codes.is_empty() {
            self.notes.decide(topic, list(codes));
        }
        for code in codes.iter().filter(|&code| code != "none") {
            if !self.rows.event.levels().any(|text| matches(text, code)) {
                self.notes.ignore(format!(
                    "no row has the {topic} {} in {}",
                    quote(code),
                    quote(self.name)
                ));
            }
        }
    }

    /// Each level's number. `T` and `F` are truth values only together, since `F` is also a failure.
    fn codes(&self) -> Vec<Option<f64>> {
        let levels = || self.rows.event.levels();
        let is_pair = |yes: &str, no: &str| {
            [yes, no].iter().all(|letter| levels().any(|text| text.eq_ignore_ascii_case(letter)))
        };
        let pair: Option<(&str, &str)> =
            [("t", "f"), ("y", "n")].into_iter().find(|(y, n)| is_pair(y, n));
        let code = |text: &str| match pair {
            Some((yes, _)) if text.eq_ignore_ascii_case(yes) => Some(1.0),
            Some((_, no)) if text.eq_ignore_ascii_case(no) => Some(0.0),
            _ => as_code(text),
        };
        levels().map(code).collect()
    }

    /// The values that mean events and pass a test, as a message lists them.
    fn listed(&self, meanings: &Meanings, test: impl Fn(&str) -> bool) -> String {
        let levels = self.rows.event.levels().zip(&meanings.levels);
        let events = levels.filter(|(_, meaning)| matches!(meaning, Meaning::Events(_)));
        let listed: String = list(events.map(|(text, _)| text).filter(|text| test(text)));
        if listed.is_empty() { "none".into() } else { listed }
    }

    /// Gives a meaning to each level that no option has settled.
    fn settle(&self, meanings: &mut Meanings, meaning: impl Fn(usize, &str) -> Meaning) {
        for (level, text) in self.rows.event.levels().enumerate() {
            if meanings.levels[level] == Meaning::Events(1) {
                meanings.levels[level] = meaning(level, text);
            }
        }
    }

    /// Whether some unit's age is less than in the row above.
    fn ages_fall(&self) -> bool {
        let (units, ages) = (&self.rows.unit.codes, &self.rows.when().numbers.values);
        (1..units.len()).any(|at| units[at] == units[at - 1] && ages[at] < ages[at - 1])
    }

    fn coded_stretches(
        &mut self,
        codes: &[Option<f64>],
        meanings: &mut Meanings,
    ) -> Result<(), Problem> {
        let name: String = quote(self.name);
        let is_shared = |role: Role| self.roles.are_one(Role::Event, role);
        let open =
            || (0..codes.len()).filter(|&level| meanings.levels[level] == Meaning::Events(1));
        let has = |code: f64| open().any(|level| codes[level] == Some(code));
        let has_more: bool = open().any(|level| codes[level].is_some_and(|code| code > 1.0));
        let is_explained: bool = [Role::Count, Role::Cause, Role::Cost].into_iter().any(is_shared);
        let is_given: bool = !self.options.end_codes.is_empty();
        if !is_explained && !is_given {
            if has(1.0) && has(2.0) && open().all(|level| matches!(codes[level], Some(1.0 | 2.0))) {
                return Err(Problem::unclear(
                    format!("{name} holds only 1 and 2, which in R mean no event and an event"),
                    "give --end-code 1 if so, or name the column with --count or --cause",
                ));
            }
            if keyword(self.name).starts_with("cens") || keyword(self.name) == "c" {
                return Err(Problem::unclear(
                    format!("in {name} a 1 may mean an event or none"),
                    "give the value that means no event with --end-code 0 or --end-code 1",
                ));
            }
            if has_more && keyword(self.name) != "events" {
                self.notes.assume(format!(
                    "values of {name} above 1 are read as counts of events; name the column with \
                     --count to confirm that, or with --cause if they are causes"
                ));
            }
        }
        let is_count: bool =
            !is_explained && (!is_given || has_more && meanings.is_zero_end(codes));
        meanings.names_causes = !is_count && !is_shared(Role::Count) && !is_shared(Role::Cost);
        self.settle(meanings, |level, _| match codes[level] {
            Some(0.0) if !is_given => Meaning::End,
            Some(count) if is_count => whole(count).map_or(Meaning::Unknown, Meaning::Events),
            Some(_) => Meaning::Events(1),
            None => Meaning::Unknown,
        });
        Ok(())
    }

    fn worded_stretches(&mut self, meanings: &mut Meanings) -> Result<(), Problem> {
        self.settle(meanings, |_, text| match () {
            () if is_among(QUIET, &keyword(text)) || as_code(text) == Some(0.0) => Meaning::End,
            () if keyword(text).is_empty() => Meaning::End,
            () if is_window_word(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        });
        if meanings.levels.contains(&Meaning::End) || !self.options.end_codes.is_empty() {
            return Ok(());
        }
        // No word says that nothing happened, so an empty cell does.
        let is_empty = |at: usize| self.rows.event.get(at).is_none_or(is_missing);
        let words: usize = meanings.levels.iter().filter(|&&own| own == Meaning::Events(1)).count();
        if words > 1 && !(0..self.rows.len()).any(is_empty) {
            return Err(Problem::unclear(
                format!(
                    "none of {} in {} is known to mean no event",
                    self.listed(meanings, |_| true),
                    quote(self.name)
                ),
                "name that word with --end-code WORD, or give --end-code none",
            ));
        }
        for (meaning, text) in meanings.levels.iter_mut().zip(self.rows.event.levels()) {
            *meaning = if is_missing(text) { Meaning::End } else { *meaning };
        }
        meanings.empty = Meaning::End;
        Ok(())
    }

    /// Every row is an event, unless the column is one of flags.
    fn table_of_events(&mut self, codes: &[Option<f64>], meanings: &mut Meanings) {
        let is_flags: bool = codes.contains(&Some(0.0))
            && codes.iter().all(|code| matches!(code, Some(0.0 | 1.0)))
            && self.options.end_codes.is_empty();
        if is_flags {
            self.notes
                .assume(format!("rows whose {} is 0 or false are not events", quote(self.name)));
        } else {
            meanings.empty = Meaning::Events(1);
            meanings
                .levels
                .iter_mut()
                .filter(|own| **own == Meaning::Unknown)
                .for_each(|own| *own = Meaning::Events(1));
        }
        meanings.names_causes = !is_flags;
        self.settle(meanings, |level, text| match () {
            () if is_flags && codes[level] == Some(0.0) => Meaning::End,
            () if is_window_word(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        });
    }
}

impl Meanings {
    /// Whether the given end code is 0, which leaves other values the counts that they are without it.
    fn is_zero_end(&self, codes: &[Option<f64>]) -> bool {
        self.levels.iter().zip(codes).any(|pair| pair == (&Meaning::End, &Some(0.0)))
    }
}

/// A number as a count of events.
pub(super) fn whole(value: f64) -> Option<u32> {
    (f64::from(value as u32) == value).then_some(value as u32)
}
