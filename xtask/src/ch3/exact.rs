//! Table A.1 of Zuo (2010): exact coverage on complete data.
//!
//! There both estimates and both variances depend only on the sum of the units' Poisson counts and on
//! the sum of their squares (appendix A.4), whose joint law is a convolution.

use wobs_math::distributions::normal_critical;

pub const UNITS: usize = 10;
/// Probabilities below this are dropped, and counted in `omitted`.
const NEGLIGIBLE: f64 = 1e-18;

pub struct Exact {
    /// Normal and lognormal intervals for the nonparametric estimator, then for the power law.
    pub coverage: [f64; 4],
    /// The probability of the outcomes that were left out.
    pub omitted: f64,
}

/// Element `[s][q]` is the probability that the counts sum to `s` and their squares to `q`.
fn joint_law(mean: f64) -> Vec<Vec<f64>> {
    let mut poisson: Vec<f64> = vec![(-mean).exp()];
    while let Some(&last) = poisson.last().filter(|&&last| last > NEGLIGIBLE) {
        poisson.push(last * mean / poisson.len() as f64);
    }
    let mut law: Vec<Vec<f64>> = vec![vec![1.0]];
    for _ in 0..UNITS {
        let mut next: Vec<Vec<f64>> = vec![Vec::new(); law.len() + poisson.len()];
        for (sum, squares, before) in outcomes(&law) {
            for (count, chance) in poisson.iter().enumerate() {
                let (row, place) = (&mut next[sum + count], squares + count * count);
                row.resize(row.len().max(place + 1), 0.0);
                row[place] += before * chance;
            }
        }
        law = next;
    }
    law
}

fn outcomes(law: &[Vec<f64>]) -> impl Iterator<Item = (usize, usize, f64)> {
    law.iter().enumerate().flat_map(|(sum, row)| {
        let likely = row.iter().enumerate().filter(|(_, chance)| **chance > NEGLIGIBLE);
        likely.map(move |(squares, &chance)| (sum, squares, chance))
    })
}

/// The coverage of 95% intervals when each unit expects `mean` events.
pub fn coverage(mean: f64) -> Exact {
    let (n, z): (f64, f64) = (UNITS as f64, normal_critical(0.025));
    let mut exact = Exact { coverage: [0.0; 4], omitted: 1.0 };
    for (sum, squares, chance) in outcomes(&joint_law(mean)) {
        let estimate: f64 = sum as f64 / n;
        let variances: [f64; 2] = [(UNITS * squares - sum * sum) as f64 / n.powi(3), estimate / n];
        for (pair, variance) in exact.coverage.chunks_mut(2).zip(variances) {
            let margin: f64 = z * variance.sqrt();
            pair[0] += chance * f64::from((estimate - mean).abs() <= margin);
            pair[1] +=
                chance * f64::from(sum > 0 && (estimate / mean).ln().abs() <= margin / estimate);
        }
        exact.omitted -= chance;
    }
    exact
}
