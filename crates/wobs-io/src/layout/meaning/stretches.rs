//! What happened at the end of a start/stop row or of a gap.

use wobs_table::Remedy;
use wobs_table::engine::{is_missing, keyword};

use super::values::QUIET;
use super::{Interpreter, Meaning, Meanings, as_code, is_window_word, whole};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::names::{Role, is_among};

impl Interpreter<'_> {
    pub(super) fn coded_stretches(
        &mut self,
        codes: &[Option<f64>],
        meanings: &mut Meanings,
    ) -> Result<(), Refusal> {
        let (column, name) = (&self.survey.event_name, self.name.clone());
        let open: Vec<f64> = meanings.open().filter_map(|level| codes[level]).collect();
        let has_more = open.iter().any(|&code| code > 1.0);
        let is_explained =
            [Role::Count, Role::Cause, Role::Cost].into_iter().any(|role| self.is_shared(role));
        let is_given = !self.options.end_codes.is_empty();
        if keyword(column) == "cnsr" && !is_given {
            self.found.notes.decide("event code", "0, as CDISC has it; any other is censoring");
            meanings.names_causes = false;
            self.settle(meanings, |level, _| match codes[level] {
                Some(0.0) => Meaning::Events(1),
                Some(1.0..) => Meaning::End,
                _ => Meaning::Unknown,
            });
            return Ok(());
        }
        let as_role = |purpose: &str, option: &str| Remedy::new(purpose).set(option, column);
        let is_end =
            |code: u8| Remedy::new(format!("if {code} means no event")).set("end_code", code);
        if !is_explained && !is_given {
            if open.contains(&1.0)
                && open.contains(&2.0)
                && open.iter().all(|code| [1.0, 2.0].contains(code))
            {
                let cause =
                    format!("{name} holds only 1 and 2, which in R mean no event and an event");
                let others = [
                    as_role("if they are counts", "count"),
                    as_role("if they are causes", "cause"),
                ];
                return Err(Refusal::ask(cause, [is_end(1), is_end(2)].into_iter().chain(others)));
            } else if keyword(column).starts_with("cens") || keyword(column) == "c" {
                return Err(Refusal::ask(
                    format!("in {name} a 1 may mean an event or none"),
                    [is_end(0), is_end(1)],
                ));
            }
        }
        let is_zero_given =
            codes.iter().zip(&meanings.levels).any(|own| own == (&Some(0.0), &Meaning::End));
        let is_count = !is_explained && (!is_given || has_more && is_zero_given);
        // A code for no event adds to 0, unless no event would be left.
        let is_zero_quiet = !is_given || open.iter().any(|&code| code != 0.0);
        meanings.names_causes =
            !is_count && !self.is_shared(Role::Count) && !self.is_shared(Role::Cost);
        self.settle(meanings, |level, _| match codes[level] {
            Some(0.0) if is_zero_quiet => Meaning::End,
            Some(count) if is_count => whole(count).map_or(Meaning::Unknown, Meaning::Events),
            Some(_) => Meaning::Events(1),
            None => Meaning::Unknown,
        });
        if has_more && !is_explained && !is_given && keyword(column) != "events" {
            self.doubt_last_rows(meanings, true)?;
            let message = format!("values of {name} above 1 are read as counts of events");
            let remedies =
                [as_role("to confirm that", "count"), as_role("if they are causes", "cause")];
            self.found.doubt(Weight::Possible, "codes_as_counts", message, remedies);
        }
        Ok(())
    }

    pub(super) fn worded_stretches(&mut self, meanings: &mut Meanings) -> Result<(), Refusal> {
        self.settle(meanings, |_, text| match () {
            () if is_among(QUIET, &keyword(text)) || as_code(text) == Some(0.0) => Meaning::End,
            () if keyword(text).is_empty() => Meaning::End,
            () if is_window_word(text) => Meaning::Unknown,
            () => Meaning::Events(1),
        });
        if meanings.has([Meaning::End]) || !self.options.end_codes.is_empty() {
            return Ok(());
        }
        // No word says that nothing happened, so an empty cell does.
        let is_empty = |at: usize| self.rows.event.get(at).is_none_or(is_missing);
        if meanings.open().count() > 1 && !(0..self.rows.len()).any(is_empty) {
            let words = self.listed(meanings, |_| true).unwrap_or_default();
            let cause = format!("none of {words} in {} is known to mean no event", self.name);
            let likely = self
                .last_only(meanings)
                .into_iter()
                .map(|own| self.rows.event.levels.get(own.level));
            let mut remedies: Vec<Remedy> = likely
                .take(3)
                .map(|word| Remedy::new("if that word does").set("end_code", word))
                .collect();
            remedies.extend(
                remedies
                    .is_empty()
                    .then(|| Remedy::new("for the word that does").ask("end_code", "WORD")),
            );
            remedies.push(Remedy::new("if every row ends in an event").set("end_code", "none"));
            return Err(Refusal::ask(cause, remedies));
        }
        for (meaning, text) in meanings.levels.iter_mut().zip(self.rows.event.levels()) {
            *meaning = if is_missing(text) { Meaning::End } else { *meaning };
        }
        meanings.empty = Meaning::End;
        Ok(())
    }
}
