//! A joint test for each term of the model.

use std::ops::Range;

use serde::Serialize;
use wobs_math::distributions::{chi_squared_tail, fisher_tail};
use wobs_math::linalg::{dot, solve};

use super::{Fit, State};
use crate::engine::design::Term;
use crate::options::IntervalBasis;

/// Wald's test that all coefficients of a term are 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TermTest {
    /// The term, such as `site` or `arm:age`.
    pub name: String,
    /// `None` if a coefficient has no test, or their covariance matrix is singular.
    pub statistic: Option<f64>,
    /// The number of its coefficients.
    pub df: usize,
    /// From χ²; under corrected intervals, from F on the least of the coefficients' `df`.
    pub p_value: Option<f64>,
}

impl State {
    /// Each term's name, and the positions of its coefficients.
    pub(super) fn term_ranges(&self) -> Vec<(String, Range<usize>)> {
        let mut end = 0;
        let place = |own: &[Term]| {
            end += own.len();
            (own[0].label.clone(), end - own.len()..end)
        };
        self.recipe.terms.chunk_by(|a, b| a.label == b.label).map(place).collect()
    }
}

impl Fit {
    /// The test of each term, by the covariances that the intervals use.
    pub fn term_tests(&self) -> Vec<TermTest> {
        let matrix = if self.robust_limits { self.robust_covariance() } else { self.covariance() };
        let is_corrected = self.interval_basis == IntervalBasis::Corrected;
        let test = |range: Range<usize>| {
            let (own, size) = (&self.parameters[range.clone()], range.len());
            let covariance = |a: usize, b: usize| matrix.rows()[range.start + a][range.start + b];
            let se = |k: usize| covariance(k, k).map(f64::sqrt);
            let ratio = |k: usize| {
                let (recipe, se) =
                    (&self.state.recipe, if is_corrected { own[k].corrected_se } else { se(k) });
                let span = recipe.terms[range.start + k].range;
                own[k].p_value.and(Some(
                    recipe.link.wald_distance(own[k].estimate? * span, 0.0) / (span * se?),
                ))
            };
            let ratios: Vec<f64> = (0..size).map(ratio).collect::<Option<_>>()?;
            let correlation =
                |k: usize| Some(covariance(k / size, k % size)? / (se(k / size)? * se(k % size)?));
            let correlations: Vec<f64> =
                (0..size * size).map(correlation).collect::<Option<_>>()?;
            let (statistic, df) = (dot(&ratios, &solve(&correlations, &ratios).ok()?), size as f64);
            let least =
                own.iter().filter_map(|own| own.df).reduce(f64::min).filter(|_| is_corrected);
            Some((
                statistic,
                least.map_or(chi_squared_tail(statistic, df), |least| {
                    fisher_tail(statistic / df, df, least)
                }),
            ))
        };
        let row = |(name, range): (String, Range<usize>)| {
            let (df, (statistic, p_value)) = (range.len(), test(range).unzip());
            TermTest { name, statistic, df, p_value }
        };
        self.state.term_ranges().into_iter().map(row).collect()
    }
}
