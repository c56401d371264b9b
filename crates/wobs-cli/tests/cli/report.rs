//! `wobs report`, as far as it can be judged without a browser.

use std::fs;

use crate::run::{wobs, wobs_in, wobs_on};

fn summary(html: &str) -> &str {
    html.split("<div class=\"summary\">").nth(1).unwrap().split("</div>").next().unwrap()
}

fn headings(html: &str) -> Vec<&str> {
    html.split("</h2>").filter_map(|part| part.rsplit_once("<h2")?.1.split('>').nth(1)).collect()
}

#[test]
fn the_answer_is_the_one_on_paper() {
    // Both pumps are watched at 10 and at 30, and one at 55: 1/2 + 1/2 + 1.
    let file = "Pump No,hours,event\na,10,fail\na,30,fail\na,55,fail\na,100,End\nb,40,End\n";
    let run = wobs_on(file, "report - -o - --at 35,60");
    let opening = summary(run.ok());
    assert!(
        opening.contains("By 60 hours, there are on average 2.00 events per Pump;"),
        "{opening}"
    );
    assert!(opening.contains("3 events in 2 units, observed up to 100 hours."));
    assert!(opening.contains("What counts as an event: “fail” in “event”."));
    assert!(opening.contains("Units at risk at 60 hours: 1."));
    // Without --at the answer stops where the second pump does.
    assert!(
        summary(wobs_on(file, "report - -o -").ok())
            .contains("By 40 hours, there are on average 1.00")
    );
    assert!(opening.starts_with("\n<p>The mean time between failures (MTBF) is 46.7 hours;"));
    let usual =
        ["The worst units", "Forecast", "By age", "Warnings", "Methods", "How to reproduce this"];
    assert_eq!(headings(run.ok()), usual);
    assert!(run.ok().contains(concat!("With wobs ", env!("CARGO_PKG_VERSION"))));
    assert!(run.ok().contains("<pre>wobs report - -o - --at 35,60</pre>"));
}

#[test]
fn causes_groups_gaps_and_deaths_appear_when_present() {
    let trucks = wobs("example").stdout;
    let run = wobs_on(&trucks, "report - -o - --by depot --cost");
    assert_eq!(headings(run.ok())[1..3], ["Groups", "Causes"]);
    assert!(
        ["the mean cost per truck", "leading cause is brakes", "by depot"]
            .iter()
            .all(|words| summary(run.ok()).contains(words))
    );
    assert_eq!(run.ok().matches("<figure>").count(), 7);

    let sparse = wobs("report fixtures/fleet_sparse.csv -o - --at 20000");
    assert!(
        summary(sparse.ok())
            .contains("over 50% of the age range, and 14.5 of the estimate is filled in")
    );
    assert!(
        sparse.stderr.lines().count() > 0
            && sparse.ok().contains("<li>50% of the age range had no unit at risk")
    );
    assert!(
        summary(wobs("report fixtures/bladder_deaths.csv --terminal death -o -").ok())
            .contains("28 terminal events")
    );
}

#[test]
fn what_cannot_be_estimated_is_said_and_the_rest_is_kept() {
    let run = wobs_on("unit,time,event\na,9,End\nb,5,End\n", "report - -o -");
    assert!(run.ok().contains("This could not be done") && !run.ok().contains("NaN"));
    assert!(summary(run.ok()).contains("on average 0 events"));
    assert!(
        summary(wobs("report fixtures/valve_seats.csv --at 9000 -o -").ok())
            .contains("cannot be estimated")
    );
}

#[test]
fn an_unnamed_report_replaces_only_an_earlier_one() {
    let folder = tempfile::tempdir().unwrap();
    let report = || wobs_in(folder.path(), "", &["report", "my fleet.csv"]);
    fs::write(folder.path().join("my fleet.csv"), "unit,time,event\na,3,fail\na,9,End\n").unwrap();
    let path = folder.path().join("my fleet-report.html");
    for _ in 0..2 {
        assert!(report().ok().ends_with("Wrote my fleet-report.html\n"));
    }
    assert!(fs::read_to_string(&path).unwrap().contains("wobs report &quot;my fleet.csv&quot;"));
    fs::write(&path, "mine").unwrap();
    report().fails(2, &["is not a report", "-o"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "mine");
    wobs("report nothing.csv -o report.pdf").fails(2, &[".html"]);
}

/// The page of one of the exports, up to the section on methods.
fn opening(options: &str) -> String {
    let run = crate::cases::run_in(
        &crate::run::root().join("fixtures/cases/exports"),
        &format!("report {options} -o -"),
    );
    let page = run.ok().split("<main>").nth(1).unwrap().split(">Methods</h2>").next().unwrap();
    for word in ["`", " --", " np", ">np", "log-t", "fleet"] {
        assert!(!page.contains(word), "{options} has `{word}`");
    }
    page.into()
}

#[test]
fn a_manager_reads_the_answers_first_and_in_plain_words() {
    let orders = "03_maximo_wo.csv --where WORKTYPE=CM,EM --where STATUS!=CAN --drop-duplicates --time REPORTDATE";
    let page = opening(&format!("{orders} --since 2023-01-01 --as-of 2025-12-31"));
    assert!(
        summary(&page).contains("It is improving")
            && summary(&page).contains("86.9 in 2023 and 143 in 2025")
    );
    assert!(summary(&page).contains("Over the next 12 months, expect"));

    let claims = "05_claims.csv --windows 05_sales.csv --origin 'Sale Date' --as-of 2025-12-31 --age-limit 730";
    let page = opening(&format!("{claims} --by 'month(Build Date)'"));
    assert!(
        summary(&page).contains("too many events: 2024-05 (141 events")
            && summary(&page).contains("2024-05 is highest")
    );
    let groups = page.split(">Groups</h2>").nth(1).unwrap().split("</figure>").next().unwrap();
    assert!(
        groups.contains(">2024-05<")
            && groups.contains(">2024-06<")
            && groups.contains("differ most")
    );

    let trial = opening("13_adae.csv --windows 13_adsl.csv --by TRT01P");
    assert!(
        trial.contains("per patient a year")
            && !trial.contains("MTBF")
            && !trial.contains("Forecast")
    );
    assert!(!opening("12_jmp.csv").contains("leading cause"));
}
