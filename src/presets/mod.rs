//! Presets: the built-in ones, and the user's own folder of them.

// The editor saves and deletes presets; the command line opens them by name or path.
#![cfg_attr(not(all(feature = "plugin", feature = "cli")), allow(dead_code))]

pub(crate) mod format;
#[cfg(test)]
mod tests;

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::engine::controls::folded;
use crate::{Settings, durable, text_file};

const MAX_BYTES: u64 = 64 * 1024;
const MAX_NAME_BYTES: usize = 100;

macro_rules! built_in {
    ($($name:literal,)+) => {
        &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),+]
    };
}

/// In the order in which they are browsed.
const BUILT_IN: &[(&str, &str)] = built_in![
    "Neutral",
    "Octave Down",
    "Octave Up",
    "Sub Octave",
    "Third Above",
    "Fifth Above",
    "Fourth Below",
    "Doubler",
    "Trailer Voice",
    "Lazy Phrasing",
    "Half Time",
    "Slow Tape",
    "Syllable Smear",
    "Fast Talker",
    "Natural Third Above",
    "Natural Fourth Down",
    "Lower Voice",
    "Higher Voice",
    "Giant",
    "Breathy",
    "Pressed",
    "Hard Tune",
    "Gentle Tune",
    "Robot",
    "Keyboard Voice",
    "Harmony Third",
    "Trio",
    "Wide Double",
    "Octaves",
    "Keyboard Choir",
    "Long Notes",
    "Straight Tone",
    "Choir Up a Tone",
    "Slow Mix",
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Preset {
    /// The name of its file, without `.toml`.
    pub name: String,
    pub description: String,
    pub settings: Settings,
    pub built_in: bool,
}

impl Preset {
    pub fn open(path: &Path) -> Result<Self, PresetError> {
        let text =
            text_file::read(path, MAX_BYTES).map_err(|error| PresetError::new(path, error))?;
        Self::parse(path, &text, false)
    }

    fn parse(path: &Path, text: &str, built_in: bool) -> Result<Self, PresetError> {
        let (description, settings) = format::parse(text).map_err(|(line, cause)| {
            PresetError(format!("{}, line {line}: {cause}", path.display()))
        })?;
        let name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Ok(Self {
            name,
            description,
            settings,
            built_in,
        })
    }
}

/// Names the file, the line if there is one, and the cause.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PresetError(String);

impl PresetError {
    fn new(path: &Path, cause: impl fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

impl fmt::Display for PresetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PresetError {}

#[derive(Clone, Debug)]
pub(crate) struct Library {
    /// None on a system that gives the user no home.
    folder: Option<PathBuf>,
}

impl Library {
    pub fn user() -> Self {
        let home = directories::BaseDirs::new();
        home.map_or(Self { folder: None }, |home| {
            Self::at(home.config_dir().join("esola").join("presets"))
        })
    }

    pub fn at(folder: PathBuf) -> Self {
        Self {
            folder: Some(folder),
        }
    }

    pub fn folder(&self) -> Result<&Path, PresetError> {
        self.folder
            .as_deref()
            .ok_or_else(|| PresetError("there is no home folder to keep presets in".to_owned()))
    }

    /// The built-in presets and then the user's, and what is wrong with each file that was left out.
    pub fn list(&self) -> (Vec<Preset>, Vec<PresetError>) {
        let (mut presets, mut errors) = (Vec::new(), Vec::new());
        let files = self.files().unwrap_or_else(|error| {
            errors.push(error);
            Vec::new()
        });
        let built_in = BUILT_IN
            .iter()
            .map(|(name, text)| Preset::parse(Path::new(&format!("{name}.toml")), text, true));
        for preset in built_in.chain(files.iter().map(|path| Preset::open(path))) {
            match preset {
                Ok(preset) => presets.push(preset),
                Err(error) => errors.push(error),
            }
        }
        (presets, errors)
    }

    /// The user's own comes first, so that a new built-in preset never hides one.
    pub fn find(&self, name: &str) -> Result<Preset, PresetError> {
        if let Some(path) = self.file_named(name) {
            return Preset::open(&path);
        }
        let found = self
            .list()
            .0
            .into_iter()
            .rfind(|preset| folded(&preset.name) == folded(name));
        found.ok_or_else(|| {
            PresetError(format!(
                "there is no preset named \"{name}\"; `esola presets` lists them"
            ))
        })
    }

    /// Replaces the user's preset of that name, if there is one, whole or not at all.
    pub fn save(&self, name: &str, settings: &Settings) -> Result<Preset, PresetError> {
        let (name, folder) = (name.trim(), self.folder()?);
        let existing = self.file_named(name);
        check_name(name, existing.is_some())
            .map_err(|cause| PresetError(format!("cannot save as \"{name}\": {cause}")))?;
        let path = existing.unwrap_or_else(|| folder.join(format!("{name}.toml")));
        let description = Preset::open(&path)
            .map(|old| old.description)
            .unwrap_or_default();
        let write = || {
            fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(format::write(&description, settings).as_bytes())?;
            durable::flush(file.as_file())?;
            file.persist(&path).map_err(std::io::Error::from)
        };
        write().map_err(|error| PresetError::new(&path, error))?;
        durable::flush_name(&path);
        Preset::open(&path)
    }

    pub fn delete(&self, name: &str) -> Result<(), PresetError> {
        let path = self
            .file_named(name)
            .ok_or_else(|| PresetError(format!("you have no preset named \"{name}\"")))?;
        fs::remove_file(&path).map_err(|error| PresetError::new(&path, error))
    }

    /// Case is ignored where there is no exact match, as it is by some file systems.
    fn file_named(&self, name: &str) -> Option<PathBuf> {
        let stem = |path: &PathBuf| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let alike = self
            .files()
            .ok()?
            .into_iter()
            .filter(|path| stem(path).to_lowercase() == name.to_lowercase());
        alike.max_by_key(|path| stem(path) == name)
    }

    fn files(&self) -> Result<Vec<PathBuf>, PresetError> {
        let Some(folder) = &self.folder else {
            return Ok(Vec::new());
        };
        let entries = match fs::read_dir(folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| PresetError::new(folder, error))?,
        };
        let is_preset = |path: &PathBuf| {
            let is_hidden = path
                .file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden
                && path
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        };
        let mut files: Vec<PathBuf> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(is_preset)
            .collect();
        files.sort_by_key(|path| path.to_string_lossy().to_lowercase());
        Ok(files)
    }
}

/// The name has to work as a file's on every platform, since users share presets.
fn check_name(name: &str, exists: bool) -> Result<(), &'static str> {
    let lower = name.to_lowercase();
    let is_device = ["con", "prn", "aux", "nul"].contains(&lower.as_str())
        || matches!(
            lower.as_bytes(),
            [b'c', b'o', b'm', b'1'..=b'9'] | [b'l', b'p', b't', b'1'..=b'9']
        );
    if name.is_empty() || name.len() > MAX_NAME_BYTES {
        Err("the name is empty or too long")
    } else if name.starts_with('.')
        || name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c))
    {
        Err(r#"a name cannot start with a dot, or hold any of / \ : * ? " < > |"#)
    } else if is_device {
        Err("Windows keeps that name for a device")
    } else if !exists
        && BUILT_IN
            .iter()
            .any(|(built_in, _)| built_in.to_lowercase() == lower)
    {
        Err("a built-in preset has that name")
    } else {
        Ok(())
    }
}
