//! One window a unit, or several at a fixed period.

use rand::RngExt;
use wobs_data::Window;

use super::edge_distribution::Uniform;
use super::{MAX_WINDOWS_A_UNIT, Scheme, count_inside};
use crate::error::{SimError, positive, require};
use crate::random::Random;

/// Points of the midpoint rule by which a mean over one uniform number is taken.
const MIDPOINTS: usize = 1024;

fn mean_over_shares(function: impl Fn(f64) -> f64) -> f64 {
    let at = |point: usize| function((point as f64 + 0.5) / MIDPOINTS as f64);
    (0..MIDPOINTS).map(at).sum::<f64>() / MIDPOINTS as f64
}

/// Every unit is watched from age 0 without a gap.
#[derive(Clone, Copy, Debug)]
pub struct Complete {
    end: Uniform,
}

impl Complete {
    /// All units are watched up to `end`.
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn until(end: f64) -> Result<Complete, SimError> {
        Complete::until_between(positive("the end", end)?, end)
    }

    /// Each unit is watched up to its own age, uniform from `earliest` to `latest`.
    ///
    /// # Errors
    /// Unless 0 ≤ `earliest` ≤ `latest` and `latest` is positive.
    pub fn until_between(earliest: f64, latest: f64) -> Result<Complete, SimError> {
        Ok(Complete { end: Uniform::new("the end", earliest, latest)? })
    }

    /// The AMSAA fleet's complete histories, which end between 20,000 and 30,000 miles (Zuo 2010,
    /// §2.6.1).
    pub fn amsaa() -> Complete {
        Complete { end: super::alternating::AMSAA_END }
    }
}

impl Scheme for Complete {
    fn draw(&self, _: u64, _: u64, Random(random): &mut Random, windows: &mut Vec<Window>) {
        windows.push(Window::new(0.0, self.end.draw(random)));
    }

    fn end(&self) -> f64 {
        self.end.high
    }

    fn expected_count(&self, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        mean_over_shares(|share| mean_count(self.end.at(share))) - mean_count(0.0)
    }
}

/// Every unit has the same number of windows, one in each of as many equal periods. Where they fall
/// in the period is the unit's own, and uniform.
#[derive(Clone, Copy, Debug)]
pub struct Regular {
    count: u32,
    share: f64,
    end: f64,
}

impl Regular {
    /// `count` windows up to `end`, each covering the given share of its period.
    ///
    /// # Errors
    /// Unless the count is from 1 to a million, 0 < `share` < 1 and `end` is positive.
    pub fn new(count: u32, share: f64, end: f64) -> Result<Regular, SimError> {
        let is_allowed: bool = (1..=MAX_WINDOWS_A_UNIT).contains(&count.into());
        require("the number of windows", count.into(), is_allowed, "from 1 to a million")?;
        require("the watched share", share, share > 0.0 && share < 1.0, "between 0 and 1")?;
        Ok(Regular { count, share, end: positive("the end", end)? })
    }

    fn windows(&self, phase: f64) -> impl Iterator<Item = Window> {
        let age = |periods: f64| (periods / f64::from(self.count)).min(1.0) * self.end;
        (0..self.count).map(move |index| {
            let opens: f64 = f64::from(index) + phase * (1.0 - self.share);
            Window::new(age(opens), age(opens + self.share))
        })
    }
}

impl Scheme for Regular {
    fn draw(&self, _: u64, _: u64, Random(random): &mut Random, windows: &mut Vec<Window>) {
        windows.extend(self.windows(random.random()));
    }

    fn end(&self) -> f64 {
        self.end
    }

    fn expected_count(&self, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        mean_over_shares(|phase| count_inside(&self.windows(phase).collect::<Vec<_>>(), mean_count))
    }
}
