//! What is being sung and played, as far as the controls show it.

use super::{idle, notes};
use crate::engine::controls::{Chord, Control, Key, Notes, Scale, Settings};
use crate::engine::live::monitor::Event;
use crate::engine::melody::KeyFinder;

/// Of singing, for the key: long enough for a verse and a chorus, and the next song takes over.
const MEMORY_S: f64 = 30.0;
/// Reports come every tick. After a longer gap, or a reset, what was sung meanwhile is not known.
const LONGEST_GAP_S: f64 = 0.02;

/// One frame's view of it.
#[derive(Clone, Copy)]
pub struct Playing<'a> {
    /// The controls, with the keys that are held and the side-chain's chord.
    pub settings: Settings,
    /// The note that is being sung.
    pub sung: Option<i32>,
    pub is_mono: bool,
    has_side_chain: bool,
    finder: &'a KeyFinder,
}

impl Playing<'_> {
    /// Why a control does nothing at present, if that is so.
    pub fn idle(&self, control: Control) -> Option<&'static str> {
        idle::reason(control, &self.settings, self.is_mono)
    }

    /// Whether the side-chain is to be followed, and there is none or it has only been silent.
    pub fn lacks_side_chain(&self) -> bool {
        self.settings.listens_for_chords() && !self.has_side_chain
    }

    /// The same for Align and Match Pitch.
    pub fn lacks_guide(&self) -> bool {
        self.settings.follows_guide() && !self.has_side_chain
    }

    /// The name of what gives the notes, and what it gives: the keys that are held, or else the
    /// side-chain's chord, while anything listens to them.
    pub fn accompaniment(&self) -> Option<(&'static str, String)> {
        let settings = self.settings.in_effect();
        let held = (0..12).filter(|&note| settings.midi_chord.contains(note));
        let names: Vec<_> = held.map(|note| Control::Key.format(note as f32)).collect();
        Some(match settings.heard_chord() {
            _ if !settings.listens_to_midi() => return None,
            _ if !names.is_empty() => ("Keyboard", format!("Keys {}", names.join(" "))),
            _ if !settings.follow_side_chain => ("Keyboard", "Waiting for MIDI".to_owned()),
            _ if !self.has_side_chain => ("Side-chain", "No side-chain".to_owned()),
            Some(chord) => ("Side-chain", format!("Chord {chord}")),
            None => ("Side-chain", "Waiting for a chord".to_owned()),
        })
    }

    /// The key of what has been sung. Each call searches all the keys.
    pub fn key(&self) -> Option<(Key, Scale)> {
        self.finder.best(self.settings.detuning(), None)
    }
}

pub struct Performance {
    finder: KeyFinder,
    chord: Notes,
    side_chord: Option<Chord>,
    has_side_chain: bool,
    now_s: f64,
}

impl Default for Performance {
    fn default() -> Self {
        Self {
            finder: KeyFinder::new(MEMORY_S),
            chord: Notes::NONE,
            side_chord: None,
            has_side_chain: false,
            now_s: 0.0,
        }
    }
}

impl Performance {
    pub fn take(&mut self, event: Event) {
        let Event::Status(status) = event else { return };
        let seconds = status.now_s - std::mem::replace(&mut self.now_s, status.now_s);
        self.chord = status.chord;
        (self.side_chord, self.has_side_chain) = (status.side_chord, status.has_side_chain);
        if (0.0..LONGEST_GAP_S).contains(&seconds) {
            self.finder.hear(status.pitch_hz.map(notes::of_hz), seconds);
        } else {
            self.finder.hear(None, f64::INFINITY);
        }
    }

    pub fn playing(
        &self,
        mut settings: Settings,
        sung_hz: Option<f32>,
        is_mono: bool,
    ) -> Playing<'_> {
        (settings.midi_chord, settings.side_chord) = (self.chord, self.side_chord);
        Playing {
            settings,
            sung: sung_hz.map(|hz| notes::tuned(hz, &settings).round() as i32),
            is_mono,
            has_side_chain: self.has_side_chain,
            finder: &self.finder,
        }
    }
}
