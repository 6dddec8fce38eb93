//! Our engine beside its peers, mono and stereo. The first of the systems is ours.

use anyhow::Result;

use crate::systems::{BLOCK_FRAMES, Case, Family, RATE, System, Task};
use crate::table;
use crate::timing::{self, ROUNDS};
use crate::voice::Voices;

const SPLICER_S: f64 = 20.0;
/// Any less, and the audio that a vocoder holds back would skew its figure.
const VOCODER_S: f64 = 4.0;
const VOCODER_ROUNDS: usize = 2;

pub fn speed(voices: &Voices, systems: &[System], tasks: &[Task]) -> Result<()> {
    println!(
        "Seconds of output per second of CPU time, at {RATE} Hz in blocks of {BLOCK_FRAMES} frames.\n"
    );
    head(systems);
    each_case(
        voices,
        systems,
        tasks,
        |system, case, input, best: &mut f64| {
            *best = best.max(timing::speed(system, case, input)?);
            Ok(())
        },
        |case, speeds| row(case, &speeds, 0, f64::max),
    )
}

pub fn blocks(voices: &Voices, systems: &[System], tasks: &[Task]) -> Result<()> {
    println!("The 99.9th-percentile time of a {BLOCK_FRAMES}-frame block at {RATE} Hz, in µs.\n");
    head(systems);
    each_case(
        voices,
        systems,
        tasks,
        timing::time_blocks,
        |case, times| {
            let figures: Vec<f64> = times.into_iter().map(timing::slowest_us).collect();
            row(case, &figures, 1, f64::min);
        },
    )
}

/// Lets `measure` improve on each system's record round by round, and reports each case's records.
fn each_case<Record: Clone + Default>(
    voices: &Voices,
    systems: &[System],
    tasks: &[Task],
    measure: impl Fn(System, Case, &[f32], &mut Record) -> Result<()>,
    report: impl Fn(Case, Vec<Record>),
) -> Result<()> {
    for channels in [1, 2] {
        let long = voices.excerpts(SPLICER_S, RATE, channels)?;
        let short = voices.excerpts(VOCODER_S, RATE, channels)?;
        for &task in tasks {
            let case = Case::new(task, channels);
            let mut records = vec![Record::default(); systems.len()];
            for round in 0..ROUNDS {
                for (&system, record) in systems.iter().zip(&mut records) {
                    match system.family {
                        Family::Splicer => measure(system, case, &long, record)?,
                        Family::Vocoder if round < VOCODER_ROUNDS => {
                            measure(system, case, &short, record)?
                        }
                        Family::Vocoder => (),
                    }
                }
            }
            report(case, records);
        }
    }
    Ok(())
}

fn head(systems: &[System]) {
    let names = systems.iter().map(|system| system.name.to_owned());
    let over = match systems {
        [_, a, b] => vec![a.name, b.name],
        _ => vec!["best"],
    };
    let names = Vec::from_iter(names.chain(over.iter().map(|name| format!("Ours / {name}"))));
    table::head("", names.iter().map(String::as_str));
}

/// Ours is set beside each of two peers, or the best of more.
fn row(case: Case, figures: &[f64], decimals: usize, better: fn(f64, f64) -> f64) {
    let over = match figures[1..] {
        [a, b] => vec![a, b],
        _ => vec![figures[1..].iter().copied().fold(figures[1], better)],
    };
    let ratios = over.iter().map(|peer| format!("{:.3}", figures[0] / peer));
    let cells = figures.iter().map(|figure| format!("{figure:.decimals$}"));
    table::row(case, cells.chain(ratios));
}
