//! The commands in the README and the manual run, and the output and figures shown are theirs.
//!
//! After a change, `UPDATE_MANUAL=1 cargo test --workspace manual` writes them again.

use std::fs;
use std::path::{Path, PathBuf};

use crate::run::{root, wobs_in, words};

/// The last digits of full-precision output depend on the platform's mathematical library.
const TOLERANCE: f64 = 1e-10;

/// What a terminal shows, and whether the command succeeded.
fn run(command: &str, folder: &Path) -> (String, bool) {
    if let Some(path) = command.strip_prefix("cat ") {
        return (fs::read_to_string(folder.join(path)).unwrap(), true);
    }
    let (mut messages, mut output, mut succeeds) = (String::new(), String::new(), true);
    for stage in command.split(" | ") {
        let arguments = stage.strip_prefix("wobs ").expect("only `wobs` and `cat` can be checked");
        let run = wobs_in(
            folder,
            &output,
            &words(arguments)
                .iter()
                .map(String::as_str)
                .filter(|own| !own.is_empty())
                .collect::<Vec<_>>(),
        );
        succeeds &= run.status == Some(0);
        (messages, output) = (messages + &run.stderr, run.stdout);
    }
    (messages + &output, succeeds)
}

/// The page with the output in its `console` blocks made afresh. In `sh` blocks `wobs` must succeed.
fn refreshed(page: &str, folder: &Path) -> String {
    let (mut fresh, mut fence, mut script) = (String::new(), "```", String::new());
    for line in page.lines() {
        let command = line.strip_prefix("$ ").filter(|_| fence == "```console");
        if fence != "```console" || command.is_some() || line == "```" {
            fresh +=
                &format!("{line}\n{}", command.map(|own| run(own, folder).0).unwrap_or_default());
        }
        if line.starts_with("```") {
            fence = line;
            let whole =
                std::mem::take(&mut script).replace("cargo run --release -p wobs-cli --", "wobs");
            for command in whole.replace("\\\n", "").lines().filter(|own| own.starts_with("wobs "))
            {
                let (shown, succeeds) = run(command, folder);
                assert!(succeeds, "{command}: {shown}");
            }
        } else if fence == "```sh" {
            script += &format!("{line}\n");
        }
    }
    fresh
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for path in files(from) {
        let copy = to.join(path.file_name().unwrap());
        if path.is_dir() { copy_folder(&path, &copy) } else { _ = fs::copy(&path, copy).unwrap() }
    }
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
    let pages =
        files(&root().join("docs")).filter(|path| path.extension().is_some_and(|own| own == "md"));
    let updates = std::env::var_os("UPDATE_MANUAL").is_some();
    for path in pages.chain([root().join("README.md")]) {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&root().join("fixtures"), &folder.path().join("fixtures"));
        let shown = fs::read_to_string(&path).unwrap();
        let fresh = refreshed(&shown, folder.path());
        // A picture in `docs/figures` is the file of that name that the page's commands draw.
        for link in shown.split("figures/").skip(1).filter_map(|rest| rest.split_once(')')) {
            let drawn = fs::read_to_string(folder.path().join(link.0)).expect(link.0);
            let kept = root().join("docs/figures").join(link.0);
            if updates {
                fs::write(&kept, &drawn).unwrap();
            }
            assert!(
                fs::read_to_string(&kept).unwrap().replace('\r', "") == drawn,
                "{} is stale",
                link.0
            );
        }
        if updates {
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

#[test]
fn the_library_page_shows_the_example_that_is_compiled() {
    let read = |path: &str| fs::read_to_string(root().join(path)).unwrap().replace('\r', "");
    let source = read("crates/wobs/examples/three_analyses.rs");
    assert!(read("docs/library.md").contains(source.split_once("\n\n").unwrap().1));
}
