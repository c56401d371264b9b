//! The check of the public API, on a small workspace that is changed in one way at a time.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const READING: &str = "
    #[derive(Clone)] #[non_exhaustive] pub struct Reading { pub age: f64 }
    impl Reading { pub fn later(&self, by: f64) -> Reading { Reading { age: self.age + by } } }";
const REST: &str = "
    #[doc(hidden)] pub mod engine { pub enum Edge { Open, Closed } #[derive(Clone)] pub struct Kernel; }
    pub use engine::Edge;
    pub struct Window { pub start: f64 }
    pub struct Log(std::sync::Arc<u8>);
    pub trait Gauge { fn read(&self) -> Reading; fn unit(&self) -> u8 { 0 } }
    pub fn oldest(readings: &[Reading]) -> Option<f64> { readings.last().map(|own| own.age) }";

fn api(arguments: &[&str], workspace: &Path, upper: &str, lower: &str) -> Output {
    let needs = [("upper", upper, "lower.path = '../lower'"), ("lower", lower, "")];
    for (name, source, dependencies) in needs {
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\nversion = '0.1.0'\n[dependencies]\n{dependencies}"
        );
        fs::create_dir_all(workspace.join(name).join("src")).unwrap();
        fs::write(workspace.join(name).join("Cargo.toml"), manifest).unwrap();
        fs::write(workspace.join(name).join("src/lib.rs"), format!("#![allow(unused)]\n{source}"))
            .unwrap();
    }
    let members = "[workspace]\nresolver = '3'\nmembers = ['upper', 'lower']";
    fs::write(workspace.join("Cargo.toml"), members).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.arg("api").args(arguments).env("CARGO_TARGET_DIR", workspace.join("target"));
    command.arg("--workspace").arg(workspace).arg("--listing").arg(workspace.join("api.txt"));
    command.output().unwrap()
}

fn released() -> (tempfile::TempDir, String) {
    let (folder, source) = (tempfile::tempdir().unwrap(), [READING, REST].concat());
    assert_passes(api(&["--record"], folder.path(), &source, ""));
    (folder, source)
}

#[track_caller]
fn assert_passes(output: Output) {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn what_would_break_a_caller_fails_and_is_named() {
    let (folder, source) = released();
    for (old, new, lost) in [
        ("pub fn oldest", "fn oldest", "upper::oldest :: fn(&[upper::Reading]) -> Option<f64>"),
        ("pub fn later", "#[doc(hidden)] pub fn later", "upper::Reading::later :: fn"),
        ("&self, by: f64", "self, by: f64", "upper::Reading::later :: fn(self: &Self, f64)"),
        ("start: f64", "start: f32", "upper::Window::start :: field f64"),
        ("start: f64", "start: f64, pub end: f64", "upper::Window :: has only the fields {start}"),
        ("Open, Closed", "Open, Closed, Both", "upper::Edge :: has only the variants Open, Closed"),
        ("-> u8 { 0 }", "-> u8;", "upper::Gauge :: requires only [read]"),
        ("#[derive(Clone)]", "", "upper::Reading :: implements Clone"),
        ("sync::Arc", "rc::Rc", "upper::Log :: implements Send"),
    ] {
        let output = api(&[], folder.path(), &source.replace(old, new), "");
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && stderr.contains(&format!("- {lost}")),
            "{new}: {stderr}"
        );
    }
}

#[test]
fn additions_renamed_arguments_and_changes_to_hidden_items_pass() {
    let (folder, source) = released();
    let source = source
        .replace("readings", "all")
        .replace("Kernel", "Sweep")
        .replace("pub age: f64", "pub age: f64, pub cost: f64")
        .replace("+ by }", "+ by, cost: 0.0 }")
        .replace("fn unit", "fn scale(&self) {} fn unit");
    assert_passes(api(&[], folder.path(), &(source + "pub const fn new() {}"), ""));
}

#[test]
fn an_item_may_move_to_another_crate_and_is_still_checked_there() {
    let (folder, upper) = (released().0, format!("pub use lower::Reading; {REST}"));
    let lower = format!("mod inner {{ {READING} }} pub use inner::Reading;");
    assert_passes(api(&["--record"], folder.path(), &upper, &lower));
    assert_passes(api(&[], folder.path(), &upper, &lower));
    for (upper, lower, lost) in [
        (&upper, &lower.replace("pub fn later", "fn later"), "- upper::Reading::later"),
        (&upper.replace("pub use", "use"), &lower, "- upper::Reading :: struct"),
    ] {
        let output = api(&["--record"], folder.path(), upper, lower);
        assert!(
            !output.status.success() && String::from_utf8(output.stderr).unwrap().contains(lost)
        );
    }
}

#[test]
#[ignore = "documents the whole workspace"]
fn the_released_api_holds() {
    assert_passes(Command::new(env!("CARGO_BIN_EXE_xtask")).arg("api").output().unwrap());
}
