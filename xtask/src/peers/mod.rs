//! `cargo xtask bench-peers`: `wobs` beside other programs, as whole processes from file to written
//! result, with the answers compared.

mod bench;
mod curves;
mod regress;
mod resample;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use self::bench::Bench;

/// Time `wobs` beside each peer that is installed, and check that the answers agree
#[derive(clap::Args)]
pub struct Args {
    /// Run only these cases [default: all]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    case: Vec<String>,
    /// Use small data, to see that everything runs; the ratios then mean little
    #[arg(long)]
    quick: bool,
    /// Runs of `wobs`, of which the fastest counts; a peer gets half as many
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// The Python that has the PyPI peers
    #[arg(long, value_name = "PATH", default_value = "python3")]
    python: PathBuf,
    /// The binary to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    wobs: Option<PathBuf>,
    /// Where data and results go
    #[arg(long, value_name = "DIR", default_value = "target/peers")]
    out: PathBuf,
}

/// A piece of work, by its name for `--case`.
type Case = (&'static str, fn(&mut Bench) -> Result<()>);

pub fn run(args: Args) -> Result<()> {
    let mut cases: Vec<Case> = [curves::CASES, regress::CASES, resample::CASES].concat();
    let names: Vec<&str> = cases.iter().map(|(name, _)| *name).collect();
    for asked in &args.case {
        ensure!(
            names.contains(&asked.as_str()),
            "no case is named {asked}: try {}",
            names.join(", ")
        );
    }
    cases.retain(|(name, _)| args.case.is_empty() || args.case.iter().any(|asked| asked == name));
    let mut bench = Bench::new(args)?;
    for (name, case) in cases {
        eprintln!("{name}");
        case(&mut bench)?;
    }
    bench.finish()
}
