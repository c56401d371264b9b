//! The `wobs` command, run as a user runs it.

mod awkward;
mod browser;
mod cases;
mod causes;
mod check;
mod compare;
mod coverage;
mod exports;
mod figures;
mod fit;
mod forecast;
mod frame;
mod installed;
mod interrupt;
mod limits;
mod manual;
mod mcf;
mod promises;
mod reference;
mod regress;
mod remedies;
mod report;
mod run;
mod simulate;
mod terminal;
mod truncated;
