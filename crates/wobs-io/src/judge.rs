//! Judges a reading as a whole.
//!
//! A rival reading is a [`Remedy`]: the same files under other options. Each is tried before it is
//! offered, so that it comes with its number of events and with whatever else the files then need.

use wobs_table::{Action, Remedy};

use crate::dataset::{Dataset, ReadWarning};
use crate::error::{Problem, ReadError, Refusal};
use crate::files::Files;
use crate::findings::{Doubt, Findings, Weight, notices};
use crate::layout;
use crate::options::ReadOptions;

/// The most readings that are tried beside the first,
const MAX_TRIALS: usize = 60;
/// and the most rows that they parse between them: for an error, and for the warnings of a result.
const ROWS_FOR_AN_ERROR: usize = 20_000_000;
const ROWS_FOR_WARNINGS: usize = 500_000;
/// The most questions that one remedy answers.
const MAX_QUESTIONS: usize = 4;
const MAX_REMEDIES: usize = 6;

pub(crate) fn read(files: &Files, options: &ReadOptions) -> Result<Dataset, ReadError> {
    let mut found = Findings::default();
    let outcome = layout::attempt(files, options, &mut found);
    let allowance = if outcome.is_ok() { ROWS_FOR_WARNINGS } else { ROWS_FOR_AN_ERROR };
    let trials = MAX_TRIALS.min(allowance / found.rows.max(1));
    let mut judge = Judge { files, options, trials, foreseen: None, faults: None };
    match outcome {
        Ok(data) => Ok(judge.accept(data, found)),
        Err(refusal) => Err(judge.refuse(refusal, found)),
    }
}

struct Judge<'a> {
    files: &'a Files,
    options: &'a ReadOptions,
    /// How many more readings may be tried.
    trials: usize,
    /// What was found under the first remedy that worked.
    foreseen: Option<Findings>,
    /// The faults that rows had under the first remedy that got as far as them.
    faults: Option<Refusal>,
}

enum Trial {
    Passed(Box<(Dataset, Findings)>),
    Refused(Refusal),
    Untried,
}

/// A remedy, and whether it is known to read the files.
struct Offer {
    remedy: Remedy,
    is_proven: bool,
}

impl Judge<'_> {
    fn try_out(&mut self, remedy: &Remedy) -> Trial {
        let options = self.options.following(remedy);
        let Some(options) = options.filter(|_| self.trials > 0 && !remedy.settings.is_empty())
        else {
            return Trial::Untried;
        };
        self.trials -= 1;
        let mut found = Findings::default();
        match layout::attempt(self.files, &options, &mut found) {
            Ok(data) => Trial::Passed(Box::new((data, found))),
            Err(refusal) => Trial::Refused(refusal),
        }
    }

    fn accept(&mut self, mut data: Dataset, found: Findings) -> Dataset {
        let Findings { mut notes, doubts, reading, .. } = found;
        let doubts = doubts.into_iter().filter_map(|doubt| self.weigh(doubt, &data)).collect();
        data.decisions = std::mem::take(&mut notes.decisions);
        data.notices = notices(notes, doubts);
        data.warnings = data.notices.iter().map(ReadWarning::from).collect();
        data.reading = reading;
        data
    }

    /// The doubt with each remedy's number of events, unless it comes to nothing.
    fn weigh(&mut self, mut doubt: Doubt, data: &Dataset) -> Option<Doubt> {
        let tolerance = match doubt.weight {
            Weight::Aside => return None,
            Weight::Rival(tolerance) => Some(tolerance),
            Weight::Likely | Weight::Possible => None,
        };
        doubt.remedies.retain_mut(|remedy| {
            let trial =
                if asks_for_a_value(remedy) { Trial::Untried } else { self.try_out(remedy) };
            match trial {
                Trial::Passed(passed) => {
                    let events = passed.0.sample.event_count();
                    remedy.events = Some(events).filter(|&own| own != data.sample.event_count());
                    tolerance.is_none_or(|tolerance| differ(data, &passed.0, tolerance))
                }
                Trial::Refused(_) => tolerance.is_none(),
                Trial::Untried => true,
            }
        });
        (tolerance.is_none() || !doubt.remedies.is_empty()).then_some(doubt)
    }

    fn refuse(&mut self, mut refusal: Refusal, mut found: Findings) -> ReadError {
        let mut offers: Vec<Offer> = Vec::new();
        if refusal.is_question() {
            offers.extend(refusal.remedies.iter().flat_map(|own| self.complete(own.clone(), 0)));
        }
        for guess in std::mem::take(&mut found.guesses) {
            // A guess is worth offering only if it settles the file alone.
            let settled = self.complete(guess, MAX_QUESTIONS);
            offers.extend(settled.into_iter().filter(|offer| offer.is_proven));
        }
        let mut remedies = best(offers);
        if !refusal.is_question() || remedies.is_empty() {
            let is_new = |hint: &Remedy| !remedies.iter().any(|own| begins_alike(own, hint));
            let hints: Vec<Remedy> =
                refusal.remedies.iter().filter(|h| is_new(h)).cloned().collect();
            remedies.extend(hints);
        }
        if let (Problem::Unclear { cause, .. }, None, Some(later)) =
            (&mut *refusal.problem, &self.foreseen, self.faults.take())
            && let Problem::Data { error, .. } = *later.problem
        {
            *cause += &format!("\nbesides that, {error}");
            remedies.extend(later.remedies);
        }
        refusal.remedies = remedies;
        let foreseen = self.foreseen.take();
        let (notices, reading) = match foreseen {
            // What the user will meet next is worth more than what led here.
            Some(mut next) if refusal.is_question() => {
                let offers_a_list = refusal.remedies.iter().any(|own| sets(own, "windows"));
                next.doubts.retain(|doubt| !(offers_a_list && doubt.code == "units_without_rows"));
                (notices(next.notes, next.doubts), found.reading)
            }
            _ => {
                let reading = std::mem::take(&mut found.reading);
                found.doubts.retain(|doubt| doubt.weight != Weight::Aside);
                (notices(found.notes, found.doubts), reading)
            }
        };
        refusal.into_error(self.files.name(), notices, reading)
    }

    /// The ways to go on from a remedy, each with all that it needs. There are none if it leads nowhere.
    fn complete(&mut self, mut remedy: Remedy, questions: usize) -> Vec<Offer> {
        match self.try_out(&remedy) {
            Trial::Passed(passed) => {
                let (data, mut found) = *passed;
                let is_likely = |doubt: &&Doubt| doubt.weight == Weight::Likely;
                let likely = found.doubts.iter().filter(is_likely);
                let more = likely.filter_map(|doubt| doubt.remedies.first());
                // The doubts themselves say why, beside the error.
                let mut fuller = more.fold(remedy.clone(), joined);
                fuller.purpose.clone_from(&remedy.purpose);
                if fuller.settings.len() > remedy.settings.len() && questions < MAX_QUESTIONS {
                    let reasons: Vec<Doubt> =
                        found.doubts.iter().filter(is_likely).cloned().collect();
                    let is_first = self.foreseen.is_none();
                    let offers = self.complete(fuller, questions + 1);
                    if let Some(next) = self.foreseen.as_mut().filter(|_| is_first) {
                        next.doubts.splice(..0, reasons);
                    }
                    if !offers.is_empty() {
                        return offers;
                    }
                }
                if self.foreseen.is_none() {
                    self.drop_idle_rivals(&remedy, &data, &mut found);
                    self.foreseen = Some(found);
                }
                remedy.events = Some(data.sample.event_count());
                vec![Offer { remedy, is_proven: true }]
            }
            // The other file may answer whatever is still open.
            Trial::Refused(_) if sets(&remedy, "windows") => {
                vec![Offer { remedy, is_proven: false }]
            }
            Trial::Refused(next) if next.is_question() && questions < MAX_QUESTIONS => {
                let answers = next.remedies.iter().map(|answer| joined(remedy.clone(), answer));
                let answers: Vec<Remedy> = answers.filter(|own| *own != remedy).collect();
                answers.into_iter().flat_map(|own| self.complete(own, questions + 1)).collect()
            }
            Trial::Refused(next) => match *next.problem {
                Problem::Data { .. } => {
                    self.faults.get_or_insert(next);
                    Vec::new()
                }
                // Such as a pipe, which cannot be read again.
                Problem::Unreadable(_) => vec![Offer { remedy, is_proven: false }],
                _ => Vec::new(),
            },
            Trial::Untried => vec![Offer { remedy, is_proven: false }],
        }
    }

    /// Takes out the rivals of a proposed reading that fail or make no difference.
    fn drop_idle_rivals(&mut self, remedy: &Remedy, data: &Dataset, found: &mut Findings) {
        found.doubts.retain(|doubt| {
            let Weight::Rival(tolerance) = doubt.weight else { return true };
            doubt.remedies.iter().any(|own| match self.try_out(&joined(remedy.clone(), own)) {
                Trial::Passed(passed) => differ(data, &passed.0, tolerance),
                Trial::Refused(_) => false,
                Trial::Untried => true,
            })
        });
    }
}

fn asks_for_a_value(remedy: &Remedy) -> bool {
    remedy.settings.iter().any(|setting| matches!(setting.action, Action::Ask(_)))
}

fn sets(remedy: &Remedy, option: &str) -> bool {
    remedy.settings.iter().any(|setting| setting.option == option)
}

fn begins_alike(one: &Remedy, other: &Remedy) -> bool {
    other.settings.first().is_some_and(|first| one.settings.first() == Some(first))
}

/// One remedy followed by another.
fn joined(mut first: Remedy, second: &Remedy) -> Remedy {
    let before = first.settings.len();
    for setting in &second.settings {
        if setting.action == Action::Remove && sets(&first, &setting.option) {
            first.settings.retain(|own| own.option != setting.option);
        } else if !first.settings.contains(setting) {
            first.settings.push(setting.clone());
        }
    }
    if first.settings.len() != before {
        first.purpose = match second.purpose.strip_prefix("if ") {
            _ if first.purpose.is_empty() && second.purpose.starts_with("if ") => {
                second.purpose.clone()
            }
            Some(condition) => format!("{}, and {condition}", first.purpose),
            None => first.purpose,
        };
    }
    first.command = first.command.or_else(|| second.command.clone());
    first
}

/// The offers that are worth making.
fn best(mut offers: Vec<Offer>) -> Vec<Remedy> {
    // A sheet of events alone lacks the units without any, which the workbook was found to list.
    let is_pair = |own: &Remedy| sets(own, "windows_sheet") || sets(own, "sales_sheet");
    if offers.iter().any(|offer| offer.is_proven && is_pair(&offer.remedy)) {
        offers.retain(|offer| is_pair(&offer.remedy) && offer.is_proven);
    }
    // A sheet or a column that leads to a result outranks one that only leads to more questions.
    let proven: Vec<Remedy> =
        offers.iter().filter(|own| own.is_proven).map(|own| own.remedy.clone()).collect();
    let is_direct = |own: &Remedy| own.settings.len() <= 1 || own.settings[0].option == "windows";
    offers.retain(|own| own.is_proven || proven.is_empty() || is_direct(&own.remedy));
    // Options that settle the file alone come first, and need no others with them.
    let is_complete = |own: &Remedy| proven.contains(own) && !asks_for_a_value(own);
    let has_within = |own: &Remedy, other: &Remedy| {
        !sets(other, "as_of")
            && (sets(own, "as_of") || sets(own, "windows"))
            && other.settings.iter().all(|one| own.settings.contains(one))
    };
    offers.retain(|own| {
        !proven.iter().any(|other| is_complete(other) && has_within(&own.remedy, other))
    });
    offers.sort_by_key(|own| !is_complete(&own.remedy) || sets(&own.remedy, "as_of"));
    let mut remedies: Vec<Remedy> = Vec::new();
    for Offer { remedy, .. } in offers {
        if !remedies
            .iter()
            .any(|own| own.settings == remedy.settings && own.purpose == remedy.purpose)
        {
            remedies.push(remedy);
        }
    }
    remedies.truncate(MAX_REMEDIES);
    remedies
}

/// Whether two readings differ by more than a share in their units, events, exposure or event ages.
fn differ(one: &Dataset, other: &Dataset, tolerance: f64) -> bool {
    let outline = |data: &Dataset| {
        let events = data.sample.units().flat_map(|unit| unit.events());
        let deaths = data.sample.units().filter(|unit| unit.death().is_some()).count();
        [
            data.sample.unit_count() as f64,
            data.sample.event_count() as f64,
            deaths as f64,
            data.sample.exposure(),
            events.map(|event| event.age).sum(),
        ]
    };
    let mut pairs = outline(one).into_iter().zip(outline(other));
    pairs.any(|(a, b)| (a - b).abs() > tolerance * a.max(b))
}
