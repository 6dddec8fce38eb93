//! The gaps between phrases, where the playhead may skip or wait unheard.

use std::collections::VecDeque;
use std::f32::consts::LOG10_2;
use std::ops::Range;

use crate::engine::dsp::{Format, ramp, rough};

/// A shorter gap is the closure of a consonant, and belongs to its word.
const SHORTEST_S: f64 = 0.15;
/// Left to the phrase before, for the end of its decay.
const RELEASE_S: f64 = 0.02;
/// -85 dBFS, below which nobody hears a cut.
const INAUDIBLE_POWER: f32 = 3e-9;
/// -45 dBFS. Steady noise above this is a sound that someone means to make.
const LOUDEST_ROOM_POWER: f32 = 3e-5;

/// -20 dBFS, which stands in for the singer's peak until there is one.
const USUAL_PEAK_POWER: f32 = 1e-2;
/// Noise that goes on for longer is taken for the room.
const LONGEST_CONSONANT_S: f32 = 0.4;
/// Evens out the pulses within a period, and is short beside any pause.
const SMOOTHING_S: f32 = 0.005;
/// The room's level creeps up during a phrase, too slowly to take a consonant for it.
const FLOOR_RISE_DB_PER_S: f32 = 3.0;
/// Once noise has outlasted any consonant, the room's level reaches it within a second.
const FLOOR_LEAP_DB_PER_S: f32 = 60.0;
/// The peak follows a singer into a soft verse within a few bars.
const PEAK_FALL_DB_PER_S: f32 = 3.0;
/// In a pause it hardly falls, so that a long rest does not make the room seem loud.
const PEAK_REST_DB_PER_S: f32 = 0.2;
/// A note counts down to 40 dB below the peak, which covers a singer's range of levels.
const SOFTEST_NOTE_POWER_RATIO: f32 = 1e-4;
/// Noise counts only down to 35 dB below it, which keeps the consonants and lets a soft breath go.
const SOFTEST_NOISE_POWER_RATIO: f32 = 3e-4;
/// It also has to be 12 dB above the floor, which is the room's quietest moment and not its mean.
const OVER_ROOM_POWER_RATIO: f32 = 16.0;
/// Sound within 15 dB of the peak is the performance itself, and not a breath or the room's ring.
const LOUD_POWER_RATIO: f32 = 0.03;
/// The seconds without a pitch that one second with a pitch undoes. A singer is clear most of the
/// time, which then more than makes up for the consonants.
const PITCHED_WEIGHT: f32 = 2.0;
/// Bounds the count, so that five seconds of one voice clear it after any mix.
const MOST_PITCHLESS_S: f32 = 10.0;
/// From the softest that a phrase is sung to the level of a room's hum and ring, below the peak.
const FAINT_DB: Range<f32> = 18.0..29.0;
/// ln(10) / 10: the share by which a power changes for a small step in decibels.
const POWER_SHARE_PER_DB: f32 = 0.23;

pub(crate) struct Pauses {
    /// In frames, oldest first. The last ends at `i64::MAX` while it lasts.
    spans: VecDeque<Range<i64>>,
    format: Format,
    tick_s: f32,
    power: f32,
    /// None until the first sound.
    peak: Option<f32>,
    unvoiced_s: f32,
    pitchless_s: f32,
    floor: f32,
    last_sound: i64,
}

impl Pauses {
    pub fn new(format: Format, seconds: f64) -> Self {
        let spans = VecDeque::with_capacity((seconds / SHORTEST_S) as usize + 2);
        let tick_s = (format.tick() as f64 / format.rate) as f32;
        let mut pauses = Self {
            spans,
            format,
            tick_s,
            power: 0.0,
            peak: None,
            unvoiced_s: 0.0,
            pitchless_s: 0.0,
            floor: 0.0,
            last_sound: 0,
        };
        pauses.clear();
        pauses
    }

    pub fn clear(&mut self) {
        self.spans.clear();
        self.spans.push_back(i64::MIN..i64::MAX);
        (self.power, self.peak, self.floor, self.last_sound) = (0.0, None, 0.0, 0);
        (self.unvoiced_s, self.pitchless_s) = (LONGEST_CONSONANT_S, 0.0);
    }

    /// Whether one is under way.
    pub fn is_open(&self) -> bool {
        self.spans.back().is_some_and(|span| span.end == i64::MAX)
    }

    /// Takes in this many frames more of a pause, which are digital silence.
    pub fn pass_over(&mut self, frames: i64) {
        let seconds = (frames.max(0) as f64 / self.format.rate) as f32;
        let fall = (-POWER_SHARE_PER_DB * PEAK_REST_DB_PER_S * seconds).exp();
        self.peak = self.peak.map(|peak| (peak * fall).max(INAUDIBLE_POWER));
        self.unvoiced_s += seconds;
    }

    /// The seconds of loud sound without a clear pitch, less twice those with one.
    pub fn pitchless_s(&self) -> f32 {
        self.pitchless_s
    }

    /// The power of the singer's recent loudest notes.
    fn peak(&self) -> f32 {
        self.peak.unwrap_or(INAUDIBLE_POWER)
    }

    /// From 0 to 1: how far this power is below those, on the way to where it is mostly the room's.
    pub fn faintness(&self, power: f32) -> f32 {
        ramp(-10.0 * LOG10_2 * rough::log2(power / self.peak()), FAINT_DB)
    }

    pub fn containing(&self, frame: i64) -> Option<Range<i64>> {
        if self.spans.back()?.end <= frame {
            return None;
        }
        let span = self
            .spans
            .get(self.spans.partition_point(|span| span.end <= frame))?;
        span.contains(&frame).then(|| span.clone())
    }

    /// Takes in the tick that ends at frame `end`.
    #[inline]
    pub fn update(&mut self, end: i64, power: f32, voiced: bool) {
        let open = self.is_open();
        if self.is_sound(power, voiced) {
            self.last_sound = end;
            let is_loud = self.power > LOUDEST_ROOM_POWER.max(LOUD_POWER_RATIO * self.peak());
            let change = if voiced {
                -PITCHED_WEIGHT
            } else {
                f32::from(is_loud)
            };
            self.pitchless_s =
                (self.pitchless_s + change * self.tick_s).clamp(0.0, MOST_PITCHLESS_S);
            if let Some(span) = self.spans.back_mut().filter(|_| open) {
                span.end = end - self.format.tick() as i64;
            }
        } else if !open && end - self.last_sound > self.format.frames(SHORTEST_S) as i64 {
            if self.spans.len() == self.spans.capacity() {
                self.spans.pop_front();
            }
            self.spans
                .push_back(self.last_sound + self.format.frames(RELEASE_S) as i64..i64::MAX);
        }
    }

    /// Judges by the singer's own peaks and the room's own noise, so that gain does not matter.
    fn is_sound(&mut self, tick_power: f32, voiced: bool) -> bool {
        let per_tick = |db_per_s: f32| 1.0 + POWER_SHARE_PER_DB * db_per_s * self.tick_s;
        self.power += (tick_power + 1e-20 - self.power) * (self.tick_s * (1.0 / SMOOTHING_S));
        self.unvoiced_s = if voiced {
            0.0
        } else {
            self.unvoiced_s + self.tick_s
        };
        let rise = per_tick(if self.unvoiced_s > LONGEST_CONSONANT_S {
            FLOOR_LEAP_DB_PER_S
        } else {
            FLOOR_RISE_DB_PER_S
        });
        self.floor = (self.floor * rise)
            .min(self.power)
            .clamp(INAUDIBLE_POWER / OVER_ROOM_POWER_RATIO, LOUDEST_ROOM_POWER);
        let threshold = if voiced {
            self.peak
                .map_or(0.0, |peak| peak * SOFTEST_NOTE_POWER_RATIO)
        } else {
            (self.peak.unwrap_or(USUAL_PEAK_POWER) * SOFTEST_NOISE_POWER_RATIO)
                .max(self.floor * OVER_ROOM_POWER_RATIO)
        };
        let sound = self.power > threshold.max(INAUDIBLE_POWER);
        let peak = self.peak.or(sound.then_some(0.0));
        let fall = per_tick(if sound {
            -PEAK_FALL_DB_PER_S
        } else {
            -PEAK_REST_DB_PER_S
        });
        self.peak = peak.map(|peak| (peak * fall).max(self.power).clamp(INAUDIBLE_POWER, 1.0));
        sound
    }
}
