//! The failure rate and the mean time between failures (MTBF): overall, by group, by band of age, by
//! period of the calendar and by unit.

mod periods;
mod tables;

use wobs_data::{Sample, Window};
use wobs_fleet::{Rate, Rates, Repair, Trend, UnitRates};
use wobs_io::Remedy;

use crate::every::{EVERY, Every};
use crate::input::Needs;
use crate::options::{Checked, DEFAULT_LEVEL, Rule};
use crate::{Context, DataOptions, Dataset, Error, Input, Notice, Period, counted};

/// With fewer units than this, coverage under frailty falls below 89% (`cargo xtask fleet rates`).
const FEW_UNITS: u64 = 10;

options! {
    /// The options of `wobs rate`. A terminal event ends a unit's exposure.
    pub struct Options {
        /// How to read the data.
        data: DataOptions => reword("cost", "Also give the cost, and the cost per unit of age");
        /// Give a row for each band of age of this width, or for each period of the calendar
        every: Option<String> => value("WIDTH|month|quarter|year"), rule(EVERY);
        /// Rank the units by their shrunken rates, and flag those that stand out beyond chance
        per_unit: bool;
        /// Give rates per this much exposure, such as 1000 hours or 1000 unit-months
        per: Option<f64> => value("N"), rule(Rule::Positive), default("1");
        /// Confidence level, between 0 and 1
        level: f64 = DEFAULT_LEVEL => level;
    }
}

impl Options {
    fn needs(&self) -> Needs {
        Needs::default()
    }
}

impl Checked for Options {
    fn check_together(&self) -> Result<(), Error> {
        if self.per_unit && self.every.is_some() {
            let message = "units are ranked on their whole histories, and not by period";
            let error = Error::conflict(message, Remedy::new("for the units").remove("every"));
            return Err(error.remedy(Remedy::new("for the periods").remove("per_unit")));
        }
        Ok(())
    }
}

/// The rates of one group, or of all units. They are per one unit of exposure, whatever `per` is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GroupRates {
    /// The group's name.
    pub group: Option<String>,
    /// Its units.
    pub sample: Sample,
    /// Its rate over all the records.
    pub total: Rate,
    /// The test for a trend in it, unless there is no event or events are counts by period.
    pub trend: Option<Trend>,
    /// Its rate in each of the outcome's periods.
    pub periods: Vec<Rate>,
    /// With `per_unit`, its units, worst first.
    pub units: Option<UnitRates>,
}

/// The rates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the data were read.
    pub input: Input,
    /// The options as given.
    pub options: Options,
    /// The rate of all units, per one unit of exposure.
    pub total: Rate,
    /// The test for a trend in it.
    pub trend: Option<Trend>,
    /// Whether trends are over the calendar, and not over age.
    pub is_trend_dated: bool,
    /// The periods of `every`.
    pub periods: Vec<Period>,
    /// Each group, or without `by` all units as one.
    pub groups: Vec<GroupRates>,
    /// What to beware of.
    pub notices: Vec<Notice>,
}

entry_points!();

fn compute(data: &Dataset, options: &Options, context: &Context) -> Result<Outcome, Error> {
    if options.per_unit {
        data.input.require_histories("a rate for each unit", Remedy::new("").remove("per_unit"))?;
    }
    if data.sample.exposure() == 0.0 {
        let message = "no unit was at risk for any length of time, so there is no rate";
        return Err(Error::data("no_estimate", message)
            .remedy(Remedy::new("to see the windows").running("check")));
    }
    let (every, mut notices) =
        (Every::of(options.every.as_deref())?, data.input.notices_of_rates());
    let parts = data.split(context)?;
    let schedule =
        every.map(|every| periods::schedule(data, every, parts.len(), &mut notices)).transpose()?;
    let calendar = data.calendar.as_ref().filter(|_| !matches!(every, Some(Every::Width(_))));

    let is_failure_terminated = data.input.options.as_of.as_deref() == Some("last-event");
    let settings = Rates::new(&data.sample, options.level)?
        .poisson(!data.has_histories)
        .failure_terminated(is_failure_terminated);
    let repairs = repairs(data);
    let group = |group: Option<String>, sample: Sample, rows: &[usize], is_detailed: bool| {
        let mut rates = settings.of(&sample);
        if let Some(all) = &repairs {
            let of_row = |(row, &was): (usize, &usize)| {
                all[was].iter().map(move |own| Repair { row, ..*own })
            };
            rates = rates.downtime(rows.iter().enumerate().flat_map(of_row).collect())?;
        }
        let origins: Option<Vec<f64>> =
            calendar.map(|own| rows.iter().map(|&row| own.origins[row]).collect());
        let periods = match (schedule.as_ref().filter(|_| is_detailed), &origins) {
            (None, _) => Vec::new(),
            (Some((_, periods)), Some(origins)) => rates.by_time(origins, periods)?,
            (Some((_, bands)), None) => rates.by_age(bands)?,
        };
        let trend = if data.is_counted() { None } else { rates.trend(origins.as_deref())? };
        let units = (options.per_unit && is_detailed).then(|| rates.by_unit()).transpose()?;
        Ok::<_, Error>(GroupRates { group, sample, total: rates.total()?, trend, periods, units })
    };
    let mut groups = Vec::new();
    for (part, rows) in parts.into_iter().zip(data.rows_of_groups()) {
        let own = group(part.name, part.sample, &rows, true)?;
        notices.of_group(&own.group, caveats(&own, data.has_histories));
        groups.push(own);
    }
    let (total, trend) = match &groups[..] {
        [only] => (only.total, only.trend),
        _ => {
            let rows: Vec<usize> = (0..data.sample.units().len()).collect();
            group(None, context.attach(&data.sample), &rows, false)
                .map(|all| (all.total, all.trend))?
        }
    };
    Ok(Outcome {
        input: data.input.clone(),
        options: options.clone(),
        total,
        trend,
        is_trend_dated: calendar.is_some(),
        periods: schedule.map(|own| own.0).unwrap_or_default(),
        groups,
        notices: notices.finish(),
    })
}

/// Each row's spells under repair, within the ages asked for.
fn repairs(data: &Dataset) -> Option<Vec<Vec<Repair>>> {
    let (spells, options) = (data.downtime.as_ref()?, &data.input.options);
    let (from, until) = (options.from.unwrap_or(0.0), options.until.unwrap_or(f64::INFINITY));
    let mut repairs = vec![Vec::new(); data.sample.units().len()];
    for spell in spells.iter().filter(|own| own.end > from && own.start <= until) {
        repairs[spell.unit].push(Repair {
            row: spell.unit,
            ages: Window::new(spell.start.max(from), spell.end.min(until)),
            is_finished: spell.is_finished && spell.end <= until,
        });
    }
    Some(repairs)
}

fn caveats(own: &GroupRates, has_histories: bool) -> Vec<Notice> {
    let total = &own.total;
    let blank = own.periods.iter().chain([total]).any(|own| own.rate.is_none())
        || own.units.iter().flat_map(|all| &all.ranked).any(|unit| unit.own.rate.is_none());
    let few = format!(
        "with {}, differences between units are hard to see; for units other than these, the \
         intervals may be too narrow",
        counted(total.units, "unit")
    );
    let caveats = [
        (
            total.events == 0 && total.rate.is_some(),
            "few_events",
            "there is no event, so the MTBF has only a lower limit",
        ),
        (blank, "not_estimable", "where no unit was at risk there is no rate"),
        (has_histories && (2..FEW_UNITS).contains(&total.units), "few_units", &few),
        (
            total.repairs.is_some_and(|own| own.mttr.is_none()),
            "not_estimable",
            "no repair was finished, so there is no mean time to repair",
        ),
    ];
    caveats
        .into_iter()
        .filter(|own| own.0)
        .map(|(_, code, message)| Notice::new(code, message))
        .collect()
}
