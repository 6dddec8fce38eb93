//! Eight floats at a time, on each kind of processor.
//!
//! May use: `line`, `operands`.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
#[cfg(not(target_arch = "aarch64"))]
pub(super) mod portable;

use super::line::Line;
pub(super) use super::operands::LANES;

pub(super) trait Lanes: Copy {
    fn splat(value: f32) -> Self;
    fn load(values: &[f32; LANES]) -> Self;
    /// Those of a `line` at a [place](Line::place), before its [gain](Line::GAIN).
    fn taps(line: &Line, place: u32) -> Self;
    fn to_array(self) -> [f32; LANES];
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// For these two, no lane is NaN.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self + a * b`
    fn add_product(self, a: Self, b: Self) -> Self;
    /// Each lane whose size is from `least` to `most`, and 0 for any other, or for NaN.
    fn if_within(self, least: Self, most: Self) -> Self;
    /// A bit for each lane in which `self` is the greater.
    fn exceeds(self, other: Self) -> u32;
    /// The eight values that start `BY` before these, where `before` leads up to them. `BY` is 1, 2 or 4.
    fn delayed<const BY: usize>(self, before: Self) -> Self;
    /// The sum of each row. A row's sum does not depend on which row it is.
    fn sums(rows: [Self; LANES]) -> Self;

    /// The sum of the lanes.
    #[inline(always)]
    fn total(self) -> f32 {
        let x = self.to_array();
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }

    /// The same for two.
    #[inline(always)]
    fn totals(self, other: Self) -> [f32; 2] {
        [self.total(), other.total()]
    }

    /// # Safety
    /// `values` has eight floats from `at`.
    #[inline(always)]
    unsafe fn load_at(values: &[f32], at: usize) -> Self {
        debug_assert!(at + LANES <= values.len());
        // SAFETY: the caller vouches for the bounds.
        Self::load(unsafe { &*values.as_ptr().add(at).cast() })
    }
}
