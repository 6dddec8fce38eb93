//! Turns two grains into one period of sound.

use std::ops::Range;

use super::cue::Cue;
use super::grains::Grains;
use super::tract::{Fit, Tract};
use super::warp::ease_in;
use crate::engine::dsp::{Fade, Format, Kernels, LANES, Ring, Walk, padded, resident};
use crate::engine::voice::band_scene::BandScene;

/// What a read of the residual can reach on either side of a period: half an interpolation filter,
/// and the rounding of corners.
pub(super) const MARGIN_FRAMES: usize = 48;
/// A corner of the warp is rounded over this on each side: a few frames, and less than the shortest
/// phase.
const SOFTEN_MS: f64 = 0.1;
/// A change of speed at an epoch is spread over this: no click, and about a soprano's period.
const EASE_MS: f64 = 1.0;
/// The fade from one filter to the next: no click, and over before the next fit is due.
const HANDOVER_S: f64 = 0.002;

pub(super) struct Synthesiser {
    kernels: Kernels,
    tract: Tract,
    /// The fit before, and for each channel the start of the period as that would make it.
    old_tract: Tract,
    heads: Box<[Box<[f32]>]>,
    /// For each channel, the tract's memory and then the `count` frames just made. They are without
    /// the input's DC offset.
    work: Box<[Box<[f32]>]>,
    count: usize,
}

/// What a period is made in. Nothing in it outlasts the period, so voices share one.
pub(crate) struct Workshop {
    sound: Box<[f32]>,
    scratch: Box<[f32]>,
    residual: Box<[f32]>,
    grain: Box<[f32]>,
    positions: Box<[i64]>,
}

impl Workshop {
    /// For periods of up to `longest_in` frames in the input, and `longest_out` at a time of output.
    pub(super) fn for_periods(format: Format, longest_in: usize, longest_out: usize) -> Self {
        let tract = Tract::new(format);
        let sound = padded(longest_in + 2 * MARGIN_FRAMES) + padded(tract.order);
        Self {
            sound: resident(sound),
            scratch: resident(sound.max(tract.room_to_fit())),
            residual: resident(sound),
            grain: resident(longest_out),
            positions: resident(longest_out),
        }
    }
}

impl Synthesiser {
    /// It makes up to `longest` frames at a time.
    pub fn new(format: Format, longest: usize) -> Self {
        let tract = Tract::new(format);
        let per_channel = |len: usize| (0..format.channels).map(|_| resident(len)).collect();
        Self {
            kernels: Kernels::fastest(),
            old_tract: Tract::new(format),
            heads: per_channel(format.frames(HANDOVER_S)),
            work: per_channel(tract.order + longest + LANES),
            count: 0,
            tract,
        }
    }

    /// Goes on from the input itself, as it is up to frame `end`.
    pub fn start(&mut self, scene: &BandScene, end: i64) {
        let (order, input) = (self.tract.order, scene.input);
        let channels = input.channels.iter().zip(input.offsets());
        for (work, (audio, dc)) in self.work.iter_mut().zip(channels) {
            work[..order].copy_from_slice(audio.slice(end - order as i64, order));
            work[..order].iter_mut().for_each(|x| *x -= dc);
        }
        self.count = 0;
    }

    /// See [`Tract::fit`]. Returns whether the filter has come or gone.
    pub fn refit(&mut self, shop: &mut Workshop, audio: &Ring<f32>, fit: &Fit) -> bool {
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        self.tract
            .fit(audio, fit, &self.old_tract, &mut shop.scratch);
        self.tract.is_flat != self.old_tract.is_flat
    }

    /// See [`Tract::is_flat`].
    pub fn is_flat(&self) -> bool {
        self.tract.is_flat
    }

    pub fn residual<'a>(
        &self,
        shop: &'a mut Workshop,
        audio: &Ring<f32>,
        start: i64,
        len: usize,
    ) -> &'a [f32] {
        let order = self.tract.order;
        let sound = audio.slice(start - order as i64, padded(len) + order);
        self.tract.whiten(sound, &mut shop.residual[..padded(len)]);
        &shop.residual[..len]
    }

    /// The frames last made.
    pub fn made(&self, channel: usize) -> &[f32] {
        &self.work[channel][self.tract.order..][..self.count]
    }

    pub fn silence(&mut self) {
        self.work.iter_mut().for_each(|work| work.fill(0.0));
    }

    /// Makes these frames of a period.
    pub fn make(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains, frames: Range<usize>) {
        let order = self.tract.order;
        for work in &mut self.work {
            work.copy_within(self.count..self.count + order, 0);
            // The tiny addend keeps a silent channel's memory out of denormals.
            work[..order]
                .iter_mut()
                .for_each(|x| *x = (*x + 1e-18) - 1e-18);
        }
        self.count = frames.len();
        self.synthesise(shop, cue, grains, frames);
    }

    /// Makes the first `len` frames of a period that starts with the fit before, and fades to this one.
    pub fn hand_over(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains, len: usize) {
        let (order, fade) = (self.tract.order, len.min(self.heads[0].len()));
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        self.make(shop, cue, grains, 0..fade);
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        for (head, work) in self.heads.iter_mut().zip(&self.work) {
            head[..fade].copy_from_slice(&work[order..][..fade]);
        }
        self.count = len;
        self.synthesise(shop, cue, grains, 0..len);
        for (head, work) in self.heads.iter().zip(&mut self.work) {
            Fade::new(fade as f64, 1.0).apply(0, &head[..fade], &mut work[order..][..fade]);
        }
    }

    fn synthesise(
        &mut self,
        shop: &mut Workshop,
        cue: &Cue,
        grains: &Grains,
        frames: Range<usize>,
    ) {
        let (order, len) = (self.tract.order, padded(self.count) + LANES);
        self.work
            .iter_mut()
            .for_each(|work| work[order..][..len].fill(0.0));
        if !grains.is_scaled && grains.width >= grains.len && !self.tract.is_flat {
            self.crossfade(shop, cue, grains, frames.start);
        } else {
            self.overlap(shop, cue, grains, frames);
        }
    }

    /// Fades the first grain's residual out and the second's in, and colours their sum.
    fn overlap(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains, frames: Range<usize>) {
        let Grains {
            warp,
            opening,
            pulses,
            period,
            is_scaled,
            width,
            len,
            offset,
            speed_before,
            ..
        } = *grains;
        let Cue {
            scene, resampler, ..
        } = *cue;
        let (order, fade, input) = (self.tract.order, width.min(len), scene.input);
        let end = order + padded(self.count);
        // Where each grain begins, which frames of it are heard, and where it is at full level.
        let places = [
            (0.0, 0..grains.frames(fade), 0.0),
            (len - width, grains.frames(len - fade)..frames.end, len),
        ];
        for (pulse, (begins, heard, centre)) in pulses.into_iter().zip(places) {
            let heard = heard.start.max(frames.start)..heard.end.min(frames.end);
            if heard.is_empty() {
                continue;
            }
            let (time, is_first) = (heard.start as f64 + offset, centre == 0.0);
            let positions = &mut shop.positions[..padded(heard.len())];
            if is_scaled {
                let soften = (SOFTEN_MS * scene.ms).min(width / 2.0);
                warp.positions(time - begins, width, period, soften, positions);
                if is_first {
                    let ease = (EASE_MS * scene.ms).min(fade);
                    ease_in(positions, time, speed_before - grains.speed(), ease);
                }
            }
            let grain = &mut shop.grain[..positions.len()];
            let (from_centre, step) = ((time - centre) as f32, 1.0 / fade as f32);

            let channels = input.channels.iter().zip(input.offsets());
            for (work, (audio, &dc)) in self.work.iter_mut().zip(channels) {
                let mut read = |from: f64, out: &mut [f32]| {
                    pulse.read(resampler, audio, dc, from, out, &mut shop.scratch);
                };
                if is_scaled {
                    let residual =
                        &mut shop.residual[..padded(period as usize + 2 * MARGIN_FRAMES)];
                    let sound = &mut shop.sound[..residual.len() + padded(order)];
                    let start = if is_first { 0.0 } else { -period };
                    read(start - (MARGIN_FRAMES + order) as f64, sound);
                    self.tract.whiten(sound, residual);
                    let origin = MARGIN_FRAMES as i64 * Walk::FRAME;
                    resampler.read_at(residual, origin, positions, grain);
                    self.kernels
                        .widely(|| opening.apply(time - begins, width, grain));
                } else if self.tract.is_flat {
                    read(time - centre, grain);
                } else {
                    let sound = &mut shop.sound[..grain.len() + padded(order)];
                    read(time - centre - order as f64, sound);
                    self.tract.whiten(sound, grain);
                }
                let out = &mut work[order + heard.start - frames.start..][..grain.len()];
                self.kernels
                    .add_windowed(grain, from_centre * step, step, out);
            }
        }
        self.work
            .iter_mut()
            .for_each(|work| self.tract.colour(&mut work[..end]));
    }

    /// The same where the two grains keep their speed, and their windows add up to 1. The tract gives
    /// the second back as it was, so only the difference between them has to go through it.
    fn crossfade(&mut self, shop: &mut Workshop, cue: &Cue, grains: &Grains, done: usize) {
        let time = grains.offset + done as f64;
        let (order, count, input) = (self.tract.order, padded(self.count), cue.scene.input);
        let (from, step) = (time - order as f64, 1.0 / grains.len as f32);
        let channels = input.channels.iter().zip(input.offsets());
        for (work, (audio, &dc)) in self.work.iter_mut().zip(channels) {
            let (work, grain) = (&mut work[..order + count], &mut shop.grain[..count]);
            let [first, second] =
                [&mut shop.sound, &mut shop.residual].map(|it| &mut it[..count + padded(order)]);
            grains.pulses[0].read(cue.resampler, audio, dc, from, first, &mut shop.scratch);
            grains.pulses[1].read(
                cue.resampler,
                audio,
                dc,
                from - grains.len,
                second,
                &mut shop.scratch,
            );
            let add = |sum: &mut [f32], sign: f32| {
                self.kernels.widely(|| {
                    sum.iter_mut()
                        .zip(&*second)
                        .for_each(|(sum, x)| *sum += sign * x)
                });
            };
            add(first, -1.0);
            add(&mut work[..order], -1.0);
            self.tract.whiten(first, grain);
            (self.kernels).add_windowed(grain, time as f32 * step, step, &mut work[order..]);
            self.tract.colour(work);
            add(work, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use xtask::singer::phrase;

    use super::super::{Pitch, Shape, blend::Blend, warp::Warp};
    use super::*;
    use crate::engine::input::Input;
    use crate::engine::voice::{ratios::Glide, resampler::Resampler};

    #[test]
    fn a_crossfade_is_what_overlapping_gives() {
        let format = Format::new(48_000, 1).unwrap();
        let (mut input, resampler) = (Input::new(format, 1.0), Resampler::new(format));
        for tick in phrase(48_000, 1).samples[..24_000].chunks(format.tick()) {
            input.history.write(0, tick);
        }
        let scene = &BandScene {
            input: input.band(),
            aim: Default::default(),
            limit: 23_000.0,
            ms: format.ms(),
            is_neutral: false,
        };
        let fit = Fit {
            centre: 20_000.0,
            period: 300.0,
            dc: 0.0,
            elapsed: f64::INFINITY,
            levelling: 0.0,
            unsteadiness: 0.0,
            is_thrifty: false,
        };
        let grains = &Grains {
            pulses: [20_000.3, 20_310.8].map(Blend::one),
            period: 300.0,
            is_scaled: false,
            warp: Warp::through(&[]),
            opening: Default::default(),
            width: 300.0,
            len: 237.4,
            offset: 0.7,
            speed_before: 1.0,
            is_guess: false,
            done: 0,
            to: None,
        };
        let shop = &mut Workshop::for_periods(format, 400, 400);
        let [mut plain, mut fast] = [(); 2].map(|()| {
            let mut synthesiser = Synthesiser::new(format, 400);
            synthesiser.refit(shop, input.followed(), &fit);
            synthesiser.start(scene, 19_700);
            synthesiser.count = grains.frames(grains.len) - 30;
            synthesiser
        });
        let cue = &Cue {
            scene,
            resampler: &resampler,
            shape: &Shape::of_harmony(Pitch::Period(237.4), Glide::new().ratio),
            read: 0.0..0.0,
            source: 0.0,
            speed: 1.0,
        };
        plain.overlap(shop, cue, grains, 30..30 + plain.count);
        fast.crossfade(shop, cue, grains, 30);
        assert!(plain.made(0).iter().any(|x| x.abs() > 0.1));
        for (plain, fast) in plain.made(0).iter().zip(fast.made(0)) {
            assert!((plain - fast).abs() < 1e-4, "{fast} is not {plain}");
        }
    }
}
