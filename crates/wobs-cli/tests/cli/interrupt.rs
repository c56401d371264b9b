//! Ctrl-C.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Starts `wobs` with SIGINT not ignored, as it is where the tests run in the background.
fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_wobs")]).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn assert_ends_quietly_when_interrupted(mut child: Child) {
    let _still_open = child.stdin.take();
    let signal = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(signal.unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stdout, output.stderr), (Some(130), vec![], vec![]));
}

#[test]
fn it_ends_a_command_that_waits_for_its_input() {
    let mut child = start(&["mcf", "-"]);
    // More than a pipe holds, so the command is reading by the time that this is written.
    let rows = "unit,time,event\n".to_owned() + &"a,1,fail\n".repeat(200_000);
    child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
    assert_ends_quietly_when_interrupted(child);
}

#[test]
fn it_leaves_the_old_file_and_no_temporary_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.json");
    std::fs::write(&path, "old").unwrap();
    let files = || folder.path().read_dir().unwrap().count();
    let mut child =
        start(&["simulate", "--units", "300000", "--threads", "1", "-o", path.to_str().unwrap()]);
    // The temporary file may have no name, but it is open.
    let descriptors = format!("/proc/{}/fd", child.id());
    let is_writing = || {
        let mut open = std::fs::read_dir(&descriptors).into_iter().flatten().flatten();
        open.any(|own| own.path().read_link().is_ok_and(|file| file.starts_with(folder.path())))
    };
    while !is_writing() {
        assert!(child.try_wait().unwrap().is_none(), "no temporary file was seen");
        std::thread::sleep(Duration::from_millis(1));
    }
    assert_ends_quietly_when_interrupted(child);
    assert_eq!((files(), std::fs::read_to_string(path).unwrap()), (1, "old".into()));
}
