//! Plays a day of singing through one engine, and compares its end with its start.
//!
//! `cargo run --release --no-default-features --example soak [HOURS]`

use std::time::Instant;
use std::{env, fmt, fs};

use anyhow::{Result, ensure};
use esola::{Engine, EpochFinder, Settings};
use xtask::probe::cents_off;
use xtask::singer::{phrase, steady_vowel};

const RATE: u32 = 48_000;
const SECOND: usize = RATE as usize;
const NOTE_HZ: f64 = 220.0;
const SEMITONES: f32 = 4.0;
/// About five minutes.
const MEASURED_VERSES: usize = 50;

/// A held note, a phrase and a rest, over and over.
struct Stage {
    verse: Vec<f32>,
    output: Vec<f32>,
    engine: Engine,
    /// The engine keeps its own tracker to itself, so a second one hears the same day.
    finder: EpochFinder,
}

struct Figures {
    worst_cents: f64,
    epochs_per_s: f64,
    /// Of the quickest verse, which is the one that other programs disturbed least.
    cost_ns_per_frame: f64,
    /// None where the system has no /proc.
    resident_kb: Option<u64>,
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:.3} cents off, {:.3} epochs/s, {:.1} ns a frame",
            self.worst_cents, self.epochs_per_s, self.cost_ns_per_frame
        )?;
        self.resident_kb.map_or(Ok(()), |kb| write!(f, ", {kb} kB"))
    }
}

impl Stage {
    fn new() -> Result<Self> {
        // An odd length, so that the verses fall differently on the engine's ticks.
        let rest = vec![0.0; SECOND + 1];
        let verse = [
            steady_vowel(RATE, NOTE_HZ, 2.0),
            phrase(RATE, 1).samples,
            rest,
        ]
        .concat();
        let mut settings = Settings::default();
        (settings.pitch, settings.stretch) = (SEMITONES, 1.1);
        let mut engine = Engine::new(RATE, 1)?;
        engine.set(&settings);
        Ok(Self {
            output: verse.clone(),
            verse,
            engine,
            finder: EpochFinder::new(RATE, 1)?,
        })
    }

    /// Plays a verse, and gives its epochs' count and the seconds that the engine took.
    fn play(&mut self) -> (usize, f64) {
        let mut epochs = Vec::new();
        self.finder.push(&self.verse, &mut epochs);
        self.output.copy_from_slice(&self.verse);
        let start = Instant::now();
        for block in self.output.chunks_mut(512) {
            self.engine.process(&mut [block]);
        }
        (epochs.len(), start.elapsed().as_secs_f64())
    }

    fn measure(&mut self) -> Figures {
        let want_hz = NOTE_HZ * (f64::from(SEMITONES) / 12.0).exp2();
        let (mut worst_cents, mut epochs, mut quickest_s) = (0.0_f64, 0, f64::INFINITY);
        for _ in 0..MEASURED_VERSES {
            let (count, seconds) = self.play();
            let note = &self.output[SECOND..SECOND * 3 / 2];
            worst_cents = worst_cents.max(cents_off(note, RATE, want_hz));
            (epochs, quickest_s) = (epochs + count, quickest_s.min(seconds));
        }
        Figures {
            worst_cents,
            epochs_per_s: (epochs * SECOND) as f64 / (MEASURED_VERSES * self.verse.len()) as f64,
            cost_ns_per_frame: quickest_s * 1e9 / self.verse.len() as f64,
            resident_kb: resident_kb(),
        }
    }
}

fn resident_kb() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once("VmRSS:")?;
    rest.split_whitespace().next()?.parse().ok()
}

fn main() -> Result<()> {
    let hours: usize = env::args().nth(1).map_or(Ok(24), |text| text.parse())?;
    let mut stage = Stage::new()?;
    let start = stage.measure();
    println!("start: {start}");
    for _ in 0..(hours * 3_600 * SECOND).div_ceil(stage.verse.len()) {
        stage.play();
    }
    let end = stage.measure();
    println!("after {hours} h: {end}");

    ensure!(
        end.worst_cents < start.worst_cents + 0.1,
        "the pitch has drifted"
    );
    ensure!(
        (end.epochs_per_s / start.epochs_per_s - 1.0).abs() < 0.005,
        "the epoch rate has changed"
    );
    ensure!(
        end.resident_kb <= start.resident_kb.map(|kb| kb + 1_024),
        "memory has grown"
    );
    // Cost is left to the reader, because it depends on what else the machine is doing.
    Ok(())
}
