//! Makes a voice one period at a time, from grains that are centred on the input's epochs.
//!
//! Grains are cut from the residual, and filtered back through the vocal tract. They keep their own
//! speed, and so their treble, wherever they can. They are scaled in time, as in PSTS, only to close
//! a gap between them or to reshape the glottal pulse.

use super::Shape;
use super::glottis::{Glottis, Opening, Quotients};
use super::tract::Tract;
use super::warp::{Warp, ease_in};
use crate::engine::analysis::LOWEST_PITCH_HZ;
use crate::engine::fade::Fade;
use crate::engine::format::Format;
use crate::engine::kernels::{Kernels, Walk, padded};
use crate::engine::resampler::Resampler;
use crate::engine::ring::Ring;
use crate::engine::splicer::Scene;

const LONGEST_PERIOD_S: f64 = 1.05 / LOWEST_PITCH_HZ;
/// Two octaves down with the formants an octave up.
const LONGEST_SCALE: f64 = 8.0;
/// What a read of the residual can reach on either side of a period, in frames.
const MARGIN: usize = 48;
/// The furthest apart that grains two periods long are set, in periods.
const WIDEST_SPACING: f64 = 2.0;
const REFIT_MS: f64 = 4.0;
const SOFTEN_MS: f64 = 0.1;
/// How much of its distance from the closure an epoch moves each period.
const CENTRING_SPEED: f64 = 0.25;
/// A grain is centred a little before the tracker's crossing, which trails the closure.
const LEAD_PERIODS: f64 = 0.1;
const SEARCH_PERIODS: f64 = 0.2;
const EASE_MS: f64 = 1.0;
const LEVELLING_MS: f64 = 100.0;
const HANDOVER_MS: f64 = 2.0;
const LEVEL_MS: f64 = 15.0;

/// The chain of periods made so far.
#[derive(Clone, Copy)]
struct Chain {
    /// The last epoch, in the input and in the output.
    epoch: f64,
    made_to: f64,
    /// The input's period there.
    period: f64,
    /// How fast the residual was being read there.
    speed: f64,
    since_fit: f64,
    /// From 0 to 1: how much of the glottal pulse's shape is left in the residual.
    levelling: f64,
    /// The slow powers of the input and of what has been made, and the gain that matches them.
    powers: [f32; 2],
    gain: f32,
    glottis: Glottis,
}

/// The period after one epoch and the period before the next.
struct Grains {
    starts: [f64; 2],
    period: f64,
    /// Each is read through this, to be this long.
    warp: Warp,
    opening: Opening,
    width: f64,
}

impl Grains {
    /// How fast the residual is read at an epoch.
    fn speed(&self) -> f64 {
        self.warp.slope_at_ends() * self.period / self.width
    }
}

pub(super) struct Periods {
    /// For each channel, the new voice, with the formants of the input.
    pub made: Box<[Ring<f32>]>,
    chain: Chain,
    kernels: Kernels,
    tract: Tract,
    /// The fit before, and for each channel the start of the period as that would make it.
    old_tract: Tract,
    heads: Box<[Box<[f32]>]>,
    longest_period: f64,
    /// For each channel, the tract's memory and then the period being made.
    work: Box<[Box<[f32]>]>,
    residual: Box<[f32]>,
    grain: Box<[f32]>,
    positions: Box<[i64]>,
}

impl Periods {
    pub fn new(format: Format) -> Self {
        let (tract, longest_period) = (Tract::new(format), LONGEST_PERIOD_S * format.rate);
        let most = padded((LONGEST_SCALE * longest_period) as usize + 2 * MARGIN);
        let chain = Chain {
            epoch: 0.0,
            made_to: 0.0,
            period: 1.0,
            speed: 1.0,
            since_fit: 0.0,
            levelling: 0.0,
            powers: [0.0; 2],
            gain: 1.0,
            glottis: Glottis::new(),
        };
        Self {
            made: (0..format.channels)
                .map(|_| Ring::new(2 * most, most))
                .collect(),
            work: (0..format.channels)
                .map(|_| vec![0.0; tract.order + most].into())
                .collect(),
            chain,
            kernels: Kernels::fastest(),
            tract,
            old_tract: Tract::new(format),
            heads: (0..format.channels)
                .map(|_| vec![0.0; format.frames(HANDOVER_MS / 1000.0)].into())
                .collect(),
            longest_period,
            residual: vec![0.0; padded(longest_period as usize + 2 * MARGIN)].into(),
            grain: vec![0.0; most].into(),
            positions: vec![0; most].into(),
        }
    }

    pub fn clear(&mut self) {
        self.chain.glottis = Glottis::new();
    }

    /// Starts a new chain with the input itself, from `position` up to its next epoch. Returns the
    /// position in [`Self::made`] that holds the same sound.
    pub fn start(&mut self, scene: &Scene, position: f64, period: f64) -> f64 {
        let period = period.min(self.longest_period);
        let mut epoch = position
            + scene
                .to_epoch(position, period)
                .unwrap_or_else(|| strongest_rise(scene, position, period))
                .rem_euclid(period);
        while epoch > scene.limit - MARGIN as f64 / 2.0 {
            epoch -= period;
        }
        let (first, end) = (
            position.min(epoch) as i64 - MARGIN as i64,
            epoch.ceil() as i64,
        );
        let (offset, order) = ((self.made[0].end() - first) as f64, self.tract.order);
        for ((made, work), audio) in self
            .made
            .iter_mut()
            .zip(&mut self.work)
            .zip(scene.history.channels())
        {
            made.append((end - first) as usize, |slots| {
                slots.copy_from_slice(audio.slice(first, slots.len()))
            });
            work[..order].copy_from_slice(audio.slice(end - order as i64, order));
        }
        self.chain = Chain {
            epoch,
            made_to: epoch + offset,
            period,
            speed: 1.0,
            since_fit: f64::INFINITY,
            powers: [0.0; 2],
            gain: 1.0,
            glottis: self.chain.glottis.doubted(),
            ..self.chain
        };
        position + offset
    }

    pub fn made_to(&self) -> f64 {
        self.chain.made_to
    }

    /// Makes one more period. `target` gives the place in the input that a place in
    /// [`Self::made`] should be taken from.
    pub fn extend(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        shape: &Shape,
        target: impl Fn(f64) -> f64,
    ) {
        let scale = (shape.envelope / shape.pitch).min(LONGEST_SCALE);
        let Chain {
            epoch: from,
            period: old_period,
            made_to,
            ..
        } = self.chain;
        let (to, period) = self.next_epoch(scene, target(made_to + old_period * scale));
        // Tuning has a note in mind, which must not move with the pitch of a slightly later period.
        let drift = shape
            .period
            .map(|meant| meant / period)
            .filter(|drift| (0.9..1.1).contains(drift));
        let scale = (scale * drift.unwrap_or(1.0)).min(LONGEST_SCALE);
        // A period that has not all arrived yet is taken to be like the one before.
        let from = if from + period > scene.limit - 2.0 {
            from - old_period * ((from + period - scene.limit + 2.0) / old_period).ceil()
        } else {
            from
        };

        let (lead, reshapes) = (
            &scene.history.channels()[scene.analysis.guide.lead],
            shape.quotients != Quotients::NEUTRAL,
        );
        // Where grains would no longer overlap well, they are lengthened to close the gap.
        let widening = (scale / WIDEST_SPACING).max(1.0);
        let refits = self.chain.since_fit >= REFIT_MS * scene.ms;
        // A level filter does not hide the step at a change of filter, as a sloping one does.
        let hands_over =
            refits && self.chain.since_fit.is_finite() && (reshapes || self.chain.levelling > 0.0);
        if refits {
            std::mem::swap(&mut self.tract, &mut self.old_tract);
            // A filter that changed its kind all at once would click.
            let step = (self.chain.since_fit / (LEVELLING_MS * scene.ms)).min(1.0);
            self.chain.levelling =
                (self.chain.levelling + if reshapes { step } else { -step }).clamp(0.0, 1.0);
            self.tract
                .fit(lead, to - period / 2.0, period, self.chain.levelling);
            self.chain.since_fit = 0.0;
        }
        let off_centre = if reshapes {
            let (start, len) = ((to - period).round() as i64, period.round() as usize);
            self.tract
                .whiten(lead, start, &mut self.residual[..padded(len)]);

            let seconds = period * scale / (1000.0 * scene.ms);
            let closure = self.chain.glottis.observe(
                &self.residual[..len],
                seconds,
                self.chain.levelling == 1.0 && scene.analysis.period_near(to).is_some(),
            );
            (start + closure as i64) as f64 - to
        } else {
            self.chain.glottis = self.chain.glottis.doubted();
            scene
                .to_epoch(to, period)
                .map_or(0.0, |offset| offset - LEAD_PERIODS * period)
        };
        // Moving an epoch in both the input and the output changes nothing but where grains are cut.
        let off_centre = (off_centre + period / 2.0).rem_euclid(period) - period / 2.0;

        let most = if reshapes {
            self.chain.glottis.freedom() * period
        } else {
            period
        };
        let nudge = (CENTRING_SPEED * scale.min(1.0) * off_centre)
            .clamp(-most, most)
            .min((scene.limit - to).max(0.0));
        let (to, len) = (
            to + nudge,
            (period * scale + nudge * widening).clamp(2.0, LONGEST_SCALE * self.longest_period),
        );

        let (warp, opening) = if reshapes {
            self.chain.glottis.reshaped(shape.quotients)
        } else {
            (Warp::through(&[]), Opening::default())
        };
        let grains = Grains {
            warp,
            opening,
            starts: [from, to - period],
            period,
            width: period * widening,
        };
        let count = if hands_over {
            self.hand_over(scene, resampler, &grains, len)
        } else {
            self.synthesise(scene, resampler, &grains, len)
        };
        self.append(scene, to, period, count);
        self.chain = Chain {
            epoch: to,
            made_to: made_to + len,
            period,
            speed: grains.speed(),
            since_fit: self.chain.since_fit + len,
            ..self.chain
        };
    }

    /// The epoch nearest to `target` that is in step with the last, and the period before it.
    fn next_epoch(&self, scene: &Scene, target: f64) -> (f64, f64) {
        let Chain {
            epoch,
            period: last,
            ..
        } = self.chain;
        let hint = scene
            .analysis
            .voice_near(target - last / 2.0)
            .map_or(last, |voice| voice.period)
            .min(self.longest_period);
        let reach = SEARCH_PERIODS * hint;
        let window = |at: f64| {
            let half = (0.75 * hint).max(3.0 * scene.ms);
            at - half..at + half
        };
        let most = ((scene.limit - 4.0 - epoch - reach - scene.ms / 2.0) / hint).floor();
        let periods = ((target - epoch) / hint).round().min(most);
        let jump = |from: f64, periods: f64| {
            scene
                .aligner()
                .best(window(from), periods * hint - reach..periods * hint + reach)
                .jump
        };
        let next = if periods == 0.0 {
            epoch
        } else {
            (epoch + jump(epoch, periods)).min(scene.limit)
        };
        let period = if periods == 1.0 {
            next - epoch
        } else {
            -jump(next, -1.0)
        };
        (
            next,
            period
                .clamp(0.7 * hint, 1.3 * hint)
                .min(self.longest_period),
        )
    }

    /// Makes the period with the old filter and with the new, and fades from one to the other.
    fn hand_over(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        grains: &Grains,
        len: f64,
    ) -> usize {
        let order = self.tract.order;
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        let fade = self
            .synthesise(scene, resampler, grains, len)
            .min(self.heads[0].len());
        for (head, work) in self.heads.iter_mut().zip(&self.work) {
            head[..fade].copy_from_slice(&work[order..order + fade]);
        }
        std::mem::swap(&mut self.tract, &mut self.old_tract);
        let count = self.synthesise(scene, resampler, grains, len);
        for (head, work) in self.heads.iter().zip(&mut self.work) {
            Fade::new(fade as f64, 1.0).apply(0, &head[..fade], &mut work[order..order + fade]);
        }
        count
    }

    /// Fades the first grain's residual out, and the second's in to end `len` later, and colours
    /// their sum. Returns the number of whole frames.
    fn synthesise(
        &mut self,
        scene: &Scene,
        resampler: &Resampler,
        grains: &Grains,
        len: f64,
    ) -> usize {
        let Grains {
            warp,
            opening,
            starts,
            period,
            width,
        } = *grains;
        let (order, offset) = (
            self.tract.order,
            self.made[0].end() as f64 - self.chain.made_to,
        );
        let frames = |to: f64| (to - offset).ceil().max(0.0) as usize;
        let (count, fade) = (frames(len), width.min(len));
        self.work
            .iter_mut()
            .for_each(|work| work[order..order + padded(count)].fill(0.0));
        let speed = grains.speed();
        // Where each grain starts, which frames of it are heard, and where it is at full level.
        let grains = [
            (0.0, 0..frames(fade), 0.0),
            (len - width, frames(len - fade)..count, len),
        ];
        for (start, (begins, heard, centre)) in starts.into_iter().zip(grains) {
            let (positions, into_grain) = (
                &mut self.positions[..padded(heard.len())],
                heard.start as f64 + offset,
            );
            warp.positions(
                into_grain - begins,
                width,
                period,
                (SOFTEN_MS * scene.ms).min(width / 2.0),
                positions,
            );
            if centre == 0.0 {
                ease_in(
                    positions,
                    offset,
                    self.chain.speed - speed,
                    (EASE_MS * scene.ms).min(fade),
                );
            }
            let (first, residual) = (
                start.floor() as i64 - MARGIN as i64,
                &mut self.residual[..padded(period as usize + 2 * MARGIN)],
            );
            let grain = &mut self.grain[..positions.len()];

            for (work, audio) in self.work.iter_mut().zip(scene.history.channels()) {
                self.tract.whiten(audio, first, residual);
                // What lies past the input's end is stale, and differs with the block size.
                let known = (audio.end() - first).clamp(0, residual.len() as i64) as usize;
                residual[known..].fill(0.0);
                resampler.read_at(
                    residual,
                    ((start - first as f64) * Walk::FRAME as f64) as i64,
                    positions,
                    grain,
                );
                opening.apply(into_grain - begins, width, grain);
                let (out, from_centre, step) = (
                    &mut work[order..][heard.clone()],
                    (into_grain - centre) as f32,
                    1.0 / fade as f32,
                );
                self.kernels.widely(|| {
                    for (n, (out, sample)) in out.iter_mut().zip(&*grain).enumerate() {
                        let x = ((n as i32 as f32 + from_centre) * step).abs();
                        *out += sample * (1.0 - x * x * (3.0 - 2.0 * x));
                    }
                });
            }
        }
        self.work
            .iter_mut()
            .for_each(|work| self.tract.colour(&mut work[..order + padded(count)]));
        count
    }

    /// Appends the new period at the level of the input's, which ends at `epoch`.
    fn append(&mut self, scene: &Scene, epoch: f64, period: f64, count: usize) {
        let (order, lead) = (self.tract.order, scene.analysis.guide.lead);
        let power =
            |samples: &[f32]| self.kernels.dot(samples, samples) / samples.len().max(1) as f32;
        let new = [
            power(
                scene.history.channels()[lead]
                    .slice((epoch - period) as i64, period.round() as usize),
            ),
            power(&self.work[lead][order..order + count]),
        ];
        let speed = (count as f64 / (LEVEL_MS * scene.ms)).min(0.6) as f32;
        let Chain { powers, gain, .. } = &mut self.chain;
        powers
            .iter_mut()
            .zip(new)
            .for_each(|(slow, new)| *slow += (new + 1e-20 - *slow) * speed);
        let (old, new) = (*gain, (powers[0] / powers[1]).sqrt().min(16.0));
        *gain = new;
        // Filters that change can ring up, in principle, so one that has is emptied.
        let ran_away = !powers[1].is_finite() || powers[1] > 1e6 * powers[0].max(1e-9);
        if ran_away {
            (*powers, *gain) = ([0.0; 2], 1.0);
        }
        let (old, slope) = if ran_away {
            (0.0, 0.0)
        } else {
            (old, (new - old) / count as f32)
        };
        for (made, work) in self.made.iter_mut().zip(&mut self.work) {
            if ran_away {
                work.fill(0.0);
            }
            made.append(count, |slots| {
                for (n, (slot, x)) in (0..).zip(slots.iter_mut().zip(&work[order..])) {
                    *slot = x * (old + slope * n as f32);
                }
            });
            work.copy_within(count..count + order, 0);
            // The tiny addend keeps a silent channel's memory out of denormals.
            work[..order]
                .iter_mut()
                .for_each(|x| *x = (*x + 1e-18) - 1e-18);
        }
    }
}

/// The frames from `position` to the steepest point of a period near it, which stands in for the
/// epoch until the tracker has one.
fn strongest_rise(scene: &Scene, position: f64, period: f64) -> f64 {
    let guide = &scene.analysis.guide;
    let len = period as usize / guide.stride + 2;
    let start = (position as i64 / guide.stride as i64).min(guide.samples.end() - len as i64);
    let rises = guide
        .samples
        .slice(start, len)
        .windows(2)
        .map(|x| (x[1] - x[0]).abs());
    let steepest = (start..).zip(rises).max_by(|a, b| a.1.total_cmp(&b.1));
    steepest.map_or(0.0, |(at, _)| (at * guide.stride as i64) as f64 - position)
}
