//! The nonparametric mean cumulative function of window-observed recurrence data.
