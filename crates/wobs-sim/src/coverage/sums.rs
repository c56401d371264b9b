//! Summaries that do not depend on the order or the grouping of their terms.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

const FRACTION_BITS: u32 = 52;
/// What is subtracted from an `f64`'s exponent field when its significand is read as an integer.
const EXPONENT_BIAS: i32 = 1075;
/// Exponents that share one integer. A term then takes 85 bits, which leaves room for 2⁴² terms.
const EXPONENTS_A_BIN: u16 = 32;
/// Counts the terms that are not finite. Its power of 2 is infinite, and so then is the sum.
const OVERFLOW_BIN: u16 = 128;
/// A histogram keeps this many bits of each significand, so its bins are at most 0.1% wide.
const KEPT_BITS: u32 = 10;

/// A sum without rounding: for each range of exponents, an integer multiple of its least power of 2.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct ExactSum(BTreeMap<u16, i128>);

impl ExactSum {
    fn add(&mut self, term: f64) {
        if !term.is_finite() {
            return self.add_to(OVERFLOW_BIN, 1);
        }
        let bits: u64 = term.abs().to_bits();
        let exponent: u16 = (bits >> FRACTION_BITS) as u16;
        let leading: u64 = u64::from(exponent > 0) << FRACTION_BITS;
        let significand: u64 = leading | (bits & ((1 << FRACTION_BITS) - 1));
        let exponent: u16 = exponent.max(1);
        let size: i128 = i128::from(significand) << (exponent % EXPONENTS_A_BIN);
        self.add_to(exponent / EXPONENTS_A_BIN, if term < 0.0 { -size } else { size });
    }

    fn add_to(&mut self, bin: u16, amount: i128) {
        let total: &mut i128 = self.0.entry(bin).or_default();
        *total = total.saturating_add(amount);
    }

    fn merge(&mut self, other: &ExactSum) {
        other.0.iter().for_each(|(&bin, &amount)| self.add_to(bin, amount));
    }

    /// The sum over `count`; `None` if there are no terms or it is not finite.
    fn mean(&self, count: u64) -> Option<f64> {
        let part = |(&bin, &total): (&u16, &i128)| {
            // In two steps, since the least power of 2 is not itself an `f64`.
            let power: i32 = i32::from(bin) * i32::from(EXPONENTS_A_BIN) - EXPONENT_BIAS;
            total as f64 / count as f64 * 2_f64.powi(power / 2) * 2_f64.powi(power - power / 2)
        };
        Some(self.0.iter().map(part).fold(0.0, |sum, part| sum + part))
            .filter(|mean| count > 0 && mean.is_finite())
    }
}

/// The number of some values, their sum and the sum of their squares.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moments(u64, ExactSum, ExactSum);

impl Moments {
    pub(super) fn add(&mut self, value: f64) {
        self.0 += 1;
        self.1.add(value);
        self.2.add(value * value);
    }

    pub(super) fn merge(&mut self, other: &Moments) {
        self.0 = self.0.saturating_add(other.0);
        self.1.merge(&other.1);
        self.2.merge(&other.2);
    }

    pub(super) fn count(&self) -> u64 {
        self.0
    }

    pub(super) fn mean(&self) -> Option<f64> {
        self.1.mean(self.0)
    }

    pub(super) fn variance(&self) -> Option<f64> {
        let spread: f64 = (self.2.mean(self.0)? - self.mean()?.powi(2)).max(0.0);
        (self.0 > 1).then(|| spread * (self.0 as f64 / (self.0 - 1) as f64))
    }

    /// The standard error of the mean.
    pub(super) fn se(&self) -> Option<f64> {
        Some((self.variance()? / self.0 as f64).sqrt())
    }
}

/// Counts of values that are not negative, in narrow bins on the log scale.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Histogram(BTreeMap<u32, u64>);

impl Histogram {
    pub(super) fn add(&mut self, value: f64) {
        let bin: u64 = value.abs().to_bits() >> (FRACTION_BITS - KEPT_BITS);
        *self.0.entry(bin as u32).or_default() += 1;
    }

    pub(super) fn merge(&mut self, other: &Histogram) {
        for (&bin, &count) in &other.0 {
            let total: &mut u64 = self.0.entry(bin).or_default();
            *total = total.saturating_add(count);
        }
    }

    /// The median of `count` values, of which those that were not added are infinite.
    pub(super) fn median(&self, count: u64) -> Option<f64> {
        let mut below: u64 = 0;
        let (&bin, _) = self.0.iter().find(|(_, more)| {
            below = below.saturating_add(**more);
            below >= count.div_ceil(2)
        })?;
        let middle: u64 = (2 * u64::from(bin) + 1) << (FRACTION_BITS - KEPT_BITS - 1);
        Some(if bin == 0 { 0.0 } else { f64::from_bits(middle) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> ExactSum {
        let mut sum = ExactSum::default();
        terms.iter().for_each(|&term| sum.add(term));
        sum
    }

    #[test]
    fn nothing_is_lost_to_rounding_or_overflow() {
        assert_eq!(sum(&[1e300, 3.0, -1e300]).mean(3), Some(1.0));
        assert_eq!(sum(&[f64::MAX, f64::MAX]).mean(2), Some(f64::MAX));
        assert_eq!(sum(&[5e-324, 0.0, 5e-324]).mean(2), Some(5e-324));
        assert_eq!(sum(&[f64::INFINITY, 1.0, 2.0]).mean(3), None);
        assert_eq!(sum(&[]).mean(0), None);
    }

    #[test]
    fn the_median_counts_absent_values_as_infinite() {
        let mut histogram = Histogram::default();
        [7.0, 0.0, 1e9, 3.0, 0.1].into_iter().for_each(|value| histogram.add(value));
        assert!((histogram.median(5).unwrap() / 3.0 - 1.0).abs() < 5e-4);
        assert!((histogram.median(7).unwrap() / 7.0 - 1.0).abs() < 5e-4);
        assert_eq!(histogram.median(11), None);
    }
}
