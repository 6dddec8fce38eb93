//! Builds the plugin's bundles.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

pub const PACKAGE: &str = "esola";
pub const VST3: &str = "ESOLA.vst3";
pub const CLAP: &str = "ESOLA.clap";
pub const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub struct Bundles {
    pub vst3: PathBuf,
    pub clap: PathBuf,
}

pub fn run(cargo_args: &[String]) -> Result<Bundles> {
    // People who know nice-plug type `bundle esola --release`, which is what is done anyway.
    let mut args = cargo_args
        .strip_prefix(&[PACKAGE.to_owned()])
        .unwrap_or(cargo_args)
        .to_vec();
    if !args
        .iter()
        .any(|arg| arg == "--release" || arg.starts_with("--profile"))
    {
        args.push("--release".to_owned());
    }
    let target = target_folder()?;
    nice_plug_xtask::build(&[PACKAGE.to_owned()], &args)?;
    nice_plug_xtask::bundle(&target, PACKAGE, &args, false)?;
    collect(&target)
}

/// Builds macOS bundles that hold the code for both kinds of processor.
pub fn universal() -> Result<Bundles> {
    let release = "--release".to_owned();
    for triple in MAC_TARGETS {
        let args = [release.clone(), format!("--target={triple}")];
        nice_plug_xtask::build(&[PACKAGE.to_owned()], &args)?;
    }
    let target = target_folder()?;
    nice_plug_xtask::bundle(&target, PACKAGE, &[release], true)?;
    collect(&target)
}

pub fn target_folder() -> Result<PathBuf> {
    let metadata = cargo_metadata::MetadataCommand::new().no_deps().exec()?;
    Ok(metadata.target_directory.into_std_path_buf())
}

fn collect(target: &Path) -> Result<Bundles> {
    let folder = target.join("bundled");
    remove_standalone(&folder)?;
    Ok(Bundles {
        vst3: folder.join(VST3),
        clap: folder.join(CLAP),
    })
}

/// The bundler takes the command line's binary for a standalone plugin, and cannot be told not to.
fn remove_standalone(folder: &Path) -> Result<()> {
    for path in ["ESOLA", "ESOLA.exe", "ESOLA.app"].map(|name| folder.join(name)) {
        if path.is_dir() {
            fs::remove_dir_all(&path)?;
        } else if path.exists() {
            fs::remove_file(&path)?;
        } else {
            continue;
        }
        eprintln!(
            "Removed '{}', which is only the command line",
            path.display()
        );
    }
    Ok(())
}
