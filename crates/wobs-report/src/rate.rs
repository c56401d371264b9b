//! Rates, the MTBF and the bad actors.

use wobs::Period;
use wobs::rate::{GroupRates, Outcome};
use wobs::stats::fleet::{Rate, UnitRate};
use wobs_data::Interval;
use wobs_data::engine::words::grouped;
use wobs_plot::{Axis, Figure, Panel, Series, Shape};

use crate::axes::period_axis;
use crate::cells::without;
use crate::phrases::{self, percent};
use crate::screen::Screen;
use crate::trace::{MAX_BANDS, MAX_CURVES};
use crate::{SIGNIFICANCE, counted, number, p_in_words};

/// Rows of a figure that can be read at a glance.
const MAX_ROWS: usize = 25;

fn title(outcome: &Outcome) -> String {
    let Rate { units, events, exposure, .. } = outcome.total;
    let (exposure, time) = (grouped(number(exposure)), &outcome.input.time_name);
    format!(
        "{} of {}, in an exposure of {exposure} ({time})",
        counted(events, "event"),
        counted(units, "unit")
    )
}

fn rate_name(outcome: &Outcome) -> String {
    if outcome.options.per == Some(365.25) && outcome.input.time_name == "days" {
        return "events per unit a year".into();
    }
    let per = outcome.options.per.map_or("unit".into(), |per| grouped(number(per)));
    format!("events per {per} of exposure ({})", outcome.input.time_name)
}

/// The MTBF, its trend, and the table of groups, periods or units.
pub fn text(outcome: &Outcome) -> String {
    let Outcome { total, options, groups, .. } = outcome;
    let mut screen = Screen::about(&outcome.input);
    screen.line(title(outcome));
    let interval = total.mtbf_interval().map(|own| [own.lower, own.upper].map(number));
    match (total.mtbf(), interval) {
        (Some(mtbf), Some([lower, upper])) => {
            _ = screen.line(format!("MTBF: {}, from {lower} to {upper}", number(mtbf)))
        }
        (None, Some([lower, _])) => _ = screen.line(format!("MTBF: at least {lower}")),
        _ => {}
    }
    if let Some(trend) = outcome.trend {
        let verdict = match trend.p_value <= SIGNIFICANCE {
            true if trend.statistic > 0.0 => "the rate is rising",
            true => "the rate is falling",
            false => "none is evident",
        };
        let over = if outcome.is_trend_dated { "the calendar" } else { "age" };
        screen.line(format!(
            "Trend over {over}: {verdict} (Laplace test, {})",
            p_in_words(trend.p_value)
        ));
    }
    screen.line(format!("Rates: {}", rate_name(outcome)));
    screen.line(format!("Confidence intervals: {}, exact for a Poisson process and wider where the dispersion is above 1", percent(options.level)));
    if !outcome.periods.is_empty() {
        let is_dated = matches!(outcome.periods[0], Period::Dates { .. });
        screen.table(&without(
            &outcome.period_table(),
            if is_dated { &["start", "end"] } else { &[] },
        ));
    }
    if options.per_unit {
        for own in groups {
            let flagged = units(own)
                .filter(|unit| unit.is_flagged)
                .map(|unit| own.sample.unit(unit.row).copies());
            let (label, flagged) = (phrases::label(&own.group), counted(flagged.sum(), "unit"));
            screen.line(format!("{label}Standing out beyond chance: {flagged}"));
        }
        let has_copies = groups.iter().any(|own| own.sample.units().any(|unit| unit.copies() > 1));
        let hidden = ["copies", "mtbf_lower", "mtbf_upper", "cost_lower", "cost_upper"];
        screen.table(&without(&outcome.unit_table(), &hidden[has_copies.into()..]));
    }
    if outcome.input.options.by.is_some() {
        screen.table(&without(&outcome.group_table(), &["trend", "trend_p_value"]));
    }
    if outcome.input.options.by.is_some() || options.per_unit || !outcome.periods.is_empty() {
        screen.line("All together:");
    }
    screen.table(&outcome.total_table()).finish()
}

fn units(group: &GroupRates) -> impl Iterator<Item = &UnitRate> {
    group.units.iter().flat_map(|all| &all.ranked)
}

/// The rate and the MTBF by period, or else the rates of the worst units or groups.
pub fn figure(outcome: &Outcome) -> Figure {
    let note = format!(
        "Confidence intervals: {}. The black line is for all together.",
        percent(outcome.options.level)
    );
    let figure = Figure::new(title(outcome)).note(note);
    match () {
        () if !outcome.periods.is_empty() => by_period(outcome, figure),
        () if outcome.options.per_unit => by_unit(outcome, figure),
        () => by_group(outcome, figure),
    }
}

fn rates<'a>(
    outcome: &Outcome,
    name: &str,
    shape: Shape,
    points: impl Iterator<Item = (f64, &'a Rate)> + Clone,
) -> Series {
    let per = outcome.options.per.unwrap_or(1.0);
    let limits = points.clone().map(|(_, own)| {
        own.interval.and_then(|own| Interval::new(own.lower * per, own.upper * per))
    });
    Series::new(name, shape, points.map(|(at, own)| (at, own.rate.map(|rate| rate * per))))
        .limits(limits)
}

fn overall(outcome: &Outcome) -> f64 {
    outcome.total.rate.unwrap_or(0.0) * outcome.options.per.unwrap_or(1.0)
}

/// The groups with the highest rates, worst first.
fn worst(outcome: &Outcome, most: usize, figure: Figure) -> (Vec<&GroupRates>, Figure) {
    let mut groups: Vec<&GroupRates> = outcome.groups.iter().collect();
    groups.sort_by(|a, b| b.total.rate.unwrap_or(-1.0).total_cmp(&a.total.rate.unwrap_or(-1.0)));
    let note = format!(
        "Of {} groups, the {most} with the highest rates are shown.",
        grouped(groups.len())
    );
    let figure = if groups.len() > most { figure.note(note) } else { figure };
    groups.truncate(most);
    (groups, figure)
}

fn by_period(outcome: &Outcome, figure: Figure) -> Figure {
    let (axis, places) = period_axis(&outcome.periods, &outcome.input.time_name);
    let mtbf = format!("MTBF ({})", outcome.input.time_name);
    let mut above = Panel::new(axis.clone(), Axis::linear(rate_name(outcome)).including(0.0))
        .rule(overall(outcome));
    let mut below = Panel::new(axis, Axis::linear(mtbf).including(0.0))
        .rule(outcome.total.mtbf().unwrap_or(0.0));
    let (shown, mut figure) = worst(outcome, MAX_CURVES, figure);
    let has_intervals = shown.len() <= MAX_BANDS;
    if !has_intervals {
        figure = figure.note(phrases::too_many_for_intervals());
    }
    for own in shown {
        let (name, points) =
            (own.group.as_deref().unwrap_or(""), places.iter().copied().zip(&own.periods));
        let mut both = [
            rates(outcome, name, Shape::MarkedLine, points.clone()),
            Series::new(name, Shape::MarkedLine, points.map(|(at, own)| (at, own.mtbf()))),
        ];
        if !has_intervals {
            both = both.map(|series| series.limits(std::iter::repeat(None)));
        }
        let [rate, mtbf] = both;
        (above, below) = (above.series(rate), below.series(mtbf));
    }
    figure.panel(above).panel(below)
}

fn by_group(outcome: &Outcome, figure: Figure) -> Figure {
    let (shown, figure) = worst(outcome, MAX_ROWS, figure);
    let names = shown.iter().map(|own| own.group.as_deref().unwrap_or("all units"));
    let panel =
        Panel::rows(Axis::linear(rate_name(outcome)).including(0.0), names).rule(overall(outcome));
    let points = shown.iter().enumerate().map(|(row, own)| (row as f64, &own.total));
    figure.panel(panel.series(rates(outcome, "", Shape::Markers, points)))
}

fn by_unit(outcome: &Outcome, mut figure: Figure) -> Figure {
    let mut shown: Vec<_> =
        outcome.groups.iter().flat_map(|own| units(own).map(move |unit| (own, unit))).collect();
    let shrunken = |unit: &UnitRate| unit.shrunken_rate.unwrap_or(-1.0);
    if shown.len() > MAX_ROWS {
        figure = figure
            .note(format!("Of {} units, the worst {MAX_ROWS} are shown.", grouped(shown.len())));
        shown.sort_by(|a, b| {
            b.1.is_flagged.cmp(&a.1.is_flagged).then(shrunken(b.1).total_cmp(&shrunken(a.1)))
        });
        shown.truncate(MAX_ROWS);
    }
    shown.sort_by(|a, b| shrunken(b.1).total_cmp(&shrunken(a.1)));
    if shown.iter().any(|own| own.1.is_flagged) {
        figure = figure.note("A star marks a unit that stands out beyond chance.");
    }
    let name = |(own, unit): &(&GroupRates, &UnitRate)| {
        format!("{}{}", if unit.is_flagged { "* " } else { "" }, own.sample.unit(unit.row).name())
    };
    let (rows, per) = (
        shown.iter().enumerate().map(|(row, own)| (row as f64, own.1)),
        outcome.options.per.unwrap_or(1.0),
    );
    let panel =
        Panel::rows(Axis::linear(rate_name(outcome)).including(0.0), shown.iter().map(name))
            .rule(overall(outcome))
            .series(rates(
                outcome,
                "its own rate",
                Shape::Markers,
                rows.clone().map(|(row, unit)| (row, &unit.own)),
            ))
            .series(Series::new(
                "shrunken towards the rest",
                Shape::Markers,
                rows.map(|(row, unit)| (row, unit.shrunken_rate.map(|own| own * per))),
            ));
    figure.panel(panel)
}
