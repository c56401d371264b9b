//! How far each cohort's count is in the tail, at one look.

use wobs_data::Interval;
use wobs_math::distributions::{normal_critical, normal_tail};

use super::Screening;
use super::spread::{self, Effect};
use super::sweep::{Cell, Look};
use crate::tails::{beta_binomial_tail, beta_odds_quantile, student_tail};

/// A count with less variance than this says next to nothing about how cohorts differ.
const LEAST_VARIANCE: f64 = 1.0;
/// A cause with a smaller p-value than this in a cohort is left out of the spread of causes.
const OUTLYING: f64 = 1e-4;
/// Among more cohorts than this, one has too little say in the spread to be worth leaving out.
const MANY_COHORTS: usize = 200;
/// The spread of causes is estimated this many times, each with the weights and outliers of the last.
const PASSES: usize = 2;

impl Cell {
    /// The mean share of the other cohorts at the ages of the events.
    fn others(&self) -> f64 {
        self.variance / self.mean
    }

    /// The others' events, each scaled to this cohort's size at its age with Mantel and Haenszel's
    /// weights, so that an age at which the others are few does not decide it.
    pub(super) fn expected(&self) -> f64 {
        if self.trials > self.observed {
            (self.mean - self.own_shares) / self.others()
        } else {
            0.0
        }
    }

    /// Clopper and Pearson's interval for the ratio, which is exact if the shares never change.
    pub(super) fn interval(&self, clustering: f64, level: f64) -> Option<Interval> {
        let (odds, tail) = ((1.0 - self.others()) / self.others(), (1.0 - level) / 2.0);
        let [own, rest] = [self.observed, self.expected() / odds].map(|count| count / clustering);
        (self.trials > 0.0).then_some(())?;
        let lower = if own > 0.0 { beta_odds_quantile(own, rest + 1.0, tail) } else { 0.0 };
        let upper = if rest > 0.0 {
            1.0 / beta_odds_quantile(rest, own + 1.0, tail)
        } else {
            f64::INFINITY
        };
        Interval::new(lower / odds, upper / odds)
    }
}

/// A cell with what its variance needs.
#[derive(Clone, Copy)]
struct Tested {
    cell: Cell,
    /// The count's variance if cohorts do not differ.
    chance: f64,
    /// What each unit of variance between cohorts adds to it.
    leverage: f64,
}

impl Tested {
    fn variance(&self, spread: f64) -> f64 {
        self.chance + spread * self.leverage
    }

    /// The p-value, unless it is plainly above `bound`.
    fn tail(&self, spread: f64, bound: f64) -> Option<f64> {
        let (Cell { observed, trials, mean, .. }, variance) = (self.cell, self.variance(spread));
        // Where the cohort has under a third of the events, its count is skewed to the right, and the
        // normal tail is too small; a tenth of the bound leaves room for the exceptions.
        let is_plain = || match 3.0 * mean < trials {
            true => normal_tail((observed - mean) / variance.sqrt()) > 10.0 * bound,
            false => false,
        };
        (observed > 0.0 && (bound >= 1.0 || observed > mean && !is_plain()))
            .then(|| beta_binomial_tail(observed, trials, mean, variance))
    }
}

impl Screening {
    /// Each cell, by its position, whose p-value times its `multiple` may be below 1; and the variances
    /// between cohorts, in all and by cause.
    pub(super) fn p_values(
        &self,
        look: &Look,
        multiples: [f64; 2],
    ) -> (Vec<(usize, f64)>, [f64; 2]) {
        let totals: Vec<f64> =
            (0..look.cohorts).map(|cohort| look.cell(0, cohort).variance).collect();
        let (sum, squares) =
            (totals.iter().sum::<f64>(), totals.iter().map(|own| own * own).sum::<f64>());
        // The others' mean is off by their own effects, as far as they do not average out.
        let baseline = |own: &f64| ((squares - own * own) / (sum - own).powi(2)).clamp(0.0, 1.0);
        let baselines: Vec<f64> = totals.iter().map(baseline).collect();
        let tested = |at: usize| {
            let (class, cohort) = (at / look.cohorts, at % look.cohorts);
            let cell = look.cell(class, cohort);
            let (chance, leverage) = (
                cell.variance * self.clustering(look, class, cohort),
                (1.0 + baselines[cohort]) * cell.variance.powi(2),
            );
            (at, Tested { cell, chance, leverage })
        };
        let of_class =
            |class: usize| (class * look.cohorts..(class + 1) * look.cohorts).map(tested);
        let is_telling = |own: &(usize, Tested)| own.1.cell.variance >= LEAST_VARIANCE;

        let observed: Vec<f64> = of_class(0).map(|own| own.1.cell.observed).collect();
        let multipliers = spread::multipliers(&observed, &look.bands);
        let effect = |(cohort, own): (usize, Tested)| Effect {
            cohort,
            estimate: multipliers[cohort],
            chance: own.chance / (own.cell.variance * own.cell.mean),
        };
        let least = self.least_spread.powi(2);
        let ordinary =
            spread::ordinary(of_class(0).filter(is_telling).map(effect).collect(), least);
        let overall = spread::between(&ordinary, None, least);
        // A cohort has no say in the spread that it is held against.
        let without = |cohort: usize| match ordinary.len() <= MANY_COHORTS {
            true => spread::between(&ordinary, Some(cohort), least),
            false => overall,
        };
        let spreads: Vec<(f64, f64)> = (0..look.cohorts).map(without).collect();
        let telling: Vec<Vec<Tested>> = (1..look.classes)
            .map(|class| of_class(class).filter(is_telling).map(|own| own.1).collect())
            .collect();
        let by_cause =
            (0..PASSES).fold(overall.0, |guess, _| between_causes(&telling, guess).max(overall.0));

        let mut p_values = Vec::new();
        for (at, own) in (0..look.classes).flat_map(of_class) {
            let (is_cause, (between, freedom)) = (at >= look.cohorts, spreads[at % look.cohorts]);
            let spread = if is_cause { between + (by_cause - overall.0) } else { between };
            let Some(p_value) = own.tail(spread, 1.0 / multiples[usize::from(is_cause)]) else {
                continue;
            };
            // What is above the least is an estimate, so the tail is Student's, on Satterthwaite's degrees of freedom.
            let share = (between - least) * own.leverage / own.variance(spread);
            let doubted = || {
                student_tail(
                    normal_critical(p_value.max(f64::MIN_POSITIVE)),
                    freedom / (share * share),
                )
            };
            p_values.push((at, if share > 0.0 && p_value < 0.5 { doubted() } else { p_value }));
        }
        (p_values, [overall.0, by_cause])
    }
}

/// The moment estimate of the variance between cohorts in the rate of one cause, from all causes that
/// have no outlier: one would put the other cohorts off too.
fn between_causes(causes: &[Vec<Tested>], guess: f64) -> f64 {
    let (mut excess, mut information) = (0.0, 0.0);
    let is_ordinary =
        |own: &Tested| own.tail(guess, OUTLYING).is_none_or(|p_value| p_value > OUTLYING);
    for own in causes.iter().filter(|cells| cells.iter().all(is_ordinary)).flatten() {
        let weight = own.leverage / own.variance(guess).powi(2);
        excess += weight * ((own.cell.observed - own.cell.mean).powi(2) - own.chance);
        information += weight * own.leverage;
    }
    if information > 0.0 { excess / information } else { 0.0 }
}
