//! Copies the bundles to where hosts look for one user's plugins, and takes them away again.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result};

use super::bundle;

pub fn run() -> Result<()> {
    let (vst3, clap) = plugin_folders()?;
    let bundles = bundle::run(&[])?;
    for (bundle, folder) in [(bundles.vst3, vst3), (bundles.clap, clap)] {
        let installed = install(&bundle, &folder)
            .with_context(|| format!("cannot install into {}", folder.display()))?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

pub fn undo() -> Result<()> {
    let (vst3, clap) = plugin_folders()?;
    for bundle in [vst3.join(bundle::VST3), clap.join(bundle::CLAP)] {
        let name = bundle.display();
        if remove(&bundle).with_context(|| format!("cannot remove {name}"))? {
            println!("Removed {name}");
        } else {
            println!("Nothing at {name}");
        }
    }
    Ok(())
}

/// The user's VST3 folder and CLAP folder.
fn plugin_folders() -> Result<(PathBuf, PathBuf)> {
    let (variable, vst3, clap) = match env::consts::OS {
        "macos" => (
            "HOME",
            "Library/Audio/Plug-Ins/VST3",
            "Library/Audio/Plug-Ins/CLAP",
        ),
        "windows" => (
            "LOCALAPPDATA",
            r"Programs\Common\VST3",
            r"Programs\Common\CLAP",
        ),
        _ => ("HOME", ".vst3", ".clap"),
    };
    let home = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|home| home.is_absolute());
    let home = home.with_context(|| format!("{variable} does not name a folder"))?;
    Ok((home.join(vst3), home.join(clap)))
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

/// Says whether there was a bundle. A link to one is removed, and what it points to is kept.
fn remove(bundle: &Path) -> io::Result<bool> {
    match bundle.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(bundle)?,
        Ok(_) => fs::remove_file(bundle)?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
        Err(error) => return Err(error),
    }
    Ok(true)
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

    #[test]
    fn an_uninstall_takes_the_bundle_and_leaves_its_neighbours() -> Result<()> {
        let root = tempfile::tempdir()?;
        let [folder, file, other] = ["A.vst3", "A.clap", "B.clap"].map(|n| root.path().join(n));
        fs::create_dir_all(folder.join("Contents"))?;
        fs::write(&file, "A")?;
        fs::write(&other, "B")?;
        for bundle in [folder, file] {
            assert!(remove(&bundle)?);
            assert!(!remove(&bundle)?);
        }
        assert!(other.exists());
        Ok(())
    }
}
