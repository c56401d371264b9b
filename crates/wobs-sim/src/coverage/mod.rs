//! The coverage harness.

mod results;
mod study;
mod sums;
mod tally;

pub use results::{Accuracy, Coverage, CurveCoverage, Datasets};
pub use study::Study;
pub use tally::Tally;
