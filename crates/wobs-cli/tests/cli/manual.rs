//! The output that the README and the manual show is what the commands give.
//!
//! After a change, `UPDATE_MANUAL=1 cargo test --workspace manual` writes it again.

use std::fs;
use std::path::PathBuf;

use crate::run::{root, wobs_on};

/// The last digits of full-precision output depend on the platform's mathematical library.
const TOLERANCE: f64 = 1e-10;

fn output_of(command: &str) -> String {
    if let Some(path) = command.strip_prefix("cat ") {
        return fs::read_to_string(root().join(path)).unwrap();
    }
    let (mut messages, mut output) = (String::new(), String::new());
    for stage in command.split(" | ") {
        let arguments = stage.strip_prefix("wobs ").expect("only `wobs` and `cat` can be checked");
        let run = wobs_on(&output, arguments);
        (messages, output) = (messages + &run.stderr, run.stdout);
    }
    messages + &output
}

/// The page with the output in its `console` blocks made afresh.
fn refreshed(page: &str) -> String {
    let (mut fresh, mut in_console) = (String::new(), false);
    for line in page.lines() {
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if !in_console || command.is_some() || line == "```" {
            fresh += &format!("{line}\n{}", command.map(output_of).unwrap_or_default());
        }
        if line.starts_with("```") {
            in_console = line == "```console";
        }
    }
    fresh
}

fn is_same(shown: &str, fresh: &str) -> bool {
    let cells = || shown.split(',').zip(fresh.split(','));
    let agree = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) => x == y || (x - y).abs() <= TOLERANCE * x.abs(),
        _ => a == b,
    };
    shown.split(',').count() == fresh.split(',').count() && cells().all(agree)
}

#[test]
fn shown_output_is_current() {
    let listed = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = listed.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    for path in pages.chain([root().join("README.md")]).collect::<Vec<PathBuf>>() {
        let shown = fs::read_to_string(&path).unwrap();
        let fresh = refreshed(&shown);
        if std::env::var_os("UPDATE_MANUAL").is_some() {
            fs::write(&path, &fresh).unwrap();
            continue;
        }
        let stale = shown.lines().zip(fresh.lines()).find(|(a, b)| !is_same(a, b));
        assert_eq!(stale, None, "{} is stale", path.display());
        assert_eq!(shown.lines().count(), fresh.lines().count(), "{} is stale", path.display());
    }
}

#[test]
fn the_readme_shows_the_library_example_that_is_tested() {
    let source = fs::read_to_string(root().join("crates/wobs-np/src/lib.rs")).unwrap();
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let example = source.split("//! ```").nth(1).unwrap().lines();
    for line in example.filter_map(|line| line.strip_prefix("//! ")).filter(|l| !l.starts_with('#'))
    {
        assert!(readme.contains(line), "the README lacks `{line}`");
    }
}
