//! Whether our cost per sample rises with the sample rate, or with the age of a stream.

use anyhow::Result;

use crate::systems::{Case, OURS, RATE, Task};
use crate::table;
use crate::timing::{self, ROUNDS};
use crate::voice::Voices;

const RATES: [u32; 3] = [48_000, 96_000, 192_000];
const LAP_S: f64 = 10.0;
/// Long enough for the history to wrap many times, and for positions to outgrow an f32.
const STREAM_MINUTES: f64 = 30.0;

pub fn rates(voices: &Voices, tasks: &[Task]) -> Result<()> {
    println!("CPU time per sample of input, in ns.\n");
    table::head("", ["48 kHz", "96 kHz", "192 kHz", "192 / 48"]);
    for channels in [1, 2] {
        let inputs = RATES
            .iter()
            .map(|&rate| voices.excerpts(LAP_S, rate, channels));
        let inputs = inputs.collect::<Result<Vec<_>>>()?;
        for &task in tasks {
            let mut best_ns = [f64::INFINITY; RATES.len()];
            for _ in 0..ROUNDS {
                for ((best_ns, rate), input) in best_ns.iter_mut().zip(RATES).zip(&inputs) {
                    let case = Case {
                        task,
                        channels,
                        rate,
                    };
                    let (cpu_s, _) = timing::run(&mut *OURS.start(case)?, case, input)?;
                    *best_ns = best_ns.min(1e9 * cpu_s / input.len() as f64);
                }
            }
            row(Case::new(task, channels), &best_ns);
        }
    }
    Ok(())
}

pub fn stream(voices: &Voices, tasks: &[Task]) -> Result<()> {
    println!(
        "CPU time per sample of input at {RATE} Hz, in ns, at the start and end of {STREAM_MINUTES} minutes.\n"
    );
    table::head("", ["Start", "End", "End / start"]);
    for channels in [1, 2] {
        let lap = voices.excerpts(LAP_S, RATE, channels)?;
        for &task in tasks {
            let case = Case::new(task, channels);
            let mut old = OURS.start(case)?;
            for _ in 0..(60.0 * STREAM_MINUTES / LAP_S) as usize {
                timing::run(&mut *old, case, &lap)?;
            }
            // A new stream takes turns with the old one, so that both meet the same machine.
            let mut streams = [OURS.start(case)?, old];
            let mut best_ns = [f64::INFINITY; 2];
            for _ in 0..ROUNDS {
                for (best_ns, stream) in best_ns.iter_mut().zip(&mut streams) {
                    let (cpu_s, _) = timing::run(&mut **stream, case, &lap)?;
                    *best_ns = best_ns.min(1e9 * cpu_s / lap.len() as f64);
                }
            }
            row(case, &best_ns);
        }
    }
    Ok(())
}

fn row(case: Case, costs_ns: &[f64]) {
    let growth = costs_ns[costs_ns.len() - 1] / costs_ns[0];
    let figures = costs_ns.iter().chain([&growth]);
    table::row(case, figures.map(|figure| format!("{figure:.2}")));
}
