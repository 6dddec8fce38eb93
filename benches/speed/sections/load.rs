//! The time from loading the plugin's library to the end of its first block.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use xtask::host::vst3::Vst3Track;
use xtask::host::{Insert, Track};

use crate::systems::{BLOCK_FRAMES, RATE, clap};
use crate::table;
use crate::timing::ROUNDS;

const CHANNELS: usize = 2;

type Open = fn(&Path, u32) -> Result<Box<dyn Insert>>;

pub fn report() -> Result<()> {
    let library = clap::library()?;
    let folder = tempfile::tempdir()?;
    let formats: [(&str, Open); 2] = [
        ("CLAP", |path, rate| {
            Ok(Box::new(Track::open(path, rate, CHANNELS)?))
        }),
        ("VST3", |path, rate| {
            Ok(Box::new(Vst3Track::open("", path, rate, CHANNELS)?))
        }),
    ];
    println!("From loading the library to the end of a stereo instance's first block, in ms.\n");
    table::head("", ["First", "Second"]);
    for (name, open) in formats {
        for rate in [RATE, 192_000] {
            let mut best_ms = [f64::INFINITY; 2];
            for round in 0..ROUNDS {
                // Under a new name the system cannot take it for one that is loaded already.
                let copy = folder.path().join(format!("{name}-{rate}-{round}"));
                fs::copy(library, &copy)?;
                let mut instances = Vec::new();
                for best_ms in &mut best_ms {
                    let clock = Instant::now();
                    let mut instance = open(&copy, rate)?;
                    instance.process(
                        &vec![vec![0.1; BLOCK_FRAMES]; CHANNELS],
                        BLOCK_FRAMES,
                        &[],
                    )?;
                    *best_ms = best_ms.min(1e3 * clock.elapsed().as_secs_f64());
                    instances.push(instance);
                }
            }
            table::row(
                format!("{name}, {rate} Hz"),
                best_ms.map(|ms| format!("{ms:.1}")),
            );
        }
    }
    Ok(())
}
