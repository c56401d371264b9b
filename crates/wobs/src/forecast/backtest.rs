//! Forecasts of the last periods from the data before each, by the chosen method and by its rivals.

use rayon::prelude::*;
use wobs_fleet::{FleetError, Outlook, Standing};
use wobs_io::Remedy;
use wobs_nhpp::{Model, Nhpp, Prediction};

use super::Estimator;
use super::in_time::PeriodForecast;
use super::plan::{Part, Plan};
use crate::every::{Every, Schedule};
use crate::notice::Notices;
use crate::{Context, Error, Notice, Period, counted, number};

/// A cut this near the end of a count's period, as a share of the greatest age, is at that end.
const SAME_AGE: f64 = 1e-6;

/// How the last periods would have been forecast.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Backtest {
    /// The periods. Without dates, they are ages counted back from the end of each unit's records.
    pub periods: Vec<Period>,
    /// What came, or was reported, in each.
    pub actual: Vec<f64>,
    /// The chosen method, and then the others.
    pub methods: Vec<Trial>,
}

/// One method's forecasts in a [`Backtest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// Its estimator.
    pub estimator: Estimator,
    /// The name of its model, if it has one.
    pub model: Option<&'static str>,
    /// Its forecast of each period, if the data before it allow one.
    pub forecasts: Vec<Option<Prediction>>,
}

/// How one method of a [`Backtest`] did, over the periods that it could forecast.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The number of those periods.
    pub periods: u64,
    /// How many of them its interval covered.
    pub covered: u64,
    /// The sum of its errors over the sum of what came: above 0 if it forecast too much.
    pub bias: Option<f64>,
    /// The same for the sizes of its errors.
    pub absolute_error: Option<f64>,
}

impl Backtest {
    /// How a method did.
    pub fn score(&self, trial: &Trial) -> Score {
        let (mut score, mut sums) =
            (Score { periods: 0, covered: 0, bias: None, absolute_error: None }, [0.0; 3]);
        for (forecast, &actual) in trial.forecasts.iter().zip(&self.actual) {
            let Some(Prediction { expected: Some(expected), lower, upper, .. }) = *forecast else {
                continue;
            };
            score.periods += 1;
            score.covered += u64::from(
                lower.is_some_and(|own| own <= actual) && upper.is_some_and(|own| actual <= own),
            );
            sums = [
                sums[0] + actual,
                sums[1] + expected - actual,
                sums[2] + (expected - actual).abs(),
            ];
        }
        let [bias, absolute_error] =
            [sums[1], sums[2]].map(|sum| (sums[0] > 0.0).then(|| sum / sums[0]));
        Score { bias, absolute_error, ..score }
    }
}

pub(super) fn run(
    plan: &Plan<'_>,
    every: Every,
    count: usize,
    notices: &mut Notices,
    context: &Context,
) -> Result<Backtest, Error> {
    let Schedule { periods, edges } = last_periods(plan, every, count)?;
    let spans: Vec<[f64; 2]> = edges.windows(2).map(|own| [-own[0], -own[1]]).collect();
    let parts = parts(plan);
    check_cuts(plan, &parts, &spans)?;
    let actual = |span: &[f64; 2]| {
        let of_part = |(part, standings): &(&Part, Vec<_>)| {
            plan.projection(part, plan.chosen()).actual(&part.sample, standings, *span)
        };
        parts.iter().map(of_part).sum()
    };

    let (chosen, process) = (plan.chosen(), plan.process);
    let mut rivals = vec![(chosen.0, chosen.1.map(|_| process.model.clone()))];
    let others =
        [Model::Power, Model::Loglinear, Model::Hpp].map(|model| (Estimator::Nhpp, Some(model)));
    for rival in others.into_iter().chain([(Estimator::Np, Some(process.model.clone()))]) {
        rivals.extend((rival != rivals[0]).then_some(rival));
    }
    let (step, total) =
        (context.step("forecasts of the past"), (rivals.len() * spans.len()) as u64);
    let mut methods = Vec::new();
    for (estimator, model) in rivals {
        let fitter: Option<Nhpp> = model.clone().map(|model| process.estimator().model(model));
        let forecast = |span: &[f64; 2]| {
            let mut sum = Some(Outlook::default());
            for (part, standings) in &parts {
                match plan.projection(part, (estimator, fitter.clone())).backtest(
                    &part.sample,
                    standings,
                    *span,
                ) {
                    Err(FleetError::Cancelled) => return Err(wobs_data::Cancelled.into()),
                    found => sum = sum.zip(found.ok()).map(|(sum, own)| sum.plus(own)),
                }
            }
            step.advance(1, total);
            Ok(sum
                .map(|own| PeriodForecast::new(&own, plan.options.level))
                .transpose()?
                .and_then(|own| own.prediction))
        };
        let forecasts = spans.par_iter().map(forecast).collect::<Result<_, Error>>()?;
        methods.push(Trial { estimator, model: model.map(|own| own.name()), forecasts });
    }

    let backtest = Backtest { periods, actual: spans.iter().map(actual).collect(), methods };
    let done = backtest.score(&backtest.methods[0]).periods;
    if done < count as u64 {
        let message = format!(
            "the backtest forecasts {done} of its {}: before the others the data have too few events, or too few ages",
            counted(count as u64, "period")
        );
        let remedy = match done {
            0 => Remedy::new("for shorter periods").ask("every", "WIDTH"),
            _ => Remedy::new("for fewer").set("backtest", done),
        };
        notices.add(Notice::new("backtest_too_long", message).remedy(remedy));
    }
    Ok(backtest)
}

/// Each group with its standings. Without a calendar nothing says when a unit retired, so that is
/// taken to be before all the periods.
fn parts<'a>(plan: &'a Plan<'_>) -> Vec<(&'a Part, Vec<Standing>)> {
    let moved = |mut own: Standing| {
        if plan.present.now.is_none() && own.retired_at.is_some() {
            own.age += 2.0 * plan.data.sample.horizon();
        }
        own
    };
    plan.parts
        .iter()
        .map(|part| (part, part.standings.iter().copied().map(moved).collect()))
        .collect()
}

/// The last `count` periods, as far as the records go back.
fn last_periods(plan: &Plan<'_>, every: Every, count: usize) -> Result<Schedule, Error> {
    let ages = plan.data.sample.units().zip(&plan.present.standings);
    let records = ages
        .filter_map(|(unit, own)| Some(own.age - unit.windows().first()?.start))
        .fold(0.0, f64::max);
    let back = match every {
        Every::Width(width) => width * (count as f64).min((records / width).ceil()).max(1.0),
        Every::Months(_) => records,
    };
    let mut schedule = plan.schedule(every, [-back, 0.0])?;
    let surplus = schedule.periods.len().saturating_sub(count);
    schedule.periods.drain(..surplus);
    schedule.edges.drain(..surplus);
    Ok(schedule)
}

fn check_cuts(
    plan: &Plan<'_>,
    parts: &[(&Part, Vec<Standing>)],
    spans: &[[f64; 2]],
) -> Result<(), Error> {
    let Some(ends) = &plan.data.periods else { return Ok(()) };
    let slack = SAME_AGE * plan.data.sample.horizon();
    let splits = |age: &f64| {
        *age > slack
            && ends
                .get(ends.partition_point(|&end| end < age - slack))
                .is_some_and(|&end| end > age + slack)
    };
    let standings = parts.iter().flat_map(|own| &own.1);
    match standings.flat_map(|own| spans.iter().map(|span| own.age - span[0])).find(splits) {
        None => Ok(()),
        Some(age) => {
            let message = format!(
                "a period would start at age {}, inside one of the file's own, whose count cannot be split",
                number(age)
            );
            let remedy = Remedy::new("for a multiple of the file's periods").ask("every", "WIDTH");
            Err(Error::data("count_split", message).about("backtest").remedy(remedy))
        }
    }
}
