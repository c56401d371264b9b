//! Applies the factors of an estimate to the terms of its variance.

use wobs_data::engine::{Parts, both};
use wobs_math::{Real, running_sums};

use super::residuals::{Histories, Residuals, products};
use super::terms::Terms;

/// Whether factors enter as they are or squared.
#[derive(Clone, Copy, PartialEq)]
pub enum Power {
    /// As they are.
    One,
    /// Squared.
    Two,
}

/// A factor for each slot at each of several ages. Each method gives one value for each age.
pub trait Weighting<R> {
    /// The sum over slots of factor times value.
    fn sum(&self, values: &[R], power: Power) -> Vec<R>;

    /// The sum over units of the square of their sum over slots of factor times residual.
    fn squares(&self, residuals: &Residuals<R>, power: Power) -> Vec<R>;
}

/// The estimate and the parts of its variance at each age. `pairs` gives the sum over paired events,
/// if the terms have one.
pub fn assemble<R: Real>(
    terms: &Terms<R>,
    weighting: &(impl Weighting<R> + Sync),
    pairs: impl FnOnce() -> Vec<R>,
) -> Vec<Parts<R>> {
    let sum = |values: &Vec<R>| weighting.sum(values, Power::Two);
    let ((squares, frailty), (mcf, poisson, compared, diagonal, concentration)) = both(
        terms.mean.len(),
        || {
            let squares = |own: &Residuals<R>| weighting.squares(own, Power::One);
            (terms.residuals.as_ref().map(squares), terms.loads.as_ref().map(squares))
        },
        || {
            (
                weighting.sum(&terms.mean, Power::One),
                sum(&terms.poisson),
                terms.compared.as_ref().map(sum),
                terms.diagonal.as_ref().map(sum),
                terms.shares.as_ref().map(|own| weighting.squares(own, Power::Two)),
            )
        },
    );
    let pairs: Option<Vec<R>> = terms.has_pairs.then(pairs);
    R::tabulate(
        mcf.len(),
        #[inline(always)]
        |age| Parts {
            mcf: mcf[age],
            filled: R::zero(),
            direct: match &squares {
                Some(squares) => squares[age] + or_zero(&diagonal, age) - or_zero(&pairs, age),
                None => poisson[age],
            },
            poisson: poisson[age],
            compared: if terms.shares.is_some() { poisson[age] } else { or_zero(&compared, age) },
            concentration: or_zero(&concentration, age),
            frailty: or_zero(&frailty, age),
        },
    )
}

#[inline(always)]
fn or_zero<R: Real>(values: &Option<Vec<R>>, index: usize) -> R {
    match values {
        Some(values) => values[index],
        None => R::zero(),
    }
}

/// The factors of the nonparametric estimate: 1 up to the age, and 0 after it.
pub struct Cumulative<'a, R> {
    /// The units.
    pub units: Histories<'a, R>,
    /// The number at risk in each slot.
    pub at_risk: &'a [R],
    /// The number of slots up to each age.
    pub through: &'a [usize],
}

impl<R: Real> Weighting<R> for Cumulative<'_, R> {
    fn sum(&self, values: &[R], _: Power) -> Vec<R> {
        let sums: Vec<R> = running_sums(values);
        self.through.iter().map(|&slots| sums[slots]).collect()
    }

    fn squares(&self, residuals: &Residuals<R>, power: Power) -> Vec<R> {
        self.sum(&self.units.square_steps(residuals, self.at_risk), power)
    }
}

/// Any factors, at one age.
pub struct Factors<'a, R> {
    units: Histories<'a, R>,
    plain: &'a [R],
    squared: Vec<R>,
}

impl<'a, R: Real> Factors<'a, R> {
    /// From the factor of each slot.
    pub fn new(units: Histories<'a, R>, factors: &'a [R]) -> Factors<'a, R> {
        Factors { units, plain: factors, squared: products(factors, factors) }
    }

    fn raised(&self, power: Power) -> &[R] {
        if power == Power::One { self.plain } else { &self.squared }
    }
}

impl<R: Real> Weighting<R> for Factors<'_, R> {
    fn sum(&self, values: &[R], power: Power) -> Vec<R> {
        vec![dot(values, self.raised(power))]
    }

    fn squares(&self, residuals: &Residuals<R>, power: Power) -> Vec<R> {
        let totals: Vec<R> = self.units.totals(&residuals.scaled(self.raised(power)));
        vec![dot(&products(&totals, &totals), self.units.weights)]
    }
}

fn dot<R: Real>(first: &[R], second: &[R]) -> R {
    R::vectorized(
        #[inline(always)]
        || {
            let mut sum = R::zero();
            for index in 0..first.len() {
                sum += first[index] * second[index];
            }
            sum
        },
    )
}
