//! Staggered follow-up: the windows of a fleet whose units are not observed alike. The last age is 1.

use std::fmt;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use wobs_data::{Sample, SampleError};
use wobs_math::Stream;

/// Late entrants have all come in by this age.
const LAST_ENTRY: f64 = 0.9;

#[derive(Clone, Copy)]
pub enum FollowUp {
    /// All units from 0 to 1.
    Equal,
    /// All but a `few` leave at one age.
    Drop {
        few: u64,
        at: f64,
    },
    Exponential,
    /// Ends whose logarithms have this standard deviation.
    Lognormal(f64),
    /// All but a `few` enter at uniform ages after `from`.
    LateEntry {
        few: u64,
        from: f64,
    },
    /// All but a `few` share a gap.
    SharedGap {
        few: u64,
        from: f64,
        to: f64,
    },
    /// One unit after another, with this many at risk at a time.
    Relay(u64),
    /// As `Drop`, and the `few` have a gap too, in the middle third of what is left.
    EmptyGap {
        few: u64,
        at: f64,
    },
}

impl FollowUp {
    /// Whether the risk set is empty at some ages.
    pub fn has_gaps(self) -> bool {
        matches!(self, FollowUp::EmptyGap { .. } | FollowUp::LateEntry { few: 0, .. })
    }

    pub fn is_drop(self) -> bool {
        matches!(self, FollowUp::Drop { .. })
    }

    /// A sample without events that has these windows.
    pub fn windows(self, units: u64, stream: &mut Stream) -> Result<Sample, SampleError> {
        let drawn: Vec<_> = (0..units).map(|unit| self.of_unit(unit, units, stream)).collect();
        let last = drawn.iter().flatten().map(|window| window.1).fold(0.0, f64::max);
        let mut builder = Sample::builder();
        for windows in drawn {
            let unit = builder.unit("");
            for (start, end) in windows {
                builder.window(unit, start / last, end / last);
            }
        }
        builder.build()
    }

    fn of_unit(self, unit: u64, units: u64, stream: &mut Stream) -> Vec<(f64, f64)> {
        match self {
            FollowUp::EmptyGap { few, at } if unit < few => {
                vec![(0.0, (2.0 * at + 1.0) / 3.0), ((at + 2.0) / 3.0, 1.0)]
            }
            FollowUp::Drop { few, at } | FollowUp::EmptyGap { few, at } if unit >= few => {
                vec![(0.0, at)]
            }
            FollowUp::Exponential => vec![(0.0, stream.sample(Exp1))],
            FollowUp::Lognormal(spread) => {
                vec![(0.0, (spread * stream.sample::<f64, _>(StandardNormal)).exp())]
            }
            FollowUp::LateEntry { few, from } if unit >= few => {
                vec![(stream.random_range(from..LAST_ENTRY), 1.0)]
            }
            FollowUp::SharedGap { few, from, to } if unit >= few => vec![(0.0, from), (to, 1.0)],
            FollowUp::Relay(depth) => {
                let end = (unit + 1).min((units + 1).saturating_sub(depth));
                vec![((unit + 1).saturating_sub(depth) as f64, end as f64)]
            }
            _ => vec![(0.0, 1.0)],
        }
    }
}

impl fmt::Display for FollowUp {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            FollowUp::Equal => write!(out, "equal histories"),
            FollowUp::Drop { few, at } => write!(out, "drop to {few} at {at:.2}"),
            FollowUp::Exponential => write!(out, "exponential ends"),
            FollowUp::Lognormal(spread) => write!(out, "lognormal({spread:.1}) ends"),
            FollowUp::LateEntry { few, from } => {
                write!(out, "entry after {from:.2} but for {few}")
            }
            FollowUp::SharedGap { few, from, to } => {
                write!(out, "gap from {from:.2} to {to:.2} but for {few}")
            }
            FollowUp::Relay(depth) => write!(out, "relay of {depth} at a time"),
            FollowUp::EmptyGap { few, at } => write!(out, "drop to {few} at {at:.2} and a gap"),
        }
    }
}
