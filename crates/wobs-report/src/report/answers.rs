//! The answers that a manager asks for, as sentences and as sections of the page.

use wobs::io::Table;
use wobs::report::Outcome;
use wobs::stats::fleet::{Rate, UnitRate};
use wobs::{Context, Error, Period, rate};
use wobs_data::engine::words::grouped;
use wobs_plot::Page;

use super::summary::{length_in_words, rough};
use super::tables::{LOWER, UPPER, add_table};
use crate::axes::Axes;
use crate::cells::column;
use crate::phrases::percent;
use crate::{SIGNIFICANCE, Scale, counted, number, p_in_words};

/// Names in a sentence, and units in a table.
const NAMED: usize = 3;
const LISTED: usize = 10;

fn unit_noun(outcome: &Outcome) -> String {
    let noun = Axes::of(&outcome.input, Scale::Linear).unit;
    if outcome.answers.are_people && noun == "unit" { "patient".into() } else { noun }
}

/// "a, b, c and 2 more".
fn listed(mut names: Vec<String>) -> String {
    let more = names.len().saturating_sub(NAMED);
    names.truncate(NAMED);
    names.extend((more > 0).then(|| format!("{} more", grouped(more))));
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub(super) fn rate(outcome: &Outcome) -> Option<String> {
    let (total, answers) = (outcome.answers.rate.as_ref()?.total, &outcome.answers);
    let (level, length) = (percent(outcome.options.interval.level), |value: f64| {
        length_in_words(value, &outcome.input.time_name)
    });
    let (unit, interval) = (unit_noun(outcome), total.mtbf_interval()?);
    let Some(mtbf) = total.mtbf() else {
        return Some(format!(
            "There was no event; with {level} confidence, the mean time between events is at least {}.",
            length(interval.lower)
        ));
    };
    let name = if answers.are_people { "between events" } else { "between failures (MTBF)" };
    let mut sentence = format!(
        "The mean time {name} is {}; with {level} confidence, between {} and {}.",
        length(mtbf),
        rough(interval.lower),
        rough(interval.upper)
    );
    sentence += &match answers.year.map(|year| year / mtbf) {
        Some(rate) if rate < 0.5 => {
            format!(" That is {} events a year for every 1,000 in service.", rough(1000.0 * rate))
        }
        Some(rate) => format!(" That is {} events per {unit} a year.", rough(rate)),
        None => String::new(),
    };
    if let Some((mttr, availability)) = total.repairs.and_then(|own| own.mttr.zip(own.availability))
    {
        sentence += &match answers.are_people {
            true => format!(" An episode lasts {} on average.", length(mttr)),
            false => format!(
                " A repair takes {} on average, and availability is {:.1}%.",
                length(mttr),
                100.0 * availability
            ),
        };
    }
    Some(sentence)
}

fn periods(found: &rate::Outcome) -> impl DoubleEndedIterator<Item = (&str, &Rate)> + Clone {
    let all = found.periods.iter().zip(&found.groups[0].periods);
    all.filter_map(|(period, rate)| {
        if let Period::Dates { name, .. } = period { Some((name.as_str(), rate)) } else { None }
    })
}

pub(super) fn trend(outcome: &Outcome) -> Option<String> {
    let found = outcome.answers.rate.as_ref().filter(|own| !own.periods.is_empty())?;
    let (trend, mut known) =
        (found.trend?, periods(found).filter_map(|(name, rate)| Some((name, rate.mtbf()?))));
    let chance = p_in_words(trend.p_value);
    if trend.p_value > SIGNIFICANCE {
        return Some(format!(
            "No clear sign that it is getting better or worse over time ({chance})."
        ));
    }
    let change = known.next().zip(known.next_back()).map(|((first, then), (last, now))| {
        format!(": the MTBF was {} in {first} and {} in {last}", rough(then), rough(now))
    });
    let verdict = if trend.statistic > 0.0 { "It is getting worse" } else { "It is improving" };
    Some(format!("{verdict} over time ({chance}){}.", change.unwrap_or_default()))
}

/// The units by name, worst first, unless most have no event and none stands out.
fn ranked(outcome: &Outcome) -> Option<(&rate::Outcome, Vec<(String, &UnitRate)>)> {
    let found = outcome.answers.units.as_ref()?;
    let (own, all) = (&found.groups[0], &found.groups[0].units.as_ref()?.ranked);
    let shown = all.iter().enumerate().filter(|(place, unit)| *place < LISTED || unit.is_flagged);
    let named = shown.map(|(_, unit)| (own.sample.unit(unit.row).name().into_owned(), unit));
    (found.total.events >= found.total.units || all.iter().any(|unit| unit.is_flagged))
        .then(|| (found, named.collect()))
}

pub(super) fn worst_units(outcome: &Outcome) -> Option<String> {
    let (_, units) = ranked(outcome)?;
    let said = |(name, unit): &(String, &UnitRate)| {
        format!(
            "{name} ({} where {} would be usual)",
            counted(unit.own.events, "event"),
            rough(unit.expected)
        )
    };
    let flagged: Vec<String> = units.iter().filter(|own| own.1.is_flagged).map(said).collect();
    Some(match flagged.is_empty() {
        true => format!("No unit stands out beyond chance. The worst is {}.", said(units.first()?)),
        false => format!("Worse than chance explains: {}.", listed(flagged)),
    })
}

pub(super) fn worst_cohorts(outcome: &Outcome) -> Option<String> {
    let (found, mut seen) = (outcome.answers.cohorts.as_ref()?, Vec::new());
    let mut flagged = found.flagged();
    flagged.sort_by_key(|own| own.cause.is_some());
    let mut said = Vec::new();
    for own in flagged {
        if !seen.contains(&own.cohort) {
            seen.push(own.cohort);
            let cause = own.cause.map_or(String::new(), |at| format!(" for {}", found.causes[at]));
            let since = found
                .first_flagged(own)
                .map_or(String::new(), |date| format!(", evident since {date}"));
            let (events, expected) = (counted(own.events, "event"), rough(own.expected));
            said.push(format!(
                "{}{cause} ({events} where the others predict {expected}{since})",
                found.cohorts[own.cohort]
            ));
        }
    }
    Some(match said.is_empty() {
        true => format!(
            "None of the {} groups has more events than chance explains.",
            found.cohorts.len()
        ),
        false => format!("Groups with too many events: {}.", listed(said)),
    })
}

pub(super) fn forecast(outcome: &Outcome) -> Option<String> {
    let found = outcome.answers.forecast.as_ref()?;
    let (total, in_service) =
        (found.total?, Some(found.groups[0].in_service).filter(|&units| units > 0)?);
    let ahead = match outcome.answers.year.map(|year| 12.0 * found.horizon / year) {
        Some(months) if months > 2.99 => format!("{} months", number(months)),
        _ => length_in_words(found.horizon, &outcome.input.time_name),
    };
    let [expected, lower, upper] = [total.expected?, total.lower?, total.upper?]
        .map(|own| if own.fract() == 0.0 && own < 1000.0 { number(own) } else { rough(own) });
    let what = outcome
        .input
        .cost_name
        .as_ref()
        .map_or(format!("{expected} events"), |cost| format!("a total {cost} of {expected}"));
    let (units, level) = (counted(in_service, "unit"), percent(outcome.options.interval.level));
    Some(format!(
        "Over the next {ahead}, expect {what} in the {units} in service; with a chance of {level}, between {lower} and {upper}."
    ))
}

pub(super) fn rate_sections(page: &mut Page, outcome: &Outcome) {
    let time = &outcome.input.time_name;
    if let Some(found) = outcome.answers.rate.as_ref().filter(|own| own.periods.len() > 1) {
        page.heading("Over time").figure(&crate::rate::figure(found));
        let table = Table::new()
            .with("period", column(periods(found), |own| own.0))
            .with("events", column(periods(found), |own| own.1.events))
            .with(format!("MTBF ({time})"), column(periods(found), |own| own.1.mtbf()))
            .with(LOWER, column(periods(found), |own| Some(own.1.mtbf_interval()?.lower)))
            .with(UPPER, column(periods(found), |own| Some(own.1.mtbf_interval()?.upper)));
        add_table(page, &table);
    }
    if let Some((found, units)) = ranked(outcome) {
        page.heading("The worst units").figure(&crate::rate::figure(found));
        let table = Table::new()
            .with(unit_noun(outcome), column(&units, |own| own.0.as_str()))
            .with("events", column(&units, |own| own.1.own.events))
            .with("usual for its exposure", column(&units, |own| own.1.expected))
            .with(format!("MTBF ({time})"), column(&units, |own| own.1.own.mtbf()))
            .with("beyond chance", column(&units, |own| own.1.is_flagged));
        add_table(page, &table);
    }
}

pub(super) fn cohort_section(
    page: &mut Page,
    outcome: &Outcome,
    context: &Context,
) -> Result<(), Error> {
    let Some(found) = &outcome.answers.cohorts else { return Ok(()) };
    page.heading("Early warning").figure(&crate::screening::figure(found, context)?);
    let flagged = found.flagged();
    let table = Table::new()
        .with("group", column(&flagged, |own| found.cohorts[own.cohort].as_str()))
        .with("cause", column(&flagged, |own| own.cause.map_or("all", |at| &found.causes[at])))
        .with("events", column(&flagged, |own| own.events))
        .with("predicted by the others", column(&flagged, |own| own.expected))
        .with("evident since", column(&flagged, |own| found.first_flagged(own)));
    add_table(page, &table);
    Ok(())
}

pub(super) fn forecast_section(
    page: &mut Page,
    outcome: &Outcome,
    context: &Context,
) -> Result<(), Error> {
    if let Some((found, sentence)) = outcome.answers.forecast.as_ref().zip(forecast(outcome)) {
        page.heading("Forecast").paragraph(&sentence).paragraph("Each unit is taken to go on as older ones did at the same age. Units that are yet to enter service are not counted.");
        page.figure(&crate::forecast::figure(found, context)?);
    }
    Ok(())
}
