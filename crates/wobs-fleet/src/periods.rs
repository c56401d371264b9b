//! Consecutive stretches of age or of time.

use wobs_data::Window;

use crate::error::FleetError;

/// Adding an age to an origin rounds by less than this share of the result. For dates it is 0.2 ms.
const ROUNDING: f64 = 1e-13;

/// Consecutive stretches of age or of time. The first and the last hold their outer edges.
#[derive(Clone, Debug, PartialEq)]
pub struct Periods {
    edges: Vec<f64>,
    /// What is added to a place before it is compared with the edges.
    nudge: f64,
}

impl Periods {
    /// Periods that hold their ends: for bands of age, and for counts that are placed at the end of
    /// their own period.
    ///
    /// # Errors
    /// Unless there are two or more finite edges, in rising order.
    pub fn ending_at(edges: Vec<f64>) -> Result<Periods, FleetError> {
        let periods = Periods::starting_at(edges)?;
        Ok(Periods { nudge: -periods.nudge, ..periods })
    }

    /// Periods that hold their starts, as a month holds its first midnight.
    ///
    /// # Errors
    /// As [`ending_at`](Periods::ending_at).
    pub fn starting_at(edges: Vec<f64>) -> Result<Periods, FleetError> {
        match edges[..] {
            [first, .., last] if (last - first).is_finite() && edges.is_sorted_by(|a, b| a < b) => {
                Ok(Periods { nudge: ROUNDING * first.abs().max(last.abs()), edges })
            }
            _ => Err(FleetError::BadEdges),
        }
    }

    /// The edges, of which there is one more than there are periods.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    pub(crate) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    /// For each period but the last, the greatest place that it holds.
    pub(crate) fn inner_cuts(&self) -> impl Iterator<Item = f64> {
        self.edges[1..self.len()].iter().map(|edge| edge - self.nudge)
    }

    /// The period that holds a place, if any does.
    pub(crate) fn holding(&self, place: f64) -> Option<usize> {
        let (first, last, slack) = (self.edges[0], self.edges[self.len()], self.nudge.abs());
        (first - slack..=last + slack).contains(&place).then(|| self.nearest(place + self.nudge))
    }

    fn nearest(&self, place: f64) -> usize {
        self.edges[1..self.len()].partition_point(|&edge| edge <= place)
    }

    /// The periods that a unit's window overlaps, each with the length in common.
    pub(crate) fn overlaps(
        &self,
        window: Window,
        origin: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        let slack = self.nudge.abs();
        let first = self.nearest(origin + window.start + slack);
        let last = self.nearest(origin + window.end - slack).max(first);
        // In ages, so that a window inside one period keeps its length to the last digit.
        let length = move |period: usize| {
            let [start, end] = [period, period + 1].map(|edge| self.edges[edge] - origin);
            let start = if start < window.start + slack { window.start } else { start };
            (if end > window.end - slack { window.end } else { end }) - start
        };
        (first..=last).map(move |period| (period, length(period))).filter(|own| own.1 > 0.0)
    }
}
