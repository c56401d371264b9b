//! A curve's values, held by column because there may be millions.

use wobs_ci::Curve;
use wobs_data::Interval;
use wobs_data::engine::is_after;
use wobs_io::{Column, Table};

/// A curve at one age.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The age.
    pub time: f64,
    /// The number of units at risk, which for zero-truncated data is an expected number.
    pub at_risk: f64,
    /// The mean number or cost of events per unit so far, if it can be estimated.
    pub mcf: Option<f64>,
    /// Its standard error.
    pub se: Option<f64>,
    /// Its confidence interval.
    pub interval: Option<Interval>,
    /// The part of it that was imputed over gaps.
    pub filled: Option<f64>,
}

const COLUMNS: [&str; 7] = ["time", "at_risk", "mcf", "se", "lower", "upper", "filled"];

/// A curve at some ages.
#[derive(Clone, Debug, Default)]
pub struct Points {
    /// Those of [`COLUMNS`]. NaN stands for no value, as it does in a table.
    columns: [Vec<f64>; 7],
}

impl Points {
    /// The ages.
    pub fn ages(&self) -> &[f64] {
        &self.columns[0]
    }

    /// The point at this position among the ages.
    pub fn get(&self, index: usize) -> Option<Point> {
        (index < self.ages().len()).then(|| self.point(index))
    }

    /// Every point.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Point> {
        (0..self.ages().len()).map(|index| self.point(index))
    }

    pub(crate) fn point(&self, index: usize) -> Point {
        let [time, at_risk, mcf, se, lower, upper, filled] =
            self.columns.each_ref().map(|column| column[index]);
        let [mcf, se, filled] = [mcf, se, filled].map(|value| (!value.is_nan()).then_some(value));
        Point { time, at_risk, mcf, se, interval: Interval::new(lower, upper), filled }
    }

    /// Without a curve, the points have only their ages and risk sets.
    pub(crate) fn new(ages: Vec<f64>, at_risk: Vec<f64>, curve: Option<&Curve>) -> Points {
        let mut values: [Vec<f64>; 5] = std::array::from_fn(|_| Vec::with_capacity(ages.len()));
        for index in 0..ages.len() {
            let estimate = curve.and_then(|curve| curve.estimates[index]);
            let interval = curve.and_then(|curve| curve.intervals[index]);
            let cells = [
                estimate.map(|estimate| estimate.mcf),
                estimate.and_then(|estimate| estimate.se()),
                interval.map(|interval| interval.lower),
                interval.map(|interval| interval.upper),
                estimate.map(|estimate| estimate.filled),
            ];
            for (column, cell) in values.iter_mut().zip(cells) {
                column.push(cell.unwrap_or(f64::NAN));
            }
        }
        let [mcf, se, lower, upper, filled] = values;
        Points { columns: [ages, at_risk, mcf, se, lower, upper, filled] }
    }

    /// The name once for each point.
    pub(crate) fn labelled<'a>(
        &self,
        name: Option<&'a str>,
    ) -> std::iter::RepeatN<Option<&'a str>> {
        std::iter::repeat_n(name, self.ages().len())
    }

    /// The curves one below the other, to the right of `labels`. The first is not copied.
    pub(crate) fn table(labels: Table, curves: impl IntoIterator<Item = Points>) -> Table {
        let join = |mut all: Points, next: Points| {
            all.columns.iter_mut().zip(next.columns).for_each(|(all, next)| all.extend(next));
            all
        };
        let mut columns = curves.into_iter().reduce(join).unwrap_or_default().columns;
        let at_risk = std::mem::take(&mut columns[1]);
        let mut columns = columns.map(Column::from);
        columns[1] = match at_risk.iter().all(|&units| units as u64 as f64 == units) {
            true => at_risk.iter().map(|&units| units as u64).collect(),
            false => at_risk.into(),
        };
        COLUMNS.into_iter().zip(columns).fold(labels, |table, (name, own)| table.with(name, own))
    }
}

/// The ages in order, with those that the sample does not tell apart given once.
pub(crate) fn sorted_ages(mut ages: Vec<f64>) -> Vec<f64> {
    ages.sort_by(f64::total_cmp);
    ages.dedup_by(|later, earlier| !is_after(*later, *earlier));
    ages
}
