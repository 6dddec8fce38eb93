//! Leaving periods out crowds their jitter and shimmer together, which is heard as roughness. So the
//! bass of each period is drawn towards that of its neighbours: the one that was played before it,
//! and the one to come, if that has arrived. The treble keeps its breath and its sharp pulses.

use std::f64::consts::TAU;
use std::ops::Range;

use super::resampler::{Path, Resampler};
use super::scene::Scene;
use crate::engine::dsp::{Block, Fade, Format, MAX_TICK, Ring, padded, ramp};
use crate::engine::input::Input;

/// The first formant, and with it most of a voice's power, lies below this.
const CORNER_HZ: f64 = 1_300.0;
/// The filter is a one-pole's response, cut off where it has fallen by 26 dB. That shape can only
/// lower the noise between harmonics, and never raise it.
const FILTER_TIME_CONSTANTS: f64 = 3.0;
/// The weight of the period before. More would make the voice late.
const PAST_SHARE: f32 = 0.33;
/// That of the period to come, which also makes up for most of that lateness.
const FUTURE_SHARE: f32 = 0.2;
/// They are reached once this many periods are left out for each that is played.
const FULL_SKIPPED_SHARE: f64 = 0.4;
/// A high voice's neighbours are several periods away, since the nearest have the same flaws.
const LEAST_DELAY_MS: f64 = 3.0;
/// Neighbours further away than this count for less, or they would blur a low voice's syllables.
const FULL_DELAY_MS: f64 = 14.0;
/// And those further than this for nothing.
const LONGEST_DELAY_MS: f64 = 60.0;
/// The neighbours are chosen anew this often, with a fade that takes as long.
const STEP_MS: f64 = 3.0;
/// The weights grow over this range of clarity, since noise has no neighbours that are like it.
const CLARITY: Range<f32> = 0.6..0.85;
/// They fall with the ratio of two periods' powers, to this power, so that an attack stays sharp.
const UNEVEN_EXPONENT: f32 = 0.25;
/// The period to come is read only if the input reaches this far past it, which outlasts its fades
/// at any pitch. Studio's latency alone is not enough, and so is spared the cost of the read.
const ROOM_MS: f64 = 30.0;
/// One that is this near the last, a few degrees of phase in the bass, shares its read.
const SAME_PLACE_MS: f64 = 0.04;
/// It has to be of the same note.
const SAME_NOTE_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Default)]
struct Neighbours {
    /// In frames of output.
    delay: f64,
    past: f32,
    /// Where the period to come is read in the input.
    ahead: f64,
    path: Path,
    future: f32,
}

impl Neighbours {
    fn is_none(&self) -> bool {
        self.past + self.future == 0.0
    }

    /// How far their weighted mean is from the `own` sound, which follows what has been `played`.
    #[inline(always)]
    fn pull(&self, own: &[f32], played: &Ring<f32>, future: &[f32], out: &mut [f32]) {
        let whole = self.delay as i64;
        let past = played.slice(played.end() - whole - 1, own.len() + 1);
        // A straight line between two frames is near enough in the bass.
        let earlier = self.past * (self.delay - whole as f64) as f32;
        let sounds = own.iter().zip(past).zip(&past[1..]).zip(future);
        for (out, (((x, a), b), c)) in out.iter_mut().zip(sounds) {
            *out = (a - b) * earlier + (b - x) * self.past + (c - x) * self.future;
        }
    }
}

pub(super) struct Smoother {
    /// For each channel, the output, and its difference from the neighbours.
    played: Box<[Ring<f32>]>,
    pulls: Box<[Ring<f32>]>,
    filter: Box<[f32]>,
    /// Those that are fading out and in, the frames of the fade, and those that have passed.
    neighbours: [Neighbours; 2],
    step: f64,
    faded: usize,
    is_on: bool,
    /// Whether there have been no neighbours for a whole step, so that the filter is empty.
    is_idle: bool,
    scratch: Box<Block>,
    futures: [Box<[Block]>; 2],
}

impl Smoother {
    pub fn new(format: Format) -> Self {
        let time_constant = format.rate / (TAU * CORNER_HZ);
        let taps = (FILTER_TIME_CONSTANTS * time_constant).ceil() as u32;
        let response = (0..taps)
            .rev()
            .map(|n| (-f64::from(n) / time_constant).exp());
        let total: f64 = response.clone().sum();
        let rings = |len: usize| {
            (0..format.channels)
                .map(|_| Ring::new(len, 2 * MAX_TICK))
                .collect()
        };
        Self {
            played: rings((LONGEST_DELAY_MS * format.ms()) as usize + 2 * MAX_TICK),
            pulls: rings(0),
            filter: response.map(|tap| (tap / total) as f32).collect(),
            neighbours: Default::default(),
            step: STEP_MS * format.ms(),
            faded: 0,
            is_on: false,
            is_idle: true,
            scratch: Box::new([0.0; MAX_TICK]),
            futures: [format.blocks(), format.blocks()],
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_on) {
            self.played
                .iter_mut()
                .chain(&mut self.pulls)
                .for_each(Ring::clear);
            self.neighbours = Default::default();
        }
    }

    /// Plans a tick. The splicer's reader is at `reader`, and its sound comes from about `position`.
    pub fn plan(&mut self, scene: &Scene, reader: f64, position: f64) {
        let skipped = scene.aim.speed / scene.ratio - 1.0;
        if !self.is_on || self.faded as f64 >= self.step {
            let was_empty = self.neighbours.iter().all(Neighbours::is_none);
            if skipped <= 0.0 && was_empty {
                return self.clear();
            }
            let old = self.neighbours[1];
            let mut new = self
                .choose(scene, reader, position, skipped)
                .unwrap_or_default();
            if (new.ahead - old.ahead).abs() < SAME_PLACE_MS * scene.ms {
                new.ahead = old.ahead;
            }
            (self.neighbours, self.faded) = ([old, new], 0);
            (self.is_on, self.is_idle) = (true, was_empty && new.is_none());
        }
        for it in &mut self.neighbours {
            // The pitch may have risen since it was chosen.
            let start = it.ahead.min(scene.latest_start(scene.tick));
            it.path = Path::new(start, scene.ratio, scene.ratio_slope);
        }
    }

    fn choose(
        &self,
        scene: &Scene,
        reader: f64,
        position: f64,
        skipped: f64,
    ) -> Option<Neighbours> {
        let (analysis, speed) = (&scene.input.analysis, scene.aim.speed);
        let voice = analysis.voice_at(position).filter(|_| skipped > 0.0)?;
        let least = (LEAST_DELAY_MS * scene.ms).max(scene.input.tick() + 2.0);
        let periods = (least * scene.ratio / voice.period).ceil();
        let (span, delay) = (periods * voice.period, periods * voice.period / scene.ratio);
        if delay >= (LONGEST_DELAY_MS * scene.ms).min(self.played[0].end() as f64) {
            return None;
        }
        let power = |at: f64| analysis.mean_power(at - span / 2.0, at + span / 2.0);
        let here = position.min(scene.limit - span / 2.0);
        let own = power(here);
        let weight = |strength: f32, power: f32| {
            let even = (own.min(power) / own.max(power)).powf(UNEVEN_EXPONENT);
            let near = FULL_DELAY_MS * scene.ms / delay;
            ramp(strength, CLARITY)
                * even
                * ((skipped / FULL_SKIPPED_SHARE).min(1.0) * near.min(1.0)) as f32
        };
        let past = weight(voice.strength, power(here - delay * speed));

        let periods = (periods * (1.0 + skipped)).round();
        let reach = periods * voice.period;
        let coming = analysis
            .voice_at(reader + reach / 2.0)
            .filter(|next| (next.period / voice.period - 1.0).abs() < SAME_NOTE_SHARE)
            .filter(|_| reader + reach + ROOM_MS * scene.ms < scene.limit);
        Some(Neighbours {
            delay,
            past: PAST_SHARE * past,
            ahead: reader + coming.map_or(0.0, |next| periods * next.period),
            future: coming.map_or(0.0, |next| {
                FUTURE_SHARE * weight(next.strength, power(position + reach))
            }),
            path: Path::default(),
        })
    }

    /// Smooths `len` frames, from `offset` into the plan.
    pub fn render(
        &mut self,
        resampler: &Resampler,
        input: &Input,
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        if !self.is_on {
            return;
        }
        if self.is_idle {
            for (block, played) in blocks.iter().zip(&mut self.played) {
                played.append(len, |slots| slots.copy_from_slice(&block[..len]));
            }
            return;
        }
        let [old, new] = self.neighbours;
        let is_shared = old.future > 0.0 && old.ahead == new.ahead;
        let reads = [old.future > 0.0, new.future > 0.0 && !is_shared];
        for side in (0..2).filter(|&side| reads[side]) {
            let (path, future) = (&self.neighbours[side].path, &mut self.futures[side]);
            resampler.read(input.history.channels(), path, offset, len, future);
        }
        let (kernels, taps) = (resampler.kernels, self.filter.len());
        let fade = Fade::new(self.step, 1.0).straightened(1.0);
        let channels = blocks.iter_mut().zip(&mut self.played).zip(&mut self.pulls);
        for (channel, ((block, played), pulls)) in channels.enumerate() {
            let (own, scratch) = (&mut block[..len], &mut self.scratch[..padded(len)]);
            let futures = [0, usize::from(!is_shared)].map(|side| &self.futures[side][channel]);
            pulls.append(len, |slots| {
                kernels.widely(
                    #[inline(always)]
                    || {
                        old.pull(own, played, futures[0], scratch);
                        new.pull(own, played, futures[1], slots);
                        fade.apply(self.faded + offset, scratch, slots);
                    },
                );
            });
            let recent = pulls.slice(pulls.end() - (len + taps - 1) as i64, padded(len) + taps);
            kernels.correlate(&self.filter, recent, scratch);
            played.append(len, |slots| {
                for ((slot, x), bass) in slots.iter_mut().zip(own).zip(scratch) {
                    *x += *bass;
                    *slot = *x;
                }
            });
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.is_on {
            self.faded += frames;
            for it in &mut self.neighbours {
                it.ahead = it.path.position_after(frames);
            }
        }
    }
}
