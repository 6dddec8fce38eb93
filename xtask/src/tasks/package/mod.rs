//! Makes the archive that a user downloads.

mod archive;
mod dependencies;
mod licences;

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::bundle::{self, Bundles, MAC_TARGETS, PACKAGE};
use archive::Archive;
use dependencies::Dependencies;

/// Packages for the machine that this runs on.
pub fn native() -> Result<()> {
    let triple = output_of(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let dependencies = Dependencies::on(&[triple.trim()])?;
    let bundles = bundle::run(&[])?;
    let program = bundle::target_folder()?.join(format!("release/{PACKAGE}{EXE_SUFFIX}"));
    write(&format!("{OS}-{ARCH}"), &dependencies, &bundles, &program)
}

/// Packages for Macs with either kind of processor.
pub fn universal() -> Result<()> {
    ensure!(OS == "macos", "a universal package is made on macOS");
    let dependencies = Dependencies::on(&MAC_TARGETS)?;
    let bundles = bundle::universal()?;
    let target = bundle::target_folder()?;
    let joined = tempfile::tempdir()?;
    let program = joined.path().join(PACKAGE);
    output_of(
        Command::new("lipo")
            .args(MAC_TARGETS.map(|triple| target.join(triple).join("release").join(PACKAGE)))
            .args(["-create", "-output"])
            .arg(&program),
    )?;
    write("macos-universal", &dependencies, &bundles, &program)
}

fn write(
    platform: &str,
    dependencies: &Dependencies,
    bundles: &Bundles,
    program: &Path,
) -> Result<()> {
    let name = format!("{PACKAGE}-{}-{platform}", dependencies.root.version);
    let folder = bundle::target_folder()?.join("dist");
    fs::create_dir_all(&folder)?;

    let mut archive = Archive::new(&folder, &name)?;
    archive.add(bundle::VST3, &bundles.vst3)?;
    archive.add(bundle::CLAP, &bundles.clap)?;
    archive.add(&format!("{PACKAGE}{EXE_SUFFIX}"), program)?;
    // These keep their places, so that the links between them still work.
    for path in ["README.md", "LICENSE", "docs", "presets"] {
        archive.add(path, Path::new(path))?;
    }
    archive.add("licences/Inter.txt", Path::new("src/editor/fonts/OFL.txt"))?;
    archive.add_text(
        "licences/dependencies.txt",
        &licences::notices(&dependencies.packages)?,
    )?;
    println!("Packaged {}", archive.finish()?.display());
    Ok(())
}

fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command
        .output()
        .with_context(|| format!("cannot run {name}"))?;
    ensure!(
        output.status.success(),
        "{name} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8(output.stdout)?)
}
