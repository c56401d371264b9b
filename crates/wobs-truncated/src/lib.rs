//! Mean cumulative functions from warranty data in which units without a claim are unseen.
