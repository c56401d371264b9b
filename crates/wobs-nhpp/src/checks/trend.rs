//! Tests of a constant rate.
//!
//! Given its count, a unit with a constant rate has its events spread evenly over its windows.
//! Laplace's test compares their ages with the mean watched age, and that of MIL-HDBK-189 takes the
//! share of the unit's watched time that had passed at each.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::checked_gamma_lr;
use wobs_data::engine::is_after;
use wobs_data::{Sample, Unit, Window};
use wobs_math::distributions::{chi_squared_tail, normal_tail};

use super::{LEAST_EVENTS, Tested, Untestable, enough, outcome};

/// The robust test takes its variance from the differences between units.
const LEAST_UNITS: u64 = 3;
/// Past this many degrees of freedom, χ² is taken by its cube root and Student's law as normal.
const MANY: f64 = 1e6;

/// One unit's watched ages and events. Ages are shares of the horizon, so no square overflows.
struct Watch {
    time: f64,
    mean: f64,
    variance: f64,
    events: f64,
    /// The sum of the events' ages, each less `mean`.
    lateness: f64,
}

impl Watch {
    fn new(unit: Unit<'_>, scale: f64) -> Watch {
        let length = |window: &Window| window.length() * scale;
        let middle = |window: &Window| window.start * scale + length(window) / 2.0;
        let time: f64 = unit.windows().iter().map(length).sum();
        let average = |value: &dyn Fn(&Window) -> f64| match time > 0.0 {
            true => unit.windows().iter().map(|w| length(w) * value(w)).sum::<f64>() / time,
            false => 0.0,
        };
        let mean: f64 = average(&middle);
        let variance: f64 = average(&|w| (middle(w) - mean).powi(2) + length(w).powi(2) / 12.0);
        let (mut events, mut lateness): (f64, f64) = (0.0, 0.0);
        for event in unit.events() {
            events += f64::from(event.count);
            lateness += f64::from(event.count) * (event.age * scale - mean);
        }
        Watch { time, mean, variance, events, lateness }
    }
}

/// The age of the event that ended the unit's watch, if one did. It was bound to lie there, so it
/// says nothing of a trend.
pub(super) fn stopping_age(unit: Unit<'_>) -> Option<f64> {
    let (event, window) = (unit.events().last()?, unit.windows().last()?);
    (!is_after(window.end, event.age)).then_some(event.age)
}

pub(super) fn tests(sample: &Sample) -> [Tested; 3] {
    let scale: f64 = 1.0 / sample.horizon();
    let watches: Vec<Watch> = sample.units().map(|unit| Watch::new(unit, scale)).collect();
    [laplace(sample, &watches, scale), handbook(sample), robust(sample, &watches)]
}

fn laplace(sample: &Sample, watches: &[Watch], scale: f64) -> Tested {
    let (mut score, mut variance, mut events): (f64, f64, f64) = (0.0, 0.0, 0.0);
    for (unit, own) in sample.units().zip(watches).filter(|(_, own)| own.time > 0.0) {
        let (copies, stop) = (unit.copies() as f64, stopping_age(unit));
        let free: f64 = own.events - f64::from(stop.is_some());
        score += copies * (own.lateness - stop.map_or(0.0, |age| age * scale - own.mean));
        variance += copies * free * own.variance;
        events += copies * free;
    }
    enough("events before the end of a watch", LEAST_EVENTS, events as u64)?;
    let z: f64 = score / variance.sqrt();
    outcome(z, None, 2.0 * normal_tail(z.abs()))
}

fn handbook(sample: &Sample) -> Tested {
    let (mut statistic, mut events): (f64, f64) = (0.0, 0.0);
    for unit in sample.units() {
        let (copies, windows) = (unit.copies() as f64, unit.windows());
        let total: f64 = windows.iter().map(Window::length).sum();
        let (mut index, mut passed): (usize, f64) = (0, 0.0);
        for event in unit.events() {
            while index + 1 < windows.len() && is_after(event.age, windows[index].end) {
                (index, passed) = (index + 1, passed + windows[index].length());
            }
            let watched: f64 = passed + (event.age - windows[index].start);
            if watched <= 0.0 {
                return Err(Untestable::EventAtStart { unit: unit.name().into_owned() });
            }
            statistic += 2.0 * copies * f64::from(event.count) * (total / watched).ln();
            events += copies * f64::from(event.count);
        }
        events -= copies * f64::from(stopping_age(unit).is_some());
    }
    enough("events before the end of a watch", LEAST_EVENTS, events as u64)?;
    let above: f64 = chi_squared_above(statistic, 2.0 * events);
    // 1 less the upper tail would have no digits left far out.
    let below: f64 = match 2.0 * events > MANY {
        true => normal_tail(-cube_root_score(statistic, 2.0 * events)),
        false => checked_gamma_lr(events, statistic / 2.0).unwrap_or(1.0 - above),
    };
    outcome(statistic, Some(2.0 * events), 2.0 * above.min(below))
}

/// Wilson and Hilferty (1931).
fn cube_root_score(statistic: f64, freedom: f64) -> f64 {
    let ninth: f64 = 2.0 / (9.0 * freedom);
    ((statistic / freedom).cbrt() - 1.0 + ninth) / ninth.sqrt()
}

pub(super) fn chi_squared_above(statistic: f64, freedom: f64) -> f64 {
    match freedom > MANY {
        true => normal_tail(cube_root_score(statistic, freedom)),
        false => chi_squared_tail(statistic, freedom),
    }
}

/// The score for a log-linear trend in the fleet's rate, over its variance between units (Cook and
/// Lawless 2007). With equal windows it is Student's test on the units' scores.
fn robust(sample: &Sample, watches: &[Watch]) -> Tested {
    let sum = |value: &dyn Fn(&Watch) -> f64| -> f64 {
        watches.iter().zip(sample.weights()).map(|(own, copies)| copies * value(own)).sum()
    };
    enough("units with events", LEAST_UNITS, sum(&|own| f64::from(own.events > 0.0)) as u64)?;
    let time: f64 = sum(&|own| own.time);
    let (rate, mean) = (sum(&|own| own.events) / time, sum(&|own| own.time * own.mean) / time);
    let score = |own: &Watch| own.lateness + (own.events - rate * own.time) * (own.mean - mean);
    let information = |own: &Watch| own.time * (own.variance + (own.mean - mean).powi(2));
    let (total, all) = (sum(&score), sum(&information));
    let variance: f64 = sum(&|own| {
        let share: f64 = information(own) / all;
        (score(own) - share * total).powi(2) / (1.0 - share)
    });
    // What is left of a variance of 0 is rounding.
    if variance <= 1e-20 * rate * all {
        return Err(Untestable::NoVariation);
    }
    let freedom: f64 = (1.0 / sum(&|own| (information(own) / all).powi(2)) - 1.0).max(1.0);
    let t: f64 = total / variance.sqrt();
    let tail: f64 = match StudentsT::new(0.0, 1.0, freedom) {
        Ok(law) if freedom <= MANY && t.is_finite() => law.sf(t.abs()),
        _ => normal_tail(t.abs()),
    };
    outcome(t, Some(freedom), 2.0 * tail)
}
