//! Many instances in turn, as in a large song, where other plugins empty the caches between blocks.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::systems::{BLOCK_FRAMES, Case, RATE, System, Task, plugins, room_for_output};
use crate::table;
use crate::voice::Voices;

const INSTANCES: usize = 64;
/// Each instance plays this long, from a place of its own.
const SECONDS: f64 = 1.0;
/// Twice the largest cache of most processors.
const OTHERS_BYTES: usize = 64 << 20;
const CACHE_LINE_BYTES: usize = 64;
/// A short block, and the usual one of a mix.
const BLOCKS_FRAMES: [usize; 2] = [BLOCK_FRAMES, 256];

/// The first of the `libraries` is ours, and the others are its peers.
pub fn report(voices: &Voices, libraries: &[System], tasks: &[Task]) -> Result<()> {
    let systems = [libraries, &plugins()].concat();
    let ratios = ["Ours / best", "CLAP / best", "CLAP / earlier"];
    let names = systems.iter().map(|it| it.name).chain(ratios);
    let mut others = vec![0u8; OTHERS_BYTES];
    for frames in BLOCKS_FRAMES {
        println!(
            "Seconds of output per second, for each of {INSTANCES} instances that take turns at {RATE} Hz in \
             blocks of {frames} frames, with cold caches.\n"
        );
        table::head(
            "",
            names.clone().take(2 * systems.len() + 1 - libraries.len()),
        );
        for channels in [1, 2] {
            let input = voices.excerpts(SECONDS * INSTANCES as f64, RATE, channels)?;
            let blocks = Vec::from_iter(input.chunks_exact(frames * channels));
            for &task in tasks {
                let case = Case::new(task, channels);
                let speeds = play(&systems, case, &blocks, &mut others)?;
                let (libraries, plugins) = speeds.split_at(libraries.len());
                let best = libraries[1..].iter().copied().fold(0.0, f64::max);
                let ratios = [libraries[0] / best, plugins[0] / best].into_iter();
                let ratios = ratios.chain(plugins.get(1).map(|earlier| plugins[0] / earlier));
                let cells = speeds.iter().map(|speed| format!("{speed:.0}"));
                table::row(case, cells.chain(ratios.map(|it| format!("{it:.2}"))));
            }
        }
        println!();
    }
    Ok(())
}

/// The speed of each system. They take turns block by block, so that whatever else the machine does
/// falls on all alike.
fn play(systems: &[System], case: Case, blocks: &[&[f32]], others: &mut [u8]) -> Result<Vec<f64>> {
    let mut songs = Vec::new();
    for system in systems {
        let streams = (0..INSTANCES).map(|_| system.start(case));
        songs.push((
            streams.collect::<Result<Vec<_>>>()?,
            room_for_output(),
            0.0,
            0,
        ));
    }
    let turns = blocks.len() / INSTANCES;
    for turn in 0..turns {
        for (streams, out, time_s, samples) in &mut songs {
            for byte in black_box(&mut *others).iter_mut().step_by(CACHE_LINE_BYTES) {
                *byte = byte.wrapping_add(1);
            }
            // A host has just written the blocks, so they alone are warm.
            let inputs = Vec::from_iter(blocks[turn..].iter().step_by(turns).map(|it| it.to_vec()));
            let clock = Instant::now();
            for (stream, block) in streams.iter_mut().zip(&inputs) {
                *samples += stream.feed(block, black_box(out));
            }
            *time_s += clock.elapsed().as_secs_f64();
        }
    }
    let speed = |(&(_, _, time_s, samples), system): (&(_, _, f64, usize), &System)| {
        let seconds = (samples / case.channels) as f64 / f64::from(case.rate);
        ensure!(
            seconds > SECONDS * INSTANCES as f64 / 2.0,
            "{} dropped its audio",
            system.name
        );
        Ok(seconds / time_s)
    };
    songs.iter().zip(systems).map(speed).collect()
}
