//! What a singer with no hand free needs: a set list, and MIDI mappings for pedals and knobs.

mod board;
pub(crate) mod format;
mod mapping;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::Settings;
use crate::engine::controls::Control;
use crate::presets::folder::Folder;
use crate::presets::{self, FileError, Library};
use crate::system::text_file;
pub(crate) use board::Board;
pub(crate) use mapping::{Mapping, Source, Target};

/// As many as Program Change can tell apart.
pub(crate) const MOST_SONGS: usize = 128;
/// With this many, looking through them all for each message still costs next to nothing.
pub(crate) const MOST_MAPPINGS: usize = 128;
pub(crate) const LONGEST_NAME_CHARS: usize = 100;
/// Over what the longest list takes, with every control moved in every song.
const MAX_BYTES: u64 = 512 * 1024;

/// It has its own copy of its preset's sound, so that picking it opens no file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Song {
    pub name: String,
    /// The name of the preset that it was made from, or nothing.
    pub preset: String,
    /// All but its [controls](Self::controls) are at their defaults.
    settings: Settings,
}

impl Song {
    pub fn new(name: &str, preset: &str, settings: &Settings) -> Self {
        let short = |text: &str| text.chars().take(LONGEST_NAME_CHARS).collect();
        let mut own = Settings::default();
        Self::controls().for_each(|control| own.set(control, settings.get(control)));
        Self {
            name: short(name),
            preset: short(preset),
            settings: own,
        }
    }

    /// What the song at this place in the list is called until it has a name.
    pub fn plain_name(index: usize) -> String {
        format!("Song {}", index + 1)
    }

    /// Those of a preset, except for any that would change the latency.
    pub fn controls() -> impl Iterator<Item = Control> {
        presets::controls().filter(|control| control.spec().automatable)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Gig {
    pub songs: Vec<Song>,
    /// No two have one source.
    pub mappings: Vec<Mapping>,
}

impl Gig {
    /// Where the editor saves them.
    pub fn folder() -> Folder {
        Folder::user("set-lists")
    }

    pub fn open(path: &Path, presets: &Library) -> Result<Self, FileError> {
        let text = text_file::read(path, MAX_BYTES).map_err(|error| FileError::new(path, error))?;
        format::parse(&text, presets).map_err(|fault| FileError::at(path, fault))
    }

    pub fn mapping(&self, target: Target) -> Option<Mapping> {
        self.mappings.iter().copied().find(|it| it.target == target)
    }

    /// Takes the place of any mapping with its source or its target.
    pub fn map(&mut self, new: Mapping) {
        let mappings = &mut self.mappings;
        let place = mappings.iter().position(|it| it.target == new.target);
        mappings.retain(|it| it.source != new.source && it.target != new.target);
        mappings.truncate(MOST_MAPPINGS - 1);
        mappings.insert(place.unwrap_or(usize::MAX).min(mappings.len()), new);
    }

    pub fn unmap(&mut self, source: Source) {
        self.mappings.retain(|it| it.source != source);
    }
}
