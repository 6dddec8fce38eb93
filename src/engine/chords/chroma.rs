//! From partials to the twelve notes: which of them sound, and whether they have just been struck.

use std::ops::Range;

use super::spectrum::Spectrum;
use crate::engine::dsp::ramp;

/// As a MIDI note number: A1, the lowest partial.
const LOWEST_KEY: usize = 33;
/// From there to past the highest partial, in whole octaves.
const KEYS: usize = 60;
/// A partial counts less as it gets this far from a note, so one between two counts for neither.
const OFF_SEMITONES: Range<f32> = 0.25..0.45;
/// It counts less as it moves this far in a hop, as a drum's and a singer's do, and noise's.
const SLIDE_SEMITONES: Range<f32> = 0.14..0.29;
/// It counts fully only if it keeps this share of its amplitude from one hop to the next. A drum
/// dies away sooner than a string.
const KEPT_SHARE: Range<f32> = 0.78..1.0;
/// And for no more than this times what it had, so that it has to last.
const GROWTH_RATIO: f32 = 6.9;
/// The sound goes from noise to clear as steady notes take this share of its power.
const CLEAR_SHARE: Range<f32> = 0.3..0.73;
/// A string has partials an octave and a twelfth apart, and a drum has none.
const PARTNERS: [usize; 2] = [12, 19];
/// So a partial without one makes the sound less clear by this share of its power.
const LONE_LOSS_SHARE: f32 = 0.6;
/// A note's third harmonic, a twelfth above it, may have this share of its amplitude.
const THIRD_HARMONIC: (usize, f32) = (19, 0.53);
/// Its fifth, sixth and seventh are so many semitones above it.
const HIGH_HARMONICS: [usize; 3] = [28, 31, 34];
/// Each may have this share of the strongest below them.
const HIGH_HARMONIC_SHARE: f32 = 0.26;
/// A harmonic stands in for a weak fundamental, up to this times the fundamental's amplitude.
const STAND_IN_RATIO: f32 = 4.0;
/// Partials count more and more through these keys, below which are the kick drum and rumble.
const LOW_KEYS: Range<f32> = 33.0..49.0;
/// They count less and less through these, above which most are harmonics or a melody.
const HIGH_KEYS: Range<f32> = 66.0..77.0;
/// What they have lost by then. A chord that is played only up there is still heard.
const HIGH_LOSS_SHARE: f32 = 0.58;
/// Notes are measured against the strongest, moved this share of the way to the next.
const SECOND_SHARE: f32 = 0.39;
/// A note that has this share of that is wholly present.
const PRESENT_SHARE: f32 = 0.5;
/// The bass is the lowest note that has this share.
const BASS_SHARE: f32 = 0.25;
/// A chord is struck where two notes have risen by this share, which a passing note does not do.
const RISE_SHARE: Range<f32> = 0.2..0.48;
/// They rise within about a window.
const RISE_HOPS: usize = 6;
/// What is left of a stroke after a hop.
const STROKE_KEPT_SHARE: f32 = 0.84;
/// Less of anything than this is none, so that nothing decays into denormals.
pub(super) const LEAST_SHARE: f32 = 1e-6;

/// One hop of the sound. All its values are from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Heard {
    /// From C.
    pub present: [f32; 12],
    pub bass: Option<usize>,
    /// How far it is notes, and not drums, noise or silence.
    pub clear: f32,
    /// How lately, and how surely, a chord was struck.
    pub struck: f32,
}

/// The strongest partial near each key.
#[derive(Clone, Copy)]
struct Partials {
    amplitudes: [f32; KEYS],
    pitches: [f32; KEYS],
}

impl Default for Partials {
    fn default() -> Self {
        Self {
            amplitudes: [0.0; KEYS],
            pitches: [0.0; KEYS],
        }
    }
}

#[derive(Default)]
pub(super) struct Chroma {
    last: Partials,
    /// The amplitude of each note in the last few hops, and the place of the oldest.
    past: [[f32; 12]; RISE_HOPS],
    oldest: usize,
    struck: f32,
}

/// The three greatest, from the top.
pub(super) fn greatest(values: [f32; 12]) -> [f32; 3] {
    let (max, min) = (
        |a, b| if a > b { a } else { b },
        |a, b| if a < b { a } else { b },
    );
    values.iter().fold([f32::MIN; 3], |[a, b, c], &x| {
        [max(a, x), max(b, min(a, x)), max(c, min(b, x))]
    })
}

impl Chroma {
    /// Takes a hop in which every note is `detuning` above its usual pitch.
    pub fn hear(&mut self, spectrum: &Spectrum, detuning: f32) -> Heard {
        let (mut keys, clear) = self.steady(spectrum, detuning);
        take_out_harmonics(&mut keys);
        let mut powers = [0.0; 12];
        for (index, amplitude) in keys.iter_mut().enumerate() {
            let key = (LOWEST_KEY + index) as f32;
            *amplitude *= ramp(key, LOW_KEYS) * (1.0 - HIGH_LOSS_SHARE * ramp(key, HIGH_KEYS));
        }
        for octave in keys.as_chunks::<12>().0 {
            (powers.iter_mut().zip(octave)).for_each(|(power, x)| *power += x * x);
        }
        let notes: [f32; 12] =
            std::array::from_fn(|note| powers[(note + 12 - LOWEST_KEY % 12) % 12].sqrt());
        let [first, second, _] = greatest(notes);
        let top = first + SECOND_SHARE * (second - first) + LEAST_SHARE;

        let before = std::mem::replace(&mut self.past[self.oldest], notes);
        self.oldest = (self.oldest + 1) % RISE_HOPS;
        let [_, rise, _] = greatest(std::array::from_fn(|note| notes[note] - before[note]));
        let left = f32::from(self.struck > LEAST_SHARE) * STROKE_KEPT_SHARE * self.struck;
        self.struck = left.max(clear * ramp(rise / top, RISE_SHARE));
        let bass = keys.iter().position(|&it| it > BASS_SHARE * top);
        Heard {
            present: notes.map(|it| (it / (PRESENT_SHARE * top)).min(1.0)),
            bass: bass.map(|index| (LOWEST_KEY + index) % 12),
            clear,
            struck: self.struck,
        }
    }

    /// The amplitude of the steady partial on each key, and how clear those make the sound.
    fn steady(&mut self, spectrum: &Spectrum, detuning: f32) -> ([f32; KEYS], f32) {
        let (mut now, mut steady) = (Partials::default(), [0.0; KEYS]);
        let whole = spectrum.partials(|pitch, amplitude| {
            let pitch = pitch - detuning - LOWEST_KEY as f32;
            let index = (pitch + 0.5) as usize;
            let amplitude = amplitude * (1.0 - ramp((pitch - index as f32).abs(), OFF_SEMITONES));
            if now
                .amplitudes
                .get(index)
                .is_some_and(|&other| amplitude > other)
            {
                (now.amplitudes[index], now.pitches[index]) = (amplitude, pitch);
                let before = self.last.amplitudes[index];
                steady[index] = amplitude.min(GROWTH_RATIO * before)
                    * ramp(amplitude / (before + LEAST_SHARE), KEPT_SHARE)
                    * (1.0 - ramp((pitch - self.last.pitches[index]).abs(), SLIDE_SEMITONES));
            }
        });
        self.last = now;
        let power = power_of_notes(&steady);
        (
            steady,
            ramp(2.0 * power / (whole + LEAST_SHARE), CLEAR_SHARE),
        )
    }
}

fn power_of_notes(keys: &[f32; KEYS]) -> f32 {
    let mut partners = [0.0; KEYS];
    for step in PARTNERS {
        (partners.iter_mut().zip(&keys[step..])).for_each(|(sum, above)| *sum += above);
        (partners[step..].iter_mut().zip(keys)).for_each(|(sum, below)| *sum += below);
    }
    let share = |partners: f32| 1.0 - LONE_LOSS_SHARE * f32::from(partners == 0.0);
    (keys.iter().zip(partners))
        .map(|(x, partners)| share(partners) * x * x)
        .sum()
}

/// Takes from each key what the notes below would put there anyway. Octaves are left, since they are
/// the same note.
fn take_out_harmonics(keys: &mut [f32; KEYS]) {
    let heard = *keys;
    for index in 0..KEYS {
        let own = keys[index];
        if own <= 0.0 {
            continue;
        }
        let or_above = |strength: f32, step: usize| {
            let harmonic = heard.get(index + step).copied().unwrap_or(0.0);
            strength.max(harmonic.min(STAND_IN_RATIO * own))
        };
        let mut take = |step: usize, most: f32| {
            keys.get_mut(index + step).map_or(0.0, |key| {
                let taken = most.min(*key);
                *key -= taken;
                taken
            })
        };
        let (twelfth, share) = THIRD_HARMONIC;
        let low = or_above(own, 12);
        // That is counted to the fundamental, which a pickup may make weak.
        let credit = take(twelfth, share * low);
        let strongest = or_above(or_above(low, twelfth), 24);
        for step in HIGH_HARMONICS {
            take(step, HIGH_HARMONIC_SHARE * strongest);
        }
        keys[index] += credit;
    }
}
