//! Windows and gaps of random length, in turn.

use std::ops::RangeInclusive;

use rand::RngExt;
use wobs_data::Window;

use super::edge_distribution::{EdgeDistribution, Uniform};
use super::{MAX_WINDOWS_A_UNIT, Scheme};
use crate::error::{SimError, positive, require};
use crate::random::Random;

pub(super) const AMSAA_END: Uniform = Uniform { low: 20_000.0, high: 30_000.0 };
const AMSAA_WINDOW: Uniform = Uniform { low: 400.0, high: 600.0 };
/// Slices of age over which the chance of being in one window is integrated.
const SLICES: usize = 512;
/// Later windows are put where they fall on average, which under a smooth rate errs by part of one.
const FOLLOWED_WINDOWS: u32 = 1000;

/// How gaps lengthen as a unit ages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapGrowth {
    /// All gaps have the same law.
    None,
    /// Gap i is i times as long as the first.
    Linear,
    /// Each gap is twice as long as the one before.
    Doubling,
}

impl GapGrowth {
    /// The factor for a unit's gap number `gap`, counted from 1.
    fn factor(self, gap: u32) -> f64 {
        match self {
            GapGrowth::None => 1.0,
            GapGrowth::Linear => f64::from(gap),
            GapGrowth::Doubling => f64::from(gap - 1).exp2().min(f64::MAX),
        }
    }
}

/// Windows and gaps of uniform length take turns until the end of observation cuts the last.
#[derive(Clone, Copy, Debug)]
pub struct Alternating {
    window: Uniform,
    gap: Uniform,
    growth: GapGrowth,
    starts_watched: f64,
    end: Uniform,
}

impl Alternating {
    /// Windows and first gaps with lengths in the given ranges, up to `end`. Units start in a gap.
    ///
    /// # Errors
    /// If a range is negative or empty, `end` is not positive, or a unit would have more than a
    /// million windows.
    pub fn new(
        window: RangeInclusive<f64>,
        gap: RangeInclusive<f64>,
        growth: GapGrowth,
        end: f64,
    ) -> Result<Alternating, SimError> {
        let window = Uniform::new("a window's length", *window.start(), *window.end())?;
        let gap = Uniform::new("a gap's length", *gap.start(), *gap.end())?;
        let end = Uniform { low: positive("the end", end)?, high: end };
        let most: f64 = MAX_WINDOWS_A_UNIT as f64;
        let gaps: f64 = match growth {
            GapGrowth::None => most,
            GapGrowth::Linear => most * most / 2.0,
            GapGrowth::Doubling => f64::MAX,
        };
        if most * window.at(0.5) + gaps * gap.at(0.5) < end.high {
            let what: &str = "windows in one unit";
            return Err(SimError::TooLarge { what, limit: MAX_WINDOWS_A_UNIT });
        }
        Ok(Alternating { window, gap, growth, starts_watched: 0.0, end })
    }

    /// Sets the probability that a unit starts in a window.
    ///
    /// # Errors
    /// Unless it is from 0 to 1.
    pub fn starts_watched(self, probability: f64) -> Result<Alternating, SimError> {
        let is_valid: bool = (0.0..=1.0).contains(&probability);
        require("the chance of starting in a window", probability, is_valid, "from 0 to 1")?;
        Ok(Alternating { starts_watched: probability, ..self })
    }

    /// Window1 of Zuo (2010), §3.4.1: a third of the time is watched.
    ///
    /// # Errors
    /// As for [`new`](Alternating::new).
    pub fn window1(end: f64) -> Result<Alternating, SimError> {
        Alternating::new(0.08..=0.12, 0.12..=0.28, GapGrowth::None, end)?.starts_watched(0.5)
    }

    /// Window2 as the tables of Zuo (2010) were computed: gap i is U(0.04, 0.08) × i.
    ///
    /// # Errors
    /// As for [`new`](Alternating::new).
    pub fn window2(end: f64) -> Result<Alternating, SimError> {
        Alternating::new(0.08..=0.12, 0.04..=0.08, GapGrowth::Linear, end)?.starts_watched(0.5)
    }

    /// Window2 as §3.4.1 of Zuo (2010) describes it, with gaps that double.
    ///
    /// # Errors
    /// As for [`new`](Alternating::new).
    pub fn window2_doubling(end: f64) -> Result<Alternating, SimError> {
        Alternating::new(0.08..=0.12, 0.04..=0.08, GapGrowth::Doubling, end)?.starts_watched(0.5)
    }

    /// The AMSAA fleet's random selection (Zuo 2010, §2.6.1), in miles.
    pub fn amsaa_random() -> Alternating {
        Alternating::amsaa(Uniform { low: 600.0, high: 1400.0 }, GapGrowth::None)
    }

    /// The AMSAA fleet's non-random selection, whose doubling gaps leave ages unwatched.
    pub fn amsaa_sparse() -> Alternating {
        Alternating::amsaa(Uniform { low: 200.0, high: 400.0 }, GapGrowth::Doubling)
    }

    fn amsaa(gap: Uniform, growth: GapGrowth) -> Alternating {
        Alternating { window: AMSAA_WINDOW, gap, growth, starts_watched: 0.0, end: AMSAA_END }
    }

    /// The expected count of a unit that has `gaps`, 0 or 1, before its first window.
    fn count_after(&self, mut gaps: u32, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        let mut opens = EdgeDistribution::at(0.0);
        if gaps > 0 {
            opens = opens.plus(self.gap);
        }
        let mut count: f64 = 0.0;
        while opens.span.low < self.end.high {
            let gap: Uniform = self.gap.times(self.growth.factor(gaps + 1));
            if gaps < FOLLOWED_WINDOWS {
                count += self.count_in_window(&opens, mean_count);
                opens = opens.plus(self.window).plus(gap);
            } else {
                let closes: f64 = opens.mean + self.window.at(0.5);
                let [from, to] = [opens.mean, closes].map(|age| mean_count(age.min(self.end.high)));
                count += to - from;
                opens = EdgeDistribution::at(closes + gap.at(0.5));
            }
            gaps += 1;
        }
        count
    }

    /// Integrates the rate against the chance of being inside the window that `opens`.
    fn count_in_window(&self, opens: &EdgeDistribution, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        let high: f64 = (opens.span.high + self.window.high).min(self.end.high);
        let age = |slices: f64| Uniform { high, ..opens.span }.at(slices / SLICES as f64);
        let mut before: f64 = mean_count(age(0.0));
        let counts = (0..SLICES).map(|slice| {
            let (middle, through) = (age(slice as f64 + 0.5), mean_count(age(slice as f64 + 1.0)));
            let inside: f64 = opens.below(middle) - opens.below_after(self.window, middle);
            (through - std::mem::replace(&mut before, through))
                * inside
                * (1.0 - self.end.below(middle))
        });
        counts.sum()
    }
}

impl Scheme for Alternating {
    fn draw(&self, _: u64, _: u64, Random(random): &mut Random, windows: &mut Vec<Window>) {
        let end: f64 = self.end.draw(random);
        let mut gaps: u32 = u32::from(!random.random_bool(self.starts_watched));
        let mut age: f64 = if gaps > 0 { self.gap.draw(random) } else { 0.0 };
        while age < end {
            let closes: f64 = age + self.window.draw(random);
            windows.push(Window::new(age, closes.min(end)));
            gaps += 1;
            age = closes + self.gap.draw(random) * self.growth.factor(gaps);
        }
    }

    fn end(&self) -> f64 {
        self.end.high
    }

    fn expected_count(&self, mean_count: &dyn Fn(f64) -> f64) -> f64 {
        self.starts_watched * self.count_after(0, mean_count)
            + (1.0 - self.starts_watched) * self.count_after(1, mean_count)
    }
}
