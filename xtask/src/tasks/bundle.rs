//! Builds the plugin's bundles.

use std::path::PathBuf;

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
    Ok(Bundles {
        vst3: folder.join("ESOLA.vst3"),
        clap: folder.join("ESOLA.clap"),
    })
}
