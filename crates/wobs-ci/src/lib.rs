//! Confidence intervals, bands and the bootstrap for any estimator of the mean cumulative function.
