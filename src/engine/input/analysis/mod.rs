//! What is known about the input: its level, its pitch, its epochs and its pauses. All of it is
//! causal, and is brought up to date in whole ticks, before each plan.
//!
//! May use: `dsp`, `history`.

mod consensus;
mod contour;
mod finding;
mod guide;
mod levels;
mod marks;
mod offsets;
mod onsets;
mod pauses;
mod pitch;
mod tracker;
mod update;
mod zff;

pub use finding::Epoch;
pub(crate) use finding::Finding;
pub(crate) use guide::{Guide, MAX_GUIDE_PER_TICK};
pub(crate) use marks::Marks;
pub(crate) use pauses::Pauses;

use crate::engine::dsp::{Format, LONG_AGO, Ring};
use contour::Contour;
use finding::Closure;
use levels::Levels;
use onsets::Onsets;
use pitch::{Estimate, PitchEstimator};
use tracker::Tracker;

/// Just under E1, where a bass's fry begins to be heard as single pulses.
pub(crate) const LOWEST_PITCH_HZ: f64 = 39.0;
/// Just above B6, in the whistle register.
pub(crate) const HIGHEST_PITCH_HZ: f64 = 2_000.0;

/// A clarity, from 0 to 1. Noise reaches about this by chance, so below it there is no voice.
const FAINT_VOICE: f32 = 0.35;
/// The clarity at which the harmonics have three times the power of the noise, and the period can
/// be trusted.
const CLEAR_VOICE: f32 = 0.75;

/// An epoch interval further than this from the contour, half a semitone, has an epoch astray.
const AGREEING_SHARE: f64 = 0.03;
/// A faint period is taken from this far ahead, where a note that is starting already has its own.
const FAINT_AHEAD_S: f64 = 0.01;
/// A burst is 8 dB over all of the closure before it, which noise never is by chance.
const BURST_POWER_RATIO: f32 = 6.0;
/// That much of the closure is looked at: longer than most periods, and short for a closure.
const BEFORE_BURST_S: f64 = 0.012;
/// The longest run of ticks that is read at once: over 0.2 s, which is more than any stage asks
/// for.
const MOST_TICKS: usize = 256;
/// An estimate is centred 10 ms past the settled place, less half the period that it is compared
/// across.
const CONTOUR_PAST_SETTLED_S: f64 = 0.007;

/// The period of a voice at one instant, and how clear it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Voicing {
    /// In frames.
    pub period: f64,
    pub strength: f32,
    /// Whether it is on the contour. Then it is a voice, however rough this moment of it is.
    pub is_sure: bool,
}

impl Voicing {
    pub fn is_clear(self) -> bool {
        self.strength > CLEAR_VOICE
    }
}

pub(crate) struct Analysis {
    pub guide: Guide,
    pub levels: Levels,
    pub pauses: Pauses,
    /// If there are any, the tracker is not run.
    pub marks: Option<Marks>,
    /// Whether [`Finding::Zff`] is reported. It changes nothing else.
    pub is_traced: bool,
    pitch: PitchEstimator,
    contour: Contour,
    tracker: Tracker,
    /// The power of each tick.
    powers: Ring<f32>,
    onsets: Onsets,
    /// For each tick, the frame of the latest onset.
    last_onsets: Ring<i64>,
    format: Format,
    /// For each tick that the tracker has passed, the closure that came last before its end.
    closures: Ring<Closure>,
    newest: Closure,
}

impl Analysis {
    pub fn new(format: Format, seconds: f64) -> Self {
        let guide = Guide::new(format, seconds);
        let ticks = format.frames(seconds) / format.tick();
        Self {
            levels: Levels::new(format),
            pauses: Pauses::new(format, seconds),
            marks: None,
            is_traced: false,
            pitch: PitchEstimator::new(&guide, seconds),
            contour: Contour::new(&guide, seconds),
            tracker: Tracker::new(&guide),
            guide,
            powers: Ring::new(ticks, MOST_TICKS),
            onsets: Onsets::new(format),
            last_onsets: Ring::new(ticks, MOST_TICKS),
            format,
            closures: Ring::new(ticks, MOST_TICKS),
            newest: Closure::default(),
        }
    }

    /// Forgets what outlasts a pause: the singer's level, range and polarity, and the DC offsets.
    pub fn forget_the_singer(&mut self) {
        self.levels.clear();
        self.pauses.clear();
        self.tracker.forget_the_singer(&self.guide);
    }

    /// Goes on from the tick that starts at `frame`, with silence before it.
    pub fn restart(&mut self, frame: i64) {
        self.pauses.pass_over(frame - self.end());
        self.guide.restart(frame);
        self.pitch.restart(self.guide.samples.end());
        self.contour.restart(&self.guide);
        self.tracker.restart(&self.guide);
        let tick = self.tick_of(frame as f64);
        self.powers.restart(tick);
        self.last_onsets.restart(tick);
        self.closures.restart(tick);
        (self.onsets, self.newest) = (Onsets::new(self.format), Closure::default());
    }

    /// The frame from which the history has been taken in without a break.
    pub fn start(&self) -> i64 {
        self.powers.first() * self.format.tick() as i64
    }

    /// The frame up to which the history has been taken in.
    pub fn end(&self) -> i64 {
        self.powers.end() * self.format.tick() as i64
    }

    /// Keeps what is known around `frame` for ever.
    pub fn keep(&mut self, frame: i64) {
        self.guide.samples.keep(frame / self.guide.stride as i64);
        self.pitch.keep(frame / self.guide.stride as i64);
        self.contour.keep(frame / self.guide.stride as i64);
        self.powers.keep(self.tick_of(frame as f64));
        self.last_onsets.keep(self.tick_of(frame as f64));
        self.closures.keep(self.tick_of(frame as f64));
    }

    /// The DC offset of each channel.
    pub fn offsets(&self) -> &[f32] {
        &self.levels.offsets.values
    }

    fn tick_of(&self, frame: f64) -> i64 {
        frame as i64 >> self.format.tick().trailing_zeros()
    }

    /// The powers of the ticks that cover these frames, as far as they are known.
    pub fn powers(&self, from: f64, to: f64) -> &[f32] {
        let end = (self.tick_of(to) + 1).min(self.powers.end());
        let len = (end - self.tick_of(from)).clamp(0, MOST_TICKS as i64);
        self.powers.slice(end - len, len as usize)
    }

    pub fn mean_power(&self, from: f64, to: f64) -> f32 {
        let powers = self.powers(from, to);
        powers.iter().sum::<f32>() / powers.len().max(1) as f32 + 1e-12
    }

    /// The frame of the last onset at or before `frame`, as far as that is known.
    pub fn last_onset(&self, frame: f64) -> f64 {
        let tick = self.tick_of(frame).min(self.last_onsets.end() - 1);
        if tick < self.last_onsets.first() {
            return LONG_AGO as f64;
        }
        self.last_onsets.at(tick) as f64
    }

    /// The last leap in power between these frames, by the sound just before it alone. That finds a
    /// soft plosive too, which after a vowel is no [onset](Self::last_onset).
    pub fn last_burst(&self, from: f64, to: f64) -> Option<f64> {
        let (before, tick) = (self.format.frames(BEFORE_BURST_S), self.format.tick());
        let leaps = |powers: &[f32]| {
            let (last, earlier) = (powers[before / tick], &powers[..before / tick]);
            last > BURST_POWER_RATIO * earlier.iter().fold(1e-10, |a, &b| b.max(a))
        };
        let powers = self.powers(from - before as f64, to);
        let back = powers.windows(before / tick + 1).rev().position(leaps)?;
        let last = self.tick_of(to).min(self.powers.end() - 1);
        Some(((last - back as i64) * tick as i64) as f64)
    }

    /// The voice at `frame`, by the contour. It is decided with as much hindsight as there is.
    pub fn voice_at(&self, frame: f64) -> Option<Voicing> {
        let voice = self.contour.voice_at(frame / self.guide.stride as f64)?;
        Some(self.in_frames(voice))
    }

    /// The epoch interval at `frame`. Where the tracker has not got to yet, or has gone astray,
    /// nothing waits for it: the contour stands in. Where that has no voice, any faint period will
    /// do, but is not sure.
    pub fn voicing_near(&self, frame: f64) -> Option<Voicing> {
        let Some(voice) = self.voice_at(frame) else {
            let ahead = (frame + FAINT_AHEAD_S * self.format.rate) as i64;
            let faint = self.in_frames(self.pitch.centred_on(ahead / self.guide.stride as i64));
            return (faint.strength > FAINT_VOICE).then_some(Voicing {
                is_sure: false,
                ..faint
            });
        };
        let tick = self.tick_of(frame);
        let period = (tick < self.closures.end())
            .then(|| f64::from(self.closures.at(tick).period))
            .filter(|period| (period / voice.period - 1.0).abs() < AGREEING_SHARE)
            .unwrap_or(voice.period);
        Some(Voicing { period, ..voice })
    }

    fn in_frames(&self, estimate: Estimate) -> Voicing {
        Voicing {
            period: f64::from(estimate.period) * self.guide.stride as f64,
            strength: estimate.clarity,
            is_sure: true,
        }
    }

    /// The period at `frame`, smoothed over a few, where there is a clear voice.
    pub fn contour_period(&self, frame: f64) -> Option<f64> {
        let stride = self.guide.stride as f64;
        self.pitch
            .period_at(frame / stride)
            .map(|period| f64::from(period) * stride)
    }

    /// The frame up to which [`Self::contour_period`] is known.
    pub fn contour_end(&self) -> f64 {
        self.pitch.settled() as f64 * self.guide.stride as f64
            + CONTOUR_PAST_SETTLED_S * self.format.rate
    }

    /// The last epoch that is known before `frame`.
    pub fn epoch_before(&self, frame: f64) -> f64 {
        self.closures
            .at(self.tick_of(frame).min(self.closures.end() - 1))
            .at
    }

    /// The period of a clear voice at `frame`.
    pub fn period_near(&self, frame: f64) -> Option<f64> {
        self.voicing_near(frame)
            .filter(|voice| voice.is_clear())
            .map(|voice| voice.period)
    }
}
