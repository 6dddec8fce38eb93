//! Leaving periods out crowds their jitter and shimmer together, which is heard as roughness. So the
//! bass of each period is drawn towards that of its neighbours: the one that was played before it,
//! and the one to come, if that has arrived. The treble keeps its breath and its sharp pulses.

use std::f64::consts::TAU;
use std::ops::Range;

use super::resampler::{Path, Resampler};
use super::scene::Scene;
use crate::engine::dsp::{
    Block, Format, MAX_TICK, Needs, OnePole, Pull, Ring, padded, ramp, whole,
};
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
/// The neighbours are chosen anew this often, with a fade that takes as long. Twice as often measures
/// hardly better, and takes a plan each time.
const STEP_MS: f64 = 6.5;
/// The weights grow over this range of clarity, since noise has no neighbours that are like it.
const CLARITY: Range<f32> = 0.6..0.85;
/// The period to come is read only if the input reaches this far past it, which outlasts its fades
/// at any pitch. Studio's latency alone is not enough, and so is spared the cost of the read.
const ROOM_MS: f64 = 30.0;
/// One that is this near the last, a few degrees of phase in the bass, shares its read.
const SAME_PLACE_MS: f64 = 0.04;

#[derive(Clone, Copy, Default)]
struct Neighbours {
    /// The whole frames of output back to the period before, which lies between two.
    delay: i64,
    /// Where the period to come is read in the input, if it is.
    ahead: Option<f64>,
    path: Path,
}

/// Of the earlier and the later of those two frames, and of the period to come.
type Weights = [f32; 3];

struct Channel {
    played: Ring<f32>,
    filter: OnePole,
}

pub(super) struct Smoother {
    channels: Box<[Channel]>,
    /// Those that are fading out and in, the frames of the fade, and those that have passed.
    neighbours: [Neighbours; 2],
    weights: [Weights; 2],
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
            filter: OnePole::new(format.rate / (TAU * CORNER_HZ)),
        };
        Self {
            channels: (0..format.channels).map(channel).collect(),
            neighbours: Default::default(),
            weights: Default::default(),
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
                channel.filter.clear();
            }
            (self.neighbours, self.weights) = Default::default();
        }
    }

    /// The splicer's reader is at `reader`, and its sound comes from about `position`. Returns the
    /// ticks after the first for which the plan is good.
    pub fn plan(&mut self, scene: &Scene, reader: f64, position: f64) -> usize {
        let skipped = scene.aim.speed / scene.ratio - 1.0;
        if !self.is_on || self.faded as f64 >= self.step {
            let was_empty = self.weights == [[0.0; 3]; 2];
            if skipped <= 0.0 && was_empty {
                self.clear();
                return usize::MAX;
            }
            let (old, chosen) = (
                self.neighbours[1],
                self.choose(scene, reader, position, skipped),
            );
            let (mut new, weights) = chosen.unwrap_or_default();
            if (old.ahead.zip(new.ahead))
                .is_some_and(|(a, b)| (a - b).abs() < SAME_PLACE_MS * scene.ms)
            {
                new.ahead = old.ahead;
            }
            (self.neighbours, self.weights) = ([old, new], [self.weights[1], weights]);
            (self.is_on, self.is_idle, self.faded) = (true, was_empty && weights == [0.0; 3], 0);
            for Channel { filter, .. } in &mut self.channels {
                match self.is_idle {
                    true => filter.clear(),
                    false => filter.settle(),
                }
            }
        }
        for it in &mut self.neighbours {
            if let Some(ahead) = it.ahead {
                // The pitch may have risen since it was chosen.
                let start = ahead.min(scene.latest_start(scene.tick));
                it.path = Path::new(start, scene.ratio, scene.ratio_slope);
            }
        }
        scene.spare_ticks(self.step - self.faded as f64)
    }

    fn choose(
        &self,
        scene: &Scene,
        reader: f64,
        position: f64,
        skipped: f64,
    ) -> Option<(Neighbours, Weights)> {
        let (analysis, speed) = (&scene.input.analysis, scene.aim.speed);
        let voice = analysis
            .voice_at(position)
            .filter(|voice| voice.is_sure && skipped > 0.0)?;
        let least = (LEAST_DELAY_MS * scene.ms).max(scene.input.tick() + 2.0);
        let periods = (whole(least * scene.ratio / voice.period) + 1) as f64;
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
        let past = PAST_SHARE * weight(voice.strength, power(here - delay * speed));

        let periods = whole(periods * (1.0 + skipped) + 0.5) as f64;
        let reach = periods * voice.period;
        let coming = (reader + reach + ROOM_MS * scene.ms < scene.limit)
            .then(|| analysis.voice_at(reader + reach / 2.0))
            .flatten()
            .filter(|next| next.is_sure && is_same_note(next.period, voice.period));
        let future = coming.map_or(0.0, |next| {
            FUTURE_SHARE * weight(next.strength, power(position + reach))
        });
        let neighbours = Neighbours {
            delay: whole(delay),
            ahead: (coming.filter(|_| future > 0.0)).map(|next| reader + periods * next.period),
            path: Path::default(),
        };
        // A straight line between two frames is near enough in the bass.
        let earlier = past * (delay - whole(delay) as f64) as f32;
        Some((neighbours, [earlier, past - earlier, future]))
    }

    pub fn list_needs(&self, frames: usize, needs: &mut Needs) {
        if self.is_on {
            needs.add_all(&self.channels);
            for Channel { played, .. } in &self.channels {
                played.list(played.end(), frames, needs);
                if !self.is_idle {
                    played.list(
                        played.end() - self.neighbours[1].delay - 8,
                        frames + 16,
                        needs,
                    );
                }
            }
        }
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
        let [old, new] = &self.neighbours;
        let (is_shared, has_future) = (old.ahead == new.ahead, old.ahead.or(new.ahead).is_some());
        let reads = [old.ahead.is_some(), new.ahead.is_some() && !is_shared];
        for side in (0..2).filter(|&side| reads[side]) {
            let (path, future) = (&self.neighbours[side].path, &mut self.futures[side]);
            resampler.read(input.history.channels(), path, offset, len, future);
        }
        for (index, (block, channel)) in blocks.iter_mut().zip(&mut self.channels).enumerate() {
            let (Channel { played, filter }, own) = (channel, &mut block[..padded(len)]);
            if !self.is_idle {
                let past =
                    |it: &Neighbours| played.slice(played.end() - it.delay - 1, own.len() + 1);
                let future = |side: usize| &self.futures[side][index][..];
                let pull = Pull {
                    pasts: [past(old), past(new)],
                    futures: has_future.then(|| [future(0), future(usize::from(!is_shared))]),
                    weights: &self.weights,
                    speed: 1.0 / self.step as f32,
                    offset: self.faded + offset,
                };
                resampler.kernels.pull(&pull, filter, len, own);
            }
            played.append(len, |slots| slots.copy_from_slice(&own[..len]));
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.is_on {
            self.faded += frames;
            for it in &mut self.neighbours {
                it.ahead = it.ahead.map(|_| it.path.position_after(frames));
            }
        }
    }
}
