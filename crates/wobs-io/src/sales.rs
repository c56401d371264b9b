//! A table of sales: dates or months, and how many units were sold in each.

use wobs_table::engine::{MICROS_A_DAY, Want, list, micros_in, parse_number, quote, settle};
use wobs_table::{Decimal, Remedy, TimeUnit};

use crate::calendar::{Span, month_number, month_start, starts_a_month};
use crate::error::{ReadError, Refusal};
use crate::findings::counted;
use crate::names::{Role, Sign};
use crate::options::ReadOptions;
use crate::plain::PlainFile;
use crate::roles::{Kind, Preview};

/// The rows of a table of sales that were made by the time the records stop.
#[derive(Debug, Default)]
pub struct Sales {
    /// The age of each row's units when the records stop, counted from its date.
    pub ages: Vec<f64>,
    /// How many units each row stands for.
    pub quantities: Vec<f64>,
    /// If all dates are first days of months: each row's days of sale up to where the records stop.
    pub days: Option<Vec<u32>>,
    /// Whether the cells name months and no day.
    pub is_monthly: bool,
    /// The length of a day as an age.
    pub day: f64,
}

impl PlainFile {
    /// Reads the table as sales, and from now on leaves out the rows that have no date or a later one.
    ///
    /// # Errors
    /// If no column holds the dates, `as_of` is not of their kind or comes before all, or a cell cannot
    /// be read.
    pub fn sales(&mut self, as_of: &str, options: &ReadOptions) -> Result<Sales, ReadError> {
        let (dates, quantities) = self.sales_columns().map_err(|refusal| self.error(refusal))?;
        self.uses("sold", dates);
        let mut sales =
            self.ages_at(dates, as_of, options).map_err(|refusal| self.error(refusal))?;
        sales.quantities = match quantities {
            Some(column) => {
                self.uses("quantity", column);
                self.numbers(column)?
            }
            None => vec![1.0; sales.ages.len()],
        };
        Ok(sales)
    }

    pub(crate) fn sales_columns(&self) -> Result<(usize, Option<usize>), Refusal> {
        let view = Preview::new(&self.opened.grid);
        let all = |test: &dyn Fn(usize) -> bool| {
            (0..view.width()).filter(|&at| test(at)).collect::<Vec<_>>()
        };
        let only = |tests: &[&dyn Fn(usize) -> bool], what: &str| {
            let found =
                tests.iter().map(|test| all(test)).find(|own| !own.is_empty()).unwrap_or_default();
            match *found {
                [] => Ok(None),
                [column] => Ok(Some(column)),
                _ => {
                    let names = list(found.iter().map(|&at| view.grid.name(at)));
                    Err(Refusal::ask(
                        format!("each of {names} could hold {what}"),
                        [Remedy::new(
                            "name the column of dates `sold`, and that of quantities `weight`",
                        )],
                    ))
                }
            }
        };
        let is_dates = |at: usize| view.kind(at) == Kind::Dates;
        let dates = only(
            &[
                &|at| is_dates(at) && view.name(at).is("sold"),
                &|at| is_dates(at) && view.shows(at, Sign::InService),
                &|at| is_dates(at) && !view.shows(at, Sign::Built),
                &|at| view.name(at).is("sold"),
                &|at| view.is_quantities(at) && Role::Time.rank(view.name(at)).is_some(),
            ],
            "the dates of sale",
        )?;
        let dates = dates.ok_or_else(|| {
            let names = list(&view.grid.names);
            Refusal::ask(
                format!("found no column of dates of sale, such as `sold`, among {names}"),
                [],
            )
        })?;
        let is_numbers =
            |at: usize| at != dates && view.kind(at) != Kind::Dates && view.kind(at) != Kind::Empty;
        let is_weight = |at: usize| is_numbers(at) && view.name(at).is("weight");
        let is_named =
            |at: usize| is_numbers(at) && view.shows(at, Sign::Shipped) && view.is_counts(at);
        Ok((dates, only(&[&is_weight, &is_named], "the quantities sold")?))
    }

    fn ages_at(
        &mut self,
        column: usize,
        as_of: &str,
        options: &ReadOptions,
    ) -> Result<Sales, Refusal> {
        let (rows, raw) = self.load(column, Want::Numbers)?;
        let mut sold = self.opened.grid.times((column, raw), &rows, &mut self.notes)?;
        let unit = options.time_unit.unwrap_or(TimeUnit::Days);
        let axis = settle(&mut [(&mut sold, &rows)], options.date_order, unit, &mut self.notes)?;
        let last_day = |span: Span| (span.after - MICROS_A_DAY).max(span.first);
        let (end, scale, kind) = match sold.is_dated() {
            true => (
                Span::parse(as_of, axis).map(last_day),
                micros_in(unit),
                "a date such as 2024-01-31",
            ),
            false => (parse_number(as_of, Decimal::Point), 1.0, "a number"),
        };
        let (name, is_dated, is_monthly) = (quote(&sold.name), sold.is_dated(), sold.is_monthly);
        let end = end.ok_or_else(|| {
            Refusal::usage(format!("to go with {name}, {} must be {kind}", quote(as_of)))
        })?;
        let mut dates =
            self.checked(column, sold.numbers, &rows, "a date or number like the others")?;
        let undated = dates.iter().filter(|date| date.is_nan()).count() as u64;
        let later = dates.iter().filter(|&&date| date > end).count() as u64;
        if undated + later == dates.len() as u64 {
            return Err(Refusal::ask(
                format!("nothing was sold by {as_of}"),
                [Remedy::new("").ask("as_of", "DATE")],
            ));
        }
        let reasons = [
            (undated, "no_sale_date", format!("an empty {name}")),
            (later, "sold_later", format!("a {name} after {as_of}")),
        ];
        for (count, reason, what) in reasons.into_iter().filter(|own| own.0 > 0) {
            self.notes.leave_out(reason, count);
            self.notes.ignore(
                reason,
                format!("left out {} with {what}", counted(count, "row")),
                [],
            );
        }
        self.retain(&dates.iter().map(|&date| date <= end).collect::<Vec<bool>>());
        dates.retain(|&date| date <= end);
        let days = |&date: &f64| {
            let next = month_start(month_number(date)? + 1)
                .filter(|_| is_dated && starts_a_month(date))?;
            Some(((next.min(end + MICROS_A_DAY) - date) / MICROS_A_DAY) as u32)
        };
        Ok(Sales {
            ages: dates.iter().map(|date| (end - date) / scale).collect(),
            days: dates.iter().map(days).collect(),
            day: MICROS_A_DAY / scale,
            is_monthly,
            ..Sales::default()
        })
    }
}
