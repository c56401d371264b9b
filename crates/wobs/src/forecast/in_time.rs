//! The forecast by period, for a fleet that changes.

use std::sync::Arc;

use rayon::prelude::*;
use wobs_data::Sample;
use wobs_fleet::{FleetError, Outlook, Projected, Projection, Standing};
use wobs_io::Remedy;
use wobs_nhpp::Prediction;

use super::plan::{Part, Plan};
use super::{Engine, Estimator, GroupForecast};
use crate::notice::Notices;
use crate::{Context, Error, Notice, counted, number};

/// Without a model, a forecast leaves out the ages that no unit has reached. If they are more than
/// this share of the time at risk, it would mislead, and is not given.
pub(super) const TOLERATED: f64 = 0.05;
/// A smaller share than this is what rounding leaves.
const NEGLIGIBLE: f64 = 1e-9;
/// As for a model alone: with fewer events the intervals are rough, and a forecast is far past the data
/// if it outruns them by more than this share of their range.
const FEW_EVENTS: u64 = 10;
const FAR: f64 = 0.5;

/// What is to come in one period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodForecast {
    /// The forecast, unless too much of it is at ages for which there is no rate.
    pub prediction: Option<Prediction>,
    /// The share of its time at risk that is at ages at which no unit was observed.
    pub extrapolated: f64,
}

impl PeriodForecast {
    pub(super) fn new(outlook: &Outlook, level: f64) -> Result<PeriodForecast, Error> {
        let prediction =
            (outlook.unanswered() <= TOLERATED).then(|| outlook.prediction(level)).transpose()?;
        let extrapolated =
            if outlook.extrapolated() > NEGLIGIBLE { outlook.extrapolated() } else { 0.0 };
        Ok(PeriodForecast { prediction, extrapolated })
    }
}

/// One group's fit, with what it takes to fit it for a longer horizon.
#[derive(Debug)]
pub(super) struct Fitted {
    projection: Projection,
    standings: Vec<Standing>,
    projected: Projected,
}

impl Fitted {
    pub(super) fn over(
        &self,
        sample: &Sample,
        horizon: f64,
        level: f64,
    ) -> Result<Option<Prediction>, Error> {
        let outlook = match horizon > 0.0 && horizon <= self.projected.horizon() {
            true => self.projected.between(0.0, horizon)?,
            false => {
                self.projection.fit(sample, &self.standings, horizon)?.between(0.0, horizon)?
            }
        };
        Ok(PeriodForecast::new(&outlook, level)?.prediction)
    }
}

/// Fills in each group's forecast, or gives the reason why it has none; and fills in the periods and
/// gives the total of all together.
pub(super) fn forecast(
    plan: &Plan<'_>,
    edges: &[f64],
    (groups, by_period): (&mut [GroupForecast], &mut [Option<PeriodForecast>]),
    notices: &mut Notices,
    context: &Context,
) -> Result<(Vec<Option<Error>>, Option<Prediction>), Error> {
    let (mut failures, mut sums) = (Vec::new(), vec![Outlook::default(); 1 + by_period.len()]);
    for (part, own) in plan.parts.iter().zip(groups.iter_mut()) {
        let outlooks = of_group(plan, part, edges, own, notices);
        context.check()?;
        sums.iter_mut().zip(outlooks.iter().flatten()).for_each(|(sum, own)| *sum = sum.plus(*own));
        failures.push(outlooks.err());
    }
    if failures.iter().any(Option::is_some) {
        return Ok((failures, None));
    }
    for (period, sum) in by_period.iter_mut().zip(&sums[1..]) {
        *period = Some(PeriodForecast::new(sum, plan.options.level)?);
    }
    Ok((failures, PeriodForecast::new(&sums[0], plan.options.level)?.prediction))
}

/// Fills in a group's forecast. It gives the outlooks of the whole horizon, and then of each period.
fn of_group(
    plan: &Plan<'_>,
    part: &Part,
    edges: &[f64],
    own: &mut GroupForecast,
    notices: &mut Notices,
) -> Result<Vec<Outlook>, Error> {
    let (options, horizon) = (plan.options, plan.options.horizon.unwrap_or_default());
    let projection = plan.projection(part, plan.chosen());
    let projected =
        projection.fit(&part.sample, &part.standings, horizon).map_err(|error| match error {
            FleetError::Model(error) => Error::from(error),
            other => other.into(),
        })?;
    let spans = [[0.0, horizon]]
        .into_iter()
        .chain(edges.windows(2).map(|own| [own[0], own[1]]))
        .collect::<Vec<_>>();
    let outlooks: Vec<Outlook> = spans
        .into_par_iter()
        .map(|[from, to]| projected.between(from, to))
        .collect::<Result<_, _>>()?;
    let forecasts: Vec<_> = outlooks
        .iter()
        .map(|own| PeriodForecast::new(own, options.level))
        .collect::<Result<_, _>>()?;
    (own.fit, own.total, own.periods) =
        (projected.model().cloned(), forecasts[0].prediction, forecasts[1..].into());
    if options.per_unit {
        own.units = projected.units(options.level, TOLERATED)?;
    }
    if plan.data.reports.is_some() {
        own.mean_delay = Some(projected.mean_delay());
        own.unreported = PeriodForecast::new(&projected.unreported()?, options.level)?.prediction;
    }
    notices.of_group(&own.group, caveats(plan, part, &projected, &outlooks[0], own.total));
    own.engine = Engine::InTime(Arc::new(Fitted {
        projection,
        standings: part.standings.clone(),
        projected,
    }));
    Ok(outlooks)
}

fn caveats(
    plan: &Plan<'_>,
    part: &Part,
    projected: &Projected,
    whole: &Outlook,
    total: Option<Prediction>,
) -> Vec<Notice> {
    let (sample, mut notices) = (&part.sample, Vec::new());
    let observed = sample.risk_sets().watched();
    let [first, last] = [observed.first().map(|own| own.start), observed.last().map(|own| own.end)]
        .map(Option::unwrap_or_default);
    let share = format!(
        "{}% of the time at risk to come is outside the observed ages, {} to {}",
        number(format!("{:.1e}", 100.0 * whole.extrapolated()).parse().unwrap_or(100.0)),
        number(first),
        number(last)
    );
    let in_service = part.standings.iter().filter(|own| own.retired_at.is_none());
    let reach = in_service
        .map(|own| own.age + projected.horizon())
        .fold(0.0, f64::max)
        .min(plan.options.data.age_limit.unwrap_or(f64::INFINITY));
    if whole.unanswered() > NEGLIGIBLE {
        let (code, effect) = match total {
            Some(_) => ("past_data", "the forecast leaves that out"),
            None => (
                "not_estimable",
                "there is no total, and only the periods that stay nearly within them are given",
            ),
        };
        let notice = Notice::new(code, format!("{share}, and with no model {effect}"));
        notices.push(notice.remedy(Remedy::new("for a model at those ages").set("model", "power")));
    } else if reach - last > FAR * (last - sample.origin())
        || whole.extrapolated() > NEGLIGIBLE && sample.origin() > 0.0
    {
        notices.push(Notice::new(
            "extrapolated",
            format!("{share}; the intervals hold only if the rate keeps the model's form there"),
        ));
    }
    if plan.options.estimator == Estimator::Np
        && projected.model().is_some()
        && whole.extrapolated() <= NEGLIGIBLE
        && plan.options.backtest.is_none()
    {
        let notice = Notice::new(
            "option_ignored",
            "the model is not needed, as the forecast stays within the observed ages",
        );
        notices.push(notice.remedy(Remedy::new("to use it at all ages").set("estimator", "nhpp")));
    }
    if total.is_some_and(|own| own.upper.is_none()) {
        notices.push(Notice::new(
            "not_estimable",
            "the forecast overflows, so what is too large is left empty; shorten the horizon",
        ));
    }
    if sample.event_count() < FEW_EVENTS {
        let events = counted(sample.event_count(), "event");
        notices.push(Notice::new(
            "few_events",
            format!("with {events}, the intervals are no more than rough"),
        ));
    }
    notices
}
