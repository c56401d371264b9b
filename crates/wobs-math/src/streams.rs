//! Random streams named by a seed and a piece of work, never by a thread.

use rand::SeedableRng;

/// The generator behind every simulation and resample.
pub type Stream = rand_pcg::Pcg64Mcg;

/// A seed for the piece of work that `path` names.
pub fn derive_seed(seed: u64, path: &[u64]) -> u64 {
    path.iter().fold(scramble(seed), |state, &step| scramble(state ^ scramble(!step)))
}

/// The stream for the piece of work that `path` names.
pub fn stream(seed: u64, path: &[u64]) -> Stream {
    Stream::seed_from_u64(derive_seed(seed, path))
}

/// The SplitMix64 output function (Steele, Lea and Flood 2014): near inputs give unrelated outputs.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
