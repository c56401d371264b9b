//! Runs the binary from the repository's root.

use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A file of the data that are not part of the repository, for `third_party_*` tests.
pub fn shared(path: &str) -> String {
    format!("{}/../../../shared/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The words of a command line, in which quotes hold spaces.
pub fn words(line: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for mark in line.trim().chars() {
        match (mark, quote) {
            ('"' | '\'', None) => quote = Some(mark),
            (_, Some(open)) if mark == open => quote = None,
            (' ', None) => words.push(String::new()),
            _ => words.last_mut().unwrap().push(mark),
        }
    }
    words
}

/// A finished run.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `wobs` with arguments that are separated by spaces.
pub fn wobs(arguments: &str) -> Run {
    wobs_on("", arguments)
}

/// The same with `input` on standard input, which the arguments name as `-`.
pub fn wobs_on(input: impl AsRef<[u8]>, arguments: &str) -> Run {
    wobs_with(input, &arguments.split_whitespace().collect::<Vec<_>>())
}

/// The same for arguments that may hold spaces.
pub fn wobs_with(input: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
    wobs_in(&root(), input, arguments)
}

/// The same in another folder.
pub fn wobs_in(folder: &Path, input: impl AsRef<[u8]>, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wobs"));
    command.current_dir(folder).args(arguments).write_stdin(input.as_ref()).output().unwrap().into()
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    /// Standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        &self.stdout
    }

    /// The same, parsed as JSON.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(self.ok()).unwrap()
    }

    /// Asserts the exit status, that nothing went to standard output, and that the message has each of
    /// `words`.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in: {}", self.stderr);
        }
    }
}

/// Asserts that a JSON number is within a relative tolerance of what is expected.
#[track_caller]
pub fn assert_close(value: &Value, expected: f64, tolerance: f64) {
    let is_close = |value: f64| (value - expected).abs() <= tolerance * expected.abs();
    assert!(value.as_f64().is_some_and(is_close), "{value} is not {expected}");
}
