//! The PSTS paper's example: with the period 2.3 times as long, how much the energy of the
//! linear-prediction residual rises and falls within a period.

use anyhow::{Result, ensure};
use baselines::{Tract, lp_psola};
use esola::{Epoch, EpochFinder, Renderer, Settings};

use crate::table;
use crate::voice::Voices;

const FACTOR: f64 = 2.3;
const RATE: u32 = 16_000;
const SECONDS: usize = 40;
const FIT_STEP: usize = RATE as usize / 200;
/// A place counts when this many clear epochs follow one another on each side of it.
const RUN: usize = 4;
const LEAST_STRENGTH: f32 = 0.8;

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "Standard deviation in dB of the residual's short-time energy over two periods, at {RATE} Hz with the period {FACTOR} times as long: the median over clearly voiced places.\n"
    );
    let names = ["Places", "Input", "ESOLA", "LP-PSOLA", "ESOLA lower"];
    table::head("", names);
    compare("Speech", &voices.speech(SECONDS, RATE)?)?;
    compare(
        "Speech and singing",
        &voices.excerpts(SECONDS as f64, RATE, 1)?,
    )
}

fn compare(title: &str, input: &[f32]) -> Result<()> {
    let (mut finder, mut epochs) = (EpochFinder::new(RATE, 1)?, Vec::new());
    finder.push(input, &mut epochs);
    finder.finish(&mut epochs);
    let marks: Vec<usize> = epochs.iter().map(|epoch| frames(epoch.time_s)).collect();

    let mut settings = Settings::default();
    (settings.pitch, settings.keep_formants) = (-12.0 * FACTOR.log2() as f32, true);
    let (mut renderer, mut ours) = (Renderer::new(RATE, 1, &settings)?, Vec::new());
    renderer.push(input, &mut ours);
    renderer.finish(&mut ours);

    let places = places(&epochs, input.len());
    ensure!(!places.is_empty(), "the recordings hold no clear voice");
    let theirs = fluctuations_db(&lp_psola(input, RATE, &marks, FACTOR), &places, FACTOR);
    let ours = fluctuations_db(&ours, &places, FACTOR);
    let wins = ours.iter().zip(&theirs).filter(|(a, b)| a < b).count();
    let medians = [fluctuations_db(input, &places, 1.0), ours, theirs].map(|mut figures| {
        figures.sort_by(f64::total_cmp);
        format!("{:.2}", figures[figures.len() / 2])
    });
    let share = format!("{:.0} %", 100.0 * wins as f64 / places.len() as f64);
    let cells = [places.len().to_string()].into_iter().chain(medians);
    table::row(title, cells.chain([share]));
    Ok(())
}

fn frames(seconds: f64) -> usize {
    (seconds * f64::from(RATE)).round() as usize
}

/// The frame and the period of each epoch well inside a voiced run. The input alone chooses them.
fn places(epochs: &[Epoch], len: usize) -> Vec<(usize, f64)> {
    let follows = |pair: &[Epoch]| {
        let ratio = (pair[1].time_s - pair[0].time_s) / pair[0].period_s;
        pair[1].strength >= LEAST_STRENGTH && (ratio - 1.0).abs() < 0.2
    };
    epochs
        .windows(2 * RUN + 1)
        .filter(|run| run.windows(2).all(follows))
        .map(|run| (frames(run[RUN].time_s), run[RUN].period_s * f64::from(RATE)))
        .filter(|&(at, period)| at.min(len - at) as f64 > 2.0 * FACTOR * period)
        .collect()
}

/// Takes the residual afresh from the sound, whose period is `factor` times the input's. The energy
/// is summed over the same share of a period in every sound: 1 / 2.3, an input period in the outputs.
fn fluctuations_db(sound: &[f32], places: &[(usize, f64)], factor: f64) -> Vec<f64> {
    let marks: Vec<usize> = (0..sound.len()).step_by(FIT_STEP).collect();
    let residual = Tract::fit(sound, RATE, &marks).residual(sound);
    let at_place = |&(at, period): &(usize, f64)| {
        let (period, window) = (
            (factor * period) as usize,
            (factor * period / FACTOR) as usize,
        );
        let levels: Vec<f64> = residual[at - period - window / 2..][..2 * period + window]
            .windows(window)
            .map(|window| window.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>())
            .map(|energy| 10.0 * (energy + 1e-20).log10())
            .collect();
        let count = levels.len() as f64;
        let mean = levels.iter().sum::<f64>() / count;
        (levels
            .iter()
            .map(|level| (level - mean).powi(2))
            .sum::<f64>()
            / count)
            .sqrt()
    };
    places.iter().map(at_place).collect()
}
