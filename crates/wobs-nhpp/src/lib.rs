//! Poisson-process models for window-observed recurrence data.
