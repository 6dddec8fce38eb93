//! `esola presets`, and the `--preset` flag.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use clap::Command;

use super::{escaped, printed, report};
use crate::presets::folder::is_path;
use crate::presets::{Library, Preset};

pub(super) fn command() -> Command {
    Command::new("presets").about("Lists the built-in presets and your own")
}

pub(super) fn run() -> Result<()> {
    let library = Library::user();
    let (presets, errors) = library.list();
    let width = presets
        .iter()
        .map(|preset| escaped(&preset.name).chars().count())
        .max()
        .unwrap_or(0);
    let mut text = String::new();
    for preset in &presets {
        let (name, description) = (escaped(&preset.name), escaped(&preset.description));
        let owner = if preset.is_built_in() { "" } else { "(yours) " };
        text += format!("{name:width$}  {owner}{description}").trim_end();
        text.push('\n');
    }
    if let Ok(folder) = library.folder.path() {
        let folder = escaped(&folder.to_string_lossy());
        text += &format!("\nYour own presets go in {folder}\n");
    }
    printed(io::stdout().write_all(text.as_bytes()))?;
    errors.iter().for_each(|error| report(&error.to_string()));
    ensure!(errors.is_empty(), "some of your presets could not be read");
    Ok(())
}

/// Anything that looks like a path is one; anything else is a name, or failing that a file.
pub(super) fn open(name: &Path) -> Result<Preset> {
    let found = (!is_path(name)).then(|| Library::user().find(&name.to_string_lossy()));
    match found {
        Some(found) if found.is_ok() || !name.is_file() => Ok(found?),
        _ => Ok(Preset::open(name)?),
    }
}
