//! The events or the cost to come.

mod periods;

use wobs::forecast::{Estimator, GroupForecast, Outcome};
use wobs::{Context, Error};
use wobs_data::Interval;
use wobs_data::engine::words::grouped;
use wobs_plot::{Axis, Figure, Panel, Series, Shape};

use crate::axes::Axes;
use crate::fit::note_no_frailty;
use crate::phrases::{self, percent};
use crate::screen::Screen;
use crate::trace::{MAX_BANDS, MAX_CURVES, Tracer, modelled};
use crate::{Scale, counted, number};

/// Each point is a forecast of its own, which takes a pass over the units.
const STEPS: u32 = 24;

/// The model, and the forecast for each group or unit.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { options, sample, groups, .. } = outcome;
    let mut screen = Screen::about(&outcome.input);
    screen.line(format!(
        "{} over the next {} ({}) of {} in service",
        if sample.has_costs() { "Cost" } else { "Events" },
        number(outcome.horizon),
        outcome.input.time_name,
        counted(groups.iter().map(|own| own.in_service).fold(0, u64::saturating_add), "unit"),
    ));
    let (process, events) =
        (phrases::process(&outcome.process), counted(sample.event_count(), "event"));
    screen.line(match (options.estimator, groups.iter().any(|own| own.fit.is_some())) {
        (Estimator::Np, true) => {
            format!("Nonparametric, from {events}; beyond the observed ages, the {process}")
        }
        (Estimator::Np, false) => format!("Nonparametric, from {events}"),
        _ => format!("NHPP, {process}, fitted to {events}"),
    });
    let allowances = [
        (groups.iter().any(|own| own.has_retirements), "further retirements".to_owned()),
        (
            outcome.planned > 0.0,
            format!("{} more units as planned", grouped(number(outcome.planned))),
        ),
        (options.reported.is_some(), "the delay until an event is reported".into()),
        (options.data.downtime_end.is_some(), "downtime".into()),
    ];
    let allowances: Vec<String> =
        allowances.into_iter().filter(|own| own.0).map(|own| own.1).collect();
    if !allowances.is_empty() {
        screen.line(format!("Allowing for {}", allowances.join("; ")));
    }
    screen.line(format!("Prediction intervals: {}", percent(options.level)));
    for own in groups {
        own.fit.iter().for_each(|fit| note_no_frailty(&own.group, fit, &mut screen));
    }
    if options.per_unit {
        screen.table(&outcome.unit_table());
    }
    screen.table(&outcome.group_table());
    if outcome.input.options.by.is_some() {
        screen.line("All groups together:").table(&outcome.total_table());
    }
    periods::tables(outcome, &mut screen);
    screen.finish()
}

/// What is to come, above the model that it comes from.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, context))
}

fn draw(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    let (input, scale) = (&outcome.input, Scale::Linear);
    let (axes, mut tracer) = (Axes::of(input, scale), Tracer::new(scale, context));
    let (counted, model) =
        (input.cost_name.as_deref().unwrap_or("events"), outcome.process.model.name());
    let is_free = outcome.options.estimator == Estimator::Np;
    let fitted = outcome.groups.iter().filter(|own| own.fit.is_some() || is_free);
    let shown = tracer.extreme(fitted, |own| &own.sample, MAX_CURVES);
    let has_intervals = shown.len() <= MAX_BANDS;

    let further = format!("further {} of each {}", axes.time, axes.unit);
    let mut ahead = Panel::new(
        Axis::linear(&further),
        Axis::linear(format!("{counted} in all")).including(0.0),
    )
    .title("To come, in the units in service");
    let basis = if is_free { "The curve so far".into() } else { format!("The {model} model") };
    let mut behind = axes.panel(&outcome.sample).title(format!("{basis}, per {}", axes.unit));
    for own in shown {
        let (usual, sample) = (
            if is_free || !outcome.periods.is_empty() || outcome.backtest.is_some() {
                "forecast".into()
            } else {
                format!("{model} model")
            },
            &own.sample,
        );
        let name = own.group.clone().unwrap_or(usual);
        ahead = ahead.series(outlook(&name, own, outcome, has_intervals, context)?);
        let Some(fit) = own.fit.as_ref().filter(|_| !is_free) else {
            behind = behind.series(tracer.trace(&name, sample, &outcome.nonparametric, false)?);
            continue;
        };
        behind =
            behind.series(modelled(&name, fit, sample, sample.horizon() + outcome.horizon, scale));
        if own.group.is_none() {
            let method = &outcome.nonparametric;
            behind = behind.series(tracer.trace(method.name(), sample, method, false)?);
        }
    }
    let note = match has_intervals {
        true => format!("Prediction intervals: {}.", percent(outcome.options.level)),
        false => phrases::too_many_for_intervals(),
    };
    let title =
        format!("Forecast of {counted} over the next {} ({})", number(outcome.horizon), axes.time);
    let by_period = periods::ahead(outcome, &further, counted);
    let past = outcome
        .backtest
        .as_ref()
        .map(|own| periods::behind(own, &format!("{} from now", axes.time), counted));
    let panels = by_period.into_iter().chain([ahead]).chain(past).chain([behind]);
    Ok(panels.fold(tracer.annotate(Figure::new(title).note(note)), Figure::panel))
}

fn outlook(
    name: &str,
    group: &GroupForecast,
    outcome: &Outcome,
    has_intervals: bool,
    context: &Context,
) -> Result<Series, Error> {
    let (mut points, mut intervals) = (vec![(0.0, Some(0.0))], vec![Interval::new(0.0, 0.0)]);
    for step in 1..=STEPS {
        // The intervals open fastest at the start, so the points are closest there.
        let horizon = outcome.horizon * (f64::from(step) / f64::from(STEPS)).powi(2);
        let total = group.over(horizon, outcome.options.level, context)?;
        points.push((horizon, total.and_then(|total| total.expected)));
        intervals.push(total.and_then(|total| Interval::new(total.lower?, total.upper?)));
    }
    Ok(Series::new(name, Shape::Line, points)
        .limits(intervals.into_iter().filter(|_| has_intervals)))
}
