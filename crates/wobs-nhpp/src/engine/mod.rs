//! The likelihood of a Poisson process on windows, which the NHPP hybrid shares. Not part of the
//! public interface: it changes freely.
//!
//! Each model is held in orthogonal parameters, so its information matrix is diagonal. The power
//! law and the log-linear rate are one exponential family, c·exp(b·x)·dx, in a scaled age x; their
//! parameters are the logarithm of the expected number of events, and b. A piecewise rate has one
//! for each piece, and costs add their mean.

mod basis;
mod family;
mod filling;
mod fit;
mod lanes;
mod series;
mod solve;
mod uncertainty;

pub use crate::forecast::distribution::Moments;
pub use crate::forecast::table::{MeanTable, unit_forecast};
pub use basis::{Basis, MAX_BREAKS, Shape};
pub use family::Family;
pub use filling::{Filling, plain_model};
pub use fit::{Fit, Rate, Smooth};
pub use lanes::{Block, Lanes};
pub(crate) use solve::{Exposure, Nodes, solve};
pub(crate) use uncertainty::Column;
pub use uncertainty::Uncertainty;
