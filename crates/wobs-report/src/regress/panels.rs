//! The panels of a regression's figure.

use wobs::regress::Outcome;
use wobs::stats::dynamic::{AgeEffect, Curve, MeanPoint, Parameter, RateRatio};
use wobs_data::Interval;
use wobs_plot::{Axis, Panel, Series, Shape};

use crate::phrases::percent;

const COUNT: &str = "events per unit";

fn shape(outcome: &Outcome) -> Shape {
    // Only a nonparametric baseline has a rule for ties.
    if outcome.fit.ties.is_some() { Shape::Steps } else { Shape::Line }
}

pub(super) fn rate_ratios(ratios: &[(&str, RateRatio)], level: f64) -> Panel {
    let points = (0..).map(f64::from).zip(ratios.iter().map(|(_, ratio)| ratio.estimate));
    let intervals = ratios.iter().map(|(_, ratio)| Interval::new(ratio.lower?, ratio.upper?));
    Panel::rows(Axis::log("rate ratio"), ratios.iter().map(|(name, _)| *name))
        .title(format!("Rate ratios, with {} confidence intervals", percent(level)))
        .rule(1.0)
        .series(Series::new("", Shape::Markers, points).limits(intervals))
}

pub(super) fn means<'a>(
    outcome: &Outcome,
    title: &str,
    curves: impl Iterator<Item = (String, &'a [MeanPoint])>,
) -> Panel {
    let count = Axis::linear(COUNT).including(0.0);
    let series = |(name, points): (String, &[MeanPoint])| {
        let means =
            [(0.0, Some(0.0))].into_iter().chain(points.iter().map(|own| (own.time, own.mcf)));
        let limits = [None]
            .into_iter()
            .chain(points.iter().map(|own| Interval::new(own.lower?, own.upper?)));
        Series::new(name, shape(outcome), means).limits(limits)
    };
    curves
        .map(series)
        .fold(Panel::new(Axis::linear(&outcome.input.time_name), count).title(title), Panel::series)
}

/// Survivor curves, or if `are_means` the cumulative hazards.
pub(super) fn curves(
    outcome: &Outcome,
    clock: &str,
    are_means: bool,
    curves: Vec<(String, Curve)>,
) -> Panel {
    let time = Axis::linear(format!("{} {clock}", outcome.input.time_name));
    let (values, start) = match are_means {
        true => (Axis::linear(COUNT), 0.0),
        false => (Axis::linear("chance of no event so far").including(1.0), 1.0),
    };
    let series = |(name, curve): (String, Curve)| {
        let points = curve
            .points
            .iter()
            .map(|own| (own.time, if are_means { own.cumulative_hazard } else { own.survivor }));
        Series::new(name, shape(outcome), [(0.0, Some(start))].into_iter().chain(points))
    };
    curves.into_iter().map(series).fold(Panel::new(time, values.including(0.0)), Panel::series)
}

/// One coefficient's stretches, beside its estimate from all ages.
pub(super) fn effect(stretches: &[AgeEffect], whole: &Parameter, time_name: &str) -> Panel {
    let points = stretches.iter().map(|own| (own.from.midpoint(own.until), own.estimate));
    let limits = stretches.iter().map(|own| Interval::new(own.lower?, own.upper?));
    Panel::new(Axis::linear(time_name).including(0.0), Axis::linear("coefficient"))
        .title(format!("{} over age, beside its overall estimate", whole.name))
        .rule(whole.estimate.unwrap_or(0.0))
        .series(Series::new("", Shape::Markers, points).limits(limits))
}
