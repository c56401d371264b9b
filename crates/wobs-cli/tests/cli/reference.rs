//! Other people's files, and values that were computed from them independently.

use std::fs;

use serde_json::json;

use crate::run::{assert_close, shared, wobs_with};

fn run(command: &str, file: &str, options: &str) -> serde_json::Value {
    let path = shared(&format!("data/{file}"));
    let mut arguments = vec![command, &path, "--format", "json"];
    arguments.extend(options.split_whitespace());
    wobs_with("", &arguments).json()
}

/// Visits the rows of a table of reference values, which must have at least `least`.
fn each_row<const N: usize>(table: &str, least: usize, visit: impl Fn([&str; N])) {
    let text = fs::read_to_string(shared(&format!("reference/{table}"))).unwrap();
    assert!(text.lines().count() > least);
    for line in text.lines().skip(1) {
        println!("{line}");
        visit(line.split(',').collect::<Vec<_>>().try_into().unwrap());
    }
}

#[test]
#[ignore = "reads data that are not in the repository"]
fn third_party_files_all_open() {
    let mut opened = 0;
    for folder in ["published", "simulated", "third-party"] {
        for entry in fs::read_dir(shared(&format!("data/{folder}"))).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            let options = if name == "motor_complex_gaps.csv" { "--layout gaps" } else { "" };
            if name != "claimants_ends.csv" {
                assert!(
                    run("check", &format!("{folder}/{name}"), options)["events"].as_u64() > Some(0)
                );
                opened += 1;
            }
        }
    }
    assert!(opened >= 15);
    assert_eq!(run("check", "third-party/door_locks.txt", "")["units"], 13_201);
    let gaps = shared("data/third-party/motor_complex_gaps.csv");
    wobs_with("", &["check", &gaps]).fails(1, &["--layout gaps"]);
}

#[test]
#[ignore = "reads data that are not in the repository"]
fn third_party_risk_sets_are_those_of_zuos_table_2_2() {
    for (file, [none, one, two, more]) in [
        ("amsaa_complete.txt", [0.0, 1042.0, 1271.0, 27593.0]),
        ("amsaa_random.txt", [3949.0, 5349.0, 5444.0, 15037.0]),
    ] {
        let found = run("check", &format!("third-party/{file}"), "");
        assert_eq!(
            found["time_by_risk_size"],
            json!({"0": none, "1": one, "2": two, "more": more})
        );
    }
}

#[test]
#[ignore = "reads data that are not in the repository"]
fn third_party_curves_agree() {
    each_row("mcf.csv", 100, |[file, options, estimator, model, variance, time, mcf, se]| {
        let model = if model.is_empty() { String::new() } else { format!("--model {model}") };
        let method = format!("--estimator {estimator} {model} --variance {variance} --ci normal");
        let row = &run("mcf", file, &format!("{options} {method} --at {time}"))["rows"][0];
        assert_close(&row["mcf"], mcf.parse().unwrap(), 1e-7);
        assert_close(&row["se"], se.parse().unwrap(), 1e-7);
    });
}

#[test]
#[ignore = "reads data that are not in the repository"]
fn third_party_fits_agree() {
    each_row("nhpp.csv", 15, |[file, model, name, estimate, se, log_likelihood]| {
        let fit = run("fit", file, &format!("--model {model}"));
        let row =
            fit["parameters"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap();
        assert_close(&row["estimate"], estimate.parse().unwrap(), 1e-7);
        assert_close(&row["se"], se.parse().unwrap(), 1e-7);
        assert_close(&fit["log_likelihood"], log_likelihood.parse().unwrap(), 1e-7);
    });
}
