//! The mean cumulative function.

use wobs::mcf::Outcome;
use wobs::{Context, Error};
use wobs_plot::{Figure, Panel};

use crate::axes::Axes;
use crate::screen::Screen;
use crate::trace::{MAX_BANDS, MAX_CURVES, MAX_PANELS, Tracer};
use crate::{Scale, number, phrases};

/// The method, how much was filled in over gaps, and the curves, thinned if they are long.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { input, sample, method, curves, .. } = outcome;
    let mut screen = Screen::about_curves(input, sample, method, outcome.terminal_events);
    for own in curves.iter().filter(|_| method.estimator != wobs::curves::Estimator::Np) {
        let known = own.points.iter().filter_map(|at| Some((at.time, at.mcf?, at.filled?)));
        if let Some((age, mcf, filled)) =
            known.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|at| at.2 != 0.0)
        {
            let (label, [age, mcf, filled]) =
                (phrases::label(&own.group), [age, mcf, filled].map(number));
            screen.line(format!("{label}At {age}, {filled} of the {mcf} is filled in over gaps."));
        }
    }
    let curves: Vec<_> = curves.iter().map(|own| (own.group.as_deref(), &own.points)).collect();
    screen.curves(&curves).finish()
}

/// The whole curves: the groups on one panel or, with estimators to overlay, on one panel each.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, scale, context))
}

fn draw(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    let mut methods = vec![outcome.method.clone()];
    for estimator in &outcome.options.overlay {
        let mut other = outcome.method.clone();
        other.estimator = estimator.resolved(outcome.curves.iter().map(|own| &own.sample));
        if methods.iter().all(|method| method.estimator != other.estimator) {
            methods.push(other);
        }
    }
    let (axes, mut tracer) =
        (Axes::of(&outcome.input, scale).per(outcome.method.per), Tracer::new(scale, context));
    let is_overlaid = methods.len() > 1;
    let most = if is_overlaid { MAX_PANELS } else { MAX_CURVES };
    let shown = tracer.extreme(&outcome.curves, |own| &own.sample, most);
    let has_intervals = is_overlaid || shown.len() <= MAX_BANDS;

    let mut panels: Vec<Panel> = Vec::new();
    for own in shown {
        let group = own.group.as_deref().unwrap_or("");
        let mut panel = match is_overlaid {
            true => axes.panel(&own.sample).title(group),
            false => panels.pop().unwrap_or_else(|| axes.panel(&outcome.sample)),
        };
        for (place, method) in methods.iter().enumerate() {
            let name = if is_overlaid { phrases::estimator(method) } else { group.into() };
            panel = panel.series(tracer.trace(
                &name,
                &own.sample,
                method,
                has_intervals && place == 0,
            )?);
        }
        panels.push(panel);
    }
    let figure =
        Figure::new(phrases::curve_title(&outcome.sample, &outcome.input, outcome.method.per))
            .note(phrases::method_note(&outcome.method, has_intervals));
    Ok(panels.into_iter().fold(tracer.annotate(figure.columns(2).one_scale()), Figure::panel))
}
