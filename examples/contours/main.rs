//! Draws the figure of docs/developers/melody.md: three contours at twice their length.
//!
//! ```sh
//! cargo run --no-default-features --example contours -- VOICE.wav
//! ```

mod plot;

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result};
use esola::{ContourFinder, ContourMap};
use xtask::wav::Recording;

const PLOT: &str = "docs/images/contours.svg";
const STRETCH: f32 = 2.0;
/// 3 s of contour.
const VALUES: usize = 300;

type Contour = Vec<Option<f32>>;

/// A slow arch, with `ripple` on it in the middle only, to show where its envelope goes.
fn synthetic(note: f64, ripple: impl Fn(f64) -> f64) -> Contour {
    let pitch = |at_s: f64| {
        let envelope = ((1.0 - (at_s - 1.6).abs()) / 0.3).clamp(0.0, 1.0);
        note + 0.8 * (TAU * at_s / 5.0).sin() + envelope * ripple(at_s)
    };
    (0..VALUES)
        .map(|n| Some(pitch(n as f64 / 100.0) as f32))
        .collect()
}

/// Leaves out the first second, in which a singer is mostly drawing breath.
fn real(path: &Path) -> Result<Contour> {
    let recording = Recording::read(path)?;
    let mut finder = ContourFinder::new(recording.rate, 1)?;
    finder.push(&recording.channels[0]);
    Ok(finder
        .finish()
        .into_iter()
        .skip(VALUES / 3)
        .take(VALUES)
        .collect())
}

fn main() -> Result<()> {
    let voice = std::env::args_os()
        .nth(1)
        .context("name a WAV file of a voice")?;
    let sine = |hz: f64, at_s: f64| (TAU * hz * at_s).sin();
    // Three rates with no short common period sound irregular.
    let flutter = |at_s| 0.12 * (sine(4.7, at_s) + sine(7.1, at_s) + sine(12.7, at_s));
    let (plain, map): (ContourMap, ContourMap) = ("50:25".parse()?, "2:1,4:4".parse()?);
    let columns = [
        ("Vibrato", synthetic(64.0, |at_s| 0.5 * sine(5.5, at_s))),
        ("Flutter", synthetic(48.0, flutter)),
        ("Real voice", real(Path::new(&voice))?),
    ]
    .map(|(name, sung)| {
        let [plain, mapped] = [&plain, &map].map(|map| map.apply(&sung, STRETCH));
        (name, [sung, plain, mapped])
    });
    plot::draw(PLOT, &columns)?;
    println!("Drew {PLOT}");
    Ok(())
}
