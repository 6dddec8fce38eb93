//! Photographs and checks the VST3's editor in a real host. `xtask/editor.py` works the mouse.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use xtask::bundle::{self, Format};
use xtask::program::run;

const REQUIREMENTS: &str = "xtask/requirements.txt";

#[derive(clap::Args)]
pub struct Options {
    /// A recording of a voice [default: one from ../shared/corpus]
    voice: Option<PathBuf>,
    /// Cargo's profile for the plugin
    #[arg(long, default_value = "release")]
    profile: String,
}

pub fn screenshot(options: &Options, here: &Path) -> Result<()> {
    const PICTURE: &str = "docs/images/editor.png";
    drive("screenshot", options, here, &[PICTURE, "--scale", "2"])?;
    println!("Wrote {PICTURE}, and the manual's pictures beside it");
    Ok(())
}

pub fn check(options: &Options, here: &Path) -> Result<()> {
    drive("check", options, here, &["target/editor"])
}

fn drive(task: &str, options: &Options, here: &Path, args: &[&str]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "this needs Linux, for Xvfb");
    let voice = options.voice.as_ref().map_or_else(
        || "../shared/corpus/singing/vocalset_f5_mezzo_arpeggio_vibrato.wav".into(),
        |voice| here.join(voice),
    );
    ensure!(
        voice.is_file(),
        "there is no recording at {}; name one",
        voice.display()
    );
    let folder = bundle::run(&[Format::Vst3], &[format!("--profile={}", options.profile)])?;
    run(Command::new(python()?)
        .args(["xtask/editor.py", task])
        .args([folder.join(Format::Vst3.bundle_name()), voice])
        .args(args))
}

/// An interpreter that has the host.
fn python() -> Result<PathBuf> {
    let folder = Path::new("target/python");
    let python = folder.join("bin/python");
    if !python.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(folder))?;
    }
    run(Command::new(&python).args(["-m", "pip", "install", "-q", "-r", REQUIREMENTS]))?;
    Ok(python)
}
