//! The likeliest line through the periods that each moment could have, or through none. It is
//! Viterbi's, and is redrawn with every estimate: the further behind the input it is read, the more
//! hindsight it has.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::guide::Guide;
use super::pitch::{self, CANDIDATES, Candidates, Estimate, HOPS};
use super::{FAINT_VOICE, Voicing, is_same_note};
use crate::engine::dsp::{Earlier, Needs, Ring, ramp, rough, whole};

/// Each candidate, and then no voice.
const STATES: usize = CANDIDATES + 1;
/// The estimates that are still open to doubt: 80 ms, by when the lines have nearly always met.
const OPEN_HOPS: usize = 16;
/// The ring's window. Its kept passage, eight of these, outlasts the history's.
const MOST_HOPS: usize = 32;
/// A faint period is taken from 10 ms ahead, where a note that is starting already has its own.
const FAINT_AHEAD_HOPS: f64 = 3.0;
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
    candidates: Candidates,
    /// For each state, the one before it on the best line that ends there.
    origins: [u8; STATES],
    chosen: u8,
}

impl Hop {
    fn voicing(&self, stride: f64) -> Voicing {
        let Estimate { period, clarity } = self.candidates[usize::from(self.chosen) % CANDIDATES];
        Voicing {
            period: f64::from(period) * stride,
            strength: clarity,
            is_sure: usize::from(self.chosen) < CANDIDATES,
        }
    }
}

pub(crate) struct Contour {
    /// One per hop. Where the line has no voice, it is the best candidate, and is not sure.
    line: Ring<Voicing>,
    open: [Hop; OPEN_HOPS],
    /// For each of the newest states, the score of the best line that ends there.
    scores: [f32; STATES],
    octaves: [f32; CANDIDATES],
    /// The period of the newest voice.
    recent: f64,
    /// The frame since which no hop has had a candidate, if the newest has none.
    empty_from: f64,
    hops_per_frame: f64,
    stride: f64,
    rate: f32,
}

impl Contour {
    pub(super) fn new(guide: &Guide, seconds: f64) -> Self {
        let hop = pitch::hop(guide);
        Self {
            line: Ring::new((seconds * guide.rate) as usize / hop, MOST_HOPS),
            open: Default::default(),
            scores: VOICELESS_SCORES,
            octaves: [0.0; CANDIDATES],
            recent: 0.0,
            empty_from: f64::MAX,
            hops_per_frame: 1.0 / (hop * guide.stride) as f64,
            stride: guide.stride as f64,
            rate: guide.rate as f32,
        }
    }

    /// Goes on from where the guide ends.
    pub(super) fn restart(&mut self, guide: &Guide, earlier: Earlier) {
        let hop = guide.samples.end() / pitch::hop(guide) as i64;
        self.line.go_on_from(hop, earlier, Voicing::default());
        (self.open, self.octaves, self.recent) = Default::default();
        (self.scores, self.empty_from) = (VOICELESS_SCORES, f64::MAX);
    }

    /// Keeps the line around `frame` for ever.
    pub fn keep(&mut self, frame: i64) {
        self.line.keep((frame as f64 * self.hops_per_frame) as i64);
    }

    pub fn list_needs(&self, needs: &mut Needs) {
        self.line.list(self.line.end() - 6, 7, needs);
    }

    /// The frame up to which the line is drawn for good.
    pub fn drawn(&self) -> f64 {
        (self.line.end() - OPEN_HOPS as i64) as f64 / self.hops_per_frame
    }

    /// The frames from one of the line's own values to the next, and the place of the last that is
    /// known up to `frame` in a voice of this `period`. And the value so many before that one.
    pub fn values_to(&self, frame: f64, period: f64) -> (f64, f64, impl Fn(usize) -> Voicing) {
        let lag = (HOPS / 2 - 1) as f64 + period / 2.0 * self.hops_per_frame;
        let last = ((frame * self.hops_per_frame + lag) as i64).min(self.line.end() - 1);
        let step = 1.0 / self.hops_per_frame;
        (step, (last as f64 - lag) * step, move |back| {
            self.line.at(last - back as i64)
        })
    }

    /// The voice at `frame`, or the newest before it. Where the line has none, any faint period will
    /// do, but is not sure.
    #[inline]
    pub fn voice_at(&self, frame: f64) -> Option<Voicing> {
        if frame > self.empty_from {
            return None;
        }
        let at = |place: f64| self.line.at(whole(place).min(self.line.end() - 1));
        let start = frame * self.hops_per_frame + (HOPS / 2 - 1) as f64;
        let near = at(start);
        if whole(start) >= self.line.end() - 1 {
            return (near.is_sure || near.strength > FAINT_VOICE).then_some(near);
        }
        // A window is compared with the sound a period before it.
        let period = select_unpredictable(near.is_sure, near.period, self.recent);
        let place = start + period / 2.0 * self.hops_per_frame;
        let (a, b, part) = (at(place), at(place + 1.0), place - whole(place) as f64);
        let nearest = if part < 0.5 { a } else { b };
        if a.is_sure && b.is_sure && is_same_note(a.period, b.period) {
            Some(Voicing {
                period: a.period + (b.period - a.period) * part,
                strength: a.strength + (b.strength - a.strength) * part as f32,
                is_sure: true,
            })
        } else if nearest.is_sure {
            Some(nearest)
        } else {
            let mut faint = at(start + FAINT_AHEAD_HOPS);
            faint.is_sure = false;
            (faint.strength > FAINT_VOICE).then_some(faint)
        }
    }

    /// Takes in one hop, whose favourite comes first. `faintness` is from 0 to 1. Returns the frame
    /// from which the line has done anything but go on as it was.
    pub(super) fn push(&mut self, candidates: Candidates, faintness: f32) -> Option<f64> {
        let end = self.line.end() as usize;
        self.empty_from = match candidates.iter().all(|it| it.period == 0.0) {
            true => self.empty_from.min(end as f64 / self.hops_per_frame),
            false => f64::MAX,
        };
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
        let origins =
            std::array::from_fn(|n| *origins.get(n).unwrap_or(&(voiceless_origin as u32)) as u8);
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
        }
        let better = |best: usize, n: usize| if scores[n] > scores[best] { n } else { best };
        let state = (0..STATES).fold(CANDIDATES, better);
        (self.scores, self.octaves) = (scores.map(|score| score - scores[state]), octaves);
        let hop = Hop {
            candidates,
            origins,
            chosen: state as u8,
        };
        self.open[end % OPEN_HOPS] = hop;
        let (last, new) = (self.line.at(end as i64 - 1), hop.voicing(self.stride));
        self.line.push(new);
        if new.is_sure {
            self.recent = new.period;
        }
        let turns = new.is_sure && !(last.is_sure && is_same_note(last.period, new.period));
        let first = self.redraw(end, state).or(turns.then_some(end))?;
        Some((first as f64 - HOPS as f64 / 2.0) / self.hops_per_frame - 2.0 * self.recent)
    }

    /// Goes back from `state` at hop `end`, until it meets the line that was there. Returns the
    /// first hop at which a voice was drawn anew.
    fn redraw(&mut self, end: usize, mut state: usize) -> Option<usize> {
        let mut first = None;
        for at in (end.saturating_sub(OPEN_HOPS - 1)..end).rev() {
            state = usize::from(self.open[(at + 1) % OPEN_HOPS].origins[state]);
            let hop = &mut self.open[at % OPEN_HOPS];
            if usize::from(std::mem::replace(&mut hop.chosen, state as u8)) == state {
                break;
            }
            self.line.set(at as i64, hop.voicing(self.stride));
            first = (state < CANDIDATES).then_some(at).or(first);
        }
        first
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::dsp::Format;

    /// The periods on the line after these moments, each a list of periods and their clarities.
    fn line(moments: &[&[(f32, f32)]]) -> Vec<f64> {
        let guide = Guide::new(Format::new(8_000, 1).unwrap(), 1.0);
        let mut contour = Contour::new(&guide, 1.0);
        for moment in moments {
            let mut candidates = [Estimate::default(); CANDIDATES];
            for (candidate, &(period, clarity)) in candidates.iter_mut().zip(*moment) {
                *candidate = Estimate { period, clarity };
            }
            contour.push(candidates, 0.0);
        }
        (0..contour.line.end())
            .map(|at| contour.line.at(at))
            .map(|voice| voice.period * f64::from(voice.is_sure))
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
