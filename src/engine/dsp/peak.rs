//! Maxima: of a block, and between samples.

use super::kernels::LANES;

/// A peak rises by at most twice what its parabola does, however sharp it looks in noise.
const LEAST_BLUNTNESS_SHARE: f32 = 0.5;

/// Unlike `max`, it vectorises.
#[inline(always)]
pub(crate) fn higher(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// The largest magnitude.
pub(crate) fn highest(samples: &[f32]) -> f32 {
    // In lanes, so that it vectorises.
    let (rows, rest) = samples.as_chunks::<LANES>();
    let peaks = rows.iter().fold([0.0; LANES], |peaks, row| {
        std::array::from_fn(|n| higher(peaks[n], row[n].abs()))
    });
    (peaks.into_iter().chain(rest.iter().map(|x| x.abs()))).fold(0.0, higher)
}

pub(crate) struct Peak {
    /// From the middle sample, within half a sample.
    pub offset: f32,
    pub height: f32,
}

impl Peak {
    /// The top of the parabola through three samples, or the middle one if that is not the highest.
    pub fn through(before: f32, at: f32, after: f32) -> Self {
        let curvature = 2.0 * at - before - after;
        let is_peak = at >= before && at >= after && curvature > 0.0;
        let offset = if is_peak {
            0.5 * (after - before) / curvature
        } else {
            0.0
        };
        // A parabola falls short of a sharp correlation peak, which is nearer a cosine in shape.
        let bluntness = if at > 0.0 {
            (1.0 - 0.25 * curvature / at).max(LEAST_BLUNTNESS_SHARE)
        } else {
            1.0
        };
        Self {
            offset,
            height: at + 0.25 * (after - before) * offset / bluntness,
        }
    }

    /// The same on a cosine, which is what a peak is once its period is only a few samples.
    pub fn of_cosine([before, at, after]: [f32; 3]) -> Self {
        let step = ((before + after) / (2.0 * at)).clamp(-0.99, 0.99).acos();
        let sine = (after - before) / (2.0 * step.sin());
        Self {
            offset: sine.atan2(at) / step,
            height: sine.hypot(at),
        }
    }

    /// The same with one more sample on each side, which gets the height of a sharp peak right.
    pub fn through_five(first: f32, [before, at, after]: [f32; 3], last: f32) -> Self {
        let Self { offset: x, .. } = Self::through(before, at, after);
        let (slope, curve) = (0.5 * (after - before), before + after - 2.0 * at);
        let third = 0.5 * (last - first) - 2.0 * slope;
        let fourth = first + last - 2.0 * at - 4.0 * curve;
        let beyond = (x * x - 1.0) * (third / 6.0 + x * fourth / 24.0);
        Self {
            offset: x,
            height: at + x * (slope + 0.5 * x * curve + beyond),
        }
    }
}
