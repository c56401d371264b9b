//! Judges one method along the whole curve of one design.

use indicatif::ProgressBar;
use rand::RngExt;
use rand_distr::Exp1;
use rayon::prelude::*;
use serde::Serialize;
use wobs_ci::{Band, Confidence, Interval, IntervalProcedure, Method};
use wobs_data::{McfEstimator, Sample};
use wobs_math::derive_seed;
use wobs_sim::Fleet;

use super::design::{Design, Realised};
use crate::calibration::measure::NORMAL_SPAN;

/// With this hazard of a terminal event, 39% of units have had one by the last age.
const HAZARD: f64 = 0.5;
/// The midpoint rule on this many slices gives the true curve with terminal events to six digits.
const SLICES: u32 = 1000;
/// A band is judged at each event and this share of its age before it, where a step is furthest
/// from the truth.
const JUST_BEFORE: f64 = 1e-10;

/// What is estimated.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Curve,
    /// The curve of units that have terminal events.
    Mortal,
    /// The curve less that of ten units that are all observed to the end.
    Difference,
}

#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub name: &'static str,
    pub estimator: &'a dyn McfEstimator,
    pub target: Target,
    pub is_band: bool,
    pub datasets: u64,
    pub seed: u64,
}

/// What one trial gave in one design at one age; for a band, along the whole curve.
#[derive(Serialize)]
pub struct Row {
    pub trial: &'static str,
    pub design: u64,
    pub follow_up: String,
    pub units: u64,
    pub process: &'static str,
    pub beta: f64,
    pub expected_events: f64,
    pub age: Option<f64>,
    /// The number of units whose windows hold that age.
    pub at_risk: Option<u64>,
    pub coverage: f64,
    /// At the last age, the median width over 3.92 times the root mean squared error.
    pub width: Option<f64>,
}

/// What one data set gave.
struct Outcome {
    /// At each judged age; for a band, at all ages together.
    covers: Vec<bool>,
    /// At the last age. A missing interval is infinitely wide.
    width: f64,
    error: Option<f64>,
}

/// The data set of this seed, with each history cut short by a terminal event.
fn mortal_sample(fleet: &Fleet, seed: u64) -> anyhow::Result<Sample> {
    let (sample, mut stream) = (fleet.sample(seed)?, wobs_math::stream(seed, &[u64::MAX]));
    let (mut builder, mut deaths) = (Sample::builder(), Vec::new());
    for own in sample.units().flat_map(|unit| (0..unit.copies()).map(move |_| unit)) {
        let (unit, death) = (builder.unit(""), stream.sample::<f64, _>(Exp1) / HAZARD);
        for window in own.windows() {
            builder.window(unit, window.start, window.end);
        }
        for &event in own.events().iter().filter(|event| event.age < death) {
            builder.event(unit, event);
        }
        deaths.push(Some(death));
    }
    Ok(builder.build()?.with_deaths(&deaths)?)
}

fn mortal_truth(fleet: &Fleet, age: f64) -> f64 {
    let at = |slice: f64| age * slice / f64::from(SLICES);
    let rise = |slice: f64| {
        (fleet.mcf(at(slice + 1.0)) - fleet.mcf(at(slice))) * (-HAZARD * at(slice + 0.5)).exp()
    };
    (0..SLICES).map(f64::from).map(rise).sum()
}

impl Trial<'_> {
    pub fn run(&self, design: &Design, bar: &ProgressBar) -> anyhow::Result<Vec<Row>> {
        let Realised { fleet, windows, ages } = design.realise(self.seed)?;
        let other = (self.target == Target::Difference).then(|| design.control(&fleet));
        let other = other.transpose()?;
        let truth = |age: f64| match self.target {
            Target::Curve => fleet.mcf(age),
            Target::Mortal => mortal_truth(&fleet, age),
            Target::Difference => 0.0,
        };
        let truths: Vec<f64> = ages.iter().map(|&age| truth(age)).collect();
        let outcome = |number: u64| {
            let seed = |side| derive_seed(self.seed, &[design.key[0], design.key[1], number, side]);
            let sample = match self.target {
                Target::Mortal => mortal_sample(&fleet, seed(0))?,
                _ => fleet.sample(seed(0))?,
            };
            let other = other.as_ref().map(|fleet| fleet.sample(seed(1))).transpose()?;
            let (mut ages, mut truths) = (ages.clone(), truths.clone());
            let last = ages.len() - 1;
            if self.is_band {
                let events = other.iter().chain([&sample]).flat_map(Sample::event_ages);
                ages.extend(events.flat_map(|&age| [age * (1.0 - JUST_BEFORE), age]));
                truths.extend(ages[last + 1..].iter().map(|&age| truth(age)));
            }
            let mut found = self.estimate(&sample, other.as_ref(), &ages, seed(2));
            found.resize(ages.len(), None);
            let covers = found.iter().zip(&truths).map(|(own, truth)| {
                own.is_some_and(|(_, limits)| (limits.lower..=limits.upper).contains(truth))
            });
            let covers: Vec<bool> = covers.collect();
            bar.inc(1);
            Ok(Outcome {
                covers: if self.is_band { vec![!covers.contains(&false)] } else { covers },
                width: found[last].map_or(f64::INFINITY, |own| own.1.upper - own.1.lower),
                error: found[last].map(|own| own.0 - truths[last]),
            })
        };
        let outcomes: Vec<Outcome> =
            (0..self.datasets).into_par_iter().map(outcome).collect::<anyhow::Result<_>>()?;

        let (at_risk, count) = (windows.at_risk(&ages), outcomes[0].covers.len());
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let row = |index: usize| {
            let covered = outcomes.iter().filter(|own| own.covers[index]).count();
            Row {
                trial: self.name,
                design: design.key[1],
                follow_up: design.follow_up.to_string(),
                units: design.units,
                process: design.process.name(),
                beta: rounded(design.beta),
                expected_events: design.events,
                age: (!self.is_band).then(|| rounded(ages[index])),
                at_risk: (!self.is_band).then(|| at_risk[index]),
                coverage: rounded(covered as f64 / self.datasets as f64),
                width: (index + 1 == count).then(|| rounded(relative_width(&outcomes))),
            }
        };
        Ok((0..count).map(row).collect())
    }

    /// The estimate and its interval at each age, or nothing if the fit fails.
    fn estimate(
        &self,
        sample: &Sample,
        other: Option<&Sample>,
        ages: &[f64],
        seed: u64,
    ) -> Vec<Option<(f64, Interval)>> {
        let (confidence, band) = (Confidence::new().seed(seed), Band::new());
        let procedure: &dyn IntervalProcedure = if self.is_band { &band } else { &Method::LogT };
        let Some(other) = other else {
            let curve = confidence.curve(sample, self.estimator, procedure, ages);
            let pairs =
                curve.into_iter().flat_map(|own| own.estimates.into_iter().zip(own.intervals));
            return pairs.map(|(estimate, limits)| Some((estimate?.mcf, limits?))).collect();
        };
        let curve = match self.is_band {
            true => confidence.difference_band([sample, other], self.estimator, ages),
            false => confidence.difference([sample, other], self.estimator, procedure, ages),
        };
        let differences = curve.into_iter().flat_map(|own| own.differences);
        differences.map(|own| Some((own?.difference, own?.interval?))).collect()
    }
}

fn relative_width(outcomes: &[Outcome]) -> f64 {
    let mut widths: Vec<f64> = outcomes.iter().map(|own| own.width).collect();
    widths.sort_by(f64::total_cmp);
    let squares: Vec<f64> = outcomes.iter().filter_map(|own| Some(own.error?.powi(2))).collect();
    let error = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    widths[widths.len() / 2] / (NORMAL_SPAN * error)
}
