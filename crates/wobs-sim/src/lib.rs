//! Simulated recurrence data in windows, and a harness that measures the coverage of intervals.
