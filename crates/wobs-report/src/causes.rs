//! The causes of failure.

use std::collections::BTreeMap;

use wobs::causes::{Outcome, label};
use wobs::io::Table;
use wobs::stats::causes::{Causes, Pair};
use wobs::{Context, Error, OptionSet};
use wobs_plot::Figure;

use crate::axes::Axes;
use crate::cells::column;
use crate::screen::Screen;
use crate::trace::{MAX_BANDS, MAX_CURVES, MAX_PANELS, Tracer};
use crate::{Scale, counted, number, phrases};

/// Each group's causes in the order of their shares, and the tests.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { input, sample, method, options, .. } = outcome;
    let mut screen = Screen::about_curves(input, sample, method, outcome.terminal_events);
    let weight = options.get("weight").map_or(String::new(), |name| name.to_string());
    for own in &outcome.groups {
        let (group, age) = (phrases::label(&own.group), number(own.ranking_age));
        screen
            .gap()
            .line(format!("{group}Causes by their share at {age}:"))
            .table(&own.ranking_table());
        match &own.test {
            Ok(test) => {
                screen.line(format!(
                    "Test that {} are equal (weight {weight}, {} covariance): statistic {} on {} df",
                    counted(test.causes.len() as u64, "cause"),
                    options.test.covariance.name(),
                    number(test.statistic),
                    test.df
                ));
                screen.p_values(
                    [test.p_value, test.p_value_chi2],
                    test.reference,
                    "the causes within units",
                );
            }
            Err(failure) => _ = screen.line(format!("No test: {}", failure.message())),
        }
        if let Some(pairs) = &own.pairs {
            screen.table(&pair_table(pairs));
        }
    }
    screen.gap().line("--format csv or json gives the curves.").finish()
}

fn pair_table(pairs: &[Pair]) -> Table {
    Table::new()
        .with("cause", column(pairs, |pair| pair.causes[0].as_str()))
        .with("other", column(pairs, |pair| pair.causes[1].as_str()))
        .with("statistic", column(pairs, |pair| Some(pair.verdict.as_ref().ok()?.statistic)))
        .with("p_value", column(pairs, |pair| Some(pair.verdict.as_ref().ok()?.p_value)))
        .with("p_value_holm", column(pairs, |pair| pair.p_value_holm))
}

/// A curve for each of the leading causes, on a panel for each group.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, scale, context))
}

fn draw(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    let Outcome { input, sample, method, .. } = outcome;
    let (axes, mut tracer) = (Axes::of(input, scale).per(method.per), Tracer::new(scale, context));
    let things = if sample.has_costs() {
        "causes with the greatest cost"
    } else {
        "causes with the most events"
    };
    let leading = tracer.greatest(totals(outcome), |cause| cause.1, MAX_CURVES, things);
    let has_intervals = leading.len() <= MAX_BANDS;

    let mut figure = Figure::new(phrases::curve_title(sample, input, method.per))
        .note(phrases::method_note(method, has_intervals));
    for own in tracer.extreme(&outcome.groups, |own| &own.sample, MAX_PANELS) {
        let mut panel = axes.panel(&own.sample).title(own.group.as_deref().unwrap_or(""));
        for cause in Causes::new(&own.sample, &outcome.causes)?.iter() {
            let name = label(cause.name());
            if leading.iter().any(|own| own.0 == name) {
                panel = panel.series(tracer.trace(name, &cause.sample(), method, has_intervals)?);
            }
        }
        figure = figure.panel(panel);
    }
    Ok(tracer.annotate(figure.columns(2).one_scale()))
}

/// The number or the cost of each cause's events.
fn totals(outcome: &Outcome) -> BTreeMap<&str, f64> {
    let mut totals = BTreeMap::new();
    for unit in outcome.sample.units() {
        for event in unit.events() {
            let name = event.cause().and_then(|cause| outcome.causes.get(cause as usize));
            *totals.entry(label(name.map(String::as_str))).or_default() +=
                unit.copies() as f64 * f64::from(event.count) * event.cost;
        }
    }
    totals
}
