//! From rows of events and windows to a validated sample.

use wobs_data::{Edges, Warning};
use wobs_table::engine::{
    Axis, Coded, Dictionary, NONE, TimeKind, is_missing, keyword, micros_in, quote, recode,
};
use wobs_table::{Remedy, TimeUnit};

use super::facts::{self, Facts};
use super::histories::Histories;
use super::limits::{Limits, end_same_day_repairs};
use super::meaning::{Interpreter, Meaning, Meanings, as_code};
use super::origins::{self, Openings};
use super::rows::Rows;
use super::survey::Survey;
use super::{
    Built, Layout, coverage, deaths, describe, faults, groups, log, periods, spans, stretches,
    units,
};
use crate::calendar::midnight;
use crate::error::Refusal;
use crate::findings::{Findings, Weight, counted};
use crate::options::ReadOptions;
use crate::service::Calendar;

/// `files` are the main file and, if it has only events, the windows. `are_gaps` says that each time
/// runs from the unit's previous event.
pub(super) fn build(
    (mut files, are_gaps): (Vec<Rows>, bool),
    (survey, axis): (&mut Survey, Axis),
    options: &ReadOptions,
    found: &mut Findings,
) -> Result<Built, Refusal> {
    let when = files[0].when();
    let has_clock = || {
        let times = files.iter().flat_map(|rows| [&rows.time, &rows.stop]).flatten();
        times.flat_map(|own| &own.numbers.values).any(|&moment| moment > midnight(moment))
            || survey.layout == Layout::Counts
    };
    let mut facts = Facts::new(options, (axis, &when.name), &when.numbers.values, has_clock)?;
    let has_clock = facts.is_dated && has_clock();
    facts.ends_at_last_event |= survey.layout == Layout::Columns && facts.as_of.is_none();
    if are_gaps && (facts.is_dated || options.origin.is_some()) {
        return Err(Refusal::usage(
            "--layout gaps takes lengths of time, with no dates or --origin",
        ));
    }
    units::unify(&mut files, options, &mut found.notes)?;
    units::select(&mut files, &mut found.notes)?;
    let meanings = Interpreter::new(&files[0], survey, (options, &facts), found).meanings()?;
    survey.layout = meanings.layout;
    let (survey, layout) = (&*survey, meanings.layout);
    found.reading.layout = Some(layout.name());
    describe::reading((&files, &meanings), (survey, &facts), options, found);
    facts::require((&files, &meanings), survey, (&facts, options), found)?;

    options.cancellation.check()?;
    let has_origins = facts.is_dated || files.iter().any(|rows| rows.origin.is_some());
    let time_unit =
        (axis.kind != TimeKind::Numbers).then(|| options.time_unit.unwrap_or(TimeUnit::Days));
    let time_name = time_unit.map_or_else(|| survey.time_name.clone(), |unit| unit.name().into());
    let scale = time_unit.filter(|_| facts.is_dated).map_or(1.0, micros_in);
    let mut origins = Vec::new();
    if has_origins {
        origins::drop_unobserved(
            &mut files,
            (&meanings, layout),
            (&facts, options.drop_outside),
            &mut found.notes,
        )?;
        let openings = Openings { files: &files, meanings: &meanings, layout };
        origins = openings.origins(&facts);
        let ages = format!("{time_name} since {}", openings.source(&facts));
        found.notes.decide("ages", &ages);
        found.reading.ages = Some(ages);
    }
    let mut histories = Histories::new(&std::mem::take(&mut files[0].unit.levels), options);
    files.iter().for_each(|rows| histories.check_shape(rows));
    let groups =
        options.by.as_ref().and_then(|name| groups::of_units(name, &files, &mut histories));
    if facts.is_dated {
        end_same_day_repairs(&mut files[0]);
    }
    if are_gaps {
        spans::add_up_gaps(&mut files[0], &mut histories);
    } else if has_origins {
        histories.has_origins = true;
        origins::count_from(&origins, scale, &mut files, &mut histories);
    }

    let is_stretches = matches!(layout, Layout::Intervals | Layout::Counts);
    let edges = options.edges.unwrap_or(if is_stretches { Edges::LeftOpen } else { Edges::Closed });
    found.notes.decide("edges", edges.name());
    histories.builder.edges(edges).refuse_overlaps(is_stretches);
    histories.causes = options.causes.then(|| causes(&files[0], &meanings)).flatten();
    let mut limits = Limits::new(&facts, (&origins, scale), histories.unit_count(), edges);
    if facts.ends_at_last_event {
        limits.find_last_events(&files[0], &meanings, histories.unit_count());
    }
    limits.find_downtimes(&files[0], &meanings, &mut histories);
    histories.set_limits(limits);
    options.cancellation.check()?;
    gather(&files, &meanings, survey, &mut histories);
    check_reports(&histories.bad_reports)?;
    note_left_out(&files[0], &meanings, &histories, found);

    let has_deaths = options.terminal.is_some() || options.terminal_column.is_some();
    let deaths = has_deaths
        .then(|| (0..histories.unit_count()).map(|unit| histories.recorded_death(unit)).collect());
    let shared_periods =
        files[0].start.as_ref().filter(|_| layout == Layout::Counts).and_then(|starts| {
            let pairs = starts.numbers.values.iter().zip(&files[0].when().numbers.values);
            periods::shared_ends(pairs.map(|(&start, &stop)| [start, stop]))
        });
    let multiplies = files[0].count.is_some() || meanings.has_counts();
    let downtime = files[0].downtime_end.is_some().then(|| std::mem::take(&mut histories.downtime));
    let reports = files[0].reported.is_some().then(|| std::mem::take(&mut histories.reports));
    let Histories { builder, causes, cuts, openings, divided, mut clues, .. } = histories;
    if cuts.is_none() {
        files.clear();
    }
    options.cancellation.check()?;
    (clues.is_dated, clues.edges) = (facts.is_dated, edges);
    let sample =
        builder.build().map_err(|error| faults::refusal(error, clues, (survey, options), found))?;
    for warning in sample.warnings() {
        if let Warning::EventsDropped { count, .. } = warning {
            found.notes.leave_out("outside_windows", *count);
        }
    }
    if sample.window_count() == 0 && (facts.since.is_some() || facts.as_of.is_some()) {
        let kind = facts::facts_kind(facts.is_dated);
        let option = if facts.since.is_some() { "since" } else { "as_of" };
        return Err(Refusal::ask(
            "no unit is observed while the records run",
            [Remedy::new("").ask(option, kind)],
        ));
    }
    if facts.is_dated {
        coverage::doubt(&sample, (&origins, scale), &facts, found);
    }
    doubt_units(&sample, (layout, multiplies), options, found);
    Ok(Built {
        stretches: cuts.map(|cuts| {
            let own = stretches::stretches(&sample, (cuts, openings), &files, layout, options);
            crate::Stretches { divided: own.divided.or(divided), ..own }
        }),
        groups: groups.map(|own| groups::in_order(own, axis.order)),
        causes: causes.iter().flat_map(Coded::levels).map(String::from).collect(),
        periods: shared_periods,
        deaths,
        calendar: facts.is_dated.then(|| Calendar::new(&origins, facts.as_of, scale, has_clock)),
        downtime,
        reports,
        ..Built::new(sample, time_name)
    })
}

fn gather(files: &[Rows], meanings: &Meanings, survey: &Survey, histories: &mut Histories<'_>) {
    for rows in files {
        let Some(sizes) = &rows.copies else { continue };
        for at in 0..rows.len() {
            histories.unit(rows, at).inspect(|&unit| histories.size(sizes, rows, at, unit));
        }
    }
    histories.deaths = deaths::find(files, meanings, histories);
    match (files, survey.layout) {
        ([events, windows], _) => {
            spans::add_events(events, meanings, histories);
            spans::add_windows(windows, None, histories);
        }
        (_, Layout::Intervals | Layout::Counts) => {
            spans::add_windows(&files[0], Some(meanings), histories)
        }
        (_, Layout::Gaps) if !files[0].event.is_empty() => {
            spans::add_windows(&files[0], Some(meanings), histories)
        }
        _ => log::add(&files[0], meanings, survey.has_cost_count, histories),
    }
}

fn check_reports(faults: &[String]) -> Result<(), Refusal> {
    /// As many as are listed of any other kind of fault.
    const LISTED: usize = 10;
    if faults.is_empty() {
        return Ok(());
    }
    let (count, first) = (counted(faults.len() as u64, "row"), &faults[..faults.len().min(LISTED)]);
    let cause = format!(
        "an event has no report on or after its own date, in {count}:\n  {}",
        first.join("\n  ")
    );
    let other = Remedy::new("correct the rows, or if another column has those dates")
        .ask("reported", "COL");
    Err(Refusal::ask(cause, [other, Remedy::new("to ignore the delays").remove("reported")]))
}

fn note_left_out(
    rows: &Rows,
    meanings: &Meanings,
    histories: &Histories<'_>,
    found: &mut Findings,
) {
    if !rows.selection.is_excluded.is_empty() || meanings.has([Meaning::Ignored]) {
        for at in (0..rows.len()).filter(|&at| meanings.of(rows, at) == Meaning::Ignored) {
            let reason = if rows.is_excluded(at) { "where" } else { meanings.why_ignored() };
            found.notes.leave_out(reason, 1);
        }
    }
    for &(reason, events) in &histories.left_out {
        found.notes.leave_out(reason, events);
        if reason == "outside_windows" {
            let message = format!("dropped {} before the unit's origin", counted(events, "event"));
            found.notes.ignore("events_dropped", message, []);
        }
    }
    if let Some((row, count)) = histories.idle_costs {
        let message = format!(
            "{count} cost(s) in rows without an event are left out, the first in row {row}"
        );
        found.notes.ignore("costs_unused", message, []);
    }
}

/// Doubts the number of units: some may be missing, or a total may have been taken for each one's.
fn doubt_units(
    sample: &wobs_data::Sample,
    (layout, has_counts): (Layout, bool),
    options: &ReadOptions,
    found: &mut Findings,
) {
    if layout == Layout::Events && sample.units().len() > 1 && !options.holds_claimants {
        let message = format!(
            "only the {} with a row count; any unit that has none is missing, which makes the mean too high",
            counted(sample.unit_count(), "unit")
        );
        let remedy = Remedy::new("if there are such units").ask("windows", "FILE");
        found.doubt(Weight::Possible, "units_without_rows", message, [remedy]);
    }
    let is_multiplied = |unit: &wobs_data::Unit<'_>| {
        unit.copies() > 1 && unit.events().iter().any(|own| own.count > 1)
    };
    if has_counts
        && options.copies.is_none()
        && let Some(unit) = sample.units().find(is_multiplied)
    {
        let message = format!(
            "the counts of {} are taken for each of the {} units that it stands for, not as their total",
            quote(&unit.name()),
            unit.copies()
        );
        let totals =
            Remedy::new("if they are totals by period").set("layout", "counts").set("unit", "none");
        let remedies = [
            totals.ask("by", "COL"),
            Remedy::new("if that is no number of units").set("copies", "none"),
        ];
        found.doubt(Weight::Possible, "counts_multiplied", message, remedies);
    }
}

/// The cause of each row that is an event: from the cause column, or else the event's word or code,
/// whose spellings are made one.
fn causes(rows: &Rows, meanings: &Meanings) -> Option<Coded> {
    let mut labels: Coded = rows.cause.clone().or_else(|| {
        let mut words: Coded = meanings.names_causes.then(|| rows.event.clone())?;
        let (mut keys, mut firsts): (Dictionary, Vec<u32>) = Default::default();
        let first_spelling = |(level, text): (usize, &str)| {
            let key: String = as_code(text).map_or_else(|| keyword(text), |code| code.to_string());
            // Codes such as 1-23 and 12-3 differ only in what a keyword leaves out.
            let is_word: bool = as_code(text).is_some() || key.chars().all(char::is_alphabetic);
            let key: usize = keys.code(if is_word { &key } else { text }) as usize;
            firsts.resize(firsts.len().max(key + 1), level as u32);
            if is_missing(text) { NONE } else { firsts[key] }
        };
        let codes: Vec<u32> = words.levels().enumerate().map(first_spelling).collect();
        recode(&mut words.codes, &codes);
        Some(words)
    })?;
    for (at, code) in labels.codes.iter_mut().enumerate() {
        if !matches!(meanings.of(rows, at), Meaning::Events(_)) {
            *code = NONE;
        }
    }
    Some(labels.sorted())
}
