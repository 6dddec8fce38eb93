//! Makes the archive that a user downloads. `cargo xtask package` runs it, in the project's root.

mod archive;
mod dependencies;
mod licences;
mod needs;
mod parts;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use xtask::cargo::{PACKAGE, Project, System, Target};

use archive::Archive;
use needs::Glibc;
use parts::Parts;

const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

/// Makes an archive of the bundles, the command line, presets and licences in target/dist
#[derive(Parser)]
#[command(bin_name = "cargo xtask package")]
struct Options {
    /// Builds for another system, such as x86_64-pc-windows-gnu [default: this one]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Builds for both Intel and Apple silicon (macOS only)
    #[arg(long, conflicts_with = "target")]
    universal: bool,
    /// The oldest glibc that a Linux archive has to run on
    #[arg(long, value_name = "VERSION", default_value = "2.35")]
    glibc: Glibc,
}

fn main() -> ExitCode {
    match package(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn package(options: &Options) -> Result<()> {
    let targets = if options.universal {
        MAC_TARGETS.map(Some).to_vec()
    } else {
        vec![options.target.as_deref()]
    };
    let targets = targets
        .into_iter()
        .map(Target::new)
        .collect::<Result<Vec<_>>>()?;
    let (target, host) = (&targets[0], Target::new(None)?);
    ensure!(
        target.system != System::Mac || host.system == System::Mac,
        "a macOS package is made on macOS, with Apple's linker and codesign"
    );
    let project = Project::read()?;
    let notices = licences::notices(&dependencies::shipped_on(&targets)?)?;
    let parts = Parts::build(&targets, &host, &project, &options.glibc)?;

    let system = match target.system {
        System::Linux => "linux",
        System::Mac => "macos",
        System::Windows => "windows",
    };
    let processor = if options.universal {
        "universal"
    } else {
        target.processor()
    };
    let name = format!("{PACKAGE}-{}-{system}-{processor}", project.version);
    let folder = project.target_folder.join("dist");
    fs::create_dir_all(&folder)?;

    let mut archive = Archive::new(&folder, &name)?;
    archive.add_contents(&parts.shipped)?;
    archive.add_text(
        "REQUIREMENTS.txt",
        &needs::statement(target.system, &options.glibc),
    )?;
    // These keep their places, so that the links between them still work.
    for path in ["README.md", "LICENSE", "docs", "presets"] {
        archive.add(path, Path::new(path))?;
    }
    archive.add("licences/Inter.txt", Path::new("src/editor/fonts/OFL.txt"))?;
    archive.add_text("licences/dependencies.txt", &notices)?;
    println!("Packaged {}", archive.finish()?.display());

    if parts.symbols.exists() {
        let mut archive = Archive::new(&folder, &format!("{name}-symbols"))?;
        archive.add_contents(&parts.symbols)?;
        println!("Packaged {}", archive.finish()?.display());
    }
    Ok(())
}
