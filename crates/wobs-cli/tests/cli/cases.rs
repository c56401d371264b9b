//! The results in `fixtures/cases/expected.csv`, which were found without wobs.

use std::path::Path;

use serde_json::Value;

use crate::run::{Run, root, shared, wobs_in, words};

pub fn run_in(folder: &Path, line: &str) -> Run {
    wobs_in(folder, "", &words(line).iter().map(String::as_str).collect::<Vec<_>>())
}

/// The value at a path such as `rows[0].mcf` or `rows[group=2024-05].mcf`.
pub fn at<'a>(json: &'a Value, path: &str) -> &'a Value {
    path.split('.').fold(json, |value, step| match step.trim_end_matches(']').split_once('[') {
        None => &value[step],
        Some((key, index)) => match index.split_once('=') {
            None => &value[key][index.parse::<usize>().unwrap()],
            Some((field, wanted)) => {
                let mut rows = value[key].as_array().into_iter().flatten();
                rows.find(|row| row[field] == wanted).unwrap_or(&Value::Null)
            }
        },
    })
}

/// What is wrong with a run, if it does not give what a row expects.
fn miss(run: &Run, key: &str, value: &str, tolerance: &str) -> Option<String> {
    if let Some((verb, text)) = value.split_once(':').filter(|_| key.is_empty()) {
        let holds = run.stderr.contains(text) && (verb == "warns" || run.status == Some(1));
        return (!holds).then(|| run.stderr.clone());
    }
    let Ok(json) = serde_json::from_str::<Value>(&run.stdout) else {
        return Some(run.stderr.clone());
    };
    let number = |path: &str| at(&json, path).as_f64().unwrap_or(f64::NAN);
    let holds = match (key.split_once(".lower..upper"), tolerance.parse::<f64>()) {
        (Some((parent, _)), _) => {
            let limits = ["lower", "upper"].map(|side| number(&format!("{parent}.{side}")));
            (limits[0]..=limits[1]).contains(&value.parse().unwrap())
        }
        (None, Ok(tolerance)) => {
            let expected: f64 = value.parse().unwrap();
            (number(key) - expected).abs() <= tolerance * expected.abs()
        }
        (None, Err(_)) if value == "present" => !at(&json, key).is_null(),
        (None, Err(_)) => at(&json, key).to_string().trim_matches('"') == value,
    };
    (!holds).then(|| format!("got {}", at(&json, key.split(".lower..").next().unwrap())))
}

fn check(prefix: &str, base: &Path, least: usize) {
    let mut reader = csv::Reader::from_path(root().join("fixtures/cases/expected.csv")).unwrap();
    let rows: Vec<_> =
        reader.records().map(Result::unwrap).filter(|row| row[1].starts_with(prefix)).collect();
    assert!(rows.len() >= least, "only {} rows", rows.len());
    let mut misses = Vec::new();
    for same in rows.chunk_by(|a, b| a[2] == b[2]) {
        let run = run_in(&base.join(&same[0][1]), &format!("{} --format json", &same[0][2]));
        for row in same {
            let miss = miss(&run, &row[3], &row[4], &row[5]);
            misses.extend(miss.map(|why| format!("{}: {} {}: {why}", &row[2], &row[3], &row[4])));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn every_case_gives_its_expected_result() {
    check("cases/", &root().join("fixtures"), 90);
}

#[test]
#[ignore = "needs data that may not be redistributed"]
fn third_party_field_data_give_their_expected_results() {
    if Path::new(&shared("data/field")).is_dir() {
        check("data/field", Path::new(&shared("")), 8);
    }
}
