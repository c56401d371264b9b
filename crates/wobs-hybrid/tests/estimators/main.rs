//! The four estimators against answers derived on paper, their literal formulas and refitting.

mod costs;
mod fleets;
mod lanes;
mod literal;
mod on_paper;
mod reweighting;
mod twins;
