//! Gives each new period the level and the mean of the sound that was sung. Grains that overlap add
//! up their means, which would be a DC offset that comes and goes with each note.

use super::synthesiser::Synthesiser;
use crate::engine::dsp::{Format, Ring, smoothstep};
use crate::engine::voice::band_scene::BandScene;

/// Powers are compared over a few periods, so that the gain follows a syllable and not the shimmer.
const SMOOTHING_MS: f64 = 30.0;
/// One period, however long, moves the powers no further than this, so that some smoothing is left.
const MOST_STEP_SHARE: f64 = 0.6;
/// 24 dB. A period that needs more is mostly what the grains have missed.
const MOST_GAIN: f32 = 16.0;
/// An octave down has half as many pulses, which at the same power would be 3 dB higher. They are
/// held to 2.8 dB over the singer's recent peak.
const MOST_GROWTH_RATIO: f32 = 1.375;
/// A period that would pass that by more than this, 0.1 dB, has its gain dropped at once.
const SPARE_GROWTH_RATIO: f32 = 1.01;
/// That peak is remembered for about a syllable, so that only the loudest periods are held down.
const PEAK_MEMORY_MS: f64 = 300.0;
/// A period peaks no more than 6 dB above full scale, or above an input that is higher still.
const HIGHEST_PEAK_RATIO: f32 = 2.0;
/// A gain that has to drop does so over this: no click, and over before the pulse has built up.
const DROP_MS: f64 = 0.5;
/// Any other change of the gain or the mean takes this long, however short the piece that it starts in.
const GLIDE_MS: f64 = 5.0;
/// The mean follows a short period sooner, but no sooner than this, or its corners would click.
const QUICKEST_MEAN_MS: f64 = 2.0;
/// 60 dB over the input, which no stable filter gives.
const RUNAWAY_POWER_RATIO: f32 = 1e6;
/// -60 dBFS. The input counts as no less, so that a note's fade into silence is no runaway.
const QUIETEST_POWER: f32 = 1e-6;

/// The period of the input that a new one stands for.
#[derive(Clone, Copy)]
pub(super) struct Sung {
    pub from: f64,
    pub period: f64,
    /// The new period's length, which is no whole number of frames.
    pub len: f64,
    /// How many times as long its grains were made, by which their peaks may grow too.
    pub widening: f64,
}

/// One channel's mean in the last period, what that had come to by its end, how far the glide to
/// that has got, and the sum so far in this one.
#[derive(Clone, Copy, Default)]
struct Mean {
    whole: f32,
    last: f32,
    heard: f32,
    sum: f32,
}

#[derive(Clone, Copy, Default)]
struct Levels {
    /// The slow powers of the input and of what has been made, and the gain that matches them.
    sung: f32,
    made: f32,
    gain: f32,
    /// How far the glide to that gain has got.
    heard: f32,
    /// The input's recent peak, and the highest that a new period may have for it.
    peak: f32,
    allowed: f32,
    /// Full scale, or that peak if it is higher even without what the DC offset may have added.
    height: f32,
    /// The frames so far in this period, their energy and their peak.
    count: usize,
    energy: f32,
    crest: f32,
}

pub(super) struct Leveller {
    levels: Levels,
    means: Box<[Mean]>,
    /// That of the last whole period.
    len: f64,
}

impl Leveller {
    pub fn new(format: Format) -> Self {
        Self {
            levels: Levels::default(),
            means: vec![Mean::default(); format.channels].into(),
            len: 0.0,
        }
    }

    pub fn clear(&mut self) {
        self.levels = Levels {
            gain: 1.0,
            heard: 1.0,
            height: 1.0,
            ..Levels::default()
        };
        self.means.fill(Mean::default());
        self.len = 0.0;
    }

    /// Appends the synthesiser's frames to `made`. With `sung` they end a period, and go to its
    /// level; without, they keep that of the last.
    pub fn append(
        &mut self,
        scene: &BandScene,
        sung: Option<Sung>,
        synthesiser: &mut Synthesiser,
        made: &mut [Ring<f32>],
    ) {
        let (kernels, followed) = (scene.input.kernels(), scene.input.followed_index());
        let offsets = scene.input.offsets();
        let new = synthesiser.made(followed);
        let (count, before) = (new.len(), self.levels.heard);
        let glide = (count as f64 / (GLIDE_MS * scene.ms)).min(1.0) as f32;
        let crest = kernels.highest_around(self.means[followed].last, new);
        self.levels.crest = self.levels.crest.max(crest);
        self.levels.count += count;
        for (channel, mean) in self.means.iter_mut().enumerate() {
            let [sum, energy] = kernels.sum_and_energy(synthesiser.made(channel));
            mean.sum += sum;
            if channel == followed {
                self.levels.energy += energy;
            }
        }
        let so_far = self.levels.count as f64;
        if let Some(sung) = sung {
            self.len = so_far;
            self.end_period(scene, sung, synthesiser);
        }

        // The powers are slow, so a gain that suited a faint sound can meet a sudden loud one.
        let peaks = self.means.iter().enumerate().map(|(channel, mean)| {
            if channel == followed {
                crest
            } else {
                kernels.highest_around(mean.last, synthesiser.made(channel))
            }
        });
        let offset = offsets.iter().fold(0.0, |most, dc| dc.abs().max(most));
        let ceiling = (HIGHEST_PEAK_RATIO * self.levels.height - offset).max(1.0);
        let grown = self.levels.allowed * SPARE_GROWTH_RATIO / crest;
        let most = (ceiling / peaks.fold(0.0, f32::max)).min(grown.max(1.0));
        let start = before.min(most);
        self.levels.gain = self.levels.gain.min(most);
        let (rise, step) = ((self.levels.gain - start) * glide, 1.0 / count as f32);
        self.levels.heard = start + rise;
        let share = (count as f64 / self.len.max(QUICKEST_MEAN_MS * scene.ms)).min(1.0) as f32;
        let channels = made.iter_mut().zip(&mut self.means).zip(offsets);
        for (channel, ((made, mean), &dc)) in channels.enumerate() {
            let (new, old_mean) = (synthesiser.made(channel), mean.heard);
            if let Some(Sung { len, .. }) = sung {
                // A period ends on a pulse, where a part of a frame more or less matters.
                let rest = (len - so_far) as f32 * new.last().unwrap_or(&0.0);
                // The tiny addend keeps a silent channel out of denormals.
                let whole = ((std::mem::take(&mut mean.sum) + rest) / len as f32 + 1e-18) - 1e-18;
                (mean.last, mean.whole) = (whole + (whole - mean.whole) / 2.0, whole);
            }
            // A mean that lagged by more than a period would be left in the sound.
            let shift = (mean.last - old_mean) * glide.max(share);
            mean.heard = (old_mean + shift + 1e-18) - 1e-18;
            made.append(count, |slots| {
                let all = &mut *slots;
                kernels.widely(move || {
                    for (frame, (slot, x)) in (0i32..).zip(all.iter_mut().zip(new)) {
                        let part = frame as f32 * step;
                        *slot = (x - old_mean - shift * part) * (start + rise * part) + dc;
                    }
                });
                if before > start {
                    // A step down to the new gain would click.
                    let drop = count.min((DROP_MS * scene.ms) as usize);
                    for (n, (slot, x)) in slots[..drop].iter_mut().zip(new).enumerate() {
                        let excess = (before - start) * (1.0 - smoothstep(n as f32 / drop as f32));
                        *slot = (*slot + (x - old_mean) * excess).clamp(dc - ceiling, dc + ceiling);
                    }
                }
            });
        }
    }

    /// Finds the gain for the period that has just been made.
    fn end_period(&mut self, scene: &BandScene, sung: Sung, synthesiser: &mut Synthesiser) {
        let (kernels, followed) = (scene.input.kernels(), scene.input.followed_index());
        let levels = &mut self.levels;
        let (dc, len) = (scene.input.followed_offset(), sung.period.round());
        let samples = scene.input.followed().slice(sung.from as i64, len as usize);
        let count = std::mem::take(&mut levels.count).max(1) as f32;
        let mean = self.means[followed].sum / count;
        let made_power = std::mem::take(&mut levels.energy) / count - mean * mean;
        let [sum, energy] = kernels.sum_and_energy(samples);
        let sung_power = (energy - 2.0 * dc * sum) / len as f32 + dc * dc;

        let ms = f64::from(count) / scene.ms;
        let speed = (ms / SMOOTHING_MS).min(MOST_STEP_SHARE) as f32;
        levels.sung += (sung_power.max(0.0) + 1e-20 - levels.sung) * speed;
        levels.made += (made_power.abs() + 1e-20 - levels.made) * speed;
        // Filters that change can ring up, in principle, so one that has is emptied.
        if !levels.made.is_finite()
            || levels.made > RUNAWAY_POWER_RATIO * levels.sung.max(QUIETEST_POWER)
        {
            synthesiser.silence();
            self.means.fill(Mean::default());
            (levels.sung, levels.made) = (1e-20, 1e-20);
        }
        let kept = (1.0 - ms / PEAK_MEMORY_MS).max(0.0) as f32;
        let newest = kernels.highest_around(dc, samples) + 1e-20;
        levels.peak = (levels.peak * kept).max(newest);
        levels.height = (levels.height * kept).max(newest - dc.abs()).max(1.0);
        if f64::from(count) > sung.period {
            // Such a grain is heard alone, as it was sung, and its peak may lie just past its centre.
            let centre = sung.from + sung.period;
            let len = (sung.period / 2.0).min(scene.limit - centre) as usize;
            let coming =
                kernels.highest_around(dc, scene.input.followed().slice(centre as i64, len));
            (levels.peak, levels.crest) = (levels.peak.max(coming), levels.crest.max(coming));
        }
        levels.allowed = MOST_GROWTH_RATIO * sung.widening as f32 * levels.peak;
        let most = levels.allowed / std::mem::take(&mut levels.crest);
        levels.gain = (levels.sung / levels.made).sqrt().min(most).min(MOST_GAIN);
    }
}
