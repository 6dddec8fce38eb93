//! A crossfade.

use std::ops::Range;

use realfft::num_traits::Float;

use super::kernels::Fade;

/// From 0 to 1, and level at both ends.
#[inline(always)]
pub(crate) fn smoothstep(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}

/// From 0 to 1 in a straight line, as `x` goes through `range`.
#[inline]
pub(crate) fn ramp<T: Float>(x: T, range: Range<T>) -> T {
    ((x - range.start) / (range.end - range.start)).clamp(T::zero(), T::one())
}

impl Fade {
    /// Keeps the power steady between two sounds whose correlation is `likeness`.
    pub fn new(frames: f64, likeness: f32) -> Self {
        let middle = 1.0 / (2.0 + 2.0 * likeness.clamp(0.0, 1.0)).sqrt();
        Self {
            progress: 0.0,
            speed: 1.0 / frames as f32,
            lift: 4.0 * (middle - 0.5),
            straightness: 0.0,
        }
    }

    pub fn straightened(self, likeness: f32) -> Self {
        Self {
            straightness: (likeness * 2.0 - 1.0).clamp(0.0, 1.0),
            ..self
        }
    }

    pub fn frames_left(&self) -> f64 {
        f64::from((1.0 - self.progress) / self.speed)
    }

    /// Blends `old` into `new`, which start `offset` frames into the tick. It is the plain formula of
    /// [`Kernels::crossfade`](super::Kernels::crossfade), and takes any length.
    #[inline(always)]
    pub fn apply(&self, offset: usize, old: &[f32], new: &mut [f32]) {
        for (index, (new, old)) in new.iter_mut().zip(old).enumerate() {
            let frame = (offset as i32 + index as i32) as f32;
            let x = self.progress + frame * self.speed;
            let x = if x < 1.0 { x } else { 1.0 };
            let x = if x > 0.0 { x } else { 0.0 };
            let smooth = smoothstep(x);
            let rise = smooth + (x - smooth) * self.straightness;
            let lift = self.lift * rise * (1.0 - rise);
            *new = *new * (rise + lift) + old * (1.0 - rise + lift);
        }
    }
}
