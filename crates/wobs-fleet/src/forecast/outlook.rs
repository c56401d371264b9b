//! The mean and the variance of what is to come in one stretch of time.
//!
//! The mean is a weighted sum over the cells of age. The variance adds what chance brings (the events,
//! their costs, the units' multipliers, their retirement) and, by the delta method, the error of
//! each estimate.

use rayon::prelude::*;
use wobs_data::Window;
use wobs_nhpp::engine::{MeanTable, Moments, unit_forecast};
use wobs_nhpp::{Prediction, UnitForecast};

use super::Projected;
use super::curves::Survival;
use super::grid::{Cover, Running};
use super::members::Member;
use crate::error::{FleetError, check_level};

/// Jeffreys's half event, without which a piece that had none would count as known exactly.
const HALF_EVENT: f64 = 0.5;

/// What is to come in one stretch of time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outlook {
    moments: Moments,
    /// The time at risk: in all, at ages at which no unit was observed, and with no rate for them.
    exposures: [f64; 3],
}

impl Outlook {
    /// What is to come in this fleet and in another that was fitted apart.
    #[must_use]
    pub fn plus(self, other: Outlook) -> Outlook {
        let exposures = std::array::from_fn(|at| self.exposures[at] + other.exposures[at]);
        Outlook { moments: self.moments.plus(other.moments), exposures }
    }

    /// The mean, with a prediction interval. It leaves out the [`unanswered`](Outlook::unanswered) ages.
    ///
    /// # Errors
    /// If the level is outside (0, 1).
    pub fn prediction(&self, level: f64) -> Result<Prediction, FleetError> {
        check_level(level).map(|()| self.moments.predict(level))
    }

    fn share(&self, part: usize) -> f64 {
        if self.exposures[0] > 0.0 {
            (self.exposures[part] / self.exposures[0]).clamp(0.0, 1.0)
        } else {
            0.0
        }
    }

    /// The share of the time at risk that is at older, or younger, ages than any unit was observed at.
    pub fn extrapolated(&self) -> f64 {
        self.share(1)
    }

    /// The same if there is no model to give a rate there, and otherwise 0.
    pub fn unanswered(&self) -> f64 {
        self.share(2)
    }
}

/// What the units add up to, before any estimate's error.
struct Sums {
    /// The weight of each cell in the mean: from known windows, and from time that needs survival.
    known: Cover,
    open: Cover,
    /// The mean's derivative in each cell's count by way of the units' multipliers.
    past: Cover,
    /// Over the ages that each unit has already survived, its mean from time that needs survival.
    survived: Cover,
    /// The mean's derivative in the frailty variance.
    in_frailty: f64,
    /// The variance from the units' multipliers and their retirement.
    variance: f64,
    /// Each unit's mean at a multiplier of 1.
    means: Vec<f64>,
}

impl Projected {
    /// What is to come, or to be reported, between two times from now.
    ///
    /// # Errors
    /// Unless they are in order, from 0 to the horizon; or if the work is cancelled.
    pub fn between(&self, from: f64, to: f64) -> Result<Outlook, FleetError> {
        if !(0.0 <= from && from <= to && to <= self.horizon) {
            return Err(FleetError::BadForecast(
                "the times must be in order, from 0 to the horizon",
            ));
        }
        self.outlook(&self.members.all, Window::new(from, to), false)
    }

    /// What has happened and is yet to be reported.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn unreported(&self) -> Result<Outlook, FleetError> {
        self.outlook(&self.members.all, Window::new(0.0, f64::INFINITY), true)
    }

    /// The forecast up to the horizon for one unit of each row. If over `tolerated` of a unit's time at
    /// risk is [unanswered](Outlook::unanswered), it has no values.
    ///
    /// # Errors
    /// If the level is outside (0, 1), or the work is cancelled.
    pub fn units(&self, level: f64, tolerated: f64) -> Result<Vec<UnitForecast>, FleetError> {
        let forecast = |member: &Member| {
            let one = [Member { copies: 1.0, ..member.clone() }];
            let outlook = self.outlook(&one, Window::new(0.0, self.horizon), false)?;
            let mut own = outlook.prediction(level)?;
            if outlook.unanswered() > tolerated {
                (own.expected, own.sd, own.lower, own.upper) = (None, None, None, None);
            }
            Ok(unit_forecast(member.age, self.multiplier(member).0, own))
        };
        let all: Vec<UnitForecast> =
            self.members.all.par_iter().map(forecast).collect::<Result<_, FleetError>>()?;
        Ok(self.members.of_row.iter().map(|&at| all[at]).collect())
    }

    /// The mean and the variance of a unit's multiplier, given its events if those are to count.
    fn multiplier(&self, member: &Member) -> (f64, f64) {
        let (frailty, is_own) = self.frailty;
        let shrink = 1.0 + frailty * member.expected;
        let mean = (1.0 + frailty * member.observed) / shrink;
        if is_own { (mean, mean * frailty / shrink) } else { (1.0, frailty) }
    }

    fn sums(&self, members: &[Member], times: Window, is_past: bool) -> Result<Sums, FleetError> {
        let (curves, grid, (frailty, is_own)) = (&self.curves, &self.curves.grid, self.frailty);
        let [known, open, past, survived] = [(); 4].map(|()| Cover::new(grid));
        let mut sums =
            Sums { known, open, past, survived, in_frailty: 0.0, variance: 0.0, means: Vec::new() };
        for member in members {
            self.sample.cancellation().check()?;
            let ((multiplier, doubt), copies, now) =
                (self.multiplier(member), member.copies, grid.place(member.age));
            let stayed = curves.survival.as_ref().map_or(1.0, |own| (-own.hazard.at(now)).exp());
            let (mut known, mut open, mut retiring) = (0.0, 0.0, 0.0);
            for &(wait, share) in &self.delay.atoms {
                let (from, to) = (
                    member.age + times.start - wait,
                    (member.age + times.end - wait).min(self.options.age_limit),
                );
                for span in member
                    .within(from, to)
                    .filter(|own| own.length() > 0.0)
                    .map(|own| grid.span(own))
                {
                    known += share * curves.values.over(span);
                    sums.known.add(span, copies * multiplier * share);
                }
                let ahead = Window::new(from.max(member.age).max(0.0), to);
                if is_past || !member.is_open || ahead.length() <= 0.0 {
                    continue;
                }
                let (span, up) = (grid.span(ahead), self.options.availability);
                let mean =
                    curves.survival.as_ref().map_or(&curves.values, |own| &own.values).over(span)
                        / stayed;
                open += share * up * mean;
                sums.open.add(span, copies * multiplier * share * up / stayed);
                if let Some(survival) = &curves.survival {
                    retiring += share
                        * up
                        * up
                        * (survival.square(&curves.values, span) / stayed - mean * mean).max(0.0);
                }
            }
            let mean = known + open;
            sums.means.push(mean);
            sums.survived.add([(0, 0.0), now], copies * multiplier * open);
            sums.variance += copies * (multiplier * multiplier + doubt) * retiring;
            if is_own && frailty > 0.0 && mean != 0.0 {
                let shrink = 1.0 + frailty * member.expected;
                sums.variance += copies * doubt * mean * mean;
                sums.in_frailty +=
                    copies * mean * (member.observed - member.expected) / (shrink * shrink);
                for (own, share) in member.seen(&self.delay) {
                    sums.past.add(
                        grid.span(own),
                        -copies * share * multiplier * mean * frailty / shrink,
                    );
                }
            }
        }
        Ok(sums)
    }

    fn outlook(
        &self,
        members: &[Member],
        times: Window,
        is_past: bool,
    ) -> Result<Outlook, FleetError> {
        let (curves, sums) = (&self.curves, self.sums(members, times, is_past)?);
        let (mut open, past, mut variance) =
            (sums.open.finish(), sums.past.finish(), sums.variance);
        if let Some(survival) = &curves.survival {
            open.iter_mut().zip(&survival.staying).for_each(|(weight, staying)| *weight *= staying);
            variance += self.hazard_error(survival, &open, &sums.survived.finish());
        }
        let weights: Vec<f64> = sums
            .known
            .finish()
            .iter()
            .zip(open)
            .map(|(known, open)| (known + open).max(0.0))
            .collect();
        variance += self.model_error(&weights, &past, sums.in_frailty);
        variance += self.piece_error([&weights, &past], members, &sums.means)?;

        let (events, value) =
            (dot(&weights, &curves.counts.rises), dot(&weights, &curves.values.rises));
        let cost =
            self.sample.has_costs().then(|| (value, dot(&weights, &curves.squares) + variance));
        // With costs the count's own excess serves only for the chance of no event.
        let excess = if value != 0.0 { variance * (events / value).powi(2) } else { 0.0 };
        let mut exposures = [0.0; 3];
        for ((cell, weight), &is_observed) in
            curves.grid.cells().zip(&weights).zip(&curves.is_observed)
        {
            let parts = [true, !is_observed, !is_observed && self.model.is_none()];
            exposures
                .iter_mut()
                .zip(parts)
                .for_each(|(sum, is_part)| *sum += f64::from(is_part) * weight * cell.length());
        }
        let (unseen, mean) = (self.unseen(&weights), curves.value.0);
        let unseen_cost =
            cost.map_or((0.0, 0.0), |_| (unseen * mean, (unseen + unseen * unseen) * mean * mean));
        Ok(Outlook {
            moments: Moments {
                events,
                excess,
                cost,
                unseen,
                unseen_cost,
                has_credits: curves.has_credits,
            },
            exposures,
        })
    }

    /// What one past event in each of a model's pieces that had none would add to the count.
    fn unseen(&self, weights: &[f64]) -> f64 {
        let (Some(model), curves) = (&self.model, &self.curves) else { return 0.0 };
        let modelled: Vec<f64> = weights
            .iter()
            .zip(&curves.piece_of)
            .map(|(&own, piece)| piece.map_or(own, |_| 0.0))
            .collect();
        MeanTable::unseen(
            model,
            &curves.gradients.iter().map(|own| dot(&modelled, own)).collect::<Vec<_>>(),
        )
    }

    /// A higher hazard in a cell takes away a share of all that is expected at later ages, of the units
    /// that have yet to pass it.
    fn hazard_error(&self, survival: &Survival, open: &[f64], survived: &[f64]) -> f64 {
        let (mut later, mut slopes) =
            (dot(open, &self.curves.values.rises), vec![0.0; survival.pieces.len()]);
        for (at, cell) in self.curves.grid.cells().enumerate() {
            let own = if open[at] == 0.0 { 0.0 } else { open[at] * self.curves.values.rises[at] };
            slopes[survival.piece_of[at]] += cell.length() * (later - own / 2.0 - survived[at]);
            later -= own;
        }
        slopes
            .iter()
            .zip(&survival.pieces)
            .map(|(slope, own)| (slope / own.exposure).powi(2) * (own.sums[0] + HALF_EVENT))
            .sum()
    }

    /// The error of the model where it serves. Its covariance with the nonparametric part is that of
    /// the model's own mean over those ages, as in Zuo (2010), A.3.
    fn model_error(&self, weights: &[f64], past: &[f64], in_frailty: f64) -> f64 {
        let (Some(model), curves) = (&self.model, &self.curves) else { return 0.0 };
        let (mean, doubt) = curves.value;
        let slopes = |at: usize| weights[at] * mean + past[at];
        let variance = |slopes: Vec<f64>, in_frailty: f64| {
            let gradient: Vec<f64> = curves.gradients.iter().map(|own| dot(&slopes, own)).collect();
            MeanTable::variance(model, &gradient, in_frailty)
        };
        let (cells, is_free) = (0..weights.len(), |at: usize| curves.piece_of[at].is_some());
        let modelled: Vec<f64> =
            cells.clone().map(|at| if is_free(at) { 0.0 } else { weights[at] }).collect();
        let costing = doubt * dot(&modelled, &curves.counts.rises).powi(2);
        if !self.options.is_nonparametric {
            // The error of a product has a term for the product of the errors.
            let crossed = if mean != 0.0 { doubt / (mean * mean) } else { 0.0 };
            return costing + (1.0 + crossed) * variance(cells.map(slopes).collect(), in_frailty);
        }
        let free = cells.clone().map(|at| if is_free(at) { slopes(at) } else { 0.0 }).collect();
        costing + (variance(cells.map(slopes).collect(), 0.0) - variance(free, 0.0)).max(0.0)
    }

    /// The error of the nonparametric rate. A unit with a high multiplier raises both the estimate and
    /// what is to come, so if multipliers are not estimated only the difference is an error.
    fn piece_error(
        &self,
        [weights, past]: [&[f64]; 2],
        members: &[Member],
        means: &[f64],
    ) -> Result<f64, FleetError> {
        let (curves, (frailty, is_own)) = (&self.curves, self.frailty);
        // The mean's derivatives in each piece's sum of values, and in its count.
        let mut slopes = vec![[0.0; 2]; curves.pieces.len()];
        for (at, cell) in curves.grid.cells().enumerate() {
            let Some(piece) = curves.piece_of[at] else { continue };
            let share = cell.length() / curves.pieces[piece].exposure;
            slopes[piece] =
                [slopes[piece][0] + share * weights[at], slopes[piece][1] + share * past[at]];
        }
        let total = |power: usize| curves.pieces.iter().map(|own| own.sums[power]).sum::<f64>();
        let typical = [0, 1, 2].map(|power| HALF_EVENT * total(power) / total(0));
        let mut variance = 0.0;
        for ([value, count], piece) in slopes.iter().zip(&curves.pieces) {
            let [events, values, squares] =
                [0, 1, 2].map(|power| piece.sums[power] + typical[power]);
            variance +=
                value * value * squares + 2.0 * value * count * values + count * count * events;
        }
        if frailty == 0.0 || curves.pieces.is_empty() {
            return Ok(variance);
        }
        let rise = |(at, piece): (usize, &Option<usize>)| {
            piece.map_or(0.0, |own| {
                slopes[own][0] * curves.values.rises[at] + slopes[own][1] * curves.counts.rises[at]
            })
        };
        let influence: Running = curves.piece_of.iter().enumerate().map(rise).collect();
        for (member, mean) in members.iter().zip(means) {
            self.sample.cancellation().check()?;
            let own: f64 = member
                .seen(&self.delay)
                .map(|(own, share)| share * influence.over(curves.grid.span(own)))
                .sum();
            variance +=
                member.copies * frailty * if is_own { own * own } else { (mean - own).powi(2) };
        }
        Ok(variance)
    }
}

/// A cell without weight adds nothing, even if the model overflows there.
fn dot(weights: &[f64], values: &[f64]) -> f64 {
    weights
        .iter()
        .zip(values)
        .filter(|own| *own.0 != 0.0)
        .fold(0.0, |sum, (weight, value)| sum + weight * value)
}
