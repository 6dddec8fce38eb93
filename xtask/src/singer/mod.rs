//! A synthetic singer whose pitch and epochs are known exactly. The same seed gives the same take.
//!
//! ```
//! use xtask::singer::{Singer, Vowel, vibrato};
//!
//! let take = Singer::new(48_000, 1)
//!     .rest(0.1)
//!     .fricative(0.1)
//!     .note(Vowel::A, 1.0, vibrato(220.0, 50.0))
//!     .finish();
//! assert_eq!(take.samples.len(), 57_600);
//! ```

mod glottis;
mod line;
mod tract;

use std::f64::consts::{PI, TAU};

use glottis::Glottis;
pub use line::Line;
use tract::Resonator;
pub use tract::Vowel;

const VOWEL_PEAK: f64 = 0.5;
const NOTE_FADE_S: f64 = 0.004;
const NOTE_TOP_HZ: f64 = 8_000.0;
/// Still well under 14 kHz after a shift of an octave.
const BAND_LIMIT_HZ: f64 = 5_000.0;
const VIBRATO_HZ: f64 = 5.5;

/// A mono recording and the truth about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    pub rate: u32,
    pub samples: Vec<f32>,
    /// Every instant at which the vocal folds close.
    pub epochs_s: Vec<f64>,
}

/// Builds a take one sound after another.
pub struct Singer {
    take: Take,
    noise: fastrand::Rng,
}

impl Singer {
    pub fn new(rate: u32, seed: u64) -> Self {
        let take = Take {
            rate,
            samples: Vec::new(),
            epochs_s: Vec::new(),
        };
        Self {
            take,
            noise: fastrand::Rng::with_seed(seed),
        }
    }

    /// Digital silence.
    pub fn rest(mut self, seconds: f64) -> Self {
        let end = self.take.samples.len() + frames(self.take.rate, seconds);
        self.take.samples.resize(end, 0.0);
        self
    }

    /// A vowel that peaks at 0.5 and fades in and out over 4 ms. `pitch_hz` is given the seconds
    /// since the start of the note.
    pub fn note(mut self, vowel: Vowel, seconds: f64, pitch_hz: impl Fn(f64) -> f64) -> Self {
        let rate = self.take.rate;
        let start_s = self.take.samples.len() as f64 / f64::from(rate);
        let (sound, epochs_s) = voiced(rate, vowel, seconds, NOTE_TOP_HZ, pitch_hz);
        self.take
            .epochs_s
            .extend(epochs_s.iter().map(|at_s| start_s + at_s));
        self.append(&sound, VOWEL_PEAK, |at_s| {
            fade(at_s.min(seconds - at_s) / NOTE_FADE_S)
        })
    }

    /// An "s": unvoiced hiss that peaks at 0.2.
    pub fn fricative(mut self, seconds: f64) -> Self {
        let sound = self.hiss(seconds, 6_000.0, 3_000.0);
        self.append(&sound, 0.2, |at_s| fade(at_s.min(seconds - at_s) / 0.015))
    }

    /// A "t": 30 ms of closure, then a burst that dies away within 30 ms.
    pub fn plosive(self) -> Self {
        let mut singer = self.rest(0.03);
        let sound = singer.hiss(0.03, 3_000.0, 2_500.0);
        singer.append(&sound, 0.6, |at_s| (-at_s / 0.005).exp())
    }

    pub fn finish(self) -> Take {
        self.take
    }

    fn hiss(&mut self, seconds: f64, centre_hz: f64, width_hz: f64) -> Vec<f64> {
        let rate = f64::from(self.take.rate);
        let mut cavity = Resonator::new(rate, centre_hz.min(0.4 * rate), width_hz);
        let mut previous = 0.0;
        (0..frames(self.take.rate, seconds))
            .map(|_| {
                let flow = cavity.next(self.noise.f64() - 0.5);
                // The lips radiate the change in flow.
                flow - std::mem::replace(&mut previous, flow)
            })
            .collect()
    }

    fn append(mut self, sound: &[f64], peak: f64, envelope: impl Fn(f64) -> f64) -> Self {
        let rate = f64::from(self.take.rate);
        let shaped = scaled(sound, peak)
            .enumerate()
            .map(|(n, x)| (x * envelope(n as f64 / rate)) as f32);
        self.take.samples.extend(shaped);
        self
    }
}

/// A pitch that swings `cents` to each side of `hz`, 5.5 times a second.
pub fn vibrato(hz: f64, cents: f64) -> impl Fn(f64) -> f64 {
    move |at_s| hz * (cents / 1200.0 * (TAU * VIBRATO_HZ * at_s).sin()).exp2()
}

/// A pitch that slides evenly in semitones, and then stays.
pub fn glide(from_hz: f64, to_hz: f64, seconds: f64) -> impl Fn(f64) -> f64 {
    move |at_s| from_hz * (to_hz / from_hz).powf((at_s / seconds).min(1.0))
}

/// An "ah" with nothing above 5 kHz, so that whatever turns up above 14 kHz is a click. It peaks
/// at 0.5, and is at full level from its first sample to its last.
pub fn band_limited_vowel(rate: u32, seconds: f64, pitch_hz: impl Fn(f64) -> f64) -> Vec<f32> {
    vowel_below(BAND_LIMIT_HZ, rate, seconds, pitch_hz)
}

/// The same with nothing above `top_hz`, for a shift of more than an octave.
pub fn vowel_below(
    top_hz: f64,
    rate: u32,
    seconds: f64,
    pitch_hz: impl Fn(f64) -> f64,
) -> Vec<f32> {
    let (sound, _) = voiced(rate, Vowel::A, seconds, top_hz, pitch_hz);
    scaled(&sound, VOWEL_PEAK).map(|x| x as f32).collect()
}

/// A [`band_limited_vowel`] on one pitch.
pub fn steady_vowel(rate: u32, hz: f64, seconds: f64) -> Vec<f32> {
    band_limited_vowel(rate, seconds, |_| hz)
}

/// `sound` with an end that makes no click.
pub fn faded_out(rate: u32, mut sound: Vec<f32>) -> Vec<f32> {
    let len = frames(rate, 0.01);
    for (n, x) in sound.iter_mut().rev().take(len).enumerate() {
        *x *= fade(n as f64 / len as f64) as f32;
    }
    sound
}

/// The pitch of a MIDI note number.
pub fn hz_of(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

/// The pitch of `notes` that are sung legato for `note_s` each, with a slide of 40 ms between two.
fn legato(notes: &[f64], note_s: f64) -> impl Fn(f64) -> f64 {
    move |at_s| {
        let change = (at_s / note_s).round();
        let [from, to] = [change - 1.0, change].map(|n| notes[(n as usize).min(notes.len() - 1)]);
        let share = ((at_s - change * note_s) / 0.04 + 0.5).clamp(0.0, 1.0);
        hz_of(from + (to - from) * share * share * (3.0 - 2.0 * share))
    }
}

/// A [`band_limited_vowel`] that is sung legato, for `note_s` a note.
pub fn melody(rate: u32, notes: &[f64], note_s: f64) -> Vec<f32> {
    band_limited_vowel(rate, notes.len() as f64 * note_s, legato(notes, note_s))
}

/// About three seconds of "sa-ti-su-ta", with a glide, vibrato and a pause at each end.
pub fn phrase(rate: u32, seed: u64) -> Take {
    Singer::new(rate, seed)
        .rest(0.15)
        .fricative(0.12)
        .note(Vowel::A, 0.45, glide(174.6, 196.0, 0.08))
        .plosive()
        .note(Vowel::I, 0.35, vibrato(246.9, 15.0))
        .fricative(0.1)
        .note(Vowel::U, 0.4, glide(246.9, 220.0, 0.1))
        .plosive()
        .note(Vowel::A, 1.0, vibrato(196.0, 50.0))
        .rest(0.3)
        .finish()
}

/// A vowel at an arbitrary level, and its epochs.
fn voiced(
    rate: u32,
    vowel: Vowel,
    seconds: f64,
    top_hz: f64,
    pitch_hz: impl Fn(f64) -> f64,
) -> (Vec<f64>, Vec<f64>) {
    // The formants ring for a few milliseconds when they are first struck.
    let settling = frames(rate, 0.05) as i64;
    let length = frames(rate, seconds) as i64;
    let rate = f64::from(rate);
    let mut glottis = Glottis::new(rate, top_hz.min(0.45 * rate));
    let mut formants = vowel.formants(rate);
    let (mut sound, mut epochs_s) = (Vec::new(), Vec::new());
    for n in -settling..length {
        let (source, closure) = glottis.next(pitch_hz(n.max(0) as f64 / rate));
        let sample = formants
            .iter_mut()
            .fold(source, |x, formant| formant.next(x));
        if n >= 0 {
            sound.push(sample);
            epochs_s.extend(closure.map(|fraction| (n as f64 + fraction) / rate));
        }
    }
    (sound, epochs_s)
}

fn frames(rate: u32, seconds: f64) -> usize {
    (seconds * f64::from(rate)).round() as usize
}

fn scaled(sound: &[f64], peak: f64) -> impl Iterator<Item = f64> {
    let gain = peak
        / sound
            .iter()
            .fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
    sound.iter().map(move |x| x * gain)
}

/// Rises smoothly from 0 to 1 as `progress` does.
fn fade(progress: f64) -> f64 {
    0.5 - 0.5 * (PI * progress.clamp(0.0, 1.0)).cos()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_decides_the_take() {
        assert_eq!(phrase(16_000, 1), phrase(16_000, 1));
        assert_ne!(phrase(16_000, 1), phrase(16_000, 2));
    }

    #[test]
    fn epochs_mark_where_the_source_breaks_off() {
        let rate = 16_000.0;
        let take = Singer::new(16_000, 1)
            .rest(0.1)
            .note(Vowel::A, 0.5, glide(100.0, 160.0, 0.5))
            .finish();
        // Undoing the formants leaves the source, whose steepest rise is the closure.
        let mut source: Vec<f64> = take.samples.iter().map(|&x| f64::from(x)).collect();
        for formant in Vowel::A.formants(rate) {
            source = formant.undo(&source);
        }
        assert!(take.epochs_s.len() > 60);
        for epoch_s in &take.epochs_s[2..take.epochs_s.len() - 2] {
            let at = (epoch_s * rate).round() as usize;
            let rise = |n: usize| source[n + 1] - source[n - 1];
            let steepest = (at - 45..at + 45).max_by(|&a, &b| rise(a).total_cmp(&rise(b)));
            assert!(
                steepest.is_some_and(|n| n.abs_diff(at) <= 1),
                "{steepest:?} for {at}"
            );
        }
    }
}
