//! The `wobs` command, run as a user runs it.

mod check;
mod coverage;
mod fit;
mod mcf;
mod regress;
mod run;
mod simulate;
mod truncated;
