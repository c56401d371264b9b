//! The early warning of `wobs screen`.

use wobs::screen::Outcome;
use wobs::stats::np::Nonparametric;
use wobs::{Context, Error};
use wobs_data::engine::words::grouped;
use wobs_data::{McfEstimator, Sample, Variance, Window};
use wobs_plot::{Axis, Figure, Panel, Series, Shape, Tile};

use crate::axes::Axes;
use crate::cells::without;
use crate::phrases::percent;
use crate::screen::Screen;
use crate::trace::grid;
use crate::{Scale, counted, number};

const MAX_COHORTS: usize = 48;
/// One colour of the eight is the other cohorts'.
const MAX_COLOURS: usize = 7;
const MAX_CAUSES: usize = 2;
const MAX_COLUMNS: f64 = 24.0;
/// A cohort is drawn only as far as this share of its units has come, as beyond it one event jumps.
const LEAST_SHARE: f64 = 0.1;
/// The ratios to all cohorts together between the five shades.
const STEPS: [f64; 4] = [0.5, 0.8, 1.25, 2.0];
const SHADES: [&str; 5] =
    ["under 0.5 times all cohorts", "0.5 to 0.8", "0.8 to 1.25", "1.25 to 2", "over 2 times"];

fn title(outcome: &Outcome) -> String {
    let column = outcome.input.options.by.as_deref().unwrap_or("group");
    let causes = match outcome.causes.len() {
        0 => String::new(),
        count => format!(" and {}", counted(count as u64, "cause")),
    };
    let cohorts = counted(outcome.cohorts.len() as u64, "cohort");
    format!(
        "Screening of {cohorts} by {column}{causes}, from {}",
        counted(outcome.sample.event_count(), "event")
    )
}

/// What is flagged, and then each cohort's total.
pub fn text(outcome: &Outcome) -> String {
    let (mut screen, flagged) = (Screen::about(&outcome.input), outcome.flagged());
    screen.line(title(outcome)).line(format!(
        "Chance of any false flag: at most {}, over {} in {}",
        percent(outcome.options.false_alarms),
        counted(outcome.screened.tests, "test"),
        counted(outcome.looks.len().max(1) as u64, "look"),
    ));
    screen.line(format!(
        "Ordinary cohorts are taken to differ by {:.0}%",
        100.0 * outcome.screened.spread
    ));
    screen
        .line(format!("Confidence intervals of the ratios: {}", percent(outcome.options.level)))
        .gap();
    if flagged.is_empty() {
        screen.line("Nothing is flagged.");
    } else {
        let hidden = ["first_flagged", "p_value", "flagged", "uncompared"];
        let table = without(
            &outcome.table(flagged.into_iter()),
            &hidden[usize::from(!outcome.looks.is_empty())..],
        );
        screen.line("Flagged:").table(&table);
    }
    let hidden = ["cause", "p_value_adjusted", "first_flagged", "uncompared"];
    screen
        .gap()
        .line("Each cohort in all:")
        .table(&without(&outcome.table(outcome.totals().iter()), &hidden))
        .finish()
}

/// A heat map of cohorts by age, above their curves with the flagged ones picked out.
///
/// # Errors
/// If the work is cancelled.
pub fn figure(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    context.install(|| draw(outcome, context))
}

/// The nonparametric MCF of 1,000 units, as far as enough of them are at risk.
fn curve(sample: &Sample, ages: &[f64]) -> Vec<Option<f64>> {
    let at_risk = sample.at_risk(ages);
    let least = LEAST_SHARE * at_risk.iter().copied().max().unwrap_or(0) as f64;
    let reach = at_risk.iter().rposition(|&units| units as f64 >= least).unwrap_or(0);
    let start = sample.risk_sets().watched().first().map_or(f64::INFINITY, |own| own.start);
    let fitted = Nonparametric::new().variance(Variance::Poisson).fit(sample);
    let estimates = fitted.map(|fit| fit.at(ages)).unwrap_or_default();
    let value = |place: usize| {
        Some(1000.0 * (*estimates.get(place)?)?.mcf)
            .filter(|_| place <= reach && ages[place] >= start)
    };
    (0..ages.len()).map(value).collect()
}

fn draw(outcome: &Outcome, context: &Context) -> Result<Figure, Error> {
    let (flagged, totals) = (outcome.flagged(), outcome.totals());
    let is_flagged = |cohort: usize| flagged.iter().any(|own| own.cohort == cohort);
    let mut figure = Figure::new(title(outcome));
    let mut cohorts = outcome.sample.split(&outcome.cohort_of)?;
    if cohorts.len() > MAX_COHORTS {
        figure = figure.note(format!(
            "Of {} cohorts, the worst {MAX_COHORTS} are shown.",
            grouped(cohorts.len())
        ));
        let badness = |cohort: u32| {
            totals[cohort as usize].p_value.unwrap_or(1.0) - f64::from(is_flagged(cohort as usize))
        };
        cohorts.sort_by(|a, b| badness(a.0).total_cmp(&badness(b.0)));
        cohorts.truncate(MAX_COHORTS);
        cohorts.sort_by_key(|own| own.0);
    }
    let marks = if flagged.is_empty() {
        "Nothing is flagged."
    } else {
        "A star marks a cohort that is flagged, in all or for a cause."
    };
    let axes = Axes::of(&outcome.input, Scale::Linear).per(1000.0);
    let (unit, time) =
        outcome.month.map_or((1.0, axes.time.as_str()), |month| (month, "months in service"));
    let across = Axis::linear(time).including(outcome.sample.origin() / unit);
    let name = |cohort: u32| {
        format!(
            "{}{}",
            if is_flagged(cohort as usize) { "* " } else { "" },
            outcome.cohorts[cohort as usize]
        )
    };
    let map = Panel::rows(across.clone(), cohorts.iter().map(|own| name(own.0)))
        .title(format!("{} so far", axes.value));
    figure = figure.note(marks).panel(map.tiles(SHADES, tiles(outcome, &cohorts, unit)));

    let (mut causes, mut coloured) = (vec![None], Vec::new());
    for own in &flagged {
        causes.extend(
            (!causes.contains(&own.cause) && causes.len() <= MAX_CAUSES).then_some(own.cause),
        );
        coloured.extend(
            (!coloured.contains(&own.cohort) && coloured.len() < MAX_COLOURS).then_some(own.cohort),
        );
    }
    let ages = grid(&outcome.sample, outcome.sample.horizon(), Scale::Linear);
    cohorts.sort_by_key(|own| is_flagged(own.0 as usize));
    for cause in causes {
        let heading = cause.map_or("All events", |at| &outcome.causes[at]);
        let mut panel =
            Panel::new(across.clone(), Axis::linear(&axes.value).including(0.0)).title(heading);
        for (cohort, sample) in cohorts.iter().take_while(|_| !context.is_cancelled()) {
            let sample = sample.excerpt(sample.units().map(|unit| {
                let is_kept = move |own: &wobs_data::Event| {
                    cause.is_none_or(|at| own.cause() == Some(at as u32))
                };
                (unit, unit.copies() as f64, unit.events().iter().copied().filter(is_kept))
            }));
            let (cohort, points) =
                (*cohort as usize, ages.iter().map(|age| age / unit).zip(curve(&sample, &ages)));
            panel = panel.series(match () {
                () if coloured.contains(&cohort) => {
                    Series::new(&outcome.cohorts[cohort], Shape::Line, points)
                }
                () if flagged.is_empty() && cohorts.len() <= MAX_COLOURS => {
                    Series::new(&outcome.cohorts[cohort], Shape::Line, points)
                }
                () if is_flagged(cohort) => {
                    Series::new("other flagged cohorts", Shape::Line, points)
                }
                () => Series::new("not flagged", Shape::Line, points).muted(),
            });
        }
        figure = figure.panel(panel);
    }
    Ok(figure)
}

/// `unit` is the age that the axis counts as 1.
fn tiles(outcome: &Outcome, cohorts: &[(u32, Sample)], unit: f64) -> Vec<Tile> {
    let (origin, range) =
        (outcome.sample.origin(), outcome.sample.horizon() - outcome.sample.origin());
    let width = match outcome.month.filter(|month| range >= 3.0 * month) {
        Some(month) => month * (range / month / MAX_COLUMNS - 1e-9).ceil(),
        None => range / MAX_COLUMNS,
    };
    let columns = (range / width + 1e-9) as u32;
    let ends: Vec<f64> =
        (1..=columns).map(|step| (origin + f64::from(step) * width).min(origin + range)).collect();
    let Ok(pooled) = Nonparametric::new().variance(Variance::Poisson).fit(&outcome.sample) else {
        return Vec::new();
    };
    let all = pooled.at(&ends);
    let mut tiles = Vec::new();
    for (row, (_, sample)) in cohorts.iter().enumerate() {
        // A cohort that entered late is held against the same ages of the rest.
        let start =
            sample.risk_sets().watched().first().map(|own| own.start).filter(|&own| own > origin);
        let missed = start.and_then(|age| pooled.at(&[age])[0]).map_or(0.0, |own| own.mcf);
        for ((end, own), all) in ends.iter().zip(curve(sample, &ends)).zip(&all) {
            let Some((own, all)) = own.zip(all.map(|all| 1000.0 * (all.mcf - missed))) else {
                continue;
            };
            let shade = if all > 0.0 { STEPS.partition_point(|step| step * all <= own) } else { 2 };
            let label =
                if own < 10.0 { number((10.0 * own).round() / 10.0) } else { number(own.round()) };
            tiles.push(Tile::new(row, Window::new((end - width) / unit, end / unit), shade, label));
        }
    }
    tiles
}
