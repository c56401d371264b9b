//! Numerical helpers that several wobs crates need.
//!
//! This crate serves the other wobs crates and moves in lockstep with them. Depend on those.
//!
//! # Write a formula once, run it on 16 problems at a time
//!
//! ```
//! use wobs_math::{InstructionSet, Kernel, Pack, Real};
//!
//! fn logistic<R: Real>(x: R) -> R {
//!     R::of(1.0) / ((-x).exp() + 1.0)
//! }
//!
//! struct Logistic(Pack);
//! impl Kernel for Logistic {
//!     type Output = Pack;
//!     fn run<R: Real>(self) -> Pack {
//!         logistic(R::load(&self.0)).store()
//!     }
//! }
//!
//! let inputs = Pack(std::array::from_fn(|lane| lane as f64));
//! let outputs = InstructionSet::best().run(Logistic(inputs));
//! assert!((outputs.0[3] - logistic(3.0)).abs() < 1e-15);
//! ```

pub mod chebyshev;
pub mod distributions;
mod lanes;
pub mod linalg;
pub mod newton;
mod real;
mod roots;
mod streams;

pub use lanes::{InstructionSet, Kernel};
pub use real::{LANES, Mask, Pack, Real, running_sums};
pub use roots::root_between;
pub use streams::{Stream, derive_seed, stream};
