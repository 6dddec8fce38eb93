//! Copies the bundles to where hosts look for one user's plugins, and takes them away again.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result};
use xtask::bundle::{self, Format, remove};
use xtask::cargo::{System, Target};

pub fn run() -> Result<()> {
    for (format, folder) in plugin_folders()? {
        let bundle = bundle::run(&[format], &[])?.join(format.bundle_name());
        let installed = install(&bundle, &folder)
            .with_context(|| format!("cannot install into {}", folder.display()))?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

pub fn undo() -> Result<()> {
    for (format, folder) in plugin_folders()? {
        let bundle = folder.join(format.bundle_name());
        let name = bundle.display();
        if remove(&bundle).with_context(|| format!("cannot remove {name}"))? {
            println!("Removed {name}");
        } else {
            println!("Nothing at {name}");
        }
    }
    Ok(())
}

/// The user's folder for each format.
fn plugin_folders() -> Result<Vec<(Format, PathBuf)>> {
    let system = Target::new(None)?.system;
    let variable = match system {
        System::Windows => "LOCALAPPDATA",
        _ => "HOME",
    };
    let home = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|home| home.is_absolute());
    let home = home.with_context(|| format!("{variable} does not name a folder"))?;
    let folder = |format| match (system, format) {
        (_, Format::AudioUnit) => "Library/Audio/Plug-Ins/Components",
        (System::Mac, Format::Vst3) => "Library/Audio/Plug-Ins/VST3",
        (System::Mac, Format::Clap) => "Library/Audio/Plug-Ins/CLAP",
        (System::Windows, Format::Vst3) => r"Programs\Common\VST3",
        (System::Windows, Format::Clap) => r"Programs\Common\CLAP",
        (System::Linux, Format::Vst3) => ".vst3",
        (System::Linux, Format::Clap) => ".clap",
    };
    let formats = Format::all_on(system).iter();
    Ok(formats
        .map(|&format| (format, home.join(folder(format))))
        .collect())
}

/// Swaps a finished copy in by renaming. Writing over a library would crash a host that has it open.
fn install(bundle: &Path, folder: &Path) -> Result<PathBuf> {
    let destination = folder.join(bundle.file_name().context("the bundle has no name")?);
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    copy(bundle, &new)?;
    let replacing = destination.symlink_metadata().is_ok();
    if replacing {
        fs::rename(&destination, &old)?;
    }
    if let Err(error) = fs::rename(&new, &destination) {
        if replacing {
            fs::rename(&old, &destination)?;
        }
        return Err(error.into());
    }
    Ok(destination)
}

/// A bundle is a file or a folder, depending on the format and the system.
fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir(to)?;
    fs::read_dir(from)?.try_for_each(|entry| {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_install_replaces_the_old_bundle_whole_or_not_at_all() -> Result<()> {
        let root = tempfile::tempdir()?;
        let (bundle, folder) = (root.path().join("A.vst3"), root.path().join("plugins"));
        fs::create_dir_all(bundle.join("Contents"))?;
        fs::write(bundle.join("Contents/first"), "1")?;
        install(&bundle, &folder)?;

        fs::rename(
            bundle.join("Contents/first"),
            bundle.join("Contents/second"),
        )?;
        let installed = install(&bundle, &folder)?;
        assert!(!installed.join("Contents/first").exists());

        fs::remove_dir_all(&bundle)?;
        assert!(install(&bundle, &folder).is_err());
        assert_eq!(fs::read_to_string(installed.join("Contents/second"))?, "1");
        assert_eq!(fs::read_dir(&folder)?.count(), 1);
        Ok(())
    }
}
