//! Each study that the manual names runs, in its quick form.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::run;

/// These are no studies, need a peer, a release build or data that are not in the repository, or stand
/// for any study.
const LEFT_OUT: [&str; 7] =
    ["api", "ci", "bench-peers", "--speed", "LOADERS", "--example", "reproduce-…"];

fn gather(folder: &Path, commands: &mut BTreeSet<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            gather(&path, commands);
        } else if path.extension().is_some_and(|own| own == "md") {
            for rest in fs::read_to_string(&path).unwrap().split("cargo xtask ").skip(1) {
                let mut words: Vec<&str> =
                    rest.split(['`', '\n']).next().unwrap().split(' ').collect();
                words.retain(|word| *word != "--quick");
                // The first two would undo --quick, the seed changes nothing that is checked here, and files
                // go to a temporary folder.
                for flag in ["--datasets", "--bootstrap", "--seed", "--plot", "--out", "--wobs"] {
                    if let Some(place) = words.iter().position(|word| *word == flag) {
                        words.drain(place..place + 2);
                    }
                }
                // The pages of a whole run spell out every factor.
                if !words
                    .iter()
                    .any(|word| LEFT_OUT.contains(word) || *word == "complete,window1,window2")
                {
                    commands.insert(words.join(" "));
                }
            }
        }
    }
}

#[test]
#[ignore = "takes a few minutes"]
fn documented_studies_run_and_draw() {
    let mut commands = BTreeSet::new();
    gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs"), &mut commands);
    assert!(commands.contains("reproduce-ch3") && commands.contains("calibration"), "{commands:?}");
    for command in commands {
        let (out, draws) = (tempdir().unwrap(), command.starts_with("reproduce-"));
        let plot = if draws {
            format!("--plot {}/figure.svg", out.path().display())
        } else {
            String::new()
        };
        let started = std::time::Instant::now();
        // The vector kernels are far slower in a test build.
        let fewer = if command.starts_with("reproduce-ch3") { "--datasets 5" } else { "" };
        run(&format!("{command} --quick {fewer} {plot}"), out.path(), true);
        println!("{command}: {:.0?}", started.elapsed());
        let names: Vec<String> = fs::read_dir(out.path())
            .unwrap()
            .map(|own| own.unwrap().file_name().into_string().unwrap())
            .collect();
        assert!(names.iter().any(|name| name.ends_with(".md")), "{command}");
        assert_eq!(names.iter().any(|name| name.ends_with(".svg")), draws, "{command}");
    }
}
