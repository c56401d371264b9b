//! Doubts a value that counts as an event but comes only on units' last rows, as a death does.

use wobs_data::engine::is_after;
use wobs_table::Remedy;
use wobs_table::engine::quote;

use super::vocabulary::Sense;
use super::{Interpreter, Meaning, Meanings};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::Layout;
use crate::names::Role;

/// Below this chance, a value that always comes last is taken to do so for a reason.
const UNLIKELY: f64 = 0.01;

/// A value that is found only on units' last rows.
pub(super) struct LastOnly {
    pub(super) level: usize,
    rows: usize,
    /// The chance of that, if it came last no more often than all counted values do.
    chance: f64,
}

impl Interpreter<'_> {
    /// The values that count as events, are not the only such, and come only on last rows.
    pub(super) fn last_only(&self, meanings: &Meanings) -> Vec<LastOnly> {
        let is_event = |level: usize| matches!(meanings.levels[level], Meaning::Events(1..));
        let (rows, ages) = (self.rows, &self.rows.when().numbers.values);
        if (0..meanings.levels.len()).filter(|&level| is_event(level)).count() < 2 {
            return Vec::new();
        }
        let place = |at: usize| if meanings.layout == Layout::Gaps { at as f64 } else { ages[at] };
        let owned = || (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?)));
        let mut lasts = vec![f64::NEG_INFINITY; rows.unit.levels().len()];
        owned().for_each(|(at, unit)| lasts[unit] = lasts[unit].max(place(at)));
        // For each level, its rows before a unit's last and at it.
        let mut counts = vec![[0u32; 2]; meanings.levels.len()];
        for (at, unit) in owned() {
            let Some(level) = rows.event.level(at).filter(|&level| is_event(level)) else {
                continue;
            };
            counts[level][usize::from(!is_after(lasts[unit], place(at)))] += 1;
        }
        let [inner, last] =
            [0, 1].map(|side| counts.iter().map(|own| f64::from(own[side])).sum::<f64>());
        let found = counts.iter().enumerate().filter(|(_, own)| own[0] == 0 && own[1] > 0);
        let chance = |rows: u32| (last / (inner + last)).powf(rows.into());
        found
            .map(|(level, own)| LastOnly { level, rows: own[1] as usize, chance: chance(own[1]) })
            .collect()
    }

    /// `are_counts` says that the values are read as counts, under which a death is several events.
    pub(super) fn doubt_last_rows(
        &mut self,
        meanings: &Meanings,
        are_counts: bool,
    ) -> Result<(), Refusal> {
        let is_told = [Role::Cost, Role::Count].into_iter().any(|role| self.is_shared(role));
        if is_told
            || !matches!(
                meanings.layout,
                Layout::Log | Layout::Intervals | Layout::Gaps | Layout::Events
            )
        {
            return Ok(());
        }
        let mut found = self.last_only(meanings);
        found.retain(|own| !are_counts || meanings.levels[own.level] != Meaning::Events(1));
        found.sort_by(|a, b| a.chance.total_cmp(&b.chance));
        let word = |own: &LastOnly| self.rows.event.levels.get(own.level);
        if found.is_empty() || found.len() > 3 {
            return Ok(());
        }
        let words = found.iter().map(word).collect::<Vec<_>>().join(",");
        let all = self
            .options
            .terminal
            .iter()
            .map(String::as_str)
            .chain([&*words])
            .collect::<Vec<_>>()
            .join(",");
        let death = Remedy::new(format!("if {} is a death", quote(&words))).set("terminal", all);
        let end = Remedy::new(format!("if {} only ends observation", quote(&words)))
            .set("end_code", &words);
        let ends_all =
            found.iter().map(|own| own.rows).sum::<usize>() >= self.rows.unit.levels().len();
        if meanings.layout == Layout::Log || meanings.layout == Layout::Events && ends_all {
            self.found.guesses.extend([end.clone(), death.clone()]);
        }
        let message = format!(
            "{} in {} comes only on units' last rows, and counts as an event",
            quote(&words),
            self.name
        );
        let is_unlikely = found[0].chance * (meanings.levels.len() as f64) < UNLIKELY;
        if are_counts && is_unlikely {
            let column = &self.survey.event_name;
            let others = [("if it is a cause", "cause"), ("if it is a count", "count")];
            let others = others.map(|(purpose, option)| Remedy::new(purpose).set(option, column));
            let cause = format!(
                "{} in {} comes only on units' last rows, as a death does",
                quote(&words),
                self.name
            );
            return Err(Refusal::ask(cause, [death, end].into_iter().chain(others)));
        }
        // Words that sound like an end are doubted for that.
        let is_doubted = found
            .iter()
            .all(|own| Sense::Death.fits(word(own)) || Sense::Departure.fits(word(own)));
        if are_counts || is_unlikely && !is_doubted && meanings.layout != Layout::Events {
            self.found.doubt(Weight::Possible, "code_only_last", message, [death, end]);
        }
        Ok(())
    }
}
