//! The test that a unit's windows say nothing about its events (Zuo 2010, §2.3.3 and §2.4.3).

mod features;
mod score;

use serde::Serialize;
use wobs_data::{Cancelled, Sample, Window};
use wobs_math::distributions::chi_squared_tail;

use self::features::{Features, Kind};
use self::score::{Pooled, Score};

/// Whether units that were observed in different windows have the same rate of events at the ages
/// that they share. Every estimator assumes so.
///
/// ```
/// use wobs_data::Sample;
/// use wobs_np::WindowTest;
///
/// // In their first year, the cars whose owners extended the warranty had more claims.
/// let mut cars = Sample::builder();
/// for (number, end, claims) in [(900, 1.0, 0), (50, 1.0, 1), (70, 3.0, 0), (30, 3.0, 1)] {
///     let car = cars.unit("");
///     cars.copies(car, number).window(car, 0.0, end);
///     if claims > 0 {
///         cars.event(car, 0.5);
///     }
/// }
/// assert!(WindowTest::of(&cars.build()?)?.p_value < 0.001);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WindowTest {
    /// The lesser of the two statistics below.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub df: usize,
    /// Its tail area under the χ² distribution.
    pub p_value: f64,
    /// The score statistic with the robust variance (Lawless and Nadeau 1995). It is too large where
    /// a class with few expected events has none.
    pub robust_statistic: f64,
    /// The same with the variance of a mixed Poisson process. It is too large where such a class has
    /// several.
    pub mixed_poisson_statistic: f64,
    /// What the classes differ in.
    pub by: WindowFeature,
    /// The units by their window schemes, or in thirds by the feature that matters most.
    pub classes: Vec<WindowClass>,
}

/// What sets units' windows apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WindowFeature {
    /// The whole list of windows, where few lists occur.
    Scheme,
    /// The age at which the last window closes.
    End,
    /// The age at which the first opens.
    Entry,
    /// The total time at risk.
    Exposure,
}

/// Units whose windows are alike.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WindowClass {
    /// The windows of a scheme; empty for any other feature.
    pub windows: Vec<Window>,
    /// The least and the greatest value of any other feature.
    pub range: Option<[f64; 2]>,
    /// The number of units.
    pub units: u64,
    /// Their events.
    pub events: u64,
    /// The events that they would have at the rate of all units at risk at the same ages.
    pub expected: f64,
}

/// Why windows could not be tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WindowTestError {
    /// There is nothing to compare.
    #[error("all units have the same windows")]
    SameWindows,
    /// No event tells the units apart.
    #[error("no event came while units with different windows were at risk")]
    NoInformation,
    /// Units that die early may well have more events, and Ghosh and Lin's estimate allows for that.
    #[error("terminal events close windows, and may depend on the other events")]
    TerminalEvents,
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for WindowTestError {
    fn from(_: Cancelled) -> WindowTestError {
        WindowTestError::Cancelled
    }
}

impl WindowTest {
    /// Compares up to eight window schemes with each other. With more, it tests for a trend in the
    /// ranks of the units' ends, entries and times at risk. It counts events, whatever they cost.
    ///
    /// # Errors
    /// If there is nothing to compare, a unit has a terminal event, or the work is cancelled.
    pub fn of(sample: &Sample) -> Result<WindowTest, WindowTestError> {
        if sample.units().any(|unit| unit.death().is_some()) {
            return Err(WindowTestError::TerminalEvents);
        }
        let features: Features = Features::new(sample)?.ok_or(WindowTestError::SameWindows)?;
        let pooled: Pooled<'_> = Pooled::new(sample);
        let score: Score = pooled.score(&features.columns)?;
        let (mixed, robust) = (score.mixed_poisson(), score.robust());
        if mixed.rank == 0 {
            return Err(WindowTestError::NoInformation);
        }
        let (by, mut classes, class_of) = match features.kind {
            Kind::Schemes { windows, scheme_of } => {
                let classes = windows.into_iter().map(|own| WindowClass::new(own, None));
                (WindowFeature::Scheme, classes.collect(), scheme_of)
            }
            Kind::Ranks(ranked) => {
                let strongest: usize = score.strongest();
                let (feature, values) = &ranked[strongest];
                let (classes, class_of) = thirds(values, &features.columns[strongest]);
                (*feature, classes, class_of)
            }
        };
        for (row, unit) in sample.units().enumerate() {
            let Some(class) = class_of[row].map(|index| &mut classes[index]) else { continue };
            let events: u64 = unit.copies().saturating_mul(pooled.events[row] as u64);
            class.units = class.units.saturating_add(unit.copies());
            class.events = class.events.saturating_add(events);
            class.expected += unit.copies() as f64 * pooled.expected[row];
        }
        classes.retain(|class| class.units > 0);
        let statistic: f64 = mixed.value.min(robust.value);
        // A score of exactly 0 is left with an error of rounding.
        let statistic: f64 = if statistic < f64::EPSILON { 0.0 } else { statistic };
        Ok(WindowTest {
            statistic,
            df: mixed.rank,
            p_value: chi_squared_tail(statistic, mixed.rank as f64),
            robust_statistic: robust.value,
            mixed_poisson_statistic: mixed.value,
            by,
            classes,
        })
    }
}

impl WindowClass {
    fn new(windows: Vec<Window>, range: Option<[f64; 2]>) -> WindowClass {
        WindowClass { windows, range, units: 0, events: 0, expected: 0.0 }
    }
}

/// Three classes by rank, and the class of each row. Ranks run from −1/2 to 1/2.
fn thirds(values: &[Option<f64>], ranks: &[f64]) -> (Vec<WindowClass>, Vec<Option<usize>>) {
    let mut classes: Vec<WindowClass> = vec![WindowClass::new(Vec::new(), None); 3];
    let place = |(value, &rank): (&Option<f64>, &f64)| {
        let (value, index) = ((*value)?, (3.0 * (rank + 0.5)).min(2.0) as usize);
        let [least, most] = classes[index].range.unwrap_or([value; 2]);
        classes[index].range = Some([least.min(value), most.max(value)]);
        Some(index)
    };
    let class_of: Vec<Option<usize>> = values.iter().zip(ranks).map(place).collect();
    (classes, class_of)
}
