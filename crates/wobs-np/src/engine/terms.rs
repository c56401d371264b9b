//! What happens in each slot, and what each variance is made of.

use wobs_data::Variance;
use wobs_data::engine::Timeline;
use wobs_math::Real;

use super::residuals::Residuals;

/// The share of d² that Zuo (2010), appendix A.2, adds for an event at which one unit is at risk.
const LONE_SHARE: f64 = 1.0 / 8.0;

/// The increments, and the terms of one kind of variance.
///
/// That variance is Σ f²·`diagonal`, plus the sum over units of their squared `residuals`, less the
/// products of paired events if it `has_pairs`.
pub struct Terms<R> {
    /// The kind of variance.
    pub kind: Variance,
    /// The number of units at risk.
    pub at_risk: Vec<R>,
    /// Its reciprocal, or 0.
    pub inverse: Vec<R>,
    /// The increment: the mean number or cost of events among them (Zuo 2010, equation 2.2).
    pub mean: Vec<R>,
    /// Its variance under a Poisson process.
    pub poisson: Vec<R>,
    /// `poisson` where two or more units are at risk, if the variance needs it.
    pub compared: Option<Vec<R>>,
    /// What each slot adds by itself.
    pub diagonal: Option<Vec<R>>,
    /// What each unit adds.
    pub residuals: Option<Residuals<R>>,
    /// Each unit's share of `poisson`.
    pub shares: Option<Residuals<R>>,
    /// Each unit's share of `mean`.
    pub loads: Option<Residuals<R>>,
    /// Whether pairs of events take something away.
    pub has_pairs: bool,
}

impl<R: Real> Terms<R> {
    /// For the given copies of each row.
    pub fn new(timeline: &Timeline, weights: &[R], kind: Variance, has_pairs: bool) -> Terms<R> {
        let mut terms = Terms::tally(timeline, weights, kind);
        match kind {
            Variance::Robust => {
                terms.compared = Some(terms.where_compared(&terms.poisson, true));
                terms.residuals = Some(terms.influence());
            }
            Variance::Zuo => terms.add_zuo(has_pairs),
            Variance::Calibrated => terms.add_calibrated(),
            _ => {}
        }
        terms
    }

    fn tally(timeline: &Timeline, weights: &[R], kind: Variance) -> Terms<R> {
        let slots: usize = timeline.ages.len();
        let (mut at_risk, mut inverse) = (R::zeros(slots + 1), R::zeros(slots));
        let (mut mean, mut poisson) = (R::zeros(slots), R::zeros(slots));
        R::vectorized(
            #[inline(always)]
            || {
                for (unit, &weight) in weights.iter().enumerate() {
                    for span in &timeline.spans[timeline.units.spans(unit)] {
                        at_risk[span.from as usize] += weight;
                        at_risk[span.to as usize] -= weight;
                    }
                }
                for entry in &timeline.entries {
                    let weight: R = weights[entry.unit as usize];
                    mean[entry.slot as usize] += weight * entry.size;
                    poisson[entry.slot as usize] += weight * entry.square;
                }
                let mut size = R::zero();
                for slot in 0..slots {
                    size += at_risk[slot];
                    at_risk[slot] = size;
                    inverse[slot] = R::of(1.0).over(size);
                    mean[slot] = mean[slot] * inverse[slot];
                    poisson[slot] = poisson[slot] * inverse[slot].squared();
                }
            },
        );
        let (compared, diagonal, residuals, shares) = (None, None, None, None);
        let has_pairs: bool = false;
        Terms {
            kind,
            at_risk,
            inverse,
            mean,
            poisson,
            compared,
            diagonal,
            residuals,
            shares,
            loads: None,
            has_pairs,
        }
    }

    /// `values` where several units are at risk, or else where they are not.
    pub fn where_compared(&self, values: &[R], several: bool) -> Vec<R> {
        R::tabulate(
            values.len(),
            #[inline(always)]
            |slot| {
                let is_compared = self.at_risk[slot].exceeds(1.0);
                values[slot].only(if several { is_compared } else { !is_compared })
            },
        )
    }

    /// Each unit's influence on each increment: its events less the mean, over the number at risk.
    pub fn influence(&self) -> Residuals<R> {
        Residuals::centred(self.where_compared(&self.inverse, true), &self.mean)
    }

    /// Zuo (2010), equations 2.3 to 2.7. The covariance of two increments runs over the units that
    /// are at risk at both: the products of a unit's own events, less those of paired events. Where
    /// risk sets are nested that comes to the robust variance.
    fn add_zuo(&mut self, has_pairs: bool) {
        self.diagonal = Some(R::tabulate(
            self.mean.len(),
            #[inline(always)]
            |slot| (self.mean[slot].squared() * LONE_SHARE).only(!self.at_risk[slot].exceeds(1.0)),
        ));
        self.residuals = Some(if has_pairs {
            Residuals::uncentred(self.inverse.clone())
        } else {
            self.influence()
        });
        self.has_pairs = has_pairs;
    }

    /// Residuals about a mean of δ values are too small by (δ − 1)/δ in variance. A unit that is
    /// watched alone has none, and its events take their Poisson variance.
    fn add_calibrated(&mut self) {
        let own: Vec<R> = R::tabulate(
            self.mean.len(),
            #[inline(always)]
            |slot| self.inverse[slot].over(self.at_risk[slot] - 1.0).sqrt(),
        );
        self.residuals = Some(Residuals::centred(own, &self.mean));
        self.shares = Some(Residuals::shared_out(&self.poisson, &self.inverse));
        self.loads = Some(Residuals::shared_out(&self.mean, &self.inverse));
        self.diagonal = Some(self.where_compared(&self.poisson, false));
    }
}
