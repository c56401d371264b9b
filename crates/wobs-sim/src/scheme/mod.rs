//! Schemes that say when each unit is watched.

mod alternating;
mod edge_distribution;
mod plans;
mod simple;

use crate::random::Random;
use wobs_data::Window;

pub use alternating::{Alternating, GapGrowth};
pub use plans::Plans;
pub use simple::{Complete, Regular};

/// One unit's windows are held in memory together.
const MAX_WINDOWS_A_UNIT: u64 = 1_000_000;
/// Units averaged by the default [`Scheme::expected_count`]: its error is 0.3% of their spread.
const AVERAGED_UNITS: u64 = 100_000;

/// A law of the windows in which units are watched, independent of their events.
pub trait Scheme: Send + Sync {
    /// Appends the windows, sorted and apart, of unit number `unit` (from 0) among `units`.
    fn draw(&self, unit: u64, units: u64, random: &mut Random, windows: &mut Vec<Window>);

    /// The end of observation. No window goes past it, and it is the horizon of the samples.
    fn end(&self) -> f64;

    /// The age from which events are counted.
    fn origin(&self) -> f64 {
        0.0
    }

    /// The number of events expected inside a unit's windows, if `mean_count(age)` are expected from
    /// age 0 to `age`. The default averages over 100,000 units from a fixed stream.
    fn expected_count(&self, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        let mut random = Random::new(0);
        let mut windows: Vec<Window> = Vec::new();
        let count = |unit: u64| {
            windows.clear();
            self.draw(unit, AVERAGED_UNITS, &mut random, &mut windows);
            count_inside(&windows, mean_count)
        };
        (0..AVERAGED_UNITS).map(count).sum::<f64>() / AVERAGED_UNITS as f64
    }
}

impl<S: Scheme + ?Sized> Scheme for Box<S> {
    fn draw(&self, unit: u64, units: u64, random: &mut Random, windows: &mut Vec<Window>) {
        (**self).draw(unit, units, random, windows);
    }

    fn end(&self) -> f64 {
        (**self).end()
    }

    fn origin(&self) -> f64 {
        (**self).origin()
    }

    fn expected_count(&self, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        (**self).expected_count(mean_count)
    }
}

pub(crate) fn count_inside(windows: &[Window], mean_count: &dyn Fn(f64) -> f64) -> f64 {
    windows.iter().map(|window| mean_count(window.end) - mean_count(window.start)).sum()
}
