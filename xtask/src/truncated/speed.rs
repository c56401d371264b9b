//! A million claims at distinct ages: the command beside `wobs mcf`, and the solvers beside the
//! paper's iterations.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Output};
use std::time::Instant;

use anyhow::{Context, ensure};
use rand::RngExt;
use rand_distr::Exp1;
use wobs_data::{FittedMcf, Sample, SampleBuilder, UnitId};
use wobs_math::Stream;
use wobs_truncated::{Ends, Population, Truncated};

use super::cells::LAST_END;
use super::tables::table;

/// Each time is the least of this many.
const RUNS: usize = 3;
/// The paper's iteration stops once it is this close to the maximum at every age.
const AGREEMENT: f64 = 1e-6;
const MAX_ITERATIONS: usize = 100_000;
/// The rate of the paper's heavy truncation, which is the usual case with warranties.
const HEAVY: f64 = 0.001;
const LIGHT: f64 = 0.01;

const COMMANDS: [&str; 10] = [
    "mcf claims.csv",
    "truncated claims.csv --estimator conditional",
    "truncated claims.csv --estimator known-population POPULATION",
    "truncated claims.csv --estimator known-population POPULATION --ends-sampled",
    "truncated claims.csv --estimator moment POPULATION",
    "truncated claims.csv --estimator unlinked",
    "truncated claims.csv --estimator unlinked POPULATION",
    "truncated claims.csv --model power",
    "truncated claims.csv --model power POPULATION",
    "truncated claims.csv --model piecewise --breaks 60,120,180,240 POPULATION",
];

struct Data {
    sample: Sample,
    units: u64,
}

/// Draws units whose ends are uniform until they have made this many claims.
fn simulate(claims: usize, rate: f64, seed: u64) -> anyhow::Result<Data> {
    let mut stream: Stream = wobs_math::stream(seed, &[]);
    let mut builder: SampleBuilder = Sample::builder();
    let (mut units, mut made): (u64, usize) = (0, 0);
    while made < claims {
        units += 1;
        let end: f64 = LAST_END * stream.random::<f64>();
        let (mut age, mut unit): (f64, Option<UnitId>) = (0.0, None);
        loop {
            age += stream.sample::<f64, _>(Exp1) / rate;
            if age > end {
                break;
            }
            let unit: UnitId = *unit.get_or_insert_with(|| builder.unit(""));
            builder.event(unit, age);
            made += 1;
        }
        if let Some(unit) = unit {
            builder.window(unit, 0.0, end);
        }
    }
    Ok(Data { sample: builder.build()?, units })
}

/// Ends in the middle of each day, and at the last age.
fn ends() -> impl Iterator<Item = f64> {
    (1..LAST_END as u32).map(|day| f64::from(day) - 0.5).chain([LAST_END])
}

/// Seconds on the clock, seconds of processor time, and megabytes at the peak.
type Cost = [f64; 3];

/// Runs the command once under GNU time: a direct child would be charged this process's memory.
fn measure(wobs: &Path, arguments: &str, directory: &Path) -> anyhow::Result<Cost> {
    let output: Output = (Command::new("time").args(["-f", "%e %U %S %M"]).arg(wobs))
        .args(arguments.split(' '))
        .args(["-o", "out.csv"])
        .current_dir(directory)
        .output()
        .context("cannot run GNU time, which measures memory")?;
    let report: String = String::from_utf8_lossy(&output.stderr).into_owned();
    ensure!(output.status.success(), "wobs {arguments} failed: {report}");
    let figures = report.lines().last().unwrap_or("").split(' ').map(str::parse::<f64>);
    match figures.collect::<Result<Vec<f64>, _>>()?[..] {
        [wall, user, system, kilobytes] => Ok([wall, user + system, kilobytes / 1024.0]),
        _ => anyhow::bail!("unexpected output from time: {report}"),
    }
}

fn time_commands(wobs: &Path, data: &Data, runs: usize) -> anyhow::Result<Vec<Cost>> {
    let directory = tempfile::tempdir()?;
    let mut log = String::from("unit,day,event\n");
    for (number, unit) in data.sample.units().enumerate() {
        for claim in unit.events() {
            writeln!(log, "{number},{},Claim", claim.age)?;
        }
        writeln!(log, "{number},{},End", unit.windows()[0].end)?;
    }
    std::fs::write(directory.path().join("claims.csv"), log)?;
    let ends: String = ends().fold("end\n".to_owned(), |text, end| format!("{text}{end}\n"));
    std::fs::write(directory.path().join("ends.csv"), ends)?;
    let population: String = format!("--population {} --ends ends.csv", data.units);
    let mut least: Vec<Cost> = vec![[f64::INFINITY; 3]; COMMANDS.len()];
    // Taking turns spreads any other load over all the commands.
    for _ in 0..runs {
        for (command, least) in COMMANDS.iter().zip(&mut least) {
            let cost: Cost =
                measure(wobs, &command.replace("POPULATION", &population), directory.path())?;
            *least = [0, 1, 2].map(|index| least[index].min(cost[index]));
        }
    }
    Ok(least)
}

/// Iteration (5), or (12) if the population is known, with running sums so that a pass is linear.
/// Gives the passes and the seconds that bring it to `target`.
fn iterate(data: &Data, is_known: bool, target: &[f64]) -> anyhow::Result<(usize, f64)> {
    let ages: &[f64] = data.sample.event_ages();
    let by_position = |ends: &mut dyn Iterator<Item = f64>| {
        let mut counts: Vec<f64> = vec![0.0; ages.len() + 1];
        ends.for_each(|end| counts[ages.partition_point(|&age| age <= end)] += 1.0);
        counts
    };
    let claims = by_position(&mut data.sample.units().flat_map(|u| u.events()).map(|e| e.age));
    let ending = by_position(&mut data.sample.units().map(|unit| unit.windows()[0].end));
    let law = by_position(&mut ends());
    let unseen: f64 = (data.units - data.sample.unit_count()) as f64;
    let mut mcf: Vec<f64> = vec![if is_known { 0.0 } else { f64::INFINITY }; claims.len()];
    let mut watched: Vec<f64> = claims.clone();
    let started: Instant = Instant::now();
    for pass in 1..=MAX_ITERATIONS {
        let chance = |k: usize| if law[k] > 0.0 { law[k] * (-mcf[k]).exp() } else { 0.0 };
        let scale: f64 =
            if is_known { unseen / (0..law.len()).map(chance).sum::<f64>() } else { 0.0 };
        let mut sum: f64 = 0.0;
        for k in (1..claims.len()).rev() {
            if is_known {
                sum += ending[k] + scale * chance(k);
            } else if ending[k] > 0.0 {
                sum -= ending[k] / (-mcf[k]).exp_m1();
            }
            watched[k] = sum;
        }
        mcf[0] = 0.0;
        (1..claims.len()).for_each(|k| mcf[k] = mcf[k - 1] + claims[k] / watched[k]);
        if mcf[1..].iter().zip(target).all(|(mcf, best)| (mcf - best).abs() <= AGREEMENT * best) {
            return Ok((pass, started.elapsed().as_secs_f64()));
        }
    }
    anyhow::bail!("the paper's iteration did not reach the estimate")
}

fn race(data: &Data, rate: f64, is_known: bool) -> anyhow::Result<Vec<String>> {
    let (name, estimator): (&str, Truncated) = match is_known {
        true => (
            "`known-population`, (12)",
            Truncated::known_population(Population::new(data.units, Ends::new(ends())?)?),
        ),
        false => ("`conditional`, (5)", Truncated::conditional()),
    };
    let ages: &[f64] = data.sample.event_ages();
    let target: Vec<f64> = estimator
        .fit(&data.sample)?
        .at(ages)
        .iter()
        .map(|at| at.map_or(0.0, |at| at.mcf))
        .collect();
    let (mut ours, mut theirs, mut passes): (f64, f64, usize) = (f64::INFINITY, f64::INFINITY, 0);
    for _ in 0..RUNS {
        let started: Instant = Instant::now();
        std::hint::black_box(estimator.fit(&data.sample)?);
        ours = ours.min(started.elapsed().as_secs_f64());
        let seconds: f64;
        (passes, seconds) = iterate(data, is_known, &target)?;
        theirs = theirs.min(seconds);
    }
    let figures = [format!("{ours:.3}"), format!("{theirs:.3}"), format!("{:.2}", theirs / ours)];
    Ok([name.to_owned(), rate.to_string(), passes.to_string()].into_iter().chain(figures).collect())
}

pub fn page(wobs: &Path, is_quick: bool, seed: u64) -> anyhow::Result<String> {
    let binary = wobs.canonicalize().with_context(|| format!("cannot find {}", wobs.display()))?;
    let claims: usize = if is_quick { 100_000 } else { 1_000_000 };
    let (heavy, light): (Data, Data) =
        (simulate(claims, HEAVY, seed)?, simulate(claims, LIGHT, seed)?);
    let costs: Vec<Cost> = time_commands(&binary, &heavy, RUNS)?;
    let halves: Vec<Cost> = time_commands(&binary, &simulate(claims / 2, HEAVY, seed)?, 1)?;
    let row = |(index, [wall, processor, memory]): (usize, &Cost)| {
        let command: String = format!("`wobs {}`", COMMANDS[index]);
        let times = [*wall, wall / costs[0][0], *processor, processor / costs[0][1]];
        let sizes = [*memory, halves[index][2]].map(|megabytes| format!("{megabytes:.0}"));
        [command].into_iter().chain(times.map(|time| format!("{time:.2}"))).chain(sizes).collect()
    };
    let mut races: Vec<Vec<String>> = Vec::new();
    for is_known in [false, true] {
        races.extend([race(&heavy, HEAVY, is_known)?, race(&light, LIGHT, is_known)?]);
    }
    Ok(format!(
        "# Warranty data without the units that made no claim: speed\n\n\
         Written by `cargo xtask reproduce-truncated --speed {}`. Each time is the least of {RUNS}.\n\n\
         ## The command\n\n\
         {} claims at {} distinct ages, from {} of {} units, whose ends are distinct too. Each \
         command reads the file and writes every row, with its standard error and limits, as CSV. \
         POPULATION stands for `--population` and a file of 300 `--ends`.\n\n{}\n\
         ## The solver\n\n\
         Our time is for the estimate to full precision, all its variances and the test for \
         overdispersion. The paper's iteration gives no variance, is written with running sums, and \
         is stopped as soon as it is within {AGREEMENT:e} of our estimate at every age.\n\n{}",
        wobs.display(),
        heavy.sample.event_count(),
        heavy.sample.event_ages().len(),
        heavy.sample.unit_count(),
        heavy.units,
        table(
            &[
                "command",
                "wall s",
                "ratio",
                "processor s",
                "ratio",
                "MB",
                "MB with half the claims"
            ],
            costs.iter().enumerate().map(row)
        ),
        table(
            &["estimator, iteration", "rate", "passes", "our s", "iteration's s", "ratio"],
            races
        )
    ))
}
