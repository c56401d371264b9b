//! The bootstrap beside its peers.

use super::Case;

pub const CASES: &[Case] = &[];
