//! The parts of a report that a manager asks for: the rate, the worst units and cohorts, a forecast.

use wobs_data::Sample;

use super::{Options, part};
use crate::notice::Notices;
use crate::{Context, Dataset, Error, Notice, forecast, rate, screen};

const DAYS_A_YEAR: f64 = 365.25;
/// Two groups are compared, and more are screened too.
const LEAST_COHORTS: usize = 3;
/// A forecast over ages alone looks ahead by about this share of their range.
const AHEAD: f64 = 0.1;
/// A unit's column with one of these in its name lists people.
const PEOPLE: [&str; 9] = [
    "patient",
    "subj",
    "participant",
    "person",
    "patid",
    "individual",
    "paciente",
    "sujet",
    "proband",
];

/// What the data allow of those parts. Where one that they call for is missing, a notice says why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// Whether the units seem to be people, who are neither ranked nor forecast.
    pub are_people: bool,
    /// A year as an age, if there are dates.
    pub year: Option<f64>,
    /// The rate of all units, and if there are dates that in each period of the calendar.
    pub rate: Option<rate::Outcome>,
    /// The units, worst first, if there are several.
    pub units: Option<rate::Outcome>,
    /// The screening of the groups, if there are more than two.
    pub cohorts: Option<screen::Outcome>,
    /// What is to come, by the nonparametric forecast with the model beyond the observed ages.
    pub forecast: Option<forecast::Outcome>,
}

pub(super) fn find(
    data: &Dataset,
    options: &Options,
    notices: &mut Notices,
    context: &Context,
) -> Result<Answers, Error> {
    let (pooled, level, name) =
        (data.pooled(), options.interval.level, data.unit_name.to_lowercase());
    let are_people = PEOPLE.iter().any(|word| name.contains(word));
    let year = data.calendar.as_ref().map(|own| DAYS_A_YEAR * own.day());
    let years = data
        .calendar
        .as_ref()
        .zip(year)
        .map(|(own, year)| (data.times(own)[1] - data.times(own)[0]) / year);
    let mut answers =
        Answers { are_people, year, rate: None, units: None, cohorts: None, forecast: None };

    let every = years.filter(|_| !are_people).map(|years| match () {
        () if years >= 2.5 => "year",
        () if years >= 1.0 => "quarter",
        () => "month",
    });
    let rates = |every: Option<&str>, per_unit: bool| {
        rate::run(
            &pooled,
            &rate::Options {
                every: every.map(String::from),
                per_unit,
                per: year,
                level,
                ..Default::default()
            },
            context,
        )
    };
    // Counts by period may not fit the calendar's periods.
    answers.rate =
        part(rates(every, false).or_else(|_| rates(None, false)), "no rate", notices)?.ok();
    if answers.rate.is_none() || data.sample.event_count() == 0 {
        return Ok(answers);
    }
    if data.has_histories && data.sample.units().len() > 1 && !are_people {
        answers.units = part(rates(None, true), "no ranking of units", notices)?.ok();
    }
    if data.groups.as_ref().is_some_and(|own| own.levels().len() >= LEAST_COHORTS) && !are_people {
        let mut counted = data.clone();
        counted.input.options.cost = false;
        counted.contents.causes.retain(|_| super::has_causes(data));
        let found =
            screen::run(&counted, &screen::Options { level, ..Default::default() }, context);
        answers.cohorts = part(found, "no screening", notices)?.ok();
    }
    if !are_people && data.input.options.until.is_none() {
        let horizon = match years.zip(year) {
            Some((years, year)) if years >= 1.0 => year / if years >= 2.5 { 1.0 } else { 4.0 },
            _ => round_horizon(&data.sample),
        };
        let mut asked = forecast::Options {
            horizon: Some(horizon),
            level,
            estimator: forecast::Estimator::Np,
            ..Default::default()
        };
        (asked.model, asked.process) = (options.curve.model.clone(), options.curve.process.clone());
        if !asked.model.is_given() {
            asked.model.model = Some(crate::model::Intensity::Power);
        }
        answers.forecast =
            part(forecast::run(&pooled, &asked, context), "no forecast", notices)?.ok();
    }

    let screening = answers.cohorts.iter().map(|own| ("the screening", &own.notices));
    for (subject, all) in
        screening.chain(answers.forecast.iter().map(|own| ("the forecast", &own.notices)))
    {
        // The others are about the reading, or about options that were not the user's.
        let codes = [
            "extrapolated",
            "not_estimable",
            "no_survivors",
            "few_events",
            "few_cohorts",
            "cohorts_differ",
        ];
        let kept = all.iter().filter(|own| codes.contains(&own.code));
        notices
            .extend(kept.map(|own| Notice { remedies: Vec::new(), ..own.clone() }.about(subject)));
    }
    Ok(answers)
}

/// One, two or five times a power of ten.
fn round_horizon(sample: &Sample) -> f64 {
    let rough = AHEAD * (sample.horizon() - sample.origin());
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&own| own >= rough)
        .unwrap_or(10.0 * power)
}
