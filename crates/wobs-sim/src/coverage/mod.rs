//! The coverage harness.

mod drops;
mod results;
mod study;
mod sums;
mod tally;

pub use drops::ages_after_drops;
pub use results::{Accuracy, Coverage, CurveCoverage, Datasets};
pub use study::Study;
pub use tally::Tally;
