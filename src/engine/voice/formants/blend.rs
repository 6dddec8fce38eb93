//! A weighted mean of neighbouring pulses, which stands for the sound between them.

use crate::engine::dsp::{Ring, whole};
use crate::engine::voice::resampler::Resampler;

/// A pulse with less of the weight than this is not worth reading.
const LEAST_SHARE: f32 = 0.03;

#[derive(Clone, Copy, Default)]
pub(super) struct Blend {
    /// The pulse that is nearest to the place that it stands for.
    pub nearest: f64,
    /// Each pulse's distance from that one, and its weight.
    parts: [(f64, f32); Self::MOST],
    len: usize,
}

impl Blend {
    /// Three on each side, which covers all that two octaves down leave out.
    pub const MOST: usize = 6;

    pub fn new(nearest: f64, pulses: impl Iterator<Item = (f64, f32)> + Clone) -> Self {
        let total: f32 = pulses.clone().map(|(_, weight)| weight).sum();
        let kept = pulses.filter(|&(_, weight)| weight > LEAST_SHARE * total);
        let total: f32 = kept.clone().map(|(_, weight)| weight).sum();
        let mut blend = Self::one(nearest);
        for (index, (at, weight)) in kept.enumerate() {
            (blend.parts[index], blend.len) = ((at - nearest, weight / total), index + 1);
        }
        blend
    }

    pub fn one(at: f64) -> Self {
        Self {
            nearest: at,
            parts: [(0.0, 1.0); Self::MOST],
            len: 1,
        }
    }

    /// The last of its pulses.
    pub fn last(&self) -> f64 {
        let parts = self.parts[..self.len].iter();
        self.nearest + parts.fold(f64::MIN, |last, part| last.max(part.0))
    }

    /// Takes any pulse past `latest` to be like the one a period before it.
    pub fn held_to(mut self, latest: f64, period: f64) -> Self {
        for (at, _) in &mut self.parts[..self.len] {
            *at -= period * ((self.nearest + *at - latest) / period).ceil().max(0.0);
        }
        self
    }

    /// The sound from `offset` frames after the pulse, less `dc`. `out` and `scratch` are padded.
    pub fn read(
        &self,
        resampler: &Resampler,
        audio: &Ring<f32>,
        dc: f32,
        offset: f64,
        out: &mut [f32],
        scratch: &mut [f32],
    ) {
        resampler.kernels.widely(|| out.fill(-dc));
        for &(from_nearest, weight) in &self.parts[..self.len] {
            let start = self.nearest + from_nearest + offset;
            // What lies past the input's end is stale, and differs with the block size.
            let known = whole(audio.end() as f64 - resampler.own_reach() - start).max(0) as usize;
            if known < out.len() {
                let kept = &mut scratch[known..out.len()];
                kept.copy_from_slice(&out[known..]);
                resampler.add_from(audio, start, weight, out);
                out[known..].copy_from_slice(kept);
            } else {
                resampler.add_from(audio, start, weight, out);
            }
        }
    }
}
