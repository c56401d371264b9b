//! One estimator and one procedure in one cell, and what can be read there.

use super::terms::NOMINAL;
use crate::ch3::design::{Cell, Scheme};
use crate::ch3::results::{Results, RiskSetRow};
use crate::study::extremes;

/// Whatever is read from a cell that was not run is NaN.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub results: &'a Results,
    pub cell: Cell,
    pub estimator: &'static str,
    pub ci: &'static str,
}

impl<'a> Point<'a> {
    pub fn scheme(self, scheme: Scheme) -> Point<'a> {
        Point { cell: Cell { scheme, ..self.cell }, ..self }
    }

    pub fn units(self, units: u64) -> Point<'a> {
        Point { cell: Cell { units, ..self.cell }, ..self }
    }

    pub fn beta(self, beta: f64) -> Point<'a> {
        Point { cell: Cell { beta, ..self.cell }, ..self }
    }

    pub fn events(self, events: u32) -> Point<'a> {
        Point { cell: Cell { expected_events: events.into(), ..self.cell }, ..self }
    }

    pub fn estimator(self, estimator: &'static str) -> Point<'a> {
        Point { estimator, ..self }
    }

    pub fn ci(self, ci: &'static str) -> Point<'a> {
        Point { ci, ..self }
    }

    pub fn coverage(self) -> f64 {
        let mut rows = self.results.coverage_in(self.cell);
        let row = rows.find(|row| row.estimator == self.estimator && row.ci == self.ci);
        row.map_or(f64::NAN, |row| row.coverage)
    }

    pub fn gap(self) -> f64 {
        (self.coverage() - NOMINAL).abs()
    }

    /// The spread of the coverage as one factor takes the given levels.
    pub fn spread<T: Copy>(self, factor: fn(Point<'a>, T) -> Point<'a>, levels: &[T]) -> f64 {
        let (least, most) = extremes(levels.iter().map(|&level| factor(self, level).coverage()));
        most - least
    }

    /// The greatest value of `measure` among the given procedures.
    pub fn most(self, procedures: &[&'static str], measure: impl Fn(Point<'a>) -> f64) -> f64 {
        extremes(procedures.iter().map(|ci| measure(self.ci(ci)))).1
    }

    /// How much nearer the nominal level it is than the best of the other given procedures.
    pub fn lead(self, rivals: &[&'static str]) -> f64 {
        let others = rivals.iter().filter(|&&ci| ci != self.ci);
        extremes(others.map(|ci| self.ci(ci).gap())).0 - self.gap()
    }

    /// The share of the ages that some time takes.
    pub fn share(self, time: fn(&RiskSetRow) -> f64) -> f64 {
        self.results.risk_sets_in(self.cell).map_or(f64::NAN, |row| time(row) / row.t_end)
    }

    fn labels(&self) -> [String; 6] {
        let Cell { scheme, units, beta, expected_events } = self.cell;
        [
            scheme.to_string(),
            self.estimator.into(),
            self.ci.into(),
            format!("n = {units}"),
            format!("β = {beta}"),
            format!("E(r) = {expected_events}"),
        ]
    }

    /// What tells it from the other points.
    pub fn apart_from(&self, points: &[Point<'_>]) -> String {
        let own = self.labels().into_iter().enumerate();
        let telling =
            own.filter(|(place, label)| points.iter().any(|p| p.labels()[*place] != *label));
        telling.map(|(_, label)| label).collect::<Vec<_>>().join(", ")
    }
}
