//! Failure rates, the mean time between failures (MTBF), and availability.

mod ages;
mod spread;
mod tally;
mod trend;
mod units;

use wobs_data::{Interval, Sample, Window};

use self::spread::Limits;
pub use self::trend::Trend;
pub use self::units::{UnitRate, UnitRates};
use crate::error::{FleetError, check_level, check_origins};
use crate::periods::Periods;

/// The events and the exposure of some units over some stretch, with their rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rate {
    /// The number of units that were observed.
    pub units: u64,
    /// Their number of events.
    pub events: u64,
    /// Their total time at risk.
    pub exposure: f64,
    /// Events per unit and unit of age; `None` without exposure.
    pub rate: Option<f64>,
    /// Its confidence interval.
    pub interval: Option<Interval>,
    /// The rate's variance over that of a Poisson process: 1 unless units differ more than chance
    /// has them do on average.
    pub dispersion: f64,
    /// The cost, if the sample has costs.
    pub cost: Option<Cost>,
    /// The repairs, if their [downtime](Rates::downtime) was given.
    pub repairs: Option<Repairs>,
}

impl Rate {
    /// The mean time between failures, which is the reciprocal of the rate; `None` with no failure.
    pub fn mtbf(&self) -> Option<f64> {
        self.rate.map(f64::recip).filter(|mtbf| mtbf.is_finite())
    }

    /// Its confidence interval. With no failure the upper limit is infinite.
    pub fn mtbf_interval(&self) -> Option<Interval> {
        self.interval.and_then(|own| Interval::new(own.upper.recip(), own.lower.recip()))
    }
}

/// What the events of a [`Rate`] cost.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The total.
    pub total: f64,
    /// Cost per unit and unit of age.
    pub rate: Option<f64>,
    /// Its confidence interval; `None` if nothing has cost anything.
    pub interval: Option<Interval>,
}

/// The time under repair that goes with a [`Rate`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repairs {
    /// The time under repair within the stretch.
    pub downtime: f64,
    /// The mean time to repair: the length of the repairs that began in the stretch, over the number
    /// of them that were finished.
    pub mttr: Option<f64>,
    /// The exposure as a share of exposure and downtime.
    pub availability: Option<f64>,
}

/// A spell in which a unit was down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repair {
    /// The position of the unit's row in the sample.
    pub row: usize,
    /// Its ages, as far as they were recorded.
    pub ages: Window,
    /// Whether its end was seen.
    pub is_finished: bool,
}

/// The rates of a sample: in all, by age, by period and by unit.
///
/// Confidence intervals are the exact ones of a Poisson process, widened as far as the units differ.
#[derive(Clone, Debug)]
pub struct Rates {
    sample: Sample,
    limits: Limits,
    is_poisson: bool,
    is_failure_terminated: bool,
    /// In the order of rows.
    repairs: Option<Vec<Repair>>,
}

impl Rates {
    /// With confidence intervals at this level.
    ///
    /// # Errors
    /// If the level is outside (0, 1).
    pub fn new(sample: &Sample, level: f64) -> Result<Rates, FleetError> {
        check_level(level)?;
        Ok(Rates {
            sample: sample.clone(),
            limits: Limits::new(level),
            is_poisson: false,
            is_failure_terminated: false,
            repairs: None,
        })
    }

    /// The same settings for another sample, without downtime. This is faster than [`Rates::new`].
    #[must_use]
    pub fn of(&self, sample: &Sample) -> Rates {
        Rates { sample: sample.clone(), limits: self.limits.clone(), repairs: None, ..*self }
    }

    /// Takes all units to be alike, as one must when the histories are made up to match totals.
    #[must_use]
    pub fn poisson(self, is_poisson: bool) -> Rates {
        Rates { is_poisson, ..self }
    }

    /// Takes each history to have been stopped at its last event. The overall and the units' upper
    /// limits then need no allowance for one more.
    #[must_use]
    pub fn failure_terminated(self, is_failure_terminated: bool) -> Rates {
        Rates { is_failure_terminated, ..self }
    }

    /// Adds the spells under repair. An event without one was repaired at once.
    ///
    /// # Errors
    /// If a spell names no row, or does not run forward between finite ages.
    pub fn downtime(self, mut repairs: Vec<Repair>) -> Result<Rates, FleetError> {
        let rows = self.sample.units().len();
        if !repairs
            .iter()
            .all(|own| own.row < rows && (0.0..f64::INFINITY).contains(&own.ages.length()))
        {
            return Err(FleetError::BadList("list of repairs"));
        }
        repairs.sort_by_key(|own| own.row);
        Ok(Rates { repairs: Some(repairs), ..self })
    }

    /// All events over all exposure.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn total(&self) -> Result<Rate, FleetError> {
        let mut tally = tally::Tally::default();
        for (row, unit) in self.sample.units().enumerate() {
            self.sample.cancellation().check()?;
            tally.add(unit.copies(), &self.whole_share(row));
        }
        Ok(self.rate(&tally, tally.flat(), !self.is_failure_terminated))
    }

    /// The events over the exposure in each period of time, given each row's origin.
    ///
    /// # Errors
    /// Unless there is one finite origin for each row; or if the work is cancelled.
    pub fn by_time(&self, origins: &[f64], periods: &Periods) -> Result<Vec<Rate>, FleetError> {
        check_origins(origins, &self.sample)?;
        let tallies = self.tallies(periods, |row| origins[row], None)?;
        Ok(tallies.iter().map(|tally| self.rate(tally, tally.flat(), true)).collect())
    }

    /// The rise of the nonparametric MCF over each band of age, divided by the length over which the
    /// band was observed (Zuo 2010, §2.3.2). It is the events over the exposure if the number at
    /// risk is the same throughout the band.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn by_age(&self, bands: &Periods) -> Result<Vec<Rate>, FleetError> {
        let tallies = self.tallies(bands, |_| 0.0, Some(&ages::Steps::new(&self.sample, bands)))?;
        let scales = ages::scales(&self.sample, bands);
        Ok(tallies.iter().zip(scales).map(|(tally, scale)| self.rate(tally, scale, true)).collect())
    }
}
