//! The reader's table of distinct texts.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use wobs_data::engine::Names;

/// Numbers distinct texts in the order in which they first come.
#[derive(Default)]
pub struct Dictionary {
    /// The texts, by code.
    pub names: Names,
    /// Each code with part of its text's hash, so that growing and most misses never read the text.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
    /// Short texts as integers, with their codes: files repeat a unit's name and a few event words, and
    /// an integer is compared without hashing or a call.
    recent: [(u64, u32); RECENT],
    last: Option<u32>,
}

const RECENT: usize = 32;

/// Up to seven bytes and their number, as an integer that is 0 only for no bytes.
#[inline(always)]
fn packed(text: &[u8]) -> u64 {
    let length: usize = text.len();
    // Reads that overlap cover every length with two cases and no loop.
    let bytes: u64 = match (text.first_chunk(), text.last_chunk(), text) {
        (Some(head), Some(tail), _) => {
            let [head, tail] = [head, tail].map(|four| u64::from(u32::from_le_bytes(*four)));
            head | tail << (8 * (length - 4))
        }
        (.., []) => 0,
        _ => [0, length / 2, length - 1]
            .iter()
            .fold(0, |all, &at| all | u64::from(text[at]) << (8 * at)),
    };
    bytes | (length as u64) << 56
}

impl Dictionary {
    /// The text's code, which is new if the text is.
    #[inline(always)]
    pub fn code(&mut self, text: &str) -> u32 {
        if !(1..8).contains(&text.len()) {
            return self.look_up(text);
        }
        let key: u64 = packed(text.as_bytes());
        // Fibonacci hashing.
        let place: usize =
            (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize;
        if self.recent[place].0 != key {
            self.recent[place] = (key, self.look_up(text));
        }
        self.recent[place].1
    }

    fn look_up(&mut self, text: &str) -> u32 {
        if let Some(last) = self.last {
            let known: &str = self.names.get(last as usize);
            // Files are mostly grouped by unit, and often sorted. While each text follows the one
            // before, shorter first, it is new, and no table is needed.
            match text.len().cmp(&known.len()).then_with(|| text.cmp(known)) {
                Ordering::Equal => return last,
                Ordering::Less if self.table.is_empty() => self.index_all(),
                _ => {}
            }
        }
        let next: u32 = self.names.iter().len() as u32;
        let code: u32 = if self.table.is_empty() { next } else { self.find_or_add(text, next) };
        if code == next {
            self.names.push(text);
        }
        self.last = Some(code);
        code
    }

    fn hash(&self, text: &str) -> u32 {
        self.hasher.hash_one(text.as_bytes()) as u32
    }

    fn index_all(&mut self) {
        for (name, code) in self.names.iter().zip(0..) {
            let hash: u32 = self.hash(name);
            self.table.insert_unique(spread(hash), (code, hash), |entry| spread(entry.1));
        }
    }

    fn find_or_add(&mut self, text: &str, next: u32) -> u32 {
        let hash: u32 = self.hash(text);
        let is_it =
            |entry: &(u32, u32)| entry.1 == hash && self.names.get(entry.0 as usize) == text;
        self.table
            .entry(spread(hash), is_it, |entry| spread(entry.1))
            .or_insert((next, hash))
            .get()
            .0
    }
}

/// The table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn codes_are_positions_among_the_distinct_texts(
            mut texts in prop::collection::vec("[ab\\x00]{0,3}(1234é?)?", 0..200),
            sorted in 0..200usize,
        ) {
            let sorted = sorted.min(texts.len());
            texts[..sorted].sort_by_key(|text| (text.len(), text.clone()));
            let (mut dictionary, mut seen) = (Dictionary::default(), Vec::new());
            for text in &texts {
                seen.extend((!seen.contains(&text)).then_some(text));
                prop_assert_eq!(seen[dictionary.code(text) as usize], text);
            }
        }
    }
}
