//! The designs with staggered follow-up: a fixed list, and a generator.

use rand::RngExt;
use wobs_data::Sample;
use wobs_math::Stream;
use wobs_sim::{Complete, Fleet, Law, Plans, Rate, Recurrence, SimError, ages_after_drops};

use super::follow_up::FollowUp;
use crate::calibration::design::{Process, SKEWED_DEVIATION};

/// Every design is judged at these ages.
const AGES: [f64; 6] = [0.05, 0.15, 0.3, 0.5, 0.75, 1.0];
/// It is also judged where about this many events are expected since a drop of the risk set.
const EVENTS_SINCE_DROP: [f64; 4] = [0.3, 1.0, 2.0, 4.0];
const FRAILTY_VARIANCE: f64 = 0.5;
const CONTROL_UNITS: u64 = 10;
/// These name the random streams.
const LISTED: u64 = 0;
const GENERATED: u64 = 1;
const WINDOWS: u64 = 2;
const COSTLY: u64 = 3;

#[derive(Clone, Copy)]
pub struct Design {
    pub follow_up: FollowUp,
    pub units: u64,
    pub process: Process,
    /// The shape of the power law.
    pub beta: f64,
    /// The number of events expected in all windows.
    pub events: f64,
    /// Names the design's random streams.
    pub key: [u64; 2],
}

/// A design with its windows drawn.
pub struct Realised {
    pub fleet: Fleet,
    /// The windows, without events.
    pub windows: Sample,
    /// The ages to judge, in ascending order: those by which an event is expected.
    pub ages: Vec<f64>,
}

/// One of each kind of follow-up, under a constant and a rising rate, with and without frailty.
pub fn listed() -> Vec<Design> {
    let fleets = [
        (FollowUp::Equal, 10, 50.0),
        (FollowUp::Drop { few: 10, at: 0.2 }, 210, 200.0),
        (FollowUp::Drop { few: 3, at: 0.1 }, 203, 200.0),
        (FollowUp::Drop { few: 1, at: 0.1 }, 201, 200.0),
        (FollowUp::Exponential, 200, 200.0),
        (FollowUp::Lognormal(1.0), 200, 200.0),
        (FollowUp::LateEntry { few: 2, from: 0.3 }, 100, 200.0),
        (FollowUp::SharedGap { few: 2, from: 0.3, to: 0.6 }, 122, 200.0),
        (FollowUp::Relay(1), 10, 50.0),
        (FollowUp::EmptyGap { few: 3, at: 0.25 }, 100, 200.0),
        (FollowUp::LateEntry { few: 0, from: 0.1 }, 100, 200.0),
    ];
    let processes = [
        (Process::Poisson, 1.0),
        (Process::Poisson, 2.0),
        (Process::GammaFrailty, 1.0),
        (Process::LognormalFrailty, 2.0),
    ];
    let pairs = fleets.into_iter().flat_map(|fleet| processes.map(|process| (fleet, process)));
    let design = |(((follow_up, units, events), (process, beta)), number)| Design {
        follow_up,
        units,
        process,
        beta,
        events,
        key: [LISTED, number],
    };
    pairs.zip(0..).map(design).collect()
}

/// The listed Poisson designs without gaps, and equal histories of more units, with skewed costs.
pub fn costly(events: f64) -> Vec<Design> {
    let mut designs = listed();
    designs.retain(|own| own.process == Process::Poisson && !own.follow_up.has_gaps());
    designs.extend([50, 200].map(|units| Design { units, ..designs[0] }));
    let costly = |(own, number)| {
        let key = [COSTLY + events as u64, number];
        Design { process: Process::SkewedCosts, events, key, ..own }
    };
    designs.into_iter().zip(0..).map(costly).collect()
}

fn log_uniform(stream: &mut Stream, least: f64, most: f64) -> f64 {
    stream.random_range(least.ln()..most.ln()).exp()
}

/// Design number `number` of those that this seed gives.
pub fn generated(seed: u64, number: u64) -> Design {
    let key = [GENERATED, number];
    let stream = &mut wobs_math::stream(seed, &key);
    let mut units = log_uniform(stream, 20.0, 300.0) as u64;
    let (few, at) = (log_uniform(stream, 1.0, 11.0) as u64, log_uniform(stream, 0.1, 0.6));
    let follow_up = match stream.random_range(0..8) {
        0 | 1 => FollowUp::Drop { few, at },
        2 => FollowUp::Exponential,
        3 => FollowUp::Lognormal(stream.random_range(0.5..1.2)),
        4 => FollowUp::LateEntry { few, from: at },
        5 => FollowUp::SharedGap { few, from: at, to: at + stream.random_range(0.05..0.35) },
        6 => FollowUp::Relay(few),
        _ => {
            units /= 4;
            FollowUp::Equal
        }
    };
    let process = match stream.random_range(0..4) {
        0 | 1 => Process::Poisson,
        2 => Process::GammaFrailty,
        _ => Process::LognormalFrailty,
    };
    let (beta, events) = (log_uniform(stream, 0.6, 2.5), log_uniform(stream, 20.0, 500.0).round());
    Design { follow_up, units, process, beta, events, key }
}

impl Design {
    pub fn realise(&self, seed: u64) -> anyhow::Result<Realised> {
        let stream = &mut wobs_math::stream(seed, &[WINDOWS, self.key[0], self.key[1]]);
        let windows = self.follow_up.windows(self.units, stream)?;
        let mean = |age: f64| -> f64 {
            let all = windows.units().flat_map(|unit| unit.windows());
            all.map(|w| w.end.min(age).powf(self.beta) - w.start.min(age).powf(self.beta)).sum()
        };
        let scale = self.events / mean(1.0);
        let process = self.recurrence(scale)?;
        let mut ages = ages_after_drops(&windows, self.events, &EVENTS_SINCE_DROP);
        ages.extend(AGES);
        ages.retain(|&age| scale * mean(age) >= 1.0);
        ages.sort_by(f64::total_cmp);
        Ok(Realised { fleet: Fleet::new(self.units, process, Plans::of(&windows))?, windows, ages })
    }

    /// A fleet with the same curve as `fleet`, whose ten units are all observed to the end.
    pub fn control(&self, fleet: &Fleet) -> Result<Fleet, SimError> {
        Fleet::new(CONTROL_UNITS, self.recurrence(fleet.mcf(1.0))?, Complete::until(1.0)?)
    }

    /// The process whose mean at the last age is `scale`.
    fn recurrence(&self, scale: f64) -> Result<Recurrence, SimError> {
        let plain = Recurrence::new(Rate::power_law(self.beta, scale.powf(-1.0 / self.beta))?);
        match self.process {
            Process::GammaFrailty => plain.frailty(Law::Gamma, FRAILTY_VARIANCE),
            Process::LognormalFrailty => plain.frailty(Law::Lognormal, FRAILTY_VARIANCE),
            Process::SkewedCosts => plain.costs(Law::Lognormal, 1.0, SKEWED_DEVIATION),
            _ => Ok(plain),
        }
    }
}
