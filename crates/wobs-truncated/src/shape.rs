//! The shape of the MCF from unlinked claims (Hu and Lawless 1994, equation 24).

use crate::claims::{Claimant, Claims};
use crate::distribution::add_up;
use crate::steps::Steps;

/// A product-limit estimate that runs from the last age down, with Greenwood's variance.
#[derive(Clone, Debug)]
pub(crate) struct ShapeFit {
    pub(crate) steps: Steps,
    /// By position: n.(t).
    counts: Vec<f64>,
    /// By position: n*(t), the earlier claims of units that are still watched.
    earlier: Vec<f64>,
}

impl ShapeFit {
    pub(crate) fn new(claims: &Claims) -> ShapeFit {
        let (counts, _) = claims.totals();
        let last: usize = counts.len() - 1;
        let mut earlier: Vec<f64> = vec![0.0; last + 2];
        earlier[1..].copy_from_slice(&counts);
        for claimant in claims.claimants() {
            earlier[claimant.end + 1] -= claimant.copies * claimant.count();
        }
        add_up(&mut earlier);

        let (mut mcf, mut variance): (Vec<f64>, Vec<f64>) = (claims.zeros(), claims.zeros());
        let (mut share, mut greenwood, mut position): (f64, f64, usize) = (1.0, 0.0, last);
        loop {
            (mcf[position], variance[position]) = (share, share * share * greenwood);
            if position == 1 || earlier[position] <= 0.0 {
                break;
            }
            let all: f64 = earlier[position] + counts[position];
            share *= earlier[position] / all;
            greenwood += counts[position] / (all * earlier[position]);
            position -= 1;
        }
        let (first, resolution) = match position {
            1 => (0, Some(share / counts[1])),
            _ => (position, None),
        };
        let steps = Steps { mcf, variance, first, resolution, freedom: f64::INFINITY };
        ShapeFit { steps, counts, earlier }
    }

    pub(crate) fn influence(&self, claims: &Claims, through: usize) -> Vec<f64> {
        if through == 0 {
            return claims.claimants().map(|_| 0.0).collect();
        }
        // What one more earlier claim adds to the logarithm, summed over the factors up to here.
        let mut gains: Vec<f64> = claims.zeros();
        for position in through + 1..gains.len() {
            let (count, earlier) = (self.counts[position], self.earlier[position]);
            gains[position] = count / (earlier * (earlier + count));
        }
        add_up(&mut gains);
        let of_claim = |position: usize, end: usize| {
            let all: f64 = self.earlier[position] + self.counts[position];
            gains[end] - gains[position] - if position > through { 1.0 / all } else { 0.0 }
        };
        let of_claimant = |claimant: Claimant<'_>| {
            let each =
                claimant.claims().map(|(at, entry)| entry.count * of_claim(at, claimant.end));
            self.steps.mcf[through] * each.sum::<f64>()
        };
        claims.claimants().map(of_claimant).collect()
    }
}
