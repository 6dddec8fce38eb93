//! Streams real voice through the engine and its peers in one run, and compares their CPU time.
//! Run it with `cargo xtask bench [SECTION]... [--folder FOLDER]`.

mod sections;
mod systems;
mod table;
mod timing;
mod voice;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use sections::SECTIONS;
use voice::Voices;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bench: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    ensure!(
        !cfg!(debug_assertions),
        "a debug build says nothing about speed; run `cargo xtask bench`"
    );
    let mut arguments = std::env::args_os().skip(1);
    let folder = arguments
        .next()
        .context("no folder of voices was named; run `cargo xtask bench`")?;
    let wanted: Vec<_> = arguments.collect();
    let names = SECTIONS.map(|(name, _)| name);
    for name in &wanted {
        ensure!(
            names.iter().any(|known| name == known),
            "no section is called {}; choose from {}",
            name.display(),
            names.join(", ")
        );
    }

    let voices = Voices::load(Path::new(&folder))?;
    for (name, report) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("## {name}\n");
            report(&voices).context(name)?;
            println!();
        }
    }
    Ok(())
}
