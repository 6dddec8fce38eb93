//! Match Pitch: the pitch of a guide, and the pull towards it.

use super::sung::Sung;
use crate::engine::controls::note_of;
use crate::engine::dsp::Format;
use crate::engine::input::Input;

/// With this much of the guide past an instant, its pitch there is as well known as it will be.
pub(crate) const HINDSIGHT_S: f64 = 0.1;
/// Enough for that, and for the periods around it.
const HISTORY_S: f64 = 0.3;
/// Two voices whose mean pitches are nearer than the first sing one note. The pull is gone at the
/// second, short of the semitone that would be a harmony.
const SAME_NOTE_SEMITONES: [f64; 2] = [0.65, 0.85];
/// The same at any one instant, at which two vibratos may be at their opposite ends. Beyond it, one
/// voice has gone to another note.
const SAME_INSTANT_SEMITONES: [f64; 2] = [1.4, 1.8];
/// Of that mean: a cycle of a vibrato.
const MEAN_S: f64 = 0.2;
/// The pull comes and goes with this time constant, which is too slow for a step to be heard.
const FADE_S: f64 = 0.015;
/// The distance is followed with this one, which takes the jitter of single periods out of it.
const FOLLOW_S: f64 = 0.004;

/// Each tick goes a write of its `input`'s history, in any pieces, and then [`note`](Self::note).
pub(crate) struct GuidePitch {
    pub input: Input,
    sung: Sung,
}

impl GuidePitch {
    pub fn new(format: Format) -> Self {
        Self {
            input: Input::new(format.mono(), HISTORY_S),
            sung: Sung::default(),
        }
    }

    pub fn clear(&mut self) {
        self.input.clear();
        self.sung = Sung::default();
    }

    /// The pitch so many frames before the end of the tick, if there is one.
    pub fn note(&mut self, frames_ago: i64) -> Option<f32> {
        self.input.analyse(1, &mut drop);
        let (input, rate) = (&self.input, self.input.rate());
        let position = (input.history.end() - frames_ago) as f64;
        let period = self.sung.period(input, position, input.tick() / rate)?;
        Some(note_of(rate / period) as f32)
    }
}

/// All in semitones.
#[derive(Clone, Copy, Default)]
pub(super) struct Matcher {
    /// From the take to the guide's nearest octave: of late, and on average over so many seconds.
    apart: f64,
    mean: f64,
    mean_s: f64,
    /// From 0 to 1, how far the two are taken to sing one note.
    pull: f64,
}

impl Matcher {
    /// The whole way from the pitch that is `sung` to the `guide`'s, `seconds` after the last call.
    pub fn correction(&mut self, sung: Option<f64>, guide: Option<f32>, seconds: f64) -> f64 {
        let apart = sung.zip(guide).map(|(sung, guide)| {
            let octaves = (f64::from(guide) - sung) / 12.0;
            12.0 * (octaves - octaves.round())
        });
        let mut wanted = 0.0;
        match apart.filter(|it| it.abs() < SAME_INSTANT_SEMITONES[1]) {
            Some(apart) => {
                self.mean_s = (self.mean_s + seconds).min(MEAN_S);
                self.mean += (apart - self.mean) * (seconds / self.mean_s).min(1.0);
                self.apart += (apart - self.apart) * (seconds / FOLLOW_S).min(1.0);
                wanted =
                    within(self.mean, SAME_NOTE_SEMITONES) * within(apart, SAME_INSTANT_SEMITONES);
            }
            None => self.mean_s = 0.0,
        }
        self.pull += (wanted - self.pull) * (seconds / FADE_S).min(1.0);
        if wanted == 0.0 && self.pull < f64::from(f32::EPSILON) {
            self.pull = 0.0;
        }
        self.pull * self.apart
    }
}

/// 1 up to the `near` distance, and 0 from the `far` one.
fn within(apart: f64, [near, far]: [f64; 2]) -> f64 {
    ((far - apart.abs()) / (far - near)).clamp(0.0, 1.0)
}
