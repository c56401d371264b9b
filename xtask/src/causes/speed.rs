//! The curves of 2,000 causes beside one curve from the same file, as whole processes.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use rand::distr::{Distribution, weighted::WeightedIndex};
use wait4::Wait4;
use wobs_sim::{Fleet, Plans, Rate, Recurrence};

use crate::study::markdown;

const CAUSES: u32 = 2000;
const DAYS: f64 = 1095.0;
const REPEATS: usize = 7;
/// All the curves may take this many times the time, and the memory, of one.
const TARGETS: [f64; 2] = [5.0, 2.0];

pub fn page(wobs: &Path, is_quick: bool, seed: u64) -> Result<String> {
    let (cars, claims): (u64, f64) = if is_quick { (5000, 2e4) } else { (161_046, 6e5) };
    let with_rate = |rate: f64| -> Result<Fleet> {
        Ok(Fleet::new(cars, Recurrence::new(Rate::constant(rate)?), Plans::warranty(DAYS)?)?)
    };
    let fleet: Fleet = with_rate(claims / with_rate(1.0)?.expected_events())?;
    let folder = tempfile::tempdir()?;
    let (data, out) = (folder.path().join("claims.csv"), folder.path().join("curves.csv"));
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (ages, step) in [("whole days", 1.0), ("thousandths of a day", 0.001)] {
        let claims: usize = write(&fleet.clone().rounded(step)?, seed, &data)?;
        let run =
            |command: &str| fastest(Command::new(wobs).arg(command).arg(&data).arg("-o").arg(&out));
        let (one, all) = (run("mcf")?, run("causes")?);
        let shown = |[wall, memory, processor]: [f64; 3]| {
            format!("{wall:.3} s ({processor:.2}), {memory:.0} MB")
        };
        let judged = |measure: usize| {
            let ratio: f64 = all[measure] / one[measure];
            let verdict: &str = if ratio <= TARGETS[measure] { "met" } else { "**missed**" };
            format!("{ratio:.2}× (at most {}: {verdict})", TARGETS[measure])
        };
        rows.push(vec![
            ages.into(),
            claims.to_string(),
            shown(one),
            shown(all),
            judged(0),
            judged(1),
        ]);
    }
    Ok(format!(
        "# Causes: speed\n\nWritten by `cargo xtask reproduce-causes --speed target/release/wobs`. The \
         file has {cars} cars on the plans of Zuo (2010), Table 2.1, and {CAUSES} causes whose rates \
         fall as 1/rank. Each command reads it and writes its curves, with their limits, as CSV. \
         Cells give the wall time (processor time) and peak memory of the fastest of {REPEATS} runs.\n\n{}",
        markdown("ages | claims | `wobs mcf` | `wobs causes` | time | memory", rows)
    ))
}

/// Writes the fleet as an event log, and gives the number of claims.
fn write(fleet: &Fleet, seed: u64, path: &Path) -> Result<usize> {
    let codes = WeightedIndex::new((1..=CAUSES).map(|rank| 1.0 / f64::from(rank)))?;
    let (mut random, mut claims) = (wobs_math::stream(seed, &[u64::from(CAUSES)]), 0);
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "unit,time,event,cause")?;
    for (car, history) in fleet.histories(seed).enumerate() {
        let history = history?;
        let mut events = history.events.iter().peekable();
        for window in &history.windows {
            writeln!(file, "{car},{},Start,", window.start)?;
            while let Some(event) = events.next_if(|event| event.age <= window.end) {
                writeln!(file, "{car},{},Fail,L{}", event.age, codes.sample(&mut random))?;
            }
            writeln!(file, "{car},{},End,", window.end)?;
        }
        claims += history.events.len();
    }
    file.flush()?;
    Ok(claims)
}

/// The seconds, the megabytes and the processor seconds of the fastest run.
pub fn fastest(command: &mut Command) -> Result<[f64; 3]> {
    let mut best: [f64; 3] = [f64::INFINITY; 3];
    for _ in 0..REPEATS {
        let started = Instant::now();
        let child = command.stderr(Stdio::null()).spawn();
        let ended = child.with_context(|| format!("cannot run {command:?}"))?.wait4()?;
        let seconds: f64 = started.elapsed().as_secs_f64();
        ensure!(ended.status.success(), "{command:?} failed");
        if seconds < best[0] {
            let used = ended.rusage;
            best = [seconds, used.maxrss as f64 / 1e6, (used.utime + used.stime).as_secs_f64()];
        }
    }
    Ok(best)
}
