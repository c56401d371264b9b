//! From the parts of a variance to the variance, and the calibrated variance in particular.
//!
//! `docs/intervals.md` gives the reasoning.

use wobs_math::Real;

use crate::estimator::Variance;
use crate::sample::Sample;

/// The smooth rate against which units are compared is constant on this many equal pieces of the
/// age range: enough to follow a bathtub, few enough that each piece pools many windows.
pub(super) const PIECES: usize = 8;
/// The one-sided 95% normal quantile: how sure the data must be before the Poisson floor gives way.
const FLOOR_DOUBT: f64 = 1.644_853_626_951_472_2;
/// The fewest whole degrees of freedom on which Student's law has a variance.
const LEAST_FREEDOM: f64 = 3.0;
/// A variance below this share of the Poisson variance is what rounding leaves of zero.
const ROUNDING: f64 = 1e-11;

/// An estimate's variance, which is negative or NaN if it cannot be estimated.
#[derive(Clone, Copy)]
pub struct Spread<R> {
    /// The variance.
    pub variance: R,
    /// The reciprocal of the calibrated variance's degrees of freedom.
    pub inverse_df: R,
}

/// What an estimator supplies at one age.
#[derive(Clone, Copy)]
pub struct Parts<R> {
    /// The estimate.
    pub mcf: R,
    /// How much of it was imputed.
    pub filled: R,
    /// The variance that was asked for; for the calibrated one, the bias-corrected robust variance.
    pub direct: R,
    /// The variance under a Poisson process.
    pub poisson: R,
    /// The part of `poisson` that comes from ages at which units can be compared.
    pub compared: R,
    /// The sum over units of the squares of their shares of `compared`.
    pub concentration: R,
}

impl<R: Real> Parts<R> {
    /// The variance of the estimate. Only the calibrated one reads `units`.
    #[inline(always)]
    pub fn spread(self, kind: Variance, units: &Heterogeneity<R>) -> Spread<R> {
        let direct = self.direct.only(!(self.poisson * ROUNDING).above(self.direct.abs()));
        let variance: R = match kind {
            Variance::Calibrated => return Self { direct, ..self }.calibrate(units),
            Variance::Robust => {
                let is_blind = self.poisson.exceeds(0.0) & !self.compared.exceeds(0.0);
                R::pick(is_blind, R::of(f64::NAN), direct)
            }
            Variance::Zuo | Variance::Poisson => direct,
        };
        Spread { variance, inverse_df: R::zero() }
    }

    #[inline(always)]
    fn calibrate(self, units: &Heterogeneity<R>) -> Spread<R> {
        let one = R::of(1.0);
        let (robust, poisson) = (self.direct.at_least(R::zero()), self.poisson.at_least(R::zero()));
        let freedom = (self.compared.squared().over(self.concentration) - 1.0).at_least(one);
        let mixed = poisson + self.mcf.squared() * (units.variance.over(units.count)).at_most(one);

        // The upper confidence limit of the robust variance, by Wilson and Hilferty (1931). The
        // floor may not exceed it, so the floor fades as units are added.
        let ninth = R::of(2.0 / 9.0) / freedom;
        let root = one - ninth - ninth.sqrt() * FLOOR_DOUBT;
        let limit = robust / (root * root * root);
        let floor = R::pick(root.exceeds(0.0) & robust.exceeds(0.0), mixed.at_most(limit), mixed);
        let variance = robust.at_least(floor);

        // The Poisson part is known once the mean is. Each excess over it is as doubtful as the
        // number of units that it was estimated from.
        let model_excess = (floor - poisson).at_least(R::zero());
        let inverse_df =
            model_excess / (units.count - 1.0).at_least(one) + (variance - floor) / freedom;
        Spread {
            variance,
            inverse_df: inverse_df.over(variance).at_most(R::of(1.0 / LEAST_FREEDOM)),
        }
    }
}

/// How much units differ in their rates, seen in their whole histories.
#[derive(Clone, Copy)]
pub struct Heterogeneity<R> {
    /// The variance of a unit's rate multiplier.
    pub variance: R,
    /// The effective number of units.
    pub count: R,
}

impl<R: Real> Heterogeneity<R> {
    /// The estimate if the variance `kind` needs it, and none otherwise.
    pub fn for_variance(kind: Variance, sample: &Sample, weights: &[R]) -> Heterogeneity<R> {
        match kind {
            Variance::Calibrated => Self::estimate(sample, weights),
            _ => Heterogeneity { variance: R::zero(), count: R::of(1.0) },
        }
    }

    /// The moment estimate from each unit's count and its expected count under a coarse rate.
    pub fn estimate(sample: &Sample, weights: &[R]) -> Heterogeneity<R> {
        let timeline = sample.timeline();
        let exposures: &[[f64; PIECES]] = timeline.exposures(sample);
        R::vectorized(
            #[inline(always)]
            || {
                let zeros = [R::zero(); PIECES];
                let (mut events, mut time, mut time_squares, mut rates) =
                    (zeros, zeros, zeros, zeros);
                for entry in &timeline.entries {
                    let piece: usize =
                        piece_of(position(sample, timeline.ages[entry.slot as usize]));
                    events[piece] += weights[entry.unit as usize] * entry.count;
                }
                for (&weight, exposure) in weights.iter().zip(exposures) {
                    for piece in 0..PIECES {
                        time[piece] += weight * exposure[piece];
                        time_squares[piece] += weight * (exposure[piece] * exposure[piece]);
                    }
                }
                // What the squared residuals sum to under a Poisson process, the rates being fitted.
                let (mut chance, mut total) = (R::zero(), R::zero());
                for piece in 0..PIECES {
                    rates[piece] = events[piece].over(time[piece]);
                    chance += events[piece] - rates[piece] * time_squares[piece].over(time[piece]);
                    total += rates[piece] * time[piece];
                }
                let (mut residuals, mut squares) = (R::zero(), R::zero());
                for (unit, exposure) in exposures.iter().enumerate() {
                    let mut expected = R::zero();
                    for piece in 0..PIECES {
                        expected += rates[piece] * exposure[piece];
                    }
                    let own = &timeline.entries[timeline.units.entries(unit)];
                    let observed: f64 = own.iter().map(|entry| entry.count).sum();
                    residuals += weights[unit] * (expected - observed).squared();
                    squares += weights[unit] * expected.squared();
                }
                let count = total.squared().over(squares).at_least(R::of(1.0));
                let centring = count / (count - 1.0).at_least(R::of(1.0));
                let variance = ((residuals - chance) * centring).over(squares).at_least(R::zero());
                Heterogeneity { variance, count }
            },
        )
    }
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
