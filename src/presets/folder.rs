//! A folder of the user's own TOML files, each known by its name.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::FileError;
use crate::system::durable;

const MAX_NAME_BYTES: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    /// None on a system that gives the user no home.
    path: Option<PathBuf>,
}

/// A file's name without `.toml`.
pub(crate) fn name_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

impl Folder {
    /// Among the user's settings.
    pub fn user(name: &str) -> Self {
        let home = directories::BaseDirs::new();
        Self {
            path: home.map(|home| home.config_dir().join("esola").join(name)),
        }
    }

    /// For files that can be made again.
    pub fn cache(name: &str) -> Self {
        let home = directories::BaseDirs::new();
        Self {
            path: home.map(|home| home.cache_dir().join("esola").join(name)),
        }
    }

    #[cfg(test)]
    pub fn at(path: PathBuf) -> Self {
        Self { path: Some(path) }
    }

    pub fn path(&self) -> Result<&Path, FileError> {
        let missing = || FileError("there is no home folder to keep files in".to_owned());
        self.path.as_deref().ok_or_else(missing)
    }

    /// Replaces the file of that name, if there is one, whole or not at all.
    pub fn save(&self, name: &str, text: &str) -> Result<PathBuf, FileError> {
        let folder = self.path()?;
        check_name(name).map_err(|cause| FileError::of_name(name, cause))?;
        let path = (self.named(name)).unwrap_or_else(|| folder.join(format!("{name}.toml")));
        let write = || {
            fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(text.as_bytes())?;
            durable::flush(file.as_file())?;
            file.persist(&path).map_err(io::Error::from)
        };
        write().map_err(|error| FileError::new(&path, error))?;
        durable::flush_name(&path);
        Ok(path)
    }

    /// Case is ignored where there is no exact match, as it is by some file systems.
    pub fn named(&self, name: &str) -> Option<PathBuf> {
        let files = self.files().ok()?.into_iter();
        let alike = files.filter(|path| name_of(path).to_lowercase() == name.to_lowercase());
        alike.max_by_key(|path| name_of(path) == name)
    }

    /// In the order of the alphabet.
    pub fn files(&self) -> Result<Vec<PathBuf>, FileError> {
        let Some(folder) = &self.path else {
            return Ok(Vec::new());
        };
        let entries = match fs::read_dir(folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| FileError::new(folder, error))?,
        };
        let is_ours = |path: &PathBuf| {
            let is_hidden = path
                .file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden && is_toml(path)
        };
        let paths = entries.flatten().map(|entry| entry.path());
        let mut files: Vec<PathBuf> = paths.filter(is_ours).collect();
        files.sort_by_key(|path| path.to_string_lossy().to_lowercase());
        Ok(files)
    }
}

fn is_toml(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// Whether what a user typed is the way to a file, and not the name of one in a [`Folder`].
pub(crate) fn is_path(typed: &Path) -> bool {
    typed.components().count() > 1 || is_toml(typed)
}

/// The name has to work as a file's on every platform, since users share their files.
fn check_name(name: &str) -> Result<(), &'static str> {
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
    } else {
        Ok(())
    }
}
