//! A number of units, a process and a scheme: all that is needed to draw a sample.

use std::sync::Arc;

use wobs_data::{Cancellation, Event, Sample, SampleBuilder, UnitId, Window};
use wobs_math::{root_between, stream};

use crate::error::{SimError, positive, require};
use crate::process::Process;
use crate::random::Random;
use crate::scheme::Scheme;

/// A sample is built in memory, at some 80 bytes a record.
const MAX_RECORDS: u64 = 50_000_000;
/// Up to this many units each has its own row, since resampling a shared row costs as much as
/// resampling dozens of single ones.
const MAX_SINGLE_ROWS: u64 = 1000;
/// The search for an end stops at this multiple of the end that complete data would need. Beyond
/// it, windows are lost in the rounding of their ages.
const FURTHEST: f64 = 1e12;
/// A root is accepted if its expected count is within this share of the one asked for.
const COUNT_TOLERANCE: f64 = 1e-3;

/// One simulated unit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// Its windows in order of age; none if it was never watched.
    pub windows: Vec<Window>,
    /// The events seen in them, in order of age.
    pub events: Vec<Event>,
}

/// Units whose events follow one [`Process`] and whose windows follow one [`Scheme`].
#[derive(Clone)]
pub struct Fleet {
    units: u64,
    process: Arc<dyn Process>,
    scheme: Arc<dyn Scheme>,
    step: Option<f64>,
    cancellation: Cancellation,
}

impl std::fmt::Debug for Fleet {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Fleet")
            .field("units", &self.units)
            .field("end", &self.end())
            .finish_non_exhaustive()
    }
}

impl Fleet {
    /// A fleet of `units` units.
    ///
    /// # Errors
    /// If there are none.
    pub fn new(
        units: u64,
        process: impl Process + 'static,
        scheme: impl Scheme + 'static,
    ) -> Result<Fleet, SimError> {
        require("the number of units", units as f64, units > 0, "at least 1")?;
        Ok(Fleet {
            units,
            process: Arc::new(process),
            scheme: Arc::new(scheme),
            step: None,
            cancellation: Cancellation::new(),
        })
    }

    /// The fleet that is watched until `expected` events are expected in all, where `scheme(end)`
    /// is the scheme that ends at `end`. No random number is drawn for the schemes of this crate.
    ///
    /// # Errors
    /// If there are no units, or no end gives that many events.
    pub fn with_expected_events<S: Scheme + 'static>(
        units: u64,
        process: impl Process + 'static,
        scheme: impl Fn(f64) -> Result<S, SimError>,
        expected: f64,
    ) -> Result<Fleet, SimError> {
        require("the number of units", units as f64, units > 0, "at least 1")?;
        positive("the expected number of events", expected)?;
        let mean_count = |age: f64| process.mean_count(age);
        let count = |end: f64| Ok(units as f64 * scheme(end)?.expected_count(&mean_count));
        let end: f64 = solve_end(count, |end| units as f64 * mean_count(end), expected)?;
        Fleet::new(units, process, scheme(end)?)
    }

    /// Records ages as multiples of `step`, as a log of whole days does. Windows move to the nearest
    /// multiples before events are drawn, and an event is recorded at the end of its step.
    ///
    /// # Errors
    /// Unless the step is positive, and from a trillionth of the end of observation to all of it.
    pub fn rounded(self, step: f64) -> Result<Fleet, SimError> {
        let is_usable: bool = (1.0..=1e12).contains(&(self.end() / step));
        require("the rounding step", step, is_usable, "from 1e-12 of the end time to all of it")?;
        Ok(Fleet { step: Some(step), ..self })
    }

    /// The fleet whose draws stop once `cancellation` is cancelled, as do a [`Study`](crate::Study) of
    /// it and all work on its samples.
    pub fn with_cancellation(self, cancellation: &Cancellation) -> Fleet {
        Fleet { cancellation: cancellation.clone(), ..self }
    }

    /// The number of units.
    pub fn unit_count(&self) -> u64 {
        self.units
    }

    /// The end of observation.
    pub fn end(&self) -> f64 {
        self.snap(self.scheme.end(), f64::round)
    }

    /// The true MCF at `age`, counted from the scheme's origin.
    pub fn mcf(&self, age: f64) -> f64 {
        let origin: f64 = self.scheme.origin();
        self.process.mcf(age.max(origin)) - self.process.mcf(origin)
    }

    /// The number of events expected inside the windows of all units.
    pub fn expected_events(&self) -> f64 {
        let mean_count = |age: f64| self.process.mean_count(self.snap(age, f64::round));
        self.units as f64 * self.scheme.expected_count(&mean_count)
    }

    /// The units of the data set with this seed, one at a time, so that any number can be written
    /// out. A seed gives the same windows whatever the process.
    ///
    /// # Errors
    /// An item fails as [`sample`](Fleet::sample) does.
    pub fn histories(&self, seed: u64) -> impl Iterator<Item = Result<History, SimError>> {
        let mut streams: [Random; 2] = streams(seed);
        (0..self.units).map(move |unit| {
            let mut history = History::default();
            self.draw(unit, &mut streams, &mut history).map(|()| history)
        })
    }

    /// The data set with this seed, with its horizon at the end of observation. Units that were
    /// never watched count. In a large fleet, like units without events may share a row.
    ///
    /// # Errors
    /// If the process fails, or the sample would have over 50 million units, windows and events.
    pub fn sample(&self, seed: u64) -> Result<Sample, SimError> {
        let mut streams: [Random; 2] = streams(seed);
        let mut builder: SampleBuilder = Sample::builder();
        let mut history = History::default();
        let mut quiet: Option<(UnitId, u64)> = None;
        let mut quiet_windows: Vec<Window> = Vec::new();
        let mut records: u64 = self.units;
        for unit in 0..self.units {
            if records > MAX_RECORDS {
                let what: &str = "units, windows and events in one sample";
                return Err(SimError::TooLarge { what, limit: MAX_RECORDS });
            }
            self.draw(unit, &mut streams, &mut history)?;
            let History { windows, events } = &history;
            if let Some((row, copies)) = &mut quiet
                && events.is_empty()
                && *windows == quiet_windows
            {
                *copies += 1;
                builder.copies(*row, *copies);
                continue;
            }
            let row: UnitId = builder.unit("");
            for window in windows {
                builder.window(row, window.start, window.end);
            }
            for &event in events {
                builder.event(row, event);
            }
            records += (windows.len() + events.len()) as u64;
            if events.is_empty() && self.units > MAX_SINGLE_ROWS {
                quiet = Some((row, 1));
                quiet_windows.clone_from(windows);
            }
        }
        let sample: Sample = builder.build()?.with_cancellation(&self.cancellation);
        let origin: f64 = self.scheme.origin();
        if origin == 0.0 && sample.horizon() == self.end() {
            return Ok(sample);
        }
        Ok(sample.between((origin > 0.0).then_some(origin), Some(self.end()))?)
    }

    fn draw(
        &self,
        unit: u64,
        [for_windows, for_events]: &mut [Random; 2],
        History { windows, events }: &mut History,
    ) -> Result<(), SimError> {
        self.cancellation.check()?;
        windows.clear();
        events.clear();
        self.scheme.draw(unit, self.units, for_windows, windows);
        for window in windows.iter_mut() {
            window.start = self.snap(window.start, f64::round);
            window.end = self.snap(window.end, f64::round);
        }
        windows.retain(|window| window.length() != 0.0);
        windows.dedup_by(|next, last| {
            let touches: bool = next.start == last.end;
            last.end = if touches { next.end } else { last.end };
            touches
        });
        self.process.draw(windows, for_events, events)?;
        events.sort_by(|one, other| one.age.total_cmp(&other.age));
        if self.step.is_some() {
            for event in events {
                // Dividing by the step can carry an age at a window's very end a step further.
                let home = windows.get(windows.partition_point(|window| window.end < event.age));
                event.age = self.snap(event.age, f64::ceil).min(home.map_or(f64::MAX, |w| w.end));
            }
        }
        Ok(())
    }

    fn snap(&self, age: f64, whole: fn(f64) -> f64) -> f64 {
        match self.step {
            None => age,
            // Dividing by 10 gives 0.3 where multiplying by 0.1 gives 0.30000000000000004.
            Some(step) if (1.0 / step).fract() == 0.0 => whole(age / step) / (1.0 / step),
            Some(step) => whole(age / step) * step,
        }
    }
}

fn streams(seed: u64) -> [Random; 2] {
    [0, 1].map(|purpose| Random(stream(seed, &[purpose])))
}

/// The end at which `count` is `wanted`. No scheme sees more than `complete`, which is cheap, so
/// the search starts where that reaches the count.
fn solve_end(
    count: impl Fn(f64) -> Result<f64, SimError>,
    complete: impl Fn(f64) -> f64,
    wanted: f64,
) -> Result<f64, SimError> {
    let out_of_reach = |nearest: f64| SimError::OutOfReach { wanted, nearest };
    let mut powers = (f64::MIN_EXP..f64::MAX_EXP).map(|power| f64::from(power).exp2());
    let start: Option<f64> = powers.find(|&end| complete(end) >= wanted);
    let mut high: f64 = start.ok_or_else(|| out_of_reach(complete(f64::MAX)))?;
    let last: f64 = (high * FURTHEST).min(f64::MAX);
    let mut reached: f64 = count(high)?;
    while reached < wanted {
        // Events that are still to come, watched or not, may be too few to make up the rest.
        if reached + (complete(f64::MAX) - complete(high)) < wanted || high * 2.0 > last {
            return Err(out_of_reach(reached));
        }
        high *= 2.0;
        reached = count(high)?;
    }
    let excess = |end: f64| count(end).map_or(f64::NAN, |count| count / wanted - 1.0);
    let end: f64 = match reached == wanted {
        true => high,
        false => root_between(excess, high / 2.0, high).unwrap_or(high),
    };
    if excess(end).abs() <= COUNT_TOLERANCE { Ok(end) } else { Err(out_of_reach(count(end)?)) }
}
