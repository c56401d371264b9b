//! `--plot`.

use std::fs;

use crate::run::{Run, wobs, wobs_on};

fn plotted(input: &str, arguments: &str, name: &str) -> (Run, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let run = wobs_on(input, &format!("{arguments} --plot {}", path.display()));
    run.ok();
    (run, fs::read(path).unwrap())
}

/// The figure's pieces of text, each between bars.
fn labels(input: &str, arguments: &str) -> String {
    let (run, svg) = plotted(input, arguments, "figure.svg");
    let svg = String::from_utf8(svg).unwrap();
    assert!(!svg.contains("NaN") && svg.contains("#0072b2"), "{arguments}");
    let without = arguments.split(" --log-log").next().unwrap().split(" --overlay").next().unwrap();
    assert_eq!(run.stdout, wobs_on(input, without).stdout, "a figure must not change the result");
    svg.split("</text>").map(|part| part.rsplit('>').next().unwrap().to_owned() + "|").collect()
}

#[test]
fn every_command_draws_with_the_users_names() {
    let trucks = wobs("example").stdout;
    for (arguments, expected) in [
        ("check -", "T24|,truck|,units at risk|,gap|"),
        (
            "mcf - --by depot --cost --band",
            "miles|,cost per truck|,coast|mountain|,simultaneous band",
        ),
        ("mcf - --at 5 --log-log", "events per truck|,|1,000|,|0.1|"),
        (
            "mcf fixtures/fleet_sparse.csv --overlay np,nhpp",
            "local-hybrid|np|nhpp, power model|filled in|no unit at risk|",
        ),
        ("mcf fixtures/bladder_deaths.csv --terminal death", "ghosh-lin"),
        ("fit - --model loglinear --by depot --bootstrap 0", "np|loglinear model|,mountain|"),
        ("forecast - --horizon 9000 --bootstrap 0", "further miles of each truck|,no data there|"),
        (
            "compare - --by depot --reference mountain --permutations 0",
            "Each curve less that of mountain|",
        ),
        ("mcf - --per 1000", "events per 1,000 units|"),
        ("rate - --every 20000 --by depot", "MTBF (miles)|,coast|"),
        ("rate - --per-unit", "its own rate|,T24|"),
        ("rate fixtures/layouts/nevada.csv --every month", "2024-02|2024-03|2024-04|"),
        ("screen - --by depot", "over 2 times|,coast|,events per 1,000 units so far|"),
        (
            "forecast - --horizon 9000 --every 3000 --backtest 3 --estimator np --model power",
            "what came|,To come, by period|",
        ),
        ("causes - --permutations 0", "battery|brakes|lights|"),
        ("truncated fixtures/claimants.csv", "claims per unit|,claimants at risk|"),
        ("truncated fixtures/warranty_unlinked.csv --log-log", "share of the whole curve|"),
        ("coverage - --datasets 4 --ci normal", "normal|,half-way|at the horizon|"),
        (
            "regress fixtures/bladder.csv --covariates rx,size --given rx=1 --given rx=2",
            "rx=1|rx=2|,|size|,rate ratio|",
        ),
        ("regress fixtures/valve_seats.csv --baseline weibull", "Predicted mean|"),
        (
            "regress fixtures/valve_seats.csv --repair perfect",
            "Baseline|,chance of no event so far|",
        ),
        ("regress fixtures/bladder.csv --covariates rx --for-unit 9", "Time to the next event|"),
        ("regress fixtures/bladder.csv --formula size+strata(rx)", "rx=1|rx=2|"),
        (
            "regress fixtures/bladder.csv --covariates rx,size --show arms",
            "Each mean less that of rx=1|",
        ),
        ("regress fixtures/bladder.csv --covariates rx,size --show effects", "size over age"),
    ] {
        let found = labels(&trucks, arguments);
        for label in expected.replace("|,", "|\n").lines() {
            assert!(found.contains(label), "no `{label}` from `{arguments}` in {found}");
        }
    }
}

#[test]
fn too_many_curves_are_cut_to_the_greatest_and_the_figure_says_so() {
    let row = |(cause, event)| format!("u{event},{event},fail,c{cause:02}\nu{event},20,End,\n");
    let rows: String =
        (1..=12).flat_map(|cause| (1..=cause).map(move |event| (cause, event))).map(row).collect();
    let mut lines: Vec<&str> = rows.lines().collect();
    lines.sort_unstable();
    lines.dedup();
    let found = labels(
        &format!("unit,time,event,cause\n{}\n", lines.join("\n")),
        "causes - --permutations 0",
    );
    assert!(
        found.contains("Of 12, the 8 causes with the most events are shown.|c05|")
            && !found.contains("c04"),
        "{found}"
    );
}

#[test]
fn one_unit_and_no_event_still_draw() {
    for file in ["unit,time,event\na,3,fail\na,9,End\n", "unit,time,event\na,9,End\nb,5,End\n"] {
        for command in ["check -", "mcf -", "mcf - --overlay nhpp"] {
            assert!(labels(file, command).contains("time|"));
        }
    }
}

#[test]
fn a_png_is_twice_the_size() {
    let (_, png) = plotted("", "mcf fixtures/valve_seats.csv", "figure.PNG");
    assert_eq!((&png[1..4], &png[16..20]), (&b"PNG"[..], &1520u32.to_be_bytes()[..]));
}

#[test]
fn wrong_requests_are_refused_before_any_work() {
    wobs("mcf nothing.csv --plot figure.pdf").fails(2, &[".svg or .png"]);
    wobs("mcf nothing.csv --plot nowhere/figure.svg").fails(2, &["no folder nowhere"]);
    wobs("mcf nothing.csv --log-log").fails(2, &["--plot"]);
    wobs("mcf nothing.csv -o figure.png").fails(2, &["--plot writes a figure"]);

    let folder = tempfile::tempdir().unwrap();
    let (path, data) = (folder.path().join("data.svg"), "unit,time,event\na,3,fail\na,9,End\n");
    fs::write(&path, data).unwrap();
    let run = wobs(&format!("mcf {0} --plot {0}", path.display()));
    assert!(
        run.status == Some(2) && run.stderr.contains("is an input") && run.stdout.contains("mcf")
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), data);
}
