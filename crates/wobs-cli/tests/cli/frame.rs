//! What all commands share: exit statuses, output files, the screen and closed pipes.

use std::fs;
use std::process::{Command, Stdio};

use crate::run::{root, wobs, wobs_on, wobs_with};

#[test]
fn wrong_usage_has_status_two() {
    for options in [
        "--layout tables",
        "--from 5 --until 2",
        "--until -1",
        "--encoding runes",
        "--threads 0",
        "-o a.xlsx",
        "-o no/a.csv",
    ] {
        wobs(&format!("check fixtures/valve_seats.csv {options}")).fails(2, &["error"]);
    }
    wobs("check no_such_file.csv").fails(1, &["no_such_file.csv"]);
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, opening) in [
        ("a.csv", "layout,"),
        ("a.TSV", "layout\t"),
        ("a.json", "{"),
        ("a.parquet", "PAR1"),
        ("a.arrow", "ARROW1"),
    ] {
        let path = folder.path().join(name);
        assert_eq!(
            wobs_with("", &["check", "fixtures/valve_seats.csv", "-o", path.to_str().unwrap()])
                .ok(),
            ""
        );
        assert!(fs::read(path).unwrap().starts_with(opening.as_bytes()), "{name}");
    }
}

#[test]
fn no_input_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let [events, windows] = ["events.csv", "windows.csv"].map(|name| {
        fs::copy(root().join("fixtures/layouts").join(name), folder.path().join(name)).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    });
    for output in [&events, &windows] {
        let before = fs::read(output).unwrap();
        wobs_with("", &["check", &events, "--windows", &windows, "-o", output])
            .fails(2, &["is an input"]);
        assert_eq!(fs::read(output).unwrap(), before);
    }
}

#[test]
fn a_users_text_cannot_steer_the_terminal_or_a_spreadsheet() {
    let file = "id,time,event,site\nA\x1b[2J,2,Fail\x1b[31m,=cmd\x07()\nA\x1b[2J,9,End,\n";
    let (shown, refused) =
        (wobs_on(file, "check - --by site"), wobs_on(file.replace(",9,", ",1,"), "check -"));
    for text in [shown.ok(), &refused.stderr] {
        assert!(text.contains("\\u{1b}") && !text.contains(['\x1b', '\x07']), "{text}");
    }
    assert!(wobs_on(file, "check - --by site --format csv").ok().contains("\n\"'=cmd"));
}

#[test]
fn a_long_curve_is_thinned_for_a_person_only() {
    let events: String = (1..=500).map(|age| format!("A,{age},Fail\n")).collect();
    let file = format!("id,time,event\n{events}A,500,End\nB,500,End\n");
    let shown = wobs_on(&file, "mcf -");
    assert!(shown.ok().contains("Thinned to 20 of 500 rows") && shown.ok().lines().count() < 32);
    assert!(shown.ok().lines().any(|line| line.trim_start().starts_with("500 ")));
    assert_eq!(wobs_on(&file, "mcf - --format csv").ok().lines().count(), 501);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for format in ["table", "csv", "json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_wobs"));
        command.current_dir(root()).args(["check", "fixtures/valve_seats.csv", "--format", format]);
        let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}
