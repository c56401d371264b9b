//! The frailty variance: how much units differ in their rates.

use wobs_math::Real;

use crate::estimator::Variance;
use crate::sample::Sample;

/// The smooth rate against which units are compared is constant on this many equal pieces of the
/// age range: enough to follow a bathtub, few enough that each piece pools many windows.
pub(super) const PIECES: usize = 8;
/// The weights depend on the frailty variance. They start from that of an exponential frailty, and
/// are renewed once.
const FIRST_GUESS: f64 = 1.0;
const PASSES: usize = 2;
/// The least frailty variance in the weights. At 0 one long history would outweigh all the others.
const LEAST_GUESS: f64 = 0.25;
/// Less information than this is what rounding leaves where no two units can be compared.
const NO_INFORMATION: f64 = 1e-9;

/// How much units differ in their rates, seen in their whole histories.
#[derive(Clone, Copy)]
pub struct Heterogeneity<R> {
    /// The variance of a unit's rate multiplier.
    pub variance: R,
    /// The effective number of units that it was estimated from.
    pub count: R,
    /// 2 over the sampling variance of the estimate, or 0 if no two units can be compared.
    pub information: R,
}

/// A unit's count beside what the coarse rate leads one to expect.
struct Residual<R> {
    expected: R,
    /// The mean of the squared residual under a Poisson process, the rates being fitted.
    chance: R,
    /// The squared residual less `chance`.
    excess: R,
}

impl<R: Real> Heterogeneity<R> {
    /// The estimate if the variance `kind` needs it, and none otherwise.
    pub fn for_variance(kind: Variance, sample: &Sample, weights: &[R]) -> Heterogeneity<R> {
        match kind {
            Variance::Calibrated => Self::estimate(sample, weights),
            _ => Heterogeneity { variance: R::zero(), count: R::of(1.0), information: R::zero() },
        }
    }

    /// The moment estimate from each unit's count and its expected count e under a coarse rate. A
    /// unit is weighed by 1/(1 + φe)², so that no history counts for more than its one multiplier.
    fn estimate(sample: &Sample, weights: &[R]) -> Heterogeneity<R> {
        let residuals: Vec<Residual<R>> = residuals(sample, weights);
        R::vectorized(
            #[inline(always)]
            || {
                let (one, zero) = (R::of(1.0), R::zero());
                let mut found =
                    Heterogeneity { variance: R::of(FIRST_GUESS), count: one, information: zero };
                for _ in 0..PASSES {
                    let guess: R = found.variance.at_least(R::of(LEAST_GUESS));
                    let (mut excess, mut information, mut squares) = (zero, zero, zero);
                    for (unit, &copies) in residuals.iter().zip(weights) {
                        let weight: R = one / (one + guess * unit.expected).squared();
                        let own: R = weight * unit.expected * unit.chance;
                        excess += copies * weight * unit.excess;
                        information += copies * own;
                        squares += copies * own.squared();
                    }
                    let information: R = information.only(information.exceeds(NO_INFORMATION));
                    found = Heterogeneity {
                        variance: excess.over(information).at_least(zero),
                        count: information.squared().over(squares).at_least(one),
                        information,
                    };
                }
                found
            },
        )
    }
}

fn residuals<R: Real>(sample: &Sample, weights: &[R]) -> Vec<Residual<R>> {
    let timeline = sample.timeline();
    let exposures: &[[f64; PIECES]] = timeline.exposures(sample);
    let (mut rates, mut leverages) = ([R::zero(); PIECES], [R::zero(); PIECES]);
    R::vectorized(
        #[inline(always)]
        || {
            let (mut events, mut time) = ([R::zero(); PIECES], [R::zero(); PIECES]);
            for entry in &timeline.entries {
                let piece: usize = piece_of(position(sample, timeline.ages[entry.slot as usize]));
                events[piece] += weights[entry.unit as usize] * entry.count;
            }
            for (&weight, exposure) in weights.iter().zip(exposures) {
                for piece in 0..PIECES {
                    time[piece] += weight * exposure[piece];
                }
            }
            for piece in 0..PIECES {
                rates[piece] = events[piece].over(time[piece]);
                leverages[piece] = rates[piece].over(time[piece]);
            }
        },
    );
    R::tabulate(
        exposures.len(),
        #[inline(always)]
        |unit| {
            let (mut expected, mut fitted) = (R::zero(), R::zero());
            for (piece, &exposure) in exposures[unit].iter().enumerate() {
                expected += rates[piece] * exposure;
                fitted += leverages[piece] * (exposure * exposure);
            }
            let own = &timeline.entries[timeline.units.entries(unit)];
            let observed: f64 = own.iter().map(|entry| entry.count).sum();
            let chance: R = expected - fitted;
            Residual { expected, chance, excess: (expected - observed).squared() - chance }
        },
    )
}

/// An age on the scale on which each piece has length 1.
#[inline(always)]
fn position(sample: &Sample, age: f64) -> f64 {
    (age - sample.origin()).over(sample.horizon() - sample.origin()) * PIECES as f64
}

#[inline(always)]
fn piece_of(position: f64) -> usize {
    (position as usize).min(PIECES - 1)
}

/// How long each row of units was watched in each piece.
pub(super) fn piece_exposures(sample: &Sample) -> Vec<[f64; PIECES]> {
    let of_unit = |unit: crate::Unit<'_>| {
        let mut exposure = [0.0; PIECES];
        for window in unit.windows() {
            let (start, end) = (position(sample, window.start), position(sample, window.end));
            for piece in piece_of(start)..=piece_of(end) {
                exposure[piece] += end.min(piece as f64 + 1.0) - start.max(piece as f64);
            }
        }
        exposure
    };
    sample.units().map(of_unit).collect()
}
