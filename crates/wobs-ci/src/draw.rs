//! Draws resamples of units, as the number of copies of each row.

use rand::Rng;
use rand_distr::{Binomial, Distribution};
use wobs_data::Sample;
use wobs_math::Stream;

/// A resample with events at fewer distinct ages is drawn again (Zuo 2010, §3.4.2).
pub(crate) const LEAST_EVENT_AGES: usize = 3;
/// A sample with enough events gives a good resample at least one time in five, so this many tries
/// all fail less than once in 10⁹.
const MAX_REDRAWS: u64 = 100;
/// One random word gives as many indices as have at most this many combinations, so that it is
/// rejected less than once in 256.
const COMBINATIONS: u64 = 1 << 56;

pub(crate) struct UnitSampler<'a> {
    sample: &'a Sample,
    /// The rows that stand for one unit.
    singles: Vec<u32>,
    /// The other rows, with their copies.
    weighted_rows: Vec<(usize, u64)>,
    unseen: u64,
    total: u64,
    indices_per_word: u64,
    combinations: u64,
    /// A word is rejected if what it leaves over is less than this.
    rejected: u64,
}

impl<'a> UnitSampler<'a> {
    pub(crate) fn new(sample: &'a Sample, unseen: u64) -> UnitSampler<'a> {
        let copies = || sample.units().map(|unit| unit.copies()).enumerate();
        let singles: Vec<u32> =
            copies().filter(|(_, copies)| *copies == 1).map(|(row, _)| row as u32).collect();
        let base: u64 = singles.len().max(2) as u64;
        let indices_per_word: u32 = COMBINATIONS.ilog(base);
        let combinations: u64 = base.pow(indices_per_word);
        UnitSampler {
            sample,
            weighted_rows: copies().filter(|(_, copies)| *copies > 1).collect(),
            unseen,
            total: sample.unit_count().saturating_add(unseen),
            indices_per_word: u64::from(indices_per_word),
            combinations,
            rejected: combinations.wrapping_neg() % combinations,
            singles,
        }
    }

    /// Draws one resample into `copies`, and tells how many were thrown away first.
    pub(crate) fn draw(&self, stream: &mut Stream, copies: &mut [u64]) -> u64 {
        for redraws in 0..MAX_REDRAWS {
            self.draw_any(stream, copies);
            if self.has_enough_events(copies) {
                return redraws;
            }
        }
        MAX_REDRAWS
    }

    /// A multinomial draw: a binomial for each weighted row, and then the rest one by one.
    fn draw_any(&self, stream: &mut Stream, copies: &mut [u64]) {
        copies.fill(0);
        let (mut draws, mut pool) = (self.total, self.total);
        let mut take = |size: u64| {
            let binomial = Binomial::new(draws, (size as f64 / pool as f64).min(1.0));
            let taken: u64 = binomial.map_or(0, |binomial| binomial.sample(stream));
            (draws, pool) = (draws - taken, pool.saturating_sub(size));
            taken
        };
        if self.unseen > 0 {
            take(self.unseen);
        }
        for &(row, size) in &self.weighted_rows {
            copies[row] = take(size);
        }
        if self.singles.is_empty() {
            return;
        }
        // Several exactly uniform indices from one word (Brackett-Rozinsky and Lemire 2025).
        let (singles, is_plain) = (self.singles.as_slice(), self.weighted_rows.is_empty());
        let mut local: Stream = stream.clone();
        while draws > 0 {
            let mut word: u64 = local.next_u64();
            if word.wrapping_mul(self.combinations) < self.rejected {
                continue;
            }
            let batch: u64 = draws.min(self.indices_per_word);
            for _ in 0..batch {
                let product: u128 = u128::from(word) * singles.len() as u128;
                let index: usize = (product >> 64) as usize;
                copies[if is_plain { index } else { singles[index] as usize }] += 1;
                word = product as u64;
            }
            draws -= batch;
        }
        *stream = local;
    }

    fn has_enough_events(&self, copies: &[u64]) -> bool {
        let mut seen = [u32::MAX; LEAST_EVENT_AGES];
        let mut count: usize = 0;
        self.sample.timeline().entries.iter().any(|entry| {
            if copies[entry.unit as usize] > 0 && !seen.contains(&entry.slot) {
                seen[count] = entry.slot;
                count += 1;
            }
            count == LEAST_EVENT_AGES
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_have_the_multinomial_means_and_variances() {
        let mut builder = Sample::builder();
        let sizes = [1, 5, 1, 1, 12];
        for size in sizes {
            let unit = builder.unit("");
            builder.copies(unit, size).window(unit, 0.0, 1.0);
        }
        let sample = builder.build().unwrap();
        let (sampler, draws) = (UnitSampler::new(&sample, 10), 40_000);
        let (mut stream, mut copies) = (wobs_math::stream(1, &[]), [0; 5]);
        let (mut sums, mut squares) = ([0.0; 5], [0.0; 5]);
        for _ in 0..draws {
            sampler.draw_any(&mut stream, &mut copies);
            for row in 0..5 {
                let deviation = copies[row] as f64 - sizes[row] as f64;
                sums[row] += deviation / draws as f64;
                squares[row] += deviation * deviation / draws as f64;
            }
        }
        for row in 0..5 {
            let variance = sizes[row] as f64 * (1.0 - sizes[row] as f64 / 30.0);
            assert!(sums[row].abs() < 4.0 * (variance / draws as f64).sqrt());
            assert!((squares[row] / variance - 1.0).abs() < 0.04);
        }
    }
}
