//! The figure of a regression.

use wobs::regress::{Detail, Outcome};
use wobs::stats::dynamic::{Curve, RateRatio};
use wobs::{Context, Error};
use wobs_data::Interval;
use wobs_plot::{Axis, Figure, Panel, Series, Shape};

use super::title::{baseline_unit, title};
use crate::counted;
use crate::phrases::percent;
use crate::trace::MAX_CURVES;

/// More rows than this do not fit a page.
const MAX_RATIOS: usize = 50;

/// The rate ratios above the survivor curves: of the next event if that was asked about, and
/// otherwise of the baseline.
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
        figure = figure.panel(rate_ratios(&ratios[..ratios.len().min(MAX_RATIOS)], options.level));
    }

    let (title, clock, curves): (_, _, Vec<(String, Curve)>) =
        if outcome.details.contains(&Detail::NextEvent) {
            let each = options.details.next_events(fit, None, context)?.into_iter();
            (
                "Time to the next event".into(),
                "from now",
                each.map(|own| (own.given, own.curve)).collect(),
            )
        } else {
            let named = |curve: Curve| {
                (curve.event.map_or(String::new(), |event| format!("event {event}")), curve)
            };
            let title = match fit.baseline_at.is_empty() {
                true => "Baseline".into(),
                false => format!("Baseline: a unit with {}", baseline_unit(fit)),
            };
            let curves = context.install(|| Ok(fit.baseline(None)))?;
            (title, "on the model's clock", curves.into_iter().map(named).collect())
        };
    if curves.len() > MAX_CURVES {
        figure =
            figure.note(format!("The first {MAX_CURVES} of {} curves are shown.", curves.len()));
    }
    let time = Axis::linear(format!("{} {clock}", outcome.input.time_name));
    let chance = Axis::linear("chance of no event so far").including(0.0).including(1.0);
    let mut panel = Panel::new(time, chance).title(title);
    // Only a nonparametric baseline has a rule for ties.
    let shape = if fit.ties.is_some() { Shape::Steps } else { Shape::Line };
    for (name, curve) in curves.into_iter().take(MAX_CURVES) {
        let points = curve.points.iter().map(|point| (point.time, point.survivor));
        panel =
            panel.series(Series::new(name, shape, [(0.0, Some(1.0))].into_iter().chain(points)));
    }
    Ok(figure.panel(panel))
}

fn rate_ratios(ratios: &[(&str, RateRatio)], level: f64) -> Panel {
    let points = (0..).map(f64::from).zip(ratios.iter().map(|(_, ratio)| ratio.estimate));
    let intervals = ratios.iter().map(|(_, ratio)| Interval::new(ratio.lower?, ratio.upper?));
    Panel::rows(Axis::log("rate ratio"), ratios.iter().map(|(name, _)| *name))
        .title(format!("Rate ratios, with {} confidence intervals", percent(level)))
        .rule(1.0)
        .series(Series::new("", Shape::Markers, points).limits(intervals))
}
