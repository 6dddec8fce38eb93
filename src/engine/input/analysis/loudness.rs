//! How loud the singer and the room are, and from that, what kind of sound each tick is. All is
//! judged by those two, so that gain does not matter.

use std::f32::consts::LOG10_2;
use std::ops::Range;

use crate::engine::dsp::{Format, ramp, rough};

/// -85 dBFS, below which nobody hears a cut.
const INAUDIBLE_POWER: f32 = 3e-9;
/// -45 dBFS. Steady noise above this is a sound that someone means to make.
const LOUDEST_ROOM_POWER: f32 = 3e-5;

/// -20 dBFS, which stands in for the singer's peak until there is one.
const USUAL_PEAK_POWER: f32 = 1e-2;
/// Noise that goes on for longer is a breath, or the room.
pub(super) const LONGEST_CONSONANT_S: f32 = 0.4;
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
/// Noise counts only down to 35 dB below it.
const SOFTEST_NOISE_POWER_RATIO: f32 = 3e-4;
/// It also has to be 12 dB above the floor, which is the room's quietest moment and not its mean.
const OVER_ROOM_POWER_RATIO: f32 = 16.0;
/// A breath is at least 18 dB below the peak, even after a compressor.
const LOUDEST_BREATH_POWER_RATIO: f32 = 0.016;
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

/// What the estimator makes of a sound, whatever its level.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timbre {
    Note,
    /// It has a period, which the room might have by chance.
    RoughNote,
    /// Nearly all treble, as an "s" or an "f" is.
    Hiss,
    Noise,
    /// Mains hum, or the band.
    Background,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sound {
    /// A note, or noise that is too loud for a breath.
    Singer,
    /// Soft noise of either kind: a breath, or a consonant.
    Hiss,
    Breath,
    /// No more than the room.
    Room,
}

pub(crate) struct Loudness {
    tick_s: f32,
    power: f32,
    /// None until the first sound.
    peak: Option<f32>,
    has_sung: bool,
    unvoiced_s: f32,
    pitchless_s: f32,
    floor: f32,
}

impl Loudness {
    pub(super) fn new(format: Format) -> Self {
        Self {
            tick_s: (format.tick() as f64 / format.rate) as f32,
            power: 0.0,
            peak: None,
            has_sung: false,
            unvoiced_s: LONGEST_CONSONANT_S,
            pitchless_s: 0.0,
            floor: 0.0,
        }
    }

    /// Takes in this much digital silence.
    pub(super) fn pass_over(&mut self, seconds: f32) {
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

    /// The most that the room's own noise comes to.
    pub fn room(&self) -> f32 {
        (self.floor * OVER_ROOM_POWER_RATIO).max(INAUDIBLE_POWER)
    }

    /// Takes in a tick.
    #[inline]
    pub(super) fn update(&mut self, power: f32, timbre: Timbre) -> Sound {
        let voiced = timbre == Timbre::Note;
        self.power += (power + 1e-20 - self.power) * (self.tick_s * (1.0 / SMOOTHING_S));
        if !self.is_over_the_room(timbre) {
            return Sound::Room;
        }
        let is_loud = self.power > LOUDEST_ROOM_POWER.max(LOUD_POWER_RATIO * self.peak());
        let change = if voiced {
            -PITCHED_WEIGHT
        } else {
            f32::from(is_loud)
        };
        self.pitchless_s = (self.pitchless_s + change * self.tick_s).clamp(0.0, MOST_PITCHLESS_S);
        self.has_sung |= voiced;
        let peak = (self.peak()).max(f32::from(!self.has_sung) * USUAL_PEAK_POWER);
        match timbre {
            _ if self.power > LOUDEST_BREATH_POWER_RATIO * peak => Sound::Singer,
            Timbre::Note | Timbre::RoughNote => Sound::Singer,
            Timbre::Hiss => Sound::Hiss,
            Timbre::Noise | Timbre::Background => Sound::Breath,
        }
    }

    /// Follows the floor and the peak.
    fn is_over_the_room(&mut self, timbre: Timbre) -> bool {
        let per_tick = |db_per_s: f32| 1.0 + POWER_SHARE_PER_DB * db_per_s * self.tick_s;
        self.unvoiced_s = f32::from(timbre != Timbre::Note) * (self.unvoiced_s + self.tick_s);
        let rise = per_tick(if self.unvoiced_s > LONGEST_CONSONANT_S {
            FLOOR_LEAP_DB_PER_S
        } else {
            FLOOR_RISE_DB_PER_S
        });
        self.floor = (self.floor * rise)
            .min(self.power)
            .clamp(INAUDIBLE_POWER / OVER_ROOM_POWER_RATIO, LOUDEST_ROOM_POWER);
        let threshold = match timbre {
            Timbre::Note => (self.peak).map_or(0.0, |peak| peak * SOFTEST_NOTE_POWER_RATIO),
            Timbre::Background => f32::MAX,
            _ => {
                (self.peak.unwrap_or(USUAL_PEAK_POWER) * SOFTEST_NOISE_POWER_RATIO).max(self.room())
            }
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
