//! What is known about the input: its level, its pitch, its pulses and its pauses. All of it is
//! causal, and is brought up to date in whole ticks, when a plan needs it.
//!
//! May use: `dsp`, `history`.

mod contour;
mod finding;
mod gate;
mod guide;
mod hum;
mod levels;
mod loudness;
mod onsets;
mod pauses;
mod pitch;
mod polarity;
mod row;
mod tracker;
mod update;
mod zff;

pub use finding::Epoch;
pub(crate) use finding::{Finding, Report};
pub(crate) use guide::{Guide, MAX_GUIDE_PER_TICK};
pub(crate) use pauses::Pauses;
pub(crate) use row::Pulse;

use std::ops::Range;

use realfft::num_traits::Float;

use crate::engine::dsp::{Earlier, Format, Ring};
use contour::Contour;
use gate::Gate;
use hum::Hum;
use levels::Levels;
use loudness::Loudness;
use onsets::Onsets;
use pitch::PitchEstimator;
use row::Row;

/// Just under E1, where a bass's fry begins to be heard as single pulses.
pub(crate) const LOWEST_PITCH_HZ: f64 = 39.0;
/// Just above B6, in the whistle register.
pub(crate) const HIGHEST_PITCH_HZ: f64 = 2_000.0;
/// The pitch is estimated this often, which is within Live's latency.
const HOP_S: f64 = 0.005;

/// A clarity, from 0 to 1. Noise reaches about this by chance, so below it there is no voice.
const FAINT_VOICE: f32 = 0.35;
/// The clarity at which the harmonics have three times the power of the noise, and the period can
/// be trusted.
const CLEAR_VOICE: f32 = 0.75;
/// One that the noise of a room does not reach by chance.
const SURE_VOICE: f32 = 0.9;

/// Before and after: about as far as a reader strays, and the length of a burst on top.
const AT_ONSET_S: [f64; 2] = [0.02, 0.025];
/// A click has died away by then, and is out of a waiting reader's reach.
const AFTER_ONSET_S: f64 = 0.05;

/// The longest run of ticks that is read at once: over 0.2 s, which is more than any stage asks
/// for.
const MOST_TICKS: usize = 256;
/// The window of a ring that is read a tick at a time. The passage that it keeps, eight of these,
/// outlasts the history's.
const FEW_TICKS: usize = 96;

/// Two periods further apart than this, a minor third, belong to different notes: more than any
/// vibrato moves between them, and less than the error of a fifth or an octave.
const SAME_NOTE_RATIO: f32 = 1.2;

#[inline(always)]
pub(crate) fn is_same_note<T: Float + From<f32>>(a: T, b: T) -> bool {
    let ratio: T = SAME_NOTE_RATIO.into();
    (a < ratio * b) & (b < ratio * a)
}

/// The period of a voice at one instant, and how clear it is.
#[derive(Clone, Copy, Debug, Default)]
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

    /// Whether the row has pulses for it.
    fn is_sung(&self) -> bool {
        self.is_sure || self.is_clear()
    }
}

pub(crate) struct Analysis {
    pub guide: Guide,
    pub levels: Levels,
    pub loudness: Loudness,
    pub pauses: Pauses,
    hum: Hum,
    pub gate: Gate,
    /// That of the newest estimate's window, which is what the gate goes by.
    pub power: f32,
    pub row: Row,
    /// The frame at which the next estimate is due. The contour, the row and the pauses change only
    /// then, so none depends on how often the analysis is brought up to date.
    pub next_estimate: i64,
    pitch: PitchEstimator,
    pub contour: Contour,
    /// The power of each tick.
    powers: Ring<f32>,
    onsets: Onsets,
    format: Format,
    /// The ticks that had been taken in at the last estimate.
    estimated: i64,
}

impl Analysis {
    pub fn new(format: Format, seconds: f64) -> Self {
        let guide = Guide::new(format, seconds);
        let ticks = format.frames(seconds) / format.tick();
        let mut analysis = Self {
            next_estimate: 0,
            levels: Levels::new(format),
            loudness: Loudness::new(format),
            hum: Hum::default(),
            gate: Gate::new(format, ticks),
            power: 0.0,
            pauses: Pauses::new(format, seconds),
            row: Row::new(format, &guide, ticks),
            pitch: PitchEstimator::new(&guide),
            contour: Contour::new(&guide, seconds),
            guide,
            powers: Ring::new(ticks, MOST_TICKS),
            onsets: Onsets::new(format, ticks),
            format,
            estimated: 0,
        };
        analysis.restart(0, Earlier::Forgotten);
        analysis
    }

    /// From the next estimate on, the singer has at least this power, and a pitch in this range.
    pub fn listen_for(&mut self, least_power: f32, hz: Option<Range<f32>>) {
        let rate = self.guide.rate as f32;
        let periods = hz.map(|hz| rate / hz.end..rate / hz.start);
        self.gate.set(least_power, periods, self.estimated);
    }

    /// Forgets what outlasts a pause: the singer's level, range and polarity, and the DC offsets.
    pub fn forget_the_singer(&mut self) {
        self.levels.clear();
        self.loudness = Loudness::new(self.format);
        self.pauses.clear();
        self.row.tracker.polarity = Default::default();
    }

    /// Goes on from the tick that starts at `frame`, with silence before it.
    pub fn restart(&mut self, frame: i64, earlier: Earlier) {
        let silence_s = (frame - self.end()).max(0) as f64 / self.format.rate;
        self.loudness.pass_over(silence_s as f32);
        self.hum = Hum::default();
        self.guide.restart(frame, earlier);
        self.pitch.restart(self.guide.samples.end());
        self.contour.restart(&self.guide, earlier);
        self.row.restart(frame, earlier);
        let tick = self.format.tick_of(frame as f64);
        self.powers.go_on_from(tick, earlier, 0.0);
        self.onsets.restart(tick, earlier);
        self.gate.restart(tick, earlier);
        self.schedule();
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
        self.contour.keep(frame);
        self.row.keep(frame);
        self.powers.keep(self.format.tick_of(frame as f64));
        self.onsets.keep(self.format.tick_of(frame as f64));
        self.gate.spills.keep(self.format.tick_of(frame as f64));
    }

    /// The DC offset of each channel.
    pub fn offsets(&self) -> &[f32] {
        &self.levels.offsets
    }

    /// The powers of the ticks that cover these frames, as far as they are known.
    pub fn powers(&self, from: f64, to: f64) -> &[f32] {
        let end = (self.format.tick_of(to) + 1).min(self.powers.end());
        let len = (end - self.format.tick_of(from)).clamp(0, MOST_TICKS as i64);
        self.powers.slice(end - len, len as usize)
    }

    pub fn mean_power(&self, from: f64, to: f64) -> f32 {
        let powers = self.powers(from, to);
        powers.iter().sum::<f32>() / powers.len().max(1) as f32 + 1e-12
    }

    /// The share of the power that is in the guide's band, in the `len` frames before `end` or the
    /// newest.
    pub fn bass_share(&self, end: f64, len: f64) -> f32 {
        let (guide, stride) = (&self.guide, self.guide.stride as f64);
        let end = ((end / stride) as i64).min(guide.samples.end());
        let count = (len / stride) as usize;
        let bass = guide.samples.slice(end - count as i64, count);
        let whole = self.mean_power(end as f64 * stride - len, end as f64 * stride);
        guide.kernels.dot(bass, bass) / (count as f32 * whole)
    }

    /// The frame of the last onset at or before `frame`, as far as that is known.
    pub fn last_onset(&self, frame: f64) -> f64 {
        self.onsets.as_of(self.format.tick_of(frame)) as f64 * self.format.tick() as f64
    }

    /// Whether `frame` is so near an onset that a fast or slow playhead would lose or double that.
    pub fn is_at_onset(&self, frame: f64) -> bool {
        let [before, after] = AT_ONSET_S.map(|seconds| seconds * self.format.rate);
        self.last_onset(frame + before) > frame - after
    }

    /// Where a pause at `frame` ends, or has its next onset within `reach`. None unless there is one
    /// with no onset near, so that waiting in it or jumping through it doubles and loses none.
    pub fn gap_end(&self, frame: f64, reach: f64) -> Option<f64> {
        let mut end = self.pauses.containing(frame as i64)?.end as f64;
        let mut onset = self.last_onset(end.min(frame + reach));
        while onset > frame {
            (end, onset) = (onset, self.last_onset(onset - 1.0));
        }
        (frame - onset > AFTER_ONSET_S * self.format.rate).then_some(end)
    }

    /// The voice at `frame`, with as much hindsight as there is. See [`Voicing::is_sure`].
    pub fn voice_at(&self, frame: f64) -> Option<Voicing> {
        self.contour.voice_at(frame)
    }
}
