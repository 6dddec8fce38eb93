//! Humanise: how far a voice is from its place in time and pitch. It is a seeded function of time,
//! so a bounce repeats.

use crate::engine::controls::MOST_VOICES;
use crate::engine::dsp::smoothstep;

/// How late each voice is on average, at full Humanise. Copies under about 10 ms apart comb, so the
/// first two are well apart from the lead and from each other.
const LATE_S: [f64; MOST_VOICES] = [0.017, 0.033, 0.025, 0.039, 0.013, 0.029, 0.021, 0.036];
/// How far that wanders each way, and the time between two of its turns: about a phrase.
const TIME_WANDER: Wander = Wander(0.006, 1.3);
/// The most that a voice is ever late. Much more would be heard as an echo.
pub(crate) const LATEST_S: f64 = 0.045;
/// Each voice leans to one side of its note, in semitones. Two that were on it would stay in one
/// phase for long, which is a comb too.
const LEANS: [f64; MOST_VOICES] = [0.08, -0.08, -0.05, 0.05, -0.03, 0.03, 0.06, -0.06];
/// In semitones: a singer's error from note to note, and the unsteadiness within one.
const PITCH_WANDERS: [Wander; 2] = [Wander(0.1, 0.7), Wander(0.07, 0.16)];

/// How far a curve goes to each side, and the seconds between its random points.
#[derive(Clone, Copy)]
struct Wander(f64, f64);

impl Wander {
    fn at(self, seed: u64, time_s: f64) -> f64 {
        let Self(reach, step_s) = self;
        let point = |index: u64| 2.0 * fastrand::Rng::with_seed(index).fork().f64() - 1.0;
        // No two curves turn at the same times.
        let steps = time_s / step_s + 1.0 + point(seed);
        let whole = steps as i64;
        let [from, to] = [0, 1].map(|next| point(((whole + next) as u64) << 8 | seed));
        reach * (from + (to - from) * f64::from(smoothstep((steps - whole as f64) as f32)))
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Drift {
    pub late_s: f64,
    pub semitones: f64,
}

impl Drift {
    /// `amount` is from 0 to 1.
    pub fn of(voice: usize, amount: f64, time_s: f64) -> Self {
        if amount == 0.0 {
            return Self::default();
        }
        let [time, slow, fast] = [0, 1, 2].map(|curve| (curve * MOST_VOICES + voice) as u64);
        let wander = PITCH_WANDERS[0].at(slow, time_s) + PITCH_WANDERS[1].at(fast, time_s);
        Self {
            // The root gets a voice through the delays that comb at a low setting.
            late_s: amount.sqrt() * (LATE_S[voice] + TIME_WANDER.at(time, time_s)),
            semitones: amount * (LEANS[voice] + wander),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_voice_is_early_or_later_than_the_latest() {
        for (voice, step) in (0..MOST_VOICES).cycle().zip(0..20_000) {
            let drift = Drift::of(voice, 1.0, f64::from(step) * 0.037);
            assert!((0.0..=LATEST_S).contains(&drift.late_s));
            assert!(drift.semitones.abs() <= 0.25);
        }
    }
}
