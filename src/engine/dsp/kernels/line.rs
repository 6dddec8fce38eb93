//! Eight taps of an interpolation filter, between two of its phases.
//!
//! An x86 processor waits for its loads here, and can weigh pairs of short numbers in one step. So
//! its lines have half the size. Others are quicker with floats.

use super::operands::{LANES, PLACE_BITS};

/// Between two phases.
const PLACES_PER_PHASE: u32 = 1 << PLACE_BITS;
/// What a weight of 1 is stored as.
const UNIT_STEPS: f64 = i16::MAX as f64;

/// Rounds a whole filter. Each tap makes up for the error of the one before, so the gain stays exact,
/// and the error is 88 dB down at a fifth of the rate, and 20 dB further at a tenth of that.
pub(crate) fn rounded(weights: &[f64]) -> Vec<i16> {
    let (mut sum, mut stored) = (0.0, 0.0);
    let next = |weight: &f64| {
        sum += weight * UNIT_STEPS;
        (sum.round() - std::mem::replace(&mut stored, sum.round())) as i16
    };
    weights.iter().map(next).collect()
}

/// Each tap at the phase before and at the one after.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Line(pub(super) [[i16; 2]; LANES]);

#[cfg(target_arch = "x86_64")]
impl Line {
    /// What the [taps](Self::taps) have to be multiplied by.
    pub(super) const GAIN: f32 = (1.0 / (UNIT_STEPS * PLACES_PER_PHASE as f64)) as f32;

    pub fn between(before: &[i16; LANES], after: &[i16; LANES]) -> Self {
        Self(std::array::from_fn(|tap| [before[tap], after[tap]]))
    }

    /// Where a `position`, in places, is between its two phases: the shares of each.
    #[inline(always)]
    pub(super) fn place(position: u32) -> u32 {
        let after = position % PLACES_PER_PHASE;
        after << 16 | (PLACES_PER_PHASE - after)
    }

    #[inline(always)]
    pub(super) fn taps(&self, place: u32) -> [f32; LANES] {
        let shares = [place % (1 << 16), place >> 16].map(|it| it as i32);
        (self.0).map(|[a, b]| (i32::from(a) * shares[0] + i32::from(b) * shares[1]) as f32)
    }
}

/// Each tap at the phase before, and how it changes from one place to the next.
#[cfg(not(target_arch = "x86_64"))]
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(super) [[f32; LANES]; 2]);

#[cfg(not(target_arch = "x86_64"))]
impl Line {
    /// Its taps need none.
    pub(super) const GAIN: f32 = 1.0;

    pub fn between(before: &[i16; LANES], after: &[i16; LANES]) -> Self {
        let [before, after] = [before, after].map(|it| it.map(|x| f64::from(x) / UNIT_STEPS));
        let slope = |tap: usize| ((after[tap] - before[tap]) / f64::from(PLACES_PER_PHASE)) as f32;
        Self([before.map(|it| it as f32), std::array::from_fn(slope)])
    }

    /// The places by which a `position` is past its phase, as the bits of a float.
    #[inline(always)]
    pub(super) fn place(position: u32) -> u32 {
        ((position % PLACES_PER_PHASE) as f32).to_bits()
    }

    #[cfg(not(target_arch = "aarch64"))]
    #[inline(always)]
    pub(super) fn taps(&self, place: u32) -> [f32; LANES] {
        std::array::from_fn(|tap| self.0[0][tap] + self.0[1][tap] * f32::from_bits(place))
    }
}
