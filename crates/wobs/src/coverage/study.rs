//! The simulation of one group, and what it found.

use wobs_ci::IntervalProcedure;
use wobs_data::{McfEstimator, Sample};
use wobs_io::Remedy;
use wobs_sim::{Coverage, CurveCoverage, Study, ages_after_drops};

use super::{Options, Truth};
use crate::input::Group;
use crate::{Context, Error, Notice, number};

/// A procedure falls short if it is this many Monte Carlo errors below its level: with two ages and
/// eight procedures, chance alone names one in some fifty runs.
const SHORTFALL: f64 = 3.0;
/// After a drop of the risk set, intervals fail most where this many events are expected and the
/// sample may well have none.
const EVENTS_SINCE_DROP: [f64; 2] = [1.0, 2.0];

/// What the simulation found in one group's windows, or in those of all units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupCoverage {
    /// The group's name.
    pub group: Option<String>,
    /// What was simulated from.
    pub truth: Truth,
    /// The coverage of each procedure at each age, by procedure.
    pub coverage: Vec<Coverage>,
    /// The estimator's bias at each age.
    pub bias: Vec<Option<f64>>,
    /// With `band`, how often the band held the whole curve.
    pub whole_curve: Option<CurveCoverage>,
    /// The procedures that are further below their level, at some age, than Monte Carlo error explains.
    pub falling_short: Vec<String>,
}

fn ages(sample: &Sample, options: &Options) -> Result<Vec<f64>, Error> {
    let (origin, horizon) = (sample.origin(), sample.horizon());
    let ages = options.at.clone().unwrap_or_else(|| {
        let after_drops = ages_after_drops(sample, sample.event_count() as f64, &EVENTS_SINCE_DROP);
        let mut ages = vec![origin.midpoint(horizon), horizon];
        ages.extend(after_drops.into_iter().filter(|&age| age != origin.midpoint(horizon)));
        ages
    });
    let Some(&age) = ages.iter().find(|&&age| !sample.spans(age)) else { return Ok(ages) };
    let [shown, origin, horizon] = [age, origin, horizon].map(number);
    let message = format!("{shown} is outside the ages of the data, {origin} to {horizon}");
    let remedy =
        (age > sample.horizon()).then(|| Remedy::new("to move the horizon").set("until", age));
    Err(Error::data("outside_data", message).about("at").with_remedies(remedy))
}

impl GroupCoverage {
    pub(super) fn simulate(
        Group { name, sample }: &Group,
        estimator: &dyn McfEstimator,
        procedures: &[&dyn IntervalProcedure],
        options: &Options,
        context: &Context,
    ) -> Result<GroupCoverage, Error> {
        let (fleet, truth) = options.truth.fleet(sample, &options.curve.model)?;
        let fleet = fleet.with_cancellation(context.cancellation());
        let (interval, step) = (&options.interval, context.step("data sets"));
        let tally = (Study::new(&fleet).estimators(&[estimator]).procedures(procedures))
            .ages(&ages(sample, options)?)
            .level(interval.level)
            .resamples(interval.resamples_if_needed())
            .seed(interval.seed)
            .median_widths(true)
            .whole_curve(interval.band)
            .monotone(interval.band)
            .progress(&|_, _| step.advance(1, options.datasets))
            .run(0..options.datasets)?;

        let (coverage, level) = (tally.coverage(), interval.level);
        let least =
            level - SHORTFALL * (level * (1.0 - level) / tally.datasets().count as f64).sqrt();
        let short = coverage.iter().filter(|own| own.coverage < least);
        let mut falling_short: Vec<_> = short.map(|own| own.procedure.clone()).collect();
        falling_short.dedup();
        Ok(GroupCoverage {
            group: name.clone(),
            truth,
            coverage,
            bias: tally.accuracy().iter().map(|age| age.bias).collect(),
            whole_curve: interval.band.then(|| tally.curve_coverage().pop()).flatten(),
            falling_short,
        })
    }

    pub(super) fn caveats(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for row in &self.coverage {
            if let Some(why) = &row.first_failure {
                let message =
                    format!("some data sets gave no interval, which counts as a miss: {why}");
                notices.push(Notice::new("no_interval", message));
            }
            if row.mean_width.is_none() || row.median_width.is_none() {
                let message = "a width is empty where intervals are mostly missing or unbounded";
                notices.push(Notice::new("not_estimable", message));
            }
        }
        notices
    }
}
