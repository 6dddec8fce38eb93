//! Builds the plugin's bundles.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

const PACKAGE: &str = "esola";

pub struct Bundles {
    pub vst3: PathBuf,
    pub clap: PathBuf,
}

pub fn run(cargo_args: &[String]) -> Result<Bundles> {
    // People who know the framework type `bundle esola --release`, which is what is done anyway.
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
    let target = cargo_metadata::MetadataCommand::new()
        .no_deps()
        .exec()?
        .target_directory
        .into_std_path_buf();
    nice_plug_xtask::build(&[PACKAGE.to_owned()], &args)?;
    nice_plug_xtask::bundle(&target, PACKAGE, &args, false)?;
    let folder = target.join("bundled");
    remove_standalone(&folder)?;
    Ok(Bundles {
        vst3: folder.join("ESOLA.vst3"),
        clap: folder.join("ESOLA.clap"),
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
