//! The numbers of a log, one of which ends each history.

use wobs_data::engine::is_after;
use wobs_table::Remedy;

use super::{Interpreter, Meaning, Meanings, gaps_remedy};
use crate::error::Refusal;
use crate::findings::Weight;
use crate::layout::facts::facts_kind;
use crate::names::{Name, Role, Sign};

/// With fewer units, any value may come once at the end of each by chance.
const LEAST_UNITS: usize = 3;

/// How well a value serves as the end code.
#[derive(Clone, Copy)]
struct Fit {
    code: f64,
    /// The units that have it once, at their greatest age,
    ended: usize,
    /// and those that have it at all.
    holding: usize,
}

impl Interpreter<'_> {
    pub(super) fn coded_log(
        &mut self,
        codes: &[Option<f64>],
        meanings: &mut Meanings,
    ) -> Result<(), Refusal> {
        let end = match self.options.end_codes.is_empty() {
            true => self.end_code(codes, meanings)?,
            false => None,
        };
        if end.is_none() && self.options.end_codes.is_empty() {
            return Ok(());
        }
        self.settle(meanings, |level, _| match codes[level] {
            None => Meaning::Unknown,
            code if code == end => Meaning::End,
            Some(_) => Meaning::Events(1),
        });
        meanings.names_causes = !self.is_shared(Role::Cost) && !self.is_shared(Role::Count);
        let mut others = meanings.open();
        let first = others.next().and_then(|level| codes[level]);
        let is_varied = others.any(|level| codes[level] != first);
        let (name, column) = (&self.name, &self.survey.event_name);
        if let Some(code) =
            first.filter(|_| self.options.cost && self.is_shared(Role::Cost) && !is_varied)
        {
            let remedy = Remedy::new("for other costs").ask("cost_column", "COL");
            let message = format!("every event costs {code}, its value of {name}");
            self.found.notes.assume("code_as_cost", message, [remedy]);
        }
        if meanings.names_causes && !self.is_shared(Role::Cause) && is_varied {
            let remedies = [
                Remedy::new("if the values are costs").enable("cost"),
                Remedy::new("if they are counts").set("count", column),
                Remedy::new("if they are causes").set("cause", column),
            ];
            let message = format!("each row whose {name} is not the end code is one event");
            self.found.doubt(Weight::Possible, "codes_as_events", message, remedies);
        }
        Ok(())
    }

    /// How well the likely values serve as the end code, the best first, and how many units need one.
    fn fits(&self, codes: &[Option<f64>], meanings: &Meanings) -> (Vec<Fit>, usize) {
        let (rows, ages) = (self.rows, &self.rows.when().numbers.values);
        let units = || (0..rows.len()).filter_map(|at| Some((at, rows.unit.level(at)?)));
        // The dead need no end, and are left out.
        let mut greatest: Vec<f64> = vec![f64::NAN; rows.unit.levels().len()];
        for (at, unit) in units() {
            let is_dead: bool = meanings.of(rows, at) == Meaning::Death;
            greatest[unit] = greatest[unit].max(if is_dead { f64::INFINITY } else { ages[at] });
        }
        // A value's bits, a unit that has it, and whether it has it at its greatest age.
        let mut found: Vec<(u64, u32, bool)> = Vec::new();
        let code = |at: usize| codes[rows.event.level(at)?].map(|code| (code + 0.0).to_bits());
        let living = || units().filter(|&(_, unit)| greatest[unit] != f64::INFINITY);
        let is_last = |at: usize, unit: usize| !is_after(greatest[unit], ages[at]);
        let first_unit: Option<usize> = living().next().map(|(_, unit)| unit);
        let mut tried: Vec<u64> = [0.0, -1.0, 1.0].map(f64::to_bits).to_vec();
        let own = living().filter(|&(at, unit)| Some(unit) == first_unit && is_last(at, unit));
        tried.extend(own.filter_map(|(at, _)| code(at)).take(8));
        for (at, unit) in living() {
            if let Some(bits) = code(at).filter(|bits| tried.contains(bits)) {
                found.push((bits, unit as u32, is_last(at, unit)));
            }
        }
        found.sort_unstable();
        let fit = |value: &[(u64, u32, bool)]| {
            let units = || value.chunk_by(|a, b| a.1 == b.1);
            let ended = units().filter(|own| matches!(own, [(.., true)])).count();
            Fit { code: f64::from_bits(value[0].0), ended, holding: units().count() }
        };
        let mut fits: Vec<Fit> = found.chunk_by(|a, b| a.0 == b.0).map(fit).collect();
        fits.sort_by_key(|fit| std::cmp::Reverse(fit.ended));
        (fits, greatest.iter().filter(|&&age| age != f64::INFINITY).count())
    }

    /// The value that is found once in each unit, at its greatest age. If none is, the one that most
    /// nearly is, so that the units at fault are named; or none, if the rows are only events.
    fn end_code(
        &mut self,
        codes: &[Option<f64>],
        meanings: &Meanings,
    ) -> Result<Option<f64>, Refusal> {
        let (mut fits, all) = self.fits(codes, meanings);
        let column = Name::new(&self.survey.event_name);
        let is_tally = self.is_shared(Role::Count) || Sign::Tally.fits(&column);
        let is_stand_in = is_tally
            || self.options.event.is_none()
                && Role::Event.rank(&column).is_none_or(|rank| rank > 2)
                && !codes.iter().flatten().all(|code| [-1.0, 0.0, 1.0].contains(code));
        // An ordinary count, cost or cause may come last by chance.
        let kinds = codes.iter().flatten().count();
        fits.retain(|fit| {
            fit.code <= 0.0
                || !is_tally
                    && (all >= LEAST_UNITS && fit.ended == all
                        || !is_stand_in && (all > 1 || kinds <= 2))
        });
        let name = self.name.clone();
        let ends =
            |code: f64| Remedy::new(format!("if {code} ends a history")).set("end_code", code);
        let other = || Remedy::new("if another column says what happened").ask("event", "COL");
        let all_events = |purpose: &str| Remedy::new(purpose).set("layout", "events");
        let is_only = |code: f64| codes.iter().flatten().all(|&other| other == code);
        let is_reversible = column.holds("cens") || column.is("c");
        let code = match *fits {
            _ if all == 0 => 0.0,
            [one, next, ..] if next.ended == all => {
                let (one, next) = (one.code, next.code);
                let cause = format!(
                    "both {one} and {next} come once in each unit's {name}, at its greatest age"
                );
                return Err(Refusal::ask(cause, [ends(one), ends(next), other()]));
            }
            [Fit { code, ended, .. }, ..] if ended == all && code > 0.0 && is_only(code) => {
                let cause = format!(
                    "every unit has one row, whose {name} of {code} may be an end or an event"
                );
                return Err(Refusal::ask(
                    cause,
                    [ends(code), all_events("if it is an event"), other()],
                ));
            }
            [fit, ..] if fit.ended == all => fit.code,
            _ if self.facts.has_end() && is_reversible => {
                return Err(Refusal::ask(
                    format!("in {name} a 1 may mean an event or an end"),
                    [ends(0.0), ends(1.0)],
                ));
            }
            // Histories without it end where the records do.
            _ if self.facts.has_end() => {
                let Some(fit) = fits.iter().find(|fit| fit.code <= 0.0 && fit.ended == fit.holding)
                else {
                    return Ok(None);
                };
                if is_stand_in {
                    let message = format!(
                        "a {name} of {} comes only last, so it ends a history and is no event",
                        fit.code
                    );
                    self.found.doubt(
                        Weight::Possible,
                        "end_code_guessed",
                        message,
                        [all_events("if it is one")],
                    );
                }
                fit.code
            }
            [fit, ..] if 2 * fit.ended >= all && fit.ended > 0 => {
                let purpose = format!("if {} is not the end code", fit.code);
                self.found.hints.push(Remedy::new(purpose).ask("end_code", "CODE"));
                fit.code
            }
            _ if is_stand_in => {
                self.found.hints.extend(
                    is_tally.then(|| {
                        Remedy::new("if each row closes a period").set("layout", "counts")
                    }),
                );
                return Ok(None);
            }
            _ => {
                let cause = format!(
                    "no value of {name} comes once in each unit, at its greatest age, as an end code does"
                );
                let mut remedies: Vec<Remedy> =
                    (self.falls_and_rises()[0] > 0).then(gaps_remedy).into_iter().collect();
                if fits.iter().any(|fit| fit.code == 0.0 && fit.ended < fit.holding) {
                    remedies.push(
                        Remedy::new("if each row closes a period, and counts its events")
                            .set("layout", "counts"),
                    );
                }
                let as_of =
                    Remedy::new("if the units without one were observed to where the records stop");
                remedies.push(as_of.ask("as_of", facts_kind(self.facts.is_dated)));
                remedies.push(
                    Remedy::new("if they were observed to their last event")
                        .set("as_of", "last-event"),
                );
                remedies.extend([
                    Remedy::new("if several codes end a history").ask("end_code", "CODES"),
                    other(),
                ]);
                return Err(Refusal::ask(cause, remedies));
            }
        };
        self.found.notes.decide("end code", code.to_string());
        Ok(Some(code))
    }
}
