//! What every later release must keep: flags, JSON keys, CSV columns and stored files.
//!
//! A line may be added to these snapshots at any time. None may be changed or removed.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;
use wobs_io::ReadOptions;
use wobs_io::engine::PlainFile;

use crate::run::{assert_close, root, wobs, wobs_on};

/// Between them these give every key. `-` is the example's trucks.
const MODES: &str = "\
check fixtures/fleet_sparse.csv
check - --by depot
mcf -
mcf - --by depot --band --from 10 --until 50000 --at 20000
mcf fixtures/fleet_sparse.csv --estimator nhpp-hybrid --ci percentile --bootstrap 100 --breaks 9000
mcf fixtures/bladder_deaths.csv --terminal death
fit - --bootstrap 0
fit - --bootstrap 0 --by depot --rank
fit - --bootstrap 0 --at 100 --periods 5000
fit - --bootstrap 0 --frailty --per-unit
forecast - --horizon 5 --bootstrap 0
forecast - --horizon 5 --bootstrap 0 --per-unit --by depot
rate - --cost --by depot --every 20000
forecast - --horizon 5000 --bootstrap 0 --every 2500 --by depot --backtest 2
forecast fixtures/layouts/orders.csv --since 2024-01-01 --as-of 2024-12-31 --horizon 90 --every month --backtest 1 --estimator np --model hpp --reported Finished
rate - --per-unit
screen - --by depot
screen fixtures/cases/exports/05_claims.csv --windows fixtures/cases/exports/05_sales.csv --origin 3 --as-of 2025-12-31 --by month(2)
rate fixtures/layouts/orders.csv --since 2024-01-01 --as-of 2024-12-31 --downtime-end Finished --every quarter
compare - --by depot --permutations 99
compare fixtures/bladder.csv --by rx --permutations 99 --strata size
causes - --permutations 99 --pairwise
causes - --permutations 0 --by depot --among brakes,lights
truncated fixtures/claimants.csv
truncated fixtures/claimants.csv --population 150 --ends fixtures/claimants_ends.csv --model power --sensitivity
truncated fixtures/warranty_unlinked.csv
truncated fixtures/claimants.csv --population 150 --ends fixtures/claimants_ends.csv --frailty --ends-sensitivity
truncated fixtures/warranty_mileage.csv --mileage miles --mileage-limit 12000
regress - --categorical depot --frailty
regress fixtures/bladder.csv --covariates rx --model pwp --show baseline
regress fixtures/bladder.csv --covariates rx --show units
regress fixtures/bladder.csv --covariates rx --given rx=1
regress fixtures/bladder.csv --formula rx+strata(size) --show baseline,effects,influence --transform log
regress fixtures/bladder.csv --covariates rx --model negbin --weights size --show arms
coverage - --datasets 3 --ci normal
coverage - --datasets 3 --band --by depot
simulate --units 2 --cause-rate a=hpp:1 --cost-law gamma:1,1
simulate --units 2 --layout intervals
simulate --units 2 --repair perfect --covariate x=1
example";

/// Each leaf's path with its type. What is only ever null has no type yet.
fn leaves(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(keys) => {
            return keys.iter().for_each(|(key, own)| leaves(own, &format!("{path}.{key}"), found));
        }
        Value::Array(items) if !items.is_empty() => {
            return items.iter().for_each(|own| leaves(own, &format!("{path}[]"), found));
        }
        Value::Array(_) => "[]",
        Value::Null => "",
        Value::Bool(_) => ": boolean",
        Value::Number(_) => ": number",
        Value::String(_) => ": string",
    };
    found.insert(format!("{path}{kind}"));
}

#[test]
fn json_keys_and_csv_columns() {
    let trucks = wobs("example").stdout;
    let (mut keys, mut columns) = (BTreeSet::new(), String::new());
    for mode in MODES.lines() {
        leaves(
            &wobs_on(&trucks, &format!("{mode} --format json")).json(),
            mode.split(' ').next().unwrap(),
            &mut keys,
        );
        let csv = wobs_on(&trucks, &format!("{mode} --format csv"));
        columns += &format!(
            "{mode}\n    {}\n",
            csv.ok().lines().find(|line| !line.starts_with('#')).unwrap()
        );
    }
    let is_typed_elsewhere = |key: &String| {
        [":", ".", "[]"]
            .iter()
            .any(|mark| keys.iter().any(|other| other.starts_with(&format!("{key}{mark}"))))
    };
    let keys: Vec<String> = keys.iter().filter(|key| !is_typed_elsewhere(key)).cloned().collect();
    insta::assert_snapshot!("json_keys", keys.join("\n"));
    insta::assert_snapshot!("csv_columns", columns);
}

/// The values that the help lists for a flag, in one line or one below the other.
fn values(help: &str, flag: &str) -> BTreeSet<String> {
    let mut lines = help.lines().skip_while(|line| line.trim().split("  ").next() != Some(flag));
    let first = lines.next();
    let own: Vec<&str> = first.into_iter().chain(lines.take_while(|line| !is_flag(line))).collect();
    let words = own.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" ");
    if let Some((_, rest)) = words.split_once("[possible values: ") {
        return rest.split(']').next().unwrap().split(", ").map(String::from).collect();
    }
    let items = own.iter().filter_map(|line| line.trim().strip_prefix("- "));
    items.map(|item| item.split(':').next().unwrap().into()).collect()
}

fn is_flag(line: &str) -> bool {
    line.starts_with("      --") || line.starts_with("  -")
}

#[test]
fn flags() {
    let commands = "report check mcf compare causes fit forecast truncated regress coverage simulate example rate screen";
    let mut listed = String::new();
    for command in commands.split(' ') {
        let help = wobs(&format!("{command} --help")).stdout;
        let flags: BTreeSet<&str> = help
            .lines()
            .filter(|line| is_flag(line))
            .map(|line| line.trim().split("  ").next().unwrap())
            .collect();
        for flag in flags {
            listed += &format!("{command} {flag}\n");
            listed
                .extend(values(&help, flag).iter().map(|own| format!("{command} {flag} {own}\n")));
        }
    }
    insta::assert_snapshot!(listed);
}

const STORED: &str = "fixtures/formats";

/// The stored results have the default interval as it was before it allowed for small risk sets.
const CORRECTED: [&str; 3] = ["se", "lower", "upper"];

fn stored_result() -> Value {
    serde_json::from_slice(&fs::read(root().join(STORED).join("result-1.json")).unwrap()).unwrap()
}

/// Whatever is in the stored value is in today's too.
fn assert_kept(stored: &Value, today: &Value) {
    match stored {
        Value::Object(keys) => {
            (keys.iter().filter(|(key, _)| !["version", "warnings"].contains(&key.as_str())))
                .for_each(|(key, own)| assert_kept(own, today.get(key).expect(key)))
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(place, own)| assert_kept(own, &today[place]))
        }
        Value::Number(number) => assert_close(today, number.as_f64().unwrap(), 1e-9),
        other => assert_eq!(other, today),
    }
}

#[test]
fn logs_of_format_1_give_the_stored_result() {
    let mut stored = stored_result();
    let today = wobs(&format!("mcf {STORED}/log-1.csv --cost --format json")).json();
    for (place, row) in stored["rows"].as_array_mut().unwrap().iter_mut().enumerate() {
        for key in CORRECTED {
            assert_eq!(row[key].is_number(), today["rows"][place][key].is_number());
            row[key] = today["rows"][place][key].clone();
        }
    }
    assert_kept(&stored, &today);
    stored = stored["rows"].take();
    // Start/stop rows are open on the left unless told, and so have nobody at risk as a gap ends.
    for log in ["log-1.tsv", "log-1.parquet", "log-1.arrow", "intervals-1.csv --edges closed"] {
        assert_kept(
            &stored,
            &wobs(&format!("mcf {STORED}/{log} --cost --format json")).json()["rows"],
        );
    }
}

#[test]
fn result_tables_of_schema_1_open_and_mean_what_they_did() {
    let today = wobs(&format!("mcf {STORED}/log-1.csv --cost --format json")).json();
    let stored = stored_result();
    for name in ["result-1.csv", "result-1.parquet", "result-1.arrow"] {
        let mut file =
            PlainFile::open((&root().join(STORED).join(name)).into(), &ReadOptions::default())
                .unwrap();
        assert_eq!(file.names().len(), 7);
        for (place, column) in file.names().to_vec().iter().enumerate() {
            let values = file.numbers(place).unwrap();
            assert_eq!(values.len(), today["rows"].as_array().unwrap().len());
            let result = if CORRECTED.contains(&column.as_str()) { &stored } else { &today };
            values
                .iter()
                .enumerate()
                .for_each(|(row, value)| assert_close(&result["rows"][row][column], *value, 1e-9));
        }
    }
}
