//! A line of words that can be sung several times, each with its own timing.

use super::{Singer, Vowel, hz_of};

const FIRST_S: f64 = 0.4;
const BEAT_S: f64 = 0.45;
/// Long enough for a probe to tell two syllables apart.
const GAP_S: f64 = 0.07;
const CONSONANT_S: f64 = 0.06;

#[derive(Clone)]
struct Syllable {
    has_consonant: bool,
    vowel: Vowel,
    note: f64,
}

#[derive(Clone)]
pub struct Line(Vec<Syllable>);

impl Line {
    /// So many syllables, one on each beat. The seed chooses the words and the tune.
    pub fn new(seed: u64, syllables: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let syllable = |_| Syllable {
            has_consonant: random.bool(),
            vowel: [Vowel::A, Vowel::I, Vowel::U][random.usize(..3)],
            note: f64::from(random.u8(50..60)),
        };
        Self((0..syllables).map(syllable).collect())
    }

    pub fn transposed(&self, semitones: f64) -> Self {
        let mut line = self.clone();
        line.0.iter_mut().for_each(|it| it.note += semitones);
        line
    }

    /// When a syllable starts, if it is on time.
    pub fn beat_s(syllable: usize) -> f64 {
        FIRST_S + BEAT_S * syllable as f64
    }

    pub fn note(&self, syllable: usize) -> f64 {
        self.0[syllable].note
    }

    /// With each syllable so many seconds late. Every take of a line is as long.
    pub fn sing(&self, rate: u32, late_s: impl Fn(usize) -> f64) -> Vec<f32> {
        let count = self.0.len();
        let start_s = |index: usize| Self::beat_s(index) + late_s(index.min(count - 1));
        let mut singer = Singer::new(rate, 1).rest(start_s(0));
        for (index, syllable) in self.0.iter().enumerate() {
            let mut seconds = start_s(index + 1) - start_s(index) - GAP_S;
            if syllable.has_consonant {
                (singer, seconds) = (singer.fricative(CONSONANT_S), seconds - CONSONANT_S);
            }
            singer = (singer.note(syllable.vowel, seconds, |_| hz_of(syllable.note))).rest(GAP_S);
        }
        let mut samples = singer.finish().samples;
        samples.resize((Self::beat_s(count + 1) * f64::from(rate)) as usize, 0.0);
        samples
    }
}
