//! Humanise: how far a voice is from its place in time and pitch. It is a seeded function of time,
//! so a bounce repeats.

use crate::engine::controls::MOST_VOICES;
use crate::engine::dsp::{smoothstep, whole};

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

/// One voice's curve of a [`Wander`], with the two points that it is between.
#[derive(Clone, Copy)]
struct Curve {
    wander: Wander,
    seed: u64,
    /// In steps. No two curves turn at the same times.
    lead: f64,
    step: Option<i64>,
    points: [f64; 2],
}

/// From -1 to 1.
fn point(seed: u64) -> f64 {
    2.0 * fastrand::Rng::with_seed(seed).fork().f64() - 1.0
}

impl Curve {
    fn at(&mut self, time_s: f64) -> f64 {
        let Wander(reach, step_s) = self.wander;
        let steps = time_s / step_s + 1.0 + self.lead;
        let step = whole(steps);
        if self.step.replace(step) != Some(step) {
            self.points = [0, 1].map(|next| point(((step + next) as u64) << 8 | self.seed));
        }
        let [from, to] = self.points;
        reach * (from + (to - from) * f64::from(smoothstep((steps - step as f64) as f32)))
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Drift {
    pub late_s: f64,
    pub semitones: f64,
}

pub(crate) struct Drifter {
    voice: usize,
    /// Of its time, and the two of its pitch.
    curves: [Curve; 3],
}

impl Drifter {
    pub fn new(voice: usize) -> Self {
        let curve = |index: usize| {
            let seed = (index * MOST_VOICES + voice) as u64;
            Curve {
                wander: [TIME_WANDER, PITCH_WANDERS[0], PITCH_WANDERS[1]][index],
                seed,
                lead: point(seed),
                step: None,
                points: [0.0; 2],
            }
        };
        Self {
            voice,
            curves: std::array::from_fn(curve),
        }
    }

    /// `amount` is from 0 to 1.
    pub fn at(&mut self, amount: f64, time_s: f64) -> Drift {
        if amount == 0.0 {
            return Drift::default();
        }
        let [time, slow, fast] = &mut self.curves;
        Drift {
            // The root gets a voice through the delays that comb at a low setting.
            late_s: amount.sqrt() * (LATE_S[self.voice] + time.at(time_s)),
            semitones: amount * (LEANS[self.voice] + (slow.at(time_s) + fast.at(time_s))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_voice_is_early_or_later_than_the_latest_whatever_it_was_asked_before() {
        let mut drifters: [_; MOST_VOICES] = std::array::from_fn(Drifter::new);
        for (voice, step) in (0..MOST_VOICES).cycle().zip(0..20_000) {
            let time_s = f64::from(step) * 0.037;
            let drift = drifters[voice].at(1.0, time_s);
            assert!((0.0..=LATEST_S).contains(&drift.late_s));
            assert!(drift.semitones.abs() <= 0.25);
            assert_eq!(
                drift.semitones,
                Drifter::new(voice).at(1.0, time_s).semitones
            );
        }
    }
}
