//! Two registers of NEON. Rust never fuses a multiply and an add unasked, so plain arrays would take
//! two instructions for each.

use std::arch::aarch64::*;

use super::{LANES, Lanes, Line};

#[derive(Clone, Copy)]
pub struct Neon(float32x4_t, float32x4_t);

// SAFETY, of each block here: every 64-bit ARM that runs an operating system has NEON.
impl Lanes for Neon {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        let half = unsafe { vdupq_n_f32(value) };
        Self(half, half)
    }

    #[inline(always)]
    fn load(values: &[f32; LANES]) -> Self {
        unsafe { Self(vld1q_f32(values.as_ptr()), vld1q_f32(values[4..].as_ptr())) }
    }

    #[inline(always)]
    fn taps(line: &Line, place: u32) -> Self {
        Self::load(&line.0[0])
            .add_product(Self::load(&line.0[1]), Self::splat(f32::from_bits(place)))
    }

    #[inline(always)]
    fn to_array(self) -> [f32; LANES] {
        unsafe { std::mem::transmute([self.0, self.1]) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        unsafe { Self(vaddq_f32(self.0, other.0), vaddq_f32(self.1, other.1)) }
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        unsafe { Self(vsubq_f32(self.0, other.0), vsubq_f32(self.1, other.1)) }
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        unsafe { Self(vmulq_f32(self.0, other.0), vmulq_f32(self.1, other.1)) }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        unsafe { Self(vminq_f32(self.0, other.0), vminq_f32(self.1, other.1)) }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        unsafe { Self(vmaxq_f32(self.0, other.0), vmaxq_f32(self.1, other.1)) }
    }

    #[inline(always)]
    fn add_product(self, a: Self, b: Self) -> Self {
        unsafe { Self(vfmaq_f32(self.0, a.0, b.0), vfmaq_f32(self.1, a.1, b.1)) }
    }

    #[inline(always)]
    fn if_within(self, least: Self, most: Self) -> Self {
        let half = |x, least, most| unsafe {
            let within = vandq_u32(vcageq_f32(x, least), vcaleq_f32(x, most));
            vreinterpretq_f32_u32(vandq_u32(vreinterpretq_u32_f32(x), within))
        };
        Self(half(self.0, least.0, most.0), half(self.1, least.1, most.1))
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> u32 {
        /// Each lane's bit.
        const BITS: [u16; LANES] = [1, 2, 4, 8, 16, 32, 64, 128];
        unsafe {
            let (low, high) = (vcgtq_f32(self.0, other.0), vcgtq_f32(self.1, other.1));
            let greater = vmovn_high_u32(vmovn_u32(low), high);
            vaddvq_u16(vandq_u16(greater, vld1q_u16(BITS.as_ptr()))).into()
        }
    }

    #[inline(always)]
    fn delayed<const BY: usize>(self, before: Self) -> Self {
        unsafe {
            match BY {
                1 => Self(
                    vextq_f32::<3>(before.1, self.0),
                    vextq_f32::<3>(self.0, self.1),
                ),
                2 => Self(
                    vextq_f32::<2>(before.1, self.0),
                    vextq_f32::<2>(self.0, self.1),
                ),
                _ => Self(before.1, self.0),
            }
        }
    }

    #[inline(always)]
    fn sums([a, b, c, d, e, f, g, h]: [Self; LANES]) -> Self {
        unsafe {
            let two = |a: Self, b: Self| vpaddq_f32(vaddq_f32(a.0, a.1), vaddq_f32(b.0, b.1));
            Self(
                vpaddq_f32(two(a, b), two(c, d)),
                vpaddq_f32(two(e, f), two(g, h)),
            )
        }
    }
}
