//! Leaving periods out crowds their jitter and shimmer together, which is heard as roughness. So the
//! bass of each period is drawn towards that of its neighbours: the one that was played before it,
//! and the one to come, if that has arrived. The treble keeps its breath and its sharp pulses.

use std::f64::consts::TAU;
use std::ops::Range;

use super::resampler::{Path, Resampler};
use super::scene::Scene;
use crate::engine::dsp::{Block, Format, LANES, MAX_TICK, OnePole, Pull, Ring, padded, ramp};
use crate::engine::input::{Input, is_same_note};

/// The first formant, and with it most of a voice's power, lies below this. The filter has one
/// pole, since that shape can only lower the noise between harmonics, and never raise it.
const CORNER_HZ: f64 = 1_400.0;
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
/// The period to come is read only if the input reaches this far past it, which outlasts its fades
/// at any pitch. Studio's latency alone is not enough, and so is spared the cost of the read.
const ROOM_MS: f64 = 30.0;
/// One that is this near the last, a few degrees of phase in the bass, shares its read.
const SAME_PLACE_MS: f64 = 0.04;

#[derive(Clone, Copy, Default)]
struct Neighbours {
    /// In whole frames of output, and a part of one.
    delay: (i64, f32),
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

    /// The two, for `len` frames that follow what has been `played`.
    #[inline(always)]
    fn pull<'a>(&self, played: &'a Ring<f32>, future: &'a [f32], len: usize) -> Pull<'a> {
        // A straight line between two frames is near enough in the bass.
        let earlier = self.past * self.delay.1;
        Pull {
            past: played.slice(played.end() - self.delay.0 - 1, padded(len) + 1),
            future,
            weights: [earlier, self.past - earlier, self.future],
        }
    }
}

struct Channel {
    played: Ring<f32>,
    /// The distance to the neighbours, and its bass. Each starts with eight frames from before.
    pulls: [f32; LANES + MAX_TICK],
    bass: [f32; LANES + MAX_TICK],
}

impl Channel {
    fn empty_filter(&mut self) {
        self.pulls[..LANES].fill(0.0);
        self.bass[..LANES].fill(0.0);
    }
}

pub(super) struct Smoother {
    channels: Box<[Channel]>,
    filter: OnePole,
    /// Those that are fading out and in, the frames of the fade, and those that have passed.
    neighbours: [Neighbours; 2],
    step: f64,
    faded: usize,
    is_on: bool,
    /// Whether there have been no neighbours for a whole step, so that the filter has died away.
    is_idle: bool,
    futures: [Box<[Block]>; 2],
}

impl Smoother {
    pub fn new(format: Format) -> Self {
        let longest = (LONGEST_DELAY_MS * format.ms()) as usize;
        let channel = |_| Channel {
            played: Ring::new(longest + 2 * MAX_TICK, 2 * MAX_TICK),
            pulls: [0.0; LANES + MAX_TICK],
            bass: [0.0; LANES + MAX_TICK],
        };
        Self {
            channels: (0..format.channels).map(channel).collect(),
            filter: OnePole::new(format.rate / (TAU * CORNER_HZ)),
            neighbours: Default::default(),
            step: STEP_MS * format.ms(),
            faded: 0,
            is_on: false,
            is_idle: true,
            futures: [format.blocks(), format.blocks()],
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_on) {
            for channel in &mut self.channels {
                channel.played.clear();
                channel.empty_filter();
            }
            self.neighbours = Default::default();
        }
    }

    /// The splicer's reader is at `reader`, and its sound comes from about `position`. Returns the
    /// ticks after the first for which the plan is good.
    pub fn plan(&mut self, scene: &Scene, reader: f64, position: f64) -> usize {
        let skipped = scene.aim.speed / scene.ratio - 1.0;
        if !self.is_on || self.faded as f64 >= self.step {
            let was_empty = self.neighbours.iter().all(Neighbours::is_none);
            if skipped <= 0.0 && was_empty {
                self.clear();
                return usize::MAX;
            }
            let old = self.neighbours[1];
            let mut new = self
                .choose(scene, reader, position, skipped)
                .unwrap_or_default();
            if old.future > 0.0 && (new.ahead - old.ahead).abs() < SAME_PLACE_MS * scene.ms {
                new.ahead = old.ahead;
            }
            (self.neighbours, self.faded) = ([old, new], 0);
            (self.is_on, self.is_idle) = (true, was_empty && new.is_none());
            for channel in &mut self.channels {
                if self.is_idle {
                    channel.empty_filter();
                }
                // The tiny addend keeps a silent channel out of denormals.
                channel.bass[..LANES]
                    .iter_mut()
                    .for_each(|x| *x = (*x + 1e-18) - 1e-18);
            }
        }
        for it in self.neighbours.iter_mut().filter(|it| it.future > 0.0) {
            // The pitch may have risen since it was chosen.
            let start = it.ahead.min(scene.latest_start(scene.tick));
            it.path = Path::new(start, scene.ratio, scene.ratio_slope);
        }
        scene.spare_ticks(self.step - self.faded as f64)
    }

    fn choose(
        &self,
        scene: &Scene,
        reader: f64,
        position: f64,
        skipped: f64,
    ) -> Option<Neighbours> {
        let (analysis, speed) = (&scene.input.analysis, scene.aim.speed);
        let voice = analysis
            .voice_at(position)
            .filter(|voice| voice.is_sure && skipped > 0.0)?;
        let least = (LEAST_DELAY_MS * scene.ms).max(scene.input.tick() + 2.0);
        let periods = (least * scene.ratio / voice.period).ceil();
        let (span, delay) = (periods * voice.period, periods * voice.period / scene.ratio);
        if delay >= (LONGEST_DELAY_MS * scene.ms).min(self.channels[0].played.end() as f64) {
            return None;
        }
        let power = |at: f64| analysis.mean_power(at - span / 2.0, at + span / 2.0);
        let here = position.min(scene.limit - span / 2.0);
        let own = power(here);
        let weight = |strength: f32, power: f32| {
            // They fall with the fourth root of the powers' ratio, so that an attack stays sharp.
            let even = (own.min(power) / own.max(power)).sqrt().sqrt();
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
            .filter(|next| next.is_sure && is_same_note(next.period, voice.period))
            .filter(|_| reader + reach + ROOM_MS * scene.ms < scene.limit);
        Some(Neighbours {
            delay: (delay as i64, (delay - delay as i64 as f64) as f32),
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
            for (block, Channel { played, .. }) in blocks.iter().zip(&mut self.channels) {
                played.append(len, |slots| slots.copy_from_slice(&block[..len]));
            }
            return;
        }
        let [old, new] = &self.neighbours;
        let is_shared = old.future > 0.0 && old.ahead == new.ahead;
        let reads = [old.future > 0.0, new.future > 0.0 && !is_shared];
        for side in (0..2).filter(|&side| reads[side]) {
            let (path, future) = (&self.neighbours[side].path, &mut self.futures[side]);
            resampler.read(input.history.channels(), path, offset, len, future);
        }
        let (kernels, speed) = (resampler.kernels, self.step.recip() as f32);
        for (index, (block, channel)) in blocks.iter_mut().zip(&mut self.channels).enumerate() {
            let Channel {
                played,
                pulls,
                bass,
            } = channel;
            let own = &mut block[..padded(len)];
            let sides = [
                old.pull(played, &self.futures[0][index], len),
                new.pull(played, &self.futures[usize::from(!is_shared)][index], len),
            ];
            kernels.pull(&sides, speed, self.faded + offset, own, &mut pulls[LANES..]);
            kernels.add_low_pass(&self.filter, pulls, bass, own);
            pulls.copy_within(len..len + LANES, 0);
            bass.copy_within(len..len + LANES, 0);
            played.append(len, |slots| slots.copy_from_slice(&own[..len]));
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.is_on {
            self.faded += frames;
            for it in self.neighbours.iter_mut().filter(|it| it.future > 0.0) {
                it.ahead = it.path.position_after(frames);
            }
        }
    }
}
