//! Tests for a trend, and tests of a fitted model.

mod cost;
mod dispersion;
mod scatter;
mod serial;
mod shape;
mod trend;

use serde::Serialize;
use wobs_data::{Cancelled, Sample};

use crate::estimator::Nhpp;
use crate::fitted::NhppFit;
use crate::periods::Periods;

/// With fewer events, no test here is near its reference law.
const LEAST_EVENTS: u64 = 5;
/// Up to this many events and window edges, the usual resamples take a fraction of a second.
const SMALL: u64 = 5000;
const USUAL_RESAMPLES: usize = 999;
/// Tests that draw every event afresh hold them all in memory.
const MAX_DRAWN: u64 = 20_000_000;

/// Which test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckKind {
    /// Laplace's test for a trend. The statistic is standard normal, and positive if the rate rises.
    Laplace,
    /// The test for a trend of MIL-HDBK-189. The statistic is χ², and small if the rate rises.
    #[serde(rename = "mil-hdbk-189")]
    MilHdbk189,
    /// A test for a trend that needs neither equal units nor a Poisson process. The statistic is
    /// Student's, and positive if the rate rises.
    RobustTrend,
    /// The Cramér–von Mises test of the rate's form.
    CramerVonMises,
    /// Whether the units' counts differ more than a Poisson process allows.
    Overdispersion,
    /// Whether neighbouring gaps between events are correlated, positively if the statistic is.
    SerialCorrelation,
    /// Whether the cost of an event changes with age. The statistic is standard normal, and positive
    /// if it rises.
    CostTrend,
}

impl CheckKind {
    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Laplace => "laplace",
            CheckKind::MilHdbk189 => "mil-hdbk-189",
            CheckKind::RobustTrend => "robust-trend",
            CheckKind::CramerVonMises => "cramer-von-mises",
            CheckKind::Overdispersion => "overdispersion",
            CheckKind::SerialCorrelation => "serial-correlation",
            CheckKind::CostTrend => "cost-trend",
        }
    }
}

/// What a test found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The statistic.
    pub statistic: f64,
    /// The degrees of freedom of its law, if that has any.
    pub df: Option<f64>,
    /// Two-sided for a trend or a correlation, and one-sided otherwise.
    pub p_value: f64,
}

/// Why a test was not made.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Untestable {
    /// The data hold too little.
    #[error("too few {what}: it needs {needed} and has {found}")]
    #[non_exhaustive]
    TooFew {
        /// What is counted.
        what: &'static str,
        /// How many the test needs.
        needed: u64,
        /// How many there are.
        found: u64,
    },
    /// The statistic has no variance.
    #[error("the data leave its statistic no room to vary")]
    NoVariation,
    /// The statistic of MIL-HDBK-189 is infinite.
    #[error("unit {unit} has an event at its first watched age")]
    #[non_exhaustive]
    EventAtStart {
        /// The first such unit.
        unit: String,
    },
    /// The test resamples, and that was not asked for.
    #[error("it resamples, which is left out for large samples or on request")]
    NotResampled,
    /// The test would have to draw more events than memory holds.
    #[error("it would have to draw {events} events, and the limit is {MAX_DRAWN}")]
    #[non_exhaustive]
    TooMany {
        /// How many.
        events: u64,
    },
    /// Something that the test rests on could not be fitted.
    #[error("{cause}")]
    #[non_exhaustive]
    NoFit {
        /// Why not.
        cause: String,
    },
    /// The work was stopped through its [`Cancellation`](wobs_data::Cancellation).
    #[error("{Cancelled}")]
    Cancelled,
}

impl From<Cancelled> for Untestable {
    fn from(_: Cancelled) -> Untestable {
        Untestable::Cancelled
    }
}

impl Untestable {
    fn no_fit(cause: impl ToString) -> Untestable {
        Untestable::NoFit { cause: cause.to_string() }
    }
}

type Tested = Result<Outcome, Untestable>;

fn enough(what: &'static str, needed: u64, found: u64) -> Result<(), Untestable> {
    if found >= needed { Ok(()) } else { Err(Untestable::TooFew { what, needed, found }) }
}

fn drawable(sample: &Sample) -> Result<usize, Untestable> {
    let events: u64 = sample.event_count();
    if events <= MAX_DRAWN { Ok(events as usize) } else { Err(Untestable::TooMany { events }) }
}

fn outcome(statistic: f64, df: Option<f64>, p_value: f64) -> Tested {
    match statistic.is_finite() && p_value.is_finite() {
        true => Ok(Outcome { statistic, df, p_value: p_value.clamp(0.0, 1.0) }),
        false => Err(Untestable::NoVariation),
    }
}

/// One test, made or not.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// Which test.
    pub kind: CheckKind,
    /// What it found, or why it was not made.
    pub outcome: Result<Outcome, Untestable>,
}

fn named(kinds: [CheckKind; 3], outcomes: Result<[Tested; 3], Untestable>) -> Vec<Check> {
    let outcomes: [Tested; 3] = outcomes.unwrap_or_else(|why| kinds.map(|_| Err(why.clone())));
    kinds.into_iter().zip(outcomes).map(|(kind, outcome)| Check { kind, outcome }).collect()
}

/// The options of the tests.
///
/// Counts by period are first scattered over their periods at random, at the rate that is being
/// tested, so their p-values depend on the seed.
#[derive(Clone, Copy, Debug)]
pub struct Checks {
    resamples: Option<usize>,
    seed: u64,
}

impl Default for Checks {
    fn default() -> Checks {
        Checks { resamples: None, seed: 1 }
    }
}

impl Checks {
    /// With 999 resamples if the sample has at most 5,000 events and window edges, and else none.
    pub fn new() -> Checks {
        Checks::default()
    }

    /// Sets the most resamples of the Cramér–von Mises test, whatever the sample's size; 0 leaves
    /// the test out.
    pub fn resamples(self, resamples: usize) -> Checks {
        Checks { resamples: Some(resamples), ..self }
    }

    /// Lets the size of `whole` decide whether to resample, for tests on the groups that it is split
    /// into.
    pub fn sized_for(self, whole: &Sample) -> Checks {
        self.resamples(self.resamples_for(whole))
    }

    fn resamples_for(&self, sample: &Sample) -> usize {
        self.resamples.unwrap_or_else(|| {
            let edges: usize = sample.units().map(|unit| 2 * unit.windows().len()).sum();
            let size: u64 = sample.event_count().saturating_add(edges as u64);
            if size <= SMALL { USUAL_RESAMPLES } else { 0 }
        })
    }

    /// Sets the seed of the random numbers.
    pub fn seed(self, seed: u64) -> Checks {
        Checks { seed, ..self }
    }

    /// The three tests of a constant rate. They need no fit.
    pub fn trend(&self, sample: &Sample, periods: Option<&Periods>) -> Vec<Check> {
        let run = || {
            enough("events", LEAST_EVENTS, sample.event_count())?;
            Ok(match periods {
                Some(periods) => trend::tests(&scatter::scatter(sample, periods, None, self.seed)?),
                None => trend::tests(sample),
            })
        };
        named([CheckKind::Laplace, CheckKind::MilHdbk189, CheckKind::RobustTrend], run())
    }

    /// The test of one mean cost at all ages, if the sample has costs. It needs no fit.
    pub fn cost(&self, sample: &Sample) -> Option<Check> {
        sample
            .has_costs()
            .then(|| Check { kind: CheckKind::CostTrend, outcome: cost::test(sample) })
    }

    /// The tests of the rate's form, of equal units and of independent gaps. That of equal units is
    /// made on the fit without frailty, so it says whether frailty is needed.
    pub fn model(&self, fit: &NhppFit) -> Vec<Check> {
        let sample: &Sample = &fit.basis.sample;
        let run = || {
            enough("events", LEAST_EVENTS, sample.event_count())?;
            let refit =
                |options: Nhpp, sample: &Sample| options.fit(sample).map_err(Untestable::no_fit);
            let dispersion: Tested = match fit.frailty_variance() {
                Some(variance) if variance > 0.0 => {
                    refit(fit.options.clone().frailty(false), sample)
                        .and_then(|poisson| dispersion::test(&poisson))
                }
                _ => dispersion::test(fit),
            };
            let resamples: usize = self.resamples_for(sample);
            let on_ages =
                |fit: &NhppFit| (shape::test(fit, resamples, self.seed), serial::test(fit));
            let (shape, serial): (Tested, Tested) = match &fit.options.periods {
                Some(periods) => scatter::scatter(sample, periods, Some(fit), self.seed)
                    .and_then(|exact| refit(fit.options.clone().periods(None), &exact))
                    .map_or_else(|why| (Err(why.clone()), Err(why)), |fit| on_ages(&fit)),
                None => on_ages(fit),
            };
            sample.cancellation().check()?;
            Ok([shape, dispersion, serial])
        };
        let kinds =
            [CheckKind::CramerVonMises, CheckKind::Overdispersion, CheckKind::SerialCorrelation];
        named(kinds, run())
    }
}
