//! One register of AVX2, with fused multiply-add.

use std::arch::x86_64::*;

use super::{LANES, Lanes, Line};

#[derive(Clone, Copy)]
pub struct Avx2(__m256);

// SAFETY, of each block here: `Kernels` uses this type only after it has detected AVX2 and FMA.
impl Lanes for Avx2 {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(unsafe { _mm256_set1_ps(value) })
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        Self(unsafe { _mm256_loadu_ps(values.as_ptr()) })
    }

    #[inline(always)]
    fn taps(line: &Line, place: u32) -> Self {
        unsafe {
            let pairs = _mm256_load_si256(line.0.as_ptr().cast());
            Self(_mm256_cvtepi32_ps(_mm256_madd_epi16(
                pairs,
                _mm256_set1_epi32(place as i32),
            )))
        }
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        unsafe { std::mem::transmute(self.0) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(unsafe { _mm256_add_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(unsafe { _mm256_sub_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(unsafe { _mm256_mul_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        Self(unsafe { _mm256_fmadd_ps(a.0, b.0, self.0) })
    }

    #[inline(always)]
    fn if_within(self, least: Self, most: Self) -> Self {
        unsafe {
            let size = _mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0);
            let within = _mm256_and_ps(
                _mm256_cmp_ps::<_CMP_GE_OQ>(size, least.0),
                _mm256_cmp_ps::<_CMP_LE_OQ>(size, most.0),
            );
            Self(_mm256_and_ps(self.0, within))
        }
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> u32 {
        unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(self.0, other.0)) as u32 }
    }

    #[inline(always)]
    fn delayed<const BY: usize>(self, before: Self) -> Self {
        unsafe {
            let half = _mm256_permute2f128_ps::<0x21>(before.0, self.0);
            let [high, low] = [_mm256_castps_si256(self.0), _mm256_castps_si256(half)];
            Self(match BY {
                1 => _mm256_castsi256_ps(_mm256_alignr_epi8::<12>(high, low)),
                2 => _mm256_castsi256_ps(_mm256_alignr_epi8::<8>(high, low)),
                _ => half,
            })
        }
    }

    #[inline(always)]
    fn totals(self, other: Self) -> [f32; 2] {
        unsafe {
            let [a, b] = [self.0, other.0];
            let a = _mm_add_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps::<1>(a));
            let b = _mm_add_ps(_mm256_castps256_ps128(b), _mm256_extractf128_ps::<1>(b));
            let both = _mm_add_ps(_mm_unpacklo_ps(a, b), _mm_unpackhi_ps(a, b));
            let both = _mm_add_ps(both, _mm_movehl_ps(both, both));
            [_mm_cvtss_f32(both), _mm_cvtss_f32(_mm_movehdup_ps(both))]
        }
    }

    #[inline(always)]
    fn sums([a, b, c, d, e, f, g, h]: [Self; LANES]) -> Self {
        unsafe {
            // Shuffles and plain adds, because the horizontal add is slow on most processors.
            let two = |a: Self, b: Self| {
                _mm256_add_ps(_mm256_unpacklo_ps(a.0, b.0), _mm256_unpackhi_ps(a.0, b.0))
            };
            let four = |ab, cd| {
                _mm256_add_ps(
                    _mm256_shuffle_ps::<0x44>(ab, cd),
                    _mm256_shuffle_ps::<0xEE>(ab, cd),
                )
            };
            let (first, last) = (four(two(a, b), two(c, d)), four(two(e, f), two(g, h)));
            let low = _mm256_permute2f128_ps::<0x20>(first, last);
            let high = _mm256_permute2f128_ps::<0x31>(first, last);
            Self(_mm256_add_ps(low, high))
        }
    }
}
