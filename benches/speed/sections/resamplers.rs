//! Whether rubato could be the engine's resampler: its speed alone beside our whole engine's, its
//! delay, and how much it aliases once the pitch has been moved.

use std::f64::consts::TAU;

use anyhow::Result;
use cpu_time::ThreadTime;
use esola::{Engine, Settings};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, PolynomialDegree, Resampler, SincInterpolationParameters,
    SincInterpolationType, WindowFunction,
};
use xtask::probe::level_db;

use crate::systems::{BLOCK_FRAMES, Case, OURS, RATE, Task};
use crate::table;
use crate::timing::{ROUNDS, speed};
use crate::voice::Voices;

const SECONDS: f64 = 20.0;
const TIMED_SEMITONES: f32 = 4.0;
/// An octave up this is out of the band, so all that comes out is alias.
const ALIAS_TONE_HZ: f64 = 17_000.0;
/// Shows what a filter gives up to be rid of the alias.
const TREBLE_TONE_HZ: f64 = 15_000.0;
const TREBLE_SEMITONES: f32 = -5.0;
/// Pitch reaches two octaves each way.
const WIDEST_RATIO: f64 = 4.0;

#[derive(Clone, Copy)]
enum System {
    Ours,
    Polynomial(PolynomialDegree),
    /// The cut-off is a share of half the rate; without one, rubato picks it for a ratio of 1.
    Sinc {
        taps: usize,
        cutoff: Option<f32>,
    },
}

const SYSTEMS: [(&str, System); 6] = [
    ("ESOLA, whole engine", System::Ours),
    ("rubato cubic", System::Polynomial(PolynomialDegree::Cubic)),
    (
        "rubato septic",
        System::Polynomial(PolynomialDegree::Septic),
    ),
    (
        "rubato sinc 16",
        System::Sinc {
            taps: 16,
            cutoff: None,
        },
    ),
    (
        "rubato sinc 32",
        System::Sinc {
            taps: 32,
            cutoff: None,
        },
    ),
    (
        "rubato sinc 32, 12 kHz",
        System::Sinc {
            taps: 32,
            cutoff: Some(0.5),
        },
    ),
];

pub fn report(voices: &Voices) -> Result<()> {
    println!("Mono. Each is made at Pitch 0 and then moved.\n");
    let voice = voices.excerpts(SECONDS, RATE, 1)?;
    table::head(
        "Resampler",
        ["Speed at +4", "Delay", "17 kHz at +12", "15 kHz at -5"],
    );
    let mut best = [0.0f64; SYSTEMS.len()];
    for _ in 0..ROUNDS {
        for (best, (_, system)) in best.iter_mut().zip(SYSTEMS) {
            *best = best.max(system.speed(&voice)?);
        }
    }
    for (speed, (name, system)) in best.into_iter().zip(SYSTEMS) {
        let delay_ms = 1e3 * system.delay_frames()? as f64 / f64::from(RATE);
        let alias = system.gain_db(ALIAS_TONE_HZ, 12.0)?;
        let treble = system.gain_db(TREBLE_TONE_HZ, TREBLE_SEMITONES)?;
        table::row(
            name,
            [
                format!("{speed:.0}"),
                format!("{delay_ms:.2} ms"),
                format!("{alias:.1} dB"),
                format!("{treble:.1} dB"),
            ],
        );
    }
    Ok(())
}

impl System {
    /// `None` for our engine.
    fn rubato(self) -> Result<Option<Async<f32>>> {
        Ok(Some(match self {
            Self::Ours => return Ok(None),
            Self::Polynomial(degree) => Async::new_poly(
                1.0,
                WIDEST_RATIO,
                degree,
                BLOCK_FRAMES,
                1,
                FixedAsync::Output,
            )?,
            Self::Sinc { taps, cutoff } => {
                // The cheapest kind: one row of the table per frame, so the rows must lie close.
                let parameters = SincInterpolationParameters {
                    sinc_len: taps,
                    f_cutoff: cutoff,
                    oversampling_factor: 2_048,
                    interpolation: SincInterpolationType::Nearest,
                    window: WindowFunction::Blackman,
                };
                Async::new_sinc(
                    1.0,
                    WIDEST_RATIO,
                    &parameters,
                    BLOCK_FRAMES,
                    1,
                    FixedAsync::Output,
                )?
            }
        }))
    }

    fn speed(self, voice: &[f32]) -> Result<f64> {
        let Some(mut resampler) = self.rubato()? else {
            return speed(OURS, Case::new(Task::Pitch(TIMED_SEMITONES), 1), voice);
        };
        let mut frames = 0;
        let clock = ThreadTime::try_now()?;
        stream(&mut resampler, TIMED_SEMITONES, voice, |block| {
            frames += std::hint::black_box(block).len()
        })?;
        Ok(frames as f64 / f64::from(RATE) / clock.try_elapsed()?.as_secs_f64())
    }

    fn delay_frames(self) -> Result<usize> {
        Ok(match self.rubato()? {
            Some(resampler) => resampler.output_delay(),
            None => Engine::new(RATE, 1)?.latency(),
        })
    }

    fn gain_db(self, hz: f64, semitones: f32) -> Result<f64> {
        let tone: Vec<f32> = (0..RATE)
            .map(|n| 0.5 * (TAU * hz * f64::from(n) / f64::from(RATE)).sin() as f32)
            .collect();
        let mut output = Vec::new();
        if let Some(mut resampler) = self.rubato()? {
            stream(&mut resampler, semitones, &tone, |block| {
                output.extend(block)
            })?;
        } else {
            let mut engine = Engine::new(RATE, 1)?;
            let mut settings = Settings::default();
            output.clone_from(&tone);
            for block in output.chunks_mut(BLOCK_FRAMES) {
                engine.set(&settings);
                engine.process(&mut [block]);
                settings.pitch = semitones;
            }
        }
        Ok(level_db(&output[output.len() / 2..]) - level_db(&tone))
    }
}

/// Moves the ratio, then hands `take` one block of output after another.
fn stream(
    resampler: &mut Async<f32>,
    semitones: f32,
    mut input: &[f32],
    mut take: impl FnMut(&[f32]),
) -> Result<()> {
    resampler.set_resample_ratio((f64::from(-semitones) / 12.0).exp2(), false)?;
    let mut block = [0.0; BLOCK_FRAMES];
    while let Some((next, rest)) = input.split_at_checked(resampler.input_frames_next()) {
        resampler.process_into_buffer(
            &InterleavedSlice::new(next, 1, next.len())?,
            &mut InterleavedSlice::new_mut(&mut block, 1, BLOCK_FRAMES)?,
            None,
        )?;
        take(&block);
        input = rest;
    }
    Ok(())
}
