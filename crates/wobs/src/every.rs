//! Bands of age and periods of the calendar, for the analyses that give a row to each.

use wobs_io::{Calendar, Layout, Remedy, Table};

use crate::document::column;
use crate::options::Rule;
use crate::{Dataset, Error, counted};

/// More rows than this are a slip of the decimal point.
const MAX_PERIODS: f64 = 10_000.0;
/// A last band that is shorter than this share of the width is only rounding.
const SLIVER: f64 = 1e-9;

pub(crate) const EVERY: Rule = Rule::Notation(|text| Every::parse(text).map(drop));

/// The length of a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Every {
    Width(f64),
    Months(i32),
}

impl Every {
    fn parse(text: &str) -> Result<Every, String> {
        Ok(match text.trim().to_lowercase().as_str() {
            "month" => Every::Months(1),
            "quarter" => Every::Months(3),
            "year" => Every::Months(12),
            width => Every::Width(Rule::Positive.number(width).map_err(
                |_| "expected `month`, `quarter`, `year` or a width above 0, in the unit of age",
            )?),
        })
    }

    pub(crate) fn of(option: Option<&str>) -> Result<Option<Every>, Error> {
        option.map(Every::parse).transpose().map_err(|why| Error::invalid("every", why))
    }
}

/// A band of age, or a period of the calendar.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Period {
    /// The ages after `start`, up to and with `end`.
    #[non_exhaustive]
    Ages {
        /// Where it starts.
        start: f64,
        /// Where it ends.
        end: f64,
    },
    /// A month, a quarter or a year, or the part of it that the result covers.
    #[non_exhaustive]
    Dates {
        /// `2024-05`, `2024-Q2` or `2024`.
        name: String,
        /// Its first day, as `2024-05-01`.
        start: String,
        /// Its last day.
        end: String,
    },
}

/// Adds the columns that name periods, if there are any.
pub(crate) fn with_periods<'a>(table: Table, periods: impl Iterator<Item = &'a Period>) -> Table {
    let (mut ages, mut dates) = (Vec::new(), Vec::new());
    for period in periods {
        match period {
            Period::Ages { start, end } => ages.push([*start, *end]),
            Period::Dates { name, start, end } => dates.push([name, start, end]),
        }
    }
    if !ages.is_empty() {
        return table
            .with("start", column(&ages, |own| own[0]))
            .with("end", column(&ages, |own| own[1]));
    }
    let names = ["period", "start", "end"].into_iter().enumerate().filter(|_| !dates.is_empty());
    names.fold(table, |table, (at, name)| table.with(name, column(&dates, |own| own[at].as_str())))
}

/// Consecutive periods, and their edges as ages or times.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub(crate) periods: Vec<Period>,
    pub(crate) edges: Vec<f64>,
}

fn check_count(count: f64) -> Result<(), Error> {
    if count <= MAX_PERIODS {
        return Ok(());
    }
    let message = format!("that gives more than {}", counted(MAX_PERIODS as u64, "period"));
    let remedy = Remedy::new("for longer ones").ask("every", "WIDTH");
    Err(Error::data("too_many_periods", message).about("every").remedy(remedy))
}

impl Schedule {
    /// Bands from `first` to `last`, with edges at the multiples of `width` between them.
    pub(crate) fn bands(width: f64, [first, last]: [f64; 2]) -> Result<Schedule, Error> {
        check_count((last - first) / width)?;
        let (from, to) = ((first / width + SLIVER).floor(), (last / width - SLIVER).ceil());
        let inner = (1..(to - from) as usize).map(|step| (from + step as f64) * width);
        let edges: Vec<f64> = [first].into_iter().chain(inner).chain([last]).collect();
        let periods = edges.windows(2).map(|own| Period::Ages { start: own[0], end: own[1] });
        Ok(Schedule { periods: periods.collect(), edges })
    }

    /// The periods of so many months from the time `first` to just before `last`.
    pub(crate) fn dates(
        calendar: &Calendar,
        months: i32,
        [first, last]: [f64; 2],
    ) -> Result<Schedule, Error> {
        let out_of_range = || {
            let remedy = Remedy::new("for periods of one length").ask("every", "WIDTH");
            Error::data("no_dates", "the periods run past the year 9999").remedy(remedy)
        };
        let [opening, closing] =
            [first, last].map(|time| calendar.month_of(time).ok_or_else(out_of_range));
        let (opening, closing) = (opening?, closing?);
        check_count(f64::from((closing - opening) / months))?;
        let mut schedule = Schedule { periods: Vec::new(), edges: vec![first] };
        for month in (opening - opening.rem_euclid(months)..=closing).step_by(months as usize) {
            let start = schedule.edges[schedule.periods.len()];
            let end = calendar.month_start(month + months).ok_or_else(out_of_range)?.min(last);
            let (first_day, last_day) = (calendar.date(start), calendar.date_before(end));
            if last_day < first_day && !schedule.periods.is_empty() {
                break;
            }
            let name = match (months, month / 12, month % 12) {
                (1, year, month) => format!("{year:04}-{:02}", month + 1),
                (3, year, month) => format!("{year:04}-Q{}", month / 3 + 1),
                (_, year, _) => format!("{year:04}"),
            };
            schedule.periods.push(Period::Dates { name, start: first_day, end: last_day });
            schedule.edges.push(end);
        }
        Ok(schedule)
    }
}

impl Dataset {
    /// Whether each event stands at the end of a period in which it was counted.
    pub(crate) fn is_counted(&self) -> bool {
        matches!(self.layout, Layout::Counts | Layout::Nevada)
    }

    /// The calendar, or else why `what` cannot be had.
    pub(crate) fn require_calendar(&self, what: &str, instead: Remedy) -> Result<&Calendar, Error> {
        self.calendar.as_ref().ok_or_else(|| {
            let message =
                format!("{what} dates, and the file gives only ages ({})", self.time_name);
            let dated = Remedy::new("if another column has the events' dates").ask("time", "COL");
            Error::data("no_dates", message).with_remedies([instead, dated])
        })
    }

    /// The time at which the first unit was first observed, and the first after the records. If the
    /// records have only days, that is the midnight after the last.
    pub(crate) fn times(&self, calendar: &Calendar) -> [f64; 2] {
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        let until = self.input.options.until.unwrap_or(f64::INFINITY);
        for ((unit, origin), age) in self.sample.units().zip(&calendar.origins).zip(&self.last_ages)
        {
            if let Some((window, age)) = unit.windows().first().zip(*age) {
                (first, last) =
                    (first.min(origin + window.start), last.max(origin + age.min(until)));
            }
        }
        [first, last + calendar.lag]
    }
}
