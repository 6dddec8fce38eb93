//! Turns two grains of the residual into one period of sound.

use super::glottis::Opening;
use super::tract::Tract;
use super::warp::{Warp, ease_in};
use crate::engine::dsp::{Fade, Format, Kernels, Ring, Walk, padded, smoothstep};
use crate::engine::voice::resampler::Resampler;
use crate::engine::voice::scene::Scene;

/// What a read of the residual can reach on either side of a period: half an interpolation filter,
/// and the rounding of corners.
pub(super) const MARGIN_FRAMES: usize = 48;
/// A corner of the warp is rounded over this on each side: a few frames, and less than the shortest
/// phase.
const SOFTEN_MS: f64 = 0.1;
/// A change of speed at an epoch is spread over this: no click, and about the highest voice's
/// period.
const EASE_MS: f64 = 1.0;
/// The fade from one fit to the next: no click, and over before the next fit is due.
const HANDOVER_S: f64 = 0.002;

/// The period after one epoch and the period before the next.
#[derive(Clone, Copy)]
pub(super) struct Grains {
    pub starts: [f64; 2],
    pub period: f64,
    /// Each is read through this, to be `width` long.
    pub warp: Warp,
    pub opening: Opening,
    pub width: f64,
    /// The time between the two epochs in the output, and from the first to the next whole frame.
    pub len: f64,
    pub offset: f64,
    /// How fast the residual was being read at the end of the period before.
    pub speed_before: f64,
}

impl Grains {
    /// How fast the residual is read at an epoch.
    pub fn speed(&self) -> f64 {
        self.warp.slope_at_ends() * self.period / self.width
    }

    /// The whole frames in the first `time` of the period.
    fn frames(&self, time: f64) -> usize {
        (time - self.offset).ceil().max(0.0) as usize
    }
}

pub(super) struct Synthesiser {
    kernels: Kernels,
    tract: Tract,
    /// The fit before, and for each channel the start of the period as that would make it.
    old_tract: Tract,
    heads: Box<[Box<[f32]>]>,
    /// For each channel, the tract's memory and then the `count` frames just made.
    work: Box<[Box<[f32]>]>,
    count: usize,
    residual: Box<[f32]>,
    grain: Box<[f32]>,
    positions: Box<[i64]>,
}

impl Synthesiser {
    /// For periods of up to `longest_in` frames in the input and `longest_out` in the output.
    pub fn new(format: Format, longest_in: usize, longest_out: usize) -> Self {
        let tract = Tract::new(format);
        let per_channel = |len: usize| {
            (0..format.channels)
                .map(|_| vec![0.0; len].into())
                .collect()
        };
        Self {
            kernels: Kernels::fastest(),
            old_tract: Tract::new(format),
            heads: per_channel(format.frames(HANDOVER_S)),
            work: per_channel(tract.order + longest_out),
            tract,
            count: 0,
            residual: vec![0.0; padded(longest_in + 2 * MARGIN_FRAMES)].into(),
            grain: vec![0.0; longest_out].into(),
            positions: vec![0; longest_out].into(),
        }
    }

    /// Goes on from the input itself, as it is up to frame `end`.
    pub fn start(&mut self, scene: &Scene, end: i64) {
        let order = self.tract.order;
        for (work, audio) in self.work.iter_mut().zip(scene.input.history.channels()) {
            work[..order].copy_from_slice(audio.slice(end - order as i64, order));
        }
        self.count = 0;
    }

    /// See [`Tract::fit`].
    pub fn refit(&mut self, audio: &Ring<f32>, centre: f64, period: f64, levelling: f64) {
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        self.tract.fit(audio, centre, period, levelling);
    }

    pub fn residual(&mut self, audio: &Ring<f32>, start: i64, len: usize) -> &[f32] {
        self.tract
            .whiten(audio, start, &mut self.residual[..padded(len)]);
        &self.residual[..len]
    }

    /// The period last made.
    pub fn period(&self, channel: usize) -> &[f32] {
        &self.work[channel][self.tract.order..][..self.count]
    }

    pub fn silence(&mut self) {
        self.work.iter_mut().for_each(|work| work.fill(0.0));
    }

    /// Makes the next period. To hand over is to start it with the fit before, and fade to this one.
    pub fn make(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        grains: &Grains,
        hands_over: bool,
    ) {
        let order = self.tract.order;
        for work in &mut self.work {
            work.copy_within(self.count..self.count + order, 0);
            // The tiny addend keeps a silent channel's memory out of denormals.
            work[..order]
                .iter_mut()
                .for_each(|x| *x = (*x + 1e-18) - 1e-18);
        }
        self.count = grains.frames(grains.len);
        let fade = if hands_over {
            self.count.min(self.heads[0].len())
        } else {
            0
        };
        if hands_over {
            std::mem::swap(&mut self.tract, &mut self.old_tract);
            self.synthesise(scene, resampler, grains);
            std::mem::swap(&mut self.tract, &mut self.old_tract);
            for (head, work) in self.heads.iter_mut().zip(&self.work) {
                head[..fade].copy_from_slice(&work[order..][..fade]);
            }
        }
        self.synthesise(scene, resampler, grains);
        for (head, work) in self.heads.iter().zip(&mut self.work) {
            Fade::new(fade as f64, 1.0).apply(0, &head[..fade], &mut work[order..][..fade]);
        }
    }

    /// Fades the first grain's residual out and the second's in, and colours their sum.
    fn synthesise(&mut self, scene: &Scene, resampler: &Resampler, grains: &Grains) {
        let Grains {
            warp,
            opening,
            starts,
            period,
            width,
            len,
            offset,
            speed_before,
        } = *grains;
        let (order, fade) = (self.tract.order, width.min(len));
        let end = order + padded(self.count);
        self.work
            .iter_mut()
            .for_each(|work| work[order..end].fill(0.0));
        // Where each grain begins, which frames of it are heard, and where it is at full level.
        let places = [
            (0.0, 0..grains.frames(fade), 0.0),
            (len - width, grains.frames(len - fade)..self.count, len),
        ];
        for (start, (begins, heard, centre)) in starts.into_iter().zip(places) {
            let positions = &mut self.positions[..padded(heard.len())];
            let time = heard.start as f64 + offset;
            let soften = (SOFTEN_MS * scene.ms).min(width / 2.0);
            warp.positions(time - begins, width, period, soften, positions);
            if centre == 0.0 {
                let ease = (EASE_MS * scene.ms).min(fade);
                ease_in(positions, offset, speed_before - grains.speed(), ease);
            }
            let first = start.floor() as i64 - MARGIN_FRAMES as i64;
            let origin = ((start - first as f64) * Walk::FRAME as f64) as i64;
            let residual = &mut self.residual[..padded(period as usize + 2 * MARGIN_FRAMES)];
            let grain = &mut self.grain[..positions.len()];
            let (from_centre, step) = ((time - centre) as f32, 1.0 / fade as f32);

            for (work, audio) in self.work.iter_mut().zip(scene.input.history.channels()) {
                self.tract.whiten(audio, first, residual);
                // What lies past the input's end is stale, and differs with the block size.
                let known = (audio.end() - first).clamp(0, residual.len() as i64) as usize;
                residual[known..].fill(0.0);
                resampler.read_at(residual, origin, positions, grain);
                opening.apply(time - begins, width, grain);
                let out = &mut work[order..][heard.clone()];
                self.kernels.widely(|| {
                    for (n, (out, sample)) in out.iter_mut().zip(&*grain).enumerate() {
                        let x = ((n as i32 as f32 + from_centre) * step).abs();
                        *out += sample * (1.0 - smoothstep(x));
                    }
                });
            }
        }
        self.work
            .iter_mut()
            .for_each(|work| self.tract.colour(&mut work[..end]));
    }
}
