//! Tells a recording's vowels and pauses from its consonants, for a time map.

use super::interleave::Intake;
use crate::engine::dsp::Format;
use crate::engine::input::{Input, Voicing};
use crate::engine::time::map::{Give, Texture};

/// Shorter than any consonant.
const CELL_S: f64 = 0.01;
/// A cell is judged this long after it came, by when a pause has both its ends.
const HINDSIGHT_S: f64 = 0.35;
/// A pause is taken to end this many cells early, so that a reader is back on course by then.
const RUN_UP_CELLS: f64 = 3.0;
/// A voice with less of its power than this in the bass is a "z" or a "j".
const VOWEL_BASS_SHARE: f32 = 0.2;

pub(super) struct TextureFinder {
    format: Format,
    intake: Intake,
    pub input: Input,
    texture: Texture,
}

impl TextureFinder {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            intake: Intake::new(format),
            input: Input::new(format, 3.0 * HINDSIGHT_S),
            texture: Texture {
                gives: Vec::new(),
                cell: format.frames(CELL_S),
            },
        }
    }

    /// Takes interleaved samples.
    pub fn push(&mut self, input: &[f32]) {
        let (Texture { gives, cell }, wait) = (&mut self.texture, self.format.frames(HINDSIGHT_S));
        self.intake.write(&mut self.input, input, |input| {
            input.analyse(1, &mut drop);
            if input.analysis.end() as usize >= (gives.len() + 1) * *cell + wait {
                gives.push(give(input, (gives.len() * *cell) as f64, *cell as f64));
            }
        });
    }

    pub fn finish(mut self) -> Texture {
        let frames = self.format.frames(HINDSIGHT_S + 2.0 * CELL_S);
        self.push(&vec![0.0; frames * self.format.channels]);
        self.texture
    }
}

fn give(Input { analysis, .. }: &Input, start: f64, cell: f64) -> Give {
    let end = start + cell;
    let reach = (1.0 + RUN_UP_CELLS) * cell;
    let is_vowel = |voice: Voicing| {
        voice.is_sure && analysis.bass_share(end, voice.period.max(cell)) > VOWEL_BASS_SHARE
    };
    if analysis.is_at_onset(start) || analysis.is_at_onset(end) {
        Give::Onset
    } else if (analysis.gap_end(start, reach)).is_some_and(|end| end >= start + reach) {
        Give::Pause
    } else if analysis.voice_at(start.midpoint(end)).is_some_and(is_vowel)
        || analysis.mean_power(start, end) <= analysis.loudness.room()
    {
        Give::Vowel
    } else {
        Give::Consonant
    }
}
