//! What the wobs estimators are built from. Not part of the public interface: it changes freely.
//!
//! Formulas here take the units' weights as an argument of any [`Real`](wobs_math::Real) type. With
//! a sample's own copies they are the fit; with a block of resamples they are the fast bootstrap.

mod calibration;
mod costs;
mod estimates;
mod heterogeneity;
mod names;
mod observation;
mod skew;
mod timeline;
mod vectorized;
pub mod words;

pub use calibration::{Parts, Spread};
pub use estimates::{Support, estimates};
pub use heterogeneity::Heterogeneity;
pub use names::Names;
pub use observation::Survival;
pub use skew::Skew;
pub use timeline::{Edge, Entry, Span, Timeline, Tracks};
pub use vectorized::{BlockKernel, vectorized};

pub use crate::age::{AGE_TOLERANCE, is_after};
pub use crate::resampling::{BLOCK_SIZE, Replicate, ResamplePlan, Resampler, WeightBlock};

/// With fewer items than this a second thread costs more than it saves.
pub(crate) const PARALLEL: usize = 20_000;

/// The results of two jobs on about `size` items, done side by side if that pays.
#[inline(always)]
pub fn both<A: Send, B: Send>(
    size: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if size < PARALLEL { (first(), second()) } else { rayon::join(first, second) }
}

/// The positions of `ages` from the least to the greatest.
pub fn ascending(ages: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..ages.len()).collect();
    if !ages.is_sorted() {
        order.sort_by(|&a, &b| ages[a].total_cmp(&ages[b]));
    }
    order
}
