//! The words of a log, which may have its own for `Start` and `End`.

use wobs_data::engine::is_after;
use wobs_table::Remedy;
use wobs_table::engine::{list, quote};

use super::values::window_word;
use super::vocabulary::{Sense, is_mishap};
use super::{Interpreter, Meaning, Meanings, is_letter_code};
use crate::findings::Weight;
use crate::layout::Layout;

/// With fewer units, a word may come once at the same end of each history by chance.
const LEAST_UNITS: usize = 3;

/// A word that comes once in every unit, at one end of its history.
struct Marker {
    level: usize,
    is_always_at_zero: bool,
}

impl Interpreter<'_> {
    pub(super) fn worded_log(&mut self, meanings: &mut Meanings) {
        let has_letters = is_letter_code(self.rows.event.levels());
        self.settle(meanings, |_, text| match text {
            "S" | "s" if has_letters => Meaning::Start,
            "E" | "e" if has_letters => Meaning::End,
            _ => window_word(text).unwrap_or(Meaning::Events(1)),
        });
        if self.options.start_codes.is_empty()
            && !meanings.has([Meaning::Start, Meaning::GroupStart])
        {
            self.find_start(meanings);
        }
        let ends = [Meaning::End, Meaning::GroupEnd];
        if self.options.end_codes.is_empty() && !meanings.has(ends) {
            self.find_end(meanings);
        }
        // Only a word that comes last can end a history.
        let could_end = |level: usize| !Sense::PlannedWork.fits(self.rows.event.levels.get(level));
        if !meanings.has(ends) && self.last_only(meanings).iter().any(|own| could_end(own.level)) {
            let purpose = format!(
                "if any of {} ends a history",
                self.listed(meanings, |_| true).unwrap_or_default()
            );
            self.found.hints.push(Remedy::new(purpose).ask("end_code", "WORDS"));
        }
    }

    /// Doubts words that are counted, though they sound like something else.
    pub(super) fn note_doubts(&mut self, meanings: &Meanings) {
        let is_list = matches!(meanings.layout, Layout::Events | Layout::Tables);
        for sense in [Sense::Arrival, Sense::Departure, Sense::Death, Sense::PlannedWork] {
            let words = self.counted(meanings, |text| sense.fits(text));
            // Where nothing else is recorded, planned work is the subject.
            let is_all = sense == Sense::PlannedWork
                && words.len() == self.counted(meanings, |_| true).len();
            if words.is_empty() || is_all {
                continue;
            }
            let is_likely =
                sense == Sense::PlannedWork && is_list || meanings.layout == Layout::Events;
            let mut remedies = sense.remedies(&words.join(","));
            remedies.retain(|own| {
                meanings.layout != Layout::Tables || own.settings[0].option != "start_code"
            });
            let weight = if is_likely { Weight::Likely } else { Weight::Possible };
            self.found.doubt(
                weight,
                "word_counted",
                format!("{} counts as an event", list(words)),
                remedies,
            );
        }
    }

    fn find_end(&mut self, meanings: &mut Meanings) {
        // A lone word is likelier a list of failures with no ends than the reverse.
        let has_others = meanings.open().count() > 1;
        let Some(Marker { level, .. }) = self.marker(meanings, Meaning::End).filter(|_| has_others)
        else {
            return;
        };
        let text = self.rows.event.levels.get(level);
        if is_mishap(text) {
            return;
        }
        let word = quote(text);
        meanings.levels[level] = Meaning::End;
        let message =
            format!("{word} comes last in every unit, so it is read as End and not counted");
        self.found.notes.assume(
            "end_code_guessed",
            message,
            [Remedy::new("for another").ask("end_code", "WORD")],
        );
        self.found.notes.decide("end code", word);
    }

    fn find_start(&mut self, meanings: &mut Meanings) {
        let Some(marker) = self.marker(meanings, Meaning::Start) else { return };
        let text = self.rows.event.levels.get(marker.level);
        let word = quote(text);
        if is_mishap(text) {
            return;
        }
        let has_others = !self.counted(meanings, |other| other != text).is_empty();
        if Sense::Arrival.fits(text) || has_others && marker.is_always_at_zero {
            meanings.levels[marker.level] = Meaning::Start;
            let message =
                format!("{word} comes first in every unit, so it is read as Start and not counted");
            self.found.notes.assume(
                "start_code_guessed",
                message,
                [Remedy::new("to count it").set("start_code", "none")],
            );
            self.found.notes.decide("start code", word);
        } else if has_others {
            let message = format!("{word} comes first in every unit, and counts as an event");
            let remedy = Remedy::new("if it starts observation").set("start_code", text);
            self.found.guesses.push(remedy.clone());
            self.found.doubt(Weight::Possible, "word_counted", message, [remedy]);
        }
    }

    /// The only word that comes once in each unit, at its least age for `Start` and its greatest for
    /// `End`. The dead need no end.
    fn marker(&self, meanings: &Meanings, side: Meaning) -> Option<Marker> {
        let (rows, ages) = (self.rows, &self.rows.when().numbers.values);
        let (units, is_end) = (rows.unit.levels().len(), side == Meaning::End);
        let mut counts: Vec<usize> = vec![0; meanings.levels.len()];
        (0..rows.len()).filter_map(|at| rows.event.level(at)).for_each(|level| counts[level] += 1);
        let could_be = |level: usize| {
            meanings.levels[level] == Meaning::Events(1)
                && (counts[level] == units
                    || is_end && meanings.has_deaths() && counts[level] < units)
        };
        if units < LEAST_UNITS || !(0..counts.len()).any(could_be) {
            return None;
        }
        let counted = (0..rows.len()).filter(|&at| meanings.of(rows, at) != Meaning::Ignored);
        let owned = counted.filter_map(|at| Some((at, rows.unit.level(at)?)));
        let (mut edges, mut needs): (Vec<f64>, Vec<bool>) =
            (vec![f64::NAN; units], vec![true; units]);
        for (at, unit) in owned.clone() {
            edges[unit] =
                if is_end { edges[unit].max(ages[at]) } else { edges[unit].min(ages[at]) };
            needs[unit] &= !(is_end && meanings.of(rows, at) == Meaning::Death);
        }
        let is_at_edge = |at: usize, unit: usize| {
            needs[unit]
                && !is_after(ages[at].abs(), edges[unit].abs())
                && !is_after(edges[unit].abs(), ages[at].abs())
        };
        let mut found: Vec<(usize, usize)> = (owned.filter(|&(at, unit)| is_at_edge(at, unit)))
            .filter_map(|(at, unit)| {
                Some((rows.event.level(at).filter(|&level| could_be(level))?, unit))
            })
            .collect();
        found.sort_unstable();
        found.dedup();
        let wanted: usize = needs.iter().filter(|&&needs| needs).count();
        let mut fitting = (found.chunk_by(|a, b| a.0 == b.0)).filter(|own| {
            own.len() == wanted && counts[own[0].0] == wanted && wanted >= LEAST_UNITS
        });
        let level: usize = fitting.next().filter(|_| fitting.next().is_none())?[0].0;
        Some(Marker { level, is_always_at_zero: edges.iter().all(|&age| age == 0.0) })
    }
}
