//! The editor's own settings, which are saved with the project.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use egui::{Vec2, vec2};

use super::layout::{DEFAULT_SIZE, LARGEST_SIZE, SMALLEST_SIZE};

const WIDTH: &str = "editor_width";
const HEIGHT: &str = "editor_height";
const SNAP: &str = "editor_snap";

pub(crate) struct Memory {
    width: AtomicU32,
    height: AtomicU32,
    snap: AtomicBool,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            width: AtomicU32::new(DEFAULT_SIZE.x as u32),
            height: AtomicU32::new(DEFAULT_SIZE.y as u32),
            snap: AtomicBool::new(false),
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

    pub fn fields(&self) -> [(String, String); 3] {
        [
            (WIDTH.to_owned(), self.size().x.to_string()),
            (HEIGHT.to_owned(), self.size().y.to_string()),
            (SNAP.to_owned(), self.snaps().to_string()),
        ]
    }

    /// What is missing or unreadable returns to its default.
    pub fn restore(&self, fields: &BTreeMap<String, String>) {
        let length = |key: &str| fields.get(key)?.parse::<u16>().ok().map(f32::from);
        self.set_size(vec2(
            length(WIDTH).unwrap_or(DEFAULT_SIZE.x),
            length(HEIGHT).unwrap_or(DEFAULT_SIZE.y),
        ));
        self.set_snap(fields.get(SNAP).is_some_and(|text| text == "true"));
    }
}
