//! The vector kernels, and the choice of the fastest set that the processor has. All of the
//! engine's `unsafe` is in this folder.
//!
//! May use: nothing.

mod lanes;
mod loops;
#[cfg(test)]
mod tests;

pub(crate) use lanes::LANES;

/// An interpolation table has a filter for each 2^-PHASE_BITS of a frame. With straight lines
/// between them, 64 are about as clean as the stop band, and few enough to stay in the cache.
pub(crate) const PHASE_BITS: u32 = 6;

/// In a [`Walk`]'s units.
pub(crate) const UNITS_PER_PHASE: u32 = 1 << (32 - PHASE_BITS);

/// The length to give a kernel's output so that it covers `len` values.
pub(crate) const fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
}

/// Eight taps of an interpolation filter, and how they change per unit of a [`Walk`] up to the
/// next phase. It fills one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Line {
    pub weights: [f32; LANES],
    pub slopes: [f32; LANES],
}

/// A steadily accelerating read position, in 2^-32 of a frame. Whole numbers make it come out the
/// same whether it is walked in one go or in pieces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Walk {
    pub position: i64,
    pub step: i64,
    pub acceleration: i64,
}

impl Walk {
    /// The units in one frame.
    pub const FRAME: i64 = 1 << 32;

    #[inline(always)]
    pub fn after(self, steps: i64) -> Self {
        Self {
            position: self.position
                + steps * self.step
                + steps * (steps - 1) / 2 * self.acceleration,
            step: self.step + steps * self.acceleration,
            acceleration: self.acceleration,
        }
    }
}

/// The table's filter for a [`Walk`]'s position, and the units by which the position is past it.
#[inline(always)]
pub(crate) fn phase(position: i64) -> (usize, i32) {
    let fraction = position as u32;
    (
        (fraction / UNITS_PER_PHASE) as usize,
        (fraction % UNITS_PER_PHASE) as i32,
    )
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

    /// The sum of `values`, in the same order on any processor.
    pub fn sum(self, values: &[f32]) -> f32 {
        let (rows, rest) = values.as_chunks::<LANES>();
        let add =
            |sums: [f32; LANES], row: &[f32; LANES]| std::array::from_fn(|n| sums[n] + row[n]);
        let sums = self.widely(|| rows.iter().fold([0.0; LANES], add));
        sums.iter().chain(rest).sum()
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
        plain()
    }
}

macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)+) => {
        impl Kernels {$(
            $(#[$doc])*
            #[inline]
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
                loops::$name::<lanes::portable::Portable>($($arg),*)
            }
        )+}
    };
}

kernels! {
    /// The sum of `a[k] * b[k]`.
    fn dot(a: &[f32], b: &[f32]) -> f32;
    /// The dot product of `a` and `b`, and that of `b` with itself. Both are [`padded`].
    fn dot_and_energy(a: &[f32], b: &[f32]) -> [f32; 2];
    /// `out[i]` is the dot product of `pattern` and `signal[i..]`. `out` is [`padded`].
    fn correlate(pattern: &[f32], signal: &[f32], out: &mut [f32]);
    /// `out[i]` is the dot product of `filter` and `signal[i * stride..]`. `filter` and `out` are
    /// [`padded`].
    fn decimate(filter: &[f32], signal: &[f32], stride: usize, out: &mut [f32]);
    /// Lists the index of each value over `floor` that is higher than the next and no lower than the
    /// one before, as far as `out` has room, and returns their number.
    fn peaks(values: &[f32], floor: f32, out: &mut [u16]) -> usize;
    /// Filters `signal` at each step of `walk`. `table` has a filter for each phase, and `out` is
    /// [`padded`].
    fn interpolate(table: &[Line], signal: &[f32], walk: Walk, out: &mut [f32]);
    /// The same for two channels, which share the work of finding each filter.
    fn interpolate_pair(table: &[Line], signals: [&[f32]; 2], walk: Walk, outs: [&mut [f32]; 2]);
    /// The same at `origin` plus each of `positions`, which are in a [`Walk`]'s units.
    fn interpolate_at(table: &[Line], signal: &[f32], origin: i64, positions: &[i64], out: &mut [f32]);
    /// Filters by 1 / `inverse`, in place. `inverse` is 1, then a value for each pole, then eight
    /// zeros. `samples` is an earlier output for each pole, and then a [`padded`] input.
    fn all_pole(inverse: &[f32], samples: &mut [f32]);
}
