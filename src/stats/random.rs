//! Random numbers that a seed fixes on every machine and in every release.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::RngCore;

/// Each replicate of some work has a stream of its own, so that threads do not change what it draws.
pub struct Stream(Pcg64);

/// The finaliser of SplitMix64, which gives neighbouring numbers unrelated bits.
fn scrambled(number: u64) -> u64 {
    let mixed = number.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ (mixed >> 31)
}

impl Stream {
    pub fn new(seed: u64, index: u64) -> Self {
        let wide = |high: u64, low: u64| u128::from(scrambled(high)) << 64 | u128::from(scrambled(low));
        let both = scrambled(seed) ^ index;
        Self(Pcg64::new(wide(both, seed), wide(index, !both)))
    }

    /// The stream as it will be after so many more numbers.
    pub fn skipping(&self, count: usize) -> Self {
        let mut generator = self.0.clone();
        generator.advance(count as u128);
        Self(generator)
    }

    /// Strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// One of 0 to `count` − 1. No value is favoured by more than `count` in 2⁶⁴.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}
