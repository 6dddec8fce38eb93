//! Everything that a host may do, at random. docs/testing.md says how to run it for longer.

mod engine;
mod plugin;
mod sounds;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use xtask::rounds::{extra_time, rounds, variable};

const RATES: [u32; 8] = [
    8_000, 11_025, 22_050, 44_100, 48_000, 88_200, 96_000, 192_000,
];
const SHORT_RUN_SEEDS: u64 = 8;
/// 12 dB over a full-scale input with Output at its top.
const RUNAWAY: f32 = 16.0;
/// What a lead and eight voices add up to, all at +6 dB and on one side. Half of the seeds keep
/// Harmony off, and so are held to the lower bound.
const CHOIR_GAIN: f32 = 2.0 * (1.0 + 8.0 * std::f32::consts::SQRT_2);

/// Runs one `trial` for each seed: a fixed few, and then more for as long as was asked. It is
/// told whether it may turn Harmony on.
fn for_each_seed(name: &str, trial: impl Fn(&mut Rng, bool) -> Result<()>) -> Result<()> {
    let first = variable("ESOLA_STRESS_SEED")?;
    for seed in rounds(SHORT_RUN_SEEDS, extra_time()?).map(|round| first + round) {
        // Said first, because a panic in the plugin or an allocation aborts the process.
        println!("{name}: seed {seed}");
        trial(&mut Rng::with_seed(seed), seed % 2 == 1).with_context(|| format!("seed {seed}"))?;
    }
    Ok(())
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// From 0 to 1, and often at an end.
fn travel(rng: &mut Rng) -> f64 {
    (rng.f64() * 1.4 - 0.2).clamp(0.0, 1.0)
}

fn check(output: &[Vec<f32>], has_harmony: bool) -> Result<()> {
    let most = RUNAWAY * if has_harmony { CHOIR_GAIN } else { 1.0 };
    for sample in output.iter().flatten() {
        ensure!(sample.abs() < most, "a sample of {sample}");
    }
    Ok(())
}
