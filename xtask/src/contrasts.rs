//! `cargo xtask contrasts`: the coverage of `wobs compare`'s contrasts, and the size and power of its
//! tests with strata and with early weights.

use std::path::PathBuf;

use rand::RngExt;
use rand_distr::{Exp, Gamma};
use rayon::prelude::*;
use wobs_data::Sample;
use wobs_math::Stream;
use wobs_np::{AgeWeight, Contrast, GroupTest};

use crate::study::{self, Run};

/// The age of the contrasts. Observation ends between 1 and 3.
const AGE: f64 = 2.0;
const RATE: f64 = 1.5;
const RATIO: f64 = 0.7;
/// The hazards of death in the group and in the reference.
const HAZARDS: [f64; 2] = [0.2, 0.35];
const FRAILTY: f64 = 1.0;
const GAP: f64 = 0.4;
const PERMUTATIONS: u32 = 199;

/// Measure the contrasts between groups, and the stratified and weighted tests
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    run: Run,
}

#[derive(Clone, Copy)]
struct Design {
    /// In the group and in the reference.
    units: [u32; 2],
    /// The variance of a gamma factor on a unit's events.
    frailty: f64,
    has_gaps: bool,
    has_deaths: bool,
}

impl Design {
    fn cells(self) -> Vec<String> {
        let said = |is_so: bool| if is_so { "yes" } else { "no" }.to_owned();
        let units: String = format!("{} and {}", self.units[0], self.units[1]);
        vec![units, self.frailty.to_string(), said(self.has_gaps), said(self.has_deaths)]
    }

    /// All units, the group's first. `rate` takes a unit's number and an age, and is at most `most`.
    fn simulate(
        self,
        (rate, most): (&dyn Fn(u32, f64) -> f64, f64),
        random: &mut Stream,
    ) -> anyhow::Result<Sample> {
        let (mut builder, mut deaths) = (Sample::builder(), Vec::new());
        for number in 0..self.units[0] + self.units[1] {
            let hazard: f64 = HAZARDS[usize::from(number >= self.units[0])];
            let death = if self.has_deaths { random.sample(Exp::new(hazard)?) } else { f64::MAX };
            let (end, gap): (f64, f64) =
                (random.random_range(1.0..3.0), random.random_range(0.1..2.5));
            let windows = match self.has_gaps && gap < end {
                true => vec![(0.0, gap), ((gap + GAP).min(end), end)],
                false => vec![(0.0, end)],
            };
            let own: f64 = match self.frailty > 0.0 {
                true => random.sample(Gamma::new(1.0 / self.frailty, self.frailty)?),
                false => 1.0,
            };
            let (unit, wait) = (builder.unit(""), Exp::new(own * most)?);
            for (start, end) in windows.into_iter().filter(|own| own.0 < own.1) {
                builder.window(unit, start, end);
                let mut age: f64 = start + random.sample(wait);
                while age < end.min(death) {
                    if random.random::<f64>() * most < rate(number, age) {
                        builder.event(unit, age);
                    }
                    age += random.sample(wait);
                }
            }
            deaths.push((death < end).then_some(death));
        }
        Ok(builder.build()?.with_deaths(&deaths)?)
    }

    fn is_reference(self) -> Vec<bool> {
        (0..self.units[0] + self.units[1]).map(|number| number >= self.units[0]).collect()
    }

    /// The rate ratio, and then the measures in the order of `Contrast::up_to`.
    fn truths(self) -> [f64; 5] {
        let [own, base] = [(RATE * RATIO, HAZARDS[0]), (RATE, HAZARDS[1])].map(|(rate, hazard)| {
            let alive: f64 = -(-hazard * AGE).exp_m1() / hazard;
            match self.has_deaths {
                true => (rate * alive, rate * (AGE - alive) / hazard),
                false => (rate * AGE, rate * AGE * AGE / 2.0),
            }
        });
        [RATIO, own.0 / base.0, own.1 - base.1, own.1 / base.1, RATIO]
    }

    /// Whether each interval holds the truth; `None` where there is none.
    fn coverage(self, random: &mut Stream) -> anyhow::Result<Vec<Option<bool>>> {
        let rate = |number: u32, _| if number < self.units[0] { RATE * RATIO } else { RATE };
        let groups = self.simulate((&rate, RATE), random)?.split(&self.is_reference())?;
        let pair: [&Sample; 2] = [&groups[0].1, &groups[1].1];
        let mut found: Vec<Contrast> = vec![Contrast::rate_ratio(&[pair])?];
        found.extend(Contrast::up_to(pair, AGE)?.into_iter().flatten());
        let holds = |(index, truth): (usize, f64)| {
            found.get(index)?.interval(0.95).map(|own| own.lower <= truth && truth <= own.upper)
        };
        Ok(self.truths().into_iter().enumerate().map(holds).collect())
    }

    /// Whether these reject: the plain and the early test with equal groups; both with a group whose
    /// rate is doubled early and halved late; and the plain and the stratified test with equal groups
    /// that differ in their shares of a stratum with three times the rate.
    fn rejections(self, random: &mut Stream) -> anyhow::Result<Vec<Option<bool>>> {
        let labels: Vec<bool> = self.is_reference();
        let plain = GroupTest::new().permutations(PERMUTATIONS).seed(random.random());
        let crossing = |number: u32, age: f64| match (number < self.units[0], age < 0.5) {
            (false, _) => RATE,
            (true, true) => 2.0 * RATE,
            (true, false) => 0.5 * RATE,
        };
        let mut found = Vec::new();
        for rate in [&(|_, _| RATE) as &dyn Fn(u32, f64) -> f64, &crossing] {
            let sample: Sample = self.simulate((rate, 2.0 * RATE), random)?;
            found.extend(
                [plain, plain.weight(AgeWeight::Early)].map(|own| own.run(&sample, &labels)),
            );
        }
        let is_worse = |number: u32| (number < self.units[0]) != number.is_multiple_of(4);
        let sample =
            self.simulate((&|number, _| if is_worse(number) { 3.0 } else { 1.0 }, 3.0), random)?;
        let strata: Vec<bool> = (0..labels.len() as u32).map(is_worse).collect();
        found
            .extend([plain.run(&sample, &labels), plain.run_stratified(&sample, &labels, &strata)]);
        Ok(found.into_iter().map(|own| own.ok().map(|own| own.p_value <= 0.05)).collect())
    }
}

pub fn run(Args { run }: Args) -> anyhow::Result<()> {
    let folder: PathBuf = run.start("contrasts")?;
    let (datasets, seed) = (run.datasets_or(4000, 8), run.seed());
    type Trial = fn(Design, &mut Stream) -> anyhow::Result<Vec<Option<bool>>>;
    let rows = |(table, trial): (u64, Trial), designs: &[Design], datasets: u64| {
        let row = |(cell, &design): (usize, &Design)| {
            let one =
                |index| trial(design, &mut wobs_math::stream(seed, &[table, cell as u64, index]));
            let all: Vec<_> =
                (0..datasets).into_par_iter().map(one).collect::<anyhow::Result<_>>()?;
            let percent = |column: usize| {
                let given = all.iter().filter_map(|own| own[column]);
                100.0 * given.clone().filter(|&hit| hit).count() as f64
                    / given.count().max(1) as f64
            };
            let answered = all.iter().filter(|own| own.iter().all(Option::is_some)).count();
            let percents =
                (0..all[0].len()).map(percent).chain([100.0 * answered as f64 / datasets as f64]);
            Ok(design.cells().into_iter().chain(percents.map(|own| format!("{own:.1}"))).collect())
        };
        designs.iter().enumerate().map(row).collect::<anyhow::Result<Vec<Vec<String>>>>()
    };
    let kinds = [
        (0.0, false, false),
        (FRAILTY, false, false),
        (FRAILTY, true, false),
        (FRAILTY, true, true),
    ];
    let designs = |sizes: &[[u32; 2]], kinds: &[(f64, bool, bool)]| -> Vec<Design> {
        let of_size = |&units: &[u32; 2]| {
            kinds.iter().map(move |&(frailty, has_gaps, has_deaths)| Design {
                units,
                frailty,
                has_gaps,
                has_deaths,
            })
        };
        sizes.iter().flat_map(of_size).collect()
    };
    let sizes = [[100, 100], [40, 160], [20, 20], [10, 10], [10, 100]];
    let coverage = rows((0, Design::coverage), &designs(&sizes, &kinds), datasets)?;
    let fewer: u64 = datasets / 2;
    let tests = rows(
        (1, Design::rejections),
        &designs(&[[12, 12], [40, 40]], &[kinds[0], kinds[3]]),
        fewer,
    )?;
    let factors: &str = "units | frailty | gaps | deaths";
    let page: String = format!(
        "# Contrasts between groups\n\n\
         Written by `cargo xtask contrasts`, with seed {seed}. The reference has events at rate {RATE}, \
         and observation ends\nuniformly between 1 and 3. Frailty is gamma, with the variance shown. With \
         gaps, most units have one of length {GAP}.\nWith deaths, their hazard is {} in the group and {} \
         in the reference. Figures are percentages of the data\nsets that have that interval or test; \
         `answered` is the percentage that have all.\n\n\
         ## Coverage of 95% intervals\n\nThe rate ratio is {RATIO}, the age is {AGE}, and a cell has \
         {datasets} data sets.\n\n{}\n\
         ## Tests at the 5% level\n\nA cell has {fewer} data sets, and a test {PERMUTATIONS} permutations. \
         With `crossing` rates the group's is doubled up to age 0.5\nand halved after. With `confounded` \
         groups the rates are equal within each of two strata, of which one has three\ntimes the rate, \
         and holds three quarters of the group and a quarter of the reference.\n\n{}",
        HAZARDS[0],
        HAZARDS[1],
        study::markdown(
            &format!(
                "{factors} | `rate_ratio` | `mcf_ratio` | `area_difference` | `area_ratio` | `while_alive_ratio` | answered"
            ),
            coverage
        ),
        study::markdown(
            &format!(
                "{factors} | equal | equal, early | crossing | crossing, early | confounded | confounded, strata | answered"
            ),
            tests
        ),
    );
    study::save(&folder, "contrasts.md", &page)
}
