//! `cargo xtask informative-windows`: the size and power of the test of Zuo (2010), §2.4.3.

use std::path::PathBuf;

use rand::RngExt;
use rand_distr::{Distribution, Gamma, Poisson};
use rayon::prelude::*;
use wobs_data::{McfEstimator, Sample, Variance};
use wobs_math::Stream;
use wobs_math::distributions::chi_squared_tail;
use wobs_np::{Nonparametric, WindowTest};

use crate::study::{self, Run};

/// Units, and the events that each would have over all ages, which run from 0 to 1.
const FLEETS: [(u32, f64); 5] = [(20, 5.0), (100, 0.5), (100, 5.0), (1000, 0.1), (3000, 0.3)];
const DESIGNS: [Design; 5] =
    [Design::Warranty, Design::RareExtension, Design::Ends, Design::Entries, Design::Gaps];
/// The variance of the gamma frailty, and the rate of the units observed most over that of those
/// observed least.
const NULLS: [(f64, f64); 3] = [(0.0, 1.0), (0.5, 1.0), (2.0, 1.0)];
const ALTERNATIVES: [(f64, f64); 2] = [(0.0, 3.0), (0.5, 3.0)];

/// Measure the size and power of the test for informative windows
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

#[derive(Clone, Copy)]
enum Design {
    Warranty,
    RareExtension,
    Ends,
    Entries,
    Gaps,
}

impl Design {
    fn name(self) -> &'static str {
        match self {
            Design::Warranty => "four schemes",
            Design::RareExtension => "one unit in ten extended",
            Design::Ends => "staggered ends",
            Design::Entries => "late entry",
            Design::Gaps => "random gaps",
        }
    }

    /// A unit's windows, and from 0 to 1 how much it is observed.
    fn draw(self, random: &mut Stream) -> (Vec<(f64, f64)>, f64) {
        const YEAR: f64 = 1.0 / 3.0;
        let share: f64 = random.random();
        match self {
            Design::Warranty if share < 0.4 => (vec![(0.0, YEAR)], 0.0),
            Design::Warranty if share < 0.6 => (vec![(0.0, 2.0 * YEAR)], 0.5),
            Design::Warranty if share < 0.7 => (vec![(0.0, YEAR), (2.0 * YEAR, 1.0)], 0.5),
            Design::RareExtension if share < 0.9 => (vec![(0.0, YEAR)], 0.0),
            Design::Warranty | Design::RareExtension => (vec![(0.0, 1.0)], 1.0),
            Design::Ends => (vec![(0.0, 0.1 + 0.9 * share)], share),
            Design::Entries => (vec![(0.9 - 0.9 * share, 1.0)], share),
            Design::Gaps => {
                let length: f64 = 0.05 + 0.25 * share;
                let window = |year: u8| {
                    let start = f64::from(year) * YEAR + (YEAR - length) * random.random::<f64>();
                    (start, start + length)
                };
                ((0..3).map(window).collect(), share)
            }
        }
    }
}

/// The mean is `events` times the square of the age, so that a rate which rises with age could pass
/// for an effect of the windows.
fn simulate(
    design: Design,
    (units, events): (u32, f64),
    (frailty, ratio): (f64, f64),
    random: &mut Stream,
) -> anyhow::Result<(Sample, f64)> {
    let (mut builder, mut total) = (Sample::builder(), 0.0);
    for _ in 0..units {
        let (unit, (windows, observed)) = (builder.unit(""), design.draw(random));
        let mean: f64 = events * ratio.powf(observed - 0.5);
        let own: f64 = match frailty > 0.0 {
            true => Gamma::new(1.0 / frailty, frailty)?.sample(random),
            false => 1.0,
        };
        total += mean;
        for (start, end) in windows {
            builder.window(unit, start, end);
            let (before, within) = (start * start, end * end - start * start);
            let count = Poisson::new(own * mean * within).map_or(0.0, |law| law.sample(random));
            for _ in 0..count as u64 {
                let age: f64 = (before + within * random.random::<f64>()).sqrt();
                builder.event(unit, age.clamp(start, end));
            }
        }
    }
    Ok((builder.build()?, total / f64::from(units)))
}

/// The shares rejected at 5% and at 1%, the share by the robust statistic alone at 5%, and the
/// relative bias of the nonparametric estimate at the horizon.
fn measure(
    simulate: impl Fn(u64) -> anyhow::Result<(Sample, f64)> + Sync,
    datasets: u64,
) -> anyhow::Result<[f64; 4]> {
    let one = |index: u64| {
        let (sample, truth) = simulate(index)?;
        let [p, robust] = WindowTest::of(&sample).map_or([1.0; 2], |test| {
            [test.p_value, chi_squared_tail(test.robust_statistic, test.df as f64)]
        });
        let fit = Nonparametric::new().variance(Variance::Poisson).fit(&sample)?;
        let mcf: f64 = fit.at(&[sample.horizon()])[0].map_or(0.0, |own| own.mcf);
        let error: f64 = mcf / (truth * sample.horizon().powi(2)) - 1.0;
        Ok([f64::from(p < 0.05), f64::from(p < 0.01), f64::from(robust < 0.05), error])
    };
    let all: Vec<[f64; 4]> =
        (0..datasets).into_par_iter().map(one).collect::<anyhow::Result<_>>()?;
    Ok([0, 1, 2, 3].map(|k| 100.0 * all.iter().map(|own| own[k]).sum::<f64>() / datasets as f64))
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder: PathBuf = args.run.start("informative-windows")?;
    let (datasets, seed) = (args.run.datasets_or(2000, 20), args.run.seed());
    let (mut sizes, mut powers) = (Vec::new(), Vec::new());
    for (design, fleet) in DESIGNS.into_iter().flat_map(|own| FLEETS.map(|fleet| (own, fleet))) {
        let found = |truth: (f64, f64)| {
            let (units, events) = (u64::from(fleet.0), fleet.1.to_bits());
            let cell = [design as u64, units, events, truth.0.to_bits(), truth.1.to_bits()];
            let seed: u64 = wobs_math::derive_seed(seed, &cell);
            let one =
                |index| simulate(design, fleet, truth, &mut wobs_math::stream(seed, &[index]));
            measure(one, datasets)
        };
        let mut size = vec![design.name().into(), fleet.0.to_string(), fleet.1.to_string()];
        let mut power: Vec<String> = size.clone();
        for truth in NULLS {
            let [five, one, robust, _] = found(truth)?;
            size.push(format!("{five:.1}, {one:.1} ({robust:.1})"));
        }
        for truth in ALTERNATIVES {
            let [five, one, _, bias] = found(truth)?;
            power.push(format!("{five:.0}, {one:.0} ({bias:+.0})"));
        }
        sizes.push(size);
        powers.push(power);
    }
    let factors: &str = "windows | units | events a unit | Poisson | frailty 0.5";
    let page: String = format!(
        "# The test for informative windows\n\n\
         Written by `cargo xtask informative-windows`, with {datasets} data sets a cell and seed \
         {seed}. The intensity rises in\nproportion to age, and the events a unit are those over all \
         ages, observed or not. Frailty is gamma, with the\nvariance shown. Each entry gives the \
         percentages of data sets rejected at the 5% and at the 1% level; one\nthat cannot be tested \
         is not rejected.\n\n\
         ## Windows that are independent of the events\n\n\
         In brackets, the robust statistic alone at the 5% level.\n\n{}\n\
         ## The units observed most have three times the rate of those observed least\n\n\
         In brackets, the bias of the nonparametric estimate at the last age, in percent.\n\n{}",
        study::markdown(&format!("{factors} | frailty 2"), sizes),
        study::markdown(factors, powers),
    );
    study::save(&folder, "informative-windows.md", &page)
}
