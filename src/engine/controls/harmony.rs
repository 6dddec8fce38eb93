//! The controls of the harmony voices, by voice.

use super::choices::{Harmony, Interval};
use super::declare::{Plain, SILENT_DB};
use super::{Control, Settings};

/// The voices that have controls of their own.
pub(crate) const PARTS: usize = 4;
/// A keyboard plays twice as many, which take those controls in turn.
pub(crate) const MOST_VOICES: usize = 2 * PARTS;
/// MIDI's hardest, at which a voice has its full Level.
const TOP_VELOCITY: u8 = 127;

#[derive(Clone, Copy)]
pub(crate) struct VoiceControls {
    pub interval: Control,
    pub level: Control,
    pub pan: Control,
    pub formant: Control,
}

impl VoiceControls {
    /// Of any of the [`MOST_VOICES`], counted from 0.
    pub const fn of(voice: usize) -> Self {
        let first = Control::Voice1 as usize;
        let first = first + voice % PARTS * (Control::Voice2 as usize - first);
        Self {
            interval: Control::ALL[first],
            level: Control::ALL[first + 1],
            pan: Control::ALL[first + 2],
            formant: Control::ALL[first + 3],
        }
    }
}

fn gain(level_db: f32) -> f32 {
    if level_db > SILENT_DB {
        10f32.powf(level_db / 20.0)
    } else {
        0.0
    }
}

impl Settings {
    /// The steps from the lead to a voice, if it sings an interval.
    pub(crate) fn voice_steps(&self, voice: usize) -> Option<i32> {
        Interval::from_plain(self.get(VoiceControls::of(voice).interval))
            .steps()
            .filter(|_| self.harmony == Harmony::Intervals && voice < PARTS)
    }

    /// The key and the velocity of a voice, if it is played.
    pub(crate) fn voice_key(&self, voice: usize) -> Option<(u8, u8)> {
        self.midi_voices[voice].filter(|_| self.harmony == Harmony::Midi)
    }

    /// 0 for a voice that does not sing.
    pub(crate) fn voice_gain(&self, voice: usize) -> f32 {
        let touch = match (self.voice_steps(voice), self.voice_key(voice)) {
            (Some(_), _) => 1.0,
            (_, Some((_, velocity))) => {
                f32::from(velocity.min(TOP_VELOCITY)) / f32::from(TOP_VELOCITY)
            }
            _ => return 0.0,
        };
        touch * gain(self.get(VoiceControls::of(voice).level))
    }

    /// Whether Harmony Tune is at work.
    pub(crate) fn tunes_harmony(&self) -> bool {
        self.harmony == Harmony::Intervals && self.harmony_tune > 0.0
    }

    pub(crate) fn lead_gain(&self) -> f32 {
        match self.harmony {
            Harmony::Off => 1.0,
            _ => gain(self.lead_level),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_voice_has_the_controls_of_its_number() {
        for (voice, number) in (0..MOST_VOICES).zip([1, 2, 3, 4, 1, 2, 3, 4]) {
            let own = VoiceControls::of(voice);
            assert_eq!(
                [own.interval, own.level, own.pan, own.formant].map(Control::id),
                ["", "_level", "_pan", "_formant"].map(|part| format!("voice_{number}{part}"))
            );
        }
    }
}
