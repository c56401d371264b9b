//! The parts of a forecast that go by period: its table, its backtest, and their panels.

use wobs::forecast::{Backtest, Estimator, Outcome, PeriodForecast, Trial};
use wobs::stats::nhpp::Prediction;
use wobs::{Period, io::Table};
use wobs_data::Interval;
use wobs_plot::{Axis, Panel, Series, Shape};

use crate::axes::period_axis;
use crate::cells::{column, without};
use crate::screen::Screen;

/// "np, then power", say.
fn name(trial: &Trial) -> String {
    match (trial.estimator, trial.model) {
        (Estimator::Np, Some(model)) => format!("np, then {model}"),
        (estimator, model) => model.unwrap_or(estimator.name()).into(),
    }
}

pub(super) fn tables(outcome: &Outcome, screen: &mut Screen) {
    if !outcome.periods.is_empty() {
        let is_extrapolated = outcome.by_period.iter().flatten().any(|own| own.extrapolated > 0.0);
        screen.line("By period:").table(&without(
            &outcome.period_table(),
            if is_extrapolated { &[] } else { &["extrapolated"] },
        ));
    }
    let Some(backtest) = &outcome.backtest else { return };
    screen
        .line("Backtest: each period as it would have been forecast from the data before it")
        .table(&backtest.table());
    let scores: Vec<_> = backtest.methods.iter().map(|own| backtest.score(own)).collect();
    let percent = |share: Option<f64>| share.map(|own| (1000.0 * own).round() / 10.0);
    let table = Table::new()
        .with("method", column(&backtest.methods, name))
        .with("periods", column(&scores, |own| own.periods))
        .with("covered", column(&scores, |own| own.covered))
        .with("bias, %", column(&scores, |own| percent(own.bias)))
        .with("absolute error, %", column(&scores, |own| percent(own.absolute_error)));
    screen.line("The same for other methods:").table(&table);
}

fn series(
    name: &str,
    places: &[f64],
    forecasts: impl Iterator<Item = Option<Prediction>> + Clone,
) -> Series {
    let points = places.iter().copied().zip(forecasts.clone().map(|own| own?.expected));
    Series::new(name, Shape::MarkedLine, points)
        .limits(forecasts.map(|own| Interval::new(own?.lower?, own?.upper?)))
}

fn panel(periods: &[Period], ages: &str, counted: &str) -> (Panel, Vec<f64>) {
    let (axis, places) = period_axis(periods, ages);
    (Panel::new(axis, Axis::linear(format!("{counted} in the period")).including(0.0)), places)
}

pub(super) fn ahead(outcome: &Outcome, ages: &str, counted: &str) -> Option<Panel> {
    let (panel, places) = panel(&outcome.periods, ages, counted);
    let forecasts = outcome.by_period.iter().map(|own: &Option<PeriodForecast>| (*own)?.prediction);
    (!places.is_empty())
        .then(|| panel.title("To come, by period").series(series("forecast", &places, forecasts)))
}

pub(super) fn behind(backtest: &Backtest, ages: &str, counted: &str) -> Panel {
    let (panel, places) = panel(&backtest.periods, ages, counted);
    let actual = places.iter().copied().zip(backtest.actual.iter().copied());
    panel
        .title("Backtest: each period, forecast from the data before it")
        .series(series("forecast", &places, backtest.methods[0].forecasts.iter().copied()))
        .series(Series::new("what came", Shape::Markers, actual))
}
