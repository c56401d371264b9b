//! The error that a sample of ends adds to the known-population estimate (Hu and Lawless 1994,
//! §4.2), by the delta method and in linear time.
//!
//! A surveyed unit that ends at position y moves the score in the cumulative values by
//! U q(y) − a(y), over the survey's size. Here a(y) counts where the unseen units would end if y
//! were their limit, and q(y) keeps each stratum's total.

use wobs_data::{Cancellation, Cancelled};

use super::information::Information;
use super::problem::{Group, given_no_claim};
use crate::distribution::{Placed, gather, scatter};
use crate::ends::Ends;
use crate::moment::not_negative;

pub(super) struct SurveyError {
    /// The survey's law.
    limits: Placed,
    size: f64,
    /// By position: a(y) at the positions before y, where it does not depend on y.
    before: Vec<f64>,
    /// For each limit: a(y) at y.
    at: Vec<f64>,
    /// For each limit and group: q(y).
    totals: Vec<Vec<f64>>,
}

impl SurveyError {
    /// `None` unless the ends are a sample.
    pub(super) fn new(ends: &Ends, groups: &[Group], ages: &[f64], mcf: &[f64]) -> Option<Self> {
        let (distribution, size) = ends.sample()?;
        let limits: Placed = distribution.placed(ages);
        let mut before: Vec<f64> = vec![0.0; mcf.len()];
        let mut at: Vec<f64> = vec![0.0; limits.len()];
        let mut totals: Vec<Vec<f64>> = vec![Vec::with_capacity(groups.len()); limits.len()];
        for group in groups {
            let (_, log_chance) = given_no_claim(&group.ends, mcf);
            let odds = |position: usize| (-mcf[position] - log_chance).exp();
            let known: Placed = ends.strata[group.stratum].known.placed(ages);
            let mut known = known.iter().peekable();
            let (mut ended, mut left): (f64, f64) = (0.0, 1.0);
            for (index, &(limit, _)) in limits.iter().enumerate() {
                while let Some(&(position, share)) = known.next_if(|end| end.0 < limit) {
                    before[position] += group.count * share * odds(position);
                    ended += share * odds(position);
                    left -= share;
                }
                let reaching: f64 = known.peek().map_or(0.0, |_| left * odds(limit));
                at[index] += group.count * reaching;
                totals[index].push(group.count.sqrt() * (ended + reaching));
            }
        }
        Some(SurveyError { limits, size, before, at, totals })
    }

    /// For each limit: the inner product of a(y) and `values`.
    fn weigh(&self, values: &[f64]) -> Vec<f64> {
        let (mut sum, mut reached): (f64, usize) = (0.0, 0);
        let weigh = |(&(limit, _), at): (&(usize, f64), &f64)| {
            sum += (reached..limit).map(|k| self.before[k] * values[k]).sum::<f64>();
            reached = limit;
            sum + at * values[limit]
        };
        self.limits.iter().zip(&self.at).map(weigh).collect()
    }

    /// The survey's variance in the sum of `values` over the unseen units' ends.
    pub(super) fn variance_of_sum(&self, information: &Information, values: &[f64]) -> f64 {
        let means: Vec<f64> = information.columns.iter().map(|c| gather(c, values)).collect();
        let square = |(index, sum): (usize, f64)| {
            let kept: f64 = self.totals[index].iter().zip(&means).map(|(q, mean)| q * mean).sum();
            self.limits[index].1 * (sum - kept).powi(2)
        };
        self.weigh(values).into_iter().enumerate().map(square).sum::<f64>() / self.size
    }

    /// By position. The estimate moves by T⁻¹ (U β(y) − a(y)), where β(y) solves the capacitance for
    /// q(y) + Uᵀ T⁻¹ a(y); this expands the mean of its square.
    pub(super) fn variances(
        &self,
        information: &Information,
        cancellation: &Cancellation,
    ) -> Result<Vec<f64>, Cancelled> {
        let groups: usize = information.columns.len();
        let mut betas: Vec<Vec<f64>> = self.totals.clone();
        for group in 0..groups {
            cancellation.check()?;
            let sums: Vec<f64> = self.weigh(&information.answer_to(group));
            betas.iter_mut().zip(sums).for_each(|(beta, sum)| beta[group] += sum);
        }
        for beta in &mut betas {
            cancellation.check()?;
            information.solve_capacitance(beta);
        }

        let mut variances: Vec<f64> = self.mean_squares(information);
        for group in 0..groups {
            cancellation.check()?;
            let weight = |index: usize| self.limits[index].1 * betas[index][group];
            let mut products: Vec<f64> = vec![0.0; groups];
            for (index, beta) in betas.iter().enumerate() {
                products.iter_mut().zip(beta).for_each(|(sum, b)| *sum += weight(index) * b);
            }
            let mut partner: Vec<f64> = information.combine(&products);
            let mut later: f64 = 0.0;
            for index in (0..self.limits.len()).rev() {
                let limit: usize = self.limits[index].0;
                let previous: usize = index.checked_sub(1).map_or(0, |i| self.limits[i].0);
                later += weight(index);
                partner[limit] -= 2.0 * weight(index) * self.at[index];
                (previous..limit).for_each(|k| partner[k] -= 2.0 * later * self.before[k]);
            }
            information.chain.solve(&mut partner);
            for (position, answer) in information.answer_to(group).into_iter().enumerate() {
                variances[position] += answer * partner[position];
            }
        }
        variances.iter_mut().for_each(|variance| *variance = not_negative(*variance) / self.size);
        Ok(variances)
    }

    /// By position: the mean over y of (T⁻¹ a(y))². An entry of T⁻¹ is the chain's variance at the
    /// earlier of its two positions times the carries between them, so limits on either side of a
    /// position are summed by one pass each.
    fn mean_squares(&self, information: &Information) -> Vec<f64> {
        let (carry, own) = (&information.chain.carry, information.chain.variances());
        let (mut share, mut at) = (vec![0.0; own.len()], vec![0.0; own.len()]);
        scatter(&self.limits, 1.0, &mut share);
        self.limits.iter().zip(&self.at).for_each(|(limit, &value)| at[limit.0] = value);

        let (mut squares, mut from_earlier) = (vec![0.0; own.len()], vec![0.0; own.len()]);
        let (mut square, mut carried): (f64, f64) = (0.0, 0.0);
        for k in 0..own.len() {
            carried *= carry[k];
            square = carry[k].powi(2) * square + share[k] * (carried + at[k] * own[k]).powi(2);
            carried += self.before[k] * own[k];
            (squares[k], from_earlier[k]) = (square, carried);
        }
        // Over the limits after k: their share, and two moments of what they pass down to k.
        let (mut mass, mut first, mut second): (f64, f64, f64) = (0.0, 0.0, 0.0);
        for k in (0..own.len()).rev() {
            let (earlier, before): (f64, f64) = (from_earlier[k], self.before[k]);
            squares[k] +=
                earlier * (mass * earlier + 2.0 * own[k] * first) + own[k].powi(2) * second;
            second += before * (2.0 * first + before * mass) + share[k] * at[k].powi(2);
            first += before * mass + share[k] * at[k];
            (mass, first, second) = (mass + share[k], carry[k] * first, carry[k].powi(2) * second);
        }
        squares
    }
}
