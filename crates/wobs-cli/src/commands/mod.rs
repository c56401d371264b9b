//! The subcommands. Each has its arguments, with their help, and a `run`.

mod causes;
mod check;
mod compare;
mod coverage;
mod fit;
mod forecast;
mod mcf;
mod regress;
mod simulate;
mod truncated;

use crate::failure::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    Check(check::Args),
    Mcf(mcf::Args),
    Compare(compare::Args),
    Causes(causes::Args),
    Fit(fit::Args),
    Forecast(forecast::Args),
    Truncated(truncated::Args),
    Regress(regress::Args),
    Coverage(coverage::Args),
    Simulate(simulate::Args),
}

impl Command {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Command::Check(args) => check::run(args),
            Command::Mcf(args) => mcf::run(args),
            Command::Compare(args) => compare::run(args),
            Command::Causes(args) => causes::run(args),
            Command::Fit(args) => fit::run(args),
            Command::Forecast(args) => forecast::run(args),
            Command::Truncated(args) => truncated::run(args),
            Command::Regress(args) => regress::run(args),
            Command::Coverage(args) => coverage::run(args),
            Command::Simulate(args) => simulate::run(args),
        }
    }
}
