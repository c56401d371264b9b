//! The figure of a regression.

use wobs::regress::{Detail, Outcome};
use wobs::{Context, Error};
use wobs_plot::Figure;

use super::panels;
use super::title::{baseline_unit, title};
use crate::counted;
use crate::trace::MAX_CURVES;

/// More rows than this do not fit a page.
const MAX_RATIOS: usize = 50;
const MAX_EFFECTS: usize = 6;

/// The rate ratios above the curves that were asked for: the effects over age, the arms' means, the
/// time to the next event, or else the predicted means. A model with no mean shows its baseline.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    let Outcome { fit, options, .. } = outcome;
    let (units, events) = (counted(fit.unit_count, "unit"), counted(fit.event_count, "event"));
    let mut figure = Figure::new(title(&options.model)).note(format!("{units}, {events}."));
    let ratios: Vec<_> = fit
        .parameters
        .iter()
        .filter_map(|own| Some((own.name.as_str(), own.rate_ratio?)))
        .collect();
    if ratios.len() > MAX_RATIOS {
        figure = figure
            .note(format!("The first {MAX_RATIOS} of {} rate ratios are shown.", ratios.len()));
    }
    if !ratios.is_empty() {
        figure = figure
            .panel(panels::rate_ratios(&ratios[..ratios.len().min(MAX_RATIOS)], options.level));
    }

    let (asked, time) = (&options.details, &outcome.input.time_name);
    let wants = |detail: Detail| outcome.details.contains(&detail);
    if wants(Detail::Effects) {
        let (figure, effects) =
            first(figure, outcome.effects.chunk_by(|a, b| a.name == b.name).collect(), MAX_EFFECTS);
        let panels = effects
            .into_iter()
            .zip(&fit.parameters)
            .map(|(own, whole)| panels::effect(own, whole, time));
        return Ok(panels.fold(figure, Figure::panel));
    } else if let Some(column) = asked.arm_column(fit).filter(|_| wants(Detail::Arms)) {
        let (figure, arms) =
            first(figure, context.install(|| Ok(fit.arms(column, None)?))?, MAX_CURVES);
        let name = |level: &str| format!("{column}={level}");
        let means = arms.iter().map(|arm| (name(&arm.level), &arm.points[..]));
        let differences = arms[1..].iter().map(|arm| (name(&arm.level), &arm.difference[..]));
        let means = panels::means(outcome, "Mean of each arm, averaged over the sample", means);
        let title = format!("Each mean less that of {}", name(&arms[0].level));
        return Ok(figure
            .panel(means)
            .panel(panels::means(outcome, &title, differences).rule(0.0)));
    } else if wants(Detail::NextEvent) && (asked.asks_next_event() || !fit.has_mean()) {
        let each = asked.next_events(fit, None, context)?.into_iter();
        let (figure, curves) =
            first(figure, each.map(|own| (own.given, own.curve)).collect(), MAX_CURVES);
        return Ok(figure.panel(
            panels::curves(outcome, "from now", false, curves).title("Time to the next event"),
        ));
    }
    let baseline = context.install(|| Ok(fit.baseline(None)))?;
    let has_strata = baseline.iter().any(|curve| curve.stratum.is_some());
    if wants(Detail::Predicted) || (fit.has_mean() && !has_strata && !wants(Detail::Baseline)) {
        let (figure, curves) = first(figure, asked.predicted(fit, None, context)?, MAX_CURVES);
        let name = |given: &str| if asked.given.is_empty() { String::new() } else { given.into() };
        let title = match asked.given.is_empty() && !ratios.is_empty() {
            true => "Predicted mean of a unit with the mean covariates",
            false => "Predicted mean",
        };
        return Ok(figure.panel(panels::means(
            outcome,
            title,
            curves.iter().map(|own| (name(&own.given), &own.points[..])),
        )));
    }
    let named = baseline.into_iter().map(|curve| {
        let parts =
            curve.stratum.iter().cloned().chain(curve.event.map(|event| format!("event {event}")));
        (parts.collect::<Vec<_>>().join(", "), curve)
    });
    let (figure, curves) = first(figure, named.collect(), MAX_CURVES);
    let title = match fit.baseline_at.is_empty() {
        true => "Baseline".into(),
        false => format!("Baseline: a unit with {}", baseline_unit(fit)),
    };
    Ok(figure.panel(
        panels::curves(outcome, "on the model's clock", fit.has_mean(), curves).title(title),
    ))
}

/// The curves that fit, and the figure with a note if others do not.
fn first<T>(mut figure: Figure, mut curves: Vec<T>, most: usize) -> (Figure, Vec<T>) {
    if curves.len() > most {
        figure = figure.note(format!("The first {most} of {} curves are shown.", curves.len()));
    }
    curves.truncate(most);
    (figure, curves)
}
