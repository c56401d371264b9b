//! Small fleets in discrete time, and what the tests do with them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::RngExt;
use rand_distr::{Distribution, Gamma, Poisson};
use wobs_data::{Estimate, FittedMcf, Sample};
use wobs_truncated::{Ends, Population, Truncated};

/// Ages are the whole days from 1 to this.
pub const DAYS: usize = 12;
pub const STRATA: [&str; 3] = ["a", "b", "c"];

pub fn config() -> Config {
    let rng_seed = RngSeed::Fixed(1994);
    Config { cases: 150, rng_seed, failure_persistence: None, ..Config::default() }
}

#[derive(Clone, Debug)]
pub struct Claimant {
    pub end: usize,
    pub days: Vec<usize>,
    pub copies: u64,
    pub stratum: usize,
}

#[derive(Clone, Debug)]
pub struct Fleet {
    pub claimants: Vec<Claimant>,
    /// For each stratum: its unseen units, and the weight of an end on each day from 0.
    pub strata: Vec<(u64, Vec<f64>)>,
}

pub fn fleets() -> impl Strategy<Value = Fleet> {
    let claimant = (1..=DAYS, 1..4_u64, 0..6_usize).prop_flat_map(|(end, copies, stratum)| {
        prop::collection::vec(1..=end, 1..4).prop_map(move |days| Claimant {
            end,
            days,
            copies,
            stratum,
        })
    });
    let weights = prop::collection::vec(prop_oneof![Just(0.0), 0.1..1.0], DAYS);
    let stratum = (0..120_u64, weights, 0.1..1.0)
        .prop_map(|(unseen, weights, last)| (unseen, [weights, vec![last]].concat()));
    (prop::collection::vec(claimant, 4..14), prop::collection::vec(stratum, 1..=3)).prop_map(
        |(mut claimants, strata)| {
            claimants.iter_mut().for_each(|claimant| claimant.stratum %= strata.len());
            Fleet { claimants, strata }
        },
    )
}

impl Fleet {
    pub fn sample(&self) -> Sample {
        let mut builder = Sample::builder();
        for (row, claimant) in self.claimants.iter().enumerate() {
            let unit = builder.unit(&format!("u{row}"));
            builder.copies(unit, claimant.copies).window(unit, 0.0, claimant.end as f64);
            for &day in &claimant.days {
                builder.event(unit, day as f64);
            }
        }
        builder.build().unwrap()
    }

    pub fn units_in(&self, stratum: usize) -> f64 {
        let own = self.claimants.iter().filter(|claimant| claimant.stratum == stratum);
        (self.strata[stratum].0 + own.map(|claimant| claimant.copies).sum::<u64>()) as f64
    }

    pub fn size(&self) -> f64 {
        (0..self.strata.len()).map(|stratum| self.units_in(stratum)).sum()
    }

    /// The chance of an end on each day from 0.
    pub fn law(&self, stratum: usize) -> Vec<f64> {
        let weights = &self.strata[stratum].1;
        weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
    }

    pub fn ends(&self) -> Ends {
        let rows = (0..self.strata.len()).flat_map(|stratum| {
            let (law, units) = (self.law(stratum), self.units_in(stratum));
            (0..=DAYS).map(move |day| (STRATA[stratum], day as f64, law[day] * units))
        });
        Ends::stratified(rows).unwrap()
    }

    pub fn population_with(&self, ends: Ends) -> Population {
        let rows = self.claimants.iter().enumerate();
        (Population::new(self.size() as u64, ends).unwrap())
            .with_strata(rows.map(|(row, claimant)| (format!("u{row}"), STRATA[claimant.stratum])))
            .unwrap()
    }

    pub fn population(&self) -> Population {
        self.population_with(self.ends())
    }

    /// The claims on each day from 0.
    pub fn counts(&self) -> Vec<f64> {
        let mut counts = vec![0.0; DAYS + 1];
        for claimant in &self.claimants {
            claimant.days.iter().for_each(|&day| counts[day] += claimant.copies as f64);
        }
        counts
    }
}

pub fn days() -> Vec<f64> {
    (0..=DAYS).map(|day| day as f64).collect()
}

pub fn curve(estimator: &Truncated, sample: &Sample) -> Vec<Option<Estimate>> {
    estimator.fit(sample).unwrap().at(&days())
}

pub fn sample_of(units: &[(f64, &[f64])]) -> Sample {
    let mut builder = Sample::builder();
    for &(end, ages) in units {
        let unit = builder.unit("");
        builder.window(unit, 0.0, end);
        for &age in ages {
            builder.event(unit, age);
        }
    }
    builder.build().unwrap()
}

pub fn population_of(size: u64, ends: &[f64]) -> Population {
    Population::new(size, Ends::new(ends.iter().copied()).unwrap()).unwrap()
}

/// The claimants among `units` whose ends are uniform on days 1 to 300, and their population.
pub fn simulated(units: u64, rate: f64, frailty: f64, seed: u64) -> (Sample, Population) {
    let mut stream = wobs_math::stream(seed, &[]);
    let mut builder = Sample::builder();
    for number in 0..units {
        let end = f64::from(stream.random_range(1..=300));
        let factor = Gamma::new(1.0 / frailty, frailty).map_or(1.0, |law| law.sample(&mut stream));
        let count = Poisson::new(rate * factor * end).map_or(0.0, |law| law.sample(&mut stream));
        if count > 0.0 {
            let unit = builder.unit(&number.to_string());
            builder.window(unit, 0.0, end);
            for _ in 0..count as usize {
                builder.event(unit, end * (1.0 - stream.random::<f64>()));
            }
        }
    }
    let ends: Vec<f64> = (1..=300).map(f64::from).collect();
    (builder.build().unwrap(), population_of(units, &ends))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let scale = expected.abs().max(1e-3);
    assert!((found - expected).abs() <= tolerance * scale, "{found} is not {expected}");
}
