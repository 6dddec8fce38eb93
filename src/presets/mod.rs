//! Presets: the built-in ones, and the user's own folder of them.

// The editor saves and deletes presets; the command line opens them by name or path.
#![cfg_attr(not(all(feature = "plugin", feature = "cli")), allow(dead_code))]

pub(crate) mod entries;
pub(crate) mod folder;
pub(crate) mod format;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::{fmt, fs};

use crate::engine::controls::{Control, folded};
use crate::system::text_file;
use crate::{Latency, Settings};
use folder::Folder;

const MAX_BYTES: u64 = 64 * 1024;
/// The category of all that are not built in.
const YOURS: &str = "Yours";

macro_rules! built_in {
    ($($category:literal: $($name:literal),+;)+) => {
        &[$($(($category, $name, include_str!(concat!("../../presets/", $name, ".toml")))),+),+]
    };
}

/// In the order in which they are browsed.
const BUILT_IN: &[(&str, &str, &str)] = built_in![
    "Transpose": "Neutral", "Octave Down", "Octave Up", "Natural Fourth Down";
    "Tuning": "Hard Tune", "Gentle Tune", "Straight Tone", "Robot", "Keyboard Voice";
    "Harmony": "Harmony Third", "Trio", "Guitar Trio", "Wide Double", "Octaves",
        "Keyboard Choir";
    "Parallel voices": "Sub Octave", "Third Above", "Natural Third Above", "Fifth Above",
        "Fourth Below", "Doubler";
    "Character": "Lower Voice", "Higher Voice", "Giant", "Breathy", "Pressed", "Trailer Voice";
    "Timing": "Lazy Phrasing", "Half Time", "Slow Tape", "Syllable Smear", "Long Notes",
        "Fast Talker", "Laid Back", "Slapback", "Stutter", "Robot Roll", "Rewind", "Tight Double";
    "Choirs and mixes": "Choir Up a Tone", "Slow Mix";
];

pub(crate) fn built_in() -> impl Iterator<Item = Result<Preset, FileError>> {
    (BUILT_IN.iter()).map(|(_, name, text)| Preset::read(name, text))
}

/// Has `folder` hold the built-in presets, and no others. What is right already is left alone.
pub(crate) fn copy_built_in(folder: &Folder) -> Result<(), FileError> {
    for path in folder.files()? {
        let is_it = |it: &(&str, &str, &str)| it.1 == folder::name_of(&path);
        if !BUILT_IN.iter().any(is_it) {
            fs::remove_file(&path).map_err(|error| FileError::new(&path, error))?;
        }
    }
    for (_, name, text) in BUILT_IN {
        let there = folder.named(name).and_then(|path| fs::read(path).ok());
        if there.as_deref() != Some(text.as_bytes()) {
            folder.save(name, text)?;
        }
    }
    Ok(())
}

/// The controls that a preset sets.
pub(crate) fn controls() -> impl Iterator<Item = Control> {
    (Control::ALL.iter().copied()).filter(|control| control.spec().in_presets)
}

/// Whether it belongs to the song's key.
pub(crate) fn is_of_key(control: Control) -> bool {
    matches!(control, Control::Key | Control::Scale | Control::Reference)
        || Control::SKIPS.contains(&control)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Preset {
    /// The name of its file, without `.toml`.
    pub name: String,
    pub description: String,
    pub settings: Settings,
    pub category: &'static str,
}

impl Preset {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let text = text_file::read(path, MAX_BYTES).map_err(|error| FileError::new(path, error))?;
        Self::parse(path, &text, YOURS)
    }

    /// From the text of a file of that name.
    pub fn read(name: &str, text: &str) -> Result<Self, FileError> {
        let category = (BUILT_IN.iter().find(|it| it.1 == name)).map_or(YOURS, |it| it.0);
        Self::parse(Path::new(&format!("{name}.toml")), text, category)
    }

    fn parse(path: &Path, text: &str, category: &'static str) -> Result<Self, FileError> {
        let (description, settings) =
            format::parse(text).map_err(|fault| FileError::at(path, fault))?;
        Ok(Self {
            name: folder::name_of(path),
            description,
            settings,
            category,
        })
    }

    pub fn is_built_in(&self) -> bool {
        self.category != YOURS
    }

    /// What the `present` settings become when it is loaded. In Live it adds no latency.
    pub fn loaded_over(&self, mut present: Settings, keeps_key: bool) -> Settings {
        let is_live = present.latency == Latency::Live;
        for control in controls().filter(|&control| !(keeps_key && is_of_key(control))) {
            let plain = self.settings.get(control);
            // Each later option of these has more latency.
            let delays = !control.spec().automatable && plain > present.get(control);
            if !(is_live && delays) {
                present.set(control, plain);
            }
        }
        present
    }
}

/// Names the file, the line if there is one, and the cause.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FileError(pub String);

impl FileError {
    pub fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    pub fn at(path: &Path, (line, cause): entries::Fault) -> Self {
        Self(format!("{}, line {line}: {cause}", path.display()))
    }

    fn of_name(name: &str, cause: &str) -> Self {
        Self(format!("cannot save as \"{name}\": {cause}"))
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for FileError {}

#[derive(Clone, Debug)]
pub(crate) struct Library {
    pub folder: Folder,
}

impl Library {
    pub fn user() -> Self {
        Self {
            folder: Folder::user("presets"),
        }
    }

    #[cfg(test)]
    pub fn at(folder: std::path::PathBuf) -> Self {
        Self {
            folder: Folder::at(folder),
        }
    }

    /// The built-in presets and then the user's, and what is wrong with each file that was left out.
    pub fn list(&self) -> (Vec<Preset>, Vec<FileError>) {
        let (mut presets, mut errors) = (Vec::new(), Vec::new());
        let files = self.folder.files().unwrap_or_else(|error| {
            errors.push(error);
            Vec::new()
        });
        for preset in built_in().chain(files.iter().map(|path| Preset::open(path))) {
            match preset {
                Ok(preset) => presets.push(preset),
                Err(error) => errors.push(error),
            }
        }
        (presets, errors)
    }

    /// The user's own comes first, so that a new built-in preset never hides one.
    pub fn find(&self, name: &str) -> Result<Preset, FileError> {
        if let Some(path) = self.folder.named(name) {
            return Preset::open(&path);
        }
        let found = self
            .list()
            .0
            .into_iter()
            .rfind(|preset| folded(&preset.name) == folded(name));
        found.ok_or_else(|| {
            FileError(format!(
                "there is no preset named \"{name}\"; `esola presets` lists them"
            ))
        })
    }

    /// Replaces the user's preset of that name, if there is one, whole or not at all.
    pub fn save(&self, name: &str, settings: &Settings) -> Result<Preset, FileError> {
        let name = name.trim();
        let is_built_in = |it: &(&str, &str, &str)| it.1.to_lowercase() == name.to_lowercase();
        let description = match self.folder.named(name) {
            Some(path) => Preset::open(&path).map(|old| old.description).ok(),
            None if BUILT_IN.iter().any(is_built_in) => {
                return Err(FileError::of_name(name, "a built-in preset has that name"));
            }
            None => None,
        };
        let text = format::write(&description.unwrap_or_default(), settings);
        Preset::open(&self.folder.save(name, &text)?)
    }

    pub fn delete(&self, name: &str) -> Result<(), FileError> {
        let missing = || FileError(format!("you have no preset named \"{name}\""));
        let path = self.folder.named(name).ok_or_else(missing)?;
        fs::remove_file(&path).map_err(|error| FileError::new(&path, error))
    }
}
