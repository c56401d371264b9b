//! A table of planned sales: dates, months or times from now, and how many units are sold at each.

use wobs_table::engine::{MICROS_A_DAY, Want, quote, settle};
use wobs_table::{Remedy, TimeUnit};

use crate::calendar::{month_number, month_start, starts_a_month};
use crate::error::{ReadError, Refusal};
use crate::findings::counted;
use crate::options::ReadOptions;
use crate::plain::PlainFile;
use crate::service::Calendar;

/// Times that come from dates round by less than this share of a day.
const ROUNDING: f64 = 1e-6;

impl PlainFile {
    /// Reads the table as times from now, each with its number of units. `now` is a time on the
    /// calendar of the data, if they have one. Totals by month are spread over their days.
    ///
    /// # Errors
    /// If no column holds the dates, they are not of the data's kind, a cell is empty or cannot be
    /// read, or no sale is still to come.
    pub fn planned_sales(
        &mut self,
        now: Option<(&Calendar, f64)>,
        options: &ReadOptions,
    ) -> Result<Vec<(f64, f64)>, ReadError> {
        let (dates, quantities) = self.sales_columns().map_err(|refusal| self.error(refusal))?;
        self.uses("planned sale", dates);
        quantities.inspect(|&column| self.uses("planned quantity", column));
        let quantities = quantities.map(|column| self.numbers(column)).transpose()?;
        self.plan(dates, quantities, now, options).map_err(|refusal| self.error(refusal))
    }

    fn plan(
        &mut self,
        column: usize,
        quantities: Option<Vec<f64>>,
        now: Option<(&Calendar, f64)>,
        options: &ReadOptions,
    ) -> Result<Vec<(f64, f64)>, Refusal> {
        let (rows, raw) = self.load(column, Want::Numbers)?;
        let mut sold = self.opened.grid.times((column, raw), &rows, &mut self.notes)?;
        let unit = options.time_unit.unwrap_or(TimeUnit::Days);
        settle(&mut [(&mut sold, &rows)], options.date_order, unit, &mut self.notes)?;
        let (name, is_dated) = (quote(&sold.name), sold.is_dated());
        if is_dated && now.is_none() {
            let remedy = Remedy::new("give each sale's time from now, in the unit of age");
            return Err(Refusal::ask(
                format!("{name} holds dates, and the events have none"),
                [remedy],
            ));
        }
        let dates =
            self.checked(column, sold.numbers, &rows, "a date or number like the others")?;
        let quantities = quantities.unwrap_or_else(|| vec![1.0; dates.len()]);
        let is_bad = |at: &usize| {
            !dates[*at].is_finite() || !(0.0..f64::INFINITY).contains(&quantities[*at])
        };
        if let Some(at) = (0..dates.len()).find(is_bad) {
            let cause = format!(
                "row {}: a planned sale needs a value in {name}, and a quantity of 0 or more",
                rows[at]
            );
            return Err(Refusal::ask(cause, [Remedy::new("correct or delete the row")]));
        }

        let are_months = is_dated && dates.iter().all(|&date| starts_a_month(date));
        if are_months {
            self.notes.assume(
                "sales_spread",
                "the planned sales are totals by month, and are spread evenly over its days".into(),
                [],
            );
        }
        let (mut planned, mut past) = (Vec::new(), 0);
        for (&date, &quantity) in dates.iter().zip(&quantities) {
            let next =
                month_number(date).and_then(|month| month_start(month + 1)).filter(|_| are_months);
            let days = next.map_or(1.0, |next| ((next - date) / MICROS_A_DAY).round());
            let after = |day: u32| match now.filter(|_| is_dated) {
                Some((calendar, now)) => {
                    calendar.origin_of_sale(date + f64::from(day) * MICROS_A_DAY) - now
                }
                None => date,
            };
            // A sale on the last day of the records is among the data.
            let least = now
                .filter(|_| is_dated)
                .map_or(0.0, |(calendar, _)| calendar.lag / 2.0 - ROUNDING * calendar.day());
            let ahead: Vec<f64> = (0..days as u32).map(after).filter(|&own| own >= least).collect();
            past += u64::from(ahead.is_empty());
            planned.extend(ahead.into_iter().map(|after| (after.max(0.0), quantity / days)));
        }
        if planned.is_empty() {
            let remedy = Remedy::new("to forecast only the units that are in the data")
                .remove("future_sales");
            return Err(Refusal::ask(
                format!("no sale in {name} comes after the records stop"),
                [remedy],
            ));
        } else if past > 0 {
            let message = format!(
                "left out {} of planned sales from before the records stop",
                counted(past, "row")
            );
            self.notes.leave_out("sold_earlier", past);
            self.notes.ignore("sold_earlier", message, []);
        }
        Ok(planned)
    }
}
