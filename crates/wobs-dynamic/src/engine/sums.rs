//! Long sums that keep their digits, and whose value does not depend on the number of threads.

use rayon::prelude::*;
use wobs_data::{Cancellation, Cancelled};
use wobs_math::newton::Evaluation;

use super::spells::Spell;

/// The items of one task: enough to outweigh the cost of handing it to a thread.
pub const CHUNK: usize = 1 << 14;

/// A sum with the rounding errors of its additions, which gives it about 32 digits.
///
/// Risk sets are differences of running sums, and units' rates can be many powers of ten apart.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compensated {
    rounded: f64,
    error: f64,
}

impl Compensated {
    /// Knuth's two-sum.
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        let sum: f64 = self.rounded + value;
        let taken: f64 = sum - self.rounded;
        self.error += (self.rounded - (sum - taken)) + (value - taken);
        self.rounded = sum;
    }

    #[inline(always)]
    pub fn absorb(&mut self, other: Compensated) {
        self.add(other.rounded);
        self.error += other.error;
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        self.rounded + self.error
    }

    #[inline(always)]
    pub fn since(self, earlier: Compensated) -> f64 {
        (self.rounded - earlier.rounded) + (self.error - earlier.error)
    }
}

/// `each` of `0..count`.
pub fn tabulate<T: Send>(count: usize, each: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    if count <= 2 * CHUNK {
        return (0..count).map(each).collect();
    }
    (0..count).into_par_iter().with_min_len(CHUNK).map(each).collect()
}

/// `task` of `0..count`, where each takes a pass over `size` items.
pub fn tasks<T: Send>(
    count: usize,
    size: usize,
    task: impl Fn(usize) -> T + Sync + Send,
) -> Vec<T> {
    if size < CHUNK / 4 || count < 2 {
        return (0..count).map(task).collect();
    }
    (0..count).into_par_iter().map(task).collect()
}

/// The sum of `each` over `0..count`.
pub fn total(count: usize, each: impl Fn(usize) -> f64 + Sync + Send) -> f64 {
    let part =
        |chunk: usize| (chunk * CHUNK..count.min((chunk + 1) * CHUNK)).map(&each).sum::<f64>();
    if count <= CHUNK {
        return part(0);
    }
    tasks(count.div_ceil(CHUNK), CHUNK, part).into_iter().sum()
}

/// Where each task starts, and the last one ends, if each has whole units and about `size` spells.
pub fn parts_of_units(spells: &[Spell], size: usize) -> Vec<usize> {
    let mut parts: Vec<usize> = vec![0];
    for index in 1..spells.len() {
        if spells[index].unit != spells[index - 1].unit && index >= parts[parts.len() - 1] + size {
            parts.push(index);
        }
    }
    parts.push(spells.len());
    parts
}

/// Adds one task's part of a likelihood to the whole.
pub fn absorb(whole: &mut Evaluation, part: &Evaluation) {
    whole.value += part.value;
    whole.gradient.iter_mut().zip(&part.gradient).for_each(|(sum, term)| *sum += term);
    whole.information.iter_mut().zip(&part.information).for_each(|(sum, term)| *sum += term);
}

/// The symmetric matrix with the given lower triangle.
pub fn symmetric(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut matrix: Vec<f64> = vec![0.0; size * size];
    for row in 0..size {
        for column in 0..=row {
            matrix[row * size + column] = entry(row, column);
            matrix[column * size + row] = matrix[row * size + column];
        }
    }
    matrix
}

/// The same where each entry is a pass over the data.
pub fn symmetric_sums(
    size: usize,
    cancellation: &Cancellation,
    sum: impl Fn(usize, usize) -> f64,
) -> Result<Vec<f64>, Cancelled> {
    let matrix: Vec<f64> =
        symmetric(size, |a, b| if cancellation.is_cancelled() { 0.0 } else { sum(a, b) });
    cancellation.check().map(|()| matrix)
}

/// Visits points and weights that sum a function over 0, 1, …, `count` − 1, for a function like
/// ln(j + c) or 1/(j + c)² with c ≥ 0, in time logarithmic in `count`.
///
/// The first thousand or so terms are visited one by one. Later ones go in blocks under the
/// two-point Gauss rule of the discrete uniform law, whose relative error is below 1e-10.
#[inline]
pub fn over_counts(count: f64, mut visit: impl FnMut(f64, f64)) {
    /// A block is at most this share of its distance from 0.
    const BLOCK_SHARE: f64 = 1.0 / 512.0;
    let mut first: f64 = 0.0;
    while first < count {
        let size: f64 = (first * BLOCK_SHARE).min(count - first);
        if size < 2.0 {
            visit(first, 1.0);
            first += 1.0_f64.max(first * f64::EPSILON);
        } else {
            let size: f64 = size.floor();
            let (middle, spread) =
                (first + (size - 1.0) / 2.0, ((size * size - 1.0) / 12.0).sqrt());
            visit(middle - spread, size / 2.0);
            visit(middle + spread, size / 2.0);
            first += size;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_term_survives_a_large_one() {
        let mut sum = Compensated::default();
        [1e20, 0.1, -1e20].into_iter().for_each(|value| sum.add(value));
        assert_eq!(sum.value(), 0.1);
    }

    #[test]
    fn blocks_sum_as_single_terms_do() {
        let (mut harmonic, mut visits) = (0.0, 0);
        over_counts(1e12, |j, weight| {
            harmonic += weight / (j + 1.0);
            visits += 1;
        });
        assert!((harmonic - 1e12_f64.ln() - 0.5772156649020329).abs() < 1e-10, "{harmonic}");
        assert!(visits < 30_000);
    }
}
