//! Mean cumulative functions that bridge ages at which nobody was watched.
