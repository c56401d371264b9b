//! `--ci abc` and `--ci empirical-likelihood` on each command.

use crate::run::{assert_close, wobs, wobs_on};

const BOTH: [&str; 2] = ["abc", "empirical-likelihood"];

/// R's `abc.ci` on the mean of these counts.
#[test]
fn abc_of_complete_histories_is_that_of_their_mean() {
    let unit = |(id, count): (usize, &u32)| {
        (1..=*count).map(|age| format!("u{id},{age},Fail\n")).collect::<String>()
            + &format!("u{id},10,End\n")
    };
    let rows: String = [1, 1, 1, 2, 1, 1, 9, 1, 3, 1, 1, 1].iter().enumerate().map(unit).collect();
    let found = wobs_on(format!("id,time,event\n{rows}"), "mcf - --ci abc --at 10 --format json");
    assert_close(&found.json()["rows"][0]["lower"], 1.15001806707, 1e-6);
    assert_close(&found.json()["rows"][0]["upper"], 4.41872901934, 1e-6);
    assert!(found.json()["notices"].to_string().contains("low_coverage"));
}

/// With this many units both are close to BCa, which differs from them by its resampling error too.
#[test]
fn every_command_gives_limits_close_to_those_of_bca() {
    for command in [
        "mcf fixtures/bladder.csv --at 30",
        "mcf fixtures/bladder.csv --at 30 --estimator nhpp --frailty --bootstrap 999",
        "mcf fixtures/bladder_deaths.csv --terminal death --at 30",
        "causes fixtures/three_causes.csv --at 1",
        "compare fixtures/bladder.csv --by rx --at 30",
        "truncated fixtures/claimants.csv --population 150 --ends fixtures/claimants_ends.csv --at 150",
        "truncated fixtures/warranty_unlinked.csv --at 180 --bootstrap 999",
        "truncated fixtures/warranty_unlinked.csv --population 8000 --ends fixtures/claimants_ends.csv --until 200 --at 90",
    ] {
        let limits = |ci: &str| {
            let found = wobs(&format!("{command} --ci {ci} --format json")).json();
            ["lower", "upper"].map(|key| found["rows"][0][key].as_f64().unwrap())
        };
        let [lower, upper] = limits("bca");
        for found in BOTH.map(limits) {
            let error = (found[0] - lower).abs().max((found[1] - upper).abs());
            assert!(error < 0.1 * (upper - lower), "{command}: {found:?}, not {lower} {upper}");
        }
    }
}

#[test]
fn where_they_cannot_apply_the_cause_and_a_remedy_are_given() {
    for ci in BOTH {
        let sampled = "truncated fixtures/claimants.csv --population 150 --ends \
                       fixtures/claimants_ends.csv --ends-sampled";
        wobs(&format!("{sampled} --ci {ci}")).fails(2, &["sample of ends", "--ci bca"]);
        let totals = format!("mcf fixtures/cases/small/at_risk_table.csv --ci {ci}");
        wobs(&totals).fails(1, &["each unit's history", "--ci"]);
        wobs_on("id,time,event\nA,2,Fail\nA,9,End\n", &format!("mcf - --ci {ci}"))
            .fails(1, &["only one", "default"]);
    }
}
