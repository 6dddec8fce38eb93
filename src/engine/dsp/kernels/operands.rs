//! What the kernels take, besides signals.

use super::lanes::LANES;

/// An interpolation table has a filter for each 2^-PHASE_BITS of a frame. With straight lines
/// between them, 64 are about as clean as the stop band, and few enough to stay in the cache.
pub(crate) const PHASE_BITS: u32 = 6;

/// Eight [`Line`]s, which is the longest filter that the kernels unroll.
pub(crate) const MAX_TAPS: usize = 64;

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

/// The shape of a crossfade.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fade {
    /// From 0 to 1.
    pub progress: f32,
    /// Progress per frame.
    pub speed: f32,
    /// Extra gain in the middle, where two unlike sounds would add up to less than either.
    pub lift: f32,
    /// A straight fade averages more of the noise in two like periods, which a skip needs. Between
    /// unlike sounds its corners would click, so there it is rounded.
    pub straightness: f32,
}

/// Sounds that another is drawn towards.
#[derive(Clone, Copy)]
pub(crate) struct Pull<'a> {
    /// It is a frame longer, since it is read between two.
    pub past: &'a [f32],
    pub future: &'a [f32],
    /// Of the earlier and the later of those two frames, and of the future.
    pub weights: [f32; 3],
}

/// A low-pass filter of one pole.
pub(crate) struct OnePole {
    /// The start of its impulse response.
    pub response: [f32; LANES],
    /// The share of an output that is left eight frames later.
    pub kept: f32,
}

impl OnePole {
    /// For a time constant in frames.
    pub fn new(frames: f64) -> Self {
        let left = |n: usize| (-(n as f64) / frames).exp();
        Self {
            response: std::array::from_fn(|n| (left(n) - left(n + 1)) as f32),
            kept: left(LANES) as f32,
        }
    }
}
