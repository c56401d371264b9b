//! The fits against answers on paper, R, literal formulas and the truth of simulations.

mod bad_input;
mod cancellation;
mod corrected;
mod curves;
mod edges;
mod formulas;
mod invariance;
mod joint;
mod links;
mod literal;
mod marginal;
mod on_paper;
mod recovery;
mod reference;
mod support;
mod twins;
