//! Stretches a WAV file with one of the baselines, so that eval/ can score it.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use baselines::{Method, Sola};
use xtask::wav::Recording;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("baseline: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [method, factor, from, to] = &arguments[..] else {
        bail!("usage: baseline esola|saola|solafs|vsola|wsola STRETCH IN OUT");
    };
    let method = match method.to_str() {
        Some("esola") => Method::Esola,
        Some("saola") => Method::Sola(Sola::Saola),
        Some("solafs") => Method::Solafs,
        Some("vsola") => Method::Sola(Sola::Vsola),
        Some("wsola") => Method::Wsola,
        _ => bail!(
            "{} is not esola, saola, solafs, vsola or wsola",
            method.display()
        ),
    };
    let factor = factor
        .to_str()
        .and_then(|text| text.parse().ok())
        .filter(|factor| (0.25..=4.0).contains(factor))
        .context("the stretch must be a number from 0.25 to 4")?;
    let Recording { rate, channels } = Recording::read(Path::new(from))?;
    ensure!(
        channels.len() == 1 && rate >= 8_000,
        "the baselines take mono at 8 kHz or more"
    );
    let channels = vec![method.stretch(&channels[0], rate, factor)];
    Recording { rate, channels }.write(Path::new(to))
}
