//! Remembers the last few answers of a pure function, so that many callers share its work.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The bits of a slot's index. 256 answers outlast the latest harmony voice in the highest singer.
const SLOT_BITS: u32 = 8;
/// 2^64 over the golden ratio, which spreads a row of keys evenly over the slots.
const SPREAD_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Each slot is a key and its answer. One thread uses them: they are atomic only because a `Cell`
/// would keep an engine from being `Sync`.
pub(crate) struct Memo(Box<[[AtomicU64; 4]]>);

impl Memo {
    pub fn new() -> Self {
        Self((0..1 << SLOT_BITS).map(|_| Default::default()).collect())
    }

    pub fn clear(&mut self) {
        self.0.fill_with(Default::default);
    }

    /// `key` is not all 0, and stands for all that the `answer` depends on.
    #[inline(always)]
    pub fn get(&self, key: [u64; 3], answer: impl FnOnce() -> [f32; 2]) -> [f32; 2] {
        let slot = (key[0] ^ key[1]).wrapping_mul(SPREAD_RATIO) >> (64 - SLOT_BITS);
        let [known @ .., bits] = &self.0[slot as usize];
        if (0..3).any(|n| known[n].load(Relaxed) != key[n]) {
            let [low, high] = answer().map(|part| u64::from(part.to_bits()));
            (0..3).for_each(|n| known[n].store(key[n], Relaxed));
            bits.store(high << 32 | low, Relaxed);
        }
        [0, 32].map(|shift| f32::from_bits((bits.load(Relaxed) >> shift) as u32))
    }
}
