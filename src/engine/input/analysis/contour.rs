//! The likeliest line through the periods that each moment could have, or through none. It is
//! Viterbi's, and is redrawn with every estimate: the further behind the input it is read, the more
//! hindsight it has.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::guide::Guide;
use super::pitch::{self, CANDIDATES, Estimate, HOPS, SAME_NOTE_SHARE};
use crate::engine::dsp::{Ring, ramp, rough};

/// Each candidate, and then no voice.
const STATES: usize = CANDIDATES + 1;
/// The estimates that are still open to doubt: 80 ms, by when the lines have nearly always met.
const OPEN_HOPS: usize = 16;
/// No voice scores as this clarity does: the harmonics have a little more power than the noise.
const VOICELESS_CLARITY: f32 = 0.55;
/// And this much more in the faintest sound, where hum and the room's ring look like a voice.
const FAINT_CLARITY: f32 = 0.39;
/// What it costs to start or end a voice. One lucky or unlucky estimate cannot pay for it.
const VOICING_CLARITY: f32 = 0.35;
/// What it costs to leap by an octave. A wrong octave seldom gains that much while it lasts.
const OCTAVE_CLARITY: f32 = 0.8;
/// The estimator's own choice gains this, since a period's multiples are as clear as it is.
const FAVOURITE_CLARITY: f32 = 0.025;
/// Its rivals lose this where it is beyond doubt, so that a sung leap of an octave is followed at
/// once, though the old period still fits.
const SURE_FAVOURITE_CLARITY: f32 = 0.5;
/// Doubt fades over this range.
const SURE_CLARITY: Range<f32> = 0.85..0.98;
/// Where nearly all singing lies. Below it is rumble, and above it a formant's ringing.
const USUAL_HZ: Range<f32> = 65.0..1_100.0;
/// So out there, a candidate's flaw counts this much more, and only a clear one wins.
const UNUSUAL_FLAW_SHARE: f32 = 0.8;
/// That of a candidate that is missing, which no line goes through.
const NO_SCORE: f32 = f32::NEG_INFINITY;
/// A line starts with no voice.
const VOICELESS_SCORES: [f32; STATES] = [NO_SCORE, NO_SCORE, NO_SCORE, NO_SCORE, 0.0];

#[derive(Clone, Copy, Default)]
struct Hop {
    states: [Estimate; STATES],
    /// For each state, the one before it on the best line that ends there.
    origins: [u8; STATES],
    chosen: u8,
}

pub(super) struct Contour {
    /// One per hop, with a period of 0 where there is no voice.
    line: Ring<Estimate>,
    open: [Hop; OPEN_HOPS],
    /// For each of the newest states, the score of the best line that ends there.
    scores: [f32; STATES],
    octaves: [f32; CANDIDATES],
    /// The period of the newest voice.
    recent: f32,
    hops_per_sample: f64,
    rate: f32,
}

impl Contour {
    pub fn new(guide: &Guide, seconds: f64) -> Self {
        Self {
            line: pitch::estimates(seconds),
            open: Default::default(),
            scores: VOICELESS_SCORES,
            octaves: [0.0; CANDIDATES],
            recent: 0.0,
            hops_per_sample: 1.0 / pitch::hop(guide) as f64,
            rate: guide.rate as f32,
        }
    }

    /// Forgets everything, and goes on from where the guide ends.
    pub fn restart(&mut self, guide: &Guide) {
        self.line
            .restart(guide.samples.end() / pitch::hop(guide) as i64);
        (self.open, self.octaves, self.recent) = Default::default();
        self.scores = VOICELESS_SCORES;
    }

    /// Keeps the line around guide sample `at` for ever.
    pub fn keep(&mut self, at: i64) {
        self.line.keep((at as f64 * self.hops_per_sample) as i64);
    }

    /// The voice at guide sample `at`, or the newest before it.
    pub fn voice_at(&self, at: f64) -> Option<Estimate> {
        let place = at * self.hops_per_sample + (HOPS / 2 - 1) as f64;
        // A window is compared with the sound a period before it.
        let near = self.line.at((place as i64).min(self.line.end() - 1)).period;
        let period = if near > 0.0 { near } else { self.recent };
        let place = place + f64::from(period) / 2.0 * self.hops_per_sample;
        let [a, b] =
            [0, 1].map(|next| self.line.at((place as i64 + next).min(self.line.end() - 1)));
        let part = (place - place as i64 as f64) as f32;
        let voice = if (a.period - b.period).abs() < SAME_NOTE_SHARE * a.period {
            Estimate {
                period: a.period + (b.period - a.period) * part,
                clarity: a.clarity + (b.clarity - a.clarity) * part,
            }
        } else if part < 0.5 {
            a
        } else {
            b
        };
        (voice.period > 0.0).then_some(voice)
    }

    /// Takes in one hop, whose favourite comes first. `faintness` is from 0 to 1.
    pub fn push(&mut self, candidates: &[Estimate; CANDIDATES], faintness: f32) {
        let end = self.line.end() as usize;
        let mut hop = Hop::default();
        hop.states[..CANDIDATES].copy_from_slice(candidates);
        let octaves = candidates.map(|candidate| rough::log2(candidate.period));
        // No branch depends on the sound, and the four candidates are worked out side by side.
        let (mut voiced, mut origins) = ([NO_SCORE; CANDIDATES], [0u32; CANDIDATES]);
        let (mut voiceless, mut voiceless_origin) = (NO_SCORE, 0);
        for origin in 0..STATES {
            let (from, octave) = (self.scores[origin], self.octaves.get(origin));
            for index in 0..CANDIDATES {
                let leap = |octave| OCTAVE_CLARITY * f32::abs(octaves[index] - octave);
                let score = from - octave.map_or(VOICING_CLARITY, leap);
                let is_better = score > voiced[index];
                origins[index] = select_unpredictable(is_better, origin as u32, origins[index]);
                voiced[index] = if is_better { score } else { voiced[index] };
            }
            let score = from - octave.map_or(0.0, |_| VOICING_CLARITY);
            voiceless_origin = select_unpredictable(score > voiceless, origin, voiceless_origin);
            voiceless = if score > voiceless { score } else { voiceless };
        }
        let mut scores = [voiceless + VOICELESS_CLARITY + FAINT_CLARITY * faintness; STATES];
        hop.origins[CANDIDATES] = voiceless_origin as u8;
        let mut bonuses =
            [-SURE_FAVOURITE_CLARITY * ramp(candidates[0].clarity, SURE_CLARITY); CANDIDATES];
        bonuses[0] = FAVOURITE_CLARITY;
        for (index, &Estimate { period, clarity }) in candidates.iter().enumerate() {
            let is_usual =
                (self.rate >= USUAL_HZ.start * period) & (self.rate < USUAL_HZ.end * period);
            let flaw = if is_usual {
                0.0
            } else {
                UNUSUAL_FLAW_SHARE * (1.0 - clarity)
            };
            let score = voiced[index] + clarity + bonuses[index] - flaw;
            scores[index] = if period > 0.0 { score } else { NO_SCORE };
            hop.origins[index] = origins[index] as u8;
        }
        let state = (0..STATES).fold(CANDIDATES, |best, index| {
            if scores[index] > scores[best] {
                index
            } else {
                best
            }
        });
        (self.scores, self.octaves) = (scores.map(|score| score - scores[state]), octaves);
        hop.chosen = state as u8;
        self.open[end % OPEN_HOPS] = hop;
        self.line.push(hop.states[state]);
        if state < CANDIDATES {
            self.recent = hop.states[state].period;
        }
        self.redraw(end, state);
    }

    /// Goes back from `state` at hop `end`, until it meets the line that was there.
    fn redraw(&mut self, end: usize, mut state: usize) {
        for at in (end.saturating_sub(OPEN_HOPS - 1)..end).rev() {
            state = usize::from(self.open[(at + 1) % OPEN_HOPS].origins[state]);
            let hop = &mut self.open[at % OPEN_HOPS];
            if usize::from(std::mem::replace(&mut hop.chosen, state as u8)) == state {
                break;
            }
            self.line.set(at as i64, hop.states[state]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::dsp::Format;

    /// The periods on the line after these moments, each a list of periods and their clarities.
    fn line(moments: &[&[(f32, f32)]]) -> Vec<f32> {
        let guide = Guide::new(Format::new(48_000, 1).unwrap(), 1.0);
        let mut contour = Contour::new(&guide, 1.0);
        for moment in moments {
            let mut candidates = [Estimate::default(); CANDIDATES];
            for (candidate, &(period, clarity)) in candidates.iter_mut().zip(*moment) {
                *candidate = Estimate { period, clarity };
            }
            contour.push(&candidates, 0.0);
        }
        (0..contour.line.end())
            .map(|at| contour.line.at(at).period)
            .collect()
    }

    #[test]
    fn a_moment_in_the_wrong_octave_is_passed_over() {
        let (clear, creak) = (&[(40.0, 0.95)][..], &[(80.0, 0.8), (40.0, 0.6)][..]);
        assert_eq!(line(&[clear, clear, creak, creak, clear]), [40.0; 5]);
    }

    #[test]
    fn a_doubtful_start_is_a_voice_only_if_a_note_follows() {
        let (noise, doubt, clear) = (&[][..], &[(40.0, 0.65)][..], &[(40.0, 0.95)][..]);
        assert_eq!(line(&[noise, noise, doubt, doubt]), [0.0; 4]);
        assert_eq!(line(&[noise, noise, doubt, doubt, noise]), [0.0; 5]);
        assert_eq!(
            line(&[noise, noise, doubt, doubt, clear]),
            [0.0, 0.0, 40.0, 40.0, 40.0]
        );
    }
}
