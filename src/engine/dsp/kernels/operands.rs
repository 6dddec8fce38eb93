//! What the kernels take, besides signals.

/// The floats in an AVX2 register, or in two of NEON's.
pub(crate) const LANES: usize = 8;

/// An interpolation table has a filter for each 2^-PHASE_BITS of a frame. With straight lines
/// between them, 64 are about as clean as the stop band, and few enough to stay in the cache.
pub(crate) const PHASE_BITS: u32 = 6;

/// The same for the places between two phases that are told apart.
pub(crate) const PLACE_BITS: u32 = 14;

/// Eight lines, which is the longest filter that the kernels unroll.
pub(crate) const MAX_TAPS: usize = 64;

/// The length to give a kernel's output so that it covers `len` values.
pub(crate) const fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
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

/// The sounds that another is drawn towards, in a straight fade from the first set to the second.
pub(crate) struct Pull<'a> {
    /// Each is a frame longer, since it is read between two.
    pub pasts: [&'a [f32]; 2],
    /// None where their weights are 0.
    pub futures: Option<[&'a [f32]; 2]>,
    /// Of the earlier and the later of those two frames, and of the future.
    pub weights: &'a [[f32; 3]; 2],
    /// Of the fade: its progress in a frame, and the frames since it began.
    pub speed: f32,
    pub offset: usize,
}

/// A low-pass filter of one pole.
pub(crate) struct OnePole {
    /// The share of an output that is left 1, 2, 4 and 8 frames later.
    pub(super) shares: [f32; 4],
    /// The newest of each.
    pub(super) inputs: [f32; LANES],
    pub(super) outputs: [f32; LANES],
}

impl OnePole {
    /// For a time constant in frames.
    pub fn new(frames: f64) -> Self {
        Self {
            shares: [1.0, 2.0, 4.0, 8.0].map(|later: f64| (-later / frames).exp() as f32),
            inputs: [0.0; LANES],
            outputs: [0.0; LANES],
        }
    }

    /// That on each input.
    #[inline(always)]
    pub(super) fn gain(&self) -> f32 {
        1.0 - self.shares[0]
    }

    pub fn clear(&mut self) {
        (self.inputs, self.outputs) = Default::default();
    }

    /// Keeps a silence from decaying into denormals, if it is called every few milliseconds.
    pub fn settle(&mut self) {
        self.outputs = self.outputs.map(|x| (x + 1e-18) - 1e-18);
    }
}
