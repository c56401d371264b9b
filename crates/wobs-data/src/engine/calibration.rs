//! From the parts of a variance to the variance, and the calibrated variance in particular.
//!
//! `docs/intervals.md` gives the reasoning.

use wobs_math::Real;

use super::heterogeneity::Heterogeneity;
use crate::estimator::Variance;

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
    /// The part of `poisson` that comes from ages at which units can be compared; for the
    /// calibrated variance, from all ages.
    pub compared: R,
    /// The sum over units of the squares of their shares of `compared`.
    pub concentration: R,
    /// The sum over units of the squares of their shares of `mcf`: what frailties of variance 1 add
    /// to its variance. Only the calibrated variance has it.
    pub frailty: R,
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

    /// The effective number of units that carry the variance.
    #[inline(always)]
    fn carriers(self) -> R {
        self.compared.squared().over(self.concentration).at_least(R::of(1.0))
    }

    /// The part of the estimate that those units carry: k equal shares of it have the squares `frailty`.
    pub(super) fn carried(self) -> R {
        (self.carriers() * self.frailty.at_least(R::zero())).sqrt()
    }

    #[inline(always)]
    fn calibrate(self, units: &Heterogeneity<R>) -> Spread<R> {
        let one = R::of(1.0);
        let (robust, poisson) = (self.direct.at_least(R::zero()), self.poisson.at_least(R::zero()));
        let (carriers, frailty) = (self.carriers(), self.frailty.at_least(R::zero()));
        let freedom = (carriers - 1.0).at_least(one);
        let mixed = poisson + (units.variance * frailty).at_most(self.mcf.squared());

        // The upper confidence limit of the robust variance, by Wilson and Hilferty (1931). The
        // floor may not exceed it, so the floor fades as units are added.
        let ninth = R::of(2.0 / 9.0) / freedom;
        let root = one - ninth - ninth.sqrt() * FLOOR_DOUBT;
        // A few counts often tie by chance, which that limit does not foresee, so a term that
        // vanishes with more units keeps it from 0.
        let limit = (robust + poisson / carriers.squared()) / (root * root * root);
        let floor = R::pick(root.exceeds(0.0) & robust.exceeds(0.0), mixed.at_most(limit), mixed);
        let variance = robust.at_least(floor);

        // The Poisson part is known once the mean is. Each excess over it is as doubtful as the
        // number of units that it was estimated from.
        let model_excess = (floor - poisson).at_least(R::zero());
        let inverse_df =
            model_excess / (units.count - 1.0).at_least(one) + (variance - floor) / freedom;
        // Where one unit carries the variance the robust one is no check on the frailty variance,
        // so the error of that counts in full (Satterthwaite 1946), even if its estimate is 0.
        let alone = (R::of(2.0) - carriers).at_least(R::zero());
        let unchecked = alone * frailty.over(variance).squared().over(units.information);
        Spread {
            variance,
            inverse_df: (inverse_df.over(variance) + unchecked).at_most(R::of(1.0 / LEAST_FREEDOM)),
        }
    }
}
