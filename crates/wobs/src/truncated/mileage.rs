//! The claimants' ends from the mileage at their claims (Hu and Lawless 1994, example 2 and §3.1).
//!
//! The reader has one number to give with each event, its cost. The mileage is read in its place.

use wobs_data::engine::is_after;
use wobs_data::{Event, Sample, Unit};
use wobs_io::{ReadOptions, Remedy};

use super::PopulationOptions;
use super::claims::ClaimFile;
use crate::{Error, ErrorKind, Notice, counted, number};

/// Has the reader take each claim's mileage from `column`.
pub(super) fn ask_for(column: &str, reading: &mut ReadOptions) {
    (reading.cost, reading.cost_column) = (true, Some(column.into()));
}

/// Explains a failure of such a reading.
pub(super) fn explain(error: Error, column: &str) -> Error {
    let advice = format!("every claim needs a mileage in `{column}`, which is read as its cost");
    if error.kind() == ErrorKind::Data { error.remedy(Remedy::new(advice)) } else { error }
}

/// The claims that the warranty covers.
#[derive(Clone, Copy)]
struct Limits {
    age: f64,
    miles: f64,
}

impl Limits {
    fn cover<'a>(self, unit: &Unit<'a>) -> impl DoubleEndedIterator<Item = &'a Event> + use<'a> {
        let is_covered = move |own: &&Event| !is_after(own.age, self.age) && own.cost <= self.miles;
        unit.events().iter().filter(is_covered)
    }

    /// Miles for each unit of age. The last claim says most about it, and keeps the end after itself.
    fn rate(self, unit: &Unit<'_>) -> Option<f64> {
        self.cover(unit).rev().map(|own| own.cost / own.age).find(|rate| rate.is_normal())
    }
}

fn check_mileages(sample: &Sample, column: &str) -> Result<Option<Notice>, Error> {
    for unit in sample.units() {
        if let Some(claim) = unit.events().iter().find(|own| own.cost < 0.0) {
            let (name, age, miles) = (unit.name(), number(claim.age), number(claim.cost));
            let message =
                format!("unit {name} has a mileage of {miles} in `{column}` at age {age}");
            return Err(Error::data("invalid_data", message).remedy(Remedy::new("correct it")));
        }
    }
    let falls = |pair: &[Event]| is_after(pair[1].age, pair[0].age) && pair[1].cost < pair[0].cost;
    let mut falling = sample.units().filter(|unit| unit.events().windows(2).any(falls));
    Ok(falling.next().map(|first| {
        let (units, first) = (counted(1 + falling.count() as u64, "unit"), first.name());
        let message =
            format!("`{column}` falls between two claims of {units}, first of unit {first}");
        Notice::new("mileage_falls", message)
    }))
}

/// Ends each claimant where it reaches the mileage limit, and with `by_mileage` turns ages into miles.
/// A unit none of whose claims is covered is then one of the unseen.
pub(super) fn apply(
    file: &mut ClaimFile,
    column: &str,
    options: &PopulationOptions,
    age_limit: Option<f64>,
) -> Result<(), Error> {
    let [age, miles] = [age_limit, options.mileage_limit].map(|own| own.unwrap_or(f64::MAX));
    let (sample, limits) = (&file.sample, Limits { age, miles });
    let mut notices: Vec<Notice> = check_mileages(sample, column)?.into_iter().collect();
    let mut rates: Vec<f64> = sample.units().filter_map(|unit| limits.rate(&unit)).collect();
    if rates.is_empty() {
        let message =
            format!("no claim within the limits has both a positive age and mileage in `{column}`");
        let remedy = Remedy::new("if another column holds the mileage").ask("mileage", "COL");
        return Err(Error::data("invalid_data", message).remedy(remedy));
    }
    let middle = rates.len() / 2;
    let median = *rates.select_nth_unstable_by(middle, f64::total_cmp).1;

    let (mut builder, mut guessed, mut too_far) = (Sample::builder(), 0_u64, 0_u64);
    for unit in sample.units() {
        sample.cancellation().check()?;
        let beyond = unit.events().iter().filter(|own| own.cost > miles);
        let beyond: u64 = beyond.map(|own| u64::from(own.count)).sum();
        too_far = too_far.saturating_add(beyond.saturating_mul(unit.copies()));
        let place = |claim: &Event| if options.by_mileage { claim.cost } else { claim.age };
        let last_claim = limits.cover(&unit).map(place).reduce(f64::max);
        // A unit that never had a claim is a fault, which the fit must still find.
        if last_claim.is_none() && !unit.events().is_empty() {
            continue;
        }
        let rate = limits.rate(&unit).unwrap_or_else(|| {
            guessed = guessed.saturating_add(unit.copies() * u64::from(last_claim.is_some()));
            median
        });
        let scale = if options.by_mileage { rate } else { 1.0 };
        let own = builder.unit(&unit.name());
        builder.copies(own, unit.copies());
        for (index, window) in unit.windows().iter().enumerate() {
            // Only a sound unit's one window is cut, so that a gap or a late start stays a fault.
            let end = match (index, unit.windows().len(), window.start) {
                (0, 1, 0.0) => {
                    (window.end.min(age).min(miles / rate) * scale).max(last_claim.unwrap_or(0.0))
                }
                _ => window.end * scale,
            };
            builder.window(own, window.start * scale, end);
        }
        for claim in limits.cover(&unit) {
            builder.event(own, Event::at(place(claim)).times(claim.count));
        }
    }
    if too_far > 0 {
        let claims = counted(too_far, "claim");
        let message = format!("{claims} past the mileage limit did not count");
        notices.push(Notice::new("past_mileage_limit", message));
    }
    if guessed > 0 {
        let (units, median) = (counted(guessed, "unit"), number(median));
        let message = format!(
            "{units} had claims only at an age or a mileage of 0, and took the claimants' median \
             of {median} for each unit of age"
        );
        notices.push(Notice::new("mileage_assumed", message));
    }
    file.sample = builder.build()?;
    record(file, column, options);
    file.input.notices.extend(notices);
    Ok(())
}

/// Has the record of the reading speak of mileage, and not of costs.
fn record(file: &mut ClaimFile, column: &str, options: &PopulationOptions) {
    let input = &mut file.input;
    input.cost_name = None;
    input.notices.retain(|notice| notice.code != "costs_unused");
    let costs = input.reading.columns.iter_mut().filter(|own| own.role == "cost_column");
    costs.for_each(|own| own.role = "mileage");
    if let (Some(ended), Some(limit)) = (&mut input.reading.ended, options.mileage_limit) {
        *ended += &format!(" or mileage {limit}");
    }
    if options.by_mileage {
        input.time_name = column.into();
    }
}
