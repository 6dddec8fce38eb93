//! `esola render --contour-map`.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use anyhow::Result;
use esola::{ContourFinder, Renderer, Settings};
use xtask::singer::{Singer, Vowel, vibrato};
use xtask::wav::Recording;

const RATE: u32 = 16_000;

fn render(folder: &Path, line: &str) -> Result<Output> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_esola"));
    command.arg("render").args(line.split(' '));
    Ok(command.current_dir(folder).stdin(Stdio::null()).output()?)
}

#[test]
fn the_flag_renders_what_the_library_does() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let take = Singer::new(RATE, 1).note(Vowel::A, 1.0, vibrato(220.0, 50.0));
    let voice = take.finish().samples;
    let (rate, channels) = (RATE, vec![voice.clone()]);
    Recording { rate, channels }.write(&folder.path().join("in.wav"))?;
    let run = render(
        folder.path(),
        "in.wav out.wav --stretch 2 --contour-map 2:1,4:4",
    )?;
    assert!(run.status.success(), "{run:?}");

    let mut finder = ContourFinder::new(RATE, 1)?;
    finder.push(&voice);
    let mut settings = Settings::default();
    settings.stretch = 2.0;
    let (mut renderer, mut want) = (Renderer::new(RATE, 1, &settings)?, Vec::new());
    renderer.map_contour(&finder.finish(), &"2:1,4:4".parse()?);
    renderer.push(&voice, &mut want);
    renderer.finish(&mut want);
    assert!(Recording::read(&folder.path().join("out.wav"))?.channels == [want]);
    Ok(())
}

#[test]
fn what_cannot_be_mapped_is_refused_with_the_reason() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (line, reason) in [
        ("- out.wav --contour-map 4:4", "standard input"),
        ("in.wav out.wav --contour-map 4:4,5:3", "must rise"),
        (
            "in.wav out.wav --contour-map 4:4 --keep-vibrato",
            "Keep Vibrato",
        ),
    ] {
        let run = render(folder.path(), line)?;
        let said = String::from_utf8(run.stderr)?;
        assert!(
            !run.status.success() && said.contains(reason),
            "{line}: {said}"
        );
        assert!(!folder.path().join("out.wav").exists());
    }
    Ok(())
}
