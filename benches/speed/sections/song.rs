//! Many instances in turn, as in a large song, where other plugins empty the caches between blocks.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;

use super::peers;
use crate::systems::{BLOCK_FRAMES, Case, RATE, System, Task};
use crate::voice::Voices;

const INSTANCES: usize = 64;
/// Each instance plays this long, from a place of its own.
const SECONDS: f64 = 1.0;
/// Twice the largest cache of most processors.
const OTHERS_BYTES: usize = 64 << 20;
const CACHE_LINE_BYTES: usize = 64;
const ROUNDS: usize = 3;

pub fn report(voices: &Voices, systems: &[System], tasks: &[Task]) -> Result<()> {
    println!(
        "Seconds of output per second of CPU time, for each of {INSTANCES} instances that take turns at \
         {RATE} Hz in blocks of {BLOCK_FRAMES} frames, with cold caches.\n"
    );
    peers::head(systems);
    let mut others = vec![0u8; OTHERS_BYTES];
    for channels in [1, 2] {
        let input = voices.excerpts(SECONDS * INSTANCES as f64, RATE, channels)?;
        for &task in tasks {
            let case = Case::new(task, channels);
            let mut speeds = vec![0.0; systems.len()];
            for _ in 0..ROUNDS {
                for (speed, &system) in speeds.iter_mut().zip(systems) {
                    *speed = play(system, case, &input, &mut others)?.max(*speed);
                }
            }
            peers::row(case, &speeds, 0, f64::max);
        }
    }
    Ok(())
}

fn play(system: System, case: Case, input: &[f32], others: &mut [u8]) -> Result<f64> {
    let streams = (0..INSTANCES).map(|_| system.start(case));
    let mut streams = streams.collect::<Result<Vec<_>>>()?;
    let blocks: Vec<&[f32]> = input.chunks_exact(BLOCK_FRAMES * case.channels).collect();
    let (mut time_s, mut samples, turns) = (0.0, 0, blocks.len() / INSTANCES);
    for turn in 0..turns {
        for byte in black_box(&mut *others).iter_mut().step_by(CACHE_LINE_BYTES) {
            *byte = byte.wrapping_add(1);
        }
        // A host has just written the blocks, so they alone are warm.
        let inputs: Vec<Vec<f32>> = blocks[turn..]
            .iter()
            .step_by(turns)
            .map(|it| it.to_vec())
            .collect();
        let clock = Instant::now();
        for (stream, block) in streams.iter_mut().zip(&inputs) {
            samples += black_box(stream.feed(block)).len();
        }
        time_s += clock.elapsed().as_secs_f64();
    }
    Ok((samples / case.channels) as f64 / f64::from(case.rate) / time_s)
}
