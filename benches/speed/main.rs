//! Streams real voice through the engine and its peers in one run, and compares their CPU time.
//! Run it with `cargo xtask bench [FOLDER]`.

mod ours;
mod resamplers;
mod sonic;
mod soundtouch;
mod voice;

use std::alloc::System;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use cpu_time::ThreadTime;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

const RATE: u32 = 48_000;
const BLOCK_FRAMES: usize = 64;
const ROUNDS: usize = 7;
/// Room for the largest burst that a peer hands over at once.
const DRAIN_FRAMES: usize = 8_192;

// In a debug build the plugin framework installs an allocator of its own.
#[cfg_attr(not(debug_assertions), global_allocator)]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[derive(Clone, Copy, Debug)]
enum Task {
    Stretch(f32),
    Pitch(f32),
}

/// Something that is being timed.
trait Stream {
    /// Takes a block of interleaved frames, and collects all the output that is ready.
    fn feed(&mut self, block: &[f32]) -> &[f32];
}

type Open = fn(Task, usize) -> Result<Box<dyn Stream>>;

/// Ours comes first.
const SYSTEMS: [(&str, Open); 4] = [
    ("ESOLA", ours::open),
    ("Sonic", sonic::open),
    ("SoundTouch", soundtouch::open),
    ("ST -speech", soundtouch::open_for_speech),
];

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
    let folder = std::env::args_os()
        .skip(1)
        .find(|arg| arg != "--bench")
        .map(PathBuf::from);
    let mono =
        voice::load(&folder.context("no folder of voices was named; run `cargo xtask bench`")?)?;
    let stereo = voice::spread(&mono);

    let seconds = mono.len() as f64 / f64::from(RATE);
    println!(
        "{seconds:.0} s of voice at {RATE} Hz in blocks of {BLOCK_FRAMES} frames, best of {ROUNDS} rounds."
    );
    println!("Seconds of output per second of CPU time:\n");
    let names = SYSTEMS.map(|(name, _)| format!("{name:>12}")).concat();
    println!("{:20}{names}  ESOLA / fastest peer", "");
    for (layout, channels, input) in [("mono", 1, &mono), ("stereo", 2, &stereo)] {
        for (title, task) in [
            ("Stretch 1.5", Task::Stretch(1.5)),
            ("Pitch +4", Task::Pitch(4.0)),
            ("Pitch -5", Task::Pitch(-5.0)),
        ] {
            let mut best = [0.0f64; SYSTEMS.len()];
            // Taking turns spreads other load on the machine over all the systems.
            for _ in 0..ROUNDS {
                for (best, (name, open)) in best.iter_mut().zip(SYSTEMS) {
                    *best = best.max(speed(open, task, channels, input).context(name)?);
                }
            }
            let ratio = best[0] / best[1..].iter().copied().fold(0.0, f64::max);
            let speeds = best.map(|speed| format!("{speed:12.0}")).concat();
            println!("{title:13}{layout:7}{speeds}  {ratio:.2}");
        }
    }
    println!(
        "\nOne stereo engine at {RATE} Hz holds {:.1} MB.",
        engine_bytes()? as f64 / 1e6
    );
    resamplers::report(&mono)
}

/// Times real time, counted in output so that a system gains nothing by holding audio back.
fn speed(open: Open, task: Task, channels: usize, input: &[f32]) -> Result<f64> {
    let mut stream = open(task, channels)?;
    let mut samples = 0;
    let clock = ThreadTime::try_now()?;
    for block in input.chunks_exact(BLOCK_FRAMES * channels) {
        samples += std::hint::black_box(stream.feed(block)).len();
    }
    let cpu_s = clock.try_elapsed()?.as_secs_f64();

    let want = match task {
        Task::Stretch(stretch) => f64::from(stretch),
        Task::Pitch(_) => 1.0,
    };
    let got = samples as f64 / input.len() as f64;
    ensure!(
        (got / want - 1.0).abs() < 0.05,
        "{task:?} gave {got:.3} times the input's length"
    );
    Ok((samples / channels) as f64 / f64::from(RATE) / cpu_s)
}

/// An engine allocates only when it is made.
fn engine_bytes() -> Result<usize> {
    let region = Region::new(ALLOCATOR);
    let engine = std::hint::black_box(esola::Engine::new(RATE, 2)?);
    let change = region.change();
    Ok(size_of_val(&engine) + change.bytes_allocated - change.bytes_deallocated)
}
