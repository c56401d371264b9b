//! The truths on which the checks and forecasts are tried, and what is measured on each.

use rand_distr::{Distribution, Gamma, LogNormal, Poisson, StandardNormal};
use serde::Serialize;
use wobs_data::{Event, Sample, Unit};
use wobs_math::{Stream, stream};
use wobs_nhpp::CheckKind::{
    CostTrend, CramerVonMises, Laplace, MilHdbk189, Overdispersion, RobustTrend, SerialCorrelation,
};
use wobs_nhpp::{Check, CheckKind, Checks, Forecaster, Nhpp, NhppFit, Periods};
use wobs_sim::{Alternating, Complete, Fleet, Law, Rate, Recurrence, SimError};

use self::Aim::{Contrast, Coverage, Power, Size};
use self::Measure::{Forecast, MixedForecast, MixedTest, Test};
use super::costs::Costs;

/// With 99 resamples a test at the 5% level has exactly that size.
pub const RESAMPLES: usize = 99;
const FRAILTY: f64 = 0.5;
/// The mean and the standard deviation of an event's cost.
const COST: f64 = 100.0;
/// The correlation of the logarithms of neighbouring gaps.
const CORRELATION: f64 = 0.6;
const PERIODS: f64 = 8.0;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Aim {
    Size,
    Power,
    Coverage,
    Contrast,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Truth {
    Constant,
    ConstantMixed,
    ConstantCounted,
    Rising,
    Wear,
    WearMixed,
    WearCounted,
    WearCosts,
    Bathtub,
    Correlated,
    CorrelatedUnseen,
    /// A power law with frailty, whose events have these costs.
    Costly(&'static str, Costs),
}

impl Truth {
    pub fn name(self) -> &'static str {
        match self {
            Truth::Constant => "beta 1",
            Truth::ConstantMixed => "beta 1, gamma frailty 0.5",
            Truth::ConstantCounted => "beta 1, counted in 8 periods",
            Truth::Rising => "beta 1.5",
            Truth::Wear => "beta 2",
            Truth::WearMixed => "beta 2, gamma frailty 0.5",
            Truth::WearCounted => "beta 2, counted in 8 periods",
            Truth::WearCosts => "beta 2, lognormal costs",
            Truth::Bathtub => "bathtub",
            Truth::Correlated => "log gaps in watched time correlated by 0.6",
            Truth::CorrelatedUnseen => "log gaps in age correlated by 0.6",
            Truth::Costly(name, _) => name,
        }
    }
}

/// A test, or a forecast over a horizon with this many expected events; fitted with frailty or not.
#[derive(Clone, Copy)]
pub enum Measure {
    Test(CheckKind),
    MixedTest(CheckKind),
    Forecast(u32),
    MixedForecast(u32),
}

impl Measure {
    pub fn name(self) -> String {
        match self {
            Test(kind) => kind.name().into(),
            MixedTest(kind) => format!("{}, with frailty", kind.name()),
            Forecast(events) => format!("next {events}"),
            MixedForecast(events) => format!("next {events}, with frailty"),
        }
    }
}

pub struct Trial {
    pub truth: Truth,
    pub measures: &'static [(Measure, Aim)],
}

const fn trend(aim: Aim) -> [(Measure, Aim); 3] {
    [(Test(Laplace), aim), (Test(MilHdbk189), aim), (Test(RobustTrend), aim)]
}

const TRUE_MODEL: [(Measure, Aim); 5] = [
    (Test(CramerVonMises), Size),
    (Test(Overdispersion), Size),
    (Test(SerialCorrelation), Size),
    (Forecast(20), Coverage),
    (Forecast(100), Coverage),
];

pub const TRIALS: [Trial; 14] = [
    Trial { truth: Truth::Constant, measures: &trend(Size) },
    Trial { truth: Truth::ConstantMixed, measures: &trend(Size) },
    Trial { truth: Truth::ConstantCounted, measures: &trend(Size) },
    Trial { truth: Truth::Rising, measures: &trend(Power) },
    Trial { truth: Truth::Wear, measures: &TRUE_MODEL },
    Trial {
        truth: Truth::WearMixed,
        measures: &[
            (MixedTest(CramerVonMises), Size),
            (MixedTest(SerialCorrelation), Size),
            (MixedTest(Overdispersion), Power),
            (MixedForecast(20), Coverage),
            (MixedForecast(100), Coverage),
            (Forecast(20), Contrast),
            (Forecast(100), Contrast),
        ],
    },
    Trial { truth: Truth::WearCounted, measures: &TRUE_MODEL },
    Trial {
        truth: Truth::WearCosts,
        measures: &[(Forecast(20), Coverage), (Forecast(100), Coverage)],
    },
    Trial { truth: Truth::Bathtub, measures: &[(Test(CramerVonMises), Power)] },
    Trial { truth: Truth::Correlated, measures: &[(Test(SerialCorrelation), Power)] },
    Trial { truth: Truth::CorrelatedUnseen, measures: &[(Test(SerialCorrelation), Power)] },
    Trial {
        truth: Truth::Costly(
            "lognormal costs, σ 1.5",
            Costs { within: 1.5, between: 0.0, growth: 1.0 },
        ),
        measures: &[(Test(CostTrend), Size)],
    },
    Trial {
        truth: Truth::Costly(
            "σ 0.5 within units and 1 between",
            Costs { within: 0.5, between: 1.0, growth: 1.0 },
        ),
        measures: &[(Test(CostTrend), Size)],
    },
    Trial {
        truth: Truth::Costly(
            "σ 0.5, costs double",
            Costs { within: 0.5, between: 0.0, growth: 2.0 },
        ),
        measures: &[(Test(CostTrend), Power)],
    },
];

pub struct Cell {
    is_complete: bool,
    pub units: u64,
    pub events: u64,
}

impl Cell {
    pub fn all() -> Vec<Cell> {
        let sizes = [(10, 50), (10, 100), (50, 50), (50, 100)];
        let of = |is_complete| sizes.map(|(units, events)| Cell { is_complete, units, events });
        [true, false].into_iter().flat_map(of).collect()
    }

    pub fn scheme(&self) -> &'static str {
        if self.is_complete { "complete" } else { "window2" }
    }

    pub fn fleet(&self, truth: Truth) -> Result<Fleet, SimError> {
        let power = |beta: f64| Rate::power_law(beta, 1.0).map(Recurrence::new);
        let process: Recurrence = match truth {
            Truth::Constant | Truth::ConstantCounted => power(1.0)?,
            Truth::Correlated | Truth::CorrelatedUnseen => power(1.0)?,
            Truth::ConstantMixed => power(1.0)?.frailty(Law::Gamma, FRAILTY)?,
            Truth::Rising => power(1.5)?,
            Truth::Wear | Truth::WearCounted => power(2.0)?,
            Truth::WearMixed | Truth::Costly(..) => power(2.0)?.frailty(Law::Gamma, FRAILTY)?,
            Truth::WearCosts => power(2.0)?.costs(Law::Lognormal, COST, COST)?,
            Truth::Bathtub => Recurrence::new(Rate::bathtub(0.5, 3.0, 2.0)?),
        };
        let (units, events) = (self.units, self.events as f64);
        match self.is_complete {
            true => Fleet::with_expected_events(units, process, Complete::until, events),
            false => Fleet::with_expected_events(units, process, Alternating::window2, events),
        }
    }
}

impl Trial {
    /// For each measure, whether the test rejected or the interval covered; `None` if the data set
    /// did not allow it.
    pub fn run(&self, fleet: &Fleet, seed: u64) -> anyhow::Result<Vec<Option<bool>>> {
        let mut random: Stream = stream(seed, &[u64::MAX]);
        let mut sample: Sample = fleet.sample(seed)?;
        if matches!(self.truth, Truth::Correlated | Truth::CorrelatedUnseen) {
            sample = correlated(&sample, self.truth == Truth::Correlated, &mut random)?;
        } else if let Truth::Costly(_, costs) = self.truth {
            sample = costs.added_to(&sample, &mut random)?;
        }
        // A fit by periods reads of each age only which period it lies in.
        let is_counted: bool = matches!(self.truth, Truth::ConstantCounted | Truth::WearCounted);
        let periods = is_counted.then(|| Periods::every(fleet.end() / PERIODS)).transpose()?;
        let fit =
            |frailty: bool| Nhpp::new().frailty(frailty).periods(periods.clone()).fit(&sample).ok();
        let has_shape = |(measure, _): &(Measure, Aim)| {
            matches!(measure, Test(CramerVonMises) | MixedTest(CramerVonMises))
        };
        let resamples: usize = if self.measures.iter().any(has_shape) { RESAMPLES } else { 0 };
        let checks: Checks = Checks::new().resamples(resamples).seed(!seed);

        let (plain, mixed, tests): (Option<NhppFit>, Option<NhppFit>, Option<Vec<Check>>) =
            match self.measures[0].0 {
                Test(Laplace) => (None, None, Some(checks.trend(&sample, periods.as_ref()))),
                Test(CostTrend) => (None, None, Some(Vec::from_iter(checks.cost(&sample)))),
                MixedTest(_) => {
                    let mixed: Option<NhppFit> = fit(true);
                    let tests = mixed.as_ref().map(|fit| checks.model(fit));
                    (fit(false), mixed, tests)
                }
                _ => {
                    let plain: Option<NhppFit> = fit(false);
                    let tests = plain.as_ref().map(|fit| checks.model(fit));
                    (plain, None, tests)
                }
            };
        let mut covers = |fit: &Option<NhppFit>, events: u32| {
            let Some(fit) = fit else { return Ok(None) };
            let (horizon, happened) = future(&sample, self.truth, events.into(), &mut random)?;
            let total = Forecaster::new(horizon).forecast(fit)?.total();
            Ok(total.lower.zip(total.upper).map(|(low, high)| (low..=high).contains(&happened)))
        };
        let measure = |&(measure, _): &(Measure, Aim)| match measure {
            Test(kind) | MixedTest(kind) => {
                let check = tests.iter().flatten().find(|check| check.kind == kind);
                Ok(check.and_then(|check| Some(check.outcome.as_ref().ok()?.p_value <= 0.05)))
            }
            Forecast(events) => covers(&plain, events),
            MixedForecast(events) => covers(&mixed, events),
        };
        self.measures.iter().map(measure).collect()
    }
}

/// The horizon in which the fleet expects `events` under a mean of age², and what then happens.
fn future(
    sample: &Sample,
    truth: Truth,
    events: f64,
    random: &mut Stream,
) -> anyhow::Result<(f64, f64)> {
    let last = |unit: Unit<'_>| unit.windows().last().map_or(0.0, |window| window.end);
    let units: f64 = sample.unit_count() as f64;
    let age: f64 =
        sample.units().map(|unit| unit.copies() as f64 * last(unit)).sum::<f64>() / units;
    let horizon: f64 = (age * age + events / units).sqrt() - age;
    let mut mean: f64 = 0.0;
    for unit in sample.units().flat_map(|unit| (0..unit.copies()).map(move |_| unit)) {
        // The sample does not keep a unit's multiplier. Drawing it from its true law given the
        // unit's history gives the past and the future the same joint law.
        let past: f64 = unit.windows().iter().map(|w| w.end.powi(2) - w.start.powi(2)).sum();
        let seen: f64 = unit.events().iter().map(|event| f64::from(event.count)).sum();
        let multiplier: f64 = match truth {
            Truth::WearMixed => {
                Gamma::new(1.0 / FRAILTY + seen, 1.0 / (1.0 / FRAILTY + past))?.sample(random)
            }
            _ => 1.0,
        };
        mean += multiplier * horizon * (2.0 * last(unit) + horizon);
    }
    let count: f64 = Poisson::new(mean)?.sample(random);
    let cost: LogNormal<f64> = LogNormal::from_mean_cv(COST, 1.0)?;
    let has_costs: bool = truth == Truth::WearCosts;
    Ok((
        horizon,
        if has_costs { (0..count as u64).map(|_| cost.sample(random)).sum() } else { count },
    ))
}

/// The sample's windows, with events whose gaps have mean 1 and autoregressive logarithms. The
/// process either `pauses` between windows or goes on unseen.
fn correlated(sample: &Sample, pauses: bool, random: &mut Stream) -> anyhow::Result<Sample> {
    /// The process starts this long before age 0, so that its rate has settled by then.
    const RUN_IN: f64 = 20.0;
    let mut log = Sample::builder();
    for unit in sample.units() {
        let id = log.unit(&unit.name());
        let (mut age, mut level): (f64, f64) = (-RUN_IN, StandardNormal.sample(random));
        let mut closed: f64 = 0.0;
        for window in unit.windows() {
            age += if pauses { window.start - closed } else { 0.0 };
            closed = window.end;
            log.window(id, window.start, window.end);
            while age <= window.end {
                if age > window.start {
                    log.event(id, Event::at(age));
                }
                let shock: f64 = StandardNormal.sample(random);
                level = CORRELATION * level + (1.0 - CORRELATION * CORRELATION).sqrt() * shock;
                age += (level - 0.5).exp();
            }
        }
    }
    Ok(log.build()?)
}
