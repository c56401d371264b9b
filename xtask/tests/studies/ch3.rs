use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use tempfile::{TempDir, tempdir};

use crate::{command, read, run};

const SMALL: &str = "reproduce-ch3 --scheme complete,window2 --units 10 --beta 2 \
                     --expected-events 10,20 --datasets 40 --bootstrap 39";
const OUTPUTS: [&str; 5] =
    ["coverage.csv", "risk_sets.csv", "redraws.csv", "coverage.md", "statements.md"];

fn outputs(folder: &Path) -> [String; 5] {
    OUTPUTS.map(|name| read(folder, name))
}

fn finished(arguments: &str) -> TempDir {
    let out = tempdir().unwrap();
    run(arguments, out.path(), true);
    out
}

fn journal(folder: &Path, prefix: &str) -> Option<PathBuf> {
    let mut paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.find(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix))
}

fn table(text: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_small_seeded_run_equals_its_snapshot() {
    let out = finished(SMALL);
    let header =
        "scheme,units,beta,expected_events,t_end,estimator,ci,datasets,coverage,mc_se,mean_width";
    assert!(read(out.path(), "coverage.csv").starts_with(header));
    let header = "scheme,units,beta,expected_events,t_end,time_empty,time_single";
    assert!(read(out.path(), "risk_sets.csv").starts_with(header));
    insta::assert_snapshot!(read(out.path(), "coverage.md"));
}

#[test]
fn threads_shards_and_other_cells_change_no_byte() {
    let whole = outputs(finished(&format!("{SMALL} --threads 1")).path());
    let sharded = tempdir().unwrap();
    for shard in [3, 1, 2] {
        run(&format!("{SMALL} --shard {shard}/3 --threads 3"), sharded.path(), true);
    }
    run("reproduce-ch3 --merge", sharded.path(), true);
    assert_eq!(outputs(sharded.path()), whole);

    let part = read(finished(&SMALL.replace("10,20", "20")).path(), "coverage.csv");
    assert!(part.lines().count() == 31 && part.lines().all(|line| whole[0].contains(line)));
}

#[test]
fn a_killed_run_resumes_to_the_same_bytes() {
    let longer = "reproduce-ch3 --scheme complete --units 5 --beta 1 --expected-events 8 \
                  --datasets 3000 --bootstrap 39";
    let out = tempdir().unwrap();
    let mut child = command(longer, out.path()).stdout(Stdio::null()).spawn().unwrap();
    let saved =
        || Some(fs::read_to_string(journal(out.path(), "shard")?).ok()?.matches('\n').count());
    while saved() < Some(2) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(run(longer, out.path(), true).contains("resuming"));
    assert_eq!(outputs(out.path()), outputs(finished(longer).path()));
}

#[test]
fn a_torn_line_is_redone_and_a_damaged_one_is_refused() {
    let out = finished(SMALL);
    let (expected, path) = (outputs(out.path()), journal(out.path(), "shard").unwrap());
    let whole = fs::read_to_string(&path).unwrap();
    for kept in [10, whole.len() / 2, whole.len() - 1] {
        fs::write(&path, &whole[..kept]).unwrap();
        run(SMALL, out.path(), true);
        assert_eq!(fs::read_to_string(&path).unwrap(), whole);
        assert_eq!(outputs(out.path()), expected);
    }
    fs::write(&path, whole.replacen("\"covered\":", "\"covered\":1", 1)).unwrap();
    assert!(run(SMALL, out.path(), false).contains("line 2 is damaged"));
    run(&format!("{SMALL} --fresh"), out.path(), true);
    assert_eq!(fs::read_to_string(&path).unwrap(), whole);
}

#[test]
fn merging_names_every_shard_that_is_wrong() {
    let out = tempdir().unwrap();
    let out = out.path();
    assert!(run("reproduce-ch3 --merge", out, false).contains("no .journal file"));
    for options in ["1/5", "2/5", "3/5", "4/5 --seed 9"] {
        run(&format!("{SMALL} --shard {options}"), out, true);
    }
    fs::copy(journal(out, "shard-1").unwrap(), out.join("copy.journal")).unwrap();
    let second = journal(out, "shard-2").unwrap();
    let text = fs::read_to_string(&second).unwrap();
    fs::write(&second, &text[..text.len() - 9]).unwrap();
    fs::write(out.join("later.journal"), text.replace("journal-1", "journal-2")).unwrap();

    let message = run("reproduce-ch3 --merge", out, false);
    for fault in [
        "shard 1/5 is doubled: copy.journal and shard-1-of-5",
        "shard 2/5, shard-2-of-5",
        "cut short, at 24 of 32 data sets",
        "other settings (--seed 9, not --seed 1)",
        "shard 4/5 is missing",
        "shard 5/5 is missing",
        "later.journal: its format is \"wobs-ch3-journal-2\"",
    ] {
        assert!(message.contains(fault), "no `{fault}` in: {message}");
    }
    assert!(!message.contains("3/5") && !out.join("coverage.csv").exists());
    let message = run("reproduce-ch3 --merge --datasets 50", out, false);
    assert!(message.contains("--datasets 40, not --datasets 50"));
}

#[test]
fn bad_options_stop_before_any_work() {
    for (options, words) in [
        ("--scheme window3", "window1"),
        ("--units 1", "--units must be from 2"),
        ("--beta 0", "beta must be a positive number"),
        ("--beta nan", "beta must be a positive number"),
        ("--expected-events 0.01", "--expected-events must be"),
        ("--scheme window1 --beta 0.05 --units 2", "impossible cell (window1, n = 2, β = 0.05"),
        ("--bootstrap 10", "at least 39"),
        ("--datasets 0", "--datasets"),
        ("--shard 0/4", "I from 1 to N"),
        ("--shard 1/9 --datasets 5", "9 shards cannot share 5"),
        ("--shard 1/2 --merge", "cannot be used with"),
    ] {
        let out = tempdir().unwrap();
        let message = run(&format!("reproduce-ch3 {options}"), out.path(), false);
        assert!(message.contains(words), "no `{words}` in: {message}");
        assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
    }
}

#[test]
#[ignore = "reads values that are not part of the repository"]
fn third_party_coverage_agrees_with_an_independent_prototype() {
    let options = "--scheme window2 --beta 1 --units 10,20,50 --datasets 500 --bootstrap 399";
    let ours = table(&read(finished(&format!("reproduce-ch3 {options}")).path(), "coverage.csv"));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/reference");
    let reference = table(&read(&folder, "coverage.csv"));
    assert_eq!(reference.len(), ours.len());
    for theirs in &reference {
        let keys = ["scheme", "units", "expected_events", "estimator", "ci"];
        let own = ours.iter().find(|own| keys.iter().all(|&key| own[key] == theirs[key])).unwrap();
        let [(p, m), (q, n)]: [(f64, f64); 2] = [own, theirs]
            .map(|row| (row["coverage"].parse().unwrap(), row["datasets"].parse().unwrap()));
        let pooled = (p * m + q * n) / (m + n);
        let error = (pooled * (1.0 - pooled) * (1.0 / m + 1.0 / n)).sqrt();
        assert!((p - q).abs() <= 4.0 * error, "{own:?} against {theirs:?}");
    }
}
