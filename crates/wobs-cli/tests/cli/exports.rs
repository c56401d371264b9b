//! A newcomer starts each export from `wobs report FILE`, and does only what the messages say.

use serde_json::Value;

use crate::cases::{at, run_in};
use crate::run::{assert_close, root, wobs, wobs_on};

/// One job: the file, what the user knows, and a figure of its right answer.
struct Job {
    file: &'static str,
    /// Picks the offer, among the commands that an error shows.
    choice: &'static str,
    /// The placeholders of that command, with their values.
    facts: &'static [(&'static str, &'static str)],
    /// Options that the notes offer, as they show them and as the user fills them in.
    notes: &'static [(&'static str, &'static str)],
    runs: usize,
    events: u64,
    /// The exposure, to 0.5%.
    exposure: f64,
}

const AS_OF: (&str, &str) = ("--as-of DATE", "--as-of 2025-12-31");
const PLAIN: Job =
    Job { file: "", choice: "", facts: &[], notes: &[], runs: 1, events: 0, exposure: 0.0 };

/// The exposures that `expected.csv` lacks are sums over the files' own columns.
const JOBS: [Job; 17] = [
    Job {
        file: "01_iw29.xlsx",
        choice: "--windows",
        facts: &[AS_OF, ("FILE", "01_ih08.xlsx"), ("--since DATE", "--since 2022-01-01")],
        runs: 2,
        events: 150,
        exposure: 56_136.0,
        ..PLAIN
    },
    Job {
        file: "02_meldungen.csv",
        choice: "--windows",
        facts: &[AS_OF, ("FILE", "02_equipments.csv"), ("--since DATE", "--since 2022-01-01")],
        runs: 2,
        events: 149,
        exposure: 56_090.0,
        ..PLAIN
    },
    Job {
        file: "03_maximo_wo.csv",
        choice: "csv --since",
        facts: &[AS_OF, ("--since DATE", "--since 2023-01-01")],
        runs: 2,
        events: 242,
        exposure: 27_375.0,
        ..PLAIN
    },
    Job {
        file: "04_fleet.xlsx",
        choice: "Odometer",
        runs: 2,
        events: 322,
        exposure: 14_418_984.0,
        ..PLAIN
    },
    Job {
        file: "05_claims.csv",
        choice: "--windows",
        facts: &[AS_OF, ("FILE", "05_sales.csv")],
        runs: 2,
        events: 916,
        exposure: 2_378_062.0,
        ..PLAIN
    },
    Job { file: "07_nevada.xlsx", events: 801, exposure: 182_441.0, ..PLAIN },
    Job { file: "08_rga_repairable.xlsx", events: 42, exposure: 25_483.0, ..PLAIN },
    Job {
        file: "09_crow_amsaa.csv",
        choice: "AGE",
        facts: &[("AGE", "3000")],
        runs: 2,
        events: 34,
        exposure: 3000.0,
        ..PLAIN
    },
    Job { file: "10_crow_grouped.csv", events: 34, exposure: 3000.0, ..PLAIN },
    Job { file: "11_minitab.csv", events: 75, exposure: 17_572.0, ..PLAIN },
    Job { file: "12_jmp.csv", events: 75, exposure: 17_572.0, ..PLAIN },
    Job {
        file: "13_adae.csv",
        choice: "--windows",
        facts: &[AS_OF, ("FILE", "13_adsl.csv"), ("--since DATE", "--since 2023-01-01")],
        notes: &[("--where AEDECOD=VALUE", "--where 'AEDECOD=COPD exacerbation'")],
        runs: 2,
        events: 355,
        exposure: 99_556.0,
    },
    Job { file: "14_adtte.csv", events: 355, exposure: 99_556.0, ..PLAIN },
    Job {
        file: "15_gmao.xlsx",
        choice: "Parc",
        facts: &[AS_OF],
        notes: &[("--downtime-end \"Date de remise en service\"", "")],
        runs: 2,
        events: 119,
        exposure: 7784.3,
    },
    Job {
        file: "16_compressor_log.csv",
        choice: "--since",
        facts: &[AS_OF, ("--since DATE", "--since 2021-12-31")],
        runs: 2,
        events: 28,
        exposure: 1461.0,
        ..PLAIN
    },
    Job {
        file: "17_tbf_wide.csv",
        choice: "columns",
        runs: 2,
        events: 77,
        exposure: 9780.7,
        ..PLAIN
    },
    Job {
        file: "18_spares.xlsx",
        choice: "Turbines",
        facts: &[AS_OF],
        notes: &[("--count none", ""), ("--where Part=VALUE", "--where 'Part=Pitch battery'")],
        runs: 2,
        events: 317,
        exposure: 87_571.0,
    },
];

/// The first command that succeeds, and how many runs that took.
fn follow(job: &Job, report: &str) -> (String, usize) {
    let mut command = format!("report {} -o {report}", job.file);
    for runs in 1..=3 {
        let run = run_in(&root().join("fixtures/cases/exports"), &command);
        if run.status == Some(0) {
            return (command, runs);
        }
        let mut offers = run.stderr.lines().filter_map(|line| line.strip_prefix("    wobs "));
        let offer =
            offers.find(|own| own.replace(&format!(" -o {report}"), "").contains(job.choice));
        command = offer.unwrap_or_else(|| panic!("{}", run.stderr)).into();
        for (placeholder, value) in job.facts {
            command = command.replace(placeholder, value);
        }
        for (shown, filled) in job.notes.iter().filter(|(shown, _)| run.stderr.contains(shown)) {
            command += &format!(" {}", if filled.is_empty() { shown } else { filled });
        }
    }
    panic!("{} is not read after three runs: {command}", job.file)
}

fn json(command: &str) -> Value {
    run_in(&root().join("fixtures/cases/exports"), &format!("{command} --format json")).json()
}

#[test]
fn the_first_result_of_each_export_is_the_right_one() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report.html").display().to_string();
    for job in &JOBS {
        let (command, runs) = follow(job, &report);
        let counts =
            json(&command.replace(&format!(" -o {report}"), "").replacen("report", "check", 1));
        assert_eq!((runs, counts["events"].as_u64()), (job.runs, Some(job.events)), "{command}");
        assert_close(&counts["exposure"], job.exposure, 0.005);
    }
}

#[test]
fn claims_with_sales_by_month_are_sent_to_truncated() {
    let job =
        Job { file: "06_warranty_monthly.xlsx", choice: "truncated", facts: &[AS_OF], ..PLAIN };
    let (command, runs) = follow(&job, "unwritten.html");
    assert_eq!(runs, 2);
    // The same claims with each unit's own date of sale give 0.1412.
    assert_close(at(&json(&format!("{command} --at 365.25")), "rows[0].mcf"), 0.1412, 0.01);
}

#[test]
fn every_result_names_the_columns_and_sheets_that_it_used() {
    let options = "15_gmao.xlsx --sheet Pannes --windows-sheet Parc --as-of 2025-12-31";
    for command in ["check", "mcf", "fit", "regress --frailty", "forecast --horizon 30"] {
        let reading = &json(&format!("{command} {options}"))["reading"];
        assert_eq!(at(reading, "columns[role=time].name"), "Date de panne", "{command}");
        assert_eq!(at(reading, "columns[role=start].sheet"), "Parc", "{command}");
        assert_eq!(
            (&reading["events"], at(reading, "left_out[reason=totals].count")),
            (&119.into(), &11.into())
        );
    }
    let text = wobs("mcf fixtures/cases/small/cnsr.csv");
    assert!(text.ok().contains("Events (8): `0` in `CNSR`"), "{}", text.stdout);
    wobs("mcf fixtures/layouts/faults.csv").fails(1, &["Read as log: unit `truck`"]);
}

#[test]
fn totals_get_the_poisson_variance_and_nothing_that_needs_histories() {
    let file = "fixtures/cases/small/at_risk_table.csv";
    let curve = wobs(&format!("mcf {file} --at 2 --format json")).json();
    assert_close(
        &curve["rows"][0]["se"],
        (12.0 / 4000f64.powi(2) + 9.0 / 3900f64.powi(2)).sqrt(),
        1e-12,
    );
    assert_eq!(at(&curve, "notices[code=poisson_variance].code"), "poisson_variance");
    for options in [
        "mcf --variance robust",
        "mcf --ci percentile",
        "mcf --band",
        "fit --frailty",
        "regress",
        "coverage",
    ] {
        wobs(&format!("{options} {file}")).fails(1, &["needs each unit's history"]);
    }
    let fit = wobs(&format!("fit {file} --model hpp --format json")).json();
    assert_close(&fit["parameters"][0]["estimate"], 34.0 / 14_200.0, 1e-9);
    assert_eq!(
        (&fit["parameters"][0]["robust_se"], &fit["tests"][0]),
        (&Value::Null, &Value::Null)
    );
    wobs(&format!("mcf {file} --until 2.5")).fails(1, &["inside the period", "--until 2"]);
}

#[test]
fn nothing_is_forecast_past_the_age_limit() {
    // The rate is 6 in 150, and the units have 10 and 50 left under the limit.
    let log = "id,t,event\nA,5,X\nA,9,X\nA,50,X\nA,70,X\nA,100,End\nB,1,X\nB,7,X\nB,50,End\n";
    let run = wobs_on(log, "forecast - --model hpp --horizon 50 --age-limit 110 --format json");
    assert_close(&run.json()["total"]["expected"], 6.0 / 150.0 * 60.0, 1e-12);
}
