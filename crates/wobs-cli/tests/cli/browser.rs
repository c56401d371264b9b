//! The report in headless Chromium: the program that `CHROMIUM` names, or `chromium` on the path.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::run::{wobs, wobs_in};

const MARKUP: &str =
    "<img src=x onerror=top.struck=1>'&amp;</svg></script><script>top.struck=1</script>";

fn chromium(folder: &Path, action: &str, page: &str) -> String {
    let program = std::env::var_os("CHROMIUM").unwrap_or("chromium".into());
    let mut command = Command::new(program);
    command.args(
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
            .split(' '),
    );
    command.args(["--disable-component-update", "--disable-sync", "--window-size=1200,900"]);
    // The probe reads the report through a frame, and waits for it on a virtual clock.
    command.args(["--allow-file-access-from-files", "--virtual-time-budget=10000"]);
    // As root, Chromium starts only without its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(folder).unwrap()) == 0 {
        command.arg("--no-sandbox");
    }
    command.arg(format!("--user-data-dir={}", folder.join("profile").display())).arg(action);
    let output =
        command.arg(folder.join(page)).current_dir(folder).output().expect("cannot start Chromium");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What `probe.html` sees of the folder's `report.html`.
fn probe(folder: &Path) -> Value {
    fs::write(folder.join("probe.html"), include_str!("probe.html")).unwrap();
    let page = chromium(folder, "--dump-dom", "probe.html");
    let found = page.split("<output>").nth(1).unwrap().split("</output>").next().unwrap();
    serde_json::from_str(found).unwrap_or_else(|_| panic!("the probe gave `{found}`"))
}

#[track_caller]
fn assert_sound(view: &Value, figures: u64) {
    for (key, expected) in [
        ("figures", json!(figures)),
        ("sideways", json!(0)),
        ("loaded", json!([])),
        ("clashes", json!([])),
        ("foreign", json!([])),
        ("struck", json!(false)),
    ] {
        assert_eq!(view[key], expected, "{key}");
    }
    assert!(view["smallest_label"].as_f64().unwrap() >= 10.0, "{}", view["smallest_label"]);
}

#[test]
#[ignore = "needs Chromium"]
fn browser_shows_values_fits_a_phone_reads_without_scripts_and_prints() {
    let folder = tempfile::tempdir().unwrap();
    let trucks = wobs("example").stdout;
    let run = |arguments: &str| {
        wobs_in(folder.path(), &trucks, &arguments.split(' ').collect::<Vec<_>>())
    };
    run("report - --by depot -o report.html").ok();
    let views = probe(folder.path());
    for view in ["desk", "phone", "plain"] {
        assert_sound(&views[view], 7);
        assert!(
            views[view]["text"].as_str().unwrap().contains("By 60,000 miles, there are on average")
        );
    }
    assert_eq!(views["plain"]["readout"], Value::Null);
    for view in ["desk", "phone"] {
        let readout = views[view]["readout"].as_str().unwrap().replace(',', "");
        let numbers: Vec<f64> =
            readout.split([' ', '\n', '(', ')']).filter_map(|word| word.parse().ok()).collect();
        // The probe points at the middle of the panel.
        assert!(
            readout.starts_with("miles: ") && (29_000.0..32_000.0).contains(&numbers[0]),
            "{readout}"
        );
        let row = &run(&format!("mcf - --at {} --format json", numbers[0])).json()["rows"][0];
        for (shown, key) in numbers[1..4].iter().zip(["mcf", "lower", "upper"]) {
            crate::run::assert_close(&row[key], *shown, 1e-4);
        }
        assert_eq!(views[view]["readout_after_leaving"], Value::Null);
    }

    chromium(folder.path(), "--print-to-pdf=report.pdf", "report.html");
    let pdf =
        String::from_utf8_lossy(&fs::read(folder.path().join("report.pdf")).unwrap()).into_owned();
    assert!((3..=10).contains(&pdf.matches("/Type /Page\n").count()));
}

#[test]
#[ignore = "needs Chromium"]
fn browser_takes_markup_in_names_causes_headers_and_the_files_name_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [unit, time, group] = ["truck", "miles", "depot"].map(|name| format!("{name}{MARKUP}"));
    let mut file = wobs("example").stdout;
    for word in ["truck", "miles", "depot", "T0", "brakes", "coast"] {
        file = file.replace(word, &format!("{word}{MARKUP}"));
    }
    let name = "<img src=x onerror=top.struck=1>\"'&.csv";
    fs::write(folder.path().join(name), file).unwrap();
    let arguments =
        ["report", name, "--unit", &unit, "--time", &time, "--by", &group, "-o", "report.html"];
    wobs_in(folder.path(), "", &arguments).ok();
    let views = probe(folder.path());
    for view in ["desk", "phone"] {
        assert_sound(&views[view], 7);
        let text = views[view]["text"].as_str().unwrap();
        assert!(
            text.contains(&format!("Report on {name}"))
                && text.contains(&format!("leading cause is brakes{MARKUP}"))
        );
        assert!(views[view]["readout"].as_str().unwrap().starts_with(&time));
    }
}
