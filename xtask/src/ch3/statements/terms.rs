//! The words in which the statements are written: sets of levels, measures and bounds.

pub use super::point::Point;
pub use crate::ch3::design::Scheme::{Complete, Window1, Window2};
pub use crate::ch3::design::UNITS;
use crate::ch3::design::{BETAS, Cell, Scheme};
use crate::ch3::results::Results;
use crate::study::{Bounds, extremes, verdict};
pub use crate::study::{at_least, at_most};

pub const NOMINAL: f64 = 0.95;
/// What the dissertation's words are taken to mean; the page says so.
pub const CLOSE: f64 = 0.02;
pub const VERY_CLOSE: f64 = 0.01;
pub const POOR: f64 = 0.90;
pub const TIE: f64 = 0.005;

type Names = &'static [&'static str];

pub const NP: Names = &["np"];
pub const NHPP: Names = &["nhpp"];
pub const LOCAL: Names = &["local-hybrid"];
pub const FITTED: Names = &["nhpp-hybrid"];
pub const PLAIN: Names = &["np", "nhpp"];
pub const OTHERS: Names = &["np", "local-hybrid", "nhpp-hybrid"];

pub const NORMAL: Names = &["normal"];
pub const LOGNORMAL: Names = &["lognormal"];
pub const PERCENTILE: Names = &["percentile"];
pub const LOG_T: Names = &["log-bootstrap-t"];
pub const NORMALS: Names = &["normal", "lognormal"];
pub const SIMPLE: Names = &["normal", "lognormal", "percentile"];
pub const STUDENTIZED: Names = &["bootstrap-t", "log-bootstrap-t"];
pub const BOOTSTRAPS: Names = &["percentile", "bootstrap-t", "log-bootstrap-t"];
pub const NOT_PERCENTILE: Names = &["normal", "lognormal", "bootstrap-t", "log-bootstrap-t"];
pub const FIVE: Names = &["normal", "lognormal", "percentile", "bootstrap-t", "log-bootstrap-t"];

/// The numbers of units in the chapter's figures.
pub const SHOWN: &[u64] = &[10, 20, 50];
/// Expected numbers of events.
pub const ANY: &[u32] = &[10, 20, 50, 100];
pub const MANY: &[u32] = &[20, 50, 100];

/// A number that is read from the results at a point, and its name.
#[derive(Clone, Copy)]
pub struct Measure(pub &'static str, pub fn(Point<'_>) -> f64);

pub const COVERAGE: Measure = Measure("coverage", |p| p.coverage());
pub const GAP: Measure = Measure("gap", |p| p.gap());
pub const GAP_CHANGE: Measure =
    Measure("change in the gap from n = 10", |p| p.gap() - p.units(10).gap());
pub const LEAD: Measure = Measure("lead on the other four", |p| p.lead(FIVE));
pub const LEAD_ON_SIMPLE: Measure = Measure("lead on the three", |p| p.lead(SIMPLE));
pub const LEAD_ON_BOOTSTRAPS: Measure = Measure("lead on the bootstraps", |p| p.lead(BOOTSTRAPS));
pub const OVER_BETA: Measure = Measure("spread over β", |p| p.spread(Point::beta, &BETAS));
pub const OVER_EVENTS: Measure = Measure("spread over E(r)", |p| p.spread(Point::events, MANY));
pub const SPREAD_CHANGE: Measure =
    Measure("change in their spread from n = 10", |p| among_five(p) - among_five(p.units(10)));
pub const FROM_COMPLETE: Measure = Measure("distance from complete data", |p| {
    (p.coverage() - p.scheme(Complete).coverage()).abs()
});
pub const THIN: Measure =
    Measure("share of ages", |p| p.share(|row| row.time_empty + row.time_single));

pub fn among_five(point: Point<'_>) -> f64 {
    point.spread(Point::ci, FIVE)
}

pub fn between_hybrids(point: Point<'_>) -> f64 {
    point.spread(Point::estimator, &[LOCAL[0], FITTED[0]])
}

/// The greatest change in the share of thinly watched ages from one β to the next higher.
pub fn greatest_change_with_beta(point: Point<'_>) -> f64 {
    let shares: [f64; 4] = BETAS.map(|beta| THIN.1(point.beta(beta)));
    extremes(shares.windows(2).map(|pair| pair[1] - pair[0])).1
}

pub fn about(value: f64) -> Bounds {
    (value - CLOSE, value + CLOSE)
}

/// A heading, and the verdict on each of its statements whose cells were run.
pub type Section = (&'static str, Vec<Option<Vec<String>>>);

/// The statement holds at the points where its measure is within its bounds.
pub fn says(
    statement: &str,
    points: Vec<Point<'_>>,
    Measure(name, measure): Measure,
    bounds: Bounds,
) -> Option<Vec<String>> {
    let cases = points.iter().map(|&point| (point.apart_from(&points), measure(point)));
    verdict(statement, name, bounds, cases.collect())
}

/// Picks points out of the results.
#[derive(Clone, Copy)]
pub struct Cells<'a>(pub &'a Results);

impl<'a> Cells<'a> {
    /// Every combination of these levels, with β = 1.
    pub fn at(
        self,
        scheme: Scheme,
        estimators: Names,
        procedures: Names,
        units: &[u64],
        events: &[u32],
    ) -> Vec<Point<'a>> {
        let cell = Cell { scheme, units: 0, beta: 1.0, expected_events: 0.0 };
        let points = vec![Point { results: self.0, cell, estimator: "", ci: "" }];
        let points = vary(vary(points, Point::estimator, estimators), Point::ci, procedures);
        vary(vary(points, Point::units, units), Point::events, events)
    }

    /// The same for the NHPP estimator, on complete data and under Window2.
    pub fn under_both(self, procedures: Names, units: &[u64], events: &[u32]) -> Vec<Point<'a>> {
        vary(
            self.at(Complete, NHPP, procedures, units, events),
            Point::scheme,
            &[Complete, Window2],
        )
    }
}

pub fn for_each_beta(points: Vec<Point<'_>>) -> Vec<Point<'_>> {
    vary(points, Point::beta, &BETAS)
}

fn vary<'a, T: Copy>(
    points: Vec<Point<'a>>,
    factor: fn(Point<'a>, T) -> Point<'a>,
    levels: &[T],
) -> Vec<Point<'a>> {
    points.iter().flat_map(|&point| levels.iter().map(move |&level| factor(point, level))).collect()
}
