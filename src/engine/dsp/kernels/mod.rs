//! The vector kernels, and the choice of the fastest set that the processor has. All of the
//! engine's `unsafe` is in this folder.
//!
//! May use: nothing.

mod fetch;
mod lanes;
mod line;
mod loops;
mod operands;
#[cfg(test)]
mod tests;

pub(crate) use fetch::{LINE_BYTES, cycles, fetch, fetch_line};
pub(crate) use line::{Line, rounded};
pub(crate) use operands::{Fade, LANES, MAX_TAPS, OnePole, PHASE_BITS, Pull, Walk, padded};

/// `x as i64` for any `x` that fits. On x86 that takes seven instructions to serve the others.
#[inline(always)]
pub(crate) fn whole(x: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has SSE2.
    unsafe {
        use std::arch::x86_64::{_mm_cvttsd_si64, _mm_set_sd};
        _mm_cvttsd_si64(_mm_set_sd(x))
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        x as i64
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels {
    #[cfg(target_arch = "x86_64")]
    avx2: bool,
}

impl Kernels {
    pub fn fastest() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx2: is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
        }
    }

    /// Runs a plain loop, which the compiler may vectorise with the widest registers that there
    /// are. Rust never reorders or fuses arithmetic, so the result is the same on any.
    #[inline(always)]
    pub fn widely<R>(self, plain: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2,fma")]
            fn wide<R>(plain: impl FnOnce() -> R) -> R {
                plain()
            }
            // SAFETY: the flag is set only where both features were detected.
            return unsafe { wide(plain) };
        }
        narrow(plain)
    }
}

#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline(always))]
fn narrow<R>(plain: impl FnOnce() -> R) -> R {
    plain()
}

macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)+) => {
        impl Kernels {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self, $($arg: $type),*) $(-> $result)? {
                #[cfg(target_arch = "x86_64")]
                if self.avx2 {
                    #[target_feature(enable = "avx2,fma")]
                    fn wide($($arg: $type),*) $(-> $result)? {
                        loops::$name::<lanes::avx2::Avx2>($($arg),*)
                    }
                    // SAFETY: the flag is set only where both features were detected.
                    return unsafe { wide($($arg),*) };
                }
                #[cfg(target_arch = "aarch64")]
                {
                    // Kept whole, so that `cargo xtask cross arm` can read its instructions.
                    #[inline(never)]
                    fn neon($($arg: $type),*) $(-> $result)? {
                        loops::$name::<lanes::neon::Neon>($($arg),*)
                    }
                    neon($($arg),*)
                }
                #[cfg(not(target_arch = "aarch64"))]
                {
                    // Out of line, so that no caller has its code to step over or to prepare for.
                    #[cold]
                    #[inline(never)]
                    fn portable($($arg: $type),*) $(-> $result)? {
                        loops::$name::<lanes::portable::Portable>($($arg),*)
                    }
                    portable($($arg),*)
                }
            }
        )+}
    };
}

kernels! {
    /// The sum of `a[k] * b[k]`.
    fn dot(a: &[f32], b: &[f32]) -> f32;
    /// The dot product of `a` and `b`, and that of `b` with itself. Both are [`padded`].
    fn dot_and_energy(a: &[f32], b: &[f32]) -> [f32; 2];
    /// The sum of `values`, and that of their squares.
    fn sum_and_energy(values: &[f32]) -> [f32; 2];
    /// The largest distance of any of `values` from `centre`.
    fn highest_around(centre: f32, values: &[f32]) -> f32;
    /// Copies `values`, with 0 for each whose size is not within `sizes`. Returns whether any is. The
    /// square of either size is a normal number.
    fn copy_within_range(values: &[f32], sizes: [f32; 2], out: &mut [f32]) -> bool;
    /// `out[i]` is the dot product of `pattern` and `signal[i..]`. `out` is [`padded`].
    fn correlate(pattern: &[f32], signal: &[f32], out: &mut [f32]);
    /// `out[i]` is the dot product of `filter` and `signal[i * stride..]`. `filter` and `out` are
    /// [`padded`].
    fn decimate(filter: &[f32], signal: &[f32], stride: usize, out: &mut [f32]);
    /// Blends `old` into `new`, which are [`padded`], start `offset` frames into the fade, and share
    /// a DC offset that is not lifted.
    fn crossfade(fade: &Fade, dc: f32, offset: usize, old: &[f32], new: &mut [f32]);
    /// Adds two `sounds`, each with its gain, to `out`, which is [`padded`]. It fuses no steps, so a
    /// plain loop gives the very same.
    fn add_two(sounds: [&[f32]; 2], gains: [f32; 2], out: &mut [f32]);
    /// Adds `grain` to `out`, which is [`padded`], under a window that falls smoothly from 1 to 0 at
    /// 1 from its centre. The first value lies at `first`, and each is `step` on.
    fn add_windowed(grain: &[f32], first: f32, step: f32, out: &mut [f32]);
    /// Adds to `len` frames of `own`, which is [`padded`], its weighted distances to other sounds,
    /// through `filter`.
    fn pull(pull: &Pull, filter: &mut OnePole, len: usize, own: &mut [f32]);
    /// Lists the index of each value over `floor` that is higher than the next and no lower than the
    /// one before, as far as `out` has room, and returns their number.
    fn peaks(values: &[f32], floor: f32, out: &mut [u16]) -> usize;
    /// Filters `signal` at each step of `walk`. `table` has a filter for each phase, and `out` is
    /// [`padded`].
    fn interpolate(table: &[Line], signal: &[f32], walk: &Walk, out: &mut [f32]);
    /// The same for two channels, which share the work of finding each filter.
    fn interpolate_pair(table: &[Line], signals: [&[f32]; 2], walk: &Walk, outs: [&mut [f32]; 2]);
    /// The same at `origin` plus each of `positions`, which are in a [`Walk`]'s units.
    fn interpolate_at(table: &[Line], signal: &[f32], origin: i64, positions: &[i64], out: &mut [f32]);
    /// The same at the signal's own speed, where the phase of `position` serves every frame.
    fn delay(table: &[Line], signal: &[f32], position: i64, out: &mut [f32]);
    /// The same, times `gain` and added to `out`.
    fn add_delayed(table: &[Line], signal: &[f32], position: i64, gain: f32, out: &mut [f32]);
    /// Filters by 1 / `inverse`, in place. `inverse` is 1, then a value for each pole, then eight
    /// zeros. `samples` is an earlier output for each pole, and then a [`padded`] input.
    fn all_pole(inverse: &[f32], samples: &mut [f32]);
}
