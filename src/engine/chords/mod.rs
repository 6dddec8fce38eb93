//! Finds the chords on the side-chain: its partials, the notes that those belong to, and the chord
//! that those make. It knows nothing of the singer.
//!
//! May use: `dsp`, `controls`, `input`.

mod choice;
mod chroma;
mod key;
mod spectrum;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use super::controls::{Chord, LookAhead, Settings};
use super::dsp::Format;
use super::input::History;
use choice::Choice;
use chroma::Chroma;
use spectrum::Spectrum;

/// How often it listens. The constants of each step are for this hop.
const HOP_S: f64 = 0.02;
/// A chord has sounded for about this long when it first fits better than the one before.
const SHOWING_S: f64 = 0.1;
/// One that gives way within this was only the start of a strum, and is left out where it has not
/// been played yet.
const SHORTEST_CHORD_S: f64 = 0.2;

/// Each tick goes [`write`](Self::write) in any pieces, and then [`listen`](Self::listen).
pub(crate) struct Chords {
    format: Format,
    /// The side-chain in mono.
    history: History,
    spectrum: Spectrum,
    chroma: Chroma,
    choice: Choice,
    detuning: f32,
    /// The ticks in a hop, and those of this one that have passed.
    hop: usize,
    ticks: usize,
    /// The changes that have not been taken, each with the frame at which it began.
    changes: VecDeque<(i64, Chord)>,
}

impl Chords {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            history: History::new(format.mono(), 0.0),
            spectrum: Spectrum::new(format),
            chroma: Chroma::default(),
            choice: Choice::default(),
            detuning: 0.0,
            hop: (HOP_S * format.rate / format.tick() as f64).round() as usize,
            ticks: 0,
            changes: VecDeque::with_capacity(
                (LookAhead::Long.seconds() / SHORTEST_CHORD_S) as usize + 2,
            ),
        }
    }

    /// Forgets all that it has heard.
    pub fn clear(&mut self) {
        self.history.clear();
        self.spectrum.transform.clear();
        self.changes.clear();
        self.choice.clear();
        (self.chroma, self.ticks) = Default::default();
    }

    /// Takes Reference, and Key and Scale as a first guess at the key.
    pub fn set(&mut self, settings: &Settings) {
        self.detuning = settings.detuning() as f32;
        self.choice.key.guess(settings.key, settings.scale);
    }

    /// Whether anything but digital silence has come in.
    pub fn has_heard(&self) -> bool {
        self.history.sound_end() > 0
    }

    /// Appends `len` frames, which are at most a tick. Any that the channels lack are silent.
    pub fn write(&mut self, channels: [&[f32]; 2], len: usize) {
        self.history.write_mono(channels, len);
    }

    /// Does a tick's part of the work. `now` is the caller's number for the next frame.
    #[inline]
    pub fn listen(&mut self, now: i64) {
        self.ticks += 1;
        match self.hop - self.ticks {
            2 => (self.spectrum.transform).take(&self.history, self.history.end()),
            1 => self.spectrum.transform.run(),
            0 => self.choose(now),
            _ => {}
        }
    }

    fn choose(&mut self, now: i64) {
        self.ticks = 0;
        let heard = self.chroma.hear(&self.spectrum, self.detuning);
        let Some((chord, hops)) = self.choice.follow(heard) else {
            return;
        };
        let start =
            now - (hops * self.hop * self.format.tick() + self.format.frames(SHOWING_S)) as i64;
        let (shortest, is_full) = (
            self.format.frames(SHORTEST_CHORD_S) as i64,
            self.changes.len() == self.changes.capacity(),
        );
        match self.changes.back_mut() {
            Some((began, last)) if is_full || start - *began < shortest => *last = chord,
            _ => self.changes.push_back((start, chord)),
        }
    }

    /// The next change, if it began by this `frame`.
    #[inline]
    pub fn take_due(&mut self, frame: i64) -> Option<Chord> {
        let due = self.changes.pop_front_if(|(start, _)| *start <= frame);
        due.map(|(_, chord)| chord)
    }
}
