//! Finds the key of a melody, from the time that it spends on each note.

use super::swing::{self, STEP_S, VALUES};
use crate::engine::controls::{Key, Scale};

/// The times are kept by this share of a semitone, so that they can be read by any Reference.
const BINS_PER_SEMITONE: usize = 20;
/// They cover an octave.
const BINS: usize = 12 * BINS_PER_SEMITONE;
/// A value is judged once this many more have come, 0.3 s, which shows whether it is a vibrato's.
const LATER_VALUES: usize = 60;
/// Any other is part of a note if those this far to each side, 20 ms, are near it.
const STEADY_VALUES: usize = 4;
/// That is, within this. Slides and scoops pass through notes that nobody means.
const STEADY_SEMITONES: f32 = 0.3;
/// How much of a melody a note of its scale takes, by its semitones above the key. The key's own
/// chord has most. They differ little, since it is the notes that are left out that decide.
const WEIGHTS: [f64; 12] = [2.0, 1.0, 1.5, 1.8, 1.8, 1.5, 1.0, 2.0, 1.2, 1.2, 1.0, 1.0];
/// Singers miss a note by about this, so a pitch between two counts for either.
const SPREAD_SEMITONES: f64 = 0.25;
/// The weight of a pitch far from the scale: a passing note, or one that is sung badly.
const STRAY_WEIGHT: f64 = 0.03;
/// Unless a scale is asked for, one of these is chosen. Each has to make a moment this much likelier,
/// as a logarithm. So the harmonic minor needs its leading note to be sung, and not just touched.
const USUAL_SCALES: [(Scale, f64); 3] = [
    (Scale::Major, 0.0),
    (Scale::Minor, 0.01),
    (Scale::HarmonicMinor, 0.04),
];
/// Fewer notes than this say next to nothing about a key.
const LEAST_NOTES: usize = 3;
/// A note counts as one of them with this share of the time, which stray moments do not add up to.
const LEAST_NOTE_SHARE: f64 = 0.04;

pub(crate) struct KeyFinder {
    /// The newest values of the contour.
    recent: [Option<f32>; VALUES],
    /// The time that has been taken in, and is not yet a value.
    spare_s: f64,
    /// The seconds on each pitch, from C.
    bins: [f64; BINS],
    /// What is left of them after each value that is counted.
    keep: f64,
}

impl KeyFinder {
    /// What it has heard fades over `memory_s` of singing, which may be infinite.
    pub fn new(memory_s: f64) -> Self {
        Self {
            recent: [None; VALUES],
            spare_s: 0.0,
            bins: [0.0; BINS],
            keep: 1.0 - STEP_S / memory_s,
        }
    }

    /// Takes a pitch, or no voice, that has lasted for `seconds`.
    pub fn hear(&mut self, pitch: Option<f32>, seconds: f64) {
        self.spare_s = (self.spare_s + seconds).min(VALUES as f64 * STEP_S);
        while self.spare_s >= STEP_S / 2.0 {
            self.spare_s -= STEP_S;
            self.recent.rotate_left(1);
            self.recent[VALUES - 1] = pitch;
            if let Some(note) = self.note() {
                let bin = (note.rem_euclid(12.0) * BINS_PER_SEMITONE as f64) as usize;
                self.bins.iter_mut().for_each(|time| *time *= self.keep);
                self.bins[bin % BINS] += STEP_S;
            }
        }
    }

    /// The note that was being held [`LATER_VALUES`] ago.
    fn note(&self) -> Option<f64> {
        let now = VALUES - 1 - LATER_VALUES;
        let pitch = self.recent[now]?;
        let is_steady = || {
            self.recent[now - STEADY_VALUES..=now + STEADY_VALUES]
                .iter()
                .all(|other| other.is_some_and(|other| (other - pitch).abs() < STEADY_SEMITONES))
        };
        let swing = swing::find(now as f32, |index| self.recent[index]);
        swing
            .map(|swing| swing.centre)
            .or_else(|| is_steady().then_some(pitch.into()))
    }

    /// The likeliest key so far, in `scale` if one is given, where every note is `detuning` above
    /// its usual pitch. None until enough has been sung.
    pub fn best(&self, detuning: f64, scale: Option<Scale>) -> Option<(Key, Scale)> {
        // From a quarter tone below C, so that each note's times lie together.
        let first = ((detuning - 0.5) * BINS_PER_SEMITONE as f64).round() as i32;
        let mut times = self.bins;
        times.rotate_left(first.rem_euclid(BINS as i32) as usize);
        let whole: f64 = times.iter().sum();
        let is_sung = |note: &&[f64]| note.iter().sum::<f64>() > LEAST_NOTE_SHARE * whole;
        if times.chunks(BINS_PER_SEMITONE).filter(is_sung).count() < LEAST_NOTES {
            return None;
        }
        let given = scale.map(|scale| (scale, 0.0));
        let scales = given
            .as_ref()
            .map_or(&USUAL_SCALES[..], std::slice::from_ref);
        let candidates = scales.iter().flat_map(|&(scale, cost)| {
            let chances = log_chances(scale);
            Key::ALL.iter().map(move |&key| {
                let from_key = times.iter().cycle().skip(key as usize * BINS_PER_SEMITONE);
                let sum: f64 = from_key.zip(chances).map(|(time, ln)| time * ln).sum();
                (key, scale, sum / whole - cost)
            })
        });
        let (key, scale, _) = candidates.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some((key, scale))
    }
}

/// The logarithm of each bin's chance in a melody in `scale`, from a quarter tone below its key.
fn log_chances(scale: Scale) -> [f64; BINS] {
    let weights: [f64; BINS] = std::array::from_fn(|bin| {
        let pitch = (bin as f64 + 0.5) / BINS_PER_SEMITONE as f64 - 0.5;
        let weight = |&degree: &u8| {
            let off = (pitch - f64::from(degree) + 6.0).rem_euclid(12.0) - 6.0;
            WEIGHTS[usize::from(degree)] * (-0.5 * (off / SPREAD_SEMITONES).powi(2)).exp()
        };
        STRAY_WEIGHT + scale.degrees().iter().map(weight).sum::<f64>()
    });
    let whole: f64 = weights.iter().sum();
    weights.map(|weight| (weight / whole).ln())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::engine::controls::Notes;

    /// Each note of the scale twice or more, in any order, for any length and up to 30 cents off.
    fn sing(finder: &mut KeyFinder, key: Key, scale: Scale, random: &mut fastrand::Rng) {
        let mut degrees = scale.degrees().repeat(2);
        degrees.extend((0..8).flat_map(|_| random.choice(scale.degrees())));
        random.shuffle(&mut degrees);
        let (lean, depth) = (random.f64() - 0.5, random.f64() * f64::from(random.bool()));
        for degree in degrees {
            let off = (lean + 1.2 * (random.f64() - 0.5)).clamp(-0.3, 0.3);
            let note = f64::from(48 + key as u8 + degree) + off;
            let steps = random.u32(12..80);
            for step in 0..steps {
                let swing = f64::from(steps > 45) * depth * (TAU * 0.055 * f64::from(step)).sin();
                finder.hear(Some((note + swing) as f32), 0.01);
            }
            finder.hear(None, 0.1 * f64::from(random.bool()));
        }
    }

    #[test]
    fn any_melody_in_any_key_gives_its_notes() {
        let mut random = fastrand::Rng::with_seed(1);
        for (scale, _) in USUAL_SCALES.repeat(4) {
            for &key in Key::ALL {
                let mut finder = KeyFinder::new(f64::INFINITY);
                sing(&mut finder, key, scale, &mut random);
                let found = finder.best(0.0, None).unwrap();
                let notes = Notes::of_scale(found.0, found.1);
                assert_eq!(
                    notes,
                    Notes::of_scale(key, scale),
                    "{key:?} {scale:?}: {found:?}"
                );
            }
        }
    }

    #[test]
    fn a_short_memory_follows_a_change_of_key() {
        let (mut finder, mut random) = (KeyFinder::new(10.0), fastrand::Rng::with_seed(1));
        for key in [Key::C, Key::C, Key::C, Key::C, Key::E, Key::E] {
            sing(&mut finder, key, Scale::Major, &mut random);
        }
        assert_eq!(
            finder.best(0.0, Some(Scale::Major)),
            Some((Key::E, Scale::Major))
        );
    }
}
