//! Table II of the ESOLA paper again, with our engine beside its methods.

use std::hint::black_box;

use anyhow::Result;
use baselines::{Method, epochs, stretch_on_epochs};
use cpu_time::ThreadTime;
use esola::{Renderer, Settings};

use crate::table;
use crate::timing::ROUNDS;
use crate::voice::Voices;

const SECONDS: usize = 12;
const FACTORS: [f64; 5] = [0.5, 0.75, 1.25, 1.5, 2.0];
/// The paper's, and a studio's.
const RATES: [u32; 2] = [16_000, 48_000];

pub fn report(voices: &Voices) -> Result<()> {
    println!(
        "CPU time to stretch {SECONDS} s of speech, in ms. Published is the paper's ESOLA; Embedded is the same with its epochs already found.\n"
    );
    table::head(
        "",
        [
            "Our engine",
            "Published",
            "Embedded",
            "SOLAFS",
            "WSOLA",
            "SOLAFS / published",
        ],
    );
    for rate in RATES {
        let speech = voices.speech(SECONDS, rate)?;
        let epochs = epochs(&speech, rate);
        for factor in FACTORS {
            let entrants: [&dyn Fn() -> Result<Vec<f32>>; 5] = [
                &|| ours(&speech, rate, factor),
                &|| Ok(Method::Esola.stretch(&speech, rate, factor)),
                &|| Ok(stretch_on_epochs(&speech, &epochs, rate, factor)),
                &|| Ok(Method::Solafs.stretch(&speech, rate, factor)),
                &|| Ok(Method::Wsola.stretch(&speech, rate, factor)),
            ];
            let mut best_ms = [f64::INFINITY; 5];
            for _ in 0..ROUNDS {
                for (best_ms, entrant) in best_ms.iter_mut().zip(entrants) {
                    let clock = ThreadTime::try_now()?;
                    black_box(entrant()?);
                    *best_ms = best_ms.min(1e3 * clock.try_elapsed()?.as_secs_f64());
                }
            }
            let [_, published, _, solafs, _] = best_ms;
            let figures = best_ms.into_iter().chain([solafs / published]);
            table::row(
                format!("Stretch {factor}, {} kHz", rate / 1000),
                figures.map(|figure| format!("{figure:.2}")),
            );
        }
    }
    Ok(())
}

fn ours(speech: &[f32], rate: u32, factor: f64) -> Result<Vec<f32>> {
    let mut settings = Settings::default();
    settings.stretch = factor as f32;
    let mut renderer = Renderer::new(rate, 1, &settings)?;
    let mut output = Vec::with_capacity((speech.len() as f64 * factor) as usize + rate as usize);
    renderer.push(speech, &mut output);
    renderer.finish(&mut output);
    Ok(output)
}
