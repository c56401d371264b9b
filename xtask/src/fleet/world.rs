//! What the simulated fleets are made of.

use anyhow::Result;
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};
use rayon::prelude::*;
use wobs_math::Stream;

/// The distribution of a multiplier with mean 1, by its variance.
#[derive(Clone, Copy, PartialEq)]
pub enum Frailty {
    None,
    Gamma(f64),
    Lognormal(f64),
}

impl Frailty {
    pub fn name(self) -> String {
        match self {
            Frailty::None => "none".into(),
            Frailty::Gamma(variance) => format!("gamma {variance}"),
            Frailty::Lognormal(variance) => format!("lognormal {variance}"),
        }
    }

    pub fn draw(self, random: &mut Stream) -> f64 {
        match self {
            Frailty::None => 1.0,
            Frailty::Gamma(variance) => {
                Gamma::new(1.0 / variance, variance).map_or(1.0, |own| own.sample(random))
            }
            Frailty::Lognormal(variance) => {
                let (log, z): (f64, f64) = (variance.ln_1p(), StandardNormal.sample(random));
                (log.sqrt() * z - log / 2.0).exp()
            }
        }
    }
}

/// An intensity that is a sum of power laws, each as its mean at age 1 and its shape.
#[derive(Clone, Copy)]
pub struct Intensity(pub &'static [(f64, f64)]);

pub const CONSTANT: Intensity = Intensity(&[(1.0, 1.0)]);
pub const BATHTUB: Intensity = Intensity(&[(0.3, 0.4), (0.5, 1.0), (0.2, 3.0)]);

impl Intensity {
    /// The ages of events up to `end`, in no order.
    pub fn events(self, multiplier: f64, end: f64, random: &mut Stream) -> Vec<f64> {
        let mut ages = Vec::new();
        for &(mean, shape) in self.0 {
            let (last, mut passed) = (multiplier * mean * end.powf(shape), exponential(random));
            while passed < last {
                ages.push((passed / (multiplier * mean)).powf(1.0 / shape).min(end));
                passed += exponential(random);
            }
        }
        ages
    }
}

pub fn exponential(random: &mut Stream) -> f64 {
    Exp1.sample(random)
}

/// The mean of each measure over the data sets of a cell. One that is NaN for a data set leaves it out.
pub fn means<const N: usize>(
    datasets: u64,
    [seed, cell]: [u64; 2],
    measure: impl Fn(&mut Stream) -> Result<[f64; N]> + Sync,
) -> Result<[f64; N]> {
    let one = |dataset| measure(&mut wobs_math::stream(seed, &[cell, dataset]));
    let all: Vec<[f64; N]> = (0..datasets).into_par_iter().map(one).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|place| {
        let known = || all.iter().map(|own| own[place]).filter(|own| !own.is_nan());
        known().sum::<f64>() / known().count() as f64
    }))
}

pub fn percent(share: f64) -> String {
    if share.is_nan() { String::new() } else { format!("{:.1}", 100.0 * share) }
}
