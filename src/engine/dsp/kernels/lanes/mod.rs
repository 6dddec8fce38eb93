//! Eight floats at a time, on each kind of processor.
//!
//! May use: nothing.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
#[cfg(not(target_arch = "aarch64"))]
pub(super) mod portable;

/// The floats in an AVX2 register, or in two of NEON's.
pub(crate) const LANES: usize = 8;

pub(super) trait Lanes: Copy {
    fn splat(value: f32) -> Self;
    fn load(values: &[f32; LANES]) -> Self;
    fn to_array(self) -> [f32; LANES];
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// For these two, no lane is NaN.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self + a * b`
    fn add_product(self, a: Self, b: Self) -> Self;
    /// A bit for each lane in which `self` is the greater.
    fn exceeds(self, other: Self) -> u32;
    /// The sum of each row. A row's sum does not depend on which row it is.
    fn sums(rows: [Self; LANES]) -> Self;

    /// The sum of the lanes.
    #[inline(always)]
    fn total(self) -> f32 {
        let x = self.to_array();
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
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
