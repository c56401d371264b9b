//! The comparison of groups.

use wobs::compare::{ComparedGroup, Outcome};
use wobs::curves::CurveMethod;
use wobs::stats::ci::Difference;
use wobs::stats::np::AgeWeight;
use wobs::{Context, Error};
use wobs_data::engine::is_after;
use wobs_data::{Sample, Window};
use wobs_plot::{Axis, Figure, Panel, Series};

use crate::axes::Axes;
use crate::screen::Screen;
use crate::trace::{FILLED, MAX_BANDS, MAX_CURVES, Tracer, shape, traced_ages};
use crate::{Scale, number, phrases};

/// The groups, the test, and the differences, thinned if they are long.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { input, sample, method, groups, reference, options, .. } = outcome;
    let mut screen = Screen::about_curves(input, sample, method, outcome.terminal_events);
    screen.table(&outcome.group_table());
    match &outcome.test {
        Ok(test) => {
            let (what, statistic, df) =
                (phrases::compared(method), number(test.statistic), test.df);
            let early = if options.weight == AgeWeight::Early { ", early weights" } else { "" };
            let within =
                options.strata.as_ref().map_or(String::new(), |own| format!(", within {own}"));
            screen.line(format!(
                "Test of equal {what} (robust score{early}{within}): statistic {statistic} on {df} df"
            ));
            screen.p_values(
                [test.p_value, test.p_value_chi2],
                test.reference,
                "the units among the groups",
            );
        }
        Err(failure) => _ = screen.line(format!("No test: {}", failure.message())),
    }
    if groups.len() > 1 {
        let other = if groups.len() == 2 { &groups[1 - reference].group } else { "each group" };
        screen
            .gap()
            .line(format!("By how much {other} differs from {}:", groups[*reference].group));
        screen.table(&outcome.contrast_table());
        screen
            .gap()
            .line(format!("The curve of {other} less that of {}:", groups[*reference].group));
        screen.curve_table(&outcome.difference_table());
    }
    screen.finish()
}

/// The groups' curves above their differences.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, context))
}

fn draw(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    let Outcome { input, method, groups, .. } = outcome;
    let (axes, mut tracer) =
        (Axes::of(input, Scale::Linear).per(method.per), Tracer::new(Scale::Linear, context));
    let base = &groups[outcome.reference];
    let sample: fn(&ComparedGroup) -> &Sample = |own| &own.sample;
    let mut shown = tracer.extreme(groups, sample, MAX_CURVES);
    if shown.iter().all(|own| own.group != base.group) {
        let others = MAX_CURVES - 1;
        shown = [vec![base], tracer.extreme(groups, sample, others)].concat();
        tracer.notes = vec![format!(
            "The reference and the {others} groups that differ most from the rest are shown."
        )];
    }
    let has_intervals = shown.len() <= MAX_BANDS;

    let column = input.options.by.as_deref().unwrap_or("group");
    let mut above = axes.panel(&outcome.sample).title(format!("By {column}"));
    let mut below = Panel::new(
        axes.ages(&outcome.sample),
        Axis::linear(format!("difference in {}", axes.value)),
    )
    .title(format!("Each curve less that of {}", base.group))
    .rule(0.0);
    for ComparedGroup { group, sample, .. } in shown {
        above = above.series(tracer.trace(group, sample, method, has_intervals)?);
        if *group != base.group {
            below = below.series(difference(
                group,
                [sample, &base.sample],
                method,
                has_intervals,
                context,
            ));
        }
    }
    let figure = Figure::new(phrases::curve_title(&outcome.sample, input, method.per))
        .note(phrases::method_note(method, has_intervals));
    let figure = tracer.annotate(figure).panel(above);
    Ok(if groups.len() > 1 { figure.panel(below) } else { figure })
}

fn difference(
    name: &str,
    pair: [&Sample; 2],
    method: &CurveMethod,
    has_intervals: bool,
    context: &Context,
) -> Series {
    let firsts = pair.iter().filter_map(|own| own.event_ages().first().copied());
    let first = firsts.reduce(f64::min).unwrap_or(0.0);
    let mut ages = pair.map(|own| traced_ages(own, method.estimator, Scale::Linear)).concat();
    ages.retain(|&age| age >= first && pair.iter().all(|sample| sample.spans(age)));
    ages.sort_by(f64::total_cmp);
    ages.dedup_by(|later, earlier| !is_after(*later, *earlier));
    // The panel above says why a curve is missing.
    let found = method.differences(pair, &ages, context).unwrap_or_default();

    let is_filled = |pair: &[Option<Difference>]| match pair {
        [Some(before), Some(after)] => {
            (0..2).any(|side| after.estimates[side].filled != before.estimates[side].filled)
        }
        _ => false,
    };
    let steps = ages.windows(2).zip(found.windows(2)).filter(|(_, pair)| is_filled(pair));
    let filled: Vec<_> = steps.map(|(ends, _)| Window::new(ends[0], ends[1])).collect();
    let points = ages.iter().zip(&found).map(|(&age, at)| (age, at.map(|at| at.difference)));
    Series::new(name, shape(method.estimator), points)
        .limits(found.iter().map(|at| at.and_then(|at| at.interval).filter(|_| has_intervals)))
        .dotted(FILLED, &filled)
}
