//! `cargo xtask api`: holds the crates' public items to a listing of the last release.
//!
//! Each line of the listing is one thing that a user's code may rely on. A later version may add
//! lines, and must keep all the old ones.

mod docs;
mod exports;
mod listing;
mod signature;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Context;

pub use self::docs::act_as_rustdoc;
use self::exports::Exports;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Check that no released public item has been removed or changed
#[derive(clap::Args)]
pub struct Args {
    /// If the check passes, rewrite the listing: do this at a release
    #[arg(long)]
    record: bool,
    /// The workspace to read [default: this one]
    #[arg(long, value_name = "FOLDER")]
    workspace: Option<PathBuf>,
    /// The listing [default: fixtures/public-api.txt]
    #[arg(long, value_name = "FILE")]
    listing: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let path: PathBuf =
        args.listing.unwrap_or_else(|| [ROOT, "fixtures", "public-api.txt"].iter().collect());
    let released: String = match args.record && !path.exists() {
        true => String::new(),
        false => std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?,
    };
    anyhow::ensure!(args.record || !released.trim().is_empty(), "{} is empty", path.display());
    let crates = docs::read(&args.workspace.unwrap_or_else(|| ROOT.into()))?;
    let now: BTreeSet<String> = listing::lines(&Exports::new(&crates, &released)?)?;

    let old: BTreeSet<&str> = released.lines().collect();
    let lost: Vec<&str> = old.iter().copied().filter(|line| !now.contains(*line)).collect();
    for line in &lost {
        eprintln!("- {line}");
        let is_successor = |new: &&String| {
            listing::subject(new) == listing::subject(line) && !old.contains(new.as_str())
        };
        now.iter().filter(is_successor).for_each(|new| eprintln!("+ {new}"));
    }
    anyhow::ensure!(
        lost.is_empty(),
        "{} released line(s) of the public API no longer hold",
        lost.len()
    );
    println!("All {} released lines hold, and {} are new.", old.len(), now.len() - old.len());
    if args.record {
        let text: String = now.iter().flat_map(|line| [line, "\n"]).collect();
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
