//! `cargo xtask ci`: the checks that continuous integration runs.

use std::process::Command;

use anyhow::Context;

/// Run the tests, the lints and the dependency policy, as continuous integration does
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    let script: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/run");
    let status = Command::new("bash").arg(script).status().context("cannot run bash")?;
    anyhow::ensure!(status.success(), "a check failed");
    Ok(())
}
