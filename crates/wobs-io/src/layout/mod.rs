//! From named columns to a data set.

mod assemble;
mod cells;
mod coverage;
mod deaths;
mod describe;
mod facts;
mod faults;
mod groups;
mod histories;
mod kind;
mod limits;
mod log;
mod meaning;
mod origins;
mod periods;
mod rows;
mod series;
mod spans;
mod stretches;
mod survey;
mod totals;
mod units;

use wobs_data::Sample;
use wobs_data::engine::is_after;
use wobs_table::engine::{Axis, Coded, TimeKind, Times, settle};
use wobs_table::{Remedy, TimeUnit};

pub use self::kind::Layout;
pub(crate) use self::meaning::{
    as_code, as_flag, is_cancelled, is_letter_code, is_paperwork, is_pass, is_planned, is_quiet,
    is_window_word, sounds_like_a_death, sounds_like_an_end, without_end_mark,
};
use self::rows::Rows;
use self::survey::Survey;
pub(crate) use self::units::as_number_key;
use crate::dataset::{Dataset, Stretches};
use crate::error::Refusal;
use crate::files::Files;
use crate::findings::Findings;
use crate::names::{Name, Role};
use crate::options::ReadOptions;
use crate::reading::LeftOut;
use crate::service::{Calendar, Downtime, Report};

/// A sample that is not yet limited to `from` and `until`, with what goes with it.
struct Built {
    sample: Sample,
    /// Each unit's age at death, if deaths are recorded.
    deaths: Option<Vec<Option<f64>>>,
    groups: Option<Coded>,
    causes: Vec<String>,
    stretches: Option<Stretches>,
    periods: Option<Vec<f64>>,
    time_name: String,
    has_histories: bool,
    calendar: Option<Calendar>,
    downtime: Option<Vec<Downtime>>,
    reports: Option<Vec<Report>>,
}

impl Built {
    fn new(sample: Sample, time_name: String) -> Built {
        Built {
            sample,
            deaths: None,
            groups: None,
            causes: Vec::new(),
            stretches: None,
            periods: None,
            time_name,
            has_histories: true,
            calendar: None,
            downtime: None,
            reports: None,
        }
    }
}

/// Reads the files in one way. What is found on the way goes to `found`, and not yet into the result.
pub(crate) fn attempt(
    files: &Files,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Dataset, Refusal> {
    let outcome = survey::load(files, options, found).and_then(|(mut survey, files)| {
        let built = build(files, &mut survey, options, found)?;
        // A log in which no row ends a window has turned out to be a list of events.
        let layout = found.notes.decisions.iter_mut().find(|own| own.topic == "layout");
        layout.into_iter().for_each(|own| own.choice = survey.layout.name().into());
        finish(built, survey, options)
    });
    let left_out = found.notes.left_out.iter().map(|&(reason, count)| LeftOut { reason, count });
    found.reading.left_out = left_out.collect();
    found.reading.events = outcome.as_ref().ok().map(|data| data.sample.event_count());
    outcome
}

fn build(
    mut files: Vec<Rows>,
    survey: &mut Survey,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Built, Refusal> {
    options.cancellation.check()?;
    let lengths = cells::take_lengths(&mut files[0]);
    let axis = settle_times(&mut files, survey.layout, options, found)?;
    if let Some(lengths) = lengths {
        cells::add_lengths(&mut files[0], lengths, &mut found.notes)?;
    }
    if matches!(survey.layout, Layout::Events | Layout::Tables | Layout::Log) {
        cells::fill_names(&mut files[0], &mut found.notes);
        cells::add_lines(&mut files[0]);
    }
    files.iter_mut().for_each(units::drop_rows);
    if options.returns_leave && survey.layout != Layout::Nevada {
        found.notes.no_effect("returns", "the file is no Nevada chart");
    }
    let has_units = survey.roles.get(Role::Unit).is_some();
    let mut are_gaps = survey.layout == Layout::Gaps;
    match survey.layout {
        Layout::Counts if has_units => {
            let units = files[0].unit.codes.clone();
            periods::complete(&mut files[0], &units, &mut found.notes);
            if tally_is_running(found) {
                periods::undo_totals(&mut files[0], &units);
            }
        }
        Layout::Counts | Layout::Nevada => {
            return totals::build(files.remove(0), (survey, axis), options, found);
        }
        Layout::Intervals => periods::chain(&mut files[0]),
        Layout::Wide => files = series::split_wide(files.remove(0), has_units, &mut found.notes),
        Layout::Columns => {
            let (rows, falls) = series::split_columns(files.remove(0), &mut found.notes)?;
            (files, are_gaps) = (vec![rows], falls);
        }
        _ if !has_units && options.holds_claimants => series::name_claims(&mut files[0]),
        _ if !has_units => found.notes.decide("unit column", "none: all rows are of one unit"),
        _ => {}
    }
    assemble::build((files, are_gaps), (survey, axis), options, found)
}

/// Whether the column of counts holds running totals.
fn tally_is_running(found: &mut Findings) -> bool {
    let is_it = |name: &str| {
        Name::new(name).has("ytd cum cumulative cumulated cumul kumuliert acumulado acumulados")
    };
    let is_running =
        found.reading.columns.iter().any(|own| own.role == "count" && is_it(&own.name));
    if is_running {
        found.notes.decide("counts", "running totals, of which each period has the rise");
    }
    is_running
}

/// Reads the dates of all files in one order of day and month.
fn settle_times(
    files: &mut [Rows],
    layout: Layout,
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Axis, Refusal> {
    let unit = options.time_unit.unwrap_or(TimeUnit::Days);
    // In a Nevada chart the series are counts.
    let counts = (layout == Layout::Nevada).then(|| std::mem::take(&mut files[0].series));
    let mut columns: Vec<(&mut Times, &[u32])> = Vec::new();
    for rows in files.iter_mut() {
        let (times, numbers, _) = rows.times_mut();
        columns.extend(times.into_iter().map(|own| (own, numbers)));
    }
    let axis =
        settle(&mut columns, options.date_order, unit, &mut found.notes).map_err(|error| {
            let mut refusal = Refusal::from(error);
            if refusal.is_question() && refusal.remedies.is_empty() {
                let remedy =
                    |option| Remedy::new("for a column of the other kind").ask(option, "COL");
                let roles = ["time", "start", "stop", "origin"].into_iter();
                let used =
                    roles.filter(|role| found.reading.columns.iter().any(|own| own.role == *role));
                refusal.remedies.extend(used.map(remedy));
            }
            refusal
        })?;
    if let Some(counts) = counts {
        files[0].series = counts;
    }
    let mut has_dates = axis.kind == TimeKind::Dates;
    for rows in files {
        if let Some((mut dates, part)) = rows.by_dates.take() {
            settle(&mut [(&mut dates, &rows.numbers)], axis.order, unit, &mut found.notes)?;
            rows.by = Some(part.of(&dates, &rows.numbers)?);
            has_dates = true;
        }
        rows.by = rows.by.take().map(groups::named_groups);
    }
    if axis.kind == TimeKind::Numbers && options.time_unit.is_some() {
        found.notes.no_effect("time_unit", "the ages are numbers, not dates");
    }
    if !has_dates && options.date_order.is_some() && options.event_conditions.is_empty() {
        found.notes.no_effect("date_order", "the ages are numbers, not dates");
    }
    Ok(axis)
}

/// Cuts the sample to the ages asked for, and adds the deaths.
fn finish(built: Built, survey: Survey, options: &ReadOptions) -> Result<Dataset, Refusal> {
    let mut last_ages: Vec<Option<f64>> =
        built.sample.units().map(|unit| unit.windows().last().map(|last| last.end)).collect();
    for spell in built.downtime.iter().flatten() {
        last_ages[spell.unit] = Some(spell.end.max(last_ages[spell.unit].unwrap_or(0.0)));
    }
    let is_cut = options.from.is_some() || options.until.is_some();
    let windows = built.sample.units().take_while(|_| is_cut).flat_map(|unit| unit.windows());
    let ages = facts::range(windows.flat_map(|own| [own.start, own.end]));
    let mut sample = match (options.from, options.until) {
        (None, None) => built.sample,
        (from, until) => {
            built.sample.between(from, until).map_err(|error| match (from, until) {
                (Some(_), Some(_)) => Refusal::usage(error.to_string()),
                _ => Refusal::faults(
                    error,
                    [Remedy::new("for an age that is observed").ask("from", "AGE")],
                ),
            })?
        }
    };
    if let Some(deaths) = &built.deaths {
        let is_seen = |age: &f64| options.until.is_none_or(|until| !is_after(*age, until));
        let seen: Vec<Option<f64>> = deaths.iter().map(|age| age.filter(is_seen)).collect();
        sample = sample.with_deaths(&seen).map_err(|error| Refusal::faults(error, []))?;
    }
    // The builder and the cut may have dropped an event, and then no other is at its age.
    let is_kept = |report: &Report| {
        let (events, age) = (sample.unit(report.unit).events(), report.event.age);
        events
            .get(events.partition_point(|own| is_after(age, own.age)))
            .is_some_and(|own| !is_after(own.age, age))
    };
    Ok(Dataset {
        reports: built.reports.map(|all| all.into_iter().filter(is_kept).collect()),
        cost_name: sample.has_costs().then_some(survey.cost_name),
        sample,
        layout: survey.layout,
        decisions: Vec::new(),
        warnings: Vec::new(),
        notices: Vec::new(),
        reading: crate::Reading::default(),
        has_deaths: built.deaths.is_some(),
        has_histories: built.has_histories,
        periods: built.periods,
        unit_name: survey.unit_name,
        time_name: built.time_name,
        other_columns: survey.other_columns,
        groups: built.groups.map(Into::into),
        causes: built.causes,
        stretches: built.stretches,
        uncut_ages: ages.map(|[first, last]| wobs_data::Window::new(first, last)),
        calendar: built.calendar,
        downtime: built.downtime,
        last_ages,
    })
}
