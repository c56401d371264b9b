//! Forecasts of the past, from what was known before it.

use wobs_data::{Event, Sample};

use super::{Outlook, Projection, Report, Standing};
use crate::error::FleetError;

/// An age that comes from dates rounds by less than this share of the oldest.
const ROUNDING: f64 = 1e-9;

/// The sample up to an age for each row. Its events are those of `reports`, if given, in the order of rows.
pub(super) fn cut(
    sample: &Sample,
    ages: &[f64],
    reports: Option<&[Report]>,
) -> Result<Sample, FleetError> {
    let (mut builder, slack) = (Sample::builder(), ROUNDING * sample.horizon());
    let mut reports = reports.map(|all| all.iter().peekable());
    builder.edges(sample.edges());
    for (row, (unit, &age)) in sample.units().zip(ages).enumerate() {
        sample.cancellation().check()?;
        let id = builder.unit(&unit.name());
        builder.copies(id, unit.copies());
        let mut events: Vec<Event> = match &mut reports {
            Some(all) => std::iter::from_fn(|| all.next_if(|own| own.row == row))
                .map(|own| own.event)
                .collect(),
            None => unit.events().into(),
        };
        events.retain(|own| own.age <= age + slack);
        let last = events.iter().map(|own| own.age).fold(f64::NEG_INFINITY, f64::max);
        for window in
            unit.windows().iter().filter(|own| own.start < age - slack || own.start <= last)
        {
            builder.window(id, window.start, window.end.min(age.max(last)).max(window.start));
        }
        events.into_iter().for_each(|event| _ = builder.event(id, event));
    }
    let known = builder.build().map_err(|_| FleetError::NoExposure)?;
    let known = match sample.origin() > 0.0 {
        true => known.between(Some(sample.origin()), None).map_err(|_| FleetError::NoExposure)?,
        false => known,
    };
    Ok(known.with_cancellation(sample.cancellation()))
}

impl Projection {
    /// What came, or was reported, from `from` to `to` before now.
    pub fn actual(&self, sample: &Sample, standings: &[Standing], [from, to]: [f64; 2]) -> f64 {
        let slack = ROUNDING * sample.horizon();
        let value = |Report { row, event, delay }: Report| {
            let ago = standings.get(row)?.age - event.age - delay + slack;
            (to <= ago && ago < from)
                .then_some(sample.weights().get(row)? * f64::from(event.count) * event.cost)
        };
        let at_once = sample.units().enumerate().flat_map(|(row, unit)| {
            unit.events().iter().map(move |&event| Report { row, event, delay: 0.0 })
        });
        match &self.reports {
            Some(reports) => {
                reports.iter().copied().filter_map(value).fold(0.0, |sum, own| sum + own)
            }
            None => at_once.filter_map(value).fold(0.0, |sum, own| sum + own),
        }
    }

    /// The forecast of [`actual`](Projection::actual) from what was known `from` before now. It is for
    /// the time at risk as that turned out, so that it tests the rate and not the sales or retirements.
    ///
    /// # Errors
    /// As [`fit`](Projection::fit), for the data as they were.
    pub fn backtest(
        &self,
        sample: &Sample,
        standings: &[Standing],
        [from, to]: [f64; 2],
    ) -> Result<Outlook, FleetError> {
        self.check(sample, standings, from - to)?;
        let then: Vec<Standing> = standings
            .iter()
            .map(|own| Standing { age: own.age - from, retired_at: None })
            .collect();
        let (ages, slack): (Vec<f64>, _) =
            (then.iter().map(|own| own.age).collect(), ROUNDING * sample.horizon());
        let mut earlier = self.clone();
        if let Some(reports) = &mut earlier.reports {
            reports.retain(|own| own.event.age + own.delay <= ages[own.row] + slack);
            reports.sort_by_key(|own| own.row);
        }
        let known = cut(sample, &ages, earlier.reports.as_deref())?;
        earlier.fit_for(&known, &then, from - to, Some(sample))?.between(0.0, from - to)
    }
}
