//! The editor's own settings, which are saved with the project.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use egui::{Vec2, vec2};

use super::layout::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE};
use crate::gig::Board;
use crate::presets::Preset;
use crate::system::contain::lock;

const WIDTH: &str = "editor_width";
const HEIGHT: &str = "editor_height";
const SNAP: &str = "editor_snap";
const KEY_LOCK: &str = "editor_key_lock";
const PRESET: &str = "editor_preset";
const BUILT_IN: &str = "editor_preset_built_in";

/// The preset that was last loaded or saved.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Chosen {
    /// Empty if there is none.
    pub name: String,
    /// Whether a user's preset of that name is not meant.
    pub is_built_in: bool,
}

impl Chosen {
    pub fn of(preset: &Preset) -> Self {
        Self {
            name: preset.name.clone(),
            is_built_in: preset.is_built_in(),
        }
    }
}

pub(crate) struct Memory {
    width: AtomicU32,
    height: AtomicU32,
    snap: AtomicBool,
    key_lock: AtomicBool,
    preset: Mutex<Chosen>,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            width: AtomicU32::new(DEFAULT_SIZE.x as u32),
            height: AtomicU32::new(DEFAULT_SIZE.y as u32),
            snap: AtomicBool::new(false),
            key_lock: AtomicBool::new(false),
            preset: Mutex::default(),
        }
    }
}

impl Memory {
    /// In points, so that it suits a screen of any density.
    pub(super) fn size(&self) -> Vec2 {
        vec2(
            self.width.load(Relaxed) as f32,
            self.height.load(Relaxed) as f32,
        )
    }

    pub(super) fn set_size(&self, size: Vec2) {
        let size = size.clamp(SMALLEST_SIZE, LARGEST_SIZE).round();
        self.width.store(size.x as u32, Relaxed);
        self.height.store(size.y as u32, Relaxed);
    }

    /// Whether knobs in semitones stop only on whole ones.
    pub(super) fn snaps(&self) -> bool {
        self.snap.load(Relaxed)
    }

    pub(super) fn set_snap(&self, snap: bool) {
        self.snap.store(snap, Relaxed);
    }

    /// Whether presets leave the song's key as it is.
    pub fn locks_key(&self) -> bool {
        self.key_lock.load(Relaxed)
    }

    pub(super) fn set_key_lock(&self, is_locked: bool) {
        self.key_lock.store(is_locked, Relaxed);
    }

    pub(super) fn preset(&self) -> Chosen {
        lock(&self.preset).clone()
    }

    pub(super) fn set_preset(&self, preset: Chosen) {
        *lock(&self.preset) = preset;
    }

    pub fn choose(&self, preset: &Preset) {
        self.set_preset(Chosen::of(preset));
    }

    /// Takes the preset of a song that has been picked.
    pub fn follow(&self, board: &Board) {
        if let Some(name) = board.take_picked_preset() {
            self.set_preset(Chosen {
                name,
                is_built_in: false,
            });
        }
    }

    pub fn fields(&self) -> BTreeMap<String, String> {
        let preset = self.preset();
        let fields = [
            (WIDTH, self.size().x.to_string()),
            (HEIGHT, self.size().y.to_string()),
            (SNAP, self.snaps().to_string()),
            (KEY_LOCK, self.locks_key().to_string()),
            (PRESET, preset.name),
            (BUILT_IN, preset.is_built_in.to_string()),
        ];
        fields.map(|(key, text)| (key.to_owned(), text)).into()
    }

    /// What is missing or unreadable returns to its default.
    pub fn restore(&self, fields: &BTreeMap<String, String>) {
        let length = |key: &str| fields.get(key)?.parse::<u16>().ok().map(f32::from);
        self.set_size(vec2(
            length(WIDTH).unwrap_or(DEFAULT_SIZE.x),
            length(HEIGHT).unwrap_or(DEFAULT_SIZE.y),
        ));
        let is_on = |key| fields.get(key).is_some_and(|text| text == "true");
        self.set_snap(is_on(SNAP));
        self.set_key_lock(is_on(KEY_LOCK));
        self.set_preset(Chosen {
            name: fields.get(PRESET).cloned().unwrap_or_default(),
            is_built_in: is_on(BUILT_IN),
        });
    }
}
