//! The forecast of a model from each unit's age on, for a fleet that stays as it is.

use std::sync::Arc;

use wobs_nhpp::{Forecast, ForecastWarning, Forecaster, NhppFit, Prediction};

use super::plan::Plan;
use super::{Engine, GroupForecast};
use crate::notice::Notices;
use crate::{Context, Error, Notice};

/// Fills in each group's forecast, or gives the reason why it has none; and gives the total.
pub(super) fn forecast(
    plan: &Plan<'_>,
    groups: &mut [GroupForecast],
    notices: &mut Notices,
    context: &Context,
) -> Result<(Vec<Option<Error>>, Option<Prediction>), Error> {
    let (data, options, mut fits) =
        (plan.data, plan.options, Vec::<Result<Arc<NhppFit>, Error>>::new());
    for part in &plan.parts {
        context.check()?;
        fits.push(plan.process.estimator().fit(&part.sample).map(Arc::new).map_err(Error::from));
    }
    let forecaster = Forecaster::new(options.horizon.unwrap_or_default())
        .level(options.level)
        .age_limit(options.data.age_limit);
    let (until, mut forecasts) = (options.data.until.unwrap_or(f64::INFINITY), Vec::new());
    for ((own, fit), rows) in groups.iter_mut().zip(&fits).zip(data.rows_of_groups()) {
        let Ok(fit) = fit else { continue };
        let ages: Vec<_> =
            rows.iter().map(|&row| data.last_ages[row].map(|age| age.min(until))).collect();
        let forecaster = forecaster.clone().ages(ages);
        let forecast = forecaster.forecast(fit)?;
        notices.of_group(&own.group, forecast.warnings().iter().map(notice));
        (own.fit, own.total, own.engine) =
            (Some(fit.clone()), Some(forecast.total()), Engine::Model(forecaster));
        if options.per_unit {
            own.units = forecast.try_units()?;
        }
        forecasts.push(forecast);
    }
    let total = Forecast::combined(&forecasts).filter(|_| forecasts.len() == groups.len());
    Ok((fits.iter().map(|own| own.as_ref().err().cloned()).collect(), total))
}

fn notice(warning: &ForecastWarning) -> Notice {
    let code = match warning {
        ForecastWarning::FarPastData { .. } | ForecastWarning::BeforeOrigin { .. } => {
            "extrapolated"
        }
        ForecastWarning::Overflow => "not_estimable",
        ForecastWarning::FewEvents { .. } => "few_events",
        ForecastWarning::NeverWatched { .. } => "never_observed",
        _ => "other",
    };
    Notice::new(code, warning)
}
