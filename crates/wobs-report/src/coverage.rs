//! The coverage of confidence intervals in simulated data.

use wobs::coverage::{GroupCoverage, Outcome};
use wobs::io::Table;
use wobs::stats::sim::Coverage;
use wobs_data::Interval;
use wobs_plot::{Axis, Figure, Panel, Series, Shape};

use crate::cells::column;
use crate::phrases::{label, percent};
use crate::screen::Screen;
use crate::trace::{MAX_CURVES, MAX_PANELS};
use crate::{counted, number};

fn title(Outcome { options, .. }: &Outcome) -> String {
    let (level, datasets) =
        (percent(options.interval.level), counted(options.datasets, "data set"));
    format!("Coverage of {level} intervals in {datasets}, simulated in these windows")
}

/// What was simulated from, each procedure's coverage, and which fall short.
pub fn text(outcome: &Outcome) -> String {
    let mut screen = Screen::about(&outcome.input);
    screen.line(title(outcome)).estimator(&outcome.method, None);
    let resamples = outcome
        .resamples
        .map(|count| format!("; bootstraps take {}", counted(count as u64, "resample")));
    screen.line(format!(
        "Variance: {}{}",
        outcome.method.variance.name(),
        resamples.unwrap_or_default()
    ));
    for GroupCoverage { group, truth, .. } in &outcome.groups {
        let (label, model, variance) = (label(group), truth.model, number(truth.frailty_variance));
        screen.line(format!(
            "{label}Truth: the fitted {model} intensity, with a frailty of variance {variance}"
        ));
    }
    screen.table(&brief_table(&outcome.groups));
    for own in &outcome.groups {
        let label = label(&own.group);
        if let Some(whole) = &own.whole_curve {
            let (coverage, error) = (100.0 * whole.coverage, 100.0 * whole.mc_se);
            screen.line(format!(
                "{label}The band held the whole curve in {coverage:.1}% of the data sets (± {error:.1})."
            ));
            continue;
        }
        let (short, holding): (Vec<_>, Vec<_>) =
            outcome.procedures.iter().cloned().partition(|name| own.falling_short.contains(name));
        let lists =
            [("Reach the level within Monte Carlo error", holding), ("Fall short of it", short)];
        for (what, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            screen.line(format!("{label}{what}: {}", names.join(", ")));
        }
    }
    screen.line(outcome.assumption).finish()
}

fn brief_table(groups: &[GroupCoverage]) -> Table {
    let rows =
        || groups.iter().flat_map(|own| own.coverage.iter().map(|found| (&own.group, found)));
    let share =
        |cell: fn(&Coverage) -> f64| column(rows(), |row| (1000.0 * cell(row.1)).round() / 1000.0);
    let mut table = Table::new();
    if groups.iter().any(|own| own.group.is_some()) {
        table = table.with("group", column(rows(), |row| row.0.as_deref()));
    }
    table
        .with("ci", column(rows(), |row| row.1.procedure.as_str()))
        .with("time", column(rows(), |row| row.1.age))
        .with("truth", column(rows(), |row| row.1.truth))
        .with("coverage", share(|found| found.coverage))
        .with("mc_se", share(|found| found.mc_se))
        .with("median_width", column(rows(), |row| row.1.median_width))
        .with("unbounded", share(|found| found.unbounded))
}

/// Each procedure's coverage beside the level that it claims.
pub fn figure(outcome: &Outcome) -> Figure {
    let estimator = outcome.method.name();
    let note =
        format!("Estimator: {estimator}. Bars: two Monte Carlo errors each way. Line: the level.");
    let mut figure = Figure::new(title(outcome)).note(note).columns(2).one_scale();
    let mut is_cut = outcome.groups.len() > MAX_PANELS;
    for own in outcome.groups.iter().take(MAX_PANELS) {
        let procedures: Vec<_> = own.coverage.chunk_by(|a, b| a.procedure == b.procedure).collect();
        let names = procedures.iter().map(|ages| ages[0].procedure.as_str());
        let mut panel = Panel::rows(Axis::linear("coverage, %").including(100.0), names)
            .title(own.group.as_deref().unwrap_or(""))
            .rule(100.0 * outcome.options.interval.level);
        let ages = procedures.first().copied().unwrap_or_default();
        is_cut |= ages.len() > MAX_CURVES;
        for (place, first) in ages.iter().enumerate().take(MAX_CURVES) {
            let found = || procedures.iter().map(|ages| &ages[place]);
            let name = match outcome.options.at {
                None if place < 2 => ["half-way", "at the horizon"][place].into(),
                _ => format!("{} {}", outcome.input.time_name, number(first.age)),
            };
            let points = (0..).map(f64::from).zip(found().map(|own| 100.0 * own.coverage));
            let bars = found().map(|own| {
                let [lower, upper] =
                    [-2.0, 2.0].map(|z| 100.0 * (own.coverage + z * own.mc_se).clamp(0.0, 1.0));
                Interval::new(lower, upper)
            });
            panel = panel.series(Series::new(name, Shape::Markers, points).limits(bars));
        }
        figure = figure.panel(panel);
    }
    match is_cut {
        true => figure
            .note(format!("Only the first {MAX_CURVES} ages and {MAX_PANELS} groups are shown.")),
        false => figure,
    }
}
