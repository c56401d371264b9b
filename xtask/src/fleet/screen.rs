//! The false alarms of `screen`, how soon it finds a bad cohort, and its speed.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use rand::RngExt;
use rand::distr::{Distribution, weighted::WeightedIndex};
use wobs_data::{Event, McfEstimator, Sample};
use wobs_fleet::{Periods, Screened, Screening};
use wobs_math::Stream;
use wobs_np::Nonparametric;

use super::world::{BATHTUB, CONSTANT, Frailty, Intensity, means, percent};
use crate::causes::fastest;
use crate::study::{Run, markdown};

const DAY: f64 = 1.0 / 365.0;

/// Cohorts that are sold one month after another, each evenly through its month. Ages are in years.
#[derive(Clone, Copy)]
struct Design {
    cohorts: u32,
    units: u32,
    causes: u32,
    rate: f64,
    intensity: Intensity,
    frailty: Frailty,
    /// The multipliers of each cohort, and of each cause in it.
    spreads: [Frailty; 2],
    /// The chance that a repair fails again within a month.
    repeats: f64,
    /// The months from the first sale to the last look.
    months: u32,
    doubled: Option<u32>,
}

const PLAIN: Design = Design {
    cohorts: 24,
    units: 1000,
    causes: 50,
    rate: 0.1,
    intensity: CONSTANT,
    frailty: Frailty::None,
    spreads: [Frailty::None; 2],
    repeats: 0.0,
    months: 24,
    doubled: None,
};

struct Fleet {
    sample: Sample,
    cohorts: Vec<u32>,
    origins: Vec<f64>,
}

impl Design {
    fn draw(&self, random: &mut Stream) -> Result<Fleet> {
        let (mut builder, mut cohorts, mut origins) = (Sample::builder(), Vec::new(), Vec::new());
        let harmonic: f64 = (1..=self.causes).map(|rank| 1.0 / f64::from(rank)).sum();
        for cohort in 0..self.cohorts {
            let weights: Vec<f64> = (1..=self.causes)
                .map(|rank| self.spreads[1].draw(random) / f64::from(rank))
                .collect();
            let rate =
                self.rate * self.spreads[0].draw(random) * weights.iter().sum::<f64>() / harmonic;
            let (rate, causes) = (
                if self.doubled == Some(cohort) { 2.0 * rate } else { rate },
                WeightedIndex::new(weights)?,
            );
            for _ in 0..self.units {
                let origin = (f64::from(cohort) + random.random::<f64>()) / 12.0;
                let (unit, end) = (builder.unit(""), f64::from(self.months) / 12.0 - origin);
                builder.window(unit, 0.0, end);
                for mut age in self.intensity.events(rate * self.frailty.draw(random), end, random)
                {
                    let cause = causes.sample(random) as u32;
                    while age <= end {
                        builder.event(unit, Event::at(age).caused_by(cause));
                        age += if random.random_bool(self.repeats) {
                            random.random::<f64>() / 12.0
                        } else {
                            f64::INFINITY
                        };
                    }
                }
                cohorts.push(cohort);
                origins.push(origin);
            }
        }
        Ok(Fleet { sample: builder.build()?, cohorts, origins })
    }

    fn screen(&self, fleet: &Fleet) -> Result<Screened> {
        let looks =
            Periods::starting_at((0..=self.months).map(|month| f64::from(month) / 12.0).collect())?;
        let screening =
            Screening::new().causes(self.causes as usize).looks(fleet.origins.clone(), looks);
        Ok(screening.run(&fleet.sample, &fleet.cohorts)?)
    }
}

pub fn page(run: &Run) -> Result<String> {
    let datasets = run.datasets_or(400, 2);
    let spread = |overall: f64| [Frailty::Lognormal(overall * overall), Frailty::None];
    let frail = Design { frailty: Frailty::Gamma(1.0), ..PLAIN };
    let designs = [
        ("as above", PLAIN),
        ("gamma frailty of variance 1", frail),
        (
            "bathtub rate; lognormal frailty of variance 3",
            Design { intensity: BATHTUB, frailty: Frailty::Lognormal(3.0), ..PLAIN },
        ),
        ("30% of repairs fail again within a month", Design { repeats: 0.3, ..PLAIN }),
        ("cohorts differ by 10%", Design { spreads: spread(0.1), ..PLAIN }),
        ("cohorts differ by 20%", Design { spreads: spread(0.2), ..PLAIN }),
        (
            "each cause differs by 25% between cohorts",
            Design { spreads: [Frailty::None, Frailty::Lognormal(0.0625)], ..PLAIN },
        ),
        ("6 cohorts, which differ by 10%", Design { cohorts: 6, spreads: spread(0.1), ..PLAIN }),
        ("3 cohorts, which differ by 20%", Design { cohorts: 3, spreads: spread(0.2), ..PLAIN }),
        (
            "20 units a cohort, 5 events a year each, gamma frailty of variance 1",
            Design { units: 20, rate: 5.0, ..frail },
        ),
    ];
    let mut rows = Vec::new();
    for (name, design) in designs {
        let cell = [run.seed(), rows.len() as u64];
        let [alarms, soon, first] = means(datasets, cell, |random| {
            let found = design.screen(&design.draw(random)?)?;
            // The bad cohort is any with six more months of records.
            let bad = random.random_range(0..design.cohorts.min(design.months - 6));
            let doubled = design.screen(&Design { doubled: Some(bad), ..design }.draw(random)?)?;
            let flags = doubled.findings.iter().filter(|own| own.cohort == bad as usize);
            let soon = f64::from(
                flags.filter_map(|own| own.first_flagged).any(|look| look <= bad as usize + 6),
            );
            let alarm = f64::from(found.findings.iter().any(|own| own.first_flagged.is_some()));
            Ok([alarm, soon, if bad < 3 { soon } else { f64::NAN }])
        })?;
        rows.push(vec![name.into(), percent(alarms), percent(soon), percent(first)]);
    }
    Ok(format!(
        "# Screening: simulations\n\nWritten by `cargo xtask fleet screen`: {datasets} fleets a cell from seed {}, so a rate of 5% \
         has a standard error of {:.1} points. There are 24 monthly cohorts of 1,000 units, each sold evenly through its \
         month, with 100 claims per 1,000 units a year over 50 causes whose rates fall as 1/rank. There is a look at the \
         end of each of 24 months, with the default settings.\n\n\
         The first result is the percentage of fleets with any flag. For the second, one of the first 18 cohorts has twice the \
         rate, and must be flagged within six months of the end of its month of sale. The third is the same for \
         the fleets in which that is one of the first three, which have few others to be held against.\n\n{}",
        run.seed(),
        100.0 * (0.05 * 0.95 / datasets as f64).sqrt(),
        markdown("design | any false flag | found within six months | among the first three", rows)
    ))
}

/// With `wobs`, also as whole processes.
pub fn speed(run: &Run, wobs: Option<&Path>) -> Result<String> {
    let mut rows = Vec::new();
    for units in if run.quick { [30, 300] } else { [1007, 10_066] } {
        let design = Design { cohorts: 16, units, causes: 2000, rate: 1.597, months: 36, ..PLAIN };
        let fleet = design.draw(&mut wobs_math::stream(run.seed(), &[]))?;
        let size = format!("{} cars, {} claims", fleet.cohorts.len(), fleet.sample.event_count());
        let (mut curve, mut screen) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..3 {
            // A fresh sample, as one keeps its sorted events.
            let (fresh, started) = (fleet.sample.between(None, None)?, Instant::now());
            Nonparametric::new().fit(&fresh)?.at(fresh.event_ages());
            curve = curve.min(started.elapsed().as_secs_f64());
            let started = Instant::now();
            design.screen(&fleet)?;
            screen = screen.min(started.elapsed().as_secs_f64());
        }
        let times = |one: f64, other: f64| {
            [format!("{one:.3} s"), format!("{other:.3} s"), format!("{:.2}", other / one)]
        };
        rows.push(
            [size.clone(), "the library".into()]
                .into_iter()
                .chain(times(curve, screen))
                .chain([String::new()])
                .collect(),
        );
        if let Some(wobs) = wobs {
            let folder = tempfile::tempdir()?;
            let (data, out) = (folder.path().join("claims.csv"), folder.path().join("out.csv"));
            write(&fleet, &data)?;
            let time = |words: &[&str]| {
                fastest(Command::new(wobs).args(words).arg(&data).arg("-o").arg(&out))
            };
            let (one, all) = (time(&["mcf"])?, time(&["screen", "--by", "lot"])?);
            let memory = format!("{:.0} MB over {:.0} MB: {:.2}", all[1], one[1], all[1] / one[1]);
            rows.push(
                [size, "the command".into()]
                    .into_iter()
                    .chain(times(one[0], all[0]))
                    .chain([memory])
                    .collect(),
            );
        }
    }
    Ok(format!(
        "# Screening: speed\n\nWritten by `cargo xtask fleet speed`, to which `--wobs PATH` adds the command. There are 16 cohorts, 2,000 \
         causes and 36 looks. In the library, one curve is the nonparametric MCF with its variance at every event and no \
         intervals. The command also reads a log with dates and writes CSV. Times are the least of several runs, with {} \
         thread(s) in the library.\n\n{}",
        rayon::current_num_threads(),
        markdown("fleet | through | one curve | `screen` | ratio | memory", rows)
    ))
}

fn write(fleet: &Fleet, path: &Path) -> Result<()> {
    const LENGTHS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let months = (2021..=2024)
        .flat_map(|year| (1..).zip(LENGTHS).map(move |(month, days)| (year, month, days)));
    let dates: Vec<String> = months
        .flat_map(|(year, month, days)| {
            (1..=days).map(move |day| format!("{year}-{month:02}-{day:02}"))
        })
        .collect();
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "unit,date,event,cause,lot")?;
    for (car, unit) in fleet.sample.units().enumerate() {
        let date = |age: f64| &dates[((fleet.origins[car] + age) / DAY - 1e-6) as usize];
        writeln!(file, "{car},{},Start,,{}", date(0.0), fleet.cohorts[car])?;
        for event in unit.events() {
            writeln!(file, "{car},{},Fail,L{},", date(event.age), event.cause().unwrap_or(0))?;
        }
        writeln!(file, "{car},{},End,,", date(unit.windows()[0].end))?;
    }
    Ok(file.flush()?)
}
