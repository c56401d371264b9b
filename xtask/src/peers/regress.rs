//! Regression beside its peers.

use std::io::{BufWriter, Write};

use anyhow::Result;
use rand::RngExt;
use rand_distr::{Distribution, Exp1, Gamma};

use super::Case;
use super::bench::{Bench, Peer, Target, Usage};

pub const CASES: &[Case] = &[
    ("andersen-gill", andersen_gill),
    ("frailty", frailty),
    ("negbin", negbin),
    ("deaths", deaths),
    ("strata", strata),
];

/// Three covariates, which raise the mean rate by a factor of 1.53, and a frailty of variance 0.5.
const FLEET: &str = "--covariate a=0.5 --covariate b=-0.3:normal --covariate c=0.2:uniform --xi 2 \
                     --layout intervals";
const FIT: &str = "regress fleet.csv --covariates a,b,c -o ours.csv";
/// The peer stops when its log likelihood changes by a share of 1e-9.
const TOLERANCE: f64 = 1e-5;
/// R stops its search for the frailty's variance at about two digits.
const FRAILTY_TOLERANCE: f64 = 1e-2;
/// mets breaks ties in its own way, and a large file has some.
const RECREG_TOLERANCE: f64 = 1e-3;

/// Two shapes of 1.26 million rows: most are windows in one, and most end in an event in the other.
fn andersen_gill(bench: &mut Bench) -> Result<()> {
    let units: u64 = if bench.is_quick { 1000 } else { 100_000 };
    for (shape, recipe) in [
        (
            "ten windows a unit",
            "--scheme regular --window-count 10 --end 1000 --baseline-scale 295",
        ),
        ("no gaps", "--end 1000 --baseline-scale 132"),
    ] {
        let rows: usize =
            bench.simulate("fleet.csv", &format!("{FLEET} {recipe} --units {units}"))?;
        let ours: Usage = bench.wobs(FIT)?;
        let (peer, script) =
            (Peer::Python(&["survival", "polars"]), include_str!("scripts/andersen_gill.py"));
        if let Some(theirs) = bench.peer(peer, script, "fleet.csv theirs.csv")? {
            bench.agree(["ours.csv", "theirs.csv"], &["estimate", "robust_se"], TOLERANCE)?;
            let work: String = format!("Andersen–Gill, {rows} rows, {shape}");
            bench.record(&work, ours, "PyPI survival", theirs, Target::time(10.0).and_memory(3.0));
        }
    }
    Ok(())
}

fn frailty(bench: &mut Bench) -> Result<()> {
    let units: u64 = if bench.is_quick { 300 } else { 3000 };
    let measure = |bench: &Bench, units: u64| -> Result<(String, Usage)> {
        let rows: usize =
            bench.simulate("fleet.csv", &format!("{FLEET} --end 2 --units {units}"))?;
        Ok((format!("{units} units, {rows} rows"), bench.wobs(&format!("{FIT} --frailty"))?))
    };
    let (few, small) = measure(bench, units)?;
    let script: &str = include_str!("scripts/frailty.R");
    if let Some(theirs) = bench.peer(Peer::R(&["survival"]), script, "fleet.csv theirs.csv")? {
        bench.agree(["ours.csv", "theirs.csv"], &["estimate"], FRAILTY_TOLERANCE)?;
        bench.record(
            &format!("gamma frailty, {few}"),
            small,
            "R coxph",
            theirs,
            Target::time(20.0),
        );
    }
    let (many, large) = measure(bench, 10 * units)?;
    let (work, other) = (format!("gamma frailty, {many}"), format!("wobs, {units} units"));
    bench.record(&work, large, &other, small, Target::time(1.0 / 15.0));
    Ok(())
}

/// Writes `trial.csv`, in which a frailty raises the rate and the hazard of death, and `counts.csv` with
/// the same patients' totals.
fn trial(bench: &Bench, units: u64) -> Result<()> {
    let create = |name: &str| std::fs::File::create(bench.path(name)).map(BufWriter::new);
    let (mut rows, mut counts) = (create("trial.csv")?, create("counts.csv")?);
    writeln!(rows, "id,start,stop,event,a,b,site")?;
    writeln!(counts, "id,n,years,a,b")?;
    let (mut random, frailties) = (wobs_math::stream(1, &[]), Gamma::new(2.0_f64, 0.5)?);
    for unit in 0..units {
        let (a, b, site) = ((unit % 2) as f64, random.random::<f64>(), unit / 2 % 1000);
        let (frailty, censored) = (frailties.sample(&mut random), random.random_range(1.0..4.0));
        let mut wait =
            |rate: f64| Distribution::<f64>::sample(&Exp1, &mut random) / (frailty * rate);
        let (end, mut start, mut events) = (wait(0.15).min(censored), 0.0, 0);
        while start < end {
            let stop = end.min(start + wait((0.5 * b - 0.4 * a).exp()));
            let code = if stop < end { 1 } else { 2 * u8::from(end < censored) };
            writeln!(rows, "{unit},{start},{stop},{code},{a},{b:.4},{site}")?;
            (start, events) = (stop, events + u32::from(code == 1));
        }
        writeln!(counts, "{unit},{events},{end},{a},{b:.4}")?;
    }
    Ok(rows.flush().and(counts.flush())?)
}

const TRIAL: &str = "regress trial.csv --terminal 2 -o ours.csv";

/// Times a fit on a tenth of the units and on all, which stay in the files.
fn growth(bench: &mut Bench, name: &str, line: &str, units: u64) -> Result<(String, Usage)> {
    let units = if bench.is_quick { 3000 } else { units };
    let small = trial(bench, units / 10).and_then(|()| bench.wobs(line))?;
    let large = trial(bench, units).and_then(|()| bench.wobs(line))?;
    let work = format!("{name}, {units} units");
    bench.record(
        &work,
        large,
        &format!("wobs, {} units", units / 10),
        small,
        Target::time(1.0 / 12.0),
    );
    Ok((work, large))
}

fn negbin(bench: &mut Bench) -> Result<()> {
    let line =
        "regress counts.csv --model negbin --count n --exposure years --covariates a,b -o ours.csv";
    let (work, ours) = growth(bench, "negative binomial", line, 100_000)?;
    let script = include_str!("scripts/negbin.R");
    if let Some(theirs) = bench.peer(Peer::R(&["MASS"]), script, "counts.csv theirs.csv")? {
        bench.agree(["ours.csv", "theirs.csv"], &["estimate"], TOLERANCE)?;
        bench.record(&work, ours, "R glm.nb", theirs, Target::time(20.0));
    }
    Ok(())
}

fn deaths(bench: &mut Bench) -> Result<()> {
    let (work, ours) = growth(
        bench,
        "Ghosh–Lin",
        &format!("{TRIAL} --covariates a,b --model ghosh-lin"),
        100_000,
    )?;
    let script = include_str!("scripts/recreg.R");
    if let Some(theirs) = bench.peer(Peer::R(&["mets"]), script, "trial.csv theirs.csv")? {
        bench.agree(["ours.csv", "theirs.csv"], &["estimate", "robust_se"], RECREG_TOLERANCE)?;
        bench.record(&work, ours, "R recreg", theirs, Target::time(20.0));
    }
    let (work, joint) = growth(
        bench,
        "joint frailty",
        &format!("{TRIAL} --covariates a,b --model joint-frailty"),
        10_000,
    )?;
    let shared = bench.wobs(&format!("{TRIAL} --covariates a,b --frailty"))?;
    bench.record(&work, joint, "wobs, gamma frailty", shared, Target::time(1.0 / 10.0));
    Ok(())
}

fn strata(bench: &mut Bench) -> Result<()> {
    trial(bench, if bench.is_quick { 3000 } else { 100_000 })?;
    let [one, many] =
        ["a+b", "a+b+strata(site)"].map(|terms| bench.wobs(&format!("{TRIAL} --formula {terms}")));
    bench.record("1,000 strata", many?, "wobs, one stratum", one?, Target::time(1.0 / 2.0));
    Ok(())
}
