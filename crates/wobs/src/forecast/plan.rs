//! The options of a forecast in time, resolved against the data.

use wobs_data::Sample;
use wobs_fleet::{Projection, Report, Sale, Standing};
use wobs_io::engine::PlainFile;
use wobs_io::{Reading, Remedy};
use wobs_nhpp::Nhpp;

use super::present::Present;
use super::{Estimator, Options, Retirements};
use crate::every::{Every, Schedule};
use crate::model::Process;
use crate::notice::Notices;
use crate::{Context, Dataset, Error, Notice, counted};

/// Fewer retirements than this say too little of their hazard for it to be used unasked.
const LEAST_RETIREMENTS: u64 = 5;

/// One group, with what its forecast needs.
pub(super) struct Part {
    pub(super) group: Option<String>,
    pub(super) sample: Sample,
    pub(super) standings: Vec<Standing>,
    /// Whether further retirements are forecast.
    pub(super) has_retirements: bool,
    reports: Option<Vec<Report>>,
    availability: f64,
}

impl Part {
    pub(super) fn count(&self, is_counted: impl Fn(&Standing) -> bool) -> u64 {
        let rows = self.sample.units().zip(&self.standings).filter(|row| is_counted(row.1));
        rows.map(|row| row.0.copies()).fold(0, u64::saturating_add)
    }
}

pub(super) struct Plan<'a> {
    pub(super) data: &'a Dataset,
    pub(super) options: &'a Options,
    pub(super) process: &'a Process,
    pub(super) present: Present,
    pub(super) parts: Vec<Part>,
    pub(super) sales: Vec<Sale>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        data: &'a Dataset,
        options: &'a Options,
        process: &'a Process,
        notices: &mut Notices,
        context: &Context,
    ) -> Result<Plan<'a>, Error> {
        let present = Present::new(data);
        if data.reports.is_some() {
            present.require_now(
                data,
                "delays in reporting need",
                Remedy::new("to ignore them").remove("reported"),
            )?;
        }
        let groups = data.rows_of_groups();
        let mut places = vec![(0, 0); present.standings.len()];
        for (group, rows) in groups.iter().enumerate() {
            rows.iter().enumerate().for_each(|(row, &was)| places[was] = (group, row));
        }
        let mut downtimes = vec![0.0; groups.len()];
        let (from, until) = (data.sample.origin(), options.data.until.unwrap_or(f64::INFINITY));
        for spell in data.downtime.iter().flatten() {
            let length = (spell.end.min(until) - spell.start.max(from)).max(0.0);
            downtimes[places[spell.unit].0] +=
                data.sample.unit(spell.unit).copies() as f64 * length;
        }
        let mut parts = Vec::new();
        for ((part, rows), downtime) in data.split(context)?.into_iter().zip(&groups).zip(downtimes)
        {
            let mut own = Part {
                standings: rows.iter().map(|&row| present.standings[row]).collect(),
                has_retirements: false,
                reports: data.reports.as_ref().map(|_| Vec::new()),
                availability: if downtime > 0.0 {
                    1.0 - downtime / (part.sample.exposure() + downtime)
                } else {
                    1.0
                },
                group: part.name,
                sample: part.sample,
            };
            let retired = own.count(|own| own.retired_at.is_some());
            own.has_retirements = match options.retirements {
                Some(choice) => choice == Retirements::Observed && retired > 0,
                None => retired >= LEAST_RETIREMENTS,
            };
            notices.of_group(&own.group, retirement_notice(options.retirements, retired));
            parts.push(own);
        }
        for report in data.reports.iter().flatten() {
            let (group, row) = places[report.unit];
            parts[group]
                .reports
                .iter_mut()
                .for_each(|all| all.push(Report { row, event: report.event, delay: report.delay }));
        }
        if present.withdrawn > 0
            && parts.iter().all(|own| own.count(|own| own.retired_at.is_none()) == 0)
        {
            let message =
                "every unit left service before the records stop, so none adds to the forecast";
            notices.add(
                Notice::new("no_survivors", message)
                    .remedy(Remedy::new("if they were only last seen then").remove("as_of")),
            );
        }
        Ok(Plan { data, options, process, present, parts, sales: Vec::new() })
    }

    /// Whether the forecast needs more than a model's mean from each unit's age on.
    pub(super) fn is_in_time(&self) -> bool {
        let options = self.options;
        options.estimator == Estimator::Np
            || options.every.is_some()
            || options.future_sales.is_some()
            || self.present.withdrawn > 0
            || self
                .parts
                .iter()
                .any(|own| own.has_retirements || own.reports.is_some() || own.availability < 1.0)
    }

    /// The method that the options choose.
    pub(super) fn chosen(&self) -> (Estimator, Option<Nhpp>) {
        let has_model = self.options.estimator == Estimator::Nhpp || self.options.model.is_given();
        (self.options.estimator, has_model.then(|| self.process.estimator()))
    }

    pub(super) fn projection(
        &self,
        part: &Part,
        (estimator, model): (Estimator, Option<Nhpp>),
    ) -> Projection {
        let projection = match (estimator, model) {
            (Estimator::Nhpp, Some(model)) => Projection::model(model),
            (_, beyond) => Projection::nonparametric(beyond),
        };
        // Counts stand at the ends of their periods.
        let is_counted = self.process.periods.is_some() || self.data.is_counted();
        let ends = || self.data.periods.clone().unwrap_or_else(|| part.sample.event_ages().into());
        projection
            .frailty(self.process.frailty)
            .poisson(!self.data.has_histories)
            .period_ends(is_counted.then(ends))
            .age_limit(self.options.data.age_limit)
            .retirements(part.has_retirements)
            .availability(part.availability)
            .sales(self.sales.clone())
            .reports(part.reports.clone())
    }

    /// The periods between two times from now, with their edges as such times.
    pub(super) fn schedule(&self, every: Every, [from, to]: [f64; 2]) -> Result<Schedule, Error> {
        let months = match every {
            Every::Width(width) => return Schedule::bands(width, [from, to]),
            Every::Months(months) => months,
        };
        let instead = Remedy::new("for periods of further age").ask("every", "WIDTH");
        let (calendar, now) =
            self.present.require_now(self.data, "periods of the calendar need", instead)?;
        let start = now + calendar.lag;
        let mut schedule = Schedule::dates(calendar, months, [start + from, start + to])?;
        let last = schedule.periods.len();
        schedule.edges.iter_mut().for_each(|edge| *edge = (*edge - start).clamp(from, to));
        (schedule.edges[0], schedule.edges[last]) = (from, to);
        Ok(schedule)
    }

    /// Reads the planned sales, if there are any.
    pub(super) fn read_sales(
        &mut self,
        reading: &mut Reading,
        notices: &mut Notices,
        context: &Context,
    ) -> Result<(), Error> {
        let Some(source) = &self.options.future_sales else { return Ok(()) };
        let read = self.options.data.for_the_reader(context);
        let mut file = PlainFile::open_beside(source.clone(), None, &read)?;
        let now = match self.data.calendar {
            Some(_) => Some(self.present.require_now(
                self.data,
                "planned sales need",
                Remedy::new("").remove("future_sales"),
            )?),
            None => None,
        };
        let sales = file.planned_sales(now, &read)?;
        self.sales = sales.into_iter().map(|(after, units)| Sale { after, units }).collect();
        file.add_to(reading);
        notices.extend(file.notices().iter().map(Notice::of_reader));
        Ok(())
    }
}

fn retirement_notice(choice: Option<Retirements>, retired: u64) -> Option<Notice> {
    match (choice, retired) {
        (Some(Retirements::Observed), 0) => {
            let notice = Notice::new(
                "option_ignored",
                "no unit has left service, so no retirement is forecast",
            );
            Some(notice.remedy(Remedy::new("if a word marks a retirement").ask("terminal", "WORD")))
        }
        (None, 1..LEAST_RETIREMENTS) => {
            let message = format!(
                "only {} left service, too few to forecast further retirements from",
                counted(retired, "unit")
            );
            Some(
                Notice::new("few_retirements", message)
                    .remedy(Remedy::new("to do so anyway").set("retirements", "observed")),
            )
        }
        _ => None,
    }
}
