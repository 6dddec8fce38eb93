//! The clocks. Other load on a machine only ever adds time, so every figure is the best of several
//! rounds, and the systems take turns so that a busy spell falls on all of them.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpu_time::ThreadTime;

use crate::systems::{BLOCK_FRAMES, Case, Stream, System, Task, room_for_output};

pub const ROUNDS: usize = 7;

/// Feeds a stream, and gives the CPU seconds that it took and the samples that came out.
pub fn run(stream: &mut dyn Stream, case: Case, input: &[f32]) -> Result<(f64, usize)> {
    let (mut samples, mut out) = (0, room_for_output());
    let clock = ThreadTime::try_now()?;
    for block in input.chunks_exact(BLOCK_FRAMES * case.channels) {
        samples += stream.feed(block, black_box(&mut out));
    }
    Ok((clock.try_elapsed()?.as_secs_f64(), samples))
}

/// Times real time, counted in output so that a system gains nothing by holding audio back.
pub fn speed(system: System, case: Case, input: &[f32]) -> Result<f64> {
    let (cpu_s, samples) = run(&mut *system.start(case)?, case, input)?;
    check_length(case, input, samples).context(system.name)?;
    Ok((samples / case.channels) as f64 / f64::from(case.rate) / cpu_s)
}

/// Lowers each entry of `best_s` to the time that its block took in this round. Every round does
/// the same work in the same block, so this drops interruptions and keeps a system's own bursts.
pub fn time_blocks(system: System, case: Case, input: &[f32], best_s: &mut Vec<f64>) -> Result<()> {
    let samples = time_each(&mut *system.start(case)?, case.channels, input, best_s);
    check_length(case, input, samples).context(system.name)
}

/// The same for any stream. Gives the samples that came out.
pub fn time_each(
    stream: &mut dyn Stream,
    channels: usize,
    input: &[f32],
    best_s: &mut Vec<f64>,
) -> usize {
    let blocks = input.chunks_exact(BLOCK_FRAMES * channels);
    best_s.resize(blocks.len(), f64::INFINITY);
    let (mut samples, mut out) = (0, room_for_output());
    for (block, best_s) in blocks.zip(best_s) {
        // Reading the thread's CPU clock is a system call, which costs more than most blocks.
        let clock = Instant::now();
        samples += stream.feed(block, black_box(&mut out));
        *best_s = best_s.min(clock.elapsed().as_secs_f64());
    }
    samples
}

/// The 99.9th percentile, in µs.
pub fn slowest_us(mut times_s: Vec<f64>) -> f64 {
    times_s.sort_by(f64::total_cmp);
    1e6 * times_s[times_s.len() * 999 / 1000]
}

/// A system that ignored its stretch, or dropped audio, would look fast.
fn check_length(case: Case, input: &[f32], samples_out: usize) -> Result<()> {
    let want = match case.task {
        Task::Stretch(stretch) => f64::from(stretch),
        Task::Pitch(_) => 1.0,
    };
    let got = samples_out as f64 / input.len() as f64;
    ensure!(
        (got / want - 1.0).abs() < 0.05,
        "{case} gave {got:.3} times the input's length"
    );
    Ok(())
}
