//! Being written.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Result<(), crate::failure::Failure> {
    Err(crate::failure::Failure::usage("not in this build"))
}
