//! The `wobs` command, run as a user runs it.

mod awkward;
mod causes;
mod check;
mod compare;
mod coverage;
mod fit;
mod forecast;
mod frame;
mod limits;
mod manual;
mod mcf;
mod reference;
mod regress;
mod run;
mod simulate;
mod truncated;
