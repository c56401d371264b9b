//! Runs and measures whole processes, and keeps the table of results.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use wait4::Wait4;

use super::Args;

/// What a process took.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: f64,
}

/// Another program, by the packages that its script needs.
#[derive(Clone, Copy)]
pub enum Peer {
    R(&'static [&'static str]),
    Python(&'static [&'static str]),
}

/// How many times less time and memory than the other process `wobs` is meant to take. Against itself
/// on a tenth of the data, 1/12 means at most twelve times as much.
#[derive(Clone, Copy, Default)]
pub struct Target {
    pub time: Option<f64>,
    pub memory: Option<f64>,
}

impl Target {
    pub fn time(times: f64) -> Target {
        Target { time: Some(times), memory: None }
    }

    pub fn and_memory(self, times: f64) -> Target {
        Target { memory: Some(times), ..self }
    }
}

/// Every process runs in one folder, so files are named without it.
pub struct Bench {
    /// Whether cases should use small data.
    pub is_quick: bool,
    args: Args,
    wobs: PathBuf,
    rows: Vec<String>,
}

impl Bench {
    pub(super) fn new(mut args: Args) -> Result<Bench> {
        fs::create_dir_all(&args.out)?;
        if args.python.components().count() > 1 {
            // Not its canonical path: a virtual environment's Python is a link out of it.
            args.python = std::path::absolute(&args.python)?;
        }
        let wobs: PathBuf = match &args.wobs {
            Some(path) => std::path::absolute(path)?,
            None => build()?,
        };
        Ok(Bench { is_quick: args.quick, args, wobs, rows: Vec::new() })
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.args.out.join(file)
    }

    /// Makes a file of data with `wobs simulate`, and gives its number of rows.
    pub fn simulate(&self, file: &str, arguments: &str) -> Result<usize> {
        let arguments: String = format!("simulate {arguments} --no-title -o {file}");
        self.measure(Command::new(&self.wobs).args(arguments.split_whitespace()), 1)?;
        // Not read whole: a child's peak memory starts from this process's.
        Ok(csv::Reader::from_path(self.path(file))?.into_byte_records().count())
    }

    /// Measures `wobs` with arguments that are separated by spaces.
    pub fn wobs(&self, arguments: &str) -> Result<Usage> {
        self.measure(Command::new(&self.wobs).args(arguments.split_whitespace()), self.args.repeats)
    }

    /// Measures a peer running the text of a script. If the peer is missing, says how to install it.
    pub fn peer(&self, peer: Peer, script: &str, arguments: &str) -> Result<Option<Usage>> {
        let (program, flag, probe, file, remedy) = match peer {
            Peer::R(packages) => (
                PathBuf::from("Rscript"),
                "-e",
                packages.iter().map(|name| format!("library({name});")).collect::<String>(),
                "peer.R",
                format!(
                    "install R, and in it: install.packages(c(\"{}\"))",
                    packages.join("\", \"")
                ),
            ),
            Peer::Python(packages) => (
                self.args.python.clone(),
                "-c",
                format!("import {}", packages.join(", ")),
                "peer.py",
                format!("pip install {}, and name that Python with --python", packages.join(" ")),
            ),
        };
        let probed = Command::new(&program).args([flag, &probe]).output();
        if !probed.is_ok_and(|output| output.status.success()) {
            eprintln!("  skipped a peer that is missing; {remedy}");
            return Ok(None);
        }
        fs::write(self.path(file), script)?;
        let mut command = Command::new(program);
        command.arg(file).args(arguments.split_whitespace());
        self.measure(&mut command, self.args.repeats.div_ceil(2)).map(Some)
    }

    /// The fastest of some runs, which is the one that other work disturbed least.
    pub fn measure(&self, command: &mut Command, repeats: u32) -> Result<Usage> {
        let log: PathBuf = self.path("stderr.txt");
        let mut runs: Vec<Usage> = Vec::new();
        for _ in 0..if self.is_quick { 1 } else { repeats } {
            command.current_dir(&self.args.out).stdout(Stdio::null()).stderr(File::create(&log)?);
            let started = Instant::now();
            let ended = command.spawn().with_context(|| format!("{command:?}"))?.wait4()?;
            let seconds: f64 = started.elapsed().as_secs_f64();
            ensure!(ended.status.success(), "{command:?} failed: {}", fs::read_to_string(&log)?);
            let processor_seconds: f64 = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
            runs.push(Usage {
                seconds,
                processor_seconds,
                megabytes: ended.rusage.maxrss as f64 / 1e6,
            });
        }
        runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).context("nothing was run")
    }

    /// A column of numbers from a CSV result, with NaN where it is empty.
    pub fn column(&self, file: &str, name: &str) -> Result<Vec<f64>> {
        let mut reader = csv::Reader::from_path(self.path(file))?;
        let column: Option<usize> = reader.headers()?.iter().position(|own| own == name);
        let column: usize = column.with_context(|| format!("{file} has no column {name}"))?;
        reader.records().map(|row| Ok(row?[column].parse().unwrap_or(f64::NAN))).collect()
    }

    /// Fails unless two CSV results have the same numbers in each of the columns, within a relative
    /// tolerance.
    pub fn agree(&self, files: [&str; 2], columns: &[&str], tolerance: f64) -> Result<()> {
        for name in columns {
            let (ours, theirs) = (self.column(files[0], name)?, self.column(files[1], name)?);
            let lengths: [usize; 2] = [ours.len(), theirs.len()];
            ensure!(lengths[0] == lengths[1] && lengths[0] > 0, "{files:?} have {lengths:?} rows");
            let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * a.abs().max(b.abs());
            if let Some(row) = ours.iter().zip(&theirs).position(|pair| !is_close(pair)) {
                bail!(
                    "{files:?} differ in {name}, row {}: {} and {}",
                    row + 2,
                    ours[row],
                    theirs[row]
                );
            }
        }
        Ok(())
    }

    /// Adds a row to the table: what `wobs` took for some work, beside what `other` did.
    pub fn record(&mut self, work: &str, ours: Usage, other: &str, theirs: Usage, target: Target) {
        let shown = |usage: Usage| {
            let Usage { seconds, processor_seconds, megabytes } = usage;
            format!("{seconds:.3} s ({processor_seconds:.2}), {megabytes:.0} MB")
        };
        let in_words = |ratio: f64| match ratio >= 1.0 {
            true => format!("{ratio:.1}× less"),
            false => format!("{:.1}× more", 1.0 / ratio),
        };
        let judged = |ratio: f64, target: Option<f64>| match target.filter(|_| !self.is_quick) {
            Some(target) => {
                let verdict: &str = if ratio >= target { "met" } else { "MISSED" };
                format!("{} (target {}: {verdict})", in_words(ratio), in_words(target))
            }
            None => in_words(ratio),
        };
        let time: String = judged(theirs.seconds / ours.seconds, target.time);
        let memory: String = judged(theirs.megabytes / ours.megabytes, target.memory);
        let row = format!(
            "| {work} | {} | {other} | {} | {time} | {memory} |",
            shown(ours),
            shown(theirs)
        );
        eprintln!("  {row}");
        self.rows.push(row);
    }

    pub(super) fn finish(self) -> Result<()> {
        let header: &str = "| work | wobs: wall (processor), peak | beside | it took | time | memory |\n\
                            | --- | --- | --- | --- | --- | --- |";
        let table: String = format!("{header}\n{}\n", self.rows.join("\n"));
        print!("{table}");
        Ok(fs::write(self.path("results.md"), table)?)
    }
}

/// Builds the release binary, and gives its path.
fn build() -> Result<PathBuf> {
    let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
    let output = Command::new(cargo)
        .args([
            "build",
            "--release",
            "--package",
            "wobs-cli",
            "--message-format=json-render-diagnostics",
        ])
        .stderr(Stdio::inherit())
        .output()?;
    ensure!(output.status.success(), "wobs did not build");
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let built =
        messages.filter_map(|message| Some(PathBuf::from(message.ok()?["executable"].as_str()?)));
    built.last().context("cargo named no executable")
}
