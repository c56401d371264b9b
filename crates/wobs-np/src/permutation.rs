//! What the tests of groups and of causes share. Apart from [`Reference`] it is not part of the
//! public interface.

use rayon::prelude::*;
use serde::Serialize;
use wobs_data::{Cancellation, Cancelled};
use wobs_math::distributions::chi_squared_tail;
use wobs_math::linalg::{Dependence, generalised_form};
use wobs_math::{Stream, stream};

/// With this many permutations a p-value of 0.05 has a standard error of 0.002.
pub const USUAL_PERMUTATIONS: u32 = 9999;
/// From this effective number of units for each group or cause, the χ² law is close enough.
pub const MANY_UNITS: f64 = 100.0;
/// A variance below this share of the events' squares is what rounding leaves of zero.
pub const ROUNDING: f64 = 1e-13;
/// Permutations stop short of this many steps in all, which take about a second.
const MAX_STEPS: f64 = 5e8;
/// Fewer permutations than this cannot reach the 1% level, and are not worth cutting down to.
const FEWEST_PERMUTATIONS: f64 = 199.0;
/// Permutations that share one random stream and one thread.
const BATCH: u32 = 256;
/// Statistics within this share of each other are tied; sums in another order differ by less.
const TIED: f64 = 1e-9;
/// A column depends on the earlier ones if they leave less than this share of its variance.
const DEPENDENT: f64 = 1e-9;

/// The law that a p-value was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "method", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reference {
    /// That of the statistic when labels are permuted at random.
    #[non_exhaustive]
    Permutation {
        /// How many times. The p-value is at least 1 over one more than this.
        permutations: u32,
    },
    /// The χ² law, since units are many.
    ChiSquared,
    /// The χ² law, although a few units carry the statistic: permutations were turned off, or the
    /// sample is too large for them.
    Uncorrected,
}

/// The reference for a statistic that takes `steps` to work out.
pub fn choose_reference(has_many_units: bool, asked: u32, steps: f64) -> Reference {
    let affordable: f64 = MAX_STEPS / steps;
    if has_many_units {
        Reference::ChiSquared
    } else if asked == 0 || affordable < FEWEST_PERMUTATIONS {
        Reference::Uncorrected
    } else {
        Reference::Permutation { permutations: asked.min(affordable as u32) }
    }
}

/// The p-value of `observed`. `shuffler` makes a function that gives the statistic of a new
/// permutation at each call. Ties count half, or counts would make the test conservative.
pub fn p_value<F: FnMut(&mut Stream) -> f64>(
    reference: Reference,
    observed: Form,
    seed: u64,
    cancellation: &Cancellation,
    shuffler: impl Fn() -> F + Sync,
) -> Result<f64, Cancelled> {
    cancellation.check()?;
    let Reference::Permutation { permutations } = reference else { return Ok(observed.p_value()) };
    let margin: f64 = TIED * observed.value.max(1.0);
    let halves = |batch: u32| -> u64 {
        let (mut draw, mut random) = (shuffler(), stream(seed, &[batch.into()]));
        let excesses = (0..BATCH.min(permutations - batch * BATCH))
            .take_while(|_| !cancellation.is_cancelled())
            .map(|_| draw(&mut random) - observed.value);
        excesses.map(|excess| u64::from(excess > margin) + u64::from(excess >= -margin)).sum()
    };
    let halves: u64 = (0..permutations.div_ceil(BATCH)).into_par_iter().map(halves).sum();
    cancellation.check()?;
    Ok((1.0 + halves as f64 / 2.0) / (1.0 + f64::from(permutations)))
}

/// A quadratic form in a generalised inverse.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// Its value.
    pub value: f64,
    /// The rank of the matrix.
    pub rank: usize,
}

impl Form {
    /// x′V⁻x from the lower triangle of V, both of which are overwritten. Cholesky's method passes
    /// over dependent columns, which a permutation may well have, and variances below `floor`.
    pub fn new(x: &mut [f64], matrix: &mut [f64], floor: f64) -> Form {
        let (value, rank) = generalised_form(x, matrix, Dependence { share: DEPENDENT, floor });
        Form { value, rank }
    }

    /// Its tail area under the χ² law; 1 if the matrix is zero.
    pub fn p_value(self) -> f64 {
        if self.rank == 0 { 1.0 } else { chi_squared_tail(self.value, self.rank as f64) }
    }
}

/// Adds `copies` times xx′ to the lower triangle of a matrix.
pub fn add_square(matrix: &mut [f64], x: &[f64], copies: f64) {
    for (i, row) in matrix.chunks_exact_mut(x.len()).enumerate() {
        let factor: f64 = copies * x[i];
        row[..=i].iter_mut().zip(x).for_each(|(sum, value)| *sum += factor * value);
    }
}

/// How many equal units would make a variance as steady, from each row's copies and its square.
pub fn effective_units(squares: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sum, spread) = squares.fold((0.0, 0.0), |(sum, spread), (copies, square)| {
        (sum + copies * square, spread + copies * square * square)
    });
    if spread > 0.0 { sum * sum / spread } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_permutation_follows_a_cancellation() {
        let (stop, reference) =
            (Cancellation::new(), Reference::Permutation { permutations: BATCH });
        let shuffler = || {
            |_: &mut Stream| {
                assert!(!stop.is_cancelled());
                stop.cancel();
                0.0
            }
        };
        assert_eq!(
            p_value(reference, Form { value: 1.0, rank: 1 }, 1, &stop, shuffler),
            Err(Cancelled)
        );
    }
}
