//! The time map that takes one period of the residual to its new length and shape.

use crate::engine::dsp::Walk;

/// The two ends, and the three between a period's four phases.
const MAX_KNOTS: usize = 5;
/// A part of the period any shorter has no length but for rounding, and no slope.
const SHORTEST_PART_SHARE: f64 = 1e-6;
/// A part that ends past this is the last, though parts too short to count may follow it.
const END_SHARE: f64 = 1.0 - 1e-5;

/// A rising, piecewise straight map from (0, 0) to (1, 1): from the share of the output's period
/// that has passed to that of the input's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    knots: [(f64, f64); MAX_KNOTS],
    len: usize,
}

impl Warp {
    /// Through these knots, which lie between the two ends, in order.
    pub fn through(inner: &[(f64, f64)]) -> Self {
        let mut knots = [(1.0, 1.0); MAX_KNOTS];
        knots[0] = (0.0, 0.0);
        knots[1..=inner.len()].copy_from_slice(inner);
        Self {
            knots,
            len: inner.len() + 2,
        }
    }

    /// The knots at the ends of each straight part that has a length.
    fn parts(&self) -> impl Iterator<Item = ((f64, f64), (f64, f64))> + Clone {
        self.knots[..self.len]
            .windows(2)
            .map(|pair| (pair[0], pair[1]))
            .filter(|(from, to)| to.0 - from.0 > SHORTEST_PART_SHARE)
    }

    /// The slope at both ends, once the corner there is rounded.
    pub fn slope_at_ends(&self) -> f64 {
        let slopes = self
            .parts()
            .map(|(from, to)| (to.1 - from.1) / (to.0 - from.0));
        0.5 * (slopes.clone().next().unwrap_or(1.0) + slopes.last().unwrap_or(1.0))
    }

    /// The position in an input `span` long, in a [`Walk`]'s units, for each frame of an output
    /// `len` long, the first of which is `offset` in. Corners are rounded over `soften` frames on
    /// each side, because a sudden change of speed is a faint click.
    pub fn positions(&self, offset: f64, len: f64, span: f64, soften: f64, out: &mut [i64]) {
        let (count, scale) = (out.len(), span * Walk::FRAME as f64);
        let index = |frame: f64| ((frame - offset + 1.0).max(0.0) as usize).min(count);
        let slope =
            |(from, to): ((f64, f64), (f64, f64))| (to.1 - from.1) / (to.0 - from.0) * scale / len;
        let mut start = 0;
        for part @ (from, to) in self.parts() {
            let end = if to.0 > END_SHARE {
                count
            } else {
                index(to.0 * len).max(start)
            };
            let into_part = start as f64 + offset - from.0 * len;
            let first = (from.1 * scale + into_part * slope(part)) as i64;
            let step = slope(part) as i64;
            for (n, out) in (0..).zip(&mut out[start..end]) {
                *out = first + n * step;
            }
            start = end;
        }
        // The periods before and after are taken to have the same shape.
        let (mut before, mut at_epoch) = (self.parts().last().map_or(0.0, slope), 0.0);
        for (x, after) in self.parts().map(|part| (part.0.0, slope(part))) {
            let height = (after - std::mem::replace(&mut before, after)) * soften / 6.0;
            for corner in [x - 1.0, x, x + 1.0]
                .map(|x| x * len)
                .into_iter()
                .filter(|_| height != 0.0)
            {
                let rounding =
                    |frame: f64| height * (1.0 - (frame - corner).abs() / soften).max(0.0).powi(3);
                let near = index(corner - soften)..index(corner + soften);
                for (n, position) in near.clone().zip(&mut out[near]) {
                    *position += rounding(n as f64 + offset) as i64;
                }
                at_epoch += rounding(0.0);
            }
        }
        // Each period has to start exactly where the last one ended, whatever their shapes.
        out.iter_mut()
            .for_each(|position| *position -= at_epoch as i64);
    }
}

/// Makes `positions` start faster by `extra`, and come back to their course within `frames`.
pub(super) fn ease_in(positions: &mut [i64], offset: f64, extra: f64, frames: f64) {
    for (position, n) in positions.iter_mut().zip(0..(frames - offset).ceil() as u32) {
        let frame = f64::from(n) + offset;
        *position += (extra * frame * (1.0 - frame / frames).powi(3) * Walk::FRAME as f64) as i64;
    }
}
