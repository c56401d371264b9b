//! Early warning: cohorts, and causes within them, with more events than the other cohorts predict.

mod excess;
mod spread;
mod sweep;

use rayon::prelude::*;
use wobs_data::{Interval, Sample};

use self::sweep::{Layout, Look};
use crate::error::{FleetError, check_level, check_origins};
use crate::periods::Periods;

/// Each look holds several numbers for each cohort and cause.
const MAX_CELLS: usize = 2_000_000;
/// The share of the chance of a false flag that goes to the cohorts' totals. The causes' counts are
/// mostly so small that their tests cannot use up even the rest.
const FOR_TOTALS: f64 = 0.8;

/// Compares each cohort with the others at the same ages, look after look.
///
/// Given the ages of all events, each falls in a cohort with a chance equal to the cohort's share
/// of the units at risk, as in the log-rank test. The tail of a cohort's count is taken from a
/// beta-binomial distribution that allows for units with repeated events and for cohorts that
/// differ a little anyway. The chance of a false flag is shared out over all tests by Bonferroni's
/// inequality: a fifth to the cohorts' causes if there are any, and the rest to their totals.
#[derive(Clone, Debug)]
pub struct Screening {
    false_alarms: f64,
    least_spread: f64,
    level: f64,
    causes: usize,
    is_poisson: bool,
    looks: Option<(Vec<f64>, Periods)>,
}

impl Default for Screening {
    fn default() -> Screening {
        Screening {
            false_alarms: 0.05,
            least_spread: 0.05,
            level: 0.95,
            causes: 0,
            is_poisson: false,
            looks: None,
        }
    }
}

/// One cohort's events, of one cause or of all, beside those of the other cohorts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The cohort's number.
    pub cohort: usize,
    /// The cause, or `None` for all events.
    pub cause: Option<usize>,
    /// Its events at ages at which another cohort was at risk too.
    pub events: u64,
    /// Its other events, which nothing can be held against.
    pub uncompared: u64,
    /// The events that the other cohorts predict at the same ages and exposure.
    pub expected: f64,
    /// The events over those expected: infinite if none were, and `None` if there are none either.
    pub ratio: Option<f64>,
    /// Its confidence interval, which does not allow for the number of tests.
    pub interval: Option<Interval>,
    /// The chance of as many events or more, at the last look. `None` if the cohort shares no
    /// event's age with another.
    pub p_value: Option<f64>,
    /// The least chance of a false alarm at which it would be flagged, at any look.
    pub adjusted_p_value: Option<f64>,
    /// The position of the first look at which it was flagged, if it ever was.
    pub first_flagged: Option<usize>,
}

/// What a [`Screening`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Screened {
    /// Each cohort's total in order, and then each cohort's causes in order.
    pub findings: Vec<Finding>,
    /// The number of tests over all cohorts, causes and looks.
    pub tests: u64,
    /// The coefficient of variation of the cohorts' rates that was allowed for at the last look.
    pub spread: f64,
    /// The same for the rates of single causes, if there are any.
    pub cause_spread: Option<f64>,
}

impl Screening {
    /// One look at all events together, with a 5% chance of any false flag.
    pub fn new() -> Screening {
        Screening::default()
    }

    /// Bounds the chance of any false flag, over all cohorts, causes and looks.
    #[must_use]
    pub fn false_alarms(self, false_alarms: f64) -> Screening {
        Screening { false_alarms, ..self }
    }

    /// Sets the least coefficient of variation of the cohorts' rates that is taken as ordinary, 0.05
    /// by default. More is allowed for if the data show more.
    #[must_use]
    pub fn least_spread(self, least_spread: f64) -> Screening {
        Screening { least_spread, ..self }
    }

    /// Sets the confidence level of the ratios.
    #[must_use]
    pub fn level(self, level: f64) -> Screening {
        Screening { level, ..self }
    }

    /// Also screens each of the causes with a lower number than this.
    #[must_use]
    pub fn causes(self, causes: usize) -> Screening {
        Screening { causes, ..self }
    }

    /// Takes no account of which events are of one unit, as one must when the histories are made up
    /// to match totals.
    #[must_use]
    pub fn poisson(self, is_poisson: bool) -> Screening {
        Screening { is_poisson, ..self }
    }

    /// Looks at the end of each period of time, at what had happened by then, given each row's
    /// origin. The last look sees all the data.
    #[must_use]
    pub fn looks(self, origins: Vec<f64>, periods: Periods) -> Screening {
        Screening { looks: Some((origins, periods)), ..self }
    }

    /// Screens a sample whose rows are in these cohorts, which are numbered from 0.
    ///
    /// # Errors
    /// If a setting is out of range, a list does not fit the sample, there is only one cohort, cohorts
    /// and causes are too many, or the work is cancelled.
    pub fn run(&self, sample: &Sample, cohorts: &[u32]) -> Result<Screened, FleetError> {
        let count = self.check(sample, cohorts)?;
        let origins = self.looks.as_ref().map(|own| &own.0[..]);
        let layout = Layout::new(sample, (cohorts, count), origins, self.causes);
        let mut times: Vec<f64> = self.looks.iter().flat_map(|own| own.1.inner_cuts()).collect();
        times.push(f64::INFINITY);

        // A cohort is tested at each look from its first exposure on.
        let looks_at = |&first: &f64| times.iter().filter(|&&time| time > first).count() as u64;
        let tests: u64 = layout.first_times.iter().map(looks_at).sum();
        let multiples = match self.causes {
            0 => [tests as f64; 2],
            causes => [1.0 / FOR_TOTALS, causes as f64 / (1.0 - FOR_TOTALS)]
                .map(|each| each * tests as f64),
        };

        let cells = count * (1 + self.causes);
        let (mut least, mut firsts) = (vec![1.0_f64; cells], vec![None; cells]);
        let mut note = |look: usize, cell: usize, p_value: f64| {
            let adjusted = p_value * multiples[usize::from(cell >= count)];
            least[cell] = least[cell].min(adjusted);
            firsts[cell] = firsts[cell].or((adjusted <= self.false_alarms).then_some(look));
        };
        let test = |&time: &f64| {
            let look = layout.look(time)?;
            let (p_values, spreads) =
                self.p_values(&look, if time.is_finite() { multiples } else { [1.0; 2] });
            Ok(((!time.is_finite()).then_some((look, spreads)), p_values))
        };
        let mut last = None;
        // In batches, so that only a few looks' tables are held at once.
        let batch = rayon::current_num_threads();
        for (round, times) in times.chunks(batch).enumerate() {
            let tested = times.par_iter().map(test).collect::<Result<Vec<_>, FleetError>>()?;
            for (place, (look, p_values)) in tested.into_iter().enumerate() {
                p_values
                    .iter()
                    .for_each(|&(cell, p_value)| note(round * batch + place, cell, p_value));
                last = look.map(|look| (look, p_values));
            }
        }
        let Some(((look, spreads), p_values)) = last else { return Err(FleetError::Cancelled) };

        let finding = |place: usize| {
            sample.cancellation().check()?;
            let (cohort, class) = match place.checked_sub(count) {
                None => (place, 0),
                Some(rest) => (rest / self.causes, 1 + rest % self.causes),
            };
            let (at, cell) = (class * count + cohort, look.cell(class, cohort));
            let listed = p_values.binary_search_by_key(&at, |own| own.0).map(|at| p_values[at].1);
            let p_value = (look.cell(0, cohort).trials > 0.0).then(|| listed.unwrap_or(1.0));
            Ok(Finding {
                cohort,
                cause: class.checked_sub(1),
                events: cell.observed as u64,
                uncompared: (cell.all - cell.observed) as u64,
                expected: cell.expected(),
                ratio: Some(cell.observed / cell.expected()).filter(|own| !own.is_nan()),
                interval: cell.interval(self.clustering(&look, class, cohort), self.level),
                p_value,
                adjusted_p_value: p_value.map(|_| least[at]),
                first_flagged: firsts[at],
            })
        };
        Ok(Screened {
            findings: (0..cells).into_par_iter().map(finding).collect::<Result<_, FleetError>>()?,
            tests: tests * (1 + self.causes as u64),
            spread: spreads[0].sqrt(),
            cause_spread: (self.causes > 0).then(|| spreads[1].sqrt()),
        })
    }

    /// The number of cohorts.
    fn check(&self, sample: &Sample, cohorts: &[u32]) -> Result<usize, FleetError> {
        check_level(self.false_alarms).and(check_level(self.level))?;
        self.looks.iter().try_for_each(|own| check_origins(&own.0, sample))?;
        let count = cohorts.iter().max().map_or(0, |&last| last as usize + 1);
        match () {
            () if !(0.0..=1.0).contains(&self.least_spread) => {
                Err(FleetError::BadSpread(self.least_spread))
            }
            () if cohorts.len() != sample.units().len() => Err(FleetError::BadList("cohort")),
            () if cohorts.iter().all(|&own| own == cohorts[0]) => Err(FleetError::OneCohort),
            () if count.saturating_mul(self.causes.saturating_add(1)) > MAX_CELLS => {
                Err(FleetError::TooManyCells { cohorts: count, causes: self.causes })
            }
            () => Ok(count),
        }
    }

    fn clustering(&self, look: &Look, class: usize, cohort: usize) -> f64 {
        if self.is_poisson { 1.0 } else { look.clustering(class, cohort) }
    }
}
