//! The parts of the page below the answer.

use wobs::fit::Test;
use wobs::io::Table;
use wobs::report::Outcome;
use wobs::stats::nhpp::Untestable;
use wobs::{Context, Error, Notice, causes, compare, fit};
use wobs_data::Interval;
use wobs_plot::{Figure, Page, event_plot};

use super::answers;
use super::summary::{age_in_words, answer_age, difference, in_quotes};
use super::tables::{LOWER, UPPER, add_table};
use crate::axes::Axes;
use crate::cells::column;
use crate::check::risk_table;
use crate::{SIGNIFICANCE, Scale, p_in_words, phrases};

pub(super) fn add(page: &mut Page, outcome: &Outcome, context: &Context) -> Result<(), Error> {
    let Outcome { input, curve, .. } = outcome;
    answers::rate_sections(page, outcome);
    answers::cohort_section(page, outcome, context)?;
    match &outcome.groups {
        Some(Ok(found)) => by_group(page.heading("Groups"), outcome, found, context)?,
        Some(Err(why)) => not_done(page.heading("Groups"), why),
        None => {}
    }
    match &outcome.causes {
        Some(Ok(found)) => by_cause(page.heading("Causes"), outcome, found, context)?,
        Some(Err(why)) => not_done(page.heading("Causes"), why),
        None => {}
    }
    answers::forecast_section(page, outcome, context)?;
    page.heading("By age")
        .figure(&plain(crate::mcf::figure(curve, Scale::Linear, context)?, outcome));
    ages(page, outcome);
    page.figure(&event_plot(&curve.sample, &input.time_name, &input.unit_name));
    let warning = |own: &Notice| in_quotes(&(phrases::label(&own.group) + &own.message));
    match outcome.notices.is_empty() {
        true => page.heading("Warnings").paragraph("There are none."),
        false => {
            page.heading("Warnings").list(&outcome.notices.iter().map(warning).collect::<Vec<_>>())
        }
    };
    methods(page.heading("Methods"), outcome, context)
}

/// The figure with a first note that names no method.
fn plain(figure: Figure, outcome: &Outcome) -> Figure {
    figure.first_note(format!(
        "Any shaded band is a {} confidence interval.",
        phrases::percent(outcome.options.interval.level)
    ))
}

fn methods(page: &mut Page, outcome: &Outcome, context: &Context) -> Result<(), Error> {
    let method = &outcome.curve.method;
    page.paragraph(&format!(
        "Estimator of the curves: {}. Confidence intervals: {}, with the {} variance. Rates and units are those of \
         `wobs rate`, and any early warning is that of `wobs screen`.",
        phrases::estimator(method),
        phrases::intervals(&method.interval),
        method.variance.name(),
    ));
    if let Some(found) = &outcome.answers.forecast {
        let model = phrases::process(&found.process);
        page.paragraph(&format!("The forecast is that of `wobs forecast --estimator np`, with the {model} beyond the observed ages."));
    }
    model(page.subheading("Model checks"), outcome, context)?;
    let remedies: Vec<_> = outcome
        .notices
        .iter()
        .filter(|own| !own.remedies.is_empty())
        .map(ToString::to_string)
        .collect();
    if !remedies.is_empty() {
        page.subheading("What can be done about the warnings").list(&remedies);
    }
    reading(page.subheading("How the file was read"), outcome);
    Ok(())
}

fn not_done(page: &mut Page, why: &Error) {
    page.paragraph(&format!("This could not be done: {}", in_quotes(why.message())));
}

fn with_intervals(table: Table, rows: impl Iterator<Item = Option<Interval>> + Clone) -> Table {
    (table.with(LOWER, column(rows.clone(), |row| Some(row?.lower))))
        .with(UPPER, column(rows, |row| Some(row?.upper)))
}

fn reading(page: &mut Page, outcome: &Outcome) {
    let input = &outcome.input;
    page.paragraph(&input.reading.lines().join(" "));
    let decisions = Table::new()
        .with("what", column(&input.decisions, |own| own.topic.as_str()))
        .with("read as", column(&input.decisions, |own| own.choice.as_str()));
    add_table(page, &decisions);
    if outcome.groups.is_none() && !input.other_columns.is_empty() {
        page.paragraph(
            "If one of the other columns names groups of units, --by COLUMN compares them.",
        );
    }
    page.paragraph("How much of the age range had each number of units at risk:");
    add_table(page, &risk_table(outcome.curve.sample.risk_sets().time_by_size(), &input.time_name));
}

fn ages(page: &mut Page, outcome: &Outcome) {
    let axes = Axes::of(&outcome.input, Scale::Linear);
    page.paragraph(&format!("The mean cumulative function: {} up to each age.", axes.value));
    let points: Vec<_> = outcome.curve.curves.iter().flat_map(|own| own.points.iter()).collect();
    let table = Table::new()
        .with(&axes.time, column(&points, |at| at.time))
        .with("units at risk", column(&points, |at| at.at_risk as u64))
        .with("mean", column(&points, |at| at.mcf));
    let mut table = with_intervals(table, points.iter().map(|at| at.interval))
        .with("standard error", column(&points, |at| at.se));
    if !outcome.curve.sample.risk_sets().unwatched().is_empty() {
        table = table.with("filled in", column(&points, |at| at.filled));
    }
    add_table(page, &table);
}

fn model(page: &mut Page, outcome: &Outcome, context: &Context) -> Result<(), Error> {
    let found = match &outcome.model {
        Ok(found) => found,
        Err(why) => {
            not_done(page, why);
            return Ok(());
        }
    };
    page.paragraph(&format!(
        "These test for a trend, and whether a nonhomogeneous Poisson process (NHPP) with the {} \
         model describes the events. {}",
        found.process.model.name(),
        match outcome.curve.method.estimator.has_model() {
            true => "The curves above depend on that model.",
            false => "The curves above do not depend on that model.",
        }
    ));
    let tests = || found.groups.iter().flat_map(|own| &own.tests);
    let table = Table::new()
        .with("test", column(tests(), |test| test.kind.name()))
        .with("result", column(tests(), |test| test.p_value().map(p_in_words)))
        .with("conclusion", column(tests(), conclusion));
    if table.row_count() > 0 {
        add_table(page, &table);
    }
    match &found.failure {
        Some(why) => not_done(page, why),
        None => _ = page.figure(&crate::fit::figure(found, Scale::Linear, context)?),
    }
    found.groups.iter().for_each(|own| parameters(page, own));
    Ok(())
}

fn conclusion(test: &Test) -> &str {
    match test.outcome {
        // The test's own sentence names an option that here means something else.
        Err(Untestable::NotResampled) => {
            "Not tested, as it is slow on so many records: see `wobs fit`."
        }
        _ => &test.conclusion,
    }
}

fn parameters(page: &mut Page, fit::GroupFit { parameters, ranking, .. }: &fit::GroupFit) {
    let table = Table::new()
        .with("parameter", column(parameters, |own| own.parameter.name.as_str()))
        .with("estimate", column(parameters, |own| own.parameter.estimate))
        .with("standard error", column(parameters, |own| own.parameter.se));
    add_table(page, &with_intervals(table, parameters.iter().map(|own| own.interval)));
    if !ranking.is_empty() {
        page.paragraph(
            "The models, best first by AIC. A frailty gives each unit its own \
             multiple of the rate.",
        );
        let table = Table::new()
            .with("model", column(ranking, |own| own.model.name()))
            .with("frailty", column(ranking, |own| if own.frailty { "gamma" } else { "none" }))
            .with("AIC", column(ranking, |own| own.aic))
            .with("behind the best", column(ranking, |own| own.behind_best));
        add_table(page, &table);
    }
}

fn by_cause(
    page: &mut Page,
    outcome: &Outcome,
    found: &causes::Outcome,
    context: &Context,
) -> Result<(), Error> {
    for test in found.groups.iter().flat_map(|own| &own.test) {
        let verdict = match test.p_value <= SIGNIFICANCE {
            true => "The causes' curves differ",
            false => "No clear sign that the causes' curves differ",
        };
        page.paragraph(&format!("{verdict} ({}).", p_in_words(test.p_value)));
    }
    page.figure(&plain(crate::causes::figure(found, Scale::Linear, context)?, outcome));
    page.paragraph(&format!("Each cause's mean and share by {}:", answer_age(outcome)));
    let ranked = || found.groups.iter().flat_map(|own| own.ranked());
    let table = Table::new()
        .with("cause", column(ranked(), |own| own.label()))
        .with("events in the file", column(ranked(), |own| own.events))
        .with("share", column(ranked(), |own| own.share))
        .with("mean", column(ranked(), |own| own.ranked_point?.mcf));
    add_table(page, &with_intervals(table, ranked().map(|own| own.ranked_point?.interval)));
    Ok(())
}

fn by_group(
    page: &mut Page,
    outcome: &Outcome,
    found: &compare::Outcome,
    context: &Context,
) -> Result<(), Error> {
    if let Some(verdict) = difference(outcome) {
        page.paragraph(&verdict);
    }
    page.figure(&plain(crate::compare::figure(found, context)?, outcome));
    let (groups, heading) = (&found.groups, found.input.options.by.as_deref().unwrap_or("group"));
    let age = age_in_words(
        found.options.at.iter().flatten().copied().fold(0.0, f64::max),
        &found.input.time_name,
    );
    if let Some(curves) = outcome.group_means.as_ref().map(|own| &own.curves) {
        page.paragraph(&format!("Each group's mean by {age}, if it has come so far:"));
        let table = Table::new()
            .with(heading, column(curves, |own| own.group.as_deref()))
            .with("units", column(curves, |own| own.sample.unit_count()))
            .with("events in the file", column(curves, |own| own.sample.event_count()))
            .with("mean", column(curves, |own| own.points.get(0)?.mcf));
        add_table(
            page,
            &with_intervals(table, curves.iter().map(|own| own.points.get(0)?.interval)),
        );
    }
    if groups.len() > 1 {
        page.paragraph(&format!(
            "Each group's mean less that of {}, by {age}, with {} confidence intervals:",
            groups[found.reference].group,
            phrases::percent(found.method.interval.level)
        ));
        let rows =
            || groups.iter().flat_map(|own| own.differences.iter().map(|row| (&own.group, row.1)));
        let table = Table::new()
            .with(heading, column(rows(), |row| row.0.as_str()))
            .with("difference", column(rows(), |row| Some(row.1?.difference)));
        add_table(page, &with_intervals(table, rows().map(|row| row.1?.interval)));
    }
    Ok(())
}
