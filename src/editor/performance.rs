//! What is being sung and played, as far as the controls show it.

use super::{idle, notes};
use crate::engine::controls::{Control, Key, Notes, Scale, Settings};
use crate::engine::live::monitor::Event;
use crate::engine::melody::KeyFinder;

/// Of singing, for the key: long enough for a verse and a chorus, and the next song takes over.
const MEMORY_S: f64 = 30.0;
/// Reports come every tick. After a longer gap, or a reset, what was sung meanwhile is not known.
const LONGEST_GAP_S: f64 = 0.02;

/// One frame's view of it.
#[derive(Clone, Copy)]
pub struct Playing<'a> {
    /// The controls, with the keys that are held.
    pub settings: Settings,
    /// The note that is being sung.
    pub sung: Option<i32>,
    pub is_mono: bool,
    finder: &'a KeyFinder,
}

impl Playing<'_> {
    /// Why a control does nothing at present, if that is so.
    pub fn idle(&self, control: Control) -> Option<&'static str> {
        idle::reason(control, &self.settings, self.is_mono)
    }

    /// The keys that are held, while anything listens to them.
    pub fn held_keys(&self) -> Option<String> {
        let held = (0..12).filter(|&note| self.settings.midi_chord.contains(note));
        let names: Vec<_> = held.map(|note| Control::Key.format(note as f32)).collect();
        let listens = self.settings.in_effect().listens_to_midi();
        listens.then(|| match names.is_empty() {
            true => "Waiting for MIDI".to_owned(),
            false => format!("Keys {}", names.join(" ")),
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
    now_s: f64,
}

impl Default for Performance {
    fn default() -> Self {
        Self {
            finder: KeyFinder::new(MEMORY_S),
            chord: Notes::NONE,
            now_s: 0.0,
        }
    }
}

impl Performance {
    pub fn take(&mut self, event: Event) {
        let Event::Status(status) = event else { return };
        let seconds = status.now_s - std::mem::replace(&mut self.now_s, status.now_s);
        self.chord = status.chord;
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
        settings.midi_chord = self.chord;
        Playing {
            settings,
            sung: sung_hz.map(|hz| notes::tuned(hz, &settings).round() as i32),
            is_mono,
            finder: &self.finder,
        }
    }
}
