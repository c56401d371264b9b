//! The corrected p-value, as the tests of groups and of causes ask for it.

use wobs_np::Reference;

use crate::Notice;

pub(crate) const TEST: &str = "Test";

options! {
    /// How a test's p-value is corrected for few units.
    pub struct PermutationOptions {
        /// The most permutations that the p-value may take; 0 reads it from the chi-squared
        /// distribution
        permutations: u32 = wobs_np::permutation::USUAL_PERMUTATIONS => value("N"), heading(TEST);
    }
}

/// Says so if the p-value needed a correction that it did not get.
pub(crate) fn uncorrected(reference: Reference) -> Option<Notice> {
    (reference == Reference::Uncorrected).then(|| {
        Notice::new(
            "p_value_uncorrected",
            "the p-value may be too small: few units carry the test, but permutations are turned \
             off or the data are too large for them",
        )
    })
}
