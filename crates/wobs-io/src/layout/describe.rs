//! Puts into words what counted as an event and what ended observation.

use wobs_table::engine::quote;

use super::Layout;
use super::facts::Facts;
use super::meaning::{Meaning, Meanings};
use super::rows::Rows;
use super::survey::Survey;
use crate::findings::Findings;
use crate::options::ReadOptions;

/// The values of the event column that have a meaning, unless there are many.
fn values(rows: &Rows, meanings: &Meanings, test: impl Fn(Meaning) -> bool) -> Option<String> {
    const MAX: usize = 5;
    let levels =
        rows.event.levels().enumerate().filter(|&(level, _)| test(meanings.of_level(level)));
    let values: Vec<String> = levels.take(MAX + 1).map(|(_, text)| quote(text)).collect();
    (1..=MAX).contains(&values.len()).then(|| values.join(", "))
}

pub(super) fn reading(
    (files, meanings): (&[Rows], &Meanings),
    (survey, facts): (&Survey, &Facts),
    options: &ReadOptions,
    found: &mut Findings,
) {
    let (main, name) = (&files[0], quote(&survey.event_name));
    let has_quiet_rows = meanings.has([
        Meaning::End,
        Meaning::GroupEnd,
        Meaning::Start,
        Meaning::Ignored,
        Meaning::Death,
    ]);
    let mut counted = match values(main, meanings, |own| matches!(own, Meaning::Events(1..))) {
        _ if !survey.roles.series.is_empty() => "every cell with a time".into(),
        _ if survey.roles.has_end_marks => "every age without a sign after it".into(),
        _ if !has_quiet_rows && survey.layout != Layout::Intervals => "every row".into(),
        Some(values) => format!("{values} in {name}"),
        None => match values(main, meanings, |own| !matches!(own, Meaning::Events(1..))) {
            Some(values) => format!("every value of {name} but {values}"),
            None => "every row that ends no window".into(),
        },
    };
    if !options.event_conditions.is_empty() {
        counted += &format!(" where {}", options.event_conditions.join(" and "));
    }
    if main.count.is_some() || meanings.has_counts() {
        counted += ", each as often as its count says";
    }
    found.reading.counted = Some(counted);
    if survey.layout == Layout::Events && !meanings.names_causes && !has_quiet_rows {
        // Costs or counts were searched for an end code, and have none.
        found.reading.columns.retain(|own| own.role != "event");
    }

    let stops = files.last().and_then(|rows| rows.stop.as_ref()).map(|own| quote(&own.name));
    let end = match survey.layout {
        Layout::Log if survey.roles.has_end_marks => Some("the age with a sign after it".into()),
        Layout::Log => {
            values(main, meanings, |own| matches!(own, Meaning::End | Meaning::GroupEnd))
                .map(|values| format!("{values} in {name}"))
        }
        Layout::Intervals | Layout::Counts => stops.map(|name| format!("each unit's last {name}")),
        Layout::Gaps if !main.event.is_empty() => Some("each unit's last row".into()),
        Layout::Tables | Layout::Wide => stops,
        _ => None,
    };
    let has_deaths = options.terminal.is_some() || options.terminal_column.is_some();
    let mut ended = ends(end, facts, has_deaths);
    if let Some(ends) = main.downtime_end.as_ref().filter(|_| !ended.is_empty()) {
        ended += &format!(", and pauses from each event to {}", quote(&ends.name));
    }
    found.reading.ended = Some(ended).filter(|own| !own.is_empty());
}

/// What ends observation: what the file says, if it does, and what the options add.
pub(super) fn ends(own: Option<String>, facts: &Facts, has_deaths: bool) -> String {
    let mut ends: Vec<String> = own.into_iter().collect();
    ends.extend(has_deaths.then(|| "a death".into()));
    ends.extend(facts.age_limit.map(|limit| format!("age {limit}")));
    ends.extend(facts.has_end().then(|| facts.shown_end()));
    let since = facts.since.filter(|_| !ends.is_empty());
    ends.join(" or ")
        + &since.map_or(String::new(), |since| {
            format!(", and begins no sooner than {}", facts.shown(since))
        })
}
