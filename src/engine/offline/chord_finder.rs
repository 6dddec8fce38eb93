//! Finds the chords of a recording beforehand, as the plugin would on its side-chain.

use super::automation::Automation;
use crate::engine::chords::Chords;
use crate::engine::controls::{Chord, Control, Settings};
use crate::engine::dsp::Format;

pub(super) struct ChordFinder {
    chords: Chords,
    format: Format,
    /// The frames that have been heard, and how far before them a change may be put.
    now: i64,
    foresight: i64,
    changes: Vec<(f64, Chord)>,
}

impl ChordFinder {
    /// With `foresight_s` of 0, each change comes when it has been found.
    pub fn new(format: Format, foresight_s: f64) -> Self {
        Self {
            chords: Chords::new(format),
            format,
            now: 0,
            foresight: format.frames(foresight_s) as i64,
            changes: Vec::new(),
        }
    }

    /// Takes mono samples, in pieces of any size.
    pub fn push(&mut self, mut samples: &[f32], mut settings: Settings, automation: &Automation) {
        let (rate, tick) = (self.format.rate, self.format.tick());
        let moves = [Control::Reference, Control::Key, Control::Scale]
            .iter()
            .any(|&it| automation.curve(it).is_some());
        self.chords.set(&settings);
        while !samples.is_empty() {
            let (piece, left) = (samples, tick - self.now as usize % tick);
            let len = left.min(piece.len());
            self.chords.write([piece, &[]], len);
            (self.now, samples) = (self.now + len as i64, &piece[len..]);
            if len == left {
                if moves {
                    automation.apply(self.now as f64 / rate, &mut settings);
                    self.chords.set(&settings);
                }
                self.chords.listen(self.now);
                self.take_due();
            }
        }
    }

    fn take_due(&mut self) {
        let frame = self.now - self.foresight;
        while let Some(chord) = self.chords.take_due(frame) {
            self.changes.push((frame as f64 / self.format.rate, chord));
        }
    }

    /// Each chord, with the instant from which it holds.
    pub fn finish(mut self) -> Vec<(f64, Chord)> {
        for _ in (0..self.foresight).step_by(self.format.tick()) {
            self.now += self.format.tick() as i64;
            self.take_due();
        }
        self.changes
    }
}
