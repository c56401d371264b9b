//! The p-value that holds with few units.
//!
//! Under the hypothesis each unit's own contribution to η has mean zero, so the covariance may come
//! from those contributions uncentred. Permuting the causes' names within each unit gives that
//! statistic's exact law if causes are exchangeable. Being studentised, it tends to the right law
//! even if they only share a mean.

use rand::RngExt;
use wobs_data::Cancelled;
use wobs_math::Stream;
use wobs_np::Reference;
use wobs_np::permutation::{self, Form, MANY_UNITS, choose_reference, effective_units};

use crate::contrasts::{Contrasts, Failure, Pooled};

/// All that one row's events of one cause add to that cause's weighted curve.
#[derive(Clone, Copy)]
struct Share {
    row: usize,
    cause: usize,
    value: f64,
}

/// The sum over units of their contributions to each cause, and of the products of those.
struct Sums {
    sums: Vec<f64>,
    products: Vec<f64>,
    contrasts: Vec<f64>,
    covariance: Vec<f64>,
}

impl Sums {
    fn new(causes: usize) -> Sums {
        let [sums, contrasts] = [causes, causes - 1].map(|size| vec![0.0; size]);
        let [products, covariance] = [causes, causes - 1].map(|size| vec![0.0; size * size]);
        Sums { sums, products, contrasts, covariance }
    }

    /// Adds a unit whose shares go to the given causes.
    fn add(&mut self, shares: &[Share], causes: &[usize], copies: f64) {
        for (share, &cause) in shares.iter().zip(causes) {
            let (value, start) = (copies * share.value, cause * self.sums.len());
            self.sums[cause] += value;
            for (other, &column) in shares.iter().zip(causes) {
                self.products[start + column] += value * other.value;
            }
        }
    }

    /// The statistic, from each cause less the last. The sums start again.
    fn finish(&mut self, floor: f64) -> Form {
        let last: usize = self.contrasts.len();
        let product = |i: usize, j: usize| self.products[i * (last + 1) + j];
        for i in 0..last {
            self.contrasts[i] = self.sums[i] - self.sums[last];
            for j in 0..=i {
                self.covariance[i * last + j] =
                    product(i, j) - product(i, last) - product(last, j) + product(last, last);
            }
        }
        self.sums.fill(0.0);
        self.products.fill(0.0);
        Form::new(&mut self.contrasts, &mut self.covariance, floor)
    }
}

fn shares(contrasts: &Contrasts<'_>, pooled: &Pooled) -> Vec<Share> {
    let mut shares: Vec<Share> = Vec::new();
    for (cause, failures) in contrasts.failures.iter().enumerate() {
        shares.extend(failures.chunk_by(|one, other| one.row == other.row).map(|own| {
            let each = own.iter().map(|failure: &Failure| Contrasts::contribution(failure, pooled));
            Share { row: own[0].row, cause, value: each.sum() }
        }));
    }
    shares.sort_by_key(|share| share.row);
    shares
}

/// The corrected p-value and where it comes from.
pub(crate) fn p_value(
    contrasts: &Contrasts<'_>,
    pooled: &Pooled,
    permutations: u32,
    seed: u64,
) -> Result<(f64, Reference), Cancelled> {
    let (causes, floor) = (contrasts.failures.len(), contrasts.floor(pooled));
    let shares: Vec<Share> = shares(contrasts, pooled);
    let units: Vec<(f64, &[Share])> = (shares.chunk_by(|one, other| one.row == other.row))
        .map(|own| (contrasts.sample.weights()[own[0].row], own))
        .collect();
    let (mut sums, mut labels): (Sums, Vec<usize>) = (Sums::new(causes), Vec::new());
    for &(copies, own) in &units {
        labels.clear();
        labels.extend(own.iter().map(|share| share.cause));
        sums.add(own, &labels, copies);
    }
    let observed: Form = sums.finish(floor);

    let square = |own: &[Share]| {
        let values = || own.iter().map(|share| share.value);
        values().map(|x| x * x).sum::<f64>() - values().sum::<f64>().powi(2) / causes as f64
    };
    let effective: f64 = effective_units(units.iter().map(|&(copies, own)| (copies, square(own))));
    let steps = units.iter().map(|(copies, own)| copies * (own.len() * (own.len() + 4)) as f64);
    let steps: f64 = steps.sum::<f64>() + (causes as f64).powi(3) / 6.0;
    let reference = choose_reference(effective >= MANY_UNITS * causes as f64, permutations, steps);
    let shuffler = || {
        let (units, mut sums) = (&units, Sums::new(causes));
        let mut labels: Vec<usize> = (0..causes).collect();
        move |random: &mut Stream| {
            for &(copies, own) in units {
                for _ in 0..copies as u64 {
                    // Only as many labels are drawn as the unit has causes.
                    for place in 0..own.len().min(causes - 1) {
                        labels
                            .swap(place, random.random_range(place as u32..causes as u32) as usize);
                    }
                    sums.add(own, &labels, 1.0);
                }
            }
            sums.finish(floor).value
        }
    };
    Ok((
        permutation::p_value(reference, observed, seed, contrasts.sample.cancellation(), shuffler)?,
        reference,
    ))
}
