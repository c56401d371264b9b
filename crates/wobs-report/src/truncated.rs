//! The curve from zero-truncated data.

use wobs::stats::ci::Curve;
use wobs::truncated::Outcome;
use wobs::{Context, Error};
use wobs_data::FittedMcf;
use wobs_plot::{Figure, Panel, Series, Shape};

use crate::axes::Axes;
use crate::screen::Screen;
use crate::trace::{grid, series};
use crate::{Scale, counted, number, phrases};

fn title(outcome: &Outcome) -> String {
    let per = phrases::units(outcome.options.scale.factor());
    let what = match outcome.sample.has_costs() {
        true => format!("Mean cost per {per}"),
        false if outcome.is_shape_only() => {
            format!("Shape only, MCF(t)/MCF({})", number(outcome.fit.horizon()))
        }
        false => format!("Mean number of claims per {per}"),
    };
    let units = |word: &str, count: Option<u64>| {
        count.map_or(String::new(), |count| format!(" {word} {}", counted(count, "unit")))
    };
    let scale = if outcome.options.population.by_mileage { " by mileage" } else { "" };
    format!(
        "{what}{scale}, from {}{}{}",
        counted(outcome.sample.event_count(), "claim"),
        units("by", outcome.claimants()),
        units("among", outcome.population.as_ref().map(|all| all.size())),
    )
}

/// The method, the curve, and any parameters and table of sensitivity.
pub fn text(outcome: &Outcome) -> String {
    let mut screen = Screen::about(&outcome.input);
    let model =
        outcome.model.as_ref().map_or(String::new(), |own| format!(", {} model", own.name()));
    let frailty = if outcome.options.frailty { " with gamma frailty" } else { "" };
    let estimator = format!("Estimator: {}{model}{frailty}", outcome.estimator.name());
    screen.line(title(outcome)).line(estimator);
    screen.intervals(&outcome.options.interval, outcome.variance());
    if let Some(size) = outcome.population.as_ref().and_then(|all| all.ends().sample_size()) {
        screen.line(format!(
            "The intervals include the error of a sample of {}.",
            counted(size, "unit")
        ));
    }
    if let Some(test) = outcome.fit.overdispersion() {
        let (z, p) = (number(test.statistic), number(test.p_value));
        screen.line(format!("Test for overdispersion: z = {z}, p = {p}"));
    }
    screen.curves(&[(None, &outcome.points)]);
    if let Some((model, table)) = outcome.fit.model().zip(outcome.parameter_table()) {
        screen
            .table(&table)
            .line(format!("Log-likelihood {:.3}, AIC {:.3}", model.log_likelihood, model.aic));
    }
    if let Some(sensitivity) = &outcome.sensitivity {
        screen.gap().line("If the population were smaller or larger:").table(&sensitivity.table());
    }
    if let Some(sensitivity) = &outcome.ends_sensitivity {
        let population = &outcome.options.population;
        let what = match population.mileage_limit.is_some() && !population.by_mileage {
            true => "reaching the mileage limit",
            false => "leaving observation",
        };
        screen.gap().line(format!("If the hazard of {what} were lower or higher:"));
        screen.table(&sensitivity.table());
    }
    screen.finish()
}

/// The curve above the number of units that it rests on.
///
/// # Errors
/// If the claims allow no intervals of the kind asked for, or the work is cancelled.
pub fn figure(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, scale, context))
}

fn draw(outcome: &Outcome, scale: Scale, context: &Context) -> Result<Figure, Error> {
    let axes = Axes::counting("claims", &outcome.input, scale).per(outcome.options.scale.factor());
    let even = grid(&outcome.sample, outcome.fit.horizon(), scale);
    let (shape, mut ages) = match outcome.model {
        Some(_) => (Shape::Line, even[1..].to_vec()),
        None => (Shape::Steps, outcome.step_ages()),
    };
    let Curve { mut estimates, mut intervals, .. } = outcome.curve(&ages, context)?;
    if ages.first() > Some(&0.0) {
        ages.insert(0, 0.0);
        let mut start = outcome.fit.at(&[0.0]).pop().flatten();
        start.iter_mut().for_each(|own| own.mcf *= outcome.options.scale.factor());
        estimates.insert(0, start);
        intervals.insert(0, None);
    }
    let value = if outcome.is_shape_only() { "share of the whole curve" } else { &axes.value };
    let at_risk = if outcome.population.is_some() { "units at risk" } else { "claimants at risk" };
    let first = ages.iter().copied().find(|&age| age > 0.0).unwrap_or(0.0);
    let panel = |value: &str| {
        Panel::new(
            axes.axis(&axes.time).including(0.0).including(first),
            axes.axis(value).including(0.0),
        )
    };
    let sizes = Series::new("", Shape::Line, even.iter().copied().zip(outcome.at_risk(&even)));
    let (name, method) = (outcome.estimator.name(), phrases::intervals(&outcome.options.interval));
    Ok(Figure::new(title(outcome))
        .note(format!("Estimator: {name}. Confidence intervals: {method}."))
        .panel(panel(value).series(series("", shape, &ages, &estimates, &intervals)))
        .panel(panel(at_risk).series(sizes)))
}
