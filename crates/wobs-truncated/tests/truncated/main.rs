//! The estimators against answers on paper, reference values and the paper's literal formulas.

mod bad_input;
mod cancellation;
mod derivatives;
mod ends;
mod fleet;
mod frailty;
mod known_answers;
mod literal;
mod parametric;
mod resampling;
mod reweighting;
